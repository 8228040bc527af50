"""Redundant readings made consistent with a model, and the parameters that they reveal."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from stodola.errors import InputError, listing, quoted, suggestion
from stodola.messages import Code, Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.internal import answer_of, assumed, holding, spec_of
from stodola.solvers.optimising.decisions import first_values
from stodola.solvers.problem import Problem, Solution
from stodola.solvers.roots.solving import checked_plan
from stodola.studies.columns import Column, Frame, account, columns_of, names_in
from stodola.studies.fitting import Fit
from stodola.studies.gross_errors import FALSE_ALARMS, Suspect, scores
from stodola.studies.readings import Readings
from stodola.studies.sensitivity import checked_deviations, deviation_of
from stodola.studies.sweeps import checked_problem, with_inputs
from stodola.units.headers import split_header
from stodola.units.measure import Value

_GROSS_ERROR = Code(
    "gross-error", "A sensor contradicts the other readings, and is left out of the fit."
)
_UNDETERMINED = Code(
    "fit-undetermined", "The readings do not determine some of the freed variables."
)
_AT_BOUND = Code("fit-at-bound", "A bound holds a fitted variable short of its best value.")
_UNCHECKED = Code(
    "fit-without-redundancy", "No reading is checked by another, so a gross error would not show."
)
_SCATTER = Code(
    "fit-scatter",
    "The readings scatter more than their deviations allow, so the intervals are too narrow: "
    "the deviations are too small, or the model misses something.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Reconciliation:
    """What `reconcile` finds."""

    parameters: Frame
    """By name: `value`, standard `deviation`, the interval from `low` to `high`, and `unit`."""
    readings: Frame
    """Each `reading` with its `reconciled` value, that value's `deviation`, and its test `score`."""
    solutions: tuple[Solution, ...]
    """The consistent state at each point, but for rows that were left out."""
    flagged: tuple[str, ...]
    """The sensors with a gross error. Their flagged readings are left out of the fit."""
    undetermined: tuple[str, ...]
    """The freed variables that the readings cannot determine."""
    chi_square: float
    """The sum of the squared adjustments, in standard deviations."""
    redundancy: int
    """How many more readings count than unknowns. `chi_square` should be about this."""
    warnings: tuple[Message, ...]

    def __str__(self) -> str:
        tables = [t.to_string() for t in (self.parameters, self.readings) if 0 < len(t) <= 60]
        return "\n".join([*tables, goodness(self), *(f"Warning: {w}" for w in self.warnings)])

    def __repr__(self) -> str:
        return f"<Reconciliation of {len(self.readings)} readings: {len(self.flagged)} flagged>"


def goodness(found: Reconciliation) -> str:
    """How well the readings fit."""
    return f"Chi-square {found.chi_square:.4g} with a redundancy of {found.redundancy}."


def reconcile(
    problem: Problem,
    readings: Mapping[str, Any] | Frame,
    deviations: Mapping[str, Value],
    *,
    varying: str | Iterable[str] = (),
    confidence: float = 0.95,
) -> Reconciliation:
    """The states and the freed parameters of `problem` that best explain the readings.

    `readings` is a DataFrame with a point in each row, or a value or a list for each name. Each
    sensor has a standard deviation, an amount or a percentage of its reading; an input without one
    is exact. A freed variable has one value for all points, unless it is measured or `varying`.
    Cells of a DataFrame that hold no reading, and rows of a plant at rest, are left out with a warning.
    """
    slots = spec_of(checked_problem(problem)).slots
    if not isinstance(confidence, float) or not 0 < confidence < 1:
        raise InputError(f"confidence must be between 0 and 1, not {quoted(confidence)}.")
    frame = _frame(readings, problem)
    columns = columns_of(frame, slots)[0]
    sensors, sigmas = _sigmas(columns, deviations)
    exact = [c for c in columns if all(c is not sensor for sensor in sensors)]
    loose = names_in(varying, ())
    problem = Problem(spec_of(problem), problem.design).free(*loose)
    for column in exact:
        given = column.slot in spec_of(problem).fixed or column.slot in spec_of(problem).freed
        if not given or any(column.slot == sensor.slot for sensor in sensors):
            raise InputError(f"{column.name} has readings but no deviation. Give it one.")
    problem = with_inputs(problem, exact)
    with LOCK:
        freed = first_values(spec_of(problem))
        problem = holding(problem, freed)
        checked_plan(spec_of(problem))
    per_point = {c.slot for c in sensors} | {slots.find(name)[0] for name in loose}
    own = sorted(per_point & spec_of(problem).fixed.keys())
    shared = [slot for slot in freed if slot not in per_point]
    log = Readings(frame.index, sensors, exact, sigmas, strict=isinstance(readings, Mapping))
    try:
        fit, suspects = log.fitted(problem, own, shared)
    finally:
        account(frame, columns, left_out=log.left_out())
    kept = [replace(c, values=c.values[log.kept]) for c in sensors]
    found = _report(fit, suspects, kept, frame.index[log.kept], list(freed), confidence)
    return replace(found, warnings=(*log.warnings(), *found.warnings))


def _frame(readings: Mapping[str, Any] | Frame, problem: Problem) -> Frame:
    import pandas as pd

    if isinstance(readings, Mapping):
        lists = {}
        for text, cells in readings.items():
            spec_of(problem).slots.find(split_header(text)[0])
            lists[text] = (
                list(cells) if np.iterable(cells) and not isinstance(cells, str) else [cells]
            )
        if len(lengths := {len(cells) for cells in lists.values()}) > 1:
            raise InputError(
                "Every sensor needs as many readings as the others, one for each point."
            )
        rows = pd.RangeIndex(1, max(lengths, default=0) + 1)
        readings = pd.DataFrame({text: pd.Series(c, rows, object) for text, c in lists.items()})
    if not isinstance(readings, pd.DataFrame) or readings.empty:
        raise InputError('Give readings as a DataFrame, or by name, as in {"p": "5.1 bar"}.')
    return readings


def _sigmas(columns: list[Column], deviations: Mapping[str, Value]) -> tuple[list[Column], Array]:
    """The columns that have a deviation, and that of each of their readings."""
    by_name, sigmas = {column.name: column for column in columns}, {}
    for name, given in checked_deviations(deviations).items():
        if (column := by_name.get(name)) is None:
            hint = suggestion(name, by_name)
            raise InputError(f"{name} has a deviation but no readings.{hint}")
        sigmas[name] = deviation_of(name, given, column.measure, column.values)
    return [by_name[name] for name in sigmas], np.column_stack(list(sigmas.values()))


def _report(
    fit: Fit,
    suspects: list[Suspect],
    sensors: list[Column],
    rows: Any,
    freed: list[int],
    confidence: float,
) -> Reconciliation:
    import pandas as pd
    from scipy.special import chdtrc

    problem = fit.solutions[0].problem
    slots, factors = spec_of(problem).slots, fit.factors()

    def spread(jacobian: Array) -> Array:
        return np.sqrt(sum(np.square(part).sum(axis=2) for part in factors.whitened(jacobian)))

    values = fit.values(fit.unknowns)
    sigmas = spread(np.tile(np.diag(fit.scales), (len(rows), 1, 1)))
    vague = 2 * sigmas > np.maximum(np.abs(values), fit.scales * np.where(fit.from_zero, 100, 1))
    undetermined = [
        spec_of(problem).name(s) for s, v in zip(fit.unknowns, vague.T, strict=True) if v.any()
    ]
    width, parameters = NormalDist().inv_cdf((1 + confidence) / 2), {}
    for slot in fit.shared if len(rows) > 1 else freed:
        k, measure = fit.unknowns.index(slot), slots.measures[slot]
        value, sigma = (np.nan, np.inf) if vague[0, k] else (values[0, k], sigmas[0, k])
        ends = np.clip([value - width * sigma, value + width * sigma], fit.lower[k], fit.upper[k])
        shown = measure.shown(value), sigma / measure.unit.factor, *measure.shown(ends)
        parameters[spec_of(problem).name(slot)] = (*shown, measure.unit.text)

    reconciled, spreads, (tests, _) = fit.values(fit.sensors), spread(fit.jacobian), scores(fit)
    reconciled[(fit.weights == 0) & (2 * spreads > np.abs(reconciled))] = np.nan
    for suspect in suspects:
        tests[slice(None) if suspect.point is None else suspect.point, suspect.sensor] = (
            suspect.score
        )
    table = [
        (
            row,
            c.name,
            c.shown(c.values[k]),
            c.shown(reconciled[k, j]),
            spreads[k, j] / c.measure.conversion(c.unit)[0],
            c.unit,
            tests[k, j],
            not fit.weights[k, j],
        )
        for k, row in enumerate(rows)
        for j, c in enumerate(sensors)
        if not np.isnan(c.values[k])
    ]

    chi_square = float(np.square(fit.residuals()).sum())
    explained = np.square(spreads * fit.weights).sum()
    redundancy = round(np.count_nonzero(fit.weights) - float(explained))
    notes = [_accusation(suspect, sensors, rows) for suspect in suspects]
    doubt = []
    if undetermined:
        text = f"The readings do not determine {listing(undetermined)}."
        doubt.append(_UNDETERMINED.message(text, undetermined))
    for k in np.flatnonzero(fit.stopped.any(axis=0)).tolist():
        name = spec_of(problem).name(fit.unknowns[k])
        notes.append(
            _AT_BOUND.message(f"{name} is held by a bound, short of its best fit.", [name])
        )
    if not redundancy:
        notes.append(_UNCHECKED.message(_UNCHECKED.meaning))
    elif chdtrc(redundancy, chi_square) < FALSE_ALARMS:
        notes.append(_SCATTER.message(_SCATTER.meaning))
    notes += doubt
    for row, solution in zip(rows, fit.solutions, strict=True):
        place = f"In row {row}: " if len(rows) > 1 else ""
        notes += [warning.reworded(place + warning) for warning in solution.warnings]
    return Reconciliation(
        pd.DataFrame(
            list(parameters.values()),
            index=pd.Index(list(parameters), name="parameter"),
            columns=["value", "deviation", "low", "high", "unit"],
        ),
        pd.DataFrame(
            table, columns="row sensor reading reconciled deviation unit score flagged".split()
        ),
        tuple(assumed(s.problem, answer_of(s).x, [*s.warnings, *doubt]) for s in fit.solutions),
        tuple(dict.fromkeys(sensors[suspect.sensor].name for suspect in suspects)),
        tuple(undetermined),
        chi_square,
        redundancy,
        tuple(notes),
    )


def _accusation(suspect: Suspect, sensors: list[Column], rows: Any) -> Message:
    place = "" if suspect.point is None else f" in row {rows[suspect.point]}"
    text = (
        f"{sensors[suspect.sensor].name}{place} contradicts the other readings by "
        f"{suspect.score:.1f} standard deviations, and was left out."
    )
    rivals = [sensors[k].name for k in suspect.rivals]
    if rivals:
        text += f" The fault could as well be in {listing(rivals)}, and the estimates would then differ."
    return _GROSS_ERROR.message(text, [sensors[suspect.sensor].name, *rivals])

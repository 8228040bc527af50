"""How results follow the fixed values, and how uncertain that leaves them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np

from stodola.errors import InputError, quoted, reworded, suggestion
from stodola.numerics.arrays import Array
from stodola.solvers.internal import answer_of, plain, spec_of
from stodola.solvers.problem import Solution
from stodola.solvers.roots.derivatives import design_slopes, slopes
from stodola.studies.columns import Frame, names_in
from stodola.units.measure import Measure, Quantity, Value, ratio_measure, split_value

_DESIGN = "design."


class _Entry(NamedTuple):
    name: str
    slot: int
    measure: Measure
    value: float
    of_design: bool = False


def sensitivity(solution: Solution, result: str, by: str) -> Quantity:
    """The derivative of one variable by one fixed value, with its unit. See `sensitivities`."""
    solution = _checked(solution)
    (top,), bottom = _results(solution, [result]), _input(solution, by)
    slope = float(_matrix(solution, [top], [bottom])[0, 0])
    return ratio_measure(top.measure, bottom.measure).quantity(slope)


def sensitivities(
    solution: Solution,
    results: str | Iterable[str] | None = None,
    by: str | Iterable[str] | None = None,
) -> Frame:
    """The exact derivatives of results by fixed values: a row for each pair, the largest first.

    The columns are `result`, `input`, `derivative`, `unit` and `elasticity`, which is the relative
    change of the result per relative change of the input. Off design, `design.NAME` is a fixed
    value of the design, which acts through the hardware. A `*` in `by` matches any text.
    """
    import pandas as pd

    solution = _checked(solution)
    tops = _results(solution, results)
    bottoms = [_input(solution, name) for name in _expanded(solution, by)]
    rows = []
    for top, row in zip(tops, _matrix(solution, tops, bottoms), strict=True):
        found = []
        for bottom, slope in zip(bottoms, row.tolist(), strict=True):
            measure = ratio_measure(top.measure, bottom.measure)
            elasticity = slope * bottom.value / top.value + 0.0 if top.value else np.nan
            found.append(
                (top.name, bottom.name, measure.shown(slope), measure.unit.text, elasticity)
            )
        rows += sorted(found, key=lambda entry: -abs(np.nan_to_num(entry[-1])))
    return pd.DataFrame(rows, columns=["result", "input", "derivative", "unit", "elasticity"])


def uncertainty(
    solution: Solution,
    deviations: Mapping[str, Value],
    results: str | Iterable[str] | None = None,
) -> Frame:
    """The standard deviations of results, to first order, from those of independent fixed values.

    A deviation is an amount, or a percentage of the value. There is a row for each result, with its
    `value`, `deviation` and `unit`, and each input's share of the variance as `share of NAME`.
    """
    import pandas as pd

    solution = _checked(solution)
    tops = _results(solution, results)
    bottoms = [_input(solution, name) for name in checked_deviations(deviations)]
    seen: dict[tuple[int, bool], str] = {}
    for bottom in bottoms:
        if (other := seen.setdefault((bottom.slot, bottom.of_design), bottom.name)) != bottom.name:
            raise InputError(f"{other} and {bottom.name} are the same quantity.")
    sigmas = [deviation_of(b.name, deviations[b.name], b.measure, b.value) for b in bottoms]
    parts = np.square(_matrix(solution, tops, bottoms) * sigmas)
    totals = parts.sum(axis=1)
    table = {
        "value": [top.measure.shown(top.value) for top in tops],
        "deviation": np.sqrt(totals) / [top.measure.unit.factor for top in tops],
        "unit": [top.measure.unit.text for top in tops],
    }
    for bottom, part in zip(bottoms, parts.T, strict=True):
        table[f"share of {bottom.name}"] = part / np.where(totals > 0, totals, 1)
    return pd.DataFrame(table, index=pd.Index([top.name for top in tops], name="result"))


def checked_deviations(deviations: Mapping[str, Value]) -> Mapping[str, Value]:
    """`deviations`, if it names any."""
    if not isinstance(deviations, Mapping) or not deviations:
        raise InputError(
            'Give standard deviations by name, as in {"m": "2 %", "T": "0.5 K"}, '
            f"not {quoted(deviations)}."
        )
    return deviations


def deviation_of(name: str, given: Value, measure: Measure, value: Any) -> Any:
    """A standard deviation in SI. A percentage is of `value`, which may be an array."""
    label = f"The deviation of {name}"
    try:
        relative = split_value(given)[1] in ("%", "percent")
    except InputError as error:
        raise reworded(error, f"{label}: {error}", [name]) from None
    if relative and measure.kind == "temperature":
        raise InputError(f"{label} cannot be a percentage, as it is a temperature: give it in K.")
    amount = (Measure.of("") if relative else measure.difference).read(given, label)
    if amount < 0:
        raise InputError(f"{label} cannot be negative.")
    return amount * (np.abs(value) if relative else np.ones_like(value))


def _checked(solution: Solution) -> Solution:
    if not isinstance(solution, Solution):
        raise InputError(f"This needs a solution, not {quoted(solution)}: solve it first.")
    return plain(solution)


def _results(solution: Solution, names: str | Iterable[str] | None) -> list[_Entry]:
    slots, entries = spec_of(solution).slots, []
    solved = (n for n in spec_of(solution).shown() if n in solution and not solution.is_fixed(n))
    for name in names_in(names, solved):
        if name not in solution:
            solution[name]  # refuses it
        slot, measure = slots.find(name)
        entries.append(_Entry(name, slot, measure, float(answer_of(solution).x[slot])))
    return entries


def _expanded(solution: Solution, by: str | Iterable[str] | None) -> list[str]:
    own, design = spec_of(solution.problem).fixed_names(), solution.problem.design
    given = [] if design is None else spec_of(design.problem).fixed_names()
    designed = [_DESIGN + name for name in given]
    sizes = {name for name, v in spec_of(solution).slots.variables.items() if v.extent is not None}
    own, names = [name for name in own if name not in sizes], []
    for text in names_in(by, own):
        known = designed if text.startswith(_DESIGN) and designed else own
        patterns = text, text.replace("[*]", "[[]*]")
        alike = [n for n in known if any(fnmatchcase(n, pattern) for pattern in patterns)]
        if not (found := alike if "*" in text else [text]):
            raise InputError(f"No fixed value matches {quoted(text)}.")
        names += found
    return list(dict.fromkeys(names))


def _input(solution: Solution, name: str) -> _Entry:
    slots, owner, own = spec_of(solution).slots, solution, name
    if isinstance(name, str) and name.startswith(_DESIGN) and name not in slots.by_name:
        if solution.problem.design is None:
            raise InputError(f"{name} is for an off-design solution, and this is a design.")
        owner, own = solution.problem.design, name.removeprefix(_DESIGN)
    slot, measure = slots.find(own)
    if slot not in spec_of(owner).fixed:
        design = owner.problem.design
        hint = suggestion("", owner.problem.fixed)
        if design is not None and slot in spec_of(design).fixed:
            hint = f" For its value in the design, write {_DESIGN}{own}."
        raise InputError(f"{name} is solved here, not fixed, so nothing depends on it.{hint}")
    return _Entry(name, slot, measure, float(answer_of(owner).x[slot]), owner is not solution)


def _matrix(solution: Solution, tops: list[_Entry], bottoms: list[_Entry]) -> Array:
    matrix = np.zeros((len(tops), len(bottoms)))
    for of_design, method in ((False, slopes), (True, design_slopes)):
        columns = [k for k, bottom in enumerate(bottoms) if bottom.of_design == of_design]
        if inputs := sorted({bottoms[k].slot for k in columns}):
            found = method(answer_of(solution), [top.slot for top in tops], inputs)
            matrix[:, columns] = found[
                :, np.searchsorted(inputs, [bottoms[k].slot for k in columns])
            ]
    values = [np.array([abs(entry.value) for entry in entries]) for entries in (tops, bottoms)]
    rounding = (np.abs(matrix) * values[1] < 1e-13 * values[0][:, None]) & (values[1] > 0)
    return np.where(rounding, 0, matrix + 0.0)

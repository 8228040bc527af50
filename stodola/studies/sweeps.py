"""A problem solved over a grid or a table of inputs."""

from __future__ import annotations

import math
import signal
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from stodola.errors import InputError, quoted
from stodola.messages import Code, warn
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.internal import goal_of, plain_spec, respecified, spec_of
from stodola.solvers.offdesign.choice import settled
from stodola.solvers.problem import Problem
from stodola.solvers.roots.solving import checked_plan
from stodola.studies.batches import INTERRUPTED, INTERRUPTION, Job, Outcome, run
from stodola.studies.columns import (
    Column,
    Frame,
    account,
    columns_of,
    names_in,
    si_values,
)
from stodola.studies.interrupts import noting
from stodola.units.headers import header, split_header
from stodola.units.measure import Measure

_NO_INPUT = Code("input-missing", "A row of a table has no usable value for an input.")

MAX_POINTS = 10_000_000


def sweep(
    problem: Problem,
    inputs: Mapping[str, Any] | Frame,
    results: str | Iterable[str] | None = None,
    *,
    executor: Executor | None = None,
) -> Frame:
    """Solves or optimises `problem` at many points, and returns a row for each.

    `inputs` is a DataFrame with a point in each row, or a grid: for each name a list of values, or
    `{"from": ..., "to": ..., "count": ...}`. Headers carry the units, as in `P [MW]`. A point that
    fails has its reason in the column `error`. An interrupt returns the rows solved so far. Any
    `concurrent.futures` executor shares the work, and gives the same numbers.
    """
    return swept(problem, inputs, results, executor)[0]


def swept(
    problem: Problem,
    inputs: Mapping[str, Any] | Frame,
    results: str | Iterable[str] | None,
    executor: Executor | None,
    check_shape: Callable[[int, int], None] | None = None,
) -> tuple[Frame, Outcome]:
    """The table that `sweep` returns, and the warnings and the error of each row as data.

    `check_shape` is given the table's numbers of rows and columns before anything is solved.
    """
    import pandas as pd

    slots = spec_of(checked_problem(problem)).slots
    if isinstance(inputs, pd.DataFrame):
        columns, others = columns_of(inputs, slots)
        index, passed = inputs.index, [inputs.iloc[:, k] for k in others]
        account(inputs, columns, passed=True)
    else:
        columns, passed = _grid(problem, inputs), []
        index = pd.RangeIndex(len(columns[0].values))
    problem, varied = with_inputs(problem, columns), [column.name for column in columns]
    spec = spec_of(problem)
    unknown = (name for name in spec.shown() if slots.by_name[name] not in spec.fixed)
    asked = (split_header(text) for text in names_in(results, unknown))
    found = [Column.of(slots, name, unit) for name, unit in asked if name not in varied]
    if check_shape:
        no_rows = [replace(column, values=column.values[:0]) for column in columns]
        blank = Outcome.blank(0, len(found), INTERRUPTED)
        heading = _table(problem, blank, no_rows, found, [s.iloc[:0] for s in passed], index[:0])
        check_shape(len(index), heading.shape[1])
    with LOCK:
        checked_plan(plain_spec(problem))

    values = np.column_stack([column.values for column in columns])
    outcome = Outcome.blank(len(values), len(found), INTERRUPTED)
    for column in columns:
        for k in np.flatnonzero(np.isnan(column.values)).tolist():
            text = column.faults.get(k, f"{column.name} has no value.")
            outcome.errors[k] = _NO_INPUT.message(text, [column.name])
    job = Job(problem, [c.slot for c in columns], [c.slot for c in found], _spans(values))
    with noting(signal.SIGINT) as stop:
        run(job, values, outcome, executor, stop)
        frame = _table(problem, outcome, columns, found, passed, index)
    if left := outcome.errors.count(INTERRUPTED):
        warn(
            INTERRUPTION.message(f"The sweep was interrupted, with {left} points unsolved."),
            stacklevel=3,
        )
    return frame, outcome


def _table(
    problem: Problem,
    outcome: Outcome,
    columns: list[Column],
    found: list[Column],
    passed: list[Any],
    index: Any,
) -> Frame:
    import pandas as pd

    data: list[tuple[str, Any]]
    data = [(column.header, _rounded(column)) for column in columns if not column.in_index]
    data += [(column.header, column.shown(outcome.values[:, k])) for k, column in enumerate(found)]
    if goal := goal_of(problem):
        measure = goal.objective.measure
        data.append((header("objective", measure.unit.text), measure.shown(outcome.values[:, -1])))
        data.append(("active", outcome.active))
    data.append(("warnings", [" ".join(warnings) for warnings in outcome.warnings]))
    data.append(("error", [" ".join(error.split()) if error else "" for error in outcome.errors]))
    table: dict[Any, Any] = {}
    for text, cells in reversed([*((series.name, series.array) for series in passed), *data]):
        while text in table:
            text = f"given {text}"
        table[text] = cells
    return pd.DataFrame(dict(reversed(table.items())), index=index)


def checked_problem(problem: Problem) -> Problem:
    """`problem`, if it is one."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"This needs a problem, such as model.fix(...) or design.off_design(), not {quoted(problem)}."
        )
    return problem


def with_inputs(problem: Problem, columns: list[Column]) -> Problem:
    """`problem` with the columns' variables fixed, for now at any value within their bounds."""
    for first, second in combinations(columns, 2):
        if first.slot == second.slot:
            raise InputError(f"{first.name} and {second.name} are the same quantity.")
    spec = spec_of(problem)
    usual = np.clip(spec.slots.typical, *spec.bounds)
    values, names = (
        {c.slot: float(usual[c.slot]) for c in columns},
        {c.slot: c.name for c in columns},
    )
    with LOCK:
        return respecified(problem, settled(spec.varying(values, names)))


def _rounded(column: Column) -> Array:
    """Inputs without the last bits that the trip through SI changed, so that they compare equal."""
    shown = column.shown(column.values)
    shown = np.round(shown, 10) if column.shown(0.0) else shown
    return np.array([float(f"{value:.14g}") for value in shown]) + 0.0


def _spans(values: Array) -> Array:
    """What a step in each input is compared with, to tell which point is nearest."""
    known = values[~np.isnan(values).any(axis=1)]
    spans = np.ptp(known, axis=0) if len(known) else np.ones(values.shape[1])
    return np.where(spans > 0, spans, 1)


def _grid(problem: Problem, inputs: Mapping[str, Any]) -> list[Column]:
    if not isinstance(inputs, Mapping) or not inputs:
        raise InputError(
            'The inputs must be a DataFrame, or names with their values, as in {"p": ["1 bar", '
            f'"2 bar"]}}, not {quoted(inputs)}.'
        )
    columns: list[Column] = []
    for text, given in inputs.items():
        side = Column.of(spec_of(problem).slots, *split_header(text))
        columns.append(side)
        side.values = axis(text, given, side.measure)
        if math.prod(len(column.values) for column in columns) > MAX_POINTS:
            raise InputError(f"The grid has more than {MAX_POINTS} points.")
    mesh = np.meshgrid(*(column.values for column in columns), indexing="ij")
    return [replace(c, values=m.ravel()) for c, m in zip(columns, mesh, strict=True)]


def axis(text: str, given: Any, measure: Measure) -> Array:
    """The values of one side of a grid, in SI."""
    name, unit = split_header(text)
    if isinstance(given, Mapping):
        count = given.get("count")
        if given.keys() != {"from", "to", "count"} or type(count) is not int:
            raise InputError(f"The range of {name} needs from, to and a whole number as count.")
        if not 2 <= count <= MAX_POINTS:
            raise InputError(f"The count of {name} must be from 2 to {MAX_POINTS}.")
        first, last = axis(text, [given["from"], given["to"]], measure)
        return np.linspace(first, last, count)
    if isinstance(given, str) or not np.iterable(given) or not (cells := list(given)):
        raise InputError(f"The values of {name} must be a list or a range, not {quoted(given)}.")
    if not unit:
        return np.array([measure.read(cell, name) for cell in cells])
    values, faults = si_values(cells, text, measure)
    if np.isnan(values).any():
        raise InputError(next(iter(faults.values()), f"A value of {name} is not a number."))
    return values

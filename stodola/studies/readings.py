"""Which rows of a log are readings of the running plant, and the fit to those."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from stodola.errors import InputError, NoSolutionError, StodolaError, listing, reworded
from stodola.messages import Code, Message
from stodola.numerics.arrays import Array
from stodola.solvers.internal import holding
from stodola.solvers.problem import Problem, Solution
from stodola.studies.columns import Column
from stodola.studies.fitting import Fit
from stodola.studies.gross_errors import Suspect, eliminate
from stodola.units.unit import read_unit

_ROWS_LEFT_OUT = Code(
    "readings-left-out", "Rows of readings could not be fitted, and are left out."
)
_NO_READING = Code("reading-missing", "Cells of a sensor hold no reading.")

_AT_REST = 0.02
"""A flow, a power or a speed below this share of its highest usual value may mean a shutdown."""
_FEW = 2
"""More rows than this that look like a shutdown and have no solution are taken as one."""
_RATES = ("kg/s", "m**3/s", "W", "rad/s")


class Readings:
    """The rows of a log. Unless `strict`, a cell or a row that is no reading is left out."""

    def __init__(
        self, rows: Any, sensors: list[Column], exact: list[Column], sigmas: Array, strict: bool
    ) -> None:
        self.rows, self.sensors, self.exact, self.sigmas = rows, sensors, exact, sigmas
        self.values = np.column_stack([c.values for c in sensors])
        self.kept = list(range(len(rows)))
        self._resting = self._at_rest()
        self._strict, self._reasons = strict, dict[int, str]()
        for column in (*sensors, *exact):
            for k, fault in column.faults.items():
                if strict or np.isnan(column.values).all():
                    raise InputError(f"In row {rows[k]} of the readings: {fault}")
                if np.isnan(self.values[k]).all():
                    self._leave(k, InputError("it has no readings."))
        present = np.flatnonzero(~np.isnan(self.values).all(axis=1))
        for k in range(present[-1] + 1, len(rows)) if len(present) and not strict else ():
            self._leave(k, InputError("it has no readings."))  # a footer
        for column in exact:
            for k in np.flatnonzero(np.isnan(column.values)).tolist():
                self._leave(k, InputError(column.faults.get(k, f"{column.name} has no value.")))
        for k, j in np.argwhere(sigmas == 0).tolist():
            name = sensors[j].name
            if strict or not (sigmas[:, j] > 0).any():
                raise InputError(
                    f"The deviation of {name} is zero in row {rows[k]}. Give an amount above zero; "
                    "an input without a deviation is exact."
                )
            reason = (
                f"{name} reads zero, as in a shutdown, and a percentage of that is no deviation."
            )
            self._leave(k, InputError(reason))

    def _leave(self, position: int, error: StodolaError) -> None:
        self._reasons.setdefault(position, " ".join(str(error).split()))
        if self._strict or len(self._reasons) == len(self.rows):
            raise reworded(
                error, f"In row {self.rows[position]} of the readings: {error}"
            ) from None

    def fitted(
        self, problem: Problem, own: list[int], shared: list[int]
    ) -> tuple[Fit, list[Suspect]]:
        """The fit, and the gross errors.

        A row that the model cannot be solved at, or that looks like a shutdown, may have just one
        wild reading. It is left out only if the fit cannot explain it in that way.
        """
        starts, doubts = self._starts(problem, [c for c in self.sensors if c.slot in own])

        def attempt() -> tuple[Fit, list[Suspect]]:
            self.kept = [k for k in starts if k not in self._reasons]
            values, slots = self.values[self.kept], [c.slot for c in self.sensors]
            weights = np.where(np.isnan(values), 0, 1 / self.sigmas[self.kept])
            return eliminate(
                Fit([starts[k] for k in self.kept], own, shared, slots, values, weights)
            )

        def suspected(suspects: list[Suspect]) -> set[int]:
            return {s.sensor for s in suspects if s.point is None}

        if self._strict or len(doubts) in (0, len(starts)):
            return attempt()
        try:
            first, before = attempt(), (self.kept, dict(self._reasons))
        except NoSolutionError:
            self._reasons |= doubts
            return attempt()
        single = [
            (self.kept[s.point], self.sensors[s.sensor]) for s in first[1] if s.point is not None
        ]
        blamed = Counter(k for k, _ in single)
        blamed.update(k for k, sensor in single if self._resting.get(k, sensor) is not sensor)
        worst = {k: doubt for k, doubt in doubts.items() if suspected(first[1]) or blamed[k] > 1}
        if not worst:
            return first
        self._reasons |= worst
        second = attempt()
        if suspected(first[1]) and suspected(first[1]) == suspected(second[1]):
            self.kept, self._reasons = before  # those rows were not the cause
            return first
        return second

    def _starts(
        self, problem: Problem, inputs: list[Column]
    ) -> tuple[dict[int, Solution], dict[int, str]]:
        """Each row solved at its measured inputs, or else at the problem's own; and the doubts."""
        starts: dict[int, Solution] = {}
        resting = {
            k: f"{c.name} is next to nothing, as in a shutdown." for k, c in self._resting.items()
        }
        unsolved, near = dict[int, str](), None
        for k in (k for k in range(len(self.rows)) if k not in self._reasons):
            given = {c.slot: float(c.values[k]) for c in self.exact}
            read = {c.slot: float(c.values[k]) for c in inputs if not np.isnan(c.values[k])}
            try:
                starts[k] = holding(problem, given | read).solve(near)
            except StodolaError as error:
                unsolved[k] = " ".join(str(error).split())
                try:
                    starts[k] = holding(problem, given).solve(near)
                except StodolaError:
                    self._leave(k, NoSolutionError(error))
            near = starts.get(k, near)
        stopped = {k: reason for k, reason in resting.items() if k in unsolved and k in starts}
        if not self._strict and _FEW < len(stopped) < len(starts):
            self._reasons |= stopped
        starts = {k: start for k, start in starts.items() if k not in self._reasons}
        return starts, {k: doubt for k, doubt in (unsolved | resting).items() if k in starts}

    def _at_rest(self) -> dict[int, Column]:
        """The rows that look like a shutdown, each with a column that says so."""
        rates, found = {read_unit(unit).dimension for unit in _RATES}, {}
        for column in (*self.sensors, *self.exact):
            if column.measure.dimension in rates and not np.isnan(column.values).all():
                usual = np.nanquantile(np.abs(column.values), 0.9)
                for k in np.flatnonzero(np.abs(column.values) < _AT_REST * usual).tolist():
                    found[k] = column
        return found

    def _bad_cells(self) -> list[tuple[Column, list[int]]]:
        rows = [[k for k in column.faults if k not in self._reasons] for column in self.sensors]
        return [(column, some) for column, some in zip(self.sensors, rows, strict=True) if some]

    def _named(self, positions: list[int]) -> str:
        return f"row{'s' * (len(positions) > 1)} {listing(str(self.rows[k]) for k in positions)}"

    def left_out(self) -> list[str]:
        """What is left out, in a few words."""
        rows = [f"{self._named(sorted(self._reasons))} as no readings"] * bool(self._reasons)
        return rows + [f"{c.name} in {self._named(some)}" for c, some in self._bad_cells()]

    def warnings(self) -> list[Message]:
        """What is left out, and why."""
        rows, notes = sorted(self._reasons), []
        if rows:
            first = f". In row {self.rows[rows[0]]}" if len(rows) > 1 else ""
            text = f"The fit leaves out {self._named(rows)}{first}: {self._reasons[rows[0]]}"
            notes.append(_ROWS_LEFT_OUT.message(text))
        for column, some in self._bad_cells():
            text = f"{column.name} has no reading in {self._named(some)}: {column.faults[some[0]]}"
            notes.append(_NO_READING.message(text, [column.name]))
        return notes

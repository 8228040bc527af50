"""The answer of an optimisation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from stodola.solvers.solution import Solution
from stodola.units.measure import Measure, Quantity
from stodola.units.numbers import format_number

if TYPE_CHECKING:
    from stodola.solvers.problem import Problem


def ratio_measure(above: Measure, below: Measure) -> Measure:
    """The measure of a change of one quantity per change of another."""
    top, bottom = above.difference.unit.text, below.difference.unit.text
    return Measure.of(f"({top or 1})/({bottom})" if bottom else top, kind="general")


class Optimum(Solution):
    """The solution at the best values of the freed variables."""

    def __init__(
        self,
        problem: Problem,
        held: Solution,
        points: Mapping[str, Solution],
        objective: float,
        prices: Mapping[str, tuple[float, Measure]],
    ) -> None:
        super().__init__(problem, held._x, list(held.warnings))
        assert problem._goal is not None
        self._goal, self._held, self._objective, self._prices = (
            problem._goal,
            held,
            objective,
            prices,
        )
        self.points = dict(points)
        """The solution at each operating point of a multi-point optimisation."""

    @property
    def objective(self) -> Quantity:
        """The objective's value; over several operating points, its weighted mean."""
        return self._goal.objective.measure.quantity(self._objective)

    @property
    def decisions(self) -> dict[str, Quantity]:
        """The variables that were optimised, with their values."""
        slots = sorted(self._held.problem._fixed.keys() - self.problem._fixed.keys())
        return {name: self[name] for name in map(self.problem._name, slots)}

    @property
    def active(self) -> dict[str, Quantity]:
        """The constraints that bind, each with the objective's gain per unit that it is relaxed."""
        return {text: measure.quantity(price) for text, (price, measure) in self._prices.items()}

    def off_design(self) -> Problem:
        """The problem of running the optimised machine. It optimises nothing."""
        return self._held.off_design()

    def _summary(self) -> list[str]:
        objective, names = self._goal.objective, ", ".join(self.decisions)
        if not names and not self.points:
            return []
        extreme = "Minimum" if self._goal.sign > 0 else "Maximum"
        subject = f"the weighted mean of {objective.text}" if self.points else objective.text
        value = objective.measure.format(self._objective)
        lines = [f"{extreme} of {subject}{f' over {names}' * bool(names)}: {value}"]
        for text, (price, measure) in self._prices.items():
            worth = f"{format_number(measure.shown(price), 4)} {measure.unit.text}".strip()
            lines.append(f"Active: {text}; relaxing it is worth {worth}")
        return lines

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *self._summary()])

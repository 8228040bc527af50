"""The outcome of an optimisation."""

from typing import NamedTuple

from stodola.messages import Message
from stodola.solvers.compiling.spec import Answer
from stodola.solvers.optimising.goal import Goal
from stodola.units.measure import Measure
from stodola.units.numbers import format_number


class Best(NamedTuple):
    """An optimum, with its decisions counted as fixed in `answer` and in each of the `points`."""

    goal: Goal
    answer: Answer
    points: dict[str, Answer]
    decisions: list[str]
    objective: float
    prices: dict[str, tuple[float, Measure]]
    """The constraints that bind, each with the objective's gain per unit that it is relaxed."""
    warnings: tuple[Message, ...]

    def summary(self) -> list[str]:
        """What was optimised, and what binds."""
        objective, names = self.goal.objective, ", ".join(self.decisions)
        if not names and not self.points:
            return []
        extreme = "Minimum" if self.goal.sign > 0 else "Maximum"
        subject = f"the weighted mean of {objective.text}" if self.points else objective.text
        value = objective.measure.format(self.objective)
        lines = [f"{extreme} of {subject}{f' over {names}' * bool(names)}: {value}"]
        for text, (price, measure) in self.prices.items():
            worth = f"{format_number(measure.shown(price), 4)} {measure.unit.text}".strip()
            lines.append(f"Active: {text}; relaxing it is worth {worth}")
        return lines

"""A solved problem."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from stodola.display import Displayed
from stodola.errors import InputError
from stodola.fluids.splines import Array
from stodola.solvers.traces import NoSuchValue, Traces
from stodola.units.measure import Quantity

if TYPE_CHECKING:
    from stodola.solvers.problem import Problem


class Solution(Displayed, Mapping[str, "Quantity"]):
    """The value of every variable, by name: `solution["UA"].to("kW/K")`."""

    def __init__(self, problem: Problem, x: Array, warnings: list[str]) -> None:
        self.problem = problem
        """The problem that was solved."""
        self.warnings = tuple(warnings)
        """What is questionable about this state."""
        self._x = x

    def __getitem__(self, name: str) -> Quantity:
        graph = self.problem._graph
        try:
            slot, measure = graph.slots.find(name)
        except InputError as error:
            if name in self.traces:
                raise NoSuchValue(
                    f"{name} varies along a span: ask for traces[{name!r}]."
                ) from None
            raise NoSuchValue(str(error)) from None
        value = float(self._x[slot])
        if math.isnan(value):
            raise NoSuchValue(f"{name} is not defined for this fluid in this state.")
        return measure.quantity(value)

    def __iter__(self) -> Iterator[str]:
        slots = self.problem._graph.slots.by_name
        return (name for name, slot in slots.items() if not math.isnan(self._x[slot]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        slot = self.problem._graph.slots.by_name.get(name)  # type: ignore[call-overload]
        return slot is not None and not math.isnan(self._x[slot])

    @property
    def traces(self) -> Mapping[str, Quantity]:
        """The model's profiles and their coordinates as arrays: `solution.traces["cell.p"]`."""
        return Traces(self.problem._graph, self._x)

    def is_fixed(self, name: str) -> bool:
        """Whether the variable was given, not solved."""
        return self.problem._graph.slots.find(name)[0] in self.problem._fixed

    def off_design(self) -> Problem:
        """The problem of running this machine: its hardware is fixed, its design choices are free.

        As it stands it solves to this same point. Fix the inputs that change. Guesses and
        bounds belong to the design problem, and are not carried over.
        """
        return self._rating

    @cached_property
    def _rating(self) -> Problem:
        return self.problem._off_design(self)

    def __str__(self) -> str:
        """The main variables, and the warnings."""
        variables, slots = self.problem._graph.system.variables, self.problem._graph.slots
        names = [name for name in self.problem._shown() if name in self]
        width = max(map(len, names), default=0)
        lines = [
            f"{name:{width}} {'*' if self.is_fixed(name) else ' '} "
            + variables[name].measure.format(self._x[slots.by_name[name]])
            for name in names
        ]
        return "\n".join([*lines, "* fixed", *(f"Warning: {text}" for text in self.warnings)])

    def __repr__(self) -> str:
        return f"<Solution of {type(self.problem.model).__name__}: {len(self)} values>"

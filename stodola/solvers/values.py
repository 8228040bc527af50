"""The values of an answer, as users read them."""

import math
from collections.abc import Iterator, Mapping

from stodola.solvers.changes import Changes, described
from stodola.solvers.compiling.spec import Answer
from stodola.solvers.traces import Traces
from stodola.units.measure import Quantity


class Values(Mapping[str, "Quantity"]):
    """Every defined variable by name, with its unit."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        self.warnings = answer.warnings
        """What is questionable about this state."""

    def __getitem__(self, name: str) -> Quantity:
        return self._answer.quantity(name)

    def __iter__(self) -> Iterator[str]:
        slots = self._answer.spec.slots.by_name
        x = self._answer.values(range(len(self._answer.x)))
        return (name for name, slot in slots.items() if not math.isnan(x[slot]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        slot = self._answer.spec.slots.by_name.get(name)  # type: ignore[call-overload]
        return slot is not None and not math.isnan(self._answer.values([slot])[0])

    @property
    def traces(self) -> Mapping[str, Quantity]:
        """The model's profiles and their coordinates as arrays: `solution.traces["cell.p"]`."""
        return Traces(self._answer.spec.graph, self._answer.x)

    @property
    def gave_way(self) -> tuple[str, ...]:
        """Off design, the variables that were given in the design and are solved here."""
        return Changes.of(self._answer.spec).gave_way

    def is_fixed(self, name: str) -> bool:
        """Whether the variable was given, not solved."""
        spec = self._answer.spec
        return spec.slots.find(name)[0] in spec.fixed

    def __str__(self) -> str:
        """The main variables, and the warnings."""
        spec, x = self._answer.spec, self._answer.x
        names = [name for name in spec.shown() if name in self]
        width, lines = max(map(len, names), default=0), []
        for name in names:
            slot, measure = spec.slots.find(name)
            star = "*" if slot in spec.fixed else " "
            lines.append(f"{name:{width}} {star} {measure.format(x[slot])}")
        lines += ["* fixed", *described({"off design": Changes.of(spec, self._answer)})]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])

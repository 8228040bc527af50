"""The values of an answer, as users read them."""

import math
from collections.abc import Iterator, Mapping

from stodola.solvers.changes import Changes, described
from stodola.solvers.compiling.spec import Answer
from stodola.solvers.showing.arrays import is_element, state_tables
from stodola.solvers.showing.names import is_marked_fixed, listed_names
from stodola.solvers.showing.units import shown_measures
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
        spec = self._answer.spec
        slot = spec.slots.by_name.get(spec.system.viewed(name)) if isinstance(name, str) else None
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
        """The main variables, the tables of the arrays, and the warnings."""
        answer, spec = self._answer, self._answer.spec
        measures = shown_measures(spec, [answer])
        names = [name for name in listed_names(spec) if name in self]
        scalars = [name for name in names if not is_element(name)]
        width, lines = max(map(len, scalars), default=0), []
        for name in scalars:
            star = "*" if is_marked_fixed(spec, name) else " "
            value = answer.x[spec.slots.by_name[name]]
            lines.append(f"{name:{width}} {star} {measures[name].format(value)}")
        for table in state_tables(answer, names, measures):
            if lines:
                lines.append("")
            lines += table.lines()
        lines += ["* fixed", *described({"off design": Changes.of(spec, self._answer)})]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])

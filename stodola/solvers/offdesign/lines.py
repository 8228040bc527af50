"""The lines of a plant: streams that mass balances join, and the flows that the plant draws."""

from collections.abc import Iterable

from stodola.solvers.compiling.graph import Graph
from stodola.units.measure import Measure

MASS_FLOW = Measure.of("kg/s").dimension


class Lines:
    """The streams of a compiled system, by slot."""

    def __init__(self, graph: Graph) -> None:
        slots, system = graph.slots, graph.system
        streams = [(slots.of[m], slots.of[p]) for m, p in system.streams]
        self.flows, self.pressures = {m for m, _ in streams}, {p for _, p in streams}
        flows = {s for s, measure in enumerate(slots.measures) if measure.dimension == MASS_FLOW}
        numbers = {s for s, measure in enumerate(slots.measures) if not measure.dimension.unit}
        allowed, ties = flows | numbers, set(graph.ties.values())
        rows = (set(row.inputs) for i, row in enumerate(graph.rows) if i not in ties)
        self._balances = [row for row in rows if row <= allowed]
        self._line: dict[int, set[int]] = {}
        for joined in [*map(set, streams), *(row for row in self._balances if row <= flows)]:
            *others, line = sorted((self._line.setdefault(s, {s}) for s in joined), key=len)
            for other in (other for other in others if other is not line):
                line |= other
                self._line |= dict.fromkeys(other, line)
        self.drawn = {slots.of[flow] for flow in system.drawn}
        """The flows that a part draws by itself, as a compressor or a drum does."""
        pairs = ((slots.of[cold], slots.of[hot]) for cold, hot in system.coolants)
        self.coolants = {cold for cold, hot in pairs if hot not in self.of(cold)}
        """The flows that cool condensers, but for a feed heater's, which its own cycle sets."""

    def of(self, slot: int) -> set[int]:
        """The flows and pressures of the line that `slot` belongs to; else just that slot."""
        return self._line.get(slot, {slot})

    def implied(self, known: Iterable[int]) -> set[int]:
        """The flows and shares `known`, with the flows that follow from them by mass balances."""
        found = set(known)
        while new := self.flows & {min(r - found) for r in self._balances if len(r - found) == 1}:
            found |= new
        return found

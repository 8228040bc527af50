"""A solved plant as control volumes, and what flows through each of their ports."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from stodola.equations import Variable
from stodola.errors import InputError
from stodola.fluids import Fluid
from stodola.models import Model
from stodola.models.ports import Port
from stodola.models.tree import contents, library_members, walk
from stodola.models.wiring import Wiring
from stodola.solvers.internal import spec_of
from stodola.solvers.problem import Solution
from stodola.studies.exergy.chemical import Ambient
from stodola.studies.exergy.matter import Chemistry, Matter, Reader

BALANCED = 1e-7
"""The share of a flow of mass or energy that may be missing without meaning anything."""


class Flow(NamedTuple):
    """A stream at a port, in SI. Energy and entropy have one datum throughout its circuit."""

    m: float
    """Into the part; negative at an outlet."""
    p: float
    T: float
    h: float
    matter: Matter
    physical: float
    chemistry: Chemistry
    """Zero in a circuit where it cannot change, or where that of some fluid is not known."""
    energy: float
    entropy: float

    @property
    def exergy(self) -> float:
        """Per kilogram."""
        return self.physical + self.chemistry.exergy


class Network:
    """The parts that have ports or a shaft of their own, at whatever depth they are nested."""

    def __init__(self, solution: Solution, ambient: Ambient) -> None:
        self.ambient, self.read = ambient, Reader(solution)
        self.wiring = Wiring(solution.problem.model)
        self._fluids = spec_of(solution).system.fluids
        self.matters: dict[Fluid, Matter] = {}
        self.ports: dict[Model, list[Port]] = defaultdict(list)
        for port in self.wiring.ports:
            if (owner := contents(port).parent) is not None:
                self.ports[owner].append(port)
        if not self.ports:
            raise InputError(
                f"Exergy needs a model with streams, such as a plant; {solution.problem.model!r} "
                "has no ports."
            )
        self.parts = [part for part in self.wiring.names if self._is_volume(part)]
        self.passages = {part: self._passages(self.ports.get(part, [])) for part in self.parts}
        self.beside = {p: group for own in self.passages.values() for group in own for p in group}
        """The passage of each port."""
        self.flows: dict[Port, Flow] = {}
        self.without_chemistry: set[Port] = set()
        for circuit in self.circuits:
            self._fill(circuit)

    def name(self, part: Model) -> str:
        """Its dotted name; that of its class, if it is the whole model."""
        return self.wiring.names[part] or type(part).__name__

    def matter(self, fluid: Fluid, T: float) -> Matter:
        """The fluid against the ambient. It exists at `T`."""
        if fluid not in self.matters:
            self.matters[fluid] = Matter(fluid, T, self.read, self.ambient)
        return self.matters[fluid]

    def burns(self, part: Model) -> bool:
        """Whether a fuel enters the part, by no port."""
        members = library_members(part)
        return all(isinstance(members.get(name), Variable) for name in ("m_fuel", "LHV"))

    def _is_volume(self, part: Model) -> bool:
        """Sources and sinks are the boundary, and a plant's shaft end is that of its machines."""
        if ports := self.ports.get(part):
            return len({port.direction for port in ports}) == 2
        coupled = [inner for _, inner in walk(part) if contents(inner).delivered is not None]
        return coupled == [part]

    def _inflow(self, port: Port) -> float:
        return self.read(port.m) * (1 if port.direction == "inlet" else -1)

    def _passages(self, ports: list[Port]) -> list[list[Port]]:
        """The ports in groups between which no mass passes."""
        by_medium = defaultdict(list)
        for port in ports:
            by_medium[port.medium].append(port)
        closed, rest = [], []
        for group in by_medium.values():
            flows = list(map(self._inflow, group))
            if group[1:] and abs(sum(flows)) <= BALANCED * sum(map(abs, flows)):
                closed.append(group)
            else:
                rest += group
        return [*closed, rest] if rest else closed

    @cached_property
    def circuits(self) -> list[list[Port]]:
        """The ports in groups that streams and passages join."""
        beside = self.beside
        circuits: list[list[Port]] = []
        seen: set[Port | None] = {None}
        for first in (port for port in self.wiring.streams if port not in seen):
            seen.add(first)
            circuits.append(circuit := [first])
            for port in circuit:
                found = [
                    p for p in (self.wiring.peer(port), *beside.get(port, ())) if p not in seen
                ]
                seen.update(found)
                circuit += filter(None, found)
        return circuits

    def _fill(self, circuit: list[Port]) -> None:
        read, T0 = self.read, self.ambient.T
        matters = {p: self.matter(self._fluids[p.medium.slot], read(p.T)) for p in circuit}
        changes = len(set(matters.values())) > 1
        if not all(matter.chemistry for matter in matters.values()):
            self.without_chemistry.update(circuit)
        for port, matter in matters.items():
            counted = changes and port not in self.without_chemistry and matter.chemistry
            chemistry = counted or Chemistry(0, 0)
            p, T, h, s = map(read, (port.p, port.T, port.h, port.s))
            datum = chemistry.energy - matter.h_standard
            at_rest = (matter.h0 + datum - chemistry.exergy) / T0
            state = matter.physical(h, s), chemistry, h + datum, s - matter.s0 + at_rest
            self.flows[port] = Flow(self._inflow(port), p, T, h, matter, *state)

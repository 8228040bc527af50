"""The profiles of a solved model, sampled along their spans."""

from collections.abc import Iterator, Mapping

import casadi as ca
import numpy as np

from stodola.equations.calculus import Local
from stodola.errors import InputError, quoted, suggestion
from stodola.fluids.splines import Array
from stodola.solvers.closure import Closure
from stodola.solvers.graph import Graph
from stodola.solvers.kernel import Kernel
from stodola.solvers.quadrature import NARROW, samples
from stodola.units.measure import Quantity


class NoSuchValue(InputError, KeyError):
    """Also a `KeyError`, as a mapping promises."""

    __str__ = InputError.__str__


class Traces(Mapping[str, "Quantity"]):
    """Each profile and coordinate by its dotted name, as an array. Those of one span match."""

    def __init__(self, graph: Graph, x: Array) -> None:
        self._graph, self._x = graph, x
        self._members = graph.system.locals

    def __getitem__(self, name: str) -> Quantity:
        from stodola.solvers.problem import LOCK

        if name not in self._members:
            hint = suggestion(str(name), self._members)
            raise NoSuchValue(f"{quoted(name)} is not a profile of this model.{hint}")
        member, memo = self._members[name], self._graph.memo
        with LOCK:
            if (Traces, member) not in memo:
                memo[Traces, member] = _Sampler(self._graph, member)
            return member.measure.quantity(memo[Traces, member](self._x))

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        return f"<Traces: {', '.join(self)}>"


class _Sampler:
    """Evaluates one profile on every piece of its span, so that a jump shows as two points."""

    def __init__(self, graph: Graph, member: Local) -> None:
        lowering = graph.lowering()
        x = lowering.calculus.course(member).coordinate
        closure = Closure(lowering(x), lowering.calculus.closed(lowering(member), x))
        self._profile = ca.Function("profile", [lowering(x), closure.symbols], [closure.body])
        self._given = Kernel(lowering, ca.vertcat(0, closure.given))
        self._edges = Kernel(lowering, lowering.calculus.edges(x))
        self._fractions = samples(4 * x.resolution + 1)

    def __call__(self, x: Array) -> Array:
        edges = self._edges(x)
        widths = np.diff(edges)
        wide = np.abs(widths) >= NARROW * abs(widths.sum())
        points = (edges[:-1, None] + widths[:, None] * self._fractions)[wide].reshape(1, -1)
        return np.ravel(self._profile.map(points.size)(points, self._given(x)[1:]).full())

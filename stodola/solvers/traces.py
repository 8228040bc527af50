"""The profiles of a solved model, sampled along their spans."""

from collections.abc import Iterator, Mapping

import casadi as ca
import numpy as np

from stodola.errors import quoted, suggestion
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import LOCK, Graph
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.compiling.spec import NoSuchValue
from stodola.solvers.spans.pointwise import Pointwise
from stodola.solvers.spans.quadrature import NARROW, samples
from stodola.symbolic.profiles import Local
from stodola.units.measure import Quantity


class Traces(Mapping[str, "Quantity"]):
    """Each profile and coordinate by its dotted name, as an array. Those of one span match."""

    def __init__(self, graph: Graph, x: Array) -> None:
        self._graph, self._x = graph, x
        self._members = graph.system.locals

    def __getitem__(self, name: str) -> Quantity:
        if name not in self._members:
            hint = suggestion(str(name), self._members)
            raise NoSuchValue(f"{quoted(name)} is not a profile of this model.{hint}")
        member = self._members[name]
        return member.measure.quantity(sampled(self._graph, self._x, member))

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        return f"<Traces: {', '.join(self)}>"


def sampled(graph: Graph, x: Array, member: Local, even_points: int | None = None) -> Array:
    """A profile or a coordinate in SI: at the points of its trace, or at evenly spaced ones."""
    with LOCK:
        return graph.once((Traces, member), lambda: _Sampler(graph, member))(x, even_points)


class _Sampler:
    """Evaluates one profile on every piece of its span, so that a jump shows as two points."""

    def __init__(self, graph: Graph, member: Local) -> None:
        lowering = graph.lowering()
        x = lowering.spans.span_of(member).coordinate
        pointwise = Pointwise(lowering(x), lowering.spans.closed(lowering(member), x))
        self._profile = ca.Function("profile", [lowering(x), pointwise.symbols], [pointwise.body])
        self._given = Kernel(lowering, ca.vertcat(0, pointwise.given))
        self._edges = Kernel(lowering, lowering.spans.edges(x))
        self._fractions = samples(4 * x.resolution + 1)

    def __call__(self, x: Array, even_points: int | None) -> Array:
        edges = self._edges(x)
        widths = np.diff(edges)
        wide = np.abs(widths) >= NARROW * abs(widths.sum())
        points = (edges[:-1, None] + widths[:, None] * self._fractions)[wide].reshape(1, -1)
        if even_points:
            points = np.linspace(edges[0], edges[-1], even_points).reshape(1, -1)
        return np.ravel(self._profile.map(points.size)(points, self._given(x)[1:]).full())

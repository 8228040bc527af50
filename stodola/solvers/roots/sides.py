"""The move from a root on the unwanted side of a characteristic to one on the preferred side."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from stodola.numerics.arrays import Array, as_sx
from stodola.solvers.compiling.conditions import Condition, Tests, of_limit
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.roots.blocks import Root
from stodola.symbolic.sides import Side


class _Sides:
    """The preferences of one system."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._sides = {
            of_limit(graph.lowering(), owner, limit): limit
            for owner, limit in graph.system.limits
            if isinstance(limit, Side)
        }
        self.tests = Tests(graph.lowering(), list(self._sides))

    @cached_property
    def starts(self) -> dict[Condition, tuple[int, list[Kernel]]]:
        """For each preference, the slot to start again and the values to try."""
        lowering, slots = self._graph.lowering(), self._graph.slots
        return {
            condition: (
                slots.of[side.variable],
                [Kernel(lowering, as_sx(lowering(start))) for start in side.starts],
            )
            for condition, side in self._sides.items()
        }


def on_preferred_sides(
    graph: Graph, root: Root, held: set[int], solve_from: Callable[[Array], Root | None]
) -> Root:
    """`root`, or another that meets more preferences. The slots `held` are the user's to choose."""
    sides = graph.once(_Sides, lambda: _Sides(graph))
    for condition in sides.tests.failed(root.x):
        slot, starts = sides.starts[condition]
        for start in starts:
            missed = set(sides.tests.failed(root.x))
            if slot in held or condition not in missed:
                break
            x = root.x.copy()
            x[slot] = start(x)[0]
            with np.errstate(all="ignore"):
                other = solve_from(x)
            if other and set(sides.tests.failed(other.x)) < missed:
                root = other
    return root

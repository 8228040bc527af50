"""How the unknowns of some equations follow their other inputs: the implicit function theorem."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import casadi as ca
import numpy as np

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import jacobian_entries
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.structure import Part

_DENSE = 99
"""Up to this many unknowns a dense inverse runs in one thread, and spares the import of SciPy."""


def between(plan: Plan, drivers: Iterable[int], wanted: Iterable[int]) -> Part:
    """The equations of `plan` through which the fixed slots `drivers` reach the slots `wanted`."""
    rows, moving, needed = plan.graph.rows, set(drivers), set(wanted)
    reached, kept = [], []
    for block in plan.structure.blocks:
        if any(not moving.isdisjoint(rows[i].inputs) for i in block.rows):
            moving.update(block.slots)
            reached.append(block)
    for block in reversed(reached):
        if not needed.isdisjoint(block.slots):
            needed.update(slot for i in block.rows for slot in rows[i].inputs)
            kept.append(block)
    kept.reverse()
    return Part([i for b in kept for i in b.rows], [s for b in kept for s in b.slots])


class Tangent:
    """The slopes of a square part by its unknowns and by the slots `drivers`, compiled."""

    def __init__(self, graph: Graph, part: Part, drivers: Sequence[int]) -> None:
        self.slots, self.drivers = (np.array(s, dtype=np.intp) for s in (part.slots, drivers))
        rows = [graph.rows[i] for i in part.rows]
        self.rows, self.columns, slopes = jacobian_entries(rows, [*part.slots, *drivers])
        self.starts = np.searchsorted(self.columns, np.arange(len(rows) + 1)).astype(np.int32)
        outputs = [row.size for row in rows] + slopes
        self._lowering, self.outputs = graph.lowering(), ca.vertcat(ca.SX(0, 1), *outputs)

    @cached_property
    def kernel(self) -> Kernel:
        """The sizes of the rows, then their slopes."""
        return Kernel(self._lowering, self.outputs)

    @staticmethod
    def of(graph: Graph, part: Part, drivers: Sequence[int]) -> Tangent:
        """The tangent of `part`, compiled on first use."""
        key = Tangent, *part.rows, None, *part.slots, None, *drivers
        if key not in graph.memo:
            graph.memo[key] = Tangent(graph, part, drivers)
        return graph.memo[key]


class Linearised:
    """A tangent at one point. Raises `LinAlgError` where it is singular or not finite."""

    def __init__(self, tangent: Tangent, values: Array, length: int) -> None:
        """`values` are the tangent's outputs, and `length` is the number of slots."""
        self.tangent, self._length = tangent, length
        count, own = len(tangent.slots), tangent.starts[-1]
        self._sizes = values[:count] + 1e-300
        slopes = values[count:] / self._sizes[tangent.rows]
        if not np.isfinite(slopes[:own]).all():
            raise np.linalg.LinAlgError
        self._driven = tangent.rows[own:], tangent.columns[own:] - count, slopes[own:]
        self._solve: Callable[[Array, str], Array]
        if count <= _DENSE:
            matrix = np.zeros((count, count))
            matrix[tangent.rows[:own], tangent.columns[:own]] = slopes[:own]
            inverse = np.linalg.inv(matrix)
            self._solve = lambda sides, trans: (inverse.T if trans == "T" else inverse) @ sides
            return
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        try:
            entries = slopes[:own], tangent.rows[:own], tangent.starts
            self._solve = splu(csc_array(entries, (count, count))).solve
        except RuntimeError:
            raise np.linalg.LinAlgError from None

    def forward(self, moves: Array) -> Array:
        """The change of every slot, for each column of changes of the drivers."""
        rows, columns, slopes = self._driven
        sides = np.zeros((len(self._sizes), moves.shape[1]))
        moved = moves[columns]
        np.subtract.at(sides, rows, np.where(moved != 0, slopes[:, None], 0) * moved)
        changes = np.zeros((self._length, moves.shape[1]))
        changes[self.tangent.slots], changes[self.tangent.drivers] = self._solve(sides, "N"), moves
        return changes

    def reverse(self, gradient: Array) -> tuple[Array, Array]:
        """For a function with this gradient by slot: its total slopes, and the rows' multipliers."""
        rows, columns, slopes = self._driven
        drivers, multipliers = self.tangent.drivers, -self._solve(gradient[self.tangent.slots], "T")
        shares = np.where(multipliers[rows] != 0, slopes, 0) * multipliers[rows]
        total = gradient[drivers] + np.bincount(columns, shares, len(drivers))
        return total, multipliers / self._sizes

"""Which of some values can be fixed together, judged by the equations' slopes at a solved point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stodola.numerics.arrays import Array
from stodola.numerics.linear import LinearSolver
from stodola.solvers.compiling.block import Block
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.slots import Slots
from stodola.solvers.compiling.structure import Part
from stodola.solvers.compiling.tangent import Linearised, Tangent, between

_TEMPERATURE_STEP = 100.0
"""A change of a temperature, in K, that counts as much as doubling a flow or a pressure."""


def scales(slots: Slots, x: Array, listed: Sequence[int]) -> Array:
    """What counts as a large change of each of the slots `listed`."""
    sizes, typical = np.abs(x[listed]), slots.typical[listed]
    thermal = [slots.measures[slot].dimension.unit == "K" for slot in listed]
    return np.where(thermal, _TEMPERATURE_STEP, np.where(sizes > 1e-6 * typical, sizes, typical))


class Freedom:
    """The ways in which some candidates can still move together, with the equations met.

    Each candidate has a row of an orthonormal basis of those ways. Fixing one takes its direction
    out of all rows, so a row's length says how independent it is of those fixed so far.
    """

    def __init__(self, candidates: Sequence[int], basis: Array) -> None:
        self._row = {slot: k for k, slot in enumerate(candidates)}
        self._basis = np.pad(basis, ((0, 1), (0, 0)))  # zeros, for every slot that is no candidate
        self.left = basis.shape[1]
        """How many more must be fixed."""

    @staticmethod
    def of(graph: Graph, part: Part, x: Array, candidates: Sequence[int]) -> Freedom | None:
        """That of an under-determined `part` at `x`. None if fixing all candidates would leave some.

        Random combinations of the candidates make the sparse Jacobian square. Its inverse then
        maps those combinations to the null space.
        """
        undefined = {
            i for i in part.rows if (s := graph.rows[i].defines) is not None and np.isnan(x[s])
        }
        slots = [slot for slot in part.slots if not np.isnan(x[slot])]
        rows = [i for i in part.rows if i not in undefined]
        count, left = len(slots), len(slots) - len(rows)
        if not left:
            return Freedom([], np.zeros((0, 0)))
        if left > len(candidates):
            return None
        block, sizes = Block.of(graph, Part(rows, slots)), scales(graph.slots, x, slots)
        slopes = np.nan_to_num(block(x).slopes, posinf=0, neginf=0) * sizes[block.columns]
        weights = np.ones(count)
        weights[: len(rows)] = np.bincount(block.rows, np.abs(slopes), len(rows)) + 1e-300
        own = np.searchsorted(slots, candidates)
        mixes = np.random.default_rng(0).normal(size=left * len(own))
        places = np.concatenate([block.rows, np.repeat(np.arange(len(rows), count), len(own))])
        columns = np.concatenate([block.columns, np.tile(own, left)])
        order = np.lexsort((places, columns))
        solver = LinearSolver(places[order].astype(np.int32), columns[order], count)
        inverse = solver.inverse(np.concatenate([slopes, mixes])[order], weights)
        ways = np.array([inverse(np.eye(1, count, k)[0]) for k in range(len(rows), count)]).T
        if not np.abs(ways).max() < 1e10:
            return None
        return Freedom(candidates, np.linalg.qr(ways[own])[0])

    def independence(self, slots: Sequence[int]) -> Array:
        """For each slot, from 0 if the fixed ones determine it to 1 if it moves on its own."""
        return np.linalg.norm(self._basis[[self._row.get(slot, -1) for slot in slots]], axis=1)

    def leverage(self, slot: int, others: Sequence[int]) -> float:
        """How many times as far as `slot` one of the `others` must move, in order to move it."""
        own, *rows = (self._basis[self._row.get(s, -1)] for s in (slot, *others))
        return max((abs(row @ own) for row in rows), default=0.0) / (own @ own + 1e-300)

    def keep(self, slots: Sequence[int], least: float) -> list[int]:
        """Fixes the most independent of `slots`, again and again, while one is above `least`."""
        kept: list[int] = []
        while self.left and len(slots) and (lengths := self.independence(slots)).max() > least:
            best = int(np.argmax(lengths >= (1 - 1e-6) * lengths.max()))
            direction = self._basis[self._row[slots[best]]] / lengths[best]
            self._basis = self._basis - np.outer(self._basis @ direction, direction)
            self.left -= 1
            kept.append(slots[best])
        return kept


def influences(plan: Plan, x: Array, result: int, drivers: Sequence[int]) -> dict[int, float]:
    """How strongly each fixed slot of `drivers` moves `result`; empty where that is undefined."""
    tangent = Tangent.of(plan.graph, between(plan, drivers, [result]), drivers)
    try:
        slopes = Linearised(tangent, tangent.kernel(x), len(x)).reverse(
            np.eye(1, len(x), result)[0]
        )
    except np.linalg.LinAlgError:
        return {}
    strengths = np.nan_to_num(np.abs(slopes[0]) * scales(plan.graph.slots, x, drivers))
    return dict(zip(drivers, strengths.tolist(), strict=True))

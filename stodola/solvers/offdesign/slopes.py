"""What the equations' slopes at the design tell: which values are independent, and what moves them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from stodola.numerics.arrays import Array
from stodola.numerics.linear import LinearSolver
from stodola.solvers.compiling.block import Block
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.structure import Part
from stodola.solvers.compiling.tangent import Linearised, Tangent, between

FIRM_TIE = 0.1
"""The least elasticity by which one value sets another. A resistance gives its flow 0.5 or more."""
_TEMPERATURE_STEP = 100.0
"""A change of a temperature, in K, that counts as much as doubling a flow or a pressure."""


def scales(graph: Graph, x: Array) -> Array:
    """What counts as a large change of each slot."""
    typical, measures = graph.slots.typical, graph.slots.measures
    sizes = np.where(np.abs(x) > 1e-6 * typical, np.abs(x), typical)
    thermal = graph.once(scales, lambda: np.array([m.dimension.unit == "K" for m in measures]))
    return np.where(thermal, _TEMPERATURE_STEP, sizes)


def elasticities(plan: Plan, x: Array, result: int) -> dict[int, float]:
    """The relative change of `result` for that of each fixed slot, the strongest first."""
    drivers, sizes = sorted(plan.fixed), scales(plan.graph, x)
    tangent = Tangent.of(plan.graph, between(plan, drivers, [result]), drivers)
    try:
        with np.errstate(all="ignore"):
            linearised = Linearised(tangent, tangent.kernel(x), len(x))
            slopes, _ = linearised.reverse(np.eye(1, len(x), result)[0])
    except np.linalg.LinAlgError:
        return {}
    relative = np.nan_to_num(slopes * sizes[drivers] / sizes[result])
    return {drivers[k]: float(relative[k]) for k in np.argsort(-np.abs(relative), kind="stable")}


class NullSpace:
    """The ways in which some candidates can still move together, with the equations met.

    Each candidate has a row of an orthonormal basis of those ways. Fixing one takes its direction
    out of all rows, so a row's length says how independent it is of those fixed so far.
    """

    def __init__(self, candidates: Sequence[int], ways: Array) -> None:
        """`ways` has a row for each candidate, and its columns span the null space."""
        self._row = {slot: k for k, slot in enumerate(candidates)}
        self._basis = np.linalg.qr(ways)[0]

    @staticmethod
    def of(graph: Graph, part: Part, x: Array, sizes: Array, offered: set[int]) -> NullSpace:
        """Of an under-determined `part`. Raises `LinAlgError` if fixing all `offered` is too little."""
        undefined = {slot for slot in part.slots if np.isnan(x[slot])}
        slots = [slot for slot in part.slots if slot not in undefined]
        rows = [i for i in part.rows if graph.rows[i].defines not in undefined]
        candidates = [slot for slot in slots if slot in offered]
        count, missing = len(slots), len(slots) - len(rows)
        if not 0 < missing <= len(candidates):
            raise np.linalg.LinAlgError
        block = Block.of(graph, Part(rows, slots))
        slopes = np.nan_to_num(block(x).slopes, posinf=0, neginf=0) * sizes[slots][block.columns]
        weights = np.ones(count)
        weights[: len(rows)] = np.bincount(block.rows, np.abs(slopes), len(rows)) + 1e-300
        # Random combinations of the candidates, as further rows, make the sparse Jacobian square.
        # Its inverse maps those rows to the null space.
        own = np.searchsorted(slots, candidates)
        mixes = np.random.default_rng(0).normal(size=missing * len(own))
        places = np.concatenate([block.rows, np.repeat(np.arange(len(rows), count), len(own))])
        columns = np.concatenate([block.columns, np.tile(own, missing)])
        order = np.lexsort((places, columns))
        solver = LinearSolver(places[order].astype(np.int32), columns[order], count)
        inverse = solver.inverse(np.concatenate([slopes, mixes])[order], weights)
        ways = np.array([inverse(np.eye(1, count, k)[0]) for k in range(len(rows), count)]).T
        if not np.abs(ways).max() < 1e10:
            raise np.linalg.LinAlgError
        return NullSpace(candidates, ways[own])

    def fix(
        self, slots: Sequence[int], least: float, most: float = np.inf, levers: Iterable[int] = ()
    ) -> list[int]:
        """Fixes the most independent of `slots`, again and again, while one is above `least`.

        One that moves only if some of the `levers` move `most` times as far is passed over.
        """
        slots, fixed = [slot for slot in slots if slot in self._row], []
        lever_rows = [self._row[slot] for slot in levers if slot in self._row]
        while slots:
            lengths = np.linalg.norm(self._basis[[self._row[slot] for slot in slots]], axis=1)
            best = int(np.argmax(lengths >= (1 - 1e-6) * lengths.max()))  # the first among equals
            if lengths[best] <= least:
                break
            direction = self._basis[self._row[slot := slots.pop(best)]] / lengths[best]
            movement = self._basis @ direction
            if np.abs(movement[lever_rows]).max(initial=0) <= most * lengths[best]:
                self._basis -= np.outer(movement, direction)
                fixed.append(slot)
        return fixed

"""Whether a solved value breaks a bound or a limit only by the rounding of what it follows from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Block, Bounds
from stodola.solvers.compiling.causes import upstream
from stodola.solvers.compiling.conditions import Condition, Tests
from stodola.solvers.compiling.finishing import within
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.structure import Part, Structure

_NOISE = 1e-12
"""The relative error of an equation's terms. A fluid's flash leaves more than arithmetic does."""
_NEAR = 1e-3
"""The share of a variable's usual size beyond which no breach is put down to rounding."""


@dataclass
class Noise:
    """Carries the rounding of every equation through to the values that a plan solves for.

    A loss that is the difference of two powers is only as exact as they are, and so is whatever
    follows from it. Nothing is compiled unless a value lies close to the edge that it breaks.
    """

    graph: Graph
    structure: Structure
    _blocks: dict[tuple[int, ...], Block | None] = field(default_factory=dict)

    def beyond(self, x: Array, bounds: Bounds, slots: Sequence[int]) -> list[int]:
        """Those of `slots` that are undefined, or outside their bounds by more than rounding."""
        typical = self.graph.slots.typical
        with np.errstate(invalid="ignore"):
            inside = within(x, bounds, typical)
            excess = np.maximum(bounds.lower - x, x - bounds.upper)
        outside = [s for s in slots if not inside[s]]
        near = [s for s in outside if excess[s] < _NEAR * (abs(x[s]) + typical[s])]
        noise = self._of(near, x)
        return [s for s in outside if not excess[s] <= noise[s]]

    def broken(self, failed: list[Condition], x: Array) -> list[Condition]:
        """Those of the `failed` conditions that also fail with zero for each value that is noise.

        A limit allows for the rounding of its own terms, but a value that should be zero has none.
        """
        typical = self.graph.slots.typical
        used = {s for condition in failed if condition.is_limit for s in condition.slots}
        near = [s for s in sorted(used) if 0 < abs(x[s]) < _NEAR * typical[s]]
        if not near:
            return failed
        noise = self._of(near, x)
        if not (zeros := [s for s in near if abs(x[s]) <= noise[s]]):
            return failed
        cleaned = x.copy()
        cleaned[zeros] = 0
        tests = self.graph.once((Tests, *failed), lambda: Tests(self.graph.lowering(), failed))
        still = tests.failed(cleaned)
        return [c for c in failed if c in still or not c.is_limit]

    def _of(self, slots: list[int], x: Array) -> Array:
        """How far rounding may have moved `slots`, in a vector of all slots. A fixed one is exact."""
        noise = np.zeros(len(x))
        if slots and (block := self._behind(slots)):
            with np.errstate(all="ignore"):
                point = block(x)
                inverse = block.inverse(point)
                # The errors of one pattern of signs may happen to cancel.
                spreads = [np.abs(inverse(point.sizes * signs)) for signs in (block.probe, 1)]
            noise[block.slots] = _NOISE * np.nan_to_num(np.maximum(*spreads), posinf=0)
        return noise

    def _behind(self, slots: list[int]) -> Block | None:
        """All equations that `slots` follow from, as one block."""
        if (key := tuple(slots)) not in self._blocks:
            needed = set().union(*upstream(self.graph, self.structure, set(slots)))
            parts = [part for part in self.structure.blocks if needed.intersection(part.slots)]
            whole = Part([i for p in parts for i in p.rows], [s for p in parts for s in p.slots])
            self._blocks[key] = Block.of(self.graph, whole) if parts else None
        return self._blocks[key]

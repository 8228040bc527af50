"""Damped Newton iteration within bounds, on one block of equations."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from stodola.fluids.graph import SX
from stodola.fluids.splines import Array
from stodola.solvers.graph import Graph, Row
from stodola.solvers.kernel import Kernel
from stodola.solvers.linear import Inverse, LinearSolver
from stodola.solvers.structure import Part

TOLERANCE = 1e-9
"""The largest residual of an answer, relative to the size of the equation's terms."""

_SINGULAR = 1e11
"""An answer is refused if rounding in its equations, amplified this much, reaches the unknowns."""


class Bounds(NamedTuple):
    """The lower and upper bound of every slot."""

    lower: Array
    upper: Array


class Point(NamedTuple):
    """A block's equations, evaluated."""

    residuals: Array
    sizes: Array
    slopes: Array

    @property
    def error(self) -> float:
        """The worst relative residual; infinite if any is undefined."""
        error = float(np.abs(self.residuals / self.sizes).max(initial=0))
        return error if error == error else np.inf


def jacobian_entries(rows: list[Row], slots: list[int]) -> tuple[Array, Array, list[SX]]:
    """The row, the column and the expression of each slope by `slots`, column by column."""
    column = {slot: j for j, slot in enumerate(slots)}
    entries = sorted(
        (column[slot], i, slope)
        for i, row in enumerate(rows)
        for slot, slope in row.slopes.items()
        if slot in column
    )
    places = np.array([entry[:2] for entry in entries], np.int32).reshape(-1, 2)
    return places[:, 1].copy(), places[:, 0].copy(), [entry[2] for entry in entries]


class Block:
    """Some equations and as many unknowns, compiled with their Jacobian."""

    def __init__(self, graph: Graph, part: Part) -> None:
        self.part, self.count = part, len(part.rows)
        self.slots = np.array(part.slots, dtype=np.intp)
        self.typical = graph.slots.typical[self.slots]
        rows = [graph.rows[i] for i in part.rows]
        self.rows, self.columns, slopes = jacobian_entries(rows, part.slots)
        outputs = [row.residual for row in rows] + [row.size for row in rows] + slopes
        used = list({slot: None for row in rows for slot in row.inputs})
        self._kernel = Kernel(graph.lowering(), ca.vertcat(ca.SX(0, 1), *outputs), used)
        self._probe = np.cos(np.arange(1, self.count + 1) ** 2.0) + 0.1

    @staticmethod
    def of(graph: Graph, part: Part) -> Block:
        """The block for `part`, compiled on first use."""
        key = Block, *part.rows, None, *part.slots
        if key not in graph.memo:
            graph.memo[key] = Block(graph, part)
        return graph.memo[key]

    def __call__(self, x: Array) -> Point:
        """The equations at `x`."""
        values, n = self._kernel(x), self.count
        return Point(values[:n], values[n : 2 * n] + 1e-300, values[2 * n :])

    def scales(self, x: Array) -> Array:
        """What a change of each unknown is compared with."""
        return np.asarray(np.abs(x[self.slots]) + 1e-3 * self.typical)

    def matrix(self, point: Point) -> Array:
        """The Jacobian of the relative residuals, dense."""
        matrix = np.zeros((self.count, len(self.slots)))
        matrix[self.rows, self.columns] = point.slopes / point.sizes[self.rows]
        return matrix

    def inverse(self, point: Point) -> Inverse:
        """What applies the Jacobian's inverse to residuals."""
        if self.count == 1:
            slope = point.slopes.sum()
            return lambda residuals: residuals / (slope if abs(slope) < np.inf else np.nan)
        return self._linear.inverse(point.slopes, point.sizes)

    @cached_property
    def _linear(self) -> LinearSolver:
        return LinearSolver(self.rows, self.columns, self.count)

    def determined(self, x: Array, point: Point, inverse: Inverse) -> bool:
        """Whether the equations pin the unknowns down at `x`, beyond rounding."""
        spread = np.abs(inverse(point.sizes * self._probe)) / self.scales(x)
        return bool(spread.max() < _SINGULAR)


def newton(
    block: Block,
    x: Array,
    bounds: Bounds,
    *,
    iterations: int = 60,
    halvings: int = 12,
    tolerance: float = 1e-11,
    offset: Array | float = 0.0,
) -> bool:
    """Moves the block's unknowns in `x` to where its residuals equal `offset`; False on failure.

    A step is halved until it lowers the residuals or the next Newton step (Deuflhard's natural
    monotonicity test, which does not depend on how the equations are scaled).
    """
    if not block.count:
        return True
    slots = block.slots
    lower, upper = bounds.lower[slots], bounds.upper[slots]
    point = block(x)
    for _ in range(iterations):
        inverse = block.inverse(point)
        residuals = point.residuals - offset
        relative = residuals / point.sizes
        error = np.abs(relative).max()
        start, scales, step = x[slots], block.scales(x), -inverse(residuals)
        change = step / scales
        largest = np.abs(change).max()
        if not largest + error < np.inf:
            return False
        if largest <= max(tolerance, 1e-7) and error <= tolerance:
            x[slots] = np.minimum(np.maximum(start + step, lower), upper)
            return block.determined(x, point, inverse)
        for halving in range(halvings):
            share = 0.5**halving
            x[slots] = _within(start, share * step, lower, upper, scales)
            trial = block(x)
            missed = trial.residuals - offset
            if _norm(missed / point.sizes) < (1 - 1e-4 * share) * _norm(relative):
                break
            if _norm(inverse(missed) / scales) < (1 - share / 2) * _norm(change):
                break
        else:
            x[slots] = start
            at_noise = error <= TOLERANCE / 10 and largest <= 1e-5
            return bool(at_noise) and block.determined(x, point, inverse)
        point = trial
    return False


def _norm(vector: Array) -> float:
    return float(vector.dot(vector)) ** 0.5


def _within(start: Array, step: Array, lower: Array, upper: Array, scales: Array) -> Array:
    """The step's end, with an unknown that overshoots a bound stopped short of it."""
    end = start + step
    held = np.minimum(np.maximum(end, lower), upper)
    far = np.abs(end - held) > 1e-9 * scales
    return np.asarray(np.where(far, start + 0.9 * (held - start), held) if far.any() else held)

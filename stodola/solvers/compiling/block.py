"""Some equations and as many unknowns, compiled with their Jacobian."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from stodola.numerics.arrays import SX, Array
from stodola.numerics.linear import Inverse, LinearSolver
from stodola.solvers.compiling.batches import kernel_of
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.rows import Row
from stodola.solvers.compiling.structure import Part

TOLERANCE = 1e-9
"""The largest residual of an answer, relative to the size of the equation's terms."""

SINGULAR = 1e11
"""An answer is refused if rounding in its equations, amplified this much, reaches the unknowns."""

ROUNDING = 1e-15
"""The residual that rounding alone leaves, relative to the size of the equation's terms."""

_VISIBLE = 1e-8
"""A relative residual that is far above rounding, yet small enough for the equations to be linear."""


class Bounds(NamedTuple):
    """The lower and upper bound of every slot."""

    lower: Array
    upper: Array

    @staticmethod
    def none(count: int) -> Bounds:
        """The bounds that hold nothing back."""
        return Bounds(np.full(count, -np.inf), np.full(count, np.inf))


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


def jacobian_places(rows: list[Row], slots: list[int]) -> list[tuple[int, int]]:
    """The column and the row of each slope by `slots`, column by column."""
    column = {slot: j for j, slot in enumerate(slots)}
    return sorted([(column[s], i) for i, row in enumerate(rows) for s in row.sloped if s in column])


def jacobian_entries(rows: list[Row], slots: list[int]) -> tuple[Array, Array, list[SX]]:
    """The row, the column and the expression of each of those slopes."""
    places = jacobian_places(rows, slots)
    return *_split(places), [rows[i].slopes[slots[j]] for j, i in places]


def _split(places: list[tuple[int, int]]) -> tuple[Array, Array]:
    return np.array([i for _, i in places], np.int32), np.array([j for j, _ in places], np.int32)


class Block:
    """Some equations and as many unknowns, compiled with their Jacobian."""

    def __init__(self, graph: Graph, part: Part) -> None:
        self.part, self.count = part, len(part.rows)
        self.slots = np.array(part.slots, dtype=np.intp)
        self.typical = graph.slots.typical[self.slots]
        self.floors = 1e-3 * self.typical
        rows = [graph.rows[i] for i in part.rows]
        places = jacobian_places(rows, part.slots)
        self.rows, self.columns = _split(places)
        terms = [row.term(row.pattern.residual) for row in rows]
        terms += [row.term(row.pattern.size) for row in rows]
        terms += [rows[i].slope(part.slots[j]) for j, i in places]
        used = list({slot: None for row in rows for slot in row.inputs})
        self.kernel = kernel_of(graph.lowering(), terms, used)
        self.probe = np.cos(np.arange(1, self.count + 1) ** 2.0) + 0.1

    @staticmethod
    def of(graph: Graph, part: Part) -> Block:
        """The block for `part`, compiled on first use."""
        return graph.once((Block, *part.rows, None, *part.slots), lambda: Block(graph, part))

    def __call__(self, x: Array) -> Point:
        """The equations at `x`."""
        values, n = self.kernel(x), self.count
        return Point(values[:n], values[n : 2 * n] + 1e-300, values[2 * n :])

    def scales(self, x: Array) -> Array:
        """What a change of each unknown is compared with."""
        return np.asarray(np.abs(x[self.slots]) + self.floors)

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
        """Whether the equations pin the unknowns down at `x`, beyond rounding.

        Each unknown's response to rounding is compared with its own value, which needs no scale.
        That fails both for an unknown that is undetermined and for one that is simply zero. The
        two are told apart by a move that is large enough to show in the residuals.
        """
        response = inverse(point.sizes * self.probe)
        spread, values = np.abs(response), np.abs(x[self.slots])
        if (spread < SINGULAR * values).all():
            return True
        move = _VISIBLE * response
        reach = values + np.abs(move) + _VISIBLE * self.floors
        # Rows that depend on one another amplify the rounding of the moved terms just as much.
        terms = np.bincount(self.rows, np.abs(point.slopes * move[self.columns]), self.count)
        if not (np.abs(inverse(terms * self.probe)) < SINGULAR * reach).all():
            return False
        if (spread < SINGULAR * self.scales(x)).all():
            return True
        # An equation that cannot tell its unknown from a usual start would return that start.
        if not (ROUNDING * spread < self.typical).all():
            return False
        # Left are small differences of large terms, and slopes that are only noise or soon end.
        moved = x.copy()
        moved[self.slots] += move
        there = self(moved)
        missed = inverse(there.residuals - point.residuals) - move
        linear = np.abs(missed) < 1e-3 * reach
        return bool((linear & (np.abs(inverse(there.sizes * self.probe)) < SINGULAR * reach)).all())

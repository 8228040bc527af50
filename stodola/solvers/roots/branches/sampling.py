"""A chain followed from many values of its torn unknowns at once."""

from __future__ import annotations

import math
from itertools import islice, product
from typing import NamedTuple

import casadi as ca
import numpy as np

from stodola.numerics.arrays import Array, column
from stodola.numerics.linear import Inverse
from stodola.solvers.compiling.block import Block, Bounds
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.branches.kinds import Kinds
from stodola.solvers.roots.branches.poles import denominators
from stodola.solvers.roots.branches.tearing import Chain, Step

_MOST_ROUTES = 16
_ITERATIONS = 30


class Samples(NamedTuple):
    """Points of a chain, one to a row. What could not be reached is NaN."""

    routes: Array
    """Which combination of branches led here."""
    values: Array
    """The block's unknowns: the torn ones, then those of the steps."""
    residuals: Array
    sizes: Array
    divisors: Array
    """The denominators of the closing equations. Where one changes its sign there is a pole."""

    @property
    def errors(self) -> Array:
        """The worst relative residual of each point; infinite where undefined."""
        errors = np.abs(self.residuals / self.sizes).max(axis=1)
        return np.where(np.isnan(errors), np.inf, errors)

    def at(self, rows: Array) -> Samples:
        """Some of the points."""
        return Samples(*(field[rows] for field in self))

    def beside(self, others: Samples) -> Samples:
        """These points and the others."""
        return Samples(*map(np.concatenate, zip(self, others, strict=True)))


class Sampler:
    """Follows one chain, with all that lies outside its block as in `x`."""

    def __init__(self, graph: Graph, chain: Chain, x: Array, bounds: Bounds, sizes: Array) -> None:
        self._graph, self._chain, self._x = graph, chain, x
        self._bounds, self._sizes = bounds, sizes
        self.slots = [*chain.tears, *(step.slot for step in chain.steps)]
        kinds = Kinds.of(graph)
        self._positive = kinds.amounts | kinds.numbers
        self.floors = np.where(self._positive, 1e-3, 1)[chain.tears] * sizes[chain.tears]
        """The least scale of each tear. One that may pass through zero needs a larger one."""
        self._routes = _routes([len(step.formulas) if step.kernel else 1 for step in chain.steps])
        self.route_count = len(self._routes)

    def __call__(self, tears: Array, routes: Array) -> Samples:
        """The points at these values of the torn unknowns, each on its own route."""
        count = len(routes)
        columns = dict(zip(self._chain.tears, tears.T, strict=True))
        for step, branches in zip(self._chain.steps, self._routes[routes].T, strict=True):
            if step.kernel:
                values = step.kernel.each(self._x, columns, count)[np.arange(count), branches]
            else:
                values = self._iterated(step, columns, count)
            columns[step.slot] = values
        closing = [
            _closing(self._graph, i).each(self._x, columns, count) for i in self._chain.closing
        ]
        residuals, sizes = (np.column_stack([c[:, k] for c in closing]) for k in (0, 1))
        values = np.column_stack([columns[slot] for slot in self.slots])
        return Samples(routes, values, residuals, sizes, np.hstack([c[:, 2:] for c in closing]))

    def doubts(self, samples: Samples) -> Array:
        """For each point, how many unknowns are undefined, out of bounds or unduly negative."""
        values, slots = samples.values, self.slots
        inside = (values >= self._bounds.lower[slots]) & (values <= self._bounds.upper[slots])
        return np.asarray((~inside | ((values < 0) & self._positive[slots])).sum(axis=1))

    def corrections(self, samples: Samples) -> list[Inverse]:
        """For each point, what gives Newton's step in the tears from the closing residuals."""
        chain, x = self._chain, self._x.copy()
        rows = [*chain.closing, *(step.row for step in chain.steps)]
        block, zeros = Block.of(self._graph, Part(rows, self.slots)), np.zeros(len(chain.steps))

        def at(values: Array) -> Inverse:
            x[self.slots] = values
            inverse = block.inverse(block(x))
            return lambda closing: -inverse(np.concatenate([closing, zeros]))[: len(chain.tears)]

        return [at(values) for values in samples.values]

    def _iterated(self, step: Step, columns: dict[int, Array], count: int) -> Array:
        """A root of an implicit step, by Newton's method with steps of limited length."""
        graph, slot, size = self._graph, step.slot, self._sizes[step.slot]
        if (key := (Sampler, step)) not in graph.memo:
            row = graph.rows[step.row]
            graph.memo[key] = Kernel(graph.lowering(), ca.vertcat(row.residual, row.slopes[slot]))
        values, last, found = np.full(count, size), np.zeros(count), np.full(count, math.nan)
        for _ in range(_ITERATIONS):
            residuals, slopes = graph.memo[key].each(self._x, columns | {slot: values}, count).T
            change = -residuals / slopes
            settled = np.abs(change) <= 1e-9 * np.abs(values)
            found[settled] = (values + change)[settled]
            reach = 4 * (np.abs(values) + size)
            change = np.clip(change, -0.8 * values if self._positive[slot] else -reach, reach)
            undefined = np.isnan(change)
            last = np.where(undefined, last / 2, change)
            values = np.where(undefined, values - last, values + change)
            values[settled | (last == 0)] = math.nan
            if np.isnan(values).all():
                break
        return found


def _routes(branches: list[int]) -> Array:
    """Combinations of one branch for each step; of too many, those nearest to all first branches."""
    if math.prod(branches) <= _MOST_ROUTES:
        return np.array(list(product(*map(range, branches))), dtype=np.intp)
    steps = range(len(branches))
    single = ([b * (j == k) for j in steps] for k in steps for b in range(1, branches[k]))
    return np.array([[0] * len(branches), *islice(single, _MOST_ROUTES - 1)])


def _closing(graph: Graph, i: int) -> Kernel:
    """Gives a row's residual, its size and its denominators."""
    if (Samples, i) not in graph.memo:
        lowering, row = graph.lowering(), graph.rows[i]
        divisors = [value for value, _ in denominators(lowering, row)]
        exists = ca.logic_all(column(condition.holds for condition in row.conditions))
        outputs = [ca.if_else(exists, row.residual, math.nan), row.size + 1e-300, *divisors]
        graph.memo[Samples, i] = Kernel(lowering, column(outputs))
    return graph.memo[Samples, i]

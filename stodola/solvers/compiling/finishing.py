"""What follows a root: the results that no equation needs, and the test of everything."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from stodola.collector import uncollected
from stodola.numerics.arrays import SX, Array, column
from stodola.numerics.native.evaluator import Evaluator
from stodola.solvers.compiling.batches import kernel_of
from stodola.solvers.compiling.block import TOLERANCE, Block, Bounds
from stodola.solvers.compiling.conditions import Condition, Tests
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel, Runner
from stodola.solvers.compiling.patterns import Term
from stodola.solvers.compiling.rows import Row

Layer = dict[int, tuple[Row, Term]]
"""Slots that need only earlier layers, each with its row and its value."""


def layers_of(graph: Graph, tail: Mapping[int, int], readouts: Collection[int]) -> list[Layer]:
    """The rows of a `tail` in layers. A readout is NaN where its state does not exist."""
    depths: dict[int, int] = {}
    layers: dict[int, Layer] = defaultdict(dict)
    for i, slot in tail.items():
        row = graph.rows[i]
        value = (
            row.pattern.readout if i in readouts and row.pattern.conditions else row.pattern.value
        )
        depths[slot] = 1 + max([depths.get(s, 0) for s in row.inputs])
        layers[depths[slot]][slot] = row, row.term(value)
    return list(layers.values())


def within(x: Any, bounds: Bounds, typical: Array) -> Any:
    """Whether each value is finite and, but for rounding, inside its bounds; also in a graph."""
    slack = 1e-10 * ((np.abs(x) if isinstance(x, np.ndarray) else ca.fabs(x)) + typical)
    return (x - bounds.lower >= -slack) * (bounds.upper - x >= -slack) * (slack < math.inf)


class Outcome(NamedTuple):
    """Whether the core's equations hold, the conditions that fail, and the slots beyond bounds."""

    solved: bool
    failed: list[Condition]
    beyond: list[int]


@dataclass
class Finish(ABC):
    """Fills in the layers of a vector of all slots, and tests it."""

    graph: Graph
    core: Block
    layers: list[Layer]
    conditions: Sequence[Condition]
    asleep: list[int]
    """The slots that are left undefined."""
    optional: list[int]
    """Those that may turn out so."""

    @abstractmethod
    def __call__(self, x: Array, bounds: Bounds) -> Outcome:
        """The outcome at `x`."""

    @cached_property
    def _excused(self) -> Array:
        return np.isin(np.arange(len(self.graph.slots)), [*self.asleep, *self.optional])

    def _beyond(self, x: Any, bounds: Bounds) -> Any:
        undefined = ((x < math.inf) * (x > -math.inf)) == 0
        return (within(x, bounds, self.graph.slots.typical) + undefined * self._excused) == 0


class Together(Finish):
    """One function for all, in which the layers and the tests share their flashes."""

    def __call__(self, x: Array, bounds: Bounds) -> Outcome:
        """The outcome at `x`."""
        evaluator = self._evaluator
        (here, lower, upper), (after, failed, beyond, counts) = evaluator.inputs, evaluator.outputs
        here[:], lower[:], upper[:] = x, bounds.lower, bounds.upper
        evaluator.run()
        x[:] = after
        met, failures, breaches = counts.tolist()
        return Outcome(
            met == 1,
            [self.conditions[i] for i in failed.nonzero()[0].tolist()] if failures else [],
            beyond.nonzero()[0].tolist() if breaches else [],
        )

    @cached_property
    @uncollected()
    def _evaluator(self) -> Evaluator:
        kernel, tail = self._kernel()
        x, lower, upper = (
            ca.MX.sym(name, len(self.graph.slots)) for name in ("x", "lower", "upper")
        )
        found = kernel.function(x[kernel.slots.tolist()] if len(kernel.slots) else ca.MX(0, 1))
        values, met, tests = ca.vertsplit(found, [0, len(tail), len(tail) + 1, found.numel()])
        after = ca.MX(x)
        after[tail + self.asleep] = ca.vertcat(values, ca.DM.nan(len(self.asleep)))
        failed, beyond = tests != 1, self._beyond(after, Bounds(lower, upper))
        outputs = after, failed, beyond, ca.vertcat(met, ca.sum1(failed), ca.sum1(beyond))
        function = ca.Function("finish", [x, lower, upper], list(map(ca.densify, outputs)))
        return Evaluator(function)

    def _kernel(self) -> tuple[Kernel, list[int]]:
        """Gives the layers, whether the core's equations hold, and each test. With the layers' slots."""
        graph, lowering, conditions = self.graph, self.graph.lowering(), self.conditions
        values: dict[int, SX] = {}

        def filled(parts: list[SX], inputs: Iterable[int]) -> SX:
            # Not `substitute_inplace`, which corrupts graphs that call other functions.
            if not (used := list({slot: None for slot in inputs if slot in values})):
                return column(parts)
            known = ca.vertcat(*(values[slot] for slot in used))
            return ca.substitute(column(parts), lowering.column(used), known)

        for layer in self.layers:
            inputs = (slot for row, _ in layer.values() for slot in row.inputs)
            found = ca.vertsplit(filled([value for _, value in layer.values()], inputs))
            values.update(zip(layer, found, strict=True))
        rows = [graph.rows[i] for i in self.core.part.rows]
        residuals = ca.vertcat(0, *(row.residual for row in rows))
        sizes = ca.vertcat(1, *(row.size for row in rows))
        met = ca.logic_all(ca.SX((ca.fabs(residuals) <= TOLERANCE * sizes) * (sizes < math.inf)))
        tests = filled([c.holds for c in conditions], (s for c in conditions for s in c.slots))
        outputs = ca.vertcat(*values.values(), met, tests)
        if graph.system.spans:  # each substitution has copied the integrations that it uses
            outputs = ca.cse(outputs)
        return Kernel(lowering, outputs), list(values)


class InTurn(Finish):
    """A kernel for each layer, since patterns cannot be substituted in one another."""

    def __call__(self, x: Array, bounds: Bounds) -> Outcome:
        """The outcome at `x`."""
        steps, tests = self._kernels
        for slots, kernel in steps:
            x[slots] = kernel(x)
        residuals, sizes, _ = self.core(x)
        met = (np.abs(residuals) <= TOLERANCE * sizes) & (sizes < math.inf)
        failed, x[self.asleep] = tests.failed(x), np.nan
        return Outcome(bool(met.all()), failed, self._beyond(x, bounds).nonzero()[0].tolist())

    @cached_property
    @uncollected()
    def _kernels(self) -> tuple[list[tuple[Array, Runner]], Tests]:
        lowering = self.graph.lowering()
        steps = [
            (np.array(list(layer), np.intp), kernel_of(lowering, [v for _, v in layer.values()]))
            for layer in self.layers
        ]
        return steps, Tests(lowering, self.conditions)

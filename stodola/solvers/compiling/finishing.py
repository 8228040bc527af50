"""What follows a root: the results that no equation needs, and the test of everything."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import casadi as ca
import numpy as np

from stodola.numerics.arrays import SX, Array, column
from stodola.solvers.compiling.batches import kernel_of
from stodola.solvers.compiling.block import TOLERANCE, Block
from stodola.solvers.compiling.conditions import Condition, Tests
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel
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


class Together:
    """One kernel for all, in which the layers and the tests share their flashes."""

    def __init__(
        self, graph: Graph, core: Block, layers: list[Layer], conditions: Sequence[Condition]
    ) -> None:
        lowering, self._conditions = graph.lowering(), conditions
        values: dict[int, SX] = {}

        def filled(parts: list[SX], inputs: Iterable[int]) -> SX:
            # Not `substitute_inplace`, which corrupts graphs that call other functions.
            if not (used := list({slot: None for slot in inputs if slot in values})):
                return column(parts)
            known = ca.vertcat(*(values[slot] for slot in used))
            return ca.substitute(column(parts), lowering.column(used), known)

        for layer in layers:
            inputs = (slot for row, _ in layer.values() for slot in row.inputs)
            found = ca.vertsplit(filled([value for _, value in layer.values()], inputs))
            values.update(zip(layer, found, strict=True))
        rows = [graph.rows[i] for i in core.part.rows]
        residuals = ca.vertcat(0, *(row.residual for row in rows))
        sizes = ca.vertcat(1, *(row.size for row in rows))
        met = ca.logic_all(ca.SX((ca.fabs(residuals) <= TOLERANCE * sizes) * (sizes < math.inf)))
        tests = filled([c.holds for c in conditions], (s for c in conditions for s in c.slots))
        outputs = ca.vertcat(*values.values(), met, tests)
        if graph.system.spans:  # each substitution has copied the integrations that it uses
            outputs = ca.cse(outputs)
        self._kernel, self._slots = Kernel(lowering, outputs), np.array(list(values), np.intp)

    def __call__(self, x: Array) -> tuple[bool, list[Condition]]:
        """Fills in the layers. Returns whether the core's equations hold, and the failed conditions."""
        outputs, count = self._kernel(x), len(self._slots)
        x[self._slots] = outputs[:count]
        failed = (outputs[count + 1 :] != 1).nonzero()[0].tolist()
        return outputs.item(count) == 1, [self._conditions[i] for i in failed]


class InTurn:
    """A kernel for each layer, since patterns cannot be substituted in one another."""

    def __init__(
        self, graph: Graph, core: Block, layers: list[Layer], conditions: Sequence[Condition]
    ) -> None:
        lowering = graph.lowering()
        self._core, self._tests = core, Tests(lowering, conditions)
        self._steps = [
            (np.array(list(layer), np.intp), kernel_of(lowering, [v for _, v in layer.values()]))
            for layer in layers
        ]

    def __call__(self, x: Array) -> tuple[bool, list[Condition]]:
        """As for `Together`."""
        for slots, kernel in self._steps:
            x[slots] = kernel(x)
        residuals, sizes, _ = self._core(x)
        met = (np.abs(residuals) <= TOLERANCE * sizes) & (sizes < math.inf)
        return bool(met.all()), self._tests.failed(x)

"""A compiled function of some slots, called without CasADi's Python overhead."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from stodola.numerics.arrays import SX, Array, as_sx
from stodola.numerics.native.evaluator import Evaluator
from stodola.solvers.compiling.lowering import Lowering

_BATCH = 32


class Runner:
    """Hands some slots to a function of one column."""

    def __init__(self, evaluator: Evaluator, slots: list[int]) -> None:
        self.slots, self.evaluator = np.array(slots, dtype=np.intp), evaluator
        self.function = evaluator.function
        (self._input,), (self._output,) = evaluator.inputs, evaluator.outputs

    def at(self, slots: list[int]) -> "Runner":
        """The same function of other slots."""
        return Runner(self.evaluator, slots)

    def __call__(self, x: Array) -> Array:
        """The outputs, as a new array."""
        x.take(self.slots, out=self._input)
        self.evaluator.run()
        return self._output.copy()

    def each(self, x: Array, columns: Mapping[int, Array], count: int) -> Array:
        """The outputs at `count` points, one to a row: `x`, but for the slots that `columns` vary.

        A point that has an undefined input is not evaluated.
        """
        inputs = np.tile(x[self.slots], (count, 1))
        for k, slot in enumerate(self.slots.tolist()):
            if slot in columns:
                inputs[:, k] = columns[slot]
        outputs = np.full((count, len(self._output)), np.nan)
        defined = np.flatnonzero(np.isfinite(inputs).all(axis=1))
        whole = len(defined) - len(defined) % _BATCH
        for rows in defined[:whole].reshape(-1, _BATCH):
            given, results, run, *_ = self._batch
            given[:] = inputs[rows]
            run()
            outputs[rows] = results
        for row in defined[whole:].tolist():
            self._input[:] = inputs[row]
            self.evaluator.run()
            outputs[row] = self._output
        return outputs

    @cached_property
    def _batch(self) -> tuple[Any, ...]:
        """The arrays and the trigger of a mapped function, and what must stay alive for them."""
        function = self.function.map(_BATCH)
        given, results = np.zeros((_BATCH, len(self._input))), np.zeros((_BATCH, len(self._output)))
        buffer, run = function.buffer()
        buffer.set_arg(0, given.ravel().data)
        buffer.set_res(0, results.ravel().data)
        return given, results, run, buffer, function


class Kernel(Runner):
    """Evaluates a column of expressions at a vector of all slots."""

    def __init__(self, lowering: Lowering, outputs: SX, slots: list[int] | None = None) -> None:
        outputs = as_sx(outputs)
        outputs = outputs if outputs.is_dense() else ca.densify(outputs)
        slots = lowering.inputs(outputs) if slots is None else slots
        function = ca.Function("kernel", [lowering.column(slots)], [outputs])
        super().__init__(Evaluator(function), slots)

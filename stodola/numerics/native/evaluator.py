"""A CasADi function called on arrays of its own, which turns native when it has done enough work."""

import math
from collections.abc import Callable
from functools import cached_property
from time import perf_counter
from typing import Any

import casadi as ca
import numpy as np

_LOOK, _BUILD = 0.04, 0.15
"""The seconds of interpreting after which the cache is searched, and a compiler is started."""
_CALLS = 100
"""Fewer calls than this belong to a single solve."""
_USUAL = 10_000
"""Those times suit this many instructions, which compile in a second or two. More must work longer."""
_LARGEST, _LARGEST_PART = 250_000, 60_000
"""The instructions that would keep a compiler busy for minutes, and in one function take gigabytes."""


class Evaluator:
    """Write to `inputs`, call `run`, and read `outputs`. It spares CasADi's Python overhead."""

    def __init__(self, function: ca.Function) -> None:
        self.function = function
        self.inputs = [np.zeros(function.nnz_in(k)) for k in range(function.n_in())]
        self.outputs = [np.zeros(function.nnz_out(k)) for k in range(function.n_out())]
        self._evaluate = self._bound(function)
        self.run: Callable[[], None] = self._timed
        self._spent, self._calls, self._due = 0.0, 0, _LOOK
        self._library: Any = None

    def _bound(self, function: ca.Function) -> Callable[[], None]:
        self._buffer, evaluate = function.buffer()
        self._running = function
        for k, array in enumerate(self.inputs):
            self._buffer.set_arg(k, array.data)
        for k, array in enumerate(self.outputs):
            self._buffer.set_res(k, array.data)
        return evaluate

    def _timed(self) -> None:
        began = perf_counter()
        self._evaluate()
        self._spent += perf_counter() - began
        self._calls += 1
        if self._spent > self._due and self._calls > _CALLS:
            self._due = self._spent + _LOOK / 4
            self._review()

    @cached_property
    def _bulk(self) -> float:
        """The effort of compiling, over the usual one; infinite if it is too much."""
        parts = (self.function, *self.function.find_functions())
        sizes = [f.n_instructions() for f in parts if f.is_a("SXFunction") or f.is_a("MXFunction")]
        apt = sum(sizes) < _LARGEST and max(sizes) < _LARGEST_PART
        return max(1, sum(sizes) / _USUAL) if apt else math.inf

    def _review(self) -> None:
        """Turns to the library if there is one, and otherwise asks for it once that will pay."""
        from stodola.numerics.native.library import Library

        if self._library is None and self._bulk < math.inf:
            if self._spent < _LOOK * self._bulk:
                return
            self._library = Library.of(self.function)
        if self._library is not None and (native := self._library.load()):
            self._evaluate = self._bound(native)
        elif self._library is not None and not self._library.hopeless:
            if self._spent > _BUILD * self._bulk:
                self._library.request()
            return
        self.run, self._library = self._evaluate, None

"""Runs CoolProp in a process of its own, where the user's settings cannot reach it.

Its reference states, its fluids and its configuration belong to a whole process, and the
configuration is also read from the environment. Only where no such process can be started is
it read in this one.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from stodola import interpreter, locks
from stodola.errors import InputError, StodolaError
from stodola.fluids.cache import Cache
from stodola.fluids.coolprop import server
from stodola.messages import Code, warn
from stodola.numerics.arrays import Array

_P = ParamSpec("_P")
_R = TypeVar("_R")
_SETTINGS = ("COOLPROP_", "PXFLASH_")
_DEATH = (OSError, EOFError, pickle.UnpicklingError)
"""What the pipes raise when the child has ended."""
_NOT_ISOLATED = Code(
    "coolprop-not-isolated",
    "No Python could be started for CoolProp, as in a frozen program. It is read in the program's "
    "own process, where its settings and reference states count.",
)


class Refusal(InputError):
    """CoolProp cannot do what was asked. The message is its own."""


class _Process:
    """It starts with the first question, and again if it has died."""

    def __init__(self) -> None:
        self._child: Any = None
        self._isolated = True

    def ask(self, name: str, arguments: tuple[Any, ...]) -> tuple[Any, str | None]:
        with locks.COOLPROP:
            try:
                return self._answer(name, arguments)
            except _DEATH:  # a second death is the question's fault
                return self._answer(name, arguments)

    def _answer(self, name: str, arguments: tuple[Any, ...]) -> tuple[Any, str | None]:
        if self._child and self._child.poll() is not None:
            self.stop()
        # A first start may fail only because the child was killed as it loaded.
        if self._isolated and not (self._child or self._start() or self._start()):
            text = (
                "No Python that can import CoolProp could be started, so it is read in this "
                "process. Leave its settings, fluids and reference states as they are, since "
                "changes may reach the results. New fluids are not cached."
            )
            warn(_NOT_ISOLATED.message(text), stacklevel=1)
            self._isolated = Cache.storing = False
        return self._exchange(name, arguments) if self._isolated else server.answer(name, arguments)

    def _start(self) -> bool:
        """Whether a child could be started that has CoolProp."""
        environment = {k: v for k, v in os.environ.items() if not k.upper().startswith(_SETTINGS)}
        pipe = subprocess.PIPE
        with contextlib.suppress(*_DEATH):
            self._child = interpreter.start(server, [], environment, stdin=pipe, stdout=pipe)
            _, refusal = self._exchange(server.load.__name__, ())
            if refusal is None:
                return True
        self.stop()
        return False

    def _exchange(self, name: str, arguments: tuple[Any, ...]) -> tuple[Any, str | None]:
        try:
            pickle.dump((name, arguments), self._child.stdin)
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except BaseException:  # a late answer would be taken for that of the next question
            self.stop()
            raise

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            with contextlib.suppress(OSError), child:
                child.kill()


_processes: dict[int, _Process] = {}
"""By the id of the process that owns it: a forked worker must not share its parent's."""


def _own() -> _Process:
    return _processes.setdefault(os.getpid(), _Process())


atexit.register(lambda: _own().stop())


def ask(function: Callable[_P, _R], *arguments: _P.args, **none: _P.kwargs) -> _R:
    """The result of a function of `server`."""
    try:
        result, refusal = _own().ask(function.__name__, arguments)
    except _DEATH as error:
        raise StodolaError(
            f"CoolProp's process ended twice while it prepared a fluid ({error!r}). Check that "
            "there is memory to spare, and that CoolProp itself can evaluate this fluid."
        ) from error
    if refusal is not None:
        raise Refusal(refusal)
    return result


def states(
    fluid: server.Fluid, inputs: str, first: Any, second: Any, outputs: str, one_phase: bool = False
) -> Array:
    """A row for each of CoolProp's `outputs`, at the states that two arrays give; NaN if none."""
    pairs = np.column_stack(np.broadcast_arrays(first, second)).astype(float).tolist()
    rows = ask(server.states, fluid, inputs, pairs, outputs.split(), one_phase)
    return np.array(rows).reshape(len(pairs), len(outputs.split())).T

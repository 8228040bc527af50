"""Ctrl-C and SIGTERM during a sweep: the work stops, and what is finished is kept."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

_USUAL = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
_MOST_ON_WINDOWS = 61
"""Python refuses a larger pool there."""


class Stop:
    """A signal handler. A first Ctrl-C is only noted; any other signal also breaks off `run`."""

    def __init__(self) -> None:
        self.number = 0
        """The first signal that came."""
        self.broke = False
        self._breakable = False

    def __call__(self, number: int, _: Any = None) -> None:
        """Takes a signal."""
        urgent = self.number or number != signal.SIGINT
        self.number = self.number or number
        if urgent and self._breakable:
            self.broke = True
            raise KeyboardInterrupt

    def run(self, work: Callable[[], None]) -> None:
        """Does `work` until it ends or is broken off."""
        try:
            try:
                self._breakable = True
                work()
            finally:
                self._breakable = False
        except (KeyboardInterrupt, Exception) as error:  # CasADi turns it into other errors
            self._breakable = False
            if not (self.broke or isinstance(error, KeyboardInterrupt)):
                raise
            self.number = self.number or signal.SIGINT


@contextmanager
def noting(*numbers: signal.Signals) -> Iterator[Stop]:
    """Hands those of the signals that the program does not handle itself to one `Stop`."""
    main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in _USUAL if main}
    stop = next((handler for handler in handlers.values() if isinstance(handler, Stop)), Stop())
    ours = [number for number in numbers if main and handlers[number] == _USUAL[number]]
    for number in ours:
        signal.signal(number, stop)
    try:
        yield stop
    finally:
        for number in ours:
            signal.signal(number, handlers[number])


@contextmanager
def workers(count: int, stop: Stop) -> Iterator[Executor | None]:
    """A pool of processes, if more than one is asked for. None of them outlives it."""
    if count == 1:
        yield None
        return
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    before = set(multiprocessing.active_children())
    pool, finished = ProcessPoolExecutor(count, initializer=_obey_parent), False
    try:
        yield pool
        finished = not stop.number
    finally:
        for process in () if finished else set(multiprocessing.active_children()) - before:
            process.kill()
        pool.shutdown(wait=finished, cancel_futures=True)


def _obey_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends if that is killed."""
    for number in _USUAL:
        signal.signal(number, signal.SIG_IGN if number == signal.SIGINT else signal.SIG_DFL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

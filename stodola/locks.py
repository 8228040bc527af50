"""The package's locks, and what keeps a forked process from waiting for them for ever.

A fork copies only the thread that calls it, so nobody releases a lock that another thread held.
A fork therefore waits a little for the other threads, and the child frees what they still hold.
"""

import os
import sys
import threading
import time
from contextlib import suppress
from functools import cached_property
from traceback import walk_stack
from types import FrameType

GRAPHS = threading.RLock()
"""Compiled graphs share their buffers, so one thread uses them at a time."""
COOLPROP = threading.RLock()
"""CoolProp answers one question at a time."""
_LOCKS = (GRAPHS, COOLPROP)
"""In the order in which a thread may take them."""

_LOCK_PATIENCE = 2
"""The seconds that a fork waits for a lock. Most solves end sooner, but one may take minutes."""
_IMPORT_PATIENCE = 30
"""The seconds that it waits for an import, which the child could neither finish nor repeat."""


def _before_fork() -> None:
    for lock in _LOCKS:
        lock.acquire(timeout=_LOCK_PATIENCE)
    end = time.monotonic() + _IMPORT_PATIENCE
    while _another_thread_imports() and time.monotonic() < end:
        time.sleep(0.01)


def _another_thread_imports() -> bool:
    frames = sys._current_frames()  # noqa: SLF001
    del frames[threading.get_ident()]
    return any(map(_imports_for_us, frames.values()))


def _imports_for_us(innermost: FrameType) -> bool:
    """Whether a thread is within an import that this package began, as it does on first use."""
    importing = False
    for frame, _ in walk_stack(innermost):
        importing |= frame.f_code.co_filename == "<frozen importlib._bootstrap>"
        if importing and _is_ours(frame.f_globals.get("__name__")):
            return True
    return False


def _is_ours(module: object) -> bool:
    return str(module).partition(".")[0] == __package__


def _in_parent() -> None:
    for lock in _LOCKS:
        with suppress(RuntimeError):  # the fork did not get it
            lock.release()


def _in_child() -> None:
    for lock in _LOCKS:
        try:
            lock.release()
        except RuntimeError:  # its owner is not in this process
            lock._at_fork_reinit()  # type: ignore[attr-defined]  # noqa: SLF001
    if sys.version_info < (3, 12):
        _free_cached_properties()


def _free_cached_properties() -> None:
    """Before Python 3.12, each `cached_property` has a lock that all instances share."""
    modules = [module for name, module in sys.modules.items() if module and _is_ours(name)]
    classes = {kind for m in modules for kind in vars(m).values() if isinstance(kind, type)}
    for kind in classes:
        for member in vars(kind).values():
            if isinstance(member, cached_property):
                member.lock = threading.RLock()  # type: ignore[attr-defined]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)

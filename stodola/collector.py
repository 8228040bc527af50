"""Python's search for garbage cycles, held off while graphs are built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_LIBRARY = 20_000
"""More new objects than this show that something was loaded, and not merely looked up."""


@contextmanager
def uncollected() -> Iterator[None]:
    """For work that keeps nearly all that it makes, which the collector would scan many times."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@contextmanager
def loading() -> Iterator[None]:
    """For a library's import. All that it makes lasts, so that is filed as old without a scan."""
    with uncollected():
        yield
        if gc.get_count()[0] > _LIBRARY and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()

"""What the lower layers show without importing the reports: objects in Jupyter, and progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pkgutil import resolve_name
from time import monotonic

_showing = ContextVar("showing a bar", default=False)


class Displayed:
    """An object that notebooks show as HTML. The renderer is loaded when a notebook asks."""

    def _repr_html_(self) -> str:
        return resolve_name("stodola.reports.tables:notebook")(self)


def _can_show() -> bool:
    """Whether standard error is a terminal on which no other bar or process draws."""
    if _showing.get() or not (sys.stderr and sys.stderr.isatty()):
        return False
    from multiprocessing import parent_process

    return parent_process() is None


@contextmanager
def progress(words: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """A bar on standard error, if that is a terminal. With no `total` it only shows life.

    Two bars would overwrite each other, so there is none within another, or in a worker.
    """
    if not _can_show():
        yield lambda count: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    # No refresh thread: a process pool may fork while it holds a lock.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task, drawn = bar.add_task(escape(words), total=total), 0.0

        def advance(count: int) -> None:
            nonlocal drawn
            bar.advance(task, count)
            if monotonic() > drawn + 0.1:
                drawn = monotonic()
                bar.refresh()

        token = _showing.set(True)
        try:
            yield advance
        finally:
            _showing.reset(token)

"""The command group, and the exit statuses."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from stodola.cases.text import sparing_inputs
from stodola.cli import browsing, exergy, reporting, solving, studying
from stodola.cli.common import status
from stodola.errors import StodolaError

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000


@contextmanager
def _accounts() -> Iterator[None]:
    """Prints what became of each table on standard error, clear of any JSON or CSV."""
    logger, handler = logging.getLogger("stodola"), logging.StreamHandler(sys.stderr)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


class _Commands(click.Group):
    """Turns every error into a message and an exit status."""

    def main(self, *arguments: Any, **settings: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
        # Most objects are modules and graphs that last to the end, so looking for garbage among
        # them is done rarely, and not at all on the way out.
        atexit.register(gc.freeze)
        thresholds = gc.get_threshold()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        try:
            return super().main(*arguments, **settings)
        finally:
            gc.set_threshold(*thresholds)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings(), sparing_inputs(), _accounts():
                warnings.showwarning = lambda text, *_, **__: click.echo(
                    f"Warning: {text}", err=True
                )
                return super().invoke(ctx)
        except StodolaError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(status(error))
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(128 + signal.SIGINT)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("STODOLA_DEBUG"):
                raise
            fault = f"{type(error).__name__}: {error}"
            click.echo(
                f"Error: a fault in Stodola ({fault}). STODOLA_DEBUG=1 shows where.", err=True
            )
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="stodola")
def main() -> None:
    """Design and off-design of turbomachines and thermal plants.

    Exit status: 0 solved, 1 no solution, 2 bad or ill-posed input, 130 interrupted.
    """


for _command in (
    solving.solve,
    solving.check,
    reporting.report,
    exergy.exergy,
    studying.sweep,
    studying.sensitivities,
    studying.uncertainty,
    studying.reconcile,
    browsing.examples,
    browsing.describe,
    browsing.equations,
):
    main.add_command(_command)

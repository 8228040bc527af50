"""The command group, and the exit statuses."""

import io
import os
import sys
import warnings
from typing import Any

import click

from stodola.cli import browsing, reporting, solving, studying
from stodola.cli.common import status
from stodola.errors import StodolaError


class _Commands(click.Group):
    """Turns every error into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda text, *_, **__: click.echo(
                    f"Warning: {text}", err=True
                )
                return super().invoke(ctx)
        except StodolaError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(status(error))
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

    Exit status: 0 solved, 1 no solution, 2 bad or ill-posed input.
    """


for _command in (
    solving.solve,
    solving.check,
    reporting.report,
    studying.sweep,
    studying.sensitivities,
    studying.uncertainty,
    studying.reconcile,
    browsing.examples,
    browsing.describe,
    browsing.equations,
):
    main.add_command(_command)

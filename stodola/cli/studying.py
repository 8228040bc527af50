"""`stodola sweep`, `sensitivities`, `uncertainty` and `reconcile`."""

from __future__ import annotations

import signal
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stodola.cli.common import Flags, assignments, choices, flagged, show
from stodola.cli.varying import varied
from stodola.errors import InputError, NoSolutionError

if TYPE_CHECKING:
    from stodola.solvers.problem import Problem
    from stodola.studies.columns import Frame

_MOST_ROWS = 60

_results = click.option(
    "--result", "results", multiple=True, metavar="NAME", help="A result to list, in place of all."
)
_deviations = click.option(
    "--deviation",
    "deviations",
    multiple=True,
    metavar="NAME=VALUE",
    help='A standard deviation: "T=0.5 K" or "m=2 %".',
)
_table = click.option(
    "--table", metavar="FILE", help="A CSV or xlsx table with a point in each row."
)


def _study(command: Callable[..., Any]) -> click.Command:
    """A command with the flags that all studies share."""
    for decorate in (
        click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table."),
        click.option(
            "--output", metavar="FILE", help="Write the table as .csv or .xlsx; - prints CSV."
        ),
        choices,
    ):
        command = decorate(command)
    return click.command()(command)


def _prepared(
    study: str,
    case: str,
    fix: Flags,
    free: Flags,
    off_design: bool,
    output: str | None,
    as_json: bool,
    table: str | None = None,
) -> tuple[Problem, dict[str, Any]]:
    """The study's problem with the flags applied, and what the case says about the study."""
    from stodola.cases.case import read_case
    from stodola.cases.tables import checked_destination
    from stodola.cases.text import note_input

    if output == "-" and as_json:
        raise InputError("--json and --output - both print: drop one of them.")
    loaded = read_case(case)
    if own := loaded.section.table(study).get("table", str):
        note_input(loaded.folder / own)
    if table:
        note_input(Path(table))
    if output not in (None, "-"):
        checked_destination(str(output))
    problem, settings = loaded.study(study, off_design)
    return flagged(problem, fix, free), settings


def _deliver(frame: Frame, output: str | None, as_json: bool, **record: Any) -> None:
    from stodola.cases.tables import csv_text, write_table
    from stodola.reports.results import frame_json, frame_table

    if output == "-":
        click.echo(csv_text(frame), nl=False)
    elif output is not None:
        write_table(frame, output)
        click.echo(f"Wrote {len(frame)} rows to {output}.", err=True)
    if as_json:
        click.echo(frame_json({"rows": frame} | record))
    elif output is None:
        show(frame_table(frame))


def _points(
    problem: Problem, flag: str, given: dict[str, Any], table: str | None, settings: dict[str, Any]
) -> Any:
    """The values of the flags, of the table, or else of the case."""
    from stodola.cases.tables import table_for
    from stodola.solvers.internal import spec_of
    from stodola.studies.columns import variable_in

    if given and table:
        raise InputError(f"Give either {flag} or --table, not both.")
    if not given and (path := table or settings.get("table")):
        slots = spec_of(problem).slots
        return table_for(path, cache(lambda text: variable_in(text, slots) is not None))
    if not (values := given or settings.get("vary") or settings.get("readings")):
        raise InputError(f"Give {flag} or --table, or describe the study in the case file.")
    return values


def _given_deviations(flags: Flags, settings: dict[str, Any]) -> dict[str, Any]:
    if not (deviations := settings.get("deviations", {}) | assignments("--deviation", flags)):
        raise InputError(
            'Give standard deviations, as in --deviation "m=2 %", or in the case file.'
        )
    return dict(deviations)


@_study
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=VALUES",
    help='One side of the grid: "p=1 bar:5 bar:9" (from, to, count) or "p=1 bar; 3 bar".',
)
@_table
@_results
@click.option(
    "--workers", type=click.IntRange(1, 1024), default=1, help="How many processes solve."
)
def sweep(vary: Flags, table: str | None, results: Flags, workers: int, **common: Any) -> None:
    """Solve or optimise a case over a grid or a table of inputs.

    A point that fails keeps its row and its reason, and makes the exit status 1. Ctrl-C and
    SIGTERM keep the rows solved so far.
    """
    from stodola.cases.tables import check_fits
    from stodola.studies import batches, interrupts, sweeps

    problem, settings = _prepared("sweep", table=table, **common)
    grid = {name: varied(name, text) for name, text in assignments("--vary", vary).items()}
    inputs = _points(problem, "--vary", grid, table, settings)
    fits = partial(check_fits, common["output"] or "-")
    with interrupts.noting(signal.SIGINT, signal.SIGTERM) as stop:
        with interrupts.workers(workers, stop) as pool:
            frame, outcome = sweeps.swept(
                problem, inputs, results or settings.get("results"), pool, fits
            )
        details = {
            "warning_details": [[one.record() for one in row] for row in outcome.warnings],
            "error_details": [error.record() if error else None for error in outcome.errors],
        }
        _deliver(frame, common["output"], common["as_json"], **details)
        errors = frame["error"][frame["error"] != ""]
        if (errors == batches.INTERRUPTED).any():
            raise SystemExit(128 + (stop.number or signal.SIGINT))
    if len(errors):
        place = f", in row {errors.index[0]}" * (frame.index.name == "row")
        raise NoSolutionError(
            f"{len(errors)} of {len(frame)} points failed. The first{place}: {errors.iloc[0]}"
        )


@_study
@_results
@click.option(
    "--by",
    multiple=True,
    metavar="NAME",
    help='A fixed value, in place of all. Off design, also design.NAME or "design.*".',
)
def sensitivities(results: Flags, by: Flags, **common: Any) -> None:
    """Show the derivatives of results by fixed values, the largest first."""
    from stodola.reports.results import warning_records
    from stodola.studies import sensitivity

    problem, settings = _prepared("sensitivities", **common)
    by = by or settings.get("by", ())
    solution = _solved(problem)
    frame = sensitivity.sensitivities(solution, results or settings.get("results"), by or None)
    if not by:
        frame = frame[frame["derivative"] != 0]
    _deliver(frame, common["output"], common["as_json"], **warning_records(solution.warnings))


@_study
@_deviations
@_results
def uncertainty(deviations: Flags, results: Flags, **common: Any) -> None:
    """Propagate the standard deviations of fixed values to the results."""
    from stodola.reports.results import warning_records
    from stodola.studies import sensitivity

    problem, settings = _prepared("uncertainty", **common)
    given = _given_deviations(deviations, settings)
    solution = _solved(problem)
    frame = sensitivity.uncertainty(solution, given, results or settings.get("results"))
    _deliver(frame, common["output"], common["as_json"], **warning_records(solution.warnings))


def _solved(problem: Problem) -> Any:
    solution = problem.solve()
    for warning in solution.warnings:
        click.echo(f"Warning: {warning}", err=True)
    return solution


@_study
@click.option(
    "--reading", "readings", multiple=True, metavar="NAME=VALUE", help="A measured value."
)
@_table
@_deviations
@click.option("--varying", multiple=True, metavar="NAME", help="An unmeasured input of each point.")
@click.option("--confidence", type=float, help="Of the intervals.  [default: 0.95]")
def reconcile(
    readings: Flags,
    table: str | None,
    deviations: Flags,
    varying: Flags,
    confidence: float | None,
    **common: Any,
) -> None:
    """Fit the state and the freed parameters to redundant readings, and flag bad sensors.

    --output writes the readings with their reconciled values.
    """
    from stodola.reports.results import frame_table, warning_records
    from stodola.studies import reconciliation

    problem, settings = _prepared("reconcile", table=table, **common)
    found = reconciliation.reconcile(
        problem,
        _points(problem, "--reading", assignments("--reading", readings), table, settings),
        _given_deviations(deviations, settings),
        varying=varying or settings.get("varying", ()),
        confidence=settings.get("confidence", 0.95) if confidence is None else confidence,
    )
    output, as_json = common["output"], common["as_json"]
    if output or as_json or len(found.readings) <= _MOST_ROWS:
        keys = "parameters", "flagged", "undetermined", "chi_square", "redundancy"
        record = {key: getattr(found, key) for key in keys} | warning_records(found.warnings)
        _deliver(found.readings, output, as_json, **record)
    if as_json:
        return
    if len(found.parameters) and output != "-":
        click.echo()
        show(frame_table(found.parameters))
    for line in (
        f"\n{reconciliation.goodness(found)}",
        *(f"Warning: {text}" for text in found.warnings),
    ):
        click.echo(line, err=output == "-")

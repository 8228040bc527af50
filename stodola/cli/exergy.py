"""`stodola exergy`."""

from __future__ import annotations

import click

from stodola.cli.common import Flags, assignments, choices, flagged, show
from stodola.errors import InputError, quoted, suggestion


@click.command()
@choices
@click.option("--point", metavar="NAME", help="One of the case's points, in place of the design.")
@click.option(
    "--ambient",
    multiple=True,
    metavar="NAME=VALUE",
    help='The surroundings: "T=15 degC", "p=1 bar".  [default: the model\'s, or 25 degC and 1 atm]',
)
@click.option(
    "--heat-at",
    multiple=True,
    metavar="PART=VALUE",
    help='The temperature of a source or sink of heat that is not modelled: "boiler=1500 K".',
)
@click.option(
    "--useful",
    multiple=True,
    metavar="NAME",
    help="A product among what leaves.  [default: power, or else the largest]",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
def exergy(
    case: str,
    fix: Flags,
    free: Flags,
    off_design: bool,
    point: str | None,
    ambient: Flags,
    heat_at: Flags,
    useful: Flags,
    as_json: bool,
) -> None:
    """Show where the exergy of a plant goes: at its boundary, in each part and in each stream."""
    from stodola.cases.case import read_case
    from stodola.reports.results import frame_json, frame_table, warning_records
    from stodola.studies.exergy import balance

    around = assignments("--ambient", ambient)
    for name in around.keys() - {"T", "p"}:
        raise InputError(f'--ambient takes T and p, as in "T=15 degC", not {quoted(name)}.')
    loaded = read_case(case)
    if point is not None and point not in loaded.points:
        raise InputError(
            f"The case has no point {quoted(point)}.{suggestion(point, loaded.points)}"
        )
    problem = loaded.problem if off_design else flagged(loaded.problem, fix, free)
    if point is not None or off_design:
        design = problem.solve()
        problem = design.off_design() if point is None else loaded.point(point, design)
    solution = (flagged(problem, fix, free) if off_design else problem).solve()
    found = balance.exergy(
        solution,
        around.get("T"),
        around.get("p"),
        heat_at=assignments("--heat-at", heat_at),
        useful=useful or None,
    )
    tables = {"boundary": found.boundary, "parts": found.parts, "streams": found.streams}
    warnings = [*solution.warnings, *found.warnings]
    if as_json:
        record = {
            "T_ambient [degC]": found.T_ambient.magnitude,
            "p_ambient [bar]": found.p_ambient.magnitude,
            "efficiency": found.efficiency if found.efficiency == found.efficiency else None,
            "imbalance": found.imbalance,
        }
        click.echo(frame_json(record | warning_records(warnings) | tables))
        return
    click.echo(f"{problem.model.title}\n\n{balance.summary(found)}")
    for warning in warnings:
        click.echo(f"Warning: {warning}")
    for table in tables.values():
        click.echo()
        show(frame_table(table))

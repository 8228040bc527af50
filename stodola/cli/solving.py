"""`stodola solve` and `stodola check`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import click

from stodola.cli.common import Flags, choices, flagged, show, status
from stodola.errors import InputError, NoSolutionError, StodolaError

if TYPE_CHECKING:
    from stodola.cases.case import Case
    from stodola.solvers.problem import Problem, Solution


def solve_points(
    case: Case, fix: Flags, free: Flags, off_design: bool
) -> dict[str, Solution | StodolaError]:
    """The design, then the flags' point or else the case's own. A failed point keeps its error."""
    design = (case.problem if off_design else flagged(case.problem, fix, free)).solve()
    problems: dict[str, Callable[[], Problem]] = {
        n: partial(case.point, n, design) for n in case.points
    }
    if off_design:
        problems = {"off_design": flagged(design.off_design(), fix, free).fix}
    points: dict[str, Solution | StodolaError] = {"design": design}
    for name, problem in problems.items():
        try:
            points[name] = problem().solve()
        except StodolaError as error:
            points[name] = error
    return points


def root_points(
    case: Case, fix: Flags, free: Flags, off_design: bool
) -> dict[str, Solution | StodolaError]:
    """The roots of the design, or of the flags' off-design point, as numbered points."""
    problem = case.problem.solve().off_design() if off_design else case.problem
    return {f"root_{k}": root for k, root in enumerate(flagged(problem, fix, free).roots(), 1)}


def finish(points: dict[str, Solution | StodolaError]) -> None:
    """Reports the points that failed, and exits with their status."""
    errors = {name: point for name, point in points.items() if isinstance(point, StodolaError)}
    for name, error in errors.items():
        click.echo(f"Error at the point {name}: {error}", err=True)
    if errors:
        raise SystemExit(max(map(status, errors.values())))


def _notices(points: dict[str, Solution]) -> Iterator[str]:
    """The warnings, and what was optimised."""
    from stodola.solvers.internal import best_of
    from stodola.solvers.problem import Optimum

    for name, solution in points.items():
        yield from (f"Warning at the point {name}: {warning}" for warning in solution.warnings)
    for name, solution in points.items():
        for line in best_of(solution).summary() if isinstance(solution, Optimum) else ():
            yield line if name == "design" else f"At the point {name}: {line}"


def _show_values(points: dict[str, Solution], everything: bool) -> None:
    """Prints the table of single values, and then the arrays and the profiles of each point."""
    from stodola.reports.results import arrays_of, profile_tables, results_table, shown_names

    values = results_table(points, everything)
    if values.row_count:
        show(values)
    for name, tables in arrays_of(points, shown_names(points, everything)).items():
        if len(points) > 1:
            click.echo(f"\nArrays at the point {name}")
        for table in tables:
            click.echo("\n".join(["", *table.lines()]))
    for point, solution in points.items():
        for name, profiles in profile_tables(solution).items():
            where = f" at the point {point}" if len(points) > 1 else ""
            click.echo(f"\nAlong {name}{where}\n")
            show(profiles)


@click.command()
@choices
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@click.option("--all", "everything", is_flag=True, help="List the variables of every part too.")
@click.option("--streams", is_flag=True, help="List a plant's streams at each point too.")
@click.option("--roots", is_flag=True, help="List every solution found, in place of the points.")
@click.option(
    "--save", "path", metavar="FILE", help="Save the solved design as JSON, to rate later."
)
def solve(
    case: str,
    fix: Flags,
    free: Flags,
    off_design: bool,
    as_json: bool,
    everything: bool,
    streams: bool,
    roots: bool,
    path: str | None,
) -> None:
    """Solve a case's design and its off-design points.

    CASE is a case file, a saved design or the name of an example.
    """
    from stodola.cases.case import read_case
    from stodola.cases.saved import save
    from stodola.cases.text import checked_output
    from stodola.reports.results import held_and_moved, results_json
    from stodola.reports.streams import stream_table

    if roots and path is not None:
        raise InputError("--save needs one solution: choose it with a guess, and drop --roots.")
    try:
        loaded = read_case(case)
        if path is not None:
            checked_output(path)
        points = (root_points if roots else solve_points)(loaded, fix, free, off_design)
    except StodolaError as error:
        if as_json:
            click.echo(results_json({"design": error}))
        raise
    solved = {name: point for name, point in points.items() if not isinstance(point, StodolaError)}
    if as_json:
        click.echo(results_json(points))
    else:
        click.echo(f"{loaded.problem.model.title}\n")
        if notices := list(_notices(solved)):
            click.echo("\n".join([*notices, ""]))
        _show_values(solved, everything)
        click.echo("\n".join(["\n* fixed", *held_and_moved(solved)]))
        for name, solution in solved.items():
            if streams and (table := stream_table(solution)):
                click.echo(f"\nStreams at the point {name}\n")
                show(table)
    if path is not None:
        save(solved["design"], path)
    finish(points)


@click.command()
@choices
def check(case: str, fix: Flags, free: Flags, off_design: bool) -> None:
    """Show the solving order, or what to fix or free, and what gives way off design.

    No point is solved. The design is, if there are points: its slopes decide what gives way.
    """
    from stodola.cases.case import read_case

    loaded = read_case(case)
    problem = loaded.problem if off_design else flagged(loaded.problem, fix, free)
    order = problem.check()
    if off_design:
        click.echo(flagged(problem.solve().off_design(), fix, free).check())
        return
    click.echo(order)
    if not loaded.points:
        return
    try:
        design = problem.solve()
    except NoSolutionError as error:
        click.echo(f"The points cannot be checked, as the design has no solution. {error}")
        return
    for name in loaded.points:
        with loaded.section.table("points").at(name):
            summary = loaded.point(name, design).check().partition("\nSolving order:")[0]
            click.echo(f"Point {name}. " + summary.replace("\n", "\n  "))

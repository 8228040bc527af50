"""Solved points as HTML tables, for the report and for Jupyter."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from stodola.models import Model
from stodola.models.wiring import Wiring
from stodola.reports import notation
from stodola.reports.equations import Chapter, introduction
from stodola.reports.headline import Measures, figure, measures_of
from stodola.reports.markup import Html
from stodola.reports.results import arrays_of, grouped, held_and_moved, shown_names, with_design
from stodola.reports.streams import NUMERIC, stream_rows
from stodola.solvers.internal import best_of, spec_of
from stodola.solvers.problem import Optimum, Problem, Solution
from stodola.solvers.showing.arrays import StateTable, is_element
from stodola.solvers.showing.names import is_marked_fixed
from stodola.symbolic.symbols import family_of
from stodola.units.headers import split_header
from stodola.units.numbers import format_number

PAGE = Html()
GIVEN = PAGE.note("Given values are bold; the others are solved.")


def unit_cell(text: str) -> str:
    """A unit."""
    return PAGE.math(notation.unit(text)) if text else ""


def value_table(points: Mapping[str, Solution], names: Iterable[str], measures: Measures) -> str:
    """A row for each variable, and a column for each point."""
    variables = spec_of(next(iter(points.values()))).system.variables

    def cell(point: Solution, name: str) -> str:
        return _marked(figure(point, name, measures[name]), is_marked_fixed(spec_of(point), name))

    rows = [
        [
            PAGE.code(name).replace(".", ".<wbr>"),
            PAGE.text(variables[name].description),
            unit_cell(measures[name].unit.text),
            *(cell(point, name) for point in points.values()),
        ]
        for name in names
        if any(name in point for point in points.values())
    ]
    header = ["Variable", "Meaning", "Unit", *map(PAGE.text, points)]
    return PAGE.table(header, rows, range(3, len(header))) if rows else ""


def array_tables(points: Mapping[str, Solution], names: Sequence[str]) -> Iterator[str]:
    """The state tables of each point, and then the meanings of the arrays that have one."""
    for name, tables in arrays_of(points, names).items():
        if len(points) > 1:
            yield PAGE.paragraph(f"At the point {PAGE.text(name)}:")
        yield from map(_state_table, tables)
    variables = spec_of(next(iter(points.values()))).system.variables
    meanings = {(family_of(n), variables[n].description): None for n in names if is_element(n)}
    for family, meaning in meanings:
        if meaning:
            yield PAGE.note(f"{PAGE.code(family)}: {PAGE.text(meaning)}")


def _state_table(table: StateTable) -> str:
    header = [PAGE.code(table.corner), *(PAGE.code(column.title) for column in table.columns)]
    units = ["", *(unit_cell(column.unit) for column in table.columns)]
    if any(units):
        header = [
            f"{title}<br>{unit or '&nbsp;'}" for title, unit in zip(header, units, strict=True)
        ]
    rows = [
        [index, *(_marked(PAGE.text(cell.text), cell.fixed) for cell in cells)]
        for index, cells in table.rows()
    ]
    return PAGE.table(header, rows, range(len(header)))


def _marked(text: str, fixed: bool) -> str:
    return f"<b>{text}</b>" if fixed else text


def stream_table(solution: Solution) -> str:
    """The state of each stream."""
    header, rows = stream_rows(solution)
    titles = []
    for text in header:
        name, unit = split_header(text)
        brackets = f"<br>{unit_cell(unit)}" if unit else ""
        titles.append(
            name.capitalize() if name[1:] else PAGE.math(notation.symbol(name)) + brackets
        )
    cells = [
        [PAGE.text(cell).replace(".", ".<wbr>" if k < 3 else ".") for k, cell in enumerate(row)]
        for row in rows
    ]
    return PAGE.table(titles, cells, NUMERIC)


def remarks(solution: Solution) -> list[str]:
    """What was optimised."""
    lines = best_of(solution).summary() if isinstance(solution, Optimum) else []
    return [PAGE.paragraph(PAGE.text(line)) for line in lines]


def notebook(subject: Model | Problem | Solution) -> str:
    """What Jupyter shows: a model's equations, a problem's fixed values, a solution's values."""
    if isinstance(subject, Model):
        whole = Chapter(subject, PAGE).blocks(4, parts=())
        title, blocks = subject.title, [*introduction(subject, PAGE), *whole]
    elif isinstance(subject, Problem):
        slots = spec_of(subject).slots
        rows = [
            [
                PAGE.code(name),
                PAGE.text(slots.variables[name].description),
                unit_cell(slots.find(name)[1].unit.text),
                format_number(value.magnitude),
            ]
            for name, value in subject.fixed.items()
        ]
        title = f"{subject.model.title}: {'design' if subject.design is None else 'off design'}"
        blocks = [PAGE.table(["Variable", "Meaning", "Unit", "Fixed at"], rows, [3])]
    else:
        title, points = subject.problem.model.title, with_design(subject)
        blocks = [PAGE.paragraph(f"<b>Warning:</b> {PAGE.text(w)}") for w in subject.warnings]
        names = [name for group in grouped(points) for name in group]
        blocks += [*remarks(subject), value_table(points, names, measures_of(points))]
        blocks += [*array_tables(points, shown_names(points)), GIVEN]
        blocks += [PAGE.note(PAGE.text(line)) for line in held_and_moved(points)]
        if Wiring(subject.problem.model).wired:
            blocks.append(f"<details><summary>Streams</summary>{stream_table(subject)}</details>")
    # The classes keep Jupyter's own typesetting away from a dollar sign in a user's text.
    body = PAGE.document([PAGE.heading(3, PAGE.text(title)), *blocks])
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

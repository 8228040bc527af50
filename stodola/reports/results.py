"""Solved points side by side, as a table or as JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from stodola.cases.document import FORMAT
from stodola.cases.saved import amount, values_of
from stodola.errors import StodolaError, message_of
from stodola.messages import Message
from stodola.reports.headline import figure, is_constant, main_results, measures_of, once
from stodola.solvers.changes import Changes, described
from stodola.solvers.internal import answer_of, best_of, plain, spec_of
from stodola.solvers.problem import Optimum, Solution
from stodola.solvers.showing.arrays import StateTable, is_element, state_tables
from stodola.solvers.showing.names import is_marked_fixed, listed_names
from stodola.solvers.traces import sampled
from stodola.studies.columns import Frame
from stodola.symbolic.profiles import Local
from stodola.symbolic.span_laws import SpanLaws
from stodola.units import headers
from stodola.units.numbers import format_number

Points = Mapping[str, Solution | StodolaError]
_PROFILE_ROWS = 11


def plain_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int] = ()
) -> Table:
    """A terminal table whose cells are never read as markup. Only a `meaning` may wrap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    # Numbers are aligned here, since rich would drop the spaces that stand in for a star.
    widths = [
        max(map(len, column)) if k in numeric else 0
        for k, column in enumerate(zip(header, *rows, strict=True))
    ]
    for title, width in zip(header, widths, strict=True):
        table.add_column(Text(title.rjust(width)), no_wrap=title != "meaning", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, map(str.rjust, row, widths)))
    return table


def with_design(solution: Solution) -> dict[str, Solution]:
    """A solution by name. One that is off design comes after its design."""
    design = solution.problem.design
    return {"design": solution} if design is None else {"design": design, "off design": solution}


def shown_names(points: Mapping[str, Solution], everything: bool = False) -> list[str]:
    """The main variables and those that the user has named at any point, or else `everything`."""
    specs = [spec_of(point) for point in points.values()]
    if everything:
        return list(specs[0].slots.variables)
    return once(points, (name for spec in specs for name in listed_names(spec)))


def grouped(points: Mapping[str, Solution], everything: bool = False) -> list[list[str]]:
    """The main results; the other variables; and those that are given, alike at every point.

    Arrays are left to `arrays_of`.
    """
    main = main_results(points)
    names = [n for n in shown_names(points, everything) if n not in main and not is_element(n)]
    given = [name for name in names if is_constant(points, name)]
    return [main, [name for name in names if name not in given], given]


def arrays_of(points: Mapping[str, Solution], names: Sequence[str]) -> dict[str, list[StateTable]]:
    """For each point, the tables of those `names` that have an index. Empty if none has."""
    if not any(map(is_element, names)):
        return {}
    measures = measures_of(points)
    return {key: state_tables(answer_of(point), names, measures) for key, point in points.items()}


def results_table(points: Mapping[str, Solution], everything: bool = False) -> Table:
    """One column for each point. A star marks what was fixed."""
    variables = spec_of(next(iter(points.values()))).system.variables
    measures = measures_of(points)
    header = ["variable", *(f"{name}  " for name in points), "unit", "meaning"]
    main, others, constant = grouped(points, everything)

    def cell(point: Solution, name: str) -> str:
        star = " *" if is_marked_fixed(spec_of(point), name) else "  "
        return figure(point, name, measures[name]) + star

    rows: list[list[str]] = []
    for names in (main, others, constant):
        if rows and names:
            rows.append([""] * len(header))
        for name in names:
            first, *later = (cell(point, name) for point in points.values())
            if names is constant:
                later = ["same  "] * len(later)
            if any(name in point for point in points.values()):
                unit, meaning = measures[name].unit.text, variables[name].description
                rows.append([name, first, *later, unit, meaning])
    return plain_table(header, rows, numeric=range(1, len(points) + 1))


def _typed_spans(point: Solution) -> list[SpanLaws]:
    """Those that a case states under [spans]."""
    spans = spec_of(point).system.spans.values()
    return [span for span in spans if span.coordinate.typed and span.members]


def _profile(point: Solution, member: Local, even_points: int | None = None) -> list[float]:
    """The values of a coordinate or a profile, in the unit shown."""
    values = sampled(spec_of(point).graph, answer_of(point).x, member, even_points)
    return list(map(float, member.measure.shown(values)))


def profile_tables(point: Solution) -> dict[str, Table]:
    """For each span of a case, its profiles in even steps from its start to its end."""
    tables = {}
    for span in _typed_spans(point):
        members = span.members.values()
        titles = [headers.header(member.name, member.measure.unit.text) for member in members]
        columns = [map(format_number, _profile(point, m, _PROFILE_ROWS)) for m in members]
        rows = list(zip(*columns, strict=True))
        tables[span.name] = plain_table(titles, rows, numeric=range(len(titles)))
    return tables


def _traces(point: Solution) -> dict[str, Any]:
    """The profiles of a case's spans, at all their points."""
    traces = {
        name: {"values": _profile(point, member), "unit": member.measure.unit.text}
        for span in _typed_spans(point)
        for name, member in span.members.items()
    }
    return {"traces": traces} if traces else {}


def _optimum(point: Solution) -> dict[str, Any]:
    if not isinstance(point, Optimum):
        return {}
    best = best_of(point)
    objective = best.goal.objective
    record = {
        "minimise" if best.goal.sign > 0 else "maximise": objective.text,
        "objective": amount(best.objective, objective.measure),
        "decisions": list(point.decisions),
        "active": {text: amount(*price) for text, price in best.prices.items()},
    }
    return {"optimum": record}


def _changes(point: Solution) -> Changes:
    answer = answer_of(plain(point))
    return Changes.of(answer.spec, answer)


def _extras(point: Solution) -> dict[str, Any]:
    rated = _changes(point)._asdict() if point.problem.design is not None else {}
    return rated | _optimum(point) | _traces(point)


def held_and_moved(points: Mapping[str, Solution]) -> list[str]:
    """Lines that say what each off-design point has held, and what has moved."""
    return described({name: _changes(point) for name, point in points.items()})


def warning_records(warnings: Sequence[Message]) -> dict[str, Any]:
    """The entries of a JSON object for warnings: as text, and with their codes and variables."""
    return {
        "warnings": list(warnings),
        "warning_details": [warning.record() for warning in warnings],
    }


def _point_record(point: Solution | StodolaError) -> dict[str, Any]:
    if isinstance(point, Solution):
        return {"values": values_of(point), **warning_records(point.warnings), **_extras(point)}
    error = {"error": str(point), "error_details": message_of(point).record()}
    return {"values": {}, **warning_records([]), **error}


def results_json(points: Points) -> str:
    """Every value of every point. A point that failed has an `error` and no values."""
    records = {name: _point_record(point) for name, point in points.items()}
    return json.dumps({"format": FORMAT, "points": records}, indent=1)


def frame_table(frame: Frame) -> Table:
    """A DataFrame for the terminal, without the columns that are empty."""
    from stodola.cases.tables import plain_rows

    header, *rows = plain_rows(frame)
    kept = [k for k in range(len(header)) if not rows or any(r[k] not in ("", None) for r in rows)]
    numeric = [i for i, k in enumerate(kept) if any(type(r[k]) in (int, float) for r in rows)]
    return plain_table(
        [header[k] for k in kept], [[_cell(row[k]) for k in kept] for row in rows], numeric
    )


def _cell(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return format_number(value) if isinstance(value, float) else _short(str(value))


def _short(text: str) -> str:
    return text if len(text) <= 100 else text[:97] + "..."


def frame_json(record: Mapping[str, Any]) -> str:
    """A study's results. Each DataFrame is a list of rows, by header, with null for gaps."""
    from stodola.cases.tables import plain_rows

    def listed(value: Any) -> Any:
        if not hasattr(value, "columns"):
            return str(value)
        header, *rows = plain_rows(value)
        return [dict(zip(header, row, strict=True)) for row in rows]

    return json.dumps({"format": FORMAT, **record}, indent=1, default=listed)

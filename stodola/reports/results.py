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
from stodola.reports.headline import figure, is_constant, main_results, once
from stodola.solvers.changes import Changes, described
from stodola.solvers.internal import answer_of, best_of, plain, spec_of
from stodola.solvers.problem import Optimum, Solution
from stodola.studies.columns import Frame
from stodola.units.numbers import format_number

Points = Mapping[str, Solution | StodolaError]


def plain_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int] = ()
) -> Table:
    """A terminal table whose cells are never read as markup. Only a `meaning` may wrap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for i, title in enumerate(header):
        justify = "right" if i in numeric else "left"
        table.add_column(Text(title), justify=justify, no_wrap=title != "meaning", overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def with_design(solution: Solution) -> dict[str, Solution]:
    """A solution by name. One that is off design comes after its design."""
    design = solution.problem.design
    return {"design": solution} if design is None else {"design": design, "off design": solution}


def shown_names(solution: Solution, everything: bool = False) -> list[str]:
    """The main variables, or else `everything`."""
    spec = spec_of(solution)
    return list(spec.slots.variables) if everything else spec.shown()


def grouped(points: Mapping[str, Solution], everything: bool = False) -> list[list[str]]:
    """The main results; the other variables; and those that are given, alike at every point."""
    main, shown = main_results(points), shown_names(next(iter(points.values())), everything)
    names = [n for n in (shown if everything else once(points, shown)) if n not in main]
    given = [name for name in names if is_constant(points, name)]
    return [main, [name for name in names if name not in given], given]


def results_table(points: Mapping[str, Solution], everything: bool = False) -> Table:
    """One column for each point. A star marks what was fixed."""
    variables = spec_of(next(iter(points.values()))).system.variables
    rows: list[list[str]] = []
    header = ["variable", *(f"{name}  " for name in points), "unit", "meaning"]
    for k, names in enumerate(grouped(points, everything)):
        rows += [[""] * len(header)] if rows and names else []
        for name in names:
            cells = [
                figure(s, name) + (" *" if s.is_fixed(name) else "  ") for s in points.values()
            ]
            cells[1:] = ["same  "] * len(cells[1:]) if k == 2 else cells[1:]
            if any(name in point for point in points.values()):
                about = variables[name].measure.unit.text, variables[name].description
                rows.append([name, *cells, *about])
    return plain_table(header, rows, numeric=range(1, len(points) + 1))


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
    return rated | _optimum(point)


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

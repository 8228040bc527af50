"""The report: one HTML file that needs no network and no script."""

import base64
import io
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from matplotlib import pyplot
from matplotlib.figure import Figure

from stodola.cases.text import checked_output, write_atomically
from stodola.errors import InputError, StodolaError, quoted
from stodola.models.wiring import Wiring
from stodola.reports import plots
from stodola.reports.diagram.exergy import chart, supply
from stodola.reports.diagram.flowsheet import Flowsheet
from stodola.reports.equations import Chapter
from stodola.reports.headline import (
    Measures,
    is_constant,
    is_given,
    main_results,
    measures_of,
    once,
)
from stodola.reports.plots.axes import SUITED, with_set_margins
from stodola.reports.plots.cycles import working_circuits
from stodola.reports.plots.exchangers import exchanger_trains
from stodola.reports.plots.machines import mapped_machines
from stodola.reports.plots.points import by_name
from stodola.reports.plots.psychrometric import humid_air_calls
from stodola.reports.results import held_and_moved, shown_names
from stodola.reports.streams import does_work, dome
from stodola.reports.tables import (
    GIVEN,
    PAGE,
    array_tables,
    remarks,
    stream_table,
    unit_cell,
    value_table,
)
from stodola.solvers.internal import spec_of
from stodola.solvers.problem import Solution
from stodola.solvers.showing.arrays import is_element
from stodola.solvers.showing.names import typed_names
from stodola.studies.exergy.balance import conditions, exergy
from stodola.studies.sensitivity import sensitivities
from stodola.units.measure import ratio_measure
from stodola.units.numbers import format_number

Solved = dict[str, Solution]

_HEAD = (
    '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
)
_POINTS_ACROSS = 5
_RESULTS, _INPUTS = 4, 5


def report(points: Solution | Mapping[str, Solution], path: str | Path) -> None:
    """Writes one self-contained HTML file: values, streams, plots, sensitivities and equations.

    `points` is a solution, or several of one model by name, the design first. One that is off
    design is shown with its design. A file at `path` is replaced.
    """
    destination = checked_output(checked_destination(path))
    write_atomically(destination, document(by_name(points), {}))


def checked_destination(path: str | Path) -> Path:
    """`path`, if a report can go there."""
    if not isinstance(path, str | Path) or Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report needs a file name that ends in .html, not {quoted(path)}.")
    return Path(path)


def document(points: Solved, failures: Mapping[str, StodolaError]) -> str:
    """The report on the points that solved, which also says why the others did not."""
    first = next(iter(points.values()))
    model = first.problem.model
    wiring, main, measures = Wiring(model), main_results(points), measures_of(points)
    arrays = list(array_tables(points, shown_names(points, everything=True)))
    inputs, own, rest = _sorted(points, wiring, main)
    constant = [name for name in inputs if len(points) > 1 and is_constant(points, name)]
    warnings = list(_warnings(points, failures))
    sections = {
        "Warnings": warnings,
        "Results": [
            *_optima(points),
            *_across(points, main, measures),
            "" if warnings else PAGE.note("There are no warnings."),
        ],
        "Flowsheet": list(_each(points, Flowsheet(first).svg)) if wiring.wired else [],
        "Exergy": list(_each(points, _exergy)) if wiring.wired else [],
        "Inputs": [
            *_across(points, [name for name in inputs if name not in constant], measures),
            *(PAGE.note(PAGE.text(line)) for line in held_and_moved(points)),
            value_table({"every point": first}, constant, measures),
        ],
        "Details": _across(points, own, measures),
        "Arrays": [*arrays, GIVEN] if arrays else [],
        "Streams": list(_streams(points)) if wiring.wired else [],
        "Plots": _figures(points, wiring),
        "Sensitivities": list(_sensitivities(first, measures)),
        "Parts": _across(points, rest, measures),
        "Equations": list(
            Chapter((first.problem.design or first).problem, PAGE, measures).blocks(3)
        ),
    }
    sections = {title: blocks for title, blocks in sections.items() if any(blocks)}
    title, style = PAGE.text(model.title), (files(__package__) / "report.css").read_text("utf-8")
    links = "".join(f'<a href="#{name.lower()}">{name}</a> ' for name in sections)
    return PAGE.document(
        [
            f"{_HEAD}<title>{title}</title><style>\n{style}</style></head><body>",
            PAGE.heading(1, title),
            PAGE.note(f"Solved with Stodola {version('stodola')}."),
            f"<nav>{links}</nav>",
            *(
                f'<section id="{name.lower()}"><h2>{name}</h2>\n{PAGE.document(blocks)}</section>'
                for name, blocks in sections.items()
            ),
            "</body></html>",
        ]
    )


def _warnings(points: Solved, failures: Mapping[str, StodolaError]) -> Iterator[str]:
    found = [(name, f"Not solved. {error}") for name, error in failures.items()]
    found += [(name, text) for name, point in points.items() for text in point.warnings]
    for name, text in found:
        yield f'<p class="warning"><b>{PAGE.text(name)}:</b> {PAGE.text(text)}</p>'


def _inputs(points: Solved) -> list[str]:
    """What the first point has fixed, and what the user has fixed in the others."""
    first, *others = points.values()
    spec = spec_of(first.problem)
    slots, fixed = spec.slots, spec.fixed_names()
    chosen = (name for point in others for name in spec_of(point).chosen.values())
    names = {slots.by_name[name]: name for name in reversed([*fixed, *chosen])}
    return [name for name in slots.variables if name in names.values()]


def _across(points: Solved, names: list[str], measures: Measures) -> list[str]:
    """Tables of as many points as a page is wide, each with the first point to compare with."""
    first, *others = points.items()
    starts = range(0, max(len(others), 1), _POINTS_ACROSS - 1)
    tables = [
        value_table(dict([first, *others[k : k + _POINTS_ACROSS - 1]]), names, measures)
        for k in starts
    ]
    return [*tables, GIVEN] if any(tables) else []


def _optima(points: Solved) -> Iterator[str]:
    for name, point in points.items():
        if lines := remarks(point):
            yield from (PAGE.paragraph(f"<b>Optimum, {PAGE.text(name)}</b>"), *lines)


def _sorted(points: Solved, wiring: Wiring, main: list[str]) -> list[list[str]]:
    """Beside the `main` results, streams and arrays: the inputs, the model's own variables, the rest."""
    spec, inputs = spec_of(next(iter(points.values()))), _inputs(points)
    solved = [name for name in spec.system.variables if not is_given(points, name)]
    own = [name for name in solved if "." not in name]
    ports = wiring.ports if wiring.wired else []
    streams = [f"{wiring.names[port]}.{key}" for port in ports for key in ("m", "p", "T", "h")]
    hidden = {spec.slots.of[variable] for port in ports for variable in port.variables.values()}
    named = typed_names(spec).intersection(shown_names(points))
    rest = [name for name in solved if spec.slots.by_name[name] not in hidden or name in named]
    distinct = once(points, [*main, *inputs, *own, *streams, *rest])
    kept = {name for name in distinct if name not in main and not is_element(name)}
    return [
        [name for name in inputs if name in kept],
        [name for name in own if name in kept and name not in inputs],
        [name for name in rest if name in kept and name not in inputs and name not in own],
    ]


def _each(points: Solved, draw: Callable[[Solution], str]) -> Iterator[str]:
    """A drawing of the first point, and those of the others folded away."""
    (name, first), *others = points.items()
    caption = PAGE.note(f"At the point {PAGE.text(name)}.") if others else ""
    yield f'<div class="together">{draw(first)}{caption}</div>'
    for name, point in others:
        yield f"<details><summary>At the point {PAGE.text(name)}</summary>{draw(point)}</details>"


def _exergy(solution: Solution) -> str:
    try:
        found = exergy(solution, useful=())
    except StodolaError as error:
        return PAGE.note(PAGE.text(f"There is no balance for this point. {error}"))
    notes = [PAGE.note(PAGE.text(line)) for line in found.warnings]
    words = PAGE.paragraph(PAGE.text(f"{supply(found)} {conditions(found)}"))
    return "".join([words, chart(found), *notes])


def _streams(points: Solved) -> Iterator[str]:
    for name, point in points.items():
        yield PAGE.heading(3, PAGE.text(name))
        yield stream_table(point)


def _plots(points: Solved, wiring: Wiring) -> Iterator[tuple[str, Callable[[], Figure]]]:
    first, model = next(iter(points.values())), wiring.model
    for circuit in working_circuits(first) if wiring.wired else ():
        if machine := next((inlet for inlet, _ in circuit if does_work(inlet)), None):
            diagrams = [plots.ts_diagram, plots.hs_diagram, plots.ph_diagram]
            for diagram in diagrams if dome(first, machine) else diagrams[:1]:
                yield (
                    diagram.__name__,
                    partial(with_set_margins, diagram, points, wiring.names[machine]),
                )
    for train in exchanger_trains(model):
        yield (
            f"tq_diagram {' '.join(train)}",
            partial(with_set_margins, plots.tq_diagram, points, *train),
        )
    if next(humid_air_calls(first), None) is not None:
        yield "psychrometric_chart", partial(plots.psychrometric_chart, points)
    for name in mapped_machines(model):
        yield f"machine_map {name}", partial(plots.machine_map, points, name)
    for plot in dict.fromkeys(plot for kind, plot in SUITED if isinstance(model, kind)):
        yield plot.__name__, partial(plot, first)


def _figures(points: Solved, wiring: Wiring) -> list[str]:
    figures, missing, already = [], [], set(pyplot.get_fignums())
    for name, plot in _plots(points, wiring):
        image = io.BytesIO()
        try:
            with pyplot.ioff(), pyplot.rc_context({"svg.hashsalt": name}):
                plot().savefig(image, format="svg", metadata={"Date": None, "Creator": None})
        except StodolaError as error:
            missing.append(PAGE.note(PAGE.text(f"The plot {name} could not be drawn. {error}")))
            continue
        finally:
            for number in set(pyplot.get_fignums()) - already:
                pyplot.close(number)
        source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
        figures.append(f'<figure><img alt="{PAGE.text(name)}" src="{source}"></figure>')
    return [f'<div class="figures">{"".join(figures)}</div>' if figures else "", *missing]


def _sensitivities(solution: Solution, measures: Measures) -> Iterator[str]:
    main = main_results({"": solution})
    solved = [n for n in shown_names({"": solution}) if not solution.is_fixed(n)]
    solved.sort(key=is_element)
    names = list(dict.fromkeys([*(n for n in main if n in solved), *solved]))[:_RESULTS]
    try:
        table = (
            sensitivities(solution, names) if names and spec_of(solution.problem).fixed else None
        )
    except StodolaError as error:
        yield PAGE.note(PAGE.text(f"There are none for this point. {error}"))
        return
    if table is None:
        return
    largest = table[table["elasticity"].abs() > 1e-9].groupby("result", sort=False).head(_INPUTS)
    variables, rows = spec_of(solution).system.variables, []
    for row in largest.itertuples():
        own = ratio_measure(variables[row.result].measure, variables[row.input].measure)
        shown = ratio_measure(measures[row.result], measures[row.input])
        derivative = format_number(shown.shown(row.derivative * own.unit.factor), 4)
        pair = map(PAGE.code, (row.result, row.input))
        rows.append([*pair, f"{row.elasticity:+.3g}", derivative, unit_cell(shown.unit.text)])
    if rows:
        yield PAGE.paragraph(
            "The inputs that move the main results of the first point most. The elasticity is the "
            "change in percent for a rise of one percent, with temperatures in kelvin."
        )
        yield PAGE.table(["Result", "Input", "Elasticity", "Derivative", "Unit"], rows, [2, 3])

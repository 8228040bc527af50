"""A plant's heat-balance diagram, with the numbers of the stream table."""

import math
from collections import Counter
from html import escape
from itertools import pairwise

from stodola.equations import Variable
from stodola.fluids.real import is_liquid
from stodola.models import Model, Splitter
from stodola.models.ports import Port
from stodola.models.tree import contents
from stodola.models.wiring import Stream, Wiring
from stodola.reports.diagram import headers, labels, layout, symbols
from stodola.reports.diagram.labels import FONT, LINE, Box, Place, Spot, text, width_of
from stodola.reports.streams import dome, fluid_at, value_of
from stodola.solvers.problem import Solution
from stodola.studies.exergy.parts import POWER
from stodola.units.numbers import format_number, format_power

_STEP = 10
"""Of the grid, in pixels."""
_COLOURS = {"liquid": "#1f62b4", "wet": "#8d4bb3", "vapour": "#c8322b", "gas": "#8a6d1d"}
_SHAFT = 'stroke="#999" stroke-width="5"'
_BAR = 'stroke="#333" stroke-width="2.5"'
_PAGE = 2
"""The height over the width beyond which a diagram is printed on several pages, and not shrunk."""
_STATE = ("p", "T", "h", "m")
_KEY = ("no.", "p bar", "T °C", "h kJ/kg", "m kg/s")
_DUTIES = ("P_el", "P_shaft", "P", "Q", "P_loss", "Q_loss")


class Flowsheet:
    """The symbols and the lines, laid out once for all the points of a model."""

    def __init__(self, solution: Solution) -> None:
        self._wiring = wiring = Wiring(solution.problem.model)
        self._streams = wiring.ordered
        ends = [(_owner(s.outlet) or s.inlet, _owner(s.inlet) or s.outlet) for s in self._streams]
        order: list[Model | None] = list(dict.fromkeys(part for pair in ends for part in pair))
        for machines in wiring.shafts.values():
            order += [part for part in machines if part not in order]
            ends += pairwise(sorted(machines, key=order.index))
        links = [(order.index(first), order.index(last)) for first, last in ends]
        centres, links, bars = headers.laid_out(len(order), links)
        self._lines = [list(map(_pixels, path)) for path in layout.route(centres, links, bars)]
        self._bars = [list(map(_pixels, bar)) for bar in bars]
        self._taps = list(map(_pixels, centres[len(order) :]))
        self._ends = [(_pixels(centres[first]), _pixels(centres[last])) for first, last in links]
        self._centres = {
            part: _pixels(at) for part, at in zip(order, centres, strict=False) if part
        }
        self._ports = {
            part: [port for port in wiring.ports if _owner(port) is part] for part in self._centres
        }
        self._kinds = {part: self._kind(part, solution) for part in self._centres}
        self._drawn = False

    def svg(self, solution: Solution) -> str:
        """The diagram of one point. Later ones on a page borrow the symbols of the first."""
        phases = [_phase(solution, stream.port) for stream in self._streams]
        looks = [f'stroke="{_COLOURS[phase]}" stroke-width="1.6"' for phase in phases]
        looks += [_SHAFT] * (len(self._lines) - len(looks))
        drawing = [
            f'<path d="{_course(_extended(line, *ends))}" fill="none" {look}/>'
            for line, ends, look in zip(self._lines, self._ends, looks, strict=True)
        ][::-1]
        drawing += [f'<path d="{_course(bar)}" {_BAR}/>' for bar in self._bars]
        drawing += [f'<circle cx="{x}" cy="{y}" r="3.5" fill="#333"/>' for x, y in self._taps]
        drawing += [
            f'<use href="#part{k}"/>' if self._drawn else self._symbol(part, k)
            for k, part in enumerate(self._centres)
        ]
        self._drawn = True
        drawing += map(_arrowhead, self._lines, phases)
        written, taken = self._labels(solution, phases)
        left, top, right, bottom = labels.around([c for b in taken for c in (b[:2], b[2:])], 6)
        keys = {name: looks[phases.index(name)] for name in _COLOURS if name in phases}
        keys |= {"shaft": _SHAFT} if self._wiring.shafts else {}
        width, height = max(right - left, 140 + 75 * len(keys)), bottom - top + 44
        tall = ' class="tall"' if height > _PAGE * width else ""
        return (
            f'<svg{tall} role="img" aria-label="Heat-balance diagram" width="{1.15 * width:.0f}" '
            f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" font-size="{FONT}" '
            'font-family="Helvetica, Arial, sans-serif">'
            + "\n".join([*drawing, *written, *_legend(keys, left + 6, bottom + 14)])
            + "</svg>"
        )

    def _kind(self, part: Model, solution: Solution) -> str:
        ports = sorted(self._ports[part], key=lambda port: port.direction)
        rises = bool(ports) and value_of(solution, ports[-1].p) > value_of(solution, ports[0].p)
        liquid = bool(ports) and _phase(solution, ports[0]) == "liquid"
        return symbols.kind_of(part, ports, rises, liquid)

    def _symbol(self, part: Model, number: int) -> str:
        (x, y), kind = self._centres[part], self._kinds[part]
        pins: dict[str, Spot] = {"inlet": (0, 0), "outlet": (0, 0)}
        ports = [part] if isinstance(part, Port) else self._ports[part]
        for port in (p for p in ports if len(ports) < 4 or p.medium is ports[-1].medium):
            entering = (port.direction == "inlet") != (port is part)
            a, b = self._lines[self._wiring.streams[port].number - 1][-1 if entering else 0]
            if pins[side := "inlet" if entering else "outlet"] == (0, 0):
                pins[side] = a - x, b - y
        return (
            f'<g id="part{number}" transform="translate({x} {y})" fill="#fff" stroke="#333" '
            f'stroke-width="1.2"><title>{escape(self._wiring.names[part])}</title>'
            f"{symbols.drawn(kind, **pins)}</g>"
        )

    def _names(self) -> dict[Model, str]:
        """The last word of each part's name, unless two share it."""
        own = {member: name for name, member in contents(self._wiring.model).members.items()}
        whole = {part: own.get(part, self._wiring.names[part]) for part in self._centres}
        short = {part: name.rpartition(".")[2] for part, name in whole.items()}
        count = Counter(short.values())
        return {part: name if count[name] == 1 else whole[part] for part, name in short.items()}

    def _labels(self, solution: Solution, phases: list[str]) -> tuple[list[str], list[Box]]:
        """The captions and the states, and the room that the whole drawing takes."""
        outlines = [
            labels.around([at], symbols.SYMBOLS[self._kinds[part]].radius)
            for part, at in self._centres.items()
        ]
        courses = (
            _extended(line, *ends) for line, ends in zip(self._lines, self._ends, strict=True)
        )
        pieces = [*self._bars, *(piece for course in courses for piece in pairwise(course))]
        obstacles = outlines + [labels.around(piece, 2) for piece in pieces]
        captions = [[name, *_duty(part, solution)] for part, name in self._names().items()]
        states = [_state(stream, solution) for stream in self._streams]
        choices = [
            labels.beside_symbol(outline, max(map(width_of, lines)), LINE * len(lines))
            for outline, lines in zip(outlines, captions, strict=True)
        ]
        choices += [
            labels.beside_line(line, sum(_columns(cells)), _height(cells))
            for line, cells in zip(self._lines, states, strict=False)
        ]
        places = labels.arrange(choices, obstacles)
        written = [
            *map(_caption, captions, places),
            *map(_tag, states, places[len(captions) :], (_COLOURS[phase] for phase in phases)),
        ]
        return written, obstacles + [place.box for place in places]


def _owner(port: Port | None) -> Model | None:
    return contents(port).parent if port else None


def _pixels(point: layout.Point) -> Spot:
    return point[0] * _STEP, point[1] * _STEP


def _phase(solution: Solution, port: Port) -> str:
    fluid, x = fluid_at(solution, port), value_of(solution, port.x)
    if (edge := dome(solution, port)) is None:
        return "liquid" if is_liquid(fluid) else "gas"
    if math.isnan(x):  # above the critical pressure: by the side of the critical isotherm
        dense = value_of(solution, port.p) > edge.p_triple
        return "liquid" if dense and value_of(solution, port.T) < edge.T_top else "vapour"
    return "liquid" if x < 1e-6 else "wet" if x < 1 - 1e-6 else "vapour"


def _extended(line: list[Spot], first: Spot, last: Spot) -> list[Spot]:
    """The corners of a line, which runs on beneath both its symbols to their centres."""

    def inside(pin: Spot, before: Spot) -> Spot:
        return 3 * pin[0] - 2 * before[0], 3 * pin[1] - 2 * before[1]

    spots = [first, inside(*line[:2]), *line, inside(line[-1], line[-2]), last]
    triples = zip(spots, spots[1:], spots[2:], strict=False)
    return [first, *(b for a, b, c in triples if b == a or (a[0] != c[0] and a[1] != c[1])), last]


def _course(spots: list[Spot]) -> str:
    return "M" + " ".join(f"{x:.0f} {y:.0f}" for x, y in spots)


def _arrowhead(line: list[Spot], phase: str) -> str:
    (x0, y0), (x, y) = line[-2:]
    turn = math.degrees(math.atan2(y - y0, x - x0))
    return (
        f'<path d="M0 0l-8 -3.5v7z" fill="{_COLOURS[phase]}" '
        f'transform="translate({x} {y}) rotate({turn:.0f})"/>'
    )


def _duty(part: Model, solution: Solution) -> list[str]:
    """A machine's power, or the heat that a part passes."""
    for member in map(contents(part).members.get, _DUTIES):
        if isinstance(member, Variable) and member.measure.dimension == POWER.dimension:
            return [format_power(value_of(solution, member))]
    return []


def _state(stream: Stream, solution: Solution) -> list[str]:
    """The number, p, T, h and m. Behind a splitter only the flow is new."""
    names = _STATE[-1:] if isinstance(_owner(stream.outlet), Splitter) else _STATE
    variables = (stream.port[name] for name in names)
    values = (round(v.measure.shown(value_of(solution, v)), 7) for v in variables)
    return [str(stream.number), *(format_number(value, 4) for value in values)]


def _columns(cells: list[str]) -> list[float]:
    columns = [column for column in (cells[:1], cells[1::2], cells[2::2]) if column]
    return [max(map(width_of, column)) + 6 for column in columns]


def _height(cells: list[str]) -> float:
    return LINE * (len(cells) // 2) + 1


def _caption(lines: list[str], place: Place) -> str:
    (left, top, right, _), x = place.box, place.anchor[0]
    at = (left, "start") if left > x else (right, "end") if right < x else (x, "middle")
    looks = "", 'font-weight="bold"'
    return "".join(
        text(words, at[0], top + LINE * (k + 1) - 2.5, at[1], looks[k])
        for k, words in enumerate(lines)
    )


def _tag(cells: list[str], place: Place, colour: str) -> str:
    """The number beside a cross of values, on a leader from its stream."""
    (left, top, right, bottom), (x, y), widths = place.box, place.anchor, _columns(cells)
    edges = [left + sum(widths[:k]) for k in range(len(widths) + 1)]
    middles, level = [(a + b) / 2 for a, b in pairwise(edges)], (top + bottom) / 2
    cross = f"M{edges[2]:.1f} {top}V{bottom}M{edges[1]:.1f} {level}H{right:.1f}" * (len(cells) > 2)
    frame = f'x="{left:.1f}" y="{top}" height="{bottom - top}" stroke="{colour}" stroke-width=".6"'
    found = [
        f'<path d="M{x} {y}L{min(max(x, left), right):.1f} {min(max(y, top), bottom)}" stroke="{colour}"/>',
        f'<rect {frame} width="{right - left:.1f}" fill="#fff"/>',
        f'<rect {frame} width="{widths[0]:.1f}" fill="{colour}"/>',
        f'<path d="{cross}" stroke="{colour}" stroke-width=".4"/>' if cross else "",
        text(cells[0], middles[0], level + 3.5, look='fill="#fff"'),
    ]
    found += [
        text(cell, middles[1 + k % 2], top + LINE * (k // 2 + 1) - 1.5)
        for k, cell in enumerate(cells[1:])
    ]
    return "".join(found)


def _legend(keys: dict[str, str], x: float, y: float) -> list[str]:
    key = list(_KEY)
    box = Box(x, y, x + sum(_columns(key)), y + _height(key))
    found = [_tag(key, Place(box, (x, y), 0), "#555")]
    for k, (name, look) in enumerate(keys.items()):
        start = box.right + 20 + 75 * k
        found.append(f'<path d="M{start:.0f} {y + 12:.0f}h20" {look}/>')
        found.append(text(name, start + 25, y + 15, "start"))
    return found

"""The map that a plant's compressor or turbine follows, with its operating points."""

from typing import Any

import casadi as ca
import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stodola.equations import Variable
from stodola.errors import InputError, listing, quoted, suggestion
from stodola.models import Compressor, Model, Turbine
from stodola.models.tree import contents, library_members, walk
from stodola.numerics.arrays import Array
from stodola.reports.plots.axes import frame, label
from stodola.reports.plots.points import Points, model_of, named
from stodola.reports.streams import value_of
from stodola.solvers.problem import Solution
from stodola.symbolic.translation import Translator

_POSITIONS = np.linspace(0, 1, 41)
_MARKERS = "osD^v<>"
_EQUATIONS = ("map_flow", "map_ratio", "map_head", "map_efficiency")


def mapped_machines(model: Model) -> dict[str, Compressor | Turbine]:
    """The machines that follow a map, by name."""
    return {
        path.rstrip("."): part
        for path, part in walk(model)
        if isinstance(part, Compressor | Turbine) and part.map is not None
    }


def machine_map(points: Points, part: str | None = None) -> Figure:
    """The scaled map of a `Compressor` or a `Turbine` that has one, with the operating points.

    `points` is a solution, or several by name; one that is off design is shown with its design.
    Speed lines are marked with their share of the first point's corrected speed. A point with
    other guide vanes has its own speed line, dotted.
    """
    solutions = named(points)
    machines = mapped_machines(model_of(solutions))
    if not machines:
        raise InputError('This plot needs a Compressor or a Turbine with a map, such as "generic".')
    if part is None and len(machines) > 1:
        raise InputError(f"Name the machine to draw, from: {listing(machines)}.")
    if part is not None and part not in list(machines):
        raise InputError(f"{quoted(part)} has no map.{suggestion(str(part), machines)}")
    name = part or next(iter(machines))
    machine, first = machines[name], next(iter(solutions.values()))
    title = f"Map of {name}" if name else "Map"
    flow, rise, eta = laws = _laws(machine)
    x_label, y_label, eta_label = (label(n, machine[n].measure.unit.text) for n in laws)
    if isinstance(machine, Compressor):
        figure, axes = frame(title, x_label, y_label)
        _compressor(axes, machine, first)
        panels = {axes: (flow, rise)}
    else:
        figure, both = pyplot.subplots(2, sharex=True, figsize=(6.4, 5.4), layout="constrained")
        panels = {both[0]: (rise, flow), both[1]: (rise, eta)}
        both[0].set_title(title)
        both[0].set_ylabel(x_label)
        both[1].set(xlabel=y_label, ylabel=eta_label)
        _turbine(panels, machine, first)
    for axes, (x, y) in panels.items():
        for k, (words, solution) in enumerate(solutions.items()):
            at = [machine[n].measure.shown(value_of(solution, machine[n])) for n in (x, y)]
            axes.plot(*at, f"C{(k + 1) % 10}{_MARKERS[k % len(_MARKERS)]}", label=words, zorder=4)
            vanes = library_members(machine).get("igv")
            if vanes and abs(value_of(solution, vanes) - value_of(first, vanes)) > 1e-6:
                line = _lines(machine, solution, np.array([_speed(machine, solution)]))
                axes.plot(line[x][0], line[y][0], f"C{(k + 1) % 10}:")
    next(iter(panels)).legend(fontsize=8)
    return figure


def _laws(machine: Model) -> dict[str, Any]:
    """The map's formulas for the flow, the pressure ratio or the head, and the efficiency."""
    equations = contents(machine).equations
    found = (equations[name].equality for name in _EQUATIONS if name in equations)
    return {equality.lhs.name: equality.rhs for equality in found}


def _speed(machine: Model, solution: Solution) -> float:
    return value_of(solution, machine["map_speed"])


def _lines(machine: Model, solution: Solution, speeds: Array) -> dict[str, Array]:
    """The machine's own map equations, evaluated by speed and by position."""
    at = ca.SX.sym("at", 2)
    laws = _laws(machine)
    known = {v: value_of(solution, v) for law in laws.values() for v in law.atoms(Variable)}
    value = Translator(known | {machine["map_speed"]: at[0], machine["map_position"]: at[1]})
    function = ca.Function("lines", [at], [ca.vertcat(*map(value, laws.values()))])
    grid = np.array(np.meshgrid(speeds, _POSITIONS, indexing="ij"))
    found = function(grid.reshape(2, -1)).full().reshape(len(laws), *grid.shape[1:])
    return {n: machine[n].measure.shown(v) for n, v in zip(laws, found, strict=True)}


def _speed_lines(machine: Compressor | Turbine, first: Solution) -> tuple[Array, dict[str, Array]]:
    """The round shares of the first point's speed that the map covers, and their lines."""
    low, high = np.array(machine.map.speeds) / _speed(machine, first)
    step = 0.1 if high - low < 1.2 else np.ceil(high - low) / 10
    shares = step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1)
    return shares, _lines(machine, first, shares * _speed(machine, first))


def _compressor(axes: Axes, machine: Compressor, first: Solution) -> None:
    fine = _lines(machine, first, np.linspace(machine.map.speeds[0], machine.map.speeds[1], 41))
    x, y, eta = fine
    contours = axes.contour(*fine.values(), levels=7, colors="0.6", linewidths=0.6)
    axes.clabel(contours, fontsize=7)
    axes.plot([], [], "0.6", linewidth=0.6, label=label(eta))
    peaks = np.arange(len(fine[y])), len(_POSITIONS) - 1 - fine[y][:, ::-1].argmax(axis=1)
    axes.plot(fine[x][peaks], fine[y][peaks], "k--", lw=1, label="surge")
    shares, lines = _speed_lines(machine, first)
    for share, flow, ratio in zip(shares, lines[x], lines[y], strict=True):
        axes.plot(flow, ratio, "C0")
        axes.annotate(f" {share:.0%}", (flow[0], ratio[0]), fontsize=8, color="C0", va="top")
    axes.use_sticky_edges = False
    axes.margins(0.08)


def _turbine(panels: dict[Axes, tuple[str, str]], machine: Turbine, first: Solution) -> None:
    shares, lines = _speed_lines(machine, first)
    shades = pyplot.get_cmap("Blues")(np.linspace(0.35, 1, len(shares)))
    for axes, (x, y) in panels.items():
        axes.grid(alpha=0.3)
        for k in range(0, len(shares), 1 + len(shares) // 6):
            axes.plot(lines[x][k], lines[y][k], color=shades[k], label=f"{shares[k]:.0%}")

"""The states of humid air in a solution, on a psychrometric chart."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from statistics import mode
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stodola.errors import InputError
from stodola.fluids import HumidAir
from stodola.fluids.air.humid import TEMPERATURES
from stodola.fluids.base import measure_of
from stodola.messages import Code
from stodola.numerics.arrays import Array, every
from stodola.reports import notation
from stodola.reports.plots.axes import frame, label
from stodola.reports.plots.points import Points, named
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.internal import answer_of, spec_of
from stodola.solvers.problem import Solution
from stodola.symbolic.medium import Property
from stodola.symbolic.profiles import varying
from stodola.symbolic.symbols import Variable
from stodola.units.measure import Measure, Value

_NO_STATES = Code(
    "plot-needs-humid-air", "A psychrometric chart needs a solution with a state of HumidAir."
)

_SAME_PRESSURE = 0.02
"""The fraction by which a marked state's pressure may differ from the chart's, as across a fan."""
_MARKERS = "osD^v"
_LABEL: dict[str, Any] = {"fontsize": 7, "rotation_mode": "anchor", "clip_on": True}


class _Mark(NamedTuple):
    """A state in SI, with the variables that it was given."""

    p: float
    T: float
    W: float
    given: dict[str, Variable]

    @property
    def name(self) -> str:
        """The symbol of its dry bulb, or else of what stands in for that."""
        variable = next((v for name, v in self.given.items() if name != "p"), None)
        return f"${notation.symbol(variable.name)}$" if variable else ""


class _Units(NamedTuple):
    """How the chart shows temperature and enthalpy, and the unit of its humidity ratio."""

    T: Measure
    h: Measure
    W: str


def psychrometric_chart(points: Points, p: Value | None = None) -> Figure:
    """Humidity ratio over dry-bulb temperature, with the states of `HumidAir` marked.

    The chart has lines of relative humidity and of enthalpy. It is in US units if a dry bulb is
    in degF.

    Parameters
    ----------
    points : Solution, or a mapping of names to solutions
        One that is off design is shown with its design.
    p : str or Quantity, optional
        The chart's pressure; by default that of most states. States more than 2 % from it are not
        marked, and the title counts them.
    """
    marks = {name: _marks(solution) for name, solution in named(points).items()}
    everywhere = [mark for found in marks.values() for mark in found]
    if not everywhere:
        raise InputError(_NO_STATES.message("This plot needs a model that uses HumidAir."))
    pressure = mode(m.p for m in everywhere) if p is None else measure_of("p").read(p, "p")
    shown = [m for m in everywhere if math.isclose(m.p, pressure, rel_tol=_SAME_PRESSURE)]
    pressure_measure = shown[0].given["p"].measure if shown and "p" in shown[0].given else None
    at_pressure = (pressure_measure or measure_of("p")).format(pressure)
    if not shown:
        raise InputError(_NO_STATES.message(f"No state of HumidAir is at p = {at_pressure}."))

    title = f"Psychrometric chart at {at_pressure}"
    if len(shown) < len(everywhere):
        title += f" (states at other pressures: {len(everywhere) - len(shown)})"
    units = _units(shown)
    figure, axes = frame(title, label("T", units.T.unit.text), label("W", units.W))
    _draw_lines(axes, pressure, shown, units)
    for k, (name, found) in enumerate(marks.items()):
        _draw_marks(axes, [mark for mark in found if mark in shown], units, name, k)
    axes.legend(loc="upper left", fontsize=8)
    return figure


def humid_air_calls(solution: Solution) -> Iterator[Property]:
    """The properties of `HumidAir` in a solution's equations, but for those along a span."""
    system = spec_of(solution).system
    slots = {slot for slot, fluid in system.fluids.items() if isinstance(fluid, HumidAir)}
    for equation in system.equations.values() if slots else ():
        for part in sympy.preorder_traversal(equation.equality):
            if isinstance(part, Property) and part.slot in slots and not varying(part):
                yield part


def _marks(solution: Solution) -> list[_Mark]:
    """The distinct states. One in a branch that does not apply may not exist, and is left out."""
    calls = {(call.pair, call.inputs): call for call in humid_air_calls(solution)}
    marks: list[_Mark] = []
    # A state that is given in several ways takes its name from the dry bulb.
    for call in sorted(calls.values(), key=lambda call: "T" not in call.pair):
        with LOCK:
            lowering = spec_of(solution).graph.lowering()
            state = lowering.state(call)
            exists = every(check.holds for check in state.checks("W"))
            kernel = Kernel(lowering, ca.vertcat(exists, *map(state.value, "pTW")))
            valid, *place = kernel(answer_of(solution).x).tolist()
        if valid and not any(np.allclose(place, mark[:3], rtol=1e-6) for mark in marks):
            given = {name: v for name, v in call.given.items() if isinstance(v, Variable)}
            marks.append(_Mark(place[0], place[1], place[2], given))
    return marks


def _units(marks: list[_Mark]) -> _Units:
    if any(m.given["T"].measure.unit.text == "degF" for m in marks if "T" in m.given):
        return _Units(Measure.of("degF", "T"), Measure.of("Btu/lb"), "lb/lb")
    return _Units(measure_of("T"), measure_of("h"), "kg/kg")


@cache
def _at_pressure(output: str, first: str, second: str) -> Callable[..., Array]:
    """A property for arrays of two others, at one pressure. It is NaN where there is no state."""
    function = HumidAir().function(output, "p", first, second)

    def evaluate(p: float, *values: Array | float) -> Array:
        rows = (np.atleast_2d(row) for row in np.broadcast_arrays(*values))
        with LOCK:
            return np.asarray(function(p, *rows).full().ravel())

    return evaluate


def _draw_lines(axes: Axes, p: float, marks: list[_Mark], units: _Units) -> None:
    """Sets the limits around the marks, and draws the chart within them."""
    dry_bulbs, ratios = [mark.T for mark in marks], [mark.W for mark in marks]
    margin = max(8, 0.15 * np.ptp(dry_bulbs))
    coldest = max(min(dry_bulbs) - 1.5 * margin, TEMPERATURES[0])
    warmest = min(max(dry_bulbs) + margin, TEMPERATURES[1])
    T = np.linspace(coldest, warmest, 400)
    saturated = _at_pressure("W", "T", "RH")(p, T, 1.0)
    top = 1.4 * max(ratios)
    if saturated[0] < 3 * top or top == 0:  # keeps the saturation line in view, if it is near
        top = max(top, 2 * float(np.nan_to_num(saturated[0], nan=0.01)))
    axes.set(xlim=units.T.shown(T[[0, -1]]), ylim=(0, top))
    axes.plot(units.T.shown(T), saturated, color="0.15", linewidth=1.3, label="saturation")
    _draw_relative_humidities(axes, p, T, top, units)
    _draw_enthalpies(axes, p, T, top, units)


def _draw_relative_humidities(axes: Axes, p: float, T: Array, top: float, units: _Units) -> None:
    for percent in (10, 20, 40, 60, 80):
        W = _at_pressure("W", "T", "RH")(p, T, percent / 100)
        legend = "relative humidity" if percent == 10 else None
        axes.plot(units.T.shown(T), W, color="0.5", linewidth=0.7, label=legend)
        inside = np.flatnonzero(W[: -len(T) // 40] < 0.96 * top)
        _write_along(axes, f"{percent} %", units.T.shown(T[inside]), W[inside], "0.35", "right")


def _draw_enthalpies(axes: Axes, p: float, T: Array, top: float, units: _Units) -> None:
    W = np.linspace(0, top, 400)
    enthalpy = _at_pressure("h", "T", "W")
    lowest, highest = enthalpy(p, T[0], 0.0)[0], np.nanmax(enthalpy(p, T[-1], W))
    levels = MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(
        *map(units.h.shown, (lowest, highest))
    )
    legend: str | None = "enthalpy " + label("h", units.h.unit.text)
    for level in levels:
        line = _at_pressure("T", "W", "h")(p, W, level * units.h.unit.factor)
        axes.plot(units.T.shown(line), W, "--", color="teal", linewidth=0.6, label=legend)
        inside = np.flatnonzero((line > T[len(T) // 40]) & (line < T[-1]) & (0.97 * top > W))
        # A line that ends at saturation has its label beyond that, as on a printed chart.
        saturates = len(inside) > 0 and np.isnan(line[inside[-1] + 1])
        align = "right" if saturates else "left"
        _write_along(axes, f"{level:g}  ", units.T.shown(line[inside]), W[inside], "teal", align)
        legend = None


def _write_along(axes: Axes, text: str, x: Array, y: Array, colour: str, align: str) -> None:
    """Labels a line at its last point, which is on the side `align` of the text."""
    if len(x) < 15:  # too short a piece is in view
        return
    angle = math.degrees(math.atan((y[-1] - y[-2]) / (x[-1] - x[-2])))
    style: dict[str, Any] = {"color": colour, "rotation": angle, "transform_rotates_text": True}
    axes.text(x[-1], y[-1], text, ha=align, va="bottom", **style, **_LABEL)


def _draw_marks(axes: Axes, marks: list[_Mark], units: _Units, name: str, number: int) -> None:
    """Marks the states of one solution. Only the first solution's have their names beside them."""
    x, y = [units.T.shown(mark.T) for mark in marks], [mark.W for mark in marks]
    style: dict[str, Any] = {"color": f"C{number}", "markersize": 5, "zorder": 3, "clip_on": False}
    axes.plot(x, y, _MARKERS[number % len(_MARKERS)], label=name, **style)
    if number == 0:
        for mark, place in zip(marks, zip(x, y, strict=True), strict=True):
            axes.annotate(mark.name, place, xytext=(5, -7), textcoords="offset points", fontsize=10)

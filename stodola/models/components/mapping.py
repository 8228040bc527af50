"""The declarations that put a compressor or a turbine on a map."""

from typing import Any

from sympy import Abs

from stodola.equations import Eq, Variable, machines, maps
from stodola.models.component import Component
from stodola.models.components.map_table import TableMap
from stodola.models.components.stability import prefer
from stodola.symbolic.declarations import Expr
from stodola.symbolic.design_values import at_design

_STEP = 0.002
"""Over which the slope of a speed line is taken, to either side of the position."""
_LEVEL = 0.002
"""The slope, over the pressure rise, within which a speed line counts as level."""
_FIT = 0.002
"""The share of a speed line by which a table's own end rows may seem to lie beyond its ends.

The splines pass only close to the inner rows, so a design at one of them has scales not quite 1.
"""
_MOST_SCALE = 3
"""The factor on the pressure rise beyond which a map is that of another kind of machine."""


def follow_map(machine: Component, table: Any, *, compressor: bool, igv: Expr = 1) -> Any:
    """Ties flow, pressure ratio or head, and efficiency to the map, scaled to the design point.

    Guide vanes scale the flow and the pressure rise alike. Returns the map.
    """
    generic = maps.GenericCompressorMap() if compressor else maps.GenericTurbineMap()
    shape = (
        generic if isinstance(table, str) and table == "generic" else TableMap(table, compressor)
    )
    columns = shape.columns if isinstance(shape, TableMap) else ()
    var, inlet, by_head = machine.variable, machine["inlet"], "polytropic_head" in columns
    m_c = var("m_c", "kg/s", "Corrected flow", min=0)
    omega_c = var("omega_c", "rpm", "Corrected speed", min=0)
    speed = var(
        "map_speed", "", "Speed line of the map", role="design", default=shape.design[0], min=0
    )
    position = var(
        "map_position", "", "Position on the speed line", role="design", default=shape.design[1]
    )
    flow, rise, efficiency = shape.at(speed, position)
    machine.equation("corrected_flow", machines.corrected_flow(m_c, inlet.m, inlet.p, inlet.T))
    machine.equation(
        "corrected_speed", machines.corrected_speed(omega_c, machine["omega"], inlet.T)
    )
    eta = machine["eta_is"]
    if by_head or "polytropic_efficiency" in columns:
        eta = _polytropic(machine, compressor)
    if by_head:
        _scale(machine, "speed", machine["omega"], speed)
        _scale(machine, "flow", _suction(machine), flow, igv)
        _scale(machine, "head", machine["head_pol"], rise, igv)
    else:
        _scale(machine, "speed", omega_c, speed)
        _scale(machine, "flow", m_c, flow, igv)
        scale = var("scale_ratio", "", "Scale of the map's ratio", role="hardware", min=0)
        machine.equation(
            "map_ratio", maps.scaled_ratio(machine["pressure_ratio"], igv * scale, rise)
        )
        unlike = "the map's own pressure ratio is far from the design's, so its shape may not apply"
        machine.expect(at_design(scale) >= 1 / _MOST_SCALE, unlike, code="map-scaled-far")
        if compressor or columns:  # the generic turbine is all but choked at its own ratio
            machine.expect(at_design(scale) <= _MOST_SCALE, unlike, code="map-scaled-far")
    _scale(machine, "efficiency", eta, efficiency)
    _expect_on_map(machine, shape, compressor)
    if isinstance(shape, TableMap):
        _expect_inner_design(machine, shape)
    if columns and compressor:
        before, after = (shape.at(speed, position + step)[1] for step in (-_STEP, _STEP))
        prefer(
            machine,
            (after - before) / (2 * _STEP) >= -_LEVEL * Abs(rise - (0 if by_head else 1)),
            "the point is past the peak of its speed line, on the unstable side: expect surge",
            position,
            *(0.25, 0, 0.5, 0.75),
            code="map-unstable-side",
        )
    return shape


def _scale(machine: Component, name: str, value: Variable, on_map: Expr, igv: Expr = 1) -> None:
    scale = machine.variable(
        f"scale_{name}",
        value.measure.unit.text,
        f"Scale of the map's {name}",
        role="hardware",
        min=0,
    )
    machine.equation(f"map_{name}", maps.scaled(value, igv * scale, on_map))


def _polytropic(machine: Component, compressor: bool) -> Variable:
    """Declares the polytropic head and efficiency, and returns the latter."""
    a, b = machine["inlet"], machine["outlet"]
    high, low = (b, a) if compressor else (a, b)
    head = machine.variable("head_pol", "kJ/kg", "Polytropic head", role="design", guess=100)
    eta = machine.variable(
        "eta_pol", "", "Polytropic efficiency", role="design", min=0, max=1, guess=0.85
    )
    work = high.h - low.h
    machine.equation("head", maps.polytropic_head(head, work, high.s - low.s, high.T, low.T))
    useful, spent = (head, work) if compressor else (work, head)
    machine.equation("polytropic", Eq(useful, eta * spent), description="Polytropic efficiency.")
    machine.start(machine["eta_is"], eta)
    return eta


def _suction(machine: Component) -> Variable:
    """Declares and returns the volume flow, by which a map of heads goes."""
    inlet = machine["inlet"]
    V = machine.variable("V", "m**3/s", "Volume flow at the suction", role="design", min=0)
    a = machine.variable("a", "m/s", "Speed of sound at the suction", optional=True)
    machine.equation("volume_flow", Eq(V, inlet.m / inlet.rho), description="Volume flow.")
    machine.equation("sound", Eq(a, inlet.medium.a(p=inlet.p, h=inlet.h)), description="Suction.")
    machine.expect(
        Abs(a / at_design(a) - 1) <= 0.1,
        "the speed of sound is over 10 % from the design's, so the map of heads may not apply",
        code="map-sound-speed",
    )
    return V


def _expect_on_map(machine: Component, shape: Any, compressor: bool) -> None:
    speed, position = machine["map_speed"], machine["map_position"]
    low, high = ("past choke", "past the surge line") if compressor else ("below", "above")
    ratios = "" if compressor else " its pressure ratios"
    machine.expect(
        speed >= shape.speeds[0],
        "the point is off the map, below its lowest speed",
        code="off-map-speed",
    )
    machine.expect(
        speed <= shape.speeds[1],
        "the point is off the map, above its highest speed",
        code="off-map-speed",
    )
    margin = _FIT if isinstance(shape, TableMap) else 0
    machine.expect(
        position >= -margin, f"the point is off the map, {low}{ratios}", code="off-map-position"
    )
    machine.expect(
        position <= 1 + margin, f"the point is off the map, {high}{ratios}", code="off-map-position"
    )


def _expect_inner_design(machine: Component, shape: TableMap) -> None:
    """Warns if the best efficiency is on an edge, for as long as the point is left there."""
    speed, position = shape.design
    moved = Abs(machine["map_position"] - position)
    if 1e-9 < position < 1 - 1e-9:
        if speed not in shape.speeds:
            return
        moved += Abs(machine["map_speed"] / speed - 1)
    machine.expect(
        moved > 1e-12,
        "by default the design sits at the map's best efficiency, which is on its edge: "
        "fix map_speed and map_position",
        code="map-design-on-edge",
    )

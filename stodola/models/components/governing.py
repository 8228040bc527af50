"""The governing stage of a turbine, and the regulation of a pump."""

from typing import Literal

from sympy import sqrt

from stodola.equations import Eq, Variable, governing, machines
from stodola.models.component import Component
from stodola.symbolic.declarations import Expr

Regulation = Literal["speed", "throttle"]


def add_governing_stage(turbine: Component, law: str, capacity: Variable) -> Expr:
    """Parts a section into a partly admitted stage and the stages behind it.

    Both are sized so that the section has its `eta_is` and its `capacity` in design. Returns the
    capacity that the open nozzles would have if they were choked.
    """
    var, a, b = turbine.variable, turbine["inlet"], turbine["outlet"]
    arc = var("admission", "", "Open share of the first row", role="design", default=1, min=0)
    p = var("p_wheel", "bar", "Pressure behind the governing stage", role="design")
    h = var("h_wheel", "kJ/kg", "Enthalpy behind the governing stage")
    T = var("T_wheel", "degC", "Temperature behind the governing stage")
    words = "The governing stage's share of the fall in pressure"
    share = var("stage_share", "", words, role="design", default=0.25, min=0, max=1)
    words = "Swallowing capacity of the stages behind it"
    rest = var("capacity_stages", capacity.measure.unit.text, words, role="hardware", min=0)
    turbine.equation("stage_share", Eq(p, a.p - share * (a.p - b.p)), description="Wheel pressure.")
    turbine.equation(
        "flow_stages",
        machines.cone_law(a.m, rest, p, b.p, a.medium.rho(p=p, h=h))
        if law == "pv"
        else machines.ellipse_law(a.m, rest, p, b.p, T),
    )
    turbine.equation("wheel", Eq(T, a.medium.T(p=p, h=h)), description="Equation of state.")
    _expand(turbine, _stage_factor(turbine))
    turbine.require(arc <= 1, "the flow needs more than full admission", code="admission-exceeded")
    turbine.require(
        p < a.p,
        "the governing stage has no drop left to pass the flow",
        code="governing-stage-no-drop",
    )
    if law == "choked":
        return capacity * arc
    words = "Capacity of the first nozzles over the section's"
    factor = var("nozzle_factor", "", words, role="hardware", min=0, guess=1.1)
    turbine.equation("nozzles", governing.nozzle_factor(factor, a.p, p, b.p), design_only=True)
    return capacity * arc * factor * governing.nozzle_flow(p / a.p)


def _stage_factor(turbine: Component) -> Expr:
    """Declares the stage's drop and its losses. Returns its efficiency over that in design."""
    var, a, arc = turbine.variable, turbine["inlet"], turbine["admission"]
    work_is = var("work_is_stage", "kJ/kg", "Isentropic drop of the governing stage", min=0)
    nu = var("velocity_ratio", "", "Blade speed over that of the stage's isentropic jet")
    idle = var("admission_loss", "", "Share of the stage's drop that windage and arc ends take")
    valve = var("valve_loss", "", "Share of the stage's work that a partly open valve takes")
    factor = var("stage_factor", "", "Efficiency of the stage over its best", guess=1)
    nu_nom, k_windage, k_sector, sectors = (
        var(name, "", words, role="hardware", default=default, min=least)
        for name, words, default, least in (
            ("velocity_ratio_nom", "Velocity ratio in design", 0.47, 0),
            ("k_windage", "Windage constant", 0.15, 0),
            ("k_sector", "Constant of the loss at the arc's ends", 0.012, 0),
            ("sectors", "Sectors, each with its valve", 4, 1),
        )
    )
    drop = work_is / turbine.nominal(work_is)
    turbine.equation(
        "stage_drop", machines.isentropic_enthalpy(a.h - work_is, turbine["p_wheel"], a.s, a.medium)
    )
    turbine.equation("velocity_ratio", Eq(nu, nu_nom / sqrt(drop)), description="Constant speed.")
    turbine.equation("admission_loss", governing.admission_loss(idle, arc, nu, k_windage, k_sector))
    turbine.equation("valve_loss", governing.valve_loss(valve, arc, sectors))
    turbine.equation("stage_factor", governing.stage_factor(factor, drop, valve, idle))
    turbine.expect(
        arc * sectors >= 0.5,
        "less than half a sector is open, and throttling loses more than this",
        code="admission-low",
    )
    return factor / turbine.nominal(factor)


def _expand(turbine: Component, relative: Expr) -> None:
    """Lowers the section's efficiency by what the stage loses at this `relative` efficiency."""
    var, a, b = turbine.variable, turbine["inlet"], turbine["outlet"]
    eta_is, h_is, h, work_is = (turbine[n] for n in ("eta_is", "h_is", "h_wheel", "work_is_stage"))
    eta_stage = var("eta_stage", "", "Efficiency of the governing stage", guess=0.85)
    eta = var("eta_section", "", "Efficiency at the present admission", max=1, guess=0.85)
    lost, T_end = (eta_is - eta_stage) * work_is, a.medium.T(p=b.p, h=h_is)
    turbine.equation("eta_stage", Eq(eta_stage, eta_is * relative), description="Off design.")
    turbine.equation("stage", machines.expansion(h, a.h, a.h - work_is, eta_stage))
    turbine.equation(
        "section", governing.reheated_loss(eta, eta_is, lost, a.h - h_is, turbine["T_wheel"], T_end)
    )
    turbine.replace("efficiency", machines.expansion(b.h, a.h, h_is, eta))
    turbine.start(h, a.h - 0.8 * work_is)
    turbine.start(eta, eta_is)


def regulate_pump(pump: Component, regulation: Regulation) -> None:
    """Puts a pump on typical curves, along which its speed or a valve brings it to its duty."""
    var, a = pump.variable, pump["inlet"]
    V = var("V", "m**3/s", "Volume flow", min=0)
    work = var("work_is", "kJ/kg", "Isentropic work", min=0)
    nominal = var("work_is_nom", "kJ/kg", "The same at the best point", role="hardware", min=0)
    best = var("eta_is_nom", "", "Best efficiency", role="hardware", min=0, max=1, guess=0.8)
    words = "Head with no flow over that at the best point"
    shutoff = var("shutoff_ratio", "", words, role="hardware", default=1.25, min=1)
    speed: Expr = 1
    throttled: Expr = 0
    if regulation == "speed":
        speed = var("speed_ratio", "", "Speed over the design's", role="design", default=1, min=0)
        pump.expect(
            speed <= 1.1,
            "the pump runs over 10 % faster than its design speed",
            code="pump-overspeed",
        )
    else:
        words = "Share of the head that the valve takes"
        throttled = var("valve_share", "", words, role="design", default=0, max=1)
        pump.require(
            throttled >= -1e-9,
            "the pump gives less than this duty with its valve wide open: design with a valve_share",
            code="pump-throttle-open",
        )
    flow = V / pump.nominal(V)
    pump.equation("volume_flow", Eq(V, a.m / a.rho), description="Volume flow.")
    pump.equation("rise", Eq(work, pump["h_is"] - a.h), description="Isentropic work.")
    pump.equation("head", governing.pump_head(work, nominal, flow, speed, shutoff, throttled))
    pump.equation(
        "off_design", governing.pump_efficiency(pump["eta_is"], best, flow, speed, throttled)
    )

"""A stator and a rotor between three sections: 1 inlet, 2 between the rows, 3 exit."""

from functools import partial
from typing import NamedTuple

from stodola.equations import Eq, Medium, Variable, machines, triangles
from stodola.equations import blade_rows as rows
from stodola.models.axial.declaring import Definer, give
from stodola.models.axial.row import BladeRow, Choices, Frame
from stodola.models.axial.station import Station, declare_station
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import maximum


class Flow(NamedTuple):
    """What all stages of a turbine share."""

    fluid: Medium
    m: Variable
    omega: Variable
    choices: Choices
    stages: int


class Stage(NamedTuple):
    """A stage's declarations, and its three sections."""

    model: Model
    one: Station
    two: Station
    three: Station

    @property
    def underexpansion(self) -> Variable:
        """The exit pressure over the pressure behind the stage."""
        return self.model["rotor.underexpansion"]


def declare_stage(stage: Model, flow: Flow, upstream: Stage | None) -> Stage:
    """Adds a stage's variables and rows to `stage`."""
    fluid, m, _, choices, _ = flow
    if upstream is None:
        one = declare_station(stage, 1, fluid, m, choices.rms)
    else:
        one = upstream.three
        for name, variable in one._asdict().items():
            stage.expose(f"{name}1", variable, variable.description.replace("3", "1"))
    two, three = (declare_station(stage, k, fluid, m, choices.rms) for k in (2, 3))
    for k, before, after in ((2, one, two), (3, two, three)) if choices.designed else ():
        ratio = stage.variable(
            f"c_m_ratio{k}", "", f"Designed c_m{k} over c_m{k - 1}", role="input", default=1, min=0
        )
        area = m / (after.rho * ratio * before.c_m)
        for wall, tip in ((after.D_hub, False), (after.D_tip, True)):
            law = rows.wall_diameter(wall, before.d, area, tip, choices.rms)
            give(stage, wall, law, design_only=True)
    if upstream is None:  # continuity has a second, supersonic root at the inlet
        stage.require(
            one.c_m <= maximum(one.a, 1.05 * two.c_m),
            "a supersonic inlet flow cannot slow down in the stator without a shock ahead of it",
            code="stator-inlet-supersonic",
        )
    stage.equation("stator_energy", Eq(two.h0, one.h0), description="A stator does no work.")
    unused = upstream.underexpansion if upstream else 1
    frame = Frame(one.c, two.c, one.alpha, two.alpha, one.h0, one.p0, two.p0, unused)
    stage.add("stator", BladeRow(fluid, m, (one, two), frame, choices, False))
    frame = _rotor_frame(stage, flow, two, three)
    stage.add("rotor", BladeRow(fluid, m, (two, three), frame, choices, True))
    declared = Stage(stage, one, two, three)
    _coefficients(flow, declared)
    return declared


def _rotor_frame(stage: Model, flow: Flow, two: Station, three: Station) -> Frame:
    define, fluid = Definer(stage), flow.fluid
    for k, at in ((2, two), (3, three)):
        u = define(f"u{k}", "m/s", f"Blade speed at {k}", triangles.blade_speed, flow.omega, at.d)
        w_t = define(
            f"w_t{k}", "m/s", f"Relative swirl at {k}", triangles.relative_swirl, at.c_t, u
        )
        define(f"w{k}", "m/s", f"Relative velocity at {k}", triangles.speed, at.c_m, w_t, min=0)
        define(f"beta{k}", "deg", f"Relative angle at {k}", triangles.flow_angle, at.c_m, w_t)
    stage.adjust(two.c_t, min=0)  # each row sends the flow its own way: this picks the roots
    stage.adjust(stage["w_t3"], max=0, guess=-100)
    w2, w3, total = stage["w2"], stage["w3"], "Relative total"
    h02 = define("h02_rel", "kJ/kg", f"{total} enthalpy at 2", triangles.total_enthalpy, two.h, w2)
    h03 = define(
        "h03_rel", "kJ/kg", f"{total} enthalpy at 3", rows.rothalpy, h02, stage["u2"], stage["u3"]
    )
    stage.equation("rotor_energy", triangles.total_enthalpy(h03, three.h, w3))
    ideal = stage.variable("p03_rel_is", "bar", f"{total} pressure at 3 without loss")
    p03 = stage.variable("p03_rel", "bar", f"{total} pressure at 3")
    for p0, s in ((ideal, two.s), (p03, three.s)):
        stage.equation(p0.name, Eq(h03, fluid.h(p=p0, s=s)), description=f"{total} state.")
        stage.start(p0, two.total_pressure_estimate(w2))
    unused = stage["stator.underexpansion"]
    return Frame(w2, w3, -stage["beta2"], -stage["beta3"], h03, ideal, p03, unused)


def declare_performance(model: Model, flow: Flow, stages: list[Stage]) -> None:
    """Adds the power and the efficiencies of some stages. `work` must be declared."""
    define, fluid, work = Definer(model), flow.fluid, model["work"]
    first, last = stages[0].one, stages[-1].three
    p_back = last.p / stages[-1].underexpansion
    P = define("P_shaft", "kW", "Power", flow.m * work)
    define("torque", "N*m", "Torque", triangles.shaft_torque, P, flow.omega)
    ratio = "pressure_ratio_ts", "", "Inlet total over exit static pressure"
    if len(stages) == flow.stages:
        define(*ratio, machines.pressure_ratio, first.p0, p_back, min=1)
    else:  # one stage among others may be driven as a fan
        define(*ratio, first.p0 / p_back, min=0)
    ideal = first.h0 - fluid.h(p=p_back, s=first.s)
    dh = define("work_is", "kJ/kg", "Isentropic drop, total to static", ideal)
    dh_tt = first.h0 - fluid.h(p=last.p0, s=first.s)
    define("eta_ts", "", "Total-to-static efficiency", rows.efficiency, work, dh)
    define("eta_tt", "", "Total-to-total efficiency", rows.efficiency, work, dh_tt)
    define("eta_hybrid", "", "Hybrid efficiency", rows.hybrid_efficiency, work, dh, last.c_m)
    model.expect(work > 0, "the rotor absorbs work", code="rotor-absorbs-work")


def _coefficients(flow: Flow, declared: Stage) -> None:
    (stage, one, two, three), define = declared, Definer(declared.model)
    u, d = stage.expose("u", stage["u2"], "Blade speed", min=0), stage.expose("d", two.d)
    swirls = stage["u2"], two.c_t, stage["u3"], three.c_t
    work = define("work", "kJ/kg", "Specific work", triangles.euler_work, *swirls)
    declare_performance(stage, flow, [declared])

    def choice(name: str, description: str, guess: float, *law: Expr) -> None:
        variable = stage.variable(name, "", description, role="design", guess=guess)
        stage.equation(name, law[0](variable, *law[1:]))

    choice("psi", "Work coefficient", 1.2, triangles.work_coefficient, work, u)
    choice("phi", "Flow coefficient", 0.5, triangles.flow_coefficient, two.c_m, u)
    choice("R", "Reaction", 0.4, triangles.reaction, two.h - three.h, one.h - three.h)
    choice("height_ratio", "Exit height over mean diameter", 0.2, Eq, three.height / three.d)
    stage.adjust(stage["phi"], min=0)
    stage.adjust(stage["height_ratio"], min=0)
    if flow.choices.designed:
        solid = 0.5**0.5 if flow.choices.rms else 1
        stage.require(
            one.D_hub > 0.02 * one.d, "the inlet leaves no room for a hub", code="no-room-for-hub"
        )
        stage.require(
            stage["height_ratio"] < solid,
            "blades this tall leave no room for a hub",
            code="no-room-for-hub",
        )
    duty = flow.m / three.rho, stage["work_is"]
    number = partial(define, optional=flow.stages > 1)
    number("ns", "", "Specific speed", triangles.specific_speed, flow.omega, *duty)
    number("ds", "", "Specific diameter", triangles.specific_diameter, d, *duty)
    number("SP", "m", "Size parameter", triangles.size_parameter, *duty)
    define("VR", "", "Volume ratio", triangles.volume_ratio, one.rho, three.rho)

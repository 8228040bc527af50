"""Declarations that pumps and turbocompressors share."""

from stodola.equations import Constant, Eq, Variable, compressors, machines, similarity, triangles
from stodola.fluids import Fluid
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.phases import expect_vapour
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import maximum
from stodola.symbolic.operating import Kind, Operating


class Turbomachine(Component):
    """A driven machine with one passage. Off design it is given `p_out`, or `m` if `by_flow`."""

    def __init__(self, fluid: Fluid | str | None, by_flow: bool = False) -> None:
        self._inlet, self._outlet = inlet, outlet = self.passage(fluid=fluid)
        self.expose("p_in", inlet.p, "Suction pressure, total", role="input")
        self.expose("T_in", inlet.T, "Suction temperature, total", role="input")
        self.expose(
            "p_out", outlet.p, "Delivery pressure, total", role="design" if by_flow else "input"
        )
        self.expose("T_out", outlet.T, "Delivery temperature, total")
        self.expose("m", inlet.m, "Flow delivered", role="input" if by_flow else "design")
        states = inlet.p, inlet.T, outlet.p
        self._contents.operating += [Operating(Kind.MACHINE_STATE, (state,)) for state in states]
        if not by_flow:
            self._contents.drawn.append(inlet.m)
        V = self.variable("V", "m**3/s", "Flow delivered, by volume at the suction", role="design")
        omega = self.variable("omega", "rpm", "Shaft speed", role="setpoint", min=0, guess=3000)
        P_shaft = self.variable("P_shaft", "kW", "Shaft power")
        torque = self.variable("torque", "N*m", "Shaft torque")
        self.equation("volume_flow", Eq(V, inlet.m / inlet.rho), description="Volume flow.")
        self.equation("torque", triangles.shaft_torque(torque, P_shaft, omega))
        self.couple(-P_shaft, omega)


class Turbocompressor(Turbomachine):
    """A turbomachine on a gas, whose isentropic efficiency is `eta_is`."""

    def __init__(self, fluid: Fluid | str | None) -> None:
        super().__init__(fluid)
        var, inlet, outlet = self.variable, self._inlet, self._outlet
        ratio = var("pressure_ratio", "", "Pressure ratio, total to total", role="design", guess=2)
        work = var("work", "kJ/kg", "Specific work", guess=50)
        work_is = var("work_is", "kJ/kg", "Isentropic work", guess=40)
        eta_is = var("eta_is", "", "Isentropic efficiency", min=0, guess=0.8)
        self.equation("pressure_ratio", machines.pressure_ratio(ratio, outlet.p, inlet.p))
        self._reaches("isentropic_work", outlet.p, work_is)
        h_is = inlet.h + work_is
        self.equation("compression", machines.compression(outlet.h, inlet.h, h_is, eta_is))
        self.equation("work", Eq(work, outlet.h - inlet.h), description="First law.")
        self.require(eta_is <= 1, "the efficiency cannot exceed 1", code="efficiency-above-one")
        expect_vapour(self)

    def _reaches(self, name: str, p: Variable, work_is: Expr) -> None:
        """States that an isentropic work takes the suction state to the pressure `p`."""
        inlet = self._inlet
        self.equation(
            name, machines.isentropic_enthalpy(inlet.h + work_is, p, inlet.s, inlet.medium)
        )
        self.start(p, inlet.p + inlet.rho * work_is)

    def _elsewhere(self, moved: dict[Variable, Expr], *names: str) -> dict[Variable, Expr]:
        """What the equations `names`, put into one another in turn, give with variables `moved`."""
        found = dict(moved)
        for name in names:
            key = self._contents.equation_names.key(name)
            result, formula = self._contents.equations[key].equality.args
            found[result] = formula.xreplace(found)
        return found

    def _corrected(
        self, p_ref: Expr = machines.P_STANDARD, T_ref: Expr = machines.T_STANDARD
    ) -> None:
        m_c = self.variable("m_c", "kg/s", "Corrected flow")
        omega_c = self.variable("omega_c", "rpm", "Corrected speed")
        m, p, T = self._inlet.m, self._inlet.p, self._inlet.T
        self.equation("corrected_flow", machines.corrected_flow(m_c, m, p, T, p_ref, T_ref))
        self.equation("corrected_speed", machines.corrected_speed(omega_c, self["omega"], T, T_ref))

    def _surge_limits(self, work_is_surge: Expr) -> Variable:
        """Declares `p_surge` and `m_surge`, beyond which no state is accepted. Returns `m_surge`."""
        p_surge = self.variable("p_surge", "bar", "Delivery pressure at surge, at this speed")
        m_surge = self.variable("m_surge", "kg/s", "Flow at surge, at this speed")
        margin = self.variable(
            "surge_margin", "", "Share by which the flow may fall", role="design"
        )
        self._reaches("surge_pressure", p_surge, work_is_surge)
        self.equation(
            "surge_margin", Eq(margin, 1 - m_surge / self["m"]), description="Surge margin."
        )
        self.require(
            self["p_out"] <= p_surge,
            "surge: the delivery pressure is beyond the stable part of the characteristic. "
            "Lower it, draw more flow, or raise the speed",
            code="surge",
        )
        self.require(
            self["m"] >= m_surge,
            "surge: the flow is below the stable part of the characteristic. "
            "Raise it, lower the speed or open a bypass",
            code="surge",
        )
        return m_surge


def expect_mach_below(model: Model, Ma: Variable, limit: float, message: str) -> None:
    """Warns of a high Mach number. A `Liquid` has none, which `maximum` turns into zero."""
    model.expect(maximum(Ma, 0) < limit, message, code="mach-number-high")


def stated_at(model: Model, name: str, words: str) -> Variable:
    """Declares `<name>_nom`, the value at which given data hold. It never follows the design."""
    measure = model[name].measure
    return model.variable(
        f"{name}_nom",
        measure.unit.text,
        words,
        kind=measure.kind,
        role="hardware",
        min=None if measure.unit.offset else 0,
    )


def prewhirl_angle(model: Model) -> Variable:
    """Declares `prewhirl`, the angle that inlet guide vanes give the flow."""
    words = "Flow angle after the guide vanes, from the meridional, with the rotation"
    angle = model.variable(
        "prewhirl", "deg", words, role="setpoint", default="0 deg", min=-80, max=80
    )
    model.expect(
        abs(angle) <= Constant("45 deg"),
        "guide vanes that turn the flow by over 45 deg have large losses, which are left out",
        code="prewhirl-range",
    )
    return angle


def vane_work(machine: Turbomachine) -> Variable:
    """Declares guide vanes ahead of an impeller, and returns the work that their swirl removes."""
    var, prewhirl = machine.variable, prewhirl_angle(machine)
    D1 = var("D1", "mm", "Impeller inlet diameter", role="hardware", min=0)
    b1 = var("b1", "mm", "Impeller inlet width", role="hardware", min=0)
    A1 = var("A1", "m**2", "Impeller inlet area", min=0)
    u1 = var("u1", "m/s", "Blade speed at the inlet")
    c_m1 = var("c_m1", "m/s", "Meridional velocity at the inlet")
    c_t1 = var("c_t1", "m/s", "Swirl at the inlet")
    relief = var("work_vanes", "kJ/kg", "Work that the swirl removes")
    machine.equation("inlet_area", similarity.cylinder_surface(A1, D1, b1))
    machine.equation(
        "inlet_flow",
        Eq(c_m1, machine["m"] / (machine["inlet.rho"] * A1)),
        description="Continuity.",
    )
    machine.equation("inlet_speed", triangles.blade_speed(u1, machine["omega"], D1))
    machine.equation("inlet_swirl", compressors.swirl(c_t1, c_m1, prewhirl))
    machine.equation("vane_work", triangles.euler_work(relief, u1, c_t1, 0, 0))
    return relief

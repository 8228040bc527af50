"""The first sizing of a turbine stage, from the efficiencies of its rows."""

from typing import Literal

from sympy import Abs, cos, pi, sin, sqrt

from stodola.equations import Eq, Medium, heat_transfer, soderberg, triangles
from stodola.equations import blade_rows as rows
from stodola.equations.aungier import RIGHT
from stodola.fluids import Fluid
from stodola.models.axial.declaring import Definer
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr
from stodola.symbolic.vapour import of_vapour


def _pressure(model: Model, name: str, about: str, fluid: Medium, h: Expr, s: Expr) -> Expr:
    p = model.variable(name, "bar", about)
    model.equation(name, Eq(h, fluid.h(p=p, s=s)), description=f"{about}.")
    return p


def _relative(model: Model, k: int, c_m: Expr, c_t: Expr, u: Expr) -> Expr:
    define = Definer(model)
    w_t = define(f"w_t{k}", "m/s", f"Relative swirl at {k}", triangles.relative_swirl, c_t, u)
    define(f"beta{k}", "deg", f"Relative angle at {k}", triangles.flow_angle, c_m, w_t)
    return w_t


class FreeVortexStage(Model):
    """Axial turbine stage sized from row efficiencies, with a free vortex.

    Fix `psi_is`, `R_is`, `alpha2`, `eta_stator` and `eta_rotor` for the triangles, and `u`, `omega`,
    `p_in`, `T_in` and `lambda1` for the size. The parts `hub` and `tip` hold the flow there. It is
    a design method: it does not rate the stage off design.

    `blades` also sizes the rows, from each one's `stagger`, `solidity`, `aspect_ratio`, `mu` and
    `zeta_chart`. With "checked" they report Soderberg's efficiency; with "soderberg" that is the
    row efficiency, which you then do not fix.
    """

    def __init__(
        self, fluid: Fluid | str = "Air", *, blades: Literal["checked", "soderberg"] | None = None
    ) -> None:
        gas = self.fluid("gas", fluid)
        self._triangles()
        self._states(gas)
        self._annulus()
        for name, span in (("hub", 0), ("tip", 1)):
            self._section(self.add(name, Model()), gas, span)
        for name in ("stator", "rotor") if blades else ():
            eta = self._row(self.add(name, Model()), gas, rotor=name == "rotor")
            if blades == "soderberg":
                closed = Eq(self[f"eta_{name}"], eta)
                self.equation(f"eta_{name}", closed, description="The assumption is the estimate.")
        w2, w3, drop = self["w2"], self["w3"], self["work_is_rotor"]
        if blades == "soderberg":  # an efficiency cannot carry the loss of a row with no drop
            self.replace("w3", soderberg.speed_after_loss(w3, w2, self["rotor.zeta"], drop))
        else:
            self.expect(
                4 * drop >= w3**2,
                "eta_rotor acts on the rotor's drop alone, so this rotor loses too little: "
                'use blades="soderberg"',
                code="rotor-loss-too-small",
            )

    def _given(self, name: str, unit: str, about: str, **settings: Expr) -> Expr:
        return self.variable(name, unit, about, role="input", **settings)

    def _triangles(self) -> None:
        given, define, drop = self._given, Definer(self), "Isentropic drop"
        psi = given("psi_is", "", "Twice the isentropic drop over u squared", min=0, guess=3)
        R = given("R_is", "", "The rotor's share of the isentropic drop", min=0, max=1, guess=0.4)
        alpha = given("alpha2", "deg", "Stator exit angle from the axis", min=0, max=90, guess=70)
        eta_stator = given("eta_stator", "", "Stator efficiency", min=0, max=1, guess=0.9)
        eta_rotor = given("eta_rotor", "", "Rotor efficiency", min=0, max=1, guess=0.9)
        reheat = given("reheat", "", "Reheat factor", default=0, min=0)
        u = given("u", "m/s", "Blade speed", min=0, guess=300)
        dh = define("work_is", "kJ/kg", f"{drop}, total to static", psi * u**2 / 2, min=0)
        in_stator = define("work_is_stator", "kJ/kg", f"{drop} of the stator", (1 - R) * dh)
        in_rotor = define("work_is_rotor", "kJ/kg", f"{drop} of the rotor", (1 + reheat) * R * dh)
        leaving = soderberg.row_exit_speed
        c2 = define("c2", "m/s", "Velocity at 2", leaving, 0, eta_stator, in_stator, min=0)
        c_m = define("c_m", "m/s", "Axial velocity", c2 * cos(alpha), min=0)
        c_t2 = define("c_t2", "m/s", "Swirl at 2", c2 * sin(alpha))
        w_t2 = _relative(self, 2, c_m, c_t2, u)
        w2 = define("w2", "m/s", "Relative velocity at 2", triangles.speed, c_m, w_t2, min=0)
        w3 = define("w3", "m/s", "Relative velocity at 3", leaving, w2, eta_rotor, in_rotor, min=0)
        c_t3 = define("c_t3", "m/s", "Swirl at 3", u - sqrt(w3**2 - c_m**2))
        _relative(self, 3, c_m, c_t3, u)
        c3 = define("c3", "m/s", "Velocity at 3", triangles.speed, c_m, c_t3, min=0)
        define("alpha3", "deg", "Flow angle at 3", triangles.flow_angle, c_m, c_t3)
        work = define("work", "kJ/kg", "Specific work", triangles.euler_work, u, c_t2, u, c_t3)
        define("psi", "", "Work coefficient", triangles.work_coefficient, work, u)
        define("phi", "", "Flow coefficient", triangles.flow_coefficient, c_m, u)
        define("eta_ts", "", "Total-to-static efficiency", rows.efficiency, work, dh)
        define("eta_tt", "", "Total-to-total efficiency", rows.efficiency, work, dh - c3**2 / 2)
        self.expect(work > 0, "the rotor absorbs work", code="rotor-absorbs-work")
        self.require(
            w3 >= c_m,
            "the rotor leaves the flow slower than its axial velocity",
            code="rotor-exit-too-slow",
        )
        self.require(
            self["eta_tt"] <= 1,
            "the reheat gives back more than the rows lose",
            code="reheat-too-large",
        )

    def _states(self, gas: Medium) -> None:
        define, work = Definer(self), self["work"]
        p_in = self._given("p_in", "bar", "Inlet total pressure")
        T_in = self._given("T_in", "degC", "Inlet total temperature")
        h01 = define("h01", "kJ/kg", "Total enthalpy at 1 and 2", gas.h(p=p_in, T=T_in))
        h03 = define("h03", "kJ/kg", "Total enthalpy at 3", h01 - work)
        s = define("s1", "kJ/(kg*K)", "Entropy at 1", gas.s(p=p_in, T=T_in))
        for k, h0, c in ((1, h01, self["c_m"]), (2, h01, self["c2"]), (3, h03, self["c3"])):
            h = define(f"h{k}", "kJ/kg", f"Static enthalpy at {k}", h0 - c**2 / 2)
            ideal = h
            if k > 1:
                drop = (
                    h01 - self["work_is_stator"] if k == 2 else self["h2"] - self["work_is_rotor"]
                )
                ideal = define(f"h{k}_is", "kJ/kg", f"Enthalpy at {k} without the row's loss", drop)
            p = _pressure(self, f"p{k}", f"Static pressure at {k}", gas, ideal, s)
            self.start(p, p_in)
            if k > 1:
                s = define(f"s{k}", "kJ/(kg*K)", f"Entropy at {k}", gas.s(p=p, h=h))
                self.start(_pressure(self, f"p0{k}", f"Total pressure at {k}", gas, h0, s), p)
            define(f"T{k}", "degC", f"Static temperature at {k}", gas.T(p=p, h=h))
            define(f"rho{k}", "kg/m**3", f"Density at {k}", gas.rho(p=p, h=h), min=0)
            self.expect(
                self["c_m"] <= self._sound(gas, k),
                "the axial velocity is supersonic",
                code="axial-velocity-supersonic",
            )
        self.expect(
            Abs(h01 - gas.h(p=p, s=self["s1"]) - self["work_is"]) <= 0.02 * self["work_is"],
            "the reheat does not fit the stator's loss, so work_is is over 2 % from the true drop",
            code="reheat-mismatch",
        )
        h1, h2, h3 = (self[f"h{k}"] for k in (1, 2, 3))
        define("R", "", "Reaction", triangles.reaction, h2 - h3, h1 - h3)

    def _sound(self, gas: Medium, k: int) -> Expr:
        return of_vapour(gas.a(p=self[f"p{k}"], h=self[f"h{k}"]))

    def _annulus(self) -> None:
        define = Definer(self)
        omega = self._given("omega", "rpm", "Shaft speed", min=0, guess=10000)
        ratio = self._given("lambda1", "", "Hub over tip diameter at 1", min=0, max=1, guess=0.8)
        m = self.variable("m", "kg/s", "Mass flow", min=0)
        d = self.variable("d", "m", "Mean diameter", min=0)
        self.equation("d", triangles.blade_speed(self["u"], omega, d))
        for k in (1, 2, 3):
            A = self.variable(f"A{k}", "m**2", f"Annulus area at {k}", min=0, guess=0.01)
            self.equation(
                f"continuity{k}", triangles.continuity(m, self[f"rho{k}"], self["c_m"], A)
            )
            wall = rows.wall_diameter
            hub = define(f"D_hub{k}", "m", f"Hub diameter at {k}", wall, d, A, False, False, min=0)
            tip = define(f"D_tip{k}", "m", f"Tip diameter at {k}", wall, d, A, True, False, min=0)
            define(f"height{k}", "mm", f"Blade height at {k}", (tip - hub) / 2)
        self.equation("lambda1", Eq(self["D_hub1"], ratio * self["D_tip1"]))
        self.start(self["A1"], pi * d**2 * (1 - ratio) / (1 + ratio))
        define("P_shaft", "kW", "Power", m * self["work"])

    def _section(self, part: Model, gas: Medium, place: float) -> None:
        part.title, define, c_m = "Flow at one diameter", Definer(part), self["c_m"]
        span = part.variable("span", "", "0 at the hub, 1 at the tip", role="input", default=place)
        D = define("D", "m", "Diameter", self["D_hub2"] + 2 * span * self["height2"], min=0)
        u = define("u", "m/s", "Blade speed", triangles.blade_speed, self["omega"], D)
        for k, h0 in ((2, self["h01"]), (3, self["h03"])):
            mean, s = (self[f"c_t{k}"], self["d"]), self[f"s{k}"]
            c_t = define(f"c_t{k}", "m/s", f"Swirl at {k}", triangles.free_vortex, D, *mean)
            define(f"alpha{k}", "deg", f"Flow angle at {k}", triangles.flow_angle, c_m, c_t)
            _relative(part, k, c_m, c_t, u)
            h = define(f"h{k}", "kJ/kg", f"Static enthalpy at {k}", h0 - (c_m**2 + c_t**2) / 2)
            p = _pressure(part, f"p{k}", f"Static pressure at {k}", gas, h, s)
            part.start(p, self[f"p{k}"])
            define(f"T{k}", "degC", f"Static temperature at {k}", gas.T(p=p, s=s))
        swirls = u, part["c_t2"], u, part["c_t3"]
        work = define("work", "kJ/kg", "Specific work", triangles.euler_work, *swirls)
        in_rotor = part["h2"] - part["h3"]
        R = define(
            "R_work", "", "The rotor's drop over the work", triangles.reaction, in_rotor, work
        )
        part.expect(
            R >= 0,
            "the reaction is negative, so the rotor diffuses the flow",
            code="reaction-negative",
        )

    def _row(self, row: Model, gas: Medium, rotor: bool) -> Expr:
        """Sizes a row, whose angles are from the tangential direction, and returns its efficiency."""
        row.title, define, k = "Blade row", Definer(row), 3 if rotor else 2

        def given(name: str, unit: str, about: str, **settings: Expr) -> Expr:
            return row.variable(name, unit, about, role="input", min=0, **settings)

        stagger = given("stagger", "deg", "Stagger from the tangential direction", max=90, guess=45)
        solidity = given("solidity", "", "Chord over pitch", guess=1.5)
        aspect = given("aspect_ratio", "", "Height over axial chord", guess=3)
        chart = given("zeta_chart", "", "Loss read from Soderberg's chart", guess=0.1)
        mu = given("mu", "Pa*s", "Viscosity at the exit", guess=3e-5)
        if rotor:
            angles, speed = (RIGHT - self["beta2"], RIGHT + self["beta3"]), self["w3"]
            height = define("height", "mm", "Exit height", self["height3"])
        else:
            angles, speed = (RIGHT, RIGHT - self["alpha2"]), self["c2"]
            height = define("height", "mm", "Mean height", (self["height1"] + self["height2"]) / 2)
        b = define("b", "mm", "Axial chord", height / aspect, min=0)
        chord = define("chord", "mm", "Chord", b / sin(stagger), min=0)
        pitch = define("pitch", "mm", "Pitch", chord / solidity, min=0)
        blades = row.variable("blades", "", "Blade count, not rounded", min=0, guess=50)
        row.equation("blades", rows.pitch(pitch, self["d"], blades))
        loading = define("zweifel", "", "Zweifel's coefficient", rows.zweifel, pitch, b, *angles)
        row.expect(
            Abs(loading - 0.8) <= 0.4,
            "Soderberg's loss needs a Zweifel coefficient of 0.4 to 1.2",
            code="zweifel-range",
        )
        row.expect(
            speed <= self._sound(gas, k),
            "Soderberg's loss is for subsonic rows",
            code="loss-model-subsonic",
        )
        row.expect(
            chart >= soderberg.least_chart_loss(2 * RIGHT - sum(angles)),
            "zeta_chart is too small for this much turning: read the chart again",
            code="loss-chart-too-small",
        )
        passage = soderberg.hydraulic_diameter, height, pitch, angles[1]
        flow = self[f"rho{k}"], speed, define("D_h", "mm", "Hydraulic diameter", *passage), mu
        Re = define("Re", "", "Reynolds number", heat_transfer.reynolds, *flow, min=0, guess=1e5)
        zeta = define("zeta", "", "Soderberg's loss", soderberg.loss, chart, aspect, Re, rotor)
        drop = self[f"h{k - 1}"] - self[f"h{k}"]
        eta = row.variable("eta", "", "Soderberg's efficiency")
        row.equation("eta", soderberg.row_efficiency(eta, drop, zeta, speed))
        return eta

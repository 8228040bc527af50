"""One stage of an axial compressor or pump, on its mean line."""

from dataclasses import replace
from typing import Any

from sympy import Abs, pi

from stodola.equations import Constant, Eq, Variable, compressors, machines, similarity, triangles
from stodola.fluids import Fluid
from stodola.models.compressors.machine import Turbomachine, expect_mach_below
from stodola.models.upstream import origin
from stodola.symbolic.declarations import expect
from stodola.symbolic.design_values import at_design
from stodola.symbolic.named import named
from stodola.symbolic.system import System

_PLACES = {1: "before the rotor", 2: "after the rotor", 3: "after the stator"}
_DE_HALLER = 0.72
_INCIDENCE = Constant("10 deg")
_SAME_SWIRL = 0.01
"""The share of the axial velocity within which two swirls agree: about half a degree."""


class AxialCompressorStage(Turbomachine):
    """Axial compressor stage: a rotor and a stator.

    Fix the static `p1` and `T1` or the total `p_in` and `T_in`; `u` or `omega`; the velocities
    `c_m1`, `c_t1`, `c_t2` and `c_t3`, or angles, `R` and `psi` in their place; `d`, `height1` and
    `blades`. Off design the heights, the angles at which the rows release the flow and the loss
    coefficients stay, and you give the flow `m`. With a `Liquid` the flow is incompressible.

    Angles are from the axis. They, the swirls and the forces are positive with the rotation.
    """

    def __init__(self, fluid: Fluid | str | None = None) -> None:
        super().__init__(fluid, by_flow=True)
        var, inlet, outlet = self.variable, self._inlet, self._outlet
        D = var("d", "m", "Mean diameter", role="hardware", min=0, guess=0.5)
        u = var("u", "m/s", "Blade speed", role="design", min=0, guess=200)
        phi = var("phi", "", "Flow coefficient c_m1/u", role="design", min=0, guess=0.5)
        psi = var("psi", "", "Work coefficient, the work over u^2", role="design", guess=0.25)
        loading = var("loading", "", "Loading, the work over u^2/2", role="design", guess=0.5)
        R = var("R", "", "Degree of reaction", role="design", guess=0.5)
        work = var("work", "kJ/kg", "Specific work", role="design")
        for k in _PLACES:
            self._station(k)
        h1, h2, h3 = (self[f"h{k}"] for k in _PLACES)
        self.equation("blade_speed", triangles.blade_speed(u, self["omega"], D))
        self.equation("flow_coefficient", triangles.flow_coefficient(phi, self["c_m1"], u))
        self.equation("euler", triangles.euler_work(work, u, self["c_t2"], u, self["c_t1"]))
        self.equation("work_coefficient", triangles.work_coefficient(psi, work, u))
        self.equation("loading", Eq(loading, 2 * psi), description="Loading of the rotor.")
        self.equation("work", Eq(outlet.h, inlet.h + work), description="First law.")
        self.equation("power", machines.enthalpy_flow(self["P_shaft"], inlet.m, outlet.h, inlet.h))
        self.equation("reaction", triangles.reaction(R, h2 - h1, work))
        for k, h, total in ((1, h1, inlet.h), (2, h2, outlet.h), (3, h3, outlet.h)):
            self.equation(f"energy{k}", triangles.total_enthalpy(total, h, self[f"c{k}"]))
            self.start(h, inlet.h)
        self._row("rotor", 1, self["w1"], self["w2"])
        self._row("stator", 2, self["c2"], self["c3"])
        self._pressures()
        self._forces()
        self.start(self["c_t2"], self["c_t1"] + psi * u)
        self.start(self["c_t1"], u * (1 - R - psi / 2))
        self.start(self["c_m1"], inlet.m / (inlet.rho * self["A1"]))
        self.start(self["c_m1"], phi * u)
        self.require(
            work >= 0,
            "the rotor takes work out of the flow: c_t2 must exceed c_t1",
            code="rotor-extracts-work",
        )

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        before = origin(self._inlet, system.model)
        if not isinstance(before, AxialCompressorStage):
            return
        # Between the stages the flow keeps its angular momentum.
        arriving = named("arriving swirl", "m/s", before["c_t3"] * before["d"] / self["d"])
        limit = expect(
            Abs(self["c_t1"] - arriving) <= _SAME_SWIRL * self["c_m1"],
            "the swirl before the rotor is not that which the stage upstream leaves, as if guide "
            "vanes with no loss stood between them: match c_t1 or alpha1 to that stage's outlet",
            code="swirl-not-passed-on",
        )
        system.limits.append((path.rstrip("."), replace(limit, about=(self["c_t1"],))))

    def _station(self, k: int) -> None:
        """Declares the static state, the annulus and the velocity triangle of one station."""
        fluid, place = self._inlet.medium, _PLACES[k]

        def var(name: str, unit: str, words: str, **more: Any) -> Variable:
            return self.variable(name.format(k), unit, f"{words} {place}", **more)

        p = var("p{}", "bar", "Static pressure", role="design")
        T = var("T{}", "degC", "Static temperature", role="design")
        h = var("h{}", "kJ/kg", "Static enthalpy")
        s = var("s{}", "kJ/(kg*K)", "Entropy")
        rho = var("rho{}", "kg/m**3", "Density", min=0)
        height = var("height{}", "mm", "Blade height", role="hardware", min=0, guess=80)
        A = var("A{}", "m**2", "Annulus", min=0)
        c_m = var("c_m{}", "m/s", "Axial velocity", role="design", min=0, guess=100)
        c_t = var("c_t{}", "m/s", "Swirl", role="design", guess=50)
        c = var("c{}", "m/s", "Velocity", min=0, guess=100)
        alpha = var("alpha{}", "deg", "Flow angle", role="design" if k == 2 else "hardware")
        for name, value in (("T", T), ("s", s), ("rho", rho)):
            state = getattr(fluid, name)(p=p, h=h)
            self.equation(f"{name}{k}", Eq(value, state), description="Equation of state.")
        self.equation(f"annulus{k}", similarity.cylinder_surface(A, self["d"], height))
        self.equation(f"continuity{k}", triangles.continuity(self["m"], rho, c_m, A))
        self.equation(f"velocity{k}", triangles.speed(c, c_m, c_t))
        self.equation(f"angle{k}", triangles.flow_angle(alpha, c_m, c_t))
        self.start(p, self[f"p{k - 1}"] if k > 1 else self._inlet.p)
        self.require(
            height < self["d"], "the blades are too tall to leave a hub", code="no-room-for-hub"
        )
        speeds = [("Ma{}", c, "Mach number")]
        if k < 3:
            w = var("w{}", "m/s", "Relative velocity", min=0, guess=100)
            role = "hardware" if k == 2 else "design"
            beta = var("beta{}", "deg", "Relative flow angle", role=role, guess=-40)
            self.equation(f"relative_velocity{k}", triangles.speed(w, c_m, c_t - self["u"]))
            self.equation(f"relative_angle{k}", triangles.flow_angle(beta, c_m, c_t - self["u"]))
            speeds.append(("Ma_w{}", w, "Relative Mach number"))
        for name, speed, words in speeds:
            Ma = var(name, "", words, optional=True)
            self.equation(Ma.name, triangles.mach(Ma, speed, fluid.a(p=p, h=h)))
            expect_mach_below(self, Ma, 1, f"the flow {place} is supersonic; shocks are left out")

    def _row(self, row: str, k: int, entering: Variable, leaving: Variable) -> None:
        """Declares the diffusion from station `k` to the next, between two velocities of the row."""
        var, fluid = self.variable, self._inlet.medium
        words = f"Axial velocity out over in, {row}"
        ratio = var(f"axial_ratio_{row}", "", words, role="design", default=1, min=0)
        words = f"Work of friction, {row}"
        friction = var(f"friction_{row}", "kJ/kg", words, role="design", default="0 J/kg", min=0)
        zeta = var(f"zeta_{row}", "", f"Loss coefficient, {row}", role="hardware", min=0)
        c_m, c_m_out = self[f"c_m{k}"], self[f"c_m{k + 1}"]
        h_is = fluid.h(p=self[f"p{k + 1}"], s=self[f"s{k}"])
        self.equation(f"{row}_axial", Eq(ratio, c_m_out / c_m), description="Axial velocity ratio.")
        self.equation(f"{row}_friction", compressors.row_friction(friction, zeta, entering))
        self.equation(f"{row}_diffusion", compressors.diffusion(h_is, self[f"h{k + 1}"], friction))
        self.start(c_m_out, c_m)
        self.expect(
            leaving >= _DE_HALLER * entering,
            f"the {row} slows the flow to less than {_DE_HALLER} of its speed, and may stall",
            code="de-haller",
        )
        angle = self["beta1" if row == "rotor" else "alpha2"]
        self.expect(
            Abs(angle - at_design(angle)) <= _INCIDENCE,
            f"the flow meets the {row} over 10 deg from its design angle, and loses more than is shown",
            code="incidence-range",
        )

    def _pressures(self) -> None:
        var, inlet, outlet, fluid = self.variable, self._inlet, self._outlet, self._inlet.medium
        p02 = var("p02", "bar", "Total pressure after the rotor")
        p0w1, p0w2 = (
            var(f"p0w{k}", "bar", f"Relative total pressure {_PLACES[k]}") for k in (1, 2)
        )
        dp = var("dp_rotor", "bar", "Loss of relative total pressure")
        eta_is = var("eta_is", "", "Isentropic efficiency, total to total")
        for name, p, h, k in (
            ("total1", inlet.p, inlet.h, 1),
            ("total2", p02, outlet.h, 2),
            ("total3", outlet.p, outlet.h, 3),
            ("relative_total1", p0w1, self["h1"] + self["w1"] ** 2 / 2, 1),
            ("relative_total2", p0w2, self["h2"] + self["w2"] ** 2 / 2, 2),
        ):
            self.equation(name, machines.isentropic_enthalpy(h, p, self[f"s{k}"], fluid))
            self.start(p, self[f"p{k}"] + self[f"rho{k}"] * (h - self[f"h{k}"]))
        self.equation("rotor_loss", Eq(dp, p0w1 - p0w2), description="Loss of total pressure.")
        h_is = fluid.h(p=outlet.p, s=self["s1"])
        self.equation("efficiency", machines.compression(outlet.h, inlet.h, h_is, eta_is))
        self.start(eta_is, (h_is - inlet.h) / self["work"])
        for kind, words, high, low in (
            ("tt", "total to total", outlet.p, inlet.p),
            ("ts", "outlet total over inlet static", outlet.p, self["p1"]),
            ("ss", "static to static", self["p3"], self["p1"]),
        ):
            name = f"pressure_ratio_{kind}"
            ratio = var(name, "", f"Pressure ratio, {words}", role="design", guess=1.2)
            self.equation(name, Eq(ratio, high / low), description=f"Pressure ratio, {words}.")

    def _forces(self) -> None:
        var, m = self.variable, self["m"]
        blades = var("blades", "", "Rotor blades", role="hardware", min=1, guess=30)
        pitch = var("pitch", "mm", "Rotor pitch", role="design", min=0, guess=50)
        F_m = var("F_m", "N", "Axial force of the flow on one rotor blade and its end walls")
        F_wall = var("F_wall", "N", "The end walls' part of F_m")
        F_t = var("F_t", "N", "Tangential force of the flow on one rotor blade")
        beta = var("beta_mean", "deg", "Angle of the mean relative velocity")
        lift, drag = (var(n, "N", f"{n.title()} of one rotor blade") for n in ("lift", "drag"))
        c_m1, c_m2, c_t1, c_t2 = (self[name] for name in ("c_m1", "c_m2", "c_t1", "c_t2"))
        push = (self["p1"] - self["p2"]) * self["A1"]
        self.equation("pitch", Eq(pitch, pi * self["d"] / blades), description="Pitch.")
        self.equation("axial_force", compressors.blade_force(F_m, m, blades, c_m1, c_m2, push))
        self.equation("tangential_force", compressors.blade_force(F_t, m, blades, c_t1, c_t2))
        c_m, rise_is = (c_m1 + c_m2) / 2, self["h2"] - self["h1"] - self["friction_rotor"]
        self.equation("wall_force", compressors.wall_force(F_wall, push, m, blades, rise_is, c_m))
        self.equation("mean_angle", triangles.flow_angle(beta, c_m, (c_t1 + c_t2) / 2 - self["u"]))
        self.equation("lift", compressors.lift(lift, F_m - F_wall, F_t, beta))
        self.equation("drag", compressors.drag(drag, F_m - F_wall, F_t, beta))

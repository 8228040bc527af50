"""A row of turbine blades in its own frame: the one model for design and for rating."""

from typing import NamedTuple

from sympy import asin, sin

from stodola.equations import Eq, Medium, Variable, aungier, heat_transfer, triangles
from stodola.equations import blade_rows as rows
from stodola.equations.aungier import RIGHT
from stodola.models.axial.declaring import Definer, give
from stodola.models.axial.losses import declare_losses
from stodola.models.axial.station import Station
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import minimum
from stodola.symbolic.vapour import of_vapour


class Frame(NamedTuple):
    """The flow as a row sees it. Its angles are from the axis, positive with the exit swirl."""

    speed_in: Variable
    speed_out: Variable
    angle_in: Expr
    angle_out: Expr
    h0: Variable
    """Total enthalpy at the exit."""
    p0_ideal: Variable
    """Total pressure at the exit if there were no loss."""
    p0_out: Variable
    underexpansion: Expr
    """That of the row before, whose unused pressure is lost on the way to this one."""


class Choices(NamedTuple):
    """The options that all rows of a turbine share."""

    divergent: bool
    rms: bool
    losses: str
    designed: bool


class BladeRow(Model):
    """Blade row.

    Angles are measured from the tangential direction. In design, a piece of hardware follows its
    rule unless it is fixed.
    """

    def __init__(
        self,
        fluid: Medium,
        m: Variable,
        ends: tuple[Station, Station],
        frame: Frame,
        choices: Choices,
        rotor: bool,
    ) -> None:
        (first, last), define = ends, Definer(self)
        angle_in = define(
            "angle_in", "deg", "Inlet flow angle", RIGHT + frame.angle_in, min=0, max=180, guess=90
        )
        angle_out = define(
            "angle_out", "deg", "Exit flow angle", RIGHT - frame.angle_out, min=0, max=90, guess=20
        )
        define("turning", "deg", "Turning", 2 * RIGHT - angle_in - angle_out)
        define("Ma_in", "", "Inlet Mach number", triangles.mach, frame.speed_in, first.a, min=0)
        define("Ma_out", "", "Exit Mach number", triangles.mach, frame.speed_out, last.a, min=0)
        self._blades(first, last, rotor, choices.designed)
        if choices.losses != "given":
            mu = define("mu", "Pa*s", "Viscosity", of_vapour(fluid.mu(p=last.p, s=last.s)), min=0)
            flow = last.rho, frame.speed_out, self["chord"], mu
            define("Re", "", "Reynolds number", heat_transfer.reynolds, *flow, min=0, guess=1e6)
            Y = define("Y", "", "Loss coefficient", sum(declare_losses(self, choices.losses)))
            Y_throat = Y - self["Y_expansion"]
        else:
            Y = Y_throat = self.variable("Y", "", "Loss coefficient", role="input", guess=0.1)
        self.require(Y >= 0, "the loss cannot be negative", code="loss-negative")
        p0_in = frame.p0_ideal / frame.underexpansion
        self.equation("loss", rows.total_pressure_loss(frame.p0_out, p0_in, last.p, Y))
        self._sonic_state(fluid, frame.h0, p0_in, last, Y_throat)
        self._passage(m, ends, frame, choices)
        self._limit_loading(last)
        self._warnings(fluid, m, choices)

    def _blades(self, first: Station, last: Station, rotor: bool, designed: bool) -> None:
        var, define = self.variable, Definer(self)

        def rule(name: str, unit: str, words: str, *law: Expr, **settings: Expr) -> Variable:
            if designed:
                return define(name, unit, words, *law, design_only=True, min=0, **settings)
            return var(name, unit, words, role="hardware", min=0, **settings)

        b = var("b", "mm", "Axial chord", role="design", min=0, guess=40)
        opening = var("opening", "mm", "Exit opening", role="hardware", min=0, guess=10)
        gauging = var("gauging", "deg", "Gauging angle", min=0, max=90, guess=20)
        about = "Designed s/c over the best; unused if the blade count is fixed"
        factor = var("pitch_factor", "", about, role="input", default=1, min=0) if designed else 1
        var("roughness", "mm", "Surface roughness", role="hardware", default="0.002 mm", min=0)
        delta = define("deviation", "deg", "Deviation", aungier.deviation, gauging, self["Ma_out"])
        angle = define(
            "angle_passage", "deg", "Exit angle before any post-expansion", gauging + delta, min=0
        )
        blade_in = rule("blade_angle_in", "deg", "Blade inlet angle", self["angle_in"], max=180)
        define("incidence", "deg", "Incidence", blade_in - self["angle_in"])
        xi = define("xi", "", "0 for a nozzle, 1 for impulse", aungier.blade_type, blade_in, angle)
        stagger = rule("stagger", "deg", "Stagger", rows.usual_stagger, blade_in, gauging, max=180)
        chord = define("chord", "mm", "Chord", b / sin(stagger), role="hardware", min=0, guess=50)
        shape = last.d, chord, factor, xi, angle
        blades = rule("blades", "", "Blade count", rows.best_blade_count, *shape, guess=30)
        pitch = define("pitch", "mm", "Pitch", rows.pitch, last.d, blades, min=0, guess=30)
        define("s_c", "", "Pitch over chord", pitch / chord, role="design", min=0)
        define("height", "mm", "Mean height", (first.height + last.height) / 2, min=0, guess=30)
        rule("t_max", "mm", "Blade thickness", rows.usual_thickness, chord, self["turning"])
        rule("t_te", "mm", "Trailing-edge thickness", rows.thinnest_edge, opening)
        if rotor:
            rule("clearance", "mm", "Tip clearance", rows.least_clearance, last.d)
        else:
            var("clearance", "mm", "Tip clearance", role="hardware", default="0 mm", min=0)
        define("flare_hub", "deg", "Flare of the hub", rows.flare, last.D_hub, first.D_hub, b)
        define("flare_tip", "deg", "Flare of the casing", rows.flare, first.D_tip, last.D_tip, b)
        self.start(b, chord * sin(stagger))
        self.start(gauging, asin(opening / pitch))
        self.start(gauging, self["angle_out"])
        self.start(opening, pitch * sin(gauging))

    def _sonic_state(self, fluid: Medium, h0: Expr, p0_in: Expr, last: Station, Y: Expr) -> None:
        """The state in a choked throat, with the losses that arise ahead of it."""
        p = self.variable("p_sonic", "bar", "Pressure in a sonic throat")
        p0 = self.variable("p0_sonic", "bar", "Total pressure in a sonic throat")
        s = self.variable("s_sonic", "kJ/(kg*K)", "Entropy in a sonic throat")
        self.equation("p0_sonic", rows.total_pressure_loss(p0, p0_in, p, Y))
        self.equation("s_sonic", Eq(h0, fluid.h(p=p0, s=s)), description="Total state.")
        self.equation("p_sonic", rows.sonic_state(h0, p, s, fluid))
        Definer(self)("G_sonic", "kg/(m**2*s)", "Sonic mass flux", rows.sonic_flux, p, s, fluid)
        self.start(p, 0.55 * p0_in)
        self.start(p0, p0_in)
        self.start(s, last.s)

    def _passage(
        self, m: Variable, ends: tuple[Station, Station], frame: Frame, choices: Choices
    ) -> None:
        (first, last), define = ends, Definer(self)
        opening, pitch, G_sonic, Ma = (self[n] for n in ("opening", "pitch", "G_sonic", "Ma_out"))
        share, matched = opening / pitch, choices.divergent and choices.designed
        if matched:
            sizes = rows.matched_throat, m / G_sonic, share * last.A, Ma
            throat = define("A_throat", "m**2", "Throat area", *sizes, design_only=True)
            aimed = Eq(opening, pitch * sin(self["angle_out"] - self["deviation"]))
            self.equation("opening", aimed, description="No post-expansion.", design_only=True)
        elif choices.divergent:
            throat = self.variable("A_throat", "m**2", "Throat area", role="hardware", min=0)
        else:
            walls = rows.throat_area, opening, pitch, self["b"], first.A, last.A
            throat = define("A_throat", "m**2", "Throat area", *walls, min=0)
            share = throat / last.A
        give(self, self["gauging"], rows.gauging_angle(self["gauging"], share))
        m_choke = define("m_choke", "kg/s", "Flow that chokes the row", G_sonic * throat)
        G_out = last.rho * frame.speed_out
        flow = rows.row_flow(m, G_out, last.A, self["angle_passage"], m_choke, Ma)
        self.equation("flow", flow, once_fixed=throat if matched else None)

    def _limit_loading(self, last: Station) -> None:
        about = "Exit pressure over the pressure behind the row"
        ratio = self.variable("underexpansion", "", about, min=0, guess=1)
        law = rows.limit_loading(ratio, last.c_m, last.a, self["angle_out"], self["angle_passage"])
        self.equation("underexpansion", law)
        self.start(ratio, 1)

    def _warnings(self, fluid: Medium, m: Variable, choices: Choices) -> None:
        dry = of_vapour(fluid.x(p=self["p_sonic"], s=self["s_sonic"]))
        self.expect(
            minimum(1 - dry, m / self["m_choke"] - 0.999) <= 0,
            "the vapour is wet in the choked throat, so the flow is uncertain",
            code="wet-choked-throat",
        )
        if choices.divergent:
            self.expect(
                self["angle_out"] >= 0.9 * self["angle_passage"],
                "the passage widens too much for this back pressure, and its shocks are left out",
                code="nozzle-overexpanded",
            )

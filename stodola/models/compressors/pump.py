"""A pump that is known by points of its catalogue curves."""

from sympy import Abs

from stodola.equations import Constant, Eq, machines, pumps, similarity
from stodola.errors import InputError
from stodola.fluids import Fluid
from stodola.models.components.phases import expect_liquid
from stodola.models.components.stability import prefer
from stodola.models.compressors.catalogue import CURVES, Fit, add_catalogue
from stodola.models.compressors.machine import Turbomachine, stated_at, vane_work
from stodola.models.compressors.pump_sizing import liquid_density, only_liquid, suction_heads
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import maximum, minimum

_MOST_POINTS = 30
_TRICKLE = 0.01
"""The share of the catalogue's largest flow below which a pump only churns its liquid."""
_STEP = 1e-4
"""Over which the slope of the head is taken, as a share of that flow."""
_LEAST_REYNOLDS = 0.25
"""Of the catalogue's Reynolds number, below which the efficiency falls by several points."""
_THIN = Constant("10 mm**2/s")
"""The kinematic viscosity up to which curves that were measured on water hold."""


class CataloguePump(Turbomachine):
    """Pump on curves that are fitted to catalogue points.

    Fix the catalogue's speed `omega_nom` and, for `point1`, `point2`, ..., `V`, `H`, `P_shaft` or
    `eta`, and `NPSH_r`. Then fix `p_in`, `T_in`, `omega`, and `m`, `V` or `p_out`. The affinity laws
    carry the curves to any speed, and to a similar pump of another `scale`.

    The `fit` is a least-squares "parabola", or an "interpolation" that keeps the points' shape.
    With a `check_valve`, a pump that is too slow for the head, or stopped, passes no flow.

    Without `cavitation` the points need no `NPSH_r`. With it, a `Liquid` must be named here, and
    its `p_vapour` fixed. `guide_vanes` need the impeller's `D1` and `b1`.
    """

    def __init__(
        self,
        fluid: Fluid | str | None = None,
        *,
        points: int = 3,
        cavitation: bool = True,
        guide_vanes: bool = False,
        fit: Fit = "parabola",
        check_valve: bool = False,
    ) -> None:
        if not 3 <= points <= _MOST_POINTS:
            raise InputError(f"A catalogue curve needs 3 to {_MOST_POINTS} points, not {points}.")
        if check_valve and guide_vanes:
            raise InputError("A pump takes either guide_vanes or a check_valve, not both.")
        super().__init__(fluid)
        var, inlet, outlet = self.variable, self._inlet, self._outlet
        H = var("H", "m", "Head", role="design", guess=30)
        eta = var("eta", "", "Overall efficiency", guess=0.7)
        scale = var("scale", "", "Size over the catalogue's", role="hardware", default=1, min=0)
        words = "Density for which the catalogue gives the power"
        rho_nom = var("rho_nom", "kg/m**3", words, role="hardware", default="1000 kg/m3", min=0)
        V_curve = var("V_curve", "m**3/h", "Flow of the similar point in the catalogue")
        var("V_curve_peak", "m**3/h", "Flow of the highest head in the catalogue")
        var("H_peak", "m", "Highest head at this speed, without prewhirl")
        self._speed = self["omega"] / stated_at(self, "omega", "Shaft speed of the catalogue")
        self._fits = add_catalogue(self, points, list(CURVES)[: 2 + cavitation], rho_nom, fit)
        self._x = V_curve / self["V_curve_max"]

        self.equation(
            "similar_flow", similarity.similar_flow(self["V"], V_curve, self._speed, scale)
        )
        self.equation("head", pumps.head(H, outlet.p, inlet.p, inlet.rho))
        self.start(V_curve, self["V_curve_max"])
        self.start(outlet.h, inlet.h)
        self._peak()
        if check_valve:
            self._behind_valve()
        else:
            self._delivering(guide_vanes)
        self.require(
            outlet.p >= inlet.p,
            "the flow is more than the pump gives with no head at all",
            code="pump-flow-too-large",
        )
        self.require(
            eta <= 1,
            "the fitted curves give an efficiency above 1: check the catalogue",
            code="efficiency-above-one",
        )
        self._liquid(fluid, cavitation)

    def _power(self, kept: Expr = 1) -> None:
        power, density = (
            kept * self._fits["P_shaft"].at(self._x),
            self["inlet.rho"] / self["rho_nom"],
        )
        self.equation(
            "power",
            similarity.similar_power(self["P_shaft"], power, density, self._speed, self["scale"]),
        )

    def _peak(self) -> None:
        head, x = self._fits["H"], self["V_curve_peak"] / self["V_curve_max"]
        self.equation("peak", head.peak(x))
        self.equation(
            "peak_head",
            similarity.similar_work(self["H_peak"], head.at(x), self._speed, self["scale"]),
        )

    def _on_curve(self, flowing: Expr) -> None:
        """Warns of a point where the curves rise, end or no longer scale, if `flowing`."""
        head, x, V_curve = self._fits["H"], self._x, self["V_curve"]
        least, largest = self["V_curve_min"], self["V_curve_max"]
        slope = self.variable("H_slope", "m", "Slope of the head over V_curve/V_curve_max")
        rise = (head.at(x + _STEP) - head.at(x - _STEP)) / (2 * _STEP)
        self.equation("slope", Eq(slope, rise), description="Slope of the head.")
        outside = "the flow is outside the catalogue, so its curves are extrapolated"
        self.expect(flowing * V_curve >= flowing * least, outside, code="pump-curve-range")
        self.expect(V_curve <= largest, outside, code="pump-curve-range")
        reynolds = self._speed * self["scale"] ** 2
        self.expect(
            flowing * reynolds >= flowing * _LEAST_REYNOLDS,
            "the pump is so slow or small that it is less efficient than the affinity laws say",
            code="pump-affinity-range",
        )
        rising = "the head rises with the flow here, so the flow may hunt"
        prefer(
            self,
            flowing * slope / Constant("1 m") <= 1e-6,
            rising,
            V_curve,
            largest,
            code="pump-curve-unstable",
        )

    def _delivering(self, guide_vanes: bool) -> None:
        """Declares the head and the power of a pump that always has a flow."""
        inlet, H, P_shaft, kept = self._inlet, self["H"], self["P_shaft"], 1
        too_high = "the head is beyond the peak of the curve: raise the speed"
        if guide_vanes:
            kept = self.variable("work_share", "", "Share of the work that the swirl leaves", min=0)
            words = "Head and power fall together, at constant efficiency."
            work = P_shaft / inlet.m
            self.equation(
                "work_share", Eq(kept, work / (work + vane_work(self))), description=words
            )
        else:
            self.require(self["H_peak"] >= H, too_high, code="pump-head-too-high")
        self.require(self["V_curve"] >= 0, too_high, code="pump-head-too-high")
        head = kept * self._fits["H"].at(self._x)
        self.equation(
            "characteristic", similarity.similar_work(H, head, self._speed, self["scale"])
        )
        self._power(kept)
        self.equation(
            "efficiency", pumps.pump_efficiency(self["eta"], inlet.rho, self["V"], H, P_shaft)
        )
        self.equation("energy", machines.enthalpy_flow(P_shaft, inlet.m, self._outlet.h, inlet.h))
        self.require(
            inlet.m > Constant("0 kg/s"),
            "with no flow, nothing carries the power away",
            code="pump-no-flow",
        )
        self._on_curve(1)

    def _behind_valve(self) -> None:
        """The same in forms that hold with no flow and no speed."""
        var, inlet = self.variable, self._inlet
        x, speed, scale = self._x, self._speed, self["scale"]
        H, P_shaft, V_curve, largest = (self[n] for n in ("H", "P_shaft", "V_curve", "V_curve_max"))
        H_pump = var("H_pump", "m", "Head ahead of the check valve", guess=30)
        Q = var("Q", "kW", "Shaft power that no flow carries away")
        head, power = (self._fits[name].at(x) for name in ("H", "P_shaft"))
        self.equation("characteristic", similarity.similar_work(H_pump, head, speed, scale))
        # Any head would do as the scale. With this one, a slow pump is found shut at once.
        H_ref = self["point1.H"] * (speed**2 + _TRICKLE**2)
        self.equation("check_valve", pumps.check_valve(x, H, H_pump, H_ref))
        self._power()
        torque = inlet.rho / self["rho_nom"] * speed**2 * scale**5 * power / self["omega_nom"]
        self.replace("torque", Eq(self["torque"], torque), description="Power over speed.")
        self.equation(
            "efficiency", pumps.pump_efficiency(self["eta"], self["rho_nom"], V_curve, head, power)
        )
        carrying = maximum(inlet.m, _TRICKLE * inlet.rho * largest * scale**3)
        self.equation(
            "energy", Eq(self._outlet.h, inlet.h + P_shaft / carrying), description="First law."
        )
        self.equation(
            "churning", Eq(Q, P_shaft * (1 - inlet.m / carrying)), description="Heat left."
        )
        self.expect(
            Constant("1 mW") >= Q,
            "the pump runs against its shut check valve, and heats up: stop it, or raise its speed",
            code="pump-check-valve-shut",
        )
        held_shut = minimum(H - H_pump, self["H_peak"] - H) / Constant("1 m")
        shut = "the check valve is shut, though a pump that already ran might deliver"
        prefer(self, held_shut <= 1e-6, shut, V_curve, largest, code="pump-held-shut")
        self._on_curve(maximum(x - 1e-9, 0))

    def _liquid(self, fluid: Fluid | str | None, cavitation: bool) -> None:
        """Declares what the curves need of the liquid."""
        inlet, rho = self._inlet, self._inlet.rho
        nu = self.variable("nu", "mm**2/s", "Kinematic viscosity", optional=True)
        mu = inlet.medium.mu(p=inlet.p, h=inlet.h)
        self.equation("viscosity", Eq(nu, mu / rho), description="At the inlet.")
        self.expect(
            nu <= _THIN,
            "the liquid is too viscous for curves that hold for water",
            code="pump-liquid-viscous",
        )
        self.expect(
            Abs(self._outlet.rho / rho - 1) <= 0.05,
            "the density changes by over 5 %, where the curves need a liquid of one density",
            code="pump-density-changes",
        )
        if not cavitation:
            expect_liquid(self)
            return
        given = only_liquid(fluid)
        p_vapour, NPSH, NPSH_r = suction_heads(self, inlet.medium, inlet.T, given)
        required = self._fits["NPSH_r"].at(self._x)
        self.equation("available", pumps.head(NPSH, inlet.p, p_vapour, rho))
        self.equation(
            "required", similarity.similar_work(NPSH_r, required, self._speed, self["scale"])
        )
        liquid = liquid_density(fluid, inlet.medium, inlet.p, inlet.T)
        self.require(
            inlet.p >= p_vapour if given else rho >= 0.99 * liquid,
            "the liquid boils before it reaches the pump: raise the suction head, or cool it",
            code="pump-suction-boils",
        )

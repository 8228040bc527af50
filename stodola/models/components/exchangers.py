"""Heat exchangers on streams."""

from typing import Any, Literal

from sympy import Rational

from stodola.equations import Constant, Eq, Variable, condensers, streams
from stodola.equations.heat_transfer import TRICKLE
from stodola.errors import InputError
from stodola.fluids.exchange.expressions import continued
from stodola.models.components.losses import Loss
from stodola.models.components.surfaces import Cut, Film, Surface
from stodola.models.transfer import Transfer, conductance, follow_films
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.operating import Kind, Operating

MOST_SECTIONS = 200
_DRY = Constant("0.1 K")


class StreamExchanger(Surface):
    """Heat exchanger between the streams `hot` and `cold`.

    In design fix one of `dT_hot_end`, `dT_cold_end`, `pinch`, `eff`, an outlet, `Q` or `UA`.
    Off design `UA` follows the flow on the `film` side to the power 0.8. It comes from the log mean
    of each of the `sections`, or with `transfer="profile"` from the true temperatures all along.
    These may never cross, whatever `check_inside` says.

    On any exchanger, a `curve` of `UA` against a flow takes the place of the film's law.
    """

    def __init__(
        self,
        *,
        flow: Literal["counter", "parallel"] = "counter",
        film: Film | None = "both",
        transfer: Transfer = "lmtd",
        sections: int = 1,
        check_inside: bool = True,
        loss_hot: Loss | None = None,
        loss_cold: Loss | None = None,
        curve: Any = None,
    ) -> None:
        most = MOST_SECTIONS if flow == "counter" else 1
        if not 1 <= sections <= most:
            raise InputError(f"sections must be from 1 to {most} in {flow} flow, not {sections}.")
        if sections > 1 and transfer == "profile":
            raise InputError('transfer="profile" takes the place of sections: leave those out.')
        self._sides(loss_hot, loss_cold, flow == "parallel")
        first, last = self._ends()
        cuts = [first, *(self._cut(k, sections) for k in range(1, sections)), last]
        self._difference("dT_hot_end", "Difference where the hot stream enters", last.dT)
        self._difference("dT_cold_end", "Difference where the hot stream leaves", first.dT)
        self._pinch()
        self._effectiveness(self.Q / self._most_heat())
        UA = conductance(self)
        if transfer == "profile":
            self._along(UA, first, last)
        else:
            names = [""] if sections == 1 else [f"{k + 1}" for k in range(sections)]
            self._zones(UA, cuts, names, guarded=flow == "counter")
            self._doubt(UA)
        self._follow(UA, film, curve)

    def _cut(self, k: int, sections: int) -> Cut:
        Q, found = self.Q * Rational(k, sections), []
        for side in ("hot", "cold"):
            found.append(
                self.variable(
                    f"T_{side}_{k}", "degC", f"Temperature after section {k}, {side} side"
                )
            )
            self.equation(found[-1].name, Eq(found[-1], self._temperature(side, Q)))
        return Cut(Q, *found)


class Evaporator(Surface):
    """Counterflow evaporator with a liquid, a boiling and a vapour zone, any of which may vanish.

    In design fix the `superheat` and the `pinch`. Off design the superheat stays, and `UA` follows
    the flow on the `film` side. It comes from each zone's log mean, or with `transfer="profile"`
    from the true temperatures all along. Above the critical pressure, the state with the critical
    point's enthalpy stands for the bubble and the dew point.
    """

    _plain_sides = ("hot",)

    def __init__(
        self,
        *,
        film: Film | None = "hot",
        transfer: Transfer = "lmtd",
        loss_hot: Loss | None = None,
        loss_cold: Loss | None = None,
        curve: Any = None,
    ) -> None:
        self._sides(loss_hot, loss_cold)
        a, b, fluid = self.cold_in, self.cold_out, self.cold_in.medium
        first, last = self._ends()
        cuts = [first, self._cut("bubble", 0), self._cut("dew", 1), last]
        superheat = self.variable(
            "superheat",
            "K",
            "Outlet above the dew point",
            kind="temperature difference",
            role="input",
            guess=10,
        )
        forms = superheat, b["superheat"], b.x
        self._contents.operating.append(Operating(Kind.PHASE, forms, flow=a.m))
        T_dew, h_dew = (continued(of(p=b.p, x=1)) for of in (fluid.T, fluid.h))
        self.equation(
            "superheat", condensers.superheat(superheat, b.T, b.p, b.h, T_dew, h_dew, fluid)
        )
        self.start(b.h, fluid.h(p=b.p, T=T_dew + superheat + _DRY))
        self.start(b.p, fluid.p(T=b.T - superheat - _DRY, x=1))
        pinch = self._pinch()
        self.start(b.p, fluid.p(T=self.hot_out.T - pinch - superheat, x=1))
        self._effectiveness(self.Q / self._most_heat())
        UA = conductance(self)
        if transfer == "profile":
            self._along(UA, first, last)
        else:
            self._zones(UA, cuts, ["liquid", "boiling", "vapour"], guarded=True)
            self._doubt(UA)
        self._follow(UA, film, curve, zoned=True)
        hot = self.hot_in
        available = hot.h - hot.medium.h(p=hot.p, T=fluid.T(p=a.p, x=0) + pinch)
        self.start(a.m, hot.m * available / (b.h - fluid.h(p=a.p, x=0)))

    def _flow(self, side: str) -> Expr:
        """The cold trickle is small enough for the hot one to evaporate."""
        return self.cold_in.m + TRICKLE / 100 if side == "cold" else super()._flow(side)

    def _cut(self, name: str, x: int) -> Cut:
        a, b, fluid = self.cold_in, self.cold_out, self.cold_in.medium
        Q = self.variable(f"Q_{name}", "MW", f"Heat up to the {name} point")
        T_hot = self.variable(f"T_hot_{name}", "degC", f"Hot stream at the {name} point")
        T, h = (continued(of(p=self._pressure("cold", Q), x=x)) for of in (fluid.T, fluid.h))
        self.equation(Q.name, Eq(Q, _between(self._flow("cold") * (h - a.h), 0, self.Q)))
        self.equation(T_hot.name, Eq(T_hot, self._temperature("hot", Q)))
        if self._lossy["cold"]:  # then boiling may cool the stream
            self.start(Q, self.Q * x)
            return Cut(Q, T_hot, self._temperature("cold", Q))
        return Cut(Q, T_hot, _between(T, a.T, b.T))


def _between(value: Expr, low: Expr, high: Expr) -> Expr:
    return maximum(low, minimum(value, high))


class _Condensing(Surface):
    _plain_sides = ("cold",)

    def _saturation(self) -> Variable:
        """Declares `T_sat` of the hot side, the difference `ttd` below it, `pinch` and `eff`."""
        T_sat = self.variable("T_sat", "degC", "Condensing temperature", role="design")
        self.equation(
            "saturation",
            condensers.saturation_temperature(T_sat, self.hot_in.p, self.hot_in.medium),
        )
        self._difference("ttd", "Terminal temperature difference", T_sat - self.cold_out.T, guess=5)
        pinch = self._pinch(guess=None)
        self._effectiveness((self.cold_out.T - self.cold_in.T) / (T_sat - self.cold_in.T))
        self.start(T_sat, self.cold_out.T + pinch)
        self.start(self.cold_out.T, T_sat - pinch)
        return T_sat

    def _bubble(self, Q: Expr) -> Expr:
        """The bubble point at the pressure where `Q` has passed."""
        p = self._pressure("hot", Q)
        return self.hot_in.medium.T(p=p, x=0) if self._lossy["hot"] else self["T_sat"]

    def _dew(self, Q: Expr) -> Expr:
        """The temperature at which condensing starts, at the pressure where `Q` has passed."""
        fluid, p = self.hot_in.medium, self._pressure("hot", Q)
        liquid, vapour = (fluid.h(p=p, x=x) for x in (0, 1))
        return fluid.T(p=p, x=_between((self.hot_in.h - liquid) / (vapour - liquid), 0, 1))

    def _drains_saturated(self) -> None:
        drain = self.hot_out
        self.equation("condensate", streams.saturated(drain.h, drain.p, 0, drain.medium))
        self.require(
            self.hot_in.h >= drain.h,
            "liquid enters, so there is nothing to condense",
            code="nothing-to-condense",
        )


class StreamCondenser(_Condensing):
    """Surface condenser, which `hot` leaves as saturated liquid.

    In design fix two of `ttd` or `pinch`, `dT_cold` and the pressure. Off design the coolant flow
    is held. One log mean passes all the heat between the dew point and the bubble point, `T_sat`.
    With `transfer="profile"`, `UA` comes from the true temperatures, those of a superheat included.
    """

    def __init__(
        self,
        *,
        film: Literal["cold"] | None = "cold",
        transfer: Transfer = "lmtd",
        loss_hot: Loss | None = None,
        loss_cold: Loss | None = None,
        curve: Any = None,
    ) -> None:
        self._sides(loss_hot, loss_cold)
        self._saturation()
        self._drains_saturated()
        vapour, (first, last) = self.hot_in, self._ends()
        self._difference("dT_cold", "Temperature rise of the coolant", last.T_cold - first.T_cold)
        UA = conductance(self)
        if transfer == "profile":
            self._along(UA, first, last)
        else:
            superheat = maximum(vapour.h - vapour.medium.h(p=vapour.p, x=1), 0)
            T_start = condensers.condensing_start(
                self._dew(self.Q),
                first.T_cold,
                last.T_cold,
                superheat / (vapour.h - self.hot_out.h),
            )
            self._zones(
                UA, [first._replace(T_hot=self._bubble(0)), last._replace(T_hot=T_start)], [""]
            )
            self._doubt(UA)
        self._follow(UA, film, curve)
        self.adjust(self.hot_in.p, role="design")
        self.adjust(self.hot_out.T, role="design")
        self._contents.coolants.append((self.cold_in.m, self.hot_in.m))


class FeedwaterHeater(_Condensing):
    """Closed feedwater heater, which draws as much `hot` steam as it can condense.

    In design fix `ttd`, and `dca` for a `drain_cooler`. The shell's `UA` is shared between the
    condensing zone and a `desuperheating` zone, which vanishes when the steam is wet; without that
    zone all the shell's heat passes at `T_sat`. Each zone has a log mean, unless
    `transfer="profile"` follows the true temperatures. Off design each `UA` follows the water flow.
    """

    def __init__(
        self,
        *,
        desuperheating: bool = True,
        drain_cooler: bool = True,
        transfer: Transfer = "lmtd",
        loss_hot: Loss | None = None,
        loss_cold: Loss | None = None,
        curve: Any = None,
    ) -> None:
        if transfer == "profile" and not desuperheating:
            raise InputError('transfer="profile" always has desuperheating: leave that option out.')
        self._sides(loss_hot, loss_cold)
        T_sat, (first, last) = self._saturation(), self._ends()
        total = UA = conductance(self)
        self._follow(UA, "cold", curve, zoned=True)
        if drain_cooler:
            start = self._cut("liquid")
            dca = self._difference("dca", "Drain above the entering water", first.dT)
            self.require(
                dca <= T_sat - first.T_cold,
                "the drain would leave as steam: make dca smaller",
                code="drain-is-steam",
            )
            UA_drain = self.variable(
                "UA_drain", "kW/K", "Conductance of the drain cooler", role="design", min=0
            )
            if transfer == "profile":
                self._along(UA_drain, first, start, "drain")
            else:
                self._zones(UA_drain, [first, start], ["drain"])
            ratio = self["alpha_ratio_cold"] if curve is None else UA / self.nominal(UA)
            follow_films(self, UA_drain, (1, ratio))
            total = UA + UA_drain
        else:
            self._drains_saturated()
            start = first._replace(T_hot=self._bubble(0))
        if transfer == "profile":
            self._along(UA, start, last)
        elif desuperheating:
            self._zones(UA, [start, self._cut("vapour"), last], ["condensing", "desuperheating"])
        else:
            self._zones(UA, [start, last._replace(T_hot=self._dew(self.Q))], ["condensing"])
        if transfer == "lmtd":
            self._doubt(total)
        self.start(self.hot_in.m, self._flow("cold") / 20)
        self._contents.drawn.append(self.hot_in.m)

    def _flow(self, side: str) -> Expr:
        """The steam needs no trickle, since it follows the water."""
        return self.hot_in.m if side == "hot" else super()._flow(side)

    def _cut(self, phase: Literal["liquid", "vapour"]) -> Cut:
        """The place where the hot side is saturated liquid or vapour."""
        steam = self.hot_in
        Q = self.variable(f"Q_{phase}", "MW", f"Heat up to the saturated {phase}")
        T = self.variable(f"T_cold_{phase}", "degC", f"Water beside the saturated {phase}")
        h = steam.medium.h(p=self._pressure("hot", Q), x=int(phase == "vapour"))
        if phase == "liquid":
            heat, T_hot = steam.m * (h - self.hot_out.h), self._bubble(Q)
        else:
            heat, T_hot = self.Q - steam.m * maximum(steam.h - h, 0), self._dew(Q)
        self.equation(Q.name, Eq(Q, heat))
        self.equation(T.name, Eq(T, self._temperature("cold", Q)))
        if self._lossy["hot"]:
            self.start(Q, self.Q / 2)
        return Cut(Q, T_hot, T)

"""What exchangers on streams share: two sides, their ends, and the profile between them."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from sympy import Le

from stodola.equations import Constant, Eq, Equation, Variable, machines
from stodola.equations import heat_transfer as heat
from stodola.fluids.exchange.expressions import Course, continued
from stodola.models import transfer
from stodola.models.component import Component
from stodola.models.components.curves import Curves
from stodola.models.components.losses import Loss, lose_pressure
from stodola.models.operating import phase_condition
from stodola.models.ports import Port
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import magnitude, minimum
from stodola.symbolic.medium import expression
from stodola.symbolic.named import named
from stodola.symbolic.system import Latent, System

Film = Literal["hot", "cold", "both"]
"""The side whose flow the conductance follows off design."""

_TOLERATED = 0.05
"""By how much the conductance from log means may be off without a warning."""
_CLOSED = Constant("0.001 K")
"""With a smaller pinch the inlets alone set the duty, whatever the conductance."""
_IDLE = Constant("1e-4 W/K")
"""More than the conductance of an exchanger whose flow has stopped."""


class Cut(NamedTuple):
    """A place in a counterflow exchanger: the heat passed since its cold end, and both temperatures."""

    Q: Expr
    T_hot: Expr
    T_cold: Expr

    @property
    def dT(self) -> Expr:
        """The difference there."""
        return self.T_hot - self.T_cold


class Surface(Component):
    """Two streams, `hot` and `cold`, and the heat `Q` that passes between them."""

    _latent: tuple[Latent, ...] = ()
    _plain_sides: tuple[str, ...] = ("hot", "cold")
    """The sides whose outlet has no controller of the part's own."""

    def _sides(
        self, loss_hot: Loss | None = None, loss_cold: Loss | None = None, parallel: bool = False
    ) -> None:
        self.hot_in, self.hot_out = self.passage("hot")
        self.cold_in, self.cold_out = self.passage("cold")
        self.Q = self.variable("Q", "MW", "Heat duty", role="design", min=0)
        for side, high, low in (
            ("hot", self.hot_in, self.hot_out),
            ("cold", self.cold_out, self.cold_in),
        ):
            balance = machines.enthalpy_flow(self.Q, self._flow(side), high.h, low.h)
            self.equation(f"energy_{side}", balance)
        self._parallel, self._lossy = parallel, {"hot": bool(loss_hot), "cold": bool(loss_cold)}
        lose_pressure(self, self.hot_in, self.hot_out, loss_hot, "hot")
        lose_pressure(self, self.cold_in, self.cold_out, loss_cold, "cold")
        for port in (self.hot_out, self.cold_out):
            self.adjust(port.T, role="design")
        for side in self._plain_sides:
            condition = phase_condition(self[f"{side}_in"], self[f"{side}_out"], draws=True)
            self._contents.operating.append(condition)

    def _flow(self, side: str) -> Expr:
        return self[f"{side}_in"].m + heat.TRICKLE

    def _difference(self, name: str, about: str, value: Expr, guess: float = 10) -> Variable:
        """Declares a temperature difference that a designer may choose."""
        difference = self.variable(
            name, "K", about, kind="temperature difference", role="design", guess=guess
        )
        self.equation(name, Eq(difference, value), description=f"{about}.")
        return difference

    def _ports(self, side: str) -> tuple[Port, Port]:
        """One side's ports: beside the hot outlet, and beside the hot inlet."""
        inlet, outlet = self[f"{side}_in"], self[f"{side}_out"]
        return (inlet, outlet) if side == "cold" and not self._parallel else (outlet, inlet)

    def _ends(self) -> tuple[Cut, Cut]:
        """Where the hot stream leaves, and where it enters."""
        first, last = zip(self._ports("hot"), self._ports("cold"), strict=True)
        return Cut(0, *(port.T for port in first)), Cut(self.Q, *(port.T for port in last))

    def _pressure(self, side: str, Q: Expr) -> Expr:
        """One side's pressure where `Q` has passed. It changes in step with the heat."""
        start, end = self._ports(side)
        if Q is self.Q:
            return end.p
        return start.p + (end.p - start.p) * Q / self.Q if self._lossy[side] else start.p

    def _temperature(self, side: str, Q: Expr) -> Expr:
        """One side's temperature where `Q` has passed."""
        start, end = self._ports(side)
        h = end.h if Q is self.Q else start.h if Q == 0 else start.h + Q / self._flow(side)
        return start.medium.T(p=self._pressure(side, Q), h=h)

    def _course(self, start: Expr = 0, end: Expr = None) -> Course:
        """Both streams between two amounts of heat passed; by default from end to end."""
        places = start, self.Q if end is None else end
        return Course(*(self._temperature(side, Q) for side in ("hot", "cold") for Q in places))

    def _pinch(self, guess: float | None = 10) -> Variable:
        """Declares `pinch`, and forbids the temperatures to cross anywhere."""
        pinch = self.variable(
            "pinch",
            "K",
            "Smallest difference",
            kind="temperature difference",
            role="design",
            guess=guess,
        )
        (first, last), course = self._ends(), self._course()
        self.equation("pinch", heat.smallest_difference(pinch, first.dT, last.dT, course.dip()))
        transfer.forbid_crossing(self, first[1:], last[1:])
        T_hot, T_cold = course.at_dip()
        self.require(
            named("hot", "degC", T_hot) >= named("cold", "degC", T_cold),
            "the temperatures cross inside: heat would flow from cold to hot",
            code="temperatures-cross",
        )
        self.start(self.Q, self._most_heat(pinch))  # with a dip, the duty only has to fall
        return pinch

    def _most_heat(self, margin: Expr = 0) -> Expr:
        """The duty that brings one of the streams within `margin` of the other's inlet."""
        hot, cold = self.hot_in, self.cold_in
        coolest = continued(hot.medium.h(p=self.hot_out.p, T=cold.T + margin))
        warmest = continued(cold.medium.h(p=self.cold_out.p, T=hot.T - margin))
        return minimum(
            self._flow("hot") * (hot.h - coolest), self._flow("cold") * (warmest - cold.h)
        )

    def _effectiveness(self, share: Expr) -> None:
        """Declares `eff`. Its states are costly, so it is worked out only where it is used."""
        eff = self.variable("eff", "", "Effectiveness", role="design")
        about = "The duty over the most that the inlet temperatures allow."
        law = partial(Equation, Eq(eff, share), about)
        self._latent = (Latent("effectiveness", eff, law, partial(expression, share)),)

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        system.latents += [latent._replace(name=path + latent.name) for latent in self._latent]

    def _zones(
        self, UA: Variable, cuts: Sequence[Cut], names: Sequence[str], guarded: bool = False
    ) -> None:
        """Declares `UA` as the sum over the zones between the cuts, each with its log mean.

        If `guarded`, no `UA` can drive the temperatures to cross between the cuts.
        """
        least, less = minimum(*(cut.dT for cut in cuts)), 0
        if guarded:
            less = heat.overstated(least, self._course().dip(below=least / heat.END_TO_PINCH))
        zones = [
            (b.Q - a.Q, transfer.log_mean_difference(self, a[1:], b[1:], name, less))
            for name, (a, b) in zip(names, pairwise(cuts), strict=True)
        ]
        law = (
            heat.zoned_conductance(UA, zones)
            if zones[1:]
            else heat.transfer_rate(zones[0][0], UA, zones[0][1])
        )
        self.equation(UA.name.replace("UA", "transfer"), law)

    def _along(self, UA: Variable, first: Cut, last: Cut, zone: str = "") -> None:
        """Declares `UA` between two cuts by the true profile, and its mean difference `dT_mean`."""
        about = "Mean difference by the true profile"
        mean = transfer.mean_difference(self, "dT_mean", about, first[1:], last[1:], zone)
        excess = self._course(first.Q, last.Q).excess(mean)
        self.equation(mean.name, heat.profile_mean(self.hot_in.T, excess))
        law = heat.transfer_rate(last.Q - first.Q, UA, mean)
        self.equation(UA.name.replace("UA", "transfer"), law)

    def _doubt(self, UA: Expr) -> None:
        """Warns where `UA`, which comes from log means, is far from that of the true profile."""
        course = self._course()
        true = named("by the true profile", "kW/K", self.Q / course.mean())
        error = magnitude(UA - true) * course.is_open(_CLOSED)
        self.expect(
            Le(error, _TOLERATED * true + _IDLE, evaluate=False),
            f'UA from the log mean is over {_TOLERATED:.0%} off: use transfer="profile"',
            code="log-mean-inaccurate",
        )

    def _follow(self, UA: Variable, film: Film | None, curve: Any, zoned: bool = False) -> None:
        """Declares how `UA` follows the flows: by `UA_nom` and the films, or by a `curve`."""
        if "UA" in (curves := Curves(self, curve, "UA")):
            flows = {"m_hot": self.hot_in.m, "m_cold": self.cold_in.m}
            curves.follow("UA", UA, flows, f"m_{film}" if f"m_{film}" in flows else None)
            return
        ratios = [
            transfer.film_ratio(self, side, self[f"{side}_in"].m, zoned=zoned)
            for side in ("hot", "cold")
            if film in (side, "both")
        ]
        if film == "both":
            transfer.follow_both_films(self, UA, *ratios)
        else:
            transfer.follow_films(self, UA, (1, ratios[0] if film else 1))

"""A two-stream heat exchanger on its own, with constant specific heats."""

from typing import Literal

from stodola.equations import Eq, Variable
from stodola.equations import heat_transfer as heat
from stodola.models import transfer
from stodola.models.base import Model
from stodola.symbolic.functions import minimum


class HeatExchanger(Model):
    """Heat exchanger between two streams of constant specific heat.

    Fix both inlets and one of the outlet temperatures, `Q`, `eff`, `pinch` or `UA`. `method` picks
    the log mean difference or effectiveness-NTU; their results are the same.

    Off design each film follows its flow to the power 0.8, and with `transport` also its cp,
    viscosity and conductivity. Without a `wall`, `hot_share` weighs the two films. With one, give
    the film coefficients and the wall, and get `U` and the area; the hot stream is inside a tube.
    """

    def __init__(
        self,
        *,
        flow: Literal["counter", "parallel"] = "counter",
        method: Literal["lmtd", "ntu"] = "lmtd",
        wall: Literal["plane", "tube"] | None = None,
        transport: bool = False,
    ) -> None:
        Q = self.variable("Q", "kW", "Heat duty", role="design", min=0)
        hot_in, hot_out, C_hot, hot_film = self._stream("hot", Q, transport)
        cold_in, cold_out, C_cold, cold_film = self._stream("cold", Q, transport)
        self.require(
            hot_in > cold_in,
            "the temperatures cross: the hot stream must enter hotter",
            code="temperatures-cross",
        )
        self.start(hot_out, (2 * hot_in + cold_in) / 3)
        self.start(cold_out, (hot_in + 2 * cold_in) / 3)

        UA = transfer.conductance(self)
        C_min = self.variable("C_min", "kW/K", "Smaller heat capacity rate")
        C_max = self.variable("C_max", "kW/K", "Larger heat capacity rate")
        NTU = self.variable("NTU", "", "Number of transfer units", role="design", min=0)
        eff = self.variable("eff", "", "Effectiveness", role="design", min=0, max=1, guess=0.5)
        self.equation("C_min", heat.smaller_capacity(C_min, C_hot, C_cold))
        self.equation("C_max", heat.larger_capacity(C_max, C_hot, C_cold))
        self.equation("transfer_units", heat.transfer_units(NTU, UA, C_min))
        self.equation("effectiveness", heat.effectiveness(eff, Q, C_min, hot_in, cold_in))

        colds = (cold_out, cold_in) if flow == "counter" else (cold_in, cold_out)
        ends = (hot_in, colds[0]), (hot_out, colds[1])
        pinch = self.variable(
            "pinch", "K", "Smallest difference", kind="temperature difference", role="design"
        )
        self.equation("pinch", Eq(pinch, minimum(*(hot - cold for hot, cold in ends))))
        if method == "lmtd":
            dT_lm = transfer.log_mean_difference(self, *ends)
        else:
            dT_lm = self.variable("dT_lm", "K", "Logarithmic mean difference", min=0)
            law = (
                heat.counterflow_effectiveness if flow == "counter" else heat.parallel_effectiveness
            )
            self.equation("arrangement", law(eff, NTU, C_min / C_max))
            transfer.forbid_crossing(self, *ends)
        self.equation("transfer", heat.transfer_rate(Q, UA, dT_lm))

        if wall:
            self._surface(UA, wall, {"hot": hot_film, "cold": cold_film})
        else:
            transfer.follow_both_films(self, UA, hot_film, cold_film)

    def _stream(self, side: str, Q: Variable, transport: bool) -> tuple[Variable, ...]:
        """Declares one stream; returns its end temperatures, capacity rate and film ratio."""
        m = self.variable(f"m_{side}", "kg/s", f"Flow, {side} side", role="setpoint", min=0)
        cp = self.variable(
            f"cp_{side}", "kJ/(kg*K)", f"Specific heat, {side} side", role="input", min=0
        )
        warmth = 100 if side == "hot" else 20
        T_in = self.variable(
            f"T_{side}_in", "degC", f"Inlet, {side} side", role="input", guess=warmth
        )
        T_out = self.variable(
            f"T_{side}_out", "degC", f"Outlet, {side} side", role="design", guess=60
        )
        dT = self.variable(
            f"dT_{side}", "K", f"Temperature change, {side} side", role="design", guess=40
        )
        self.equation(f"change_{side}", Eq(dT, T_in - T_out if side == "hot" else T_out - T_in))
        self.equation(f"energy_{side}", heat.sensible_heat(Q, m + heat.TRICKLE, cp, dT))
        properties = []
        if transport:
            mu = self.variable(f"mu_{side}", "Pa*s", f"Viscosity, {side} side", role="input", min=0)
            k = self.variable(
                f"k_{side}", "W/(m*K)", f"Conductivity, {side} side", role="input", min=0
            )
            properties = [cp, mu, k]
        return T_in, T_out, (m + heat.TRICKLE) * cp, transfer.film_ratio(self, side, m, *properties)

    def _surface(self, UA: Variable, shape: str, ratios: dict[str, Variable]) -> None:
        films = []
        for side, ratio in ratios.items():
            unit, about = "W/(m**2*K)", f"Film coefficient, {side} side"
            alpha = self.variable(f"alpha_{side}", unit, about, role="design", min=0, guess=100)
            nominal = self.variable(
                f"alpha_{side}_nom", unit, f"{about}, nominal", role="hardware", min=0
            )
            self.equation(f"alpha_{side}", Eq(alpha, nominal * ratio))
            films.append(alpha)
        wall = self.variable("wall", "mm", "Wall thickness", role="hardware", min=0)
        k_wall = self.variable(
            "k_wall", "W/(m*K)", "Wall conductivity", role="hardware", min=0, guess=50
        )
        U = self.variable("U", "W/(m**2*K)", "Overall coefficient", role="design", min=0, guess=50)
        A = self.variable("A", "m**2", "Surface, on the hot side", role="hardware", min=0)
        if shape == "tube":
            D = self.variable("D", "mm", "Inner tube diameter", role="hardware", min=0, guess=20)
            self.equation("overall", heat.tube_wall(U, films[0], films[1], D, wall, k_wall))
        else:
            self.equation("overall", heat.plane_wall(U, films[0], films[1], wall, k_wall))
        self.equation("conductance", heat.surface_conductance(UA, U, A))

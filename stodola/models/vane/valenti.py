"""Valenti's cycle: a closed gas cycle whose compression is kept nearly isothermal by oil."""

from stodola.equations import Eq, Variable, gas_liquid, heat_transfer, machines, streams
from stodola.fluids import Liquid, PerfectGas
from stodola.models.base import Model
from stodola.models.vane.flooded import declare_oil, mixture_work
from stodola.symbolic.declarations import Expr
from stodola.symbolic.symbols import Role

_POINTS = {
    "1": "heater",
    "2": "expander",
    "3": "coolers",
    "5": "gas-liquid compressor",
    "6": "separator",
    "7": "gas compressor",
}
"""The gas's states, numbered as in the source, each with what it has just left."""


class ValentiCycle(Model):
    """Gas-liquid cycle on a finite heat source.

    A perfect gas is heated, expanded and cooled. It is compressed with oil, parted from it, and
    compressed dry to the heater's inlet temperature. The oil is throttled and cooled. The gas
    matches the source's heat capacity rate, so the heater has `dT_heater` at both ends.
    """

    def __init__(self) -> None:
        declare_oil(self)
        given, var = self._given, self.variable
        R = given("R_gas", "J/(kg*K)", "Gas constant", 200)
        cp = given("cp", "J/(kg*K)", "Specific heat of the gas", 500)
        given("C", "kW/K", "Heat capacity rate of the source", 1)
        given("pressure_ratio", "", "Pressure ratio of the expander", 4)
        given("dT_heater", "K", "Temperature difference in the heater", 30)
        given("dT_cooler", "K", "Cooled gas and oil over the ambient temperature", 10)
        var("T_source_in", "degC", "Source as it arrives", role="input", guess=500)
        var("T_source_out", "degC", "Source as it leaves", role="input", guess=100)
        var("T_ambient", "degC", "Ambient temperature", role="input", guess=15)
        var("m", "kg/s", "Gas flow", min=0)
        for point, place in _POINTS.items():
            role: Role | None = "input" if point == "2" else None
            var(f"p{point}", "bar", f"Pressure after the {place}", role=role, guess=4)
            var(f"T{point}", "degC", f"Temperature after the {place}", guess=50)
        self.gas = self.fluid("gas", PerfectGas(cp=cp, R=R))
        self.oil = self.fluid("oil", Liquid(cp=self["cp_oil"], rho=self["rho_oil"]))
        self.require(cp > R, "cp must be above R", code="cp-below-gas-constant")
        self.start(self["p5"], self["p7"])
        self._heat()
        self._machines()
        self._balances()

    def _given(
        self, name: str, unit: str, words: str, guess: float, top: float | None = None
    ) -> Variable:
        return self.variable(name, unit, words, role="input", min=0, max=top, guess=guess)

    def _state(self, point: int) -> dict[str, Variable]:
        return {"p": self[f"p{point}"], "T": self[f"T{point}"]}

    def _heat(self) -> None:
        """The temperatures and the pressure losses of the heater, the coolers and the separator."""
        m, C, dT = self["m"], self["C"], self["dT_heater"]
        for name, left, right, words in (
            ("flow", m, C / self["cp"], "The gas matches the source."),
            ("hot_end", self["T1"], self["T_source_in"] - dT, "Heater, hot end."),
            ("cold_end", self["T7"], self["T_source_out"] - dT, "Heater, cold end."),
            ("cooled", self["T3"], self["T_ambient"] + self["dT_cooler"], "Both coolers."),
            ("separated", self["T6"], self["T5"], "Throttling leaves a perfect gas as warm."),
        ):
            self.equation(name, Eq(left, right), description=words)
        for name, ends in (("heater", "71"), ("cooler", "23"), ("separator", "56")):
            loss = self._given(f"pressure_loss_{name}", "", f"Share lost in the {name}", 0.05, 1)
            self.equation(name, streams.relative_drop(loss, *(self[f"p{end}"] for end in ends)))

    def _machines(self) -> None:
        var, gas, m = self.variable, self.gas, self["m"]
        ratio = machines.pressure_ratio(self["pressure_ratio"], self["p1"], self["p2"])
        self.equation("expansion_ratio", ratio)
        for name, first, last, change in (
            ("expander", 1, 2, machines.expansion),
            ("dry", 6, 7, machines.compression),
        ):
            words = "expander" if first == 1 else "gas compressor"
            eta = self._given(f"eta_is_{name}", "", f"Efficiency of the {words}", 0.85, 1)
            P = var(f"P_{name}", "kW", f"Power of the {words}")
            before, after = self._state(first), self._state(last)
            ideal = gas.T(p=after["p"], s=gas.s(**before))
            self.equation(name, change(after["T"], before["T"], ideal, eta))
            drop = (before["T"] - after["T"]) * (1 if first == 1 else -1)
            self.equation(f"{name}_power", heat_transfer.sensible_heat(P, m, self["cp"], drop))
        self.require(
            self["p7"] >= self["p6"],
            "the wet compression alone heats the gas beyond the heater's inlet temperature: "
            "raise oil_ratio or T_source_out, or lower pressure_ratio",
            code="wet-compression-too-hot",
        )
        eta = self._given("eta_is_wet", "", "Efficiency of the gas-liquid compressor", 0.85, 1)
        ratio = var(
            "pressure_ratio_wet", "", "Pressure ratio of the gas-liquid compressor", guess=4
        )
        work_is = var("work_is", "kJ/kg", "Its ideal work on a kg of gas")
        work, P = var("work", "kJ/kg", "Its work on a kg of gas"), var("P_wet", "kW", "Its power")
        self.equation("wet_ratio", machines.pressure_ratio(ratio, self["p5"], self["p3"]))
        pumped = mixture_work(self, self["p3"], self["T3"], ratio)
        self.equation("wet_work", gas_liquid.real_work(work, work_is, eta))
        warming = gas_liquid.outlet_temperature(
            self["T5"], self["T3"], work, pumped, self["cp_mix"]
        )
        self.equation("wet", warming)
        self.equation("wet_power", Eq(P, m * work), description="Power of the wet compression.")

    def _balances(self) -> None:
        """The heat rates, and the work that each component loses."""
        var, gas, oil, m, T_ambient = (
            self.variable,
            self.gas,
            self.oil,
            self["m"],
            self["T_ambient"],
        )
        m_oil, (s1, s2, s3, s5, s6, s7) = (
            m * self["oil_ratio"],
            map(self._state, (1, 2, 3, 5, 6, 7)),
        )
        Q = var("Q_heater", "kW", "Heat from the source")
        Q_gas = var("Q_gas_cooler", "kW", "Heat from the gas cooler")
        Q_oil = var("Q_oil_cooler", "kW", "Heat from the oil cooler")
        exergy = var("exergy", "kW", "Work that the source could give")
        self.equation("heating", machines.enthalpy_flow(Q, m, gas.h(**s1), gas.h(**s7)))
        self.equation("gas_cooling", machines.enthalpy_flow(Q_gas, m, gas.h(**s2), gas.h(**s3)))
        self.equation("oil_cooling", machines.enthalpy_flow(Q_oil, m_oil, oil.h(**s5), oil.h(**s3)))
        source = self["C"], self["T_source_in"], self["T_source_out"], T_ambient
        self.equation("exergy", gas_liquid.source_exergy(exergy, *source))
        self.require(
            self["T2"] >= self["T3"],
            "the expanded gas is colder than its cooler can be",
            code="expansion-too-cold",
        )
        separated, throttled = ({"p": self[p], "h": oil.h(**s5)} for p in ("p6", "p2"))

        def gain(before: dict[str, Expr], after: dict[str, Expr], wet: bool = False) -> Expr:
            medium, flow = (oil, m_oil) if wet else (gas, m)
            return flow * (medium.s(**after) - medium.s(**before))

        losses = []
        for name, entropy, rejected in (
            ("expander", gain(s1, s2), 0),
            ("gas_cooler", gain(s2, s3), Q_gas),
            ("wet", gain(s3, s5) + gain(s3, s5, True), 0),
            ("separator", gain(s5, s6) + gain(s5, separated, True), 0),
            ("dry", gain(s6, s7), 0),
            ("heater", gain(s7, s1) - (Q - exergy) / T_ambient, 0),
            ("oil_valve", gain(separated, throttled, True), 0),
            ("oil_cooler", gain(throttled, s3, True), Q_oil),
        ):
            place = name.replace("_", " ") + " compressor" * (name in ("wet", "dry"))
            losses.append(var(f"P_loss_{name}", "kW", f"Work lost in the {place}"))
            lost = gas_liquid.exergy_loss(losses[-1], T_ambient, entropy, rejected)
            self.equation(f"{name}_loss", lost)
        P_net, P_loss = var("P_net", "kW", "Net power"), var("P_loss", "kW", "All work lost")
        eta, second = var("eta", "", "Efficiency"), var("eta_exergy", "", "Second-law efficiency")
        net = self["P_expander"] - self["P_wet"] - self["P_dry"]
        self.equation("net_power", Eq(P_net, net), description="Net power.")
        self.equation("losses", Eq(P_loss, sum(losses)), description="All work lost.")
        self.equation("efficiency", streams.overall_efficiency(eta, P_net, Q))
        self.equation(
            "second_law", Eq(second, P_net / exergy), description="Second-law efficiency."
        )
        self.expect(P_net > 0, "the cycle takes more power than it gives", code="cycle-takes-power")

"""What the compressors with oil in their gas share."""

from stodola.equations import Eq, gas_liquid, machines
from stodola.fluids import Fluid
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.phases import expect_ideal, expect_vapour
from stodola.symbolic.declarations import Expr


def declare_oil(model: Model) -> None:
    """Declares how much oil there is, and its properties."""
    var = model.variable
    var("oil_ratio", "", "Oil flow over gas flow, by mass", role="input", min=0, guess=5)
    var("rho_oil", "kg/m**3", "Oil density", role="input", default="959 kg/m3", min=0)
    var("cp_oil", "J/(kg*K)", "Oil specific heat", role="input", default="1900 J/kg K", min=0)


def mixture_work(model: Model, p_in: Expr, T_in: Expr, ratio: Expr) -> Expr:
    """Declares `cp_mix` and sets `work_is`. Returns the part of that work that pumps the oil."""
    oil_ratio = model["oil_ratio"]
    cp_mix = model.variable("cp_mix", "J/(kg*K)", "Heat capacity of a kg of gas with its oil")
    pumped = gas_liquid.pumping(oil_ratio, model["rho_oil"], p_in, ratio)
    model.equation(
        "mixture", gas_liquid.mixture_heat(cp_mix, model["cp"], oil_ratio, model["cp_oil"])
    )
    ideal = gas_liquid.ideal_work(model["work_is"], T_in, ratio, model["R_gas"], cp_mix, pumped)
    model.equation("ideal_work", ideal)
    return pumped


class Flooded(Component):
    """A compressor whose gas is perfect, with the properties that it has at the inlet.

    The oil has its own circuit, which the ports do not show: its heat is part of `Q`.
    """

    def _gas(self, fluid: Fluid | str | None) -> None:
        inlet, outlet = self.passage(fluid=fluid)
        gas, var = inlet.medium, self.variable
        self.expose("m", inlet.m, "Gas flow", guess=0.1)
        p_in = self.expose("p_in", inlet.p, "Suction pressure", role="input", guess=1)
        T_in = self.expose("T_in", inlet.T, "Suction temperature", role="input", guess=20)
        self.expose("p_out", outlet.p, "Delivery pressure", guess=5)
        var("T_out", "degC", "Delivery temperature of the gas", guess=100)
        var("pressure_ratio", "", "Pressure ratio", guess=5)
        var("P_shaft", "kW", "Shaft power, absorbed", guess=20)
        var("Q", "kW", "Shaft power that the gas does not carry away")
        R = var("R_gas", "J/(kg*K)", "Gas constant", guess=300)
        cp = var("cp", "J/(kg*K)", "Specific heat of the gas", guess=1000)
        var("work", "kJ/kg", "Work done on a kg of gas and its oil", guess=200)
        var("work_is", "kJ/kg", "The same, reversible and adiabatic", guess=150)

        self.equation(
            "gas_constant", gas_liquid.gas_constant(R, p_in, gas.rho(p=p_in, T=T_in), T_in)
        )
        self.equation("specific_heat", Eq(cp, gas.cp(p=p_in, T=T_in)), description="At the inlet.")
        expect_vapour(self)
        expect_ideal(self, gas.a(p=p_in, T=T_in), cp, R, T_in)

    def _deliver(self) -> None:
        """Sets the outlet, from `p_out`, `T_out` and `P_shaft`."""
        inlet, outlet, gas = self["inlet"], self["outlet"], self["inlet"].medium
        p_in, p_out, T_out, R = self["p_in"], self["p_out"], self["T_out"], self["R_gas"]
        Q, P_shaft, m, ratio = self["Q"], self["P_shaft"], self["m"], self["pressure_ratio"]
        self.equation("pressure_ratio", machines.pressure_ratio(ratio, p_out, p_in))
        self.equation(
            "delivery", Eq(outlet.h, gas.h(p=p_out, T=T_out)), description="Outlet state."
        )
        self.equation("heat", Eq(Q, P_shaft - m * (outlet.h - inlet.h)), description="First law.")
        departure = abs(p_out / (gas.rho(p=p_out, T=T_out) * R * T_out) - 1)
        self.expect(
            departure < 0.05,
            "the fluid is over 5 % from the perfect gas that is assumed",
            code="compression-not-ideal",
        )
        self.expect(
            abs(gas.cp(p=p_out, T=T_out) / self["cp"] - 1) <= 0.1,
            "the specific heat changes by over 10 %, but is taken at the inlet",
            code="specific-heat-varies",
        )

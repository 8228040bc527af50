"""Adiabatic compression of a gas that a liquid keeps cool."""

from stodola.equations import Eq, gas_liquid
from stodola.fluids import Fluid
from stodola.models.vane.flooded import Flooded, declare_oil, mixture_work


class GasLiquidCompressor(Flooded):
    """Compressor of a gas and oil at one temperature.

    Fix `m`, `p_in`, `T_in`, `p_out`, `oil_ratio` and `eta_is`. The `chi_...` compare the ideal
    process, an isothermal one and an intercooled one with adiabatic compression of the dry gas.
    """

    def __init__(self, fluid: Fluid | str | None = None) -> None:
        self._gas(fluid)
        declare_oil(self)
        var = self.variable
        T_in, T_out, ratio = self["T_in"], self["T_out"], self["pressure_ratio"]
        R, cp, work, work_is = self["R_gas"], self["cp"], self["work"], self["work_is"]
        eta = var("eta_is", "", "Adiabatic efficiency", role="hardware", min=0, max=1, guess=0.8)
        ds = var("s_generated", "J/(kg*K)", "Entropy generated, per kg of gas")
        dry = var("work_dry", "kJ/kg", "Ideal work on the gas alone")
        coolers = var(
            "intercoolers", "", "Intercoolers to compare with", role="input", default=1, min=0
        )
        chi_dT, chi_work, isothermal, intercooled = (
            var(f"chi_{name}", "", f"{words}, over that of the dry gas", optional=True)
            for name, words in (
                ("dT", "Ideal temperature rise"),
                ("work", "Ideal work"),
                ("isothermal", "Isothermal work"),
                ("intercooled", "Intercooled work"),
            )
        )

        pumped = mixture_work(self, self["p_in"], T_in, ratio)
        cp_mix = self["cp_mix"]
        self.equation("work", gas_liquid.real_work(work, work_is, eta))
        self.equation("warming", gas_liquid.outlet_temperature(T_out, T_in, work, pumped, cp_mix))
        self.equation("entropy", gas_liquid.entropy_generated(ds, T_out, T_in, ratio, R, cp_mix))
        self.equation("power", Eq(self["P_shaft"], self["m"] * work), description="Shaft power.")
        self.equation("dry_work", gas_liquid.ideal_work(dry, T_in, ratio, R, cp))
        self.equation("rise_ratio", gas_liquid.rise_ratio(chi_dT, ratio, R, cp_mix, cp))
        self.equation("work_ratio", gas_liquid.work_ratio(chi_work, work_is, dry))
        self.equation("isothermal", gas_liquid.isothermal_ratio(isothermal, ratio, R, cp))
        self.equation(
            "intercooled", gas_liquid.intercooled_ratio(intercooled, ratio, R, cp, coolers)
        )
        self._deliver()
        self.couple(-self["P_shaft"])

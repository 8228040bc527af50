"""Gas turbines with one shaft or two (off-design notes, chapter 4)."""

from collections.abc import Mapping
from typing import Any, Literal

from stodola.equations import Eq, machines
from stodola.errors import InputError
from stodola.fluids import PerfectGas
from stodola.models.components.boundaries import Source
from stodola.models.components.drives import Bearings, Generator
from stodola.models.components.firing import Combustor
from stodola.models.components.machines import Compressor, Turbine
from stodola.models.plants.common import LibraryPlant

Control = Literal["T_firing", "T_exhaust", "fuel", "base"]


class GasTurbine(LibraryPlant):
    """Gas turbine driving a generator. Its exhaust is the port `outlet`.

    Off design, set `load`. The `control` "T_firing" or "T_exhaust" holds that temperature with the
    guide vanes, and "fuel" leaves the vanes open. "base" holds the firing temperature with open
    vanes, and gives the power: use it for ambient derating.

    Without `maps` the compressor draws a constant volume and the turbine is choked. With them, the
    machines follow the generic maps, or `compressor_map` and `turbine_map`. Two `shafts` need maps;
    the second turbine follows `power_turbine_map`, or else the same map as the first.
    Air and gas are perfect gases, unless `fuel` gives a composition as for `Combustor`.
    """

    def __init__(
        self,
        *,
        control: Control = "T_firing",
        shafts: int = 1,
        maps: bool = False,
        compressor_map: Any = None,
        turbine_map: Any = None,
        power_turbine_map: Any = None,
        fuel: Mapping[str, Any] | None = None,
    ) -> None:
        if shafts not in (1, 2):
            raise InputError(f"shafts must be 1 or 2, not {shafts}.")
        if power_turbine_map is not None and shafts == 1:
            raise InputError("Only a gas turbine with shafts = 2 has a power_turbine_map.")
        generic = "generic" if maps or shafts == 2 else None
        compressor_map, turbine_map = (
            generic if m is None else m for m in (compressor_map, turbine_map)
        )
        self.add("ambient", Source(None if fuel else self._gas("air", 1.005, 1.4)))
        self.add("compressor", Compressor(map=compressor_map))
        self.add(
            "combustor",
            Combustor(fuel=fuel) if fuel else Combustor(gas_fluid=self._gas("gas", 1.15, 1.33)),
        )
        turbines = [self.add("turbine", Turbine(law="choked", map=turbine_map))]
        if shafts == 2:
            own = turbine_map if power_turbine_map is None else power_turbine_map
            turbines.append(self.add("power_turbine", Turbine(map=own)))
        self.add("generator", Generator())
        self.connect("ambient -> compressor -> combustor", *turbines)
        self.port("outlet", turbines[-1]["outlet"])
        self._shafts(shafts)

        def held(*controls: str) -> str:
            return "setpoint" if control in controls else "design"

        self._name("T_ambient", "ambient.T", "Ambient temperature", "input", guess=15)
        p = self._name("p_ambient", "ambient.p", "Ambient pressure", "input", default="1 atm")
        self._name("m_air", "ambient.m", "Air flow", "design", guess=100)
        self._name(
            "pressure_ratio", "compressor.pressure_ratio", "Compressor pressure ratio", guess=12
        )
        self._name("igv", "compressor.igv", "Flow that the guide vanes pass", held("fuel", "base"))
        self._name("T_compressed", "compressor.outlet.T", "Compressor outlet temperature")
        T = self._name(
            "T_firing",
            "combustor.outlet.T",
            "Turbine inlet temperature",
            held("T_firing", "base"),
            guess=1100,
        )
        exhaust = self._name("T_exhaust", "outlet.T", "Exhaust temperature", held("T_exhaust"))
        self._name("m_fuel", "combustor.m_fuel", "Fuel flow")
        self._name("LHV", "combustor.LHV", "Lower heating value")
        P_el = self._name("P_el", "generator.P_el", "Electric power", "design")
        self._load(P_el, None if control == "base" else "setpoint")
        self._efficiency(P_el, self["combustor.Q"])
        dp = self.variable(
            "dp_exhaust", "bar", "Back pressure above ambient", role="input", default="0 bar"
        )
        self.equation("exhaust", Eq(self["outlet.p"], p + dp), description="Exhaust pressure.")
        hottest = self.variable(
            "T_exhaust_max", "degC", "Exhaust temperature limit", role="input", default="650 degC"
        )
        self.expect(exhaust <= hottest, "the exhaust is too hot", code="exhaust-too-hot")
        self.expect(
            self.nominal(T) >= T,
            "the turbine is fired above its design temperature",
            code="overfiring",
        )

    def _gas(self, name: str, cp: float, gamma: float) -> PerfectGas:
        return PerfectGas(
            cp=self.variable(
                f"cp_{name}",
                "kJ/(kg*K)",
                f"Specific heat of the {name}",
                role="input",
                default=f"{cp} kJ/kg K",
                min=0,
            ),
            gamma=self.variable(
                f"gamma_{name}",
                "",
                f"Heat capacity ratio of the {name}",
                role="input",
                default=gamma,
                min=1,
            ),
            name=name,
        )

    def _shafts(self, count: int) -> None:
        if count == 1:
            self.shaft("rotor", "generator", "compressor", "turbine")
            return
        bearings = self.add("bearings", Bearings())
        self.shaft("spool", "compressor", "turbine", "bearings")
        self.shaft("rotor", "generator", "power_turbine")
        self._name("omega_spool", "spool.omega", "Speed of the gas generator", guess=9000)
        eta_m = self.variable(
            "eta_m",
            "",
            "Mechanical efficiency of the gas generator",
            role="design",
            default=0.99,
            max=1,
        )
        self.equation(
            "eta_m",
            machines.efficiency_after_loss(eta_m, bearings["P_loss"], self["turbine.P_shaft"]),
        )
        self.start(self["turbine.outlet.p"], (self["turbine.inlet.p"] * self["outlet.p"]) ** 0.5)

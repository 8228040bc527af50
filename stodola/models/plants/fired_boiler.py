"""The fired drum boiler (off-design notes, section 5.2)."""

from typing import Literal

from stodola.equations import Constant, Eq
from stodola.fluids import PerfectGas
from stodola.models.components.boundaries import Sink, Source
from stodola.models.components.exchangers import StreamExchanger
from stodola.models.components.firing import Combustor, Furnace
from stodola.models.components.junctions import Attemperator, Drum, Mixer, Splitter
from stodola.models.components.losses import Pipe
from stodola.models.components.machines import Compressor
from stodola.models.plants.common import LibraryPlant
from stodola.models.transfer import Transfer, chosen


class FiredBoiler(LibraryPlant):
    """Fired drum boiler with a superheater, a reheater, an economiser and an air preheater.

    Feedwater enters at `inlet` and steam leaves at `outlet`; `reheat` is a second passage. Sprays
    ahead of the superheater and the reheater hold their outlets at `T_steam_set` and
    `T_reheat_set`, and close when they cannot; "unclipped" `sprays` go negative instead.

    On its own, `load` scales the steam flow and the reheater's inlet flow and pressure. A boiler
    that is `coupled` leaves those to its plant. `furnace` is the law of `Furnace`.

    A `bypass` leads the share `bypass_share` of the flue gas past the furnace walls, to raise the
    steam temperatures. With `fans`, fix `dp_air`, `dp_gas` and `eta_fan`: one fan drives the air
    through the preheater and the burners, and the other holds the furnace's `draught`.
    `transfer` is that of the convective banks.
    """

    def __init__(
        self,
        *,
        furnace: Literal["source", "mean-temperature"] = "source",
        sprays: Literal["closing", "unclipped"] = "closing",
        reheat: bool = True,
        coupled: bool = False,
        bypass: bool = False,
        fans: bool = False,
        transfer: Transfer = "lmtd",
    ) -> None:
        banks = (
            {"steam": "superheater", "reheat": "reheater"} if reheat else {"steam": "superheater"}
        )
        self._wire(banks, furnace, sprays == "closing", transfer)
        self._gas_path(list(banks.values()), furnace == "source", bypass, fans)
        m = self._name(
            "m_steam", "outlet.m", "Steam flow", None if coupled else "design", guess=200
        )
        self._name("p_drum", "inlet.p", "Drum pressure", "input", guess=150)
        self._name("T_feed", "inlet.T", "Feedwater temperature", None if coupled else "input")
        if reheat:
            role = None if coupled else "design"
            self._name("m_reheat_in", "reheat_in.m", "Flow to the reheater", role)
            self._name("p_reheat_in", "reheat_in.p", "Pressure to the reheater", role)
            self._name(
                "T_reheat_in",
                "reheat_in.T",
                "Temperature to the reheater",
                None if coupled else "input",
            )
        for name, bank in banks.items():
            self._name(f"p_{name}", f"{bank}.cold_out.p", f"Pressure after the {bank}", "design")
            role = "design" if sprays == "closing" else "input"
            T = self._name(
                f"T_{name}", f"{bank}.cold_out.T", f"Temperature after the {bank}", role, guess=540
            )
            self.equation(
                f"sensor_{name}",
                Eq(self[f"{bank}_spray.T_held"], T),
                description="What the spray holds.",
            )
            self._name(f"m_spray_{name}", f"{bank}_spray.spray.m", f"Spray to the {bank}")
            if sprays == "closing":
                self._name(f"T_{name}_set", f"{bank}_spray.T_set", f"Setpoint after the {bank}")
        self._name("T_economiser", "economiser.cold_out.T", "Water after the economiser")
        self._name("T_ambient", "ambient.T", "Ambient temperature", "input", guess=20)
        self._name("p_ambient", "ambient.p", "Ambient pressure", "input", default="1 atm")
        self._name("T_air_hot", "preheater.cold_out.T", "Air after the preheater")
        self._name("m_air", "ambient.m", "Air flow", "result")
        m_fuel = self._name("m_fuel", "combustor.m_fuel", "Fuel flow")
        LHV = self._name("LHV", "combustor.LHV", "Lower heating value")
        self._name("afr_st", "combustor.afr_st", "Stoichiometric air over fuel")
        self._name(
            "O2", "combustor.O2", "Mass fraction of oxygen in the flue gas", "input", guess=0.03
        )
        self._name("T_flame", "combustor.outlet.T", "Adiabatic flame temperature", "result")
        self._name("T_stack", "stack.T", "Stack temperature", "design", guess=140)
        surfaces = ["furnace", *banks.values(), "economiser"]
        Q = self._define("Q", "MW", "Useful heat", sum(self[f"{name}.Q"] for name in surfaces))
        self._efficiency(Q, self["combustor.Q"])
        self.start(m_fuel, m * (self["outlet.h"] - self["inlet.h"]) / LHV)
        if not coupled:
            load = self._load(m)
            for name, unit in (("m_reheat_in", "kg/s"), ("p_reheat_in", "bar")) if reheat else ():
                nominal = self.variable(
                    f"{name}_nom", unit, f"{name} at full load", role="hardware"
                )
                source = "Off-design notes, 5.10 and 5.11"
                self.equation(
                    name,
                    Eq(self[name], load * nominal),
                    source=source,
                    valid="A turbine downstream",
                )

    def _wire(
        self,
        banks: dict[str, str],
        furnace: Literal["source", "mean-temperature"],
        closes: bool,
        transfer: Transfer,
    ) -> None:
        options = {"film": "hot", **chosen(transfer)}
        self.add("ambient", Source(self._gas("air", 1.02)))
        self.add("combustor", Combustor(gas_fluid=self._gas("gas", 1.25)))
        self.add("furnace", Furnace(law=furnace))
        self.add("drum", Drum())
        self.add("feed", Splitter(branches=len(banks)))
        for bank, branch in zip(banks.values(), ("branch", "branch2"), strict=False):
            self.add(f"{bank}_spray", Attemperator(closes=closes, remote=True))
            self.add(bank, StreamExchanger(loss_cold="flow-squared", **options))
            self.connect(f"feed.{branch} -> {bank}_spray.spray")
            self.connect(f"{bank}_spray -> {bank}.cold")
        self.add("economiser", StreamExchanger(**options))
        self.add("preheater", StreamExchanger(**options))
        self.add("stack", Sink())
        self.connect("feed -> economiser.cold -> drum -> superheater_spray", fluid="Water")
        self.connect("drum.downcomer -> furnace.cold -> drum.riser")
        self.port("inlet", self["feed.inlet"])
        self.port("outlet", self["superheater.cold_out"])
        if "reheat" in banks:
            self.port("reheat_in", self["reheater_spray.inlet"])
            self.port("reheat_out", self["reheater.cold_out"])

    def _gas_path(self, banks: list[str], by_fuel: bool, bypass: bool, fans: bool) -> None:
        """Wires the air and the flue gas. A furnace law that goes `by_fuel` gets its share of it."""
        air, walls, fired = ["preheater.cold"], ["furnace.hot"], self["combustor.Q"]
        flue = [f"{name}.hot" for name in (*banks, "economiser", "preheater")]
        if bypass:
            self.add("damper", Splitter())
            self.add("flue", Mixer())
            self.connect("damper.branch -> flue.branch")
            about = "Share of the flue gas that is led past the furnace walls"
            share = self._name("bypass_share", "damper.share", about, "setpoint", default=0)
            self.require(
                share < 1,
                "some of the flue gas must pass the furnace walls",
                code="furnace-bypassed",
            )
            walls, fired = ["damper", *walls, "flue"], (1 - share) * fired
        if fans:
            self._fans()
            air, flue = ["forced_fan", *air, "air_duct"], [*flue, "gas_duct", "induced_fan"]
        self.connect("ambient", *air, "combustor", *walls, *flue, "stack")
        if by_fuel:
            self.equation("fuel_heat", Eq(self["furnace.Q_fuel"], fired))

    def _fans(self) -> None:
        """Adds the fans, and a duct for all the friction on either side of the flame."""
        forced, induced = (
            self.add(f"{n}_fan", Compressor(law=None)) for n in ("forced", "induced")
        )
        for side in ("air", "gas"):
            self.add(f"{side}_duct", Pipe(loss="friction"))
            about = f"Pressure drop of the {side}"
            self._name(f"dp_{side}", f"{side}_duct.dp", about, unit="mbar", guess=30)
        eta = self.expose("eta_fan", forced["eta_is"], "Efficiency of each fan")
        draught = self.variable(
            "draught", "mbar", "Furnace below ambient", role="input", default="1 mbar"
        )
        ambient = self["ambient.p"]
        for name, left, right, words in (
            ("fans", induced["eta_is"], eta, "Equal fans."),
            ("draught", self["combustor.outlet.p"], ambient - draught, "The furnace's pressure."),
            ("stack", self["stack.p"], ambient, "The stack opens to the air."),
        ):
            self.equation(name, Eq(left, right), description=words)
        self._define("P_fans", "MW", "Power of the fans", forced["P_shaft"] + induced["P_shaft"])
        self.expect(
            draught >= 0,
            "the furnace is above the ambient pressure, and leaks flue gas",
            code="furnace-overpressure",
        )

    def _gas(self, name: str, cp: float) -> PerfectGas:
        """The gas constant is that of air; it matters only to the fans."""
        about, default = f"Mean specific heat of the {name}", f"{cp} kJ/kg K"
        variable = self.variable(
            f"cp_{name}", "kJ/(kg*K)", about, role="input", default=default, min=0
        )
        return PerfectGas(cp=variable, R=Constant("287 J/(kg*K)"), name=name)

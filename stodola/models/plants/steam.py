"""Steam plants with any number of bleeds, casings and reheats (off-design notes, chapter 7)."""

from collections.abc import Sequence
from typing import Any, Literal

from stodola.equations import Eq
from stodola.errors import InputError, quoted, suggestion
from stodola.models.components.boundaries import Sink, Source
from stodola.models.components.drives import Generator
from stodola.models.components.exchangers import FeedwaterHeater
from stodola.models.components.governing import Regulation
from stodola.models.components.junctions import Deaerator, Mixer, Splitter
from stodola.models.components.losses import Heater, Pipe, Valve
from stodola.models.components.machines import Governing, Pump, Turbine
from stodola.models.plants.common import LibraryPlant
from stodola.models.plants.fired_boiler import FiredBoiler
from stodola.models.transfer import Transfer, chosen
from stodola.symbolic.declarations import Expr

_STATIONS = ("heater", "deaerator", "reheat", "heater+reheat", "deaerator+reheat", "crossover")
_MOST_STATIONS = 50
_HEATER_CHOICES = {
    "ttd": ("ttd_nom", "K", "terminal difference", 5),
    "dca": ("dca_nom", "K", "drain cooler approach", 5),
    "pressure_loss_hot": ("heater_loss_steam", "", "relative pressure drop of the steam", 0.01),
    "pressure_loss_cold": ("heater_loss_water", "", "relative pressure drop of the water", 0.01),
}


class SteamPlant(LibraryPlant):
    """Steam plant with feedwater heating and reheat.

    `stations` lists what stands between one turbine section and the next, from high pressure down:
    a bleed to a "heater" or to the "deaerator", a "reheat", both ("heater+reheat"), or just the
    "crossover" between two casings. Parts and names carry the number of their station, and section
    n, `turbine<n>`, ends at station n. Drains cascade down to the deaerator or the condenser.

    In design fix the live steam, each `p_station<n>`, each reheat's outlet, the efficiencies,
    and `p_feed`. Off design set `load`: `governing` holds the live pressure, and None lets it
    slide. A `furnace` law makes the boiler a `FiredBoiler`, whose drum pressure is then held;
    `bypass` and `fans` are its options.

    Off design the sections' `efficiency` may follow their velocity ratio, and that of the pumps
    their `pump_regulation`. With `heater_losses`, fix `heater_loss_steam` and `heater_loss_water`;
    with a `generator`, `generator.eta`; with `makeup`, `makeup_share` and `T_makeup`.
    `transfer` is that of the heaters, the condenser and a fired boiler's banks.
    """

    def __init__(
        self,
        stations: Sequence[str] = ("heater+reheat", "heater", "deaerator", "heater"),
        *,
        governing: Governing | None = "throttle",
        desuperheating: bool = True,
        furnace: Literal["source", "mean-temperature"] | None = None,
        bypass: bool = False,
        fans: bool = False,
        efficiency: Literal["constant", "velocity-ratio"] = "constant",
        pump_regulation: Regulation | None = None,
        heater_losses: bool = False,
        generator: bool = False,
        makeup: bool = False,
        transfer: Transfer = "lmtd",
    ) -> None:
        kinds = _checked(stations, fired=furnace is not None)
        if furnace and not governing:
            raise InputError(
                "A fired boiler holds its drum pressure, so the turbine needs governing."
            )
        if (bypass or fans) and not furnace:
            raise InputError("bypass and fans belong to a fired boiler: choose a furnace law.")
        reheats = [n for n, kind in kinds.items() if "reheat" in kind]
        if furnace:
            extras: dict[str, Any] = {
                n: True for n, on in (("bypass", bypass), ("fans", fans)) if on
            } | chosen(transfer)
            self.add(
                "boiler", FiredBoiler(furnace=furnace, reheat=bool(reheats), coupled=True, **extras)
            )
        else:
            self.add("boiler", Heater(loss="friction"))
        self._live_steam(governing, fired=bool(furnace))
        sections = [Turbine(governing=governing, efficiency=efficiency)]
        sections += [Turbine(efficiency=efficiency) for _ in kinds]
        self._expansion(kinds, sections, ["boiler", *self._leak()] if makeup else ["boiler"])
        if governing == "throttle":
            self._name("p_chest", "turbine1.p_chest", "Pressure behind the throttle")
        self._condenser(transfer)
        exhaust = [f"turbine{len(sections)}", *(self._makeup() if makeup else ())]
        losses = {"loss_hot": "proportional", "loss_cold": "friction"} if heater_losses else {}
        heater = {"desuperheating": desuperheating, **losses, **chosen(transfer)}
        pumps = self._feed_train(kinds, exhaust, heater, pump_regulation)
        self._name("x_exhaust", f"{exhaust[0]}.outlet.x", "Exhaust quality")
        eta_pump = self.expose("eta_pump", pumps[-1]["eta_is"], "Efficiency of each pump")
        if pumps[1:]:
            self.equation(
                "pumps",
                Eq(pumps[0]["eta_is"], eta_pump),
                description="Equal pumps.",
                design_only=pump_regulation is not None,
            )
        used = [pump["P_shaft"] for pump in pumps] + ([self["boiler.P_fans"]] if fans else [])
        output = self._output(sections, generator, turning=efficiency != "constant")
        about = f"{'Generator' if generator else 'Turbines'} less pumps{' and fans' * fans}"
        P_net = self._define("P_net", "MW", about, output - sum(used))
        heaters = (
            ["boiler.combustor"] if furnace else ["boiler", *(f"reheater{n}" for n in reheats)]
        )
        Q_in = self._define(
            "Q_in", "MW", "Heat supplied", sum(self[f"{name}.Q"] for name in heaters)
        )
        self._efficiency(P_net, Q_in)

    def _live_steam(self, governing: Governing | None, fired: bool) -> None:
        m = self._name("m_steam", "boiler.outlet.m", "Live steam flow", "design", guess=100)
        self._load(m)
        held = governing and not fired
        self._name(
            "p_steam",
            "boiler.outlet.p",
            "Live steam pressure",
            "input" if held else "design",
            guess=120,
        )
        self._name("T_steam", "boiler.outlet.T", "Live steam temperature", guess=530)
        self._name("p_feed", "boiler.inlet.p", "Feedwater pressure", "input" if fired else "design")
        self._name("T_feed", "boiler.inlet.T", "Feedwater temperature")
        for name in ("m_fuel", "T_stack") if fired else ():
            self.expose(name, self["boiler"][name])

    def _output(self, sections: list[Turbine], generator: bool, turning: bool) -> Expr:
        """The power of the sections, which share one shaft, or that of their generator."""
        if generator:
            self.shaft("rotor", self.add("generator", Generator()), *sections)
            return self._name("P_el", "generator.P_el", "Electric power")
        if turning:
            omega = self.expose("omega", sections[0]["omega"], default="3000 rpm")
            for n, section in enumerate(sections[1:], 2):
                self.equation(f"speed{n}", Eq(section["omega"], omega), description="One speed.")
        return sum(section["P_shaft"] for section in sections)

    def _leak(self) -> list[str]:
        """A splitter that lets out live steam, for all that the cycle loses."""
        self.add("leak", Splitter())
        self.add("vent", Sink())
        self.connect("leak.branch -> vent")
        about = "Share of the live steam that is lost and made up"
        self._name("makeup_share", "leak.share", about, "input", min=0, max=1, guess=0.01)
        return ["leak"]

    def _makeup(self) -> list[str]:
        """A mixer that takes in the water of a tank, ahead of the condenser."""
        self.add("tank", Source())
        self.add("makeup_valve", Valve())
        self.connect("tank -> makeup_valve")
        self._name("m_makeup", "tank.m", "Make-up water", "result")
        self._name("T_makeup", "tank.T", "Make-up temperature", "input", guess=15)
        self._name("p_makeup", "tank.p", "Pressure in the make-up tank", "input", default="1 atm")
        return self._joining("makeup_valve", "makeup_inlet")

    def _expansion(self, kinds: dict[int, str], sections: list[Turbine], live: list[str]) -> None:
        """Wires the steam from the `live` end through the last section."""
        self.add("turbine1", sections[0])
        path, fired = [*live, "turbine1"], isinstance(self["boiler"], FiredBoiler)
        for n, kind in kinds.items():
            self._name(
                f"p_station{n}", f"turbine{n}.outlet.p", f"Pressure at station {n}", "design"
            )
            if kind.startswith(("heater", "deaerator")):
                self.add(f"bleed{n}", Splitter())
                self._name(f"m_bleed{n}", f"bleed{n}.branch.m", f"Bleed flow at station {n}")
                path.append(f"bleed{n}")
            if "reheat" in kind:
                if not fired:
                    self.add(f"reheater{n}", Heater(loss="friction"))
                path.append("boiler.reheat" if fired else f"reheater{n}")
                outlet = "boiler.reheat_out" if fired else f"reheater{n}.outlet"
                self._name(f"p_reheat{n}", f"{outlet}.p", "Pressure after the reheater", "design")
                self._name(
                    f"T_reheat{n}", f"{outlet}.T", "Temperature after the reheater", guess=530
                )
            self.add(f"turbine{n + 1}", sections[n])
            path.append(f"turbine{n + 1}")
        self.connect(*path, fluid="Water")

    def _feed_train(
        self,
        kinds: dict[int, str],
        exhaust: list[str],
        heater: dict[str, Any],
        regulation: Regulation | None,
    ) -> list[Pump]:
        """Wires the bleeds, the drains and the water from the exhaust to the boiler."""
        water: list[str] = []
        pumps, drain = [self.add("feed_pump", Pump(regulation=regulation))], None
        for n, kind in kinds.items():
            if not kind.startswith(("heater", "deaerator")):
                continue
            self._bleed_line(n)
            if kind.startswith("deaerator"):
                self.add("deaerator", Deaerator(branches=2 if drain else 1))
                self.connect(f"line{n} -> deaerator.branch")
                if drain:
                    self.connect(drain, "deaerator.branch2")
                pumps.insert(0, self.add("condensate_pump", Pump(regulation=regulation)))
                water, drain = ["deaerator", "feed_pump", *water], None
                continue
            self._heater(n, heater)
            self.add(f"trap{n}", Valve())
            self.connect(
                f"line{n}", *self._joining(drain, f"cascade{n}"), f"heater{n}.hot", f"trap{n}"
            )
            water, drain = [f"heater{n}.cold", *water], f"trap{n}"
        self.connect(
            *exhaust, *self._joining(drain, "hotwell"), "condenser.hot", pumps[0], *water, "boiler"
        )
        return pumps

    def _heater(self, n: int, options: dict[str, Any]) -> None:
        """Adds a heater, whose design choices are those of all heaters unless they are fixed."""
        heater = self.add(f"heater{n}", FeedwaterHeater(**options))
        for own, (name, unit, about, guess) in list(_HEATER_CHOICES.items())[
            : 4 if "loss_hot" in options else 2
        ]:
            if not self._library_has(name):
                words = f"Design {about} of each heater"
                self.variable(name, unit, words, role="input", guess=guess)
            self.equation(f"{own}{n}", Eq(heater[own], self[name]), design_only=True)

    def _bleed_line(self, n: int) -> None:
        loss = self.add(f"line{n}", Pipe(loss="proportional"))["pressure_loss"]
        self.connect(f"bleed{n}.branch -> line{n}")
        if self._library_has("bleed_loss"):
            self.equation(
                f"bleed_loss{n}", Eq(loss, self["bleed_loss"]), description="Equal losses."
            )
        else:
            self.expose("bleed_loss", loss, "Relative pressure drop of each bleed line", default=0)

    def _joining(self, drain: str | None, name: str) -> list[str]:
        """A mixer called `name` that takes in the drain, if there is one."""
        if drain is None:
            return []
        self.add(name, Mixer())
        self.connect(drain, f"{name}.branch")
        return [name]


def _checked(stations: Sequence[str], fired: bool) -> dict[int, str]:
    if not isinstance(stations, list | tuple) or len(stations) > _MOST_STATIONS:
        raise InputError(
            f"stations must be a list of at most {_MOST_STATIONS}, not {quoted(stations)}."
        )
    for kind in stations:
        if kind not in _STATIONS:
            raise InputError(f"{quoted(kind)} is not a station.{suggestion(str(kind), _STATIONS)}")
    if sum("deaerator" in kind for kind in stations) > 1:
        raise InputError("The stations can hold only one deaerator.")
    if fired and sum("reheat" in kind for kind in stations) > 1:
        raise InputError("A fired boiler has only one reheater.")
    return dict(enumerate(stations, 1))


class RankinePlant(SteamPlant):
    """Simple steam cycle: pump, boiler, one turbine and a condenser.

    Off design set `load`. The live pressure slides, unless `governing` holds it.
    """

    def __init__(self, *, governing: Governing | None = None, transfer: Transfer = "lmtd") -> None:
        super().__init__((), governing=governing, transfer=transfer)

"""Seeded plants, wired from components and specified in the various ways that users choose.

Their values are plausible, but nothing ensures that they can be met.
"""

import random
from collections.abc import Callable

from audit_draft import Draft
from CoolProp.CoolProp import PropsSI

BAR, C = 1e5, 273.15


def _p_sat(fluid: str, T: float) -> float:
    return PropsSI("P", "T", T, "Q", 1, fluid)


def _condenser(d: Draft, fluid: str, water: tuple[float, float] = (10, 28)) -> float:
    """Adds a water-cooled `condenser`, and returns about the temperature that it condenses at."""
    d.add("StreamCondenser", "condenser")
    d.through("Water", "water", "condenser.cold")
    T = d.fix("water.T", C + water[0], C + water[1])
    d.fix("water.p", 4 * BAR, 8 * BAR)
    rise, ttd = d.between(5, 14) * (1 if water[0] < 40 else 3), d.between(3, 9)
    T_sat = T + rise + ttd
    d.either({"condenser.dT_cold": rise, "water_end.T": T + rise})
    d.either(
        {"condenser.ttd": ttd, "condenser.T_sat": T_sat, "condenser.hot_in.p": _p_sat(fluid, T_sat)}
    )
    d.shifts["water.T"] = 8
    return T_sat


def _live_steam(d: Draft, governing: str | None, highest: float) -> float:
    """Adds a `boiler` and the turbine `hp`, and returns the live pressure."""
    d.add("Heater", "boiler", loss="friction")
    d.add("Turbine", "hp", governing=governing)
    p = d.fix("hp.inlet.p", 30 * BAR, highest * BAR)
    d.fix("hp.inlet.T", C + 400 + p / 2e5, C + 570)
    d.either({"boiler.pressure_loss": 0.06, "boiler.dp": 0.06 * p, "boiler.inlet.p": 1.07 * p})
    if governing:
        d.either({"hp.p_chest": 0.88 * p, "hp.pressure_loss": 0.12})
    d.shifts["hp.inlet.T"] = 20
    return p


def steam(d: Draft) -> None:
    """A Rankine cycle: simple, or with a reheat, a deaerator, and a closed heater."""
    extras, governing = d.pick(0, 1, 2, 3), d.pick(None, "throttle")
    p = _live_steam(d, governing, 110 if extras == 0 else 260)
    _condenser(d, "Water")
    d.add("Pump", "pump")
    down, up = "boiler hp", "condenser.hot pump"
    if extras == 3:
        d.add("Splitter", "bleed1")
        d.add("FeedwaterHeater", "heater")
        d.add("Valve", "trap")
        d.wire("Water", "bleed1.branch heater.hot trap deaerator.branch2")
        d.fix("heater.ttd", 1, 6)
        d.fix("heater.dca", 5, 10)
        down += " bleed1"
    if extras:
        d.add("Heater", "reheater", loss="friction")
        d.add("Turbine", "ip")
        ratio = d.between(3, 5)
        d.either({"hp.outlet.p": p / ratio, "hp.pressure_ratio": ratio, "ip.inlet.p": p / ratio})
        d.fix("reheater.pressure_loss", 0.03, 0.1)
        d.fix("ip.inlet.T", C + 480, C + 570)
        down += " reheater ip"
    if extras > 1:
        d.add("Splitter", "bleed2")
        d.add("Turbine", "lp")
        d.add("Deaerator", "deaerator", branches=extras - 1)
        d.add("Pump", "feed")
        d.wire("Water", "bleed2.branch deaerator.branch")
        T = C + d.between(105, 140)
        d.either({"lp.inlet.p": _p_sat("Water", T), "deaerator.outlet.T": T})
        down, up = f"{down} bleed2 lp", f"{up} deaerator feed" + " heater.cold" * (extras == 3)
    d.wire("Water", f"{down} {up} boiler")
    d.size(2, 400, {"hp.inlet.m": 1, "boiler.Q": 2.7e6, "hp.P_shaft": 5e5})


def _turned_down(d: Draft) -> None:
    """Off design, the compressor's own control sets the flow."""
    d.load, d.loads = "compressor.igv", (0.7, 1)
    d.fix(d.load, 1)


def _gas_generator(
    d: Draft, cooled: bool, recuperated: bool, reheated: bool, after: str = ""
) -> None:
    """A gas turbine on one shaft, whose exhaust passes through `after` to the stack."""
    fuel = d.pick("CH4", "CH4", "H2", "C3H8") if not (cooled or reheated) else "CH4"
    d.add("Compressor", "compressor")
    d.add("Combustor", "burner", fuel={fuel: 1})
    d.add("Turbine", "turbine", law="pv" if reheated or recuperated else d.pick("choked", "pv"))
    d.add("Generator", "generator")
    ratio = d.between(3.5, 9) if recuperated else d.between(8, 24)
    p, path = d.fix("air.p", 0.85 * BAR, 1.02 * BAR), "compressor"
    d.either({"compressor.pressure_ratio": ratio, "compressor.outlet.p": ratio * p})
    if cooled:
        d.add("Heater", "cooler")
        d.add("Compressor", "booster")
        d.fix("cooler.outlet.T", C + 60, C + 90)
        d.fix("booster.pressure_ratio", 1.3, 1.8)
        path += " cooler booster"
    path += " recuperator.cold" * recuperated + " burner turbine"
    if not (cooled or recuperated or reheated or after) and d.pick(False, True):
        d.add("Splitter", "bleed")
        d.add("Valve", "duct")
        d.add("Mixer", "mix")
        d.wire(None, "bleed.branch duct mix.branch")
        d.fix("bleed.share", 0.05, 0.2)
        path = "compressor bleed burner mix turbine"
    if reheated:
        d.add("Combustor", "reburner", fuel={fuel: 1})
        d.add("Turbine", "turbine2")
        d.fix("turbine.pressure_ratio", 1.8, 2.4)
        d.fix("reburner.outlet.T", C + 1150, C + 1300)
        path += " reburner turbine2"
    if recuperated:
        d.add("StreamExchanger", "recuperator")
        d.either(dict.fromkeys(["recuperator.pinch", "recuperator.dT_hot_end"], d.between(20, 60)))
    d.through(None, "air", path + " recuperator.hot" * recuperated + after)
    d.fix("air.T", C - 5, C + 35)
    d.fix("air_end.p", p * d.between(1, 1.03))
    d.fix("burner.outlet.T", C + 950, C + (1250 if reheated else 1450))
    d.fix("burner.pressure_loss", 0.02, 0.05)
    d.fix("burner.T_fuel", C + 10, C + 250)
    machines = ("Compressor", "Turbine", "Generator")
    d.shaft = [name for name, (kind, _) in d.parts.items() if kind in machines]
    d.size(
        2,
        500,
        {"air.m": 1, "generator.P_el": 3e5, "burner.m_fuel": 0.008 if fuel == "H2" else 0.02},
        only_sizes=True,
    )
    d.loads, d.shifts["air.T"] = (0.6, 1.03), 15
    if d.load == "air.m":
        _turned_down(d)


def gas(d: Draft) -> None:
    """An open gas turbine: simple, with cooling air, intercooled, recuperated, or reheated."""
    kind = d.pick("simple", "cooled", "recuperated", "reheated")
    _gas_generator(d, kind == "cooled", kind == "recuperated", kind == "reheated")


def organic(d: Draft) -> None:
    """An organic Rankine cycle on hot water or hot air, up to and beyond the critical pressure."""
    fluid, hot = d.pick(
        ("R245fa", "Water"),
        ("R134a", "Water"),
        ("IsoButane", "Water"),
        ("R1233zd(E)", "Water"),
        ("Isopentane", "Air"),
        ("Toluene", "Air"),
    )
    recuperated, beyond = d.pick(False, True), fluid == "R134a" and d.pick(False, True)
    T_sat, T_top = _condenser(d, fluid), PropsSI("Tcrit", fluid)
    d.add("Pump", "pump")
    d.add("Turbine", "turbine")
    d.add("StreamExchanger" if beyond else "Evaporator", "evaporator")
    if beyond:
        d.fix("turbine.inlet.p", 42 * BAR, 55 * BAR)
        T = d.fix("turbine.inlet.T", T_top + 25, T_top + 45)
    else:
        T = T_sat + (T_top - T_sat) * d.between(0.5, 0.97)
        d.fix(d.pick("turbine.inlet.p", "pump.outlet.p"), _p_sat(fluid, T))
        T += d.fix("evaporator.superheat", d.pick(0, 1, 1, 1) * d.between(1, 20) + 15 * recuperated)
    d.fix("evaporator.pinch", 3, 12)
    if recuperated:
        d.add("StreamExchanger", "recuperator")
        d.either(dict.fromkeys(["recuperator.pinch", "recuperator.dT_cold_end"], d.between(4, 10)))
    cold, back = (f"recuperator.{side}" * recuperated for side in ("cold", "hot"))
    d.wire(fluid, f"pump {cold} evaporator.cold turbine {back} condenser.hot pump")
    d.through(hot, "heat", "evaporator.hot")
    T_hot = d.fix("heat.T", T + 15, T + 50)
    d.fix("heat.p", 1.05 * BAR if hot == "Air" else 2 * _p_sat("Water", T_hot) + BAR)
    sizes = {"heat.m": 2, "turbine.inlet.m": 1, "turbine.P_shaft": 3e4}
    d.size(1, 200, sizes, only_sizes=not beyond)
    d.shifts["heat.T"] = 8


def co2(d: Draft) -> None:
    """A closed supercritical CO2 cycle, recuperated or with recompression."""
    d.add("Compressor", "compressor", law=d.pick("volume", None))
    d.add("Heater", "heater", "cooler")
    d.add("Turbine", "turbine")
    d.add("StreamExchanger", "high", sections=d.pick(1, 6))
    if d.pick(False, True):
        d.add("Compressor", "bypass", law=None)
        d.add("StreamExchanger", "low", sections=6)
        d.add("Splitter", "split")
        d.add("Mixer", "mix")
        d.wire("CO2", "compressor low.cold mix high.cold heater turbine high.hot low.hot split")
        d.wire("CO2", "split cooler compressor")
        d.wire("CO2", "split.branch bypass mix.branch")
        d.fix("split.share", 0.2, 0.35)
        d.fix("low.pinch", 5, 12)
    else:
        d.wire("CO2", "compressor high.cold heater turbine high.hot cooler compressor")
    d.either(dict.fromkeys(["high.pinch", "high.dT_cold_end"], d.between(6, 20)))
    p, ratio = d.fix("compressor.inlet.p", 76 * BAR, 95 * BAR), d.between(2.2, 3.2)
    d.either({"compressor.outlet.p": p * ratio, "compressor.pressure_ratio": ratio})
    d.fix("compressor.inlet.T", C + 32, C + 42)
    d.fix("turbine.inlet.T", C + 450, C + 700)
    d.size(5, 1000, {"turbine.inlet.m": 1, "heater.Q": 2.5e5, "turbine.P_shaft": 1.4e5})
    d.shifts |= {"turbine.inlet.T": 40, "compressor.inlet.T": 2}


def heat_pump(d: Draft) -> None:
    """A heat pump between two water streams, transcritical, or condensing after one stage or two."""
    fluid = d.pick("R134a", "Ammonia", "Propane", "R1234yf", "IsoButane", "CO2")
    internal = fluid != "Ammonia" and d.pick(False, True)
    flashed = not internal and fluid != "CO2" and d.pick(False, True)
    d.add("Compressor", "compressor", law=d.pick("volume", None))
    d.add("Valve", "valve")
    d.add("Evaporator", "evaporator")
    if fluid == "CO2":
        d.add("StreamExchanger", "condenser")
        d.through("Water", "water", "condenser.cold")
        d.fix("water.T", C + 10, C + 25)
        d.fix("water.p", 3 * BAR)
        d.fix("water_end.T", C + 45, C + 65)
        d.fix("compressor.outlet.p", 95 * BAR, 125 * BAR)
        d.either({"condenser.pinch": d.between(2, 5), "condenser.dT_cold_end": d.between(6, 12)})
        d.shifts["water.T"] = 4
    else:
        T_sat = _condenser(d, fluid, (25, 50))
    if internal:
        d.add("StreamExchanger", "internal")
        d.fix("internal.dT_hot_end", 5, 15)
    hot, cold = (f"internal.{side}" * internal for side in ("hot", "cold"))
    if flashed:
        d.add("Compressor", "second", law=None)
        d.add("Valve", "trap")
        d.add("Separator", "tank")
        d.add("Mixer", "mix")
        d.wire(
            fluid, "tank.liquid valve evaporator.cold compressor mix second condenser.hot trap tank"
        )
        d.wire(fluid, "tank.vapour mix.branch")
        d.fix("tank.inlet.p", _p_sat(fluid, (T_sat + C + 5) / 2))
    else:
        d.wire(fluid, f"compressor condenser.hot {hot} valve evaporator.cold {cold} compressor")
    d.through("Water", "well", "evaporator.hot")
    T = d.fix("well.T", C + 10, C + 18)
    d.fix("well.p", 2 * BAR)
    d.fix("well_end.T", T - d.between(2, 5))
    d.fix("evaporator.superheat", d.pick(0, 1, 1, 1) * d.between(2, 7))
    d.either({"evaporator.pinch": d.between(2, 5), "valve.outlet.p": _p_sat(fluid, T - 11)})
    sizes = {"compressor.inlet.m": 1, "condenser.Q": 2e5, "compressor.P_shaft": 5e4}
    d.size(0.05, 30, sizes, only_sizes=bool(d.parts["compressor"][1]["law"]))
    d.loads, d.shifts["well.T"] = (0.6, 1.05), 3
    if d.parts["compressor"][1]["law"]:
        _turned_down(d)


def cogeneration(d: Draft) -> None:
    """District heat from a back-pressure turbine, process steam from a bleed, or a gas turbine's boiler."""
    d.pick(_district_heat, _process_steam, _waste_heat)(d)


def _district_heat(d: Draft) -> None:
    _live_steam(d, d.pick(None, "throttle"), 120)
    _condenser(d, "Water", (45, 70))
    d.add("Pump", "pump")
    d.wire("Water", "boiler hp condenser.hot pump boiler")
    d.size(1, 100, {"hp.inlet.m": 1, "condenser.Q": 2.2e6, "hp.P_shaft": 7e5})


def _process_steam(d: Draft) -> None:
    _live_steam(d, d.pick(None, "throttle"), 120)
    d.add("Pump", "pump")
    d.add("Splitter", "bleed")
    d.add("Turbine", "lp")
    d.add("Valve", "reducer")
    d.add("Sink", "process")
    d.through("Water", "feed", "pump boiler hp bleed lp")
    d.wire("Water", "bleed.branch reducer process")
    p = d.fix("process.p", 2 * BAR, 5 * BAR)
    d.fix("hp.outlet.p", p * d.between(2, 4))
    d.fix("bleed.share", 0.1, 0.5)
    d.fix("feed.T", C + 60, C + 110)
    d.fix("feed.p", 3 * BAR)
    d.fix("feed_end.p", 0.1 * BAR, 1.2 * BAR)
    d.size(2, 150, {"feed.m": 1, "boiler.Q": 2.9e6})
    d.loads = (0.55, 1.1)


def _waste_heat(d: Draft) -> None:
    banks = ("superheater", "evaporator", "economiser")
    fired = d.pick(False, True)
    path = " duct" * fired + "".join(f" {bank}.hot" for bank in banks)
    _gas_generator(d, False, False, False, path)
    if fired:
        d.add("Combustor", "duct", fuel={"CH4": 1})
        d.fix("duct.fuel_ratio", 0.001, 0.004)
    d.add("StreamExchanger", *banks, film="hot")
    d.add("Drum", "drum")
    d.add("Pump", "pump")
    d.through("Water", "feed", "pump economiser.cold drum superheater.cold")
    d.wire("Water", "drum.downcomer evaporator.cold drum.riser")
    d.fix("feed.T", C + 40, C + 105)
    d.fix("feed.p", 2 * BAR)
    d.fix("feed_end.p", 6 * BAR, 45 * BAR)
    d.either({"feed_end.T": C + d.between(280, 350), "superheater.dT_hot_end": d.between(30, 90)})
    d.either(dict.fromkeys(["evaporator.pinch", "evaporator.dT_cold_end"], d.between(8, 25)))
    d.fix("drum.subcool", 5, 20)


def _curve(d: Draft, result: str = "efficiency") -> dict[str, list[float]]:
    return {
        "load": [0.2, 0.6, 1, 1.3],
        result: [d.between(0.5, 0.8), d.between(0.85, 0.98), 1, 0.97],
    }


def _drive(d: Draft, kind: str, machine: str) -> None:
    d.add(kind, "drive", **d.pick({}, {"curve": _curve(d)}))
    d.shaft = [machine, "drive"]


def pipework(d: Draft) -> None:
    """A pipe and a valve with a flow coefficient: on pumped water, on steam, or on a gas."""
    fluid, pumped = d.pick(("Water", True), ("Water", True), ("Water", False), ("CO2", False))
    d.add("Pipe", "pipe", loss="geometry", heat_loss=(cooled := d.pick(False, True)))
    d.add("Valve", "valve", law="liquid" if pumped else "gas")
    d.through(fluid, "feed", "pump " * pumped + "pipe valve")
    if pumped:
        d.add("Pump", "pump", curve=_curve(d))
        _drive(d, "Motor", "pump")
    d.fix("feed.T", *((C + 10, C + 95) if pumped else (C + 230, C + 400)))
    p = d.fix("feed.p", 3 * BAR, 20 * BAR)
    d.fix("feed_end.p", p * (d.between(2, 3) if pumped else d.between(0.15, 0.7)))
    if pumped:
        d.fix("valve.dp", 0.3 * BAR, 3 * BAR)
    d.fix("pipe.c", *((0.5, 3) if pumped else (5, 25)))
    d.fix("pipe.length", 30, 200)
    d.fix("pipe.height", -20, 25)
    if cooled:
        d.fix("pipe.UA_per_length", 0.2, 2)
        d.fix("pipe.T_ambient", C + 1, C + 30)
    d.size(0.5, 50, {"feed.m": 1})
    d.loads, d.shifts["feed.T"] = (0.3, 1.1), 8
    if not pumped:
        d.load, d.loads = "valve.opening", (0.2, 1)
        d.fix(d.load, 1)


def displacement(d: Draft) -> None:
    """A heat pump or an organic cycle with a displacement machine, and a curve for a conductance."""
    layout, name, kind = d.pick(
        (heat_pump, "compressor", "Motor"), (organic, "turbine", "Generator")
    )
    layout(d)
    d.add(name.capitalize(), name, law="displacement", **d.pick({}, {"curve": _curve(d)}))
    d.parts["evaporator"][1]["curve"] = {"m_hot_rel": [0.2, 0.6, 1.3], "UA": [0.35, 0.7, 1.15]}
    _drive(d, kind, name)
    d.fix(f"{name}.eta_v", 0.7, 0.95)
    d.given.pop("compressor.igv", None)
    if kind == "Motor":
        d.load, d.loads = "compressor.omega", (0.5, 1.1)
    d.fix(f"{name}.omega", 150, 400)


def wet_steam(d: Draft) -> None:
    """A Rankine cycle whose turbines lose by their wetness, and may follow a curve."""
    steam(d)
    for name, (kind, options) in d.parts.items():
        if kind == "Turbine":
            d.parts[name] = kind, options | {"baumann": True} | d.pick({}, {"curve": _curve(d)})


LAYOUTS = (steam, gas, organic, co2, heat_pump, cogeneration)
EQUIPMENT = (pipework, displacement, wet_steam)


def layout_of(seed: int) -> Callable[[Draft], None]:
    """The layouts take turns. Seeds below zero have those of the `EQUIPMENT`."""
    layouts = LAYOUTS if seed >= 0 else EQUIPMENT
    return layouts[seed % len(layouts)]


def draft(seed: int) -> Draft:
    """The plant of this seed."""
    d = Draft(random.Random(seed))
    layout_of(seed)(d)
    d.efficiencies()
    if d.pick(False, True):
        d.follow_profiles()
    return d

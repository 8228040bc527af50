"""Drums and separators, and a recovery boiler at three pressures."""

import pytest
from CoolProp.CoolProp import PropsSI
from exchangers import Stream, true_profile
from helpers import codes, si, warned, wired
from pytest import approx

import stodola
from stodola import models as m

LEVELS = {"hp": (120, 540), "ip": (28, 310), "lp": (4.5, 220)}
GAS_PATH = "hp_sh hp_eva ip_sh hp_eco2 ip_eva lp_sh ip_eco hp_eco lp_eva lp_eco".split()


def three_pressures(transfer):
    """Each level slides with a turbine of its own."""
    parts = {name: m.StreamExchanger(film="hot", transfer=transfer) for name in GAS_PATH}
    parts |= {"gas": m.Source("Air"), "stack": m.Sink()}
    paths = [" -> ".join(["gas", *(f"{name}.hot" for name in GAS_PATH), "stack"])]
    given = {
        "gas.m": "600 kg/s",
        "gas.T": "590 degC",
        "gas.p": "1 bar",
        "hp_eco.cold_out.T": "210 degC",
    }
    for n, (p, T) in LEVELS.items():
        parts |= {f"{n}_feed": m.Source("Water"), f"{n}_pump": m.Pump(), n: m.Drum()}
        parts |= {f"{n}_turbine": m.Turbine(), f"{n}_end": m.Sink()}
        second = " -> hp_eco2.cold" * (n == "hp")
        paths += [
            f"{n}_feed -> {n}_pump -> {n}_eco.cold{second} -> {n} -> {n}_sh.cold",
            f"{n}_sh.cold -> {n}_turbine -> {n}_end",
            f"{n}.downcomer -> {n}_eva.cold -> {n}.riser",
        ]
        given |= {f"{n}_feed.T": "50 degC" if n == "lp" else "105 degC"}
        given |= {f"{n}_feed.p": "0.2 bar" if n == "lp" else "1.5 bar"}
        given |= {f"{n}_turbine.inlet.p": f"{p} bar", f"{n}_turbine.inlet.T": f"{T} degC"}
        given |= {f"{n}_pump.eta_is": 0.8, f"{n}_turbine.eta_is": 0.85, f"{n}_end.p": "0.2 bar"}
        given |= {f"{n}_eva.pinch": "10 K", f"{n}.subcool": "3 K"}
    given["ip_turbine.inlet.T"], given["lp_turbine.inlet.T"] = "300 degC", "210 degC"
    return wired(parts, *paths).fix(given).solve()


@pytest.mark.parametrize("transfer", ["lmtd", "profile"])
def test_economisers_steam_down_to_30_percent_load(transfer):
    design = three_pressures(transfer)
    for flow, T in ((600 * 0.3, 590), (600 * 0.6, 450), (600, 360), (600 * 0.3, 400)):
        point = design.off_design().fix({"gas.m": f"{flow} kg/s", "gas.T": f"{T} degC"}).solve()
        assert min(si(point[f"{bank}.pinch"]) for bank in GAS_PATH) > 0
    assert si(point["hp.inlet.x"]) > 0
    assert warned(point, "economiser-steaming", "hp.inlet.h")
    sides = (("Air", "hot_out", "hot_in"), ("Water", "cold_in", "cold_out"))
    pinch, mean = true_profile(
        *(
            Stream(fluid, *(tuple(si(point[f"hp_eco2.{p}.{k}"]) for p in ports) for k in "ph"))
            for fluid, *ports in sides
        )
    )
    assert si(point["hp_eco2.pinch"]) == approx(pinch, abs=1e-3)
    if transfer == "profile":
        assert si(point["hp_eco2.UA"] / point["hp_eco2.Q"]) * mean == approx(1, abs=0.01)


def test_no_subcooling_is_saturated_liquid():
    design = stodola.load("hrsg").fix(subcool="0 K").solve()
    assert si(design["boiler.drum.inlet.x"]) == approx(0, abs=1e-9)
    assert "economiser-steaming" not in codes(design)
    steaming = design.off_design().fix(T_gas="450 degC").solve()
    assert si(steaming["boiler.drum.inlet.x"]) > 0
    assert si(steaming["subcool"]) == approx(0, abs=1e-8)


def test_a_flooded_drum_is_ordinary():
    parts = {"a": m.Source("NH3"), "v": m.Valve(), "d": m.Drum(), "e": m.Heater(), "z": m.Sink()}
    problem = wired(parts, "a -> v -> d -> z", "d.downcomer -> e -> d.riser").fix(
        {"a.m": "1 kg/s", "a.p": "20 bar", "z.p": "2 bar", "d.inlet.x": 0.2}
    )
    flooded = problem.free("d.circulation").fix({"d.riser.x": 0.9}).solve()
    assert si(flooded["d.circulation"]) == approx(0.8 / 0.9)
    assert not flooded.warnings
    assert codes(problem.fix({"d.circulation": 0.7}).solve())[0] == "evaporator-dry"


def separator(fluid):
    parts = {"a": m.Source(fluid), "s": m.Separator(), "v": m.Sink(), "w": m.Sink()}
    return wired(parts, "a -> s", "s.vapour -> v", "s.liquid -> w").fix(
        {"a.m": "10 kg/s", "a.p": "6 bar"}
    )


def test_a_separator():
    problem = separator("Water")
    wet = problem.fix({"s.inlet.x": 0.15}).solve()
    assert si(wet["v.m"]) == approx(1.5)
    assert si(wet["s.liquid.h"]) == approx(PropsSI("H", "P", 6e5, "Q", 0, "Water"))
    assert si(problem.fix({"v.m": "4 kg/s"}).solve()["s.inlet.x"]) == approx(0.4)
    for T, outlet in ((100, "w"), (200, "v")):
        single = problem.fix({"a.T": f"{T} degC"}).solve()
        assert (si(single[f"{outlet}.m"]), single[f"{outlet}.T"].m) == approx((10, T))
        assert codes(single)[0] == "one-phase-in-separator"
    assert codes(separator("R407C").fix({"s.inlet.x": 0.5}).solve())[0] == "blend-separates"


def test_a_refrigerator_with_a_flash_tank_starts_cold():
    parts = {"low": m.Compressor(), "high": m.Compressor(), "mix": m.Mixer(), "tank": m.Separator()}
    parts |= {"condenser": m.Heater(), "evaporator": m.Heater(), "v1": m.Valve(), "v2": m.Valve()}
    plant = wired(
        parts, "tank.vapour -> mix.branch", "tank.liquid -> v2 -> evaporator -> low -> mix"
    )
    plant.connect("mix -> high -> condenser -> v1 -> tank", fluid="R134a")
    given = {"low.inlet.p": "1 bar", "low.outlet.p": "4 bar", "high.outlet.p": "12 bar"}
    given |= {"low.inlet.x": 1, "condenser.outlet.x": 0, "evaporator.Q": "100 kW"}
    solution = plant.fix(given | {"low.eta_is": 0.8, "high.eta_is": 0.8}).solve()
    x = PropsSI("Q", "P", 4e5, "H", PropsSI("H", "P", 12e5, "Q", 0, "R134a"), "R134a")
    assert si(solution["low.inlet.m"] / solution["high.inlet.m"]) == approx(1 - x)

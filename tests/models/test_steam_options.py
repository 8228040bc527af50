"""Partial admission, and the options of the steam plant and the boilers."""

import math
from functools import cache

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, refused, si

import stodola
from stodola import InputError
from stodola import models as m


@cache
def given(example, *without):
    return {n: v for n, v in stodola.load(example).fixed.items() if n not in without}


@cache
def rankine(governing):
    problem = m.RankinePlant(governing=governing).fix(given("rankine"))
    return (problem.fix({"turbine1.dp": "0 bar"}) if governing == "throttle" else problem).solve()


def expansion_efficiency(point, part):
    p_in, h_in, p_out, h_out = (
        si(point[f"{part}.{end}.{name}"]) for end in ("inlet", "outlet") for name in "ph"
    )
    s = PropsSI("S", "P", p_in, "H", h_in, "Water")
    return (h_in - h_out) / (h_in - PropsSI("H", "P", p_out, "S", s, "Water"))


def test_partial_admission_lies_between_the_design_and_throttling():
    arc, valve = rankine("partial-admission"), rankine("throttle")
    assert si(arc["eta"]) == pytest.approx(si(valve["eta"]))
    before, starts = 0.86, [arc.off_design().fix(load=0.15).solve()]
    for load in (0.99, 0.9, 0.7, 0.5, 0.3, 0.2):
        problem = arc.off_design().fix(load=load)
        point, throttled = problem.solve(), valve.off_design().fix(load=load).solve()
        eta = expansion_efficiency(point, "turbine1")
        assert expansion_efficiency(throttled, "turbine1") < eta < before
        assert si(point["turbine1.eta_section"]) == pytest.approx(eta)
        assert si(point["turbine1.p_wheel"]) == pytest.approx(75e5 * load, rel=0.06)
        assert throttled["eta"] < point["eta"]
        assert load > 0.5 or point["eta"] < arc["eta"]
        assert_same(point, problem.solve(starts[0]), rel=1e-6)
        before = eta


def test_the_later_stages_win_back_a_part_of_the_governing_stages_loss():
    point = rankine("partial-admission").off_design().fix(load=0.4).solve()
    p, h, p_out = (si(point[f"turbine1.{name}"]) for name in ("p_wheel", "h_wheel", "outlet.p"))
    lost = si((0.86 - point["turbine1.eta_stage"]) * point["turbine1.work_is_stage"])
    ends = [
        start - 0.86 * (start - PropsSI("H", "P", p_out, "S", entropy, "Water"))
        for start in (h, h - lost)
        for entropy in [PropsSI("S", "P", p, "H", start, "Water")]
    ]
    whole = si(point["turbine1.inlet.h"] - point["turbine1.h_is"])
    left = (0.86 - si(point["turbine1.eta_section"])) * whole
    assert left == pytest.approx(ends[0] - ends[1], rel=0.05)


def test_a_design_with_closed_sectors_keeps_its_efficiency_and_can_be_overloaded():
    problem = rankine("partial-admission").problem.fix({"turbine1.admission": 0.75})
    design = problem.solve()
    assert expansion_efficiency(design, "turbine1") == pytest.approx(0.86)
    assert 0.75 < design.off_design().fix(load=1.05).solve()["turbine1.admission"] < 1
    with refused("solutions-end", "load", "turbine1.admission", match="full admission"):
        design.off_design().fix(load=1.25).solve()


@cache
def equipped():
    model = m.SteamPlant(
        governing="partial-admission",
        efficiency="velocity-ratio",
        pump_regulation="speed",
        heater_losses=True,
        generator=True,
        makeup=True,
    )
    problem = model.fix(given("reheat-plant", "p_chest")).fix({"generator.eta": 0.98})
    problem = problem.fix(heater_loss_steam=0.02, heater_loss_water=0.01)
    return problem.fix(makeup_share=0.02, T_makeup="20 degC").solve()


@pytest.mark.parametrize("load", [1, 0.7, 0.4])
def test_a_plant_with_every_option_balances(load):
    design = equipped()
    point = design.off_design().fix(load=load).solve()
    assert si(point["m_makeup"]) == pytest.approx(5 * load)
    lost = point["m_makeup"] * (point["vent.inlet.h"] - point["tank.outlet.h"])
    out = point["P_net"] + point["generator.P_loss"] + point["condenser.Q"] + lost
    assert si(out) == pytest.approx(si(point["Q_in"]))
    assert si(point["generator.P_loss"]) == pytest.approx(si(design["P_el"]) * 0.02 / 0.98)
    assert si(point["heater1.pressure_loss_hot"]) == pytest.approx(0.02)
    assert si(point["heater1.dp_cold"] / design["heater1.dp_cold"]) == pytest.approx(load**2, 0.06)
    drop = si(point["turbine5.work_is"] / design["turbine5.work_is"])
    assert expansion_efficiency(point, "turbine5") == pytest.approx(
        0.84 * (2 / drop**0.5 - 1 / drop)
    )
    assert (
        si(point["eta_pump"]) == pytest.approx(0.8) if load == 1 else si(point["eta_pump"]) < 0.79
    )


@pytest.mark.parametrize("regulation", ["speed", "throttle"])
def test_a_regulated_pump_follows_its_curves(regulation):
    plant = m.Plant()
    for name, part in {
        "a": m.Source("Water"),
        "p": m.Pump(regulation=regulation),
        "z": m.Sink(),
    }.items():
        plant.add(name, part)
    plant.connect("a -> p -> z")
    duty = {"a.m": "10 kg/s", "a.p": "1 bar", "a.T": "20 degC", "z.p": "21 bar", "p.eta_is": 0.8}
    rating = plant.fix(duty).solve().off_design().fix({"z.p": "21 bar"})
    flow = 0.5 / math.sqrt((1 + 0.25 / 4) / 1.25) if regulation == "speed" else 0.5
    kept = 1 if regulation == "speed" else 1 / (1.25 - 0.25 / 4)
    eta = si(rating.fix({"a.m": "5 kg/s"}).solve()["p.eta_is"])
    assert eta == pytest.approx(0.8 * kept * flow * (2 - flow))
    if regulation == "throttle":
        with refused("pump-throttle-open"):
            rating.fix({"a.m": "11 kg/s"}).solve()


def test_a_spray_holds_the_steam_of_a_heat_recovery_boiler_until_it_closes():
    design = m.HeatRecoveryPlant(spray=True).fix(given("hrsg"), m_spray="0.2 kg/s").solve()
    hot, cool = (design.off_design().fix(T_gas=T).solve() for T in ("560 degC", "460 degC"))
    assert hot["T_steam"].m_as("degC") == pytest.approx(450)
    assert hot["m_spray"] > design["m_spray"]
    h_feed, h_steam = (
        PropsSI("H", "P", si(hot["p_steam"]), "T", T, "Water") for T in (378.15, 723.15)
    )
    assert 110 * 1103 * (833.15 - si(hot["T_stack"])) == pytest.approx(
        si(hot["m_steam"]) * (h_steam - h_feed)
    )
    assert si(cool["m_spray"]) == pytest.approx(0, abs=1e-9)
    assert cool["T_steam"] < design["T_steam"]


def test_a_flue_gas_bypass_brings_the_steam_back_to_its_setpoint():
    design = m.FiredBoiler(bypass=True).fix(given("fired-boiler")).solve()
    rating = design.off_design().fix(load=0.6, O2=0.015)
    assert rating.solve()["T_reheat"].m_as("degC") < 538
    opened = rating.free("bypass_share").fix(m_spray_reheat="0.1 kg/s").solve()
    assert opened["T_reheat"].m_as("degC") == pytest.approx(540)
    assert 0 < opened["bypass_share"] < 0.6


def test_the_fans_overcome_the_friction_and_hold_the_draught():
    fans = {"boiler.dp_air": "40 mbar", "boiler.dp_gas": "30 mbar", "boiler.eta_fan": 0.8}
    design = (
        m.SteamPlant(furnace="source", fans=True).fix(given("fired-steam-plant") | fans).solve()
    )
    volumes = (
        si(design[f"boiler.{n}_fan.inlet.m"] / design[f"boiler.{n}_fan.inlet.rho"])
        for n in ("forced", "induced")
    )
    power = sum(V * dp for V, dp in zip(volumes, (3900, 3100), strict=True)) / 0.8
    assert si(design["boiler.P_fans"]) == pytest.approx(power, rel=0.02)
    point = design.off_design().fix(load=0.7).solve()
    flow = si(point["boiler.m_air"] / design["boiler.m_air"])
    assert si(point["boiler.P_fans"]) == pytest.approx(power * flow**3, rel=0.12)
    assert si(point["boiler.combustor.outlet.p"]) == pytest.approx(101225)
    with pytest.raises(InputError, match="choose a furnace"):
        m.SteamPlant(fans=True)


def test_the_film_across_a_bank_of_tubes():
    air = {"p": "1 bar", "T": "500 K", "c": "12 m/s", "length": "38 mm"}
    rho, mu, k, Pr = (PropsSI(key, "P", 1e5, "T", 500, "Air") for key in ("D", "V", "L", "Prandtl"))
    problem = m.FlowGroups(groups=["Re"], film="across").fix(air)
    alpha = 0.33 * (rho * 12 * 0.038 / mu) ** 0.6 * Pr**0.33 * k / 0.038
    assert si(problem.solve()["alpha"]) == pytest.approx(alpha, rel=1e-3)
    assert codes(problem.fix(c="1 m/s").solve())[0] == "film-reynolds-range"

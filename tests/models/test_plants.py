import itertools

import convergence
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, refused, si, warned
from hypothesis import given, settings
from hypothesis import strategies as st

import stodola
from stodola import NoSolutionError, models

COOLING = {"T_cooling": "18 degC", "dT_cooling": "9 K", "ttd_cond": "4 K"}


def assert_closes(solution):
    """Mass and energy over the plant's boundary: every stream that ends, and all heat and work."""
    model, mass, energy = solution.problem.model, [], []
    paths = {name.rpartition(".")[0] for name in solution} - {""}
    for part, path in {model[path]: path for path in sorted(paths)}.items():

        def value(name, path=path):
            return si(solution[f"{path}.{name}"])

        if isinstance(part, models.Source | models.Sink):
            port, sign = ("outlet", 1) if isinstance(part, models.Source) else ("inlet", -1)
            mass.append(sign * value("m"))
            energy.append(mass[-1] * value(f"{port}.h"))
        elif hasattr(part, "peer") and part.peer is None:
            mass.append(value("m") * (1 if part.direction == "inlet" else -1))
            energy.append(mass[-1] * value("h"))
        elif isinstance(part, models.Combustor):
            warmth = value("cp_fuel") * (value("T_fuel") - 298.15)
            mass.append(value("m_fuel"))
            energy.append(mass[-1] * (value("eta") * value("LHV") + warmth))
        elif isinstance(part, models.Heater):
            energy.append(value("Q"))
        elif isinstance(part, models.Turbine | models.Pump | models.Compressor):
            energy.append(value("P_shaft") * (-1 if isinstance(part, models.Turbine) else 1))
    assert len(energy) >= 3
    for terms in (mass, energy):
        assert abs(sum(terms)) <= 1e-8 * max(map(abs, terms), default=0)


@pytest.mark.parametrize(("example", "options", "ranges"), convergence.PLANTS, ids=str)
def test_off_design_points_solve_both_ways_and_conserve_mass_and_energy(example, options, ranges):
    design = convergence.design(example, options)
    assert_closes(design)
    for direct, chained in convergence.both_ways(design, ranges, 5):
        assert convergence.difference(direct, chained) < 1e-7
        assert_closes(direct)


def steam_plant(heaters, p_steam, reheats=1, deaerator=True):
    """A design with its bleeds at equal steps of saturation temperature."""
    T_top = PropsSI("T", "P", 0.24e5 * p_steam, "Q", 0, "Water")
    temperatures = np.linspace(T_top, 305, heaters + 1)[:-1]
    pressures = [PropsSI("P", "T", T, "Q", 0, "Water") for T in temperatures]
    stations = ["heater"] * heaters
    if deaerator:
        stations[heaters // 2] = "deaerator"
    values = {"m_steam": "60 kg/s", "p_steam": f"{p_steam} bar", "T_steam": "560 degC"}
    values |= {"p_chest": f"{0.87 * p_steam} bar", "p_feed": f"{1.15 * p_steam} bar"}
    values |= COOLING | {"eta_pump": 0.75, f"turbine{heaters + 1}.eta_is": 0.8}
    if "heater" in stations:
        values |= {"ttd_nom": "4 K", "dca_nom": "6 K"}
    for n, p in enumerate(pressures, 1):
        values |= {f"p_station{n}": f"{p} Pa", f"turbine{n}.eta_is": 0.88}
        if n <= reheats:
            stations[n - 1] += "+reheat"
            values |= {f"p_reheat{n}": f"{0.93 * p} Pa", f"T_reheat{n}": "560 degC"}
    return models.SteamPlant(stations).fix(values)


@settings(max_examples=8)
@given(st.integers(1, 8), st.floats(40, 280), st.integers(0, 2), st.booleans())
def test_any_steam_plant_starts_cold(heaters, p_steam, reheats, deaerator):
    design = steam_plant(heaters, p_steam, reheats, deaerator).solve()
    assert_closes(design)
    assert 0.3 < si(design["eta"]) < 1 - 291.15 / 833.15
    assert_closes(design.off_design().fix(load=0.5).solve())


@pytest.mark.parametrize(("heaters", "p_steam"), [(1, 40), (8, 280)])
def test_power_can_be_fixed_in_place_of_flow(heaters, p_steam):
    by_flow = steam_plant(heaters, p_steam).solve()
    values = by_flow.problem.free("m_steam").fixed | {"P_net": by_flow["P_net"]}
    by_power = by_flow.problem.model.fix(values).solve()
    assert_same(by_flow, by_power)
    half = by_power.off_design().free("load").fix(P_net=by_flow["P_net"] / 2).solve()
    assert 0.45 < si(half["load"]) < 0.53


def test_casings_in_series_expand_as_one_at_equal_polytropic_efficiency():
    values = stodola.load("rankine").fix({"turbine1.eta_is": 1}).fixed
    split = {"p_station1": "9 bar", "turbine2.eta_is": 1}
    two = models.SteamPlant(["crossover"], governing=None).fix(values | split).solve()
    assert si(two["eta"]) == pytest.approx(si(models.RankinePlant().fix(values).solve()["eta"]))


@pytest.mark.parametrize(
    ("fluid", "T_hot", "p_evap"),
    [("Toluene", 330, 18), ("MM", 270, 14), ("n-Pentane", 190, 20), ("R134a", 120, 30)],
)
def test_an_organic_cycle_starts_cold_on_other_fluids(fluid, T_hot, p_evap):
    oil = stodola.fluids.Liquid(cp="2.3 kJ/kg K", rho="850 kg/m3")
    values = {
        "P_net": "800 kW",
        "T_hot": f"{T_hot} degC",
        "p_hot": "4 bar",
        "p_evap": f"{p_evap} bar",
    }
    values |= {"superheat": "15 K", "pinch": "10 K", "dT_recuperator": "6 K"} | COOLING
    values |= {"turbine.eta_is": 0.8, "pump.eta_is": 0.65}
    design = models.OrcPlant(fluid, hot_fluid=oil).fix(values).solve()
    assert_closes(design)
    p, h_in, h_out = (
        si(design[f"evaporator.{n}"]) for n in ("cold_in.p", "cold_in.h", "cold_out.h")
    )
    h_bubble = PropsSI("H", "P", p, "Q", 0, fluid)
    oil_there = T_hot + 273.15 - si(design["m"] / design["m_hot"]) * (h_out - h_bubble) / 2300
    gaps = [oil_there - PropsSI("T", "P", p, "Q", 0, fluid), T_hot - design["turbine.inlet.T"].m]
    gaps.append(si(design["T_hot_out"]) - PropsSI("T", "P", p, "H", h_in, fluid))
    assert min(gaps) == pytest.approx(10, abs=1e-5)
    assert_closes(design.off_design().fix(load=0.4).solve())


@pytest.mark.parametrize(
    ("p_low", "T_low", "p_high"), [(74.5, 31.5, 300), (78, 33, 220), (95, 45, 180)]
)
def test_a_supercritical_co2_cycle_starts_cold(p_low, T_low, p_high):
    state = {"inlet.p": f"{p_low} bar", "inlet.T": f"{T_low} degC", "outlet.p": f"{p_high} bar"}
    design = stodola.load("co2-cycle").fix({f"compressor.{k}": v for k, v in state.items()}).solve()
    assert_closes(design)
    h, s = (PropsSI(key, "P", p_low * 1e5, "T", T_low + 273.15, "CO2") for key in "HS")
    work = (PropsSI("H", "P", p_high * 1e5, "S", s, "CO2") - h) / 0.85
    assert si(design["compressor.P_shaft"] / design["compressor.inlet.m"]) == pytest.approx(
        work, rel=1e-6
    )


@pytest.fixture(scope="module")
def constant_pressure():
    return convergence.design("hrsg", {"governing": "throttle"}).off_design()


def test_a_steaming_economiser_solves_with_a_warning():
    rating = stodola.load("hrsg").solve().off_design()
    assert "economiser-steaming" not in codes(rating.fix(T_gas="365 degC").solve())
    assert "economiser-steaming" in codes(rating.fix(T_gas="361 degC").solve())


def test_the_superheater_end_closes_until_boiling_stops(constant_pressure):
    for T_gas, gap in ((340, 4.37), (250, 0), (236, 0)):
        point = constant_pressure.fix(T_gas=f"{T_gas} degC").solve()
        assert T_gas - point["T_steam"].m == pytest.approx(gap, abs=0.006)
        assert point["boiler.economiser.pinch"].m > -1e-9
    with pytest.raises(NoSolutionError):
        constant_pressure.fix(T_gas="230 degC").solve()


def test_a_throttle_cannot_raise_the_pressure(constant_pressure):
    with refused("pressure-rises", "turbine"):
        constant_pressure.fix(m_gas="115 kg/s").solve()
    with refused("pressure-rises", "turbine1"):
        stodola.load("reheat-plant").solve().off_design().fix(load=1.16).solve()


def test_heater_zones_may_vanish_and_water_may_leave_above_saturation():
    design = stodola.load("reheat-plant").fix(T_reheat1="480 degC").solve()
    assert si(design["heater4.Q_vapour"]) == pytest.approx(si(design["heater4.Q"]))
    hotter = design.off_design().fix(T_reheat1="540 degC", load=0.3).solve()
    assert si(hotter["heater4.Q_vapour"]) < si(hotter["heater4.Q"])
    low = stodola.load("reheat-plant").solve().off_design().fix(load=0.3).solve()
    assert [low[f"heater{n}.ttd"].m for n in (4, 1)] == pytest.approx([-0.6, -0.9], abs=0.06)


def test_a_spray_closes_and_lets_the_temperature_fall():
    closing = stodola.load("fired-boiler").solve().off_design()
    unclipped = convergence.design("fired-boiler", {"sprays": "unclipped"}).off_design()
    held = closing.fix(load=0.45).solve()
    assert si(held["m_spray_reheat"]) == pytest.approx(
        si(unclipped.fix(load=0.45).solve()["m_spray_reheat"])
    )
    assert held["T_reheat"].m == pytest.approx(540)
    closed = closing.fix(load=0.3).solve()
    assert si(closed["m_spray_reheat"]) == pytest.approx(0, abs=1e-9)
    assert closed["T_reheat"].m < 539
    assert "spray-closed" in codes(closed)
    assert "spray-negative" in codes(unclipped.fix(load=0.3).solve())


def test_a_boiler_can_be_designed_with_a_spray_shut():
    design = stodola.load("fired-boiler").fix(m_spray_reheat="0 kg/s").solve()
    assert_same(design, design.off_design().solve())
    assert si(design.off_design().fix(O2=0.035).solve()["m_spray_reheat"]) > 1
    assert design.off_design().fix(load=0.6).solve()["T_reheat"].m < 539


def test_a_gas_turbine_warns_at_the_limits_of_its_control():
    rating = stodola.load("gas-turbine").solve().off_design()
    assert not rating.fix(load=0.7).solve().warnings
    assert codes(rating.fix(load=0.67).solve())[0] == "guide-vanes-closed"
    assert "T_exhaust = 656" in warned(rating.fix(load=0.5).solve(), "exhaust-too-hot")


def test_the_boiler_gives_less_steam_at_higher_pressure_and_crosses_the_turbine_line():
    rating = stodola.load("hrsg-curves").solve().off_design().fix(m_gas="90 kg/s")
    flows = [si(rating.fix(p_steam=f"{p} bar").solve()["m_steam"]) for p in (10, 25.12115, 30, 50)]
    assert all(a > b for a, b in itertools.pairwise(flows))
    assert flows[1:3] == pytest.approx([10.90522, 10.7109], rel=1e-5)

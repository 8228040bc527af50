"""Off design, no value becomes a control that an engineer would not take for one."""

from functools import cache

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import line, moved, si, wired
from pytest import approx

from stodola import IllPosedError, NoSolutionError
from stodola import models as m


@cache
def cooled_gas_turbine():
    parts = {"a": m.Source(), "c": m.Compressor(), "s": m.Splitter(), "v": m.Valve()}
    parts |= {"b": m.Combustor(fuel={"CH4": 1}), "t1": m.Turbine(), "t2": m.Turbine()}
    parts |= {"mix": m.Mixer(), "z": m.Sink(), "g": m.Generator()}
    plant = wired(parts, "a -> c -> s -> b -> t1 -> mix -> t2 -> z", "s.branch -> v -> mix.branch")
    plant.shaft("rotor", "c", "t1", "t2", "g")
    values = {"a.p": "1 bar", "a.T": "15 degC", "z.p": "1 bar", "g.P_el": "40 MW", "g.eta": 0.98}
    values |= {"c.pressure_ratio": 18, "s.share": 0.12, "b.outlet.T": "1300 degC"}
    values |= {"t1.outlet.p": "8 bar", "c.eta_is": 0.87, "t1.eta_is": 0.88, "t2.eta_is": 0.9}
    return plant.fix(values).solve()


@cache
def district_heating():
    parts = {"p": m.Pump(), "b": m.Heater(), "main": m.Pipe(), "user": m.Heater(), "v": m.Valve()}
    plant = wired(parts)
    plant.connect("p -> b -> main -> user -> v -> p", fluid="Water")
    values = {"p.inlet.p": "4 bar", "p.outlet.p": "10 bar", "p.eta_is": 0.75, "main.dp": "2 bar"}
    values |= {"b.outlet.T": "110 degC", "user.Q": "-8 MW", "user.outlet.T": "60 degC"}
    return plant.fix(values).solve()


def test_the_power_that_sized_an_engine_gives_way_and_its_cooling_air_stays():
    design = cooled_gas_turbine()
    hot = design.off_design().fix({"a.T": "40 degC"}).solve()
    assert hot["s.share"].m == 0.12 and hot["g.P_el"].m < 36 and not hot.warnings
    assert si(hot["a.m"]) == approx(si(design["a.m"]) * 288.15 / 313.15)


def test_a_share_that_becomes_a_control_is_announced_and_can_be_held():
    less = cooled_gas_turbine().off_design().fix({"g.P_el": "30 MW"})
    (warning,) = less.solve().warnings
    assert (warning.code, warning.variables) == ("input-moved", ("s.share", "g.P_el"))
    assert "b.outlet.T" in [candidate.name for candidate in warning.candidates]
    point = less.free("b.outlet.T").solve()
    assert point["s.share"].m == 0.12 and not point.warnings


def test_a_firing_temperature_gives_way_to_its_own_fuel():
    point = cooled_gas_turbine().off_design().fix({"b.m_fuel": "1.5 kg/s"}).solve()
    assert point["a.p"].m == 1 and point["s.share"].m == 0.12 and not point.warnings
    assert point["b.outlet.T"].m < 1100


def test_a_pump_does_not_heat_a_loop_to_make_up_for_its_boiler():
    point = district_heating().off_design().fix({"b.Q": "6 MW"}).solve()
    assert point["p.outlet.p"].m == 10 and not point.warnings
    supply, back = (PropsSI("H", "P", 9e5, "T", T + 273.15, "Water") for T in (110, 60))
    assert si(point["p.inlet.m"]) == approx(6e6 / (supply - back), rel=0.01)


def test_a_pump_pressure_does_not_give_way_to_a_flow_that_the_demand_sets():
    point = district_heating().off_design().fix({"p.inlet.m": "25 kg/s"}).solve()
    assert point["p.outlet.p"].m == 10 and "user.Q" in point.gave_way


def test_the_pressure_of_a_coolant_is_no_control_for_its_temperature():
    parts = {"a": m.Source("Water"), "t": m.Turbine(), "k": m.StreamCondenser(), "z": m.Sink()}
    parts |= {"back": m.Source("Water"), "supply": m.Sink()}
    plant = wired(parts, "a -> t -> k.hot -> z", "back -> k.cold -> supply")
    values = {"a.p": "60 bar", "a.T": "480 degC", "t.eta_is": 0.82, "k.Q": "30 MW", "k.ttd": "4 K"}
    design = plant.fix(values | {"back.T": "55 degC", "back.p": "8 bar", "supply.T": "95 degC"})
    point = design.solve().off_design().fix({"k.Q": "15 MW", "supply.T": "95 degC"})
    point = point.solve()
    assert point["back.p"].m == 8 and set(moved(point)) == {"a.m", "back.m"}


@cache
def extraction():
    parts = {"a": m.Source("Water"), "x": m.Splitter(), "user": m.Sink(), "z": m.Sink()}
    parts |= {name: m.Turbine(governing="throttle") for name in ("hp", "lp")}
    plant = wired(parts | {"g": m.Generator()}, "a -> hp -> x -> lp -> z", "x.branch -> user")
    plant.shaft("rotor", "hp", "lp", "g")
    values = {"a.p": "80 bar", "a.T": "500 degC", "a.m": "100 t/h", "z.p": "4 bar", "g.eta": 0.97}
    values |= {"user.p": "15 bar", "user.m": "30 t/h", "hp.eta_is": 0.8, "lp.eta_is": 0.8}
    return plant.fix(values | {"hp.p_chest": "76 bar", "lp.p_chest": "14 bar"}).solve()


def test_a_demand_for_steam_does_not_quietly_become_the_control_of_a_power():
    less = extraction().off_design().fix({"g.P_el": "10 MW"})
    (warning,) = less.solve().warnings
    assert warning.variables[0] == "user.m" and warning.candidates[0].name == "a.m"
    assert less.free("a.m").solve()["user.m"].m_as("t/h") == approx(30)
    assert list(moved(extraction().off_design().fix({"z.m": "40 t/h"}).solve())) == ["user.m"]


def test_the_state_of_a_source_is_no_control():
    values = {"a.m": "10 kg/s", "a.p": "20 bar", "a.T": "400 degC", "z.p": "2 bar", "c.eta_is": 0.8}
    rating = line(m.Turbine(), "Water").fix(values).solve().off_design()
    with pytest.raises(IllPosedError) as caught:
        rating.fix({"a.m": "9 kg/s", "a.p": "20 bar", "z.p": "2 bar"}).solve()
    assert "a.T" in caught.value.variables


def test_an_error_first_says_how_far_solutions_exist():
    with pytest.raises(NoSolutionError) as caught:
        cooled_gas_turbine().off_design().fix({"g.P_el": "90 MW"}).solve()
    assert caught.value.code != "not-converged" and "g.P_el" in caught.value.variables

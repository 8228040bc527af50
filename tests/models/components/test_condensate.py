"""Water that condenses from a gas: drained by a Separator, boiled off with a warning, or frozen."""

from functools import cache

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from helpers import codes, line, si, warned, wired
from pytest import approx

import stodola
from stodola import InputError
from stodola import models as m
from stodola.fluids import IdealMixture

AIR = {"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "30 degC", "a.humidity": 0.8}
FLUE = IdealMixture({"N2": 0.71, "O2": 0.02, "H2O": 0.18, "CO2": 0.09})
PORTS = ("inlet", "vapour", "liquid")


def humid(output, T, name, value):
    return HAPropsSI(output, "T", T + 273.15, "P", 101325, name, value)


def dryer(*drain, **more):
    parts = {"a": m.Source(humid=True), "c": m.Heater(), "s": m.Separator(), "r": m.Heater()}
    parts |= {"z": m.Sink(), "d": m.Sink(), **more}
    return wired(parts, "a -> c -> s", "s.vapour -> r -> z", *(drain or ["s.liquid -> d"]))


@cache
def dried():
    return dryer().fix(AIR | {"c.outlet.T": "12 degC", "z.T": "20 degC"}).solve()


@pytest.mark.parametrize("T", [20, 12, 1, -8])
def test_a_separator_drains_what_a_coil_condenses(T):
    s = dried().problem.fix({"c.outlet.T": f"{T} degC", "z.T": "25 degC"}).solve()
    W_in, W = humid("W", 30, "R", 0.8), humid("W", T, "R", 1)
    assert si(s["d.m"]) == approx((W_in - W) / (1 + W_in), rel=0.006)
    reheat = humid("H", 25, "W", W) - humid("H", T, "W", W)
    assert si(s["r.Q"]) == approx(reheat / (1 + W_in), rel=0.003)
    assert [s[f"s.{port}.T"].m for port in PORTS] == approx([T] * 3)
    entering, *leaving = (si(s[f"s.{port}.m"] * s[f"s.{port}.h"]) for port in PORTS)
    assert sum(leaving) == approx(entering, rel=1e-8)
    assert codes(s) == ["gas-holds-ice"] * (T < 0)


def test_a_separator_passes_a_gas_above_its_dew_point():
    s = dried().problem.fix({"a.humidity": 0.2}).solve()
    assert si(s["d.m"]) == approx(0, abs=1e-12) and codes(s) == ["one-phase-in-separator"]


def test_a_drain_can_be_what_is_specified():
    s = dryer().fix(AIR | {"d.m": dried()["d.m"], "z.T": "20 degC"}).solve()
    assert s["c.outlet.T"].m == approx(12)


def test_the_slope_of_a_drain_is_exact():
    problem = dried().problem
    low, high = (si(problem.fix({"a.humidity": 0.8 * f}).solve()["r.Q"]) for f in (0.999, 1.001))
    slope = (high - low) / (0.002 * 0.8)
    assert si(stodola.sensitivity(dried(), "r.Q", "a.humidity")) == approx(slope, rel=1e-4)


def test_draining_destroys_no_exergy():
    assert stodola.exergy(dried()).parts.loc["s"].filter(like="destr").iloc[0] == approx(
        0, abs=1e-5
    )


def test_a_drain_that_is_led_on_is_real_water():
    plant = dryer("s.liquid -> pump -> d", pump=m.Pump())
    given = {"c.outlet.T": "12 degC", "z.T": "20 degC", "d.p": "11 atm", "pump.eta_is": 1}
    s = plant.fix(AIR | given).solve()
    assert si(s["s.liquid.h"]) == approx(PropsSI("H", "T", 285.15, "P", 101325, "Water"))
    assert si(s["pump.P_shaft"]) == approx(si(dried()["d.m"]) * 1013.25, rel=2e-3)
    with pytest.raises(InputError, match="Two different fluids"):
        wrong = dryer("s.liquid -> x -> d", "b -> x.branch", x=m.Mixer(), b=m.Source("R134a"))
        wrong.fix(AIR)


def test_the_dried_gas_is_not_the_one_that_entered():
    parts = {"a": m.Source(FLUE), "s": m.Separator(), "z": m.Sink(), "d": m.Sink()}
    plant = wired(parts, "a -> s", "s.liquid -> d")
    plant.connect("s.vapour -> z", fluid=FLUE)
    with pytest.raises(InputError, match="dried gas"):
        plant.fix({"a.m": "1 kg/s"})


def test_a_coil_and_its_drain_off_design():
    parts = {"a": m.Source(humid=True), "w": m.Source("Water"), "x": m.StreamExchanger()}
    parts |= {"s": m.Separator(), "y": m.Sink(), "z": m.Sink(), "d": m.Sink()}
    plant = wired(parts, "a -> x.hot -> s", "s.vapour -> z", "s.liquid -> d", "w -> x.cold -> y")
    given = {"z.T": "14 degC", "w.p": "3 bar", "w.T": "6 degC", "y.T": "12 degC"}
    rating = plant.fix(AIR | given).solve().off_design()
    for humidity in (0.95, 0.5, 0.1):
        s = rating.fix({"a.humidity": humidity}).solve()
        W_in, W = humid("W", 30, "R", humidity), humid("W", s["z.T"].m, "R", 1)
        assert si(s["d.m"]) == approx(max(W_in - W, 0) / (1 + W_in), rel=0.006, abs=1e-12)


def test_dried_flue_gas_returns_to_its_burner():
    parts = {"a": m.Source(), "x": m.Mixer(), "b": m.Combustor(fuel={"CH4": 1}), "c": m.Heater()}
    parts |= {"s": m.Separator(), "t": m.Splitter(), "v": m.Valve(), "z": m.Sink(), "d": m.Sink()}
    paths = "a -> x -> b -> c -> s", "s.vapour -> t -> z", "t.branch -> v -> x.branch"
    given = {"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "25 degC", "b.m_fuel": "0.04 kg/s"}
    plant = wired(parts, *paths, "s.liquid -> d")
    s = plant.fix(given | {"c.outlet.T": "35 degC", "t.share": 0.3}).solve()
    methane = 0.04 / 16.043
    dry, y = 1 / 28.965 - methane, PropsSI("P", "T", 308.15, "Q", 0, "Water") / 101325
    assert si(s["d.m"]) == approx(18.015 * (2 * methane - dry * y / (1 - y)), rel=1e-3)
    assert not s.warnings


@pytest.mark.parametrize(
    ("part", "given"),
    [
        (m.Heater, {"z.T": "60 degC"}),
        (m.Valve, {"z.p": "0.5 atm"}),
        (lambda: m.Combustor(fuel={"CH4": 1}), {"c.m_fuel": "1 g/s"}),
    ],
)
def test_a_part_that_boils_condensate_off_says_so(part, given):
    s = line(part(), FLUE).fix({"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "40 degC"} | given).solve()
    assert "Separator" in warned(s, "condensate-evaporates", "c")


def test_a_mixer_boils_condensate_off():
    parts = {"a": m.Source(FLUE), "b": m.Source(FLUE), "x": m.Mixer(), "z": m.Sink()}
    given = {"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "40 degC", "b.m": "1 kg/s", "b.T": "200 degC"}
    s = wired(parts, "a -> x -> z", "b -> x.branch").fix(given).solve()
    assert warned(s, "condensate-evaporates", "x")
    assert not s.problem.fix({"b.T": "40 degC"}).solve().warnings


def test_what_one_side_condenses_does_not_hide_what_the_other_boils_off():
    parts = {"a": m.Source(FLUE), "b": m.Source(FLUE), "x": m.StreamExchanger()}
    plant = wired(parts | {"y": m.Sink(), "z": m.Sink()}, "a -> x.hot -> y", "b -> x.cold -> z")
    given = {"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "55 degC", "b.m": "1 kg/s", "b.p": "1 atm"}
    s = plant.fix(given | {"b.T": "10 degC", "z.T": "20 degC"}).solve()
    assert codes(s) == ["condensate-evaporates"]


@pytest.mark.parametrize(("T_in", "T"), [(2, -4), (5, -1), (7, -25)])
def test_frost_is_counted(T_in, T):
    plant = wired({"a": m.Source(humid=True), "c": m.Heater(), "z": m.Sink()}, "a -> c -> z")
    s = plant.fix(AIR | {"a.T": f"{T_in} degC", "a.humidity": 0.9, "z.T": f"{T} degC"}).solve()
    W_in, W, ice = humid("W", T_in, "R", 0.9), humid("W", T, "R", 1), -333.4e3 + 2.05e3 * T
    heat = humid("H", T, "W", W) + (W_in - W) * ice - humid("H", T_in, "W", W_in)
    assert si(s["c.Q"]) == approx(heat / (1 + W_in), rel=0.005)
    assert s.problem.free("z.T").fix({"c.Q": s["c.Q"]}).solve()["z.T"].m == approx(T)

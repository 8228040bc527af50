"""Ideal gases mix, burn in the air of their stream, and drop their water below the dew point."""

from functools import cache

import casadi as ca
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from helpers import codes, line, refused, si, wired
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import InputError
from stodola import models as m
from stodola.fluids import IdealMixture, PerfectGas
from stodola.fluids.moist import in_a_stream

AIR = IdealMixture({"N2": 0.79, "O2": 0.21})
FLUE = IdealMixture({"N2": 0.71, "O2": 0.02, "H2O": 0.18, "CO2": 0.09})
METHANE = {"CH4": 1}


def mixer(first, second):
    parts = {"a": m.Source(first), "b": m.Source(second), "x": m.Mixer(), "z": m.Sink()}
    return wired(parts, "a -> x -> z", "b -> x.branch")


def ideal_enthalpy(gas, T):
    return sum(w * PropsSI("H", "T", T, "Dmolar", 1e-6, k) for k, w in gas.mass_fractions.items())


MIXING = mixer(AIR, FLUE)


@settings(max_examples=15)
@given(st.floats(0.01, 10), st.floats(350, 1200), st.floats(350, 1200))
def test_mixing_conserves_species_and_energy_and_makes_entropy(flow, T_a, T_b):
    given = {"a.m": "1 kg/s", "b.m": f"{flow} kg/s", "a.T": f"{T_a} K", "b.T": f"{T_b} K"}
    s = MIXING.fix(given, **{"a.p": "1 bar"}).solve()
    assert si(s["x.w_Water"]) == approx(FLUE.mass_fractions["Water"] * flow / (1 + flow))
    rises = (
        ideal_enthalpy(g, si(s["z.T"])) - ideal_enthalpy(g, T) for g, T in ((AIR, T_a), (FLUE, T_b))
    )
    assert next(rises) == approx(-flow * next(rises), abs=1)
    assert (1 + flow) * si(s["x.outlet.s"]) >= si(s["x.inlet.s"]) + flow * si(
        s["x.branch.s"]
    ) - 1e-6


def test_perfect_gases_mix_by_their_heat_capacities():
    gases = (PerfectGas(cp=f"{cp} J/kg K", R=f"{R} J/kg K") for cp, R in ((1000, 280), (2000, 460)))
    given = {"a.m": "3 kg/s", "b.m": "1 kg/s", "a.T": "300 K", "b.T": "800 K", "a.p": "1 bar"}
    s = mixer(*gases).fix(given).solve()
    assert si(s["z.T"]) == approx(500) and si(s["z.inlet.rho"]) == approx(1e5 / (325 * 500))


def test_real_fluids_do_not_mix():
    with pytest.raises(InputError, match="Two different fluids.* at x. Only ideal gases mix"):
        mixer("Water", AIR).fix()
    with pytest.raises(InputError, match="must be an IdealMixture, not Air"):
        line(m.Combustor(fuel=METHANE), "Air").fix()


@cache
def burnt_at_once():
    given = {"a.m": "100 kg/s", "a.p": "1 bar", "a.T": "300 degC", "c.m_fuel": "3 kg/s"}
    return line(m.Combustor(fuel=METHANE), None).fix(given).solve()


def test_duct_firing_and_cooling_air_end_as_one_burner_does():
    parts = {"a": m.Source(), "s": m.Splitter(), "x": m.Mixer(), "z": m.Sink()}
    parts |= {"c": m.Combustor(fuel=METHANE), "d": m.Combustor(fuel=METHANE), "v": m.Valve()}
    plant = wired(parts, "a -> s -> c -> x -> d -> z", "s.branch -> v -> x.branch")
    given = {"a.m": "100 kg/s", "a.p": "1 bar", "a.T": "300 degC", "s.share": 0.2}
    s = plant.fix(given | {"c.m_fuel": "2 kg/s", "d.m_fuel": "1 kg/s"}).solve()
    assert si(s["z.T"]) == approx(si(burnt_at_once()["z.T"]))
    assert si(s["d.O2"]) == approx(si(burnt_at_once()["c.O2"]))
    assert "Balance of one gas" in stodola.equation_page(s.problem)
    with refused("not-enough-oxygen"):
        s.problem.fix({"d.m_fuel": "4.5 kg/s"}).solve()


def test_recirculation_changes_nothing_that_leaves():
    parts = {"a": m.Source(), "x": m.Mixer(), "c": m.Combustor(fuel=METHANE), "s": m.Splitter()}
    parts |= {"z": m.Sink(), "v": m.Valve()}
    plant = wired(parts, "a -> x -> c -> s -> z", "s.branch -> v -> x.branch")
    given = {"a.m": "100 kg/s", "a.p": "1 bar", "a.T": "300 degC", "c.m_fuel": "3 kg/s"}
    s = plant.fix(given | {"s.share": 0.3}).solve()
    assert si(s["z.T"]) == approx(si(burnt_at_once()["z.T"]))
    assert si(s["c.O2"]) == approx(si(burnt_at_once()["c.O2"]))
    assert si(s["x.w_Oxygen"]) < 0.2


def test_the_latent_heat_of_flue_gas():
    given = {"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "150 degC", "z.T": "30 degC"}
    s = line(m.Heater(), FLUE).fix(given).solve()
    assert s["c.Q"].m_as("kW") == approx(-134.3 - 227.5, rel=2e-3) and not s.warnings
    back = s.problem.free("z.T").fix({"c.Q": s["c.Q"]}).solve()
    assert back["z.T"].m == approx(30)
    assert codes(s.problem.fix({"z.T": "-5 degC"}).solve())[0] == "gas-holds-ice"


@pytest.mark.parametrize("T", [290.0, 325.0, 400.0])
def test_the_slopes_of_a_wet_gas_obey_thermodynamics(T):
    point = ca.SX.sym("point", 2)
    h, s, rho = (
        in_a_stream(FLUE).function(name, "p", "T")(point[0], point[1]) for name in ("h", "s", "rho")
    )
    back = in_a_stream(FLUE).function("T", "p", "s")(point[0], s) + in_a_stream(FLUE).function(
        "T", "p", "h"
    )(point[0], h)
    gibbs = ca.gradient(h, point) - point[1] * ca.gradient(s, point) - ca.vertcat(1 / rho, 0)
    outputs = [gibbs, back, *ca.hessian(back, point)]
    gibbs, back, curvature, slope = (v.full() for v in ca.Function("f", [point], outputs)([1e5, T]))
    assert gibbs.ravel() == approx([0, 0], abs=2e-2)  # CoolProp's gas constants differ by 1e-5
    assert back == approx(2 * T) and slope.ravel() == approx([0, 2], abs=1e-7)
    assert abs(curvature).max() < 1e-6


def test_a_condensing_exchanger_has_its_pinch_at_the_dew_point():
    parts = {"g": m.Source(FLUE), "w": m.Source("Water"), "x": m.StreamExchanger()}
    plant = wired(parts | {"y": m.Sink(), "z": m.Sink()}, "g -> x.hot -> y", "w -> x.cold -> z")
    given = {"g.m": "1 kg/s", "g.p": "1 atm", "g.T": "150 degC", "y.T": "40 degC"}
    s = plant.fix(given | {"w.p": "3 bar", "w.T": "25 degC", "z.T": "65 degC"}).solve()
    dew = PropsSI("T", "P", 0.18 * 101325, "Q", 0, "Water")
    dry_share = (ideal_enthalpy(FLUE, 423.15) - ideal_enthalpy(FLUE, dew)) / si(s["x.Q"])
    assert si(s["x.pinch"]) == approx(dew - (338.15 - 40 * dry_share), abs=0.05)


@pytest.mark.parametrize(("T", "humidity"), [(303.15, 0.6), (283.15, 1.0), (293.15, 0.0)])
def test_a_source_takes_a_relative_humidity(T, humidity):
    parts = {"a": m.Source(humid=True), "c": m.Combustor(fuel=METHANE), "z": m.Sink()}
    given = {"a.m": "100 kg/s", "a.p": "1 atm", "a.T": f"{T} K", "c.m_fuel": "2 kg/s"}
    s = wired(parts, "a -> c -> z").fix(given, **{"a.humidity": humidity}).solve()
    ratio = HAPropsSI("W", "T", T, "P", 101325, "R", humidity)
    assert si(s["a.water_ratio"]) == approx(ratio, rel=6e-3)  # real air holds 0.4 % more
    assert si(s["c.afr_st"]) == approx(si(burnt_at_once()["c.afr_st"]) * (1 + ratio), rel=2e-4)
    assert not s.warnings

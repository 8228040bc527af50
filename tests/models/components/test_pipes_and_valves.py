"""Valves with a flow coefficient, and pipes with dimensions and a heat loss."""

import math
from functools import cache

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, line, refused, si
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import stodola
from stodola.fluids import Liquid, PerfectGas
from stodola.models import Pipe, Valve

G = 9.80665
AIR = PerfectGas(cp="1004.5 J/kg K", gamma=1.4, mu="1.8e-5 Pa s")


@cache
def valve(law, fluid):
    return line(Valve(law=law), fluid)


@cache
def pipe(fluid, heat_loss=False):
    return line(Pipe(loss="geometry", heat_loss=heat_loss), fluid)


@pytest.mark.parametrize(("F_L", "Kv", "choked"), [(0.9, 165, False), (0.6, 238, True)])
def test_the_liquid_examples_of_iec_60534(F_L, Kv, choked):
    given = {"a.p": "680 kPa", "a.T": "363 K", "z.p": "220 kPa", "a.outlet.V": "360 m3/h"}
    sized = valve("liquid", "Water").fix(given | {"c.F_L": F_L}).solve()
    assert sized["c.Kv"].m_as("m**3/h") == approx(Kv, rel=2e-3)
    assert ("valve-cavitates" in codes(sized)) == choked
    assert_same(sized, sized.off_design().solve())


def test_a_valve_rates_by_its_opening_down_to_shut():
    given = {"a.p": "5 bar", "a.T": "20 degC", "z.p": "4 bar", "c.Kv": "10 m3/h"}
    design = valve("liquid", "INCOMP::MEG-30%").fix(given).solve()
    m = 10 / 3600 * math.sqrt(999.1 * PropsSI("D", "T", 293.15, "P", 5e5, "INCOMP::MEG-30%"))
    assert si(design["a.m"]) == approx(m) and not design.warnings
    for opening in (0.3, 0):
        point = design.off_design().fix({"c.opening": opening}).solve()
        assert si(point["a.m"]) == approx(opening * m, abs=1e-9)
    held = design.off_design().free("c.opening")
    assert held.fix({"a.m": f"{m / 2} kg/s"}).solve()["c.opening"].m == approx(0.5)
    with refused("valve-wide-open"):
        held.fix({"a.m": f"{2 * m} kg/s"}).solve()


@pytest.mark.parametrize("p_out", [9.9, 7, 3.1, 2, 0.5])
def test_a_gas_chokes_in_a_valve(p_out):
    """The standard's form by normal volume has the constant N9 = 24.6, to three figures."""
    given = {"a.p": "10 bar", "a.T": "300 K", "z.p": f"{p_out} bar", "c.Kv": "20 m3/h"}
    x = min(1 - p_out / 10, 0.7)
    normal = 20 * 24.6 * 1000 * (1 - x / 2.1) * math.sqrt(x / (28.97 * 300))
    found = valve("gas", AIR).fix(given).solve()
    assert si(found["a.m"]) == approx(normal / 3600 * 1.2925, rel=3e-3)
    if p_out > 3:
        for unknown in ("z.p", "a.p"):
            assert_same(found, found.problem.free(unknown).fix({"a.m": found["a.m"]}).solve(), 1e-5)


def test_more_than_the_choked_flow_is_refused():
    given = {"a.p": "10 bar", "a.T": "300 K", "a.m": "3 kg/s", "c.Kv": "20 m3/h"}
    with refused("above-choked-flow"):
        valve("gas", AIR).fix(given).solve()


@pytest.mark.parametrize(
    ("law", "fluid", "code"),
    [("liquid", AIR, "valve-liquid-compressible"), ("gas", "Water", "valve-gas-wet")],
)
def test_the_law_of_the_other_phase_warns(law, fluid, code):
    given = {"a.p": "10 bar", "a.T": "300 K", "z.p": "7 bar", "c.Kv": "20 m3/h"}
    assert code in codes(valve(law, fluid).fix(given).solve())


def darcy(Re, relative):
    if Re < 2300:
        return 64 / Re
    return brentq(lambda y: y + 2 * math.log10(relative / 3.7 + 2.51 * y / Re), 1, 30) ** -2


def marched(fluid, m, p, T, length, D, height=0, U=0, T_ambient=283.15):
    """The outlet's pressure and temperature, by small steps along the pipe."""
    flux = 4 * m / (math.pi * D**2)

    def slopes(_, y):
        T, rho, mu = (PropsSI(key, "P", y[0], "H", y[1], fluid) for key in "TDV")
        friction = darcy(flux * D / mu, 45e-6 / D) * flux**2 / (2 * rho * D)
        give = (PropsSI("D", "P", y[0] + 10, "H", y[1], fluid) - rho) / 10
        rise = G * height / length
        return -(friction + rho * rise) / (1 - give * (flux / rho) ** 2), -rise - U * (
            T - T_ambient
        ) / m

    start = p, PropsSI("H", "P", p, "T", T, fluid)
    p, h = solve_ivp(slopes, (0, length), start, rtol=1e-7).y[:, -1]
    return p, PropsSI("T", "P", p, "H", h, fluid)


@pytest.mark.parametrize(
    ("fluid", "m", "p", "T", "length", "D", "height", "U"),
    [
        ("Water", 10, 8e5, 363, 2000, 0.1, 25, 0.5),
        ("Water", 10, 3e5, 363, 500, 0.1, -40, 0),
        ("Water", 0.01, 3e5, 300, 50, 0.02, 0, 0.5),
        ("Water", 0.5, 6e5, 350, 3000, 0.04, 0, 3),
        ("Water", 2, 20e5, 620, 400, 0.1, 10, 1),
        ("CO2", 8, 30e5, 283.15, 8000, 0.2, 100, 2),
    ],
)
def test_a_pipe_agrees_with_marching_along_it(fluid, m, p, T, length, D, height, U):
    given = {"a.m": f"{m} kg/s", "a.p": f"{p} Pa", "a.T": f"{T} K", "c.length": f"{length} m"}
    given |= {"c.D": f"{D} m", "c.height": f"{height} m", "c.UA_per_length": f"{U} W/m K"}
    found = pipe(fluid, True).fix(given | {"c.T_ambient": "10 degC"}).solve()
    p_out, T_out = marched(fluid, m, p, T, length, D, height, U)
    assert si(found["c.dp"]) == approx(p - p_out, rel=0.02)  # one viscosity for up to 65 K
    assert si(found["z.T"]) - T == approx(T_out - T, rel=0.015)
    lost = m * (si(found["c.inlet.h"] - found["c.outlet.h"]) - G * height)
    assert si(found["c.Q_loss"]) == approx(lost, abs=1e-3) and not found.warnings
    for unknown in ("c.D", "a.m"):
        sized = found.problem.free(unknown).fix({"z.p": found["z.p"]}).solve()
        assert si(sized[unknown]) == approx(si(found[unknown]), rel=1e-5)
    assert_same(found, found.off_design().solve())


def test_a_pipe_rates_from_turbulent_flow_to_none():
    oil = Liquid(cp="2 kJ/kg K", rho="900 kg/m3", mu="0.01 Pa s")
    given = {"a.m": "9 kg/s", "a.p": "9 bar", "a.T": "300 K", "c.length": "100 m", "c.c": "2 m/s"}
    design = pipe(oil).fix(given | {"c.height": "5 m", "c.zeta": 3}).solve()
    D = math.sqrt(4 * 0.01 / (2 * math.pi))
    for share in (1, 0.5, 0.1, 0):
        point, c = design.off_design().fix({"a.m": f"{9 * share} kg/s"}).solve(), 2 * share
        wall = darcy(900 * c * D / 0.01, 45e-6 / D) * 100 / D if c else 0
        assert si(point["c.dp"]) == approx(900 * (5 * G + (wall + 3) * c**2 / 2))
        assert si(point["c.outlet.s"] - point["c.inlet.s"]) >= -1e-9 and not point.warnings
    assert codes(design.off_design().fix({"a.m": "2 kg/s"}).solve())[0] == "pipe-flow-transitional"


def test_a_gas_follows_the_isothermal_formula_until_it_chokes():
    given = {"a.p": "10 bar", "a.T": "300 K", "c.length": "1000 m", "c.D": "50 mm"}
    found = pipe(AIR).fix(given | {"z.p": "3 bar"}).solve()
    flux = si(found["a.m"]) / (math.pi * 0.025**2)
    resistance = darcy(flux * 0.05 / 1.8e-5, 9e-4) * 1000 / 0.05 + 2 * math.log(10 / 3)
    assert flux**2 * 287 * 300 * resistance == approx(10e5**2 - 3e5**2)
    with refused("pipe-choked"):
        pipe(AIR).fix(given | {"z.p": "0.2 bar"}).solve()


def test_a_fluid_without_a_viscosity_takes_a_fixed_one():
    gas = PerfectGas(cp="1005 J/kg K", gamma=1.4)
    given = {
        "a.m": "0.2 kg/s",
        "a.p": "10 bar",
        "a.T": "300 K",
        "c.length": "100 m",
        "c.D": "50 mm",
    }
    with pytest.raises(stodola.InputError, match='viscosity="given"'):
        pipe(gas).fix(given).solve()
    duct = line(Pipe(loss="geometry", viscosity="given"), gas)
    found = duct.fix(given | {"c.mu": "1.8e-5 Pa s"}).solve()
    assert found["c.Re"].m == approx(0.8 / (math.pi * 0.05 * 1.8e-5))
    assert_same(found, found.off_design().solve())


def test_saturated_steam_condenses_at_its_own_temperature():
    given = {"a.m": "1 kg/s", "a.p": "10 bar", "a.outlet.x": 1, "c.length": "100 m", "c.D": "0.1 m"}
    found = pipe("Water", True).fix(given | {"c.UA": "200 W/K", "c.T_ambient": "0 degC"}).solve()
    mean = (found["a.T"].m + found["z.T"].m) / 2
    assert si(found["c.Q_loss"]) == approx(200 * mean, rel=1e-4) and not found.warnings


@pytest.mark.parametrize("T_ambient", [270, 350, 400])
def test_a_slow_stream_nears_the_ambient_and_never_passes_it(T_ambient):
    plant = line(Pipe(loss=None, heat_loss=True), Liquid(cp="4 kJ/kg K", rho="1000 kg/m3"))
    given = {
        "a.m": "1 kg/s",
        "a.p": "2 bar",
        "a.T": "350 K",
        "c.T_ambient": "300 K",
        "z.T": "345 K",
    }
    rating = plant.fix(given).solve().off_design().fix({"c.T_ambient": f"{T_ambient} K"})
    for m in (1, 0.1, 0.001):
        T = si(rating.fix({"a.m": f"{m} kg/s"}).solve()["z.T"])
        assert approx(T_ambient + (350 - T_ambient) * 0.9 ** (1 / m)) == T

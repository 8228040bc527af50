"""The shape of a pump's curves, and pumps in parallel."""

from functools import cache

import numpy as np
import pytest
from helpers import assert_same, codes, refused, si
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from stodola import InputError
from stodola import models as m
from stodola.fluids import Liquid

WATER = Liquid(cp="4.2 kJ/kg K", rho="1000 kg/m3")
FLOWS = range(0, 61, 10)
FLAT = (26, 25.8, 25.6, 25.3, 23.7, 20.4, 16)
HUMPED = tuple(24 + 0.2 * V - 0.005 * V**2 for V in FLOWS)


def catalogue(heads, part=""):
    fixed = {f"{part}omega_nom": "2900 rpm", f"{part}omega": "2900 rpm"}
    for k, (V, H) in enumerate(zip(FLOWS, heads, strict=True), 1):
        point = {"V": f"{V} m3/h", "H": f"{H} m", "P_shaft": f"{3 + V / 20} kW"}
        fixed |= {f"{part}point{k}.{name}": value for name, value in point.items()}
    return fixed


@cache
def pump(heads=FLAT, fluid=WATER, **options):
    model = m.CataloguePump(fluid, points=7, cavitation=False, **options)
    return model.fix(catalogue(heads), p_in="1 bar", T_in="20 degC")


def test_a_parabola_that_invents_a_hump_is_warned_of():
    assert codes(pump().fix(V="45 m3/h").solve())[0] == "pump-fit-shape"
    assert codes(pump().fix(H="26.2 m").solve())[1] == "pump-fit-hump"
    assert not pump().fix(catalogue(HUMPED), V="45 m3/h").solve().warnings


def test_an_interpolated_pump_delivers_nothing_above_its_shut_off_head():
    with refused("pump-head-too-high", match="peak"):
        pump(fit="interpolation").fix(H="26.2 m").solve()
    with refused("pump-catalogue-points", match="rising flow"):
        pump(fit="interpolation").fix({"point2.V": "25 m3/h"}, H="20 m").solve()


@settings(max_examples=25)
@given(st.lists(st.floats(0.05, 4), min_size=7, max_size=7), st.floats(0.01, 0.99))
def test_an_interpolation_falls_through_falling_points(drops, share):
    heads = 30 - np.cumsum(drops)
    problem = pump(fit="interpolation").fix(catalogue(heads))
    H = heads[0] + share * (heads[-1] - heads[0])
    point = problem.fix(H=f"{H} m").solve()
    V, above = point["V"].m_as("m**3/h"), int(np.sum(heads > H))
    assert 10 * above - 10.001 <= V <= 10 * above + 0.001
    assert not point.warnings
    if 10 < V < 50:
        assert PchipInterpolator(FLOWS, heads)(V) == pytest.approx(H)


@pytest.mark.parametrize("fit", ["parabola", "interpolation"])
@pytest.mark.parametrize("check_valve", [False, True])
def test_a_head_gives_one_flow_from_any_start(fit, check_valve):
    problem = pump(HUMPED, fit=fit, check_valve=check_valve)
    starts = [problem.fix(V=f"{V} m3/h").solve() for V in (3, 15, 58)]
    assert codes(starts[0])[0] == "pump-curve-unstable"
    starts += [problem.fix(H="30 m").solve()] if check_valve else []
    for speed in (0.5, 1, 1.2):
        for V in (24, 35, 55):
            H = speed**2 * (24 + 0.2 * V - 0.005 * V**2)
            here = problem.fix(omega=f"{2900 * speed} rpm", H=f"{H} m")
            point = here.solve()
            assert point["V"].m_as("m**3/h") == pytest.approx(speed * V, rel=0.03)
            for start in starts:
                assert_same(point, here.solve(start), rel=1e-6)


@cache
def pair(fit):
    plant = m.Plant()
    parts = {"well": m.Source(WATER), "tee": m.Splitter(), "joint": m.Mixer(), "main": m.Sink()}
    for name in "ab":
        parts[name] = m.CataloguePump(points=7, cavitation=False, fit=fit, check_valve=True)
    for name, part in parts.items():
        plant.add(name, part)
    plant.connect("well -> tee -> a -> joint -> main")
    plant.connect("tee.branch -> b -> joint.branch")
    heads = [26 - V**2 / 400 - V / 100 for V in FLOWS]
    given = {"well.p": "1 bar", "well.T": "20 degC", "well.m": "12 kg/s"}
    return plant.fix(catalogue(heads, "a.") | catalogue(heads, "b.") | given)


@pytest.mark.parametrize("fit", ["parabola", "interpolation"])
@pytest.mark.parametrize("speed", [2000, 500, 0])
def test_a_slow_or_stopped_pump_in_parallel_passes_no_flow(fit, speed):
    both = pair(fit).solve()
    assert si(both["b.m"]) == pytest.approx(6)
    problem = pair(fit).fix({"b.omega": f"{speed} rpm"})
    for point in (problem.solve(), problem.solve(both)):
        assert si(point["b.m"]) == pytest.approx(0, abs=1e-9)
        assert si(point["a.H"]) == pytest.approx(26 - 43.2**2 / 400 - 0.432, rel=1e-3)
        assert si(point["b.Q"]) == pytest.approx(3000 * (speed / 2900) ** 3, abs=1e-6)
        assert codes(point) == ["pump-check-valve-shut"] * (speed > 0)
    assert_same(both, pair(fit).solve(point), rel=1e-6)


def test_an_open_check_valve_changes_nothing():
    plain, valved = (pump(check_valve=c).fix(H="22 m", scale=1.1).solve() for c in (False, True))
    for name in plain:
        assert si(valved[name]) == pytest.approx(si(plain[name]), abs=1e-8)
    with pytest.raises(InputError, match="not both"):
        m.CataloguePump(check_valve=True, guide_vanes=True)


def test_the_curves_need_a_thin_liquid():
    oil = Liquid(cp="2 kJ/kg K", rho="900 kg/m3", mu="0.1 Pa s")
    assert codes(pump(HUMPED, oil).fix(V="45 m3/h").solve())[0] == "pump-liquid-viscous"
    steam = pump(HUMPED, "Water").fix(V="45 m3/h", T_in="150 degC")
    assert "vapour-in-pump" in codes(steam.solve())

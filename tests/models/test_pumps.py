import math
from functools import cache

import numpy as np
import pytest
from helpers import codes, refused, si
from hypothesis import given, settings
from hypothesis import strategies as st

from stodola.errors import InputError
from stodola.fluids import Liquid
from stodola.models import CataloguePump, Plant, PumpSizing, PumpSystem, Sink, Source

G = 9.80665
OIL = Liquid(cp="2 kJ/kg K", rho="800 kg/m3")
FLOWS = [0.01, 0.02, 0.03, 0.04]


def catalogue(prefix="", heads=None, npsh=True):
    """By default H = 50 - 10000 V^2, P = 12000 + 200000 V and NPSH_r = 1 + 2000 V^2, in SI."""
    fixed = {f"{prefix}omega_nom": "3000 rpm"}
    for k, V in enumerate(FLOWS):
        H = heads[k] if heads else 50 - 1e4 * V**2
        point = {"V": f"{V} m3/s", "H": f"{H} m", "P_shaft": f"{12 + 200 * V} kW"}
        point |= {"NPSH_r": f"{1 + 2000 * V**2} m"} if npsh else {}
        fixed |= {f"{prefix}point{k + 1}.{name}": value for name, value in point.items()}
    return fixed


@cache
def pump():
    problem = CataloguePump(OIL, points=4).fix(catalogue(), p_vapour="0.2 bar", omega="3000 rpm")
    return problem.fix(p_in="1 bar", T_in="20 degC", V="0.025 m3/s")


@cache
def system(guide_vanes=False):
    """Its curve is H = 20 + 20000 V^2."""
    problem = PumpSystem(OIL, points=4, guide_vanes=guide_vanes).fix(catalogue("pump."))
    problem = problem.fix({"pump.D1": "150 mm", "pump.b1": "20 mm"} if guide_vanes else {})
    problem = problem.fix({"pump.p_vapour": "0.2 bar"}, omega="3000 rpm", T_in="20 degC")
    problem = problem.fix(p_tank="1 bar", p_user="1 bar", z_tank="-1 m", z_user="19 m")
    return problem.fix(V_nom="0.01 m3/s", H_suction_nom="0.1 m", H_delivery_nom="1.9 m").solve()


@settings(max_examples=15)
@given(st.lists(st.floats(-1, 1), min_size=4, max_size=4))
def test_the_curve_is_the_least_squares_parabola(scatter):
    heads = [50 - 1e4 * V**2 + error for V, error in zip(FLOWS, scatter, strict=True)]
    point = pump().fix(catalogue(heads=heads)).solve()
    assert si(point["H"]) == pytest.approx(np.polyval(np.polyfit(FLOWS, heads, 2), 0.025))


def test_a_poor_fit_and_an_extrapolation_are_warned_of():
    assert not pump().solve().warnings
    assert codes(pump().fix(catalogue(heads=[50, 38, 44, 25])).solve())[0] == "pump-fit-poor"
    assert codes(pump().fix(V="0.045 m3/s").solve())[0] == "pump-curve-range"


def test_speed_size_and_density_follow_the_affinity_laws():
    point = pump().fix(omega="1500 rpm", scale=1.2, V=f"{0.02 * 0.5 * 1.2**3} m3/s").solve()
    assert si(point["H"]) == pytest.approx(46 * 0.6**2)
    assert si(point["NPSH_r"]) == pytest.approx(1.8 * 0.6**2)
    assert si(point["P_shaft"]) == pytest.approx(16e3 * 0.8 * 0.5**3 * 1.2**5)
    assert si(point["eta"]) == pytest.approx(1000 * G * 0.02 * 46 / 16e3)


def test_a_humped_curve_is_solved_on_its_falling_side_and_not_beyond_its_peak():
    humped = pump().fix(catalogue(heads=[38, 40, 38, 32])).free("V")
    assert si(humped.fix(H="39.5 m").solve()["V"]) == pytest.approx(0.025)
    with refused("pump-head-too-high", match="peak"):
        humped.fix(H="41 m").solve()


def test_the_operating_point_is_where_the_curves_cross():
    assert si(system()["V"]) == pytest.approx(math.sqrt(1e-3))
    assert si(system()["H"]) == pytest.approx(40)
    assert si(system()["NPSH"]) == pytest.approx(0.8e5 / (800 * G) - 1 - 1)
    assert not system().warnings


def test_cavitation_is_a_warning_and_boiling_an_error():
    rating = system().off_design()
    assert codes(rating.fix(z_tank="-8 m", z_user="12 m").solve())[0] == "pump-cavitates"
    with refused("pump-suction-boils"):
        rating.fix(z_tank="-10 m", z_user="10 m").solve()
    with refused("pump-head-too-high", match="lift"):
        rating.fix(omega="1500 rpm").solve()


def test_speed_throttle_and_bypass_meet_one_duty():
    speed, throttle, bypass = (
        system().off_design().free(control).fix(V="0.02 m3/s").solve()
        for control in ("omega", "dp_delivery", "m_bypass")
    )
    assert speed["omega"].m_as("rpm") == pytest.approx(3000 * math.sqrt((28 + 4) / 50))
    assert si(throttle["dp_delivery"]) == pytest.approx(800 * G * (46 - 28))
    assert si(bypass["m_bypass"]) == pytest.approx(800 * (math.sqrt(22e-4) - 0.02))
    assert speed["P_shaft"] < throttle["P_shaft"] < bypass["P_shaft"]
    assert bypass["pump.T_in"] > bypass["T_in"]
    with refused("regulation-exhausted", match="wide open"):
        system().off_design().free("dp_delivery").fix(V="0.035 m3/s").solve()


def test_guide_vanes_take_their_euler_work_off_a_pump():
    point = system(True).off_design().free("prewhirl").fix(V="0.03 m3/s").solve()
    work = 0.8 * 18e3 / (800 * 0.03)
    swirl = work * (1 - 38 / 41) / (100 * math.pi * 0.075)
    assert si(point["prewhirl"]) == pytest.approx(math.atan(swirl * math.pi * 0.15 * 0.02 / 0.03))


def test_a_pump_runs_in_a_plant_on_the_fluid_of_its_stream():
    plant = Plant()
    plant.add("well", Source("Water"))
    plant.add("pump", CataloguePump(points=4, cavitation=False))
    plant.add("main", Sink())
    plant.connect("well -> pump -> main")
    fixed = {"well.p": "1 bar", "well.T": "4 degC", "main.p": "5 bar", "pump.omega": "3000 rpm"}
    design = plant.fix(catalogue("pump.", npsh=False) | fixed).solve()
    for point, dp in (
        (design, 4e5),
        (design.off_design().fix({"main.p": "4.5 bar"}).solve(), 3.5e5),
    ):
        flow = 1000 * math.sqrt((50 - dp / (1000 * G)) / 1e4)
        assert si(point["well.m"]) == pytest.approx(flow, rel=2e-4)
        gain = point["main.m"] * (point["main.inlet.h"] - point["well.outlet.h"])
        assert si(gain) == pytest.approx(si(point["pump.P_shaft"]))


def test_a_catalogue_needs_three_points():
    with pytest.raises(InputError, match="3 to 30 points"):
        CataloguePump(points=2)


def test_sizing_gives_the_speed_limit_and_the_numbers_without_dimension():
    problem = PumpSizing(OIL).fix(V="0.04 m3/s", H="162 m", omega="2700 rpm", n_q=20, S=160)
    problem = problem.fix(p_tank="1 bar", p_vapour="1 bar", T_in="20 degC", H_suction="1 m")
    sized = problem.fix(z_tank="17 m").solve()
    assert sized["stages"].m == 2
    assert sized["omega_max"].m_as("rpm") == pytest.approx(160 * 8 / 0.2)
    assert (sized["ns"].m, sized["nss"].m) == pytest.approx((20 / 52.919, 160 / 52.919), rel=1e-4)
    assert not sized.warnings
    assert codes(problem.fix(z_tank="17 m", omega="6500 rpm").solve())[0] == "pump-cavitates"
    with refused("pump-suction-boils"):
        problem.fix(z_tank="0.5 m").solve()

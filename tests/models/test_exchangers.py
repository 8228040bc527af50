import math

import pytest
from helpers import CONDENSER, assert_same, codes, refused, si
from hypothesis import given
from hypothesis import strategies as st

from stodola import NoSolutionError
from stodola.models import Condenser, HeatExchanger

STREAMS = {
    "m_hot": "2 kg/s",
    "cp_hot": "1 kJ/kg K",
    "T_hot_in": "400 K",
    "m_cold": "2 kg/s",
    "cp_cold": "1 kJ/kg K",
    "T_cold_in": "300 K",
}
EXCHANGERS = {
    (flow, method): HeatExchanger(flow=flow, method=method).fix(STREAMS)
    for flow in ("counter", "parallel")
    for method in ("lmtd", "ntu")
}


def textbook(flow, NTU, Cr):
    if flow == "parallel":
        return -math.expm1(-NTU * (1 + Cr)) / (1 + Cr)
    if Cr == 1:
        return NTU / (1 + NTU)
    change = math.expm1(-NTU * (1 - Cr))
    return -change / (1 - Cr - Cr * change)


@given(
    st.sampled_from(sorted(EXCHANGERS)),
    st.floats(0.01, 6),
    st.floats(0.1, 10) | st.sampled_from([1, 1 + 1e-12, 1 - 1e-9, 1 + 1e-5, 1.01]),
)
def test_duty_follows_the_textbook_and_conserves_energy(kind, NTU, ratio):
    C_min = 2000 * min(1, ratio)
    point = EXCHANGERS[kind].fix(m_cold=f"{2 * ratio} kg/s", UA=f"{NTU * C_min} W/K").solve()
    Q = si(point["Q"])
    assert pytest.approx(textbook(kind[0], NTU, min(ratio, 1 / ratio)) * C_min * 100) == Q
    assert 2000 * (400 - si(point["T_hot_out"])) == pytest.approx(Q, rel=1e-9)
    assert 2000 * ratio * (si(point["T_cold_out"]) - 300) == pytest.approx(Q, rel=1e-9)


@pytest.mark.parametrize("method", ["lmtd", "ntu"])
def test_duty_is_smooth_where_the_smaller_capacity_changes_side(method):
    rating = EXCHANGERS["counter", method].fix(T_hot_out="330 K").solve().off_design()
    Q = [si(rating.fix(m_cold=f"{2 + k * 1e-4} kg/s").solve()["Q"]) for k in (-1, 0, 1)]
    assert Q[1] == pytest.approx(140e3)
    assert Q[2] - Q[1] == pytest.approx(Q[1] - Q[0], rel=1e-3)


def test_an_end_difference_may_close_off_design():
    design = EXCHANGERS["counter", "lmtd"].fix(T_hot_out="305 K").solve()
    starved = design.off_design().fix(m_hot="0.02 kg/s").solve()
    assert si(starved["T_hot_out"]) == pytest.approx(300, abs=1e-7)


@pytest.mark.parametrize("method", ["lmtd", "ntu"])
@pytest.mark.parametrize(
    ("flow", "change"),
    [
        ("counter", {"T_hot_out": "290 K"}),
        ("parallel", {"T_hot_out": "340 K"}),
        ("counter", {"T_hot_in": "280 K", "UA": "1 kW/K"}),
    ],
)
def test_crossed_temperatures_are_an_error(method, flow, change):
    with refused("temperatures-cross"):
        EXCHANGERS[flow, method].fix(change).solve()


@pytest.mark.parametrize("method", ["lmtd", "ntu"])
def test_a_closed_end_cannot_be_designed(method):
    with pytest.raises(NoSolutionError):
        EXCHANGERS["counter", method].fix(m_cold="4 kg/s", T_hot_out="300 K").solve()


@pytest.mark.parametrize(
    ("wall", "resistance"),
    [
        ("plane", 1 / 100 + 0.002 / 20 + 1 / 400),
        ("tube", 1 / 100 + 0.01 * math.log(1.2) / 20 + 0.01 / (0.012 * 400)),
    ],
)
def test_the_overall_coefficient_and_its_scaling(wall, resistance):
    films = {"alpha_hot": "100 W/m2K", "alpha_cold": "400 W/m2K"}
    metal = {"wall": "2 mm", "k_wall": "20 W/mK"} | ({"D": "20 mm"} if wall == "tube" else {})
    design = HeatExchanger(wall=wall).fix(STREAMS | films | metal, T_hot_out="350 K").solve()
    assert si(design["A"]) == pytest.approx(2000 * resistance)
    half = design.off_design().fix(m_hot="1 kg/s").solve()
    assert 1 / si(half["U"]) == pytest.approx(resistance + (2**0.8 - 1) / 100)


def test_films_follow_the_properties():
    properties = {"mu_hot": "1 cP", "k_hot": "1 W/mK", "mu_cold": "1 cP", "k_cold": "1 W/mK"}
    problem = HeatExchanger(transport=True).fix(STREAMS | properties, UA="2 kW/K", hot_share=0.8)
    change = {"mu_hot": "4 cP", "k_hot": "2 W/mK", "cp_hot": "3 kJ/kgK", "m_cold": "1 kg/s"}
    UA = si(problem.solve().off_design().fix(change).solve()["UA"])
    assert pytest.approx(2000 / (0.8 / (3**0.3 * 2**0.7 / 2) + 0.2 / 0.5**0.8)) == UA


def test_the_water_flow_for_a_wanted_pressure():
    rating = Condenser().fix(CONDENSER).solve().off_design()
    needed = rating.fix(p_sat="0.045 bar").free("m_water").solve()
    assert_same(needed, rating.fix(m_water=needed["m_water"]).solve())
    assert si(needed["m_water"]) > 2000


def test_a_full_bundle_counts_the_wall_and_warns_of_laminar_flow():
    tubes = {"D": "20 mm", "wall": "1 mm", "c_water": "2 m/s", "k_wall": "20 W/mK"}
    design = Condenser(bundle="full").fix(CONDENSER | tubes, alpha_steam="1e4 W/m2K").solve()
    alpha = 0.024 * 4e4**0.8 * (4.187 / 0.6) ** 0.3 * 0.6 / 0.02
    assert 1 / si(design["U"]) == pytest.approx(1 / alpha + 0.01 * math.log(1.1) / 20 + 1 / 1.1e4)
    assert not design.warnings
    slow = design.off_design().fix(m_water="300 kg/s").solve()
    assert codes(slow)[0] == "film-reynolds-range"

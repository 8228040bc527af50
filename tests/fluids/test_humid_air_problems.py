"""Textbook problems on humid air, typed as equations and solved with no starting values."""

from itertools import product

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from pytest import approx
from scipy.integrate import quad

import stodola
from stodola import models
from stodola.equations import Constant, Eq, integral
from stodola.reports import plots

ATMOSPHERE = 101325.0


def problem(text, **given):
    model = models.Model()
    model.fluid("air", "HumidAir")
    model.fluid("water", "Water")
    model.equations(text)
    return model.fix(given)


def reference(output, celsius, key, value, p=ATMOSPHERE):
    return HAPropsSI(output, "P", p, "T", celsius + 273.15, key, value)


def liquid_enthalpy(celsius):
    return PropsSI("H", "T", celsius + 273.15, "Q", 0, "Water")


COIL = """
    W1 = air.W(p=p, T=T1, RH=phi1)
    h1 = air.h(p=p, T=T1, W=W1)
    W2 = air.W(p=p, T=T2, RH=1)
    h2 = air.h(p=p, T=T2, W=W2)
    m = V1/air.v(p=p, T=T1, W=W1)
    m_w = m*(W1 - W2)
    Q = m*(h1 - h2) - m_w*water.h(T=T2, x=0)
"""
COIL_GIVEN = {"p": "1 atm", "T1": "30 degC", "phi1": 0.8, "T2": "14 degC", "V1": "10 m3/min"}
MIXING = """
    omega1 = air.W(p=p, T=T1, RH=phi1)
    omega2 = air.W(p=p, T=T2, T_wb=T_wb2)
    m1*omega1 + m2*omega2 = (m1 + m2)*omega3
    m1*air.h(p=p, T=T1, W=omega1) + m2*air.h(p=p, T=T2, W=omega2) = (m1 + m2)*h3
    h3 = air.h(p=p, T=T3, W=omega3)
    phi3 = air.RH(p=p, T=T3, W=omega3)
"""
MIXING_GIVEN = {"p": "83 kPa", "T1": "-15 degC", "phi1": 0.7, "m1": "1 kg/s"}
MIXING_GIVEN |= {"T2": "24 degC", "T_wb2": "14 degC", "m2": "3 kg/s"}
TOWER = """
    W1 = air.W(p=p, T=T1, RH=phi1)
    W2 = air.W(p=p, T=T2, RH=1)
    m3 - m4 = m_a*(W2 - W1)
    h1 = air.h(p=p, T=T1, W=W1)
    h2 = air.h(p=p, T=T2, W=W2)
    m_a*(h2 - h1) = m3*water.h(T=T3, x=0) - m4*water.h(T=T4, x=0)
"""
TOWER_GIVEN = {"p": "1 atm", "T1": "20 degC", "phi1": 0.6, "T2": "30 degC", "m3": "100 kg/s"}
TOWER_GIVEN |= {"T3": "35 degC", "T4": "22 degC"}
COOLER = """
    B = air.T_wb(p=p, T=T1, RH=phi1)
    B = air.T_wb(p=p, T=T2, RH=phi2)
    eff = (T1 - T2)/(T1 - B)
    D = air.T_dew(p=p, T=T2, RH=phi2)
"""
COOLER_GIVEN = {"p": "12.1 psi", "T1": "95 degF", "phi1": "20 %", "phi2": "80 %"}


def test_a_cooling_coil():
    solution = problem(COIL, **COIL_GIVEN).solve()
    m = 10 / 60 / reference("V", 30, "R", 0.8)
    condensate = m * (reference("W", 30, "R", 0.8) - reference("W", 14, "R", 1))
    duty = m * (reference("H", 30, "R", 0.8) - reference("H", 14, "R", 1))
    assert solution["m_w"].m_as("kg/s") == approx(condensate, rel=5e-4)
    assert solution["Q"].m_as("W") == approx(duty - condensate * liquid_enthalpy(14), rel=5e-4)
    assert not solution.warnings


def test_winter_air_mixes_with_room_air_at_altitude():
    solution = problem(MIXING, **MIXING_GIVEN).solve()
    W, h = (
        (reference(key, -15, "R", 0.7, 83e3) + 3 * reference(key, 24, "B", 287.15, 83e3)) / 4
        for key in "WH"
    )
    assert solution["T3"].m_as("K") == approx(HAPropsSI("T", "P", 83e3, "W", W, "H", h), abs=0.005)
    assert solution["phi3"].m_as("") == approx(HAPropsSI("R", "P", 83e3, "W", W, "H", h), rel=5e-4)
    assert not solution.warnings


def test_a_cooling_tower():
    solution = problem(TOWER, **TOWER_GIVEN).solve()
    dW, dh = (reference(key, 30, "R", 1) - reference(key, 20, "R", 0.6) for key in "WH")
    flow = 100 * (liquid_enthalpy(35) - liquid_enthalpy(22)) / (dh - dW * liquid_enthalpy(22))
    assert solution["m_a"].m_as("kg/s") == approx(flow, rel=5e-4)
    assert not solution.warnings


def test_an_evaporative_cooler_in_us_units():
    solution = problem(COOLER, **COOLER_GIVEN).solve()
    p = 12.1 * 6894.757
    wet_bulb = reference("B", 35, "R", 0.2, p)
    outlet = HAPropsSI("T", "P", p, "B", wet_bulb, "R", 0.8)
    assert solution["T2"].m_as("K") == approx(outlet, abs=0.005)
    assert solution["B"].to("degF").m == approx(1.8 * wet_bulb - 459.67, abs=0.01)
    assert not solution.warnings


INVERSES = [
    *product([(COIL, COIL_GIVEN)], ["T1", "phi1", "T2", "p"], ["m_w"]),
    *product([(COIL, COIL_GIVEN)], ["T1", "phi1", "T2", "V1"], ["Q"]),
    *product([(MIXING, MIXING_GIVEN)], ["T1", "T2", "m1"], ["T3"]),
    *product([(MIXING, MIXING_GIVEN)], ["T_wb2", "phi1", "T2"], ["phi3"]),
    *product([(TOWER, TOWER_GIVEN)], ["T1", "phi1", "T2", "T4"], ["m_a"]),
    *product([(TOWER, TOWER_GIVEN)], ["T2"], ["m4"]),
    *product([(COOLER, COOLER_GIVEN)], ["T1", "phi1", "phi2", "p"], ["T2"]),
    *product([(COOLER, COOLER_GIVEN)], ["T1", "phi1"], ["D"]),
    *product([(COOLER, COOLER_GIVEN)], ["phi2"], ["eff"]),
]


@pytest.mark.parametrize(
    ("case", "sought", "result"), INVERSES, ids=lambda v: v if isinstance(v, str) else ""
)
def test_an_input_is_found_from_a_result(case, sought, result):
    text, given = case
    forward = problem(text, **given).solve()
    others = {name: value for name, value in given.items() if name != sought}
    found = problem(text, **others, **{result: forward[result]}).solve()[sought]
    assert found.to(forward[sought].units).m == approx(forward[sought].m, rel=1e-5)


def test_both_coordinates_of_a_state_are_found_together():
    text = "h = air.h(p=p, T=T, W=W)\nv = air.v(p=p, T=T, W=W)"
    h, v = (reference(key, 25, "R", 0.4) for key in "HV")
    solution = problem(text, p="1 atm", h=f"{h} J/kg", v=f"{v} m3/kg").solve()
    assert solution["T"].m_as("degC") == approx(25, abs=0.03)


def test_merkel_s_integral_along_a_span():
    tower = models.Model()
    air = tower.fluid("air", "HumidAir")
    T = tower.add(
        "fill", models.Span("T", "degC", Constant("25 degC"), Constant("35 degC"))
    ).coordinate
    potential = air.h(p=Constant("1 atm"), T=T, RH=1) - tower.variable("h_air", "kJ/kg")
    merkel = integral(Constant("4.186 kJ/kg K") / potential, T)
    tower.equation("merkel", Eq(tower.variable("Me"), merkel))
    expected, _ = quad(lambda t: 4186 / (reference("H", t, "R", 1) - 55e3), 25, 35)
    assert tower.fix(h_air="55 kJ/kg").solve()["Me"].m == approx(expected, rel=5e-4)


def test_an_optimiser_finds_where_the_enthalpy_has_a_given_slope():
    text = "h = air.h(p=p, T=T, RH=0.9)\ngain = h - '4 kJ/kg-K'*(T - '273.15 K')"
    best = problem(text, p="1 atm", T="20 degC").free("T").minimise("gain").solve()
    celsius = best["T"].m_as("degC")
    slope = (
        reference("H", celsius + 0.1, "R", 0.9) - reference("H", celsius - 0.1, "R", 0.9)
    ) / 0.2
    assert slope == approx(4000, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "given", "culprit"),
    [
        ("W = air.W(p=p, T=T, RH=phi)", {"T": "20 degC", "phi": 50}, "phi"),
        ("W = air.W(p=p, T=T, T_wb=B)", {"T": "20 degC", "B": "25 degC"}, "B"),
        ("h = air.h(p=p, T=T, W=X)", {"T": "20 degC", "X": "30 g/kg"}, "X"),
        ("h = air.h(p=p, T=T, W=X)", {"h": "30 kJ/kg", "X": "11 g/kg"}, "X"),
        ("B = air.T_wb(p=p, T=T, RH=phi)", {"T": "20 degC", "B": "25 degC"}, "B"),
    ],
)
def test_an_impossible_state_names_its_variable(text, given, culprit):
    with pytest.raises(stodola.NoSolutionError) as raised:
        problem(text, p="1 atm", **given).solve()
    assert raised.value.code == "humid-air-impossible"
    assert culprit in raised.value.variables


def test_two_wet_bulbs_near_freezing_are_announced():
    W = reference("W", 8, "B", 272.9)
    solution = problem("B = air.T_wb(p=p, T=T, W=W)", p="1 atm", T="8 degC", W=W).solve()
    assert solution["B"].m_as("K") == approx(272.9, abs=0.005)
    assert [warning.code for warning in solution.warnings] == ["wet-bulb-ambiguous"]


def test_a_stream_refuses_it():
    plant = models.Plant()
    plant.add("source", models.Source("HumidAir"))
    plant.add("sink", models.Sink())
    plant.connect("source -> sink")
    with pytest.raises(stodola.InputError) as raised:
        plant.fix({"source.m": "1 kg/s", "source.p": "1 bar", "source.T": "300 K"}).solve()
    assert raised.value.code == "fluid-not-for-streams"


def test_a_page_tells_the_wet_bulb_from_the_dry_bulb():
    text = "W = air.W(p=p, T=T1, T_wb=T_wb1)\nW_s = air.W(p=p, T=T_wb1, RH=1)"
    page = stodola.equation_page(problem(text, p="1 atm", T1="30 degC", T_wb1="20 degC"))
    assert r"W\!\left(p, T_{1}, T_{\mathrm{wb},1}\right)" in page
    assert r"W\!\left(p, T = T_{\mathrm{wb},1}, \mathrm{RH} = 1\right)" in page


def test_the_chart_marks_each_state_once():
    solution = stodola.load("cooling-coil").solve()
    (axes,) = plots.psychrometric_chart({"summer": solution}).axes
    lines = {line.get_label(): line for line in axes.lines}
    states = [
        (solution[f"T_{place}"].m_as("degC"), solution[f"W_{place}"].m)
        for place in ("coil", "room", "mix", "out")
    ]
    assert sorted(map(tuple, lines["summer"].get_xydata())) == [approx(state) for state in states]
    T, W = lines["saturation"].get_xydata()[100]
    assert approx(reference("W", T, "R", 1), rel=1e-3) == W


def test_the_chart_is_for_one_pressure():
    text = "W = air.W(p=p1, T=T1, RH=0.5)\nphi2 = air.RH(p=p2, T=T2, W=W)"
    solution = problem(text, p1="1 bar", T1="70 degF", p2="7 bar", T2="200 degF").solve()
    (axes,) = plots.psychrometric_chart({"air": solution}, p="7 bar").axes
    (marks,) = (line for line in axes.lines if line.get_label() == "air")
    assert list(marks.get_xdata()) == approx([200])
    with pytest.raises(stodola.InputError) as raised:
        plots.psychrometric_chart(solution, p="3 bar")
    assert raised.value.code == "plot-needs-humid-air"


def test_the_report_has_the_chart(tmp_path):
    stodola.report(stodola.load("cooling-coil").solve(), tmp_path / "coil.html")
    assert 'alt="psychrometric_chart"' in (tmp_path / "coil.html").read_text(encoding="utf-8")

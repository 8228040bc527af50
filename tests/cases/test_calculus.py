"""Typed integrals, and differential equations in a case file."""

import json
import math
import pickle
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import codes, model_of, si
from pytest import approx
from scipy.integrate import quad, solve_ivp

import stodola
from stodola import InputError, StodolaError

COOLING = '''format = 1
equations = """
T_end = T(duration)
heat = integral(Q, t)
"""
[spans.bath]
coordinate = "t"
start = 0
end = "duration"
initial = { T = "T_start" }
equations = """
C*derivative(T, t) = -Q
Q = UA*(T - T_bath)
"""
[fix]
C = "5 kJ/K"
UA = "40 W/K"
T_start = "800 degC"
T_bath = "140 degF"
T_end = "100 degC"
'''
DURATION = 125 * math.log(740 / 40)


@pytest.fixture
def load(tmp_path):
    def loaded(text):
        (tmp_path / "c.toml").write_text(text)
        return stodola.load(tmp_path / "c.toml")

    return loaded


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("1/x, x, 1, 1e6", math.log(1e6)),
        ("x, x, 3, 1", -4),
        ("x, x, 2, 2", 0),
        ("sin(x), x, '0 deg', '90 deg'", 1),
        ("1 if 2*x < 0.6 else abs(x - 0.5), x, 0, 1", 0.3 + 0.02 + 0.125),
        ("x^3/(exp(x) - 1), x, 0, 50", math.pi**4 / 15),
        ("integral(x*y, y, 0, x), x, 0, 1", 1 / 8),
        ("T/'1 degC', T, '20 degC', '212 degF'", (100**2 - 20**2) / 2),
    ],
)
def test_an_integral_has_its_closed_form(arguments, expected):
    solution = model_of(f"z = integral({arguments})").solve()
    assert si(solution["z"]) == approx(expected, rel=1e-7) and not solution.warnings


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("integral(1/x, x, 0, 1)", "span-inaccurate"),
        ("integral(1/(x - 0.5), x, 0, 1)", "span-inaccurate"),
        ("integral(floor(x), x, 0, 3.3)", "span-inaccurate"),
        ("integral(sin(900*x)^2, x, 0, 3)", "span-inaccurate"),
        ("integral(sqrt(x), x, -1, 1)", "span-undefined"),
        ("integral(integral(1/y, y, 0, x), x, 1, 2)", "span-undefined"),
        ("integral(x, x, '1 m', '2 s')", "dimension-mismatch"),
        ("integral(1, T, 0, '20 degC')", "dimension-mismatch"),
        ("integral(integral(integral(1, u, 0, y), y, 0, x), x, 0, 1)", "expansion-too-large"),
        ("sum(integral(x^i, x, 0, 1) for i in 1..4000)", "expansion-too-large"),
    ],
)
def test_an_integral_that_cannot_be_trusted_is_an_error(text, code):
    with pytest.raises(StodolaError) as caught:
        model_of(f"z = {text}").solve()
    assert caught.value.code == code


def test_an_integrand_cannot_vary_through_another_equation():
    model = model_of("W = integral(p, V, V1, V)", "p = 2*q", "q = C/V")
    with pytest.raises(InputError) as caught:
        model.fix(V1="1 L", V="2 L", C="1 J")
    assert caught.value.code == "integrand-through-equation"


def test_a_limit_is_found_from_cold_and_its_other_root_is_announced():
    exergy = quad(lambda T: 105e3 * (1 - 288.15 / T), 288.15, 368.15)[0]
    model = model_of("E = integral(C*(1 - T0/T), T, T0, T1)")
    solution = model.fix(C="105 kJ/K", T0="59 degF", E=f"{exergy} J").solve()
    assert si(solution["T1"]) == approx(368.15) and codes(solution) == ["another-root"]


def test_an_integral_of_a_fluids_property_is_inverted():
    h1, h2 = (PropsSI("H", "P", 1e5, "T", T, "Water") for T in (293.15, 340))
    model = model_of("q = integral(f.cp(p=p, T=T), T, T1, T2)", fluid="Water")
    solution = model.fix(p="1 bar", T1="20 degC", q=f"{h2 - h1} J/kg").solve()
    assert si(solution["T2"]) == approx(340, abs=1e-3)


def test_doubts_and_ranges_are_seen_within_an_integral():
    model = model_of("q = integral(b*T, T, T1, T2)")
    solution = model.fix(b="1 J/K**2", T1="20 degC", T2="400 K").solve()
    assert codes(solution) == ["temperature-reading"]
    assert codes(model_of("z = integral(sin(x), x, 0, 90)").solve()) == ["angle-without-unit"]
    film = model_of("z = integral(turbulent_tube(Re, 1), Re, 2e4, low)")
    assert codes(film.fix(low=1.5e4).solve()) == []
    assert codes(film.fix(low=5e3).solve()) == ["film-reynolds-range"]


def test_an_integral_is_optimised_by_its_limit():
    problem = model_of("z = integral(cos(x) - 0.5, x, 0, b)").fix(b=1).free("b").bound(b=(0.1, 3))
    assert si(problem.maximise("z").solve()["b"]) == approx(math.pi / 3, rel=1e-6)
    with pytest.raises(InputError) as caught:
        problem.maximise("integral(x, x, 0, b)")
    assert caught.value.code == "integral-needs-equation"


def test_a_case_finds_a_duration_and_shows_saves_and_reports_its_profiles(cli):
    Path("c.toml").write_text(COOLING)
    printed = cli("solve", "c.toml", "--save", "d.json").stdout
    middle = printed.partition("Along bath")[2].splitlines()[9].split()
    assert list(map(float, middle[:2])) == approx([DURATION / 2, 60 + (740 * 40) ** 0.5], rel=1e-5)
    point = json.loads(cli("solve", "d.json", "--json").stdout)["points"]["design"]
    assert point["values"]["duration"]["value"] == approx(DURATION) and not point["warnings"]
    assert point["values"]["heat"]["value"] == approx(5 * 700)
    assert point["traces"]["bath.T"]["values"][-1] == approx(100)
    assert cli("report", "c.toml", "--output", "r.html").exit_code == 0
    problem = pickle.loads(pickle.dumps(stodola.load("c.toml")))
    assert si(problem.fix(UA="80 W/K").solve()["duration"]) == approx(DURATION / 2)


def test_the_example_agrees_with_scipy():
    area, capacity = math.pi * 0.05**2, 7850 * math.pi * 0.05**3 / 6 * 460
    solution = stodola.load("quench").solve()

    def rate(t, T):
        return -area * (400 * (T - 333.15) + 0.8 * 5.67e-8 * (T**4 - 333.15**4)) / capacity

    path = solve_ivp(rate, (0, si(solution["duration"])), [1123.15], rtol=1e-10)
    assert path.y[0, -1] == approx(423.15) and not solution.warnings


def test_a_fin_meets_a_condition_at_its_tip(load):
    solution = load("""format = 1
        equations = ["q(L) = 0"]
        fix = { kA = "0.02 W*m/K", hP = "1 W/(m*K)", T_air = "20 degC", L = "10 cm" }
        [spans.fin]
        coordinate = "x"
        start = 0
        end = "L"
        initial = { T = "100 degC", q = "q_base" }
        equations = ["q = -kA*derivative(T, x)", "derivative(q, x) = -hP*(T - T_air)"]
    """).solve()
    assert si(solution["q_base"]) == approx(80 * 0.02**0.5 * math.tanh(0.1 * 50**0.5))


def test_a_switch_on_the_coordinate_needs_no_break(load):
    text = COOLING.replace("UA*(T - T_bath)", "UA*(T - T_bath) if t > '77 s' else 0")
    solution = load(text + '[guess]\nduration = "5 min"').solve()
    assert si(solution["duration"]) == approx(DURATION + 77)


def test_a_span_that_no_equation_uses_is_still_verified(load):
    text = """format = 1
        [spans.swing]
        coordinate = "t"
        start = 0
        end = 45
        initial = { x = 1, v = 0 }
        equations = ["derivative(x, t) = v", "derivative(v, t) = -x"]
    """
    with pytest.raises(StodolaError) as caught:
        load(text).solve()
    assert caught.value.code == "span-inaccurate"
    traces = load(text + "resolution = 300").solve().traces
    assert si(traces["swing.x"])[-1] == approx(math.cos(45), abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ('end = "duration"', "", "span-definition", 6),
        ('end = "duration"', "end = true", "span-definition", 9),
        ("start = 0", "start = 0\nresolution = 5", "span-definition", 9),
        ("derivative(T, t)", "dT/dt", "span-definition", 12),
        ('T_start = "800', 'T = "800', "span-definition", 6),
        ('T = "T_start"', "T = 0", "dimension-mismatch", 10),
        ("(T - T_bath)", "(T - T_baht)", "invalid-input", 13),
        ("start = 0", "strat = 0", "invalid-input", 8),
    ],
)
def test_a_mistake_in_a_span_names_its_line(load, old, new, code, line):
    with pytest.raises(InputError, match=f"line {line}:") as caught:
        load(COOLING.replace(old, new))
    assert caught.value.code == code


RUNDOWN = """format = 1
equations = "N(duration) = N_end"
[spans.rundown]
coordinate = "t"
start = 0
end = "duration"
initial = { N = "300 rpm", x = "0 m" }
equations = ["derivative(N, t) = -N/tau", "derivative(x, t) = FEED"]
[fix]
tau = "10 s"
pitch = "1 cm"
N_end = "150 rpm"
"""


@pytest.mark.parametrize(
    ("feed", "warned"), [("pitch*N", {"speed-reading"}), ("pitch*N/'1 rev'", set())]
)
def test_a_speed_that_varies_along_a_span_is_doubted_like_any_other(load, feed, warned):
    solution = load(RUNDOWN.replace("FEED", feed)).solve()
    assert si(solution["duration"]) == approx(10 * math.log(2))
    assert {warning.code for warning in solution.warnings} == warned

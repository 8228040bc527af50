"""Functions in typed equations: the user's own, the library's, extrema, and tables of two arguments."""

import math
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import codes, model_of, si
from pytest import approx
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

import stodola
from stodola import InputError, NoSolutionError
from stodola.equations import Eq
from stodola.models import Model

LMTD = "def lmtd(a, b) = (a - b)/log(a/b)\n"


def typed(text, **tables):
    model = Model()
    for name, columns in tables.items():
        model.table(name, columns)
    model.equations(text)
    return model


def solved(text, **values):
    return typed(text).fix(values).solve()


def colebrook(Re, relative):
    def residual(f):
        return f**-0.5 + 2 * math.log10(relative / 3.7 + 2.51 / (Re * f**0.5))

    return brentq(residual, 1e-3, 1, xtol=1e-15)


@pytest.mark.parametrize("mean", ["lmtd", "log_mean"])
def test_an_exchanger_is_rated_from_cold_through_a_call(mean):
    text = f"Q = UA*{mean}(Th1 - Tc2, Th2 - Tc1)\nQ = Ch*(Th1 - Th2)\nQ = Cc*(Tc2 - Tc1)\n{LMTD}"
    solution = solved(text, UA="2 kW/K", Ch="1 kW/K", Cc="3 kW/K", Th1="212 degF", Tc1="20 degC")
    decay = math.exp(-2 * (1 - 1 / 3))
    assert si(solution["Q"]) == approx(80e3 * (1 - decay) / (1 - decay / 3))
    assert not solution.warnings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("def f(z) = 2*z\ny = f(z + 1)", 8),
        ("def g(a) = a*z\ndef f(z) = g(z) + z\ny = f(10)", 40),
        ("def f(a, b) = a - b\ny = f(b=z, a=1)", -2),
        ("def y(a) = a^2\ny = y(z)", 9),
        ("def s(n) = sum(k*z for k in 1..n)\ny = sum(s(k) for k in 1..2)", 12),
        ("def s(a) = sum(a*z for k in 1..2)\ny = sum(s(k) for k in 3..3)", 18),
        ("def f(a) = z if a < 1e-9 else sin(a)/a\ny = f(0)", 3),
        ("y = reynolds(z)\ndef reynolds(a) = -a", -3),
        ("def = 2*z\ny = def", 6),
        ("y = max((z - i)^2 for i in 1..4) + min(z*i*j for i in 1..2 for j in 2..3)", 10),
    ],
)
def test_names_are_read_where_they_were_typed(text, expected):
    assert si(solved(text, z=3)["y"]) == approx(expected)


def test_a_function_may_follow_its_use_and_serves_limits_and_objectives():
    model = model_of("y = cost(x)", x="", y="")
    model.expect("cost(x) > 5", "it is cheap")
    model.equation("cost", "def cost(a) = a + 4/a")
    best = model.fix().bound(x=(0.1, 10)).minimise("cost(x)").solve()
    assert si(best["x"]) == approx(2, rel=1e-5) and codes(best) == ["expectation"]


@pytest.mark.parametrize("lead", ["x = p", "x = 2*p"])
def test_an_error_of_units_names_the_call(lead):
    with pytest.raises(InputError, match=re.escape("lmtd(dT1, x) of def lmtd")) as caught:
        solved(f"{LMTD}{lead}\ny = lmtd(dT1, dT2) + lmtd(dT1, x)", dT1="4 K", dT2="2 K", p="1 bar")
    assert caught.value.code == "dimension-mismatch"


@pytest.mark.parametrize(
    ("formula", "values", "code"),
    [
        ("cp*a", {"cp": "1 kJ/(kg*K)", "T1": "20 degC"}, "temperature-reading"),
        ("p*V*a", {"p": "1 bar", "V": "1 L", "N": "300 rpm"}, "speed-reading"),
        ("9.81*a", {"m": "1 kg"}, "gravity-without-unit"),
        ("sin(a)", {"x": 30}, "angle-without-unit"),
    ],
)
def test_a_doubtful_reading_is_seen_through_two_calls(formula, values, code):
    text = f"def g(a) = {formula}\ndef f(b) = g(b)\ny = f({list(values)[-1]})"
    assert codes(solved(text, **values)) == [code]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("def f(x) = f(x - 1)", "function-recursive"),
        ("def f(x) = g(x)\ndef g(x) = h(x)\ndef h(x) = f(x)", "function-recursive"),
        ("def f(x): return x", "function-definition"),
        ("def f(x, x) = x", "function-definition"),
        ("def f(2) = 1", "function-definition"),
        ("def sin(x) = x", "function-definition"),
        ("def f(x) = x\ndef f(x) = 2*x", "function-definition"),
        ("def f(x) = x\ny = f(z, z)", "function-arguments"),
        ("y = friction_factor(z, roughness=0)", "function-arguments"),
        ("y = reynolds(z, z, z, z)", "dimension-mismatch"),
        ("y = min(z for i in 2..1)", "range-empty"),
        ("def f(x) = open('1 m')\ny = f(z)", "invalid-input"),
        ("def f(x) = x^50\ny = f(f(z))", "invalid-input"),
        ("def f(x) = x*sin(x)\ny = " + "f(" * 25 + "z" + ")" * 25, "expansion-too-large"),
        (
            "def f(x) = sin(sin(sin(sin(x))))\ny = " + "f(" * 25 + "z" + ")" * 25,
            "expansion-too-large",
        ),
        ("def s(n) = sum(z for k in 1..n)\ny = sum(s(k) for k in 1..999)", "expansion-too-large"),
        (
            "".join(f"def f{k}(x) = f{k + 1}(x)*f{k + 1}(x)\n" for k in range(40)) + "y = f0(z)",
            "expansion-too-large",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_bad_functions_are_refused(text, code):
    with pytest.raises(InputError) as caught:
        typed(text).fix(z=1)
    assert caught.value.code == code


def test_a_text_with_an_error_adds_no_function():
    model = Model()
    with pytest.raises(InputError):
        model.equations("def f(x) = x\ny = (")
    model.equations("def f(x) = 2*x\ny = f(3)")
    assert si(model.solve()["y"]) == 6


def test_a_case_with_functions_is_saved_typeset_and_pickled(cli):
    lines = "def loss(u) = friction_factor(u, 0)*u  # <b>mine</b>\ny = loss(Re)"
    Path("c.toml").write_text(f'format = 1\nequations = """\n{lines}\n"""\n[fix]\nRe = 1e5\n')
    assert cli("solve", "c.toml", "--save", "d.json").exit_code == 0
    problem = pickle.loads(pickle.dumps(stodola.load("d.json")))
    assert si(problem.solve()["y"]) == approx(1e5 * colebrook(1e5, 0))
    page = cli("equations", "c.toml").stdout
    assert "def loss" in page and "Colebrook" in page and "<b>" not in page
    Path("c.toml").write_text(Path("c.toml").read_text().replace("friction_factor", "loss"))
    with pytest.raises(InputError, match="line 3"):
        stodola.load("c.toml")


@pytest.mark.parametrize(
    ("call", "expected", "warnings"),
    [
        ("friction_factor(1000, 0.01)", 0.064, []),
        ("friction_factor(4000, 0.05)", colebrook(4000, 0.05), []),
        ("friction_factor(1e8, 0)", colebrook(1e8, 0), []),
        ("friction_factor(1e5, 0.1)", colebrook(1e5, 0.1), ["pipe-too-rough"]),
        ("colebrook(3000, '1 mm', '1 m')", colebrook(3000, 1e-3), ["pipe-flow-not-turbulent"]),
        ("counterflow_effectiveness(2, 1)", 2 / 3, []),
        ("parallel_effectiveness(1, 2)", (1 - math.exp(-3)) / 3, ["effectiveness-range"]),
        ("log_mean('10 degC', '18 degF')", 10, []),
        ("log_mean('1e-6 K', '20 K')", (20 - 1e-6) / math.log(2e7), []),
        ("turbulent_tube(5000, 1)", 0.024 * 5000**0.8, ["film-reynolds-range"]),
        ("turbulent_tube(Re, 1) if Re > 2300 else 3.66\nRe = 500", 3.66, []),
        ("reynolds('1000 kg/m3', '2 m/s', '5 cm', '1 mPa*s')", 1e5, []),
    ],
)
def test_the_librarys_functions_have_their_values_and_ranges(call, expected, warnings):
    solution = solved(f"y = {call}")
    assert si(solution["y"]) == approx(expected, rel=1e-9) and codes(solution) == warnings


def test_a_library_function_says_what_its_temperature_is():
    boiling = PropsSI("T", "P", 2e5, "Q", 0, "Water")
    assert si(solved("p = vapour_pressure(x)", p="2 bar")["x"]) == approx(boiling, abs=0.01)
    with pytest.raises(NoSolutionError) as caught:
        solved("y = log_mean(a, b)", a="-10 K", b="20 K")
    assert caught.value.code == "log-mean-range"


def test_a_pipe_is_sized_and_optimised_through_the_friction_factor():
    model = typed("""
        c = V/(pi*D^2/4)
        dp = friction_factor(c*D/nu, k/D)*L/D*rho*c^2/2
    """)
    given = {"V": "10 L/s", "nu": "1e-6 m2/s", "k": "0.05 mm", "L": "100 m", "rho": "998 kg/m3"}

    def drop(D):
        c = 0.01 / (math.pi * D**2 / 4)
        return colebrook(c * D / 1e-6, 5e-5 / D) * 100 / D * 998 * c**2 / 2

    problem = model.fix(given, dp="1 bar")
    assert drop(si(problem.solve()["D"])) == approx(1e5)
    free = problem.free("dp").bound(D=("2 cm", "50 cm"))
    D = si(free.minimise("dp/'1 bar' + D/'2 cm'").solve()["D"])
    assert (drop(D + 1e-6) - drop(D - 1e-6)) / 2e-6 == approx(-1e5 / 0.02, rel=1e-4)


def test_describe_lists_the_functions_that_the_manual_does(cli):
    listed = set(re.findall(r"(?m)^\w+ = (\w+\(.*\))$", cli("describe").stdout))
    page = (Path(__file__).parents[2] / "docs" / "functions.md").read_text()
    rows = re.findall(r"(?m)^\| (`.*?) \|", page)
    assert listed and listed == {call for row in rows for call in re.findall("`(.*?)`", row)}
    assert "kg/m**3" in cli("describe", "reynolds").stdout


T, P = np.array([20.0, 40, 80, 90]), np.array([1.0, 5, 20])
Z = np.outer(np.exp(-T / 30), np.sqrt(P))
MATRIX = {"T [degC]": T.tolist(), "p [bar]": P.tolist(), "z [m]": Z.tolist()}
ROWS = {
    "T [degC]": np.tile(T, 3)[::-1],
    "p [bar]": np.repeat(P, 4)[::-1],
    "z [m]": Z.T.ravel()[::-1],
}


@pytest.mark.parametrize("columns", [MATRIX, ROWS])
def test_a_table_of_two_arguments_follows_the_monotone_curve_along_its_grid(columns):
    text = "a = t(x, '5 bar')\nb = t.z(p=p, T='104 degF')\nt.z(T_i, '5 bar') = a"
    solution = typed(text, t=columns).fix(x="55 degC", p="3 bar").solve()
    assert si(solution["a"]) == approx(PchipInterpolator(T, Z[:, 1])(55))
    assert si(solution["b"]) == approx(PchipInterpolator(P, Z[1])(3))
    assert solution["T_i"].m_as("degC") == approx(55) and not solution.warnings


def test_a_table_of_two_arguments_is_exact_for_a_bilinear_law_and_warns_beyond_it():
    model = Model()
    table = model.table("t", {"a": T, "b": P, "c": np.outer(T + 1, P - 3)})
    a, b, c = (model.variable(name) for name in "abc")
    model.equation("law", Eq(c, table.at("c", a, b)))
    inside, beyond = (model.fix(a=33, b=value).solve() for value in (7, 30))
    assert [si(inside["c"]), si(beyond["c"])] == approx([34 * 4, 34 * 27])
    assert codes(inside) == [] and codes(beyond) == ["table-range"]


@pytest.mark.parametrize(
    "columns",
    [
        {"a": [1, 1, 2], "b": [1, 2, 1], "c": [1, 2, 3]},
        {"a": [1, 1, 2, 2, 2], "b": [1, 2, 1, 2, 2], "c": [1, 2, 3, 4, 5]},
        {"a": [1, 2, 3], "b": [1, 2], "c": [[1, 2, 3], [4, 5, 6]]},
    ],
)
def test_points_that_form_no_grid_are_refused(columns):
    with pytest.raises(InputError) as caught:
        typed("y = t(1, 1)", t=columns).fix()
    assert caught.value.code == "table-not-a-grid"

"""A temperature, a speed or an angle is read as it was meant, or the user is told."""

import math
import pickle

import pytest
from helpers import model_of, si
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from textbook import PROBLEMS

from stodola import InputError
from stodola.equations import Constant, Eq
from stodola.models import Model


def solved(text, values, **variables):
    """`text` and `values` are parted by semicolons. A value `x 20 C` is 20 degC."""
    model = model_of(*text.split("; "), fluid="Water" if "f." in text else None, **variables)
    return model.fix(dict(item.split(" ", 1) for item in values.split("; "))).solve()


def told(solution):
    """The code and the main variable of each warning."""
    return {(warning.code, *warning.variables[:1]) for warning in solution.warnings}


def test_textbook_problems_are_right_and_few_of_them_warn():
    warned = []
    for text, values, name, right in PROBLEMS:
        solution = solved(text, values)
        assert si(solution[name]) == approx(right, rel=1e-5), text
        warned += [text] if solution.warnings else []
    assert len(warned) <= len(PROBLEMS) / 10, warned


HEATING = "m 2 kg/s; cp 1 kJ/kg-K"
TEMPERATURE_USES = [
    ("y = m*cp*@", f"{HEATING}; @ 10 C"),
    ("u = @ + '2 K'; y = m*cp*u", f"{HEATING}; @ 10 C"),
    ("y = m*cp*(T1 - @)", f"{HEATING}; T1 50 C; @ 10 C"),
    ("y = m*cp*(@ - u)", f"{HEATING}; u 300 K; @ 50 C"),
    ("y = h*(@ - T_inf)", "h 10 W/m2-K; T_inf 20 C; @ 80 C"),
    ("y = h*@", "h 10 W/m2-K; @ 80 F"),
    ("y = T1 - @", "T1 50 C; @ 10 C"),
    ("y = T1 + @", "T1 50 C; @ 10 C"),
    ("y = (T1 + @)/2", "T1 50 C; @ 10 C"),
    ("T2 = T1 - @; y = T2/T1", "T1 50 C; @ 10 C"),
    ("@ = T1 - u; y = @/T1", "T1 50 C; u 10 C"),
    ("y = T1 + r*@", "r 2; T1 50 C; @ 20 C"),
    ("y = r*T1 + (1 - r)*@", "r 0.3; T1 50 C; @ 20 C"),
    ("y = @/(T1 - T2)", "T1 90 C; T2 10 C; @ 20 C"),
    ("y = 1 - @/T1", "T1 90 C; @ 20 C"),
    ("y = sqrt(R*@)", "R 287 J/kg-K; @ 80 C"),
    ("y = k0*(1 + b*@)", "k0 1 W/m-K; b 0.001 1/K; @ 80 C"),
    ("y = @*S", "S 2 W/K; @ 20 C"),
    ("y = (@/u)^1.3", "u 50 K; @ 20 C"),
    ("y = @/'1 degC'", "@ 20 K"),
    ("y = @/'1 degF'", "@ 20 C"),
    ("y = @ + Q/C", "@ 10 C; Q 1 W; C 1 W/K"),
    ("y = @ - u", "@ 40 C; u 5 K"),
    ("y = (@ + u)/2", "@ 50 C; u 20 C"),
    ("y = c*(@ - u)", "c 1 J/K; @ 50 C; u 68 F"),
    ("Q = c*(y - @)", "Q 5 J; c 1 J/K; @ 20 C"),
    ("p2 = p1*@/T1; y = p2", "p1 1 bar; T1 20 C; @ 50 C"),
    ("y = p*@/T1", "p 1 bar; T1 20 C; @ 50 C"),
    ("T2 = T1 + n*@; y = T2", "T1 20 C; n 3; @ 5 C"),
]
SPEED_USES = [
    (text, f"{values}; @ {speed}")
    for text, values in [
        ("y = W*@", "W 1 kJ"),
        ("y = tau*@", "tau 1 N*m"),
        ("y = r*@", "r 1 m"),
        ("y = pi*D*@", "D 1 m"),
        ("y = @/N1", "N1 100 rpm"),
        ("y = W*@/(2*pi)", "W 1 kJ"),
        ("y = W*@/'1 rev'", "W 1 kJ"),
    ]
    for speed in ("50 Hz", "210 1/min", "300 rpm")
]
PLAIN_NAMES = "x value TD T_drop T_rise Tfoo theta T_pinch T_m".split()
TABLE_NAMES = "dT LMTD lift T7 T_in T_wall".split()
SPEED_NAMES = "x value N n speed omega freq".split()


def assert_same_or_told(use, *names):
    solutions = [solved(*(part.replace("@", name) for part in use)) for name in names]
    if not any(solution.warnings for solution in solutions):
        assert si(solutions[0]["y"]) == approx(si(solutions[1]["y"]))


@settings(max_examples=250)
@given(
    st.sampled_from(TEMPERATURE_USES),
    st.sampled_from(PLAIN_NAMES),
    st.sampled_from(PLAIN_NAMES + TABLE_NAMES),
)
def test_renaming_a_temperature_never_changes_a_number_unannounced(use, name, other):
    assert_same_or_told(use, name, other)


@settings(max_examples=120)
@given(st.sampled_from(SPEED_USES), st.sampled_from(SPEED_NAMES), st.sampled_from(SPEED_NAMES))
def test_renaming_a_speed_never_changes_a_number_unannounced(use, name, other):
    assert_same_or_told(use, name, other)


@given(
    st.sampled_from(
        [
            ("y = rho*R*@", "rho 1 kg/m3; R 287 J/kg-K; @ 80 C", 287 * 353.15),
            ("y = @^4", "@ 80 C", 353.15**4),
            ("y = f.T(p=f.p(T=@, x=0), x=0)", "@ 80 C", 353.15),
            ("y = f.T(p=p, x=0) + @", "p 1 atm; @ 10 C", 383.1243),
            ("y = c*(@ - '0 K')", "c 1 J/kg-K; @ 10 C", 283.15),
            ("y = c*(@ - '0 degC')", "c 1 J/kg-K; @ 10 C", 10),
        ]
    ),
    st.sampled_from(PLAIN_NAMES + TABLE_NAMES),
)
def test_no_name_overrules_an_equation(case, name):
    text, values, right = case
    solution = solved(text.replace("@", name), values.replace("@", name))
    assert (si(solution["y"]), solution.warnings) == (approx(right), ())


@pytest.mark.parametrize(
    ("text", "values", "later", "code"),
    [
        ("h = cp*x", "cp 1 J/kg-K; x 10 K", "10 degC", None),
        ("h = cp*T", "cp 1 J/kg-K; T 300 K", "25 degC", "temperature-reading"),
        ("h = cp*TD", "cp 1 J/kg-K; TD 10 K", "10 degC", "temperature-reading"),
        ("y = Q/C + Tfoo", "Q 1 W; C 1 W/K; Tfoo 10 K", "50 degF", "temperature-reading"),
        ("y = T_drop^4", "T_drop 350 K", "80 degC", "temperature-reading"),
        ("P = W*N", "W 1 kJ; N 10 rad/s", "300 rpm", "speed-reading"),
        ("P = W*omega", "W 1 kJ; omega 10 rad/s", "300 rpm", ""),
        ("P = tau*w", "tau 1 N*m; w 10 1/s", "50 Hz", "speed-reading"),
        ("F = A*p", "A 1 m2; p 3 bar", "2 barg", "gauge-pressure"),
        ("P = tau*N", "tau 1 N*m; N 10 rad/s", "300 rpm", ""),
        ("Q = C*(T2 - T1)", "C 1 W/K; T2 350 K; T1 300 K", "25 degC", ""),
        ("Q = C*dT", "C 1 W/K; dT 10 K", "18 degF", ""),
    ],
)
def test_a_later_value_in_another_unit_is_doubted_too(text, values, later, code):
    """`later` replaces the last value. The code is None where it is refused."""
    name, first = values.split("; ")[-1].split(" ", 1)
    solution = solved(text, values)
    assert not solution.warnings
    if code is None:
        with pytest.raises(InputError, match="temperature or a difference"):
            solution.problem.fix({name: later})
        return
    problem = pickle.loads(pickle.dumps(solution.problem.fix({name: later})))
    assert told(problem.solve()) == ({(code, name)} if code else set())
    assert not problem.fix({name: first}).solve().warnings


@pytest.mark.parametrize(
    ("text", "values", "right"),
    [
        ("y = B/(C + (t - '0 degC'))", "B 1 K; C 240 K; t 10 C", 1 / 250),
        ("y = B/(C + (t - '0 K'))", "B 1 K; C 116.85 K; t 10 C", 1 / 400),
        ("y = m*R*(x - '0 degC')", "m 1 kg; R 1 J/kg-K; x 10 C", 10),
        ("y = m*R*(x - '0 K')", "m 1 kg; R 1 J/kg-K; x 10 C", 283.15),
        ("y = 1 - (a - '0 K')/(b - '0 K')", "a 0 C; b 273.15 C", 0.5),
        ("y = T1 + n*(x - '0 degC')", "T1 0 C; n 2; x 5 C", 283.15),
    ],
)
def test_the_advice_of_a_warning_ends_it(text, values, right):
    solution = solved(text, values)
    assert (si(solution["y"]), solution.warnings) == (approx(right), ())


def test_a_droplet_has_a_temperature():
    solution = solved("q = h*(T_drop - T_gas)", "h 10 W/m2-K; T_drop 80 C; q 600 W/m2")
    assert (solution["T_gas"].m, solution.warnings) == (approx(20), ())


def test_a_level_beside_a_heat_capacity_is_doubtful_even_if_a_fluid_takes_it():
    solution = solved("p = f.p(T=T, x=0); h = cp*T", "T 25 C; cp 1 kJ/kg-K")
    assert told(solution) == {("temperature-reading", "T")}
    assert "298.15 K" in solution.warnings[0]
    assert "303.15 K" in solution.problem.fix(T="30 degC").solve().warnings[0]


@pytest.mark.parametrize(
    ("value", "declared", "right"),
    [
        ("283.15 K", {}, 283.15),
        ("10 K", {}, 10),
        ("10 C", {"TD": {"unit": "degC", "kind": "temperature"}}, 283.15),
        ("10 C", {"TD": {"unit": "degC", "kind": "temperature difference"}}, 10),
    ],
)
def test_kelvin_or_a_declared_kind_ends_the_warning(value, declared, right):
    solution = solved("h = cp*TD", f"cp 1 J/kg-K; TD {value}", **declared)
    assert (si(solution["h"]), solution.warnings) == (approx(right), ())


@pytest.mark.parametrize(("c3", "warns"), [(4, False), (3, True)])
def test_a_balance_is_doubtful_only_if_the_zero_of_the_scale_does_not_cancel(c3, warns):
    values = f"c1 1 W/K; c2 3 W/K; c3 {c3} W/K; T1 40 C; T2 20 C"
    solution = solved("c1*T1 + c2*T2 = c3*T3", values)
    assert (("temperature-reading", "T1") in told(solution)) == warns


ANTOINE = "1730.63/(8.07131 - log10(p/'1 mmHg')) - 233.426"
BOILS_AT = 1730.63 / (8.07131 - math.log10(149)) - 233.426 + 273.15


@pytest.mark.parametrize(
    ("text", "values", "right"),
    [
        ("y = T/'1 degC'", "T 140 F", 60),
        ("y = T/'1 degF'", "T 100 C", 212),
        ("y = T/'1 degC'", "T 300 K", 26.85),
        ("y = dT/'1 degF'", "dT 10 C", 18),
        ("y = (T - '20 degC')/'1 degF'", "T 30 C", 18),
        ("y = (T/'1 degC')^2 + T^3/'1 degC'^3 + 100/(T/'1 degC')", "T 4 C", 105),
        ("y = T1/'1 degC'*T2/'1 degC'", "T1 3 C; T2 5 C", 15),
        ("y = f.T(p=p, x=0)/'1 degC'", "p 1 atm", 99.9743),
        (f"y/'1 degC' = {ANTOINE}", "p 149 mmHg", BOILS_AT),
        (f"y = ({ANTOINE})*'1 degC'", "p 149 mmHg", BOILS_AT),
        ("y = T + '1 degC'", "T 20 C", 294.15),
        ("y = N/'1 rpm'", "N 50 Hz", 3000),
        ("y = rate/'1 rpm'", "rate 50 Hz", 3000),
        ("y = W*N/'1 rev'", "W 104 kJ; N 210 1/min", 364e3),
        ("y = W*rate/'1 rev'", "W 104 kJ; rate 210 1/min", 364e3),
        ("y = W*N/'1 rad'", "W 1 J; N 60 rpm", 2 * math.pi),
        ("n = N/'1 rev'; y = W*n", "W 1 J; N 120 rpm", 2),
        ("y = cos(a)", "a 62 rad", math.cos(62)),
    ],
)
def test_a_reading_on_a_scale(text, values, right):
    solution = solved(text, values)
    assert (si(solution["y"]), solution.warnings) == (approx(right), ())
    assert si(pickle.loads(pickle.dumps(solution.problem)).solve()["y"]) == approx(right)


def test_a_reading_on_a_scale_in_python_and_in_a_constraint():
    model = Model()
    T, y = model.variable("T", "degF"), model.variable("y")
    model.equation("reading", Eq(y, T / Constant("1 degC")))
    problem = model.fix(T="50 degF")
    assert problem.solve()["y"].m == approx(10)
    best = problem.free("T").maximise("y", ["T/'1 degF' <= 212"]).solve()
    assert best["y"].m == approx(100)


def test_one_degree_under_two_temperatures_is_refused():
    with pytest.raises(InputError, match="variable of its own"):
        solved("y = T1*T2/'1 degC'", "T1 3 C; T2 5 C")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("P = p*L*A*N", "p 6 bar; L 0.2 m; A 0.02 m2; N 300 rpm"),
        ("P = p*L*pi/4*D^2*N/2", "p 6 bar; L 0.2 m; D 0.1 m; N 300 rpm"),
        ("P = W*N", "W 100 N*m; N 5 Hz"),
        ("c = 2*L*N", "L 0.1 m; N 300 1/min"),
        ("c = 4*V*N/(pi*D^2)", "V 1 L; D 0.1 m; N 300 rpm"),
        ("t = 1/N", "N 300 rpm"),
        ("P = W*N", "W 1 kJ; P 31.41593 kW"),
    ],
)
def test_a_speed_that_may_count_turns_is_pointed_out(text, values):
    solution = solved(text, values)
    assert told(solution) == {("speed-reading", "N")}
    assert "31.4159 rad/s" in solution.warnings[0]


@pytest.mark.parametrize("text", ["y = cos(a1)", "y = tan(a1/2)", "b = a1 - c; y = sin(b)"])
@pytest.mark.parametrize(("angle", "warns"), [(62, True), (1.1, False)])
def test_a_bare_angle_is_doubtful_by_its_size(text, angle, warns):
    solution = solved(text, f"a1 {angle}" + ("; c 0.1" if "- c" in text else ""))
    assert told(solution) == ({("angle-without-unit", "a1")} if warns else set())


def test_a_doubtful_constant_puts_the_temperature_that_it_is_added_to_in_doubt():
    magnus = "e = '6.112 hPa'*exp(17.67*{0}/({0} + {1}))"
    solution = solved(magnus.format("T", "'243.5 degC'"), "T 25 C")
    assert ("temperature-reading", "T") in told(solution)
    solution = solved(magnus.format("(T - '0 degC')", "'243.5 K'"), "T 25 C")
    assert (si(solution["e"]), solution.warnings) == (approx(3167, rel=1e-3), ())


def test_the_gas_constant_of_a_fluid_makes_a_gas_law():
    solution = solved("p*v = f.R*T", "T 400 C; p 1 bar")
    assert (si(solution["v"]), solution.warnings) == (approx(461.52 * 673.15e-5, rel=1e-4), ())


def test_the_constant_of_a_fluid_may_stand_in_an_equation_that_is_iterated():
    solution = solved("(T/f.T_crit)^2 + T/'1000 K' = c", "c 1.647096")
    assert si(solution["T"]) == approx(647.096)

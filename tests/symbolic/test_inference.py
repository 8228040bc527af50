"""Units, kinds and slips that follow from the equations."""

import math
import pickle

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import CONDENSER, model_of, refused, si, warned
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sympy import pi, sin

import stodola
from stodola import DimensionError, IllPosedError, InputError
from stodola.equations import Constant, Eq
from stodola.models import Condenser, Model


def solved(text, values, **variables):
    """`text` and `values` are parted by semicolons. A value `x 20 C` is 20 degC."""
    model = model_of(*text.split("; "), fluid="Water" if "f." in text else None, **variables)
    return model.fix(dict(item.split(" ", 1) for item in values.split("; "))).solve()


@pytest.mark.parametrize(
    ("text", "values", "name", "shown"),
    [
        ("c = V/A; Re = c*D/nu", "V 1 L/s; A 1 cm2; D 1 cm; nu 1e-6 m2/s", "c", "10 m/s"),
        ("x*y = A; x/y = r", "A 8 m2; r 2", "x", "4 m"),
        ("x*y*z = V; x*y = 2*z^2; x = 2*y", "V 16 m3", "z", "2 m"),
        ("h = f.h(p=p, x=0); T = f.T(p=p, x=0); T = T1", "T1 100 C", "p", "1.01418 bar"),
        ("p1*V1^n = p2*V2^n", "p1 100 kPa; V1 4 L; V2 1 L; n 1.5", "p2", "800 kPa"),
        ("W = C*V1^n*(V2^(1-n) - V1^(1-n))/(1-n)", "C 1 bar; V1 1 m3; V2 2 m3; n 2", "W", "50 kJ"),
        ("y = r^k", "y 8; k 3", "r", "2"),
        ("P = tau*omega", "P 1 kW; omega 10 rad/s", "tau", "100 N*m"),
        ("U = N*r", "U 31.4159265 m/s; r 0.1 m", "N", "3000 rpm"),
        ("U = pi*D*N", "U 31.4159265 m/s; D 1 m", "N", "10 1/s"),
        ("tan(beta) = u/w; gamma = 2*beta", "u 1 m/s; w 1 m/s", "gamma", "90 deg"),
        ("p_g = p - p_atm", "p 0.6 bar; p_atm 1 bar", "p_g", "-0.4 bar"),
        ("T2 = T1*r", "T1 300 K; r 2", "T2", "600 K"),
        ("y = T1 + n*dT", "T1 20 C; n 2; dT 5 C", "y", "30 degC"),
        ("T2 = T1 + Q/C", "T1 50 degF; Q 1 kW; C 100 W/K", "T2", "68 degF"),
    ],
)
def test_an_unknown_is_shown_in_a_usual_unit(text, values, name, shown):
    solution = solved(text, values)
    assert f"{name} {shown}" in [" ".join(line.split()) for line in str(solution).splitlines()]


UNITS = ["m", "kg", "s", "kW", "bar", "m/s", "kJ/kg", "", "mol"]


@given(
    st.lists(st.sampled_from(UNITS), min_size=3, max_size=3),
    st.lists(st.lists(st.integers(-2, 2), min_size=3, max_size=3), min_size=3, max_size=3),
    st.permutations(range(3)),
)
def test_units_follow_from_any_products_that_determine_them(units, powers, order):
    (a, b, c), (d, e, f), (g, h, k) = powers
    regular = a * (e * k - f * h) - b * (d * k - f * g) + c * (d * h - e * g) != 0

    def product(names, row):
        return "*".join(f"{name}^({n})" for name, n in zip(names, row, strict=True))

    texts = [f"{product('xyz', powers[i])} = {product('uvw', powers[i])}" for i in order]
    model = model_of(*texts, "r = x*y*z", **dict(zip("uvw", units, strict=True)))
    if not regular:
        with pytest.raises(InputError, match="do not determine the unit"):
            model.fix()
        return
    for unknown, known in zip("xyz", "uvw", strict=True):
        assert model[unknown].measure.dimension == model[known].measure.dimension


def test_an_open_unit_is_refused_until_it_is_declared():
    model = model_of("A = x*y", "z = 2*x")
    with pytest.raises(InputError, match="unit of x, y, z. Declare [xyz] with a unit"):
        model.fix(A="4 m2")
    model.variable("y", "cm")
    assert model.fix(A="4 m2").fix(y="50 cm").solve()["z"].m_as("m") == approx(16)


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("a=L*2; b=a+t", "L 1 m; t 1 s", 'equation b=a\\+t: .*unit of a follows from "a=L\\*2"'),
        ("p*V^n = C", "p 1 bar; V 1 L; n 1.3", "unit of C would change"),
        ("p*V^n = q*W^k", "p 1 bar; V 1 L; W 2 L; q 1 bar; n 1.3", "variable exponent"),
        ("T_K = T + 273.15", "T 20 C", "Leave out 273.15"),
    ],
)
def test_units_that_cannot_fit_are_refused(text, values, message):
    with pytest.raises(DimensionError, match=message):
        solved(text, values)


def test_all_slips_come_in_one_run(tmp_path):
    (tmp_path / "c.toml").write_text(
        'format = 1\nequations = [\n"Q = mdot*cp*(T_out - T_in)",\n"P = eta_tubine*Q",\n'
        '"y = sqr(Q)",\n"z = 2 y"]\n[fix]\nm_dot = "1 kg/s"\ncp = "1 kJ/kg K"\n'
        'T_in = "20 degC"\nT_out = "30 degC"\neta_turbine = 0.3'
    )
    with pytest.raises(InputError) as caught:
        stodola.load(tmp_path / "c.toml")
    lines = sorted(str(caught.value).splitlines())
    for number, line, words in zip(
        "3456", lines, ["'m_dot'", "'eta_turbine'", "'sqrt'", "syntax"], strict=True
    ):
        assert f"line {number}:" in line and words in line


def test_a_slip_whose_unit_fits_is_named_when_too_few_values_are_fixed():
    with refused("too-few-fixed", "T_ot", match="'T_ot'.*mean 'T_out'", kind=IllPosedError):
        solved("Q = C*(T_out - T_in); dT = T_ot - T_in", "C 1 W/K; T_in 20 C; T_out 30 C")


def test_names_that_are_merely_alike_are_no_slips():
    text = "Nu = 2*nu/a; T_inf = T_in + dT; h2s = h2*eta"
    solution = solved(text, "nu 1 m2/s; a 2 m2/s; T_in 20 C; dT 5 K; h2 1 J/kg; eta 0.5")
    assert solution["T_inf"].m == approx(25) and not solution.warnings


def test_an_unused_given_is_a_warning_unless_it_is_a_slip():
    solution = solved("y = 2*x", "x 1 m; g 9.81 m/s2")
    assert [(w.code, w.variables) for w in solution.warnings] == [("value-unused", ("g",))]
    assert pickle.loads(pickle.dumps(solution.problem)).solve().warnings == solution.warnings
    model = Condenser()
    model.equation("surface", "UA_nom = U*A")
    with pytest.raises(InputError, match="Did you mean 'cp_water'"):
        model.fix(CONDENSER, U="4 kW/m2K", cp_watr="4 kJ/kg K")
    assert si(model.fix(CONDENSER, U="4 kW/m2K").solve()["A"]) == approx(8479 / 4, rel=3e-4)


@pytest.mark.parametrize("text", ["3 = 2", "2 = 2", "x**2 = x**2"])
def test_pickling_decides_no_equation(text):
    model = Model()
    model.variable("x", "")
    model.equation("idle", text)
    with refused("too-many-fixed", match="idle", kind=stodola.IllPosedError):
        pickle.loads(pickle.dumps(model)).fix(x=1).solve()


def test_a_case_may_fix_any_name(tmp_path):
    text = 'format = 1\nequations = ["y = pi", "z = yy*y"]\nvariables = {y = "", z = ""}\n'
    (tmp_path / "c.toml").write_text(text + "fix = {pi = 8, yy = 2}")
    assert stodola.load(tmp_path / "c.toml").solve()["z"].m == 16


def test_a_saved_design_gives_its_units_to_a_fresh_model(tmp_path):
    stodola.save(solved("c = V/A", "V 1 L/s; A 1 cm2"), tmp_path / "d.json")
    assert si(stodola.load(tmp_path / "d.json", model=model_of("c = V/A")).solve()["c"]) == approx(
        10
    )


TEMPERATURES = [
    ("T2 = T1 + '10 degC'", "T1 20 C", "T2", 303.15),
    ("T2 = T1 - '18 degF'", "T1 300 K", "T2", 290),
    ("T2 = T1 + x", "T1 20 C; x 10 C", "T2", 303.15),
    ("T2 = T1 + T_pinch", "T1 20 C; T_pinch 10 C", "T2", 303.15),
    ("T2 = T1 + n*dT", "T1 20 C; n 3; dT 5 C", "T2", 308.15),
    ("Q = UA*LMTD", "UA 1 kW/K; LMTD 20 C", "Q", 20e3),
    ("A = Q/(U*x)", "U 1 kW/m2K; x 20 C; Q 40 kW", "A", 2),
    ("Q = T_m/R", "R 0.1 K/W; T_m 20 C", "Q", 200),
    ("x = (a - b)/ln(a/b); Q = UA*x", "UA 1 W/K; a 40 C; b 20 C", "Q", 20 / math.log(2)),
    ("Q = C*max(T1 - T2, '5 degC')", "C 1 W/K; T1 12 C; T2 10 C", "Q", 5),
    ("y = 1 if T1 - T2 > '5 degC' else 0", "T1 22 C; T2 10 C", "y", 1),
    (
        "p = f.p(T=a - b, x=0); h = f.h(T=a, x=1)",
        "a 120 C; b 20 C",
        "p",
        PropsSI("P", "T", 373.15, "Q", 0, "Water"),
    ),
    ("p = rho*R*x", "rho 1 kg/m3; R 287 J/kg K; x 20 C", "p", 287 * 293.15),
    ("p = rho*R*(T + '10 degC')", "rho 1 kg/m3; R 287 J/kg K; T 20 C", "p", 287 * 303.15),
    ("q = sigma*x^4", "sigma 1 W/m2/K4; x 20 C", "q", 293.15**4),
    ("COP = a/(b - a); T = b", "a 0 C; b 30 C", "COP", 273.15 / 30),
    ("Q = C*(a - b)", "C 1 W/K; a 30 C; b 10 C", "Q", 20),
    ("h = cp*(T - '25 degC')", "cp 1 J/kg K; T 35 C", "h", 10),
    ("T = y*T1 + (1 - y)*'10 degC'", "y 0.5; T1 30 C", "T", 293.15),
    ("T = (T1 + '10 degC')/2", "T1 30 C", "T", 293.15),
    ("3*m*T = m*T1 + n*'10 degC'", "m 1 kg; n 2 kg; T1 40 C", "T", 293.15),
    ("T2 = T1 + 3*x + Q/C", "T1 20 C; x 10 C; Q 1 W; C 1 W/K", "T2", 324.15),
    ("p2 = p1*b/a", "p1 1 Pa; a 0 C; b 273.15 C", "p2", 2),
    ("X = T0*(S - Q/T0)", "T0 0 C; S 2 W/K; Q 100 W", "X", 446.3),
    ("h*T_inf + G*T1 = (h + G)*T", "h 1 W/m2K; G 1 W/m2K; T_inf 10 C; T1 30 C", "T", 293.15),
    ("x = T_b - T_a; w = R*x", "T_a 10 C; T_b 30 C; R 1 J/kg K", "w", 20),
]


@pytest.mark.parametrize(("text", "values", "name", "right"), TEMPERATURES)
def test_the_equations_tell_a_level_from_a_difference(text, values, name, right):
    solution = solved(text, values)
    assert si(solution[name]) == approx(right) and not solution.warnings


@given(st.permutations(range(5)), st.sampled_from(["degC", "K"]))
def test_kinds_do_not_depend_on_the_order_of_the_equations(order, unit):
    texts = ["a = T1 - d", "b = a - '5 degC'", "p = rho*R*b", "x = T1 - b", "Q = UA*d"]
    values = f"T1 50 C; d 10 {unit}; UA 1 W/K; rho 1 kg/m3; R 1 J/kg K"
    solution = solved("; ".join(texts[k] for k in order), values)
    assert (si(solution["p"]), solution["x"].m, si(solution["Q"])) == approx((308.15, 15, 10))


GUESSED = [
    ("T_out = '5 degC' + T_sh", "T_sh 5 K", "T_out", 283.15),
    ("V2 = V1*b/a", "V1 1 m3; a 0 C; b 273.15 C", "V2", 2),
    ("eta = 1 - a/b", "a 20 C; b 500 C", "eta", 1 - 293.15 / 773.15),
    ("y = x + Q/C", "x 10 C; Q 1 W; C 1 W/K", "y", 284.15),
    ("y = T_rise + Q/C", "T_rise 10 C; Q 1 W; C 1 W/K", "y", 11),
    ("y = p*T_rise/T1", "p 1 Pa; T_rise 10 C; T1 0 C", "y", 10 / 273.15),
    ("b = h*T_plate", "T_plate 0 C; h 1 W/m2K", "b", 273.15),
    ("W = m*R*x", "m 1 kg; R 1 J/kg K; x 10 C", "W", 283.15),
    ("y = B/(C + t)", "B 1 K; C 226.85 K; t 0 C", "y", 1 / 500),
    ("eps = x/(T1 - T2)", "T1 90 C; T2 10 C; x 20 C", "eps", 0.25),
    ("h = cp*T", "cp 1 J/kg K; T 35 C", "h", 308.15),
    ("ds = cp*ln(b/a)", "cp 1 J/kg K; a 0 C; b 273.15 C", "ds", math.log(2)),
    ("X = dead*Sgen", "dead 0 C; Sgen 1 W/K", "X", 273.15),
    ("beta = 2/(T + '20 degC')", "T 40 C", "beta", 1 / 303.15),
    ("b = h*T_inf", "T_inf 0 C; h 1 W/m2K", "b", 273.15),
    ("T_sum = T1 + T2", "T1 0 C; T2 0 C", "T_sum", 546.3),
    ("Q = m*cp*x", "m 1 kg/s; cp 1 J/kg K; x 10 C", "Q", 10),
    ("Q = m*cp*T_rise", "m 1 kg/s; cp 1 J/kg K; T_rise 10 C", "Q", 10),
    ("T2 = T1 + n*step", "T1 20 C; n 3; step 5 C", "T2", 308.15),
    ("COP = Tbrine/dT", "Tbrine 0 C; dT 45 K", "COP", 273.15 / 45),
]


@pytest.mark.parametrize(("text", "values", "name", "likeliest"), GUESSED)
def test_an_open_reading_is_guessed_and_pointed_out(text, values, name, likeliest):
    solution = solved(text, values)
    assert si(solution[name]) == approx(likeliest)
    assert {warning.code for warning in solution.warnings} == {"temperature-reading"}


def test_a_declared_kind_prevails():
    x = {"unit": "degC", "kind": "temperature"}
    assert si(solved("Q = m*cp*x", "m 1 kg/s; cp 1 J/kg K; x 10 C", x=x)["Q"]) == approx(283.15)


SHAFT = "N 3000 rpm; tau 100 Nm; D 1 m; T 20 C; alpha 30 deg; beta 30"


def warnings_of(text):
    values = [item for item in SHAFT.split("; ") if item.split()[0] in text]
    return solved(text, "; ".join(values)).warnings


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("P = 2*pi*N*tau", "speed-reading"),
        ("P/tau = 2*pi*N/60", "speed-reading"),
        ("U = 3.14*D*N", "speed-reading"),
        ("V = 0.85*D^3*N/60", "speed-reading"),
        ("n = N/60", "speed-reading"),
        ("Tk = T + '273.15 K'", "temperature-converted"),
        ("y = T/'1 K' + 273", "temperature-converted"),
        ("T_C = T - '273.15 K'", "temperature-converted"),
        ("y = (T + '273.15 K')^4", "temperature-converted"),
        ("y = D*sin(30)^2", "angle-without-unit"),
        ("y = cos(90 - alpha)", "angle-without-unit"),
        ("y = sin(alpha*pi/180)", "angle-converted"),
        ("y = sin(beta)", "angle-without-unit"),
        ("y = D/(2*9.81)", "gravity-without-unit"),
        ("c = D^(2/3)", "unit-unexpected"),
    ],
)
def test_a_habit_is_pointed_out(text, code):
    assert [warning.code for warning in warnings_of(text)] == [code]


@pytest.mark.parametrize(
    "text",
    [
        "P = N*tau; f = N/(2*pi); t = 2*pi/N",
        "V = pi/4*D^2*N/'1 rad'*D/2",
        "M = 2*pi*'1 Pa s'*N/'1 rad'*D^3",
        "N2 = N/3",
        "y = sin(pi*N/'100 rpm')",
        "cp = '2 J/kg/K2'*(T - '273.15 K')",
        "T_m = (T + '273.15 K')/2",
        "y = D*(sin(30*pi/180) + cos(pi/6) + tan(0.5) + sin('30 deg') + sin(2*alpha))",
        "y = alpha*180/pi",
    ],
)
def test_a_correct_equation_gets_no_warning(text):
    assert not warnings_of(text)


def test_equations_built_in_python_are_read_alike():
    model = Model()
    T1, T2, y = model.variable("T1", "degC"), model.variable("T2", "degC"), model.variable("y")
    N, U = model.variable("N", "rpm"), model.variable("U", "m/s")
    model.equation("rise", Eq(T2, T1 + Constant("10 degC")))
    model.equation("rim", Eq(U, pi * Constant("1 m") * N))
    model.equation("slope", Eq(y, sin(30)))
    solution = model.fix(T1="20 degC", N="60 rpm").solve()
    assert solution["T2"].m == approx(30) and len(solution.warnings) == 2


def test_objectives_and_constraints_are_read_alike():
    model = model_of("T2 = T1 + P/C")
    problem = model.fix(T1="20 degC", P="1 W", C="1 W/K").free("P")
    best = problem.maximise("P*sin(20)", ["T2 <= T1 + '10 degC'"]).solve()
    assert best["T2"].m == approx(30) and "'20 deg'" in warned(best, "angle-without-unit")

"""Indices, sums, comments and tables in typed equations."""

import json
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import model_of, refused, si, warned
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import InputError
from stodola.equations import Constant, Eq, Table
from stodola.models import Model, Span

COOLER = '''format = 1
equations = """
h_h[i] = co2.h(p=p_h, T=T_h[i])     for i in 0..N
h_c[i] = water.h(p=p_c, T=T_c[i])   for i in 0..N
# The user's own remark, on a line of its own
Q/N = m_h*(h_h[i-1] - h_h[i])       for i in 1..N   # Each node's duty
Q/N = m_c*(h_c[i-1] - h_c[i])       for i in 1..N
dT[i] = T_h[i] - {the water} T_c[i] for i in 0..N
UA = sum(2*Q/N/(dT[i-1] + dT[i])
         for i in 1..N)
"""
require = ["dT[i] > 0 for i in 0..N"]
fluids = { co2 = "CO2", water = "Water" }
[fix]
N = 20
Q = "26 kW"
p_h = "100 bar"
p_c = "3 bar"
m_h = "0.1 kg/s"
m_c = "0.12 kg/s"
"T_h[0]" = "120 degC"
"T_c[20]" = "15 degC"
'''
PUMP = {"Q [m3/h]": [0, 20, 40, 60], "H [m]": [40, 39, 35, 25], "eta [%]": [0, 60, 80, 70]}


def cooler_conductance(T_water):
    shares = np.linspace(0, 1, 21)
    hot = PropsSI("H", "P", 100e5, "T", 393.15, "CO2") - 260e3 * shares
    cold = PropsSI("H", "P", 3e5, "T", T_water + 273.15, "Water") + 26e3 / 0.12 * (1 - shares)
    dT = PropsSI("T", "P", 100e5, "H", hot, "CO2") - PropsSI("T", "P", 3e5, "H", cold, "Water")
    return sum(2 * 1.3 / (dT[1:] + dT[:-1]))


def test_an_exchanger_in_nodes_is_solved_saved_swept_and_typeset(cli):
    Path("c.toml").write_text(COOLER)
    assert cli("solve", "c.toml", "--save", "d.json").exit_code == 0
    point = json.loads(cli("solve", "d.json", "--json").output)["points"]["design"]
    assert point["values"]["UA"]["value"] == approx(cooler_conductance(15), rel=1e-5)
    assert point["values"]["T_h[20]"]["unit"] == "degC" and not point["warnings"]
    problem = stodola.load("c.toml")
    Path("in.csv").write_text("T_c[20] [K]\n283.15\n")
    table = stodola.sweep(problem, stodola.read_table("in.csv"), results=["UA", "T_c[20]"])
    assert list(table["UA [kW/K]"]) == approx([cooler_conductance(10)], rel=1e-5)
    page = stodola.equation_page(problem)
    assert page.count(r"i = 1, \ldots, N") == 2 and r"\sum_{i=1}^{N}" in page
    assert "Each node's duty" in page and "`T_h[1]` to `T_h[20]`" in page
    assert cli("report", "c.toml", "--output", "r.html").exit_code == 0
    assert "T_h[20]" in Path("r.html").read_text()
    assert "N" not in set(stodola.sensitivities(problem.solve(), "UA")["input"])
    with refused("range-size-changed", "N"):
        problem.fix(N=10).solve()


@given(st.integers(-3, 3), st.integers(-3, 5), st.integers(1, 3))
def test_ranges_and_sums_are_those_of_python(first, last, width):
    model = Model()
    model.equations(f"""
        M = {width}
        x[i,j] = (x[i,j-1] + i if j > 1 else i*i + 0.5) for i in a..b for j in 1..M
        S = 1 + sum(sum(x[i,j]*j for j in 1..M) for i in a..b)
    """)
    expected = sum(
        (i * i + 0.5 + i * (j - 1)) * j for i in range(first, last + 1) for j in range(1, width + 1)
    )
    assert model.fix(a=first, b=last).solve()["S"].m == approx(1 + expected)


def test_a_family_is_declared_once_and_fixed_by_a_list():
    model = model_of("A[k] = D[k]^2 for k in 1..3", "A_sum = sum(A[k] for k in 1..3)", A="cm2")
    solution = model.fix(D=["1 cm", "20 mm", "0.03 m"]).solve()
    assert [solution[f"A[{k}]"].m for k in (1, 2, 3)] == approx([1, 4, 9])
    assert "A" not in solution
    model.replace("eq1", "A[k] = D[k]^2/2 for k in 1..3")
    assert model.fix(D=["1 cm"] * 3).solve()["A_sum"].m_as("cm**2") == approx(1.5)


def test_a_case_fixes_a_family_by_a_list(cli):
    case = 'format = 1\nequations = "L = sum(D[k] for k in 1..2)"\nfix.D = ["1 m", "20 cm"]'
    Path("c.toml").write_text(case)
    assert cli("solve", "c.toml", "--save", "d.json").exit_code == 0
    assert si(stodola.load("d.json").solve()["L"]) == approx(1.2)


def test_the_elements_of_a_family_may_differ_in_unit():
    model = model_of("H[j] = sum(a[k]*Q[j]^k for k in 0..2) for j in 1..3")
    solution = model.fix(Q=["1 m3/s", "2 m3/s", "3 m3/s"], H=["6 m", "17 m", "34 m"]).solve()
    assert solution["a[2]"].m_as("s**2/m**5") == approx(3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x[i] = i for i in 1..999999999", "too large"),
        ("x[i,j] = i for i in 1..4000 for j in 1..4000", "5000 equations"),
        ("x[i,j] = 1 for i in 1..4000 for j in 1..4000 for k in 1..0", "too large"),
        ("y = sum(sum(sum(k for k in 1..j) for j in 1..i) for i in 1..4000)", "too large"),
        ("x[i/2] = 1 for i in 1..2", "not a whole number"),
        ("x[i] = 1", "needs a range of its own"),
        ("x[i] = 1 for i = 1 to 3", "for i in 1..20"),
        ("x[i] = 1 for i in range(3)", "for i in 1..20"),
        ("y = sum(x)", "sum\\(x\\[i\\]"),
        ("y = x[1][2]", "syntax error"),
        ("y = x[1:2]", "syntax error"),
        ("y = x['a']", "syntax error"),
        ("y = max(i for i in 2..1)", "is empty"),
        ("y = 1 | 2", "syntax error"),
        ("y = 4 // 2", "syntax error"),
    ],
)
def test_a_bad_range_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        model_of(text).fix()


PIECES = "x y[i] y[1] T i N 2 0 t(x) t.a(x) f.h(T=T,x=x) sin(x) pi '5degC' '1m'".split()
formulas = st.recursive(
    st.sampled_from([*PIECES, "sum(y[i] for i in 1..N)"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("({} if {} > {} else {})".format, inner, inner, inner, inner)
        | st.builds("max({}, {})".format, inner, inner)
    ),
    max_leaves=5,
)
noise = st.lists(st.sampled_from([*"xi1N[](){}#',.=+-\n", "..", " for ", " in ", "sum"])).map(
    "".join
)


@given(formulas, formulas | noise, st.sampled_from(["", " for i in 1..N"]))
def test_any_text_is_read_and_typeset_or_is_an_input_error(left, right, ranges):
    model = model_of(fluid="Water")
    model.table("t", {"b": [0, 1], "a [degC]": [0, 1]})
    try:
        model.equations(f"{left} = {right}{ranges}")
        page = stodola.equation_page(model.fix(N=2, T="20 degC"))
    except InputError as error:
        assert str(error)
    else:
        assert "$$" in page


def test_messages_quote_an_equation_as_it_was_typed():
    with refused("not-converged", "x", match=r"1\+x\^2=a\*\(1-2\)"):
        model_of("1+x^2=a*(1-2)  # no real root").fix(a=1).solve()


def pumped(*equations):
    model = model_of(*equations)
    model.table("pump", PUMP)
    return model


@given(st.lists(st.floats(0, 9), min_size=2, max_size=6), st.floats(0, 1), st.booleans())
def test_a_curve_passes_through_its_rows_and_never_overshoots(values, share, falling):
    step = -1 if falling else 1
    model = model_of("y = curve(x)")
    rows = [k * k for k in range(len(values))]
    values = [round(value, 3) for value in values]
    model.table("curve", {"x [mm]": rows[::step], "y [kW]": values[::step]})
    for k in range(len(rows) - 1):
        at, within = (
            model.fix(x=f"{x} mm").solve() for x in (rows[k], rows[k] + share * (2 * k + 1))
        )
        assert at["y"].m == approx(values[k], abs=1e-9) and not within.warnings
        assert min(values[k : k + 2]) - 1e-9 <= within["y"].m <= max(values[k : k + 2]) + 1e-9


def test_a_table_is_inverted_differentiated_and_optimised():
    model = pumped("H = pump.H(Q)", "eta = pump.eta(Q=Q)")
    solution = model.fix(H="35 m").solve()
    assert solution["Q"].m_as("m**3/h") == approx(40)
    slope = stodola.sensitivity(solution, "Q", "H").m_as("m**2/h")
    assert slope == approx(-(1 / 0.2 + 1 / 0.5) / 2)  # the harmonic mean of the two chords
    best = model.fix(Q="10 m3/h").free("Q").maximise("eta").solve()
    assert si(best["eta"]) == approx(0.8)
    with pytest.raises(InputError, match="range is checked"):
        best.problem.maximise("pump.eta(Q)")


def test_a_table_warns_outside_its_range_where_it_is_used():
    (warning,) = pumped("H = pump.H(Q)").fix(Q="70 m3/h").solve().warnings
    assert (warning.code, warning.variables) == ("table-range", ("Q",))
    assert "pump" in warning and "60 m**3/h" in warning and "Q = 70" in warning
    guarded = pumped("H = pump.H(Q) if Q < '60 m3/h' else 0")
    assert not guarded.fix(Q="70 m3/h").solve().warnings
    assert guarded.fix(Q="-1 m3/h").solve().warnings


def test_a_table_serves_relations_and_spans():
    model, table = Model(), Table("rate", {"t [s]": [0, 10], "v [m/s]": [0, 20]})
    end, x = model.variable("end", "s"), model.variable("x", "m")
    run = model.add("run", Span("t", "s", 0, end))
    s = run.profile("s", "m", initial=Constant("0 m"))
    run.equation("speed", Eq(stodola.equations.derivative(s, run["t"]), table(run["t"])))
    model.equation("distance", Eq(x, s.at(end)))
    inside, outside = (model.fix(end=f"{t} s").solve() for t in (5, 12))
    assert si(inside["x"]) == approx(25) and not inside.warnings
    assert "table rate" in warned(outside, "table-range")


def test_a_table_from_a_file_is_kept_in_a_saved_design(cli):
    Path("oil.csv").write_text("T [degF];nu [cSt]\n68;100,5\n104;46\n176;11\n")
    case = "format = 1\nequations = [\"nu = oil(T + '10 degC')\"]\ntables.oil = 'oil.csv'\n"
    Path("c.toml").write_text(case + "fix.T = '30 degC'")
    assert cli("solve", "c.toml", "--save", "d.json").exit_code == 0
    Path("oil.csv").unlink()
    assert si(stodola.load("d.json").solve()["nu"]) == approx(46e-6)
    assert si(stodola.load("d.json").fix(T="10 degC").solve()["nu"]) == approx(100.5e-6)


@pytest.mark.parametrize(
    ("columns", "text", "cause"),
    [
        (PUMP, "H = pump.Hh(Q)", "no column 'Hh'. Did you mean 'H'"),
        (PUMP, "H = pump(Q)", "Name a column"),
        (PUMP, "H = pump.H(eta=e)", "only rise or only fall: see row 4"),
        (PUMP, "H = pump.H(Q*Q)", "Q in pump.H"),
        (PUMP, "H = pump.H(Q, Q)", "one other column"),
        ({"Q [m3/h]": [1, 2], "H [m]": [1]}, "H = pump(Q)", "differ in length"),
        ({"Q [m3/h]": [1, 2], "H [m]": [1, np.nan]}, "H = pump(Q)", "row 2 has no finite"),
        ({"Q [m3/h]": [1, 2], "H [m]": [1, "2 kg"]}, "H = pump(Q)", "row 2"),
        ({"Q [m3/h]": [1], "H [m]": [1]}, "H = pump(Q)", "2 to 10000 rows"),
        ({"Q [m3/h]": 1}, "H = pump(Q)", "list of numbers"),
        ("pump.csv", "H = pump(Q)", "read_table"),
    ],
)
def test_a_bad_table_is_refused(columns, text, cause):
    with pytest.raises(InputError, match=cause):
        model = model_of(text)
        model.table("pump", columns)
        model.fix(Q="1 m3/h")

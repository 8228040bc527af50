"""The tables of results for typed equations: their names, their arrays and their units."""

import html
import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola.models import Model
from stodola.units.unit import read_unit

CYCLE = '''
format = 1
equations = """
p[2] = p[3]
h[1] = w.h(p=p[1], x=0)
h[3] = w.h(p=p[3], T=T[3])
T[1] = w.T(p=p[1], x=0)
h_in = h[1]
h_feed = h_in
p_boiler = p[3]
Q = m*(h[3] - h_feed)
"""
[fluids]
w = "Water"
[fix]
"p[1]" = "2 psia"
"p[3]" = "1200 psia"
"T[3]" = "1000 degF"
m = "5000 lbm/h"
[points.cooler]
fix = {"T[3]" = "900 degF"}
'''


def solved(text, values, **declared):
    """`text` and `values` are parted by semicolons."""
    model = Model()
    for name, unit in declared.items():
        model.variable(name, unit)
    model.equations(text.replace("; ", "\n"))
    return model.fix(dict(item.split(" ", 1) for item in values.split("; "))).solve()


def lines_of(text):
    return [" ".join(line.split()) for line in str(text).splitlines()]


def html_rows(text):
    """Each row of each table as its text, with a star after what is bold."""
    text = re.sub("</t[dh]>|<br>", " ", text.replace("</b>", " *"))
    rows = re.findall("<tr>(.*?)</tr>", text, re.S)
    return [" ".join(html.unescape(re.sub("<.*?>", "", row)).split()) for row in rows]


def test_every_typed_name_is_listed_and_only_the_fixed_one_is_marked(cli):
    Path("c.toml").write_text(CYCLE)
    printed = lines_of(cli("solve", "c.toml").stdout)
    assert {"h_in 94.0217 94.0217 Btu/lb", "h_feed 94.0217 94.0217 Btu/lb"} <= set(printed)
    assert "p_boiler 1200 1200 psi" in printed
    solution = stodola.load("c.toml").solve()
    assert {"h_in 94.0217 Btu/lb", "h_feed 94.0217 Btu/lb"} <= set(lines_of(solution))
    assert cli("report", "c.toml").exit_code == 0
    for page in (solution._repr_html_(), Path("c.html").read_text("utf-8")):
        rows = html_rows(page.partition('id="sensitivities"')[0])
        assert {"h_in", "h_feed", "p_boiler", "Q", "m"} <= {row.split()[0] for row in rows}


def test_the_variable_of_a_part_is_listed_once_it_is_typed():
    problem = stodola.load("rankine")
    inner = next(name for name in problem.solve() if name.endswith("outlet.T"))
    assert inner not in str(problem.solve())
    problem.model.equation("mine", f"T_mine = {inner}")
    solution = problem.model.fix(problem.fixed).solve()
    assert {inner, "T_mine"} <= {line.split()[0] for line in lines_of(solution)}
    assert {inner, "T_mine"} <= {row.split()[0] for row in html_rows(solution._repr_html_())}


def test_arrays_are_a_state_table_at_each_point(cli):
    Path("c.toml").write_text(CYCLE)
    printed = cli("solve", "c.toml").stdout
    design, cooler = map(lines_of, printed.split("Arrays at the point")[1:])
    assert design[2:4] == ["i p[i] T[i] h[i]", "psi degF Btu/lb"]
    assert design[5:8] == ["1 2 * 126.025 94.0217", "2 1200", "3 1200 * 1000 * 1500.14"]
    assert cooler[7] == "3 1200 * 900 * 1440.95"
    solution = stodola.load("c.toml").solve()
    assert design[2:8] == lines_of(solution)[-7:-1]
    assert cli("report", "c.toml").exit_code == 0
    assert {design[7], cooler[7]} <= set(html_rows(Path("c.html").read_text("utf-8")))
    assert design[7] in html_rows(solution._repr_html_())


def test_a_gap_leaves_the_other_values_in_their_columns():
    lines = str(solved("a[1] = 11; b[2] = 22*k", "k 1")).splitlines()
    header, _, first, second = lines[2:6]
    assert first.index("11") + 2 == header.index("a[i]") + 4
    assert second.index("22") + 2 == header.index("b[i]") + 4


def test_a_matrix_is_a_grid_and_a_network_is_a_list():
    grid = lines_of(solved("y[i,j] = k*(10*i + j) for i in 1..2 for j in 0..2", "k 1"))
    assert [grid[2], *grid[4:6]] == ["i y[i,0] y[i,1] y[i,2]", "1 10 11 12", "2 20 21 22"]
    network = lines_of(solved("y[i,i+1] = k*i for i in 1..3", "k 1"))
    assert [network[2], *network[4:7]] == ["i,j y[i,j]", "1,2 1", "2,3 2", "3,4 3"]


def test_a_wide_table_goes_on_below():
    text = str(solved("y[i,j] = k*i/j for i in 1..2 for j in 1..30", "k 1"))
    assert max(map(len, text.splitlines())) <= 110
    assert re.findall(r"y\[i,(\d+)\]", text) == [str(j) for j in range(1, 31)]


def test_the_elements_of_an_array_keep_the_units_that_they_were_given_in():
    lines = lines_of(solved("D[3] = D[1] + D[2]", "D[1] 1 ft; D[2] 6 in"))
    assert lines[2:5] == ["1 1 ft *", "2 6 in *", "3 1.5 ft"]


@pytest.mark.parametrize(
    ("text", "values", "shown"),
    [
        ("c = V/A", "V 448.831169 gpm; A 0.5 ft2", "c 2 ft/s"),
        ("flow = 2*V", "V 100 gpm", "flow 200 gal/min"),
        ("V = A*c", "A 2 ft2; c 3 ft/s", "V 6 ft**3/s"),
        ("H = 300*D", "D 2 in", "H 50 ft"),
        ("A = D^2", "D 2 in", "A 4 in**2"),
        ("p = F/A", "F 100 lbf; A 2 in2", "p 50 psi"),
        ("P = F*c", "F 550 lbf; c 2 ft/s", "P 2 hp"),
        ("tau = F*r", "F 10 lbf; r 2 ft", "tau 20 lbf*ft"),
        ("Q = m*cp*dT", "m 100 lbm/h; cp 1 Btu/lbm-F; dT 20 degF", "Q 2000 Btu/h"),
        ("Q = m*q", "m 20000 lbm/h; q 1000 Btu/lbm", "Q 20 MMBtu/h"),
        ("Q = m*q", "Q 5000 Btu/h; q 100 Btu/lbm", "m 50 lb/h"),
        ("dT = T2 - T1", "T1 50 degF; T2 80 degF", "dT 30 delta_degF"),
        ("p*v = R*T", "p 100 psf; v 250 ft3/lbm; R 50 ft-lbf/lbm-R", "T 500 degR"),
        ("D = '2 in'; L = k*D", "k 3", "L 6 in"),
        ("dp = q*k*F/A/q", "q 9 Btu/ft3; k 1; F 3 lbf; A 1 in2", "dp 3 psi"),
        ("Q2 = k*Q1", "Q1 600 W; k 2000", "Q2 1200 kW"),
        ("Q2 = k*Q1", "Q1 3 MW; k 1e-5", "Q2 30 W"),
        ("Q = m*q", "m 100 kg/s; q 2500 kJ/kg", "Q 250 MW"),
        ("V = m/rho", "m 2 kg/s; rho 1000 kg/m3", "V 7.2 m**3/h"),
        ("p2 = 80*p1", "p1 100 kPa", "p2 8000 kPa"),
        ("Q2 = Q1 - Q1*k", "Q1 3 MW; k 1", "Q2 0 MW"),
        ("omega = c/r", "c 10 ft/s; r 1 ft", "omega 10 rad/s"),
    ],
)
def test_an_unknown_follows_the_units_of_the_givens_at_a_readable_size(text, values, shown):
    assert shown in lines_of(solved(text, values))


def test_a_declared_unit_prevails():
    assert "Q 3e-05 MW" in lines_of(solved("Q = k*P", "P 30 W; k 1", Q="MW"))
    assert "c 0.6096 m/s" in lines_of(solved("c = L/t", "L 2 ft; t 1 s", c="m/s"))


def test_programs_get_an_unknown_in_a_unit_that_does_not_depend_on_the_table(cli):
    Path("c.toml").write_text(CYCLE)
    solution = stodola.load("c.toml").solve()
    shown = next(line for line in lines_of(solution) if line.startswith("Q "))
    assert shown == "Q 7.0306 MMBtu/h"
    assert solution["Q"].m == approx(2060.47, rel=1e-5)
    values = json.loads(cli("solve", "c.toml", "--json").stdout)["points"]["design"]["values"]
    assert (values["Q"]["value"], values["Q"]["unit"]) == (approx(2060.47, rel=1e-5), "kW")


UNITS = "ft in mm lbm/h kg/s gpm psia kPa Btu/lbm kJ/kg Btu/h hp MW lbf s ft2 lbmol Btu/h-ft2-F"


@settings(max_examples=40, deadline=None)
@given(*[st.sampled_from(UNITS.split())] * 2, st.sampled_from("*/"), st.integers(-9, 9))
def test_what_is_shown_is_the_value(first, second, operator, exponent):
    solution = solved(f"y = a{operator}b", f"a 3e{exponent} {first}; b 7 {second}")
    _, number, *unit = next(line for line in lines_of(solution) if line.startswith("y ")).split()
    si = float(number) * read_unit("".join(unit)).factor
    assert si == approx(solution["y"].to_base_units().m, rel=1e-5, abs=0)


def test_a_report_gives_sensitivities_in_the_units_of_its_tables(tmp_path):
    stodola.report(solved("c = L/t", "L 6 ft; t 2 s"), tmp_path / "r.html")
    rows = html_rows((tmp_path / "r.html").read_text("utf-8"))
    assert any(row.startswith("c t -1 -1.5 ft") for row in rows)

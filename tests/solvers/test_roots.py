"""The choice among the roots of a user's own equations."""

import json
import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import CONDENSER, codes, line, model_of, refused, si, warned
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from stodola import InputError, NoSolutionError
from stodola.equations import Eq
from stodola.models import Component, Condenser

SHOCK = (
    "p1 = rho1*R*T1",
    "p2 = rho2*R*T2",
    "V1 = M1*sqrt(1.4*R*T1)",
    "V2 = M2*sqrt(1.4*R*T2)",
    "rho1*V1 = rho2*V2",
    "p1 + rho1*V1^2 = p2 + rho2*V2^2",
    "3.5*R*T1 + V1^2/2 = 3.5*R*T2 + V2^2/2",
)
UPSTREAM = {"p1": "30 kPa", "T1": "220 K", "M1": 2.5, "R": "287 J/kg/K"}
BEHIND = math.sqrt((2 + 0.4 * 2.5**2) / (2.8 * 2.5**2 - 0.4))


def shock():
    units = {"p": "kPa", "T": "K", "rho": "kg/m3", "V": "m/s", "M": ""}
    return model_of(*SHOCK, R="J/kg/K", **{n + k: u for n, u in units.items() for k in "12"})


def test_a_second_root_is_announced_with_its_values():
    solution = shock().fix(UPSTREAM).solve()
    assert si(solution["M2"]) == pytest.approx(BEHIND)
    (warning,) = solution.warnings
    assert warning.code == "another-root" and {"M2", "p2"} <= set(warning.variables)
    assert all(words in warning for words in ("M2 = 2.5", "p2 = 30 kPa", "guess", "--roots"))


@pytest.mark.parametrize(("root", "guess", "sides"), [(BEHIND, 0.7, (0, 1)), (2.5, 2, (1, 9))])
def test_a_hint_on_a_later_variable_selects_the_root(root, guess, sides):
    required = shock()
    required.require("M2 < 1" if root < 1 else "M2 > 1", "wrong side")
    for problem in (shock().guess(M2=guess), shock().bound(M2=sides), required):
        solution = problem.fix(UPSTREAM).solve()
        assert (si(solution["M2"]), solution.warnings) == (pytest.approx(root), ())


def test_a_warm_solve_stays_on_its_branch_and_does_not_warn():
    problem = shock().fix(UPSTREAM)
    solution = problem.fix(M1=2.6).solve(start=problem.roots()[1])
    assert (si(solution["M2"]), solution.warnings) == (pytest.approx(2.6), ())


def test_a_freed_variable_stays_near_its_former_value_but_the_other_root_is_named():
    problem = model_of("y = x + 4/x", x="", y="").fix(x=3).free("x").fix(y=5)
    solution = problem.solve()
    assert si(solution["x"]) == pytest.approx(4) and "x = 1." in warned(
        solution, "another-root", "x"
    )


def test_limits_reach_back_through_many_independent_choices():
    equations = [text for i in range(24) for text in (f"x{i}^2 = {i + 1}", f"y{i} = 2*x{i}")]
    model = model_of(*equations, **{f"{c}{i}": "" for c in "xy" for i in range(24)})
    for i in range(0, 24, 3):
        model.require(f"y{i} < 0", "negative")
    solution = model.guess({f"y{i}": -1 for i in range(1, 24, 3)}).solve()
    signs = [np.sign(si(solution[f"x{i}"])) for i in range(24)]
    assert signs == [-1, -1, 1] * 8


def test_a_hopeless_search_of_many_branches_ends():
    total = "y = " + " + ".join(f"x{i}" for i in range(30))
    equations = (f"x{i}^2 = {i + 1}" for i in range(30))
    model = model_of(total, *equations, y="", **{f"x{i}": "" for i in range(30)})
    with refused("out-of-bounds", "y", match="lower bound of 1000"):
        model.bound(y=(1000, None)).solve()


@pytest.mark.parametrize(
    ("text", "unit", "root"),
    [
        ("x^2 = '4 m2'", "mm", 2),
        ("x^2 + '1 m' * x = '6 m2'", "km", 2),
        ("x^3 = '-8 m3'", "m", -2),
        ("x * abs(x) = '-9 m2/s2'", "m/s", -3),
        ("0.8 = '30 kJ/kg' / (x - '400 kJ/kg')", "kJ/kg", 437500),
        ("cos(x) = -0.5", "deg", 2 * math.pi / 3),
        ("tan(x) = -1", "deg", -math.pi / 4),
        ("x * tan(x) = 1", "", 0.8603335890193798),
        ("(1 - exp(-x))/(1 - 0.5*exp(-x)) = 0.8", "", math.log(3)),
        ("x * (x - 2) = 0", "", 2),
        ("sqrt(x - 3) = 0", "", 3),
        ("x * ln(x) = 1e20", "", 2.3636887e18),
        ("1/(x - 70) + exp(-x) = 200", "", 70.005),
    ],
)
def test_a_negative_or_periodic_twin_is_passed_over_in_silence(text, unit, root):
    solution = model_of(text, x=unit).solve()
    assert (si(solution["x"]), solution.warnings) == (pytest.approx(root), ())


def test_the_second_angle_of_a_sine_is_announced():
    solution = model_of("reach = sin(2*x)", x="deg").fix(reach=0.5).solve()
    assert (solution["x"].m, codes(solution)) == (pytest.approx(15), ["another-root"])
    assert "75 deg" in solution.warnings[0]


def test_a_root_that_misses_an_expectation_is_announced_too():
    model = model_of("(x - 1)*(x - 3) = 0", x="")
    model.expect("x > 2", "x is small")
    solution = model.solve()
    assert (solution["x"].m, codes(solution)) == (pytest.approx(3), ["another-root"])


class Duct(Component):
    def __init__(self, typed):
        inlet, outlet = self.passage()
        D, A, L = self.variable("D", "m"), self.variable("A", "m2"), self.variable("L", "m")
        self.equation("size", "A = D*(L - D)" if typed else Eq(A, D * (L - D)))
        self.equation("p", Eq(outlet.p, inlet.p))
        self.equation("h", Eq(outlet.h, inlet.h))


@pytest.mark.parametrize("typed", [True, False])
def test_a_component_of_the_users_own_has_its_choice_of_roots(typed):
    stream = {"a.m": "1 kg/s", "a.p": "2 bar", "a.T": "20 degC"}
    problem = line(Duct(typed), "Water").fix(stream | {"c.A": "3 m2", "c.L": "4 m"})
    assert sorted(si(root["c.D"]) for root in problem.roots()) == pytest.approx([1, 3])
    assert codes(problem.solve()) == ["another-root"]
    chosen = problem.guess({"c.D": "2.8 m"}).solve()
    assert (si(chosen["c.D"]), codes(chosen)) == (pytest.approx(3), [])


@pytest.mark.parametrize(("guess", "root"), [(100, 150), (-300, -330), (740, 750)])
def test_a_guess_selects_the_turn(guess, root):
    solution = model_of("sin(x) = 0.5", x="deg").guess(x=f"{guess} deg").solve()
    assert solution["x"].m == pytest.approx(root)


def test_the_pole_of_an_explicit_friction_factor_raises_no_alarm():
    model = model_of(
        "f = 0.25/log10(1e-4 + 5.74/Re^0.9)^2",
        "Re = V * '0.1 m' / '1e-6 m2/s'",
        "'5 m' = f * '100 m'/'0.1 m' * V^2/'19.62 m/s2'",
        f="",
        Re="",
        V="m/s",
    )
    V = brentq(lambda V: 250 * V**2 / math.log10(1e-4 + 5.74 / (1e5 * V) ** 0.9) ** 2 - 98.1, 1, 9)
    solution = model.solve()
    assert (si(solution["V"]), solution.warnings) == (pytest.approx(V), ())


def test_zero_over_zero_is_no_root():
    law = "Q = UA*(dT1 - dT2)/ln(dT1/dT2)"
    model = model_of(law, "dT2 = dT1 - Q/C", Q="kW", UA="kW/K", C="kW/K", dT1="K", dT2="K")
    problem = model.fix(UA="2 kW/K", C="1 kW/K", dT1="50 K")
    assert [root["Q"].m for root in problem.roots()] == pytest.approx([50 * (1 - math.exp(-2))])
    with pytest.raises(NoSolutionError):
        problem.bound(Q=("-1 kW", "1 kW")).solve()


def test_both_pressures_of_a_saturated_enthalpy_are_found():
    model = model_of("h = f.h(p=p, x=1)", fluid="Water", h="kJ/kg", p="bar")
    pressures = [si(root["p"]) for root in model.fix(h="2780 kJ/kg").roots()]
    assert len(pressures) == 2 and pressures[1] > 5 * pressures[0]
    assert [PropsSI("H", "P", p, "Q", 1, "Water") for p in pressures] == pytest.approx([2780e3] * 2)


@given(st.sets(st.integers(-40, 40).filter(bool), min_size=1, max_size=4), st.integers(-4, 6))
def test_every_root_of_a_polynomial_is_listed(zeros, decade):
    zeros = sorted(z * 10.0**decade for z in zeros)
    model = model_of("*".join(f"(x - {z!r})" for z in zeros) + " = 0", x="")
    assert sorted(si(root["x"]) for root in model.fix().roots()) == pytest.approx(zeros)
    assert (si(model.solve()["x"]) > 0) == (zeros[-1] > 0)


@pytest.mark.parametrize("side", [2, 3, 4])
def test_a_looped_network_solves_cold(side):
    chance, nodes = np.random.default_rng(side), side * side
    pipes = [(n, n + 1) for n in range(nodes) if (n + 1) % side]
    pipes += [(n + side, n) for n in range(nodes - side)]
    D, demand = chance.choice([0.1, 0.15, 0.3], len(pipes)), chance.uniform(0.002, 0.02, nodes)
    equations, units = [], {f"H{n}": "m" for n in range(nodes)}
    for k, (a, b) in enumerate(pipes):
        units |= {f"Q{k}": "L/s", f"V{k}": "m/s", f"Re{k}": "", f"f{k}": ""}
        equations += [
            f"Q{k} = V{k}*pi*'{D[k]} m'^2/4",
            f"Re{k} = abs(V{k})*'{D[k]} m'/'1e-6 m2/s'",
            f"1/sqrt(f{k}) = -2*log10(3e-4 + 2.51/(Re{k}*sqrt(f{k})))",
            f"H{a} - H{b} = f{k}*500/{D[k]}*V{k}*abs(V{k})/'19.62 m/s2'",
        ]
    for n in range(1, nodes):
        flows = (f"{'+' if b == n else '-'} Q{k}" for k, (a, b) in enumerate(pipes) if n in (a, b))
        equations.append(f"'{demand[n]} m3/s' = {' '.join(flows)}")
    solution = model_of(*equations, **units).fix(H0="60 m").solve()
    inflow = np.zeros(nodes)
    for d, (a, b) in zip(D, pipes, strict=True):  # Colebrook is explicit in the flow
        fall = si(solution[f"H{a}"]) - si(solution[f"H{b}"])
        u = math.sqrt(19.62 * abs(fall) * d / 500)
        flow = -np.sign(fall) * 2 * u * math.log10(3e-4 + 2.51e-6 / (d * u)) * math.pi * d**2 / 4
        inflow[[a, b]] += -flow, flow
    assert inflow[1:] == pytest.approx(demand[1:], rel=1e-6) and not solution.warnings


def test_a_library_model_has_one_root_and_an_optimisation_none():
    (root,) = Condenser().fix(CONDENSER).roots()
    assert root["Q"].m_as("MW") == pytest.approx(60.575, rel=2e-5)
    with pytest.raises(InputError, match="optimisation"):
        model_of("y = x^2", x="", y="").free("x").minimise("y").roots()
    with refused("not-converged", "x", match="eq1"):
        model_of("x^2 = -1", x="").fix().roots()


def test_the_command_line_lists_the_roots(cli, tmp_path):
    text = 'format = 1\nequations = ["y = (x - 1)*(x - 3)*(x + 5)"]\n[variables]\nx = ""\n'
    (tmp_path / "case.toml").write_text(text + "[fix]\ny = 1\n")
    assert "another solution" in cli("solve", "case.toml").stdout
    result = cli("solve", "case.toml", "--roots", "--fix", "y=0", "--json")
    points = json.loads(result.stdout)["points"]
    assert list(points) == ["root_1", "root_2", "root_3"]
    assert [p["values"]["x"]["value"] for p in points.values()] == pytest.approx([1, 3, -5])
    assert cli("solve", "case.toml", "--roots", "--save", "design.json").exit_code == 2

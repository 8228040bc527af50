"""An optimum is an optimum: from a flat start, from no solution, and at a turning point."""

import math

import pytest
from helpers import codes, model_of, si
from pytest import approx

every_solver = pytest.mark.parametrize("solver", ["ipopt", "sqp"])


def plain(*equations):
    return model_of(*equations, x="", y="", f="")


@every_solver
@pytest.mark.parametrize("end", ["3600 s", "1e6 s", None])
def test_a_flat_start_is_no_maximum(solver, end):
    law = "y = k1 / (k2 - k1) * (exp(-k1 * t) - exp(-k2 * t))"
    model = model_of(law, y="", t="s", k1="1/s", k2="1/s")
    problem = model.fix(k1="0.1 1/s", k2="0.05 1/s", t="3000 s").free("t").bound(t=("0 s", end))
    best = problem.maximise("y", solver=solver).solve()
    assert si(best["y"]) == approx(0.5) and si(best["t"]) == approx(20 * math.log(2))
    assert not best.warnings


@every_solver
@pytest.mark.parametrize(
    ("law", "start", "least"),
    [
        ("f = 1 - exp(-(x - 7)^2 - (y + 6)^2)", (-8, 8), 0),  # a peak along neither axis
        ("f = x^3 + y^2", (0, 0), -1000),  # an inflection
        ("f = x^2 * y^3", (0, 0), -1e5),  # level along both axes
        ("f = (x - 1)^4 + (y - 2)^4", (1, 2), 0),  # flat, and truly the least
    ],
)
def test_a_point_without_slopes_is_probed(solver, law, start, least):
    problem = plain(law).fix(x=start[0], y=start[1]).free("x", "y").bound(x=(-10, 10), y=(-10, 10))
    best = problem.minimise("f", solver=solver).solve()
    assert si(best["f"]) == approx(least, abs=1e-8) and not best.warnings


@every_solver
def test_an_optimum_that_is_only_approached_says_so(solver):
    problem = plain("f = 1 + exp(-x)").fix(x=800, y=0).free("x")
    assert codes(problem.minimise("f", solver=solver).solve())[0] == "optimum-not-unique"


@every_solver
@pytest.mark.parametrize("start", [(2, 2), (30, 1), (-4, 0.1)])
def test_the_equations_need_no_solution_at_the_start(solver, start):
    """Problem 7 of Hock and Schittkowski."""
    model = plain("f = ln(1 + x^2) - y", "(1 + x^2)^2 + y^2 = 4")
    best = model.free("x").guess(x=start[0], y=start[1]).minimise("f", solver=solver).solve()
    assert si(best["f"]) == approx(-math.sqrt(3)) and list(best.decisions) == ["x"]


@every_solver
@pytest.mark.parametrize("start", ["0.2 kg/s", "1.7 kg/s", "50 kg/s"])
def test_the_greatest_flow_of_a_nozzle_is_the_choking_flow(solver, start):
    laws = "T/T0 = (p/p0)^(2/7)", "3.5*R*T0 = 3.5*R*T + V^2/2", "m = p/(R*T)*V*A"
    model = model_of(*laws, T="K", T0="K", p="bar", p0="bar", R="J/kg K", V="m/s", m="kg/s", A="m2")
    problem = model.fix(p0="10 bar", T0="500 K", R="287 J/kg K", A="10 cm2", m=start).free("m")
    best = problem.maximise("m", solver=solver).solve()
    assert si(best["m"]) == approx(1e3 * math.sqrt(1.4 / (287 * 500)) / 1.2**3)
    assert si(best["p"]) == approx(1e6 / 1.2**3.5, rel=1e-6)
    assert not best.warnings and not best.is_fixed("p") and list(best.decisions) == ["m"]


@every_solver
def test_a_turning_point_beside_a_bound_and_a_second_decision(solver):
    model = model_of("x^2 + y^2 + f^2 = 9", x="", y="", f="")
    problem = model.fix(x=1, y=1).free("x", "y").bound(y=(None, 1))
    best = problem.maximise("x + y", solver=solver).solve()
    assert si(best["x"]) == approx(math.sqrt(8)) and list(best.active) == ["y <= 1"]


@every_solver
def test_the_way_to_an_optimum_may_lead_through_a_turning_point(solver):
    problem = plain("x^2 + y^2 = 1", "f = y").fix(x=0.3).free("x").guess(y=-1)
    assert si(problem.maximise("f", solver=solver).solve()["y"]) == approx(1)


@pytest.mark.parametrize("solver", ["ipopt", "sqp"])
def test_a_peak_is_not_called_endless_for_what_lies_beyond_a_constraint(solver):
    rotor = model_of("Cp = 4*a*(1 - a)^2", Cp="", a="").fix(a=0.9).free("a")
    best = rotor.maximise("Cp", subject_to=["a <= 1"], solver=solver).solve()
    assert (best["Cp"].m, best.warnings) == (pytest.approx(16 / 27), ())

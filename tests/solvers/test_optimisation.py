import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from helpers import CONDENSER, assert_same, codes, model_of, refused, si
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize, minimize_scalar

import stodola
from stodola import IllPosedError, InputError
from stodola.models import Condenser
from stodola.solvers.internal import spec_of

every_solver = pytest.mark.parametrize("solver", ["ipopt", "sqp", "sqpmethod"])
BRAYTON = stodola.load("brayton-optimum")
T_1, T_3, CP = 288.15, 1373.15, 1005


def plane(*equations, **start):
    return model_of(*equations, x="", y="", f="").fix(start).free(*start)


@every_solver
@pytest.mark.parametrize("T_3", [900.0, 1373.15, 1700.0])
def test_the_best_brayton_pressure_ratio_is_the_closed_form(solver, T_3):
    best = BRAYTON.fix(T_3=f"{T_3} K").maximise("work", solver=solver).solve()
    assert si(best["pressure_ratio"]) == pytest.approx((T_3 / T_1) ** 1.75, rel=1e-9)
    assert si(best.objective) == pytest.approx(CP * (T_3**0.5 - T_1**0.5) ** 2, rel=1e-12)
    assert list(best.decisions) == ["pressure_ratio"]
    assert not best.active
    assert not best.is_fixed("pressure_ratio")


@every_solver
@pytest.mark.parametrize("limit", ["T_2 <= 250 degC", "'523.15 K' >= T_2", "T_2 < '482 degF'"])
def test_an_active_constraint_is_worth_the_slope_of_the_objective(solver, limit):
    best = BRAYTON.maximise("work", [limit, "eta >= 0.1"], solver=solver).solve()
    assert si(best["T_2"]) == pytest.approx(523.15, rel=1e-11)
    assert list(best.active) == [limit]
    slope = CP * (T_1 * T_3 / 523.15**2 - 1)
    assert best.active[limit].to("J/kg/K").magnitude == pytest.approx(slope, rel=1e-7)


@every_solver
def test_bounds_on_decisions_and_results_and_the_models_limits_bind(solver):
    best = BRAYTON.maximise("eta", solver=solver).solve()
    assert si(best.active["pressure_ratio <= 40"]) == pytest.approx(40 ** (-9 / 7) * 2 / 7)
    best = BRAYTON.bound(T_4=("500 degC", None)).maximise("eta", solver=solver).solve()
    assert si(best.active["T_4 >= 500 degC"]) == pytest.approx(1 / T_3)
    model = model_of("f = x + y", x="", y="", f="")
    model.require("x**2 + y**2 < 2", "outside the circle")
    best = model.fix(x=3, y=0).free("x", "y").maximise("f", solver=solver).solve()
    assert si(best.objective) == pytest.approx(2, rel=1e-7)
    assert si(best.active["outside the circle"]) == pytest.approx(0.5, rel=1e-6)


@every_solver
def test_conflicting_constraints_are_named_and_the_innocent_are_not(solver):
    limits = ["T_2 <= 250 degC", "work >= 100 kJ/kg", "eta >= 0.55"]
    with refused("constraints-conflict") as error:
        BRAYTON.maximise("work", limits, solver=solver).solve()
    assert [limit in str(error.value) for limit in limits] == [True, False, True]
    with refused("constraints-conflict", match=r"(?s)eta >= 0.7 .*pressure_ratio <= 40"):
        BRAYTON.maximise("work", ["eta >= 0.7"], solver=solver).solve()


@every_solver
def test_hock_schittkowski_71(solver):
    model = model_of("a**2 + b**2 + c**2 + d**2 = 40", **dict.fromkeys("abcd", ""))
    problem = model.fix(a=1, b=4, c=4).free("a", "b", "c").bound(dict.fromkeys("abcd", (1, 5)))
    best = problem.minimise("a*d*(a + b + c) + c", ["a*b*c*d >= 25"], solver=solver).solve()
    assert si(best.objective) == pytest.approx(17.0140173, rel=1e-8)
    assert si(best.active["a*b*c*d >= 25"]) == pytest.approx(0.55229366, rel=1e-6)


@every_solver
@pytest.mark.parametrize(
    ("equation", "x", "y"),
    [
        ("f = 100*(y - x**2)**2 + (1 - x)**2", 1, 1),
        ("f = 1 + 1e-7*((x - 2)**2 + (y - 3)**2)", 2, 3),
        ("f = 5*abs(y - x**2) + (1 - x)**2", 1, 1),
        ("f = max(x**2 + y**4, (2 - x)**2 + (2 - y)**2, 2*exp(y - x))", 1.1390377, 0.8995599),
    ],
    ids=["valley", "flat", "kinked valley", "minimax"],
)
def test_awkward_optima(solver, equation, x, y):
    best = plane(equation, x=-1.2, y=1).minimise("f", solver=solver).solve()
    assert (si(best["x"]), si(best["y"])) == pytest.approx((x, y), abs=2e-5)


@every_solver
def test_a_start_on_a_saddle_is_left(solver):
    best = plane("f = (x**2 - 1)**2 + y**2", x=0, y=0).minimise("f", solver=solver).solve()
    assert abs(si(best["x"])) == pytest.approx(1)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_random_convex_problems_agree_with_scipy(seed):
    a, b, c, d, x, y = np.random.default_rng(seed).uniform(-2, 2, 6).tolist()
    best = CONVEX.fix(a=a, b=b, c=c, d=d).guess(x=x, y=y).solve()
    other = minimize(
        lambda v: (v[0] - a) ** 2 + math.cosh(v[1] - b) + v[0] * v[1] / 2,
        [0, 0],
        constraints={"type": "ineq", "fun": lambda v: [1 - v @ v, 0.5 - c * v[0] - d * v[1]]},
        tol=1e-13,
    )
    assert si(best.objective) == pytest.approx(other.fun, abs=1e-7)


CONVEX = (
    model_of("f = (x - a)**2 + cosh(y - b) + x*y/2", **dict.fromkeys("abcdxyf", ""))
    .free("x", "y")
    .minimise("f", ["x**2 + y**2 <= 1", "c*x + d*y <= 0.5"], solver="sqp")
)


def test_several_starts_find_the_better_of_two_optima():
    problem = plane("f = (x**2 - 1)**2 + x/4", x=0.9).fix(y=0).bound(x=(-2, 2))
    assert si(problem.minimise("f", solver="sqp").solve()["x"]) > 0
    assert si(problem.minimise("f", solver="sqp", starts=5).solve()["x"]) < 0


@every_solver
def test_an_objective_without_an_optimum_is_an_error(solver):
    with refused("no-optimum", "x", match="improving"):
        plane("f = 2*x", x=1).fix(y=0).maximise("f", solver=solver).solve()
    heated = model_of("h = f.h(p=p, T=T)", fluid="Water", h="kJ/kg", p="bar", T="degC")
    with refused("no-optimum", "T", match="model ends"):
        heated.fix(p="1 bar", T="300 degC").free("T").maximise("h", solver=solver).solve()


def costed_condenser():
    model = Condenser()
    model.variable("cost", "")
    model.equation("cost", "cost = UA_nom / '10 MW/K' + p_sat / '0.03 bar'")
    return model.fix(CONDENSER)


@every_solver
def test_one_condenser_for_two_seasons_matches_a_search_over_plain_solves(solver):
    seasons = {"winter": (3, "8 degC"), "summer": (1, "28 degC")}
    problem = costed_condenser()

    def mean_cost(p_sat):
        rating = problem.fix(p_sat=f"{p_sat} bar").solve().off_design()
        return (
            sum(w * si(rating.fix(T_water_in=T).solve()["cost"]) for w, T in seasons.values()) / 4
        )

    expected = minimize_scalar(mean_cost, bounds=(0.042, 0.1), options={"xatol": 1e-10})
    points = {name: {"weight": w, "fix": {"T_water_in": T}} for name, (w, T) in seasons.items()}
    freed = problem.free("p_sat").bound(p_sat=("0.042 bar", "0.1 bar"))
    best = freed.minimise("cost", points=points, solver=solver).solve()
    assert best["p_sat"].m_as("bar") == pytest.approx(expected.x, rel=1e-6)
    assert si(best.objective) == pytest.approx(expected.fun, rel=1e-10)
    assert_same(best.points["summer"], best.off_design().fix(T_water_in="28 degC").solve())
    capped = freed.minimise("cost", ["p_sat <= 0.07 bar"], points=points, solver=solver).solve()
    assert list(capped.active) == ["p_sat <= 0.07 bar at summer"]


def test_an_optimum_is_rated_saved_and_pickled(tmp_path):
    problem = costed_condenser().free("p_sat").minimise("cost")
    best = problem.solve()
    assert_same(best, best.off_design().solve())
    assert_same(best, pickle.loads(pickle.dumps(problem)).solve())
    assert pickle.loads(pickle.dumps(best)).objective == best.objective
    stodola.save(best, tmp_path / "best.json")
    assert_same(best, stodola.load(tmp_path / "best.json", model=problem.model).solve())


def test_new_fixed_values_compile_nothing():
    BRAYTON.solve(BRAYTON.solve())
    compiled = len(spec_of(BRAYTON.fix()).graph.memo)
    BRAYTON.fix(T_3="1000 degC").solve(BRAYTON.solve())
    assert len(spec_of(BRAYTON.fix()).graph.memo) == compiled


def test_a_limit_on_a_difference_in_celsius_is_a_difference():
    best = costed_condenser().free("dT_water").maximise("dT_water", ["dT_water <= 9 degC"]).solve()
    assert si(best["dT_water"]) == pytest.approx(9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"objective": "wrok"}, "Did you mean 'work'"),
        ({"objective": "work + eta"}, "cannot be added"),
        ({"objective": "work", "subject_to": ["T_2 <= 400"]}, "Give the number its unit"),
        ({"objective": "work", "subject_to": ["T_2 <= 4 bar"]}, "does not fit"),
        ({"objective": "work", "subject_to": ["T_2 = T_4"]}, "not an inequality"),
        ({"objective": "work", "solver": "ipop"}, "Did you mean 'ipopt'"),
        ({"objective": "work", "starts": 0}, "whole number"),
        ({"objective": "work", "points": {"a": {"weight": -1}}}, "weight"),
        ({"objective": "work", "points": {"a": {"T_1": "5 degC"}}}, "not a key of the point a"),
    ],
)
def test_bad_goals_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        BRAYTON.maximise(**arguments)


def test_a_value_that_was_forgotten_is_not_optimised():
    with refused("nothing-freed", kind=IllPosedError):
        costed_condenser().minimise("cost").solve()
    with refused("too-few-fixed", kind=IllPosedError):
        model_of("f = x**2 + y**2", x="", y="", f="").free("x").minimise("f").solve()


def test_the_command_line_optimises_until_the_decision_is_fixed(cli):
    def design(*flags):
        return json.loads(cli("solve", "brayton-optimum", "--json", *flags).stdout)["points"][
            "design"
        ]

    assert design()["values"]["pressure_ratio"]["value"] == pytest.approx((T_3 / T_1) ** 1.75)
    hot = design("--fix", "T_3=1700 degC")["optimum"]
    assert hot["active"]["T_2 <= 450 degC"]["unit"] == "kJ/(kg*K)"
    fixed = design("--fix", "pressure_ratio=30")
    assert fixed["values"]["pressure_ratio"] == {"value": 30, "unit": "", "fixed": True}
    (broken,) = fixed["warning_details"]
    assert (broken["code"], broken["variables"]) == ("constraint-broken", ["T_2"])
    assert fixed["warnings"] == [broken["message"]] and "450 degC" in broken["message"]
    assert "Maximum of work over pressure_ratio" in cli("solve", "brayton-optimum").stdout
    assert "Optimised" in cli("check", "brayton-optimum").stdout


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory map")
def test_root_finding_and_sqp_never_load_ipopt():
    script = """
import stodola
problem = stodola.load("brayton-optimum")
loaded = lambda: "libipopt" in open("/proc/self/maps").read()
problem.fix(pressure_ratio=9).solve()
problem.maximise("work", solver="sqp").solve()
problem.maximise("work", solver="sqpmethod").solve()
before = loaded()
problem.solve()
print(before, loaded())
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "False True\n", result.stderr


def test_a_bound_chooses_among_the_roots_of_an_optimisation():
    model = model_of("y**2 = 4 + x**2", "f = (x - 1)**2", x="", y="", f="")
    best = model.fix(x=0).free("x").bound(y=(None, 0)).minimise("f", solver="sqp").solve()
    assert si(best["y"]) == pytest.approx(-(5**0.5))


def test_an_operating_point_can_have_a_decision_of_its_own():
    model = model_of(
        "f = (size - load)**2 + (trim - load)**2 + trim**2",
        size={"role": "hardware"},
        load={"role": "input"},
        trim={"role": "input"},
        f="",
    )
    points = {f"at_{k}": {"weight": k, "fix": {"load": k}, "free": ["trim"]} for k in (1, 3)}
    best = model.fix(size=1, load=1, trim=0).free("size").minimise("f", points=points).solve()
    assert si(best["size"]) == pytest.approx(2.5)
    assert [si(point["trim"]) for point in best.points.values()] == pytest.approx([0.5, 1.5])


def test_an_optimum_at_a_jump_says_so():
    best = plane("f = x if x > 1 else 5", x=3).fix(y=0).minimise("f", solver="sqp").solve()
    assert si(best["x"]) == pytest.approx(1)
    assert codes(best)[0] == "optimum-at-jump"

"""Small optimisations of every shape agree with SciPy."""

import io
import sys

import numpy as np
import pytest
from helpers import model_of, refused, si
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize

from stodola.solvers.optimising.monitor import Monitor

SOLVERS = ["ipopt", "sqp", "sqpmethod"]


@st.composite
def convex_problems(draw):
    """The decisions, the equations, the objective and the constraints, all as Python reads them.

    Any decision or unknown may be missing from any of these. The origin is feasible.
    """
    decisions = [f"x{k}" for k in range(draw(st.integers(1, 4)))]
    names, equations = list(decisions), {}
    factors = st.sampled_from([-2, -1, 1, 3])

    def some():
        return draw(st.lists(st.sampled_from(names), min_size=1, max_size=3, unique=True))

    def linear():
        return " + ".join(f"({draw(factors)})*{name}" for name in some())

    def convex():
        forms = st.sampled_from(["({1})*{0}", "({0} - ({1}))**2"])
        return " + ".join(draw(forms).format(name, draw(factors)) for name in some())

    for k in range(draw(st.integers(0, 2))):
        equations[f"u{k}"] = linear()
        names.append(f"u{k}")
    objective = convex()
    if not equations or draw(st.booleans()):
        equations["f"], objective = objective, "f"
    constraints = []
    for _ in range(draw(st.integers(0, 2))):
        side = convex()
        constraints.append((side, eval(side, dict.fromkeys(names, 0)) + draw(st.integers(1, 3))))
    return decisions, equations, objective, constraints


@settings(max_examples=40, derandomize=True, deadline=None)
@given(convex_problems(), st.sampled_from([0.0, 1.5]))
def test_small_problems_of_every_shape(problem, start):
    decisions, equations, objective, constraints = problem

    def value(text, x):
        known = dict(zip(decisions, x, strict=True))
        for name, formula in equations.items():
            known[name] = eval(formula, dict(known))
        return eval(text, known)

    limits = [
        {"type": "ineq", "fun": lambda x, side=side, most=most: most - value(side, x)}
        for side, most in constraints
    ]
    right = minimize(
        lambda x: value(objective, x),
        np.zeros(len(decisions)),
        bounds=[(-2, 2)] * len(decisions),
        constraints=limits,
        method="SLSQP",
        tol=1e-10,
    )
    texts = [f"{name} = {formula}" for name, formula in equations.items()]
    model = model_of(*texts, **dict.fromkeys([*decisions, *equations], ""))
    free = model.fix(dict.fromkeys(decisions, start)).free(*decisions)
    free = free.bound(dict.fromkeys(decisions, (-2, 2)))
    for solver in SOLVERS:
        best = free.minimise(objective, [f"{a} <= {b}" for a, b in constraints], solver=solver)
        assert si(best.solve().objective) == approx(right.fun, abs=1e-5)


def product_of_two():
    model = model_of("f = x + 2*z", x="", y="", z="", f="")
    return model.fix(x=1, y=1, z=3).free("x", "y", "z").bound(x=(0, 5), y=(0, 2), z=(0, 5))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_decision_that_only_a_constraint_uses(solver):
    best = product_of_two().minimise("f", ["x*y + z >= 4"], solver=solver).solve()
    assert (si(best.objective), si(best["y"])) == (approx(2), approx(2))


def test_ipopt_runs_once_and_briefly_on_constraints_in_conflict(monkeypatch):
    iterations, original = [], Monitor.eval
    monkeypatch.setattr(Monitor, "eval", lambda *a: iterations.append(1) or original(*a))
    with refused("constraints-conflict"):
        product_of_two().minimise("f", ["x*y + z >= 40"]).solve()
    assert 0 < len(iterations) < 25


def test_ipopt_shows_progress_in_a_terminal_only(monkeypatch):
    for is_terminal in (True, False):
        screen = io.StringIO()
        screen.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", screen)
        monkeypatch.setenv("TERM", "xterm")
        product_of_two().minimise("f", ["x*y + z >= 4"]).solve()
        assert ("Optimising" in screen.getvalue()) == is_terminal

"""Neither the scale of a problem nor its rounding decides whether it has a solution."""

import pytest
from helpers import codes, model_of, refused
from pytest import approx

import stodola

SCALES = [1e-12, 1, 1e9, 1e12]


@pytest.mark.parametrize("scale", SCALES)
def test_an_unknown_that_is_zero_among_terms_of_any_size(scale):
    found = model_of("x + y = a", "x - y + b = 0").fix(a=scale, b=scale).solve()
    assert [found["x"].m / scale, found["y"].m / scale] == approx([0, 1])


@pytest.mark.parametrize("scale", SCALES)
def test_equations_that_differ_only_by_rounding_are_singular_at_any_scale(scale):
    with refused("singular", "x", "y"):
        model_of("x + y = a", "0.3*x + b*y = b*a").fix(a=scale, b=0.1 + 0.2).solve()


def test_a_slope_that_has_died_away_is_singular():
    with refused("singular", "x"):
        model_of("1 + exp(-x) = a").fix(a=1).solve()


@pytest.mark.parametrize("a", [1e3, 1e15])
def test_an_argument_that_min_passes_over_does_not_count(a):
    found = model_of("x + y = 3", "x * min(1, a)^2 = 2*y").fix(a=a).solve()
    assert found["x"].m == approx(2)


@pytest.mark.parametrize("scale", SCALES[1:])
def test_a_difference_that_is_zero_but_for_rounding_meets_bounds_limits_and_tables(scale):
    model = model_of("rest = a - b - c", "2*z = 3*rest", z={"min": 0})
    model.table("t", {"u": [0, 1], "v": [5, 6]})
    model.equation("lookup", "w = t.v(rest)")
    model.require("rest >= 0", "nothing is left")
    problem = model.fix(a=0.3 * scale, b=0.1 * scale, c=0.2 * scale * (1 + 4e-16))
    found = problem.solve()
    assert found["rest"].m < 0 and found["z"].m / scale == approx(0) and not codes(found)
    with refused("requirement", "rest"):
        problem.fix(c=0.2 * scale * (1 + 1e-8)).solve()


def test_a_strict_limit_is_not_met_by_rounding():
    model = model_of("rest = a - b - c")
    model.require("rest > 0", "nothing is left")
    with refused("requirement", "rest"):
        model.fix(a=0.3, b=0.1, c=0.2).solve()


def test_a_machine_with_no_mechanical_loss_in_design_and_off_it():
    for flow in (3.6, 4.2):
        design = stodola.load("centrifugal-compressor").fix(eta_m=1, m=f"{flow} kg/s").solve()
        point = design.off_design().fix(p_out=0.98 * design["p_out"]).solve()
        assert point["P_loss"].m_as("W") == approx(0, abs=1e-6)

"""The properties of humid air, against CoolProp's HAPropsSI."""

import pickle
from functools import cache

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from stodola import InputError, NoSolutionError
from stodola.fluids import HumidAir, RealFluid

AIR = HumidAir()
KEYS = {"T": "T", "W": "W", "RH": "R", "T_wb": "B", "T_dew": "D"}
KEYS |= {"h": "H", "s": "S", "v": "V", "u": "U", "cp": "C"}
FLOORS = {"h": 5, "s": 0.05, "u": 5}
"""Absolute tolerances in SI, for the properties that pass through zero."""
STATES = [
    (first, second)
    for first, seconds in {
        "T": "W RH T_dew T_wb h s v",
        "W": "RH T_wb h s v",
        "T_dew": "RH T_wb h s v",
        "RH": "T_wb h s v",
    }.items()
    for second in seconds.split()
]
function = cache(AIR.function)

pressures, dry_bulbs = st.floats(50e3, 110e3), st.floats(233.15, 333.15)
humidities = st.floats(0.05, 1)


def agrees(name, expected):
    if name.startswith("T"):
        return approx(expected, abs=0.03)
    return approx(expected, rel=2e-3, abs=FLOORS.get(name, 0))


def coolprop_state(p, T, RH):
    others = {n: HAPropsSI(KEYS[n], "P", p, "T", T, "R", RH) for n in KEYS.keys() - {"T", "RH"}}
    return {"T": T, "RH": RH, **others}


@pytest.mark.parametrize("measure", ["W", "RH", "T_wb", "T_dew"])
@given(pressures, dry_bulbs, st.floats(0.05, 0.999))
def test_ordinary_states_agree_with_coolprop(measure, p, T, RH):
    state = coolprop_state(p, T, RH)
    # Just above freezing there may be a wet bulb over ice as well, and CoolProp returns either.
    two_wet_bulbs = 273.16 < state["T_wb"] < 274.5
    for name in state.keys() - ({"T_wb"} if two_wet_bulbs else set()):
        found = float(function(name, "p", "T", measure)(p, T, state[measure]))
        assert found == agrees(name, state[name]), name


@pytest.mark.parametrize(
    ("p", "T", "RH"),
    [(1e5, 180, 0.9), (1e5, 363, 0.9), (1e5, 600, 0.001), (2e3, 285, 0.6), (8e5, 320, 0.99)],
)
def test_the_ends_of_the_range_agree_with_coolprop(p, T, RH):
    state = coolprop_state(p, T, RH)
    for name in ("W", "T_wb", "T_dew", "h", "v"):
        assert float(function(name, "p", "T", "RH")(p, T, RH)) == agrees(name, state[name]), name


@pytest.mark.parametrize("names", STATES, ids="-".join)
@given(pressures, dry_bulbs, humidities)
def test_any_two_properties_lead_back_to_their_state(names, p, T, RH):
    assume(abs(T - 273.16) > 0.01)  # saturation steps by 0.007 % from ice to water
    values = [function(name, "p", "T", "RH")(p, T, RH) for name in names]
    assume("T_dew" not in names or abs(float(values[names.index("T_dew")]) - 273.16) > 0.01)
    assert float(function("T", "p", *names)(p, *values)) == approx(T, abs=1e-6)
    assert float(function("RH", "p", *names)(p, *values)) == approx(RH, rel=1e-6)


@pytest.mark.parametrize(
    ("output", "names", "point"),
    [
        ("T_wb", ("T", "RH"), [9e4, 300, 0.4]),
        ("T_dew", ("T", "T_wb"), [9e4, 268, 266]),
        ("s", ("RH", "h"), [1e5, 0.7, 6e4]),
    ],
)
def test_first_and_second_derivatives_are_exact(output, names, point):
    shares = ca.SX.sym("shares", 3)
    value = function(output, "p", *names)(*ca.vertsplit(shares * ca.DM(point)))
    curvature, slope = ca.hessian(value, shares)
    evaluate = ca.Function("f", [shares], [value, slope, curvature])
    _, slopes, curvatures = (part.full() for part in evaluate(np.ones(3)))
    for k, step in enumerate(1e-5 * np.eye(3)):
        above, below = evaluate(1 + step), evaluate(1 - step)
        assert slopes[k, 0] == approx(float(above[0] - below[0]) / 2e-5, rel=1e-5)
        assert curvatures[k] == approx((above[1] - below[1]).full().ravel() / 2e-5, rel=1e-5)


def test_dry_air_at_the_datum():
    state = {"p": "1 atm", "T": "0 degC", "RH": 0}
    assert [AIR.value(name, **state).m for name in ("W", "h", "s")] == approx([0, 0, 0], abs=1e-9)
    assert AIR.value("T_wb", **state).m_as("K") == approx(266.872, abs=0.005)


@pytest.mark.parametrize(
    ("output", "state", "code"),
    [
        ("W", {"T": "20 degC", "RH": 1.01}, "humid-air-impossible"),
        ("W", {"T": "20 degC", "RH": -0.1}, "humid-air-impossible"),
        ("h", {"T": "20 degC", "W": -0.001}, "humid-air-impossible"),
        ("RH", {"T": "20 degC", "W": 0.016}, "humid-air-impossible"),
        ("W", {"T": "20 degC", "T_wb": "21 degC"}, "humid-air-impossible"),
        ("W", {"T": "40 degC", "T_wb": "5 degC"}, "humid-air-impossible"),
        ("W", {"T": "20 degC", "T_dew": "21 degC"}, "humid-air-impossible"),
        ("T", {"T_wb": "20 degC", "T_dew": "21 degC"}, "humid-air-impossible"),
        ("T", {"h": "20 kJ/kg", "W": 0.02}, "humid-air-impossible"),
        ("W", {"T": "120 degC", "RH": 0.9}, "fluid-state"),
        ("W", {"T": "150 degC", "T_wb": "105 degC"}, "fluid-state"),
        ("W", {"T": "400 degC", "RH": 0}, "fluid-state"),
        ("T", {"h": "900 kJ/kg", "W": 0.01}, "fluid-state"),
        ("T", {"RH": 0, "W": 0.01}, "fluid-state"),
        ("W", {"T": "20 degC", "RH": 0.5, "p": "30 bar"}, "fluid-state"),
        ("T_dew", {"T": "20 degC", "W": 0}, "fluid-state"),
    ],
)
def test_a_state_that_does_not_exist_is_an_error(output, state, code):
    with pytest.raises(NoSolutionError) as raised:
        AIR.value(output, **{"p": "1 atm", **state})
    assert raised.value.code == code


@pytest.mark.parametrize(
    ("fluid", "output", "state", "code"),
    [
        (AIR, "h", {"T": "300 K"}, "fluid-arguments"),
        (AIR, "h", {"p": "1 bar", "T": "300 K"}, "fluid-arguments"),
        (AIR, "h", {"T": "300 K", "RH": 0.5}, "fluid-arguments"),
        (AIR, "T", {"p": "1 bar", "W": 0.01, "T_dew": "280 K"}, "fluid-arguments"),
        (AIR, "rho", {"p": "1 bar", "T": "300 K", "RH": 0.5}, "fluid-property"),
        (AIR, "M", {}, "fluid-property"),
        ("Water", "h", {"p": "1 bar", "T": "300 K", "RH": 0.5}, "fluid-arguments"),
        ("Water", "RH", {"p": "1 bar", "T": "300 K"}, "fluid-property"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(fluid, output, state, code):
    with pytest.raises(InputError) as raised:
        (RealFluid(fluid) if isinstance(fluid, str) else fluid).value(output, **state)
    assert raised.value.code == code


def test_it_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(AIR)) == AIR

"""CoolProp's incompressible liquids and solutions."""

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import refused, si
from pytest import approx

from stodola import InputError
from stodola.fluids import RealFluid

KEYS = {"T": "T", "h": "H", "s": "S", "u": "U", "rho": "D", "cp": "C", "mu": "V", "k": "L"}
RANGES = {
    "INCOMP::TVP1": (285.15, 670.15),
    "INCOMP::MEG-30%": (258.6, 373.15),
    "INCOMP::APG[0.45]": (250, 373.15),  # by volume
    "INCOMP::MITSW[0.035]": (273.15, 393.15),
    "INCOMP::NaK": (573.15, 873.15),
}


@pytest.mark.parametrize("name", RANGES)
def test_liquids_agree_with_coolprop_from_every_pair(name):
    chance, fluid = np.random.default_rng(3), RealFluid(name)
    T = np.append(RANGES[name], chance.uniform(*RANGES[name], 30))
    known = {"p": chance.uniform(12e5, 100e5, len(T))}
    known |= {n: PropsSI(key, "T", T, "P", known["p"], name) for n, key in KEYS.items()}
    cases = [(output, ("p", "T")) for output in KEYS]
    cases += [("T", pair) for pair in (("p", "h"), ("p", "s"), ("p", "u"), ("h", "s"))]
    for output, pair in cases:
        found = fluid.function(output, *pair).map(len(T))(*(known[n][None] for n in pair))
        assert found.full().ravel() == approx(known[output], rel=1e-7), (output, pair)
    assert float(fluid.function("mu", "T")(T[5])) == approx(known["mu"][5])


def test_a_liquids_derivatives_follow_from_gibbs_equation():
    oil, point = RealFluid("INCOMP::T66"), ca.SX.sym("point", 2)
    s, T, v = (oil.function(name, "p", "h")(point[0], point[1]) for name in "sTv")
    slopes = ca.vertcat(-v / T, 1 / T)
    sides = [ca.gradient(s, point), slopes, ca.hessian(s, point)[0], ca.jacobian(slopes, point)]
    first, expected, second, more = ca.Function("f", [point], sides)([8e5, 4e5])
    assert first.full() == approx(expected.full(), rel=1e-7, abs=0)
    assert second.full() == approx(more.full(), rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("name", "state", "cause"),
    [
        ("INCOMP::MEG-30%", {"p": "2 bar", "T": "-15 degC"}, "frozen: it melts at -14.57"),
        ("INCOMP::MEG-30%", {"p": "2 bar", "h": "-200 kJ/kg"}, "frozen"),
        ("INCOMP::MEG-30%", {"p": "2 bar", "T": "101 degC"}, "ends at 100"),
        ("INCOMP::MEG-30%", {"p": "0.3 bar", "T": "90 degC"}, "boils: it needs about 0.6"),
        ("INCOMP::TVP1", {"p": "5 bar", "T": "390 degC"}, "boils: it needs 9."),
        ("INCOMP::TVP1", {"p": "5 bar", "T": "5 degC"}, "starts at 12"),
        ("INCOMP::NaK", {"p": "-1 bar", "h": "700 kJ/kg"}, "does not exist"),
        ("INCOMP::Air", {"p": "100 bar", "T": "440 K"}, "not incompressible"),
    ],
)
def test_a_state_that_is_not_liquid_is_an_error(name, state, cause):
    with refused("fluid-state", match=cause):
        RealFluid(name).value("rho", **state)


@pytest.mark.parametrize(
    ("output", "state", "cause"),
    [
        ("h", {"p": "1 bar", "x": 0}, "always liquid"),
        ("a", {"p": "1 bar", "T": "300 K"}, "has no a"),
        ("mu", {"p": "1 bar", "T": "300 K"}, "no viscosity"),
        ("p", {"T": "300 K", "rho": "780 kg/m3"}, "does not fix a state"),
        ("h", {"T": "300 K"}, "T alone does not fix h"),
    ],
)
def test_what_a_liquid_lacks_is_named(output, state, cause):
    with pytest.raises(InputError, match=cause):
        RealFluid("INCOMP::Acetone").value(output, **state)


def test_a_temperature_from_a_density():
    rho = PropsSI("D", "T", 500, "P", 5e5, "INCOMP::T66")
    assert si(RealFluid("INCOMP::T66").value("T", p="5 bar", rho=f"{rho} kg/m3")) == approx(500)

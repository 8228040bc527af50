"""Real mixtures of fixed composition, against CoolProp's own flashes."""

import contextlib
from functools import cache
from pathlib import Path

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import refused, si
from pytest import approx

import stodola
from stodola import InputError
from stodola.fluids import RealFluid

GAS = "HEOS::Methane[0.9]&Ethane[0.1]"
CRITICAL = {"R454B.mix": (53.04e5, 351.4), GAS: (58.13e5, 209.8)}
KEYS = {"p": "P", "T": "T", "h": "H", "s": "S", "u": "U", "rho": "D"}
BLEND = RealFluid("R454B")


@cache
def states(name):
    """Wet states up to 90 % of the critical pressure, and others all around the dome."""
    (pc, Tc), keys = CRITICAL[name], list(KEYS.values())
    places = [
        ("P", p * pc, "Q", Q) for p in (0.01, 0.13, 0.5, 0.9) for Q in (0, 0.02, 0.6, 0.97, 1)
    ]
    places += [("P", p * pc, "T", T * Tc) for p in (0.002, 0.8, 1.1, 3) for T in (0.75, 1.04, 1.2)]
    rows = []
    for place in places:
        with contextlib.suppress(ValueError):  # its flash fails at some high pressures
            rows.append(PropsSI(keys, *place, name))
    assert len(rows) >= len(places) - 5
    return dict(zip(KEYS, np.array(rows).T, strict=True))


@pytest.mark.parametrize("name", CRITICAL)
@pytest.mark.parametrize("pair", ["p T", "p h", "p s", "p rho", "p u", "h s", "T rho", "u rho"])
def test_blends_agree_with_coolprop(name, pair):
    known, pair = states(name), pair.split()
    within = {"T": {"abs": 5e-3}, "h": {"abs": 20}, "rho": {"rel": 2e-4}}
    if pair == ["h", "s"]:  # near a bubble point, CoolProp's 6e-5 R of entropy moves the density
        del within["rho"]
    for output in within.keys() - set(pair):
        function = RealFluid(name).function(output, *pair).map(len(known["p"]))
        found = function(*(known[key][None] for key in pair)).full().ravel()
        assert found == approx(known[output], **within[output]), output


@pytest.mark.parametrize("name", CRITICAL)
def test_bubble_and_dew_points(name):
    fluid, p = RealFluid(name), 0.3 * CRITICAL[name][0]
    ends = [PropsSI(["T", "H"], "P", p, "Q", x, name) for x in (0, 1)]
    for x, (T, _) in enumerate(ends):
        assert si(fluid.value("T", p=f"{p} Pa", x=x)) == approx(T, abs=1e-4)
        assert si(fluid.value("p", T=f"{T} K", x=x)) == approx(p, rel=1e-5)
    middle = (ends[0][1] + ends[1][1]) / 2
    assert si(fluid.value("x", p=f"{p} Pa", h=f"{middle} J/kg")) == approx(0.5)


@pytest.mark.parametrize("x", [0, 1])
def test_temperature_does_not_jump_at_the_edges_of_the_dome(x):
    h_of, T_of = BLEND.function("h", "p", "x"), BLEND.function("T", "p", "h")
    for p in np.geomspace(1e4, 51e5, 30):
        h = float(h_of(p, x))
        assert float(T_of(p, h + 1e-6)) == approx(float(T_of(p, h - 1e-6)), rel=2e-10)


@pytest.mark.parametrize("pair", [("p", "h"), ("p", "T"), ("p", "s"), ("h", "s")])
def test_first_and_second_derivatives_match_differences(pair):
    point = ca.SX.sym("point", 2)
    value = BLEND.function("rho", *pair)(point[0], point[1])
    exact = ca.Function("exact", [point], [value, *ca.hessian(value, point)[::-1]])
    for p, h in ((7e5, 3.5e5), (48e5, 4e5), (20e5, 2e5), (20e5, 5.3e5), (60e5, 4.2e5)):
        centre = np.array([float(BLEND.function(key, "p", "h")(p, h)) for key in pair])
        _, slope, curvature = (part.full() for part in exact(centre))
        for i, step in enumerate(np.diag(1e-6 * centre)):
            sides = zip(exact(centre + step), exact(centre - step), strict=True)
            change = [(a - b).full().ravel() / (2 * step[i]) for a, b in sides]
            assert slope[i, 0] == approx(change[0][0], rel=2e-5)
            assert curvature[:, i] == approx(change[1], rel=2e-4, abs=0)


def test_heat_capacities_and_transport():
    keys = {"cp": ("C", 1e-5), "cv": ("O", 1e-5), "a": ("A", 1e-5), "mu": ("V", 5e-3)}
    for output, (key, within) in keys.items():
        found = RealFluid(GAS).value(output, p="70 bar", T="290 K")
        assert si(found) == approx(PropsSI(key, "P", 70e5, "T", 290, GAS), rel=within)
    for x in (0, 1):
        expected = PropsSI("C", "P", 1e6, "Q", x, "R454B.mix")
        assert si(BLEND.value("cp", p="10 bar", x=x)) == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("output", "state", "cause"),
    [
        ("h", {"p": "58 bar", "T": "212 K"}, "may have two phases, covered only up to 56.7"),
        ("T", {"p": "57.5 bar", "x": 1}, "has no quality"),
        ("x", {"p": "80 bar", "T": "300 K"}, "has no quality"),
        ("h", {"p": "0.05 bar", "T": "100 K"}, "only as a gas"),
        ("h", {"p": "5 bar", "T": "80 K"}, "starts at"),
        ("h", {"p": "5 bar", "T": "900 K"}, "ends at"),
        ("h", {"p": "2000 bar", "T": "300 K"}, "ends at"),
        ("cp", {"p": "5 bar", "x": 0.5}, "wet state"),
    ],
)
def test_a_state_that_is_not_covered_is_an_error(output, state, cause):
    with refused("fluid-state", match=cause):
        RealFluid(GAS).value(output, **state)


def test_a_gas_with_no_bubble_line_is_covered_above_its_dew_line():
    name = "HEOS::Methane[0.8]&Hydrogen[0.2]"
    gas, dew = RealFluid(name), PropsSI("T", "P", 20e5, "Q", 1, name)
    for p, T in ((20e5, dew + 0.5), (300e5, 290)):
        h = PropsSI("H", "P", p, "T", T, name)
        assert si(gas.value("T", p=f"{p} Pa", h=f"{h} J/kg")) == approx(T, abs=1e-4)
    with refused("fluid-state", match="only as a gas"):
        gas.value("h", p="20 bar", T=f"{dew - 0.01} K")
    with pytest.raises(InputError, match="only as a gas"):
        gas.value("T", p="20 bar", x=1)


def test_a_heat_pump_on_a_blend_with_a_glycol_source():
    design = stodola.load(Path(__file__).with_name("heat-pump.toml")).solve()
    winter = design.off_design().fix({"brine.T": "-5 degC"}).solve()
    for point in (design, winter):
        names = "compressor.inlet.p compressor.outlet.p brine.T ground.T brine.m evaporator.Q"
        low, high, T_in, T_out, m, Q = (si(point[name]) for name in names.split())
        T = PropsSI("T", "P", low, "Q", 1, "R454B.mix") + 4
        h1, s1 = PropsSI(["H", "S"], "P", low, "T", T, "R454B.mix")
        h2 = h1 + (PropsSI("H", "P", high, "S", s1, "R454B.mix") - h1) / 0.7
        h3 = PropsSI("H", "P", high, "Q", 0, "R454B.mix")
        assert si(point["COP"]) == approx((h2 - h3) / (h2 - h1), rel=1e-4)
        T4 = PropsSI("T", "P", low, "H", h3, "R454B.mix")
        assert si(point["valve.outlet.T"]) == approx(T4, abs=1e-3)
        warm, cold = PropsSI("H", "P", 2e5, "T", [T_in, T_out], "INCOMP::MPG-30%")
        assert m * (warm - cold) == approx(Q)
    assert si(winter["COP"]) < si(design["COP"])
    with refused("fluid-state", match="frozen"):
        design.off_design().fix({"brine.T": "-12 degC"}).solve()

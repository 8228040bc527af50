"""u, v and cv, states that one value fixes, and the properties of saturated phases."""

import math

import casadi as ca
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import model_of, refused, si
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import InputError
from stodola.fluids import IdealMixture, Liquid, PerfectGas, RealFluid
from stodola.models import Model

WATER = RealFluid("Water")
PAIRS = [("u", "v"), ("p", "u"), ("s", "u"), ("p", "v"), ("T", "v"), ("h", "v"), ("s", "v")]
GASES = [
    PerfectGas(cp="1005 J/kgK", R="287 J/kgK"),
    PerfectGas(cp="1000 J/kgK", R="287 J/kgK", cp_slope="0.3 J/kg/K2"),
    IdealMixture({"N2": 0.7, "CO2": 0.3}),
]


def reference(name, *state):
    values = {k: PropsSI(key, *state, name) for k, key in zip("pThsuv", "PTHSUD", strict=True)}
    return values | {"v": 1 / values["v"]}


@pytest.mark.parametrize("name", ["Water", "CO2"])
@pytest.mark.parametrize("pair", PAIRS)
def test_real_fluids_from_energy_and_volume(name, pair):
    pc, Tc = (PropsSI(key, name) for key in ("pcrit", "Tcrit"))
    states = [("P", p * pc, "Q", x) for p in (0.1, 0.95) for x in (0, 0.003, 0.5, 1)]
    states += [("P", p * pc, "T", T * Tc) for p in (0.01, 0.7, 1.1, 3) for T in (0.8, 1.01, 1.2)]
    rows = [reference(name, *state) for state in states]
    for output in {"T", "u", "v"} - set(pair):
        function = RealFluid(name).function(output, *pair)
        found = [float(function(*(row[key] for key in pair))) for row in rows]
        assert found == approx([row[output] for row in rows], rel=2e-6)


@given(st.floats(274, 1200), st.floats(-2.9, 2))
def test_any_rigid_tank_of_water_has_the_temperature_of_its_energy(T, log_v):
    u = PropsSI("U", "T", T, "D", 10**-log_v, "Water")
    assert float(T_OF_U_V(u, 10**log_v)) == approx(T, rel=1e-8)


T_OF_U_V = WATER.function("T", "u", "v")


@pytest.mark.parametrize(
    "state", [("P", 1e6, "Q", 0.4), ("P", 1e6, "T", 600), ("P", 9e6, "T", 400)]
)
def test_the_slopes_and_curvatures_of_entropy_follow_from_gibbs_equation(state):
    known, point = reference("Water", *state), ca.SX.sym("point", 2)
    s, T, p = (WATER.function(name, "u", "v")(point[0], point[1]) for name in "sTp")
    slopes = ca.vertcat(1 / T, p / T)
    sides = [ca.gradient(s, point), slopes, ca.hessian(s, point)[0], ca.jacobian(slopes, point)]
    first, expected, second, more = ca.Function("f", [point], sides)([known["u"], known["v"]])
    assert first.full() == approx(expected.full(), rel=1e-6)
    assert second.full() == approx(more.full(), rel=1e-6, abs=0)


def test_a_rigid_tank_is_heated_from_wet_to_dry():
    texts = ["v = f.v(p=p1, x=x1)", "q = f.u(v=v, T=T2) - f.u(p=p1, x=x1)"]
    units = {"v": "m3/kg", "p1": "bar", "x1": "", "q": "kJ/kg", "T2": "K"}
    start = reference("Water", "P", 1e5, "Q", 0.3)
    solution = (
        model_of(*texts, fluid="Water", **units).fix(p1="1 bar", x1=0.3, q="1.7 MJ/kg").solve()
    )
    T = PropsSI("T", "U", start["u"] + 1.7e6, "D", 1 / start["v"], "Water")
    assert si(solution["T2"]) == approx(T)


@pytest.mark.parametrize(("u", "cause"), [("9 MJ/kg", "ends at"), ("-50 kJ/kg", "starts at")])
def test_an_energy_beyond_the_range_is_an_error(u, cause):
    with refused("fluid-state", match=cause):
        WATER.value("T", u=u, v="0.1 m3/kg")


@pytest.mark.parametrize("name", ["Water", "R245fa"])
@pytest.mark.parametrize("x", [0, 1])
def test_saturated_liquid_and_vapour_have_heat_capacities_and_transport(name, x):
    keys = {"cp": ("C", 1e-7), "cv": ("O", 1e-7), "mu": ("V", 3e-3), "k": ("L", 3e-3)}
    texts = ["h = f.h(T=T, x=x)", "p = f.p(T=T, x=x)", *(f"{n} = f.{n}(p=p, h=h)" for n in keys)]
    units = {"h": "J/kg", "p": "Pa", "cp": "J/kg/K", "cv": "J/kg/K", "mu": "Pa s", "k": "W/m/K"}
    solution = model_of(*texts, fluid=name, T="K", x="", **units).fix(T="290 K", x=x).solve()
    for output, (key, within) in keys.items():
        expected = approx(PropsSI(key, "T", 290, "Q", x, name), rel=within)
        assert si(solution[output]) == expected
        assert si(RealFluid(name).value(output, T="290 K", x=x)) == expected


@pytest.mark.parametrize("gas", GASES)
def test_one_value_fixes_the_energy_of_an_ideal_gas(gas):
    known = {n: float(gas.function(n, "p", "T")(7e5, 900)) for n in ("h", "s", "cp", "rho")}
    R = 7e5 / (900 * known["rho"])
    known |= {"p": 7e5, "T": 900, "u": known["h"] - R * 900, "cv": known["cp"] - R}
    known["v"] = 1 / known["rho"]
    for name in "Thu":
        for output in ("T", "h", "u", "cp", "cv"):
            assert float(gas.function(output, name)(known[name])) == approx(known[output])
    for pair in PAIRS:
        for output in "pT":
            found = gas.function(output, *pair)(*(known[key] for key in pair))
            assert float(found) == approx(known[output])
    with pytest.raises(InputError, match="T alone does not fix s"):
        gas.value("s", T="300 K")
    assert math.isnan(gas.function("T", "u")(-1e7))


def test_one_value_in_equations_and_on_their_page():
    model = Model()
    air = model.fluid("air", GASES[0])
    T1, T2, w = (model.variable(*v) for v in (("T1", "K"), ("T2", "K"), ("w", "kJ/kg")))
    model.variable("c", "J/kg/K")
    model.equation("work", stodola.equations.Eq(w, air.u(T=T2) - air.u(T=T1)))
    model.equation("heat", "c = air.cv(T=T2)")
    solution = model.fix(T1="300 K", w="359 kJ/kg").solve()
    assert [si(solution["T2"]), si(solution["c"])] == approx([800, 718])
    page = stodola.equation_page(model, "latex")
    assert r"u\!\left(T_{2}\right)" in page and r"c_{v}\!\left(T_{2}\right)" in page


def test_one_value_does_not_fix_a_real_fluid():
    with pytest.raises(InputError, match="T alone does not fix a state of Water"):
        model_of("h = f.h(T=T)", fluid="Water", h="kJ/kg", T="K").fix(T="400 K").solve()


def test_a_liquid_stores_heat_whatever_its_pressure():
    oil = Liquid(cp="2 kJ/kgK", rho="800 kg/m3")
    cold, warm = oil.value("u", T="300 K"), oil.value("u", p="90 bar", T="310 K")
    assert si(warm - cold) == approx(20e3)
    assert si(oil.value("T", u=warm)) == si(oil.value("T", p="1 bar", u=warm)) == approx(310)
    assert [si(oil.value(n, T="300 K")) for n in ("cv", "v")] == approx([2000, 1 / 800])
    with pytest.raises(InputError, match="T alone does not fix h"):
        oil.value("h", T="300 K")
    with pytest.raises(InputError, match="does not fix a state"):
        oil.value("p", u=warm, v="1.25 L/kg")

"""The Prandtl number, surface tension, constants, a state from v and x, and ideal-gas air."""

import casadi as ca
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import InputError, NoSolutionError, models
from stodola.fluids import IdealAir, IdealMixture, Liquid, PerfectGas, RealFluid

OIL = Liquid(cp="2 kJ/kg K", rho="850 kg/m3", mu="0.03 Pa*s", k="0.15 W/m K")
GAS = PerfectGas(cp="1005 J/kg K", R="287 J/kg K")


def problem(text, fluid, **given):
    model = models.Model()
    model.fluid("f", fluid)
    model.equations(text)
    return model.fix(given)


def si(fluid, output, **state):
    fluid = RealFluid(fluid) if isinstance(fluid, str) else fluid
    return fluid.value(output, **state).to_base_units().m


def test_the_prandtl_number():
    water = PropsSI("Prandtl", "T", 350, "Q", 0, "Water")
    assert si("Water", "Pr", T="350 K", x=0) == approx(water, rel=5e-3)
    brine = PropsSI("Prandtl", "T", 280, "P", 1e5, "INCOMP::MEG-30%")
    assert si("INCOMP::MEG-30%", "Pr", T="280 K") == approx(brine, rel=1e-5)
    assert si(OIL, "Pr", T="300 K") == approx(400)


@pytest.mark.parametrize(("name", "T"), [("Water", 273.16), ("Water", 600), ("R134a", 280)])
def test_surface_tension(name, T):
    expected = PropsSI("I", "T", T, "Q", 0, name)
    assert si(name, "sigma", T=f"{T} K") == approx(expected, rel=1e-9)
    p = PropsSI("P", "T", T + 1, "Q", 0, name)
    assert si(name, "sigma", p=f"{p} Pa", x=0) == approx(PropsSI("I", "P", p, "Q", 0, name))


def test_a_temperature_is_found_from_the_surface_tension():
    sigma = PropsSI("I", "T", 400, "Q", 0, "Water")
    solution = problem("sigma = f.sigma(T=T)", "Water", sigma=f"{sigma} N/m").solve()
    assert solution["T"].m_as("K") == approx(400)


@pytest.mark.parametrize(("name", "theirs"), [("Water", "Water"), ("R454B", "R454B.mix")])
def test_the_constants_of_a_real_fluid(name, theirs):
    M, T_crit, p_crit = (PropsSI(key, theirs) for key in ("M", "Tcrit", "pcrit"))
    found = [si(name, constant) for constant in ("M", "R", "T_crit", "p_crit")]
    assert found == approx([M, 8.314462618 / M, T_crit, p_crit], rel=1e-6)


def test_the_constants_of_an_ideal_gas():
    assert [si(GAS, "R"), si(GAS, "M")] == approx([287, 8.314462618 / 287])
    mixture = IdealMixture({"N2": 0.5, "CO2": 0.5})
    assert si(mixture, "M") == approx((0.0280135 + 0.0440098) / 2, rel=1e-5)


def test_the_gas_constant_may_be_an_unknown():
    model = models.Model()
    gas = model.fluid("f", PerfectGas(gamma=1.4, cp=model.variable("cp", "J/(kg*K)")))
    model.equation("molar_mass", stodola.equations.Eq(model.variable("M", "g/mol"), gas.M))
    assert model.fix(M="28 g/mol").solve()["cp"].m == approx(3.5 * 8314.462618 / 28)


def test_constants_in_typed_equations():
    text = "M = f.M\nT = f.T_crit - margin\np_r = f.p(T=T, x=0)/f.p_crit\nZ = p*v/(f.R*T)"
    typed = problem(text, "Water", margin="10 degC", p="1 bar", v="2 m3/kg")
    solution = typed.solve()
    assert solution["T"].m_as("K") == approx(637.096)
    assert solution["p_r"].m == approx(PropsSI("P", "T", 637.096, "Q", 0, "Water") / 22.064e6)
    assert solution["Z"].m == approx(2e5 / (461.523 * 637.096), rel=1e-5)
    assert not solution.warnings
    page = stodola.equation_page(typed)
    assert "M = M_{f}" in page and r"T_{\mathrm{crit},f}" in page


@pytest.mark.parametrize("text", ["y = f.M(T=T)", "y = f.h*T"])
def test_only_a_constant_goes_without_a_state(text):
    with pytest.raises(InputError) as raised:
        problem(text, "Water", T="300 K").solve()
    assert raised.value.code == "fluid-arguments"


@pytest.mark.parametrize("name", ["Water", "R134a", "R454B"])
@given(st.floats(0.01, 0.97), st.one_of(st.sampled_from([0, 1]), st.floats(0.5, 1)))
def test_volume_and_quality_fix_a_state(name, reduced_pressure, x):
    fluid = RealFluid(name)
    p = reduced_pressure * si(fluid, "p_crit")
    v = fluid.value("v", p=f"{p} Pa", x=x)
    assert si(fluid, "p", v=v, x=x) == approx(p, rel=1e-6)


def test_a_rigid_tank_is_cooled_until_it_starts_to_condense():
    text = "v = f.v(p=p1, T=T1)\nT2 = f.T(v=v, x=1)\nT3 = f.T(rho=1/v, x=0.1)"
    solution = problem(text, "Water", p1="10 bar", T1="300 degC").solve()
    rho = PropsSI("D", "P", 1e6, "T", 573.15, "Water")
    for name, x in (("T2", 1), ("T3", 0.1)):
        assert PropsSI("D", "T", solution[name].m_as("K"), "Q", x, "Water") == approx(rho)


def test_a_state_from_volume_and_quality_has_exact_derivatives():
    point = ca.SX.sym("point", 2)
    T = RealFluid("Water").function("T", "v", "x")(point[0], point[1])
    curvature, slope = ca.hessian(T, point)
    evaluate = ca.Function("f", [point], [T, slope[0], curvature[0, 0]])
    below, at, above = (list(map(float, evaluate([0.2 + dv, 0.7]))) for dv in (-1e-5, 0, 1e-5))
    assert at[1:] == approx([(above[k] - below[k]) / 2e-5 for k in (0, 1)], rel=1e-5)


@pytest.mark.parametrize(
    ("output", "state"),
    [
        ("T", {"v": "0.0025 m3/kg", "x": 0.01}),  # at about 195 degC, and again at 372 degC
        ("T", {"v": "0.002 m3/kg", "x": 1}),
        ("T", {"v": "1 m3/kg", "x": 1.2}),
        ("sigma", {"T": "700 K"}),
        ("sigma", {"T": "250 K"}),
        ("Pr", {"T": "400 K", "x": 0.5}),
    ],
)
def test_water_has_no_value_there(output, state):
    with pytest.raises(NoSolutionError) as raised:
        si("Water", output, **state)
    assert raised.value.code == "fluid-state"


@pytest.mark.parametrize(
    ("fluid", "output", "state"),
    [
        (GAS, "T_crit", {}),
        (GAS, "Pr", {"T": "300 K"}),
        (GAS, "sigma", {"T": "300 K"}),
        (OIL, "M", {}),
        ("INCOMP::MEG-30%", "R", {}),
        ("Air", "sigma", {"T": "80 K"}),
        ("R454B", "sigma", {"T": "280 K"}),
    ],
)
def test_a_property_that_a_fluid_lacks_is_refused(fluid, output, state):
    with pytest.raises(InputError) as raised:
        si(fluid, output, **state)
    assert raised.value.code == "fluid-property"


def test_ideal_air_follows_the_air_tables():
    """Keenan and Kaye's table has h = 300.19 and 1046.04 kJ/kg, and p_r = 1.386 and 114.0."""
    text = "dh = f.h(T=T2) - f.h(T=T1)\nf.s(p=p1, T=T1) = f.s(p=p2, T=T2)"
    solution = problem(text, "IdealAir", T1="300 K", T2="1000 K", p1="0.1 bar").solve()
    assert solution["dh"].m_as("kJ/kg") == approx(1046.04 - 300.19, rel=1e-3)
    assert solution["p2"].m_as("bar") == approx(0.1 * 114.0 / 1.386, rel=3e-3)
    assert not solution.warnings


def test_ideal_air_has_the_transport_properties_of_air_at_one_atmosphere():
    for output, key in (("mu", "V"), ("k", "L"), ("Pr", "Prandtl")):
        expected = PropsSI(key, "T", 350, "P", 101325, "Air")
        assert si(IdealAir(), output, T="350 K") == approx(expected, rel=3e-3)


def test_ideal_air_is_a_plant_s_fluid():
    plant = models.Plant()
    plant.add("source", models.Source("IdealAir", humid=True))
    plant.add("sink", models.Sink())
    plant.connect("source -> sink")
    values = {"m": "1 kg/s", "p": "1 atm", "T": "25 degC", "humidity": 0.5}
    solution = plant.fix({f"source.{name}": value for name, value in values.items()}).solve()
    assert solution["source.water_ratio"].m == approx(0.622 * 1585 / (101325 - 1585), rel=1e-3)

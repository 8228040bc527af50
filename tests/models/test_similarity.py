import math

import pint
import pytest
import sympy
from helpers import codes, si, warned
from hypothesis import given
from hypothesis import strategies as st

import stodola
from stodola.equations import Eq, buckingham_groups
from stodola.errors import InputError
from stodola.fluids import Liquid, PerfectGas
from stodola.models import CompressorScaleModel, FlowGroups, HeatedTube, Model

UNITS = ["m", "m/s", "kg/m**3", "Pa*s", "Pa", "W", "K", "J/(kg*K)", "W/(m*K)", "rpm", "", "N/m"]


def test_the_groups_of_a_pump_are_the_flow_head_and_reynolds_coefficients():
    units = {"V": "m3/h", "gH": "J/kg", "mu": "Pa s", "rho": "kg/m3", "omega": "rpm", "D": "mm"}
    groups = buckingham_groups(units, repeating=["rho", "omega", "D"])
    assert {name: str(group) for name, group in groups.items()} == {
        "V": "V/(D**3*omega)",
        "gH": "gH/(D**2*omega**2)",
        "mu": "mu/(D**2*omega*rho)",
    }


@given(st.lists(st.sampled_from(UNITS), max_size=8))
def test_there_are_as_many_groups_as_the_theorem_says_and_none_has_a_dimension(units):
    named = {f"x{i}": unit for i, unit in enumerate(units)}
    dimensions = {name: pint.Quantity(1, unit).dimensionality for name, unit in named.items()}
    bases = ["[mass]", "[length]", "[time]", "[temperature]"]
    rank = sympy.Matrix([[int(d[base]) for base in bases] for d in dimensions.values()]).rank()
    groups = buckingham_groups(named)
    assert len(groups) == len(units) - rank
    for name, group in groups.items():
        powers = {str(symbol): power for symbol, power in group.as_powers_dict().items()}
        assert powers.keys() & groups.keys() == {name}
        for base in bases:
            assert sum(power * int(dimensions[x][base]) for x, power in powers.items()) == 0


def test_a_group_of_a_models_variables_goes_into_its_equations():
    model = Model()
    length, g, period = (model.variable(*v) for v in [("l", "m"), ("g", "m/s2"), ("period", "s")])
    model.equation("pendulum", Eq(buckingham_groups([length, g, period])["period"], 2 * sympy.pi))
    swing = model.fix(l="2 m", g="9.81 m/s2").solve()
    assert si(swing["period"]) == pytest.approx(2 * math.pi * math.sqrt(2 / 9.81))


@pytest.mark.parametrize(
    ("variables", "repeating", "words"),
    [
        ({"D": "m", "l": "mm"}, ["D", "l"], "l cannot repeat"),
        ({"rho": "kg/m3"}, ["rh"], "not one of the variables"),
        ({"rho": "kg/m3"}, "rho", "list of names"),
        ({"D": "meeter"}, [], "D: "),
        ({"D": 3}, [], "D needs a unit"),
        (["D", "c"], [], "has no unit"),
    ],
)
def test_bad_variables_for_groups_are_named(variables, repeating, words):
    with pytest.raises(InputError, match=words):
        buckingham_groups(variables, repeating)


def test_the_groups_of_a_flow_have_their_textbook_values():
    oil = Liquid(cp="2000 J/kg K", rho="800 kg/m3", mu="0.004 Pa s", k="0.125 W/m K")
    model = FlowGroups(oil, groups=["Re", "Pr", "Pe", "Nu", "Fr", "Gr", "We"])
    problem = model.fix(p="1 bar", T="300 K", c="2 m/s", length="0.1 m", alpha="500 W/m2K")
    problem = problem.fix(expansivity="1e-3 1/K", dT="20 K", sigma="0.032 N/m")
    expected = {
        "Re": 4e4,
        "Pr": 64,
        "Pe": 2.56e6,
        "Nu": 400,
        "Fr": 4.078865,
        "Gr": 7845320,
        "We": 1e4,
    }
    flow = problem.solve()
    assert {name: flow[name].m for name in expected} == pytest.approx(expected)
    assert si(problem.free("c").fix(Re=1e4).solve()["c"]) == pytest.approx(0.5)


@pytest.mark.parametrize("groups", [["Bi"], [], "Re", [["Re"]]])
def test_unknown_groups_are_refused(groups):
    with pytest.raises(InputError, match="groups must be a list of Re"):
        FlowGroups(groups=groups)


def test_without_equal_mach_numbers_a_compressor_follows_the_affinity_laws():
    air = PerfectGas(cp="1005 J/kg K", gamma=1.4)
    fixed = {
        f"{part}.{n}": v
        for part in ("full", "test")
        for n, v in [("p_in", "1 bar"), ("T_in", "300 K")]
    }
    fixed |= {"full.omega": "1000 rpm", "full.V": "2 m3/s", "full.pressure_ratio": 3}
    model = CompressorScaleModel(air, test_fluid=air)
    point = model.free("Ma_ratio").fix(fixed, scale=1, eta_pol=1, omega_test="500 rpm").solve()
    assert si(point["test.V"]) == pytest.approx(1)
    assert point["test.pressure_ratio"].m == pytest.approx((1 + (3 ** (2 / 7) - 1) / 4) ** 3.5)
    assert si(point["test.P_shaft"] / point["full.P_shaft"]) == pytest.approx(1 / 8)
    assert not point.warnings


def test_a_dense_gas_in_a_scale_model_is_warned_of():
    problem = CompressorScaleModel("Water", test_fluid=PerfectGas(cp="1 kJ/kg K", gamma=1.4)).fix(
        stodola.load("compressor-scale-model").fixed
    )
    point = problem.fix({"full.p_in": "100 bar", "full.T_in": "320 degC"}).solve()
    assert codes(point)[0] == "compression-not-ideal"


def test_a_supersonic_tube_test_is_warned_of():
    point = stodola.load("tube-scale-model").free("Nu_ratio").fix(alpha_ratio=1).solve()
    assert warned(point, "mach-number-high", "test")


def test_a_tube_cools_a_liquid_along_an_exponential():
    water = Liquid(cp="4200 J/kg K", rho="1000 kg/m3", mu="1e-3 Pa s", k="0.6 W/m K")
    problem = HeatedTube(water).fix(D="20 mm", length="3 m", T_wall="300 K", p_in="2 bar")
    tube = problem.fix(T_in="350 K", c="1 m/s").solve()
    alpha = 0.024 * 2e4**0.8 * 7**0.3 * 0.6 / 0.02
    assert si(tube["T_out"]) == pytest.approx(300 + 50 * math.exp(-4 * alpha * 3 / (0.02 * 4.2e6)))
    assert not tube.warnings

"""States that a fluid gives only approximately warn, and those it cannot give are refused."""

from helpers import codes, model_of, refused, warned

from stodola.fluids import PerfectGas


def test_conductivity_warns_only_near_the_critical_point():
    model = model_of("k = f.k(p=p, T=1.0 * T)", fluid="CO2", k="W/m/K", p="bar", T="K")
    assert "conductivity" in warned(
        model.fix(p="74.5 bar", T="304.6 K").solve(), "transport-approximate"
    )
    assert not model.fix(p="74.5 bar", T="400 K").solve().warnings


def test_the_interpolated_tip_of_a_pseudo_pure_dome_warns():
    model = model_of("T = f.T(p=p, x=0.5)", fluid="Air", p="bar", T="K")
    assert codes(model.fix(p="37.8 bar").solve())[0] == "dome-interpolated"
    assert not model.fix(p="30 bar").solve().warnings


def test_a_falling_cp_must_stay_above_the_gas_constant():
    gas = PerfectGas(cp="1 kJ/kgK", R="287 J/kgK", cp_slope="-1 J/kg/K2")
    with refused("fluid-state", match="cp_slope"):
        gas.value("h", p="1 bar", T="900 degC")

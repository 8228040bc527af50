"""Outside its assumptions a component is right, or says so; inside them it is quiet."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, line, model_of, refused, si, warned, wired
from hypothesis import given, settings
from hypothesis import strategies as st

import stodola
from stodola import models as m
from stodola.fluids import IdealMixture, Liquid, PerfectGas
from stodola.fluids.fuels import Fuel

GAS = PerfectGas(cp="1.15 kJ/kg K", gamma=1.33)
OIL = Liquid(cp="2 kJ/kg K", rho="850 kg/m3")
FLUE = {"N2": 0.71, "O2": 0.02, "H2O": 0.18, "CO2": 0.09}


def between(fluid, *paths, **parts):
    """The parts between a source `a` and a sink `z`, in a line unless `paths` say otherwise."""
    ends = {"a": m.Source(fluid), **parts, "z": m.Sink()}
    return wired(ends, *paths or [" -> ".join(ends)])


def fed(plant, p, T, flow="1 kg/s"):
    return plant.fix({"a.m": flow, "a.p": p, "a.T": T})


def machine(part, fluid, p, T, p_out):
    state = {"c.inlet.x" if isinstance(T, float) else "a.T": T}
    given = {"a.m": "10 kg/s", "a.p": p, "z.p": p_out, "c.eta_is": 0.8}
    return between(fluid, c=part).fix(given | state).solve()


@pytest.mark.parametrize(
    ("kind", "fluid", "p", "T", "p_out", "code"),
    [
        (m.Pump, "Water", "2.69 bar", "143 degC", "6.9 bar", "vapour-in-pump"),
        (m.Pump, "R134a", "5 bar", 0.01, "20 bar", "vapour-in-pump"),
        (m.Compressor, "R134a", "3 bar", 0.9, "10 bar", "liquid-in-compressor"),
        (m.Compressor, "n-Pentane", "1 bar", 1.0, "10 bar", "compression-ends-wet"),
        (m.Turbine, "Water", "10 bar", 0.95, "5 bar", "liquid-in-turbine"),
        (m.Turbine, "Water", "150 bar", "380 degC", "0.05 bar", "exhaust-wet"),
        (m.Pump, "Water", "1 bar", 0.0, "50 bar", ""),
        (m.Pump, "CO2", "80 bar", "25 degC", "200 bar", ""),
        (m.Pump, OIL, "1 bar", "25 degC", "20 bar", ""),
        (m.Compressor, "Ammonia", "3 bar", 1.0, "12 bar", ""),
        (m.Compressor, "CO2", "78 bar", "32 degC", "200 bar", ""),
        (m.Turbine, "Water", "10 bar", 1.0, "1 bar", ""),
        (m.Turbine, "CO2", "200 bar", "550 degC", "80 bar", ""),
        (m.Turbine, GAS, "10 bar", "900 degC", "1 bar", ""),
    ],
)
def test_the_phase_in_a_machine(kind, fluid, p, T, p_out, code):
    said = codes(machine(kind(), fluid, p, T, p_out))
    assert code in said if code else not said


def test_a_later_turbine_section_may_take_wet_steam():
    plant = between("Water", hp=m.Turbine(), line=m.Valve(), lp=m.Turbine())
    given = {"hp.outlet.p": "2 bar", "line.dp": "0.1 bar", "z.p": "0.5 bar"}
    s = fed(plant, "20 bar", "260 degC").fix(given, **{"hp.eta_is": 0.8, "lp.eta_is": 0.8}).solve()
    assert si(s["lp.inlet.x"]) < 0.96
    assert not s.warnings


def test_an_overloaded_turbine_whose_inlet_turns_wet():
    rating = machine(m.Turbine(), "Water", "10 bar", "200 degC", "3 bar").off_design()
    assert "liquid-in-turbine" in codes(rating.fix({"a.m": "17 kg/s"}).solve())


def test_a_choked_law_is_near_the_ellipse_or_warns():
    rating = machine(m.Turbine(law="choked"), GAS, "10 bar", "900 degC", "1 bar").off_design()
    for share in (0.11, 0.2, 0.29, 0.31, 0.6, 1.2):
        s = rating.fix({"a.m": f"{10 * share} kg/s"}).solve()
        assert ("turbine-not-choked" in codes(s)) == (share < 0.3)
        assert s.warnings or s["a.p"].m_as("bar") > 0.95 * (1 + 99 * share**2) ** 0.5


def test_the_temperature_form_of_the_flow_law_needs_a_steady_compressibility():
    rating = machine(m.Turbine(law="T"), "R245fa", "28 bar", "145 degC", "2 bar").off_design()
    assert not rating.fix({"a.m": "9.5 kg/s"}).solve().warnings
    assert "flow-law-not-ideal" in codes(rating.fix({"a.m": "5 kg/s"}).solve())


def test_laws_that_hold_near_the_design_speed_and_pressure_ratio():
    compressor = machine(m.Compressor(), GAS, "1 bar", "15 degC", "4 bar").off_design()
    assert not compressor.fix({"z.p": "5 bar"}).solve().warnings
    assert "6.5 against 4" in warned(
        compressor.fix({"z.p": "6.5 bar"}).solve(), "constant-volume-range"
    )
    rating = stodola.load("gas-turbine").solve().off_design()
    assert "shaft-speed-without-law" in codes(rating.fix({"rotor.omega": "2700 rpm"}).solve())


def test_a_velocity_ratio_far_from_its_best():
    plant = between(GAS, c=m.Turbine(efficiency="velocity-ratio"))
    given = {"z.p": "1 bar", "c.eta_is": 0.8, "c.omega": "3000 rpm"}
    rating = fed(plant, "5 bar", "600 degC").fix(given).solve().off_design()
    assert not rating.fix({"c.omega": "2400 rpm"}).solve().warnings
    assert "velocity-ratio-range" in codes(rating.fix({"c.omega": "1000 rpm"}).solve())


def test_a_reversed_flow_at_an_open_outlet():
    plant = wired({"a": m.Source(GAS), "split": m.Splitter()}, "a -> split")
    for name in ("outlet", "branch"):
        plant.port(name, plant[f"split.{name}"])
    assert "flow-reversed" in codes(
        fed(plant, "1 bar", "20 degC").fix({"branch.m": "2 kg/s"}).solve()
    )


@cache
def heater_on(**composition):
    return between(IdealMixture(composition), c=m.Heater())


@pytest.mark.parametrize("p", [1e5, 8e5])
def test_the_dew_point_of_a_vapour_other_than_water(p):
    dew = PropsSI("T", "P", 0.18 * p, "Q", 1, "Ethanol")
    problem = fed(heater_on(N2=0.82, Ethanol=0.18), f"{p} Pa", "250 degC")
    assert "gas-below-dew-point" not in codes(problem.fix({"z.T": f"{dew + 0.1} K"}).solve())
    assert warned(
        problem.fix({"z.T": f"{dew - 0.3} K"}).solve(), "gas-below-dew-point", "c.outlet.h"
    )


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(["CH4", "N2", "CO2", "H2"]), st.floats(0, 2), st.floats(310, 600))
def test_an_ideal_gas_warns_about_where_it_is_two_percent_off(species, decades, T):
    p = 1e5 * 10**decades
    problem = fed(heater_on(**{species: 1}), f"{p} Pa", f"{T} K")
    s = problem.fix({"c.Q": "0 W"}).solve()
    Z, cp, ideal = (PropsSI(key, "P", p, "T", T, species) for key in ("Z", "C", "CP0MASS"))
    error = max(abs(Z - 1), cp / ideal - 1)
    assert error > 0.01 if "gas-not-ideal" in codes(s) else error < 0.03


def test_only_molecules_dissociate():
    def heated(plant):
        return codes(fed(plant, "1 bar", "500 K").fix({"z.T": "2300 K"}).solve())

    assert "gas-dissociates" in heated(heater_on(**FLUE))
    assert not heated(heater_on(N2=1))


def test_typed_equations_are_warned_of_their_mixture_but_not_of_its_reference_state():
    model = model_of(
        "q = f.h(p=p, T=T) - f.h(p=p, T='25 degC')",
        fluid=IdealMixture(FLUE),
        q="kJ/kg",
        p="bar",
        T="K",
    )
    assert not model.fix(p="1 bar", T="400 K").solve().warnings
    assert "gas-below-dew-point" in codes(model.fix(p="1 bar", T="310 K").solve())


@pytest.mark.parametrize(
    ("fluid", "p_out"), [("Hydrogen", 10e5), ("Methane", 40e5), ("Water", 20e5)]
)
def test_a_pipe_passes_the_integral_of_density_over_pressure(fluid, p_out):
    design = fed(between(fluid, c=m.Pipe()), "100 bar", "15 degC").fix({"c.dp": "1 bar"}).solve()
    s = design.off_design().free("a.m").fix({"z.p": f"{p_out} Pa"}).solve()

    def integral(end):
        p = np.linspace(end, 100e5, 30)
        return np.trapezoid(PropsSI("D", "P", p, "H", si(s["c.inlet.h"]), fluid), p)

    assert si(s["a.m"]) == pytest.approx((integral(p_out) / integral(99e5)) ** 0.5, rel=0.01)
    assert not s.warnings


def test_losses_that_their_laws_do_not_cover():
    def dropped(part, fluid, T, p_out):
        return fed(between(fluid, c=part), "20 bar", T).fix({"z.p": p_out})

    assert "split it" in warned(
        dropped(m.Pipe(), "Water", "205 degC", "5 bar").solve(), "pipe-density-uneven"
    )
    heater = dropped(m.Heater(loss="friction"), GAS, "20 degC", "8 bar").fix({"c.Q": "10 kW"})
    assert "friction-drop-large" in codes(heater.solve())
    rating = dropped(m.Pipe(loss="flow-squared"), GAS, "20 degC", "19 bar").solve().off_design()
    rating = rating.free("z.p").fix({"a.m": "1 kg/s"})
    assert not rating.fix({"a.p": "18 bar"}).solve().warnings
    assert "flow-squared-loss-range" in codes(rating.fix({"a.p": "10 bar"}).solve())


@cache
def hydrogen_burner():
    plant = between(None, c=m.Combustor(fuel={"H2": 1}))
    return fed(plant, "15 bar", "400 degC", "100 kg/s").fix({"c.m_fuel": "1 kg/s"})


def test_a_fuel_has_its_own_specific_heat():
    hot = {"c.T_fuel": "400 degC"}
    s = hydrogen_burner().fix(hot).solve()
    rise = np.diff(PropsSI("H", "P", 100, "T", np.array([298.15, 673.15]), "Hydrogen"))[0]
    assert si(s["c.cp_fuel"]) == pytest.approx(rise / 375, rel=1e-4)
    assert s["z.T"].m_as("degC") == pytest.approx(1346.9, abs=2)  # TESPy 0.11.3
    rated = hydrogen_burner().solve().off_design().fix(hot).solve()
    assert si(rated["z.T"]) == pytest.approx(si(s["z.T"]))
    assert not s.warnings


def test_a_fixed_specific_heat_of_the_fuel_prevails_and_warns_if_it_is_wrong():
    hot = hydrogen_burner().fix({"c.T_fuel": "400 degC"})
    assert not hot.fix({"c.cp_fuel": "14.5 kJ/kg K"}).solve().warnings
    wrong = hot.fix({"c.cp_fuel": "2 kJ/kg K"}).solve()
    assert si(hot.solve()["z.T"]) - si(wrong["z.T"]) == pytest.approx(34, abs=1.5)
    assert "fuel-cp-differs" in codes(wrong)
    assert_same(wrong, wrong.off_design().solve())


@pytest.mark.parametrize("fuel", "CH4 C2H6 C3H8 C4H10 C5H12 C2H4 CO NH3 H2S".split())
def test_every_fuel_gas_has_a_specific_heat(fuel):
    assert 900 < si(Fuel({fuel: 1}).gas.value("cp", p="1 atm", T="25 degC")) < 2300


def burners(*paths, fluid=GAS, **others):
    parts = {name: m.Combustor(gas_fluid=GAS) for name in "cd"} | others
    problem = fed(between(fluid, *paths, **parts), "1 bar", "20 degC", "100 kg/s")
    return problem.fix({"c.LHV": "50 MJ/kg", "d.LHV": "50 MJ/kg", "c.m_fuel": "2 kg/s"})


@pytest.mark.parametrize("bypass", [False, True])
def test_a_second_burner_has_only_the_oxygen_that_the_first_left(bypass):
    problem = burners()
    if bypass:
        paths = "a -> split -> c -> mix -> d -> z", "split.branch -> duct -> mix.branch"
        problem = burners(*paths, split=m.Splitter(), duct=m.Valve(), mix=m.Mixer()).fix(
            {"split.share": 0.3}
        )
    s = problem.fix({"d.m_fuel": "3 kg/s"}).solve()
    assert si(s["d.O2"]) == pytest.approx(0.232 * (100 - 17.2 * 5) / 105)
    with refused("not-enough-oxygen", "d.fuel_ratio", "d.m_fuel"):
        problem.fix({"d.m_fuel": "4 kg/s"}).solve()


def test_a_heating_value_needs_the_air_that_goes_with_it():
    hydrogen = burners().fix({"d.LHV": "120 MJ/kg", "d.m_fuel": "0.5 kg/s"})
    assert "fix afr_st" in warned(hydrogen.solve(), "fuel-air-ratio-unlikely")
    assert not hydrogen.fix({"d.afr_st": 34.2}).solve().warnings


def test_a_burner_in_an_exhaust_has_only_its_oxygen():
    exhaust = IdealMixture({"N2": 0.8, "O2": 0.15, "CO2": 0.05}, basis="mass")
    s = burners(fluid=exhaust).fix({"d.m_fuel": "1 kg/s"}).solve()
    assert si(s["d.O2"]) == pytest.approx((15 - 0.232 * 17.2 * 3) / 103)


def test_the_source_law_of_the_furnace_is_for_high_loads():
    rating = stodola.load("fired-boiler").solve().off_design()
    assert "furnace-load-low" not in codes(rating.fix(load=0.7).solve())
    assert "furnace-load-low" in codes(rating.fix(load=0.4).solve())


@pytest.mark.parametrize(
    ("example", "name", "value"),
    [
        ("rankine", "T_cooling", "-5 degC"),
        ("rankine", "p_feed", "10 bar"),
        ("rankine", "ttd_cond", "-3 K"),
        ("gas-turbine", "T_firing", "3000 degC"),
        ("gas-turbine", "pressure_ratio", "0.8"),
    ],
)
def test_a_refusal_names_the_value_at_fault(example, name, value):
    with pytest.raises(stodola.NoSolutionError, match=f" {name} = {value}") as caught:
        stodola.load(example).fix({name: value}).solve()
    assert name in caught.value.variables


@pytest.mark.parametrize(
    ("machine", "fluid", "code", "advice"),
    [
        (m.Compressor, "INCOMP::MEG-30%", "liquid-in-compressor", "needs a pump"),
        (m.Pump, IdealMixture({"N2": 1}), "vapour-in-pump", "a compressor"),
    ],
)
def test_a_machine_on_a_fluid_that_never_has_its_phase(machine, fluid, code, advice):
    given = {"a.m": "1 kg/s", "a.p": "1 bar", "a.T": "20 degC", "z.p": "2 bar", "c.eta_is": 0.8}
    assert advice in warned(line(machine(), fluid).fix(given).solve(), code)

import json
from functools import cache
from math import log

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import codes, cogeneration, line, si, warned, wired
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import InputError
from stodola import models as m
from stodola.fluids import IdealMixture

R = 8.314462618
# Absolute entropies at 25 degC and 1 bar in J/(mol K), from the usual thermochemical tables.
ABSOLUTE = {"CH4": 186.25, "O2": 205.15, "N2": 191.61, "CO2": 213.79, "H2O": 188.84, "H2": 130.68}
ABSOLUTE["Propane"] = 270.3

# ExerPy 0.2.0 on TESPy 0.11.3, from benchmarks/exerpy_cgam.py.
EXERPY_STREAMS = {
    "ac": (303.44, -0.432),
    "aph.cold": (453.90, -0.432),
    "cc": (1087.48, 4.210),
    "gt": (410.37, 4.210),
    "aph.hot": (234.96, 4.210),
    "eva.hot": (71.13, 4.210),
    "eco.hot": (26.83, 4.210),
    "eco.cold": (158.04, 2.498),
    "drum": (912.88, 2.498),
}
EXERPY_PARTS = {
    "ac": (2101.2, 0.9292),
    "aph": (2557.5, 0.8425),
    "cc": (25338.6, 1 - 25338.6 / 85136),  # its own efficiency is of the chemical exergy alone
    "gt": (2995.0, 0.9522),
    "eva": (4591.4, 0.6973),
}


@cache
def example(name):
    return stodola.load(name).solve()


def destroyed(found, part):
    return 1e3 * found.parts.loc[part, "destroyed [kW]"]


def entropy(solution, port, fluid="Water"):
    p, h = (si(solution[f"{port}.{name}"]) for name in "ph")
    return PropsSI("S", "P", p, "H", h, fluid)


def gas_entropy(moles, T, p):
    """Of these moles of ideal gases, each at its partial pressure."""

    def dilute(name, T):
        return PropsSI("Smolar", "T", T, "Dmolar", 1e-3 / (R * T), name)

    total = sum(moles.values())
    return sum(
        n * (ABSOLUTE[k] + dilute(k, T) - dilute(k, 298.15) - R * log(n / total * p / 1e5))
        for k, n in moles.items()
        if n
    )


def test_the_cgam_plant_agrees_with_exerpy():
    # TESPy's gases are real, which moves the enthalpies by 0.1 %.
    found = stodola.exergy(cogeneration(), "25 degC", "1.013 bar", useful=["power", "steam"])
    streams = found.streams.set_index("from")
    for name, (physical, chemical) in EXERPY_STREAMS.items():
        assert streams.loc[name, "physical [kJ/kg]"] == approx(physical, rel=2e-3), name
        # 5 % of the flue gas condenses at the ambient. ExerPy counts the rest as if it were all.
        gas = 0.95 if chemical == 4.210 else 1
        assert streams.loc[name, "chemical [kJ/kg]"] == approx(gas * chemical, abs=0.07), name
    for name, (lost, efficiency) in EXERPY_PARTS.items():
        assert destroyed(found, name) == approx(1e3 * lost, rel=2e-3), name
        assert found.parts.loc[name, "efficiency"] == approx(efficiency, abs=1e-3), name
    assert destroyed(found, "eco") == approx(1915.9e3, rel=2e-3)
    assert found.boundary.loc["stack", "exergy [kW]"] == approx(
        2873.6 - 92.6 * 0.05 * 4.21, rel=2e-3
    )
    assert found.efficiency == approx(0.5022, abs=1e-3)
    assert abs(found.imbalance) < 1e-8 and not found.warnings


@pytest.mark.parametrize("load", [1, 0.7])
def test_each_part_of_a_steam_plant_destroys_t0_times_the_entropy_that_it_makes(load):
    point = example("reheat-plant").off_design().fix(load=load).solve()
    found = stodola.exergy(point, "10 degC", heat_at={"boiler": "1500 K", "reheater1": "1200 K"})
    made = {"boiler": -si(point["boiler.Q"]) / 1500, "reheater1": -si(point["reheater1.Q"]) / 1200}
    for port in (n[:-2] for n in point if n.endswith(".h") and n.count(".") == 2):
        part, sign = port.split(".")[0], -1 if point.problem.model[port].direction == "inlet" else 1
        made[part] = made.get(part, 0) + sign * si(point[f"{port}.m"]) * entropy(point, port)
    assert set(found.parts.index) == set(made) - {"cooling", "outfall"}
    for part in found.parts.index:
        assert destroyed(found, part) == approx(283.15 * made[part], rel=1e-6, abs=5), part
    heat = sum(
        si(point[f"{n}.Q"]) * (1 - 283.15 / T) for n, T in (("boiler", 1500), ("reheater1", 1200))
    )
    assert found.efficiency == approx(si(point["P_net"]) / heat)
    assert abs(found.imbalance) < 1e-8


@pytest.mark.parametrize("T0", [298.15, 263.15, 318.15])
@pytest.mark.parametrize(
    ("fuel", "species", "C", "H"),
    [("CH4", "CH4", 1, 4), ("H2", "H2", 0, 2), ("C3H8", "Propane", 3, 8)],
)
def test_a_flame_destroys_t0_times_the_absolute_entropy_that_it_makes(T0, fuel, species, C, H):
    air = {"N2": 0.79, "O2": 0.21}
    values = {"a.m": "1 kg/s", "a.p": "5 bar", "a.T": "500 K", "c.outlet.T": "1500 K"}
    plant = line(m.Combustor(fuel={fuel: 1}), IdealMixture(air))
    point = plant.fix(values | {"c.T_fuel": "350 K"}).solve()
    n = si(point["c.m_fuel"]) / PropsSI("M", species)
    air = {k: x / sum(y * PropsSI("M", j) for j, y in air.items()) for k, x in air.items()}
    gas = {"N2": air["N2"], "O2": air["O2"] - (C + H / 4) * n, "CO2": C * n, "H2O": H / 2 * n}
    made = gas_entropy(gas, 1500, 5e5) - gas_entropy(air, 500, 5e5)
    made -= gas_entropy({species: n}, 350, 5e5)
    found = stodola.exergy(point, f"{T0} K", "0.9 bar")
    # The published exergies rest on older heats of formation: propane's is 0.15 % off today's.
    slack = si(point["c.Q"]) * (2e-3 if fuel == "C3H8" else 4e-4)
    assert destroyed(found, "c") == approx(T0 * made, abs=slack)
    assert abs(found.imbalance) < 1e-8


def test_mixing_two_gases_at_one_state_destroys_their_entropy_of_mixing():
    gases = {"a": m.Source(IdealMixture({"N2": 1})), "b": m.Source(IdealMixture({"CH4": 1}))}
    plant = wired(gases | {"c": m.Mixer(), "z": m.Sink()}, "a -> c -> z", "b -> c.branch")
    values = {"a.m": "3 kg/s", "b.m": "1 kg/s", "a.p": "2 bar", "a.T": "400 K", "b.T": "400 K"}
    found = stodola.exergy(plant.fix(values).solve(), "5 degC")
    moles = 3 / PropsSI("M", "N2"), 1 / PropsSI("M", "CH4")
    assert destroyed(found, "c") == approx(
        -278.15 * R * sum(n * log(n / sum(moles)) for n in moles)
    )
    assert abs(found.imbalance) < 1e-8


def test_wet_gas_at_the_ambient_has_chemical_exergy_only():
    gas = IdealMixture({"N2": 0.7, "CO2": 0.1, "H2O": 0.2})
    values = {"a.m": "1 kg/s", "a.p": "1 atm", "a.T": "120 degC", "z.T": "25 degC"}
    found = stodola.exergy(line(m.Heater(), gas).fix(values).solve())
    vapour = PropsSI("P", "T", 298.15, "Q", 1, "Water") / 101325
    gases = {639: 0.7, 14176: 0.1, 8636: 0.8 * vapour / (1 - vapour)}
    total = sum(gases.values())
    molar = sum(n * (e + R * 298.15 * log(n / total)) for e, n in gases.items()) + 45 * (1 - total)
    mass = sum(x * PropsSI("M", k) for k, x in (("N2", 0.7), ("CO2", 0.1), ("H2O", 0.2)))
    assert found.streams.loc[2, "physical [kJ/kg]"] == approx(0, abs=1e-6)
    assert found.streams.loc[2, "chemical [kJ/kg]"] == approx(molar / mass / 1e3, rel=1e-3)


@settings(max_examples=8)
@given(st.floats(230, 330), st.floats(0.6, 1.2))
def test_a_nested_plant_balances_at_any_ambient(T0, p0):
    point = example("combined-cycle")
    found = stodola.exergy(point, f"{T0} K", f"{p0} bar")
    assert abs(found.imbalance) < 1e-8
    assert found.parts["destroyed [kW]"].min() > 0
    assert 1e3 * found.boundary.loc["power", "exergy [kW]"] == approx(si(point["P_net"]))
    assert destroyed(found, "generator") == approx(si(point["generator.P_loss"]))
    made = entropy(point, "turbine.outlet") - entropy(point, "turbine.inlet")
    assert destroyed(found, "turbine") == approx(T0 * si(point["m_steam"]) * made)
    assert ("Water" in warned(found, "exergy-ambient-outside-range")) == (T0 < 273.16)


def test_a_boiler_is_rated_by_what_each_of_its_streams_gains():
    point = example("fired-boiler")
    found = stodola.exergy(point)

    def carried(port):
        return si(point[f"{port}.m"]) * (si(point[f"{port}.h"]) - 298.15 * entropy(point, port))

    gain = carried("outlet") + carried("reheat_out") - carried("inlet") - carried("reheat_in")
    fuel = si(point["combustor.Q"]) * 824.348 / 802.56
    assert list(found.boundary["kind"]) == ["supplied", "useful", "useful", "lost"]
    assert found.efficiency == approx(gain / fuel, rel=1e-3)  # the warmth of the fuel aside


def test_a_small_refrigerator_with_a_flash_tank_balances_and_asks_for_its_product():
    parts = {"lp": m.Compressor(), "hp": m.Compressor(), "mix": m.Mixer(), "tank": m.Separator()}
    parts |= {"v1": m.Valve(), "v2": m.Valve(), "cooler": m.Heater(), "box": m.Evaporator()}
    plant = wired(
        parts | {"a": m.Source("Air"), "z": m.Sink()},
        "tank.liquid -> v2 -> box.cold -> lp -> mix -> hp -> cooler -> v1",
        "tank.vapour -> mix.branch",
        "a -> box.hot -> z",
    )
    plant.connect("v1 -> tank", fluid="R134a")
    values = {"box.Q": "50 W", "a.p": "1 atm", "a.T": "-15 degC", "z.T": "-20 degC"}
    values |= {"lp.inlet.p": "0.8 bar", "box.superheat": "3 K", "tank.inlet.p": "3 bar"}
    values |= {"hp.outlet.p": "12 bar", "cooler.outlet.x": 0, "lp.eta_is": 0.7, "hp.eta_is": 0.7}
    point = plant.fix(values).solve()
    found = stodola.exergy(point)
    assert abs(found.imbalance) < 1e-8
    assert destroyed(found, "tank") == approx(0, abs=1e-6)
    cold = 50 * (298.15 * log(258.15 / 253.15) / 5 - 1)
    assert found.efficiency == approx(
        cold / si(point["lp.P_shaft"] + point["hp.P_shaft"]), rel=1e-4
    )
    assert codes(found) == ["exergy-product-assumed"] and "cooler as lost" in found.warnings[0]
    assert not stodola.exergy(point, useful="z").warnings


def test_a_motor_pumps_water_up_a_pipe_that_loses_heat():
    parts = {"a": m.Source("Water"), "pump": m.Pump(), "motor": m.Motor(), "z": m.Sink()}
    plant = wired(parts | {"c": m.Pipe(loss="geometry", heat_loss=True)}, "a -> pump -> c -> z")
    plant.shaft("rotor", "motor", "pump")
    values = {"a.m": "5 kg/s", "a.p": "2 bar", "a.T": "90 degC", "pump.outlet.p": "12 bar"}
    values |= {"pump.eta_is": 0.7, "motor.eta": 0.9, "c.length": "500 m", "c.D": "80 mm"}
    values |= {"c.height": "40 m", "c.Q_loss": "20 kW", "c.T_ambient": "10 degC"}
    point = plant.fix(values).solve()
    found = stodola.exergy(point, "10 degC")
    made = 5 * (entropy(point, "c.outlet") - entropy(point, "c.inlet"))
    assert destroyed(found, "c") == approx(283.15 * made + 20e3)
    assert found.parts.loc["motor", "efficiency"] == approx(0.9)
    assert 1e3 * found.boundary.loc["power", "exergy [kW]"] == approx(si(point["motor.P_el"]))
    assert not found.warnings and abs(found.imbalance) < 1e-8


class Own(m.Component):
    def __init__(self, *equations, **variables):
        self.passage()
        for name, unit in variables.items():
            self.variable(name, unit)
        self.equations("\n".join(equations))


def own(part, **values):
    given = {"a.m": "2 kg/s", "a.p": "10 bar", "a.T": "300 degC", "z.p": "5 bar"}
    point = line(part, "Water").fix(given | {f"c.{k}": v for k, v in values.items()}).solve()
    made = 2 * (entropy(point, "c.outlet") - entropy(point, "c.inlet"))
    return stodola.exergy(point, useful=()), 298.15 * made


def test_a_users_machine_with_no_coupling_works_and_loses_the_rest_to_the_ambient():
    law = "P + P_loss = inlet.m * (inlet.h - outlet.h)"
    found, made = own(Own(law, P="kW", P_loss="kW"), P="200 kW", P_loss="10 kW")
    assert found.boundary.loc["power", "exergy [kW]"] == approx(200)
    assert destroyed(found, "c") == approx(made + 10e3)
    assert not found.warnings and abs(found.imbalance) < 1e-8


def test_a_users_pipe_lifts_its_stream_and_loses_heat():
    law = "inlet.m * (inlet.h - outlet.h - '9.80665 m/s2' * height) = Q_loss"
    pipe = Own(law, height="m", Q_loss="kW")
    pipe.dissipate(pipe["Q_loss"])
    found, made = own(pipe, height="100 m", Q_loss="30 kW")
    assert destroyed(found, "c") == approx(made + 30e3)
    assert found.boundary.set_index("what").loc["height", "exergy [kW]"] == approx(1.96133)
    assert not found.warnings and abs(found.imbalance) < 1e-8


@pytest.mark.parametrize("name", ["Q_wall", "Q_loss"])
def test_a_loss_is_what_a_part_declares_whatever_its_name(name):
    declared, plain = (
        Own(f"inlet.m * (inlet.h - outlet.h) = {name}", **{name: "kW"}) for _ in "ab"
    )
    declared.dissipate(declared[name])
    found, made = own(declared, **{name: "30 kW"})
    assert destroyed(found, "c") == approx(made + 30e3) and not found.warnings
    found, made = own(plain, **{name: "30 kW"})
    assert destroyed(found, "c") == approx(made + 30e3 * 298.15 / 567, rel=1e-2)
    assert codes(found) == (["exergy-loss-undeclared"] if name == "Q_loss" else [])


def test_a_declared_loss_beside_other_heat():
    cooler = Own("inlet.m * (inlet.h - outlet.h) = Q + Q_wall", Q="kW", Q_wall="kW")
    cooler.dissipate(cooler["Q_wall"])
    found, made = own(cooler, Q="20 kW", Q_wall="10 kW")
    assert destroyed(found, "c") == approx(made + 10e3 + 20e3 * 298.15 / 567, rel=1e-2)
    assert not found.warnings and abs(found.imbalance) < 1e-8
    with pytest.raises(stodola.InputError, match="power"):
        cooler.dissipate(cooler["inlet.m"])


def test_a_compressors_leak_is_a_declared_loss():
    assert not stodola.exergy(stodola.load("centrifugal-compressor").solve()).warnings


def test_a_part_that_breaks_either_law_is_named():
    found, _ = own(Own("outlet.h = inlet.h - '50 kJ/kg'"))
    assert "c loses 100 kW" in warned(found, "exergy-energy-undeclared")
    found, made = own(Own("P = inlet.m * (inlet.h - outlet.h)", P="kW"), P="400 kW")
    assert made < 0 and codes(found)[0] == "exergy-created"


def test_a_small_fault_in_the_first_law_shows_as_an_imbalance():
    found, _ = own(Own("outlet.h = inlet.h + '0.3 J/kg'"))
    assert found.imbalance == approx(-0.6e-3 / found.boundary.loc["a", "exergy [kW]"], rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"T_ambient": 15}, "T_ambient"),
        ({"T_ambient": "15 K"}, "must be from"),
        ({"heat_at": {"boyler": "1500 K"}}, "Did you mean 'boiler'"),
        ({"heat_at": {"turbine1": "1500 K"}}, "exchanges no heat"),
        ({"heat_at": "1500 K"}, "must be like"),
        ({"useful": "cooling"}, "No exergy leaves"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        stodola.exergy(example("reheat-plant"), **arguments)


def test_the_command_rates_a_point_of_a_case(cli):
    flags = "--point", "part_load", "--ambient", "T=10 degC", "--heat-at", "boiler=1500 K"
    record = json.loads(cli("exergy", "reheat-plant", *flags, "--json").stdout)
    point = example("reheat-plant").off_design().fix(load=0.7).solve()
    heat = next(row for row in record["boundary"] if row["name"] == "boiler")
    assert 1e3 * heat["exergy [kW]"] == approx(si(point["boiler.Q"]) * (1 - 283.15 / 1500))
    assert (record["T_ambient [degC]"], len(record["streams"])) == (approx(10), 36)
    assert "rated as methane" in cli("exergy", "gas-turbine").stdout
    for words in (["own-equations"], ["rankine", "--point", "x"], ["rankine", "--ambient", "x=1"]):
        assert cli("exergy", *words).exit_code == 2

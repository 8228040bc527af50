"""Pint's systems of units, volumes per turn, and the advice for normal volumes."""

import json
import re
import subprocess
import sys

import pint
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import codes, line, model_of, si

import stodola
from stodola import DimensionError, InputError
from stodola import models as m

SCRIPT = """
import json, pint
from stodola.units.measure import Measure

pint.set_application_registry(pint.UnitRegistry(system="US"))
found = []
for system, units in json.loads(input()).items():
    pint.get_application_registry().get().default_system = system
    for unit in units:
        measure = Measure.of(unit, "T")
        values = [measure.read(given, "T") for given in (f"2 {unit}", pint.Quantity(2, unit))]
        found.append([*values, measure.quantity(values[0]).m_as(unit)])
Measure.of("EUR")
pint.set_application_registry(pint.UnitRegistry(system="cgs"))
print(json.dumps([found, Measure.of("EUR").quantity(5.0).m]))
"""
SIZES = {  # of 2 units, in SI. Each system has its own, since a size is looked up only once
    "US": {"lb/h": 2 * 0.45359237 / 3600, "degF": 461.67 / 1.8},
    "imperial": {"ft": 0.6096, "gal": 2 * 3.785411784e-3},
    "cgs": {"psi": 13789.514586, "kWh": 7.2e6},
    "atomic": {"day": 172800, "degR": 2 / 1.8, "mA": 2e-3},
}


def test_no_value_depends_on_the_default_system():
    text = subprocess.check_output([sys.executable, "-c", SCRIPT], input=json.dumps(SIZES).encode())
    found, money = json.loads(text)
    sizes = [size for units in SIZES.values() for size in units.values()]
    assert found == [pytest.approx([size, size, 2], rel=1e-9) for size in sizes]
    assert money == 5


GIVEN = {"a.p": "4 bar", "a.T": "5 degC", "z.p": "15 bar", "c.eta_is": 0.7, "c.eta_v": 0.9}
GIVEN |= {"c.omega": "3000 rpm"}
FLOW_PER_VOLUME = 0.9 * 50 * PropsSI("D", "P", 4e5, "T", 278.15, "R290")


def compressor():
    return line(m.Compressor(law="displacement"), "R290")


@pytest.mark.parametrize(
    "volume",
    [
        *("100 cm3/rev", "100 cc/rev", "6.10237441 in3/rev", "0.1 L/rev", "1e-4 m3/rev"),
        *("100 mL/r", "100 cm3", pint.Quantity(100, "cm**3/turn")),
    ],
)
def test_a_swept_volume_may_be_given_per_turn(volume):
    solution = compressor().fix(GIVEN | {"c.V_swept": volume}).solve()
    assert si(solution["a.m"]) == pytest.approx(1e-4 * FLOW_PER_VOLUME)
    assert solution["c.V_swept"].m_as("L") == pytest.approx(0.1)


def test_a_column_of_swept_volumes_may_be_per_turn():
    flows = {"a.m [kg/s]": [1e-4 * FLOW_PER_VOLUME]}
    table = stodola.sweep(compressor().fix(GIVEN), flows, "c.V_swept [cm3/rev]")
    assert table["c.V_swept [cm3/rev]"].item() == pytest.approx(100)


@pytest.mark.parametrize("volume", ["'100 cm3/rev'", "V_d"])
def test_an_equation_that_sets_a_swept_volume_per_radian_warns_with_advice_that_works(volume):
    def solved(text):
        plant = compressor()
        plant.equation("size", f"c.V_swept = {text}")
        return plant.fix(GIVEN | ({"V_d": "100 cm3/rev"} if "V_d" in text else {})).solve()

    assert codes(solved(volume)) == ["volume-per-turn"]
    mended = solved(f"{volume}*'1 rev'")
    assert (mended["c.V_swept"].m_as("L"), codes(mended)) == (pytest.approx(0.1), [])


def test_any_other_volume_takes_no_value_per_turn():
    with pytest.raises(DimensionError):
        model_of(V="L").fix(V="100 cm3/rev")


@pytest.mark.parametrize(
    ("unit", "state", "T", "cubic_metres"),
    [
        ("Nm3/h", "0 degC", 273.15, 1),
        ("Sm3/h", "15 degC", 288.15, 1),
        ("scfh", "60 degF", 288.706, 0.3048**3),
    ],
)
def test_the_advice_for_a_normal_volume_gives_its_mass(unit, state, T, cubic_metres):
    plant = line(m.Heater(), "Nitrogen")
    with pytest.raises(InputError) as caught:
        plant.fix({"a.m": f"500 {unit}"})
    divisor, mass = re.search(rf"at {state} is M/([\d.]+) (\w+)", str(caught.value)).groups()
    followed = plant.fix({"a.m": f"{500 * 28.0134 / float(divisor)} {mass}/h"})
    expected = 500 * cubic_metres * PropsSI("D", "P", 101325, "T", T, "Nitrogen")
    assert followed.fixed["a.m"].m_as("kg/h") == pytest.approx(expected, rel=1e-3)

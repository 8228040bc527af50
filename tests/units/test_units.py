import math

import pint
import pytest
from helpers import model_of, si
from hypothesis import given
from hypothesis import strategies as st

from stodola import DimensionError, InputError, sensitivity


def read(value, unit, name="y", **settings):
    return si(model_of(**{name: {"unit": unit, **settings}}).fix({name: value}).solve()[name])


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("20 degC", "degC", 293.15),
        ("20 °C", "degC", 293.15),
        ("20°C", "degC", 293.15),
        ("20 deg C", "degC", 293.15),
        ("20 C", "degC", 293.15),
        ("−5 ℃", "degC", 268.15),
        ("68 degF", "degC", 293.15),
        ("0,05 bar", "bar", 5000),
        ("0,050 bar", "bar", 5000),
        ("1,5 bar", "bar", 1.5e5),
        ("1.013,25 mbar", "bar", 101325),
        ("1,013.25 mbar", "bar", 101325),
        ("101 325 Pa", "bar", 101325),
        ("7.5 barg", "bar", 851325),
        ("7.5 bar(g)", "bar", 851325),
        ("7.5 bara", "bar", 750000),
        ("0 psig", "bar", 101325),
        ("760 mmHg", "bar", 101325.0144),
        ("100 t/h", "kg/s", 100 / 3.6),
        ("4.187 kJ/kg K", "J/(kg*K)", 4187),
        ("4.187 kJ/kgK", "J/(kg*K)", 4187),
        ("4.187 kJ/kg/K", "J/(kg*K)", 4187),
        ("4.187 kJ/kg·K", "J/(kg*K)", 4187),
        ("4.187 kJ/(kg °C)", "J/(kg*K)", 4187),
        ("4.187 kJ/kg°C", "J/(kg*K)", 4187),
        ("4.187 kJ kg-1 K-1", "J/(kg*K)", 4187),
        ("1 Btu/lb degF", "J/(kg*K)", 4186.8006),
        ("0.6 W/mK", "W/(m*K)", 0.6),
        ("25 W/m2K", "W/(m**2*K)", 25),
        ("25 W/m²K", "W/(m**2*K)", 25),
        ("36 m3/h", "m**3/s", 0.01),
        ("85 Nm", "N*m", 85),
        ("3000 RPM", "rpm", 100 * math.pi),
        ("50 Hz", "rpm", 100 * math.pi),
        ("50 rev/s", "rpm", 100 * math.pi),
        ("3000 1/min", "rpm", 100 * math.pi),
        ("100 rad/s", "rpm", 100),
        ("30°", "deg", math.pi / 6),
        ("88 %", "", 0.88),
        ("1e-3", "", 0.001),
        (0.88, "", 0.88),
    ],
)
def test_values_mean_what_an_engineer_means(text, unit, expected):
    assert read(text, unit) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("text", "expected"), [("10 degC", 10), ("18 degF", 10), ("10 K", 10)])
def test_a_temperature_difference_has_no_offset(text, expected):
    assert read(text, "K", name="pinch") == pytest.approx(expected)
    assert read(text, "degC", kind="temperature difference") == pytest.approx(expected)


@pytest.mark.parametrize("name", ["Tcond", "t_in", "superheater_T", "inlet_temperature"])
def test_a_name_like_a_temperature_is_one(name):
    assert read("10 degC", "K", name=name) == pytest.approx(283.15)


@pytest.mark.parametrize("name", ["T_pinch", "T_superheat", "approach_T"])
@pytest.mark.parametrize("unit", ["K", "degC"])
def test_a_name_that_may_be_a_temperature_or_a_difference_needs_a_kind(name, unit):
    with pytest.raises(InputError, match="temperature or a difference"):
        read("10 degC", unit, name=name)


def test_quantities_come_from_any_registry():
    other = pint.UnitRegistry()
    other.define("barrel_pressure = 2 bar")
    assert read(other.Quantity(20, "degC"), "degC") == pytest.approx(293.15)
    assert read(other.Quantity(50, "Hz"), "rpm") == pytest.approx(100 * math.pi)
    assert read(other.Quantity(3, "barrel_pressure"), "bar") == pytest.approx(6e5)
    assert read(other.Quantity(4, "kJ/kg/delta_degC"), "J/(kg*K)") == pytest.approx(4000)


@pytest.mark.parametrize(
    ("value", "unit", "cause"),
    [
        ("1,500 rpm", "rpm", "ambiguous.*1500 or 1.500"),
        ("50 1/s", "rpm", "turns or radians"),
        (5, "bar", "a unit is needed"),
        ("5", "bar", "a unit is needed"),
        (30, "deg", "a unit is needed"),
        ("30 deg", "", "angle"),
        ("5 kg", "bar", "does not fit"),
        ("5 barr", "bar", "Did you mean 'bar'"),
        ("3 ton/h", "kg/s", "metric tonne"),
        ("100 Nm3/h", "m**3/s", "reference state"),
        ("10 degC", "K", "temperature or a difference"),
        ("1.2.3 bar", "bar", "not a number"),
        ("2 3 bar", "bar", "cannot read the unit"),
        ("9**9**9", "", "cannot read the unit"),
        ("1 m**9**9**9", "m", "cannot read the unit"),
        ("1e999 bar", "bar", "finite"),
        ("nan bar", "bar", "finite"),
        (math.nan, "", "finite"),
        (pint.Quantity(math.inf, "bar"), "bar", "finite"),
        (True, "", "one number"),
        ([1, 2], "", "one number"),
        (None, "", "one number"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_name_and_cause(value, unit, cause):
    with pytest.raises(InputError, match=f"^y = .*{cause}"):
        read(value, unit)


def test_a_pressure_difference_has_no_gauge_reading():
    with pytest.raises(InputError, match="gauge"):
        read("1 barg", "bar", name="dp")


def test_a_kind_must_fit_its_unit():
    with pytest.raises(DimensionError, match="not a unit of pressure"):
        model_of(y={"unit": "kg", "kind": "pressure"})


@given(st.floats(1e-9, 1e9), st.sampled_from([("bar", 1e5), ("kPa", 1e3), ("atm", 101325)]))
def test_a_printed_number_reads_back(number, unit):
    assert read(f"{number!r} {unit[0]}", "bar") == pytest.approx(number * unit[1], rel=1e-14)


@given(st.text("0123456789 .,e-+*/^()%°²barKkgmCs", max_size=16) | st.text(max_size=16))
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    try:
        assert math.isfinite(read(text, "bar"))
    except InputError as error:
        assert str(error).startswith("y = ")


@pytest.mark.parametrize(
    ("texts", "unit", "value"),
    [
        ("W/mK; W/(mK); (W/mK); (W)/((mK)); W / (mK)", "W/(m*K)", 1),
        ("kJ/kgK; kJ/(kgK)", "J/(kg*K)", 1000),
        ("kg/ms; kg/(ms)", "Pa*s", 1),
        ("lb-s/ft2; lb-s/(ft2); (lb-s)/ft2", "Pa*s", 47.880259),
        ("barg; (barg)", "bar", 201325),
    ],
)
def test_brackets_do_not_change_a_unit(texts, unit, value):
    for text in texts.split("; "):
        assert si(model_of(x=unit).fix(x=f"1 {text}").solve()["x"]) == pytest.approx(value)


@pytest.mark.parametrize("text", ["mK/W", "(mK)/kW", "W mK-1", "W*(mK)^-1"])
def test_mk_beside_a_watt_is_never_a_millikelvin(text):
    with pytest.raises(InputError, match="millikelvin"):
        model_of(x=text)


def test_a_slope_per_millikelvin_keeps_its_meaning():
    solution = model_of("Q = C*dT", Q="W", dT="mK").fix(C="2 W/K", dT="5 mK").solve()
    assert sensitivity(solution, "Q", "dT").m_as("W/K") == pytest.approx(2)

"""The state of humid air from p and two other properties, as opaque CasADi functions.

The first of the two is a line on the psychrometric chart, and the second is sought along it.
"""

from functools import cache

import casadi as ca

from stodola.fluids.air.properties import (
    T_TRIPLE,
    enthalpy_at_wet_bulb,
    explicit,
    humidity_ratio,
    mole_fraction,
    saturated_fraction,
)
from stodola.numerics.arrays import SX, as_sx
from stodola.numerics.implicit import Bracket, rising_root
from stodola.numerics.iteration import call, pack, sealed

_TEMPERATURES = Bracket(start=290.0, lower=135.0, upper=640.0, longest_step=50.0, scale=100.0)
_HUMIDITY_RATIOS = Bracket(start=0.0, lower=-0.1, upper=12.0, longest_step=1.0, scale=1e-3)
"""Both are wider than the fluid's range, which is checked on the result."""
_MOISTURES = ("W", "T_dew", "RH")
"""These give the humidity ratio at a temperature without a search."""


def temperature_and_ratio(names: tuple[str, ...], given: SX, order: int) -> tuple[SX, SX]:
    """T and W where the three properties `names` have the values `given`."""
    if names == ("p", "T", "W"):
        return given[1], given[2]
    T, W = ca.vertsplit(call(_flash(names, order), given, order))
    return T, W


def property_at(output: str, p: SX, T: SX, W: SX, order: int) -> SX:
    """Any other property of that state."""
    return call(_property(output, order), ca.vertcat(p, T, W), order)


def has_wet_bulb(p: SX, T: SX, W: SX, ice: bool) -> SX:
    """Whether the air has a wet bulb below 0.01 degC with `ice`, or else above it with water.

    Evaporating water takes less heat than subliming ice, so air near the border has both.
    """
    at_triple_point = enthalpy_at_wet_bulb(p, as_sx(T_TRIPLE), W, as_sx(ice))
    h = explicit("h", p, T, W)
    return h < at_triple_point if ice else h >= at_triple_point


def _ratio_from(name: str, value: SX, p: SX, T: SX) -> SX:
    """The humidity ratio at `T`, from one of `_MOISTURES`."""
    if name == "W":
        return value
    if name == "T_dew":
        return humidity_ratio(saturated_fraction(p, value, value < T_TRIPLE))
    return humidity_ratio(value * saturated_fraction(p, T, T < T_TRIPLE))


def _excess(name: str, value: SX, p: SX, T: SX, W: SX) -> SX:
    """Zero where the property `name` has `value`. It rises with T and, but for RH, with W."""
    if name == "RH":
        return ca.log(value / explicit("RH", p, T, W))
    if name == "T_wb":
        return explicit("h", p, T, W) - enthalpy_at_wet_bulb(p, value, W, value < T_TRIPLE)
    return explicit(name, p, T, W) - value


@cache
def _flash(names: tuple[str, ...], order: int) -> ca.Function:
    _, first, second = names

    def at_temperature(W: SX, values: SX) -> SX:
        p, T, value = ca.vertsplit(values)
        return _excess(second, value, p, T, W)

    def at_moisture(T: SX, values: SX) -> SX:
        p, moisture, value = ca.vertsplit(values)
        return _excess(second, value, p, T, _ratio_from(first, moisture, p, T))

    given = ca.SX.sym("given", 3)
    if first != "T":
        T = rising_root(at_moisture, _TEMPERATURES, given, order)
        W = _ratio_from(first, given[1], given[0], T)
    elif second in _MOISTURES:
        T, W = given[1], _ratio_from(second, given[2], given[0], given[1])
    else:
        T, W = given[1], rising_root(at_temperature, _HUMIDITY_RATIOS, given, order)
    return sealed("humid_flash", given, pack(ca.vertcat(T, W), given, order), cse=False)


def _dew_point(p: SX, T: SX, W: SX, order: int) -> SX:
    def residual(T_dew: SX, values: SX) -> SX:
        p, y, ice = ca.vertsplit(values)
        return ca.log(saturated_fraction(p, T_dew, ice) / y)

    y = mole_fraction(W)
    ice = ca.logic_or(T < T_TRIPLE, y < saturated_fraction(p, as_sx(T_TRIPLE), as_sx(False)))
    return rising_root(residual, _TEMPERATURES, ca.vertcat(p, y, ice), order)


def _wet_bulb(p: SX, T: SX, W: SX, order: int) -> SX:
    def residual(T_wb: SX, values: SX) -> SX:
        p, h, W, ice = ca.vertsplit(values)
        return enthalpy_at_wet_bulb(p, T_wb, W, ice) - h

    values = ca.vertcat(p, explicit("h", p, T, W), W, has_wet_bulb(p, T, W, ice=True))
    return rising_root(residual, _TEMPERATURES, values, order)


@cache
def _property(output: str, order: int) -> ca.Function:
    state = ca.SX.sym("state", 3)
    p, T, W = ca.vertsplit(state)
    search = {"T_dew": _dew_point, "T_wb": _wet_bulb}.get(output)
    value = search(p, T, W, order) if search else explicit(output, p, T, W)
    return sealed(f"humid_{output}", state, pack(value, state, order), cse=search is None)

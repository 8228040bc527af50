"""The properties of humid air that are explicit in p, T and the humidity ratio W.

All are in SI, and per kilogram of dry air. They continue beyond the states that exist, to negative
W and past saturation, so that a solver can find its way back.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import casadi as ca

from stodola.equations import Equation, Variable, humidity, psychrometry
from stodola.fluids.mixture import ideal_h_and_s, molar_mass
from stodola.fluids.simple import GAS_CONSTANT, P_REFERENCE
from stodola.numerics.arrays import SX, as_sx
from stodola.numerics.iteration import clip
from stodola.symbolic.translation import Translator

T_TRIPLE = humidity.T_TRIPLE.value
"""Below this temperature, air is saturated over ice."""
SATURATION_RANGE = (130.0, humidity.T_CRITICAL.value - 1)
"""In K. Beyond it, saturation is held at its value at the nearer end."""

_T_DATUM = 273.15
"""In K. Dry air has no enthalpy and no entropy at this temperature and 1 atm."""
_MOST_WATER = 0.97
"""The mole fraction beyond which W goes straight on. It has a pole at 1."""
_SUBSTITUTIONS = 3
"""For the enhancement factor. Each gains two digits at 1 atm, and one at 20 bar."""
_TINY = 1e-30


def _law(relation: Callable[..., Equation], unit: str, **arguments: Any) -> Callable[..., SX]:
    """The result of a relation, in `unit`, as a function inside a graph.

    An argument that is given as a unit becomes one of that function; any other is passed as it is.
    Stating the relation on variables checks its dimensions.
    """
    variables = {name: Variable(name, u) for name, u in arguments.items() if isinstance(u, str)}

    @cache
    def formula() -> Any:
        return relation(Variable("result", unit), **(arguments | variables)).equality.rhs

    def evaluate(**values: SX) -> SX:
        known = {variables[name]: as_sx(value) for name, value in values.items()}
        return as_sx(Translator(known)(formula()))

    return evaluate


def _by_phase(relation: Callable[..., Equation], unit: str, **arguments: Any) -> Callable[..., SX]:
    """As `_law`, for a relation of water or ice. The function's first argument says which."""
    of_ice, of_liquid = (_law(relation, unit, **arguments, ice=ice) for ice in (True, False))
    return lambda ice, **values: ca.if_else(ice, of_ice(**values), of_liquid(**values))


_vapour_pressure = _law(humidity.vapour_pressure, "Pa", T="K")
_sublimation_pressure = _law(humidity.sublimation_pressure, "Pa", T="K")
_second_virial = _law(psychrometry.second_virial, "m**3/mol", T="K", y="", R_u=GAS_CONSTANT)
_third_virial = _law(psychrometry.third_virial, "m**6/mol**2", T="K", y="", R_u=GAS_CONSTANT)
_residual_gibbs_energy = _law(
    psychrometry.residual_gibbs_energy,
    "J/mol",
    p="Pa",
    T="K",
    B="m**3/mol",
    C="m**6/mol**2",
    R_u=GAS_CONSTANT,
)
_enhancement_factor = _law(
    psychrometry.enhancement_factor,
    "",
    p="Pa",
    p_sat="Pa",
    T="K",
    v="m**3/mol",
    mu_pure="J/mol",
    mu_mixed="J/mol",
    R_u=GAS_CONSTANT,
)
_condensate_volume = _by_phase(psychrometry.condensate_volume, "m**3/kg")
_condensate_enthalpy = _by_phase(psychrometry.condensate_enthalpy, "J/kg", p="Pa", T="K")
_adiabatic_saturation = _law(
    psychrometry.adiabatic_saturation, "J/kg", W="", h_sat="J/kg", W_sat="", h_water="J/kg"
)


def _molar_ratio() -> float:
    return molar_mass("Water") / molar_mass("Air")


def mole_fraction(W: SX) -> SX:
    """The mole fraction of water at a humidity ratio."""
    return W / (_molar_ratio() + ca.if_else(W < 0, 0, W))


def humidity_ratio(y: SX) -> SX:
    """The humidity ratio at a mole fraction of water."""
    held = clip(y, 0, _MOST_WATER)
    return _molar_ratio() * (held / (1 - held) + (y - held) / (1 - held) ** 2)


@cache
def _departures() -> ca.Function:
    """From p, T and y: the residual molar h, s and v, and water's residual chemical potential."""
    p, T, y = inputs = [ca.SX.sym(name) for name in ("p", "T", "y")]
    g = _residual_gibbs_energy(p=p, T=T, B=_second_virial(T=T, y=y), C=_third_virial(T=T, y=y))
    s, v = -ca.jacobian(g, T), ca.jacobian(g, p)
    potential = g + (1 - y) * ca.jacobian(g, y)
    return ca.Function("departures", inputs, [g + T * s, s, v, potential], {"cse": True})


def saturated_fraction(p: SX, T: SX, ice: SX) -> SX:
    """The mole fraction of water in saturated air. Where water boils, it is p_sat/p, above 1."""
    T = clip(T, *SATURATION_RANGE)
    p_sat = ca.if_else(ice, _sublimation_pressure(T=T), _vapour_pressure(T=T))
    p_held = ca.if_else(p_sat < p, p_sat, p)  # from the boiling point on, the factor is 1
    v = _condensate_volume(ice) * molar_mass("Water")
    mu_pure = _departures()(p_held, T, 1)[-1]
    factor = 1
    for _ in range(_SUBSTITUTIONS):  # the factor depends weakly on the composition that it gives
        mu_mixed = _departures()(p, T, factor * p_held / p)[-1]
        factor = _enhancement_factor(
            p=p, p_sat=p_held, T=T, v=v, mu_pure=mu_pure, mu_mixed=mu_mixed
        )
    return factor * p_sat / p


def _from_any_datum(p: SX, T: SX, W: SX) -> SX:
    """h, s and v, with the datum that CoolProp has for each of the two fluids."""
    R_u, y = GAS_CONSTANT.value, mole_fraction(W)
    air, water = 1 / molar_mass("Air"), W / molar_mass("Water")  # in moles
    moles = air + water
    h, s = ca.vertsplit(ideal_h_and_s("Air")(T) + W * ideal_h_and_s("Water")(T))
    mixing = air * ca.log(1 - y) + water * ca.log(ca.fabs(y) + _TINY)
    s -= R_u * (moles * ca.log(p / P_REFERENCE.value) + mixing)
    residual = ca.vertcat(*_departures()(p, T, y)[:3])
    return ca.vertcat(h, s, moles * R_u * T / p) + moles * residual


@cache
def _caloric() -> ca.Function:
    p, T, W = inputs = [ca.SX.sym(name) for name in ("p", "T", "W")]
    datum = ca.evalf(_from_any_datum(*map(as_sx, (P_REFERENCE.value, _T_DATUM, 0))))
    h, s, v = ca.vertsplit(_from_any_datum(p, T, W) - ca.vertcat(datum[:2], 0))
    outputs = {"h": h, "s": s, "v": v, "u": h - p * v, "cp": ca.jacobian(h, T)}
    names = ["p", "T", "W"], list(outputs)
    return ca.Function("humid_air", inputs, list(outputs.values()), *names, {"cse": True})


def explicit(name: str, p: SX, T: SX, W: SX) -> SX:
    """`h`, `s`, `v`, `u`, `cp` or `RH`."""
    if name == "RH":
        return mole_fraction(W) / saturated_fraction(p, T, T < T_TRIPLE)
    return _caloric()(p=p, T=T, W=W)[name]


def enthalpy_at_wet_bulb(p: SX, T_wb: SX, W: SX, ice: SX) -> SX:
    """The enthalpy that air of the humidity ratio `W` has if its wet bulb is `T_wb`."""
    W_sat = humidity_ratio(saturated_fraction(p, T_wb, ice))
    h_sat, h_water = explicit("h", p, T_wb, W_sat), _condensate_enthalpy(ice, p=p, T=T_wb)
    return _adiabatic_saturation(W=W, h_sat=h_sat, W_sat=W_sat, h_water=h_water)

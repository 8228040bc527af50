"""Water in a gas: its vapour pressure, and relative humidity."""

from typing import Any

from sympy import exp

from stodola.equations import Constant, Eq, relation, require
from stodola.symbolic.declarations import Expr

T_CRITICAL = Constant("647.096 K", "T_c")
_P_CRITICAL = Constant("22.064 MPa", "p_c")
_TERMS = {1: -7.85951783, 1.5: 1.84408259, 3: -11.7866497, 3.5: 22.6807411, 4: -15.9618719}
_TERMS[7.5] = 1.80122502

T_TRIPLE = Constant("273.16 K", "T_t")
_P_TRIPLE = Constant("611.657 Pa", "p_t")
_ICE_TERMS = {0.00333333333: -21.2144006, 1.20666667: 27.3203819, 1.70333333: -6.1059813}


@relation(source="Wagner and Pruss (1993)", valid="Over liquid water, supercooled below 0.01 degC")
def vapour_pressure(p_sat: Expr, T: Expr) -> Any:
    """The pressure of water vapour that is saturated at `T`."""
    terms = sum(weight * (1 - T / T_CRITICAL) ** power for power, weight in _TERMS.items())
    return Eq(p_sat, _P_CRITICAL * exp(T_CRITICAL / T * terms))


@relation(source="Dalton's law", valid="Ideal gases")
def humidity_ratio(ratio: Expr, humidity: Expr, p_sat: Expr, p: Expr, molar_ratio: Expr) -> Any:
    """Water over dry gas by mass, at a relative humidity. `molar_ratio` is that of their molar masses."""
    gas = require(
        humidity * p_sat < p,
        "water boils here, so the humidity cannot be this high",
        code="humidity-impossible",
    )
    return Eq(ratio, molar_ratio * humidity * p_sat / (p - humidity * p_sat)), gas


@relation(source="Wagner, Riethmann, Feistel and Harvey (2011)", valid="From 50 K to 0.01 degC")
def sublimation_pressure(p_sat: Expr, T: Expr) -> Any:
    """The pressure of water vapour that is saturated over ice at `T`."""
    terms = sum(weight * (T / T_TRIPLE) ** power for power, weight in _ICE_TERMS.items())
    return Eq(p_sat, _P_TRIPLE * exp(T_TRIPLE / T * terms))

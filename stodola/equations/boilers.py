"""Relations of combustors and boilers."""

from typing import Any

from stodola.symbolic.declarations import Eq, Expr, relation, require
from stodola.symbolic.medium import Medium

OXYGEN_IN_AIR = 0.232
"""By mass."""
_GAUSS = (0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5)


@relation(
    source="Off-design notes, 4.9",
    valid="Enthalpies measured from 25 degC, as the heating value is",
)
def combustion_energy(
    m_gas: Expr, h_gas: Expr, m_air: Expr, h_air: Expr, m_fuel: Expr, h_fuel: Expr
) -> Any:
    """Energy balance of a flame. The fuel brings its sensible heat and the heat that it releases."""
    return Eq(m_gas * h_gas, m_air * h_air + m_fuel * h_fuel)


@relation(source="Gauss's three-point rule", valid="A fuel that enters as an ideal gas")
def mean_specific_heat(cp: Expr, T: Expr, T_0: Expr, p_0: Expr, fuel: Medium) -> Any:
    """The fuel's mean specific heat between its temperature and that of the heating value."""
    low, middle, high = (fuel.cp(p=p_0, T=T_0 + share * (T - T_0)) for share in _GAUSS)
    return Eq(cp, (5 * low + 8 * middle + 5 * high) / 18)


@relation(source="Off-design notes, 5.8", valid="Complete combustion")
def residual_oxygen(O2: Expr, O2_air: Expr, fuel_ratio: Expr, afr_st: Expr) -> Any:
    """Mass fraction of oxygen in the flue gas."""
    enough = require(
        afr_st * fuel_ratio <= 1,
        "there is not enough air to burn the fuel",
        code="not-enough-oxygen",
    )
    return Eq(O2, O2_air * (1 - afr_st * fuel_ratio) / (1 + fuel_ratio)), enough


@relation(source="Conservation of oxygen", valid="Complete combustion")
def reburnt_oxygen(O2: Expr, O2_in: Expr, O2_air: Expr, fuel_ratio: Expr, afr_st: Expr) -> Any:
    """Mass fraction of oxygen in the flue gas, where the stream that enters is not fresh air."""
    needed = O2_air * afr_st * fuel_ratio
    enough = require(
        needed <= O2_in,
        "there is not enough oxygen left to burn the fuel",
        code="not-enough-oxygen",
    )
    return Eq(O2, (O2_in - needed) / (1 + fuel_ratio)), enough


@relation(source="Off-design notes, 5.13, rebuilt", valid="Near the design load")
def flame_radiation(Q: Expr, constant: Expr, Q_fuel: Expr, T_flame: Expr, T_wall: Expr) -> Any:
    """Heat to the furnace walls, from the fuel heat and the adiabatic flame temperature."""
    return Eq(Q, constant * Q_fuel * (T_flame**4 - T_wall**4))


@relation(source="The Stefan-Boltzmann law", valid="A grey, well-stirred furnace")
def mean_radiation(Q: Expr, constant: Expr, T_flame: Expr, T_exit: Expr, T_wall: Expr) -> Any:
    """Heat to the furnace walls, from the geometric mean of the flame and exit temperatures."""
    return Eq(Q, constant * (T_flame**2 * T_exit**2 - T_wall**4))


@relation(source="Off-design notes, 6.14", valid="A nearly constant gas cp")
def recovery_efficiency(eta: Expr, T_gas: Expr, T_stack: Expr, T_ambient: Expr) -> Any:
    """The share of the gas's heat above ambient that a boiler recovers."""
    return Eq(eta, (T_gas - T_stack) / (T_gas - T_ambient))

"""Humid air as a real mixture of dry air and water vapour, with second and third virial terms.

The formulation is that of Hyland and Wexler (1983), on which ASHRAE's psychrometric tables rest.
`y` is the mole fraction of water. The subscripts a and w stand for air and water.
"""

from typing import Any

from sympy import exp

from stodola.equations import Constant, Eq, relation
from stodola.equations.humidity import T_TRIPLE
from stodola.symbolic.declarations import Expr

_KELVIN, _PASCAL = Constant("1 K"), Constant("1 Pa")
_SECOND_UNIT, _THIRD_UNIT = Constant("1 cm**3/mol"), Constant("1 cm**6/mol**2")
_RANGE = "From -100 to 200 degC"

_CP_LIQUID, _CP_ICE = Constant("4.186 kJ/(kg*K)", "cp_w"), Constant("2.1 kJ/(kg*K)", "cp_ice")
_CP_ICE_SLOPE = Constant("7.3 J/(kg*K**2)", "b_ice")
_FUSION = Constant("333.4 kJ/kg", "h_fusion")
_V_LIQUID, _V_ICE = Constant("0.001 m**3/kg", "v_w"), Constant("0.00109 m**3/kg", "v_ice")


def _pressure_series(T: Expr) -> tuple[Expr, Expr]:
    """B' and C' in Z = 1 + B' p + C' p**2, for pure water vapour."""
    second = 0.70e-8 - 0.147184e-8 * exp(1734.29 * _KELVIN / T)
    third = 0.104e-14 - 0.335297e-17 * exp(3645.09 * _KELVIN / T)
    return second / _PASCAL, third / _PASCAL**2


@relation(source="Hyland and Wexler (1983); Harvey and Huang (2007)", valid=_RANGE)
def second_virial(B: Expr, T: Expr, y: Expr, R_u: Expr) -> Any:
    """The second virial coefficient of humid air."""
    t = T / _KELVIN
    B_aa = 34.9568 - 6687.72 / t - 2.10141e6 / t**2 + 9.24746e7 / t**3
    B_aw = 66.5687 / (t / 100) ** 0.237 - 238.834 / (t / 100) ** 1.048
    B_aw -= 176.755 / (t / 100) ** 3.183
    B_ww = R_u * T * _pressure_series(T)[0]
    return Eq(B, ((1 - y) ** 2 * B_aa + 2 * (1 - y) * y * B_aw) * _SECOND_UNIT + y**2 * B_ww)


@relation(source="Hyland and Wexler (1983)", valid=_RANGE)
def third_virial(C: Expr, T: Expr, y: Expr, R_u: Expr) -> Any:
    """The third virial coefficient of humid air."""
    t = T / _KELVIN
    C_aaa = 1259.75 - 1.90905e5 / t + 6.32467e7 / t**2
    C_aaw = 482.737 + 1.05678e5 / t - 6.56394e7 / t**2 + 2.94442e10 / t**3 - 3.19317e12 / t**4
    C_aww = -1e6 * exp(-10.728876 + 3478.02 / t - 3.83383e5 / t**2 + 3.3406e7 / t**3)
    second, third = _pressure_series(T)
    C_www = (R_u * T) ** 2 * (third + second**2)
    with_air = (1 - y) ** 3 * C_aaa + 3 * (1 - y) ** 2 * y * C_aaw + 3 * (1 - y) * y**2 * C_aww
    return Eq(C, with_air * _THIRD_UNIT + y**3 * C_www)


@relation(source="The virial equation, as a series in pressure", valid="Gases of low density")
def residual_gibbs_energy(g: Expr, p: Expr, T: Expr, B: Expr, C: Expr, R_u: Expr) -> Any:
    """The molar Gibbs energy of a real gas less that of the ideal gas."""
    return Eq(g, B * p + (C - B**2) * p**2 / (2 * R_u * T))


@relation(source="Hyland and Wexler (1983)", valid="No air dissolves in the water")
def enhancement_factor(
    f: Expr, p: Expr, p_sat: Expr, T: Expr, v: Expr, mu_pure: Expr, mu_mixed: Expr, R_u: Expr
) -> Any:
    """The water in saturated air over that which Dalton's law gives.

    `v` is the molar volume of the liquid or the ice. The residual chemical potential of water is
    `mu_pure` in its own saturated vapour, and `mu_mixed` in the saturated air.
    """
    return Eq(f, exp((v * (p - p_sat) + mu_pure - mu_mixed) / (R_u * T)))


@relation(source="Round values for water and ice at 0 degC", valid="Incompressible")
def condensate_volume(v: Expr, ice: bool) -> Any:
    """The specific volume of liquid water, or of ice."""
    return Eq(v, _V_ICE if ice else _V_LIQUID)


@relation(source="Round values for water and ice", valid="cp is constant for water, linear for ice")
def condensate_enthalpy(h: Expr, p: Expr, T: Expr, ice: bool) -> Any:
    """The enthalpy of liquid water or of ice, counted from the liquid at the triple point."""
    if ice:
        mean_cp = _CP_ICE + _CP_ICE_SLOPE * (T - T_TRIPLE) / 2
        return Eq(h, mean_cp * (T - T_TRIPLE) + _V_ICE * p - _FUSION)
    return Eq(h, _CP_LIQUID * (T - T_TRIPLE) + _V_LIQUID * p)


@relation(source="Energy balance", valid="At one pressure; per kilogram of dry air")
def adiabatic_saturation(h: Expr, W: Expr, h_sat: Expr, W_sat: Expr, h_water: Expr) -> Any:
    """Air takes up water until it is saturated. The water and that air are at the wet bulb."""
    return Eq(h, h_sat - (W_sat - W) * h_water)

"""The vapour pressure and the critical pressure, for laws that serve fluids without them too."""

from typing import Any, NamedTuple

import casadi as ca

from stodola.fluids.real import dome_of, incompressible_of
from stodola.symbolic.declarations import Expr
from stodola.symbolic.medium import Medium, Variant
from stodola.symbolic.symbols import Constant
from stodola.symbolic.translation import translate

NO_LIMIT = Constant("1e30 Pa", "p_inf")
"""Stands for a pressure that is not known to have any limit."""
_NONE = 1e-30
"""In Pa: no vapour pressure. The root of a true zero would have no slope."""
_CRITICAL_OF_WATER = 22.064e6


class _Boiling(Variant):
    """Arguments: those of the plain property, the bubble pressure at a temperature."""


class _Critical(_Boiling):
    def _sympystr(self, printer: Any) -> str:
        return "p_critical"

    def _latex(self, printer: Any, **options: Any) -> str:
        return r"p_{\mathrm{crit}}"


class _Highest(_Boiling):
    def _sympystr(self, printer: Any) -> str:
        return "p_sat_max"

    def _latex(self, printer: Any, **options: Any) -> str:
        return r"p_{\mathrm{sat,max}}"


class Pressures(NamedTuple):
    """What decides where a liquid boils."""

    vapour: Expr
    """It ends at the critical pressure, and is zero for a fluid that has none."""
    critical: Expr
    """That of water for a solution in it, and `NO_LIMIT` where it is not known."""
    highest_vapour: Expr
    """`NO_LIMIT` for a real liquid whose vapour pressure is not known; else the vapour pressure."""


def boiling_pressures(fluid: Medium, T: Expr) -> Pressures:
    """The vapour pressure at `T`, and the critical pressure."""
    arguments = fluid.p(T=T, x=0).args
    return Pressures(_Boiling(*arguments), _Critical(*arguments), _Highest(*arguments))


@translate.register(_Boiling)
def _value(expr: _Boiling, value_of: Any) -> Any:
    plain = expr.plain
    fluid = value_of.system.fluids.get(plain.slot)
    dome, liquid = dome_of(fluid), incompressible_of(fluid)
    if isinstance(expr, _Critical):
        if dome:
            return float(dome.p_top)
        return _CRITICAL_OF_WATER if liquid and liquid.aqueous else NO_LIMIT.value
    T = value_of(plain.given["T"])
    if dome:
        return ca.if_else(dome.T_top > T, value_of(plain), dome.p_top)
    if liquid and liquid.boils:
        return liquid.vapour_pressure(T) + _NONE
    return NO_LIMIT.value if liquid and isinstance(expr, _Highest) else _NONE

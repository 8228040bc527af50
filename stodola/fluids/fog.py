"""Water that condenses from an ideal gas and travels on with it, in equilibrium.

The latent heat follows from the slope of the vapour pressure (Clausius and Clapeyron), so that
enthalpy and entropy agree exactly. The liquid takes no room. Below 0 degC it is ice.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import casadi as ca
import sympy

from stodola.equations import Equation
from stodola.equations.humidity import T_CRITICAL, T_TRIPLE, sublimation_pressure, vapour_pressure
from stodola.fluids.simple import GAS_CONSTANT, TEMPERATURE
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import clip, opaque
from stodola.symbolic.translation import Translator

_RANGE = (100.0, T_CRITICAL.value - 1)
_TINY, _ROUNDING = 1e-30, 1e-7
_FREEZING_START, _FREEZING_RANGE = 1e-4, 1e-3
"""Of ln(p_sat over water/p_sat over ice). The water freezes evenly from 0 to -0.1 degC, and not all
at once, so that p and T still fix a state."""


class Fog(NamedTuple):
    """What condensation adds to the properties of one kilogram."""

    h: SX
    s: SX
    cp: SX
    liquid: SX
    """In moles, with any ice."""


def _logarithm(relation: Callable[..., Equation], T: SX) -> SX:
    """That of a saturation pressure, in the form whose derivatives are quickest to evaluate.

    Each derivative of a power is another power, but that of an exponential uses its value again.
    """
    law, value_of = relation(0, TEMPERATURE).equality.rhs, Translator({TEMPERATURE: T})
    for power in law.atoms(sympy.Pow):
        if power.exp > 2 or not power.exp.is_integer:
            value_of.known[power] = ca.exp(float(power.exp) * ca.log(value_of(power.base)))
    (factor,) = law.atoms(sympy.exp)
    return value_of(factor.args[0]) + ca.log(value_of(law / factor))


@cache
def water_saturation() -> ca.Function:
    """The logarithm of water's vapour pressure, and its molar latent heat, over water or ice."""
    T = ca.SX.sym("T")
    over_water, over_ice = (_logarithm(law, T) for law in (vapour_pressure, sublimation_pressure))
    gap = ca.if_else(T_TRIPLE.value > T, ca.fmax(over_water - over_ice - _FREEZING_START, 0), 0)
    # The slope of this by the gap is the frozen share, which rises from 0 to 1.
    lowering = ca.if_else(
        gap < _FREEZING_RANGE, gap**2 / (2 * _FREEZING_RANGE), gap - _FREEZING_RANGE / 2
    )
    ln_p = over_water - lowering
    latent = GAS_CONSTANT.value * T**2 * ca.jacobian(ln_p, T)
    return ca.Function("saturation", [T], [ln_p, latent], {"cse": True})


@cache
def _fog() -> tuple[ca.Function, ca.Function]:
    """h, s and the liquid; and apart from them cp, which is costly and seldom needed."""
    p, T, water, dry = inputs = [ca.SX.sym(name) for name in ("p", "T", "water", "dry")]
    ln_p, latent = water_saturation()(clip(T, *_RANGE))
    share, saturated = water / (water + dry), ca.exp(ln_p) / p
    wet = ca.logic_and(ca.logic_and(saturated > 0, saturated < share), _RANGE[1] > T)
    # Where it is dry, any two shares stand in that keep the logarithms finite.
    share, saturated = ca.if_else(wet, share, 0.5), ca.if_else(wet, saturated, 0.5)
    liquid = water - dry * saturated / (1 - saturated)
    unmixing = water * ca.log(saturated / share) + dry * ca.log(
        (1 - saturated) / (1 - share + _TINY)
    )
    h, s = -liquid * latent, -liquid * latent / T - GAS_CONSTANT.value * unmixing
    # A gas that is just saturated, as behind a separator, has the dry cp whatever the rounding.
    cp = ca.if_else(liquid > _ROUNDING * water, ca.jacobian(h, T), 0)
    found = ca.if_else(wet, ca.vertcat(h, s, liquid), 0)
    return opaque("fog", inputs, [found]), opaque("fog_cp", inputs, [ca.if_else(wet, cp, 0)])


def fog(p: SX, T: SX, water: SX, dry: SX) -> Fog:
    """That of a gas with these moles of `water` and of `dry` gas in a kilogram; zero if it is dry."""
    found, cp = (function(p, T, water, dry) for function in _fog())
    h, s, liquid = ca.vertsplit(found)
    return Fog(h, s, cp, liquid)


def dew_point(p: SX, water: SX, dry: SX) -> SX:
    """The temperature below which there is fog, by Newton's method in 1/T."""
    ln_partial, T = ca.log(ca.fmax(p * water / (water + dry), 1e-3)), ca.SX(320)
    for _ in range(4):
        ln_p, latent = water_saturation()(T)
        T = clip(1 / (1 / T + GAS_CONSTANT.value * (ln_p - ln_partial) / latent), *_RANGE)
    return T

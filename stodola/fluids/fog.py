"""Water that condenses from an ideal gas and travels on with it, in equilibrium.

The latent heat follows from the slope of the vapour pressure (Clausius and Clapeyron), so that
enthalpy and entropy agree exactly. The liquid takes no room. Below 0 degC it is ice.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import casadi as ca

from stodola.equations import Equation
from stodola.equations.humidity import T_CRITICAL, T_TRIPLE, sublimation_pressure, vapour_pressure
from stodola.fluids.simple import GAS_CONSTANT, TEMPERATURE
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import clip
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


@cache
def water_saturation() -> ca.Function:
    """The logarithm of water's vapour pressure, and its molar latent heat, over water or ice."""
    T = ca.SX.sym("T")

    def logarithm(law: Callable[..., Equation], at: SX) -> SX:
        return ca.log(Translator({TEMPERATURE: at})(law(0, TEMPERATURE).equality.rhs))

    over_water = logarithm(vapour_pressure, T)
    over_ice = logarithm(sublimation_pressure, T)
    gap = ca.if_else(T_TRIPLE.value > T, ca.fmax(over_water - over_ice - _FREEZING_START, 0), 0)
    # The slope of this by the gap is the frozen share, which rises from 0 to 1.
    lowering = ca.if_else(
        gap < _FREEZING_RANGE, gap**2 / (2 * _FREEZING_RANGE), gap - _FREEZING_RANGE / 2
    )
    ln_p = over_water - lowering
    latent = GAS_CONSTANT.value * T**2 * ca.jacobian(ln_p, T)
    return ca.Function("saturation", [T], [ln_p, latent], {"cse": True})


@cache
def _fog() -> ca.Function:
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
    found = ca.if_else(wet, ca.vertcat(h, s, cp, liquid), 0)
    return ca.Function("fog", inputs, [found], {"never_inline": True, "cse": True})


def fog(p: SX, T: SX, water: SX, dry: SX) -> Fog:
    """That of a gas with these moles of `water` and of `dry` gas in a kilogram; zero if it is dry."""
    return Fog(*ca.vertsplit(_fog()(p, T, water, dry)))


def dew_point(p: SX, water: SX, dry: SX) -> SX:
    """The temperature below which there is fog, by Newton's method in 1/T."""
    ln_partial, T = ca.log(ca.fmax(p * water / (water + dry), 1e-3)), ca.SX(320)
    for _ in range(4):
        ln_p, latent = water_saturation()(T)
        T = clip(1 / (1 / T + GAS_CONSTANT.value * (ln_p - ln_partial) / latent), *_RANGE)
    return T

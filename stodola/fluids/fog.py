"""Water that condenses from an ideal gas and travels on with it, in equilibrium.

The latent heat follows from the slope of the vapour pressure (Clausius and Clapeyron), so that
enthalpy and entropy agree exactly. The liquid takes no room.
"""

from functools import cache
from typing import NamedTuple

import casadi as ca

from stodola.equations.humidity import T_CRITICAL, vapour_pressure
from stodola.fluids.simple import GAS_CONSTANT, TEMPERATURE
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import clip
from stodola.symbolic.translation import Translator

_RANGE = (100.0, T_CRITICAL.value - 1)
_TINY = 1e-30


class Fog(NamedTuple):
    """What condensation adds to the properties of one kilogram."""

    h: SX
    s: SX
    cp: SX
    liquid: SX
    """In moles."""


@cache
def water_saturation() -> ca.Function:
    """The logarithm of water's vapour pressure, and its molar latent heat, at a temperature."""
    T = ca.SX.sym("T")
    law = vapour_pressure(0, TEMPERATURE).equality.rhs
    ln_p = ca.log(Translator({TEMPERATURE: T})(law))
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
    found = ca.if_else(wet, ca.vertcat(h, s, ca.jacobian(h, T), liquid), 0)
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

"""Finds the fluid that a name stands for."""

from collections.abc import Callable
from functools import cache

from stodola.errors import InputError, quoted
from stodola.fluids.air.humid import HumidAir
from stodola.fluids.air.ideal import IdealAir
from stodola.fluids.base import Fluid
from stodola.fluids.real import RealFluid

_OWN: dict[str, Callable[[], Fluid]] = {"humidair": HumidAir, "idealair": cache(IdealAir)}
"""The fluids that are not CoolProp's, by their names in lower case."""


def as_fluid(fluid: Fluid | str) -> Fluid:
    """A fluid, or the fluid of that name."""
    if isinstance(fluid, Fluid):
        return fluid
    if not isinstance(fluid, str):
        raise InputError(f'{quoted(fluid)} is not a fluid: give a name such as "Water".')
    own = _OWN.get(fluid.strip().lower())
    return own() if own else RealFluid(fluid)

"""The fluids that CoolProp has names for."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache

from stodola.errors import InputError, quoted
from stodola.fluids.base import Dome, Fluid, State
from stodola.fluids.coolprop.names import pure_names
from stodola.fluids.coolprop.substances import Blend, Incompressible, Substance, substance
from stodola.fluids.liquids import LiquidStates
from stodola.fluids.pure.states import PureStates
from stodola.fluids.simple import Liquid
from stodola.fluids.states import States
from stodola.numerics.arrays import SX
from stodola.symbolic.translation import Translator


@cache
def _states(found: Substance) -> States:
    if isinstance(found, Incompressible):
        return LiquidStates(found)
    if isinstance(found, Blend):
        from stodola.fluids.blends.states import BlendStates

        return BlendStates(found)
    return PureStates(found)


@dataclass(frozen=True, repr=False)
class RealFluid(Fluid):
    """A CoolProp fluid, such as `RealFluid("Water")`. Its name alone is accepted in its place.

    The name may also be of a liquid (`"INCOMP::TVP1"`, `"INCOMP::MEG-30%"`) or of a real mixture
    (`"R454B"`, `"Methane[0.9]&Ethane[0.1]"`).
    """

    name: str
    substance: Substance = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "substance", substance(self.name))
        object.__setattr__(self, "name", self.substance.name)

    @staticmethod
    def names() -> list[str]:
        """The names of all pure and pseudo-pure fluids."""
        return pure_names()

    @property
    def _thermal(self) -> frozenset[str]:
        return _states(self.substance).thermal

    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""
        return _states(self.substance).state(pair, given, order)


def as_fluid(fluid: Fluid | str) -> Fluid:
    """A fluid, or the real fluid of that name."""
    if isinstance(fluid, str):
        return RealFluid(fluid)
    if not isinstance(fluid, Fluid):
        raise InputError(f'{quoted(fluid)} is not a fluid: give a name such as "Water".')
    return fluid


def dome_of(fluid: Fluid) -> Dome | None:
    """The saturation dome of a fluid, if it has one."""
    return _states(fluid.substance).dome if isinstance(fluid, RealFluid) else None


def is_liquid(fluid: Fluid) -> bool:
    """Whether a fluid is a liquid in all its states."""
    if isinstance(fluid, RealFluid):
        return isinstance(fluid.substance, Incompressible)
    return isinstance(fluid, Liquid)

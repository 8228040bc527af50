"""The fluids that CoolProp has names for."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cache

from stodola.fluids.base import Dome, Fluid, Result, State
from stodola.fluids.coolprop.names import Species, pure_names
from stodola.fluids.coolprop.pure import coefficients
from stodola.fluids.coolprop.substances import Blend, Incompressible, Substance, substance
from stodola.fluids.liquids import LiquidStates
from stodola.fluids.pure.states import PureStates
from stodola.fluids.pure.surface_tension import surface_tension
from stodola.fluids.simple import GAS_CONSTANT, Liquid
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

    def _constant(self, name: str, value_of: Translator) -> SX:
        found = self.substance
        if isinstance(found, Incompressible):
            return super()._constant(name, value_of)
        if name in ("M", "R"):
            M = found.scales["M"] if isinstance(found, Blend) else coefficients(found)["molar_mass"]
            return M if name == "M" else GAS_CONSTANT.value / M
        key = {"T_crit": "T_critical", "p_crit": "p_critical"}[name]
        value = found.critical(key) if isinstance(found, Blend) else coefficients(found)[key]
        if math.isnan(value):
            raise self._lacks(name, "CoolProp finds no single critical point for it")
        return value

    def _surface_tension(self, T: SX) -> Result:
        if isinstance(self.substance, Species):
            return surface_tension(self.substance, T)
        return super()._surface_tension(T)


def dome_of(fluid: Fluid) -> Dome | None:
    """The saturation dome of a fluid, if it has one."""
    return _states(fluid.substance).dome if isinstance(fluid, RealFluid) else None


def incompressible_of(fluid: Fluid) -> LiquidStates | None:
    """The states of a fluid, if it is one of CoolProp's incompressible liquids."""
    states = _states(fluid.substance) if isinstance(fluid, RealFluid) else None
    return states if isinstance(states, LiquidStates) else None


def is_liquid(fluid: Fluid) -> bool:
    """Whether a fluid is a liquid in all its states."""
    if isinstance(fluid, RealFluid):
        return isinstance(fluid.substance, Incompressible)
    return isinstance(fluid, Liquid)

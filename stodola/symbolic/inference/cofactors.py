"""What the other factors of a product say about a temperature in it."""

from typing import Any, NamedTuple

import sympy

from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.inference.terms import Product, is_named, kind_of, near, unit_of
from stodola.symbolic.medium import Property
from stodola.units.dimension import DIMENSIONLESS, Dimension

_COEFFICIENTS = ("W/(m**2*K)", "W/(m*K)")
_GAS_CONSTANTS = (287.05, 8.3145)
"""That of air, and the molar one."""


class Cofactors(NamedTuple):
    """The factors that are no temperatures, with their powers relative to the temperature's."""

    powers: dict[Any, float]

    def _dimensions(self) -> list[tuple[Any, Dimension]]:
        """Each factor with the dimension that it brings to the product."""
        found = ((base, dimension_of(base), power) for base, power in self.powers.items())
        return [(base, dimension**power) for base, dimension, power in found if dimension]

    @property
    def per_degree(self) -> list[Any]:
        """The heat capacities, expansion coefficients and all else that is per degree."""
        return [base for base, dimension in self._dimensions() if dimension.powers[3] < 0]

    @property
    def conduct_heat(self) -> bool:
        """Whether they hold a flow of heat and a conductance, which in W/K goes by its name."""
        if not any(is_named(base, "heat flow") for base in self.powers):
            return False
        for base, dimension in self._dimensions():
            resistance_or_named = self.powers[base] < 0 or is_named(base, "conductance")
            if dimension.unit in _COEFFICIENTS or (dimension.unit == "W/K" and resistance_or_named):
                return True
        return False

    @property
    def have_radiation_constant(self) -> bool:
        """Whether one has the unit of Stefan and Boltzmann's constant."""
        return any(unit_of(base) == "kg/(s**3*K**4)" for base in self.powers)

    @property
    def have_gas_constant(self) -> bool:
        """Only its name, its value or a fluid tells a gas constant from a specific heat."""
        return any(
            is_named(base, "gas constant")
            or near(getattr(base, "value", 0), *_GAS_CONSTANTS)
            or (isinstance(base, Property) and base.output == "R")
            for base in self.per_degree
            if self.powers[base] > 0 and _is_heat_capacity(base)
        )

    @property
    def balance_a_pressure(self) -> bool:
        """Whether a pressure stands on the other side, and no change of state, as in a gas law."""
        if any(base.is_Add or is_named(base, "other change") for base in self.powers):
            return False
        pressures = [base for base, n in self.powers.items() if n < 0 and unit_of(base) == "Pa"]
        return any(kind_of(base) == "pressure" or self.have_gas_constant for base in pressures)

    @property
    def need_absolute_temperature(self) -> bool:
        """Whether they hold a gas's or radiation's constant, or an entropy, its logarithm or power."""
        product = Product(1, self.powers).expression
        fractional = (p.base for p in product.atoms(sympy.Pow) if not p.exp.is_Number or p.exp % 1)
        return (
            self.have_gas_constant
            or self.have_radiation_constant
            or product.has(sympy.log)
            or any(dimension_of(base) == DIMENSIONLESS for base in fractional)
            or any(call.output == "s" for call in product.atoms(Property))
            or any(is_named(x, "entropy") and _is_heat_capacity(x) for x in product.free_symbols)
        )


def _is_heat_capacity(expr: Any) -> bool:
    """Whether it has the unit of one: an energy or a power per degree, per any amount."""
    dimension = dimension_of(expr)
    return dimension is not None and (dimension.powers[1], dimension.powers[3]) == (2, -1)

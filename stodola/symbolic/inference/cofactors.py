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
    def have_conductance(self) -> bool:
        """A rate of heat capacity has the unit of a conductance too, so W/K goes by the name."""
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
        """Only its name or its value tells a gas constant from a specific heat."""
        return any(
            is_named(base, "gas constant") or near(getattr(base, "value", 0), *_GAS_CONSTANTS)
            for base in self.per_degree
            if self.powers[base] > 0 and _is_heat_capacity(base)
        )

    @property
    def balance_a_pressure(self) -> bool:
        """Whether a pressure stands on the other side, and no change of state, as in a gas law."""
        if any(base.is_Add or is_named(base, "change") for base in self.powers):
            return False
        return any(
            power < 0
            and unit_of(base) == "Pa"
            and (kind_of(base) == "pressure" or self.have_gas_constant)
            for base, power in self.powers.items()
        )

    @property
    def belong_to_second_law(self) -> bool:
        """Whether they hold an entropy, or the logarithm or the power that comes with one."""
        product = Product(1, self.powers).expression
        fractional = (p.base for p in product.atoms(sympy.Pow) if not p.exp.is_Number or p.exp % 1)
        return (
            product.has(sympy.log)
            or any(dimension_of(base) == DIMENSIONLESS for base in fractional)
            or any(call.output == "s" for call in product.atoms(Property))
            or any(is_named(x, "entropy") and _is_heat_capacity(x) for x in leaves_of(product))
        )


def _is_heat_capacity(expr: Any) -> bool:
    """Whether it has the unit of one: an energy or a power per degree, per any amount."""
    dimension = dimension_of(expr)
    return dimension is not None and (dimension.powers[1], dimension.powers[3]) == (2, -1)


def leaves_of(expr: sympy.Basic) -> list[Any]:
    """The symbols that have a unit, which leaves out fluids and tables."""
    return [leaf for leaf in expr.free_symbols if kind_of(leaf)]


def is_gas_process(relation: sympy.Basic) -> bool:
    """Whether it relates temperatures only to pressures and volumes, or to a power like r^(k - 1)."""
    units = {unit_of(x) for x in leaves_of(relation) if dimension_of(x) != DIMENSIONLESS} - {"K"}
    if units:
        return units <= {"Pa", "m**3", "kg/m**3", "m**3/kg"}
    return any(power.exp.has(sympy.Add) for power in relation.atoms(sympy.Pow))

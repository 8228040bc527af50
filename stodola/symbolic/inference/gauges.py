"""Formulas that count from the atmosphere, where every pressure here is absolute."""

from collections.abc import Iterator, Mapping
from typing import Any

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.inference.terms import Product, Written, kind_of, sums_in, variables_in
from stodola.symbolic.medium import Property
from stodola.symbolic.symbols import Constant, Variable
from stodola.units.unit import ATMOSPHERE, Unit

_GAUGE = Code(
    "gauge-pressure",
    "A gauge pressure is absolute inside equations, where its reading may be meant.",
)


def gauge_pressures(statement: Written, units: Mapping[Variable, Unit]) -> Iterator[Remark]:
    """A warning for each gauge pressure that stands where a book has the reading itself."""
    for p in (v for v in variables_in(statement.relation) if v in units and units[v].gauge):
        if _is_head(statement, p) or any(
            _is_force(term, terms) or _adds_atmosphere(term, terms, p)
            for terms in sums_in(statement.relation)
            for term in terms
            if term.powers.get(p) == 1
        ):
            words = (
                f"{p.name} is given as a gauge pressure, but is absolute inside equations. For "
                f"the gauge reading, write ({p.name} - '1 atm')"
            )
            yield Remark(f"In {statement.text}: {words}", code=_GAUGE, about=[p])


def _is_pressure(leaf: Any) -> bool:
    return kind_of(leaf) == "pressure" or (
        isinstance(leaf, Constant) and leaf.measure.dimension.unit == "Pa"
    )


def _is_head(statement: Written, p: Variable) -> bool:
    """Whether `p` is the only pressure, among lengths and with no state of a gas in sight."""
    others = [leaf for leaf in statement.relation.free_symbols - {p} if kind_of(leaf)]
    units = {leaf.measure.dimension.unit for leaf in others}
    of_a_gas = units & {"K", "m**3", "m**3/kg", "kg/s"} or statement.relation.has(Property)
    return "m" in units and not of_a_gas and not any(map(_is_pressure, others))


def _is_force(term: Product, terms: list[Product]) -> bool:
    """Whether a pressure acts on an area that no other pressure acts on from behind."""

    def area(product: Product) -> dict[Any, float]:
        return {base: n for base, n in product.powers.items() if not _is_pressure(base)}

    dimensions = [(dimension_of(base), n) for base, n in area(term).items()]
    powers = [[n * k for k in d.powers] for d, n in dimensions if d is not None]
    if [sum(column) for column in zip(*powers, strict=True)] != [0, 2, 0, 0, 0, 0]:
        return False
    return not any(
        other.number * term.number < 0 and area(other) == area(term) != other.powers
        for other in terms
    )


def _adds_atmosphere(term: Product, terms: list[Product], p: Variable) -> bool:
    """Whether another absolute pressure, or a constant of about 1 atm, is added to `p`."""

    def ambient(leaf: Any) -> bool:
        return not isinstance(leaf, Constant) or abs(leaf.value / ATMOSPHERE - 1) < 0.015

    levels = [other for other in terms if _is_pressure(other.single)]
    return (
        term.single is p
        and abs(term.number) == 1
        and sum(other.number for other in levels) != 0
        and any(o is not term and o.number == term.number and ambient(o.single) for o in levels)
    )

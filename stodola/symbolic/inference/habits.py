"""Conversions that a book needs and that are wrong here, where every value is in SI already."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import sympy

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.factors import conversion_factors
from stodola.symbolic.inference.gauges import gauge_pressures
from stodola.symbolic.inference.speeds import speed_doubts
from stodola.symbolic.inference.terms import (
    Product,
    Written,
    kind_of,
    near,
    products_in,
    sums_in,
    terms_of,
    variables_in,
)
from stodola.symbolic.symbols import Constant, Undeclared, Variable
from stodola.units.unit import Unit

_ZERO_ADDED = Code(
    "temperature-converted", "273.15 or 459.67 is added to a temperature that is absolute already."
)
_ANGLE_CONVERTED = Code(
    "angle-converted", "An angle that is in radians already is multiplied by pi/180."
)
_GRAVITY = Code("gravity-without-unit", "9.81 stands without a unit. Write '9.81 m/s2'.")
_LOGARITHM = Code("natural-logarithm", "A friction law has `log`, which is natural, for `log10`.")
_FRICTION = re.compile(r"(?<![\w.])(?:(?:2|2\.0|1\.8) ?\* ?|0\.25 ?/ ?\(?)log\(.*(?:Re|3\.7)")
"""Colebrook's, Haaland's and Swamee and Jain's laws, with the factors of a decimal logarithm."""
_ZEROS = (273.15, 459.67 / 1.8)


def habits(
    statement: Written, values: Mapping[Variable, float], units: Mapping[Variable, Unit]
) -> list[Remark]:
    """The warnings about one statement, from the given `values` in SI and their own `units`."""
    found = [*_zeros(statement, values), *speed_doubts(statement, units), *_radians(statement)]
    found += gauge_pressures(statement, units, values)
    # A factor beside one of those is part of the same slip.
    return [*(found or conversion_factors(statement)), *_bare_constants(statement)]


def _bare_constants(statement: Written) -> Iterator[Remark]:
    variables, lead = variables_in(statement.relation), f"In {statement.text}:"
    unknowns = [variable for variable in variables if isinstance(variable, Undeclared)]
    bare = re.sub(r"""'[^']*'|"[^"]*\"""", "", statement.text)
    if unknowns and (gravity := re.search(r"(?<![\w.])9\.8(1|0665|07)(?![\w.])", bare)):
        words = f"{gravity[0]} has no unit here. For gravity, write '{gravity[0]} m/s2'"
        yield Remark(f"{lead} {words}", code=_GRAVITY, about=unknowns)
    if _FRICTION.search(bare) and "log(10)" not in bare:
        words = "log is the natural logarithm. A friction law with these factors takes log10"
        yield Remark(f"{lead} {words}", code=_LOGARITHM, about=variables)


def _radians(statement: Written) -> Iterator[Remark]:
    """Finds an angle that is multiplied by pi/180."""
    angles = [v for v in variables_in(statement.relation) if kind_of(v) == "angle"]
    for product in products_in(statement.relation) if angles else ():
        number = product.number * math.pi ** product.powers.get(sympy.pi, 0)
        for angle in angles:
            power = product.powers.get(angle, 0)
            if abs(power) in (1, 2, 3) and near(number, (math.pi / 180) ** power):
                words = f"{angle.name} is in radians inside equations, so it needs no pi/180"
                yield Remark(f"In {statement.text}: {words}", code=_ANGLE_CONVERTED, about=[angle])


def _zeros(statement: Written, values: Mapping[Variable, float]) -> Iterator[Remark]:
    """Finds 273.15 where it adds to a temperature, on whichever side each stands."""
    relation = statement.relation
    sides = [terms for side in relation.args for terms in sums_in(side)]
    if not any(_zero_in(term, values) for terms in sides for term in terms):
        return
    for terms in (terms_of(relation), *sides):
        levels = [
            (term.number, base)
            for term in terms
            for base, power in term.powers.items()
            if power == 1 and _is_level(base) and (term.single is not None or _is_reading(term))
        ]
        for term in terms:
            if (zero := _zero_in(term, values)) is None:
                continue
            others = [(number, base) for number, base in levels if base is not term.single]
            same = [base for number, base in others if number * term.number > 0]
            celsius = any(isinstance(b, Variable) and b.measure.unit.offset for b in same)
            mean = term.single is not None and abs(term.number) != 1
            balanced = sum(number for number, _ in others) + term.number == 0
            if same and not mean and (terms in sides or (celsius and not balanced)):
                words = (
                    f"{zero} is added to the temperature {same[0]}, which is absolute inside "
                    "equations, whatever unit it is given or shown in. Leave it out"
                )
                about = [base for base in same if isinstance(base, Variable)]
                yield Remark(f"In {statement.text}: {words}", code=_ZERO_ADDED, about=about)


def _is_level(expr: Any) -> bool:
    return kind_of(expr) == "temperature" or getattr(expr, "output", None) == "T"


def _is_reading(term: Product) -> bool:
    """Whether a term is like T/'1 K'."""
    divisors = [base for base, power in term.powers.items() if power == -1]
    return len(term.powers) == 2 and any(isinstance(base, Constant) for base in divisors)


def _zero_in(term: Product, values: Mapping[Variable, float]) -> str | None:
    """What a term is called, if it is the zero of the Celsius or of the Fahrenheit scale."""
    if not term.powers:
        return f"{abs(term.number):g}" if near(term.number, _ZEROS[0], 459.67) else None
    leaf = term.single
    if not kind_of(leaf) or leaf.measure.unit.offset or leaf.measure.dimension.unit != "K":
        return None
    value = leaf.value if isinstance(leaf, Constant) else values.get(leaf, 0)
    return leaf.name if near(value, *_ZEROS) and value > 0 else None

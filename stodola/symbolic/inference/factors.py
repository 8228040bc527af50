"""Plain numbers that convert units, as the 1000 from J to kJ does in a calculation by hand."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.terms import (
    Product,
    Written,
    leading_factors,
    near,
    sums_in,
    terms_of,
    variables_in,
)
from stodola.symbolic.symbols import Undeclared, Variable
from stodola.units.dimension import DIMENSIONLESS
from stodola.units.unit import Unit, is_unit, read_unit

_FACTOR = Code(
    "conversion-factor", "A plain number seems to convert units, which equations never need."
)
_TELLING = (
    *(3600, 86400, 60_000, 3.6e6),  # hours, days, litres per minute and kilowatt hours
    *(32.174, 64.35, 144, 1728, 448.83, 550, 33_000, 1714, 3960),  # US mechanics
    *(778.17, 25_037, 50_074, 2544.4, 3412.1),  # the Btu
)
"""Numbers that are seldom anything but a conversion."""
_ROUND = (12, 60, 100, 1000, 2000, 1e4, 1e5, 1e6)
"""Numbers that are one only where the unit of a variable beside them calls for it."""
_NUMBER = re.compile(
    r"""'[^']*'|"[^"]*"|(?<![\w.])"""
    r"(?:10 ?(?:\^|\*\*) ?\(?-?(?P<tens>\d)\b|(?P<plain>\d+\.?\d*(?:[eE][-+]?\d\d?)?))"
)
_IN_UNITS = re.compile(r"""/ ?['"]1 """)
_ENERGETIC = ("J", "W", "Pa", "J/kg", "N")
_MOST_TERMS = 12


def conversion_factors(statement: Written) -> Iterator[Remark]:
    """A warning for each. A formula that divides by units, as in Q/'1 gpm', is meant to have them."""
    typed = {} if _IN_UNITS.search(statement.text) else _numbers(statement.text)
    products = list(_products(statement)) if typed else []
    for text, number in typed.items():
        if _renames(statement, number) or any(_converts(number, p) for p in products):
            words = (
                f"{text} looks like a conversion of units. Inside equations every value is in SI, "
                "whatever unit it is given or shown in, so leave it out. If the number is meant, "
                "give it a name and fix that"
            )
            about = variables_in(statement.relation)
            yield Remark(f"In {statement.text}: {words}", code=_FACTOR, about=about)


def _numbers(text: str) -> dict[str, float]:
    """The factors that may be a conversion, as typed. 1e-3 counts as 1000, while 0.001 is a coefficient."""
    found = {}
    for match in _NUMBER.finditer(text):
        number = 10.0 ** int(match["tens"]) if match["tens"] else float(match["plain"] or 0)
        number = 1 / number if number and match[0].lower().startswith("1e-") else number
        beside = text[: match.start()].rstrip(" (")[-1:] + text[match.end() :].lstrip(" )")[:1]
        if ("*" in beside or "/" in beside) and (number in _ROUND or near(number, *_TELLING)):
            found[match[0].replace("(", "")] = number
    return found


def _products(statement: Written) -> Iterator[Product]:
    """Each term, and the ratio of any two of a sum: a factor on one may convert the other."""
    for k, terms in enumerate(sums_in(statement.relation)):
        yield from terms if k else ()
        yield from (a.over(b) for a, b in combinations(terms[:_MOST_TERMS], 2))


def _converts(number: float, product: Product) -> bool:
    leading = leading_factors(product)
    variables = [(v, n) for v, n in leading.powers.items() if isinstance(v, Variable)]
    size = math.log(abs(leading.number) or 1)
    size += sum(n * math.log(abs(float(x)) or 1) for x, n in leading.powers.items() if x.is_Number)
    powers: dict[tuple[Unit, bool], float] = defaultdict(float)
    for variable, power in variables:
        powers[variable.measure.unit, isinstance(variable, Undeclared)] += power
    dimensions = [v.measure.dimension for v, _ in variables if v.measure.dimension != DIMENSIONLESS]
    if number not in _ROUND:
        return bool(dimensions) and abs(size) > 1
    if len(dimensions) == 2 and len(set(dimensions)) == 1 and len(product.powers) == 2:
        return False  # a proportion, such as L = 100*D
    if number == 12 and any(abs(power) >= 3 for _, power in variables):
        return False  # a moment of area, or the flow in a slot
    return any(
        near(max(factor, 1 / factor), number, number / 2 if number == 2000 else 0)
        and size / (power * math.log(factor)) > 0.7
        for (unit, undeclared), power in powers.items()
        for factor in (_by_hand(unit, undeclared) if power else ())
    )


def _by_hand(unit: Unit, undeclared: bool) -> list[float]:
    """What a reading in `unit` is multiplied by on paper, for SI, for kPa or for feet."""
    energetic = unit.dimension.unit in _ENERGETIC
    if undeclared and unit.text == "1/s":
        return [1 / 60]  # turns per minute
    if undeclared:
        return [unit.factor, 1e3, 1e6] if energetic else [unit.factor]
    in_feet = [1 / 12] if near(unit.factor, read_unit("in").factor) else []
    in_minutes = [1 / 60] if "min" in unit.text else []
    in_kilo = [unit.factor / 1000] if energetic and unit.factor > 1000 else []
    return [] if unit.angles else [unit.factor, *in_feet, *in_minutes, *in_kilo]


def _renames(statement: Written, number: float) -> bool:
    """Whether it is like `D_mm = 1000*D`, where one name is the other with a unit."""
    terms = terms_of(statement.relation)
    names = [term.single.name for term in terms if isinstance(term.single, Variable)]
    if len(terms) != 2 or len(names) != 2:
        return False
    short, long = sorted(names, key=len)
    ratio, unit = abs(terms[0].number / terms[1].number), long.removeprefix(short).lstrip("_")
    named = long.startswith(short) and len(unit) > 1 and is_unit(unit)
    return named and near(number, ratio, 1 / ratio)

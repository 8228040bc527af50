"""Plain numbers that convert units, as the 1000 from J to kJ does in a calculation by hand."""

import re
from collections.abc import Iterator

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.terms import Written, near, products_in, variables_in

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
"""Numbers that may also be a proportion, as in L = 100*D."""
_NUMBER = re.compile(
    r"""'[^']*'|"[^"]*"|(?<![\w.])"""
    r"(?:10 ?(?:\^|\*\*) ?\(?-?(?P<tens>\d)\b|(?P<plain>\d+\.?\d*(?:[eE][-+]?\d\d?)?))"
)
_IN_UNITS = re.compile(r"""/ ?['"]1 """)


def conversion_factors(statement: Written) -> Iterator[Remark]:
    """A warning for each. A formula that divides by units, as in Q/'1 gpm', is meant to have them."""
    typed = {} if _IN_UNITS.search(statement.text) else _numbers(statement.text)
    for text, number in typed.items():
        if not _is_explained(number, statement):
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


def _is_explained(number: float, statement: Written) -> bool:
    """Whether the statement shows that the number is no conversion."""
    variables = variables_in(statement.relation)
    units = {variable.measure.unit.text for variable in variables}
    if units <= {""}:  # a correlation of plain numbers
        return True
    if len(variables) == 2 and number in _ROUND:
        a, b = variables
        if a.measure.dimension == b.measure.dimension and a.name[0] != b.name[0]:
            return not units & {"", "%"}  # a proportion, unlike D_mm = 1000*D
    if number == 12:  # a moment of area, or the flow in a slot
        return any(abs(n) >= 3 for p in products_in(statement.relation) for n in p.powers.values())
    return number == 100 and len(units) == 2 and "" in units and "%" not in units  # a percentage

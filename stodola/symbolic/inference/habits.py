"""Conversions that a book needs and that are wrong here, where every value is in SI already."""

import math
import re
from collections.abc import Iterator, Mapping

import sympy

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.doubts import ZERO_ADDED
from stodola.symbolic.inference.factors import conversion_factors
from stodola.symbolic.inference.gauges import gauge_pressures
from stodola.symbolic.inference.speeds import speed_doubts, swept_volume_doubts
from stodola.symbolic.inference.terms import Written, kind_of, near, products_in, variables_in
from stodola.symbolic.symbols import Undeclared, Variable
from stodola.units.unit import Unit

_ANGLE_CONVERTED = Code(
    "angle-converted", "An angle that is in radians already is multiplied by pi/180."
)
_GRAVITY = Code("gravity-without-unit", "9.81 stands without a unit. Write '9.81 m/s2'.")
_LOGARITHM = Code("natural-logarithm", "A friction law has `log`, which is natural, for `log10`.")
_READING_PLUS_ZERO = re.compile(r"/ ?.1 (?:K|degR|R). ?\+ ?(273|459|460)\b")
"""As in T/'1 K' + 273."""
_FRICTION = re.compile(r"(?<![\w.])(?:(?:2|2\.0|1\.8) ?\* ?|0\.25 ?/ ?\(?)log\(.*(?:Re|3\.7)")
"""Colebrook's, Haaland's and Swamee and Jain's laws, with the factors of a decimal logarithm."""


def habits(statement: Written, units: Mapping[Variable, Unit]) -> list[Remark]:
    """The warnings about one statement. `units` are those of the given values."""
    found = [*speed_doubts(statement, units), *_radians(statement)]
    found += swept_volume_doubts(statement)
    found += gauge_pressures(statement, units)
    # A factor beside one of those is part of the same slip.
    return [*(found or conversion_factors(statement)), *_bare_constants(statement)]


def _bare_constants(statement: Written) -> Iterator[Remark]:
    variables, lead = variables_in(statement.relation), f"In {statement.text}:"
    unknowns = [variable for variable in variables if isinstance(variable, Undeclared)]
    bare = re.sub(r"""'[^']*'|"[^"]*\"""", "", statement.text)
    if unknowns and (gravity := re.search(r"(?<![\w.])9\.8(1|0665|07)(?![\w.])", bare)):
        words = f"{gravity[0]} has no unit here. For gravity, write '{gravity[0]} m/s2'"
        yield Remark(f"{lead} {words}", code=_GRAVITY, about=unknowns)
    if zero := _READING_PLUS_ZERO.search(statement.text):
        words = f"{zero[1]} is added to a temperature that is absolute already. Leave it out"
        yield Remark(f"{lead} {words}", code=ZERO_ADDED, about=variables)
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

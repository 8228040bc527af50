"""The unit of an undeclared variable. Programs read its value in this unit, so it must not change.

Tables may show another: see `solvers.showing.units`.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

import sympy
from sympy.functions.elementary.trigonometric import (
    InverseTrigonometricFunction,
    TrigonometricFunction,
)

from stodola.symbolic.inference.speeds import beside_turns
from stodola.symbolic.inference.terms import Written, is_named, products_in, sums_in, terms_of
from stodola.symbolic.symbols import (
    Constant,
    Undeclared,
    Variable,
    family_of,
    redeclare,
)
from stodola.units.dimension import DIMENSIONLESS, Dimension
from stodola.units.measure import Measure
from stodola.units.unit import read_unit

_USUAL = (
    "kPa kW kJ kJ/kg kJ/(kg*K) kW/K kJ/K kJ/m**3 W/m W/m**2 W/m**3 K/W m**2*K/W kW/kg N/m kg/kmol "
    "kJ/kmol kJ/(kmol*K) kmol kmol/s V ohm"
)
_BY_NAME = (
    (r"[Pp](?![a-z]{4})|.*[Pp]ress", "bar"),
    (r"[Tt](?![a-z])|[Tt]au|τ|M(?![a-z])|Tq|.*([Tt]orque|[Mm]oment)", "N*m"),
    (r"[Oo]mega|ω|Ω", "rad/s"),
    ("sigma|\N{GREEK SMALL LETTER SIGMA}", "MPa"),
    (r"tau|τ", "Pa"),
)
"""Units that a name suggests, among several of one dimension."""


@cache
def _usual() -> dict[Dimension, str]:
    return {read_unit(unit).dimension: unit for unit in reversed(_USUAL.split())}


def choose_units(
    dimensions: Mapping[Undeclared, Dimension],
    others: Collection[Variable],
    statements: Sequence[Written],
) -> None:
    """Gives each variable the unit of the `others` with its initial, or else a usual one."""
    peers: dict[Any, Counter[str]] = defaultdict(Counter)
    for other in others:
        measure = other.measure
        if not measure.unit.offset and measure.dimension != DIMENSIONLESS:
            peers[initial_of(other.name), measure.dimension][measure.unit.text] += 1
    angles, revolving = _angles(dimensions, statements), _beside_pi(statements)
    counting = {
        variable
        for powers in beside_turns(statements)
        for variable, power in powers.items()
        if power > 0 and not is_named(variable, "angular speed")
    }
    for variable, dimension in dimensions.items():
        name, kind = family_of(variable.name), None
        units = peers.get((initial_of(variable.name), dimension))
        named = (
            u for p, u in _BY_NAME if re.match(p, name) and read_unit(u).dimension == dimension
        )
        if variable in angles:
            unit = "deg"
        elif dimension == read_unit("K").dimension:
            unit = "K"
        elif variable in counting and dimension == read_unit("1/s").dimension:
            unit, kind = "1/s", "general"
        elif units:
            unit = min(units, key=lambda text: (-units[text], text))
        elif variable in revolving and dimension == read_unit("1/s").dimension:
            unit, kind = "1/s", "general"
        else:
            unit = next(named, None) or _usual().get(dimension, dimension.unit)
        variable.unit = unit
        redeclare(variable, kind)
    for relation, _ in statements:
        result, terms = relation.lhs, terms_of(relation.rhs)
        kinds = [getattr(getattr(term.single, "measure", None), "kind", "") for term in terms]
        cancels = kinds == ["pressure"] * 2 and terms[0].number == -terms[1].number
        if cancels and result in dimensions and result.measure.kind == "pressure":
            redeclare(result, "general")  # such as a gauge pressure, which may be negative


def initial_of(name: str) -> str:
    """The letter or the Greek word that says what a variable is."""
    match = re.match(r"d[A-Za-z](?![a-z])|[a-z]{3,}|.", name)
    return match[0] if match else ""


def _beside_pi(statements: Sequence[Written]) -> set[Any]:
    """The factors of pi. A speed among them counts turns, unless it is called omega."""
    return {
        base
        for statement in statements
        if statement.relation.has(sympy.pi)
        for product in products_in(statement.relation)
        for base, power in product.powers.items()
        if power * product.powers.get(sympy.pi, 0) > 0
        and isinstance(base, Undeclared)
        and not is_named(base, "angular speed")
    }


def _angles(dimensions: Mapping[Undeclared, Dimension], statements: Sequence[Written]) -> set[Any]:
    """What stands in a sine or beside an angle, and is nowhere a plain factor."""
    candidates = {v for v, dimension in dimensions.items() if dimension == DIMENSIONLESS}
    found, groups = set(), []
    for relation, _ in statements if candidates else ():
        for call in relation.atoms(TrigonometricFunction):
            found |= {term.single for term in terms_of(call.args[0])}
        for terms in sums_in(relation):
            scaled = any(t.single is not None and abs(math.log(abs(t.number))) > 3 for t in terms)
            groups += [{term.single for term in terms}] * (not scaled)
            candidates -= {base for term in terms if term.single is None for base in term.powers}
    found &= candidates
    while True:
        more = {
            variable
            for group in groups
            if any(member in found or _is_angle(member) for member in group)
            for variable in group & candidates - found
        }
        if not more:
            return found
        found |= more


def _is_angle(expr: Any) -> bool:
    if isinstance(expr, Variable | Constant):
        measure: Measure = expr.measure
        return measure.kind == "angle"
    return isinstance(expr, InverseTrigonometricFunction)

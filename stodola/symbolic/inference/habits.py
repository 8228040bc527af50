"""Conversions that a book needs and that are wrong here, where every value is in SI already."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import sympy
from sympy.functions.elementary.trigonometric import (
    InverseTrigonometricFunction,
    TrigonometricFunction,
)

from stodola.symbolic.declarations import Limit, Remark, expect
from stodola.symbolic.inference.datums import celsius_polynomials, gauge_pressures
from stodola.symbolic.inference.factors import conversion_factors
from stodola.symbolic.inference.terms import (
    Product,
    Written,
    kind_of,
    near,
    products_in,
    sums_in,
    terms_of,
)
from stodola.symbolic.symbols import Constant, Undeclared, Variable
from stodola.symbolic.text.parsing import DEGREES

_ANGLE = re.compile(r"(?i)alpha|beta|gamma|delta|theta|phi|psi|[αβγδθφψ]|.*angle")
_TURNS = re.compile(r"[nN](?![a-z])|.*(speed|rpm|RPM)")
_PER_TURN = [k * math.pi / n for k in (1, 2) for n in (1, 60, 1000, 60_000)]
_PER_MINUTE = (1 / 30, 1 / 60, 1 / 120, 1 / 9549.3, 1 / 5252.1)
_FRICTION = re.compile(r"(?<![\w.])(?:(?:2|2\.0|1\.8) ?\* ?|0\.25 ?/ ?\(?)log\(.*(?:Re|3\.7)")
"""Colebrook's, Haaland's and Swamee and Jain's laws, with the factors of a decimal logarithm."""
_ZEROS = (273.15, 459.67 / 1.8)


def habits(
    statement: Written, values: Mapping[Variable, float], gauges: Collection[Variable] = ()
) -> Iterator[Limit]:
    """A warning for each conversion in a statement.

    `values` are those that are known, in SI, and `gauges` the pressures given over the atmosphere.
    """
    kinds = {kind_of(symbol) for symbol in statement.relation.free_symbols}
    found = [*_zeros(statement, values), *_degrees(statement), *_beside_angles(statement)]
    found += [*gauge_pressures(statement, gauges, values), *celsius_polynomials(statement)]
    if kinds & {"shaft speed", "angle"} or "60" in statement.text:
        found += _conversions(statement)
    found = found or list(conversion_factors(statement))
    unknown = any(isinstance(symbol, Undeclared) for symbol in statement.relation.free_symbols)
    bare = re.sub(r"""'[^']*'|"[^"]*\"""", "", statement.text)
    if unknown and (gravity := re.search(r"(?<![\w.])9\.8(1|0665|07)(?![\w.])", bare)):
        found.append(f"{gravity[0]} has no unit here. For gravity, write '{gravity[0]} m/s2'")
    if _FRICTION.search(bare) and "log(10)" not in bare:
        found.append("log is the natural logarithm. A friction law with these factors takes log10")
    yield from (Remark(f"In {statement.text}: {words}") for words in dict.fromkeys(found))
    angles = {
        term.single: None
        for term in _angle_terms(statement)
        if term.single in values and kind_of(term.single) == "number" and abs(term.number) >= 0.5
    }
    for angle in (angle for angle in angles if _ANGLE.match(angle.name)):
        words = f"{angle.name} has no unit, so it is read as radians. For degrees, give it in deg"
        within = sympy.Le(sympy.Abs(angle, evaluate=False), 7, evaluate=False)
        yield expect(within, f"In {statement.text}: {words}", code="angle-without-unit")


def _conversions(statement: Written) -> Iterator[str]:
    terms = [term for terms in sums_in(statement.relation) for term in terms]
    ratios = {base for term in terms if _is_ratio(term) for base in term.powers}
    sixty = bool(re.search(r"(?<![\w.'\"])60(\.0*)?(?![\w.]| *[^\W\d])", statement.text))
    for product in products_in(statement.relation):
        for base, power in product.powers.items():
            if abs(power) not in (1, 2, 3) or not isinstance(base, Variable) or base in ratios:
                continue
            number = max(abs(product.number), 1e-300) ** (1 / power)
            pis = product.powers.get(sympy.pi, 0) / power
            per_minute = near(number, *_PER_MINUTE) or (sixty and abs(power) == 1 and number < 0.1)
            if kind_of(base) == "shaft speed":
                per_turn = pis - _has_area(product, power) > 0 or near(number, *_PER_TURN)
                if per_turn or (per_minute and not _is_gear(product)):
                    yield (
                        f"{base.name} is in rad/s inside equations, whatever unit it is given in, "
                        f"so it needs no 2*pi and no 60. Turns per second are {base.name}/(2*pi)"
                    )
                elif power * product.powers.get(sympy.pi, 0) >= 0 and _displaces(product, base):
                    yield (
                        f"{base.name} is in rad/s inside equations. If the volume is swept in each "
                        f"turn, write {base.name}/(2*pi)"
                    )
            elif kind_of(base) == "angle" and near(number * math.pi**pis, math.pi / 180):
                yield f"{base.name} is in radians inside equations, so it needs no pi/180"
            elif per_minute and isinstance(base, Undeclared) and _counts_turns(base):
                yield f"{base.name} is per second inside equations, so it needs no 60"


def _counts_turns(variable: Variable) -> bool:
    return variable.measure.unit.text == "1/s" and bool(_TURNS.match(variable.name))


def _displaces(product: Product, speed: Variable) -> bool:
    """Whether a speed that is named for turns multiplies a volume, with no 2*pi in figures."""
    volumes = (
        kind_of(base) and base.measure.dimension.unit == "m**3" and not base.measure.unit.angles
        for base, power in product.powers.items()
        if power == product.powers[speed]
    )
    number = abs(product.number) ** (1 / product.powers[speed])
    divided = near(number, 1 / (2 * math.pi), 1 / (4 * math.pi))
    return bool(_TURNS.match(speed.name)) and any(volumes) and not divided


def _is_ratio(term: Product) -> bool:
    powers = [power for base, power in term.powers.items() if kind_of(base) == "shaft speed"]
    return len(powers) > 1 and sum(powers) == 0


def _is_gear(product: Product) -> bool:
    """Whether two speeds that are named and declared alike are simply in proportion."""
    alike = {(base.name[0], base.unit) for base in product.powers if isinstance(base, Variable)}
    return len(product.powers) == 2 and _is_ratio(product) and len(alike) == 1


def _has_area(product: Product, power: float) -> bool:
    """Whether the factors beside a speed hold an area, which explains one pi."""
    lengths = 0.0
    for base, exponent in product.powers.items():
        for term in terms_of(base)[:1] if exponent * power > 0 else ():
            for leaf, inner in term.powers.items():
                mass, length, *rest = leaf.measure.dimension.powers if kind_of(leaf) else (1, 0)
                lengths += 0 if mass or any(rest) else length * inner * exponent / power
    return lengths * abs(power) >= 2 and product.powers.get(sympy.pi, 0) * power <= abs(power)


def _zeros(statement: Written, values: Mapping[Variable, float]) -> Iterator[str]:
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
                yield (
                    f"{zero} is added to the temperature {same[0]}, which is absolute inside "
                    "equations, whatever unit it is given or shown in. Leave it out"
                )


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


def _angle_terms(statement: Written) -> list[Product]:
    calls = (
        e
        for e in sympy.preorder_traversal(statement.relation)
        if isinstance(e, TrigonometricFunction)
    )
    return [term for call in calls for term in terms_of(call.args[0])]


def _degrees(statement: Written) -> Iterator[str]:
    for term in _angle_terms(statement):
        plain = isinstance(term.single, Constant) and not term.single.measure.unit.text
        number = abs(term.number * (term.single.value if plain else 1))
        typed = not term.single.named if plain else not term.powers
        if typed and number >= DEGREES and not near(number, 2 * math.pi):
            yield _in_radians(number)


def _beside_angles(statement: Written) -> Iterator[str]:
    """Finds a plain number of degrees that is added to an angle, or compared with one."""
    for terms in sums_in(statement.relation):
        numbers = [abs(term.number) for term in terms if not term.powers]
        angles = (
            kind_of(term.single) == "angle" or isinstance(term.single, InverseTrigonometricFunction)
            for term in terms
            if 0.5 <= abs(term.number) <= 2
        )
        if numbers and numbers[0] > 7 and any(angles):
            yield _in_radians(numbers[0])


def _in_radians(number: float) -> str:
    return f"the angle {number:g} is read as radians. For degrees, write '{number:g} deg'"

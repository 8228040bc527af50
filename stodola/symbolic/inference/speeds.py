"""Speeds of rotation. An equation holds one in rad/s, where many formulas count turns."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.terms import (
    Product,
    Written,
    is_named,
    kind_of,
    leading_factors,
    near,
    products_in,
    quoted,
    sums_in,
)
from stodola.symbolic.named import named
from stodola.symbolic.profiles import Profile
from stodola.symbolic.symbols import Constant, Variable
from stodola.units.measure import is_frequency
from stodola.units.unit import Unit

_READING = Code(
    "speed-reading",
    "A speed may be meant in radians or in turns per unit of time. The warning gives the number "
    "used, and how to say which is meant.",
)
_PER_TURN = Code(
    "volume-per-turn",
    "An equation holds a volume per turn as one per radian, which is 2*pi smaller than the swept "
    "volume beside it. Multiply it by '1 rev'.",
)
_TURN = 2 * math.pi
_PLAIN = (0.2, 1.5)
"""The numbers beside a torque or a radius that are too near to 1 to be such a conversion."""


def speed_doubts(statement: Written, units: Mapping[Variable, Unit]) -> Iterator[Remark]:
    """A warning for each speed that may be misread. `units` are those of the given values."""
    given = {
        leaf: units.get(leaf, leaf.measure.unit)
        for leaf in statement.relation.atoms(Variable, Constant, Profile)
        if _is_rate(leaf) and not _is_angular_unit(leaf)
    }
    for products in _terms(statement) if given else ():
        speeds = [leaf for leaf in products[0].powers if leaf in given]
        doubtful = [leaf for leaf in speeds if _is_doubtful(leaf, given[leaf], products)]
        if doubtful:
            speed = min(doubtful, key=lambda leaf: (isinstance(leaf, Constant), leaf.name))
            yield _remark(speed, statement.text)


def swept_volume_doubts(statement: Written) -> Iterator[Remark]:
    """A warning for each value in a unit like cm3/rev that is compared with a swept volume."""
    if all(kind_of(leaf) != "swept volume" for leaf in statement.relation.atoms(Variable)):
        return
    for terms in sums_in(statement.relation):
        products = [leading_factors(term) for term in terms]
        swept = [p for p in products if "swept volume" in map(kind_of, p.powers)]
        for ratio in (product.over(other) for product in products for other in swept):
            for leaf in filter(kind_of, ratio.powers):
                if _length(leaf) == 3 and leaf.measure.unit.angles == -1 and _angles(ratio):
                    words = (
                        f"{quoted(leaf)} is taken per radian, and a swept volume is that of a whole "
                        f"turn. Write {quoted(leaf)}*'1 rev'"
                    )
                    about = [leaf] if isinstance(leaf, Variable) else []
                    yield Remark(f"In {statement.text}: {words}", code=_PER_TURN, about=about)


def beside_turns(statements: Iterable[Written]) -> Iterator[dict[Variable, float]]:
    """The variables of each product with '1 rev' or '1 rpm', with their powers relative to its own.

    In `n = N/'1 rev'`, N has the power -1 and is a shaft speed, while n has +1 and counts turns.
    """
    for relation, _ in statements:
        constants = filter(_is_angular_unit, relation.atoms(Constant))
        for unit in (leaf for leaf in constants if "rad" not in leaf.measure.unit.text):
            for product in map(leading_factors, products_in(relation)):
                others = _beside(unit, product) if unit in product.powers else {}
                yield {x: n for x, n in others.items() if isinstance(x, Variable)}


def _terms(statement: Written) -> Iterator[list[Product]]:
    """Each term, followed by its ratio to a term of its sum that shows what it equals."""
    for depth, sum_ in enumerate(sums_in(statement.relation)):
        terms = [leading_factors(term) for term in sum_]
        if depth == 0 and len(terms) == 2:
            yield [terms[0].over(terms[1])]
            continue
        all_alike = len(terms) > 1 and len(set(map(_angles, terms))) == 1
        without_angle = [term for term in terms if not _angles(term)]
        for term in terms:
            # A sum of speeds, or a lone argument, is judged by the product that it stands in.
            if (all_alike and _angles(term)) or (len(terms) == 1 and term.single is not None):
                continue
            yield [term, *(term.over(other) for other in without_angle[:1] if other is not term)]


def _is_doubtful(speed: Any, unit: Unit, products: list[Product]) -> bool:
    angular = any(_is_angular(speed, product) for product in products if speed in product.powers)
    if kind_of(speed) != "shaft speed":
        # The same value would count radians under a name such as N, so the use must not suit that.
        return angular and is_frequency(unit) and getattr(speed, "stated_kind", None) is None
    if "rad" in unit.text or (unit.angles and is_named(speed, "angular speed")):
        lengths = sum(n * _length(leaf) for leaf, n in _beside(speed, products[0]).items() if n > 0)
        converted = _may_convert(_number(speed, products[0]))
        return converted and not angular and lengths < 2  # an area explains a pi
    return not angular


def _is_angular(speed: Any, product: Product) -> bool:
    """Whether the product is right with `speed` in rad/s."""
    others, number = _beside(speed, product), _number(speed, product)
    if any(_is_angular_unit(leaf) and n < 0 for leaf, n in others.items()):
        return True
    if abs(_angles(Product(1, others)) + 1) < 1e-9:  # the angles cancel, as in a ratio of speeds
        copies = all(isinstance(x, Variable) and _is_rate(x) for x in (speed, *others))
        return not (copies and _may_convert(number))
    if near(number, 1 / _TURN, 1 / (2 * _TURN)):  # turns per second, or every second turn
        return True
    if not _PLAIN[0] <= number <= _PLAIN[1] or sympy.pi in product.powers:
        return False
    return any(_is_lever(leaf, number) for leaf, n in others.items() if 0 < n <= 1)


def _may_convert(number: float) -> bool:
    """Whether a factor is pi, or as far from 1 as 2*pi and 60 are."""
    return near(number, math.pi) or not 1 / 6 < number < 6


def _is_lever(leaf: Any, number: float) -> bool:
    """Whether it is a torque, a moment of inertia, a radius, or a diameter that `number` halves."""
    unit = leaf.measure.dimension.unit
    if unit == "m":
        return is_named(leaf, "radius") or (is_named(leaf, "diameter") and number <= 0.5)
    return unit == "kg*m**2" or (unit == "J" and is_named(leaf, "torque"))


def _is_rate(leaf: Any) -> bool:
    return leaf.measure.dimension.unit == "1/s"


def _is_angular_unit(leaf: Any) -> bool:
    """Whether it is a constant such as '1 rev', '1 rad' or '1 rpm'."""
    if not isinstance(leaf, Constant) or leaf.measure.unit.angles != 1:
        return False
    return math.isclose(leaf.value, leaf.measure.unit.factor)


def _beside(speed: Any, product: Product) -> dict[Any, float]:
    """The other factors that have a unit, with their powers relative to that of `speed`."""
    others = {x: n for x, n in product.powers.items() if kind_of(x) and x is not speed}
    return {leaf: n / product.powers[speed] for leaf, n in others.items()}


def _number(speed: Any, product: Product) -> float:
    """The plain number that `speed` is multiplied by, with any pi."""
    numbers = [(product.number, 1.0), *((x, n) for x, n in product.powers.items() if x.is_number)]
    size = sum(n * math.log(abs(float(x)) or 1) for x, n in numbers) / product.powers[speed]
    return math.exp(max(-100, min(size, 100)))


def _angles(product: Product) -> float:
    return sum(n * leaf.measure.unit.angles for leaf, n in product.powers.items() if kind_of(leaf))


def _length(leaf: Any) -> int:
    return {"m": 1, "m**2": 2, "m**3": 3}.get(leaf.measure.dimension.unit, 0)


def _remark(speed: Any, text: str) -> Remark:
    name = quoted(speed)
    if kind_of(speed) == "shaft speed":
        words = (
            f"{name} is taken in rad/s, whatever unit it is given or shown in. Write {name}/'1 rad' "
            f"if that is right, or {name}/'1 rev' for turns per unit of time. Neither needs a 60"
        )
    else:
        words = (
            f"{name} is taken with no 2*pi, though it is used as an angular speed. Give it in 1/s if "
            "that is right, or in rps or rpm if it counts turns"
        )
    used = None if isinstance(speed, Profile) else named(name, "rad/s", speed)
    return Remark(f"In {text}: {words}", code=_READING, used=used)

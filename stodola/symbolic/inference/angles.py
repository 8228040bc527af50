"""Plain numbers that stand where an angle does. They are radians, but may be meant in degrees."""

import math
from collections.abc import Iterator, Sequence

import sympy
from sympy.functions.elementary.trigonometric import (
    InverseTrigonometricFunction,
    TrigonometricFunction,
)

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.terms import Product, Written, kind_of, near, sums_in, terms_of
from stodola.symbolic.profiles import Integral
from stodola.symbolic.symbols import Constant, Undeclared, Variable
from stodola.symbolic.text.parsing import DEGREES

_NO_UNIT = Code(
    "angle-without-unit",
    "A plain number is used as an angle, and is large for one in radians. Give it in deg or rad.",
)
_LEAST_SHARE = 0.1
"""A smaller factor on a plain number, such as 0.01745, converts it to radians already."""


def angle_doubts(statements: Sequence[Written]) -> Iterator[Remark]:
    """A warning for each large number or declared variable with no unit that is used as an angle."""
    for term, text in _angle_terms(statements):
        if not all(kind_of(base) == "number" for base in term.powers):
            continue
        declared = [base for base in term.powers if type(base) is Variable]
        if not term.powers or isinstance(term.single, Constant):
            number = abs(term.number * (term.single.value if term.powers else 1))
            if number >= DEGREES and not near(number, 2 * math.pi):
                advice = f"Write '{number:g} deg' or '{number:g} rad'"
                words = f"the angle {number:g} is read as radians. {advice}"
                yield Remark(f"In {text}: {words}", code=_NO_UNIT)
        elif abs(term.number) >= _LEAST_SHARE:
            for angle in (v for v in declared if term.powers[v] == 1):
                words = f"{angle.name} has no unit, so it is read as radians. Give it in deg or rad"
                small = sympy.Lt(sympy.Abs(angle, evaluate=False), DEGREES, evaluate=False)
                yield Remark(f"In {text}: {words}", small, code=_NO_UNIT, about=[angle])


def _angle_terms(statements: Sequence[Written]) -> Iterator[tuple[Product, str]]:
    """The terms of each sine's argument, and of each sum that holds an angle."""
    arguments = [
        (term, text)
        for relation, text in statements
        for call in sorted(relation.atoms(TrigonometricFunction), key=str)
        for term in terms_of(call.args[0])
    ]
    yield from arguments
    bare = {term.single for term, _ in arguments if abs(term.number) == 1}
    for relation, text in statements:  # the limits of an integral over an angle are angles
        for integral in (i for i in relation.atoms(Integral) if i.coordinate in bare):
            yield from ((term, text) for end in integral.settings for term in terms_of(end))
    unknown_angles = {term.single for term, _ in arguments if isinstance(term.single, Undeclared)}

    def is_angle(term: Product) -> bool:
        inverse = isinstance(term.single, InverseTrigonometricFunction)
        angle = inverse or term.single in unknown_angles or kind_of(term.single) == "angle"
        return angle and 0.5 <= abs(term.number) <= 2

    for relation, text in statements:
        for terms in sums_in(relation):
            if any(map(is_angle, terms)):
                yield from ((term, text) for term in terms if len(term.powers) <= 1)

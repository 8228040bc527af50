"""Readings on the scales of Celsius and Fahrenheit: `T/'1 degC'` is 60 where T is 60 degC.

The quotient is written out as `(T - '0 degC')/'1 K'`. Like any constant in degC, that zero later
turns out to be 273.15 K beside a level, and 0 K beside a difference.
"""

import math
from typing import Any

import sympy
from sympy.core.relational import Relational

from stodola.errors import InputError, listing
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.symbols import Constant, as_difference
from stodola.units.dimension import Dimension

KELVIN = Dimension((0, 0, 0, 1, 0, 0))


class _ScaleZero(Constant):
    """The zero of a scale, as it is taken from a temperature to give the reading."""


def is_scale_zero(leaf: Any) -> bool:
    """Whether `with_scale_readings` brought this constant in."""
    return isinstance(leaf, _ScaleZero)


def is_temperature(expr: Any) -> bool:
    """Whether an expression is a temperature or a difference of temperatures."""
    if expr.is_number or (expr.is_Symbol and not hasattr(expr, "measure")):  # a fluid or a table
        return False
    return dimension_of(expr) == KELVIN


def with_scale_readings(relation: Relational, text: str) -> Relational:
    """`relation`, with each quotient by one degree written out. Errors quote it as `text`."""
    if not any(map(_is_degree, relation.atoms(Constant))):
        return relation
    sides = [_rewritten(side, text) for side in relation.args]
    for this, other in ((0, 1), (1, 0)):
        degrees = _reading_times_degree(sides[this])
        if degrees and _powers(sides[other]).keys().isdisjoint(degrees):  # T = reading*'1 degC'
            with sympy.evaluate(False):
                sides[this] = sides[this].xreplace({d: as_difference(d) for d in degrees})
            sides[other] = sides[other] - _ScaleZero(f"0 {degrees[0].measure.unit.text}")
    if tuple(sides) == relation.args:
        return relation
    return relation.func(*sides, evaluate=False)


def _is_degree(leaf: Any) -> bool:
    if not isinstance(leaf, Constant) or leaf.named or not is_temperature(leaf):
        return False
    unit = leaf.measure.unit
    return bool(unit.offset) and math.isclose(leaf.value, unit.offset + unit.factor)


def _powers(expr: sympy.Basic, power: Any = 1) -> dict[Any, Any]:
    """The factors of a product, however it was bracketed, with their exponents."""
    if expr.is_Pow and (expr.exp.is_Integer or (expr.exp.is_Number and expr.base.is_Symbol)):
        return _powers(expr.base, power * expr.exp)
    if not expr.is_Mul:
        return {expr: power}
    powers: dict[Any, Any] = {}
    for factor in expr.args:
        for base, exponent in _powers(factor, power).items():
            powers[base] = powers.get(base, 0) + exponent
    return powers


def _reading_times_degree(side: sympy.Expr) -> list[Constant]:
    """The degrees in a side whose every term is a plain number times one."""
    degrees = []
    for term in sympy.Add.make_args(side):
        thermal = [base for base in _powers(term) if is_temperature(base)]
        if term.is_Atom or len(thermal) != 1 or not _is_degree(thermal[0]):
            return []
        degrees.append(thermal[0])
    return degrees if is_temperature(side) else []


def _rewritten(expr: sympy.Basic, text: str) -> sympy.Basic:
    if expr.is_Atom or not any(map(_is_degree, expr.atoms(Constant))):
        return expr
    powers = _powers(expr)
    changes = _changes(powers, text) if expr not in powers else {}
    if changes:
        factors = (changes.get(base, base) for base in powers)
        inner = (_rewritten(factor, text) for factor in factors)
        return sympy.Mul(*(sympy.Pow(x, n) for x, n in zip(inner, powers.values(), strict=True)))
    arguments = tuple(_rewritten(argument, text) for argument in expr.args)
    if arguments == expr.args:
        return expr
    with sympy.evaluate(False):
        return expr.func(*arguments)


def _changes(powers: dict[Any, Any], text: str) -> dict[Any, Any]:
    """What takes the place of each degree in a product, and of the temperatures that it divides."""
    changes: dict[Any, Any] = {}
    thermal = [base for base in powers if is_temperature(base) and not _is_degree(base)]
    for degree in filter(_is_degree, powers):
        read = [base for base in thermal if powers[base] * powers[degree] < 0]
        if read or powers[degree] < 0:
            changes[degree] = as_difference(degree)
        same_side = [d for d in filter(_is_degree, powers) if powers[d] * powers[degree] > 0]
        scales = {d.measure.unit.text for d in same_side}
        unmatched = sum(powers[base] for base in (*read, *same_side))
        if len(read) > 1 and (unmatched or len(scales) > 1):
            raise InputError(
                f"In {text}: it is not clear which of {listing(map(str, read))} is divided by "
                f"{degree.name!r}. Give that quotient a variable of its own."
            )
        changes |= {base: base - _ScaleZero(f"0 {degree.measure.unit.text}") for base in read}
    return changes

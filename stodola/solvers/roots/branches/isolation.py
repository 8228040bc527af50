"""An equation rearranged for one of its variables, with every branch.

A branch is NaN where it does not exist. It may also be a root of the rearranged equation alone, so
its value is only a candidate, to be checked in the equation as it was written.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import sympy
from sympy import Expr, S

from stodola.solvers.roots.branches.rational import (
    NotRational,
    Polynomial,
    cleared,
    exact,
    minus,
    plus,
    power,
    quotient,
    times,
)
from stodola.symbolic.medium import Property

_MOST_BRANCHES = 4
_MOST_PARTS = 12
_HIGHEST_DEGREE = 12
_HALF = Fraction(1, 2)


def _call(function: Any, value: Expr) -> Expr:
    return function(value, evaluate=False)


_INVERSES: dict[Any, Callable[[Expr], list[Expr]]] = {
    sympy.exp: lambda y: [_call(sympy.log, y)],
    sympy.log: lambda y: [_call(sympy.exp, y)],
    sympy.sin: lambda y: [z := _call(sympy.asin, y), plus(S.Pi, minus(z))],
    sympy.cos: lambda y: [z := _call(sympy.acos, y), minus(z)],
    sympy.tan: lambda y: [z := _call(sympy.atan, y), plus(S.Pi, z)],
    sympy.cot: lambda y: [z := _call(sympy.atan, power(y, -1)), plus(S.Pi, z)],
    sympy.asin: lambda y: [_call(sympy.sin, y)],
    sympy.acos: lambda y: [_call(sympy.cos, y)],
    sympy.atan: lambda y: [_call(sympy.tan, y)],
    sympy.sinh: lambda y: [_call(sympy.asinh, y)],
    sympy.cosh: lambda y: [z := _call(sympy.acosh, y), minus(z)],
    sympy.tanh: lambda y: [_call(sympy.atanh, y)],
    sympy.Abs: lambda y: [z := power(power(y, _HALF), 2), minus(z)],
}
"""The arguments at which a function equals y; for a periodic one, those of one turn."""


class _Implicit(Exception):
    """No rule frees the unknown."""


def isolated(equality: sympy.Eq, unknown: Collection[sympy.Symbol]) -> list[Expr]:
    """The formulas for the quantity that the symbols `unknown` all stand for; none if implicit."""
    isolation, (left, right) = _Isolation(unknown), equality.args
    if not isolation.varies(left):
        left, right = right, left
    if isolation.varies(right):
        left, right = plus(left, minus(right)), S.Zero
    try:
        return isolation.solved(left, right)
    except _Implicit:
        return []


def coefficients(equality: sympy.Eq, unknown: Collection[sympy.Symbol]) -> list[Expr]:
    """Those of an equation that is a polynomial once cleared, highest power first; or else none."""
    difference, varies = plus(equality.lhs, minus(equality.rhs)), _Isolation(unknown).varies
    try:
        terms = quotient(difference, unknown.__contains__, varies).above
    except NotRational:
        return []
    lowest = min([Fraction(0), *terms])
    if any(n.denominator != 1 or n - lowest > _HIGHEST_DEGREE for n in terms):
        return []
    return [terms.get(Fraction(n), S.Zero) for n in range(int(max(terms)), int(lowest) - 1, -1)]


class _Isolation:
    def __init__(self, unknown: Collection[sympy.Symbol]) -> None:
        self._unknown = unknown
        self._varying: dict[Expr, bool] = {}

    def varies(self, expr: Expr) -> bool:
        """Whether the unknown occurs in `expr`."""
        if expr not in self._varying:
            self._varying[expr] = expr in self._unknown or any(map(self.varies, expr.args))
        return self._varying[expr]

    def solved(self, expr: Expr, value: Expr) -> list[Expr]:
        """The values of the unknown at which `expr` equals `value`."""
        if expr in self._unknown:
            return [value]
        found = [x for part, y in self._unwrapped(expr, value) for x in self.solved(part, y)]
        if not 0 < len(found) <= _MOST_BRANCHES:
            raise _Implicit
        return found

    def _unwrapped(self, expr: Expr, value: Expr) -> list[tuple[Expr, Expr]]:
        """Smaller parts of `expr`, each with a value that it may have."""
        varying = [argument for argument in expr.args if self.varies(argument)]
        rest = [argument for argument in expr.args if not self.varies(argument)]
        if isinstance(expr, sympy.Piecewise):
            return [(case.expr, value) for case in expr.args if self.varies(case.expr)]
        if isinstance(expr, sympy.Max | sympy.Min):
            return [(argument, value) for argument in varying]
        if expr.is_Mul:
            remainder = times(value, power(times(*rest), -1)) if rest else value
            if len(varying) == 1:
                return [(varying[0], remainder)]
            if signed := _signed_power(varying):
                return [(signed[0], _odd_root(remainder, signed[1]))]
        if len(varying) != 1:
            return self._gathered(expr, value)
        if expr.is_Add:
            return [(varying[0], plus(value, minus(plus(*rest))))]
        if expr.is_Pow:
            return [(varying[0], y) for y in self._unraised(expr, value)]
        if isinstance(expr, Property):
            return [(varying[0], _other_way(expr, varying[0], value))]
        if expr.func not in _INVERSES:
            raise _Implicit
        return [(varying[0], y) for y in _INVERSES[expr.func](value)]

    def _unraised(self, expr: sympy.Pow, value: Expr) -> list[Expr]:
        if self.varies(expr.exp):
            return [times(_call(sympy.log, value), power(_call(sympy.log, expr.base), -1))]
        if expr.exp.is_Number:
            return _roots(value, exact(expr.exp))
        return [power(value, power(expr.exp, -1))]

    def _gathered(self, expr: Expr, value: Expr) -> list[tuple[Expr, Expr]]:
        """An unknown that occurs several times: solves for a part that holds every occurrence."""
        for part, _ in zip(self._parts(expr), range(_MOST_PARTS), strict=False):
            same = self._unknown if part in self._unknown else (part,)
            with suppress(NotRational):
                polynomial = cleared(quotient(expr, same.__contains__, self.varies), value)
                if zeros := _zeros(polynomial):
                    return [(part, zero) for zero in zeros]
        raise _Implicit

    def _parts(self, expr: Expr) -> Iterator[Expr]:
        """The parts around the unknown's first occurrence, from the outside in."""
        while inner := [argument for argument in expr.args if self.varies(argument)]:
            yield (expr := inner[0])


def _zeros(polynomial: Polynomial) -> list[Expr]:
    """Those of two terms, or of three that form a quadratic in some power; or else none."""
    lowest, *higher = exponents = sorted(polynomial)
    coefficients = [polynomial[n] for n in exponents]
    if len(higher) == 1:
        values = [minus(times(coefficients[0], power(coefficients[1], -1)))]
    elif len(higher) == 2 and higher[1] - higher[0] == higher[0] - lowest:
        c, b, a = coefficients
        spread = power(plus(power(b, 2), times(S(-4), a, c)), _HALF)
        values = [times(S.Half, plus(minus(b), s), power(a, -1)) for s in (spread, minus(spread))]
    else:
        return []
    return [x for y in values for x in _roots(y, higher[0] - lowest)] + [S.Zero] * (lowest > 0)


def _roots(value: Expr, degree: Fraction) -> list[Expr]:
    """The real numbers whose power of this degree is `value`."""
    if not degree:
        raise _Implicit
    if abs(degree) == 1:
        return [power(value, degree)]
    if degree.denominator != 1:
        return [power(power(value, _HALF), 2 / degree)]
    if degree % 2:
        return [_odd_root(value, degree)]
    return [root := power(value, 1 / degree), minus(root)]


def _odd_root(value: Expr, degree: Fraction) -> Expr:
    return times(_call(sympy.sign, value), power(_call(sympy.Abs, value), 1 / degree))


def _signed_power(factors: list[Expr]) -> tuple[Expr, Fraction] | None:
    """The base and the degree of `u * abs(u)**n` or `sign(u) * abs(u)**n`, as in a pipe's loss."""
    for first, second in (factors, factors[::-1]) if len(factors) == 2 else ():
        size, exponent = second.args if second.is_Pow else (second, S.One)
        if isinstance(size, sympy.Abs) and exponent.is_Number:
            if first == size.args[0] and exponent > -1:
                return first, exact(exponent) + 1
            if isinstance(first, sympy.sign) and first.args == size.args and exponent > 0:
                return size.args[0], exact(exponent)
    return None


def _other_way(call: Property, given: Expr, value: Expr) -> Expr:
    """The input `given` of a fluid property, from the state that `value` and the other one fix."""
    inputs = call.given
    name = next(name for name in inputs if inputs[name] is given)
    inverse = call.solved_for(name, value)
    if inverse is None:
        raise _Implicit
    return inverse

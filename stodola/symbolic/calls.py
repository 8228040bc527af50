"""Calls of functions that know their own units and range: tables, maps and the library's relations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import sympy

from stodola.numerics.arrays import SX, as_sx
from stodola.symbolic.declarations import Equation, Limit, outlined
from stodola.symbolic.dimensions import dimension_of, require_dimension
from stodola.symbolic.profiles import Coordinate, Operator, highest, lowest, varying
from stodola.symbolic.symbols import Leaf
from stodola.symbolic.translation import Translator, translate
from stodola.units.dimension import Dimension
from stodola.units.measure import Measure


class Parameter(NamedTuple):
    """An argument or the result of a function."""

    name: str
    measure: Measure


class Callee(Leaf):
    """A function with one result, which equations use through a `Call`."""

    inputs: tuple[Parameter, ...]
    output: Parameter

    def value(self, arguments: Sequence[SX], order: int) -> SX:
        """The result in SI, with derivatives that are exact up to `order`."""
        raise NotImplementedError

    def limits(self, arguments: Sequence[sympy.Expr]) -> Iterable[Limit]:
        """The range of validity of one call. No inequality in it is strict."""
        return ()


class Call(sympy.Expr):  # type: ignore[misc]
    """The value of a function. Arguments: the `Callee`, and a value for each of its inputs."""

    is_commutative = True
    is_number = False

    @property
    def callee(self) -> Callee:
        """The function."""
        return self.args[0]

    @property
    def given(self) -> list[tuple[Parameter, sympy.Expr]]:
        """Each input with its value."""
        return list(zip(self.callee.inputs, self.args[1:], strict=True))

    def _sympystr(self, printer: Any) -> str:
        values = (f"{parameter.name}={printer.doprint(value)}" for parameter, value in self.given)
        return f"{self.callee.name}({', '.join(values)})"


def range_limits(statement: Equation | Limit) -> list[Limit]:
    """The limits of all the calls in an equation or a limit."""
    if not outlined(statement).form.has(Call):
        return []
    expr = statement.equality if isinstance(statement, Equation) else statement.condition
    return list(_range_limits(expr, sympy.true, ()))


def _range_limits(
    expr: sympy.Basic, applies: Any, along: tuple[Coordinate, ...]
) -> Iterator[Limit]:
    """`expr` counts only where `applies` holds. It is inside operators `along` these coordinates."""
    if isinstance(expr, sympy.Piecewise):
        for case in expr.args:
            yield from _range_limits(case.cond, applies, along)
            yield from _range_limits(case.expr, sympy.And(applies, case.cond), along)
            applies = sympy.And(applies, sympy.Not(case.cond))
        return
    if isinstance(expr, Operator) and isinstance(expr.coordinate, Coordinate):
        along = (expr.coordinate, *along)
    for part in expr.args:
        yield from _range_limits(part, applies, along)
    if isinstance(expr, Call):
        for limit in expr.callee.limits(expr.args[1:]):
            yield _restricted(limit, applies, along)


def _restricted(limit: Limit, applies: Any, along: tuple[Coordinate, ...]) -> Limit:
    """The limit where `applies` holds, at the worst point of each coordinate from the inside out."""
    if applies == sympy.true and not along:
        return limit
    compare, (value, edge) = type(limit.condition), limit.condition.args
    if varying(edge):
        value, edge = value - edge, sympy.S.Zero
    if applies != sympy.true:
        value = sympy.Piecewise((value, applies), (edge, True), evaluate=False)
    worst = lowest if compare is sympy.Ge else highest
    for coordinate in along:
        if coordinate in varying(value):
            value = worst(value, coordinate)
    return replace(limit, condition=compare(value, edge, evaluate=False))


@dimension_of.register(Call)
def _dimension(call: Call) -> Dimension:
    for (name, measure), value in call.given:
        require_dimension(value, measure.dimension, f"{name} in {call.callee.name}(...)")
    return call.callee.output.measure.dimension


@translate.register(Call)
def _value(call: Call, value_of: Translator) -> SX:
    arguments = [as_sx(value_of(value)) for _, value in call.given]
    return call.callee.value(arguments, getattr(value_of, "order", 2))

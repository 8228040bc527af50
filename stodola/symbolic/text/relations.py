"""A relation as a function that typed equations can call."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import casadi as ca
import sympy

from stodola.numerics.arrays import SX, as_sx
from stodola.numerics.implicit import Bracket, rising_root
from stodola.numerics.iteration import frozen
from stodola.symbolic.calls import Callee, Parameter, range_limits
from stodola.symbolic.declarations import Equation, Limit
from stodola.symbolic.symbols import Variable
from stodola.symbolic.translation import Translator


class RelationFunction(Callee):
    """The result of a relation, from its other quantities.

    Parameters
    ----------
    name : str
        What it is called by.
    equation : Equation
        The relation, applied to `variables`.
    variables : sequence of Variable
        The result, and then the arguments.
    limits : iterable of Limit, optional
        Those that a model keeps by its construction, but that a call may break.
    between : pair of float, optional
        For a relation that is implicit in its result: two positive values, in SI, with just one
        root between them.
    """

    def __init__(
        self,
        name: str,
        equation: Equation,
        variables: Sequence[Variable],
        limits: Iterable[Limit] = (),
        between: tuple[float, float] | None = None,
    ) -> None:
        self.equation, self.between = equation, between
        self.result, *self.arguments = variables
        self.output = Parameter(self.result.name, self.result.measure)
        self.inputs = tuple(Parameter(v.name, v.measure) for v in self.arguments)
        self.stated_limits = [*equation.limits, *range_limits(equation), *limits]
        if between is None and equation.equality.lhs is not self.result:
            raise ValueError(f"{name} is implicit, so it needs a range for its result.")

    @property
    def signature(self) -> str:
        """How it is called."""
        return f"{self.name}({', '.join(parameter.name for parameter in self.inputs)})"

    def value(self, arguments: Sequence[SX], order: int) -> SX:
        """The result. It is NaN where an implicit relation has no root."""
        return _compiled(self, order)(ca.vertcat(*arguments))

    def limits(self, arguments: Sequence[sympy.Expr]) -> Iterator[Limit]:
        """The relation's limits, stated for the arguments of one call."""
        values = dict(zip(self.arguments, arguments, strict=True))
        for limit in self.stated_limits:
            yield replace(limit, condition=_substituted(limit.condition, values))


def _substituted(expr: sympy.Basic, values: Mapping[Any, sympy.Expr]) -> Any:
    """`xreplace`, without SymPy's attempts to decide a comparison."""
    if not expr.args:
        return values.get(expr, expr)
    parts = [_substituted(part, values) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        return expr.func(*parts)
    return expr.func(*parts, evaluate=False)


class _ToOrder(Translator):
    """Passes the order of the derivatives on to the calls within a relation."""

    def __init__(self, symbols: Mapping[Any, Any], order: int) -> None:
        super().__init__(symbols)
        self.order = order


@lru_cache(maxsize=64)
def _compiled(function: RelationFunction, order: int) -> ca.Function:
    left, right = function.equation.equality.args

    def translator(given: SX, result: SX = None) -> Translator:
        symbols = dict(zip(function.arguments, ca.vertsplit(given), strict=True))
        return _ToOrder(symbols | {function.result: result}, order)

    given = ca.SX.sym("given", len(function.arguments))
    if function.between is None:
        return ca.Function("relation", [given], [as_sx(translator(given)(right))])

    # The root is sought in the logarithm, which keeps it positive and spans many decades.
    lower, upper = map(math.log, function.between)

    def residual(logarithm: SX, given: SX) -> SX:
        value_of = translator(given, ca.exp(as_sx(logarithm)))
        return value_of(left) - value_of(right)

    def rising(logarithm: SX, given: SX) -> SX:
        return ca.sign(residual(upper, given)) * residual(logarithm, given)

    bracket = Bracket(ca.SX((lower + upper) / 2), lower, upper, longest_step=upper - lower)
    root = ca.exp(rising_root(rising, bracket, given, order))
    exists = frozen(rising(lower, given)) < 0
    return ca.Function("relation", [given], [root + ca.if_else(exists, 0, math.nan)])

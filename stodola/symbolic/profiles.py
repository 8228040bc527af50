"""Quantities that vary along a coordinate, with their derivatives, integrals and extrema."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import sympy

from stodola.errors import InputError, quoted
from stodola.symbolic.declarations import Expr
from stodola.symbolic.dimensions import dimension_of, require_dimension
from stodola.symbolic.medium import expression
from stodola.symbolic.symbols import Leaf, Variable
from stodola.units.dimension import Dimension

_AMBIENT = 293.15


class Local(Leaf):
    """A symbol with a unit that has no single value, and so is no unknown of the solver."""

    inferred = False
    """Whether its unit follows from the equations, as that of an undeclared variable does."""
    pending: Any = None
    """Its dimension as an unknown, while that is being worked out."""

    def __init__(self, name: str, unit: str = "", description: str = "", **settings: Any) -> None:
        self.declare_like(Variable(name, unit, description, **settings))

    def declare_like(self, declared: Variable) -> None:
        """Takes the unit, the description and the guess of a variable."""
        self.measure, self.description = declared.measure, declared.description
        one = _AMBIENT if self.measure.kind == "temperature" else self.measure.unit.factor
        self.guess = one if declared.guess is None else declared.guess
        self.typical = abs(self.guess) or one


class Coordinate(Local):
    """The independent variable of a `Span`, which sets and explains these attributes."""

    start: sympy.Expr
    end: sympy.Expr
    breaks: tuple[sympy.Expr, ...]
    resolution: int
    periodic: bool
    typed = False
    """Whether it comes from text. Its breaks are then found, and its results verified, for it."""

    def position(self, value: Expr) -> sympy.Expr:
        """`value`, if it can be a value of this coordinate."""
        position = expression(value)
        # The units of a text are not known yet, and are checked with its equation.
        if not self.typed:
            require_dimension(position, self.measure.dimension, f"a value of {self.name}")
        return position


class IntegrationVariable(Coordinate):
    """The x of one typed `integral(f, x, a, b)`. Its span is the range between the limits."""

    inferred = typed = True
    resolution, periodic, breaks = 40, False, ()
    start = end = sympy.S.Zero


class Profile(Local):
    """A function of a coordinate. One with an `initial` value obeys a differential equation."""

    coordinate: Coordinate
    initial: sympy.Expr | None = None

    def at(self, position: Expr) -> sympy.Expr:
        """The value where the coordinate equals `position`."""
        return At(self, self.coordinate, self.coordinate.position(position))


class Operator(sympy.Expr):  # type: ignore[misc]
    """An operation on an `operand` along a `coordinate`, with further `settings`."""

    is_commutative = True
    is_number = False
    word: ClassVar[str]

    @property
    def operand(self) -> sympy.Expr:
        """What is operated on."""
        return self.args[0]

    @property
    def coordinate(self) -> Any:
        """What it varies with."""
        return self.args[1]

    @property
    def settings(self) -> tuple[sympy.Expr, ...]:
        """The position, or the limits."""
        return self.args[2:]

    def _sympystr(self, printer: Any) -> str:
        return f"{self.word}({', '.join(map(printer.doprint, self.args))})"


class At(Operator):
    """A profile at one position."""

    def _sympystr(self, printer: Any) -> str:
        return f"{printer.doprint(self.operand)}({printer.doprint(self.settings[0])})"


class Derivative(Operator):
    """The rate of change along the coordinate."""

    word = "derivative"


class Integral(Operator):
    """The integral between two limits, or else over the whole span."""

    word = "integral"


class Lowest(Operator):
    """The least value over the span."""

    word = "lowest"


class Highest(Operator):
    """The greatest value over the span."""

    word = "highest"


class Crest(Operator):
    """The position of the greatest value."""

    word = "crest"


class Total(Operator):
    """A sum, whose coordinate counts from 0 to just under its one setting."""

    word = "total"


def _along(kind: type[Operator], operand: Expr, coordinate: Any) -> tuple[sympy.Expr, Coordinate]:
    if not isinstance(coordinate, Coordinate):
        advice = "In a case, state it under [spans]."
        if kind is Integral:
            advice = "Elsewhere, text takes a name and two limits: integral(f, x, a, b)."
        raise InputError(
            f"{kind.word} needs the coordinate of a Span, not {quoted(coordinate)}. {advice}"
        )
    return expression(operand), coordinate


def derivative(operand: Expr, coordinate: Coordinate) -> sympy.Expr:
    """The derivative of an expression along a span's coordinate."""
    return Derivative(*_along(Derivative, operand, coordinate))


def integral(
    operand: Expr, coordinate: Coordinate, start: Expr = None, end: Expr = None
) -> sympy.Expr:
    """The integral of an expression over a span, or from `start` to `end`."""
    operand, x = _along(Integral, operand, coordinate)
    if x.typed and start is None and end is None:  # its ends may not have been read yet
        return Integral(operand, x)
    limits = (x.start if start is None else start, x.end if end is None else end)
    return Integral(operand, x, *map(x.position, limits))


def lowest(operand: Expr, coordinate: Coordinate) -> sympy.Expr:
    """The least value of an expression over a span."""
    return Lowest(*_along(Lowest, operand, coordinate))


def highest(operand: Expr, coordinate: Coordinate) -> sympy.Expr:
    """The greatest value of an expression over a span."""
    return Highest(*_along(Highest, operand, coordinate))


def crest(operand: Expr, coordinate: Coordinate) -> sympy.Expr:
    """Where in a span an expression is greatest."""
    return Crest(*_along(Crest, operand, coordinate))


def total(term: Callable[[sympy.Expr], Expr], count: int) -> sympy.Expr:
    """The sum of `term(k)` for k from 0 to `count` - 1."""
    index = Local("k")
    return Total(expression(term(index)), index, sympy.Integer(count))


def varying(expr: sympy.Basic) -> set[Local]:
    """The coordinates along which `expr` varies. Without any, it has a single value."""
    if isinstance(expr, Local):
        return {expr.coordinate if isinstance(expr, Profile) else expr}
    if isinstance(expr, Operator) and not isinstance(expr, Derivative):
        settings, x = expr.settings, expr.coordinate
        if isinstance(x, IntegrationVariable):  # its range may vary with an outer coordinate
            settings = settings or (x.start, x.end)
        return (varying(expr.operand) - {x}).union(*map(varying, settings))
    return set().union(*map(varying, expr.args))


@dimension_of.register(Local)
def _local(expr: Local) -> Dimension:
    return expr.pending or expr.measure.dimension


def _check_positions(expr: Operator) -> None:
    for position in expr.settings:
        place = f"a value of {expr.coordinate.name}"
        require_dimension(position, _local(expr.coordinate), place)


@dimension_of.register(At)
def _at(expr: At) -> Dimension | None:
    _check_positions(expr)
    return dimension_of(expr.operand)


@dimension_of.register(Operator)
def _operator(expr: Operator) -> Dimension | None:
    return dimension_of(expr.operand)


@dimension_of.register(Derivative)
@dimension_of.register(Integral)
def _scaled(expr: Operator) -> Dimension | None:
    _check_positions(expr)
    operand, along = dimension_of(expr.operand), _local(expr.coordinate)
    return operand and operand * along ** (1 if isinstance(expr, Integral) else -1)


@dimension_of.register(Crest)
def _position(expr: Crest) -> Dimension | None:
    dimension_of(expr.operand)
    return dimension_of(expr.coordinate)

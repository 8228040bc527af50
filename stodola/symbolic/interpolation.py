"""Tables with units, as curves that equations can use."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
import sympy

from stodola.errors import InputError, listing, quoted, reworded, suggestion
from stodola.numerics.arrays import SX, Array, as_sx
from stodola.numerics.splines import Spline
from stodola.symbolic.declarations import Equation, Expr, Limit, expect, outlined
from stodola.symbolic.dimensions import dimension_of, require_dimension
from stodola.symbolic.medium import expression
from stodola.symbolic.profiles import Coordinate, Operator, highest, lowest, varying
from stodola.symbolic.symbols import Constant, Leaf, checked_name
from stodola.symbolic.translation import Translator, translate
from stodola.units.dimension import Dimension
from stodola.units.headers import split_header
from stodola.units.measure import Measure

MAX_ROWS = 10_000


class Table:
    """Columns of values, each under a header with its unit, such as `"Q [m3/h]"`.

    `columns` is a mapping or a DataFrame. Between the rows, a curve has a continuous slope and
    never overshoots (the monotone cubic of Fritsch and Butland). Beyond them it goes straight
    on, and the solution carries a warning.
    """

    def __init__(self, name: str, columns: Mapping[str, Iterable[Any]]) -> None:
        self.name = checked_name(name)
        if not hasattr(columns, "items"):
            raise InputError(
                f'The table {name} needs columns, as in {{"Q [m3/h]": [0, 50], "H [m]": [40, 32]}}, '
                f"not {quoted(columns)}. A file is read with stodola.read_table."
            )
        self._columns: dict[str, _Column] = {}
        self._curves: dict[tuple[str, str], Curve] = {}
        for header, cells in columns.items():
            try:
                column = _Column(header, cells)
            except InputError as error:
                raise reworded(
                    error, f"The table {name}, column {quoted(header)}: {error}"
                ) from None
            if self._columns.setdefault(column.name, column) is not column:
                raise InputError(f"The table {name} has two columns called {column.name}.")
        lengths = {n: len(column.values) for n, column in self._columns.items()}
        if len(set(lengths.values())) > 1:
            counts = listing(f"{n} has {length}" for n, length in lengths.items())
            raise InputError(f"The columns of the table {name} differ in length: {counts}.")
        if len(lengths) < 2 or not 2 <= max(lengths.values()) <= MAX_ROWS:
            raise InputError(
                f"The table {name} needs two columns or more, of 2 to {MAX_ROWS} rows."
            )

    def at(self, column: str, value: Expr = None, /, **named: Expr) -> sympy.Expr:
        """`column` where the first column has `value`, or where a named one has: `at("Q", H=H)`."""
        given = named if value is None else {next(iter(self._columns)): value}
        if len(given) != 1 or (named and value is not None):
            raise InputError(f"{self.name}.{column} takes the value of one other column.")
        ((along, argument),) = given.items()
        for name in (column, along):
            if name not in self._columns:
                hint = suggestion(str(name), self._columns)
                raise InputError(f"The table {self.name} has no column {quoted(name)}.{hint}")
        if column == along:
            raise InputError(f"{self.name}.{column} needs another column, as in (name=value).")
        if (column, along) not in self._curves:
            x, y = self._columns[along], self._columns[column]
            self._curves[column, along] = Curve(f"{self.name}.{column}", x, y)
        return Interpolated(self._curves[column, along], expression(argument))

    def __call__(self, value: Expr) -> sympy.Expr:
        """In a table of two columns, the second where the first has `value`."""
        _, second, *others = self._columns
        if others:
            raise InputError(f"Name a column of the table, as in {self.name}.{second}(...).")
        return self.at(second, value)


class _Column:
    def __init__(self, header: object, cells: Any) -> None:
        name, unit = split_header(header)
        self.name = checked_name("_".join(name.split()))
        self.measure = Measure.of(unit, self.name)
        if isinstance(cells, str | Mapping) or not isinstance(cells, Iterable):
            raise InputError(f"it must be a list of numbers, not {quoted(cells)}.")
        rows = cells.items() if hasattr(cells, "items") else enumerate(cells, 1)
        self.rows, values = [], []
        for row, cell in rows:
            plain = isinstance(cell, Real) and not isinstance(cell, bool)
            if plain and not abs(cell) < math.inf:
                raise InputError(f"row {row} has no finite number. Fill it in, or remove the row.")
            self.rows.append(row)
            values.append(self.measure.read(f"{cell} {unit}" if plain else cell, f"row {row}"))
        self.values: Array = np.array(values)


class Curve(Leaf):
    """One column of a table, `y`, as a function of another, `x`."""

    def __init__(self, name: str, x: _Column, y: _Column) -> None:
        from scipy.interpolate import PchipInterpolator

        self.x, self.y, self.table = x, y, name.partition(".")[0]
        signs = np.sign(np.diff(x.values))
        if (faults := np.flatnonzero(signs * signs[0] <= 0)).size:
            raise InputError(
                f"{name} cannot be found from {x.name}, which must only rise or only fall: "
                f"see row {x.rows[faults[0] + 1]} of the table."
            )
        step = int(signs[0])
        self.breaks = x.values[::step]
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                powers = PchipInterpolator(self.breaks, y.values[::step]).c
        except (ValueError, FloatingPointError):
            raise InputError(f"{name} is too steep in {x.name} to compute with.") from None
        self.coefficients = powers[::-1].T[:, :, None]


class Interpolated(sympy.Expr):  # type: ignore[misc]
    """The value of a curve. Arguments: the curve, and where it is read."""

    is_commutative = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        curve, argument = self.args
        return f"{curve.name}({curve.x.name}={printer.doprint(argument)})"


def range_limits(statement: Equation | Limit) -> list[Limit]:
    """The warnings for reading the tables in an equation or a limit beyond their rows."""
    expr = statement.equality if isinstance(statement, Equation) else statement.condition
    reads = outlined(statement).form.has(Interpolated)
    return list(_range_limits(expr, True, set())) if reads else []


def _range_limits(expr: sympy.Basic, applies: Any, along: set[Any]) -> Iterator[Limit]:
    if isinstance(expr, sympy.Piecewise):
        for case in expr.args:
            yield from _range_limits(case.cond, applies, along)
            yield from _range_limits(case.expr, sympy.And(applies, case.cond), along)
            applies = sympy.And(applies, sympy.Not(case.cond))
        return
    if isinstance(expr, Operator) and isinstance(expr.coordinate, Coordinate):
        along = along | {expr.coordinate}
    for part in expr.args:
        yield from _range_limits(part, applies, along)
    if isinstance(expr, Interpolated):
        curve, argument = expr.args
        measure = curve.x.measure
        low, high = (measure.format(end) for end in curve.breaks[[0, -1]])
        message = (
            f"the table {curve.table} is extrapolated for {curve.y.name}: {curve.x.name} is outside "
            f"its range of {low} to {high}"
        )
        for end, inside, worst in ((0, sympy.Ge, lowest), (-1, sympy.Le, highest)):
            edge = Constant(f"{float(measure.shown(curve.breaks[end]))!r} {measure.unit.text}")
            value = argument
            if applies not in (True, sympy.true):
                value = sympy.Piecewise((argument, applies), (edge, True), evaluate=False)
            for coordinate in along & varying(value):
                value = worst(value, coordinate)
            yield expect(inside(value, edge, evaluate=False), message, code="table-range")


@lru_cache(maxsize=64)
def _compiled(curve: Curve) -> Spline:
    return Spline([curve.breaks], curve.coefficients)


@dimension_of.register(Interpolated)
def _dimension(expr: Interpolated) -> Dimension:
    curve, argument = expr.args
    require_dimension(argument, curve.x.measure.dimension, f"{curve.x.name} in {curve.name}(...)")
    return curve.y.measure.dimension


@translate.register(Interpolated)
def _value(expr: Interpolated, value_of: Translator) -> SX:
    curve, argument = expr.args
    return _compiled(curve)(as_sx(value_of(argument)))[0]

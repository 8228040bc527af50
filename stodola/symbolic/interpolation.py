"""Tables with units, as curves and surfaces that equations can use."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
import sympy

from stodola.errors import InputError, listing, quoted, reworded, suggestion
from stodola.messages import Code
from stodola.numerics.arrays import SX, Array
from stodola.numerics.monotone import monotone_coefficients
from stodola.numerics.splines import Spline, interpolate
from stodola.symbolic.calls import Call, Callee, Parameter
from stodola.symbolic.declarations import Expr, Limit, expect
from stodola.symbolic.medium import expression
from stodola.symbolic.symbols import Constant, Leaf, checked_name
from stodola.units.headers import split_header
from stodola.units.measure import Measure

_NO_GRID = Code(
    "table-not-a-grid",
    "A table is read with two arguments, but lacks a pair of their values or has one twice.",
)

MAX_ROWS = 10_000


class Table:
    """Columns of values, each under a header with its unit, such as `"Q [m3/h]"`.

    `columns` is a mapping or a DataFrame. Between the rows, a curve has a continuous slope and
    never overshoots (the monotone cubic of Fritsch and Butland). Beyond them it goes straight
    on, and the solution carries a warning.

    A table of two arguments has a row for each pair of their values. Alternatively its first two
    columns list those values, and each other column is a matrix with a row for each value of
    the first.
    """

    def __init__(self, name: str, columns: Mapping[str, Iterable[Any]]) -> None:
        self.name = checked_name(name)
        if not hasattr(columns, "items"):
            raise InputError(
                f'The table {name} needs columns, as in {{"Q [m3/h]": [0, 50], "H [m]": [40, 32]}}, '
                f"not {quoted(columns)}. A file is read with stodola.read_table."
            )
        self._columns: dict[str, _Column] = {}
        self._curves: dict[tuple[str, ...], Curve] = {}
        for header, cells in _unfolded(name, dict(columns.items())).items():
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

    def at(
        self, column: str, value: Expr = None, second: Expr = None, /, **named: Expr
    ) -> sympy.Expr:
        """The value of a column, interpolated in one other column or in two.

        Parameters
        ----------
        column : str
            The name of the column to read.
        value, second : expression, optional
            The value of the first column; and of the second, in a table of two arguments.
        **named : expression
            In their place, the values of one or two columns by name, as in `at("Q", H=H)`.
        """
        values = [v for v in (value, second) if v is not None]
        given = named or dict(zip(self._columns, values, strict=False))
        if len(given) not in (1, 2) or (named and values):
            raise InputError(
                f"{self.name}.{column} takes the value of one other column, or those of two. "
                "Name both or neither."
            )
        for name in (column, *given):
            if name not in self._columns:
                hint = suggestion(str(name), self._columns)
                raise InputError(f"The table {self.name} has no column {quoted(name)}.{hint}")
        if column in given:
            raise InputError(
                f"{self.name}.{column} needs another column than itself. Name one other column, or "
                "two, as in (name=value)."
            )
        along = [name for name in self._columns if name in given]
        if (key := (column, *along)) not in self._curves:
            arguments = [self._columns[name] for name in along]
            self._curves[key] = Curve(f"{self.name}.{column}", arguments, self._columns[column])
        return Call(self._curves[key], *(expression(given[name]) for name in along))

    def __call__(self, value: Expr, second: Expr = None) -> sympy.Expr:
        """The last column, in a table that has just one beside its one or two arguments."""
        results = list(self._columns)[1 if second is None else 2 :]
        if not results:
            raise InputError(f"The table {self.name} has two columns, so it takes one value.")
        if len(results) > 1:
            raise InputError(f"Name a column of the table, as in {self.name}.{results[0]}(...).")
        return self.at(results[0], value, second)


def _is_list(cells: Any) -> bool:
    return isinstance(cells, list | tuple) or (isinstance(cells, np.ndarray) and cells.ndim > 0)


def _unfolded(name: str, columns: dict[str, Any]) -> dict[str, Any]:
    """The columns. Those of a table of matrices get a row for each pair of its two arguments."""
    headers, entries = list(columns), list(columns.values())
    if not any(_is_list(cells) and any(map(_is_list, cells)) for cells in entries[2:]):
        return columns
    if not all(map(_is_list, entries)):
        raise InputError(f"Each column of the table {name} must be a list.")
    down, across, *matrices = entries
    for header, matrix in zip(headers[2:], matrices, strict=True):
        fits = all(_is_list(row) and len(row) == len(across) for row in matrix)
        if not fits or len(matrix) != len(down):
            raise InputError(
                _NO_GRID.message(
                    f"In the table {name}, {quoted(header)} needs {len(down)} lists, one for each "
                    f"{quoted(headers[0])}, of {len(across)} values, one for each "
                    f"{quoted(headers[1])}."
                )
            )
    pairs = list(product(down, across))
    unfolded = [[first for first, _ in pairs], [second for _, second in pairs]]
    unfolded += [[cell for row in matrix for cell in row] for matrix in matrices]
    return dict(zip(headers, unfolded, strict=True))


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


class Curve(Callee):
    """One column of a table as a function of one other column, or as a surface over two."""

    def __init__(self, name: str, arguments: Sequence[_Column], result: _Column) -> None:
        self.inputs = tuple(Parameter(column.name, column.measure) for column in arguments)
        self.output = Parameter(result.name, result.measure)
        arrange = _in_rising_order if len(arguments) == 1 else _on_grid
        self.breaks, values = arrange(name, arguments, result)
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                self.coefficients = monotone_coefficients(self.breaks, values)
        except (ValueError, FloatingPointError):
            along = " or ".join(column.name for column in arguments)
            raise InputError(f"{name} is too steep in {along} to compute with.") from None

    def value(self, arguments: Sequence[SX], order: int) -> SX:
        """The interpolated value."""
        return _compiled(self)(*arguments)[0]

    def limits(self, arguments: Sequence[sympy.Expr]) -> Iterator[Limit]:
        """The warnings for reading the table beyond its rows."""
        table = self.name.partition(".")[0]
        for (name, measure), breaks, value in zip(self.inputs, self.breaks, arguments, strict=True):
            low, high = breaks[[0, -1]]
            message = (
                f"the table {table} is extrapolated for {self.output.name}: {name} is outside "
                f"its range of {measure.format(low)} to {measure.format(high)}"
            )
            for end, inside in ((low, sympy.Ge), (high, sympy.Le)):
                edge = Constant(f"{float(measure.shown(end))!r} {measure.unit.text}")
                yield expect(inside(value, edge, evaluate=False), message, code="table-range")


def _in_rising_order(
    name: str, arguments: Sequence[_Column], result: _Column
) -> tuple[list[Array], Array]:
    """The values of the one argument as they rise, and the results in that order."""
    (argument,) = arguments
    signs = np.sign(np.diff(argument.values))
    if (faults := np.flatnonzero(signs * signs[0] <= 0)).size:
        raise InputError(
            f"{name} cannot be found from {argument.name}, which must only rise or only fall: "
            f"see row {argument.rows[faults[0] + 1]} of the table."
        )
    step = int(signs[0])
    return [argument.values[::step]], result.values[::step]


def _on_grid(name: str, arguments: Sequence[_Column], result: _Column) -> tuple[list[Array], Array]:
    """The distinct values of each of two arguments as they rise, and the matrix of results."""
    first, second = arguments

    def refusal(problem: str) -> InputError:
        lead = f"{name} needs one row for each pair of {first.name} and {second.name}"
        return InputError(_NO_GRID.message(f"{lead}, but {problem}."))

    results: dict[tuple[float, float], float] = {}
    for row, x, y, z in zip(first.rows, first.values, second.values, result.values, strict=True):
        if (x, y) in results:
            raise refusal(f"row {row} repeats a pair")
        results[x, y] = z
    down, across = np.unique(first.values), np.unique(second.values)
    if min(len(down), len(across)) < 2:
        raise refusal("one of them has a single value")
    for x, y in product(down, across):
        if (x, y) not in results:
            raise refusal(f"none has {first.measure.format(x)} and {second.measure.format(y)}")
    return [down, across], np.array([[results[x, y] for y in across] for x in down])


class Grid(Leaf):
    """Named columns of plain numbers on a grid, joined by cubic splines, as a machine's map is."""

    def __init__(
        self, name: str, axes: Sequence[Array], columns: Sequence[str], values: Array
    ) -> None:
        self.columns = tuple(columns)
        self.breaks, self.coefficients = interpolate(axes, values, 3)
        self._callees = [GridColumn(f"{name}_{column}", self, column) for column in columns]

    def at(self, *point: Expr) -> list[Expr]:
        """Each column at a point, which has a value for each axis."""
        return [Call(column, *point) for column in self._callees]


class GridColumn(Callee):
    """One column of a grid. The model that reads the grid states its range."""

    def __init__(self, name: str, grid: Grid, column: str) -> None:
        self.grid, plain = grid, Measure.of("")
        self.inputs = tuple(Parameter(f"x{k + 1}", plain) for k in range(len(grid.breaks)))
        self.output = Parameter(column, plain)

    def value(self, arguments: Sequence[SX], order: int) -> SX:
        """The interpolated value."""
        return _compiled(self.grid)(*arguments)[self.grid.columns.index(self.output.name)]


@lru_cache(maxsize=96)
def _compiled(table: Curve | Grid) -> Spline:
    return Spline(table.breaks, table.coefficients)

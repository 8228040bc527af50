"""Arrays as state tables: a row for each index, and a column for each array."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from stodola.solvers.compiling.spec import Answer
from stodola.solvers.showing.names import is_marked_fixed
from stodola.symbolic.symbols import family_of, indices_of
from stodola.units.measure import Measure
from stodola.units.numbers import format_number

Index = tuple[int, ...]

_WIDTH = 100
"""Of a table, in characters. Further columns go on in another table."""
_COLUMN_GAP = 4
"""What a column takes beside its text: the star of a fixed value, and the spaces."""


class Cell(NamedTuple):
    """One value. Its text has a unit only where its column has none for all."""

    text: str = ""
    fixed: bool = False


class Column(NamedTuple):
    """One array, such as `T[i]`, or one column of a matrix, such as `T[i,2]`."""

    title: str
    unit: str
    cells: Mapping[Index, Cell]


class StateTable(NamedTuple):
    """Columns whose indices have the same length, and the indices of their rows."""

    columns: list[Column]
    indices: list[Index]

    @property
    def corner(self) -> str:
        """The title of the column of indices."""
        return _letters(len(self.indices[0]))

    def rows(self) -> Iterator[tuple[str, list[Cell]]]:
        """Each index as text, with its cells. A gap is an empty cell."""
        for index in self.indices:
            yield ",".join(map(str, index)), [c.cells.get(index, Cell()) for c in self.columns]

    def lines(self) -> list[str]:
        """The table as plain text. A star marks what was fixed."""
        header = [[self.corner, *(f"{column.title}  " for column in self.columns)]]
        if any(column.unit for column in self.columns):
            header.append(["", *(f"{column.unit}  " for column in self.columns)])
        body = [
            [index, *(cell.text + (" *" if cell.fixed else "  ") for cell in cells)]
            for index, cells in self.rows()
        ]
        widths = [max(map(len, column)) for column in zip(*header, *body, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in (*header, *body)]
        lines.insert(len(header), "-" * len(lines[0]))
        return [line.rstrip() for line in lines]


def is_element(name: str) -> bool:
    """Whether a name has an index."""
    return bool(indices_of(name))


def state_tables(
    answer: Answer, names: Iterable[str], measures: Mapping[str, Measure]
) -> list[StateTable]:
    """The tables of those `names` that have an index.

    The arrays of one part share a table. A matrix has its own, with a column for each value of
    its last index.
    """
    families: dict[tuple[str, int], dict[Index, str]] = defaultdict(dict)
    for name in names:
        if index := indices_of(name):
            families[family_of(name), len(index)][index] = name
    groups: dict[tuple[str, int], list[Column]] = defaultdict(list)
    for (family, rank), elements in families.items():
        if not _is_matrix(elements):
            title, part = f"{family}[{_letters(rank)}]", family[: family.rfind(".") + 1]
            groups[part, rank].append(_column(title, elements, answer, measures))
            continue
        by_last: dict[int, dict[Index, str]] = defaultdict(dict)
        for index, name in elements.items():
            by_last[index[-1]][index[:-1]] = name
        for last in sorted(by_last):
            title = f"{family}[{_letters(rank - 1)},{last}]"
            groups[family, rank].append(_column(title, by_last[last], answer, measures))
    return [
        StateTable(columns, sorted({index for column in columns for index in column.cells}))
        for group in groups.values()
        for columns in _fitted(group)
    ]


def _letters(rank: int) -> str:
    return ",".join("ijklmn"[k] if k < 6 else f"i{k + 1}" for k in range(rank))


def _is_matrix(indices: Iterable[Index]) -> bool:
    """Whether the elements fill most of a grid. The flows `m[1,2]` and `m[2,3]` of a network do not."""
    indices = list(indices)
    rows, columns = {index[:-1] for index in indices}, {index[-1] for index in indices}
    return len(indices[0]) > 1 and len(columns) > 1 and 2 * len(indices) > len(rows) * len(columns)


def _column(
    title: str, elements: Mapping[Index, str], answer: Answer, measures: Mapping[str, Measure]
) -> Column:
    spec = answer.spec
    units = {measures[name].unit.text for name in elements.values()}
    values = answer.values([spec.slots.by_name[name] for name in elements.values()])
    cells = {}
    for (index, name), value in zip(elements.items(), values, strict=True):
        measure = measures[name]
        text = measure.format(value) if len(units) > 1 else format_number(measure.shown(value))
        cells[index] = Cell() if math.isnan(value) else Cell(text, is_marked_fixed(spec, name))
    return Column(title, units.pop() if len(units) == 1 else "", cells)


def _fitted(columns: list[Column]) -> Iterator[list[Column]]:
    """The columns in runs that are no wider than a page."""
    run: list[Column] = []
    taken = 0
    for column in columns:
        texts = [column.title, column.unit, *(cell.text for cell in column.cells.values())]
        width = max(map(len, texts)) + _COLUMN_GAP
        if run and taken + width > _WIDTH:
            yield run
            run, taken = [], 0
        run.append(column)
        taken += width
    yield run

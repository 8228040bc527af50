"""The rows that head a table: its names, their units, and descriptions."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, TypeAlias

from stodola.cases.cells import Row, failed, is_stamp, missing, number_in
from stodola.errors import InputError
from stodola.units.headers import header, split_header
from stodola.units.unit import is_unit

Wanted: TypeAlias = Callable[[str], bool] | None
"""Says whether a header names a variable, if the reader of the table knows its variables."""

HEAD = 200
"""The first heading is looked for in this many rows."""
TALLEST = 20
_CORNER = re.compile(r"(?i)(eng\w*\.? ?)?(units?|uom|einheit|unit[àé]|descript\w*):?")
_HASH = re.compile(rf"#+(?!/) *(?:{_CORNER.pattern.removeprefix('(?i)')}(?<=:) *)?", re.IGNORECASE)
"""What makes a row of units a comment to other programs. In `#/h` the sign is part of the unit."""
_DEFINITION = re.compile(r".*(: |:$| = )")
_NAME = re.compile(r"[^\W\d][\w.]*")


@dataclass
class Heading:
    """What a run of rows without numbers says about the numbers below it."""

    names: Row
    units: Row | None
    descriptions: list[Row]
    """The other rows from the names down."""
    numeric: list[int]
    """The positions of the columns that hold numbers."""

    @property
    def rows(self) -> list[int]:
        """The numbers of all its rows."""
        return [row.number for row in (self.names, self.units, *self.descriptions) if row]

    def headers(self) -> list[str]:
        """Each column's name with its unit. A name may be blank."""
        below = self.units.cells if self.units else []
        found = []
        for k in range(max(len(self.names.cells), len(below))):
            name, unit = at(self.names.cells, k), unit_at(below, k)
            if _CORNER.fullmatch(unit) or not (is_unit(unit) or (k in self.numeric and name != "")):
                name, unit = name or unit * (not _CORNER.fullmatch(unit)), ""
            found.append(header_of(name, "" if unit == "1" or missing(unit) else unit))
        return found


def at(cells: list[Any], position: int) -> Any:
    """The cell at a position, which may be beyond the last."""
    return cells[position] if position < len(cells) else ""


def header_of(cell: Any, unit: str = "") -> str:
    """A cell as a header, with any unit in square brackets."""
    text = " ".join(str(cell).lstrip("# ").split())
    if (round_brackets := re.fullmatch(r"([^(]+)\((.*)\)", text)) and is_unit(round_brackets[2]):
        text = header(round_brackets[1].strip(" /,"), round_brackets[2])
    name, own = split_header(text)
    own = "" if own in ("-", "1") else own
    if own and unit and own != unit:
        raise InputError(f"The column {name} has two units, {own} and {unit}.")
    return header(name, own or unit)


def name_in(cell: Any) -> str:
    """The name in a header's cell, without its unit."""
    return split_header(header_of(cell))[0]


def is_definition(cell: Any) -> bool:
    """Whether the cell reads like a line of a legend: `T: temperature`, `0 = off` or `Notes:`."""
    return _DEFINITION.match(str(cell)) is not None


def is_name(cell: Any, wanted: Wanted) -> bool:
    """Whether the cell is beyond doubt a header: it has a unit, or names a variable."""
    name, unit = split_header(text := header_of(cell))
    return bool(name) and bool((unit and is_unit(unit)) or (wanted and wanted(text)))


def numeric_columns(rows: list[Row]) -> list[int]:
    """The positions at which any of the rows has a number."""
    return sorted({k for row in rows for k, cell in enumerate(row.cells) if number_in(cell)})


def is_data(cells: list[Any], numeric: list[int]) -> bool:
    """Whether a row without numbers is a point that lacks them."""
    return is_stamp(cells[0]) or all(failed(at(cells, k)) for k in numeric)


def are_units(cells: list[Any], names: list[Any], numeric: list[int]) -> float:
    """The share of units among the cells over numbers; 0 if it is not a row of units for `names`."""
    texts = {
        k: text for k in numeric if (text := unit_at(cells, k)) and not _CORNER.fullmatch(text)
    }
    gaps = all(map(missing, texts.values())) and set(texts.values()) != {"-"}  # N/A is no unit here
    if gaps or is_stamp(cells[0]) or any(at(names, k) == "" for k in texts if k):
        return 0
    units = [
        t for t in texts.values() if is_unit(t) or ("/" in t and " " not in t and not failed(t))
    ]
    if set(units) <= {"-"}:  # which also marks a gap
        corner = unit_at(cells, 0)
        labelled = 0 not in numeric and corner not in ("", "-") and not _CORNER.match(corner)
        return float(bool(units) and len(units) == len(texts) and not labelled)
    share = len(units) / len(texts)
    return share if share == 1 or (share >= 0.5 and max(map(len, units)) > 1) else 0


def unit_at(cells: list[Any], position: int) -> str:
    """A cell of a row of units, without its brackets or the # that starts the row."""
    text = str(at(cells, position))
    if position == 0 and not failed(text) and (mark := _HASH.match(text)):
        text = text[mark.end() :]
    return re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", text).strip()


def heading_in(block: list[Row], numeric: list[int], wanted: Wanted) -> Heading:
    """The heading in a run of rows without numbers. Rows above its names are not part of it."""

    def fitness(i: int) -> tuple[Any, ...]:
        cells = block[i].cells
        over = [str(cell) for k in numeric if (cell := at(cells, k)) != ""]
        return (
            not any(are_units(cells, above.cells, numeric) == 1 for above in block[:i]),
            sum(is_name(cell, wanted) for cell in set(over)),
            not is_data(cells, numeric),
            not any(are_units(cells, above.cells, numeric) for above in block[:i]),
            sum(at(cells, k) != "" for k in numeric if k),
            not _CORNER.fullmatch(unit_at(cells, 0)),
            sum(_NAME.fullmatch(cell) is not None for cell in over),
            cells[0] != "",
            sum("_" in cell for cell in over),
            i,
        )

    top = max(range(len(block)), key=fitness)
    names, below = block[top], block[top + 1 :]
    shares = [are_units(row.cells, names.cells, numeric) for row in below]
    units = below[shares.index(max(shares))] if any(shares) else None
    others = [
        row
        for row in below
        if row is not units
        and ((units and row.number < units.number) or not is_data(row.cells, numeric))
    ]
    return Heading(names, units, others, numeric)


def filled(cells: list[Any]) -> int:
    """How many cells are not empty."""
    return sum(cell != "" for cell in cells)


def headings(head: list[Row], wanted: Wanted) -> list[Heading]:
    """Every heading among the first rows of a file that has numbers below it."""
    counted = [
        (_has_numbers(row.cells, head[i + 1].cells if i + 1 < len(head) else []), row)
        for i, row in enumerate(head)
    ]
    runs = [(kind, [row for _, row in run]) for kind, run in groupby(counted, lambda pair: pair[0])]
    return [
        heading_in(block[-TALLEST:], numeric_columns(below[:10]), wanted)
        for (numbers, block), (_, below) in pairwise(runs)
        if not numbers
    ]


def first_heading(found: list[Heading], wanted: Wanted) -> Heading:
    """Where the table starts: at the widest heading, or an earlier one over some of its columns."""

    def names(heading: Heading) -> set[str]:
        cells = (at(heading.names.cells, k) for k in heading.numeric)
        return set(map(name_in, cells)) - {""}

    def is_legend(heading: Heading) -> bool:
        """Whether it explains the columns of the heading before it, and heads none of its own."""
        if not (earlier := found[: found.index(heading)]):
            return False
        explained = {name_in(row.cells[0]) for row in heading.descriptions}
        return is_definition(heading.names.cells[0]) or bool(explained & names(earlier[-1]))

    def fitness(heading: Heading) -> tuple[bool, bool, bool, int]:
        cells = heading.names.cells
        known = wanted is not None and any(wanted(header_of(cell)) for cell in cells)
        return known, not is_data(cells, heading.numeric), not is_legend(heading), filled(cells)

    main = max(found, key=fitness)
    shared = names(main)
    return next(heading for heading in found if heading is main or names(heading) & shared)


def _has_numbers(cells: list[Any], below: list[Any]) -> bool:
    """In a row of units, a 1 is the unit of a plain number."""
    numbers = {str(cell) for cell in cells if number_in(cell)}
    units = (
        number_in(under) and not number_in(cell) and not missing(cell) and is_unit(str(cell))
        for cell, under in zip(cells, below, strict=False)
    )
    return bool(numbers) and not (numbers == {"1"} and any(units))

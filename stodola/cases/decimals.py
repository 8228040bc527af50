"""The columns of a sheet: which hold numbers and which labels, and what the decimal mark is."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from stodola.cases.cells import UNCALCULATED, Number, letters, missing, number_in
from stodola.cases.sheets import Sheet
from stodola.cases.workbooks import NO_VALUE
from stodola.errors import InputError, quoted
from stodola.messages import Code, warn
from stodola.numerics.arrays import Array
from stodola.units.headers import header, split_header
from stodola.units.unit import is_unit

_DECIMALS = Code(
    "table-decimal-mark",
    "A mark in the numbers of a table could be a decimal mark or could group thousands.",
)

_SLICE = 2**16
_NONE = Number(math.nan, math.nan)
_LABEL_NAME = re.compile(
    r"(?i)(.*[ _./-])?((date)?time(stamp)?|date|stamp|clock|hour|day|week|month|period|(uhr)?zeit(stempel)?"
    r"|datum|ora|data|heure|hora|fecha|id|tag|label|name|case|run|test|point|item|section|sample"
    r"|scenario|version|rev(ision)?|ref|code|key|index|no|nr|number|#|unit|batch|note|comment)\.?"
)
_CODE = re.compile(r"0[0-9].*|[0-9]{16,}|[0-9][A-Za-z]|[0-9]+[ABab]")
_EXACT = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]*[1-9]|[.,]0)?")
_CLOCK = re.compile(r"[0-3]?[0-9][.,][0-5][0-9]")
_USUAL = {",": ".", ";": ","}
"""The decimal mark that goes with a delimiter."""


@dataclass
class _Numbers:
    """A column by either decimal mark."""

    point: Array
    comma: Array
    units: list[str] | str
    """The one unit in its cells, or else each cell's."""
    found: int

    @property
    def marks(self) -> set[str]:
        """The decimal marks of the cells that only one mark can read."""
        point, comma = np.isnan(self.point), np.isnan(self.comma)
        return {mark for mark, only in ((".", comma & ~point), (",", point & ~comma)) if only.any()}


def _slices(cells: Any) -> Iterator[tuple[int, list[Any]]]:
    for start in range(0, len(cells), _SLICE):
        yield start, cells[start : start + _SLICE].tolist()


def _parsed(cells: Any) -> _Numbers:
    point, comma = np.empty(len(cells)), np.empty(len(cells))
    units: list[str] = []
    for start, some in _slices(cells):
        if cells.dtype == object:
            numbers = [number_in(cell) or _NONE for cell in some]
        else:
            distinct = {cell: number_in(cell) or _NONE for cell in set(some)}
            numbers = list(map(distinct.__getitem__, some))
        point[start : start + _SLICE] = [number.point for number in numbers]
        comma[start : start + _SLICE] = [number.comma for number in numbers]
        units += [number.unit for number in numbers]
    found, named = int(np.count_nonzero(~(np.isnan(point) & np.isnan(comma)))), set(units) - {""}
    alike = not named or (len(named) == 1 and units.count(min(named)) == found)
    return _Numbers(point, comma, min(named, default="") if alike else units, found)


def _texts(cells: Any) -> Iterator[str]:
    """The cells that are text, but for gaps."""
    for _, some in _slices(cells):
        yield from (c for c in {c for c in some if isinstance(c, str)} if not missing(c))


def _may_be_numbers(cells: Any) -> bool:
    """A look at some of the cells, which spares a column of words the reading of each."""
    sample = [c for c in cells[:: 1 + len(cells) // 400].tolist() if not missing(c)]
    return 2 * sum(number_in(cell) is not None for cell in sample) >= len(sample)


def columns(sheet: Sheet) -> Iterator[tuple[int, str, Any]]:
    """Each column's position, header and values. What is not surely a number stays as typed."""
    parsed: dict[int, _Numbers] = {}
    sure, likely, used = set[str](), set[str](), []
    for k, text in enumerate(sheet.headers):
        cells, (name, unit) = sheet.column(k), split_header(text)
        used.append(sheet.wanted is None or sheet.wanted(text))
        _check_formulas(sheet, k, cells, used[k])
        variable, label = bool(sheet.wanted and used[k]), _LABEL_NAME.fullmatch(name)
        measured = variable or bool(unit and (is_unit(unit) or "/" in unit))
        if not measured and (
            not _may_be_numbers(cells) or any(map(_CODE.fullmatch, _texts(cells)))
        ):
            continue
        numbers = _parsed(cells)
        if measured and used[k] and (variable or not label):
            sure |= numbers.marks
        elif not label and not all(map(_CLOCK.fullmatch, _texts(cells))):
            likely |= {m for m in numbers.marks if any(m in cell for cell in _texts(cells))}
        if measured or (numbers.found and ((used[k] and not label) or _exact(cells, bool(label)))):
            parsed[k] = numbers
    marks = sure or likely or ({"."} if sheet.delimiter == "," or _is_single(sheet) else set())
    groups = bool(sure) or (bool(likely) and marks == {_USUAL.get(sheet.delimiter)})
    for k, text in enumerate(sheet.headers):
        cells = sheet.column(k)
        if k in parsed:
            own = parsed[k].marks
            try:
                yield (
                    k,
                    *_converted(sheet, k, cells, parsed.pop(k), own or marks, bool(own) or groups),
                )
                continue
            except InputError:
                if used[k]:
                    raise
        if text or (cells != "").any():
            yield k, text, [_as_typed(cell) for _, some in _slices(cells) for cell in _shared(some)]


def _is_single(sheet: Sheet) -> bool:
    return len(sheet.headers) == 1 and bool(sheet.delimiter)


def _exact(cells: Any, label: bool) -> bool:
    """Whether each cell would be written again as it was typed, but for a number's decimal comma."""
    return all(_EXACT.fullmatch(c) and not (label and "," in c) for c in _texts(cells))


def _shared(cells: list[Any]) -> list[Any]:
    """The cells, with one object for all that have the same text."""
    seen: dict[str, str] = {}
    return [seen.setdefault(cell, cell) if isinstance(cell, str) else cell for cell in cells]


def _as_typed(cell: Any) -> Any:
    return "" if cell is UNCALCULATED else str(cell) if isinstance(cell, Number) else cell


def _check_formulas(sheet: Sheet, position: int, cells: Any, used: bool) -> None:
    for k, cell in enumerate(() if sheet.delimiter else cells):
        if cell is UNCALCULATED:
            text = f"{sheet.file}, cell {letters(position)}{sheet.numbers[k]}: {NO_VALUE}"
            if used:
                raise InputError(text)
            warn(_DECIMALS.message(text), stacklevel=5)
            return


def _converted(
    sheet: Sheet, position: int, cells: Any, numbers: _Numbers, marks: set[str], groups: bool
) -> tuple[str, Any]:
    """The header and the values. `groups` lets the mark that is not the decimal one group digits."""
    point, comma = numbers.point, numbers.comma
    mark = min(marks) if len(marks) == 1 else ""
    first, second = (comma, point) if mark == "," else (point, comma)
    doubtful = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    if mark:
        doubtful &= (np.abs(first) > np.abs(second)) & (not groups)
    for k in np.flatnonzero(doubtful)[:1]:
        low, high = sorted((point[k], comma[k]), key=abs)
        raise InputError(
            f"{sheet.file}, cell {letters(position)}{sheet.numbers[k]}: {quoted(cells[k])} may be "
            f"{low:g} or {high:g}. If it has decimals, add a zero to it, which settles the whole "
            "column; or else remove the marks."
        )
    values: Any = np.where(np.isnan(first), second, first)
    name, unit = split_header(sheet.headers[position])
    own, gaps = numbers.units, np.isnan(values)
    unit = unit or (own if isinstance(own, str) else "")
    if own not in ("", unit) or not all(
        missing(cell) or cell is UNCALCULATED for cell in cells[gaps]
    ):
        plain, values = values, np.empty(len(values), object)
        for start, some in _slices(cells):
            part = plain[start : start + _SLICE].tolist()
            for k, cell in enumerate(some):
                other = own if isinstance(own, str) else own[start + k]
                if gaps[start + k]:
                    part[k] = math.nan if missing(cell) or cell is UNCALCULATED else cell
                elif other not in ("", unit):
                    part[k] = f"{part[k]!r} {other}"
            values[start : start + _SLICE] = _shared(part)
    elif not unit and all(
        str(cell).isdigit() and len(str(cell)) < 16 for _, some in _slices(cells) for cell in some
    ):
        values = values.astype(np.int64)
    return header(name, unit), values

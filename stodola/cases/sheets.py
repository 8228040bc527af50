"""The rows of a CSV or xlsx file, and where in them the table stands."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from stodola.cases.cells import is_unit, missing, number_in, tidy
from stodola.cases.text import decode
from stodola.errors import InputError
from stodola.studies.columns import header, split_header

MAX_BYTES = 256 * 2**20
_MAX_CELLS = 20_000_000
_SUMMARY = re.compile(r"(?i)(grand )?(total[es]?|sum(me)?|average|mean):?")
_HEAD = 200
"""The header is looked for in this many rows."""


class Row(NamedTuple):
    """The cells up to the last that is filled, and the row's number in its file."""

    number: int
    cells: list[Any]


@dataclass
class Sheet:
    """The headers, and the rows below them."""

    headers: list[str]
    rows: list[Row]
    delimiter: str = ""


def spreadsheets() -> Any:
    """The openpyxl module."""
    try:
        import openpyxl
    except ImportError:
        raise InputError('xlsx files need openpyxl: install "stodola[xlsx]", or use CSV.') from None
    return openpyxl


def letters(position: int) -> str:
    """A column's name in a spreadsheet."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def read_sheet(data: bytes, file: str) -> Sheet:
    """The table in the bytes of a file."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file} is an old or a protected workbook. Save it as xlsx or CSV.")
    sheet = _workbook(data, file) if data.startswith(b"PK\3\4") else _text(data, file)
    if sheet is None:
        raise InputError(
            f"{file} holds no table: it needs a row of names, as in T [degC], with numbers below."
        )
    while len(sheet.rows) > 1 and _SUMMARY.fullmatch(str(sheet.rows[-1].cells[0])):
        number, cells = sheet.rows.pop()
        warnings.warn(
            f"{file}: row {number}, {cells[0]!r}, is left out as a summary.", stacklevel=3
        )
    for number, cells in sheet.rows:
        if len(cells) > len(sheet.headers):
            hint = " With decimal commas, separate the cells by semicolons."
            raise InputError(
                f"{file}, cell {letters(len(cells) - 1)}{number}: it has no header above it."
                + hint * (sheet.delimiter == ",")
            )
    return sheet


def _row(number: int, cells: Any) -> Row:
    tidied = [tidy(cell) for cell in cells]
    while tidied and tidied[-1] == "":
        tidied.pop()
    return Row(number, tidied)


def _text(data: bytes, file: str) -> Sheet | None:
    text = decode(data, file)
    legacy = b"\0" not in data and data.decode(errors="ignore").encode() != data
    if legacy and (odd := re.search(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]", text)):
        line = text.count("\n", 0, odd.start()) + 1
        warnings.warn(
            f"{file} is not UTF-8 and is read as Windows-1252, which may garble the text in line "
            f"{line}. Save it as UTF-8.",
            stacklevel=4,
        )

    def rows(delimiter: str, most: int | None) -> list[Row]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        found, line = [], 1
        try:
            for cells in islice(reader, most):
                if any("\n" in cell for cell in cells) and text.count('"') % 2:
                    raise csv.Error("a quotation mark is not closed")
                found.append(_row(line, cells))
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{file}, line {line}: {error}.") from None
        return found

    def width(delimiter: str) -> int:
        sheet = _located(rows(delimiter, _HEAD))
        if sheet is None:
            return 0
        numbers = sum(number_in(cell) is not None for row in sheet.rows for cell in row.cells)
        return 1 + numbers * (len(sheet.headers) > 1)

    delimiter = max(";\t,|", key=width)
    return _located(rows(delimiter, None), delimiter)


def _workbook(data: bytes, file: str) -> Sheet | None:
    load = spreadsheets().load_workbook
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).filelist) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):
            book = load(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
            sheets = {page.title: sheet for page in pages if (sheet := _located(_page(page)))}
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{file} cannot be read as an xlsx workbook: {error}.") from None
    if len(sheets) > 1:
        warnings.warn(f"{file} has several tables; {next(iter(sheets))!r} is read.", stacklevel=4)
    return next(iter(sheets.values()), None)


def _page(page: Any) -> list[Row]:
    def shown(cell: Any) -> Any:
        percent = type(cell.value) in (int, float) and re.search(r"[0#] ?%", cell.number_format)
        return f"{cell.value * 100:.14e} %" if percent else cell.value

    page.reset_dimensions()
    rows, count = [], 0
    for number, cells in enumerate(page.iter_rows(), 1):
        if (count := count + len(cells) + 1) > _MAX_CELLS:
            raise ValueError(f"it has more than {_MAX_CELLS} cells")
        if cells:
            rows.append(_row(number, map(shown, cells)))
    return rows


def _located(rows: list[Row], delimiter: str = "") -> Sheet | None:
    """The table under the widest row of names that has numbers, or units and numbers, below it."""
    rows = [row for row in rows if row.cells]
    top_rows = [row.cells for row in rows[:_HEAD]]
    numeric = list(map(_has_numbers, top_rows, [*top_rows[1:], []]))
    best: tuple[int, int, list[Any]] | None = None
    for i in range(len(numeric) - 1):
        if numeric[i] or not numeric[i + 1]:
            continue
        top, units = i, None
        while top and not numeric[top - 1] and units is None:
            units = _units(top_rows[top - 1], top_rows[top], top_rows[i + 1])
            if units is None and not _is_gap(top_rows[top], top_rows[top - 1]):
                break
            top -= 1
        if best is None or _filled(top_rows[top]) > best[0]:
            best = _filled(top_rows[top]), top, units or []
    if best is None:
        return None
    _, top, units = best
    names, first = rows[top].cells, top + 1 + bool(units)
    head = [row.cells for row in rows[top:first]]
    body = [r for r in rows[first:] if r.cells not in head and not _is_comment(r.cells)]
    units += [""] * len(names)
    return Sheet([_header(*pair) for pair in zip(names, units, strict=False)], body, delimiter)


def _filled(cells: list[Any]) -> int:
    return sum(cell != "" for cell in cells)


def _has_numbers(cells: list[Any], below: list[Any]) -> bool:
    """In a row of units, a 1 is the unit of a plain number."""
    numbers = {str(cell) for cell in cells if number_in(cell)}
    units = (
        number_in(under) and not number_in(cell) and not missing(cell) and is_unit(str(cell))
        for cell, under in zip(cells, below, strict=False)
    )
    return bool(numbers) and not (numbers == {"1"} and any(units))


def _is_comment(cells: list[Any]) -> bool:
    return len(cells) == 1 and re.match(r"# |#$|```", str(cells[0])) is not None


def _is_gap(cells: list[Any], above: list[Any]) -> bool:
    """Whether a row without numbers is a first row of data that has none, and not the header."""
    dated = any(cell and (missing(cell) or str(cell)[0].isdigit()) for cell in cells)
    return len(above) >= len(cells) and (dated or _filled(above) > _filled(cells))


def _units(names: list[Any], cells: list[Any], below: list[Any]) -> list[str] | None:
    """The units that `cells` give to the numbers below them; None if it is not a row of units."""
    units = []
    for k, cell in enumerate(cells):
        text = re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", str(cell)).strip()
        counted = k < len(below) and number_in(below[k]) is not None
        if text and (k >= len(names) or names[k] == "" or (counted and not is_unit(text))):
            return None
        units.append(text if is_unit(text) and text not in ("-", "1") else "")
    return units


def _header(cell: Any, unit: str) -> str:
    text = " ".join(str(cell).lstrip("# ").split())
    if (round_brackets := re.fullmatch(r"([^(]+)\((.*)\)", text)) and is_unit(round_brackets[2]):
        text = header(round_brackets[1].strip(), round_brackets[2])
    name, own = split_header(text)
    own = "" if own in ("-", "1") else own
    if own and unit and own != unit:
        raise InputError(f"The column {name} has two units, {own} and {unit}.")
    return header(name, own or unit)

"""Tables in and out, as CSV or xlsx, with the unit in each header."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from datetime import date, time
from pathlib import Path
from typing import Any

from stodola.cases.cells import Number, marks_of, missing, number_in
from stodola.cases.sheets import MAX_BYTES, Sheet, letters, read_sheet, spreadsheets
from stodola.cases.text import read_bytes, write_atomically
from stodola.errors import InputError, quoted
from stodola.studies.columns import Frame, header, split_header

_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[-=+@])")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XLSX_SHAPE = 2**20 - 1, 2**14


def read_table(path: str | Path) -> Frame:
    """The table in a CSV or xlsx file, as a DataFrame with headers such as `T [degC]`.

    Its index is the row number in the file. Columns of numbers are numeric, with NaN for gaps.
    Any other cell stays as it is.
    """
    import pandas as pd

    sheet = read_sheet(read_bytes(Path(path), MAX_BYTES), str(path))
    columns = [
        [row.cells[k] if k < len(row.cells) else "" for row in sheet.rows]
        for k in range(len(sheet.headers))
    ]
    numbers = [_numbers(text, cells) for text, cells in zip(sheet.headers, columns, strict=True)]
    marks = marks_of(number for column in numbers for number in column or ())
    if not marks and (sheet.delimiter != ";" or len(columns) == 1):
        marks = {""}
    data: dict[str, Any] = {}
    for k, (text, cells, found) in enumerate(zip(sheet.headers, columns, numbers, strict=True)):
        if not text and all(cell == "" for cell in cells):
            continue
        text = text or f"column {letters(k)}"
        if found is not None:
            text, cells = _converted(sheet, k, text, cells, found, marks_of(found) or marks, path)
        if text in data:
            raise InputError(f"{path} has two columns called {quoted(text)}.")
        data[text] = cells
    return pd.DataFrame(data, index=pd.Index([row.number for row in sheet.rows], name="row"))


def _numbers(text: str, cells: list[Any]) -> list[Number | None] | None:
    """The number in each cell; None for a column of labels, such as 007, or of other text."""
    numbers = [number_in(cell) for cell in cells]
    if split_header(text)[1]:
        return numbers
    filled = sum(not missing(cell) for cell in cells)
    label = re.compile(r"0[0-9].*|[0-9]{16,}")
    if any(isinstance(cell, str) and label.fullmatch(cell) for cell in cells):
        return None
    return numbers if 2 * sum(map(bool, numbers)) >= filled > 0 else None


def _converted(
    sheet: Sheet,
    position: int,
    text: str,
    cells: list[Any],
    numbers: list[Number | None],
    marks: set[str],
    path: str | Path,
) -> tuple[str, list[Any]]:
    """The header and the values. The mark "" reads a point as decimal, and doubts a comma."""
    name, unit = split_header(text)
    units = {number.unit for number in numbers if number}
    unit = unit or (min(units) if len(units) == 1 else "")
    values: list[Any] = []
    for row, cell, number in zip(sheet.rows, cells, numbers, strict=True):
        if number is None:
            values.append(math.nan if missing(cell) else cell)
            continue
        options = set(number.readings.values())
        if len(options) > 1:
            mark = min(marks) if len(marks) == 1 else None
            if mark is None or (not mark and "," in cell):
                raise InputError(
                    f"{path}, cell {letters(position)}{row.number}: {quoted(cell)} may be "
                    f"{min(options, key=abs):g} or {max(options, key=abs):g}. Add a zero if it "
                    "has decimals, or else remove the mark."
                )
            options = {number.readings[mark or "."]}
        value = options.pop()
        values.append(value if number.unit in ("", unit) else f"{value!r} {number.unit}")
    if not unit and all(re.fullmatch(r"[0-9]{1,15}", str(c)) for c in cells):
        values = [int(value) for value in values]
    return header(name, unit), values


def plain_rows(frame: Frame) -> Iterator[list[Any]]:
    """The header and the rows, as plain values with None for gaps."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Only a DataFrame can be written as a table, not {quoted(frame)}.")
    if frame.index.names != ["row"] and (any(frame.index.names) or frame.index.dtype.kind != "i"):
        frame = frame.reset_index()
    yield [_CONTROL.sub(" ", str(text)) for text in frame.columns]
    for row in frame.itertuples(index=False, name=None):
        yield [_plain(None if not isinstance(c, float) and pd.isna(c) is True else c) for c in row]


def _plain(cell: Any) -> Any:
    if isinstance(cell, float):
        return float(f"{cell:.15g}") if math.isfinite(cell) else None if cell != cell else str(cell)
    if cell is None or isinstance(cell, int):
        return cell
    if isinstance(cell, date | time) and getattr(cell, "tzinfo", None) is None:
        return cell
    return _CONTROL.sub(" ", str(cell))


def csv_text(frame: Frame) -> str:
    """The table as CSV. An apostrophe disarms text that a spreadsheet would take for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in plain_rows(frame):
        writer.writerow([_FORMULA.sub(r"\1'", c) if isinstance(c, str) else c for c in row])
    return text.getvalue()


def _xlsx_bytes(frame: Frame) -> bytes:
    openpyxl = spreadsheets()
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    page = book.create_sheet("Stodola")
    page.freeze_panes = "A2"

    def stored(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = openpyxl.cell.WriteOnlyCell(page, value)
        cell.data_type, cell.quotePrefix = "s", bool(_FORMULA.match(value))
        return cell if value else None

    for number, row in enumerate(plain_rows(frame)):
        if number > _XLSX_SHAPE[0] or len(row) > _XLSX_SHAPE[1]:
            raise InputError("The table is too large for a worksheet: write it as CSV.")
        for k, text in enumerate(() if number else row):
            page.column_dimensions[letters(k)].width = max(12, len(text) + 2)
        page.append([stored(value) for value in row])
    book.save(content)
    return content.getvalue()


def checked_destination(path: str | Path) -> Path:
    """`path`, if a table can be written there."""
    target = Path(path)
    if target.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"Cannot write {path}: the name of a table ends in .csv or .xlsx.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {target.parent}.")
    if target.suffix.lower() == ".xlsx":
        spreadsheets()
    return target


def write_table(frame: Frame, path: str | Path) -> None:
    """Writes a DataFrame as .csv or .xlsx, in one step. Text never becomes a formula."""
    target = checked_destination(path)
    if target.suffix.lower() == ".xlsx":
        write_atomically(target, _xlsx_bytes(frame))
    else:
        text = csv_text(frame)
        write_atomically(target, text.encode("ascii" if text.isascii() else "utf-8-sig"))

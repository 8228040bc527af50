"""Tables in and out, as CSV or xlsx, with the unit in each header."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from stodola.cases.cells import letters
from stodola.cases.decimals import columns
from stodola.cases.headings import Wanted
from stodola.cases.sheets import MAX_BYTES, Sheet, read_sheet, rows_text
from stodola.cases.text import checked_output, read_bytes, write_atomically
from stodola.cases.workbooks import SHAPE, SHEET, other_sheets, spreadsheets
from stodola.errors import InputError, listing, quoted
from stodola.messages import Code, warn
from stodola.studies.columns import FILE, LEFT_OUT, Frame

_MARKED = Code(
    "table-rows-marked", "A column marks rows of a table as doubtful. They are read all the same."
)

_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[-=+@])")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_QUALITY = re.compile(r"(?i)(.*[ _.])?(quality|status|flag|qualit[äaàé]t?)")
_UNTRUSTED = re.compile(r"(?i)bad|uncertain|questionable|invalid|suspect")


def read_table(path: str | Path) -> Frame:
    """The table in a CSV or xlsx file, as a DataFrame with headers such as `T [degC]`.

    Its index is the row number in the file. Columns of numbers are numeric, with NaN for gaps.
    Any other cell stays as it is, and so does a label such as the time 10.30.
    """
    return table_for(path, None)


def table_for(path: str | Path, wanted: Wanted) -> Frame:
    """The table in a file, for a reader that may know which headers name its variables."""
    import pandas as pd

    sheet = read_sheet(read_bytes(Path(path), MAX_BYTES), str(path), wanted)
    data: dict[str, Any] = {}
    for k, text, cells in columns(sheet):
        text = text or f"column {letters(k)}"
        if _QUALITY.fullmatch(text):
            _check_quality(sheet, k, cells)
        if text in data:
            numeric = isinstance(cells, np.ndarray) and not _QUALITY.fullmatch(text)
            if wanted(text) if wanted else numeric:
                raise InputError(f"{path} has two columns called {quoted(text)}.")
            text = f"{text} {letters(k)}"
        while text in data:
            text += "'"
        data[text] = cells
    frame = pd.DataFrame(data, index=pd.Index(sheet.numbers, name="row"), copy=False)
    frame.attrs[FILE] = str(path)
    frame.attrs[LEFT_OUT] = [
        f"the sheets {listing(names)}" if what == "sheets" else f"{rows_text(names)} as {what}"
        for what, names in sheet.left_out.items()
    ]
    return frame


def _check_quality(sheet: Sheet, position: int, cells: Any) -> None:
    marked = (k for k, cell in enumerate(cells) if isinstance(cell, str) and _UNTRUSTED.match(cell))
    if rows := [str(sheet.numbers[k]) for k in marked]:
        warn(
            _MARKED.message(
                f"{sheet.file}: column {letters(position)} marks {rows_text(rows)} as doubtful. Any "
                "numbers there are read all the same: empty their cells to leave them out."
            ),
            stacklevel=4,
        )


def _as_written(frame: Frame) -> Frame:
    """The frame with its index among the columns, unless that only counts the rows."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Only a DataFrame can be written as a table, not {quoted(frame)}.")
    if frame.index.names != ["row"] and (any(frame.index.names) or frame.index.dtype.kind != "i"):
        return frame.reset_index(allow_duplicates=True)
    return frame


def plain_rows(frame: Frame) -> Iterator[list[Any]]:
    """The header and the rows, as plain values with None for gaps."""
    import pandas as pd

    frame = _as_written(frame)
    yield [_CONTROL.sub(" ", str(text)) for text in frame.columns]
    for row in frame.itertuples(index=False, name=None):
        yield [_plain(None if not isinstance(c, float) and pd.isna(c) is True else c) for c in row]


def _plain(cell: Any) -> Any:
    if isinstance(cell, np.floating | Decimal):
        cell = float(str(cell))
    elif isinstance(cell, np.integer | np.bool_):
        cell = cell.item()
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
    page = book.create_sheet(SHEET)
    page.freeze_panes = "A2"

    def stored(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = openpyxl.cell.WriteOnlyCell(page, value)
        cell.data_type, cell.quotePrefix = "s", bool(_FORMULA.match(value))
        return cell if value else None

    for number, row in enumerate(plain_rows(frame)):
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
    checked_output(target)
    if target.suffix.lower() == ".xlsx":
        spreadsheets()
        if target.exists() and (others := other_sheets(target)):
            raise InputError(
                f"Cannot write {path}: its sheets {listing(map(repr, others))} would be lost. "
                "Choose another name."
            )
    return target


def check_fits(path: str | Path, rows: int, width: int) -> None:
    """Refuses a table of this many rows and columns, if the kind of file cannot hold it."""
    if Path(path).suffix.lower() != ".xlsx":
        return
    for count, limit, what in ((rows, SHAPE[0] - 1, "rows"), (width, SHAPE[1], "columns")):
        if count > limit:
            raise InputError(
                f"Cannot write {path}: the table is too large for a worksheet, with {count:,} "
                f"{what} where {limit:,} fit. Write it as CSV."
            )


def write_table(frame: Frame, path: str | Path) -> None:
    """Writes a DataFrame as .csv or .xlsx, in one step. Text never becomes a formula.

    A write-protected file is not replaced, nor a workbook that has sheets of your own.
    """
    target = checked_destination(path)
    check_fits(path, *_as_written(frame).shape)
    if target.suffix.lower() == ".xlsx":
        write_atomically(target, _xlsx_bytes(frame))
    else:
        text = csv_text(frame)
        write_atomically(target, text.encode("ascii" if text.isascii() else "utf-8-sig"))

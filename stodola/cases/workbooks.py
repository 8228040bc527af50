"""The rows of an xlsx workbook, as the person who saved it saw them."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, islice, repeat
from pathlib import Path
from typing import Any

from stodola.cases.cells import UNCALCULATED, Number, Row, letters, tidy, trimmed
from stodola.cases.headings import HEAD, headings
from stodola.errors import InputError, listing
from stodola.messages import Code, warn

_SEVERAL = Code("table-several-sheets", "A workbook has several tables, of which one is read.")
_HIDDEN_CELLS = Code("table-hidden-cells", "Hidden rows or columns of a workbook are read too.")

SHEET = "Stodola"
"""The sheet that a table is written to."""
SHAPE = 2**20, 2**14
ZIP, OLD = b"PK\3\4", b"\xd0\xcf\x11\xe0"
NO_VALUE = "a formula has no stored value. Open the workbook in a spreadsheet and save it again."
_UNPACKED, _OTHER_PARTS = 256 * 2**20, 16 * 2**20
_READ_WHOLE = re.compile(r"(?i)(styles|workbook|types\]|props/.*)\.xml|\.rels")
_MAX_VISITED = 50_000_000
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)( [^<>]*\bhidden=["'](?:1|true)[^<>]*)""")


def spreadsheets() -> Any:
    """The openpyxl module."""
    try:
        import openpyxl
    except ImportError:
        raise InputError('xlsx files need openpyxl: install "stodola[xlsx]", or use CSV.') from None
    return openpyxl


@contextmanager
def _reading(file: str) -> Iterator[None]:
    spreadsheets()
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{file} cannot be read as an xlsx workbook: {error}.") from None


def _opened(data: bytes, values: bool) -> Any:
    """Openpyxl's reader, which has the workbook, and also the archive for what that omits."""
    entries = zipfile.ZipFile(io.BytesIO(data)).filelist
    whole = [e for e in entries if _READ_WHOLE.search(e.filename)]
    for limit, parts in ((_UNPACKED, entries), (_OTHER_PARTS, whole)):
        if sum(entry.file_size for entry in parts) > limit:
            what = "it unpacks" if parts is entries else "its styles and names unpack"
            raise ValueError(f"{what} to more than {limit // 2**20} MiB")
    reader = spreadsheets().reader.excel.ExcelReader(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    )
    reader.read()
    return reader


def other_sheets(path: Path) -> list[str]:
    """The sheets that would be lost if a table were written over the file."""
    with path.open("rb") as file:
        start = file.read(4)
    if start == OLD:
        raise InputError(f"Cannot write {path}: it is an old or a protected workbook.")
    if start != ZIP:
        return []
    with _reading(str(path)):
        book = spreadsheets().load_workbook(path, read_only=True, keep_links=False)
        book.close()
    return [name for name in book.sheetnames if name != SHEET]


def workbook_rows(data: bytes, file: str) -> tuple[Iterator[Row], int, list[str]]:
    """The rows of the first visible sheet with a table, a count of them, and the other sheets."""
    with _reading(file):
        reader = _opened(data, values=True)
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        tables: dict[str, Iterator[Row]] = {}
        formulas = None
        for page in reader.wb.worksheets:
            if page.sheet_state == "visible":
                written = None
                if re.search(rb"<(\w+:)?f[ >]", reader.archive.read(parts[page.title])):
                    formulas = formulas or _opened(data, values=False).wb
                    written = formulas[page.title]
                rows = _rows(page, written, _never_calculated(reader), file)
                head = list(islice(rows, HEAD))
                if headings(head, None):
                    tables[page.title] = chain(head, rows if not tables else ())
                elif not tables and any(c is UNCALCULATED for row in head[:1] for c in row.cells):
                    raise InputError(f"{file}, row {head[0].number}: {NO_VALUE}")
        if not tables:
            return iter(()), 0, []
        title = next(iter(tables))
        xml = reader.archive.read(parts[title])
        hidden, length = _hidden(xml), _length(xml)
    if length > SHAPE[0]:
        raise InputError(f"{file} has more than the {SHAPE[0]:,} rows of a worksheet. Use CSV.")
    if len(tables) > 1:
        warn(_SEVERAL.message(f"{file} has several tables; {title!r} is read."), stacklevel=5)
    for kind, names in hidden.items():
        warn(
            _HIDDEN_CELLS.message(f"{file}: the hidden {kind} {listing(names)} are read too."),
            stacklevel=5,
        )
    return _guarded(tables[title], file), length, [name for name in parts if name != title]


def _length(xml: bytes) -> int:
    """Counts the rows whose last cell has a value, without parsing them. It may miss some."""
    stored, inline, empty = (
        xml.count(end + b"</c></row>") for end in (b"</v>", b"</is>", b"<v></v>")
    )
    return stored + inline - empty


def _guarded(rows: Iterator[Row], file: str) -> Iterator[Row]:
    while True:
        with _reading(file):
            some = list(islice(rows, HEAD))
        if not some:
            return
        yield from some


def _never_calculated(reader: Any) -> bool:
    """Libraries that cannot calculate store a zero, and ask the spreadsheet to do it on loading."""
    settings = reader.archive.read(reader.parser.workbook_part_name)
    return re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings) is not None


def _hidden(xml: bytes) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for match in _HIDDEN.finditer(xml):
        place = dict(
            re.findall(r"""\b(r|min|max)=["'](\d{1,9})""", match[2].decode(errors="ignore"))
        )
        if match[1] == b"row":
            found.setdefault("rows", []).append(place.get("r", "?"))
        else:
            ends = dict.fromkeys(
                letters(max(int(place.get(end, 1)) - 1, 0)) for end in ("min", "max")
            )
            found.setdefault("columns", []).append(" to ".join(ends))
    return found


def _rows(page: Any, written: Any, stale: bool, file: str) -> Iterator[Row]:
    """`written` is the same sheet with its formulas, if it has any."""
    for sheet in (page, written or page):
        sheet.reset_dimensions()
    visited, sources = 0, written.iter_rows() if written else repeat(())
    for number, (cells, typed) in enumerate(zip(page.iter_rows(), sources, strict=False), 1):
        if (visited := visited + len(cells) + 1) > _MAX_VISITED or number > SHAPE[0]:
            raise InputError(
                f"{file} has cells far beyond its table. Copy the table to a new sheet."
            )
        shown = list(map(_shown, cells))
        for k, source in enumerate(typed):
            blank = cells[k].value is None and cells[k].data_type != "str"
            if source.data_type == "f" and (blank or (stale and cells[k].value == 0)):
                shown[k] = UNCALCULATED
        if (row := trimmed(number, shown)).cells:
            yield row


def _shown(cell: Any) -> Any:
    if type(cell.value) in (int, float) and (scale := _percent(cell.number_format)):
        return Number(value := float(f"{cell.value * scale:.15g}"), value, "%")
    return tidy(cell.value)


@lru_cache(maxsize=256)
def _percent(style: str) -> int:
    """What a format that shows a percentage multiplies by; a quoted or escaped sign does not."""
    if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", style):
        return 100
    return int(re.search(r'" *% *"|\\%', style) is not None)

"""The rows of a CSV file, whatever parts its cells."""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np

from stodola.cases.cells import INVISIBLE, Row, is_stamp, number_in, tidy, trimmed
from stodola.cases.headings import HEAD, first_heading, headings
from stodola.cases.text import decode
from stodola.errors import InputError
from stodola.messages import Code, warn

_ENCODING = Code("table-encoding", "A table is not UTF-8, so its text may be garbled.")
_QUOTES = Code(
    "table-quotes", "Quotation marks join lines of a table that look like separate rows."
)

_LONGEST_LINE = 2**20


def delimited_rows(data: bytes, file: str) -> tuple[Iterator[Row], int, str]:
    """The rows that are not empty, one at a time; a count of them; and the delimiter."""
    text = decode(data, file)
    legacy = (
        not data.isascii() and b"\0" not in data and data.decode(errors="ignore").encode() != data
    )
    if legacy and (odd := re.search(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]", text)):
        line = text.count("\n", 0, odd.start()) + 1
        warn(
            _ENCODING.message(
                f"{file} is not UTF-8 and is read as Windows-1252, which may garble the text in line "
                f"{line}. Save it as UTF-8."
            ),
            stacklevel=5,
        )

    def numbers(delimiter: str) -> int:
        head = list(islice(_rows(text, delimiter, file), HEAD))
        if not (found := headings(head, None)):
            return 0
        names = first_heading(found, None).names
        cells = (cell for row in head if row.number > names.number for cell in row.cells)
        return 1 + sum(number_in(cell) is not None for cell in cells) * (len(names.cells) > 1)

    with warnings.catch_warnings(action="ignore"):
        delimiter = max(";\t,|", key=numbers)
    return _rows(text, delimiter, file), _length(text, delimiter), delimiter


def _length(text: str, delimiter: str) -> int:
    """Counts the lines that end outside quotation marks and are not empty, without parsing them."""
    content = text.encode().translate(None, f" \t{delimiter}".encode()).replace(b'""', b"")
    codes = np.frombuffer(content + b"\n", np.uint8)
    ends = codes == ord("\n")
    if b'"' in content:
        ends &= ~np.logical_xor.accumulate(codes == ord('"'))
    return int(np.count_nonzero(ends[1:] & ~ends[:-1]))


def _lines(text: str) -> Iterator[str]:
    for line in re.finditer(r".*\n|.+", text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise csv.Error(f"the line is longer than {_LONGEST_LINE} characters")
        yield line[0]


def _rows(text: str, delimiter: str, file: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    clean = tidy if any(mark in text for mark in f"='{INVISIBLE}") else str.strip
    unpaired, warned, line = text.count('"') % 2, False, 1
    try:
        for cells in reader:
            if reader.line_num > line:
                if unpaired:
                    raise csv.Error("a quotation mark is not closed")
                if not warned and (warned := _holds_rows(cells, delimiter)):
                    warn(
                        _QUOTES.message(
                            f"{file}: quotation marks make one row of lines {line} to {reader.line_num}, "
                            "which look like several."
                        ),
                        stacklevel=5,
                    )
            if (row := trimmed(line, list(map(clean, cells)))).cells:
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file}, line {line}: {error}.") from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    inner = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    return any(
        len(parts) >= len(cells) > 1 and (is_stamp(parts[0]) or any(map(number_in, parts)))
        for parts in inner
    )

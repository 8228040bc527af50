"""The table in a file: its rows under their headers, and a record of whatever is left out."""

from __future__ import annotations

import re
from array import array
from collections import Counter, deque
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from stodola.cases.cells import Row, is_stamp, letters, number_in
from stodola.cases.delimited import delimited_rows
from stodola.cases.headings import (
    HEAD,
    TALLEST,
    Heading,
    Wanted,
    are_units,
    at,
    filled,
    first_heading,
    heading_in,
    headings,
    is_data,
    is_name,
    name_in,
    numeric_columns,
    unit_at,
)
from stodola.cases.legends import LONGEST, legend_start
from stodola.cases.summaries import summaries, summary_word, unlabelled
from stodola.cases.workbooks import OLD, SHAPE, ZIP, workbook_rows
from stodola.errors import InputError, listing, quoted
from stodola.messages import Code, warn
from stodola.units.headers import split_header
from stodola.units.unit import is_unit

_ROWS = Code(
    "table-rows-assumed",
    "Rows of a table were taken for a title, a description, a summary or a legend, or may be one.",
)

MAX_BYTES = 64 * 2**20
MAX_ROWS = 5_000_000
MAX_CELLS = 20_000_000
_MOST_SUMMARIES = 100_000
"""If more rows than this are called Min or Max, those are the names of their cases."""
_PACKED = 200_000
"""Rows are packed into an array whenever they have this many cells."""
_COMMENT = re.compile(r"# |#$|```")


class Sheet:
    """Takes rows one by one. Under a later heading, each cell joins the column of its name."""

    def __init__(self, file: str, delimiter: str, wanted: Wanted) -> None:
        self.file, self.delimiter, self.wanted = file, delimiter, wanted
        self.headers: list[str] = []
        self.numbers: Any = array("q")
        """The number of each row in the file."""
        self.left_out: dict[str, list[str]] = {}
        """By what they are: the numbers of rows, or the names of sheets."""
        self._keys: dict[tuple[str, int], int] = {}
        self._blocks: list[Any] = []
        self._loose: list[list[Any]] = []
        self._named: dict[int, tuple[int, str]] = {}
        self._kept: Any = slice(None)
        self._count = 0
        self._previous = Row(0, [])

    def column(self, position: int) -> Any:
        """The cells of a column, as an array."""
        parts = [
            block[:, position]
            if position < block.shape[1]
            else np.full(len(block), "", block.dtype)
            for block in self._blocks
        ]
        return np.concatenate(parts)[self._kept]

    def read(self, rows: Iterator[Row], length: int) -> None:
        """Finds the table among `rows`, and takes it in. There are at least `length` of them."""
        self._check_size(length, 0)
        rows = filter(self._counts, rows)
        head = list(islice(rows, HEAD))
        if not (found := headings(head, self.wanted)):
            raise InputError(
                f"{self.file} holds no table: it needs a row of names, as in T [degC], with "
                "numbers below."
            )
        first = first_heading(found, self.wanted)
        above = [row for row in head if row.number < first.names.number]
        self._leave_titles(above, found[: found.index(first)])
        self._titles = {tuple(map(str, row.cells)) for row in above if not is_stamp(row.cells[0])}
        self._adopt(first)
        own = set(first.rows)
        body = [row for row in head[len(above) :] if row.number not in own]
        self._check_size(length, (length - self._count + len(body)) * len(self.headers))
        self._body(self._above_legend(chain(body, rows)))
        self._pack()
        self.numbers = np.asarray(self.numbers)
        self._leave_summaries()
        if described := self.left_out.get("descriptions"):
            self._warn(f"{rows_text(described)}, under the names, is left out as a description.")
        if legend := self.left_out.get("a legend"):
            verb = "are" if legend[1:] else "is"
            self._warn(f"{rows_text(legend)}, under the table, {verb} left out as a legend.")

    def _check_size(self, rows: int, cells: int) -> None:
        for count, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
            if count > limit:
                raise InputError(
                    f"{self.file} has more than the limit of {limit:,} {what}. Split the file."
                )

    def _above_legend(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Holds back the last rows, until the end of the file shows whether they are a legend."""
        last: deque[Row] = deque()
        for row in rows:
            last.append(row)
            if len(last) > LONGEST:
                yield last.popleft()
        tail = list(last)
        start = legend_start(tail, {name for name, _ in self._keys if name})
        yield from tail[:start]
        self._leave("a legend", *tail[start:])

    def _counts(self, row: Row) -> bool:
        self._count += 1
        if self._count > MAX_ROWS:
            self._check_size(self._count, 0)
        if len(row.cells) == 1 and _COMMENT.match(str(row.cells[0])) and not self._is_unit(row):
            self._leave("comments", row)
            return False
        self._previous = row
        return True

    def _is_unit(self, comment: Row) -> bool:
        """Whether a comment is the unit under the name of a table's only column."""
        above = self._previous.cells
        under_name = len(above) == 1 and not number_in(above[0]) and not is_name(above[0], None)
        unit = unit_at(comment.cells, 0)
        return under_name and unit != "" and is_unit(unit)

    def _leave(self, what: str, *rows: Row) -> None:
        for row in rows:
            self.left_out.setdefault(what, []).append(str(row.number))

    def _warn(self, text: str) -> None:
        warn(_ROWS.message(f"{self.file}: {text}"), stacklevel=6)

    def _leave_titles(self, above: list[Row], earlier: list[Heading]) -> None:
        self._leave("titles", *above)
        counts = [(row, len(numeric_columns([row]))) for row in above]
        if any(filled(heading.names.cells) > 1 for heading in earlier) or any(
            count > 1 or (count and is_stamp(row.cells[0])) for row, count in counts
        ):
            numbers = [str(row.number) for row, count in counts if count]
            self._warn(f"the numbers in {rows_text(numbers)}, above the header, are left out.")

    def _adopt(self, heading: Heading) -> None:
        self._heading, self._order, seen = heading, list[int](), Counter[str]()
        self._leave("descriptions", *heading.descriptions)
        for text in heading.headers():
            name, unit = split_header(text)
            seen[name] += 1
            position = self._keys.setdefault((name, seen[name]), len(self._keys))
            if position == len(self.headers):
                self.headers.append(text)
            elif unit and text != self.headers[position]:
                raise InputError(
                    f"{self.file}, row {heading.names.number}: {quoted(self.headers[position])} "
                    f"becomes {quoted(text)}. Give the column one unit, or split the file here."
                )
            self._order.append(position)
        if len(self.headers) > SHAPE[1]:
            raise InputError(f"{self.file} has more than the limit of {SHAPE[1]} columns.")
        self._in_place = self._order == list(range(len(self._order)))

    def _body(self, rows: Iterator[Row]) -> None:
        run: deque[Row] = deque()
        for row in rows:
            cells, heading = row.cells, self._heading
            if (
                not (number_in(at(cells, heading.numeric[-1])) or any(map(number_in, cells)))
                or (heading.units and cells == heading.units.cells)
                or (self._titles and tuple(map(str, cells)) in self._titles)
            ):
                run.append(row)
                if len(run) > TALLEST:
                    self._wordy(list(run), heading.numeric)
                    run.clear()
                continue
            if run:
                self._wordy(list(run), numeric_columns([row]))
                run.clear()
            self._add(row)
        self._wordy(list(run), self._heading.numeric)

    def _wordy(self, run: list[Row], numeric: list[int]) -> None:
        """Takes a run of rows without numbers: points that lack them, or a heading."""
        start = next((k for k, row in enumerate(run) if self._renames(row, numeric)), len(run))
        old = self._heading
        for row in run[:start]:
            title = start < len(run) and len(row.cells) == 1 and not is_stamp(row.cells[0])
            again = any(r and r.cells == row.cells for r in (old.units, *old.descriptions))
            if title or again or tuple(map(str, row.cells)) in self._titles:
                self._leave("repeated headers", row)
            elif are_units(row.cells, old.names.cells, old.numeric) == 1 and not is_data(
                row.cells, old.numeric
            ):
                self._leave("repeated headers", row)
                self._adopt(Heading(Row(row.number, old.names.cells), row, [], old.numeric))
            else:
                self._add(row)
        if block := run[start:]:
            heading = heading_in(block, numeric, self.wanted)
            self._adopt(heading)
            for row in block:
                if row.number > heading.names.number and row.number not in heading.rows:
                    self._add(row)
                elif row not in heading.descriptions:
                    self._leave("repeated headers", row)

    def _renames(self, row: Row, numeric: list[int]) -> bool:
        if row.cells == self._heading.names.cells:
            return True
        if is_data(row.cells, numeric) or are_units(row.cells, row.cells, numeric) == 1:
            return all((str(cell), 1) in self._keys for cell in row.cells)
        names = (name_in(cell) for cell in row.cells if cell != "")
        return any((name, 1) in self._keys for name in names) or any(
            is_name(at(row.cells, k), self.wanted) for k in numeric
        )

    def _add(self, row: Row) -> None:
        number, cells = row
        if len(cells) > len(self._order):
            hint = ", or with decimal commas separate the cells by semicolons" * (
                self.delimiter == ","
            )
            raise InputError(
                f"{self.file}, cell {letters(len(cells) - 1)}{number}: it has no header above it. "
                f"Give each column a name in row {self._heading.names.number}{hint}."
            )
        first = 0 if cells[0] != "" else next(k for k, cell in enumerate(cells) if cell != "")
        if summary_word(cells[first]) and len(self._named) < _MOST_SUMMARIES:
            self._named[len(self.numbers)] = self._order[first], cells[first]
        if not self._in_place:
            placed = dict(zip(self._order, cells, strict=False))
            cells = [placed.get(k, "") for k in range(len(self.headers))]
        self._loose.append(cells)
        self.numbers.append(number)
        if len(self._loose) * len(self.headers) > _PACKED:
            self._pack()

    def _pack(self) -> None:
        width = len(self.headers)
        self._check_size(len(self.numbers), len(self.numbers) * width)
        rows = [cells + [""] * (width - len(cells)) for cells in self._loose]
        kind = np.dtypes.StringDType() if self.delimiter else object
        self._blocks.append(np.array(rows, kind).reshape(-1, width))
        self._loose = []

    def _leave_summaries(self) -> None:
        last = len(self.numbers) - 1
        if last > 1 and last not in self._named and self.column(0)[-1] == "":
            others = (self.column(k) for k in range(1, len(self.headers)))
            if (self.column(0)[:-1] != "").all() and (word := unlabelled(others)):
                self._named[last] = 0, word
        if not 0 < len(self._named) < _MOST_SUMMARIES:
            return
        place = Counter(position for position, _ in self._named.values()).most_common(1)[0][0]
        words = {k: word for k, (_, word) in self._named.items()}
        columns = (self.column(k) for k in range(len(self.headers)) if k != place)
        verdicts = summaries(words, self.column(place), columns)
        found, kept = (
            [k for k, said in verdicts.items() if said == side] for side in (True, False)
        )
        named = [[f"{self.numbers[k]} ({words[k]})" for k in some] for some in (found, kept)]
        if found:
            self.left_out["summaries"] = named[0]
            self._warn(
                f"{rows_text(named[0])} {'are' if found[1:] else 'is'} left out as a summary."
            )
        if kept and len(self.numbers) > len(words) + 1:
            self._warn(
                f"{rows_text(named[1])} may be meant as a summary, but is read like the others."
            )
        self._kept = np.delete(np.arange(len(self.numbers)), found)
        self.numbers = self.numbers[self._kept]


def rows_text(numbers: list[str]) -> str:
    """Some rows, by their numbers."""
    return f"row{'s' * (len(numbers) > 1)} {listing(numbers, 8)}"


def read_sheet(data: bytes, file: str, wanted: Wanted) -> Sheet:
    """The table in the bytes of a file."""
    if data.startswith(OLD):
        raise InputError(f"{file} is an old or a protected workbook. Save it as xlsx or CSV.")
    delimiter, others = "", list[str]()
    if data.startswith(ZIP):
        rows, length, others = workbook_rows(data, file)
    else:
        rows, length, delimiter = delimited_rows(data, file)
    sheet = Sheet(file, delimiter, wanted)
    sheet.read(rows, length)
    if others:
        sheet.left_out["sheets"] = others
    return sheet

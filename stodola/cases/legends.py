"""The legend under a table: the notes, sources and keys that follow its last point."""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import pairwise
from typing import Any

from stodola.cases.cells import Row, failed, is_stamp, number_in
from stodola.cases.headings import is_definition, is_name, name_in, numeric_columns
from stodola.cases.summaries import summary_word

LONGEST = 500
"""A legend is looked for in this many rows at the end of a file."""
_PHRASE = re.compile(r"[^\W\d] [^\W\d]+ [^\W\d]")
"""Three words in a row."""
_WORDS = re.compile(r"[^\W\d]{4}|[^\W\d] [^\W\d]")
"""More letters than a time has, as in 20260105T1000 UTC."""


def legend_start(rows: list[Row], names: Container[str]) -> int:
    """Where the legend starts among the last rows of a table whose columns have these names.

    It is the run of notes that no point follows. Without one, this is the number of rows.
    """
    spacing = min((below.number - above.number for above, below in pairwise(rows)), default=1)
    start, point, headed = 0, None, False
    for k, row in enumerate(rows):
        has_numbers = any(map(number_in, row.cells))
        if point is None or (headed and has_numbers):
            is_note = False
        elif not has_numbers and sum(name_in(cell) in names for cell in row.cells) > 1:
            is_note, point = False, None  # the header again
        else:
            set_off = start < k or row.number - rows[k - 1].number > spacing
            is_note = _is_note(row, point, set_off, names)
        if not is_note:
            start = k + 1
            if has_numbers and not (point and summary_word(_label(row))):
                point = row
        headed = not has_numbers and _may_head(row.cells, names, headed)
    return start


def _may_head(cells: list[Any], names: Container[str], under_header: bool) -> bool:
    """Whether a row without numbers may belong to a later header, so that points follow it."""
    if is_definition(cells[0]):
        return False
    known = any(name_in(cell) in names for cell in cells[1:])
    new = name_in(cells[0]) not in names and any(is_name(cell, None) for cell in cells[1:])
    return under_header or known or new


def _is_note(row: Row, point: Row, set_off: bool, names: Container[str]) -> bool:
    """Whether a row is unlike the last `point`. A blank line or a note above it sets it off."""
    cells, label = row.cells, _label(row)
    count = len(numeric_columns([row]))
    key = _label(point)
    is_code = number_in(label) and not number_in(key)  # as in "0, good" under a column of times
    if (_is_key(label) and not is_code) or (count and summary_word(label)):
        return False
    if not is_code and all(map(failed, cells[1:] or cells)):  # its readings are marked as missing
        return False
    few_numbers = 2 * count <= len(numeric_columns([point]))
    if count > 1 and not few_numbers:
        return False
    # Words in a column of numbers may just be a bad reading, if the row is complete.
    lacks_key = _is_key(key) and (not number_in(key) or len(cells) < len(point.cells) or count > 0)
    explains = is_definition(label) or name_in(label) in names
    is_phrase = not count and _PHRASE.search(str(label)) is not None
    has_gaps_only = count > 0 and len(cells) == len(point.cells)  # as in "summer,,25"
    few_numbers = few_numbers and (lacks_key or not has_gaps_only)
    # No single sign will do: a load case may lack numbers, follow a blank line or have any name.
    return sum((few_numbers, lacks_key, set_off, explains or is_phrase)) > 1


def _label(row: Row) -> Any:
    return next(cell for cell in row.cells if cell != "")


def _is_key(cell: Any) -> bool:
    """Whether the cell is a number, a date or a time, with which a point's row starts."""
    text = str(cell)
    if is_definition(text) or _PHRASE.search(text):
        return False
    is_numeral = text[0].isdigit() and not _WORDS.search(text)
    return is_numeral or is_stamp(cell) or number_in(cell) is not None

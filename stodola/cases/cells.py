"""The cells of a table as people fill them: numbers in either convention, units, gaps."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from stodola.errors import InputError
from stodola.units.unit import read_unit

_MISSING = frozenset(
    ("", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none")
)
_SPACES = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys("\u00a0\u202f\u2009", " "))
_SPACES |= {0xFF00 + k: chr(0x20 + k) for k in range(11, 26)}  # full-width signs and digits
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[.,]?[0-9][0-9.,]*(?:[ '\u2019][0-9]{3}(?:[.,][0-9]*)?)*)"
    r"(?P<exponent>[eE][+-]?[0-9]+)? ?(?P<unit>.*)"
)
_ACCOUNTED = re.compile(r"^\(([0-9][0-9.,' ]*)\)$|^([0-9][0-9.,' ]*)-$")
_WHOLE = {
    mark: re.compile(rf"([0-9]*|[1-9][0-9]{{0,2}}([{group} '\u2019][0-9]{{3}})+)([{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}


class Number(NamedTuple):
    """A cell that holds a number: its value by each decimal mark that can read it, and its unit."""

    readings: dict[str, float]
    unit: str


def tidy(cell: Any) -> Any:
    """Text without surrounding space and invisible marks; other cells as they are."""
    if not isinstance(cell, str):
        return "" if cell is None else cell
    text = cell.translate(_INVISIBLE).strip()
    if guarded := re.fullmatch(r"""="([^"]*)"|'([-=+@\d].*)""", text, re.DOTALL):
        return guarded[1] or guarded[2] or ""
    return text


def missing(cell: Any) -> bool:
    """Whether the cell is empty, or says that it has no value."""
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_unit(text: str) -> bool:
    """Whether `text` can be read as a unit."""
    try:
        read_unit(text)
    except InputError:
        return False
    return True


def number_in(cell: Any) -> Number | None:
    """The number that a cell holds, if it holds one and at most a unit."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Number(dict.fromkeys(_WHOLE, float(str(cell))), "")
    if not isinstance(cell, str) or len(cell) > 200:
        return None
    text = _ACCOUNTED.sub(r"-\1\2", cell.translate(_SPACES))
    match = _NUMBER.fullmatch(text)
    if not match or (
        match["unit"] and not (match["unit"][0] not in "-/1" and is_unit(match["unit"]))
    ):
        return None
    readings = {}
    for mark, pattern in _WHOLE.items():
        if pattern.fullmatch(match["digits"]):
            digits = re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(",", ".")
            readings[mark] = float(match["sign"] + digits + (match["exponent"] or ""))
    if match["exponent"] and len(readings) == 2:  # a mantissa has no thousands
        readings = {mark: v for mark, v in readings.items() if mark in match["digits"]} or readings
    finite = readings and all(map(math.isfinite, readings.values()))
    return Number(readings, match["unit"]) if finite else None


def marks_of(numbers: Iterable[Number | None]) -> set[str]:
    """The decimal marks of those numbers that only one mark can read."""
    return {next(iter(n.readings)) for n in numbers if n and len(n.readings) == 1}

"""Columns of a DataFrame. Each carries its unit in its header: `T_water_in [degC]`."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from stodola.errors import InputError, listing, quoted, reworded, suggestion
from stodola.messages import Code, warn
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.slots import Slots
from stodola.units.headers import header, split_header
from stodola.units.measure import Measure
from stodola.units.unit import is_unit, read_unit

_READ_AS = Code(
    "column-unit-assumed",
    "The end of a column's name was read as its unit. Put the unit in square brackets.",
)
_UNUSED = Code("column-unused", "A column looks like a variable, but is not used as an input.")

Frame: TypeAlias = Any
"""A pandas DataFrame."""

FILE, LEFT_OUT = "file", "left out"
"""The `attrs` of a frame that was read from a file: its name, and what of it is not in the frame."""
_PLACEHOLDERS = (-999, -999.9, -999.25, -9999, -9999.9, -99999, -999999, -32768, 9999, 99999, 32767)
_OVERFLOW = 1e37
"""Loggers also write the largest number of single precision, or nearly that."""


def column_named(frame: Frame, name: str) -> str:
    """The header of the column for `name`, whatever its unit."""
    headers = {split_header(text)[0]: text for text in frame.columns}
    bare = split_header(name)[0]
    if (found := headers.get(bare, headers.get(f"{bare}[1]"))) is None:
        raise InputError(f"The table has no column {quoted(name)}.{suggestion(name, headers)}")
    return str(found)


def names_in(given: str | Iterable[str] | None, default: Iterable[str]) -> list[str]:
    """One name, several, or else the default, without repeats."""
    names = default if given is None else [given] if isinstance(given, str) else given
    names = list(names) if isinstance(names, Iterable) else [names]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"Give a name or a list of names, not {quoted(given)}.")
    return list(dict.fromkeys(names))


@dataclass
class Column:
    """The values of one variable in SI. A cell that cannot be read is NaN, and has a fault."""

    name: str
    slot: int
    measure: Measure
    unit: str
    """In which it is shown."""
    values: Array = field(default_factory=lambda: np.zeros(0))
    faults: dict[int, str] = field(default_factory=dict)
    source: str = ""
    """The header that it has in its table."""
    in_index: bool = False

    @staticmethod
    def of(slots: Slots, name: str, unit: str) -> Column:
        """An empty column, in the variable's own unit unless another is given."""
        slot, measure = slots.find(name)
        if unit:
            _conversion(name, unit, measure)
        return Column(name, slot, measure, unit or measure.unit.text)

    @property
    def header(self) -> str:
        """The name with the unit."""
        return header(self.name, self.unit)

    def shown(self, si: Any) -> Any:
        """SI values in the column's unit."""
        factor, offset = self.measure.conversion(self.unit)
        return (si - offset) / factor


def _conversion(name: str, unit: str, measure: Measure) -> tuple[float, float]:
    try:
        return measure.conversion(unit)
    except InputError as error:
        reason = error if unit else f"it needs a unit, as in {header(name, measure.unit.text)}."
        raise reworded(error, f"The column {quoted(header(name, unit))}: {reason}") from None


def si_values(cells: Any, text: str, measure: Measure) -> tuple[Array, dict[int, str]]:
    """The cells under the header `text` in SI, and by position why any are not values.

    A number is in the header's unit. Text and quantities may bring their own.
    """
    name, unit = split_header(text)
    array, faults = np.asarray(cells) if hasattr(cells, "dtype") else None, {}
    if array is not None and array.dtype.kind in "fiu":
        values, others = array.astype(float), {}
    else:
        others = dict(enumerate(cells))
        values = np.full(len(others), np.nan)
        for k, cell in list(others.items()):
            if isinstance(cell, Real) and not isinstance(cell, bool):
                values[k] = float(str(others.pop(k))) if isinstance(cell, int) else others.pop(k)
    if unit or not np.isnan(values).all():
        factor, offset = _conversion(name, unit, measure)
        with np.errstate(over="ignore"):
            values = values * factor + offset
    for k, cell in others.items():
        if cell is not None and str(cell).strip() not in ("", "<NA>"):
            bare = isinstance(cell, str) and re.fullmatch(r"[-+\d.,eE ]+", cell)
            try:
                values[k] = measure.read(f"{cell} {unit}" if bare else cell, name)
            except InputError as error:
                faults[k] = str(error)
    for k in np.flatnonzero(np.isinf(values)).tolist():
        values[k], faults[k] = np.nan, f"{name} is not a finite number."
    return values, faults


def _drop_placeholders(column: Column) -> None:
    """Makes a fault of each number that a logger writes for no value, if it is unlike the rest."""
    shown = column.shown(column.values)
    marks = np.isin(np.round(shown, 6), _PLACEHOLDERS) | (np.abs(shown) > _OVERFLOW)
    rest = shown[~marks & ~np.isnan(shown)]
    if not marks.any() or not len(rest):
        return
    apart = (np.abs(shown) > 20 * np.abs(rest).max()) | ((shown < 0) & (rest.min() > shown / 20))
    for k in np.flatnonzero(marks & apart).tolist():
        column.faults[k] = f"{column.name} = {shown[k]:g} is taken as a logger's mark for no value."
        column.values[k] = np.nan


def columns_of(frame: Frame, slots: Slots) -> tuple[list[Column], list[int]]:
    """The columns and levels of the index that name a variable, and the positions of other columns."""
    found: list[Column] = []

    def take(text: object, cells: Any, variable: str, unit: str) -> None:
        column = Column.of(slots, variable, unit)
        if any(other.name == variable for other in found):
            raise InputError(f"The table has two columns for {variable}.")
        found.append(column)
        column.source = str(text)
        column.values, column.faults = si_values(cells, header(variable, unit), column.measure)
        _drop_placeholders(column)

    meanings = [variable_in(text, slots) for text in frame.columns]
    named = {meaning[0] for meaning in meanings if meaning and meaning[2]}
    others = []
    for position, (text, meaning) in enumerate(zip(frame.columns, meanings, strict=True)):
        if meaning is None or (not meaning[2] and meaning[0] in named):
            others.append(position)
            continue
        take(text, frame.iloc[:, position], *meaning[:2])
        if not meaning[2] and re.search(r"_[A-Za-z]{1,2}$", str(text)):  # D_m may be a mean
            warn(
                _READ_AS.message(
                    f"The column {text!r} is read as {found[-1].header}.", [found[-1].name]
                ),
                stacklevel=4,
            )
    unused = [frame.columns[position] for position in others]
    for level, text in enumerate(frame.index.names):
        cells = frame.index.get_level_values(level)
        if text in (None, "row") or text in frame.columns or cells.dtype.kind == "M":
            continue
        if meaning := variable_in(text, slots):
            take(text, cells, *meaning[:2])
            found[-1].in_index = True
        else:
            unused.append(text)
    notes = [_why_unused(text, slots, [column.name for column in found]) for text in unused]
    if not found:
        raise InputError(
            f"No column of the table names a variable. It has: {listing(map(str, frame.columns))}. "
            f"{next(filter(None, notes), '')}".strip()
        )
    for note in filter(None, notes):
        warn(_UNUSED.message(note), stacklevel=4)
    return found, others


def variable_in(text: object, slots: Slots) -> tuple[str, str, bool] | None:
    """The variable that a header names, its unit, and whether that stands in square brackets."""
    name, unit = split_header(text)
    if variable := _variable(name, unit, slots):
        return variable, unit, True
    for stem, rest in () if unit else _splits(name):
        if is_unit(rest) and (variable := _variable(stem, rest, slots)):
            with suppress(InputError):
                slots.find(variable)[1].conversion(rest)
                return variable, "" if rest in ("-", "1") else rest, False
    return None


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """The ways to part a name from a unit, as in `m(t/h)`, `m_t/h` or `m in t/h`; longest first."""
    for mark in reversed(
        list(re.finditer(r"(?<=[\w\]])(?: in |[ _,:/.-]+|(?=[({<\[%°]))", name[:200]))
    ):
        rest = name[mark.end() :].strip()
        bare = rest[1:-1] if rest[:1] + rest[-1:] in ("()", "{}", "<>") else rest
        if rest == "[1]" or (bare and not bare.isdigit()):  # x_1 is another variable
            yield name[: mark.start()], "1" if rest == "[1]" else bare


def _why_unused(text: object, slots: Slots, used: list[str]) -> str:
    """A warning if the column may be meant as a variable; an error if it surely is."""
    name, unit = split_header(text)
    for stem, rest in () if unit else _splits(name):
        if (variable := _variable(stem, "", slots)) and variable not in used:
            try:
                slots.find(variable)[1].conversion(rest)
            except InputError as error:
                note = f"The column {quoted(name)} is not used as {variable}: {error}"
                if re.fullmatch(r"[^_ ]+/[^_ ]+", rest):
                    raise reworded(
                        error, note.replace("is not used", "cannot be read", 1)
                    ) from None
                return note
    folded = {n.lower(): n for n in slots.variables}
    words = [name.lower(), *name.lower().split()[:1]]
    near = [n for word in words for n in get_close_matches(word, folded, 1, 0.8)]
    hint = f" Did you mean {folded[near[0]]!r}?" if near else ""
    note = f"The column {quoted(name)} is not a variable, and is not used as one.{hint}"
    return note if near or unit else ""


def _variable(name: str, unit: str, slots: Slots) -> str | None:
    """The variable of that name, or the only one that differs in case and spaces."""
    if name in slots.by_name:
        return name
    folded = name.lower().replace(" ", "_")
    alike = [other for other in slots.variables if other.lower() == folded]
    if alike and (len(alike) > 1 or len(name) == 1):  # t [s] is not T
        dimension = read_unit(unit).dimension if is_unit(unit) else None
        alike = [other for other in alike if slots.find(other)[1].dimension == dimension]
    return alike[0] if len(alike) == 1 else None


def account(
    frame: Frame, used: Iterable[Column | str], passed: bool = False, left_out: Iterable[str] = ()
) -> None:
    """Logs what became of a file's table. The columns not `used` are `passed` on, or left out."""
    if FILE not in frame.attrs:
        return
    read = {getattr(c, "source", c): getattr(c, "header", c) for c in used}
    names = [text if text == meant else f"{text} as {meant}" for text, meant in read.items()]
    rest = listing(str(text) for text in frame.columns if str(text) not in read)
    omitted = [
        *[f"{rest} as unused"] * (bool(rest) and not passed),
        *frame.attrs[LEFT_OUT],
        *left_out,
    ]
    logging.getLogger("stodola").info(
        "%s: %s. Used %s. Passed through %s. Left out %s.",
        frame.attrs[FILE],
        f"{len(frame)} row{'s' * (len(frame) != 1)}",
        listing(map(str, names), 30),
        rest if passed and rest else "nothing",
        "; ".join(omitted) or "nothing",
    )

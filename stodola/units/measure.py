"""A kind of quantity with the unit it is shown in: the reading and printing of its values."""

from __future__ import annotations

import math
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from stodola.errors import DimensionError, InputError, quoted, reworded, suggestion
from stodola.units.dimension import DIMENSIONLESS, Dimension, unit_text
from stodola.units.names import means
from stodola.units.numbers import format_number, split_number
from stodola.units.unit import Unit, by_weight, define_missing, in_si, read_unit, registry

if TYPE_CHECKING:
    import pint

Quantity: TypeAlias = "pint.Quantity[Any]"
Value: TypeAlias = "str | float | pint.Quantity[Any]"

KINDS = {
    "temperature": "K",
    "temperature difference": "K",
    "pressure": "Pa",
    "pressure difference": "Pa",
    "shaft speed": "rad/s",
    "swept volume": "m**3",
    "angle": "rad",
    "number": "",
    "general": None,
}
"""The kinds of quantity, with their SI units. A dimension alone does not tell them apart."""

_WHICH_KIND = (
    "it is not known whether this is a temperature or a difference. Give it in K, or declare the "
    'variable\'s kind as "temperature" or "temperature difference".'
)


@dataclass(frozen=True, slots=True)
class Measure:
    """How one variable's values are read and shown."""

    kind: str
    unit: Unit

    @staticmethod
    @lru_cache(maxsize=4096)
    def of(unit: str, name: str = "", kind: str | None = None) -> Measure:
        """The measure shown in `unit`. Unless stated, its kind follows from the unit and name."""
        shown = read_unit(unit)
        if "pressure" in (kind or _kind(by_weight(shown), name)):
            shown = by_weight(shown)
        kind = kind or _kind(shown, name)
        if kind not in KINDS:
            raise InputError(f"{kind!r} is not a kind of quantity.{suggestion(kind, KINDS)}")
        si_unit = KINDS[kind]
        if si_unit is not None and read_unit(si_unit).dimension != shown.dimension:
            raise DimensionError(f"{unit!r} is not a unit of {kind}.")
        if kind == "swept volume" and shown.angles:
            raise DimensionError(
                f"a swept volume is that of one turn: declare it in a unit like L, not {unit!r}."
            )
        if kind == "temperature difference" and shown.offset:
            shown = read_unit("K" if shown.factor == 1 else "delta_degF")
        elif kind == "shaft speed" and not shown.angles:
            shown = read_unit("rpm")
        elif kind == "angle" and not shown.angles:
            shown = read_unit("deg")
        elif shown.gauge or shown.differential:
            shown = read_unit(shown.text)
        return Measure(kind, shown)

    @property
    def dimension(self) -> Dimension:
        """The physical dimension."""
        return self.unit.dimension

    @property
    def difference(self) -> Measure:
        """The measure of a change of this quantity, such as an uncertainty."""
        if self.kind in ("temperature", "pressure"):
            return Measure.of(self.unit.text, kind=f"{self.kind} difference")
        return self

    def read(self, value: Value, name: str) -> float:
        """`value` in SI. An error names the variable `name`."""
        try:
            number, unit = split_value(value)
            factor, offset = self.conversion(unit, number)
            if not math.isfinite(result := factor * number + offset):
                raise InputError("the value is too large to be a finite number.")
        except InputError as error:
            raise reworded(error, f"{name} = {_as_given(value)}: {error}", [name]) from None
        return result

    def conversion(self, text: str, number: float = 1.0) -> tuple[float, float]:
        """The factor and the offset that take readings in the unit `text` to SI."""
        unit, own = read_unit(text), self.unit
        if not unit.text and (own.angles or own.dimension != DIMENSIONLESS):
            raise InputError(f'a unit is needed, as in "{number:g} {own.text}".')
        if unit.dimension != own.dimension and by_weight(unit).dimension == own.dimension:
            unit = by_weight(unit)
        if unit.dimension != own.dimension:
            wanted = f"a unit like {own.text}" if own.text else "a plain number"
            raise DimensionError(f"{unit.text} does not fit; this variable takes {wanted}.")
        if unit.angles != own.angles:
            if self.kind == "shaft speed" and is_frequency(unit):
                return 2 * math.pi * unit.factor, 0.0
            if self.kind == "swept volume" and unit.angles == -1:  # the factor is per radian
                return 2 * math.pi * unit.factor, 0.0
            raise DimensionError(
                f"{unit.text} and {own.text or 'a plain number'} differ by an angle (turns or "
                f"radians), so the value is ambiguous. Give it as {own.text or 'a plain number'}."
            )
        if self.kind == "temperature" and unit.text.startswith("delta_"):
            raise InputError("this is a temperature, not a difference: use degC or K.")
        if self.kind == "temperature difference":
            return unit.factor, 0.0
        if unit.gauge and self.kind == "pressure difference":
            raise InputError(f"a pressure difference has no gauge reading: use {unit.text}.")
        if unit.differential and self.kind == "pressure":
            raise InputError(
                f"{text} is a difference of pressures. Write {unit.text}(g) if it is over the "
                f"atmosphere, or {unit.text}(a) if it is absolute."
            )
        if unit.offset and not unit.gauge and self.kind != "temperature":
            raise InputError(_WHICH_KIND)
        return unit.factor, unit.offset

    def shown(self, si: Any) -> Any:
        """An SI value, or an array of them, in the unit shown."""
        return (si - self.unit.offset) / self.unit.factor

    def quantity(self, si: Any) -> Quantity:
        """An SI value, or an array of them, as a pint quantity in the unit shown."""
        units, value = registry(), self.shown(si)
        one = _one(units, self.unit.text)
        if type(value) is not float or units.force_ndarray or units.force_ndarray_like:
            return cast(Quantity, units.Quantity(value, one.units))
        result: Quantity = object.__new__(type(one))  # pint's own checks take ten times as long
        vars(result).update(_magnitude=value, _units=vars(one)["_units"])
        return result

    def format(self, si: float, digits: int = 6) -> str:
        """An SI value as text, in the unit shown."""
        return f"{format_number(self.shown(si), digits)} {self.unit.text}".strip()


@lru_cache(maxsize=1024)
def _one(units: Any, text: str) -> Any:
    define_missing(text)  # the registry may have been replaced since the unit was read
    return units.Quantity(1.0, units.Unit(text))


def is_frequency(unit: Unit) -> bool:
    """Whether it is Hz or 1/min, which count turns where they are given for a shaft speed."""
    return bool(re.fullmatch(r".?Hz|1/min(ute)?", unit.text))


def is_ambiguous(value: Value) -> bool:
    """Whether a formula may mean its reading and not its SI value, as with degC, barg or rpm."""
    unit = read_unit(split_value(value)[1])
    return bool(unit.offset or is_frequency(unit) or (unit.angles and "rad" not in unit.text))


def _kind(unit: Unit, name: str) -> str:
    name = name.rpartition(".")[2]
    difference = means(name, "step") or unit.text.startswith("delta_")
    if unit.dimension == read_unit("K").dimension:
        if difference or means(name, "temperature change", "lift"):
            return "temperature difference"
        if means(name, "approach"):
            if not means(name, "temperature"):  # with a T, as in T_pinch, it may be either
                return "temperature difference"
            if unit.offset:
                raise InputError(_WHICH_KIND)
            return "general"
        return "temperature" if unit.offset or means(name, "temperature") else "general"
    if unit.dimension == read_unit("Pa").dimension:
        if difference or unit.differential or means(name, "other change"):
            return "pressure difference"
        return "pressure" if unit.gauge or means(name, "pressure") else "general"
    if unit.dimension == DIMENSIONLESS:
        return {0.0: "number", 1.0: "angle"}.get(unit.angles, "general")
    if unit.dimension == read_unit("Hz").dimension and (unit.angles == 1 or means(name, "speed")):
        return "shaft speed"
    return "general"


def split_value(value: Any) -> tuple[float, str]:
    """The finite number and the unit text of a string, a number or any registry's quantity."""
    if isinstance(value, str):
        return split_number(value)
    if not _is_quantity(value):
        return _finite(value), ""
    import pint

    number, text = _own_terms(value)
    try:
        size, base = _own_terms(in_si(value))
        meant = read_unit(base)
    except (pint.PintError, InputError):  # a dimension of its own, such as a currency
        return number, text
    with suppress(InputError):
        unit = read_unit(text)
        gap = unit.factor * number + unit.offset - meant.factor * size
        alike = (unit.dimension, unit.angles) == (meant.dimension, meant.angles)
        if alike and abs(gap) <= 1e-12 * (abs(meant.factor * size) + unit.offset):
            return number, text
    return size, base  # the name is unknown here, or means something else in its own registry


def _is_quantity(value: object) -> bool:
    """Whether it is a quantity of any registry. Until pint is loaded there are none."""
    plain = sys.modules.get("pint.facets.plain")
    return isinstance(value, getattr(plain, "PlainQuantity", ()))


def _own_terms(value: Any) -> tuple[float, str]:
    return _finite(value.magnitude), unit_text(dict(value.unit_items()))


def _finite(number: Any) -> float:
    if isinstance(number, float) and abs(number) < 1e308:
        return float(number)
    if getattr(number, "shape", None) == ():
        number = number.item()
    if isinstance(number, bool) or not isinstance(number, Real):
        raise InputError('give one number with its unit, as in "5 bar".')
    if not abs(cast(float, number)) < 1e308:
        raise InputError("the value must be a finite number.")
    return float(number)


def _as_given(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 1000:
        return "a huge integer"
    return str(value) if _is_quantity(value) else quoted(value)


def ratio_measure(above: Measure, below: Measure) -> Measure:
    """The measure of a change of one quantity per change of another."""
    texts = (measure.difference.unit.text for measure in (above, below))
    top, bottom = (re.sub(r"\bmK\b", "millikelvin", text) for text in texts)  # or it is m*K
    return Measure.of(f"({top or 1})/({bottom})" if bottom else top, kind="general")

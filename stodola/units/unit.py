"""Units as engineers write them. Pint defines each name; the grammar is here.

Pint's own parser evaluates arithmetic and reads `kJ/kg K` as kJ K/kg, so it only ever sees
single names.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pint

from stodola.errors import InputError, quoted, suggestion
from stodola.units.dimension import BASE_UNITS, DIMENSIONLESS, Dimension, unit_text

ATMOSPHERE = 101325.0
MAX_LENGTH = 120
MAX_POWER = 12

_SPELLINGS = {
    "degC": "C ℃ degc celsius Celsius degree_Celsius",
    "degF": "F ℉ degf fahrenheit Fahrenheit degree_Fahrenheit",
    "K": "degK Kelvin kelvin",
    "rpm": "RPM Rpm revolutions_per_minute",
    "revolution": "rev revs",
    "Hz": "hz HZ hertz",
    "bar": "Bar BAR bars",
    "Pa": "pa",
    "kPa": "KPa kpa Kpa",
    "MPa": "Mpa",
    "psi": "PSI",
    "kW": "KW kw Kw",
    "MW": "Mw",
    "kJ": "KJ kj Kj",
    "kg": "Kg KG",
    "h": "hr",
    "deg": "° º degree degrees",
    "percent": "%",
}
_NAMES = {spelling: name for name, others in _SPELLINGS.items() for spelling in others.split()}
_PRODUCTS = {"Nm": "N m", "kNm": "kN m", "Pas": "Pa s", "mPas": "mPa s", "uPas": "uPa s"}
_REFUSED = {
    "ton": "may be 907, 1000 or 1016 kg; write t for the metric tonne",
    "tons": "may be 907, 1000 or 1016 kg; write t for the metric tonne",
    "T": "is the tesla; write t for the metric tonne",
    "k": "is not the kelvin; write K",
    "c": "is not a temperature; write degC",
    "mw": "may be mW or MW",
}
_COMMON = "bar Pa kPa MPa degC degF K kg t s h min m mm W kW MW J kJ MJ N rpm Hz deg rad mol kmol"
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r" *(?:(?P<name>(?:[^\W\d]|[%°℃℉])+(?:2O)?|1(?![\d.]))|(?P<mark>[()*/·⋅.]|-(?=\D)))"
)
_POWER = re.compile(
    r" *(?:\*\*|\^) *(?:\( *(-?\d+(?:\.\d+)?) *(?:/ *([1-9]\d*) *)?\)|(-?\d+(?:\.\d+)?))|(-?\d+)"
)
_REFERENCED = re.compile(r"(?i:(m?bar|psi|[kM]?Pa)) ?\(?(g|a|abs|gauge)\)?")


@dataclass(frozen=True, slots=True)
class Unit:
    """A unit whose reading `r` is `factor * r + offset` in SI."""

    text: str
    dimension: Dimension
    factor: float = 1.0
    offset: float = 0.0
    angles: float = 0.0
    """The power of the radian, which pint does not count as a dimension."""
    gauge: bool = False


def registry() -> Any:
    """Pint's application registry, so that results combine with `pint.Quantity`."""
    return pint.get_application_registry().get()  # type: ignore[no-untyped-call]


@lru_cache(maxsize=2048)
def read_unit(text: str) -> Unit:
    """The unit that `text` names."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the unit {quoted(text)} is longer than {MAX_LENGTH} characters.")
    plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text.strip())
    plain = re.sub(
        r"(?:[°º˚]|\bdeg(?:rees?)?) ?(?i:([CFK]))(?:elsius|ahrenheit)?\b", _degrees, plain
    )
    if plain in ("", "-", "dimensionless"):
        return Unit("", DIMENSIONLESS)
    if re.match(r"[NS]m\^?3", plain):
        raise InputError(f"{text!r} depends on a reference state: give a mass or a true volume.")
    if referenced := _REFERENCED.fullmatch(plain):
        unit = read_unit(referenced[1])
        gauge = referenced[2].startswith("g")
        return Unit(unit.text, unit.dimension, unit.factor, ATMOSPHERE * gauge, gauge=gauge)
    reader = _Reader(plain)
    powers = reader.quotient()
    if reader.at < len(plain):
        raise reader.error()
    return _combine({name: n for name, n in powers.items() if n}, text)


def _degrees(match: re.Match[str]) -> str:
    return f" deg{match[1].upper()}"


class _Reader:
    """Reads a quotient of products. A space or a dot binds tighter than the slash."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def error(self) -> InputError:
        return InputError(f"cannot read the unit {self.text.strip()!r}: write it like kJ/(kg*K).")

    def quotient(self) -> dict[str, float]:
        powers: dict[str, float] = {}
        sign, wanted = 1, True
        while (token := _TOKEN.match(self.text, self.at)) and token["mark"] != ")":
            self.at = token.end()
            if token["mark"] not in (None, "("):
                if wanted and (powers or token["mark"] != "/"):
                    raise self.error()
                sign, wanted = {"/": -1, "*": 1}.get(token["mark"], sign), True
                continue
            factors = self._group() if token["mark"] else _names(token["name"], sign < 0)
            power, wanted = self._power(), False
            for name, n in factors.items():
                powers[name] = powers.get(name, 0) + sign * n * power
        if wanted:
            raise self.error()
        return powers

    def _group(self) -> dict[str, float]:
        powers = self.quotient()
        closing = _TOKEN.match(self.text, self.at)
        if closing is None:
            raise self.error()
        self.at = closing.end()
        return powers

    def _power(self) -> float:
        match = _POWER.match(self.text, self.at)
        if match is None:
            return 1
        self.at = match.end()
        return float(match[1] or match[3] or match[4]) / float(match[2] or 1)


def _names(word: str, in_divisor: bool) -> dict[str, float]:
    """The units in one word, which may run two together as `kgK` does."""
    if word == "1":
        return {}
    if word in _REFUSED:
        raise InputError(f"the unit {word!r} {_REFUSED[word]}.")
    word = _NAMES.get(word, word.replace("µ", "u").replace("μ", "u"))
    if word in _PRODUCTS:
        return dict.fromkeys(_PRODUCTS[word].split(), 1)
    head = _NAMES.get(word[:-1], word[:-1])
    joined = word[-1] in "KC" and in_divisor and head in ("m", "g", "kg", "mol", "kmol")
    if joined:
        return {head: 1, "K": 1}
    if _definition(word) is None:
        raise InputError(f"{word!r} is not a unit.{suggestion(word, _COMMON.split())}")
    return {word: 1}


@lru_cache(maxsize=1024)
def _definition(name: str) -> Unit | None:
    units = registry()
    try:
        unit = units.Unit(units.get_name(name))
        zero, one, two = (units.Quantity(n, unit).to_base_units() for n in (0.0, 1.0, 2.0))
        step = units.get_base_units(unit, check_nonmult=False)[0] or (one - zero).magnitude
    except (pint.PintError, AttributeError, ValueError, ArithmeticError):
        return None
    linear = math.isclose(two.magnitude - one.magnitude, step, rel_tol=1e-9)
    if not linear or set(one.dimensionality) - set(BASE_UNITS):
        return None
    angles = dict(one.unit_items()).get("radian", 0)
    return Unit(name, Dimension.of(dict(one.dimensionality)), step, zero.magnitude, angles)


def _combine(powers: dict[str, float], text: str) -> Unit:
    dimension, factor, angles = DIMENSIONLESS, 1.0, 0.0
    names = {}
    for name, power in powers.items():
        unit = _definition(name)
        assert unit is not None
        if len(powers) == 1 and power == 1:
            return unit
        if abs(power) > MAX_POWER:
            raise InputError(f"the unit {text!r} has a power above {MAX_POWER}.")
        dimension *= unit.dimension**power
        try:
            factor *= math.pow(unit.factor, power)
        except (OverflowError, ValueError):
            factor = math.inf
        angles += unit.angles * power
        names[f"delta_{name}" if unit.offset else name] = power
    if not 1e-100 < factor < 1e100:
        raise InputError(f"the unit {text!r} is too large or too small to compute with.")
    return Unit(unit_text(names), dimension, factor, angles=angles)

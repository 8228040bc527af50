"""Units as engineers write them. The vocabulary gives the names, and pint their sizes.

Pint's own parser evaluates arithmetic and reads `kJ/kg K` as kJ K/kg, so it only ever sees
single names.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

from stodola.collector import loading
from stodola.errors import InputError, quoted
from stodola.units import vocabulary
from stodola.units.common import COMMON
from stodola.units.dimension import BASE_UNITS, DIMENSIONLESS, Dimension, unit_text
from stodola.units.phrases import plain_words

ATMOSPHERE = 101325.0
MAX_LENGTH = 120
MAX_POWER = 12

_TOKEN = re.compile(
    r" *(?:(?P<name>(?:[^\W\d]|[%‰°℃℉$€£])+(?:2O)?(?:(?<=_)\d+[CF]?|_\d+[CF])?|1(?![\d.]))"
    r"|(?P<mark>[()*/·⋅.]|-(?=\D)))"
)
_POWER = re.compile(
    r" *(?:\*\*|\^) *(?:\( *(-?\d+(?:\.\d+)?) *(?:/ *([1-9]\d*) *)?\)|(-?\d+(?:\.\d+)?))|(-?\d+)"
)
_REFERENCED = re.compile(r"(?i)(.+?)[-_ ,]*\(?(gauge|gage|g|absolute|abs|a|diff|d)\.?\)?")
_WATT = re.compile(r".?W|.*watts?")
_RUN_TOGETHER = re.compile(r"(kmol|lbmol|mol|kg|lbm|lb|hr|h|s|ft|m|g)(hr|h|s|ft|m)?([KCFR])?")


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
    differential: bool = False
    """A pressure that is marked as a difference, as in psid."""


def registry() -> Any:
    """Pint's application registry, so that results combine with `pint.Quantity`."""
    return _application().get()


@cache
def _application() -> Any:
    """Pint's pointer to that registry."""
    with loading():
        import pint

        application = pint.get_application_registry()  # type: ignore[no-untyped-call]
        application.get().Unit("K")
    return application


@lru_cache(maxsize=2048)
def read_unit(text: str) -> Unit:
    """The unit that `text` names."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the unit {quoted(text)} is longer than {MAX_LENGTH} characters.")
    plain = plain_words(text)
    if plain in ("", "-", "dimensionless"):
        return Unit("", DIMENSIONLESS)
    if referenced := _referenced(plain):
        return referenced
    powers = _powers(plain)
    if "mK" in powers and any(_WATT.fullmatch(name) for name in powers):
        raise InputError(
            f"in the unit {text!r}, mK may be a metre times a kelvin or a millikelvin: write m*K "
            "or millikelvin."
        )
    return _combine(powers, text)


@lru_cache(maxsize=2048)
def is_unit(text: str) -> bool:
    """Whether `text` can be read as a unit."""
    try:
        read_unit(text)
    except InputError:
        return False
    return True


def by_weight(unit: Unit) -> Unit:
    """`unit` with the force of its mass, if it is a pressure or a torque in trade use: kg/cm2."""
    if re.fullmatch(r"(kg/[cm]m|lbs?/(in|ft))\*\*2|(ft|in)\*lbs?|lbs?\*(ft|in)", unit.text):
        return read_unit(re.sub("(kg|lb)s?", r"\1f", unit.text))
    return unit


def _referenced(plain: str) -> Unit | None:
    """A pressure that is marked as gauge, absolute or differential; None if this is not one."""
    if plain.rpartition("/")[2] in COMMON:  # the g of kJ/kg marks nothing
        return None
    if (match := _REFERENCED.fullmatch(plain)) and not _is_name(plain):
        with suppress(InputError):
            unit, mark = by_weight(_combine(_powers(match[1]), plain)), match[2][0].lower()
            if unit.dimension == read_unit("Pa").dimension:
                offset = ATMOSPHERE * (mark == "g")
                return replace(unit, offset=offset, gauge=mark == "g", differential=mark == "d")
        if match[1].lower() in ("mpa", "mbar"):
            raise vocabulary.refusal(match[1])
    return None


def _powers(plain: str) -> dict[str, float]:
    reader = _Reader(plain)
    powers = reader.quotient()
    if reader.at < len(plain):
        raise reader.error()
    return {name: n for name, n in powers.items() if n}


class _Reader:
    """Reads a quotient of products. A space or a dot binds tighter than the slash."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def error(self) -> InputError:
        return InputError(f"cannot read the unit {self.text.strip()!r}: write it like kJ/(kg*K).")

    def quotient(self, in_divisor: bool = False) -> dict[str, float]:
        """Reads up to a closing bracket. A word in a divisor is read alike within brackets."""
        powers: dict[str, float] = {}
        sign, wanted = 1, True
        while (token := _TOKEN.match(self.text, self.at)) and token["mark"] != ")":
            self.at = token.end()
            if token["mark"] not in (None, "("):
                if wanted and (powers or token["mark"] != "/"):
                    raise self.error()
                sign, wanted = {"/": -1, "*": 1}.get(token["mark"], sign), True
                continue
            divides = in_divisor or sign < 0
            parts = [self._group(divides)] if token["mark"] else _parts(token["name"], divides)
            power, wanted = self._power(), False
            for part in parts:
                for name, n in part.items():
                    powers[name] = powers.get(name, 0) + sign * n * (part is not parts[-1] or power)
        if wanted:
            raise self.error()
        return powers

    def _group(self, in_divisor: bool) -> dict[str, float]:
        powers = self.quotient(in_divisor)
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


def _parts(word: str, in_divisor: bool) -> list[dict[str, float]]:
    """The units in one word, which may run several together as `kgK` does. A power is the last's."""
    if word == "1":
        return [{}]
    joined = _RUN_TOGETHER.fullmatch(word) if in_divisor else None
    meaning = vocabulary.SPELLINGS.get(word) or vocabulary.CASELESS.get(word.lower(), word)
    if joined and (joined[3] or not (_is_name(word) or meaning != word)):
        pieces = [piece.replace("C", "K") for piece in joined.groups() if piece]
    elif _is_name(word):
        return [{vocabulary.SHOWN.get(word, word): 1}]
    elif meaning != word:
        pieces = [meaning] if "/" in meaning or "**" in meaning else meaning.split("*")
    else:
        raise vocabulary.refusal(word)
    return [_powers(piece) for piece in pieces]


@lru_cache(maxsize=2048)
def _is_name(word: str) -> bool:
    """Whether pint's own reading of `word` is the one that an engineer means."""
    if word in COMMON:
        return True
    stem = vocabulary.PREFIX_IN_FULL.sub("", word)
    define_missing(word)
    forms = {word, stem, *(form.removesuffix("s") for form in (word, stem) if len(form) > 3)}
    if forms & vocabulary.MISLEADING or _definition(word) is None:
        return False
    listed = word in vocabulary.PREFIXED or word in vocabulary.PLURALS
    return listed or not forms.isdisjoint(dir(registry()))


def define_missing(text: str) -> None:
    """Adds to the application registry what it lacks of the vocabulary's own units in `text`."""
    for word in re.findall(r"\w+", text):
        stem = vocabulary.PREFIX_IN_FULL.sub("", word)
        if stem in vocabulary.DEFINITIONS and all(
            prefix for prefix, *_ in registry().parse_unit_name(stem)
        ):
            registry().define(f"{stem} = {vocabulary.DEFINITIONS[stem]}")


def in_si(quantity: Any) -> Any:
    """A pint quantity in SI base units, whatever the `default_system` of its registry.

    `to_base_units` follows that system. The root units do not, and are SI's but for the gram.
    """
    from pint.util import UnitsContainer

    roots = quantity.to_root_units().unit_items()
    bases = {"kilogram" if name == "gram" else name: power for name, power in roots}
    return quantity.to(UnitsContainer(bases))


@lru_cache(maxsize=1024)
def _definition(name: str) -> Unit | None:
    return Unit(name, *COMMON[name]) if name in COMMON else defined_by_pint(name)


def defined_by_pint(name: str) -> Unit | None:
    """The unit of that one name, if pint has it and it is linear."""
    import pint

    units = registry()
    try:
        unit = units.Unit(units.get_name(name))
        zero, one, two = (in_si(units.Quantity(n, unit)) for n in (0.0, 1.0, 2.0))
        size, roots = units.get_root_units(unit, check_nonmult=False)
        step = in_si(units.Quantity(size, roots)).magnitude if size else (one - zero).magnitude
    except (pint.PintError, AttributeError, ValueError, ArithmeticError):
        return None
    linear = math.isclose(two.magnitude - one.magnitude, step, rel_tol=1e-9)
    bases = dict(one.unit_items())
    money = {base: n for base, n in bases.items() if base in vocabulary.CURRENCIES}
    if not linear or len(set(one.dimensionality) - set(BASE_UNITS)) > len(money):
        return None
    dimension = Dimension.of(dict(one.dimensionality), money)
    return Unit(name, dimension, step, zero.magnitude, bases.get("radian", 0))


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

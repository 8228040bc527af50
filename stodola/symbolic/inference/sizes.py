"""What the usual name of a quantity says of its sign, its size and its dimension."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache

import sympy

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.terms import Written, variables_in
from stodola.symbolic.symbols import Variable, family_of
from stodola.units.dimension import DIMENSIONLESS, Dimension
from stodola.units.unit import read_unit

_NEGATIVE = Code(
    "negative-size", "What is named as a size is negative. Declare a `min` to allow that."
)
_ABOVE_ONE = Code(
    "named-efficiency-above-one",
    "What is named as an efficiency is above 1. Declare a `max` to allow that.",
)
_SIZES = {
    "m": ("D|d|r|R|L|t", "a diameter, a length or a thickness"),
    "m**2": ("A", "an area"),
    "m**3": ("V", "a volume"),
    "s": ("t", "a time"),
    "kg": ("m|M", "a mass"),
    "kg/s": ("m|mdot", "a mass flow"),
    "kg/m**3": ("rho", "a density"),
    "Pa*s": ("mu", "a viscosity"),
    "W/(m*K)": ("k|lambda", "a conductivity"),
    "W/(m**2*K)": ("h|U|alpha", "a coefficient of heat transfer"),
    "W/K": ("UA", "a conductance"),
}
_SIGNED = re.compile(r".*_([xyz]|net|err(or)?|diff|change|gain|loss|excess)$")
_USUAL = {
    "Re|Pr|Nu|Ra|Gr|Bi|Fo|Ma|Fr|NTU|COP": "",
    "[Qq]": "J m**3 kg A*s",
    "[Ww]": "J kg m N",
    "[Pp]": "J m N*s",
    "[Vv]": "m**3 V N",
    "m": "kg mol J 1",
    "rho": "kg mol ohm*m m",
}
"""What each name may stand for, also per time, and per one of `_PER`."""
_PER = "1 m m**2 m**3 kg mol"


@cache
def _usual(units: str) -> set[Dimension]:
    return {
        read_unit(f"({unit})/({per}*{time})").dimension
        for unit in units.split()
        for per in _PER.split()
        for time in ("1", "s")
    }


def fits_name(name: str, dimension: Dimension) -> bool:
    """Whether a variable may be called so. Any name fits a plain number."""
    units = next((u for n, u in _USUAL.items() if re.match(rf"({n})(_|\d|$)", name)), None)
    return units is None or dimension == DIMENSIONLESS or dimension in _usual(units)


@cache
def _named() -> dict[Dimension, tuple[re.Pattern[str], str]]:
    return {
        read_unit(unit).dimension: (re.compile(rf"({initials})(_|\d|$)"), what)
        for unit, (initials, what) in _SIZES.items()
    }


def size_limits(statements: Sequence[Written], vetted: Collection[object]) -> Iterator[Remark]:
    """A warning for each. A bound of its own says what a variable may be, and `abs` that flows turn."""
    variables: dict[Variable, bool] = {}
    for relation, _ in statements:
        own = variables_in(relation)
        energies = any(v.measure.dimension.unit in ("J", "W", "J/kg") for v in own)
        variables |= {v: energies or variables.get(v, False) for v in own if v not in vetted}
    two_way = any(relation.has(sympy.Abs, sympy.sign) for relation, _ in statements)
    for variable, beside_energy in variables.items():
        name, dimension = family_of(variable.name), variable.measure.dimension
        if variable.declared_values[2:] != (None, None):
            continue
        pattern, what = _named().get(dimension, (None, ""))
        if pattern and pattern.match(name) and not _SIGNED.match(name):
            if not (two_way and dimension.unit == "kg/s"):
                yield Remark(
                    f"By its name this is {what}, but it is negative",
                    sympy.Ge(variable, 0, evaluate=False),
                    code=_NEGATIVE,
                )
        elif dimension == DIMENSIONLESS and re.match("(eta|η)(_|$)", name) and beside_energy:
            yield Remark(
                "By its name this is an efficiency, but it is above 1, which is 100 %",
                sympy.Le(variable, 1, evaluate=False),
                code=_ABOVE_ONE,
            )

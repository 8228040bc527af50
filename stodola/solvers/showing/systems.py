"""The metric and the US customary system: which one a unit belongs to, and their usual units."""

import re
from functools import cache
from typing import Literal, NamedTuple

from stodola.units.dimension import Dimension, unit_text
from stodola.units.unit import Unit, read_unit

UnitSystem = Literal["metric", "US"]

_US_NAME = re.compile(
    r"(?i)(delta_|kilo|mega|[kMGT])?"
    r"(ft|foot|feet|in|inch|yd|yard|mi|mile|mph|fps|thou|acre|lb|lbf|pound|force_pound|oz|ounce"
    r"|slug|kip|psi|btu|british_thermal_unit|therm|hp|horsepower|gal|gallon|oil_barrel|short_ton"
    r"|refrigeration_ton|ton_of_refrigeration|boiler_horsepower|deg[FR]|(degree_)?rankine"
    r"|cubic_(foot|inch|yard)|square_(foot|inch|yard))"
    r"(e?s|Hg|H2O|_\w+)?|ksi"
)
_SHARED_NAMES = frozenset({"atm", "standard_atmosphere", "V", "A", "ohm", "cP", "cSt"})
"""Units that users of both systems write, beside those of time, angle and money."""

_USUAL = {
    # The SI unit: the metric units, and the US ones. The most usual of each comes first.
    "m": ("m mm km um", "ft in mi"),
    "m**2": ("m**2 cm**2 mm**2 km**2", "ft**2 in**2"),
    "m**3": ("m**3 L cm**3", "ft**3 gal in**3"),
    "kg": ("kg g t", "lb"),
    "s": ("s min h ms", "s min h ms"),
    "m/s": ("m/s mm/s", "ft/s"),
    "kg/s": ("kg/s kg/h g/s", "lb/s lb/min lb/h klb/h"),
    "m**3/s": ("m**3/s m**3/h L/s L/min", "ft**3/s ft**3/min gal/min gal/h"),
    "N": ("N kN MN mN", "lbf kip"),
    "Pa": ("kPa Pa MPa GPa", "psi lbf/ft**2 ksi"),
    "J": ("kJ J MJ GJ", "Btu MMBtu"),
    "W": ("kW W MW GW mW", "Btu/h MMBtu/h"),
    "J/kg": ("kJ/kg J/kg MJ/kg", "Btu/lb"),
    "J/(kg*K)": ("kJ/(kg*K) J/(kg*K)", "Btu/(lb*degR)"),
    "J/K": ("kJ/K J/K MJ/K", "Btu/degR"),
    "W/K": ("kW/K W/K MW/K", "Btu/(h*degR) MMBtu/(h*degR)"),
    "K/W": ("K/W K/kW", "h*degR/Btu"),
    "W/m": ("W/m kW/m", "Btu/(h*ft)"),
    "W/m**2": ("W/m**2 kW/m**2 MW/m**2", "Btu/(h*ft**2)"),
    "W/m**3": ("W/m**3 kW/m**3 MW/m**3", "Btu/(h*ft**3)"),
    "W/kg": ("kW/kg W/kg", "Btu/(h*lb)"),
    "W/(m*K)": ("W/(m*K)", "Btu/(h*ft*degR)"),
    "W/(m**2*K)": ("W/(m**2*K) kW/(m**2*K)", "Btu/(h*ft**2*degR)"),
    "m*K/W": ("m*K/W", "h*ft*degR/Btu"),
    "m**2*K/W": ("m**2*K/W", "h*ft**2*degR/Btu"),
    "Pa/m": ("Pa/m kPa/m", "psi/ft"),
    "Pa*s": ("Pa*s mPa*s", "lb/(ft*s) lb/(ft*h)"),
    "N/m": ("N/m kN/m", "lbf/ft"),
    "mol": ("kmol mol", "lbmol"),
    "mol/s": ("kmol/s mol/s", "lbmol/s lbmol/h"),
    "kg/mol": ("kg/kmol", "lb/lbmol"),
    "J/mol": ("kJ/kmol MJ/kmol", "Btu/lbmol"),
    "J/(mol*K)": ("kJ/(kmol*K)", "Btu/(lbmol*degR)"),
}
_USUAL_FOR_SECOND_MEANING = {
    "N*m": ("N*m kN*m", "lbf*ft lbf*in"),
    "J/m**3": ("kJ/m**3 MJ/m**3", "Btu/ft**3"),
}
_US_BASE_UNITS = ("lb", "ft", "s", "degR", "lbmol", "A")
"""In the order of a dimension's exponents."""


class Meaning(NamedTuple):
    """What a unit measures. One unit can stand in for another only if they have the same."""

    dimension: Dimension
    angles: float
    second: bool
    """Whether it is a torque and no energy, or an energy per volume and no pressure."""


def names_in(text: str) -> set[str]:
    """The single units that a unit's text is made of."""
    return set(re.findall(r"[^\W\d]\w*", text))


@cache
def meaning_of(unit: Unit) -> Meaning:
    """What a unit measures."""
    telltale = {read_unit("J").dimension: "N", read_unit("Pa").dimension: "J"}.get(unit.dimension)
    second = telltale is not None and any(
        read_unit(name).dimension == read_unit(telltale).dimension for name in names_in(unit.text)
    )
    return Meaning(unit.dimension, unit.angles, second)


@cache
def system_of(unit: Unit) -> UnitSystem | None:
    """The system of a unit; None for one that both have, such as the hour."""
    names = names_in(unit.text) - _SHARED_NAMES
    if any(_US_NAME.fullmatch(name) for name in names):
        return "US"
    mass, length, _, temperature, substance, _ = unit.dimension.powers
    if names and (mass or length or temperature or substance):
        return "metric"
    return None


def usual_units(meaning: Meaning, system: UnitSystem) -> list[str]:
    """The units that engineers use for a quantity, the most usual first. There may be none.

    They are returned as text, since reading a rare one loads pint.
    """
    table = _USUAL_FOR_SECOND_MEANING if meaning.second else _USUAL
    for si, (metric, us) in table.items():
        if read_unit(si).dimension == meaning.dimension:
            return (us if system == "US" else metric).split()
    *_, current = meaning.dimension.powers
    if system == "metric" or current or meaning.dimension.money:
        return []
    powers = map(float, meaning.dimension.powers)
    return [unit_text(dict(zip(_US_BASE_UNITS, powers, strict=True)))]

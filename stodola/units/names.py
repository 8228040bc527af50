"""The one table of what the name of a quantity may say. docs/units.md shows it, row for row."""

import re

_END = "(?![a-z])"
"""The end of a word. A digit, a capital or an underscore may follow."""
_DELTA = "(d|D|Δ|[dD]el(ta)?_?)"
_PLACES = (
    "in|out|inlet|outlet|hot|cold|high|low|max|min|ref|inf|amb|ambient|env|sur|surr|room|wall"
    "|surface|sat|evap|cond|air|gas|water|wb|db|dew"
)
NAMES = {
    "temperature change": rf"{_DELTA}[Tt]|(.*_dT|LMTD|lmtd|delta){_END}",
    "other change": rf"{_DELTA}[pPvV]",
    "step": rf"(.*_|[Ttp])?(rise|drop|glide|diff|difference){_END}",
    "lift": rf"([Tt]_?)?(lift|margin|excess|increase){_END}",
    "approach": rf"(?i)(.*_)?(pinch|approach|ttd|dca|superheat|subcool)(ing)?{_END}",
    "temperature": rf"T|t(?!td)|.*_(T{_END}|[Tt]emp)",
    # The subscripts d and m are left out, since TD and Tm are often differences.
    "level": rf"(?i)(t_?([a-ce-ln-z]?|\d+[a-z]|[hc]_?[io])|(t_?|t\w+_)?({_PLACES}))_?\d*$",
    "pressure": r"[Pp](?![a-z]{4})|(.*_)?[Pp]ress",
    "speed": r"omega|ω|[nN](_|\d*$)|(.*_)?speed",
    "angular speed": r"[Oo]mega|ω|Ω",
    "gas constant": rf"[Rr][a-z]?{_END}|Rgas|Rbar|Rair",
    "entropy": rf"{_DELTA}?[sS](gen|dot|irr)?{_END}",
    "conductance": rf"[UKkh]_?A|[GKU]{_END}",
    "heat flow": rf"[Qq](dot)?{_END}",
    "torque": rf"[TM][a-z]?{_END}|tau|τ|[Tt]orque",
    "radius": rf"[Rr][a-z]?{_END}|radius",
    "diameter": rf"[Dd][a-z]?{_END}|dia",
}


def means(name: str, *meanings: str) -> bool:
    """Whether the table gives one of those meanings to a name."""
    return any(re.match(NAMES[meaning], name) for meaning in meanings)


def is_level(name: str) -> bool | None:
    """Whether a temperature of that name is absolute, or a difference; None if it may be either."""
    if means(name, "temperature change"):
        return False
    if means(name, "step", "lift", "approach"):
        return None if means(name, "temperature") else False  # T_drop may be that of a droplet
    return True if means(name, "level") else None

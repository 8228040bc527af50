"""The table of names that may settle what the equations leave open. docs/equations.md shows it."""

import re
from typing import Any

from stodola.symbolic.symbols import Constant, family_of
from stodola.units.measure import Measure

_GAPS = "pinch|approach|ttd|dca|superheat|subcool|glide|rise|lift|margin|excess|increase"
_PLACES = "hot|cold|high|low|amb|ambient|room|sky|wall|film|surface|sat|source|sink|inlet|outlet"
_SUBSCRIPTS = "in|out|inf|env|ref|max|min|evap|cond|air|gas|water|steam|oil"
_TABLE = {
    "difference": (
        r"(?i)(.*_)?((d|Δ|del_?)t|l?mtd|delta)"
        rf"|(?!t(?!td)|.*_t(emp.*)?$)(.*_)?({_GAPS})(ing)?(?![a-z])"
    ),
    # The subscripts d and m are left out: TD and Tm are often differences.
    "level": (
        r"(?i)(t_?([^\W\d_dm]?|\d+[a-z]+|[hc]_?[io])"
        rf"|t(_?[a-z]?|\w*_)({_SUBSCRIPTS}|{_PLACES})|{_PLACES})_?\d*$"
    ),
    "gas constant": r"[Rr](?![a-z]{2})|Rgas|Rbar|Rair",
    "entropy": r"(d|D|Δ|[dD]elta_?)?[sS](gen|dot|irr|(?![a-z]))|sigma",
    "conductance": r"(?i:[ukh]_?A|A_?[UK])|[GKU](?![a-z])|.*conductance",
    "change": r"(d|Δ|[dD]elta_?)[pPvV]",
    "angular speed": r"[Oo]mega|ω|Ω",
    "torque": r"[Tt]au|τ|[TM][a-z]?(?![a-z])|.*([Tt]orque|[Mm]oment)",
    "work": r"[WwE](?![a-z])|.*([Ww]ork|[Ee]nergy)",
    "radius": r"[Rr][a-z]?(?![a-z])|.*[Rr]adius",
    "diameter": r"[Dd][a-z]?(?![a-z])|.*[Dd]ia",
}
_PATTERNS = {meaning: re.compile(pattern) for meaning, pattern in _TABLE.items()}


def _name(expr: Any) -> str:
    if not expr.is_Symbol or (isinstance(expr, Constant) and not expr.named):
        return ""
    return family_of(expr.name)


def is_named(expr: Any, meaning: str) -> bool:
    """Whether `expr` is a symbol whose name has that meaning in the table."""
    return bool(_PATTERNS[meaning].match(_name(expr)))


def named_weight(leaf: Any) -> int | None:
    """1 for a temperature that the table names as a level, and 0 for a difference."""
    if is_named(leaf, "difference"):
        return 0
    return 1 if is_named(leaf, "level") and hinted_weight(leaf) != 0 else None


def hinted_weight(leaf: Any) -> int | None:
    """The same from the kind that a declaration with that name has. This is only a guess."""
    name = _name(leaf)
    kind = Measure.of("K", name).kind
    if kind == "general":  # such as T_pinch, which may be either
        return None
    if kind == "temperature difference" or re.search(_GAPS, name):
        return 0
    return None if name.startswith(("theta", "tau")) else 1

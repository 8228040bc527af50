"""What the name of a quantity may say of it. docs/equations.md and docs/units.md show the table."""

import re

_MARGINS = "pinch|approach|ttd|dca|superheat|subcool"
_GAPS = f"{_MARGINS}|glide|rise|lift|margin|excess|increase"
_PLACES = "hot|cold|high|low|amb|ambient|room|sky|wall|film|surface|sat|source|sink|inlet|outlet"
_SUBSCRIPTS = "in|out|inf|env|sur|surr|ref|max|min|evap|cond|air|gas|water|steam|oil"
_TABLE = {
    # The kind of a variable that is declared without one.
    "difference": r"(d|D|Δ|[dD]elta_?)[Ttp]|(.*_|[Ttp])?(rise|drop|glide|diff(erence)?)(?![a-z])",
    "margin": rf"(?i)(.*_)?({_MARGINS})(ing)?(?![a-z])",
    "temperature": r"T|t(?!td)|.*_(T(?![a-z])|[Tt]emp)",
    "pressure": r"[Pp](?![a-z]{4})|(.*_)?[Pp]ress",
    "speed": r"omega|ω|[nN](_|[0-9]*$)|(.*_)?speed",
    # What may settle a temperature that a user's equations leave open.
    "sure difference": (
        r"(?i)(.*_)?((d|Δ|del_?)t|l?mtd|delta)"
        rf"|(?!t(?!td)|.*_t(emp.*)?$)(.*_)?({_GAPS})(ing)?(?![a-z])"
    ),
    "sure level": (  # the subscripts d and m are left out, since TD and Tm are often differences
        r"(?i)(t_?([^\W\d_dm]?|\d+[a-z]+|[hc]_?[io])"
        rf"|t(_?[a-z]?|\w*_)({_SUBSCRIPTS}|{_PLACES})|{_PLACES})_?\d*$"
    ),
    # Factors that share their dimension with another quantity.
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


def means(name: str, meaning: str) -> bool:
    """Whether the table gives that meaning to a name."""
    return bool(re.match(_TABLE[meaning], name))


def is_level(name: str) -> bool | None:
    """Whether a temperature of that name is absolute, or a difference; None if it does not say."""
    if means(name, "sure difference"):
        return False
    return True if means(name, "sure level") and seems_level(name) is not False else None


def seems_level(name: str) -> bool | None:
    """The same as a guess, from the looser rule that declarations follow."""
    if means(name, "difference"):
        return False
    either = means(name, "margin") or name.startswith(("theta", "tau"))  # such as T_pinch
    if either or not means(name, "temperature"):
        return None
    return not re.search(_GAPS, name)

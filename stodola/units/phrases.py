"""Ways of writing a unit that span several words or signs, brought to the plain grammar."""

import re
from collections.abc import Callable

from stodola.errors import InputError

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_LENGTH = r"(?<![^\W\d])(mm|cm|m|in|ft|(?-i:MM|IN))(?:ch|ches)?\.? ?(?:of )?"
_IN_CAPITALS = {"H": "h", "S": "s", "M": "m", "D": "d", "MM": "mm", "G": "g"}

_REWRITES: dict[str, str | Callable[[re.Match[str]], str]] = {
    "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+": lambda m: "^" + m[0].translate(_SUPERSCRIPTS),
    "[µμ](?=[A-Za-z])": "u",
    "[\u2212\u2013]": "-",
    "[\u00d7\u2219\u2022]": "·",
    "₂": "2",
    r"(?<=[a-z])\.(?=$|/)": "",
    r"(?i)^(?:(?:wt|mass|vol|mole?)[-. ]*%|% ?(?:wt|mass|vol|mole?|rh))$": "%",
    r"(?i)(?:[°º˚]|\bdeg(?:rees?)?\.?)[ _]?([CFKR])(?:elsius|entigrade|ahrenheit|elvin|ankine)?\b": (
        lambda m: f" deg{m[1].upper()}"
    ),
    r"(?i)(?<=\w) per (?=\w)": "/",
    r"(?i)\b(?:sq\.?|square) (\w+)": r"\1^2",
    r"(?i)\b(?:cu\.?|cubic) (\w+)": r"\1^3",
    r"(?i)\b(lb|kg|g)[-_ ]mole?\b": r"\1mol",
    r"(?i)\b(MM?|k) (Btu|lb[ms]?)\b": r"\1\2",
    r"(?i)\b(US|UK|imp)\.? (gal|gpm)\b": r"\1\2",
    r"(?i)\bmetric ton(?:ne)?s?\b": "t",
    r"(?i)\b(short|long) tons?\b": lambda m: f"{m[1].lower()}_ton",
    r"(?i)\btons? (?:of )?refrigeration\b": "TR",
    r"\b([kKMG]?W[hH]?)(?:_?(?i:el?|th?)\b| (?:el|th)\b| ?\((?i:el?|th?)\))": r"\1",
    r"(?i)^p\.u\.?$": "pu",
    r"^(?:r|U|tr)/(?=min|s)": "rev/",
    r"(?<=[3lLc])/(?:r|U|tr)$": "/rev",
    r"^kt(?=/)": "kilotonne",
    r"^T/((?i:hr?|d|day))$": lambda m: f"t/{m[1].lower()}",
    r"^lbs?(?=[-·*. ]s(?:ec)?/(?:ft|in)\^?2$)": "lbf",  # a viscosity
    r"^(?:ft[-·*. ]lbs?|lbs?[-·*. ]ft)(?=/\(?(?:slug|lbm|lbmol)\b)": "ft lbf",  # work per mass
    r"^ft[-·*. ]lbs?(?=/(?:s|sec|min)$)": "ft lbf",  # a power
    r"(?i)^ksc([ag]?)$": lambda m: f"kgf/cm2{m[1].lower()}",
    r"^kg/ms$": "kg/(m s)",
    r'(?i)^" ?(?=Hg|H2O|w\.?[cg])': "in",
    rf"(?i){_LENGTH}Hg(?!_)": lambda m: f"{m[1].lower()}Hg",
    rf"(?i){_LENGTH}(?:H2O(?!_)|w\.?[cs]\b\.?|Aq\b|CE\b|water\b)": lambda m: f"{m[1].lower()}H2O",
    rf"(?i){_LENGTH}w\.?g\b\.?": lambda m: f"{m[1].lower()}H2O(d)",
    r"(?i)^at(?:ü|u|ue)$": "at(g)",
}
_COMPILED = [(re.compile(pattern), plain) for pattern, plain in _REWRITES.items()]

_NEEDLESS_BRACKETS = [
    re.compile(r"^\(((?:[^()]|\([^()]*\))+)\)$"),
    re.compile(r"^\(([^()/]+)\)(?= ?/)"),
    re.compile(r"(?:(?<=/)|(?<=/ ))\(([^()/*]+)\)$"),
]

_STANDARD_VOLUME = re.compile(
    r"(?i:\bk?[ns]m\^?3|\bm\^?3[ _]?\(?(?:i\.)?(?:n|std|stp|ntp)\b(?!\^)|\b(?:m{0,2}|k|[bt]|d)scf[mhds]?\b"
    r"|\b(?:mm?|[bt])cf[hd]?\b|\bsccm\b|\b[ns]lp?m\b|\bm{0,2}scm[hd]?\b)|\bN[lL]\b"
)
_DOUBTS = {
    r"\b(?i:km)\^?3 ?/": "a thousand m3 or a cubic kilometre; give it in m3",
    r"\bM[mM]\^?3 ?/": "a million m3 or a cubic Mm or mm; give it in m3",
    r"\bMt/(?i:s|min|hr?|hour|d|day)\b": "a metric tonne or a million of them; write t or kt",
    r"\bML/(S|SEC|MIN|HR?)\b": "in millilitres or megalitres; write ml or Ml",
    r"^gr($|/(?!lb|ft|gal))": "in grams or grains; write g or grain",
}


def _without_needless_brackets(text: str) -> str:
    """Drops those round the whole, the numerator or a plain divisor, so that every phrase is seen."""
    for pattern in _NEEDLESS_BRACKETS:
        text = pattern.sub(lambda match: match[1].strip(), text)
    return text


def plain_words(text: str) -> str:
    """`text` in the words and signs of the grammar."""
    plain = _without_needless_brackets(" ".join(text.split()))
    for pattern, replacement in _COMPILED:
        plain = pattern.sub(replacement, plain)
    if _STANDARD_VOLUME.search(plain):
        raise InputError(
            f"{text!r} is a normal or standard volume, which depends on a reference state. "
            "Convert it to a mass, and give a flow as the mass flow. For a gas of molar mass M in "
            "kg/kmol at 1 atm, 1 m3 at 0 degC is M/22.414 kg, 1 m3 at 15 degC is M/23.645 kg, and "
            "1 ft3 at 60 degF is M/379.48 lb. So 1000 Nm3/h of air (M = 28.96) are 1292 kg/h."
        )
    for doubtful, meanings in _DOUBTS.items():
        if re.search(doubtful, plain):
            raise InputError(f"the unit {text!r} may be {meanings}.")
    if plain.isupper() and re.search("[/23]", plain):  # a historian's KG/S or M3/H
        plain = re.sub(r"(?<![A-Z(])[A-Z]+", lambda m: _IN_CAPITALS.get(m[0], m[0]), plain)
    return plain.strip()

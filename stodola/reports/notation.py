"""Names, units and numbers as LaTeX."""

import re
from collections.abc import Sequence

from stodola.errors import InputError
from stodola.symbolic.symbols import family_of, indices_of
from stodola.units.unit import read_unit

_GREEK = set(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split()
)
_ACCENTS = {
    **{word: rf"\{word}{{%s}}" for word in ("dot", "ddot", "bar", "hat", "tilde")},
    "prime": r"{%s^{\prime}}",
    "dprime": r"{%s^{\prime\prime}}",
    "tprime": r"{%s^{\prime\prime\prime}}",
    "star": r"{%s^{*}}",
}
"""Words that mark the letter and are no subscript, as in `m_dot`."""
_DIFFERENCE = re.compile(r"(?:DELTA|Delta|Δ)_?(?=[^\W\d_])|d(?=[TpPhs](?![^\W\d_]))")
"""What leads the name of a difference: `DELTAT`, `Delta_h`, `dp`."""
_FLOWS = {"m": "kg/s", "Q": "W", "V": "m**3/s"}
_PORTS = {"inlet": "in", "outlet": "out"}
_SPELLED = {
    "pressure_ratio": "Pi",
    "pressure_loss": "delta_p",
    "cp": "c_p",
    "cv": "c_v",
    "Cr": "C_r",
    "ns": "n_s",
    "ds": "d_s",
    "gauging": "angle_g",
    "ttd": "dT_td",
    "dca": "dT_dca",
    **{name: f"dT_{name}" for name in ("pinch", "superheat", "subcool")},
    **{name: f"n_{name}" for name in ("blades", "cells", "passes", "tubes", "vanes")},
}
"""The beginnings of names that a textbook would write differently."""
_LETTERS = {
    "chord": "c",
    "eccentricity": "e",
    "incidence": "i",
    "opening": "o",
    "stagger": r"\gamma",
    "eff": r"\varepsilon",
    "length": r"\ell",
    "mass": "m",
    "work": "W",
    "torque": r"\tau",
    "height": "H",
    "capacity": "K",
}
_NOUNS = {"ratio": "r", "share": "f", "volume": "V", "angle": r"\vartheta"}
"""Words that lead the symbol wherever they stand in a name: `fuel_ratio` is r with a subscript."""
_ESCAPES = {
    **{c: "\\" + c for c in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
}


def escape(text: str) -> str:
    """Any text, as LaTeX that prints just that text."""
    return "".join(_ESCAPES.get(c, c) for c in " ".join(text.split()))


def _words(name: str) -> list[str]:
    """The letter that a name starts with, and its subscripts."""
    first, *others = [piece for piece in name.split("_") if piece] or ["x"]
    if re.search(r"\d[A-Z]", first):  # a formula, such as H2O
        words = [first]
    else:
        letters, number = re.split(r"(?=\d)|$", first, maxsplit=1)
        accented = re.fullmatch(r"(.+?)(d?dot|bar)", letters)
        if accented and (len(accented[1]) == 1 or accented[1] in _GREEK):  # as in mdot
            words = [accented[1], accented[2], number]
        else:
            words = [letters, number]
    for piece in others:
        # The 2 of `in2` counts inlets, but `CO2` and `2s` are each one label.
        numbered = re.fullmatch(r"([a-z]+)(\d+)", piece)
        words += numbered.groups() if numbered else [piece]
    return [word for word in words if word]


def _word(word: str) -> str:
    if word in _GREEK:
        return "\\" + word
    if word.isupper() and word.capitalize() in _GREEK:  # as in OMEGA
        return "\\" + word.capitalize()
    if word in ("infinity", "infty"):
        return r"\infty"
    if len(word) == 1 or re.fullmatch(r"\d+[a-z]?", word):
        return plain(word)
    return rf"\mathrm{{{plain(word)}}}"


def _flows(letter: str, unit: str | None) -> bool:
    if letter not in _FLOWS or unit is None:
        return letter in _FLOWS
    try:
        return read_unit(unit).dimension == read_unit(_FLOWS[letter]).dimension
    except InputError:
        return False


def symbol(name: str, unit: str | None = None, index: Sequence[str] = ()) -> str:
    """A dotted name: `hp.eta_is` is eta with the subscripts is and hp.

    m, Q and V get the dot of a flow, unless their `unit` shows that they are none or the name has
    an accent of its own. An `index`, or the name's own, is the last subscript.
    """
    *owners, own = family_of(name).split(".")
    for start, spelled in _SPELLED.items():
        if re.match(rf"{start}(_|\d|$)", own):
            own = f"{spelled}_{own.removeprefix(start)}"
            break
    lead = ""
    if difference := _DIFFERENCE.match(own):
        lead, own = r"\Delta ", own[difference.end() :]
    elif small := re.match(r"delta(?=[A-Z])", own):
        lead, own = r"\delta ", own[small.end() :]
    head, *rest = _words(own)
    accents = [word for word in rest if word in _ACCENTS]
    indices = [word for word in rest if word not in _ACCENTS]
    if noun := next((word for word in (head, *indices) if word in _NOUNS), None):
        body, indices = _NOUNS[noun], [head, *indices]
        indices.remove(noun)
    else:
        body = _LETTERS.get(head) or _word(head)
        if _flows(head, unit) and not accents:
            accents = ["dot"]
    for accent in accents:
        body = _ACCENTS[accent] % body
    indices += [word for owner in owners for word in _words(_PORTS.get(owner, owner))]
    below = [*map(_word, indices), *index, *map(str, indices_of(name))]
    return lead + body + (f"_{{{','.join(below)}}}" if below else "")


def plain(name: str) -> str:
    """The characters of a name that are safe in a formula."""
    return re.sub(r"[^\w.,\[\]-]", "", name).replace("_", r"\_")


def literal(name: str) -> str:
    """A name as it is typed, for where its symbol would be another variable's too."""
    return rf"\mathrm{{{plain(name)}}}"


def label(name: str) -> str:
    """A dotted name as subscripts."""
    words = (word for part in name.split(".") for word in _words(_PORTS.get(part, part)))
    return ",".join(map(_word, words))


def unit(text: str) -> str:
    """A unit in upright type."""
    text = text.replace("delta_", "").replace("^", "**").replace("°", "deg")
    text = re.sub(r"[^\w*/().% -]", "", text).replace("_", r"\ ")
    text = re.sub(r"\*\*(?:\(([-\d./]+)\)|(-?[\d.]+))", r"^{\1\2}", text)
    text = re.sub(r"deg([CFR])\b|^deg$", r"{}^{\\circ}\1", text.replace("percent", "%"))
    return r"\mathrm{" + text.replace("*", r"\,").replace("%", r"\%") + "}"


def typed_unit(text: str) -> str:
    """What follows a number for a unit in the user's spelling, such as `W/m2-K` or `psig`."""
    if not text:
        return ""
    text = re.sub(
        r"(?<=[A-Za-z])(-?\d+)(?![\dO])", r"^\1", text.replace("²", "2").replace("³", "3")
    )
    text = re.sub(r"(?<=[\w)])(?: +|[-.](?=\D))(?=[\w(°])", "*", text)
    return ("" if text in ("deg", "°") else r"\,") + unit(text)


def number(value: float) -> str:
    """A number with no trailing zeros."""
    digits, _, exponent = f"{value:.7g}".partition("e")
    if not exponent and re.fullmatch(r"-?[1-9]0{4,}", digits):
        digits, _, exponent = f"{value:.0e}".partition("e")
    power = f"10^{{{int(exponent)}}}" if exponent else ""
    return power if digits == "1" and power else digits + (rf" \times {power}" if power else "")


def amount(value: float, text: str) -> str:
    """A number with its unit."""
    gap = "" if text == "deg" else r"\,"
    return number(value) + (gap + unit(text) if text else "")

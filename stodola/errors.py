"""The errors that Stodola raises, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class StodolaError(Exception):
    """Base of every error that Stodola raises on purpose."""


class InputError(StodolaError, ValueError):
    """A value, name, equation or file cannot be used as given."""


class DimensionError(InputError):
    """The units of an equation or of a value do not fit."""


class IllPosedError(InputError):
    """Too many or too few variables are fixed."""


class NoSolutionError(StodolaError):
    """The equations have no solution that could be found, or only an impossible one."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known words nearest to `word`; empty if none is near."""
    words = list(dict.fromkeys(known))
    folded = word[:100].lower()
    near = [w for w in words if folded in (w.lower(), w.lower().rpartition(".")[2])][:3]
    if not near:
        by_folded = {w.lower(): w for w in reversed(words)}
        near = [by_folded[w] for w in get_close_matches(folded, by_folded, n=3)]
    near = near or [w for w in words if len(w) > 3 and w.lower() in folded][:3]
    if near:
        return f" Did you mean {' or '.join(map(repr, near))}?"
    return f" Choose from: {listing(words, 20)}." if words else ""


def listing(words: Iterable[str], most: int = 12) -> str:
    """Words joined by commas, cut short after `most` of them."""
    items = list(words)
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest} more" if rest > 0 else "")


def quoted(value: object, most: int = 80) -> str:
    """A user's value for a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= most else text[: most - 3] + "..."

"""The errors that Stodola raises, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TypeVar

from stodola.messages import Candidate, Code, Message


class StodolaError(Exception):
    """Base of every error that Stodola raises on purpose.

    Attributes
    ----------
    code : str
        The kind of error. The wording may change between releases, but the code does not.
    variables : tuple of str
        The names of the variables that it is about, the main one first.
    candidates : tuple
        What could be fixed or freed to mend it, the likeliest first. Each has a `name`, an
        `action` ("fix" or "free"), and `default`, which is true if only a default fixes it.
    """

    _general = Code("error", "An error of no more particular kind.")
    """The code of an error that is raised with plain text."""

    @property
    def code(self) -> str:
        """The kind of error, as the manual lists it."""
        return message_of(self).code

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables that the error is about."""
        return message_of(self).variables

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """What could be fixed or freed, the likeliest first."""
        return message_of(self).candidates


class InputError(StodolaError, ValueError):
    """A value, name, equation or file cannot be used as given."""

    _general = Code(
        "invalid-input", "An option, an equation or a file cannot be used. The message names it."
    )


class DimensionError(InputError):
    """The units of an equation or of a value do not fit."""

    _general = Code("dimension-mismatch", "The units of an equation or of a value do not fit.")


class IllPosedError(InputError):
    """Too many or too few variables are fixed."""

    _general = Code("ill-posed", "What is fixed and freed does not make a problem to solve.")


class NoSolutionError(StodolaError):
    """The equations have no solution that could be found, or only an impossible one."""

    _general = Code(
        "no-solution", "No solution was found. The message says where the search ended."
    )


Error = TypeVar("Error", bound=StodolaError)


def message_of(error: StodolaError) -> Message:
    """The text of an error, with its data."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return error._general.message(str(error))  # noqa: SLF001


def reworded(error: Error, text: str, variables: Iterable[str] = ()) -> Error:
    """An error of the same class and code with another text, and about these `variables` too."""
    old = message_of(error)
    return type(error)(Message(text, old.code, [*variables, *old.variables], old.candidates))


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

"""Warnings and the texts of errors as data: a stable code, and the variables that they are about.

A module declares each of its kinds of message once, as a `Code`. The manual's list of codes is
made from those declarations, and from the `code` of each limit of the library.
"""

import warnings
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, Self


class Candidate(NamedTuple):
    """A variable that the user could fix or free in order to mend a problem."""

    name: str
    action: Literal["fix", "free"]
    default: bool = False
    """Whether it is fixed only by its model's default, so that the user may not know of it."""

    def __str__(self) -> str:
        return f"{self.name} (default)" if self.default else self.name


class Message(str):
    """The text of a warning or an error, which a program can also read as data.

    Attributes
    ----------
    code : str
        The kind of message. The wording may change between releases, but the code does not.
    variables : tuple of str
        The names of the variables that it is about, the main one first.
    candidates : tuple of Candidate
        What could be fixed or freed to mend it, the likeliest first.
    """

    code: str
    variables: tuple[str, ...]
    candidates: tuple[Candidate, ...]

    def __new__(
        cls,
        text: str,
        code: str = "",
        variables: Iterable[str] = (),
        candidates: Iterable[Candidate] = (),
    ) -> Self:
        """Attaches the data to the text. A name that is listed twice is kept once."""
        message = super().__new__(cls, text)
        message.code = code
        message.variables = tuple(dict.fromkeys(variables))
        message.candidates = tuple(candidates)
        return message

    def reworded(self, text: str) -> "Message":
        """The same data with another text, such as one that begins with a file's name."""
        return Message(text, self.code, self.variables, self.candidates)

    def record(self) -> dict[str, Any]:
        """The message as plain data, for JSON."""
        return {
            "code": self.code,
            "message": str(self),
            "variables": list(self.variables),
            "candidates": [candidate._asdict() for candidate in self.candidates],
        }


class Code(NamedTuple):
    """A kind of warning or error. Its name is promised for good."""

    name: str
    meaning: str
    """What it means and what to do about it, for the manual."""

    def message(
        self, text: str, variables: Iterable[str] = (), candidates: Iterable[Candidate] = ()
    ) -> Message:
        """A message of this kind."""
        return Message(text, self.name, variables, candidates)


def joined(lead: Message, lines: Iterable[str]) -> Message:
    """Several lines as one message, with the code of `lead` and the variables of all."""
    distinct = list(dict.fromkeys(lines))
    messages = [lead, *(line for line in distinct if isinstance(line, Message))]
    variables = [name for message in messages for name in message.variables]
    candidates = dict.fromkeys(one for message in messages for one in message.candidates)
    return Message("\n".join(distinct), lead.code, variables, candidates)


class StodolaWarning(UserWarning):
    """The category of every warning that Stodola gives through Python's `warnings` module.

    These concern files and tables. A solution's warnings are in `Solution.warnings` instead.

    Attributes
    ----------
    code : str
        The kind of warning, which does not change between releases.
    variables : tuple of str
        The names of the variables that it is about.
    """

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.code = message.code
        self.variables = message.variables


def warn(message: Message, stacklevel: int) -> None:
    """Issues a `StodolaWarning`. `stacklevel` counts from the caller, as in `warnings.warn`."""
    warnings.warn(StodolaWarning(message), stacklevel=stacklevel + 1)

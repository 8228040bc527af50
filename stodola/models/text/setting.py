"""What is known beside a model's equations when they are first put to use."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from stodola.errors import DimensionError, InputError, message_of, quoted, reworded
from stodola.messages import joined
from stodola.models.tree import Tree, contents, names_of, walk
from stodola.symbolic.symbols import indexed_name

_MOST = 25


@dataclass
class Setting:
    """The values of the first `fix`, or of a case, and the errors found so far."""

    given: Mapping[str, Any] = field(default_factory=dict)
    hints: Mapping[str, Any] = field(default_factory=dict)
    """Guesses and bounds, which say no more than a unit."""
    complete: bool = False
    """Whether no more values are likely to be fixed."""
    mentioned: Collection[str] = ()
    """The names in objectives and constraints."""
    place: Callable[[str], str] = lambda text: ""
    """What leads a message about a statement or a given name, such as its file and line."""
    errors: list[InputError] = field(default_factory=list)

    def fault(self, text: str, error: InputError) -> None:
        """Notes an error in the statement or the given name `text`."""
        self.note(reworded(error, f"{self.place(text)}{error}"))

    def note(self, error: InputError) -> None:
        """Keeps an error for later, unless there are too many to go on."""
        self.errors.append(error)
        if len(self.errors) > 2 * _MOST:
            self.stop_on_errors()

    def stop_on_errors(self) -> None:
        """Raises all the errors as one."""
        if self.errors:
            lines: list[str] = list(dict.fromkeys(map(message_of, self.errors)))
            if len(lines) > _MOST:
                lines = [*lines[:_MOST], "There are more errors."]
            of_units = [error for error in self.errors if isinstance(error, DimensionError)]
            if of_units:
                raise DimensionError(joined(message_of(of_units[0]), lines))
            raise InputError(joined(message_of(self.errors[0]), lines))


def _is_family(model: Tree, name: str) -> bool:
    """Whether the model has, or its drafts may bring in, variables such as `name[1]`."""
    drafts = (draft for _, part in walk(model) for draft in contents(part).drafts.values())
    indexed = re.compile(rf"\b{re.escape(name.rpartition('.')[2])} ?\[")
    return indexed_name(name, [1]) in names_of(model) or any(
        indexed.search(draft.statement.text) for draft in drafts
    )


def spread(model: Tree, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, with a list for the family `x` as `x[1]`, `x[2]` and so on."""
    flat = {}
    for name, value in values.items():
        listed = (
            isinstance(value, Sequence) and not isinstance(value, str) and _is_family(model, name)
        )
        items = {indexed_name(name, [k]): v for k, v in enumerate(value, 1)} if listed else {}
        for key, item in (items or {name: value}).items():
            if key in flat:
                raise InputError(f"{key} is given twice.")
            flat[key] = item
    return flat


def by_name(values: Mapping[str, Any] | None, named: Mapping[str, Any]) -> dict[str, Any]:
    """The values of a call that takes a mapping, keywords, or both."""
    if not isinstance(values, Mapping | None) or not all(isinstance(n, str) for n in values or ()):
        raise InputError(f'Give names with values, as in p="5 bar", not {quoted(values)}.')
    return {**(values or {}), **named}

"""What a user declares prevails over what the library declares under the same name.

So a name that a library model gains never breaks a program that has used it for its own. The
library's variable, part or equation moves to `<name>_lib`. The library's own code runs in
`library_view`, and there finds it under the name that it gave.
"""

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any, TypeVar

from stodola.symbolic.system import in_library_view

Item = TypeVar("Item")


@dataclass
class Namespace:
    """Who has declared the names of a model's members, or of its equations."""

    of_library: set[str] = field(default_factory=set)
    moved: dict[str, str] = field(default_factory=dict)
    """The names that the library gave and a user has taken, each with its replacement."""

    def key(self, name: str) -> str:
        """Where the running code finds what it calls `name`."""
        return self.moved.get(name, name) if self.moved and in_library_view() else name

    def library_has(self, name: str) -> bool:
        """Whether the library has declared `name`, whatever it is called now."""
        return self.moved.get(name, name) in self.of_library

    def refuses(self, name: str, taken: Container[str]) -> bool:
        """Whether `name` is taken by the same side, the library or the user, that now declares it."""
        key = self.key(name)
        return key in taken and (key in self.of_library) == in_library_view()

    def claim(self, name: str, taken: Container[str]) -> tuple[str, str | None]:
        """The key of a new declaration, and the new key of any that has to make way for it."""
        spare = name
        while spare in taken:
            spare += "_lib"
        if spare != name:
            given = next((old for old, new in self.moved.items() if new == name), name)
            self.moved[given] = spare
            self.of_library.discard(name)
        if in_library_view():
            self.of_library.add(spare)
            return spare, None
        if spare == name:
            return name, None
        self.of_library.add(spare)
        return name, spare


def renamed(items: dict[str, Item], old: str, new: str) -> dict[str, Item]:
    """`items` in their order, with one key changed."""
    return {new if key == old else key: item for key, item in items.items()}


def separate_attributes(subclass: Any) -> None:
    """Lets a user's subclass have any attribute or private method that its library base has too."""
    if subclass.__getattribute__ is object.__getattribute__:
        subclass.__getattribute__ = _get_attribute
    if subclass.__setattr__ is object.__setattr__:
        subclass.__setattr__ = _set_attribute


def is_of_library(thing: Any) -> bool:
    """Whether a class or a function is the library's."""
    return thing.__module__.startswith("stodola.")


def set_by_library(model: Any, name: str) -> Any:
    """An attribute of any model, or None unless the library has set it."""
    return (vars(model) if is_of_library(type(model)) else _library_attributes(model)).get(name)


def _definitions(model: Any, name: str, *, library: bool) -> list[Any]:
    """What the library's classes of a model define under `name`, or what the user's do."""
    classes = (base for base in type(model).__mro__ if is_of_library(base) == library)
    return [vars(base)[name] for base in classes if name in vars(base)]


def _library_attributes(model: Any) -> dict[str, Any]:
    return object.__getattribute__(model, "__dict__").setdefault("_library_attributes", {})


def _get_attribute(model: Any, name: str) -> Any:
    """The library reads back what it has set. A user overrides only its public methods."""
    if in_library_view() and not name.startswith("__"):
        if name in (own := _library_attributes(model)):
            return own[name]
        if name.startswith("_") and (found := _definitions(model, name, library=True)):
            bind = getattr(found[0], "__get__", None)
            return bind(model, type(model)) if bind else found[0]
    return object.__getattribute__(model, name)


def _set_attribute(model: Any, name: str, value: Any) -> None:
    """What the library sets is the user's to read too, unless they have their own of that name."""
    if in_library_view() and name != "_contents":
        own = _library_attributes(model)
        is_users = name in vars(model) and (name not in own or vars(model)[name] is not own[name])
        own[name] = value
        if is_users or _definitions(model, name, library=False):
            return
    object.__setattr__(model, name, value)

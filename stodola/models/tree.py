"""Models within models, and the dotted names of what they hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from stodola.errors import InputError
from stodola.solvers.graph import Graph


class Tree:
    """Named members, some of them trees. A change anywhere discards the graphs compiled above it."""

    _members: dict[str, Any]
    _parent: Any
    _graph: Graph | None

    def _register(self, name: str, member: Any) -> None:
        if name in self._members:
            raise InputError(f"The name {name!r} is taken in this model.")
        self._members[name] = member
        self._changed()

    def _lineage(self) -> Iterator[Any]:
        model: Tree | None = self
        while model is not None:
            yield model
            model = model._parent

    def _changed(self) -> None:
        for model in self._lineage():
            model._graph = None

    def _tree(self, path: str = "") -> Iterator[tuple[str, Any]]:
        """This model and all within it, each with the prefix of its names."""
        yield path, self
        for name, member in self._members.items():
            if isinstance(member, Tree) and member._parent is self:
                yield from member._tree(f"{path}{name}.")

    def _names(self) -> Mapping[str, Any]:
        return _Names(self)


class _Names(Mapping[str, Any]):
    """A model's members by dotted name, looked up only when asked for."""

    def __init__(self, model: Tree) -> None:
        self._model = model

    def __getitem__(self, name: str) -> Any:
        found: Any = self._model
        for key in name.split("."):
            found = getattr(found, "_members", {})[key]
        return found

    def __iter__(self) -> Iterator[str]:
        return (path + key for path, model in self._model._tree() for key in model._members)

    def __len__(self) -> int:
        return sum(1 for _ in self)

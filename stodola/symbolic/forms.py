"""The form of an expression: what it has in common with those that differ only in their symbols."""

from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import sympy

from stodola.symbolic.symbols import Constant, Leaf, Variable


class Form:
    """The nodes of an expression, with its symbols numbered. Equal forms are one object."""

    def __init__(self, tokens: tuple[Any, ...]) -> None:
        self._tokens, self._kinds = tokens, set(tokens[::2])
        self._answers: dict[Any, bool] = {}

    def has(self, kind: Any) -> bool:
        """Whether any node is of this class, or of this union of classes."""
        if kind not in self._answers:
            self._answers[kind] = any(issubclass(own, kind) for own in self._kinds)
        return self._answers[kind]

    def __reduce__(self) -> Any:
        return _form, (self._tokens,)


_FORMS: WeakValueDictionary[tuple[Any, ...], Form] = WeakValueDictionary()


def _form(tokens: tuple[Any, ...]) -> Form:
    return _FORMS.get(tokens) or _FORMS.setdefault(tokens, Form(tokens))


class Outline(NamedTuple):
    """An expression as its form, and the symbols that fill it. Constants belong to the form."""

    form: Form
    leaves: tuple[Leaf, ...]

    @property
    def variables(self) -> list[Variable]:
        """The leaves that are variables."""
        return [leaf for leaf in self.leaves if isinstance(leaf, Variable)]


def outline_of(expr: sympy.Basic) -> Outline:
    """Takes `expr` apart."""
    tokens: list[Any] = []
    leaves: dict[Leaf, int] = {}
    waiting = [expr]
    while waiting:
        node = waiting.pop()
        if arguments := node.args:
            waiting += arguments
            tokens += type(node), len(arguments)
        elif isinstance(node, Constant):
            tokens += Constant, node.value
        elif isinstance(node, Leaf):
            tokens += type(node), leaves.setdefault(node, len(leaves))
        else:
            tokens += type(node), float(node) if node.is_Float else node
    return Outline(_form(tuple(tokens)), tuple(leaves))

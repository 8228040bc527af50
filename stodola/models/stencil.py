"""Copies of a finished model with symbols of their own, made without any of SymPy's reasoning."""

import io
import pickle
from enum import Enum
from functools import cache
from types import FunctionType
from typing import Any

import sympy

from stodola.symbolic.forms import Form
from stodola.symbolic.symbols import Constant, Leaf, Variable
from stodola.units.measure import Measure

_SHARED = (str, type, Enum, FunctionType, Form, Measure)
"""What never changes, and so needs no copy."""


class Unfit(Exception):
    """The model holds something that may refer to it in a way that a copy would not follow."""


class Stencil:
    """A model as it was when its constructor returned."""

    def __init__(self, model: object, first: int) -> None:
        """Its own symbols are those from the index `first` on. Raises `Unfit` if it cannot be copied."""
        cutter = _Cutter(file := io.BytesIO(), model, first)
        try:
            cutter.dump(vars(model))
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise Unfit from error
        self._recipe, self._kept = file.getvalue(), cutter.kept
        own = ((k, leaf) for k, leaf in enumerate(cutter.kept) if cutter.is_own(leaf))
        ordered = sorted(own, key=lambda pair: pair[1].dummy_index)  # terms sort by it
        self._leaves = [(k, type(leaf), leaf.name, dict(vars(leaf))) for k, leaf in ordered]
        for k in (0, *(k for k, _ in ordered)):
            self._kept[k] = None

    def fill(self, model: object) -> None:
        """Makes `model` such a copy."""
        kept = [model, *self._kept[1:]]
        for k, kind, name, attributes in self._leaves:
            kept[k] = leaf = sympy.Dummy.__new__(kind, name)
            leaf.__dict__ = attributes.copy()
        reader = _Reader(io.BytesIO(self._recipe))
        reader.persistent_load = kept.__getitem__  # type: ignore[method-assign]
        vars(model).update(reader.load())


class _Reader(pickle.Unpickler):
    """Reads only what `_Cutter` wrote in this process."""


class _Cutter(pickle.Pickler):
    """Leaves out the model itself, its symbols and whatever copies share. They are `kept` apart."""

    def __init__(self, file: io.BytesIO, model: object, first: int) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.kept: list[Any] = [model]
        self._places, self._first = {id(model): 0}, first

    def is_own(self, item: Any) -> bool:
        return isinstance(item, Leaf) and item.dummy_index >= self._first

    def persistent_id(self, item: Any) -> int | None:
        if self.is_own(item) and type(item) not in (Variable, Constant, Leaf):
            raise Unfit
        if isinstance(item, FunctionType) and "<" in item.__qualname__:  # a closure, or a lambda
            raise Unfit
        shared = isinstance(item, _SHARED) or (isinstance(item, sympy.Basic) and not item.args)
        if shared and id(item) not in self._places:
            self._places[id(item)] = len(self.kept)
            self.kept.append(item)
        return self._places.get(id(item))

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, sympy.Basic):
            slots = {name: getattr(item, name) for name in _slots(item.func) if hasattr(item, name)}
            attributes = getattr(item, "__dict__", {}) | slots
            made = sympy.Basic.__new__, (type(item), *item.args)
            return (*made, attributes, None, None, _set) if attributes else made
        if hasattr(item, "_contents"):
            return object.__new__, (type(item),), vars(item)
        return NotImplemented


@cache
def _slots(kind: Any) -> list[str]:
    """What a kind of expression stores beside its arguments."""
    own = (base for base in kind.__mro__ if base is not sympy.Basic)
    return [name for base in own for name in vars(base).get("__slots__", ())]


def _set(node: sympy.Basic, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        setattr(node, name, value)

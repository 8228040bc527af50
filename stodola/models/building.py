"""What happens around a model's constructor. A part that is made often is copied from a stencil."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import sympy

from stodola.collector import uncollected
from stodola.models.precedence import is_of_library
from stodola.models.stencil import Stencil, Unfit
from stodola.models.tree import Tree, contents, walk
from stodola.symbolic.symbols import Variable
from stodola.symbolic.system import library_view

_OFTEN = 3
"""A stencil costs about as much as one more part, and is cut from the one of this number."""
_KINDS = 500
"""How many recipes are remembered."""
_PLAIN = (bool, int, float, str, type(None))
_MADE: Counter[Any] = Counter()
_STENCILS: dict[Any, Stencil] = {}


def building(constructor: Callable[..., None]) -> Callable[..., None]:
    """A constructor that marks its model as unfinished while it runs, and vets the library's."""
    library = is_of_library(constructor)

    @wraps(constructor)
    def build(self: Tree, /, *args: Any, **kwargs: Any) -> None:
        recipe = _recipe(self, args, kwargs) if library else None
        with uncollected(), library_view(library):
            if recipe in _STENCILS:
                _STENCILS[recipe].fill(self)
                return
            first = sympy.Dummy().dummy_index if recipe else 0
            contents(self).building += 1
            try:
                constructor(self, *args, **kwargs)
            finally:
                contents(self).building -= 1
            if library:
                vet(self)
            if recipe:
                _count(recipe, self, first)

    return build


def _recipe(model: Tree, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """All that a new model of the library depends on; None if that is more than plain values."""
    kind, own = type(model), contents(model)
    new = not own.building and not own.members and len(vars(model)) == 1
    plain = all(type(value) in _PLAIN for value in own.options.values())
    if new and plain and is_of_library(kind):
        return kind, repr(args), repr(kwargs)
    return None


def vet(root: Tree) -> None:
    """Marks all that a model and its parts declare so far as the library's, and not a user's."""
    for _, model in walk(root):
        own = contents(model)
        own.vetted.update(
            own.equations, (v for v in own.members.values() if isinstance(v, Variable))
        )
        own.vetted_limits = len(own.limits)


def _count(recipe: Any, model: Tree, first: int) -> None:
    if len(_MADE) > _KINDS:
        _MADE.clear()
        _STENCILS.clear()
    _MADE[recipe] += 1
    if _MADE[recipe] == _OFTEN:
        with suppress(Unfit):
            _STENCILS[recipe] = Stencil(model, first)

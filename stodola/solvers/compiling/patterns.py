"""In a large system, each relation is translated once. Its other instances repeat that pattern."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

from stodola.fluids.base import Fluid, parameters_of
from stodola.numerics.arrays import SX
from stodola.solvers.compiling.lowering import Lowering
from stodola.symbolic.forms import Outline
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import Leaf

LARGE = 800
"""With fewer equations than this, all are translated, so that they share their fluid states."""

Made = TypeVar("Made")


class Move(NamedTuple):
    """The slots of a pattern, and those that take their places in one instance."""

    origin: Sequence[int]
    places: tuple[int, ...]

    def __call__(self, slots: Sequence[int]) -> list[int]:
        """The instance's slots for some of the pattern's."""
        return [self.places[self.origin.index(slot)] for slot in slots]


class Repeat(NamedTuple):
    """An expression of a pattern, at the slots of an instance."""

    value: SX
    move: Move


Term = SX | Repeat


class Patterns:
    """The first instance of each form, with each kind of symbol in its places."""

    def __init__(self, lowering: Lowering) -> None:
        self._lowering, slots = lowering, lowering.slots
        self.active = len(lowering.system.equations) - len(slots.aliases) >= LARGE
        """Whether anything is repeated."""
        self._typical = slots.typical.tolist()
        self._made: dict[Any, tuple[Any, tuple[int, ...]]] = {}
        self._fluids: dict[int, tuple[int, list[int]]] = {}
        self._numbers: dict[Any, int] = {}

    def once(
        self, purpose: Hashable, outline: Outline, make: Callable[[], Made]
    ) -> tuple[Made, Move | None]:
        """What `make` gives for an expression; or what it gave for its pattern, and the move."""
        if not self.active or outline.form.has(Local):
            return make(), None
        key, places = self._shape(outline)
        if (found := self._made.get((purpose, key))) is None:
            self._made[purpose, key] = made, _ = make(), places
            return made, None
        return found[0], Move(found[1], places)

    def _shape(self, outline: Outline) -> tuple[tuple[Any, ...], tuple[int, ...]]:
        """All that the translation depends on but the slots; and those, in a standard order."""
        slots, clamped = self._lowering.slots, self._lowering.clamped_variables
        key: list[Any] = [outline.form]
        places: dict[int, int] = {}
        for leaf in outline.leaves:
            if (slot := slots.of.get(leaf)) is not None:
                key += places.setdefault(slot, len(places)), self._typical[slot], leaf.optional
                key += slot in slots.optional, bool(clamped) and leaf in clamped
            else:
                kind, parameters = self._other(leaf)
                key += kind, *(places.setdefault(slot, len(places)) for slot in parameters)
        return tuple(key), tuple(places)

    def _other(self, leaf: Leaf) -> tuple[Any, list[int]]:
        """A medium stands for its fluid, with the slots of that. A table stands for itself."""
        fluid: Fluid | None = self._lowering.system.fluids.get(leaf)
        if fluid is None:
            return leaf, []
        if id(fluid) not in self._fluids:
            parameters = [self._lowering.slots.of.get(v, -1) for v in parameters_of(fluid)]
            number = self._numbers.setdefault(
                id(fluid) if parameters else fluid, len(self._numbers)
            )
            self._fluids[id(fluid)] = number, parameters
        return self._fluids[id(fluid)]

"""The plain values that the solvers work on: a specification, and its answer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from stodola.errors import IllPosedError, InputError, message_of, quoted
from stodola.messages import Candidate, Code, Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.latent import fill
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.slots import Slots
from stodola.symbolic.system import System
from stodola.units.measure import Value, is_ambiguous

_FIXED_TWICE = Code(
    "fixed-twice", "Two names stand for one value, such as both ends of a connection. Fix only one."
)
_BAD_BOUNDS = Code("invalid-bounds", "Bounds are not a lower value and an upper one.")
_NO_VALUE = Code("no-value", "A variable has no single value in this solution.")

Range: TypeAlias = "tuple[Value | None, Value | None]"


@dataclass(frozen=True, eq=False)
class Spec:
    """A compiled system with what is fixed, bounded and guessed, in SI and by slot.

    Every method that changes something returns a new specification.
    """

    graph: Graph
    fixed: dict[int, float]
    chosen: dict[int, str] = field(default_factory=dict)
    """The name under which the user fixed each slot; inherited values have none."""
    guesses: dict[int, float] = field(default_factory=dict)
    former: dict[int, float] = field(default_factory=dict)
    """The values that freed slots had. The solver starts from them."""
    ranges: dict[int, tuple[float, float]] = field(default_factory=dict)
    design: Answer | None = None
    """The solved design that is rated; None in design."""
    near: Array | None = None
    """A known point to start from, such as a saved design."""
    freed: tuple[int, ...] = ()
    """Every slot that the user has freed, whether or not it was fixed before or since."""
    called: dict[int, str] = field(default_factory=dict)
    """The name under which the user freed or bounded each slot."""
    carried: frozenset[int] = frozenset()
    """The slots that the user holds at whatever value the design has."""
    design_ranges: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Off design, the bounds that the user set in the design."""
    watched: frozenset[int] = frozenset()
    """The latent slots that are solved for, since the user has freed, bounded or asked for them."""
    cautions: dict[int, Message] = field(default_factory=dict)
    """The warnings about values in units that the user's equations were not reviewed with."""

    @staticmethod
    def of(graph: Graph) -> Spec:
        """The specification in which only the defaults are fixed."""
        return Spec(graph, dict(graph.slots.defaults))

    @property
    def slots(self) -> Slots:
        """The quantities of the system."""
        return self.graph.slots

    @property
    def system(self) -> System:
        """The variables and the equations."""
        return self.graph.system

    @property
    def choice(self) -> tuple[frozenset[int], ...]:
        """What is fixed, chosen and freed, whatever the values."""
        return self._plan.fixed, frozenset(self.chosen), frozenset(self.freed)

    def name(self, slot: int) -> str:
        """The user's own name for a quantity that has several."""
        return self.chosen.get(slot) or self.called.get(slot) or self.slots.names[slot]

    def fixed_names(self) -> list[str]:
        """The user's names for what is fixed, in the order of `fixed`."""
        return [self.name(slot) for slot in self.fixed]

    def typed_name(self, slot: int) -> str:
        """As `name`, or else the name that the user gave it in the design."""
        if self.design is None or slot in self.chosen or slot in self.called:
            return self.name(slot)
        return self.design.spec.typed_name(slot)

    def is_default(self, slot: int) -> bool:
        """Whether `slot` has a default, and the user has fixed it neither here nor in the design."""
        untouched = slot in self.slots.defaults and slot not in self.chosen
        return untouched and (self.design is None or self.design.spec.is_default(slot))

    def shown(self) -> list[str]:
        """The model's main variables; for a plant wired by the user, also those that they named."""
        system = self.system
        if not system.assembled:
            return system.shown or list(system.variables)
        listed = {self.slots.by_name[name] for name in system.shown}
        named = self.called | self.chosen
        return system.shown + [name for slot, name in named.items() if slot not in listed]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_plan"}

    def watching(self, slots: Iterable[int]) -> Spec:
        """With those of `slots` that are latent among the unknowns, unless they are fixed."""
        new = {slot for slot in slots if slot in self.slots.latent} - self.watched
        return replace(self, watched=self.watched | new) if new else self

    def fix(self, values: Mapping[str, Value]) -> Spec:
        """Fixes variables by name, as the user's own choice."""
        fixed, chosen, carried = dict(self.fixed), dict(self.chosen), self.carried
        cautions = dict(self.cautions)
        for name, value in values.items():
            slot, measure = self.slots.find(name)
            name = self.system.viewed(name)
            if chosen.setdefault(slot, name) != name:
                text = (
                    f"{name} and {chosen[slot]} are the same quantity, and both are fixed. "
                    f"Fix only one of them, or free {chosen[slot]} first."
                )
                remedy = Candidate(chosen[slot], "free")
                raise IllPosedError(_FIXED_TWICE.message(text, [name, chosen[slot]], [remedy]))
            fixed[slot], carried = measure.read(value, name), carried - {slot}
            cautions.pop(slot, None)
            if (caution := self.slots.variables[name].caution) and is_ambiguous(value):
                text = f"{caution} ({name} = {fixed[slot]:g} in SI)."
                cautions[slot] = Message(text, caution.code, [name])
        return self._refixed(fixed, chosen=chosen, carried=carried, cautions=cautions)

    def _refixed(self, fixed: dict[int, float], **records: Any) -> Spec:
        """With these or more slots `fixed`. Where only numbers change, the plan is not sought again."""
        new = object.__new__(Spec)
        vars(new).update(vars(self), fixed=fixed, **records)
        if len(fixed) > len(self.fixed):
            vars(new).pop("_plan", None)
        return new

    def holding(self, values: Mapping[int, float]) -> Spec:
        """Fixes slots, or moves those that are fixed, with no record of a choice."""
        return self._refixed({**self.fixed, **values})

    def varying(self, values: Mapping[int, float], names: Mapping[int, str]) -> Spec:
        """Fixes the inputs of a study. They count as the user's choice, and as once freed."""
        chosen, freed = {**self.chosen, **names}, (*self.freed, *values)
        return replace(self.holding(values), chosen=chosen, freed=freed)

    def carry(self, names: Iterable[str]) -> Spec:
        """Off design, fixes variables at their design values."""
        assert self.design is not None
        values = {name: self.design.quantity(name) for name in names}
        slots = frozenset(self.slots.find(name)[0] for name in values)
        return replace(self.fix(values), carried=self.carried | slots)

    def free(self, names: Iterable[str]) -> Spec:
        """Makes fixed variables unknowns."""
        called = {self.slots.find(name)[0]: name for name in names}
        slots = set(called)
        return replace(
            self,
            fixed={slot: value for slot, value in self.fixed.items() if slot not in slots},
            chosen={slot: name for slot, name in self.chosen.items() if slot not in slots},
            former=self.former | {slot: self.fixed[slot] for slot in slots & self.fixed.keys()},
            freed=(*self.freed, *sorted(slots.difference(self.freed))),
            called=self.called | called,
        ).watching(slots & self.fixed.keys())

    def guess(self, values: Mapping[str, Value]) -> Spec:
        """Gives unknowns their starting values."""
        guesses = dict(self.guesses)
        for name, value in values.items():
            slot, measure = self.slots.find(name)
            guesses[slot] = measure.read(value, name)
        return replace(self, guesses=guesses)

    def bound(self, ranges: Mapping[str, Range]) -> Spec:
        """Bounds variables. A side that is None keeps the model's bound."""
        slots, found, called = self.slots, dict(self.ranges), dict(self.called)
        for name, sides in ranges.items():
            slot, measure = slots.find(name)
            if not isinstance(sides, tuple | list) or len(sides) != 2:
                text = f"The bounds of {name} must be (lower, upper), not {quoted(sides)}."
                raise InputError(_BAD_BOUNDS.message(text, [name]))
            lower, upper = (
                float(own[slot]) if side is None else measure.read(side, name)
                for side, own in zip(sides, (slots.lower, slots.upper), strict=True)
            )
            if lower > upper:
                text = f"The lower bound of {name} is above its upper bound."
                raise InputError(_BAD_BOUNDS.message(text, [name]))
            found[slot], called[slot] = (lower, upper), name
        return replace(self, ranges=found, called=called).watching(found)

    @cached_property
    def bounds(self) -> Bounds:
        """The model's bounds, with the user's in their place."""
        slots = self.slots
        if not (ranges := self.design_ranges | self.ranges):
            return Bounds(slots.lower, slots.upper)
        bounds = Bounds(slots.lower.copy(), slots.upper.copy())
        for slot, sides in ranges.items():
            bounds.lower[slot], bounds.upper[slot] = sides
        return bounds

    def unbound(self) -> Spec:
        """Without the design's bounds, wherever they are narrower than the model's."""
        lower, upper = self.slots.lower, self.slots.upper
        ranges = {
            slot: (min(low, lower[slot]), max(high, upper[slot]))
            for slot, (low, high) in self.design_ranges.items()
        }
        return replace(self, design_ranges=ranges) if ranges else self

    def plan(self) -> Plan:
        """The solving order, which may not be sound."""
        return self._plan

    @cached_property
    def _plan(self) -> Plan:
        return Plan.of(self.graph, frozenset(self.fixed), self.design is not None, self.watched)

    def known(self) -> Array | None:
        """The solved point to start from, if there is one."""
        return self.design.x if self.near is None and self.design is not None else self.near


class NoSuchValue(InputError, KeyError):
    """Also a `KeyError`, as a mapping promises."""

    __str__ = InputError.__str__


@dataclass(frozen=True, eq=False)
class Answer:
    """The value of every slot, in SI. One that is undefined, or latent and not yet read, is NaN."""

    spec: Spec
    x: Array
    warnings: tuple[Message, ...] = ()
    memo: dict[Any, Any] = field(default_factory=dict, init=False)
    """The choices that have been made for the points that rate this answer."""

    def __contains__(self, slot: int) -> bool:
        return bool(self.x[slot] == self.x[slot])

    def values(self, slots: Sequence[int]) -> Array:
        """Some of the slots. Unlike `x`, this finds those that are latent."""
        fill(self.spec.graph, self.x, slots)
        return self.x[slots]

    def quantity(self, name: str) -> Any:
        """One variable with its unit."""
        try:
            slot, measure = self.spec.graph.slots.find(name)
        except InputError as error:
            if name in self.spec.system.locals:
                text = f"{name} varies along a span: ask for traces[{name!r}]."
                raise NoSuchValue(_NO_VALUE.message(text, [name])) from None
            raise NoSuchValue(message_of(error)) from None
        value = self.x.item(slot)
        if value != value and (value := float(self.values([slot])[0])) != value:
            text = f"{name} is not defined for this fluid in this state."
            raise NoSuchValue(_NO_VALUE.message(text, [name]))
        return measure.quantity(value)

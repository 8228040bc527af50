"""What a solution must satisfy besides its equations: limits, and the ranges of its fluids."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, cast

import casadi as ca
import numpy as np
import sympy

from stodola.errors import InputError, listing
from stodola.fluids.base import Check
from stodola.fluids.transport import TRANSPORT
from stodola.messages import Message
from stodola.numerics.arrays import SX, Array, at_most, every, less, minus, plus, times
from stodola.solvers.compiling.batches import kernel_of
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.compiling.lowering import Lowering
from stodola.solvers.compiling.patterns import Move, Patterns, Repeat, Term
from stodola.solvers.compiling.slots import Slots
from stodola.symbolic.declarations import Equation, Limit, outlined
from stodola.symbolic.design_values import AtDesign
from stodola.symbolic.forms import Outline
from stodola.symbolic.medium import Property
from stodola.symbolic.named import Named, quoted_in
from stodola.symbolic.profiles import varying
from stodola.symbolic.symbols import Constant, Variable
from stodola.symbolic.system import System
from stodola.symbolic.translation import translate

_SLACK = 1e-10
Words = Callable[[Array], str]
Explanation = Callable[[Array], Message]
Margin = Callable[[Array], float]


class Condition:
    """One test of a point, with the words for its failure."""

    def __init__(
        self,
        holds: SX,
        slots: list[int],
        fatal: bool,
        words: Explanation,
        margin: Margin | None = None,
    ) -> None:
        self._holds, self._words, self._margin = holds, words, margin
        self.slots, self.fatal = slots, fatal
        self.is_limit, self._test = margin is not None, cast(Hashable, id(holds))

    @property
    def holds(self) -> SX:
        """1 where it holds, as an expression of its slots."""
        return self._holds

    @property
    def term(self) -> Term:
        """The same for a kernel, which can do with a pattern."""
        return self._holds

    def explain(self, x: Array) -> Message:
        """Why it fails at `x`."""
        return self._words(x)

    def margin(self, x: Array) -> float:
        """By how much a limit holds."""
        return self._margin(x) if self._margin else math.nan

    def __eq__(self, other: object) -> bool:
        """Conditions are one if they make the same test, whatever their words."""
        return isinstance(other, Condition) and self._test == other._test

    def __hash__(self) -> int:
        return hash(self._test)

    def reached(self, start: Array, end: Array) -> bool:
        """Whether a walk from `start` to `end` has all but used up the margin."""
        return abs(self.margin(end)) < 0.01 * self.margin(start)


class _Repeated(Condition):
    """A pattern's condition in another instance. Its own is item `k` of `translate()`."""

    def __init__(
        self, pattern: Condition, move: Move, translate: Callable[[], list[Condition]], k: int
    ) -> None:
        self._pattern, self._translate, self._k = pattern, translate, k
        self.slots, self.fatal, self.is_limit = move(pattern.slots), pattern.fatal, pattern.is_limit
        self._test = id(pattern), *(self.slots or move.places)

    @property
    def holds(self) -> SX:
        return self._translate()[self._k].holds

    @property
    def term(self) -> Term:
        return Repeat(self._pattern.holds, Move(self._pattern.slots, tuple(self.slots)))

    def explain(self, x: Array) -> Message:
        return self._translate()[self._k].explain(x)

    def margin(self, x: Array) -> float:
        return self._translate()[self._k].margin(x)


def repeated(
    patterns: list[Condition], move: Move, translate: Callable[[], list[Condition]]
) -> list[Condition]:
    """The conditions of another instance, which `translate` is asked for only if need be."""
    return [_Repeated(pattern, move, translate, k) for k, pattern in enumerate(patterns)]


def shared(
    patterns: Patterns, purpose: Hashable, outline: Outline, make: Callable[[], list[Condition]]
) -> list[Condition]:
    """The conditions that `make` gives for an expression, repeated from a pattern if there is one."""
    found, move = patterns.once(purpose, outline, make)
    return repeated(found, move, _Later(make)) if move else found


class _Later:
    def __init__(self, make: Callable[[], list[Condition]]) -> None:
        self._make = make
        self._made: list[Condition] = []

    def __call__(self) -> list[Condition]:
        self._made = self._made or self._make()
        return self._made


@dataclass
class _Wording:
    """The message of a limit. A warning may be worded at every point of a sweep, so its parts are kept."""

    lowering: Lowering
    owner: str
    limit: Limit
    variables: list[Variable]

    def __call__(self, x: Array) -> Message:
        shown = ", ".join([show(x) for show in self._parts])
        text = f"{self._lead} ({shown})." if shown else f"{self._lead}."
        return Message(text, self.limit.code, self._names)

    @cached_property
    def _names(self) -> list[str]:
        """The variables that the text shows come first."""
        shown = set(quoted_in(self.limit.condition))
        variables = [*self.limit.about, *sorted(self.variables, key=lambda v: v not in shown)]
        return [self.lowering.slots.name_of[variable] for variable in variables]

    @cached_property
    def _lead(self) -> str:
        text = self.limit.message.rstrip(".")
        if self.owner:
            return f"{self.owner}: {text}"
        if re.split(r"[^\w.]", text)[0] in self.lowering.slots.by_name:
            return text  # a name keeps its case
        return text[:1].upper() + text[1:]

    @cached_property
    def _parts(self) -> list[Words]:
        found = dict.fromkeys(quoted_in(self.limit.condition))
        parts = [self._variable(v) for v in self.variables if v in found]
        return parts + [self._named(n) for n in found if isinstance(n, Named)]

    def _named(self, named: Named) -> Words:
        kernel = Kernel(self.lowering, self.lowering(named))
        name, show = named.name, named.measure.format
        return lambda x: f"{name} = {show(kernel(x).item(0))}"

    def _variable(self, variable: Variable) -> Words:
        slots, show = self.lowering.slots, variable.measure.format
        name, slot = slots.name_of[variable], slots.of[variable]
        earlier = slot + len(slots) * self.limit.condition.has(AtDesign(variable))

        def words(x: Array) -> str:
            changed = earlier != slot and x[earlier] != x[slot]
            against = f" against {show(x[earlier])} in design" if changed else ""
            return f"{name} = {show(x.item(slot))}{against}"

        return words


def of_limit(lowering: Lowering, owner: str, limit: Limit) -> Condition:
    """The test of a model's limit. An inequality that is not strict allows for rounding.

    A warning about an optional variable does not apply where that is undefined.
    """
    high, low = limit.condition.gts, limit.condition.lts
    margin = minus(lowering(high), lowering(low))
    slack = times(_SLACK, plus(lowering.size(high), lowering.size(low)))
    holds = at_most(times(-1, slack), margin) if "=" in limit.condition.rel_op else less(0, margin)
    variables = sorted(outlined(limit).variables, key=lambda v: v.dummy_index)
    for value in (lowering(v) for v in variables if v.optional and not limit.fatal):
        holds = ca.logic_or(holds, ca.logic_not(ca.fabs(value) < math.inf))

    words = _Wording(lowering, owner, limit, variables)

    def left(x: Array) -> float:
        return float(Kernel(lowering, margin - slack)(x)[0])

    return Condition(holds, lowering.inputs(holds), limit.fatal, words, left)


def of_state(lowering: Lowering, place: str, checks: list[Check]) -> Condition:
    """The test that a fluid state, used in `place`, exists."""
    holds = every(check.holds for check in checks)

    def explain(x: Array) -> Message:
        each = ca.vertcat(*(check.holds for check in checks))
        check = checks[int(np.argmin(Kernel(lowering, each)(x)))]
        values = Kernel(lowering, ca.vertcat(*(value for _, value in check.values)))(x)
        slots, text = lowering.slots, f"In {place}: {check.text(values)}"
        inputs = lowering.inputs(ca.vertcat(ca.SX(0, 1), *(value for _, value in check.values)))
        own = [slots.show(s, x[s]) for s in sorted(inputs) if "." not in slots.names[s]]
        if 0 < len(own) <= 2:
            text += f" There {listing(own)}."
        return check.code.message(text, _names_in(lowering, check))

    return Condition(holds, lowering.inputs(holds), True, explain)


def _names_in(lowering: Lowering, check: Check) -> list[str]:
    """The variables on which the outcome of a check depends."""
    return [lowering.slots.names[slot] for slot in sorted(lowering.inputs(check.holds))]


def of_doubts(lowering: Lowering, rows: Iterable[tuple[str, Equation, Any]]) -> list[Condition]:
    """The warnings of fluids whose properties are only approximate, one for each kind of doubt.

    Each row is given as its name, its equation and its pattern.
    """
    kinds: dict[str, dict[int, tuple[str, Check]]] = defaultdict(dict)
    sure = set()
    for name, equation, pattern in rows:
        if pattern in sure or not outlined(equation).form.has(Property):
            continue
        sure.add(pattern)
        for value in filter(_actual, sympy.preorder_traversal(equation.equality)):
            with suppress(InputError):  # the equation's own row reports it
                state = lowering.state(value)
                for check in state.doubts(value.output):
                    kinds[check.message].setdefault(id(state), (name.rpartition(".")[0], check))
                    sure.discard(pattern)
    return [_first_of(lowering, list(places.values())) for places in kinds.values()]


def _actual(value: sympy.Basic) -> bool:
    """Whether it is a property at a state of the model, not at a reference or an ideal one."""
    if not isinstance(value, Property) or varying(value):
        return False
    return value.output in (*TRANSPORT, "Pr") or all(
        isinstance(given, Variable) or name == "x" or (name == "p" and isinstance(given, Constant))
        for name, given in value.given.items()
    )


def _first_of(lowering: Lowering, places: list[tuple[str, Check]]) -> Condition:
    each = ca.vertcat(*(check.holds for _, check in places))
    values = [value for _, check in places for _, value in check.values]
    kernel = cache(lambda: Kernel(lowering, ca.vertcat(each, *values)))
    names = cache(lambda place: _names_in(lowering, places[place][1]))

    def explain(x: Array) -> Message:
        holds, numbers = np.split(kernel()(x), [len(places)])
        first = int(np.argmin(holds))
        owner, check = places[first]
        text = check.text(numbers.reshape(len(places), -1)[first])
        sentence = f"{owner}: {text}" if owner else text[0].upper() + text[1:]
        return check.code.message(sentence, names(first))

    return Condition(ca.logic_all(each), lowering.inputs(each), False, explain)


class Tests:
    """Several conditions, evaluated together."""

    def __init__(self, lowering: Lowering, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        if conditions:
            slots = list({slot: None for c in conditions for slot in c.slots})
            self._kernel = kernel_of(lowering, [c.term for c in conditions], slots)

    def failed(self, x: Array) -> list[Condition]:
        """The conditions that do not hold at `x`."""
        if not self._conditions:
            return []
        return [self._conditions[i] for i in (self._kernel(x) != 1).nonzero()[0].tolist()]


class BesideDesign(Lowering):
    """Translates over the slots of a point, followed by those of its design."""

    def __init__(self, system: System, slots: Slots) -> None:
        super().__init__(system, slots, 1, copies=2)


@translate.register(AtDesign)
def _design_value(expr: AtDesign, value_of: BesideDesign) -> SX:
    return value_of.symbols[len(value_of.slots) + value_of.slots.of[expr.args[0]]]

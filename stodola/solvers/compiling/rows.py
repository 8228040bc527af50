"""One equation, compiled: its residual, the size of its terms, its exact slopes and its conditions."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca

from stodola.errors import InputError, message_of, reworded
from stodola.numerics.arrays import SX, as_sx, every, minus, plus
from stodola.solvers.compiling.conditions import Condition, of_state, repeated
from stodola.solvers.compiling.kernel import Runner
from stodola.solvers.compiling.lowering import Lowering
from stodola.solvers.compiling.patterns import Move, Repeat, Term
from stodola.symbolic.declarations import Equation
from stodola.symbolic.medium import Property
from stodola.symbolic.symbols import Variable


@dataclass(eq=False)
class Translation:
    """An equation as expressions of the slots."""

    residual: SX
    size: SX
    inputs: list[int]
    slopes: dict[int, SX]
    """By slot. An input that only switches branches has no slope."""
    conditions: list[Condition]
    defines: int | None = None
    """The slot that the equation gives explicitly, as `value`."""
    value: SX = None

    @cached_property
    def readout(self) -> SX:
        """The value, or NaN where its fluid states do not exist."""
        return ca.if_else(every(c.holds for c in self.conditions), self.value, math.nan)


class Row:
    """An equation of a graph. One that repeats a `pattern` is translated only if that is asked for.

    Evaluate it through `term`, which works for both kinds.
    """

    def __init__(
        self,
        name: str,
        equation: Equation,
        own: Callable[[], Translation],
        source: Row | None = None,
        move: Move | None = None,
    ) -> None:
        self.name, self.equation, self._move, self._source = name, equation, move, source
        self.pattern: Translation = source.pattern if source else own()
        self._own: Any = own if source else self.pattern
        self.inputs, self.sloped = self.pattern.inputs, list(self.pattern.slopes)
        self.defines = self.pattern.defines
        if move:
            self.inputs, self.sloped = move(self.inputs), move(self.sloped)
            self.defines = None if self.defines is None else move([self.defines])[0]

    @property
    def source(self) -> Row:
        """The row whose pattern this is, which may be itself."""
        return self._source or self

    def in_source(self, slots: Collection[int]) -> frozenset[int]:
        """The slots of the source that stand for those of its own that are among `slots`."""
        pairs = zip(self.pattern.inputs, self.inputs, strict=True)
        return frozenset(theirs for theirs, own in pairs if own in slots)

    def running(self, kernel: Runner) -> Runner:
        """A kernel of the source, at this row's slots."""
        return kernel.at(self._move(kernel.slots.tolist())) if self._move else kernel

    @property
    def conditions(self) -> list[Condition]:
        """For its fluid states to exist."""
        found = self.pattern.conditions
        return repeated(found, self._move, self._conditions) if self._move and found else found

    @property
    def own(self) -> Translation:
        """Its expressions in its own slots."""
        if not isinstance(self._own, Translation):
            self._own = self._own()
        return self._own

    def _conditions(self) -> list[Condition]:
        return self.own.conditions

    def term(self, value: SX) -> Term:
        """What an expression of the pattern is for this row."""
        return Repeat(value, self._move) if self._move else value

    def slope(self, slot: int) -> Term:
        """The term of the slope by one of the slots `sloped`."""
        if not self._move:
            return self.pattern.slopes[slot]
        origin, places = self._move
        return Repeat(self.pattern.slopes[origin[places.index(slot)]], self._move)

    @property
    def residual(self) -> SX:
        """The left side less the right."""
        return self.own.residual

    @property
    def size(self) -> SX:
        """What the residual is compared with."""
        return self.own.size

    @property
    def slopes(self) -> dict[int, SX]:
        """Those of the residual, by slot."""
        return self.own.slopes


def translated(
    lowering: Lowering, name: str, equation: Equation, states: dict[Any, Condition]
) -> Translation:
    """The expressions of an equation. The conditions of its fluid states are shared in `states`."""
    left, right = equation.equality.args
    place = f"the equation {name}" + f" ({equation.text})" * bool(equation.text)
    defines = lowering.slots.of.get(left) if isinstance(left, Variable) else None
    try:
        value, groups = as_sx(lowering(right)), list(lowering.checks(equation.equality))
        residual = minus(lowering(left), value)
        size = plus(lowering.size(left), lowering.size(right))
    except InputError as error:
        if defines is None or defines not in lowering.slots.optional:
            raise reworded(error, f"In {place}: {error}") from None
        value, groups = ca.SX(math.nan), []
        residual, size = lowering(left) - value, ca.SX(1)
        reason = message_of(error).reworded(f"In {place}: {error}")
        states[name] = Condition(ca.SX(0), [], True, lambda x: reason)
        groups.append((name, []))
    inputs = lowering.inputs(residual)
    gradient = ca.vertsplit(ca.gradient(residual, lowering.column(inputs))) if inputs else []
    slopes = {s: slope for s, slope in zip(inputs, gradient, strict=True) if not slope.is_zero()}
    plain = defines is not None and isinstance(right, Property)  # as most rows are
    if not plain and (cancelled := set(lowering.inputs(size)).difference(inputs)):  # a - a
        size = ca.substitute(size, lowering.column(cancelled), ca.SX.zeros(len(cancelled)))
    for key, checks in groups:
        if key not in states:
            states[key] = of_state(lowering, place, checks)
    found = Translation(residual, size, inputs, slopes, [states[key] for key, _ in groups])
    if defines is not None and defines not in lowering.inputs(value):
        found.defines, found.value = defines, value
    return found

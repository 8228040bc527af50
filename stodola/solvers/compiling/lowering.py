"""A system's expressions as CasADi graphs over its slots."""

import math
from collections.abc import Iterator
from copy import copy
from functools import cached_property, reduce
from typing import Any

import casadi as ca
import sympy

from stodola.errors import InputError
from stodola.fluids.base import Check, State, measure_of, state_of
from stodola.numerics.arrays import SX, absolute, as_sx, every, power
from stodola.solvers.compiling.slots import Slots, foreign
from stodola.solvers.spans.operators import Spans, parting
from stodola.symbolic.medium import Property
from stodola.symbolic.profiles import At, Local, Operator, varying
from stodola.symbolic.symbols import Variable
from stodola.symbolic.system import System
from stodola.symbolic.translation import Translator, product, select, total, translate

_FLOOR = 1e-9
_TIED = 1e-6
"""The share of its size within which an argument of min or max may be the one that is chosen."""


class Lowering(Translator):
    """Translates expressions of one system, with derivatives that are exact up to `order`."""

    def __init__(self, system: System, slots: Slots, order: int, copies: int = 1) -> None:
        """With several `copies` of the slots, the variables are those of the first."""
        self.system, self.slots, self.order = system, slots, order
        self._vector = ca.SX.sym("x", copies * len(slots))
        self.symbols = ca.vertsplit(self._vector) if len(slots) else []
        self.restart({variable: self.symbols[slot] for variable, slot in slots.of.items()})
        self._slot_of = {symbol.element_hash(): slot for slot, symbol in enumerate(self.symbols)}
        self.kernels: dict[Any, Any] = {}
        """Those that the instances of some patterns share."""

    @cached_property
    def spans(self) -> Spans:
        """The solver of the spans, with a translator of its own that keeps their breaks apart."""
        inner, factors = copy(self), parting(self.system, self.slots.of)
        inner.restart({v: self.symbols[s] * factors.get(s, 1) for v, s in self.slots.of.items()})
        inner.spans = Spans(inner)
        return inner.spans

    def restart(self, known: dict[Any, SX]) -> None:
        """Forgets all that has been translated, and gives the variables these values."""
        self.known = known
        self._states: dict[Any, tuple[State, SX]] = {}
        self._sizes: dict[Any, SX] = {}

    def clamped(self, expr: sympy.Basic) -> bool:
        """Also where one of the user's equations sets a variable of `expr` to a clamped value."""
        return super().clamped(expr) or bool(
            (own := self.clamped_variables) and own & expr.free_symbols
        )

    @cached_property
    def clamped_variables(self) -> set[Variable]:
        """Those that the user's equations set to a clamped value."""
        sides = (self.system.equations[name].equality.args for name in self.system.own)
        return {
            variable
            for left, right in sides
            for variable, value in ((left, right), (right, left))
            if isinstance(variable, Variable) and Translator.clamped(self, value)
        }

    def column(self, slots: Any) -> SX:
        """The symbols of `slots`."""
        return self._vector[places] if (places := list(map(int, slots))) else ca.SX(0, 1)

    def inputs(self, value: SX) -> list[int]:
        """The slots that `value` depends on."""
        return [self._slot_of[symbol.element_hash()] for symbol in ca.symvar(as_sx(value))]

    def state(self, expr: Property) -> State:
        """The fluid state of a property. Every property of one state shares a single flash."""
        fluid = self.system.fluids.get(expr.slot)
        if fluid is None:
            raise InputError(f"{expr} needs a fluid, and none is given for {expr.slot.name}.")
        inputs = [as_sx(self(value)) for value in expr.inputs]
        names = (float(v) if v.is_constant() else (v.element_hash(),) for v in inputs)
        key = fluid, expr.pair, *names
        if key not in self._states:
            given = ca.vertcat(*inputs)
            self._states[key] = state_of(fluid, expr.pair, given, self, self.order), given
        return self._states[key][0]

    def checks(self, expr: sympy.Basic, guard: SX = None) -> Iterator[tuple[Any, list[Check]]]:
        """What must hold for the fluid states and spans in `expr`, in groups whose keys tell twins.

        A state inside a piecewise branch is checked only where the branch applies.
        """
        if not expr.args and not isinstance(expr, Local):
            return
        if isinstance(expr, sympy.Piecewise):
            reached = ca.SX(1) if guard is None else guard
            for case in expr.args:
                yield from self.checks(case.cond, reached)
                yield from self.checks(case.expr, ca.logic_and(reached, self(case.cond)))
                reached = ca.logic_and(reached, ca.logic_not(as_sx(self(case.cond))))
            return
        if isinstance(expr, Local | Operator) and varying(expr):
            raise InputError(
                f"{expr} varies along a span. State this on that span, or take one value of it "
                "with at, integral, lowest or highest."
            )
        for argument in expr.settings if isinstance(expr, Operator) else expr.args:
            yield from self.checks(argument, guard)
        groups = list(self.spans.checks(expr)) if isinstance(expr, Operator) else []
        if isinstance(expr, Property):
            state = self.state(expr)
            checks = state.checks(expr.output)
            groups = [((id(state), checks[-1].message), checks)]
        for key, checks in groups:
            if guard is None:
                yield key, checks
            else:
                skipped = ca.logic_not(guard)
                yield object(), [c._replace(holds=ca.logic_or(skipped, c.holds)) for c in checks]

    def size(self, expr: sympy.Basic) -> SX:
        """The value that `expr` would have if nothing in it cancelled: the scale of its rounding."""
        size = self._sizes.get(expr)
        if size is None:
            size = self._sizes[expr] = self._size(expr)
        return size

    def _size(self, expr: sympy.Basic) -> SX:
        if isinstance(expr, sympy.Add | sympy.Abs):
            return total(map(self.size, expr.args))
        if isinstance(expr, sympy.Max | sympy.Min):
            return self._size_of_chosen(expr)
        if isinstance(expr, sympy.Mul):
            return product(map(self.size, expr.args))
        if isinstance(expr, sympy.Pow) and expr.exp.is_Number and expr.exp.is_positive:
            return power(as_sx(self.size(expr.base)), float(expr.exp))
        if isinstance(expr, sympy.Piecewise):
            return select(expr, self, self.size)
        value = self(expr)
        value = math.fabs(value) if isinstance(value, float) else absolute(value)
        return total((value, self._least_size(expr)))

    def _size_of_chosen(self, expr: sympy.Max | sympy.Min) -> SX:
        """An argument that is clearly passed over adds no rounding, however large it is."""
        choose = ca.fmax if isinstance(expr, sympy.Max) else ca.fmin
        values = [as_sx(self(argument)) for argument in expr.args]
        chosen = reduce(choose, values)
        return total(
            ca.if_else(ca.fabs(value - chosen) > _TIED * size, 0, size)
            for value, size in zip(values, map(self.size, expr.args), strict=True)
        )

    def _least_size(self, expr: sympy.Basic) -> SX:
        if isinstance(expr, Variable):
            return _FLOOR * float(self.slots.typical[self.slots.of[expr]])
        if isinstance(expr, Local):
            return _FLOOR * expr.typical
        if isinstance(expr, At):
            return expr.operand.typical
        if isinstance(expr, Operator) and expr in self.spans.outcomes:
            return self.spans.outcomes[expr].size
        if isinstance(expr, Property):
            return measure_of(expr.output).unit.factor
        return float(expr.is_Function and not isinstance(expr, sympy.exp))


@translate.register(Property)
def _property(expr: Property, value_of: Lowering) -> SX:
    """Along a span no single check can guard a state, so one that does not exist is NaN."""
    state = value_of.state(expr)
    if not (value_of.system.spans and varying(expr)):
        return state.value(expr.output)
    exists = every(check.holds for check in state.checks(expr.output))
    return state.value(expr.output) + ca.if_else(exists, 0, math.nan)


@translate.register(Variable)
def _stranger(expr: Variable, value_of: Translator) -> SX:
    raise foreign(expr)

"""Profiles and the operators on them, as CasADi graphs.

A coordinate, a state, its slope and an implicit profile each translate to a symbol of their own.
An operator first puts the solutions in place of the last three, and then binds the coordinate.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import singledispatch
from typing import Any, Protocol

import casadi as ca
import sympy

from stodola.errors import InputError
from stodola.fluids.base import Check
from stodola.messages import Code
from stodola.numerics.arrays import SX, column
from stodola.solvers.spans.collocation import Path, march
from stodola.solvers.spans.pointwise import Pointwise, Root
from stodola.solvers.spans.quadrature import (
    Outcome,
    edges_of,
    fractions,
    integrate,
    integrate_verified,
    least,
)
from stodola.symbolic import profiles
from stodola.symbolic.medium import Property
from stodola.symbolic.profiles import (
    Coordinate,
    IntegrationVariable,
    Local,
    Operator,
    Profile,
    varying,
)
from stodola.symbolic.span_laws import UNDEFINED, SpanLaws
from stodola.symbolic.symbols import Variable
from stodola.symbolic.system import System
from stodola.symbolic.translation import translate

_ROUGH_PATH = 1e-2
_ROUGH_INTEGRAND = 3e-2
"""Beyond these, errors pass about a thousandth."""
_TYPED_ERROR = 1e-4
"""The most that the estimated error of a typed integral or state may be, as a share of its size."""
_COMPARED_POINTS = 41
_INACCURATE = Code(
    "span-inaccurate",
    "An integral or a differential equation cannot be evaluated accurately. Split the range, "
    "list its breaks, or raise its resolution.",
)
_PARTING = 1e-10
_REMEDY = "raise its resolution, or list among its breaks every place where something jumps."


class SpanTranslator(Protocol):
    """What the spans need of the translator of their system."""

    system: System
    order: int

    @property
    def spans(self) -> Spans:
        """The solver of that system's spans."""

    def __call__(self, expr: sympy.Basic) -> SX:
        """The value of `expr`."""

    def size(self, expr: sympy.Basic) -> SX:
        """The scale of its rounding."""


def parting(system: System, slot_of: Mapping[Variable, int]) -> dict[int, float]:
    """A different factor, next to 1, for each slot that freely places a break.

    Where two breaks coincide, as round angles often do, the state between them exists nowhere, and
    the slopes by their positions would be wrong. A break that an equation places stays where it is.
    """
    breaks = (position for x in system.spans for position in x.breaks)
    placing = {slot_of.get(v) for position in breaks for v in position.atoms(Variable)}
    placing -= {slot_of.get(e.equality.lhs) for e in system.equations.values()}
    return {slot: 1 + _PARTING * math.sin(slot + 1) for slot in placing if slot is not None}


class Spans:
    """The spans of one system, solved as they are needed."""

    def __init__(self, lowering: SpanTranslator) -> None:
        self.lowering = lowering
        self.outcomes: dict[Operator, Outcome] = {}
        self._symbols: dict[Any, SX] = {}
        self._paths: dict[SpanLaws, Path] = {}
        self._errors: dict[SpanLaws, SX] = {}
        self._roots: dict[SpanLaws, SX] = {}
        self._open: set[Any] = set()

    def span_of(self, local: Any) -> SpanLaws:
        """The span that a profile or a coordinate belongs to."""
        try:
            return self.lowering.system.spans[getattr(local, "coordinate", local)]
        except KeyError:
            raise InputError(
                f"{local} belongs to a span of another model: add that span as a part first."
            ) from None

    def symbols(self, members: list[Any], tag: str = "") -> SX:
        """The symbols that stand for `members`, or for their slopes."""
        return column([self._symbols.setdefault((m, tag), ca.SX.sym(m.name)) for m in members])

    @contextmanager
    def defining(self, key: Any, name: str) -> Iterator[None]:
        """Refuses a definition that needs its own result."""
        if key in self._open:
            raise InputError(
                f"{name} is defined through itself. Write a loop of formulas with an expression on "
                "the left of one; a span's equations cannot use its solution at other positions."
            )
        self._open.add(key)
        try:
            yield
        finally:
            self._open.remove(key)

    def edges(self, x: Coordinate, limits: tuple[sympy.Expr, ...] = ()) -> SX:
        """The ends of the pieces of a span, or of its part between two `limits`."""
        start, end, *breaks = map(self.lowering, (*(limits or (x.start, x.end)), *x.breaks))
        return edges_of(start, end, breaks)

    def closed(self, value: SX, x: Coordinate) -> SX:
        """`value` as an expression of the coordinate itself."""
        span = self.span_of(x)
        value = self._balanced(ca.SX(value), span)
        symbols = ca.vertcat(self.symbols(span.states), self.symbols(span.states, "slope"))
        if not _uses(value, symbols):
            return value
        path = self._path(span)
        return ca.substitute(value, symbols, ca.vertcat(path.values, path.slopes))

    def _balanced(self, value: SX, span: SpanLaws) -> SX:
        unknowns = self.symbols(span.unknowns)
        if not _uses(value, unknowns):
            return value
        if span not in self._roots:
            with self.defining((span, "balances"), f"The span {span.name}"):
                residuals = self._residuals(span.balances, unknowns, span)
            start = ca.SX([profile.guess for profile in span.unknowns])
            scales = ca.SX([profile.typical for profile in span.unknowns])
            root = Root(residuals, unknowns, scales)
            self._roots[span] = root.differentiable(root.found(start), self.lowering.order)
        return ca.substitute(value, unknowns, self._roots[span])

    def _path(self, span: SpanLaws) -> Path:
        if span not in self._paths:
            self._paths[span] = self._marched(span, span.coordinate.resolution)
        return self._paths[span]

    def _marched(self, span: SpanLaws, resolution: int) -> Path:
        x, states = span.coordinate, span.states
        symbols = self.symbols([x]), self.symbols(states), self.symbols(states, "slope")
        with self.defining(span, f"The span {span.name}"):
            laws = self._balanced(self._residuals(span.rates, symbols[2], span), span)
            initial = column([self.lowering(state.initial) for state in states])
        typical, edges = ca.SX([state.typical for state in states]), self.edges(x)
        return march(*symbols, laws, initial, typical, edges, resolution, self.lowering.order)

    def _path_error(self, span: SpanLaws) -> SX:
        """How far the states differ with half as many steps again, as a share of their ranges."""
        if span not in self._errors:
            x, path = span.coordinate, self._path(span)
            finer = self._marched(span, x.resolution * 3 // 2)
            both = Pointwise(self.symbols([x]), ca.vertcat(path.values, finer.values))
            states = ca.Function("states", [self.symbols([x]), both.symbols], [both.body])
            start, end = self.lowering(x.start), self.lowering(x.end)
            points = start + (end - start) * ca.DM(fractions(_COMPARED_POINTS)).T
            sampled = ca.vertsplit(states.map(_COMPARED_POINTS)(points, both.given))
            error = ca.SX(0)
            for state, own, other in zip(
                span.states, sampled, sampled[len(span.states) :], strict=False
            ):
                highest, lowest = ca.mmax(other), ca.mmin(other)
                least_range = 1e-6 * ca.fabs(highest) + 1e-12 * state.typical  # for a constant one
                error += ca.norm_inf(own - other) / (highest - lowest + least_range)
            self._errors[span] = ca.if_else(finer.roughness < math.inf, error, math.inf)
        return self._errors[span]

    def _residuals(self, laws: dict[str, sympy.Expr], unknowns: SX, span: SpanLaws) -> SX:
        residuals = column([self.lowering(law) for law in laws.values()])
        if ca.sprank(ca.jacobian_sparsity(residuals, unknowns)) < len(laws):
            names = ", ".join(symbol.name() for symbol in ca.vertsplit(unknowns))
            raise InputError(f"{', '.join(laws)} cannot determine {names} along {span.name}.")
        return residuals

    def reach(self, expr: sympy.Basic, deep: bool) -> list[sympy.Basic]:
        """`expr` and the formulas that it uses; if `deep`, the equations behind those too."""
        texts = [expr]
        for text in texts:
            for profile in sorted(text.atoms(Profile), key=lambda p: p.dummy_index):
                span = self.span_of(profile)
                behind = [*span.rates.values(), *span.balances.values()] if deep else []
                found = [span.formulas[profile]] if profile in span.formulas else behind
                texts += [law for law in found if law not in texts]
        return texts

    def require_formula(self, expr: Operator) -> None:
        """Refuses an operand whose derivatives are exact only to the solver's own order."""
        for text in self.reach(expr.operand, deep=False):
            implicit = (p for p in text.atoms(Profile) if p in self.span_of(p).unknowns)
            for part in (*implicit, *(p for p in text.atoms(Property) if varying(p))):
                raise InputError(
                    f"{expr} needs states and explicit formulas, and {part} is neither. "
                    "Make the quantity that is differentiated a state."
                )

    def checks(self, expr: Operator) -> Iterator[tuple[Any, list[Check]]]:
        """What must hold for `expr`, which has a single value, to be right."""
        texts = self.reach(expr, deep=True)
        used = sorted({p for t in texts for p in t.atoms(Profile)}, key=lambda p: p.dummy_index)
        marched = {self.span_of(p): None for p in used if p.initial is not None}
        for span in marched:
            roughness = self._path(span).roughness
            resolved = roughness < _ROUGH_PATH
            if span.coordinate.typed:
                resolved = ca.logic_and(resolved, self._path_error(span) < _TYPED_ERROR)
            yield span, self._sound(span, roughness, resolved)
        if isinstance(expr, profiles.Total):
            return
        span, x, checks = self.span_of(expr.coordinate), expr.coordinate, []
        if span in marched and not (x.periodic and isinstance(expr, profiles.At)):
            start, end = ca.SX(self.lowering(x.start)), self.lowering(x.end)
            for position in expr.settings:
                share = (self.lowering(position) - start) / (end - start)
                message = f"{x} = {position} lies outside the span {span.name}."
                inside = ca.fabs(share - 0.5) <= 0.5 + 1e-9
                checks.append(Check(inside, _plain(message), code=UNDEFINED))
        outcome = self.outcomes.get(expr, Outcome(self.lowering(expr), 0))
        if isinstance(x, IntegrationVariable):
            yield expr, _integral_checks(x, outcome)
            return
        tolerance = _TYPED_ERROR if x.typed else _ROUGH_INTEGRAND
        yield expr, checks + self._sound(span, outcome.value, outcome.roughness < tolerance)

    def _sound(self, span: SpanLaws, value: SX, resolved: SX) -> list[Check]:
        x, name = span.coordinate, f"the span {span.name}"
        forwards = ca.SX(self.lowering(x.end)) > self.lowering(x.start)
        backwards = _plain(f"{name} must start ({x.start}) before it ends ({x.end}).")
        undefined = f"somewhere along {name}, a value is undefined."
        return [
            Check(forwards, backwards, code=UNDEFINED),
            Check(ca.fabs(value) < math.inf, undefined, code=UNDEFINED),
            Check(ca.SX(resolved), f"{name} is not resolved: {_REMEDY}", code=_INACCURATE),
        ]


def _integral_checks(x: IntegrationVariable, outcome: Outcome) -> list[Check]:
    """What must hold for a typed integral to be right."""
    undefined = (
        f"the integrand is undefined for some {x.name} between the limits, or holds an integral "
        "that is not accurate."
    )
    inaccurate = (
        f"the integral over {x.name} is not accurate to {_TYPED_ERROR:.2%}. Its integrand may have "
        "a pole, a jump, a narrow peak or many waves: split it into several integrals there."
    )
    return [
        Check(ca.fabs(outcome.value) < math.inf, undefined, code=UNDEFINED),
        Check(ca.SX(outcome.roughness < _TYPED_ERROR), inaccurate, code=_INACCURATE),
    ]


def _plain(message: str) -> str:
    return message.replace("{", "{{").replace("}", "}}")


def _uses(value: SX, symbols: SX) -> bool:
    used = {symbol.element_hash() for symbol in ca.symvar(value)}
    return any(symbol.element_hash() in used for symbol in ca.symvar(symbols))


@translate.register(Local)
@translate.register(Operator)
def _handed_over(expr: sympy.Basic, value_of: SpanTranslator) -> SX:
    inner = value_of.spans.lowering
    return _along(expr, inner) if value_of is inner else inner(expr)


@singledispatch
def _along(expr: Any, value_of: SpanTranslator) -> SX:
    """A coordinate or a profile. The operators register below."""
    spans = value_of.spans
    if isinstance(expr, Profile) and expr in (formulas := spans.span_of(expr).formulas):
        with spans.defining(expr, expr.name):
            return value_of(formulas[expr])
    return spans.symbols([expr])


@_along.register(profiles.At)
def _at(expr: profiles.At, value_of: SpanTranslator) -> SX:
    x, position = expr.coordinate, ca.SX(value_of(expr.settings[0]))
    if x.periodic:
        start, period = value_of(x.start), value_of(x.end - x.start)
        position -= period * ca.floor((position - start) / period)
    return ca.substitute(value_of.spans.closed(value_of(expr.operand), x), value_of(x), position)


@_along.register(profiles.Derivative)
def _derivative(expr: profiles.Derivative, value_of: SpanTranslator) -> SX:
    spans, operand = value_of.spans, ca.SX(value_of(expr.operand))
    spans.require_formula(expr)
    states = spans.span_of(expr.coordinate).states
    slopes = spans.symbols(states, "slope")
    if _uses(operand, slopes):
        raise InputError(f"{expr} differentiates a state twice: make its rate a second state.")
    along = spans.symbols([expr.coordinate, *states])
    return ca.densify(ca.jtimes(operand, along, ca.vertcat(1, slopes)))


@_along.register(profiles.Integral)
def _integral(expr: profiles.Integral, value_of: SpanTranslator) -> SX:
    spans, x = value_of.spans, expr.coordinate
    both = spans.closed(ca.vertcat(value_of(expr.operand), value_of.size(expr.operand)), x)
    edges = spans.edges(x, expr.settings)
    if not x.typed:
        spans.outcomes[expr] = integrate(value_of(x), both[0], both[1], edges, x.resolution)
        return spans.outcomes[expr].value
    outcome = spans.outcomes[expr] = integrate_verified(value_of(x), both[0], both[1], edges)
    if varying(expr):  # no single check can guard it, so an inaccurate value is NaN
        return outcome.value + ca.if_else(outcome.roughness < _TYPED_ERROR, 0, math.nan)
    return outcome.value


@_along.register(profiles.Lowest)
@_along.register(profiles.Highest)
@_along.register(profiles.Crest)
def _extremum(expr: Operator, value_of: SpanTranslator) -> SX:
    spans, x = value_of.spans, expr.coordinate
    sign = 1 if isinstance(expr, profiles.Lowest) else -1
    operand, edges = sign * spans.closed(value_of(expr.operand), x), spans.edges(x)
    found, position = least(value_of(x), operand, edges, x.resolution // 2)
    if isinstance(expr, profiles.Crest):
        spans.require_formula(expr)
        spans.outcomes[expr] = Outcome(position, ca.norm_1(edges))
    else:
        spans.outcomes[expr] = Outcome(sign * found.value, found.size)
    return spans.outcomes[expr].value


@_along.register(profiles.Total)
def _total(expr: profiles.Total, value_of: SpanTranslator) -> SX:
    term, index = ca.SX(value_of(expr.operand)), value_of(expr.coordinate)
    return sum(ca.substitute(term, index, k) for k in range(int(expr.settings[0])))

"""What equations may say about the inside of an exchanger."""

from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import casadi as ca
import sympy
from sympy.core.symbol import Str

from stodola.fluids.base import Fluid, parameters_of
from stodola.fluids.exchange.dip import NO_DIP, dip_function
from stodola.fluids.exchange.mean import excess_function
from stodola.fluids.exchange.sides import KEPT, Kind, Pair, only_if, state_at
from stodola.numerics.arrays import SX, as_sx, every
from stodola.numerics.iteration import Expansion, call, frozen, pack, sealed
from stodola.symbolic.declarations import Expr
from stodola.symbolic.dimensions import common_dimension, dimension_of
from stodola.symbolic.medium import Property, Variant
from stodola.symbolic.translation import translate


class _Inside(sympy.Expr):  # type: ignore[misc]
    """A temperature that a `Course` gives. Arguments: its four ends, then any settings."""

    is_commutative = True
    is_number = False
    mute = True

    _FORMS: ClassVar = {
        "dip": r"\min_{0<\xi<1} \Delta T(\xi)",
        "T_hot": r"T_{\mathrm{hot}}(\xi_{\min})",
        "T_cold": r"T_{\mathrm{cold}}(\xi_{\min})",
        "pinch": r"\min_{\xi} \Delta T(\xi)",
        "mean": r"\overline{\Delta T}",
    }

    def _sympystr(self, printer: Any) -> str:
        return f"profile.{self.args[4].name}"

    def _latex(self, printer: Any) -> str:
        return self._FORMS[self.args[4].name]


class _Excess(_Inside):
    def _sympystr(self, printer: Any) -> str:
        return f"profile.excess({printer.doprint(self.args[4])})"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{excess}}\left({printer.doprint(self.args[4])}\right)"


class Course(NamedTuple):
    """Two streams side by side, each from its temperature at (p, h) on one end to the other."""

    hot_first: Property
    hot_last: Property
    cold_first: Property
    cold_last: Property

    def dip(self, below: Expr = None) -> Expr:
        """The smallest difference inside, if it is under those at the ends; else a very large one.

        Where only a dip `below` some value matters, saying so spares most of the search.
        """
        return _Inside(*self, Str("dip"), *([] if below is None else [below]))

    def at_dip(self) -> tuple[Expr, Expr]:
        """The hot and the cold temperature there, or any two 1 K apart. They have no derivatives."""
        return _Inside(*self, Str("T_hot")), _Inside(*self, Str("T_cold"))

    def mean(self) -> Expr:
        """The mean difference, to about 1 %. It has no derivatives, and so suits limits."""
        return _Inside(*self, Str("mean"))

    def is_open(self, least: Expr) -> Expr:
        """1 if all differences are above `least`, and else 0."""
        return sympy.Piecewise((1, _Inside(*self, Str("pinch")) > least), (0, True), evaluate=False)

    def excess(self, mean: Expr) -> Expr:
        """By how much all differences would have to fall for their mean to be `mean`."""
        return _Excess(*self, mean)


@dimension_of.register(_Inside)
def _dimension(expr: _Inside) -> Any:
    return common_dimension((a for a in expr.args if not isinstance(a, Str)), "compared")


def _inputs(course: Course, value_of: Any) -> tuple[Pair, SX]:
    kinds, inputs = [], []
    for first, last in (course[:2], course[2:]):
        value_of.state(first)  # says so if there is no fluid
        fluid = value_of.system.fluids[first.slot]
        own = [as_sx(value_of(e)) for e in (*first.inputs, *last.inputs, *parameters_of(fluid))]
        kinds.append(Kind(fluid, bool(ca.is_equal(own[0], own[2]))))
        inputs += own
    return Pair(*kinds), ca.vertcat(*inputs)


def _samples(ends: tuple[Property, ...], value_of: Any) -> list[tuple[SX, SX]]:
    """The temperature at each end and its slope, from the flash that the graph has anyway."""
    places = [ca.vertcat(*map(value_of, end.inputs)) for end in ends]
    change, temperatures = places[1] - places[0], (as_sx(value_of(end)) for end in ends)
    pairs = zip(temperatures, places, strict=True)
    return [(T, ca.mtimes(ca.jacobian(T, here), change)) for T, here in pairs]


def _ends(course: Course, value_of: Any) -> SX:
    if course not in value_of.known:
        hot, cold = _samples(course[:2], value_of), _samples(course[2:], value_of)
        value_of.known[course] = ca.vertcat(*hot[0], *cold[0], *hot[1], *cold[1])
    return value_of.known[course]


@translate.register(_Inside)
def _inside(expr: _Inside, value_of: Any) -> SX:
    course, (output, *below) = Course(*expr.args[:4]), expr.args[4:]
    key = course, *below
    if key not in value_of.known:
        pair, inputs = _inputs(course, value_of)
        ceiling = value_of(below[0]) if below else NO_DIP
        ends = _ends(course, value_of)
        given = frozen(ca.vertcat(inputs, ends, ceiling))
        found = dip_function(pair, value_of.order, not below)(given)
        mean, z, T_hot = ca.vertsplit(frozen(found[:3]))
        point = ca.vertcat(inputs, z)
        dip = Expansion(found[3:], frozen(point), value_of.order)(point)
        value_of.known[key] = {
            "dip": dip,
            "T_hot": T_hot,
            "T_cold": T_hot - frozen(ca.if_else(dip == NO_DIP, 1, dip)),
            "pinch": ca.fmin(dip, ca.fmin(ends[0] - ends[2], ends[4] - ends[6])),
            "mean": mean,
        }
    return value_of.known[key][output.name]


@translate.register(_Excess)
def _excess(expr: _Excess, value_of: Any) -> SX:
    pair, inputs = _inputs(Course(*expr.args[:4]), value_of)
    given = ca.vertcat(inputs, value_of(expr.args[4]))
    return call(excess_function(pair, value_of.order), given, value_of.order)


class _Edge(Variant):
    """A property that continues beyond the fluid's range."""


def continued(value: Property) -> Expr:
    """Any h, or a saturated T, with no check of the range.

    Above the critical pressure, a saturated state has the critical point's enthalpy.
    """
    return _Edge(*value.args)


@lru_cache(KEPT)
def _unsaturated(fluid: Fluid, order: int) -> ca.Function:
    """T as a packed function of p, h, the fluid's parameters and whether it is needed."""

    def packed(point: SX) -> SX:
        state = state_at(fluid, "h", point[0], point[1], point[2:-1, 0], order)
        return pack(state.value("T"), point, order)

    given = ca.SX.sym("given", 3 + len(parameters_of(fluid)))
    return sealed("unsaturated", given, only_if(given[-1], packed, given), cse=False)


@translate.register(_Edge)
def _edge(expr: _Edge, value_of: Any) -> SX:
    plain = expr.plain
    state, fluid = value_of.state(plain), value_of.system.fluids[plain.slot]
    if plain.output == "h":
        return state.value("h")
    exists = every(check.holds for check in state.checks("T"))
    own = map(value_of, parameters_of(fluid))
    given = ca.vertcat(value_of(plain.inputs[0]), state.value("h"), *own, ca.logic_not(exists))
    beyond = call(_unsaturated(fluid, value_of.order), given, value_of.order)
    return ca.if_else(exists, state.value("T"), beyond)

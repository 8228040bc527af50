"""The equations that hold at every point of a span, sorted by what each one gives."""

from collections.abc import Iterable, Iterator

import sympy
from sympy.core.relational import Relational

from stodola.errors import IllPosedError, listing
from stodola.messages import Code
from stodola.symbolic.declarations import Equation
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.profiles import (
    Coordinate,
    Derivative,
    Integral,
    IntegrationVariable,
    Local,
    Profile,
    varying,
)

UNDEFINED = Code(
    "span-undefined",
    "An integrand or a profile has no value somewhere in its range, or is read outside it.",
)
_MISCOUNTED = Code(
    "span-equation-count",
    "A span needs one equation for each profile, and a differential one for each state.",
)
MAX_BREAKS = 20
"""Of a typed span or integral. Each adds a piece to be sampled."""
_NESTED_BREAKS = 2
"""Of nested integrals, whose pieces multiply."""


class SpanLaws:
    """A span laid flat.

    An equation with one profile alone on its left is that profile's `formula`. Of the others,
    those with the derivative of a state are the `rates` of the `states`, and the rest are
    `balances`, which are solved together for the `unknowns` that remain.
    """

    def __init__(
        self,
        name: str,
        coordinate: Coordinate,
        members: dict[str, Local],
        equations: dict[str, Equation],
    ) -> None:
        self.name, self.coordinate = name, coordinate
        self.members, self.equations = members, equations
        profiles = [m for m in members.values() if isinstance(m, Profile)]
        self.states = [profile for profile in profiles if profile.initial is not None]
        self.formulas: dict[Profile, sympy.Expr] = {}
        others = {}
        for key, equation in equations.items():
            left, right = equation.equality.args
            if left in profiles and left not in (*self.states, *self.formulas, *right.atoms(Local)):
                self.formulas[left] = right
            else:
                others[key] = left - right
        self.rates = {key: law for key, law in others.items() if self._is_rate(law)}
        self.balances = {key: law for key, law in others.items() if key not in self.rates}
        self.unknowns = [p for p in profiles if p not in (*self.states, *self.formulas)]
        self._count(self.states, "states", self.rates, "differential equations")
        self._count(self.unknowns, "profiles without a formula", self.balances, "other equations")

    def _written_out(self, expr: sympy.Expr, kind: type) -> set[sympy.Expr]:
        """The parts of one `kind` in `expr`, and in the formulas that it uses."""
        texts = [expr]
        for text in texts:
            used = (self.formulas[p] for p in text.atoms(Profile) if p in self.formulas)
            texts += [formula for formula in used if formula not in texts]
        return set().union(*(text.atoms(kind) for text in texts))

    def _is_rate(self, law: sympy.Expr) -> bool:
        """Whether `law` itself differentiates a state, or gives the value of such a derivative."""
        slopes = self._written_out(law, Derivative)
        return any(self._written_out(slope, Profile) & {*self.states} for slope in slopes)

    def _count(
        self, profiles: list[Profile], these: str, laws: dict[str, object], those: str
    ) -> None:
        if len(profiles) != len(laws):
            text = (
                f"The span {self.name} needs as many {those} ({listing(laws) or 'none'}) "
                f"as it has {these} ({listing(p.name for p in profiles) or 'none'})."
            )
            raise IllPosedError(_MISCOUNTED.message(text))


def integral_spans(relation: sympy.Basic) -> Iterator[SpanLaws]:
    """The span of each typed integral in a relation: the range between its limits, with no laws."""
    for node in sympy.postorder_traversal(relation):
        if isinstance(node, Integral) and isinstance(x := node.coordinate, IntegrationVariable):
            x.start, x.end = minimum(*node.settings), maximum(*node.settings)
            nested = varying(node) or node.operand.has(Integral)
            x.breaks = evident_breaks([node.operand], x)[: _NESTED_BREAKS if nested else None]
            yield SpanLaws(x.name, x, {}, {})


def evident_breaks(formulas: Iterable[sympy.Basic], x: Coordinate) -> tuple[sympy.Expr, ...]:
    """Where an `if`, `abs`, `sign`, `min` or `max` switches, if that is linear in the coordinate."""
    switches = []
    for node in (node for formula in formulas for node in sympy.preorder_traversal(formula)):
        if isinstance(node, sympy.Abs | sympy.sign):
            switches.append(node.args[0])
        elif isinstance(node, Relational | sympy.Max | sympy.Min) and len(node.args) == 2:
            switches.append(node.args[0] - node.args[1])
    breaks: dict[sympy.Expr, None] = {}
    for switch in switches:
        offset, term = switch.as_independent(x, as_Add=True)
        slope, factor = term.as_independent(x, as_Add=False)
        if factor == x and not varying(offset) and not varying(slope):
            breaks[-offset / slope] = None
    return tuple(breaks)[:MAX_BREAKS]

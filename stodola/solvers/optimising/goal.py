"""What an optimisation asks for: an objective, constraints and operating points."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy

from stodola.errors import InputError, quoted, reworded, suggestion
from stodola.messages import Message
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.slots import Slots
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.offdesign.choice import rating, settled
from stodola.symbolic.dimensions import common_dimension
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import Constant, Variable
from stodola.symbolic.text.parsing import parse_expression, parse_inequality
from stodola.units.measure import Measure

SOLVERS = ("sqp", "ipopt", "sqpmethod")
"""Our own method in the space of the decisions, and CasADi's over all unknowns."""
_POINT_KEYS = {
    "weight": int | float,
    "fix": Mapping,
    "free": list | tuple,
    "hold": list | tuple,
    "guess": Mapping,
    "bounds": Mapping,
}
_BARE_VALUE = re.compile(r"""([^<>]*[<>]=?|[^≤≥]*[≤≥])\s*([-+]?[\d.][^<>'"]*)""")


@dataclass(frozen=True)
class Formula:
    """An objective, or a constraint as an excess that must not be positive."""

    text: str
    plus: sympy.Expr
    minus: sympy.Expr = sympy.S.Zero
    strict: bool = False
    doubts: tuple[Message, ...] = ()
    """The warnings about how it is written."""

    def names(self, slots: Slots) -> list[str]:
        """The variables that it uses."""
        variables = self.plus.atoms(Variable) | self.minus.atoms(Variable)
        return sorted(slots.name_of[variable] for variable in variables)

    @property
    def measure(self) -> Measure:
        """That of a side which is one variable or one constant; otherwise SI."""
        for kind in (Variable, Constant):
            for side in (self.plus, self.minus):
                if isinstance(side, kind):
                    return side.measure
        dimension = common_dimension((self.plus, self.minus), "compared")
        return Measure.of(dimension.unit if dimension else "")


@dataclass(frozen=True)
class Goal:
    """The arguments of `Problem.minimise`, checked. `sign` is -1 to maximise."""

    sign: int
    objective: Formula
    constraints: tuple[Formula, ...]
    solver: str
    starts: int
    points: dict[str, dict[str, Any]]

    def slots(self, spec: Spec) -> set[int]:
        """Those that the objective and the constraints name."""
        sides = (s for f in (self.objective, *self.constraints) for s in (f.plus, f.minus))
        return {
            spec.slots.of[v] for side in sides for v in side.atoms(Variable) if v in spec.slots.of
        }


def read_goal(
    graph: Graph,
    sign: int,
    objective: str,
    subject_to: Iterable[str],
    solver: str,
    starts: int,
    points: Mapping[str, Mapping[str, Any]] | None,
) -> Goal:
    """Reads and checks what the user asked for."""
    texts = [subject_to] if isinstance(subject_to, str) else subject_to
    if not isinstance(texts, Iterable):
        raise InputError(f"subject_to must be a list of inequalities, not {quoted(texts)}.")
    if solver not in SOLVERS:
        raise InputError(f"{quoted(solver)} is not a solver.{suggestion(str(solver), SOLVERS)}")
    if type(starts) is not int or not 1 <= starts <= 10_000:
        raise InputError(f"starts must be a whole number from 1 to 10000, not {quoted(starts)}.")
    if not isinstance(points, Mapping | None):
        raise InputError(f"points must give each point a name, not {quoted(points)}.")
    checked = {name: _point(graph, name, point) for name, point in (points or {}).items()}
    if checked and not any(point["weight"] for point in checked.values()):
        raise InputError("At least one point needs a weight above zero.")
    constraints = tuple(constraint_of(graph, text) for text in texts)
    return Goal(sign, objective_of(graph, objective), constraints, solver, starts, checked)


def objective_of(graph: Graph, text: str) -> Formula:
    """A variable or an expression."""
    if not isinstance(text, str):
        raise InputError(f'The objective must be text, as in "eta", not {quoted(text)}.')
    if (key := (objective_of, text)) not in graph.memo:
        expr = parse_expression(text, graph.system.names)
        common_dimension([expr], "optimised")
        if not expr.atoms(Variable, Local):
            raise InputError(f"The objective {quoted(text)} holds no variable.")
        from stodola.symbolic.inference.aims import reviewed

        relation, doubts = reviewed(sympy.Le(expr, 0, evaluate=False), text)
        graph.memo[key] = Formula(text, relation.lhs, doubts=doubts)
    return graph.memo[key]


def constraint_of(graph: Graph, text: str) -> Formula:
    """An inequality. A value that stands alone on its right needs no quotes."""
    if not isinstance(text, str):
        raise InputError(f'A constraint must be text, as in "x >= 0.88", not {quoted(text)}.')
    if (key := (constraint_of, text)) not in graph.memo:
        low, high = _sides(text, graph.system.names)
        try:
            low, high = _read_like(low, high), _read_like(high, low)
            common_dimension((low, high), "compared")
        except InputError as error:
            raise reworded(error, f"In the constraint {quoted(text)}: {error}") from None
        from stodola.symbolic.inference.aims import reviewed

        relation, doubts = reviewed(sympy.Le(low, high, evaluate=False), text)
        graph.memo[key] = Formula(text, relation.lhs, relation.rhs, doubts=doubts)
    return graph.memo[key]


def _sides(text: str, names: Any) -> tuple[sympy.Expr, sympy.Expr]:
    """The lesser and the greater side."""
    try:
        inequality = parse_inequality(text, names)
    except InputError:
        if bare := _BARE_VALUE.fullmatch(text):
            with suppress(InputError):
                return _sides(f"{bare[1]} '{bare[2]}'", names)
        raise
    return inequality.lts, inequality.gts


def _read_like(side: sympy.Expr, other: sympy.Expr) -> sympy.Expr:
    """A value compared with a variable is read as that variable's: 5 degC of pinch are 5 K."""
    if not isinstance(side, Constant) or not isinstance(other, Variable):
        return side
    value = other.measure.shown(other.measure.read(side.name, other.name))
    return Constant(f"{value!r} {other.measure.unit.text}")


def _point(graph: Graph, name: str, point: Mapping[str, Any]) -> dict[str, Any]:
    if name == "design" or not isinstance(name, str):
        raise InputError(f"An operating point cannot be called {name}.")
    if not isinstance(point, Mapping):
        raise InputError(f'The point {name} must be like {{"weight": 1, "fix": {{...}}}}.')
    for key, value in point.items():
        if key not in _POINT_KEYS:
            hint = suggestion(str(key), _POINT_KEYS)
            raise InputError(f"{quoted(key)} is not a key of the point {name}.{hint}")
        if not isinstance(value, _POINT_KEYS[key]):  # type: ignore[arg-type]
            raise InputError(f"{quoted(value)} cannot be the {key} of the point {name}.")
    weight = point.get("weight", 1)
    if isinstance(weight, bool) or not 0 <= weight < math.inf:
        raise InputError(f"The weight of the point {name} must be a number, zero or more.")
    _chosen(Spec.of(graph).free(point.get("hold", ())), point)
    return {**point, "weight": weight}


def _chosen(spec: Spec, point: Mapping[str, Any]) -> Spec:
    spec = spec.fix(point.get("fix", {})).free(point.get("free", ()))
    return spec.guess(point.get("guess", {})).bound(point.get("bounds", {}))


def operating(design: Answer, point: Mapping[str, Any]) -> Spec:
    """One operating point on the machine `design`."""
    return settled(_chosen(rating(design).unbound().carry(point.get("hold", ())), point))

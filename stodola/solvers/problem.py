"""A model with a choice of what is fixed."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

from stodola.display import Displayed
from stodola.errors import IllPosedError, InputError, listing, quoted
from stodola.fluids.splines import Array
from stodola.solvers import diagnosis
from stodola.solvers.goal import Goal, goal_of
from stodola.solvers.graph import Graph
from stodola.solvers.newton import Bounds
from stodola.solvers.optimise import first_values, holding, optimise
from stodola.solvers.plan import Plan, out_of_bounds
from stodola.solvers.search import Search
from stodola.solvers.solution import Solution
from stodola.units.measure import Quantity, Value

Range: TypeAlias = "tuple[Value | None, Value | None]"
LOCK = threading.RLock()
"""Compiled graphs share their buffers, so one thread uses them at a time."""


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Displayed):
    """Equations with some variables fixed. Every method returns a new problem.

    Get one from a model's `fix`, from `stodola.load` or from `Solution.off_design`.
    """

    _graph: Graph
    _fixed: dict[int, float]
    _chosen: dict[int, str] = field(default_factory=dict)
    """The name under which the user fixed each slot; inherited values have none."""
    _guesses: dict[int, float] = field(default_factory=dict)
    _former: dict[int, float] = field(default_factory=dict)
    """The values that freed slots had. The solver starts from them."""
    _ranges: dict[int, tuple[float, float]] = field(default_factory=dict)
    design: Solution | None = None
    """The solved design that an off-design problem rates; None for a design problem."""
    _near: Solution | None = None
    """A known point to start from, such as a saved design."""
    _freed: tuple[int, ...] = ()
    """Every slot that the user has freed, whether or not it was fixed before or since."""
    _called: dict[int, str] = field(default_factory=dict)
    """The name under which the user freed or bounded each slot."""
    _carried: frozenset[int] = frozenset()
    """The slots that the user holds at whatever value the design has."""
    _goal: Goal | None = None

    @property
    def model(self) -> Any:
        """The model whose equations these are."""
        return self._graph.system.model

    @property
    def fixed(self) -> dict[str, Quantity]:
        """The fixed variables with their values."""
        slots = self._graph.slots
        names = {slot: self._name(slot) for slot in self._fixed}
        return {n: slots.find(n)[1].quantity(self._fixed[slot]) for slot, n in names.items()}

    def _name(self, slot: int) -> str:
        """The user's own name for a quantity that has several."""
        return self._chosen.get(slot) or self._called.get(slot) or self._graph.slots.names[slot]

    def _shown(self) -> list[str]:
        """The model's main variables; for a plant wired by the user, also those that they named."""
        system, slots = self._graph.system, self._graph.slots
        if not self.model._assembled:
            return system.shown or list(system.variables)
        listed = {slots.by_name[name] for name in system.shown}
        named = self._called | self._chosen
        return system.shown + [name for slot, name in named.items() if slot not in listed]

    def fix(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> Problem:
        """Gives variables their values: `fix(p="5 bar")`, or `fix({"hp.eta_is": 0.9})`."""
        fixed, chosen, carried = dict(self._fixed), dict(self._chosen), self._carried
        for name, value in _merged(values, named).items():
            slot, measure = self._graph.slots.find(name)
            if chosen.setdefault(slot, name) != name:
                raise IllPosedError(
                    f"{name} and {chosen[slot]} are the same quantity, and both are fixed. "
                    f"Fix only one of them, or free {chosen[slot]} first."
                )
            fixed[slot], carried = measure.read(value, name), carried - {slot}
        return replace(self, _fixed=fixed, _chosen=chosen, _carried=carried)

    def _hold(self, names: Iterable[str]) -> Problem:
        """Fixes variables of an off-design problem at their design values."""
        assert self.design is not None
        values = {name: self.design[name] for name in names}
        slots = frozenset(self._graph.slots.find(name)[0] for name in values)
        return replace(self.fix(values), _carried=self._carried | slots)

    def free(self, *names: str) -> Problem:
        """Makes fixed variables unknowns."""
        called = {self._graph.slots.find(name)[0]: name for name in names}
        slots = set(called)
        fixed = {slot: value for slot, value in self._fixed.items() if slot not in slots}
        chosen = {slot: name for slot, name in self._chosen.items() if slot not in slots}
        former = self._former | {slot: self._fixed[slot] for slot in slots & self._fixed.keys()}
        freed = (*self._freed, *sorted(slots.difference(self._freed)))
        return replace(
            self,
            _fixed=fixed,
            _chosen=chosen,
            _former=former,
            _freed=freed,
            _called=self._called | called,
        )

    def guess(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> Problem:
        """Starts unknowns from these values. It is needed only to choose among several solutions."""
        guesses = dict(self._guesses)
        for name, value in _merged(values, named).items():
            slot, measure = self._graph.slots.find(name)
            guesses[slot] = measure.read(value, name)
        return replace(self, _guesses=guesses)

    def bound(self, ranges: Mapping[str, Range] | None = None, /, **named: Range) -> Problem:
        """Keeps variables within `(lower, upper)`. A side that is None keeps the model's bound."""
        slots, found, called = self._graph.slots, dict(self._ranges), dict(self._called)
        for name, sides in _merged(ranges, named).items():
            slot, measure = slots.find(name)
            if not isinstance(sides, tuple | list) or len(sides) != 2:
                raise InputError(
                    f"The bounds of {name} must be (lower, upper), not {quoted(sides)}."
                )
            lower, upper = (
                float(own[slot]) if side is None else measure.read(side, name)
                for side, own in zip(sides, (slots.lower, slots.upper), strict=True)
            )
            if lower > upper:
                raise InputError(f"The lower bound of {name} is above its upper bound.")
            found[slot], called[slot] = (lower, upper), name
        return replace(self, _ranges=found, _called=called)

    def minimise(
        self,
        objective: str,
        subject_to: Iterable[str] = (),
        *,
        solver: str = "ipopt",
        starts: int = 1,
        points: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> Problem:
        """The problem whose `solve` gives the `Optimum` of an expression over the freed variables.

        Bounds, the model's limits and the inequalities `subject_to` constrain it. `solver` is
        "ipopt", "sqp" or "sqpmethod". With several `starts`, the best local optimum is returned.
        With `points`, such as `{"summer": {"weight": 2, "fix": {...}}}`, the objective is the
        weighted mean over those off-design points, and the constraints hold at each of them too.
        """
        return replace(self, _goal=goal_of(self, 1, objective, subject_to, solver, starts, points))

    def maximise(
        self,
        objective: str,
        subject_to: Iterable[str] = (),
        *,
        solver: str = "ipopt",
        starts: int = 1,
        points: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> Problem:
        """As `minimise`, for the largest value."""
        return replace(self, _goal=goal_of(self, -1, objective, subject_to, solver, starts, points))

    def check(self) -> str:
        """The solving order, found without solving. Raises `IllPosedError` if there is none."""
        with LOCK:
            order = diagnosis.solving_order(self._plain()._checked_plan())
            decisions = first_values(self._settled()) if self._goal else ()
        names = listing(self._graph.slots.names[slot] for slot in decisions)
        return f"Optimised, and counted as fixed below: {names}.\n" * bool(names) + order

    def _plain(self) -> Problem:
        """The problem with any decisions fixed at their starting values."""
        settled = self._settled()
        return holding(settled, first_values(settled)) if self._goal else settled

    def solve(self, start: Solution | None = None) -> Solution:
        """The solution, or a `NoSolutionError` that says what stands in its way.

        Off design, the search begins at the design. A nearby solution as `start` is quicker.
        """
        with LOCK:
            if (settled := self._settled()) is not self:
                return settled.solve(start)
            if self._goal is not None:
                return optimise(self, self._goal, start)
            plan = self._checked_plan()
            search = self._search(plan, self._bounds)
            known = (point for point in (start, self._near, self.design) if point is not None)
            return Solution(self, *search.run(self._start(next(known, None))))

    def _search(self, plan: Plan, bounds: Bounds) -> Search:
        former = {slot: value for slot, value in self._former.items() if slot not in self._fixed}
        return Search(plan, self._fixed, bounds, self._guesses, former)

    def _start(self, start: Solution | None) -> Array | None:
        if start is None:
            return None
        if not isinstance(start, Solution):
            raise InputError(f"start must be a solution, not {quoted(start)}.")
        other = start.problem._graph
        if other.system.key == self._graph.system.key:
            return start._x
        names = self._graph.slots.names
        if not all(name in other.slots.by_name for name in names):
            raise InputError("start is a solution of another model.")
        return start._x[[other.slots.by_name[name] for name in names]]

    @cached_property
    def _bounds(self) -> Bounds:
        slots = self._graph.slots
        if not self._ranges:
            return Bounds(slots.lower, slots.upper)
        bounds = Bounds(slots.lower.copy(), slots.upper.copy())
        for slot, sides in self._ranges.items():
            bounds.lower[slot], bounds.upper[slot] = sides
        return bounds

    def _plan(self) -> Plan:
        return Plan.of(self._graph, frozenset(self._fixed), self.design is not None)

    def _settled(self) -> Problem:
        """Off design, results that the design had fixed give way if that alone clears an excess."""
        if self.design is None or not (over := (plan := self._plan()).structure.over).rows:
            return self
        roles = self._graph.slots.roles
        spare = {s for s in diagnosis.surplus(plan) if roles[s] == "result"} - self._chosen.keys()
        if len(spare) != len(over.rows) - len(over.slots):
            return self
        return replace(self, _fixed={s: v for s, v in self._fixed.items() if s not in spare})

    def _checked_plan(self) -> Plan:
        bounds, slots = self._bounds, self._graph.slots
        for slot in self._chosen.keys() | self._ranges.keys() & self._fixed.keys():
            value = self._fixed[slot]
            held = min(max(value, bounds.lower[slot]), bounds.upper[slot])
            if not math.isclose(value, held, rel_tol=1e-9, abs_tol=1e-10 * slots.typical[slot]):
                raise InputError(out_of_bounds(self._graph, slot, value, bounds))
        plan = self._plan()
        if not plan.structure.sound:
            raise IllPosedError(diagnosis.ill_posed(plan, self._chosen))
        return plan

    def _off_design(self, design: Solution) -> Problem:
        """Fixes the hardware and the setpoints of `design`, and frees its design choices.

        A result that was fixed in place of an input gives way to that input, or to a setpoint,
        wherever there is just one way to do so.
        """
        roles = self._graph.slots.roles
        held = {s for s, role in enumerate(roles) if role in ("hardware", "setpoint")}
        fixed = held | {slot for slot in self._fixed if roles[slot] != "design"}

        def rating(slots: set[int]) -> Problem:
            values = {slot: float(design._x[slot]) for slot in sorted(slots)}
            return Problem(self._graph, values, design=design)

        with LOCK:
            fixed = set(rating(fixed)._settled()._fixed)
            for role in ("input", "design"):
                under = rating(fixed)._plan().structure.under
                wanted = {
                    s
                    for s in under.slots
                    if roles[s] == role and (role == "input" or s in self._fixed)
                }
                if len(wanted) == len(under.slots) - len(under.rows):
                    fixed |= wanted
        return rating(fixed)

    def __repr__(self) -> str:
        mode = "design" if self.design is None else "off design"
        fixed = diagnosis.count(len(self._fixed), "fixed value")
        return f"<Problem: {type(self.model).__name__}, {mode}, {fixed}>"


def _merged(values: Mapping[str, Any] | None, named: dict[str, Any]) -> Mapping[str, Any]:
    if values is None:
        return named
    if not isinstance(values, Mapping):
        raise InputError(f'Give names with values, as in p="5 bar", not {quoted(values)}.')
    return {**values, **named}

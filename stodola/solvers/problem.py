"""The public face of the solvers: a problem, its solution, and an optimum.

Each leads to the others, so they share a module. The work is done on a `Spec`, in the packages below.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from stodola.display import Displayed
from stodola.errors import InputError, listing, quoted
from stodola.numerics.arrays import Array
from stodola.solvers.changes import Changes, described
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.compiling.spec import Answer, Range, Spec
from stodola.solvers.offdesign.choice import rating, settled
from stodola.solvers.offdesign.moves import Point
from stodola.solvers.optimising.best import Best
from stodola.solvers.optimising.decisions import decided, first_values
from stodola.solvers.optimising.goal import Goal, read_goal
from stodola.solvers.roots import diagnosis
from stodola.solvers.roots.solving import checked_plan, every_answer, solve
from stodola.solvers.values import Values
from stodola.units.measure import Quantity, Value


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Displayed):
    """Equations with some variables fixed. Every method returns a new problem.

    Get one from a model's `fix`, from `stodola.load` or from `Solution.off_design`.
    """

    _spec: Spec
    design: Solution | None = None
    """The solved design that an off-design problem rates; None for a design problem."""
    _goal: Goal | None = None

    @property
    def model(self) -> Any:
        """The model whose equations these are."""
        return self._spec.system.model

    @property
    def fixed(self) -> dict[str, Quantity]:
        """The fixed variables with their values."""
        spec = self._spec
        pairs = zip(spec.fixed_names(), spec.fixed.values(), strict=True)
        return {name: spec.slots.find(name)[1].quantity(value) for name, value in pairs}

    def fix(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> Problem:
        """Gives variables their values: `fix(p="5 bar")`, or `fix({"hp.eta_is": 0.9})`."""
        return Problem(self._spec.fix(_merged(values, named)), self.design, self._goal)

    def free(self, *names: str) -> Problem:
        """Makes fixed variables unknowns."""
        return replace(self, _spec=self._spec.free(names))

    def guess(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> Problem:
        """Starts unknowns from these values. It is needed only to choose among several solutions."""
        return replace(self, _spec=self._spec.guess(_merged(values, named)))

    def bound(self, ranges: Mapping[str, Range] | None = None, /, **named: Range) -> Problem:
        """Keeps variables within `(lower, upper)`. A side that is None keeps the model's bound."""
        return replace(self, _spec=self._spec.bound(_merged(ranges, named)))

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
        goal = read_goal(self._spec.graph, 1, objective, subject_to, solver, starts, points)
        return self._aiming(goal)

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
        goal = read_goal(self._spec.graph, -1, objective, subject_to, solver, starts, points)
        return self._aiming(goal)

    def _aiming(self, goal: Goal) -> Problem:
        return replace(self, _spec=self._spec.watching(goal.slots(self._spec)), _goal=goal)

    def check(self) -> str:
        """The solving order; off design, also what is held and what gives way.

        Raises `IllPosedError` if there is no order.
        """
        with LOCK:
            spec = decided(self._settled(), self._goal)
            order = diagnosis.solving_order(checked_plan(spec.unbound()))
            decisions = first_values(self._settled()) if self._goal else ()
            notes = described({"off design": Changes.of(spec)})
            if spec.design is not None:
                notes += [f"Warning: {text}" for text in Point.of(spec).warnings(None)]
        counts, *steps = order.splitlines()
        lines = [counts, *notes, *steps]
        if names := listing(self._spec.slots.names[slot] for slot in decisions):
            lines.insert(0, f"Optimised, and counted as fixed below: {names}.")
        return "\n".join(lines)

    def _settled(self) -> Spec:
        return settled(self._spec, fill=self._goal is None)

    def solve(self, start: Solution | None = None) -> Solution:
        """The solution, or a `NoSolutionError` that says what stands in its way.

        The search begins at the solution `start`; without one, off design, at the design.
        """
        with LOCK:
            spec, near = self._settled(), _start(self._spec, start)
            problem = self if spec is self._spec else replace(self, _spec=spec)
            if self._goal is not None:
                from stodola.solvers.optimising.optimiser import optimise

                return Optimum(problem, spec, optimise(spec, self._goal, near))
            return Solution(problem, solve(spec, near))

    def roots(self) -> list[Solution]:
        """Every solution found within the bounds and the requires, the most plausible first.

        Only equations that you wrote are searched for further roots; a library model gives one.
        """
        if self._goal is not None:
            raise InputError("An optimisation has no roots to list: solve it with several starts.")
        with LOCK:
            problem = replace(self, _spec=(spec := self._settled()))
            return [Solution(problem, answer) for answer in every_answer(spec)]

    def __repr__(self) -> str:
        mode = "design" if self.design is None else "off design"
        fixed = diagnosis.count(len(self._spec.fixed), "fixed value")
        return f"<Problem: {type(self.model).__name__}, {mode}, {fixed}>"


class Solution(Displayed, Values):
    """The value of every variable, by name: `solution["UA"].to("kW/K")`."""

    def __init__(self, problem: Problem, answer: Answer) -> None:
        super().__init__(answer)
        self.problem = problem
        """The problem that was solved."""

    def off_design(self) -> Problem:
        """The problem of running this machine: its hardware is fixed, its design choices are free.

        As it stands it solves to this same point. Fix the inputs that change; the solution's
        `gave_way` names what could not be held beside them. The design's bounds carry over.
        """
        return self._rating

    @cached_property
    def _rating(self) -> Problem:
        with LOCK:
            return Problem(rating(self._answer), self)

    def __repr__(self) -> str:
        return f"<Solution of {type(self.problem.model).__name__}: {len(self)} values>"


class Optimum(Solution):
    """The solution at the best values of the freed variables."""

    def __init__(self, problem: Problem, spec: Spec, best: Best) -> None:
        super().__init__(problem, Answer(spec, best.answer.x, best.warnings))
        self._best = best
        self._held = Solution(Problem(best.answer.spec, problem.design), best.answer)
        self.points = {
            name: Solution(Problem(answer.spec, self._held), answer)
            for name, answer in best.points.items()
        }
        """The solution at each operating point of a multi-point optimisation."""

    @property
    def objective(self) -> Quantity:
        """The objective's value; over several operating points, its weighted mean."""
        return self._best.goal.objective.measure.quantity(self._best.objective)

    @property
    def decisions(self) -> dict[str, Quantity]:
        """The variables that were optimised, with their values."""
        return {name: self[name] for name in self._best.decisions}

    @property
    def active(self) -> dict[str, Quantity]:
        """The constraints that bind, each with the objective's gain per unit that it is relaxed."""
        prices = self._best.prices
        return {text: measure.quantity(price) for text, (price, measure) in prices.items()}

    def off_design(self) -> Problem:
        """The problem of running the optimised machine. It optimises nothing."""
        return self._held.off_design()

    def __str__(self) -> str:
        return "\n".join([super().__str__(), *self._best.summary()])


def _start(spec: Spec, start: Solution | None) -> Array | None:
    """The values of `start`, in the slots of `spec`."""
    if start is None:
        return None
    if not isinstance(start, Solution):
        raise InputError(f"start must be a solution, not {quoted(start)}.")
    known = start._answer  # noqa: SLF001
    if known.spec.system.key == spec.system.key:
        return known.x
    slot_of = known.spec.slots.by_name
    if not all(name in slot_of for name in spec.slots.names):
        raise InputError("start is a solution of another model.")
    return known.x[[slot_of[name] for name in spec.slots.names]]


def _merged(values: Mapping[str, Any] | None, named: dict[str, Any]) -> Mapping[str, Any]:
    if values is None:
        return named
    if not isinstance(values, Mapping):
        raise InputError(f'Give names with values, as in p="5 bar", not {quoted(values)}.')
    return {**values, **named}

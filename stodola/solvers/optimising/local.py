"""The optimum near one start: the descent, the trials around its end, and the check of the answer."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from stodola.errors import NoSolutionError, StodolaError, listing, reworded
from stodola.messages import Code
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.conditions import Condition
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.optimising.best import Best
from stodola.solvers.optimising.decisions import decisions_of, first_values
from stodola.solvers.optimising.goal import Goal, operating
from stodola.solvers.optimising.nlp import solve_nlp
from stodola.solvers.optimising.operating_point import OperatingPoint
from stodola.solvers.optimising.outset import hinted_root
from stodola.solvers.optimising.probing import probe
from stodola.solvers.optimising.recovery import steadier
from stodola.solvers.optimising.reduced import Member, Reduced, Trial
from stodola.solvers.optimising.sqp import Descent, Result
from stodola.solvers.roots.solving import checked_plan, search, solve
from stodola.units.measure import ratio_measure

_ROUNDS = 6
"""How often a search may go on from a better trial, or with other decisions."""
_STEEP, _STEEP_AT_FAILURE = 1e3, 30.0
"""Unknowns that move this many times as fast as the decisions show a turning point."""
_ENDLESS = Code(
    "optimum-not-unique",
    "The objective is just as good however far a freed variable goes, so this optimum is one of "
    "many, or is only approached. Bound the freed variables.",
)
_JUMP = Code(
    "optimum-at-jump",
    "The optimisation stopped where the model jumps. A better point may lie along the jump or "
    "beyond it: try more starts.",
)
_BROKEN = Code("constraint-broken", "A constraint does not hold, and nothing is freed to mend it.")


class _Lenient(Plan):
    """A plan that overlooks the model's limits: the optimiser finds its way back inside them."""

    @cached_property
    def conditions(self) -> list[Condition]:
        limits = set(self.graph.limits)
        return [condition for condition in super().conditions if condition not in limits]


def _solved(spec: Spec, values: dict[int, float], near: Array | None, lenient: bool) -> Array:
    """A root with the decisions at `values`, which need not meet the user's bounds."""
    held, graph = spec.holding(values), spec.graph
    plan, bounds = checked_plan(held), Bounds(graph.slots.lower, graph.slots.upper)
    if lenient:
        if (key := (_Lenient, plan)) not in graph.memo:
            graph.memo[key] = _Lenient(graph, plan.fixed, plan.dropped, plan.watched)
        plan = graph.memo[key]
    lower, upper = np.minimum(bounds.lower, held.bounds.lower), held.bounds.upper
    bounds = Bounds(lower, np.maximum(bounds.upper, upper))
    if near is None and (x := hinted_root(held, plan, bounds)) is not None:
        return x
    return search(held, plan, bounds, near).x


class Local:
    """The search for the optimum near a start, in the space of the slots `decisions`.

    It follows only the equations that the goal needs, unless it is `thorough`.
    """

    def __init__(
        self, spec: Spec, goal: Goal, decisions: list[int], thorough: bool = False
    ) -> None:
        self.spec, self.goal, self.decisions, self.thorough = spec, goal, decisions, thorough
        self.members: list[Member] = []
        self._conflicting = False
        """Whether the last search found the constraints in conflict. The SQP alone then tries the
        next start, since it confirms a conflict far sooner than a solver over all unknowns."""

    def _point(self, name: str, design: Answer) -> Spec:
        return operating(design, self.goal.points[name])

    def roots(self, values: dict[int, float], near: Array | None, lenient: bool) -> list[Array]:
        """The design and every operating point, solved with the decisions at `values`."""
        return self._with_points(_solved(self.spec, values, near, lenient))

    def _with_points(self, x: Array) -> list[Array]:
        xs, design = [x], Answer(self.spec.holding({s: float(x[s]) for s in self.decisions}), x)
        points = {name: self._point(name, design) for name in self.goal.points}
        for name, point in points.items():
            try:
                xs.append(_solved(point, first_values(point), xs[0], lenient=True))
            except StodolaError as error:
                raise reworded(error, f"At the point {name}: {error}") from None
        self.members = self.members or self._members(points)
        return xs

    def roots_at(self, x: Array) -> list[Array]:
        """As `roots`, at a point that is all but solved, so that no guess may lead away from it."""
        return self._with_points(self._root_at(x))

    def _root_at(self, x: Array) -> Array:
        values = {slot: float(x[slot]) for slot in self.decisions}
        return _solved(replace(self.spec, guesses={}), values, x, lenient=True)

    def _members(self, points: dict[str, Spec]) -> list[Member]:
        goal, slots = self.goal, self.spec.slots
        shared = {
            name: point.fixed.keys() - {slots.find(n)[0] for n in goal.points[name].get("fix", ())}
            for name, point in points.items()
        }

        def member(name: str, spec: Spec, links: list[int], weight: float) -> Member:
            decisions = decisions_of(spec) if name else self.decisions
            plan = spec.holding(dict.fromkeys(decisions, 0.0)).plan()
            bounded = frozenset(spec.ranges | spec.design_ranges)
            watched = bounded.union(*(() if name else shared.values()))
            if self.thorough:
                watched |= set(range(len(slots))).difference(plan.readouts.values(), plan.asleep)
            compiled = OperatingPoint.of(plan, decisions + links, goal, watched)
            return Member(
                name, compiled, decisions, links, goal.sign * weight, spec.bounds, spec.name
            )

        members = [member("", self.spec, [], not points)]
        total = sum(point["weight"] for point in goal.points.values())
        for name, point in points.items():
            links = sorted(shared[name].intersection(members[0].compiled.moving))
            members.append(member(name, point, links, goal.points[name]["weight"] / total))
        return members

    def run(self, xs: list[Array], rounds: int = _ROUNDS) -> Best:
        """The optimum near the solved points `xs`."""
        reduced = Reduced(self.members, xs)
        start = reduced.at(reduced.decided(xs), xs)
        if not len(start.y):
            return self._verified(reduced, Result(start, np.zeros(len(start.values))))
        if self.goal.solver != "sqp" and not self._conflicting:
            with suppress(NoSolutionError):
                ends = solve_nlp(reduced, start, self.goal.solver)
                y = np.clip(reduced.decided(ends), reduced.lower, reduced.upper)
                result = Descent(reduced, reduced.at(y, ends)).run()
                worse = result.trial.values[0] > start.values[0] + 1e-9 * start.sizes[0]
                if not worse or (start.values[1:] > 0).any():
                    return self._concluded(reduced, result, rounds)
        self._conflicting = False
        descent = Descent(reduced, start)
        try:
            return self._concluded(reduced, descent.run(), rounds)
        except NoSolutionError:
            self._conflicting = not descent.feasible()
            if best := self._turned(reduced, descent.here, _STEEP_AT_FAILURE, rounds):
                return best
            if not self.thorough and descent.feasible() and (best := self._again(start.xs, rounds)):
                return best
            raise

    def _concluded(self, reduced: Reduced, result: Result, rounds: int) -> Best:
        """The end of a descent as the optimum, unless there is a way on from it."""
        steepest = _STEEP if result.stationary else _STEEP_AT_FAILURE
        if best := self._turned(reduced, result.trial, steepest, rounds):
            return best
        better, endless = probe(reduced, result)
        if better and rounds:
            with suppress(NoSolutionError):
                self._root_at(better.xs[0])  # the equations that the goal does without
                return self.run(better.xs, rounds - 1)
        if better and better.values[0] < result.trial.values[0] - 1e-9 * result.trial.sizes[0]:
            with suppress(NoSolutionError):
                result = Result(better, np.zeros(len(better.values)), stationary=False)
                return self._verified(reduced, result)
        best = self._verified(reduced, result)
        if endless:
            warning = _ENDLESS.message(_ENDLESS.meaning, best.decisions)
            return best._replace(warnings=(*best.warnings, warning))
        return best

    def attempt(self, x: Array, rounds: int) -> Best | None:
        """The optimum near a root, if one is found."""
        with suppress(NoSolutionError):
            return self.run(self.roots_at(x), rounds)
        return None

    def _turned(self, reduced: Reduced, trial: Trial, steepest: float, rounds: int) -> Best | None:
        """The optimum in the space of other decisions, if these are at a turning point."""
        if not rounds or self.goal.points or not (others := steadier(reduced, trial, steepest)):
            return None
        return Local(self.spec, self.goal, others, True).attempt(trial.xs[0], rounds - 1)

    def _again(self, xs: list[Array], rounds: int) -> Best | None:
        """The optimum with all equations followed, since any of them may end the solutions."""
        return Local(self.spec, self.goal, self.decisions, True).attempt(xs[0], rounds)

    def _verified(self, reduced: Reduced, result: Result) -> Best:
        """The optimum, solved once more as a plain problem with every check that those get."""
        trial, multipliers, stationary = result
        answers: list[Answer] = []
        cost, broken = 0.0, []
        for member, x in zip(self.members, trial.xs, strict=True):
            spec = self._point(member.name, answers[0]) if answers else self.spec
            held = spec.holding({slot: float(x[slot]) for slot in member.decisions})
            answers.append(solve(replace(held, guesses={}), x))
            still = np.zeros((len(member.decisions) + len(member.links), len(trial.y)))
            values, sizes = member.compiled.solve(answers[-1].x.copy(), still).table.T[:2]
            cost += member.weight * values[0] if member.weight else 0
            for k, constraint in enumerate(self.goal.constraints, 1):
                if not values[k] <= 1e-9 * sizes[k]:
                    where = f" at {member.name}" if member.name else ""
                    text = f"The constraint {constraint.text}{where} does not hold."
                    broken.append(_BROKEN.message(text, constraint.names(self.spec.slots)))
        if len(trial.y) and (broken or not abs(cost - trial.values[0]) <= 1e-7 * trial.sizes[0]):
            place = listing(reduced.show(trial.y))
            raise NoSolutionError(f"The optimum at {place} did not survive being solved again.")
        prices = {}
        for index in (np.flatnonzero(multipliers[1:]) + 1).tolist():
            text, measure = reduced.constraint(index)
            prices[text] = multipliers[index], ratio_measure(self.goal.objective.measure, measure)
        warnings = [*answers[0].warnings, *broken]
        warnings += [d for aim in (self.goal.objective, *self.goal.constraints) for d in aim.doubts]
        decisions = [self.spec.name(slot) for slot in sorted(decisions_of(self.spec))]
        if not stationary:
            warnings.append(_JUMP.message(_JUMP.meaning, decisions))
        return Best(
            self.goal,
            answers[0],
            dict(zip(self.goal.points, answers[1:], strict=True)),
            decisions,
            self.goal.sign * cost,
            prices,
            tuple(warnings),
        )

"""How an optimisation is run: its decisions, its starting points, and the check of its answer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from stodola.errors import IllPosedError, NoSolutionError, StodolaError, listing
from stodola.fluids.splines import Array
from stodola.solvers.conditions import Condition
from stodola.solvers.goal import Goal, operating
from stodola.solvers.newton import Bounds
from stodola.solvers.nlp import solve_nlp
from stodola.solvers.optimum import Optimum, ratio_measure
from stodola.solvers.plan import Plan
from stodola.solvers.programme import Member, Programme
from stodola.solvers.solution import Solution
from stodola.solvers.sqp import Descent, Result
from stodola.solvers.stage import Stage

if TYPE_CHECKING:
    from stodola.solvers.problem import Problem

_SPARE_STARTS = 4
_JUMP = (
    "The optimisation stopped where the model jumps. A better point may lie along the jump or "
    "beyond it: try more starts."
)


class _Lenient(Plan):
    """A plan that overlooks the model's limits: the optimiser finds its way back inside them."""

    @cached_property
    def conditions(self) -> list[Condition]:
        limits = set(self.graph.limits)
        return [condition for condition in super().conditions if condition not in limits]


def decisions_of(problem: Problem) -> list[int]:
    """The freed, bounded or guessed slots that the equations leave open.

    Beside freed variables, a result that is merely bounded or guessed does not count.
    """
    graph = problem._graph
    offered = [*problem._freed, *problem._ranges, *problem._guesses]
    key = decisions_of, frozenset(problem._fixed), problem.design is None, problem._freed, *offered
    if key not in graph.memo:
        roles, freed = graph.slots.roles, problem._freed
        guessing = problem._fixed.keys() >= set(freed)
        chosen: list[int] = []
        ranks = {
            s: (s not in freed, roles[s] == "result", s not in problem._ranges) for s in offered
        }
        for slot in sorted(offered, key=ranks.__getitem__):
            plan = holding(problem, dict.fromkeys(chosen, 0.0))._plan()
            if problem.design is None and (slot in freed or roles[slot] == "design"):
                # A fixed nominal value takes its own rule away, and no decision with it.
                plan = Plan(graph, plan.fixed, graph.dropped(plan.fixed))
            implied = slot not in freed and roles[slot] == "result" and not guessing
            if slot in plan.structure.under.slots and not implied:
                chosen.append(slot)
        graph.memo[key] = chosen
    return list(graph.memo[key])


def holding(problem: Problem, values: dict[int, float]) -> Problem:
    """The plain problem with these slots fixed too."""
    return replace(problem, _fixed=problem._fixed | values, _goal=None)


def first_values(problem: Problem) -> dict[int, float]:
    """Where each decision starts if no solution is known."""
    slots, (lower, upper), values = problem._graph.slots, problem._bounds, {}
    known = slots.guesses | slots.defaults | problem._former | problem._guesses
    for slot in decisions_of(problem):
        middle = lower[slot] / 2 + upper[slot] / 2 if upper[slot] < np.inf else np.inf
        value = known.get(slot, middle if np.isfinite(middle) else slots.plain_guess(slot))
        values[slot] = float(min(max(value, lower[slot]), upper[slot]))
    return values


def _solved(problem: Problem, values: dict[int, float], near: Array | None, lenient: bool) -> Array:
    """A root with the decisions at `values`, which need not meet the user's bounds."""
    held, graph = holding(problem, values), problem._graph
    plan, bounds = held._checked_plan(), Bounds(graph.slots.lower, graph.slots.upper)
    if lenient:
        if (key := (_Lenient, plan)) not in graph.memo:
            graph.memo[key] = _Lenient(graph, plan.fixed, plan.dropped)
        plan = graph.memo[key]
    lower, upper = np.minimum(bounds.lower, held._bounds.lower), held._bounds.upper
    bounds = Bounds(lower, np.maximum(bounds.upper, upper))
    return held._search(plan, bounds).run(near)[0]


class _Optimiser:
    def __init__(self, problem: Problem, goal: Goal, start: Solution | None) -> None:
        self.problem, self.goal, self.start = problem, goal, start
        self.near = problem._start(
            next((s for s in (start, problem._near, problem.design) if s is not None), None)
        )
        self.cold = self.near is None
        self.members: list[Member] = []

    def _starts(self) -> Iterator[tuple[dict[int, float], bool]]:
        """Values of the decisions, and whether limits may be broken there. The likeliest is first."""
        (lower, upper), first = self.problem._bounds, first_values(self.problem)
        slots = list(first)
        if self.start is not None and self.near is not None:
            yield dict(zip(slots, np.clip(self.near, lower, upper)[slots], strict=True)), True
        yield first, self.near is not None
        if not slots:
            return
        from scipy.stats.qmc import Halton

        centre = np.array(list(first.values()))
        span = np.where(centre, np.abs(centre), self.problem._graph.slots.typical[slots]) / 2
        closed = np.isfinite(upper - lower)[slots]
        low = np.where(closed, lower[slots], np.maximum(lower[slots], centre - span))
        high = np.where(closed, upper[slots], np.minimum(upper[slots], centre + span))
        for shares in Halton(len(slots), seed=0).random(self.goal.starts - 1 + _SPARE_STARTS):
            yield dict(zip(slots, low + shares * (high - low), strict=True)), self.near is not None
        if self.near is None:
            yield first, True

    def _point(self, name: str, design: Solution) -> Problem:
        return operating(design, self.goal.points[name])

    def _roots(self, values: dict[int, float], lenient: bool) -> list[Array]:
        """The design and every operating point, solved with the decisions at `values`."""
        xs = [_solved(self.problem, values, self.near, lenient)]
        design = Solution(holding(self.problem, values), xs[0], [])
        points = {name: self._point(name, design) for name in self.goal.points}
        for name, point in points.items():
            try:
                xs.append(_solved(point, first_values(point), xs[0], lenient=True))
            except StodolaError as error:
                raise type(error)(f"At the point {name}: {error}") from None
        self.members = self.members or self._members(points)
        self.near = xs[0].copy() if self.near is None else self.near
        return xs

    def _members(self, points: dict[str, Problem]) -> list[Member]:
        goal, slots = self.goal, self.problem._graph.slots
        shared = {
            name: point._fixed.keys() - {slots.find(n)[0] for n in goal.points[name].get("fix", ())}
            for name, point in points.items()
        }

        def member(name: str, problem: Problem, links: list[int], weight: float) -> Member:
            decisions = decisions_of(problem)
            plan = holding(problem, dict.fromkeys(decisions, 0.0))._plan()
            watched = frozenset(problem._ranges).union(*(() if name else shared.values()))
            stage = Stage.of(plan, decisions + links, goal, watched)
            return Member(
                name, stage, decisions, links, goal.sign * weight, problem._bounds, problem._name
            )

        members = [member("", self.problem, [], not points)]
        total = sum(point["weight"] for point in goal.points.values())
        for name, point in points.items():
            links = sorted(shared[name].intersection(members[0].stage.moving))
            members.append(member(name, point, links, goal.points[name]["weight"] / total))
        return members

    def _descend(self, xs: list[Array]) -> Optimum:
        programme = Programme(self.members, xs)
        start = programme.at(programme.decided(xs), xs)
        if not len(start.y):
            return self._verified(programme, Result(start, np.zeros(len(start.values))))
        if self.goal.solver != "sqp":
            with suppress(NoSolutionError):
                ends = solve_nlp(programme, start, self.goal.solver)
                y = np.clip(programme.decided(ends), programme.lower, programme.upper)
                result = Descent(programme, programme.at(y, ends)).run()
                worse = result.trial.values[0] > start.values[0] + 1e-9 * start.sizes[0]
                if not worse or (start.values[1:] > 0).any():
                    return self._verified(programme, result)
        return self._verified(programme, Descent(programme, start).run())

    def _verified(self, programme: Programme, result: Result) -> Optimum:
        """The optimum, solved once more as a plain problem with every check that those get."""
        trial, multipliers, stationary = result
        solutions: list[Solution] = []
        cost, broken = 0.0, []
        for member, x in zip(self.members, trial.xs, strict=True):
            problem = self._point(member.name, solutions[0]) if solutions else self.problem
            held = holding(problem, {slot: float(x[slot]) for slot in member.decisions})
            solutions.append(replace(held, _guesses={}).solve(Solution(held, x, [])))
            values, sizes, *_ = member.stage.solve(solutions[-1]._x.copy())
            cost += member.weight * values[0] if member.weight else 0
            for k, constraint in enumerate(self.goal.constraints, 1):
                if not values[k] <= 1e-9 * sizes[k]:
                    broken.append(constraint.text + f" at {member.name}" * bool(member.name))
        if len(trial.y) and (broken or not abs(cost - trial.values[0]) <= 1e-7 * trial.sizes[0]):
            place = listing(programme.show(trial.y))
            raise NoSolutionError(f"The optimum at {place} did not survive being solved again.")
        prices = {}
        for index in (np.flatnonzero(multipliers[1:]) + 1).tolist():
            text, measure = programme.constraint(index)
            prices[text] = multipliers[index], ratio_measure(self.goal.objective.measure, measure)
        points = dict(zip(self.goal.points, solutions[1:], strict=True))
        optimum = Optimum(self.problem, solutions[0], points, self.goal.sign * cost, prices)
        optimum.warnings += tuple(f"The constraint {text} does not hold." for text in broken)
        optimum.warnings += (_JUMP,) * (not stationary)
        return optimum

    def run(self) -> Optimum:
        """The best of the local optima, or else the most telling failure."""
        found: list[Optimum] = []
        failures: list[NoSolutionError] = []
        unsolved: list[NoSolutionError] = []
        for values, lenient in self._starts():
            try:
                xs = self._roots(values, lenient)
            except NoSolutionError as error:
                unsolved.append(error)
                continue
            try:
                found.append(self._descend(xs))
            except NoSolutionError as error:
                failures.append(error)
            if len(found) + len(failures) >= self.goal.starts + 2 * (not found):
                break
        if not found and self.cold and self.problem._ranges:  # bounds may choose among roots
            with suppress(NoSolutionError):
                first = first_values(self.problem)
                self.near = holding(self.problem, first).solve()._x
                found.append(self._descend(self._roots(first, lenient=False)))
        if found:
            return min(found, key=lambda optimum: self.goal.sign * optimum._objective)
        if failures or not (first := first_values(self.problem)):
            raise (failures or unsolved)[0]
        place = listing(self.problem._graph.slots.show(*item) for item in first.items())
        raise NoSolutionError(
            f"The optimisation found no solved point to start from, at {place} or elsewhere "
            f"within the bounds.\n{unsolved[0]}"
        )


def optimise(problem: Problem, goal: Goal, start: Solution | None) -> Optimum:
    """The optimum of `problem`."""
    if not (problem._freed or problem._ranges or problem._guesses or goal.points):
        raise IllPosedError(f"Free the variables over which to optimise {goal.objective.text}.")
    with np.errstate(all="ignore"):
        return _Optimiser(problem, goal, start).run()

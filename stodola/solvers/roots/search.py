"""How a problem is solved: from a known point if there is one, or else block by block."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from stodola.errors import NoSolutionError, listing, message_of
from stodola.messages import Code, Message, joined
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.roots import diagnosis
from stodola.solvers.roots.blocks import BlockSolver, Impossible, NoSuchState, Root, accepted
from stodola.solvers.roots.fallbacks import follow
from stodola.solvers.roots.forecast import Forecast
from stodola.solvers.roots.newton import newton
from stodola.solvers.roots.ordinary import at_ordinary_pressure
from stodola.solvers.roots.sides import on_preferred_sides
from stodola.solvers.roots.starting import Starter
from stodola.solvers.roots.swift import WARM, full_steps

if TYPE_CHECKING:
    from stodola.solvers.roots.branches.backtracking import Backtracking

_SOLUTIONS_END = Code(
    "solutions-end",
    "The fixed values were moved in steps from a solved point, and solutions exist only as far "
    "as the message says.",
)


class _Reached(Impossible):
    """The solutions end at a limit, as they do at the peak of a characteristic."""


@dataclass
class Search:
    """The search for one solution."""

    plan: Plan
    fixed: dict[int, float]
    bounds: Bounds
    guesses: dict[int, float]
    former: dict[int, float]
    """The values that unknowns had before they were freed."""
    forecast: Forecast | None = None
    """From the design, if that is the start."""
    _trail: list[Message] = field(default_factory=list)

    def run(self, start: Array | None) -> Root:
        """The answer, or the most telling error of the routes tried."""
        routes: list[Callable[[], Root | None]]
        if start is None:
            former = {} if self.guesses else self.former
            routes = [
                lambda: self._by_way_of(former),
                self.cold,
                lambda: self._by_way_of(self._usual_givens()),
            ]
            if self.plan.graph.system.own >= self.plan.graph.system.equations.keys():
                routes[:2] = routes[1::-1]  # a walk would not meet the other roots
        else:
            routes = [
                self._foreseen,
                lambda: self.direct(start),
                lambda: self._walk(start),
                self.cold,
            ]
        errors: list[NoSolutionError] = []
        with np.errstate(all="ignore"):
            for route in routes:
                try:
                    if answer := route():
                        if start is None:
                            answer = at_ordinary_pressure(self._solver, answer, self.guesses)
                        if not answer.warnings:
                            return answer
                        held = {*self.fixed, *self.guesses}
                        return on_preferred_sides(self.plan.graph, answer, held, self.direct)
                except NoSolutionError as error:
                    # Block by block stops at the cause, where other routes list its effects too.
                    errors.insert(0 if route == self.cold else len(errors), error)
        telling = min(
            errors, key=lambda e: (not isinstance(e, Impossible), isinstance(e, _Reached))
        )
        lead = message_of(telling)
        lines = [*lead.splitlines(), *self._trail]
        if self._trail and isinstance(telling, NoSuchState):
            lead = self._trail[0]
            lines = [*self._trail, "The only root found beyond that is impossible.", *lines]
        elif self._trail and not isinstance(telling, Impossible):
            lead = self._trail[0]  # how far the walk came says more than any residual
            lines = [*self._trail, *lines]
        raise NoSolutionError(joined(lead, lines))

    def _with_fixed(self, x: Array) -> Array:
        x[list(self.fixed)] = list(self.fixed.values())
        return x

    def _warm(self, start: Array) -> Array:
        x = start.copy()
        if self.guesses:
            x[list(self.guesses)] = list(self.guesses.values())
        return np.minimum(np.maximum(x, self.bounds.lower), self.bounds.upper)

    def _foreseen(self) -> Root | None:
        """Whole Newton steps from the forecast. Any trouble is left to the other routes."""
        if self.forecast is None or self.guesses:
            return None
        x = self.forecast(self.fixed)
        if full_steps(self.plan, x, self.bounds):
            solved, errors, warnings = self.plan.finish(x, self.bounds)
            if solved and not errors:
                return Root(x, warnings)
        return None

    def direct(self, start: Array) -> Root | None:
        """One Newton run. A long jump may land on another branch, so its errors count for nothing."""
        x = self._with_fixed(self._warm(start))
        if full_steps(self.plan, x, self.bounds) or newton(
            self.plan.core, x, self.bounds, iterations=20, halvings=5, tolerance=WARM
        ):
            with suppress(NoSolutionError):
                return accepted(self.plan, x, self.bounds)
        return None

    def _walk(self, start: Array) -> Root | None:
        """Moves the fixed values in steps from those of `start`."""
        x, core = self._warm(start), self.plan.core
        done = follow(core, x, self._with_fixed(x.copy()), self.bounds)
        if done == 1:
            return accepted(self.plan, x, self.bounds)
        # A start that is only an estimate ends its walk before the solutions do.
        if core(exact := self._warm(start)).error > WARM and newton(core, exact, self.bounds):
            x, done = exact, follow(core, exact, self._with_fixed(exact.copy()), self.bounds)
        slots = self.plan.graph.slots
        moved = [slot for slot, value in self.fixed.items() if value != start[slot]]
        if 0 < done < 1 and moved:
            self.plan.finish(x, self.bounds)
            place = listing((slots.show(slot, x[slot]) for slot in moved), 6)
            text = f"Coming from a solved point, solutions end near {place}."
            self._trail = [_SOLUTIONS_END.message(text, [slots.names[slot] for slot in moved])]
            self._trail += diagnosis.obstacles(self.plan, core, x, self.bounds)
            if reached := [c for c in self.plan.conditions if c.fatal and c.reached(start, x)]:
                lines = [self.plan.explain(c, x) for c in reached[:2]]
                heading = "The solutions end just before this happens:"
                raise _Reached(joined(lines[0], [heading, *lines]))
        return None

    def cold(self) -> Root:
        """Block by block, from no known point. Of a user's own equations, the best root."""
        if not self.plan.graph.system.own:
            return self._solver.first_root(self._givens())
        return self._branches().best(self._givens())

    def roots(self) -> list[Root]:
        """Every solution that a cold search of a user's own equations finds, the best first."""
        if self.plan.graph.system.own:
            with np.errstate(all="ignore"), suppress(NoSolutionError):
                return self._branches().distinct(self._givens())
        return []

    def _givens(self) -> Array:
        return self._with_fixed(np.full(len(self.plan.graph.slots), np.nan))

    @cached_property
    def _solver(self) -> BlockSolver:
        starter = Starter(self.plan.graph, self.bounds, self.former | self.guesses)
        return BlockSolver(self.plan, self.bounds, starter)

    def _branches(self) -> "Backtracking":
        from stodola.solvers.roots.branches.backtracking import Backtracking
        from stodola.solvers.roots.branches.preference import Preference

        preference = Preference(self.plan.graph, self.fixed, self.guesses, self.former)
        return Backtracking(self._solver, preference)

    def _by_way_of(self, stand_ins: dict[int, float]) -> Root | None:
        """Solves with `stand_ins` fixed in place of the least usual givens, then walks from there."""
        graph = self.plan.graph
        if not stand_ins:
            return None
        usual = {s for s in self.fixed if graph.slots.roles[s] in ("input", "design")}
        usual |= self.fixed.keys() & graph.slots.defaults.keys()
        given = {s: self.fixed[s] for s in self.fixed if s in usual} | stand_ins | self.fixed
        # After a swap, what was fixed last gives way, and fixed nominal values stay untied.
        swapped = stand_ins.keys() <= self.former.keys()
        latent = self.plan.watched.union(graph.slots.latent.keys() & self.fixed.keys())
        untied = graph.dropped(self.fixed if swapped else ())
        rank = {slot: k for k, slot in enumerate(self.fixed if swapped else given)}
        rank |= {slot: -1 for slot in stand_ins if slot in self.former}
        plan = Plan(graph, frozenset(given), untied, latent)
        while surplus := plan.surplus():
            del given[max(surplus, key=rank.__getitem__)]
            plan = Plan(graph, frozenset(given), untied, latent)
        if given.keys() == self.fixed.keys() or not plan.structure.sound:
            return None
        try:
            start, _ = Search(
                Plan.of(graph, plan.fixed, False, latent), given, self.bounds, {}, {}
            ).cold()
        except NoSolutionError:
            return None
        return self._walk(start)

    def _usual_givens(self) -> dict[int, float]:
        """The model's guesses for the inputs and design choices that are unknowns here."""
        slots = self.plan.graph.slots
        return {
            slot: value
            for slot, value in (slots.guesses | slots.defaults | self.guesses | self.former).items()
            if slot not in self.fixed and slots.roles[slot] in ("input", "design")
        }

"""How an optimisation is run: its starting points, and the best of their optima."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from stodola.errors import IllPosedError, NoSolutionError, listing
from stodola.messages import Code
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.optimising.best import Best
from stodola.solvers.optimising.decisions import decisions_of, first_values
from stodola.solvers.optimising.goal import Goal
from stodola.solvers.optimising.local import Local
from stodola.solvers.optimising.recovery import restored
from stodola.solvers.roots.solving import solve

_NOTHING_FREED = Code("nothing-freed", "An optimisation has nothing to vary. Free a variable.")
_NO_START = Code(
    "optimisation-no-start",
    "An optimisation found no solved point to start from. Guess the freed variables.",
)

_SPARE_STARTS = 4


class _Optimiser:
    def __init__(self, spec: Spec, goal: Goal, start: Array | None) -> None:
        self.spec, self.goal, self.start = spec, goal, start
        self.near = spec.known() if start is None else start
        self.cold = self.near is None
        self.local = Local(spec, goal, decisions_of(spec))

    def _starts(self) -> Iterator[tuple[dict[int, float], bool]]:
        """Values of the decisions, and whether limits may be broken there. The likeliest is first."""
        (lower, upper), first = self.spec.bounds, first_values(self.spec)
        slots = list(first)
        if self.start is not None and self.near is not None:
            yield dict(zip(slots, np.clip(self.near, lower, upper)[slots], strict=True)), True
        yield first, self.near is not None
        if not slots:
            return
        from scipy.stats.qmc import Halton

        centre = np.array(list(first.values()))
        span = np.where(centre, np.abs(centre), self.spec.slots.typical[slots]) / 2
        closed = np.isfinite(upper - lower)[slots]
        low = np.where(closed, lower[slots], np.maximum(lower[slots], centre - span))
        high = np.where(closed, upper[slots], np.minimum(upper[slots], centre + span))
        for shares in Halton(len(slots), seed=0).random(self.goal.starts - 1 + _SPARE_STARTS):
            yield dict(zip(slots, low + shares * (high - low), strict=True)), self.near is not None
        if self.near is None:
            yield first, True

    def _roots(self, values: dict[int, float], lenient: bool) -> list[Array]:
        xs = self.local.roots(values, self.near, lenient)
        self.near = xs[0].copy() if self.near is None else self.near
        return xs

    def run(self) -> Best:
        """The best of the local optima, or else the most telling failure."""
        found: list[Best] = []
        failures: list[NoSolutionError] = []
        unsolved: list[NoSolutionError] = []
        for values, lenient in self._starts():
            try:
                xs = self._roots(values, lenient)
            except NoSolutionError as error:
                unsolved.append(error)
                continue
            try:
                found.append(self.local.run(xs))
            except NoSolutionError as error:
                failures.append(error)
            if len(found) + len(failures) >= self.goal.starts + 2 * (not found):
                break
        if not found and self.cold and self.spec.ranges:  # bounds may choose among roots
            with suppress(NoSolutionError):
                first = first_values(self.spec)
                self.near = solve(self.spec.holding(first)).x
                found.append(self.local.run(self._roots(first, lenient=False)))
        if not (found or failures) and (first := first_values(self.spec)):
            for x in restored(self.spec, first):
                try:
                    found.append(self.local.run(self.local.roots_at(x)))
                    break
                except NoSolutionError as error:
                    unsolved.append(error)
        if found:
            return min(found, key=lambda optimum: self.goal.sign * optimum.objective)
        if failures or not (first := first_values(self.spec)):
            raise (failures or unsolved)[0]
        place = listing(self.spec.slots.show(*item) for item in first.items())
        text = (
            f"The optimisation found no solved point to start from, at {place} or elsewhere "
            f"within the bounds.\n{unsolved[0]}"
        )
        names = [*map(self.spec.name, first), *unsolved[0].variables]
        raise NoSolutionError(_NO_START.message(text, names))


def optimise(spec: Spec, goal: Goal, start: Array | None) -> Best:
    """The optimum of `spec`."""
    if not (spec.freed or spec.ranges or spec.guesses or goal.points):
        text = f"Free the variables over which to optimise {goal.objective.text}."
        raise IllPosedError(_NOTHING_FREED.message(text))
    with np.errstate(all="ignore"):
        return _Optimiser(spec, goal, start).run()

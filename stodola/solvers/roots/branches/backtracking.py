"""The solutions of a whole problem, by trying the roots of each block in turn."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from stodola.errors import NoSolutionError, listing
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.conditions import Tests
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.blocks import BlockSolver, Impossible, Root, accepted, refusal
from stodola.solvers.roots.branches.exploring import Explorer
from stodola.solvers.roots.branches.kinds import Kinds
from stodola.solvers.roots.branches.poles import refuse_poles
from stodola.solvers.roots.branches.preference import Preference
from stodola.solvers.roots.ordinary import ANOTHER_ROOT

_EFFORT = 20_000
"""The work allowed for other branches than the first, in visits to a block that is solved already."""
_UNKNOWN_EFFORT = 20
"""What solving a block anew counts, for each of its unknowns."""
_PERSISTENT_TRIES = 3
_MOST_ROOTS = 64


@dataclass
class _Fork:
    """A block with roots that are yet to be tried."""

    stage: int
    others: list[Array]
    blame: int = 0
    """The stages, as bits, on which the failures of its former roots depended."""


class Backtracking:
    """One search through the blocks of a plan."""

    def __init__(self, solver: BlockSolver, preference: Preference) -> None:
        self._solver, self._preference = solver, preference
        self._plan, self._stages = solver.plan, solver.plan.stages
        self._explorer = Explorer(solver.plan.graph, solver.bounds, preference)
        self._needs, self._causes = _dependencies(solver.plan)
        self._solved: dict[tuple[int, bytes], list[Array]] = {}
        self._errors: list[NoSolutionError] = []
        self._effort, self._tries = 0, _PERSISTENT_TRIES
        self._furthest = -1

    def best(self, x: Array) -> Root:
        """The likeliest solution from the fixed values `x`, which warns of its rivals."""
        return _announced(self._plan, self._preference, self._ranked(x, unlikely=False))

    def distinct(self, x: Array) -> list[Root]:
        """Every solution but the twins of the best, which comes first."""
        roots = self._ranked(x, unlikely=True)
        return [root for root in roots if not self._preference.repeats(root, roots[0])]

    def _ranked(self, x: Array, unlikely: bool) -> list[Root]:
        """The solutions from the fixed values `x`, the best first; or the first obstacle, raised.

        Unless the `unlikely` are wanted too, a branch is left where its signs rule it out.
        """
        first = self._completed(x, 0)
        if first is None:
            raise self._errors[0]
        self._tries = self._effort = 0
        found, best = [first[0]], first[0]
        untried = {id(best): self._turnings(*first, unlikely)}
        while untried and self._effort < _EFFORT and len(found) < _MOST_ROOTS:
            key = id(best) if id(best) in untried else next(iter(untried))
            if (turning := next(untried[key], None)) is None:
                del untried[key]
            elif other := self._completed(*turning):
                found.append(other[0])
                untried[id(other[0])] = self._turnings(*other, unlikely)
                best = self._preference.ranked([best, other[0]])[0]
        return self._preference.ranked(found)

    def _turnings(
        self, root: Root, forks: list[_Fork], unlikely: bool
    ) -> Iterator[tuple[Array, int]]:
        """Each point at which the way to `root` could have gone otherwise, with the next stage."""
        preference = self._preference
        settled = not (unlikely or preference.guesses or root.warnings)
        settled = settled and preference.flawless(slice(None), root.x)
        for fork in forks:
            for values in fork.others:
                x = root.x.copy()
                x[self._stages[fork.stage][0].slots] = values
                if not (settled and preference.outclassed(x, by=root.x)):
                    yield x, fork.stage + 1

    def _completed(self, x: Array, stage: int) -> tuple[Root, list[_Fork]] | None:
        """The first solution that keeps the blocks before `stage`, and the forks on its way.

        After a failure it jumps back to the last fork that had a bearing on it.
        """
        forks: list[_Fork] = []
        self._forget(x, stage)
        while self._effort < _EFFORT:
            if stage == len(self._stages):
                try:
                    return accepted(self._plan, x, self._solver.bounds), forks
                except NoSolutionError as error:
                    self._errors.append(error)
                    blame = -1
            elif roots := self._roots(stage, x):
                x[self._stages[stage][0].slots] = roots[0]
                forks += [_Fork(stage, roots[1:])] * (len(roots) > 1)
                stage += 1
                continue
            else:
                blame = self._causes[stage]
            if (fork := self._culprit(forks, blame)) is None:
                break
            x[self._stages[fork.stage][0].slots], stage = fork.others[0], fork.stage + 1
            fork.others = fork.others[1:]
            self._forget(x, stage)
        return None

    def _culprit(self, forks: list[_Fork], blame: int) -> _Fork | None:
        """Drops the forks that cannot mend a failure, and returns the last one that may."""
        while forks:
            fork = forks[-1]
            if blame >> fork.stage & 1:
                fork.blame = blame = blame | fork.blame
                if fork.others:
                    return fork
            forks.pop()
        return None

    def _forget(self, x: Array, stage: int) -> None:
        x[[slot for part, _ in self._stages[stage:] for slot in part.slots]] = np.nan

    def _roots(self, stage: int, x: Array) -> list[Array]:
        """The roots of one block that break no limit, the best first."""
        key = stage, x[self._needs[stage]].tobytes()
        effort, self._effort = self._effort, self._effort + 1
        if key not in self._solved:
            part, tests = self._stages[stage]
            try:
                self._solved[key] = self._admissible(part, tests, x)
            except NoSolutionError as error:
                self._solved[key] = []
                if not self._errors:
                    error = self._solver.explained(error, stage, x.copy())
                self._errors.append(error)
        if stage > self._furthest:  # the first way to each block is free
            self._furthest, self._effort = stage, effort
        return self._solved[key]

    def _admissible(self, part: Part, tests: Tests, x: Array) -> list[Array]:
        if not part.rows or self._solver.evaluated(part, x):
            if failed := self._solver.failed(tests, x):
                raise refusal(self._plan.explain, failed, x)
            return [x[part.slots]]
        self._effort += _UNKNOWN_EFFORT * len(part.slots)
        own = Kinds.of(self._plan.graph).own_rows.issuperset(part.rows)
        points = self._points(self._explorer, part, x) if own else []
        if sound := [Root(point, []) for point in points if not self._solver.failed(tests, point)]:
            return [root.x[part.slots] for root in self._preference.ranked(sound)]
        if own and not self._tries:
            raise NoSolutionError("This branch has no solution.")
        self._tries -= own
        try:
            self._solver.solve(part, tests, x)
        except NoSolutionError as error:
            if points:
                best = self._preference.ranked([Root(point, []) for point in points])[0].x
                raise refusal(self._plan.explain, self._solver.failed(tests, best), best) from None
            if own and not isinstance(error, Impossible):
                self._blame_bounds(part, tests, x)
                refuse_poles(self._plan.graph, part, x, unless_balanced=False)
            raise
        if own:
            refuse_poles(self._plan.graph, part, x, unless_balanced=True)
        return [x[part.slots]]

    def _points(self, explorer: Explorer, part: Part, x: Array) -> list[Array]:
        points = []
        for values in explorer.roots(part, x):
            points.append(x.copy())
            points[-1][part.slots] = values
        return points

    def _blame_bounds(self, part: Part, tests: Tests, x: Array) -> None:
        """Raises an error if a block that failed has a root beyond its bounds."""
        bounds = self._solver.bounds
        if np.isfinite(np.array(bounds)[:, part.slots]).any():
            free = replace(self._explorer, bounds=Bounds.none(len(x)))
            beyond = [Root(point, []) for point in self._points(free, part, x)]
            for root in self._preference.ranked(beyond)[:1]:
                self._solver.vet(part, tests, root.x)


def _dependencies(plan: Plan) -> tuple[list[list[int]], list[int]]:
    """For each stage, the earlier unknowns that it and its limits use; and all stages behind it."""
    stage_of = {slot: k for k, (part, _) in enumerate(plan.stages) for slot in part.slots}
    used = [{s for i in part.rows for s in plan.graph.rows[i].inputs} for part, _ in plan.stages]
    for condition in (c for c in plan.conditions if c.fatal):
        used[max((stage_of.get(s, 0) for s in condition.slots), default=0)].update(condition.slots)
    needs = [sorted(s for s in slots if stage_of.get(s, k) < k) for k, slots in enumerate(used)]
    causes: list[int] = []
    for k, slots in enumerate(needs):
        causes.append(1 << k)
        for slot in slots:
            causes[k] |= causes[stage_of[slot]]
    return needs, causes


def _announced(plan: Plan, preference: Preference, roots: list[Root]) -> Root:
    """The best of the ranked `roots`, with a warning for each of the first that rival it."""
    best, slots, warnings = roots[0], plan.graph.slots, []
    for other in [root for root in roots[1:] if preference.rivals(best, root)][:3]:
        changes = np.abs(best.x - other.x) / (np.abs(best.x) + np.abs(other.x))
        differing = sorted(
            preference.differences(best.x, other.x), key=lambda s: -round(changes[s], 6)
        )
        values = listing((slots.show(slot, other.x[slot]) for slot in differing), 8)
        example = slots.names[differing[0]]
        text = (
            f"The equations have another solution, with {values}. To choose one, give a guess, a "
            f"bound or a require for a variable such as {example}. roots() or --roots lists them."
        )
        warnings.append(ANOTHER_ROOT.message(text, [slots.names[slot] for slot in differing]))
    return Root(best.x, [*best.warnings, *warnings])

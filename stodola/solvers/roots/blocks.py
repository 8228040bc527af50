"""One root of each block of a plan, from cold: the starts to try, and the words for a failure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from stodola.collector import uncollected
from stodola.errors import NoSolutionError, listing
from stodola.messages import Message, joined
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.batches import kernel_of
from stodola.solvers.compiling.block import Block, Bounds
from stodola.solvers.compiling.conditions import Condition, Tests, of_limit
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.compiling.plan import Plan, out_of_bounds
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots import diagnosis
from stodola.solvers.roots.fallbacks import descend, follow, scan
from stodola.solvers.roots.newton import newton
from stodola.solvers.roots.starting import Starter

_RESTARTS = 4


class Root(NamedTuple):
    """The value of every slot, and the warnings."""

    x: Array
    warnings: list[Message]


class Impossible(NoSolutionError):
    """The equations were solved, but the state breaks a limit."""


class NoSuchState(Impossible):
    """The equations were solved, but only by a fluid state that does not exist."""


def refusal(
    explain: Callable[[Condition, Array], Message], failed: list[Condition], x: Array
) -> Impossible:
    """Why the conditions fail. A fluid state that several equations use is named once."""
    lines = {
        line.partition(": ")[2] or line: line for line in (explain(c, x) for c in failed[5::-1])
    }
    kind = Impossible if all(c.is_limit for c in failed) else NoSuchState
    messages = list(reversed(lines.values()))
    return kind(joined(messages[0], messages))


def accepted(plan: Plan, x: Array, bounds: Bounds) -> Root:
    """`x`, if it passes the plan's own check."""
    verdict = plan.finish(x, bounds)
    if not verdict.solved and newton(plan.core, x, bounds):
        verdict = plan.finish(x, bounds)
    if not verdict.solved:
        raise NoSolutionError(diagnosis.failure(plan, plan.core, x, bounds))
    if verdict.errors:
        raise Impossible(joined(verdict.errors[0], verdict.errors[:6]))
    return Root(x, verdict.warnings)


@dataclass
class BlockSolver:
    """Solves the blocks of a plan in a vector of all slots."""

    plan: Plan
    bounds: Bounds
    starter: Starter

    @uncollected()
    def first_root(self, x: Array) -> Root:
        """The solution that takes the first root of each block, from the fixed values in `x`."""
        for stage, (part, tests) in enumerate(self.plan.stages):
            try:
                self.solve(part, tests, x)
            except NoSolutionError as error:
                raise self.explained(error, stage, x) from None
        return accepted(self.plan, x, self.bounds)

    def explained(self, error: NoSolutionError, stage: int, x: Array) -> NoSolutionError:
        """Solves the later blocks that do without a failed one: a limit there may explain it."""
        unsolved, givens = self.plan.stages[stage][0], x.copy()
        givens[unsolved.slots] = np.nan
        if cause := self._cause(unsolved, givens):
            return cause
        if isinstance(error, Impossible):
            return error
        rows, lowering = self.plan.graph.rows, self.plan.graph.lowering()
        x[unsolved.slots] = np.nan
        for part, _ in self.plan.stages[stage + 1 :]:
            needed = {slot for i in part.rows for slot in rows[i].inputs} - set(part.slots)
            if np.isfinite(x[list(needed)]).all():
                try:
                    self.solve(part, Tests(lowering, []), x)
                except NoSolutionError:
                    x[part.slots] = np.nan
        known = [c for c in self.plan.conditions if c.fatal and np.isfinite(x[c.slots]).all()]
        failed = Tests(lowering, known).failed(x)
        return refusal(self.plan.explain, failed, x) if failed else error

    def _cause(self, part: Part, x: Array) -> Impossible | None:
        """What a model suspects where a block has no possible root, judged by the values in `x`."""
        graph = self.plan.graph
        for owner, limit in graph.system.suspicions:
            if any(graph.slots.of[variable] in part.slots for variable in limit.about):
                compiled = partial(of_limit, graph.lowering(), owner, limit)
                condition = graph.once((of_limit, owner, limit), compiled)
                if np.isfinite(x[condition.slots]).all() and condition.margin(x) < 0:
                    return Impossible(self.plan.explain(condition, x))
        return None

    def solve(self, part: Part, tests: Tests, x: Array) -> None:
        """Leaves in `x` the first root of the block that breaks no limit."""
        if not part.rows or self.evaluated(part, x):
            if not (failed := self.failed(tests, x)):
                return
            if not part.rows:
                raise refusal(self.plan.explain, failed, x)
        block = Block.of(self.plan.graph, part)
        inverse = self.starter.inverse(part.rows[0], part.slots[0], x) if block.count == 1 else None
        if inverse and (failed := inverse.tests.failed(x)):
            raise refusal(lambda c, at: c.explain(at), failed[:1], x)
        best, least, impossible = None, np.inf, None
        for _ in self._candidates(block, x):
            if newton(block, x, self.bounds):
                if not (failed := self.failed(tests, x)):
                    return
                impossible = impossible or refusal(self.plan.explain, failed, x)
            elif (error := block(x).error) < least or best is None:
                best, least = x[block.slots], error
        if impossible:
            raise impossible
        x[block.slots] = best
        if not newton(block, beyond := x.copy(), Bounds.none(len(x))):
            raise NoSolutionError(diagnosis.failure(self.plan, block, x, self.bounds))
        self.vet(part, tests, beyond)
        x[:] = beyond

    def failed(self, tests: Tests, x: Array) -> list[Condition]:
        """The conditions that a solved block breaks by more than rounding."""
        return self.plan.noise.broken(tests.failed(x), x)

    def vet(self, part: Part, tests: Tests, x: Array) -> None:
        """Refuses a root that was found with no regard to the bounds, if it breaks one or a limit."""
        outside = np.flatnonzero((x < self.bounds.lower) | (x > self.bounds.upper)).tolist()
        lines = [self.plan.explain(c, x) for c in self.failed(tests, x)[:4]]
        for slot in self.plan.noise.beyond(x, self.bounds, outside)[:4]:
            words = out_of_bounds(self.plan.graph, slot, x[slot], self.bounds)
            lines.append(self.plan.traced(words, [slot], x))
        if lines:
            if cause := self._cause(part, x):
                raise cause
            equations = listing(self.plan.graph.rows[i].name for i in part.rows)
            heading = f"The solution of {equations} is not possible:"
            raise Impossible(joined(lines[0], [heading, *lines]))

    def evaluated(self, part: Part, x: Array) -> bool:
        """Sets an unknown that its equation gives explicitly, if the value is within its bounds."""
        graph, (i, *others), slot = self.plan.graph, part.rows, part.slots[0]
        if others or (row := graph.rows[i]).defines != slot:
            return False
        terms, lowering = [row.term(row.pattern.value)], graph.lowering()
        value = graph.once((Kernel, i), lambda: kernel_of(lowering, terms, row.inputs))(x)[0]
        if inside := self.bounds.lower[slot] < value < self.bounds.upper[slot]:
            x[slot] = value
        return bool(inside)

    def _candidates(self, block: Block, x: Array) -> Iterator[None]:
        """Puts one start after another in `x`, the cheapest and likeliest first."""
        part, slots, starter = block.part, block.slots, self.starter
        if block.count == 1:
            x[slots] = start = starter.estimate(part.slots[0], x, part.rows[0])
            yield
            x[slots] = start
            yield from scan(block, x, self.bounds)
            return
        seeds: list[Array] = []
        ways: list[Callable[[Part, Array], None]]
        ways = [partial(starter.seed, hints_first=first) for first in (True, False)]
        guessed = all(
            s in starter.guesses or s in self.plan.graph.slots.guesses for s in part.slots
        )
        ways.insert(0 if guessed else 2, starter.estimate_each)
        for way in ways:
            way(part, x)
            if not any(np.array_equal(seed, x[slots]) for seed in seeds):
                seeds.append(x[slots])
                yield
        for seed in seeds:
            x[slots] = seed
            follow(block, x, x.copy(), self.bounds, shortest=2e-3)
            yield
            x[slots] = seed
            descend(block, x, self.bounds)
            yield
        random = np.random.default_rng(0)
        for attempt in range(1, _RESTARTS * max(1, 20 // block.count) + 1):
            seed = seeds[attempt % len(seeds)]
            shaken = seed + 0.1 * attempt * random.normal(size=len(slots)) * (
                np.abs(seed) + 1e-3 * block.typical
            )
            x[slots] = [
                starter.inside(s, value) for s, value in zip(part.slots, shaken, strict=True)
            ]
            yield

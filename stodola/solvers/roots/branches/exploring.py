"""Every root of one block that can be found with bounded work."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from stodola.numerics.arrays import Array, column
from stodola.solvers.compiling.block import Block, Bounds
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.rows import Row
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.branches.kinds import Kinds
from stodola.solvers.roots.branches.locating import crossings, descents
from stodola.solvers.roots.branches.poles import at_poles
from stodola.solvers.roots.branches.preference import Preference
from stodola.solvers.roots.branches.sampling import Sampler
from stodola.solvers.roots.branches.tearing import Chain, Step, Tearing
from stodola.solvers.roots.fallbacks import follow
from stodola.solvers.roots.newton import newton
from stodola.solvers.roots.starting import Hints, Starter

_LARGEST_TORN = 2000
_LARGE = 40
_DRAWS = 256
_MOST_SATURATIONS = 3


@dataclass
class Explorer:
    """Finds the roots of blocks within `bounds`."""

    graph: Graph
    bounds: Bounds
    preference: Preference

    def roots(self, part: Part, x: Array) -> list[Array]:
        """The distinct values of the block's unknowns that solve it, with the rest as in `x`."""
        block, x = Block.of(self.graph, part), x.copy()
        x[part.slots] = np.nan
        found: list[Array] = []
        batches = itertools.chain(
            self._batches(block, x, found), self._saturation_batches(block, x, found)
        )
        for number, starts in enumerate(batches):
            for start in starts:
                if any(self.preference.same(part.slots, start, root) for root in found):
                    continue
                trial = x.copy()
                trial[part.slots] = np.clip(start, *(side[part.slots] for side in self.bounds))
                solved = newton(block, trial, self.bounds, iterations=40, halvings=8)
                solved = solved or self._is_cusp(block, trial)
                if solved and not at_poles(self.graph, part, trial):
                    root = trial[part.slots]
                    if not any(self.preference.same(part.slots, root, r) for r in found):
                        found.append(root)
            if not number and found:
                self.preference.reached(part.slots, found[0])
        return found

    def _is_cusp(self, block: Block, x: Array) -> bool:
        """Whether `x` is an exact and lone root with no useful slope, as that of sqrt(x) = 0 is."""
        if (
            block.count > 1
            or (point := block(x)).residuals[0] != 0
            or 0 < abs(point.slopes.sum()) < np.inf
        ):
            return False
        nudge = np.zeros(len(x))
        nudge[block.slots] = 1e-6 * block.scales(x)
        return bool(block(x + nudge).residuals[0] != 0 and block(x - nudge).residuals[0] != 0)

    def _batches(self, block: Block, x: Array, found: list[Array]) -> Iterator[list[Array]]:
        """Starts, for as long as the roots `found` so far leave doubt. First that of any guesses."""
        graph, part, preference = self.graph, block.part, self.preference
        sizes = preference.magnitudes.sizes
        starter = Starter(graph, self.bounds, preference.guesses, sizes)
        hinted = any(s in preference.guesses or s in starter.hints.stated for s in part.slots)
        yield [self._seed(starter, part, x)] if hinted else []
        if self._linear(part):
            yield [sizes[part.slots]]
            return
        if block.count == 1:
            slot = part.slots[0]
            yield list(Step.of(graph, part.rows[0], slot).candidates(x)[:, None])
            if found and not Kinds.of(graph).periodic[slot]:
                return
        if block.count > _LARGE:  # along a chain this long, errors grow as in shooting
            yield [sizes[part.slots]]
        chains = Tearing.of(graph, part).chains() if block.count <= _LARGEST_TORN else ()
        flashes = any(graph.rows[i].pattern.conditions for i in part.rows)
        for number, chain in enumerate(chains):
            yield list(self._along(chain, part, x))
            thorough = number or block.count > _LARGE or (flashes and chain.explicit)
            if thorough and any(preference.flawless(part.slots, root) for root in found):
                return
        if block.count > 1 and not hinted:
            yield [self._seed(starter, part, x)]

    def _saturation_batches(
        self, block: Block, x: Array, found: list[Array]
    ) -> Iterator[list[Array]]:
        """More starts for a coupled block that holds a saturation temperature or pressure."""
        part = block.part
        if block.count == 1 or (found and block.count > _LARGE):
            return
        for seed in self._from_saturation(part, x):
            yield [seed[part.slots]]
            # Newton's method overshoots where a result hardly depends on the saturation state.
            if follow(block, seed, seed.copy(), self.bounds, shortest=1e-2) == 1:
                yield [seed[part.slots]]

    def _from_saturation(self, part: Part, x: Array) -> Iterator[Array]:
        """Points that follow from a saturation temperature or pressure, across its fluid's range."""
        hints, guesses = Hints.of(self.graph), self.preference.guesses
        saturated = [slot for slot in part.slots if slot in hints.saturations]
        for slot in saturated[:_MOST_SATURATIONS]:
            for value in hints.saturation_starts(slot):
                starter = Starter(self.graph, self.bounds, guesses | {slot: value})
                starter.seed(part, seed := x.copy(), hints_first=True, states_first=True)
                yield seed

    def _seed(self, starter: Starter, part: Part, x: Array) -> Array:
        starter.seed(part, seeded := x.copy(), hints_first=True)
        return seeded[part.slots]

    def _linear(self, part: Part) -> bool:
        graph, unknowns = self.graph, set(part.slots)
        kinds = {
            (row.source, row.in_source(unknowns)) for row in map(graph.rows.__getitem__, part.rows)
        }

        def linear(row: Row, own: frozenset[int]) -> bool:
            slopes = column(slope for slot, slope in row.slopes.items() if slot in own)
            return own.isdisjoint(graph.lowering().inputs(slopes))

        return all(graph.once((Explorer, *kind), partial(linear, *kind)) for kind in kinds)

    def _along(self, chain: Chain, part: Part, x: Array) -> Array:
        """The starts that one chain leads to, one to a row."""
        magnitudes, guesses = self.preference.magnitudes, self.preference.guesses
        sampler = Sampler(self.graph, chain, x, self.bounds, magnitudes.sizes)
        if len(chain.tears) == 1:
            slot = chain.tears[0]
            centre, periodic = guesses.get(slot, 0.0), Kinds.of(self.graph).periodic[slot]
            grid = magnitudes.grid(slot, x, self.bounds, centre, periodic)
            starts = crossings(sampler, grid, centre, periodic)
        else:
            chance = np.random.default_rng(0)
            draws = np.column_stack([self._draws(slot, x, chance) for slot in chain.tears])
            starts = descents(sampler, draws)
        place = {slot: k for k, slot in enumerate(sampler.slots)}
        return starts[:, [place[slot] for slot in part.slots]]

    def _draws(self, slot: int, x: Array, chance: np.random.Generator) -> Array:
        """Values for one of several tears: between its landmarks, and ever further around them."""
        kinds, guesses = Kinds.of(self.graph), self.preference.guesses
        marks = self.preference.magnitudes.landmarks(slot, x)
        first, second = chance.choice([guesses[slot]] if slot in guesses else marks, (2, _DRAWS))
        spread = np.geomspace(0.01, 5, _DRAWS) * chance.normal(size=_DRAWS)
        values = (first + chance.random(_DRAWS) * (second - first)) * np.exp(spread)
        lower, upper = self.bounds.lower[slot], self.bounds.upper[slot]
        values[chance.random(_DRAWS) < (0.05 if kinds.amounts[slot] else 0.2)] *= -1
        values = np.where(values < lower, lower + np.abs(values), values)
        values = np.where(values > upper, upper - np.abs(values), values)
        anywhere = lower + chance.random(_DRAWS) * (upper - lower)
        return np.where((values < lower) | (values > upper), anywhere, values)

"""A coupled block as a chain: from a few torn unknowns, one equation after another gives the rest."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np
import sympy

from stodola.errors import InputError
from stodola.numerics.arrays import Array, as_sx, column
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel, Runner
from stodola.solvers.compiling.rows import Row
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.branches.isolation import coefficients, isolated
from stodola.symbolic.medium import Property
from stodola.symbolic.symbols import Variable

_IMPLICIT = 8
_SINGLE_TEARS = 3
_MOST_SPARED = 250
_RISKS = {"kg/s": 0, "m**3/s": 0, "": 2}
"""Torn, any value of a flow leads somewhere, whereas a plain number often has a narrow range."""
_TRIALS = 4000
"""Trying a tear takes a time in proportion to the block, so a larger block tries fewer."""


class _Formulas:
    """One equation, rearranged for one unknown."""

    def __init__(self, graph: Graph, row: Row, slot: int) -> None:
        self._graph, self._row, equality = graph, row, row.equation.equality
        unknown = {v for v in equality.atoms(Variable) if graph.slots.of[v] == slot}
        self._equality, self._unknown = equality, unknown
        self.formulas = isolated(equality, unknown)
        """One for each branch; none if the equation is implicit in the unknown."""
        self.cost = 2 * len(self.formulas) - 2 if self.formulas else _IMPLICIT
        """How much it stands in the way of finding every root."""
        self.cost += any(call.has(*unknown) for call in equality.atoms(Property))

    @cached_property
    def kernel(self) -> Kernel | None:
        """Gives the value of each branch, or NaN if it needs a fluid state that does not exist."""
        lowering = self._graph.lowering()

        def guarded(formula: sympy.Expr) -> ca.SX:
            groups = lowering.checks(formula) if self._row.conditions else ()
            exists = column(check.holds for _, checks in groups for check in checks)
            return ca.if_else(ca.logic_all(exists), as_sx(lowering(formula)), math.nan)

        try:
            return Kernel(lowering, column(map(guarded, self.formulas))) if self.formulas else None
        except InputError:  # this fluid has no state from that pair
            return None

    @cached_property
    def polynomial(self) -> Kernel:
        """Gives the coefficients, if the equation is a polynomial in the unknown."""
        lowering = self._graph.lowering()
        return Kernel(lowering, column(map(lowering, coefficients(self._equality, self._unknown))))


class Step:
    """One equation, used to find one unknown. Those of one pattern share their formulas."""

    def __init__(self, graph: Graph, row: int, slot: int) -> None:
        self.row, self.slot, self._own = row, slot, graph.rows[row]
        kind = self._own.source, min(self._own.in_source([slot]))
        self._shared = graph.once((_Formulas, *kind), lambda: _Formulas(graph, *kind))
        self.formulas, self.cost = self._shared.formulas, self._shared.cost

    @staticmethod
    def of(graph: Graph, row: int, slot: int) -> Step:
        """The step, worked out on first use."""
        return graph.once((Step, row, slot), lambda: Step(graph, row, slot))

    @cached_property
    def kernel(self) -> Runner | None:
        """Gives the value of each branch; None if there are no formulas."""
        return self._shared.kernel and self._own.running(self._shared.kernel)

    def candidates(self, x: Array) -> Array:
        """Every value that the unknown may have, if formulas or a polynomial tell; or else none."""
        values = self.kernel(x) if self.kernel else np.zeros(0)
        if not np.isfinite(values).any():
            terms = self._own.running(self._shared.polynomial)(x)
            with suppress(np.linalg.LinAlgError):
                zeros = np.roots(terms) if np.isfinite(terms).all() else values
                values = zeros.real[np.abs(zeros.imag) <= 1e-6 * np.abs(zeros)]
        return np.asarray(values[np.isfinite(values)])


class Chain(NamedTuple):
    """The torn slots, the steps that follow from them, and the rows that are left to check."""

    tears: list[int]
    steps: list[Step]
    closing: list[int]

    @property
    def explicit(self) -> bool:
        """Whether every step has formulas, so that following all their branches misses nothing."""
        return all(step.formulas for step in self.steps)


Order = Callable[[Step, int], float]
"""Ranks a step, given how many of the block's unknowns its equation has. Infinity rules it out."""


def _cheapest(step: Step, unknowns: int) -> float:
    return step.cost


def _explicit(step: Step, unknowns: int) -> float:
    return step.cost if step.formulas else math.inf


def _local(step: Step, unknowns: int) -> float:
    """Correlations first, implicit or not, so that the balances are left to close the loops."""
    return unknowns + step.cost / 100


class Tearing:
    """The ways to tear one block."""

    def __init__(self, graph: Graph, part: Part) -> None:
        self._graph, self._part = graph, part
        inside = set(part.slots)
        self._unknowns = {i: inside.intersection(graph.rows[i].inputs) for i in part.rows}
        self._rows_of = defaultdict(list)
        for i, slots in self._unknowns.items():
            for slot in slots:
                self._rows_of[slot].append(i)
        units = {slot: graph.slots.measures[slot].dimension.unit for slot in part.slots}
        self._risks = {slot: _RISKS.get(unit, 1) for slot, unit in units.items()}
        self._slots = sorted(
            part.slots, key=lambda s: (self._risks[s], -len(self._rows_of[s]), graph.slots.names[s])
        )
        self._found: dict[Order, Chain] = {}

    @staticmethod
    def of(graph: Graph, part: Part) -> Tearing:
        """The tearing of `part`, worked out on first use."""
        key = Tearing, *part.rows, None, *part.slots
        if key not in graph.memo:
            graph.memo[key] = Tearing(graph, part)
        return graph.memo[key]

    def chains(self) -> Iterator[Chain]:
        """Several different chains, the most promising first."""
        seen: list[Chain] = []
        for chain in self._candidates():
            if chain not in seen:
                seen.append(chain)
                yield chain

    def _candidates(self) -> Iterator[Chain]:
        yield from (chain for chain in self._singles[:1] if chain.explicit)
        yield self._greedy(_local)
        yield from self._singles
        yield self._greedy(_cheapest)
        yield self._greedy(_explicit)

    @cached_property
    def _singles(self) -> list[Chain]:
        """The best chains with one tear."""
        tried = self._slots[: 50 * _TRIALS // len(self._slots)]
        chains = (self._chain([slot], _cheapest) for slot in tried)
        whole = [chain for chain in chains if len(chain.steps) == len(self._slots) - 1]
        return sorted(whole, key=lambda c: (not c.explicit, _cost(c), self._risk(c)))[
            :_SINGLE_TEARS
        ]

    def _greedy(self, order: Order) -> Chain:
        """Tears whatever carries furthest, until every unknown is reached."""
        if order not in self._found:
            chain = Chain([], [], [])
            while left := self._left(chain):
                trials = (self._chain([*chain.tears, slot], order) for slot in left)
                chain = min(trials, key=lambda c: (-len(c.steps), self._risk(c), _cost(c)))
            for slot in chain.tears[:_MOST_SPARED]:  # later tears may have made it needless
                fewer = self._chain([tear for tear in chain.tears if tear != slot], order)
                chain = fewer if fewer.tears and not self._left(fewer) else chain
            self._found[order] = chain
        return self._found[order]

    def _risk(self, chain: Chain) -> int:
        return sum(self._risks[slot] for slot in chain.tears)

    def _left(self, chain: Chain) -> list[int]:
        """The unknowns that may be torn next; of a large block, only the safest."""
        reached = {*chain.tears, *(step.slot for step in chain.steps)}
        left = [slot for slot in self._slots if slot not in reached]
        return left[: max(1, _TRIALS // len(self._slots))]

    def _chain(self, tears: list[int], order: Order) -> Chain:
        """As many steps as follow from `tears`."""
        known, steps = set(tears), []
        missing = {i: len(slots - known) for i, slots in self._unknowns.items()}
        ready: list[tuple[float, int, int]] = []

        def offer(i: int) -> None:
            (slot,) = self._unknowns[i] - known
            step = Step.of(self._graph, i, slot)
            rank = order(step, len(self._unknowns[i]))
            if rank < math.inf and slot in self._graph.rows[i].sloped:
                heapq.heappush(ready, (rank, i, slot))

        for i in (i for i, count in missing.items() if count == 1):
            offer(i)
        while ready:
            _, row, slot = heapq.heappop(ready)
            if slot not in known:
                known.add(slot)
                steps.append(Step.of(self._graph, row, slot))
                for i in self._rows_of[slot]:
                    missing[i] -= 1
                    if missing[i] == 1:
                        offer(i)
        used = {step.row for step in steps}
        return Chain(tears, steps, [i for i in self._part.rows if i not in used])


def _cost(chain: Chain) -> int:
    return sum(step.cost for step in chain.steps)

"""A system compiled once, whatever is fixed: residuals, their exact slopes, and conditions."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from stodola import locks
from stodola.collector import uncollected
from stodola.messages import Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling import conditions
from stodola.solvers.compiling.conditions import Condition
from stodola.solvers.compiling.lowering import Lowering
from stodola.solvers.compiling.patterns import Made, Patterns
from stodola.solvers.compiling.redundancy import redundant
from stodola.solvers.compiling.rows import Row, translated
from stodola.solvers.compiling.slots import Slots
from stodola.symbolic.declarations import Equation, Limit, equation_text, outlined
from stodola.symbolic.design_values import AtDesign
from stodola.symbolic.symbols import Variable
from stodola.symbolic.system import System

LOCK = locks.GRAPHS
_RECENT: OrderedDict[str, Graph] = OrderedDict()
_KEPT = 4


class Graph:
    """The compiled form of a system. Compiling waits until it is needed."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.slots = Slots(system)
        self.memo: dict[Any, Any] = {}
        """Whatever other modules compile from this graph, by keys of their own."""
        self._woken: dict[int, int] = {}

    def __reduce__(self) -> Any:
        return _received, (self.system,)

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """What `make` gives, worked out on first use."""
        if key not in self.memo:
            self.memo[key] = make()
        return cast(Made, self.memo[key])

    def lowering(self, order: int = 1) -> Lowering:
        """The translator for root finding (order 1) or for exact Hessians (order 2)."""
        return self.once((Lowering, order), lambda: Lowering(self.system, self.slots, order))

    @cached_property
    def patterns(self) -> Patterns:
        """What has been translated for one instance of a relation, and serves the others."""
        return Patterns(self.lowering())

    @cached_property
    def redundant(self) -> list[str]:
        """The equations left out because the others imply them."""
        skip = self.slots.aliases.keys() | self.system.nominals.keys() | self.system.controls.keys()
        equations = {n: e for n, e in self.system.equations.items() if n not in skip}
        return redundant(equations, self.slots.of)

    @cached_property
    @uncollected()
    def rows(self) -> list[Row]:
        """The equations that remain to be solved."""
        skip = self.slots.aliases.keys() | self.redundant
        states: dict[Any, Condition] = {}
        return [self._row(n, e, states) for n, e in self.system.equations.items() if n not in skip]

    @cached_property
    def own_slots(self) -> set[int]:
        """The slots that a user's own equations use, and no equation of the library."""
        used: dict[bool, set[int]] = {True: set(), False: set()}
        for row in self.rows:
            used[row.name in self.system.own].update(row.inputs)
        return used[True] - used[False]

    def asleep(self, used: frozenset[int]) -> tuple[frozenset[int], frozenset[int]]:
        """The latent slots that neither the model nor `used` has, and those of their rows that exist.

        The rows of all other latent slots are compiled now, if they have not been.
        """
        awake = self._always_awake | used.intersection(self.slots.latent)
        for slot in sorted(awake - self._woken.keys()):
            latent = self.slots.latent[slot]
            self.rows.append(self._row(latent.name, latent.equation(), {}))
            self._woken[slot] = len(self.rows) - 1
        rows = frozenset(row for slot, row in self._woken.items() if slot not in awake)
        return frozenset(self.slots.latent.keys() - awake), rows

    @cached_property
    def _always_awake(self) -> frozenset[int]:
        slots = self.slots
        used = {slot for row in self.rows for slot in row.inputs} if slots.latent else set()
        limited = (v for _, limit in self.system.limits for v in outlined(limit).variables)
        used.update(slots.of[variable] for variable in limited if variable in slots.of)
        return frozenset(
            slot
            for slot in slots.latent
            if slot in used
            or slots.roles[slot] not in ("result", "design")
            or (slots.lower[slot], slots.upper[slot]) != (-math.inf, math.inf)
        )

    @cached_property
    def ties(self) -> dict[int, int]:
        """For each nominal value's slot, the row that ties it to its variable in design."""
        return {slot: row for row, slot in self._numbered(self.system.nominals)}

    def text(self, row: Row) -> str:
        """An equation's name and text, with the variables named as its own part sees them."""
        prefix = row.name.rpartition(".")[0] + "."
        variables = row.equation.equality.atoms(Variable)
        names = {v: self.slots.name_of[v].removeprefix(prefix) for v in variables}
        return f"{row.name}: {row.equation.text or equation_text(row.equation.equality, names)}"

    def dropped(self, released: Collection[int]) -> frozenset[int]:
        """The rows that do not apply when the nominal values `released` no longer follow."""
        ties = (row for slot, row in self.ties.items() if slot in released)
        return frozenset((*ties, *(row for row, slot in self._controls if slot not in released)))

    def overridden(self, fixed: Collection[int]) -> frozenset[int]:
        """The rows that give a variable its value only as long as it is not `fixed`."""
        return frozenset(row for row, slot in self._fallbacks if slot in fixed)

    @cached_property
    def _fallbacks(self) -> list[tuple[int, int]]:
        return self._numbered(self.system.fallbacks)

    @cached_property
    def _controls(self) -> list[tuple[int, int]]:
        return self._numbered(self.system.controls)

    def _numbered(self, variables: dict[str, Variable]) -> list[tuple[int, int]]:
        """The row and the slot for each pair of an equation's name and a variable."""
        named = enumerate(row.name for row in self.rows)
        return [(i, self.slots.of[variables[name]]) for i, name in named if name in variables]

    @cached_property
    @uncollected()
    def limits(self) -> list[Condition]:
        """The limits that the models and their fluids state."""
        found = []
        for owner, limit in self.system.limits:
            if not (outline := outlined(limit)).form.has(AtDesign):
                make = partial(self._limit, owner, limit)
                found += conditions.shared(self.patterns, (Limit, limit.fatal), outline, make)
        rows = (row for row in self.rows if row.name in self.system.equations)
        stated = ((row.name, row.equation, row.pattern) for row in rows)
        return found + conditions.of_doubts(self.lowering(), stated)

    def _limit(self, owner: str, limit: Limit) -> list[Condition]:
        lowering, place = self.lowering(), f"a limit of {owner or 'the model'}"
        groups = lowering.checks(limit.condition) if limit.fatal else ()
        states = [conditions.of_state(lowering, place, checks) for _, checks in groups]
        return [*states, conditions.of_limit(lowering, owner, limit)]

    def departures(self, x: Array, design: Array | None) -> list[Message]:
        """The warnings of the limits that compare the point `x` with its `design`."""
        if design is None or self._departures is None:
            return []
        both = np.concatenate([x, design])
        return [condition.explain(both) for condition in self._departures.failed(both)]

    @cached_property
    def _departures(self) -> conditions.Tests | None:
        limits = [pair for pair in self.system.limits if outlined(pair[1]).form.has(AtDesign)]
        if not limits:
            return None
        paired = conditions.BesideDesign(self.system, self.slots)
        return conditions.Tests(paired, [conditions.of_limit(paired, *pair) for pair in limits])

    def _row(self, name: str, equation: Equation, states: dict[Any, Condition]) -> Row:
        own = partial(translated, self.lowering(), name, equation, states)
        row, move = self.patterns.once(Row, outlined(equation), lambda: Row(name, equation, own))
        return Row(name, equation, own, row, move) if move else row


def _received(system: System) -> Graph:
    """The graph of a system that arrives pickled, compiled only once in each process."""
    graph = _RECENT.pop(system.key) if system.key in _RECENT else Graph(system)
    _RECENT[system.key] = graph
    while len(_RECENT) > _KEPT:
        _RECENT.popitem(last=False)
    return graph

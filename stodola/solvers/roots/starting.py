"""Starting values. They flow from what is known, through the model's hints and its equations."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cached_property

import numpy as np
import sympy

from stodola.errors import InputError
from stodola.fluids.real import dome_of
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Block, Bounds
from stodola.solvers.compiling.conditions import Condition, Tests, of_state, shared
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel, Runner
from stodola.solvers.compiling.rows import Row
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.fallbacks import scan
from stodola.solvers.roots.newton import newton
from stodola.symbolic.declarations import outlined
from stodola.symbolic.forms import Outline, outline_of
from stodola.symbolic.medium import Property, fluid_property
from stodola.symbolic.symbols import Constant

_TEAR_ORDER = ("kg/s", "Pa", "K", "")
"""Flows, pressures and temperatures are the safest quantities to guess, in this order."""
_STATES_FIRST = ("J/kg", "K", "Pa", "kg/s", "")
"""Once one state of a fluid is known, its others lie nearby, while a flow may have any size."""
_SHARES = (0.5, 0.35, 0.65, 0.8, 0.2, 0.92)
"""Where to start within the range of a saturation, from its middle outwards."""
_DEEPEST_VACUUM = 1e-4
"""Relative to the critical pressure. Many triple points lie decades below any use of the fluid."""


class Hint:
    """An expression that estimates one slot from others."""

    def __init__(self, graph: Graph, expr: sympy.Expr, place: str) -> None:
        self._graph, self._expr, self._place = graph, expr, place

    @cached_property
    def _outline(self) -> Outline:
        return outline_of(self._expr)

    @cached_property
    def inputs(self) -> list[int]:
        """The slots of its variables."""
        return [self._graph.slots.of[v] for v in self._outline.leaves if v in self._graph.slots.of]

    @cached_property
    def kernel(self) -> Runner | None:
        """None if the fluid cannot answer it."""
        kernel, move = self._graph.patterns.once(Kernel, self._outline, self._compiled)
        return kernel.at(move(kernel.slots.tolist())) if kernel and move else kernel

    def _compiled(self) -> Kernel | None:
        try:
            return Kernel(lowering := self._graph.lowering(), lowering(self._expr))
        except InputError:
            return None

    @cached_property
    def tests(self) -> Tests:
        """The conditions for its fluid states to exist."""
        states = shared(self._graph.patterns, Tests, self._outline, self._states)
        return Tests(self._graph.lowering(), states)

    def _states(self) -> list[Condition]:
        lowering = self._graph.lowering()
        return [of_state(lowering, self._place, c) for _, c in lowering.checks(self._expr)]


class Hints:
    """The model's own hints by slot, and the inverses of property equations."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.stated: dict[int, list[Hint]] = defaultdict(list)
        for variable, expr in graph.system.starts:
            self.stated[graph.slots.of[variable]].append(Hint(graph, expr, "a start"))
        self._inverses: dict[tuple[int, int], Hint | None] = {}
        self._ranges: dict[int, tuple[float, float] | None] = {}

    @cached_property
    def saturations(self) -> dict[int, Property]:
        """The slots that a user's equations give to a fluid beside a quality, each with its call."""
        system, slots = self._graph.system, self._graph.slots
        equations = (system.equations[name] for name in sorted(system.own))
        return {
            slots.of[call.inputs[0]]: call
            for equation in equations
            if outlined(equation).form.has(Property)
            for call in sorted(equation.equality.atoms(Property), key=str)
            if call.pair[1:] == ("x",) and call.inputs[0] in slots.of
        }

    def saturation_range(self, slot: int) -> tuple[float, float] | None:
        """The least and the greatest value at which the fluid boils, if `slot` is its p or its T."""
        if slot in self.saturations and slot not in self._ranges:
            self._ranges[slot] = self._range_of(self.saturations[slot])
        return self._ranges.get(slot)

    def _range_of(self, call: Property) -> tuple[float, float] | None:
        dome = dome_of(self._graph.system.fluids[call.slot])
        if dome is None:
            return None
        lowest = max(1.01 * dome.p_triple, _DEEPEST_VACUUM * dome.p_top)
        if call.pair[0] == "p":
            return lowest, dome.p_top
        coldest = fluid_property(call.slot, "T", {"p": Constant(f"{lowest} Pa"), "x": 1})
        kernel = Hint(self._graph, coldest, "a start").kernel
        return (float(kernel(np.zeros(len(self._graph.slots)))[0]), dome.T_top) if kernel else None

    def saturation_starts(self, slot: int) -> list[float]:
        """Values across the slot's `saturation_range`, the middle first; none if it has no range."""
        if (ends := self.saturation_range(slot)) is None:
            return []
        return [ends[0] * (ends[1] / ends[0]) ** share for share in _SHARES]

    def inverse(self, row: int, slot: int) -> Hint | None:
        """The equation `row` solved for `slot`, if that is an input of the property that it gives."""
        if (row, slot) not in self._inverses:
            self._inverses[row, slot] = self._inverted(self._graph.rows[row], slot)
        return self._inverses[row, slot]

    def _inverted(self, row: Row, slot: int) -> Hint | None:
        result, call = row.equation.equality.args
        for name, value in reversed(call.given.items()) if isinstance(call, Property) else ():
            sought = self._graph.slots.of.get(value) == slot
            if sought and (inverse := call.solved_for(name, result)) is not None:
                return Hint(self._graph, inverse, f"the equation {row.name}")
        return None

    @staticmethod
    def of(graph: Graph) -> Hints:
        """The hints of `graph`, gathered on first use."""
        return graph.once(Hints, lambda: Hints(graph))


class Starter:
    """Fills in starting values. A slot of `x` is NaN until it has a value."""

    def __init__(
        self, graph: Graph, bounds: Bounds, guesses: dict[int, float], sizes: Array | None = None
    ) -> None:
        """`sizes` stand in for one unit of each variable that declares no guess."""
        self.graph, self.bounds, self.guesses, self._sizes = graph, bounds, guesses, sizes
        self.hints = Hints.of(graph)

    def _evaluate(self, hints: Iterable[Hint | None], x: Array) -> float | None:
        for hint in hints:
            if hint and all(x[s] == x[s] for s in hint.inputs) and hint.kernel:
                value = float(hint.kernel(x)[0])
                if math.isfinite(value):
                    return value
        return None

    def inverse(self, row: int, slot: int, x: Array) -> Hint | None:
        """The exact inverse of a property equation for `slot`, if its inputs are known."""
        hint = self.hints.inverse(row, slot) if row >= 0 else None
        return hint if hint and all(x[s] == x[s] for s in hint.inputs) and hint.kernel else None

    def inside(self, slot: int, value: float) -> float:
        """`value`, or the nearest value comfortably inside the slot's bounds."""
        lower, upper = self.bounds.lower[slot], self.bounds.upper[slot]
        if lower <= value <= upper:
            return value
        bound = lower if value < lower else upper
        margin = min(upper - lower, abs(bound) or self.graph.slots.typical[slot]) / 10
        return float(bound + margin if value < lower else bound - margin)

    def estimate(self, slot: int, x: Array, row: int = -1) -> float:
        """The best value for one slot that needs no solving."""
        value = self._evaluate([self.inverse(row, slot, x)], x)
        if value is None:
            value = self.guesses.get(slot)
        if value is None:
            value = self._evaluate(self.hints.stated.get(slot, ()), x)
        return self.inside(slot, self._plain(slot) if value is None else value)

    def _plain(self, slot: int) -> float:
        slots = self.graph.slots
        if self._sizes is None or slot in slots.guesses or slot in slots.defaults:
            return self._saturable(slot, slots.plain_guess(slot))
        return self._saturable(slot, float(self._sizes[slot]))

    def _saturable(self, slot: int, value: float) -> float:
        """`value`, unless a fluid takes the slot as its saturation state and has none there."""
        ends = self.hints.saturation_range(slot)
        if ends is None or ends[0] <= value < ends[1] or slot in self.graph.slots.guesses:
            return value
        return self.hints.saturation_starts(slot)[0]

    def estimate_each(self, part: Part, x: Array) -> None:
        """Sets all unknowns of a block from guesses and hints alone."""
        x[part.slots] = np.nan
        for slot in part.slots:
            x[slot] = self.estimate(slot, x)

    def seed(self, part: Part, x: Array, hints_first: bool, states_first: bool = False) -> None:
        """Sets all unknowns of a coupled block, one at a time.

        The next one comes from a hint whose inputs are known or from an equation that has no other
        unknown left. Where neither exists, the safest unknown is guessed: a flow, or with
        `states_first` a property of a fluid.
        """
        rows, stated = self.graph.rows, self.hints.stated
        x[part.slots] = np.nan
        pending = set(part.slots)
        left = {i: {s for s in rows[i].inputs if s in pending} for i in part.rows}
        rows_of, waiting = defaultdict(list), defaultdict(list)
        for i, slots in left.items():
            for slot in slots:
                rows_of[slot].append(i)
        for slot in part.slots:
            for needed in {s for hint in stated.get(slot, ()) for s in hint.inputs}:
                waiting[needed].append(slot)
        hinted = deque(slot for slot in part.slots if slot in stated)
        single: deque[int] = deque()
        order = _STATES_FIRST if states_first else _TEAR_ORDER
        tears = iter(sorted(part.slots, key=lambda s: self._safety(s, len(rows_of[s]), order)))

        def settle(slot: int, value: float) -> None:
            x[slot] = self.inside(slot, value)
            pending.remove(slot)
            hinted.extend(waiting[slot])
            for i in rows_of[slot]:
                left[i].remove(slot)
                if len(left[i]) == 1:  # property equations go first: they are safe to invert
                    (single.appendleft if rows[i].pattern.conditions else single.append)(i)

        for slot in pending & self.guesses.keys():
            settle(slot, self.guesses[slot])
        while pending:
            exact = single and self.hints.inverse(single[0], next(iter(left[single[0]]), -1))
            if hinted and not exact and (hints_first or not single):
                slot = hinted.popleft()
                if slot in pending and (value := self._evaluate(stated[slot], x)) is not None:
                    settle(slot, value)
            elif single:
                i = single.popleft()
                if left[i] and (value := self._solve(i, min(left[i]), x)) is not None:
                    settle(min(left[i]), value)
            elif (slot := next(tears)) in pending:
                settle(slot, self._like_known(slot, x))

    def _safety(self, slot: int, uses: int, order: tuple[str, ...]) -> tuple[bool, bool, int, int]:
        slots = self.graph.slots
        unit = slots.measures[slot].dimension.unit
        rank = order.index(unit) if unit in order else len(order)
        return slot not in slots.guesses, slot in self.hints.stated, rank, -uses

    def _like_known(self, slot: int, x: Array) -> float:
        """The declared guess, or else a value among the known quantities of the same kind."""
        slots = self.graph.slots
        if slot in slots.guesses or slot in slots.defaults:
            return slots.plain_guess(slot)
        alike = x[self._peers[slots.measures[slot]] if self._sizes is None else []]
        alike = alike[alike > 0]
        typical = float(np.exp(np.log(alike).mean())) if len(alike) else self._plain(slot)
        typical = self._saturable(slot, typical)
        return typical * (1 - 0.01 * math.sin(slot + 1) ** 2)  # equal values are often singular

    @cached_property
    def _peers(self) -> dict[object, Array]:
        peers = defaultdict(list)
        for slot, measure in enumerate(self.graph.slots.measures):
            peers[measure].append(slot)
        return {measure: np.array(slots) for measure, slots in peers.items()}

    def _solve(self, row: int, slot: int, x: Array) -> float | None:
        """The value of `slot` that satisfies one equation, if there is a sensible one."""
        if slot not in self.graph.rows[row].sloped:
            return None
        block = Block.of(self.graph, Part([row], [slot]))
        x[slot] = start = self.estimate(slot, x, row)
        solved = newton(block, x, self.bounds, iterations=25, tolerance=1e-6)
        if not solved:
            x[slot] = start
            solved = any(newton(block, x, self.bounds) for _ in scan(block, x, self.bounds))
        value, x[slot] = float(x[slot]), np.nan
        return value if solved else None

"""One choice of unknowns, compiled."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from stodola.collector import uncollected
from stodola.messages import Code, Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Block, Bounds
from stodola.solvers.compiling.causes import with_causes
from stodola.solvers.compiling.conditions import Condition, Tests
from stodola.solvers.compiling.finishing import Finish, InTurn, Together, layers_of
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.noise import Noise
from stodola.solvers.compiling.structure import Part, analyse

_UNDEFINED = Code(
    "undefined-value",
    "An equation gives no finite real value, as the root of a negative number does.",
)
_OUT_OF_BOUNDS = Code(
    "out-of-bounds",
    "A value that is fixed or solved lies beyond a bound of the model, or one of yours.",
)


class Verdict(NamedTuple):
    """The independent check of a finished point."""

    solved: bool
    errors: list[Message]
    warnings: list[Message]


class Plan:
    """The solving order for some fixed slots, with the rows `dropped` left out.

    The `tail` holds results that no other equation needs. Newton's method works on the `core`,
    and the tail is evaluated once, in the same pass that checks the answer.
    """

    @uncollected()
    def __init__(
        self,
        graph: Graph,
        fixed: frozenset[int],
        dropped: frozenset[int],
        watched: frozenset[int] = frozenset(),
    ) -> None:
        """A latent slot is left out, unless it is `fixed` or `watched`."""
        asleep, idle = graph.asleep(fixed | watched)
        dropped |= graph.overridden(fixed) | idle
        self.graph, self.fixed, self.dropped, self.watched = graph, fixed, dropped, watched
        self.asleep = sorted(asleep)
        self.awake = sorted(graph.slots.latent.keys() & (fixed | watched))
        """The latent slots that it uses."""
        self.structure = analyse(graph, fixed | asleep, dropped)
        self.noise = Noise(graph, self.structure)

    @staticmethod
    def of(
        graph: Graph, fixed: frozenset[int], off_design: bool, watched: frozenset[int] = frozenset()
    ) -> Plan:
        """The plan for `fixed`. A nominal value follows its variable only in design, if not fixed."""
        key = Plan, fixed, off_design, watched
        if key not in graph.memo:
            plan = Plan(graph, fixed, graph.dropped(graph.ties if off_design else fixed), watched)
            if not off_design and plan.structure.under.slots and fixed & graph.ties.keys():
                tied = Plan(graph, fixed, graph.dropped(()), watched)  # a nominal value as a choice
                plan = tied if tied.structure.sound else plan
            graph.memo[key] = plan
        return graph.memo[key]

    def surplus(self) -> list[int]:
        """The fixed slots of which freeing any one relieves the over-determined part."""
        rows = self.graph.rows
        return sorted({s for i in self.structure.over.rows for s in rows[i].sloped} & self.fixed)

    @cached_property
    def tail(self) -> dict[int, int]:
        """The slot that each row of the tail gives, in the order of evaluation."""
        rows, blocks = self.graph.rows, self.structure.blocks
        users = Counter(slot for block in blocks for i in block.rows for slot in rows[i].inputs)
        tail = {}
        for (i, *others), (slot, *_) in reversed(blocks):
            if not others and rows[i].defines == slot and users[slot] == 1:
                tail[i] = slot
                users.subtract(rows[i].inputs)
        return dict(reversed(tail.items()))

    @cached_property
    def readouts(self) -> dict[int, int]:
        """The optional variables that nothing needs: where undefined, they are simply left out."""
        rows = self.graph.rows
        needed = {s for i, slot in self.tail.items() for s in rows[i].inputs if s != slot}
        optional = self.graph.slots.optional - needed
        return {i: slot for i, slot in self.tail.items() if slot in optional}

    @cached_property
    @uncollected()
    def core(self) -> Block:
        """All equations but the tail, as one block."""
        blocks = [block for block in self.structure.blocks if block.rows[0] not in self.tail]
        rows, slots = [i for b in blocks for i in b.rows], [s for b in blocks for s in b.slots]
        return Block.of(self.graph, Part(rows, slots))

    @cached_property
    def conditions(self) -> list[Condition]:
        """Everything to test, fluid states first."""
        rows = (i for b in self.structure.blocks for i in b.rows if i not in self.readouts)
        states = {c: None for i in rows for c in self.graph.rows[i].conditions}
        return [*states, *self.graph.limits]

    def explain(self, condition: Condition, x: Array) -> Message:
        """Why a condition fails; if it is fatal, with the fixed values that lead to that."""
        text = condition.explain(x)
        return self.traced(text, condition.slots, x) if condition.fatal else text

    def traced(self, text: Message, slots: Iterable[int], x: Array) -> Message:
        """A refusal that is about `slots`, with the fixed values that lead to it."""
        return with_causes(text, self.graph, self.structure, self.fixed, slots, x)

    @cached_property
    @uncollected()
    def stages(self) -> list[tuple[Part, Tests]]:
        """The blocks, each with the fatal conditions that it settles; first those on givens alone."""
        blocks = [b for b in self.structure.blocks if b.rows[0] not in self.readouts]
        parts = [Part([], []), *blocks]
        stage_of = dict.fromkeys(self.fixed, 0)
        stage_of |= {slot: k for k, part in enumerate(parts) for slot in part.slots}
        settled: list[list[Condition]] = [[] for _ in parts]
        for condition in self.conditions:
            if condition.fatal and all(slot in stage_of for slot in condition.slots):
                settled[max((stage_of[s] for s in condition.slots), default=0)].append(condition)
        lowering = self.graph.lowering()
        return [(part, Tests(lowering, c)) for part, c in zip(parts, settled, strict=True)]

    @cached_property
    @uncollected()
    def _finish(self) -> Finish:
        kind = InTurn if self.graph.patterns.active else Together
        layers, optional = layers_of(self.graph, self.tail, self.readouts), self.readouts.values()
        return kind(self.graph, self.core, layers, self.conditions, self.asleep, list(optional))

    def finish(self, x: Array, bounds: Bounds) -> Verdict:
        """Fills in the tail of `x`, then checks every residual, bound and condition."""
        solved, failed, beyond = self._finish(x, bounds)
        if not failed and not beyond:
            return Verdict(solved, [], [])
        if solved:
            failed = self.noise.broken(failed, x)
        if solved and beyond:
            flagged, beyond = beyond, self.noise.beyond(x, bounds, beyond)
            for slot in set(flagged).difference(beyond):  # off design it may be a fixed value
                x[slot] = min(max(x[slot], bounds.lower[slot]), bounds.upper[slot])
        errors = [self.explain(c, x) for c in failed if c.fatal]
        errors += [self.traced(out_of_bounds(self.graph, s, x[s], bounds), [s], x) for s in beyond]
        warnings = [c.explain(x) for c in failed if not c.fatal]
        return Verdict(solved, list(dict.fromkeys(errors)), warnings)


def out_of_bounds(graph: Graph, slot: int, value: float, bounds: Bounds) -> Message:
    """The words for a value that is undefined or beyond a bound."""
    slots = graph.slots
    name = slots.names[slot]
    if not math.isfinite(value):
        places = (f" in {graph.text(row)}" for row in graph.rows if row.defines == slot)
        return _UNDEFINED.message(f"{name} has no finite real value{next(places, '')}.", [name])
    below = value < bounds.lower[slot]
    bound = slots.measures[slot].format((bounds.lower if below else bounds.upper)[slot])
    side = "below its lower" if below else "above its upper"
    text = f"{slots.show(slot, value)} is {side} bound of {bound}."
    if value < 0 == bounds.lower[slot] and slots.measures[slot].kind == "pressure":
        text += " Pressures are absolute: mark a gauge reading, as in kPa(g) or psig."
    return _OUT_OF_BOUNDS.message(text, [name])

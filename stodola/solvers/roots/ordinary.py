"""The choice between two designs that differ in the plant's highest pressure.

A turbine's power, like a cycle's efficiency, first rises with that pressure and then falls. So a
plant that is specified by such a value has two solutions, and the ordinary one is the lower.
"""

from collections.abc import Collection
from contextlib import suppress

import numpy as np

from stodola.errors import NoSolutionError
from stodola.messages import Code
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Block
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.blocks import BlockSolver, Root
from stodola.solvers.roots.newton import newton
from stodola.solvers.roots.starting import Starter

ANOTHER_ROOT = Code(
    "another-root",
    "The equations have another solution. Choose one with a guess, a bound or a require.",
)

_STARTS = 3
"""How many pressures are tried, evenly in the logarithm below that of the first solution."""


def at_ordinary_pressure(solver: BlockSolver, root: Root, guessed: Collection[int]) -> Root:
    """`root`, or another at a lower pressure that has no more warnings, with a note of the first."""
    plan, slots = solver.plan, solver.plan.graph.slots
    pressures = {slots.of[p] for _, p in plan.graph.system.streams}
    coupled = [part for part in plan.structure.blocks if len(part.slots) > 1]
    unknown = {slot: part for part in coupled for slot in pressures.intersection(part.slots)}
    if not unknown:
        return root
    slot = max(unknown, key=root.x.item)
    part, given = unknown[slot], root.x[sorted(pressures & plan.fixed)]
    if root.x[slot] <= given.max(initial=0) or not set(guessed).isdisjoint(part.slots):
        return root  # the user's own values set the level
    for start in np.geomspace(root.x[slot], root.x[sorted(pressures)].min(), _STARTS + 2)[1:-1]:
        other = _lower_root(solver, part, slot, start, root.x)
        if other is not None and len(other.warnings) <= len(root.warnings):
            name = slots.names[slot]
            text = f"The equations have another solution, with {slots.show(slot, root.x[slot])}."
            note = ANOTHER_ROOT.message(f"{text} To choose it, guess or bound {name}.", [name])
            return Root(other.x, [*other.warnings, note])
    return root


def _lower_root(solver: BlockSolver, part: Part, slot: int, start: float, x: Array) -> Root | None:
    """The whole solution, if the block `part` has a root with `slot` below that in `x`."""
    plan, bounds, trial = solver.plan, solver.bounds, x.copy()
    Starter(plan.graph, bounds, {slot: start}).seed(part, trial, hints_first=True)
    if not newton(Block.of(plan.graph, part), trial, bounds) or trial[slot] > 0.99 * x[slot]:
        return None
    # All else starts from the first solution, so that no other choice between roots is undone.
    guesses = {s: value for s, value in enumerate(trial.tolist()) if np.isfinite(value)}
    givens = np.full(len(x), np.nan)
    givens[list(plan.fixed)] = x[list(plan.fixed)]
    with suppress(NoSolutionError):
        found = BlockSolver(plan, bounds, Starter(plan.graph, bounds, guesses)).first_root(givens)
        return found if found.x[slot] < 0.99 * x[slot] else None
    return None

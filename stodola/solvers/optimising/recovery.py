"""Restarts the optimiser where the equations cannot be solved for the freed variables."""

from collections.abc import Iterator

import numpy as np

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Block
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.compiling.structure import Part
from stodola.solvers.offdesign.slopes import NullSpace
from stodola.solvers.optimising.reduced import Reduced, Trial
from stodola.solvers.roots.fallbacks import descend
from stodola.solvers.roots.starting import Starter

_SHAKES = 4


def restored(spec: Spec, first: dict[int, float]) -> Iterator[Array]:
    """Points that meet the equations, found by letting the decisions move from `first` as well."""
    plan = spec.holding(first).plan()
    blocks = [block for block in plan.structure.blocks if block.rows[0] not in plan.readouts]
    rows, unknowns = [i for b in blocks for i in b.rows], [s for b in blocks for s in b.slots]
    whole = Block.of(spec.graph, Part(rows, [*unknowns, *first]))
    start = np.full(len(spec.slots), np.nan)
    start[[*spec.fixed, *first]] = [*spec.fixed.values(), *first.values()]
    starter = Starter(spec.graph, spec.bounds, spec.former | spec.guesses)
    for block in blocks:
        starter.seed(block, start, hints_first=True)
    random = np.random.default_rng(0)
    for shake in range(_SHAKES):
        x = start.copy()
        x[whole.slots] *= np.exp(0.5 * shake * random.normal(size=len(whole.slots)))
        x = np.clip(x, *spec.bounds)
        for _ in range(3):  # each round weighs the equations by their sizes where the last ended
            descend(whole, x, spec.bounds)
        if whole(x).error < 1e-6:
            yield x


def steadier(reduced: Reduced, trial: Trial, steepest: float) -> list[int] | None:
    """Other decisions, if the unknowns follow these more steeply than `steepest`.

    That is so near a turning point, such as a choking flow, which the others then pass through.
    """
    (member,), (x,), ((_, changes, _),) = reduced.members, trial.xs, trial.parts
    slots = member.own.tolist()
    relative = changes[slots] / (np.abs(x[slots]) + 0.1 * reduced.slots.typical[slots])[:, None]
    driven = np.abs(relative[-len(trial.y) :]).max(axis=0)
    if (np.abs(relative) / driven).max() < steepest:
        return None
    chosen = NullSpace(slots, relative).fix(slots, least=1e-12)
    return chosen if len(chosen) == len(trial.y) and set(chosen) != set(member.decisions) else None

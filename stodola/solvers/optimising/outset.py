"""The first root of an optimisation, where a model's own starts are good enough for whole steps."""

from collections.abc import Iterator

import casadi as ca
import numpy as np

from stodola.numerics.arrays import SX, Array, column
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.kernel import Kernel, Runner
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.compiling.strides import stride_of
from stodola.solvers.compiling.structure import Part
from stodola.solvers.roots.solving import search
from stodola.solvers.roots.starting import Hints
from stodola.solvers.roots.swift import full_steps


def hinted_root(spec: Spec, plan: Plan, bounds: Bounds) -> Array | None:
    """The root from cold, if it passes every check. All else is left to the search block by block.

    So is a root that the user has a say in, through a guess, a freed value or an equation.
    """
    graph = plan.graph
    if graph.system.own or (spec.guesses.keys() | spec.former.keys()) - spec.fixed.keys():
        return None
    if (estimate := graph.once((hinted_root, plan), lambda: _estimate(plan))) is None:
        return None
    x = np.full(len(graph.slots), np.nan)
    x[list(spec.fixed)] = list(spec.fixed.values())
    x[plan.core.slots] = estimate(x)
    if not full_steps(plan, x, bounds):
        return None
    solved, errors, warnings = plan.finish(x, bounds)
    if errors or not solved:
        return None
    return search(spec, plan, bounds, x).x if warnings else x  # one may prefer another root


def _estimate(plan: Plan) -> Kernel | None:
    """All unknowns of the core from the fixed values, unless one would have to be guessed."""
    graph, known, order = plan.graph, set(plan.fixed), dict[int, Runner]()
    if stride_of(graph, plan.core) is None:
        return None
    for block in plan.structure.blocks:
        while block.rows[0] not in plan.tail and not known.issuperset(block.slots):
            if (found := next(_sources(plan, block, known), None)) is None:
                return None
            known.add(found[0])
            order[found[0]] = found[1]
    lowering = graph.lowering()
    values: dict[int, SX] = {slot: lowering.symbols[slot] for slot in plan.fixed}
    for slot, kernel in order.items():
        values[slot] = kernel.function(column([values[s] for s in kernel.slots.tolist()]))
    return Kernel(lowering, ca.cse(column([values[slot] for slot in plan.core.part.slots])))


def _sources(plan: Plan, block: Part, known: set[int]) -> Iterator[tuple[int, Runner]]:
    """What gives an unknown of a block from the slots that are `known`, the surest first."""
    graph, hints = plan.graph, Hints.of(plan.graph)
    rows = graph.rows
    last = [(i, left.pop()) for i in block.rows if len(left := set(rows[i].inputs) - known) == 1]
    explicit = (
        (s, Kernel(graph.lowering(), rows[i].own.value)) for i, s in last if rows[i].defines == s
    )
    offered = [(slot, hints.inverse(i, slot)) for i, slot in last]
    offered += [
        (s, hint) for s in block.slots if s not in known for hint in hints.stated.get(s, ())
    ]
    yield from explicit if len(block.rows) == 1 else ()
    for slot, hint in offered:
        if hint and known.issuperset(hint.inputs) and hint.kernel:
            yield slot, hint.kernel
    yield from explicit

"""Which variables an optimisation decides, and where they start."""

import numpy as np

from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.offdesign.choice import settled
from stodola.solvers.optimising.goal import Goal


def decisions_of(spec: Spec) -> list[int]:
    """The freed, bounded or guessed slots that the equations leave open.

    Beside freed variables, a result that is merely bounded or guessed does not count.
    """
    graph, freed = spec.graph, spec.freed
    offered = [*freed, *spec.ranges, *spec.guesses]
    key = decisions_of, frozenset(spec.fixed), spec.design is None, freed, *offered
    if key not in graph.memo:
        roles, guessing = graph.slots.roles, spec.fixed.keys() >= set(freed)
        chosen: list[int] = []
        ranks = {s: (s not in freed, roles[s] == "result", s not in spec.ranges) for s in offered}
        for slot in sorted(offered, key=ranks.__getitem__):
            plan = spec.holding(dict.fromkeys(chosen, 0.0)).plan()
            if spec.design is None and (slot in freed or roles[slot] == "design"):
                # A fixed nominal value takes its own rule away, and no decision with it.
                plan = Plan(graph, plan.fixed, graph.dropped(plan.fixed), plan.watched)
            implied = slot not in freed and roles[slot] == "result" and not guessing
            if slot in plan.structure.under.slots and not implied:
                chosen.append(slot)
        graph.memo[key] = chosen
    return list(graph.memo[key])


def first_values(spec: Spec) -> dict[int, float]:
    """Where each decision starts if no solution is known."""
    slots, (lower, upper), values = spec.slots, spec.bounds, {}
    known = slots.guesses | slots.defaults | spec.former | spec.guesses
    for slot in decisions_of(spec):
        middle = lower[slot] / 2 + upper[slot] / 2 if upper[slot] < np.inf else np.inf
        value = known.get(slot, middle if np.isfinite(middle) else slots.plain_guess(slot))
        values[slot] = float(min(max(value, lower[slot]), upper[slot]))
    return values


def decided(spec: Spec, goal: Goal | None) -> Spec:
    """The specification as it is solved, with any decisions fixed at their starting values."""
    spec = settled(spec, fill=goal is None)
    return spec.holding(first_values(spec)) if goal else spec

"""Exact derivatives of a solution by its fixed values, and by those of the design that it rates."""

from collections.abc import Sequence

import numpy as np

from stodola.errors import NoSolutionError
from stodola.messages import Code
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.compiling.spec import Answer
from stodola.solvers.compiling.tangent import Linearised, Tangent, between
from stodola.solvers.roots.solving import checked_plan

_NO_DERIVATIVES = Code("no-derivatives", "A study needs derivatives at a point that has none.")


def slopes(answer: Answer, results: Sequence[int], inputs: Sequence[int]) -> Array:
    """The derivative of each of the slots `results` by each of the fixed slots `inputs`, in SI."""
    found = np.zeros((len(results), len(inputs)))
    with LOCK, np.errstate(all="ignore"):
        plan = checked_plan(answer.spec.watching(results))
        answer.values(results)  # finds the latent ones
        if (key := (slopes, plan, *results, None, *inputs)) not in plan.graph.memo:
            plan.graph.memo[key] = Tangent.of(plan.graph, between(plan, inputs, results), inputs)
        try:
            compiled, x = plan.graph.memo[key], answer.x
            tangent = Linearised(compiled, compiled.kernel(x), len(x))
        except np.linalg.LinAlgError:
            text = "The equations have no finite derivatives at this point. Move a little away from it."
            raise NoSolutionError(_NO_DERIVATIVES.message(text)) from None
        if len(inputs) <= len(results):
            found = tangent.forward(np.eye(len(inputs)))[list(results)]
            if np.isfinite(found).all():
                return found
        for k, slot in enumerate(results):
            gradient = np.zeros(len(answer.x))
            gradient[slot] = 1
            found[k] = tangent.reverse(gradient)[0]
    return found


def design_slopes(answer: Answer, results: Sequence[int], inputs: Sequence[int]) -> Array:
    """As `slopes`, by fixed slots of the design, through all that the point takes over from it."""
    spec = answer.spec
    assert spec.design is not None
    inherited = sorted(spec.fixed.keys() - (spec.chosen.keys() - spec.carried))
    outer, inner = slopes(answer, results, inherited), slopes(spec.design, inherited, inputs)
    used = outer.any(axis=0) & inner.any(axis=1)
    return np.asarray(outer[:, used] @ inner[used])

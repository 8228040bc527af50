"""Exact derivatives of a solution by its fixed values, and by those of the design that it rates."""

from collections.abc import Sequence

import numpy as np

from stodola.errors import NoSolutionError
from stodola.fluids.splines import Array
from stodola.solvers.optimum import Optimum
from stodola.solvers.problem import LOCK
from stodola.solvers.solution import Solution
from stodola.solvers.tangent import Linearised, Tangent, between


def plain(solution: Solution) -> Solution:
    """The solution itself, or an optimum with its decisions counted as fixed."""
    return solution._held if isinstance(solution, Optimum) else solution


def slopes(solution: Solution, results: Sequence[int], inputs: Sequence[int]) -> Array:
    """The derivative of each of the slots `results` by each of the fixed slots `inputs`, in SI."""
    problem, found = solution.problem, np.zeros((len(results), len(inputs)))
    with LOCK, np.errstate(all="ignore"):
        plan = problem._checked_plan()
        if (key := (slopes, plan, *results, None, *inputs)) not in plan.graph.memo:
            plan.graph.memo[key] = Tangent.of(plan.graph, between(plan, inputs, results), inputs)
        try:
            compiled, x = plan.graph.memo[key], solution._x
            tangent = Linearised(compiled, compiled.kernel(x), len(x))
        except np.linalg.LinAlgError:
            raise NoSolutionError(
                "The equations have no finite derivatives at this point. Move a little away from it."
            ) from None
        if len(inputs) <= len(results):
            found = tangent.forward(np.eye(len(inputs)))[list(results)]
            if np.isfinite(found).all():
                return found
        for k, slot in enumerate(results):
            gradient = np.zeros(len(solution._x))
            gradient[slot] = 1
            found[k] = tangent.reverse(gradient)[0]
    return found


def design_slopes(solution: Solution, results: Sequence[int], inputs: Sequence[int]) -> Array:
    """As `slopes`, by fixed slots of the design, through all that the point takes over from it."""
    problem = solution.problem
    assert problem.design is not None
    inherited = sorted(problem._fixed.keys() - (problem._chosen.keys() - problem._carried))
    outer, inner = slopes(solution, results, inherited), slopes(problem.design, inherited, inputs)
    used = outer.any(axis=0) & inner.any(axis=1)
    return np.asarray(outer[:, used] @ inner[used])

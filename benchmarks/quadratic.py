"""The optimiser's own quadratic programme against the solvers in the CasADi wheel.

Each takes its turn as the step of `solver="sqp"` on the same optimisations.
"""

import time
from functools import cache, partial

import casadi as ca
import numpy as np
from timing import warm_up

import stodola
from stodola.solvers.optimising import quadratic, sqp

QUIET = {
    "daqp": {"daqp": {"primal_tol": 1e-12, "dual_tol": 1e-14, "zero_tol": 1e-14}},
    "qrqp": dict.fromkeys(("print_header", "print_iter", "print_info"), False),
    "qpoases": {"printLevel": "none"},
    "highs": {"highs": {"output_flag": False, "time_limit": 0.05}},
    "proxqp": {"proxqp": {"eps_abs": 1e-11, "max_iter": 100.0}},
    "osqp": {"osqp": {"verbose": False, "eps_abs": 1e-11, "eps_rel": 1e-11, "polish": True}},
}


@cache
def compiled(name, rows, columns):
    """One solver for dense problems of one size."""
    shapes = {"h": ca.Sparsity.dense(columns, columns), "a": ca.Sparsity.dense(rows, columns)}
    return ca.conic("step", name, shapes, QUIET[name] | {"error_on_fail": False})


def minimax(name, hessian, values, slopes, costs):
    """`quadratic.minimax` by one of CasADi's solvers, with the largest cost as a further unknown."""
    count = len(hessian)
    curvature, rows = np.zeros((count + 1,) * 2), np.column_stack([slopes, -1.0 * costs])
    curvature[:count, :count], curvature[count, count] = hessian, quadratic.STIFFNESS
    solver = compiled(name, *rows.shape)
    found = solver(h=curvature, g=np.eye(count + 1)[count], a=rows, uba=-values)
    if not solver.stats()["success"]:
        return None
    multipliers = np.maximum(found["lam_a"].full().ravel(), 0)
    return found["x"].full().ravel()[:count], multipliers / (multipliers[costs].sum() or 1)


def objectives(problems):
    """Each optimum, or NaN where none is found, and the processor time for all."""
    found, start = [], time.process_time()
    for problem in problems:
        try:
            found.append(problem.solve().objective.m)
        except stodola.NoSolutionError:
            found.append(np.nan)
    return np.array(found), time.process_time() - start


def main():
    """Prints the figures."""
    stage = stodola.load("orc-turbine")
    grid = [(psi, phi) for psi in np.linspace(0.8, 2.8, 8) for phi in np.linspace(0.4, 0.9, 5)]
    problems = [stage.fix(psi=psi, phi=phi) for psi, phi in grid]
    warm_up(stodola.Problem.solve, problems, rounds=20)
    ours, seconds = objectives(problems)
    print(f"ours: {np.isfinite(ours).sum()} of {len(ours)} optima in {seconds:.2f} s")
    for name in QUIET:
        sqp.minimax = partial(minimax, name)
        theirs, taken = objectives(problems)
        met = (theirs >= ours - 1e-7).sum()
        moved = (objectives(problems[::-1])[0][::-1] != theirs).sum()
        print(f"{name}: {met} as good, in {taken / seconds:.2f} of the time", end="")
        print(f"; {moved} differ when solved in reverse order", flush=True)


if __name__ == "__main__":
    main()

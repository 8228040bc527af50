"""Newton's method where it needs no damping, as it mostly does from a solved point."""

import math

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import SINGULAR, Bounds
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.strides import stride_of

WARM = 1e-6
"""The last step of a warm start. The error after it is its square, and is checked."""
_STEPS = 12


def full_steps(plan: Plan, x: Array, bounds: Bounds) -> bool:
    """Takes whole steps in `x` while each lowers the residuals and keeps within the bounds.

    Returns whether they reach a root. If not, `x` is the best point, for `newton` to go on from.
    """
    if (stride := stride_of(plan.graph, plan.core)) is None:
        return False
    (here, lower, upper), (after, figures) = stride.inputs, stride.outputs
    here[:], lower[:], upper[:], least = x, bounds.lower, bounds.upper, math.inf
    for _ in range(_STEPS):
        stride.run()
        norm, error, length, overshoot, spread = figures.tolist()
        if not norm < least:
            return False
        if spread < SINGULAR and length <= WARM and error <= WARM:
            x[:] = after
            return True
        x[:] = here
        if overshoot > 1e-9:
            return False
        here[:], least = after, norm
    return False

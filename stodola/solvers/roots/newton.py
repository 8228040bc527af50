"""Damped Newton iteration within bounds, on one block of equations."""

import numpy as np

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import ROUNDING, TOLERANCE, Block, Bounds


def newton(
    block: Block,
    x: Array,
    bounds: Bounds,
    *,
    iterations: int = 60,
    halvings: int = 12,
    tolerance: float = 1e-11,
    offset: Array | float = 0.0,
) -> bool:
    """Moves the block's unknowns in `x` to where its residuals equal `offset`; False on failure.

    A step is halved until it lowers the residuals or the next Newton step (Deuflhard's natural
    monotonicity test, which does not depend on how the equations are scaled).
    """
    if not block.count:
        return True
    slots = block.slots
    lower, upper = bounds.lower[slots], bounds.upper[slots]
    point = block(x)
    for _ in range(iterations):
        inverse = block.inverse(point)
        residuals = point.residuals - offset
        relative = residuals / point.sizes
        error = np.abs(relative).max()
        start, scales, step = x[slots], block.scales(x), -inverse(residuals)
        change = step / scales
        largest = np.abs(change).max()
        if not largest + error < np.inf:
            return False
        if largest <= max(tolerance, 1e-7) and error <= tolerance:
            x[slots] = np.minimum(np.maximum(start + step, lower), upper)
            return block.determined(x, point, inverse)
        for halving in range(halvings):
            share = 0.5**halving
            x[slots] = _within(start, share * step, lower, upper, scales)
            trial = block(x)
            missed = trial.residuals - offset
            if _norm(missed / point.sizes) < (1 - 1e-4 * share) * _norm(relative):
                break
            if _norm(inverse(missed) / scales) < (1 - share / 2) * _norm(change):
                break
        else:
            x[slots] = start
            at_noise = error <= ROUNDING or (error <= TOLERANCE / 10 and largest <= 1e-5)
            return bool(at_noise) and block.determined(x, point, inverse)
        point = trial
    return False


def _norm(vector: Array) -> float:
    return float(vector.dot(vector)) ** 0.5


def _within(start: Array, step: Array, lower: Array, upper: Array, scales: Array) -> Array:
    """The step's end, with an unknown that overshoots a bound stopped short of it."""
    end = start + step
    held = np.minimum(np.maximum(end, lower), upper)
    far = np.abs(end - held) > 1e-9 * scales
    return np.asarray(np.where(far, start + 0.9 * (held - start), held) if far.any() else held)

"""A function that one equation defines implicitly, inside a graph and with exact derivatives."""

import math
from collections.abc import Callable
from typing import NamedTuple

import casadi as ca

from stodola.numerics.arrays import SX, as_sx
from stodola.numerics.iteration import bracketed, clip, frozen, iterate


class Bracket(NamedTuple):
    """Where a root is sought."""

    start: SX
    lower: SX
    upper: SX
    longest_step: float
    scale: float = 1.0
    """A typical change of the unknown. The loop's tolerance is a fraction of it."""


def rising_root(residual: Callable[[SX, SX], SX], bracket: Bracket, given: SX, order: int) -> SX:
    """The root z of `residual(z, given)`, which rises with z, as a function of `given`.

    Its derivatives are exact up to `order`. Beyond the bracket the root is extrapolated, so that a
    solver can find its way back; the caller must check its range.
    """
    z, parameters = ca.SX.sym("z"), ca.SX.sym("given", given.numel())
    error = residual(z, parameters)
    error_at = ca.Function("error", [z, parameters], [error])
    with_slope = ca.Function("with_slope", [z, parameters], [error, ca.jacobian(error, z)])
    scale = bracket.scale

    def step(state: SX, values: SX) -> tuple[SX, SX]:
        point = scale * state[0]
        error, slope = with_slope(point, values)
        change = bracketed(state, error, scale * slope, bracket.longest_step / scale)
        return change, point - error / slope

    limits = as_sx(bracket.lower), as_sx(bracket.upper)
    _, estimate = iterate(step, ca.vertcat(bracket.start, *limits) / scale, given)
    root = frozen(clip(estimate, *limits))
    slope = frozen(with_slope(root, given)[1])
    # A falling residual would extrapolate to the wrong side, and so into the valid range.
    slope = ca.if_else(slope > 0, slope, math.nan)
    for _ in range(order):  # each step makes one more order of derivatives exact
        root = root - error_at(root, given) / slope
    return root

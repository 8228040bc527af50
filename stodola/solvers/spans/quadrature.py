"""Integrals and extrema over the pieces of a range, inside the graph.

Every point sits at a fixed fraction of its piece, so results are smooth in the ends of the pieces.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import casadi as ca
import numpy as np
from numpy.polynomial import legendre

from stodola.numerics.arrays import SX, Array, column
from stodola.numerics.iteration import clip, frozen, opaque
from stodola.solvers.spans.pointwise import Pointwise

INSIDE = 1e-9
"""How far within its piece an end is sampled, so as to be on the right side of a jump."""
NARROW = 1e-5
"""A piece under this share of the range is too short to be sampled on its own."""

_BISECTIONS = 16

_POINTS = 10
_EVEN_PARTS = (16, 23, 37)
"""Into how many even parts a typed integral cuts each piece: for its value, and for two checks.
The numbers share no factor, so a jump cannot hide at an edge that all three have."""
_GRADING = 6.0 ** -np.arange(8, 0, -1)
"""The first and the last part are cut at these shares, for what is steep at an end, as 1/x is."""
_MAGNITUDE_WEIGHT = 0.005
"""Small, since a magnitude has a corner at each zero of the operand, and so is less accurate."""


class Outcome(NamedTuple):
    """The result of an operation over a range."""

    value: SX
    size: SX
    roughness: SX = 0
    """The share of the operand that lies in the finest detail that its points can show."""


def edges_of(start: SX, end: SX, breaks: list[SX]) -> SX:
    """The ends of the pieces from `start` to `end`, in that direction."""
    direction = ca.if_else(ca.SX(end) >= start, 1, -1)
    inner = [clip(direction * b, direction * start, direction * end) for b in breaks]
    for last in range(len(inner) - 1, 0, -1):
        for i in range(last):
            a, b = inner[i : i + 2]
            inner[i : i + 2] = ca.if_else(a <= b, a, b), ca.if_else(a <= b, b, a)
    return column([start, *(direction * b for b in inner), end])


def fractions(count: int) -> Array:
    """`count` points from 0 to 1, closer together near the ends, where transients are."""
    return np.asarray((1 - np.cos(np.linspace(0, np.pi, count))) / 2)


def samples(count: int) -> Array:
    """`fractions` that keep just inside a piece."""
    return np.clip(fractions(count), INSIDE, 1 - INSIDE)


def integrate(x: SX, operand: SX, size: SX, edges: SX, count: int) -> Outcome:
    """The integral by Gauss's rule, with `count` points on each piece."""
    pointwise = Pointwise(x, ca.vertcat(operand, frozen(size)))
    body = ca.Function(
        "integrand", [x, pointwise.symbols], ca.vertsplit(pointwise.body), {"cse": True}
    )
    nodes, weights = legendre.leggauss(count)
    finest = legendre.legvander(nodes, count - 1)[:, -2:].T * weights * count
    ends, given = ca.MX.sym("ends", edges.numel()), ca.MX.sym("given", pointwise.given.numel())
    widths = ends[1:] - ends[:-1]
    points = ca.repmat(ends[:-1].T, count) + ca.mtimes(ca.DM((nodes + 1) / 2), widths.T)
    sampled = body.map(points.numel())(ca.vec(points).T, given)
    values, sizes = (ca.reshape(row, points.shape) for row in sampled)
    mean = ca.DM(weights / 2).T
    results = ca.vertcat(
        ca.mtimes([mean, values, widths]),
        ca.mtimes([mean, sizes, ca.fabs(widths)]),
        ca.mtimes(ca.sum1(ca.fabs(ca.mtimes(ca.DM(finest), values))), ca.fabs(widths)),
    )
    rule = ca.Function("integral", [ends, given], [results], {"never_inline": True})
    value, size, detail = ca.vertsplit(rule(edges, pointwise.given))
    return Outcome(value, size, detail / (size + 1e-300))


def integrate_verified(x: SX, operand: SX, size: SX, edges: SX) -> Outcome:
    """The integral of an operand that nobody has chosen the points for.

    Its roughness is the estimated error, as a share of the integral of the operand's magnitude.
    That is how far the same rule differs on two finer partitions.
    """
    main, *finer = (_partition(edges, parts) for parts in _EVEN_PARTS)
    outcome = integrate(x, operand, size, main, _POINTS)
    magnitude = ca.fabs(operand) + 1e-8 * size  # the second term allows for rounding
    checks = [integrate(x, operand, magnitude, partition, _POINTS) for partition in finer]
    error = sum(ca.fabs(check.value - outcome.value) for check in checks) / len(checks)
    # The two sides of a pole may cancel on every partition, but their magnitudes do not settle.
    error += _MAGNITUDE_WEIGHT * ca.fabs(checks[0].size - checks[1].size)
    return outcome._replace(roughness=frozen(error / (checks[-1].size + 1e-300)))


def _partition(edges: SX, parts: int) -> SX:
    """The edges, with each piece cut into even parts, and ever more finely towards its ends."""
    graded = _GRADING / parts
    shares = np.concatenate([[0], graded, np.arange(1, parts) / parts, 1 - graded[::-1]])
    pieces = (a + (b - a) * ca.DM(shares) for a, b in pairwise(ca.vertsplit(edges)))
    return ca.vertcat(*pieces, edges[-1])


def least(x: SX, operand: SX, edges: SX, count: int) -> tuple[Outcome, SX]:
    """The least value and its position.

    The best of `count` samples a piece is narrowed down, on frozen values, to a tiny bracket. The
    result is interpolated in that bracket in a way that is exact for a parabola, and that gives
    the true slopes at a corner or at an end too.
    """
    pointwise = Pointwise(x, operand)
    inputs = [x, pointwise.symbols]
    height = opaque("height", inputs, [pointwise.body])
    tangent = opaque("tangent", inputs, [pointwise.body, ca.jacobian(pointwise.body, x)])
    search = _search(height, tangent, edges.numel(), count)
    weights, size = (frozen(v) for v in search(frozen(edges), frozen(pointwise.given)))
    left, right = ca.vertsplit(ca.mtimes(weights, edges))
    (low, falling), (high, rising) = (tangent(end, pointwise.given) for end in (left, right))
    turns = ca.logic_and(falling < 0, rising > 0)
    bend = ca.if_else(turns, rising - falling, 1)
    share, width = ca.if_else(turns, rising / bend, falling >= 0), right - left
    value = share * low + (1 - share) * high - share * (1 - share) * width * bend / 2
    position = right - share * width
    position -= turns * tangent(position, pointwise.given)[1] * width / bend
    return Outcome(value, size), position


def _search(height: ca.Function, tangent: ca.Function, ends: int, count: int) -> ca.Function:
    """Gives both ends of the bracket as weights of the edges, and the largest magnitude met."""
    edges, given = ca.SX.sym("edges", ends), ca.SX.sym("given", height.numel_in(1))
    steps = samples(count)
    neighbours = np.column_stack([[steps[0], *steps[:-1]], [*steps[1:], steps[-1]]])
    best, found, size, defined = ca.SX(math.inf), ca.SX.zeros(3), ca.SX(0), ca.SX(1)
    for piece in range(ends - 1):
        width = edges[piece + 1] - edges[piece]
        wide = width >= NARROW * (edges[-1] - edges[0])
        for step, bracket in zip(steps, neighbours, strict=True):
            value = height(edges[piece] + step * width, given)
            better = ca.logic_and(wide, value < best)
            best, size = ca.if_else(better, value, best), ca.fmax(size, ca.fabs(value))
            found = ca.if_else(better, ca.SX([piece, *bracket]), found)
            defined = ca.logic_and(defined, ca.fabs(value) < math.inf)
    chosen, lower, upper = ca.vertsplit(found)
    index = ca.DM(range(ends)).T

    def weights(fraction: SX) -> SX:
        return (index == chosen) * (1 - fraction) + (index == chosen + 1) * fraction

    for _ in range(_BISECTIONS):
        middle = (lower + upper) / 2
        falls = tangent(ca.mtimes(weights(middle), edges), given)[1] < 0
        lower, upper = ca.if_else(falls, middle, lower), ca.if_else(falls, upper, middle)
    bracket = ca.vertcat(weights(lower), weights(upper)) + ca.if_else(defined, 0, math.nan)
    return ca.Function("search", [edges, given], [bracket, size], {"never_inline": True})

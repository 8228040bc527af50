"""Differential equations inside the graph, by Radau collocation.

The scheme is implicit and of order seven, and damps transients that are too quick for its steps.
The steps sit at fixed fractions of each piece, so the solution is smooth in every parameter.
"""

from itertools import pairwise
from math import comb
from typing import NamedTuple

import casadi as ca
import numpy as np
from numpy.polynomial import legendre

from stodola.numerics.arrays import SX, column
from stodola.numerics.iteration import clip, frozen, opaque, sealing
from stodola.solvers.spans.pointwise import Pointwise, Root
from stodola.solvers.spans.quadrature import INSIDE, fractions

STAGES = 4
_ONSET = (1 / 64, 1 / 8)
"""The first step of a piece is cut at these shares, to follow the transient after a jump."""


class Path(NamedTuple):
    """The states and their slopes as expressions of the coordinate."""

    values: SX
    slopes: SX
    roughness: SX
    """The share of a state that lies in the highest term of its polynomials; NaN on failure."""


def march(
    x: SX, y: SX, dy: SX, residuals: SX, initial: SX, typical: SX, edges: SX, count: int, order: int
) -> Path:
    """Solves `residuals(x, y, dy) = 0` from `initial`, with about `count` stages on each piece.

    Beyond the edges the states keep their end values.
    """
    pointwise = Pointwise(ca.vertcat(x, y, dy), residuals)
    laws = ca.Function("laws", [x, y, dy, pointwise.symbols], [pointwise.body])
    (search, step), ends = _steps(laws, order), ca.SX.sym("ends", edges.numel())
    first, given = ca.SX.sym("first", y.numel()), ca.SX.sym("given", pointwise.given.numel())
    starts = fractions(max(2, count // STAGES) + 1)[:-1]
    starts = np.insert(starts, 1, starts[1] * np.array(_ONSET))
    grid = [*(a + s * (b - a) for a, b in pairwise(ca.vertsplit(ends)) for s in starts), ends[-1]]
    length, state, found = ends[-1] - ends[0], first, []
    for here, there in pairwise(grid):
        slopes, state = search(
            here, there - here, state, (ca.fabs(state) + typical) / length, given
        )
        found.append(slopes)
    # The loops are a function of their own, so that no derivative runs them again.
    loops = opaque("loops", [ends, first, given], [ca.horzcat(*found)], cse=False, **sealing(3, 1))
    stages, state, table = ca.SX.sym("stages", loops.sparsity_out(0)), first, []
    detail, size = ca.SX.zeros(y.numel()), 1e-9 * typical + ca.fabs(first)
    for (here, there), slopes in zip(pairwise(grid), ca.horzsplit(stages), strict=True):
        width = there - here
        terms = step(here, width, state, (ca.fabs(state) + typical) / length, given, slopes)
        inverse = ca.if_else(width > 0, 1 / ca.if_else(width > 0, width, 1), 0)
        table.append(ca.vertcat(here, inverse, state, ca.vec(terms)))
        state = state + ca.sum2(terms)
        detail += ca.fabs(terms[:, -1]) * width / length / comb(2 * STAGES, STAGES)
        size = ca.fmax(size, ca.fabs(state))
    inputs, outputs = [ends, first, given, stages], [ca.horzcat(*table), ca.sum1(detail / size)]
    solve = opaque("march", inputs, outputs, cse=False, is_diff_in=[True, True, True, False])
    arguments = edges, initial, pointwise.given
    solved, roughness = solve(*arguments, frozen(loops(*map(frozen, arguments))))
    return Path(*_interpolated(clip(x, edges[0], edges[-1]), solved), roughness)


def _steps(laws: ca.Function, order: int) -> tuple[ca.Function, ca.Function]:
    """Two functions of one step. The first finds the slopes at its stages, and its last state.

    From those slopes, the second gives the coefficients of t, t**2, ... in the states, as t goes
    from 0 to 1.
    """
    count = laws.numel_in(1)
    nodes = (np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real) + 1) / 2
    powers = np.arange(1, STAGES + 1)
    to_terms = np.linalg.inv(powers * nodes[:, None] ** (powers - 1)).T
    to_values = to_terms @ nodes ** powers[:, None]
    here, width, given = ca.SX.sym("here"), ca.SX.sym("width"), ca.SX.sym("g", laws.numel_in(3))
    state, scale = ca.SX.sym("state", count), ca.SX.sym("scale", count)
    slopes = ca.SX.sym("slopes", count, STAGES)
    values = ca.repmat(state, 1, STAGES) + width * ca.mtimes(slopes, to_values)
    residuals = [
        laws(here + min(node, 1 - INSIDE) * width, values[:, i], slopes[:, i], given)
        for i, node in enumerate(nodes)
    ]
    root = Root(column(residuals), ca.vec(slopes), ca.repmat(scale, STAGES))
    inputs, known = [here, width, state, scale, given], ca.SX.sym("known", slopes.numel())

    def terms(stages: SX) -> SX:
        return width * ca.mtimes(ca.reshape(stages, slopes.shape), to_terms)

    found = root.found(ca.SX.zeros(slopes.numel()))
    exact = root.differentiable(frozen(known), order)
    return (
        opaque("search", inputs, [found, state + ca.sum2(terms(found))], **sealing(5, 2)),
        opaque("step", [*inputs, known], [terms(exact)]),
    )


def _interpolated(x: SX, table: SX) -> tuple[SX, SX]:
    """The values and slopes at `x`, from the column of the step that holds it."""
    passed = ca.vertcat(1, (x > table[0, 1:]).T, 0)
    own = ca.mtimes(table, passed[:-1] - passed[1:])
    t, terms = (x - own[0]) * own[1], ca.horzsplit(ca.reshape(own[2:], -1, STAGES + 1))
    values, slopes = terms[-1], 0
    for term in reversed(terms[:-1]):
        values, slopes = values * t + term, slopes * t + values
    return values, slopes * own[1]

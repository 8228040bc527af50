"""Piecewise polynomials inside a CasADi graph: a table look-up, then plain arithmetic."""

import math
from collections.abc import Sequence
from itertools import product

import casadi as ca
import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from stodola.numerics.arrays import SX, Array, as_sx
from stodola.numerics.iteration import SHIFT, sealing


def table(axes: Sequence[Array], values: Array) -> ca.Function:
    """Linear interpolation of `values`, whose last axis lists the outputs. It is sealed."""
    ordered = np.transpose(values, [*reversed(range(len(axes))), len(axes)])
    grid = [np.asarray(axis, float).tolist() for axis in axes]
    modes = ["exact" if axis == list(range(len(axis))) else "binary" for axis in grid]
    options = sealing(1, 1) | {"lookup_mode": modes}
    return ca.interpolant("table", "linear", grid, ordered.ravel().tolist(), options)


class Spline:
    """Smooth functions of one or more inputs, continued linearly beyond their breaks.

    `coefficients` has an axis of cells for each input, then an axis of powers for each input,
    then the outputs. Powers are of the distance from the cell's lower corner.
    """

    def __init__(self, breaks: Sequence[Array], coefficients: Array) -> None:
        self._breaks, count = breaks, len(breaks)
        for k, axis in enumerate(breaks):
            coefficients = _continued(coefficients, k, count + k, axis[-1] - axis[-2])
        self._cells, self._shape = coefficients.shape[:count], coefficients.shape[count:]
        self._indices = [table([axis], np.arange(len(axis))[:, None]) for axis in breaks]
        corners = np.stack(np.meshgrid(*(np.r_[b[0], b] for b in breaks), indexing="ij"), axis=-1)
        cells = math.prod(self._cells)
        rows = np.hstack([corners.reshape(cells, -1), coefficients.reshape(cells, -1)])
        self._rows = table([np.arange(cells + 1)], SHIFT * np.vstack([rows, rows[-1:]]))

    def __call__(self, *inputs: SX) -> SX:
        """The column of outputs."""
        cell: SX = 0
        for value, axis, index, cells in zip(
            map(as_sx, inputs), self._breaks, self._indices, self._cells, strict=True
        ):
            inner = ca.fmin(ca.fmax(ca.floor(index(value)), 0), cells - 3)
            cell = cell * cells + inner + (value >= axis[0]) + (value > axis[-1])
        row = ca.floor(self._rows(cell))  # frozen, but scaled back only after the sums
        result = row[len(inputs) :]
        for k, powers in enumerate(self._shape[:-1]):
            *terms, result = ca.horzsplit(ca.reshape(result, -1, powers))
            distance = inputs[k] - row[k] * (1 / SHIFT)
            for term in reversed(terms):
                result = result * distance + term
        return result * (1 / SHIFT)


def _continued(coefficients: Array, cells: int, powers: int, width: float) -> Array:
    """With a straight cell before and after those on one axis, of which the last has this `width`."""
    inner = np.moveaxis(coefficients, (cells, powers), (0, 1))
    first, last = np.zeros((2, *inner.shape[1:]))
    first[:2] = inner[0, :2]
    for order in range(min(len(last), 2)):
        last[order] = polyval(width, polyder(inner[-1], order))
    return np.moveaxis(np.concatenate([[first], inner, [last]]), (0, 1), (cells, powers))


def cell_coefficients(knots: Sequence[Array], weights: Array, degrees: Sequence[int]) -> Array:
    """A tensor-product B-spline in the layout of `Spline`, whose breaks are its distinct knots."""
    from scipy.interpolate import NdBSpline

    spline = NdBSpline(tuple(knots), weights, tuple(degrees))
    starts = [np.unique(t[k:-k])[:-1] for t, k in zip(knots, degrees, strict=True)]
    corners = np.stack(np.meshgrid(*starts, indexing="ij"), axis=-1)
    terms = [
        spline(corners, nu=powers) / math.prod(map(math.factorial, powers))
        for powers in product(*(range(k + 1) for k in degrees))
    ]
    stacked = np.stack(terms, axis=len(knots))
    return stacked.reshape(*corners.shape[:-1], *(k + 1 for k in degrees), -1)


def interpolate(axes: Sequence[Array], values: Array, degree: int) -> tuple[list[Array], Array]:
    """The breaks and coefficients of the spline through `values`, whose last axis is outputs."""
    from scipy.interpolate import make_interp_spline

    knots, degrees = [], [min(degree, len(axis) - 1) for axis in axes]
    for number, (axis, k) in enumerate(zip(axes, degrees, strict=True)):
        spline = make_interp_spline(axis, values, k=k, axis=number)
        values = np.moveaxis(spline.c, 0, number)
        knots.append(spline.t)
    return [np.unique(t) for t in knots], cell_coefficients(knots, values, degrees)


def resampled(along: Array, values: Array, positions: Array) -> Array:
    """The rows of `values` at other `positions`, on cubics that never overshoot their points."""
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(along, values)(positions))

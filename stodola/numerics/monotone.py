"""Monotone cubic interpolation in one input or two."""

from collections.abc import Sequence

import numpy as np

from stodola.numerics.arrays import Array


def monotone_coefficients(axes: Sequence[Array], values: Array) -> Array:
    """The cubics through `values` on one axis or two, in the layout of `Spline`.

    Along each line of the grid this is Fritsch and Butland's curve, which never overshoots its
    points. Between the lines of two axes it is the bicubic Hermite surface with those slopes.
    """
    from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

    if len(axes) == 1:
        return np.asarray(PchipInterpolator(axes[0], values).c[::-1].T[:, :, None])

    def slopes(heights: Array, axis: int) -> Array:
        return np.asarray(PchipInterpolator(axes[axis], heights, axis=axis)(axes[axis], nu=1))

    by_x, by_y = slopes(values, 0), slopes(values, 1)
    twist = (slopes(by_x, 1) + slopes(by_y, 0)) / 2
    along_x = CubicHermiteSpline(axes[0], values, by_x).c
    along_x_by_y = CubicHermiteSpline(axes[0], by_y, twist).c
    # SciPy's axes are the falling powers of y, its cells, and then the same for x.
    powers = CubicHermiteSpline(axes[1], along_x, along_x_by_y, axis=2).c
    return np.asarray(powers[::-1, :, ::-1, :].transpose(3, 1, 2, 0)[..., None])

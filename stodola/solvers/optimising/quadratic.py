"""The small dense quadratic programme behind one step of the optimiser.

It calls LAPACK directly: on matrices this small, NumPy's checks take longer than the work.
"""

import numpy as np
from scipy.linalg.lapack import dgesv, dpotrf, dsyev, dtrtri
from scipy.optimize import nnls

from stodola.numerics.arrays import Array

_FLOOR = 1e-8
STIFFNESS = 0.05


def tangents(normals: Array) -> tuple[Array, Array]:
    """Orthonormal bases of the span of the rows `normals`, and of what is perpendicular to it."""
    if not len(normals):
        return np.zeros((normals.shape[1], 0)), np.eye(normals.shape[1])
    _, values, vectors = np.linalg.svd(normals)
    rank = int((values > 1e-9 * values[0]).sum())
    return vectors[:rank].T, vectors[rank:].T


def convex(hessian: Array, normals: Array) -> Array:
    """A positive definite Hessian, changed along the active constraints only if it must be."""
    if dsyev(hessian, compute_v=False, lower=True)[0][0] > _FLOOR:
        return hessian
    across, along = tangents(normals)
    inner, mixed = _positive(along.T @ hessian @ along, _FLOOR), across.T @ hessian @ along
    carried = mixed @ np.linalg.solve(inner, mixed.T)
    outer = _positive(across.T @ hessian @ across - carried, 1e-3) + carried
    basis = np.hstack([across, along])
    return _positive(basis @ np.block([[outer, mixed], [mixed.T, inner]]) @ basis.T, _FLOOR)


def _positive(matrix: Array, floor: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.maximum(np.abs(values), floor) @ vectors.T)


def minimax(
    hessian: Array, values: Array, slopes: Array, costs: Array
) -> tuple[Array, Array] | None:
    """The step and the multipliers that minimise the largest of the linear functions `costs` plus
    the quadratic term, with the other functions not positive. None if those conflict.

    It is solved as a least-distance problem (Lawson and Hanson, Solving Least Squares Problems).
    """
    factor, failed = dpotrf(hessian, lower=True)
    if failed:  # rounding has undone `convex`
        return None
    inverse = dtrtri(factor, lower=True)[0]
    root = STIFFNESS**-0.5  # the largest cost is an unknown, with a little curvature of its own
    matrix = np.concatenate([-inverse @ slopes.T, [costs * root, values + costs / STIFFNESS]])
    lengths = np.sqrt((matrix * matrix).sum(axis=0)) + 1e-300
    target = np.zeros(len(matrix))
    target[-1] = 1
    try:
        weights, distance = nnls(matrix / lengths, target, maxiter=30 * len(values))
    except RuntimeError:
        return None
    if distance < 1e-7:
        return None
    multipliers = weights / lengths / distance**2
    active, count = weights.nonzero()[0], len(hessian)
    rows = np.concatenate([slopes[active], -1.0 * costs[active, None]], axis=1)
    system = np.zeros((count + 1 + len(active),) * 2)
    system[:count, :count], system[count, count] = hessian, STIFFNESS
    system[count + 1 :, : count + 1], system[: count + 1, count + 1 :] = rows, rows.T
    sides = np.concatenate([np.zeros(count), [-1], -values[active]])
    rough = -inverse.T @ (inverse @ (slopes.T @ multipliers))
    # Once more on the active set, which restores the digits that the transformation lost.
    *_, exact, failed = dgesv(system, sides)
    step = rough if failed else exact[:count]
    misses = [(values + slopes @ s)[~costs].max() for s in (step, rough)]
    if not min(misses) <= 1e-9:
        return None
    total = multipliers[costs].sum()
    return step if misses[0] <= max(misses[1], 1e-13) else rough, multipliers / (total or 1)

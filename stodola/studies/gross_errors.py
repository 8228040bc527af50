"""Which readings contradict the others: the measurement test, with serial elimination.

Each adjustment is compared with its own standard deviation. So is each sensor's adjustment summed
over all points, which finds a steady bias that no single reading would show (Narasimhan and
Jordache, Data Reconciliation and Gross Error Detection, chapters 7 and 8).
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from stodola.fluids.splines import Array
from stodola.studies.fitting import Fit

FALSE_ALARMS = 0.01
"""The chance that sound data have any reading flagged."""
_MANY = 20


class Suspect(NamedTuple):
    """A sensor that was left out: at one point, or at all if `point` is None."""

    sensor: int
    point: int | None
    score: float
    rivals: list[int]
    """The sensors that would explain the contradiction about as well."""


def _ratio(adjustments: Array, variances: Array, totals: Array) -> Array:
    """Zero where nothing else checks the reading."""
    checked = variances > 1e-6 * totals
    return np.abs(adjustments) / np.sqrt(np.where(checked, variances, np.inf))


def scores(fit: Fit) -> tuple[Array, Array]:
    """The test statistic of each reading and of each sensor: standard normal if all are sound."""
    own, shared = fit.factors(held=fit.stopped).whitened(
        fit.jacobian * fit.weights[..., None] * ~fit.stopped[:, None, :]
    )
    residuals, weights = fit.residuals(), fit.weights
    left = 1 - np.square(own).sum(axis=2)
    single = _ratio(residuals, left - np.square(shared).sum(axis=2), np.ones_like(left))
    absorbed = np.square(np.einsum("ps,psk->sk", weights, shared)).sum(axis=1)
    variances = (weights**2 * left).sum(axis=0) - absorbed
    return single, _ratio((weights * residuals).sum(axis=0), variances, (weights**2).sum(axis=0))


def eliminate(fit: Fit) -> list[Suspect]:
    """Fits, leaves out the worst gross error and fits again, until none is left."""
    suspects: list[Suspect] = []
    points = len(fit.solutions)
    while True:
        fit.run()
        single, steady = scores(fit)
        tests = np.count_nonzero(single) + np.count_nonzero(steady) * (points > 1)
        limit = NormalDist().inv_cdf(1 - FALSE_ALARMS / 2 / max(int(tests), 1))
        worst = single.max(axis=1)
        if max(worst.max(), steady.max()) <= limit:
            return suspects
        found: list[tuple[int | None, Array]]
        if points == 1 or steady.max() > worst.max() * (1 + 1e-6):
            found = [(None, steady)]
        else:  # among many points, one wild reading hardly disturbs another point
            least = max(limit, worst.max() / 2) if points >= _MANY else worst.max()
            rows = np.flatnonzero(worst >= least).tolist()
            found = [(k, single[k]) for k in rows[: None if points >= _MANY else 1]]
        for point, row in found:
            sensor = int(row.argmax())
            rivals = np.flatnonzero(row**2 > row[sensor] ** 2 - 2).tolist()
            rivals.remove(sensor)
            suspects.append(Suspect(sensor, point, float(row[sensor]), rivals))
            fit.weights[slice(None) if point is None else point, sensor] = 0

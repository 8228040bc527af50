"""Which readings contradict the others: the measurement test, with serial elimination.

Each adjustment is compared with its own standard deviation. So is each sensor's adjustment summed
over all points, which finds a steady bias that no single reading would show (Narasimhan and
Jordache, Data Reconciliation and Gross Error Detection, chapters 7 and 8). Spikes of one sign add up
in that sum too, so in a long log a bias counts only if it shows without the outlying points.
"""

from copy import copy
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from stodola.errors import NoSolutionError
from stodola.messages import Code
from stodola.numerics.arrays import Array
from stodola.studies.fitting import Fit

_STOPPED = Code(
    "fit-stopped", "A fit stopped short of the readings. Check them, and what is freed."
)

FALSE_ALARMS = 0.01
"""The chance that sound data have any reading flagged."""
_MANY = 20
_TRIED = 4
_LARGE = 10
_OUTLYING = 3
"""The usual limit of a control chart. It is below that for a flag, to catch small spikes too."""
_SPORADIC = 1 / 3
"""The largest share of the points at which a sensor can fail and still be trusted at the rest."""
_ALIKE = 4
"""Explanations whose sums of squares differ by less than this cannot be told apart."""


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
    residuals, weights = fit.remainder(), fit.weights
    own, shared = fit.factors(held=fit.stopped).whitened(
        fit.jacobian * fit.weights[..., None] * ~fit.stopped[:, None, :]
    )
    left = 1 - np.square(own).sum(axis=2)
    single = _ratio(residuals, left - np.square(shared).sum(axis=2), np.ones_like(left))
    absorbed = np.square(np.einsum("ps,psk->sk", weights, shared)).sum(axis=1)
    variances = (weights**2 * left).sum(axis=0) - absorbed
    return single, _ratio((weights * residuals).sum(axis=0), variances, (weights**2).sum(axis=0))


def eliminate(fit: Fit) -> tuple[Fit, list[Suspect]]:
    """Fits, leaves out the worst gross error and fits again, until none is left."""
    suspects: list[Suspect] = []
    points = len(fit.solutions)
    while True:
        failure = fit.run()  # a wild reading can drag the fit against a limit of the model
        single, steady = scores(fit)
        tests = np.count_nonzero(single) + np.count_nonzero(steady) * (points > 1)
        limit = NormalDist().inv_cdf(1 - FALSE_ALARMS / 2 / max(int(tests), 1))
        worst, bulk = single.max(axis=1), fit
        if points >= _MANY and steady.max() > limit:
            bulk, steady = _trimmed(fit, single, steady)
        if max(worst.max(), steady.max()) <= limit:
            if failure:
                raise NoSolutionError(_STOPPED.message(failure))
            return fit, suspects
        if points == 1 or steady.max() > worst.max() * (1 + 1e-6):
            suspects.append(_culprit(bulk, None, steady))
        elif points < _MANY:
            suspects.append(_culprit(fit, int(worst.argmax()), single[worst.argmax()]))
        else:  # among many points, one wild reading hardly disturbs another point
            for k in np.flatnonzero(worst >= max(limit, worst.max() / 2)).tolist():
                suspects.append(_suspect(k, single[k], -np.square(single[k])))
        suspects = _merged(suspects, points)
        fit = _without(fit.started(), suspects)


def _trimmed(fit: Fit, single: Array, steady: Array) -> tuple[Fit, Array]:
    """The fit without its outlying points, and each sensor's steady score in that.

    The worst go first, since they shift the parameters and so make sound points look wrong. No
    sensor loses more than a third of its readings, so a true bias remains in the others.
    """
    read = fit.weights[:, fit.weights.any(axis=0)] > 0
    bulk, left_out = copy(fit), np.zeros(len(read), bool)
    while True:
        worst = np.where(left_out, np.inf, single.max(axis=1))
        usual = [np.quantile(worst[own], 1 - _SPORADIC, method="higher") for own in read.T]
        outlying = ~left_out & (worst > np.where(read, usual, 0).max(axis=1, initial=_OUTLYING))
        if not outlying.any():
            return bulk, steady
        left_out |= outlying & (worst >= worst[outlying].max() / 2)
        bulk.weights = np.where(left_out[:, None], 0, fit.weights)
        single, steady = scores(bulk)


def _without(fit: Fit, suspects: list[Suspect]) -> Fit:
    for suspect in suspects:
        fit.weights[slice(None) if suspect.point is None else suspect.point, suspect.sensor] = 0
    return fit


def _culprit(fit: Fit, point: int | None, tests: Array) -> Suspect:
    """The sensor whose absence leaves the best fit. A large error is beyond the linear test."""
    likely = [k for k in np.argsort(-tests)[:_TRIED].tolist() if tests[k] > tests.max() / 2]
    if len(likely) == 1 or tests.max() < _LARGE:
        return _suspect(point, tests, -np.square(tests))
    costs = np.full(len(tests), np.inf)
    for sensor in likely:
        trial = _without(fit.started(), [Suspect(sensor, point, 0, [])])
        trial.run()
        costs[sensor] = np.square(trial.residuals()).sum()
    return _suspect(point, tests, costs)


def _suspect(point: int | None, tests: Array, costs: Array) -> Suspect:
    """`costs` are the sums of squares that are left without each sensor, but for a constant."""
    sensor = int(costs.argmin())
    rivals = [k for k in np.flatnonzero(costs < costs[sensor] + _ALIKE).tolist() if k != sensor]
    return Suspect(sensor, point, float(tests[sensor]), rivals)


def _merged(suspects: list[Suspect], points: int) -> list[Suspect]:
    """A sensor that fails at more than a third of the points is trusted at none."""
    for sensor in {suspect.sensor for suspect in suspects}:
        own = [suspect for suspect in suspects if suspect.sensor == sensor]
        if len(own) > max(1, points * _SPORADIC) or any(suspect.point is None for suspect in own):
            whole = max(own, key=lambda suspect: suspect.score)._replace(point=None)
            suspects = [s for s in suspects if s.sensor != sensor] + [whole]
    return suspects

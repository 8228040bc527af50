"""The smallest temperature difference between the ends of an exchanger.

A march from one end to the other stops on both sides of each bubble and dew point. It takes any
step whose end slopes show that nothing lower can hide in it, so a plain profile costs no flash.
The lowest dip is then refined, and differentiated where it lies.
"""

import math
from functools import lru_cache, partial
from typing import NamedTuple

import casadi as ca

from stodola.fluids.exchange.mean import mean_reciprocal
from stodola.fluids.exchange.sides import KEPT, Pair, finite, only_if
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import bracketed, clip, frozen, iterate, pack, sealed

NO_DIP = 1e3
"""The difference, in K, that stands for none."""

_BESIDE = 5e-6
"""How far from a corner its two sides are sampled."""
_STRAIGHT = 0.2
"""A step with no more bend than this, in K, is a cubic to within a tenth of that."""
_BEND_SHARE = 0.15
"""Of the most bend that keeps a step from crossing, the share that suits its mean difference."""


class _Sample(NamedTuple):
    z: SX
    T_hot: SX
    slope_hot: SX
    T_cold: SX
    slope_cold: SX

    @property
    def gap(self) -> SX:
        return self.T_hot - self.T_cold

    @property
    def slope(self) -> SX:
        return self.slope_hot - self.slope_cold


class _Step:
    """The profile between two samples."""

    def __init__(self, a: _Sample, b: _Sample) -> None:
        self.a, self.b, self.width = a, b, b.z - a.z
        self.bend = sum(
            ca.fabs(self.width * end[k + 1] - (b[k] - a[k])) for end in (a, b) for k in (1, 3)
        )
        """The difference lies no further below its chord than `bend` t (1 - t)."""

    def cubic(self, t: SX) -> SX:
        """Hermite's estimate of the difference at the share `t` of the step."""
        rise = self.b.gap - self.a.gap
        first, last = (self.width * end.slope - rise for end in (self.a, self.b))
        return self.a.gap + t * rise + t * (1 - t) * (first * (1 - t) - last * t)

    def room(self, floor: SX) -> SX:
        """The most bend with which the difference stays above `floor`."""
        return sum(ca.sqrt(ca.fmax(end.gap - floor, 0)) for end in (self.a, self.b)) ** 2

    def integral(self) -> SX:
        """That of 1 over the difference; zero where the temperatures cross."""
        values = [ca.fmax(self.cubic(k / 4), 1e-9) for k in range(5)]
        result = self.width * (mean_reciprocal(*values[:3]) + mean_reciprocal(*values[2:])) / 2
        return ca.if_else(finite(result), result, 0)


def _sample(pair: Pair, side: int, given: SX) -> SX:
    """One side's temperature and its slope. `given` is the pair's inputs, and last the place."""
    return pair.sides(given)[side].sample(given[-1])


def _march(pair: Pair, averages: bool, state: SX, given: SX) -> tuple[SX, SX]:
    """Tries one step. The by-product is the best dip so far, and the integral."""
    inputs, last, corners = ca.vertsplit(given, [0, pair.size, pair.size + 4, given.numel()])
    a = _Sample(*ca.vertsplit(state[:5]))
    stride, lowest, count = ca.vertsplit(state[5:8])
    dip, integral = state[8:13], state[13]
    stop = 1.0
    for place in ca.vertsplit(ca.vertcat(corners - _BESIDE, corners + _BESIDE)):
        stop = ca.if_else(place > a.z + 1e-12, ca.fmin(stop, place), stop)
    z = ca.fmin(a.z + stride, stop)
    inner, across = z < 1, z - a.z < 3 * _BESIDE
    found = []
    for k, own in enumerate(ca.vertsplit(corners, 2)):
        turns = ca.logic_any(ca.fabs(own - z) < 3 * _BESIDE)
        needed = ca.logic_and(inner, ca.logic_or(turns, ca.logic_not(across)))
        T, slope = a[2 * k + 1 : 2 * k + 3]
        flashed = only_if(needed, partial(_sample, pair, k), ca.vertcat(inputs, z))
        found.append(ca.if_else(needed, flashed, ca.vertcat(T + slope * (z - a.z), slope)))
    b = _Sample(z, *ca.vertsplit(ca.if_else(inner, ca.vertcat(*found), last)))
    step, lower = _Step(a, b), ca.fmin(lowest, b.gap)
    room = ca.fmin(step.room(lower), _BEND_SHARE * step.room(0) if averages else math.inf)
    allowed = ca.fmax(room, _STRAIGHT)
    taken = ca.logic_or(step.bend <= allowed, across)
    factor = 0.9 * ca.sqrt(allowed / (step.bend + 1e-9))
    longer = ca.if_else(z == stop, 1, step.width * clip(factor, 1, 4))
    stride = ca.if_else(taken, longer, step.width * clip(factor, 0.2, 0.6))

    t = a.slope / (a.slope - b.slope)
    depth, at_an_end = step.cubic(t), across * ca.logic_or(a.z == 0, z == 1)
    dips = taken * (a.slope < 0) * (b.slope >= 0) * ca.logic_not(at_an_end)
    dips *= depth < ca.fmin(dip[0], lowest + _STRAIGHT / 10)
    place = ca.if_else(across, (a.z + z) / 2, a.z + t * step.width)
    deeper = ca.vertcat(depth, place, a.z, z, (b.slope - a.slope) / step.width)
    following = ca.vertcat(
        ca.if_else(taken, ca.vertcat(*b), state[:5]),
        stride,
        ca.if_else(dips, ca.fmin(lower, depth), lower),
        count + 1,
        ca.if_else(dips, deeper, dip),
        integral + (ca.if_else(taken, step.integral(), 0) if averages else 0),
    )
    sound, running = finite(ca.vertcat(following, *b)), following[0] < 1 - 1e-12
    product = ca.if_else(sound, following[8:], math.nan)
    return ca.if_else(running * sound, following - state, 0), product


def _refined(pair: Pair, given: SX) -> SX:
    """Where the slope of the difference changes sign. `given` ends with the march's dip."""

    def step(state: SX, known: SX) -> tuple[SX, SX]:
        hot, cold = (side.sample(state[0])[1] for side in pair.sides(known))
        return bracketed(state, hot - cold, known[-1], 1), state[0]

    return iterate(step, given[-4:-1], given)[1]


def _value(pair: Pair, order: int, given: SX) -> SX:
    """The hot temperature and the packed difference at a dip, whose place ends `given`.

    The expansions on its two sides are weighed so that their slopes cancel. Then the dip's own
    movement counts only in second derivatives, be it a corner or a smooth minimum.
    """
    z, sides = frozen(given[-1]), pair.sides(given)
    left, right = (
        [side.near(place, side.flash(place, order), order) for side in sides]
        for place in (z - _BESIDE, z + _BESIDE)
    )

    def gaps(place: SX) -> SX:
        return ca.vertcat(*(hot(place) - cold(place) for hot, cold in (left, right)))

    behind, here, ahead = (gaps(z + k) for k in (-1, 0, 1))  # exact differences of a parabola
    slopes, curvature = (ahead - behind) / 2, frozen(ca.sum1(ahead + behind - 2 * here) / 2)
    turn = frozen(slopes[1] - slopes[0])
    share = frozen(ca.if_else(turn > 0, clip(slopes[1] / turn, 0, 1), 0.5))
    weights = ca.vertcat(share, 1 - share)
    if order == 2:
        corner = turn > 20 * _BESIDE * ca.fabs(curvature) + 1e-3
        miss = ca.if_else(corner, here[1] - here[0], ca.dot(weights, slopes))
        rate = ca.if_else(corner, turn, ca.if_else(curvature > 1e-6, curvature, math.inf))
        here = gaps(z - (miss - frozen(miss)) / rate)
    packed = pack(ca.dot(weights, here), given, order)
    return ca.vertcat(left[0](z), packed)


def _search(pair: Pair, order: int, averages: bool, given: SX) -> SX:
    inputs, first, last, ceiling = ca.vertsplit(
        given, [0, pair.size, pair.size + 4, pair.size + 8, pair.size + 9]
    )
    lowest = ca.fmin(ceiling, ca.fmin(first[0] - first[2], last[0] - last[2]))
    start = ca.vertcat(0, first, 1, lowest, 0, NO_DIP, 0, 0, 0, 0, 0)
    known = ca.vertcat(inputs, last, pair.corners(inputs, 1))
    _, found = iterate(partial(_march, pair, averages), start, known)
    depth, z, lower, upper, _, integral = ca.vertsplit(found)
    dips, wide = depth < NO_DIP / 2, upper - lower >= 3 * _BESIDE
    refined = only_if(dips * wide, partial(_refined, pair), ca.vertcat(inputs, found[1:5]))
    z = ca.if_else(wide, refined, z)
    result = only_if(dips, partial(_value, pair, order), ca.vertcat(inputs, z))
    result[1] = ca.if_else(dips, result[1], depth)
    return ca.vertcat(1 / (integral + 1e-30), z, result)


@lru_cache(KEPT)
def dip_function(pair: Pair, order: int, averages: bool) -> ca.Function:
    """The lowest dip that reaches below both ends and a ceiling, or else `NO_DIP`.

    It takes the pair's inputs, both temperatures with their slopes at each end, and the ceiling.
    It returns the mean difference to about 1 % (if it `averages`), the place, the hot temperature
    there, and the difference packed with its derivatives by the inputs and the place.
    """
    given = ca.SX.sym("given", pair.size + 9)
    result = only_if(finite(given), partial(_search, pair, order, averages), given, math.nan)
    return sealed("dip", given, result, cse=False)

"""The mean temperature difference of an exchanger, by its true profile.

The bubble and dew points of both streams part it into zones. Each zone has the same number of
panels, so the result is smooth. In a panel the difference is a parabola, and its reciprocal is
integrated exactly.
"""

import math
from functools import lru_cache, partial, reduce
from itertools import pairwise

import casadi as ca

from stodola.fluids.exchange.sides import KEPT, Pair, finite, only_if
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import bracketed, clip, frozen, iterate, pack, sealed

_PANELS = 10
_EDGES = [(k / _PANELS + math.sin(math.pi * k / _PANELS / 2) ** 2) / 2 for k in range(_PANELS + 1)]
_NODES = [*(z for a, b in pairwise(_EDGES) for z in (a, (a + b) / 2)), 1.0]
"""The panels' ends and middles, closer together near the ends of the zone."""
_NARROW = 1e-9
"""A zone that is narrower has vanished."""
_CLOSED = math.log(1e-9)
"""The logarithm of the smallest pinch, in K."""


def mean_reciprocal(a: SX, middle: SX, b: SX) -> SX:
    """The mean of 1 over a positive parabola, from its values at the ends and in the middle."""
    scale = ca.sqrt(a * b)
    r = (2 * middle - (a + b) / 2) / scale
    e = r - 1
    sags, bulges = e < -0.01, e > 0.01
    low, high = ca.if_else(sags, r, 0), ca.if_else(bulges, r, 2)
    series = 1 - e * (1 / 3 - e * (2 / 15 - e * (2 / 35 - e * (8 / 315 - e * 8 / 693))))
    shape = ca.if_else(bulges, ca.acosh(high) / ca.sqrt(high**2 - 1), series)
    return ca.if_else(sags, ca.acos(low) / ca.sqrt(1 - low**2), shape) / scale


def _zones(pair: Pair, inputs: SX, order: int) -> list[tuple[SX, SX]]:
    places = [
        ca.if_else(z < _NARROW, 0, ca.if_else(z > 1 - _NARROW, 1, z))
        for z in ca.vertsplit(pair.corners(inputs, order))
        if not z.is_constant()
    ]
    for i in range(len(places)):
        for j in range(i):
            a, b = places[j], places[i]
            places[j], places[i] = ca.if_else(a <= b, a, b), ca.if_else(a <= b, b, a)
    return list(pairwise([ca.SX(0), *places, ca.SX(1)]))


@lru_cache(KEPT)
def _zone_function(pair: Pair, order: int) -> ca.Function:
    """The differences at a zone's nodes, from the pair's inputs and the zone's ends."""

    def places(given: SX) -> list[SX]:
        return [given[-2] + node * (given[-1] - given[-2]) for node in _NODES]

    def flashes(given: SX) -> SX:
        sides = pair.sides(given)
        return ca.vertcat(*(side.flash(z, order) for z in places(given) for side in sides))

    given = ca.SX.sym("given", pair.size + 2)
    exists, (hot, cold) = given[-1] - given[-2] > _NARROW, pair.sides(given)
    split, gaps = hot.flash(0, order).numel(), []
    columns = ca.horzsplit(ca.reshape(only_if(exists, flashes, given), -1, len(_NODES)))
    for z, packed in zip(places(given), columns, strict=True):
        T_hot, T_cold = hot.near(z, packed[:split], order), cold.near(z, packed[split:], order)
        gaps.append(ca.if_else(exists, T_hot(z) - T_cold(z), 1e4))
    return ca.Function("zone", [given], [ca.vertcat(*gaps)])


def _least(a: SX, middle: SX, b: SX) -> SX:
    """The smallest value of some parabolas."""
    fall, rise = (end - 2 * middle + (a + b) / 2 for end in (a, b))
    dips = (fall > 0) * (rise > 0)
    vertex = a - fall**2 / ca.if_else(dips, fall + rise, 1)
    lows = ca.vertsplit(ca.if_else(dips, vertex, ca.if_else(a <= b, a, b)))
    return reduce(lambda x, y: ca.if_else(x <= y, x, y), lows)


def _shortfall(u: SX, given: SX) -> SX:
    """The logarithm of the mean difference over the wanted one, if the pinch is exp(u).

    `given` holds the wanted mean, the panels' widths, and their values above the pinch.
    """
    widths, *values = ca.horzsplit(ca.reshape(given[1:], -1, 4))
    return -ca.log(given[0] * ca.dot(widths, mean_reciprocal(*(v + ca.exp(u) for v in values))))


def _pinch(given: SX, order: int) -> SX:
    """The pinch at which a profile of this shape has the wanted mean difference."""

    def step(state: SX, known: SX) -> tuple[SX, SX]:
        miss = _shortfall(state[0], known)
        slope = ca.jacobian(miss, state)[0]
        return bracketed(state, miss, slope, 30), slope

    def solved(known: SX) -> SX:
        highest = ca.log(known[0])
        state, slope = iterate(step, ca.vertcat(highest - 1, _CLOSED, highest + 1), known)
        return ca.vertcat(state[0], slope)

    is_open = _shortfall(ca.SX(_CLOSED), frozen(given)) < 0
    u, slope = ca.vertsplit(frozen(only_if(is_open, solved, given, 1)))
    for _ in range(order):
        u = u - _shortfall(u, given) / slope
    return ca.exp(ca.if_else(is_open, clip(u, _CLOSED, math.inf), _CLOSED))


def _excess(pair: Pair, order: int, given: SX) -> SX:
    zones = _zones(pair, given, order)
    gaps = [_zone_function(pair, order)(ca.vertcat(given[: pair.size], *zone)) for zone in zones]
    widths = ca.vertcat(*((b - a) * ca.diff(ca.DM(_EDGES)) for a, b in zones))
    parts = (list(range(k, k + 2 * _PANELS, 2)) for k in range(3))
    values = [ca.vertcat(*(zone[part] for zone in gaps)) for part in parts]
    least = _least(*values)
    shape = ca.vertcat(ca.fmax(given[-1], 1e-30), widths, *(v - least for v in values))
    return pack(least - _pinch(shape, order), given, order)


@lru_cache(KEPT)
def excess_function(pair: Pair, order: int) -> ca.Function:
    """By how much all differences would have to fall for their mean to be a given one, packed.

    It takes the pair's inputs and that mean. Unlike the mean itself, this is defined where the
    temperatures cross, and stays smooth as the pinch closes.
    """
    given = ca.SX.sym("given", pair.size + 1)
    result = only_if(finite(given), partial(_excess, pair, order), given, math.nan)
    return sealed("excess", given, result, cse=False)

"""Where the labels of a drawing go, clear of its symbols, its lines and one another."""

from collections.abc import Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stodola.numerics.arrays import Array

Spot = tuple[float, float]
FONT, LINE = 10, 11
"""The size of the type, and the height of a line of it, in pixels."""
_GAP = 4
_ROUNDS = 4


class Box(NamedTuple):
    """A rectangle, in pixels."""

    left: float
    top: float
    right: float
    bottom: float


class Place(NamedTuple):
    """Where a label could go."""

    box: Box
    anchor: Spot
    """The point that it belongs to."""
    price: float


def width_of(words: str) -> float:
    """An estimate for sans-serif type, on the wide side."""
    return FONT * sum(0.32 if c in " .,-ijlrtf" else 0.86 if c in "mwMW" else 0.6 for c in words)


def text(words: str, x: float, y: float, anchor: str = "middle", look: str = "") -> str:
    """An element of text, which is never read as markup."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {look}>{escape(words)}</text>'


def around(spots: Sequence[Spot], margin: float) -> Box:
    """The rectangle that holds these points."""
    xs, ys = zip(*spots, strict=True)
    return Box(min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)


def beside_symbol(symbol: Box, width: float, height: float) -> list[Place]:
    """Below, above, at the sides, and at the corners, where no line passes."""
    x, y = (symbol.left + symbol.right) / 2, (symbol.top + symbol.bottom) / 2
    below, above = symbol.bottom + 2, symbol.top - 2 - height
    right, left = symbol.right + 3, symbol.left - 3 - width
    corners = [(x - width / 2, below), (x - width / 2, above)]
    corners += [(side, y - height / 2) for side in (right, left)]
    corners += [(side, level) for level in (below, above) for side in (x + 6, x - 6 - width)]
    corners += [(side, level) for level in (y + 6, y - 6 - height) for side in (right, left)]
    corners += [(side, level) for level in (below, above) for side in (right - 8, left + 8)]
    return [Place(Box(a, b, a + width, b + height), (x, y), k) for k, (a, b) in enumerate(corners)]


def beside_line(line: Sequence[Spot], width: float, height: float) -> list[Place]:
    """On either side of each piece of a line: close, or further off at the end of a leader."""
    places = []
    for k, ((x0, y0), (x1, y1)) in enumerate(pairwise(line)):
        x, y, price = (x0 + x1) / 2, (y0 + y1) / 2, abs(k + 1 - len(line) / 2)
        for gap, shift in ((g, s) for g in (_GAP, 4 * _GAP, 7 * _GAP) for s in (0.5, 0.1, 0.9)):
            corners = (
                [(x - shift * width, b) for b in (y - gap - height, y + gap)]
                if y0 == y1
                else [(a, y - shift * height) for a in (x + gap, x - gap - width)]
            )
            extra = 2 * (gap - _GAP) + 3 * (shift != 0.5)
            places += [
                Place(Box(a, b, a + width, b + height), (x, y), price + extra) for a, b in corners
            ]
    return places


def arrange(choices: Sequence[Sequence[Place]], obstacles: Sequence[Box]) -> list[Place]:
    """One place for each label. In turn each moves to where it covers least, a few times over."""
    boxes, fixed = [np.array([place.box for place in own]) for own in choices], np.array(obstacles)
    prices = [
        _covered(own, fixed) + [place.price for place in places]
        for own, places in zip(boxes, choices, strict=True)
    ]
    taken, chosen = np.zeros((len(choices), 4)), [0] * len(choices)
    for _ in range(_ROUNDS):
        before = taken.copy()
        for k, own in enumerate(boxes):
            taken[k] = 0
            chosen[k] = int(np.argmin(prices[k] + _covered(own, taken)))
            taken[k] = own[chosen[k]] + [-2, -2, 2, 2]
        if (taken == before).all():
            break
    return [places[k] for places, k in zip(choices, chosen, strict=True)]


def _covered(boxes: Array, others: Array) -> Array:
    """The price of what each of `boxes` would cover."""
    (left, top, right, bottom), low, high = boxes.T, boxes.min(axis=0)[:2], boxes.max(axis=0)[2:]
    near = others[((others[:, :2] < high) & (others[:, 2:] > low)).all(axis=1)].T[..., None]
    widths = np.maximum(np.minimum(right, near[2]) - np.maximum(left, near[0]), 0)
    areas = widths * np.maximum(np.minimum(bottom, near[3]) - np.maximum(top, near[1]), 0)
    return np.asarray((areas + 60 * (areas > 0)).sum(axis=0))

"""The layout of a flowsheet with headers: parts that too many lines meet to be drawn as one box.

A header is an upright bar, on the left if it distributes and on the right if it collects. Without
the headers the plant falls into branches, and each of those gets a band of rows between the bars.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from stodola.reports.diagram.layout import CELL, Link, Point, place

_MOST_LINES = 6
"""At one box. More would crowd its sides."""
_LONGEST_ROW = 5
"""The most boxes in series that are drawn in one row, so that the diagram still fits a page."""
_BAND_GAP, _BAR_GAP = 8, 6
"""In steps of the grid: between two branches, and between two bars or two taps on one."""


class Layout(NamedTuple):
    """The boxes keep their numbers. Taps, where lines meet a bar, are numbered after them."""

    centres: list[Point]
    links: list[Link]
    """As they were given, but with a tap in the place of each header."""
    bars: list[tuple[Point, Point]]
    """The ends of each bar. The header's own box is at the top, and serves as the first tap."""


def laid_out(boxes: int, links: list[Link]) -> Layout:
    """Where each box goes, with a bar for each box that has too many links."""
    entering, leaving = Counter(b for _, b in links), Counter(a for a, _ in links)
    headers = [box for box in range(boxes) if entering[box] + leaving[box] > _MOST_LINES]
    if not headers:
        return Layout(place(boxes, links), links, [])
    on_left = {header: leaving[header] >= entering[header] for header in headers}
    bands = [_Band(*branch, links, on_left) for branch in _branches(boxes, links, on_left)]
    width = max(band.width for band in bands)
    columns = {True: count(-CELL[0], -_BAR_GAP), False: count(width + CELL[0], _BAR_GAP)}
    column = {header: next(columns[on_left[header]]) for header in headers}

    centres: dict[int, Point] = {}
    ends, tap_numbers = [list(link) for link in links], count(boxes)
    lowest: dict[int, Point] = {}
    top = 0
    for band in sorted(bands, key=lambda band: band.turn):
        shift = 0 if band.starts_on_left else width - band.width
        centres |= {box: (x + shift, y + top) for box, (x, y) in band.centres.items()}
        for (number, end), y in sorted(band.taps.items(), key=lambda tap: tap[1]):
            header = links[number][end]
            tap = ends[number][end] = next(tap_numbers) if header in centres else header
            centres[tap] = lowest[header] = column[header], y + top
        top += band.height + _BAND_GAP
    return Layout(
        [centres[box] for box in range(len(centres))],
        [(first, last) for first, last in ends],
        [(centres[header], lowest[header]) for header in headers],
    )


def _branches(
    boxes: int, links: list[Link], headers: Collection[int]
) -> list[tuple[list[int], list[int]]]:
    """The numbers of each branch's boxes and links. A link between two headers is a branch too."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # The links are nodes of this graph as well, after the boxes.
    pairs = [(box, boxes + k) for k, link in enumerate(links) for box in link if box not in headers]
    rows, columns = np.array(pairs, dtype=int).reshape(-1, 2).T
    graph = coo_array((np.ones(len(pairs)), (rows, columns)), shape=(boxes + len(links),) * 2)
    labels = connected_components(graph, directed=False)[1]
    branches: dict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number, label in enumerate(labels[boxes:]):
        branches[label][1].append(number)
    for box in (box for box in range(boxes) if box not in headers):
        branches[labels[box]][0].append(box)
    return list(branches.values())


class _Band:
    """One branch, laid out on its own with its top left corner at the origin."""

    def __init__(
        self, boxes: list[int], numbers: list[int], links: list[Link], on_left: dict[int, bool]
    ) -> None:
        own = [links[number] for number in numbers]
        inner = [link for link in own if on_left.keys().isdisjoint(link)]
        shape = tuple((boxes.index(first), boxes.index(last)) for first, last in inner)
        self.centres = dict(zip(boxes, _placed(len(boxes), shape), strict=True))
        self.width = max((x for x, _ in self.centres.values()), default=0)

        # Each end of a link at a header: the link's number, which end, the side, and the other end.
        meetings = [
            (number, end, on_left[link[end]], link[1 - end])
            for number, link in zip(numbers, own, strict=True)
            for end in (0, 1)
            if link[end] in on_left
        ]
        self._face([(left, box) for _, _, left, box in meetings if box in self.centres])
        self.starts_on_left = any(left for _, _, left, _ in meetings)
        feeds = any(left and end == 1 for _, end, left, _ in meetings)
        drains = any(not left and end == 0 for _, end, left, _ in meetings)
        self.turn = 0 if feeds else 2 if drains else 1
        """The supply is drawn first, then the consumers, and then the return."""

        self.taps: dict[tuple[int, int], int] = {}
        """The row of each end of a link that is at a header."""
        taken = set()
        for number, end, left, box in meetings:
            rows = count(self.centres.get(box, (0, 0))[1], _BAR_GAP)
            self.taps[number, end] = row = next(y for y in rows if (left, y) not in taken)
            taken.add((left, row))
        self.height = max([*self.taps.values(), *(y for _, y in self.centres.values())])

    def _face(self, attached: list[tuple[bool, int]]) -> None:
        """Mirrors the branch if that brings its boxes nearer to the bars that they are joined to."""
        offsets = ((left, self.centres[box][0] - self.width / 2) for left, box in attached)
        if sum(offset if left else -offset for left, offset in offsets) > 0:
            self.centres = {box: (self.width - x, y) for box, (x, y) in self.centres.items()}


@cache  # most consumers are alike
def _placed(boxes: int, links: tuple[Link, ...]) -> list[Point]:
    """The centres of a branch's boxes: a row if they are a few in series."""
    following = dict(links)
    row = [box for box in range(boxes) if box not in following.values()][:1]
    while row and row[-1] in following and len(row) < _LONGEST_ROW:
        row.append(following[row[-1]])
    if len(set(row)) == boxes and len(links) <= max(boxes - 1, 0):
        return [(row.index(box) * CELL[0], 0) for box in range(boxes)]
    return place(boxes, list(links))

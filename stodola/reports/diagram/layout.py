"""Where the boxes of a flowsheet go on a grid, and how lines run between them."""

import heapq
import math
from collections import defaultdict
from itertools import count, pairwise

import numpy as np

from stodola.numerics.arrays import Array

Point = tuple[int, int]
Link = tuple[int, int]
"""The numbers of two boxes."""

CELL = 17, 12
"""The size of a box with its share of the gaps, in steps of the grid that lines run on."""
_TIGHT_CELL, _MANY = (14, 12), 25
"""The same from this many boxes on, so that they still fit a page."""
HALF = (2, 2)
"""From a box's centre to its sides."""
_MOST_COLUMNS = 6
_DETOUR = 30
"""How far a line may stray beyond its two boxes. It ends the search where no free way is left."""
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_BEND, _CROSSING, _SHARED, _OFF_CENTRE, _GRAZING = 5, 10, 300, 9, 1.5


def place(boxes: int, links: list[Link]) -> list[Point]:
    """The centre of each box, by seeded annealing towards short, straight lines that do not cross."""
    columns = min(_MOST_COLUMNS + boxes // 30, math.ceil(math.sqrt(2 * boxes)))
    rows = math.ceil(1.45 * boxes / columns)
    cells = np.array([(x, y) for y in range(rows) for x in range(columns)])
    ends = np.array([link for link in links if link[0] != link[1]], dtype=int).reshape(-1, 2)
    best = _annealed(_spread(boxes, ends, cells), ends, cells)
    x, y = (np.unique(side, return_inverse=True)[1] for side in cells[best].T)
    x, y = (side.max() - side if side[0] > side.mean() else side for side in (x, y))
    width, height = CELL if boxes < _MANY else _TIGHT_CELL
    return [(int(i) * width, int(j) * height) for i, j in zip(x, y, strict=True)]


def _spread(boxes: int, ends: Array, cells: Array) -> list[int]:
    """The cell of each box, by classical scaling of their distances. The outermost choose first."""
    apart = np.where(np.eye(boxes), 0, np.inf)
    apart[tuple(ends.T)] = apart[tuple(ends.T[::-1])] = 1
    for k in range(boxes):
        apart = np.minimum(apart, apart[k] + apart[:, k, None])
    apart = np.minimum(apart, apart[np.isfinite(apart)].max() + 1)
    centring = np.eye(boxes) - 1 / boxes
    axes = np.linalg.eigh(-centring @ apart**2 @ centring)[1][:, [-1, -min(2, boxes)]]
    size = cells.max(axis=0)
    axes = axes if size[0] > size[1] else axes[:, ::-1]
    wanted = (axes - axes.min(axis=0)) / (np.ptp(axes, axis=0) + 1e-9) * size
    distances, taken = ((wanted[:, None] - cells) ** 2).sum(axis=2), [0] * boxes
    for box in np.argsort(-((wanted - size / 2) ** 2).sum(axis=1), kind="stable"):
        taken[box] = int(distances[box].argmin())
        distances[:, taken[box]] = np.inf
    return taken


def _annealed(cell_of: list[int], ends: Array, cells: Array) -> list[int]:
    """The best cells that are met in moving boxes to nearby cells, whose boxes swap with them."""
    boxes, chance = len(cell_of), np.random.default_rng(0)
    runs = np.abs(cells[:, None] - cells)
    lengths = (runs.sum(axis=2) + 0.7 * runs.all(axis=2)).tolist()
    near = [np.flatnonzero(row).tolist() for row in np.isin(runs.max(axis=2), (1, 2))]
    # One box more stands for an empty cell.
    joined = [ends[:, ::-1][ends == box].tolist() for box in range(boxes + 1)]
    box_in, spots = {cell: box for box, cell in enumerate(cell_of)}, cells @ [1, 1j]
    tangle, blame = _tangle(spots[cell_of], ends)
    cost, least, best = 0.0, 0.0, cell_of
    steps = min(400 * max(boxes, 40), 100_000_000 // (len(ends) ** 2 + 1))
    allowances = np.geomspace(1.5, 0.15, steps) * chance.exponential(size=steps)
    draws = chance.integers(boxes, size=steps), chance.random(steps), allowances
    for box, way, allowed in zip(*(draw.tolist() for draw in draws), strict=True):
        left = cell_of[box]
        cell = near[left][int(way * len(near[left]))]
        other, longer = box_in.get(cell, boxes), 0.0
        for moved, stays, old, new in ((box, other, left, cell), (other, box, cell, left)):
            for end in joined[moved]:
                if end != stays:
                    longer += lengths[new][cell_of[end]] - lengths[old][cell_of[end]]
        if longer - blame[box] - blame[other] >= allowed:  # as most are, with no need of geometry
            continue
        tried = [cell if c == left else left if c == cell else c for c in cell_of]
        tangled, blamed = _tangle(spots[tried], ends)
        if (rise := longer + tangled - tangle) < allowed:
            cost, cell_of, tangle, blame = cost + rise, tried, tangled, blamed
            box_in[cell], box_in[left] = box, other
            if cost < least - 1e-9:
                least, best = cost, cell_of
    return best


def _tangle(at: Array, ends: Array) -> tuple[float, list[float]]:
    """The price of the lines that cross or pass through a box, and the most that moving each saves."""
    start, end = at[ends.T]
    run = end - start
    relative = (at - start[:, None]) * run.conj()[:, None]
    along, side = relative.real, relative.imag
    through = (side == 0) & (along > 0) & (along < (run * run.conj()).real[:, None])
    parted = side[:, ends[:, 0]] * side[:, ends[:, 1]] < 0
    crossing, (passing, passed) = (parted & parted.T).nonzero()[0], through.nonzero()
    blame = [0.0] * (len(at) + 1)
    for price, culprits in ((3, ends[crossing]), (2, ends[passing]), (2, passed)):
        for box in culprits.ravel().tolist():
            blame[box] += price
    return 1.5 * len(crossing) + 2 * len(passed), blame


def route(
    centres: list[Point], links: list[Link], bars: list[tuple[Point, Point]]
) -> list[list[Point]]:
    """Each link's points from box to box, around the boxes and not along the upright `bars`.

    The shortest links choose first.
    """
    blocked = {
        (x + i, y + j)
        for x, y in centres
        for i in range(-HALF[0], HALF[0] + 1)
        for j in range(-HALF[1], HALF[1] + 1)
    }
    used: dict[Point, set[bool]] = defaultdict(set)
    for (x, top), (_, bottom) in bars:
        for y in range(top, bottom + 1):
            used[x, y].add(False)
    found = {}
    for k in sorted(range(len(links)), key=lambda k: math.dist(*(centres[n] for n in links[k]))):
        found[k] = _shortest(centres[links[k][0]], centres[links[k][1]], blocked, used)
        for a, b in pairwise(found[k]):
            used[a].add(a[1] == b[1])
            used[b].add(a[1] == b[1])
    return [found[k] for k in range(len(links))]


def _pins(centre: Point) -> dict[tuple[Point, Point], float]:
    """The places on a box's sides with their outward directions, and what each costs."""
    x, y = centre
    return {
        ((x + i * HALF[0] + j * k, y + j * HALF[1] + i * k), (i, j)): _OFF_CENTRE * abs(k)
        for i, j in _DIRECTIONS
        for k in (-1, 0, 1)
    }


def _shortest(
    first: Point, last: Point, blocked: set[Point], used: dict[Point, set[bool]]
) -> list[Point]:
    """A* search. `used` holds, for each point of a line, whether it is passed horizontally."""
    goals = {(at, (-i, -j)): price for (at, (i, j)), price in _pins(last).items()}
    ticket, seen = count(), set()
    (x_low, x_high), (y_low, y_high) = (
        (min(ends) - _DETOUR, max(ends) + _DETOUR) for ends in zip(first, last, strict=True)
    )
    queue = [(price, next(ticket), price, way, (at,)) for (at, way), price in _pins(first).items()]
    heapq.heapify(queue)
    while True:
        _, _, cost, way, path = heapq.heappop(queue)
        at = path[-1]
        if len(path) > 1 and at in blocked:
            return list(path)
        if (at, way) in seen:
            continue
        seen.add((at, way))
        for turn in _DIRECTIONS if len(path) > 1 else (way,):
            step = (at[0] + turn[0], at[1] + turn[1])
            if turn == (-way[0], -way[1]) or (step in blocked and (step, turn) not in goals):
                continue
            if not (x_low <= step[0] <= x_high and y_low <= step[1] <= y_high):
                continue
            others = used.get(step, ())
            price = (
                1 + goals.get((step, turn), 0) + _BEND * (turn != way) + _CROSSING * bool(others)
            )
            price += _SHARED * (bool(turn[0]) in others or (turn != way and at in used))
            beside = (step[0] + turn[1], step[1] + turn[0]), (step[0] - turn[1], step[1] - turn[0])
            price += _GRAZING * any(point in blocked or point in used for point in beside)
            left = sum(max(0, abs(s - e) - h) for s, e, h in zip(step, last, HALF, strict=True))
            heapq.heappush(
                queue, (cost + price + left, next(ticket), cost + price, turn, (*path, step))
            )  # type: ignore[misc]

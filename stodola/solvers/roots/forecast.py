"""Where a point will lie, by a series about its design. It spares Newton's method a step or two."""

import math
from typing import NamedTuple

import numpy as np

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.strides import stride_of
from stodola.solvers.roots.swift import full_steps

_NUDGES = 2e-3 * np.arange(1, 4)
"""The relative changes of a fixed value whose solutions give the first three derivatives."""
_STEEPEST = 4.0
"""An unknown with a larger elasticity is near zero by chance, and follows no power law."""


class _Series(NamedTuple):
    """How the unknowns follow the relative change `r` of one fixed value, in one direction."""

    terms: Array
    """Rows for the powers of r, then of ln(1 + r). Columns for the unknowns, then their logarithms."""
    reach: float
    """The `r` beyond which the higher terms outweigh the tangent, and are left out."""

    def __call__(self, r: float) -> Array:
        u, higher = math.log1p(r) if r > -1 else r, abs(r) < self.reach
        square, curved = higher * r * r, higher * u * u
        return np.asarray(np.dot((r, square, square * r, u, curved, curved * u), self.terms))


class Forecast:
    """The unknowns of a plan as powers of the fixed values; or linear, if they may change sign."""

    def __init__(self, plan: Plan, design: Array) -> None:
        self._plan, self.design = plan, design
        self._before = {slot: float(design[slot]) for slot in plan.fixed}
        self._series: dict[tuple[int, bool], _Series] = {}

    @staticmethod
    def of(plan: Plan, design: Array) -> "Forecast | None":
        """The forecast from `design`. There is none if a user's equations, with many roots, are solved."""
        graph, key = plan.graph, (Forecast, plan)
        if key not in graph.memo:
            own = any(graph.rows[i].name in graph.system.own for i in plan.core.part.rows)
            apt = not own and stride_of(graph, plan.core) is not None
            graph.memo[key] = Forecast(plan, design) if apt else None
        elif graph.memo[key] is not None and graph.memo[key].design is not design:
            graph.memo[key] = Forecast(plan, design)
        return graph.memo[key]

    def __call__(self, fixed: dict[int, float]) -> Array:
        """All slots: the design, with the unknowns moved to suit the `fixed` values."""
        design, before, change = self.design, self._before, None
        moved = [slot for slot, value in fixed.items() if value != before[slot]]
        for slot in moved:
            scale = before[slot] or float(self._plan.graph.slots.typical[slot])
            r = (fixed[slot] - before[slot]) / scale
            if (key := (slot, r > 0)) not in self._series:
                self._series[key] = self._expanded(slot, scale, math.copysign(1, r) * _NUDGES)
            change = self._series[key](r) if change is None else change + self._series[key](r)
        if change is None:
            return design.copy()
        x: Array = (design + change[: len(design)]) * np.exp(change[len(design) :])
        for slot in moved:
            x[slot] = fixed[slot]
        return x

    def _expanded(self, slot: int, scale: float, nudges: Array) -> _Series:
        """From one side only, since a design often sits at the corner of some law."""
        plan, design, count = self._plan, self.design, len(self.design)
        terms, own, points = np.zeros((2, 3, 2, count)), plan.core.slots, [design, design]
        for nudge in nudges:
            points.append(x := points[-1].copy())
            x[own], x[slot] = 2 * x[own] - points[-3][own], design[slot] + nudge * scale
            if not full_steps(plan, x, Bounds.none(count)):
                return _Series(terms.reshape(6, -1), 0)
        origin, found = design[own], np.array(points[2:])[:, own]
        slopes = _fitted(nudges, found - origin)
        power = (plan.graph.slots.lower[own] >= 0) & (np.abs(slopes[0]) < _STEEPEST * origin)
        power &= design[slot] != 0
        terms[0, :, 0][:, own[~power]] = slopes[:, ~power]
        logs = _fitted(np.log1p(nudges), np.log(found[:, power] / origin[power]))
        terms[1, :, 1][:, own[power]] = logs
        relative = np.hstack([(slopes / plan.core.scales(design))[:, ~power], logs])
        first, second, third = np.linalg.norm(relative, axis=1)
        return _Series(terms.reshape(6, -1), float(min(first / second, (first / third) ** 0.5)))


def _fitted(places: Array, values: Array) -> Array:
    """The coefficients of the cubics through the origin and the rows of `values`."""
    return np.asarray(np.linalg.solve(places[:, None] ** (1, 2, 3), values))

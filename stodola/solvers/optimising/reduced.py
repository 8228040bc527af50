"""An optimisation as functions of its decisions alone, with the equations solved at each trial."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stodola.errors import NoSolutionError
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.optimising.operating_point import Evaluation, OperatingPoint
from stodola.units.measure import Measure


@dataclass
class Member:
    """One operating point. Its drivers are its `decisions`, then the `links` to the first point."""

    name: str
    compiled: OperatingPoint
    decisions: list[int]
    links: list[int]
    weight: float
    """Of the objective here; negative to maximise."""
    bounds: Bounds
    name_of: Callable[[int], str]
    """The user's name for a slot."""

    def __post_init__(self) -> None:
        self.own = np.array([*self.compiled.part.slots, *self.decisions], dtype=np.intp)
        self.floors, self.ceilings = (self.own[np.isfinite(side[self.own])] for side in self.bounds)
        self.bounded = np.concatenate([self.floors, self.ceilings])
        self.signs = np.repeat([-1.0, 1.0], [len(self.floors), len(self.ceilings)])
        self._limits = np.append(self.bounds.lower[self.floors], self.bounds.upper[self.ceilings])
        self._typical = self.compiled.graph.slots.typical[self.bounded]

    def excesses(self, x: Array, changes: Array) -> Array:
        """A row for each bound, as an evaluation has for each formula."""
        values, table = x[self.bounded], np.empty((len(self.bounded), 2 + changes.shape[1]))
        table[:, 0], table[:, 2:] = values - self._limits, changes.take(self.bounded, axis=0)
        table *= self.signs[:, None]
        table[:, 1] = np.abs(values) + self._typical
        return table


class Trial(NamedTuple):
    """The solved points at the decisions `y`. Function 0 is the cost; no other may be positive."""

    y: Array
    xs: list[Array]
    values: Array
    sizes: Array
    slopes: Array
    """By the decisions, each in units of its scale."""
    parts: list[Evaluation]
    """For each member; its moves are those of the decisions."""
    curvatures: list[Array]
    """For each member, once a Hessian has been asked for."""


class Reduced:
    """The cost and the constraints of all members. Bounds count among the constraints."""

    def __init__(self, members: list[Member], xs: list[Array]) -> None:
        self.members, self.slots = members, members[0].compiled.graph.slots
        self.lower, self.upper = (self.decided([m.bounds[k] for m in members]) for k in (0, 1))
        typical = self.decided([self.slots.typical] * len(members))
        self.scales = np.maximum(np.abs(self.decided(xs)), 0.1 * typical)
        self.scales = np.where(
            self.upper > self.lower, np.minimum(self.scales, self.upper - self.lower), self.scales
        )
        ends = np.cumsum([len(member.decisions) for member in members]).tolist()
        self._own = [slice(*pair) for pair in pairwise([0, *ends])]
        self._moves, self._snap = np.diag(self.scales), 1e-12 * self.scales

    def decided(self, xs: list[Array]) -> Array:
        """The decisions among the slots of each member."""
        return np.concatenate([x[m.decisions] for m, x in zip(self.members, xs, strict=True)])

    def step(self, origin: Trial, step: Array) -> Trial:
        """The trial a scaled `step` away, found from the linear prediction."""
        y = origin.y + step * self.scales
        for side in (self.lower, self.upper):
            y = np.where(np.abs(y - side) < self._snap, side, y)
        xs = [x + part.changes @ step for x, part in zip(origin.xs, origin.parts, strict=True)]
        return self.at(np.minimum(np.maximum(y, self.lower), self.upper), xs)

    def at(self, y: Array, xs: list[Array]) -> Trial:
        """Solves each member in `xs` for the decisions `y`, or raises `NoSolutionError`."""
        cost, rows = np.zeros((1, 2 + len(y))), []
        parts: list[Evaluation] = []
        for member, own, x in zip(self.members, self._own, xs, strict=True):
            x[member.decisions], moves = y[own], self._moves[own]
            if member.links:
                x[member.links] = xs[0][member.links]
                moves = np.vstack([moves, parts[0].changes[member.links]])
            parts.append(part := member.compiled.solve(x, moves))
            if member.weight:
                cost += member.weight * part.table[0]
            rows += [part.table[1:], member.excesses(x, part.changes)]
        table = np.concatenate([cost, *rows])
        if not np.isfinite(table).all():
            raise NoSolutionError(
                "The objective or a constraint has no finite value or slope there."
            )
        return Trial(y, xs, table[:, 0], np.abs(table[:, 1]), table[:, 2:], parts, [])

    def hessian(self, trial: Trial, multipliers: Array) -> Array:
        """The exact Hessian of the weighted functions by the scaled decisions."""
        hessian, passed = np.zeros((len(trial.y),) * 2), np.zeros(len(self.slots))
        end = len(multipliers)
        if not trial.curvatures:
            pairs = zip(self.members, trial.xs, strict=True)
            trial.curvatures.extend(member.compiled.curvatures(x) for member, x in pairs)
        for k in reversed(range(len(self.members))):
            member, part = self.members[k], trial.parts[k]
            bounds = multipliers[end - len(member.bounded) : end] * member.signs
            end -= len(bounds) + len(part.table) - 1
            weights = multipliers[end - 1 : end + len(part.table) - 1].copy()
            weights[0] = multipliers[0] * member.weight
            direct = np.bincount(member.bounded, bounds, len(passed)) + (0 if k else passed)
            own, total = member.compiled.hessian(part, trial.curvatures[k], weights, direct)
            hessian += own
            if member.links:
                passed[member.links] += total[len(member.decisions) :]
        return hessian

    def constraint(self, index: int) -> tuple[str, Measure]:
        """The words for function `index`, and the measure in which it is relaxed."""
        index -= 1
        for member in self.members:
            place, formulas = f" at {member.name}" * bool(member.name), member.compiled.formulas[1:]
            if index < len(formulas):
                return formulas[index].text + place, formulas[index].measure
            index -= len(formulas)
            sides = (member.floors, member.ceilings), member.bounds, (">=", "<=")
            for slots, bound, sign in zip(*sides, strict=True):
                if index < len(slots):
                    slot = slots[index]
                    name = member.name_of(slot)
                    measure = self.slots.find(name)[1]
                    return f"{name} {sign} {measure.format(bound[slot])}{place}", measure
                index -= len(slots)
        raise IndexError(index)

    @property
    def names(self) -> list[str]:
        """The names of the decisions."""
        return [self.slots.names[slot] for member in self.members for slot in member.decisions]

    def show(self, y: Array) -> list[str]:
        """Each decision with its value."""
        places = [(m.name, slot) for m in self.members for slot in m.decisions]
        return [
            self.slots.show(slot, value) + f" at {name}" * bool(name)
            for (name, slot), value in zip(places, y, strict=True)
        ]

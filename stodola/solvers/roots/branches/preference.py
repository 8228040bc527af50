"""Which of several roots is meant, and which others the user should hear of.

Every criterion is a sum over the variables in SI, so that neither units nor order can matter.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.roots.blocks import Root
from stodola.solvers.roots.branches.kinds import Kinds
from stodola.solvers.roots.branches.magnitudes import Magnitudes

_SAME = 1e-6
_CLEARLY_NEARER = 0.6
"""A guess tells two roots apart if it is this much nearer to one."""
_FAR = 0.1
"""To overrule the signs, it must also be this much further from the other, relative to itself."""


class Preference:
    """Ranks the roots of one problem."""

    def __init__(
        self,
        graph: Graph,
        fixed: dict[int, float],
        guesses: dict[int, float],
        former: dict[int, float],
    ) -> None:
        self._kinds, self._fixed = Kinds.of(graph), fixed
        self.magnitudes = Magnitudes(graph.slots, fixed)
        declared = {s: v for s, v in graph.slots.guesses.items() if self._kinds.own[s]}
        stated = {s: v for s, v in declared.items() if s not in former} | guesses
        self._stated = {slot: value for slot, value in stated.items() if slot not in fixed}
        self.guesses = former | self._stated
        """The user's guesses, and the values that freed variables had."""
        self._aims = self._stated if guesses else self.guesses
        self._reached: dict[int, float] = {}
        self._givens = np.full(len(graph.slots), np.nan)
        self._givens[list(fixed)] = list(fixed.values())

    def reached(self, slots: list[int], values: Array) -> None:
        """Notes the root that Newton's method comes to from the guesses. It counts as nearer."""
        for slot, value in zip(slots, values, strict=True):
            self._reached.setdefault(slot, value)

    def same(self, slots: Any, first: Array, second: Array) -> bool:
        """Whether two sets of values for `slots` are one."""
        return not self._differing(slots, first, second).any()

    def _differing(self, slots: Any, first: Array, second: Array) -> Array:
        scales = np.abs(first) + np.abs(second) + 1e-9 * self.magnitudes.sizes[slots]
        return np.asarray(np.abs(first - second) > _SAME * scales)

    def differences(self, first: Array, second: Array) -> Array:
        """The slots in which two points differ."""
        return np.flatnonzero(self._differing(slice(None), first, second))

    def flawless(self, slots: Any, values: Array) -> bool:
        """Whether all that is usually positive among `slots` is so."""
        usual = (self._kinds.amounts | self._kinds.numbers)[slots]
        return not self._signs(slots, values)[usual].any()

    def _signs(self, slots: Any, values: Array) -> Array:
        """0 for a positive value, 1 for zero, and 2 for a negative one."""
        tiny = 1e-14 * self.magnitudes.sizes[slots]
        return np.asarray((values <= tiny).astype(int) + (values < -tiny))

    def _flaws(self, x: Array) -> list[Array]:
        """What speaks against a point, the gravest kind first."""
        signs, phases = self._signs(slice(None), x), np.abs(self._kinds.phases(x))
        turns = np.nan_to_num(np.ceil(phases / np.pi - 1 - _SAME)).clip(0)
        return [signs[self._kinds.amounts], turns, signs[self._kinds.numbers]]

    def outclassed(self, x: Array, by: Array) -> bool:
        """Whether `x` has all the flaws of the point `by`, and more."""
        for mine, theirs in zip(self._flaws(x), self._flaws(by), strict=True):
            if (mine != theirs).any():
                return bool((mine >= theirs).all())
        return False

    def _miss(self, x: Array, guesses: dict[int, float]) -> float:
        """How far `x` lies from the guesses: relatively when near, and in ratio when far."""
        total = 0.0
        for slot, guess in guesses.items():
            scale = abs(guess) or self.magnitudes.sizes[slot]
            miss = abs(np.arcsinh(x[slot] / scale) - np.arcsinh(guess / scale))
            led_here = abs(x[slot] - self._reached.get(slot, np.nan)) <= _SAME * abs(x[slot])
            total += miss / 2 if led_here else miss
        return total

    def _telling(self, guesses: dict[int, float], points: Sequence[Array]) -> dict[int, float]:
        """The guesses of variables in which the points differ."""
        slots = {s for x in points[1:] for s in self.differences(points[0], x).tolist()}
        return {slot: guess for slot, guess in guesses.items() if slot in slots}

    def _obliquity(self, x: Array) -> int:
        """Counts the angles outside the first quadrant; twice those beyond a right angle."""
        angles = x[self._kinds.angles]
        obtuse = np.abs(np.concatenate([angles, self._kinds.phases(x)])) > np.pi / 2 + _SAME
        return int((angles < 0).sum() + 2 * obtuse.sum())

    def ranked(self, roots: Sequence[Root]) -> list[Root]:
        """The roots, the most plausible first. They may be known only in part, all in the same."""
        if len(roots) < 2:
            return list(roots)
        points = [root.x for root in roots]
        guesses = self._telling(self._aims, points)
        slots = np.unique(np.concatenate([self.differences(points[0], x) for x in points]))
        nearest = min(self._miss(x, guesses) for x in points)
        negative_meant = any(guess < 0 for guess in guesses.values())

        def rank(root: Root) -> tuple[Any, ...]:
            x, miss = root.x, self._miss(root.x, guesses)
            return (
                miss > max(nearest / _CLEARLY_NEARER, nearest + _FAR),
                [] if negative_meant else [int(flaws.sum()) for flaws in self._flaws(x)],
                round(miss, 6),
                len(root.warnings),
                self._obliquity(x),
                int((x[slots] < 0).sum()),
                sum(self._repeats_a_given(slot, x[slot]) for slot in slots.tolist()),
                round(self.magnitudes.strangeness(slots, x[slots]), 6),
            )

        return sorted(roots, key=rank)

    def _repeats_a_given(self, slot: int, value: float) -> bool:
        """Conservation laws also hold if nothing changes, which is seldom what is asked."""
        peers = self.magnitudes.peers(slot, self._givens)
        return bool((np.abs(peers - value) < 1e-9 * abs(value)).any())

    def repeats(self, root: Root, best: Root) -> bool:
        """Whether `root` lies in a further turn of a periodic function than the best one."""
        return bool((self._flaws(root.x)[1] > self._flaws(best.x)[1]).any())

    def rivals(self, best: Root, other: Root) -> bool:
        """Whether the user is told of `other`. Only a guess, or a sign or a turn, rules it out."""
        guesses = self._telling(self._stated, [best.x, other.x])
        if self._miss(best.x, guesses) < _CLEARLY_NEARER * self._miss(other.x, guesses):
            return False
        if self.outclassed(other.x, by=best.x):
            return False
        if self._is_half_turn(best.x, other.x):
            return False
        resized = self.differences(np.abs(best.x), np.abs(other.x))
        is_mirror_image = self._kinds.angles[resized].all()
        return not (is_mirror_image and (other.x < 0).sum() > (best.x < 0).sum())

    def _is_half_turn(self, first: Array, second: Array) -> bool:
        """Whether two points differ only in angles, each by 180 degrees: the period of a tangent."""
        changed = self.differences(first, second)
        half_turns = np.isclose(np.abs(first - second)[changed], np.pi)
        return bool((self._kinds.angles[changed] & half_turns).all())

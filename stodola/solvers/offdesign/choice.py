"""The one rule that chooses what is fixed off design.

Hardware, setpoints and what the point fixes come first, then the operating inputs, and then what
only sized the plant. Each value is held if it is independent of those before it, at the design.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.offdesign.inputs import PRESSURES, Inputs, Rank, Tier
from stodola.solvers.offdesign.slopes import FIRM_TIE, NullSpace, elasticities, scales
from stodola.symbolic.operating import Kind

_PASSES = ((1e-2, 10.0), (1e-4, np.inf), (1e-7, np.inf))
"""The least independence of a value that is held, and how many times as far a pressure may have to
move for it. So no pump holds a temperature. The later passes serve where nothing better is left."""


class Rating:
    """What one design holds, before a point changes anything."""

    def __init__(self, design: Answer) -> None:
        self.design, self.inputs = design, Inputs(design)
        self._ranks, firm = self.inputs.ranks(), frozenset(self.inputs.firm)
        design.values(sorted(self._ranks))  # finds the latent ones, whose slopes are needed
        given = firm.union(slot for slot, rank in self._ranks.items() if rank[0] == Tier.INPUT)
        completed = None if self._suffices(given) else self._completed(firm, self._ranks)
        self.held = completed or given
        roles = design.spec.slots.roles
        self.wanted = self.held.union(slot for slot in design.spec.fixed if roles[slot] != "design")
        """What is held if it can be. Design choices are not among it, unless they are needed."""
        self.stand_ins = dict(self._in_place_of_pressures())
        """For each value that set a held pressure in the design, as a ratio does, that pressure."""

    def _in_place_of_pressures(self) -> Iterator[tuple[int, int]]:
        spec, sizing = self.design.spec, self._ranks.keys() - self.inputs.keys()
        for slot in sorted(self.held.intersection(self.inputs) - spec.fixed.keys()):
            if self.inputs[slot].kind in PRESSURES:
                slopes = elasticities(spec.plan(), self.design.x, slot)
                yield from ((s, slot) for s in sizing if abs(slopes.get(s, 0)) > FIRM_TIE)

    @staticmethod
    def of(design: Answer) -> "Rating":
        """The rating of `design`, worked out on first use."""
        if Rating not in design.memo:
            design.memo[Rating] = Rating(design)
        return design.memo[Rating]

    def plan(self, fixed: frozenset[int], solved: Collection[int] = ()) -> Plan:
        """The off-design plan for `fixed`. Latent slots are in it if they are to be `solved`."""
        spec = self.design.spec
        return Plan.of(spec.graph, fixed, True, spec.watching([*spec.fixed, *solved]).watched)

    def _suffices(self, fixed: frozenset[int]) -> bool:
        """Whether `fixed` determines all else, and frees no pressure that might only seem to follow."""
        if self._ranks.keys() & self.inputs.lines.pressures - fixed:
            return False
        plan, x = self.plan(fixed), self.design.x
        if not plan.structure.sound or not plan.core.count:
            return plan.structure.sound
        with np.errstate(all="ignore"):
            point = plan.core(x)
            return plan.core.determined(x, point, plan.core.inverse(point))

    def _completed(
        self, firm: frozenset[int], ranks: dict[int, Rank], freed: Collection[int] = ()
    ) -> frozenset[int] | None:
        """`firm`, with as many of the ranked slots as can be held beside it; None if it conflicts."""
        slots, x = self.design.spec.slots, self.design.x
        structure = self.plan(firm, [*ranks, *freed]).structure
        if structure.over.rows or not structure.under.slots:
            return None if structure.over.rows else firm
        sizes, lines = scales(self.design.spec.graph, x), self.inputs.lines
        for slot in (s for s, one in self.inputs.items() if one.kind in PRESSURES):
            # Pressures drive a flow by their difference, however small that is.
            spread = np.ptp(x[sorted(lines.of(slot) & lines.pressures)])
            sizes[slot] = min(sizes[slot], spread or sizes[slot])
        try:
            with np.errstate(all="ignore"):
                offered = {*ranks, *freed}
                space = NullSpace.of(self.design.spec.graph, structure.under, x, sizes, offered)
        except np.linalg.LinAlgError:
            return None
        ordered = sorted(sorted(ranks, key=slots.names.__getitem__), key=ranks.__getitem__)
        alike = [list(group) for _, group in groupby(ordered, ranks.__getitem__)][::-1]
        held = (space.fix(group, *limits, lines.pressures) for limits in _PASSES for group in alike)
        return firm.union(*held)

    def replaced(self, spec: Spec) -> set[int]:
        """The inputs that a point states in another form, as a duty in place of a temperature."""
        added = spec.chosen.keys() - (self.held - self.inputs.firm)
        restated = {slot for slot, one in self.inputs.items() if not added.isdisjoint(one.forms)}
        return restated | {self.stand_ins[slot] for slot in added if slot in self.stand_ins}

    def at_point(self, spec: Spec, fill: bool) -> frozenset[int]:
        """What is fixed at a point whose own values do not simply add to those held."""
        fixed, own = frozenset(spec.fixed), {*spec.chosen, *spec.freed}
        offered = self._ranks.keys() & set(spec.plan().surplus()) - own
        if fill:
            offered |= self._ranks.keys() & self.wanted - fixed - own
        replaced = self.replaced(spec)
        ranks = {slot: self._rank_at_point(spec, slot, slot in replaced) for slot in offered}
        found = self._completed(fixed - offered, ranks, set(spec.freed) - fixed) or fixed
        # The state of a source is no control. What would make one of it is refused as ill-posed.
        lost = (self.inputs.get(slot) for slot in fixed - found - replaced)
        return fixed if any(one and one.kind == Kind.SOURCE_STATE for one in lost) else found

    def _rank_at_point(self, spec: Spec, slot: int, replaced: bool) -> Rank:
        rank = self._ranks[slot]
        if slot not in spec.fixed:  # it comes back only where the point leaves room
            return Tier.SPARE, len(Kind) * rank[0] + rank[1]
        if slot not in self.inputs:
            return min(rank, (Tier.SIZING, len(Kind)))
        if not replaced:  # of two pressures, that which the design solved for gives way
            tier, kind, _ = self.inputs[slot]
            solved = tier == Tier.OPTIONAL and kind in PRESSURES
            return Tier.INPUT, Kind.SOURCE_PRESSURE - 0.5 if solved else kind
        # A heater's new duty may be met by a loop's flow instead, and then its temperature stays.
        stated = self.inputs[slot].forms.intersection(spec.chosen)
        by_duty = any(spec.slots.measures[s].dimension.unit in ("W", "kg/s") for s in stated)
        return (Tier.OPTIONAL, 0) if by_duty else (Tier.SPARE, -1)


def rating(design: Answer) -> Spec:
    """The off-design specification of `design`, which as it stands solves to that same point."""
    spec, held = design.spec, Rating.of(design).held
    decisions = spec.fixed.keys() - spec.chosen.keys()  # their bounds were those of a search
    ranges = {s: r for s, r in (spec.design_ranges | spec.ranges).items() if s not in decisions}
    blank = Spec(spec.graph, {}, design=design, design_ranges=ranges, watched=spec.watched)
    rated = _holding(blank.watching([*spec.fixed, *held]), held)
    rated.plan()  # for every point to take over
    return rated


def settled(spec: Spec, fill: bool = False) -> Spec:
    """Off design, `spec` without the values of the design that must give way to those of the point.

    With `fill`, a value that gave way before comes back if the user has freed another in its place.
    """
    if (design := spec.design) is None:
        return spec
    if spec.freed:  # to free a pressure ratio is to free the pressure that it stands for
        pressures = {Rating.of(design).stand_ins.get(s) for s in spec.freed if s not in spec.fixed}
        if released := [s for s in spec.fixed if s in pressures and s not in spec.chosen]:
            spec = spec.free(spec.slots.names[slot] for slot in released)
    if spec.plan().structure.sound:
        return spec
    if (key := (settled, fill, *spec.choice)) not in design.memo:
        design.memo[key] = Rating.of(design).at_point(spec, fill)
    return spec if design.memo[key] == spec.fixed.keys() else _holding(spec, design.memo[key])


def _holding(spec: Spec, slots: Collection[int]) -> Spec:
    """`spec` with just `slots` fixed; those that it did not fix, at their values in the design."""
    assert spec.design is not None
    kept = {slot: value for slot, value in spec.fixed.items() if slot in slots}
    added = {slot: float(spec.design.x[slot]) for slot in sorted(slots) if slot not in kept}
    return replace(spec, fixed=kept | added)

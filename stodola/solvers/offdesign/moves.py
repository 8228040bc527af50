"""The one check that tells: has an operating input moved, though nobody asked it to?"""

from functools import cached_property

from stodola.errors import listing
from stodola.messages import Candidate, Code, Message
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.offdesign.advice import NOISE, drivers_of, to_free
from stodola.solvers.offdesign.choice import Rating
from stodola.solvers.offdesign.inputs import FLOWS, PRESSURES, Tier
from stodola.solvers.offdesign.slopes import FIRM_TIE, elasticities, scales
from stodola.symbolic.operating import Kind
from stodola.units.measure import Measure

_INPUT_MOVED = Code(
    "input-moved",
    "Off design, an operating input has moved, though the point neither fixed nor freed it. Free "
    "it if that is meant; otherwise free one of the candidates.",
)
_SIZE_MOVED = Code(
    "size-moved",
    "Off design, a length, an area or a volume of your own equations has changed. Give it the role "
    '"hardware" to hold it, or "result" if it may change.',
)
_NO_HARDWARE = Code("no-hardware", "The model has no hardware, so a point is a new design.")
_NEW_DESIGN = _NO_HARDWARE.message("This model has no hardware to hold, so this is a new design.")

_SIZES = {Measure.of(unit).dimension for unit in ("m", "m**2", "m**3")}


class Point:
    """One choice of fixed values on a rated design, whatever those values are."""

    def __init__(self, spec: Spec) -> None:
        assert spec.design is not None
        self._spec, self._design, self._rating = spec, spec.design, Rating.of(spec.design)
        self._inputs, self._sizes = self._rating.inputs, scales(spec.graph, spec.design.x)
        self._added = spec.chosen.keys() - self._rating.held
        self._has_hardware = "hardware" in spec.slots.roles
        self._advice: dict[int, tuple[list[str], list[Candidate]] | None] = {}

    @staticmethod
    def of(spec: Spec) -> "Point":
        """The point of an off-design `spec`, worked out on first use."""
        assert spec.design is not None
        if (key := (Point, *spec.choice)) not in spec.design.memo:
            spec.design.memo[key] = Point(spec)
        return spec.design.memo[key]

    def moved(self, answer: Answer, slots: list[int]) -> list[int]:
        """Those of `slots` that differ from the design's by more than rounding."""
        x, x_design = answer.x, self._design.x
        return [slot for slot in slots if abs(x[slot] - x_design[slot]) > 1e-6 * self._sizes[slot]]

    def warnings(self, answer: Answer | None) -> list[Message]:
        """For what has moved in `answer`; without one, for what will move."""
        suspects = self._suspects if answer is None else self.moved(answer, self._suspects)
        for slot in suspects:
            if slot not in self._advice:
                self._advice[slot] = None if self._is_physics(slot) else self._advise(slot)
        found = [self._warning(slot, answer) for slot in suspects if self._advice[slot]]
        return found if self._has_hardware else [_NEW_DESIGN, *found]

    @cached_property
    def _suspects(self) -> list[int]:
        """The inputs, and the sizes in a user's equations, that the point neither fixes nor frees."""
        spec, slots = self._spec, self._spec.slots
        inputs = [
            slot
            for slot, one in self._inputs.items()
            if one.tier == Tier.INPUT or one.kind in PRESSURES or slot in self._rating.held
        ]
        own = [slot for slot in sorted(spec.graph.own_slots) if not slots.role_owners[slot]]
        sizes = [slot for slot in own if slots.measures[slot].dimension in _SIZES]
        asked = {*spec.fixed, *spec.freed, *self._rating.replaced(spec)}
        return [slot for slot in (*inputs, *sizes) if slot not in asked]

    def _is_physics(self, slot: int) -> bool:
        """Whether `slot` is a flow that the plant draws, or a flow or pressure that hardware ties."""
        one, lines, held = self._inputs.get(slot), self._inputs.lines, self._rating.held
        if one is None or one.kind not in (*FLOWS, *PRESSURES):
            return False
        slots, line = self._spec.slots, set[int]().union(*map(lines.of, one.forms))
        if slot in held:  # it has given way to the point, so only the point's values can excuse it
            slopes = elasticities(self._spec.plan(), self._design.x, slot)
            slopes = {s: slopes.get(s, 0) for s in self._added if one.kind != Kind.SUCTION_PRESSURE}
        else:
            slopes = elasticities(self._rating.plan(held), self._design.x, slot)
            strong = {s for s in slopes if abs(slopes[s]) > FIRM_TIE} - line
            by_hardware = all(slots.roles[s] in ("hardware", "setpoint") for s in strong)
            is_branch = one.kind in (Kind.SHARE, Kind.FLOW) and by_hardware  # as of parallel pipes
            if is_branch or one.forms & self._inputs.drawn:
                return True
        if one.kind in FLOWS:
            # A driven flow rises with the pressure ahead of it, and falls with that of a sink.
            signs = {s: -1 if s in slots.sinks else 1 for s in line & lines.pressures}
            return any(sign * slopes.get(s, 0) > FIRM_TIE for s, sign in signs.items())
        tie = max((abs(slopes.get(flow, 0)) for flow in line & lines.flows), default=0)
        was_result = slot not in held and slot not in self._design.spec.fixed
        return (was_result or tie > NOISE) and tie < 1 / FIRM_TIE

    def _advise(self, slot: int) -> tuple[list[str], list[Candidate]]:
        """What `slot` moves to hold, and what could be freed in its place."""
        spec = self._spec
        slopes = elasticities(spec.plan(), self._design.x, slot)
        added = [s for s in slopes if s in self._added and abs(slopes[s]) > NOISE]
        drivers = drivers_of(spec, slopes)
        others = [driver for driver in drivers if driver not in spec.chosen]
        return [spec.typed_name(s) for s in added or drivers[:3]], to_free(spec, others)

    def _warning(self, slot: int, answer: Answer | None) -> Message:
        name = self._spec.typed_name(slot)
        targets, candidates = self._advice[slot] or ([], [])
        text = f"{name} will move"
        if answer is not None:
            measure = self._spec.slots.find(name)[1]
            before, now = (measure.format(at.x[slot]) for at in (self._design, answer))
            text = f"{name} has moved from {before} to {now}"
        text += f", to hold {listing(targets)}." if targets else "."
        if slot not in self._inputs:
            text += f' To make it hardware, use model.adjust(model["{name}"], role="hardware"),'
            text += f' or {name} = "hardware" under [roles] in a case file.'
            return _SIZE_MOVED.message(text, [name, *targets])
        text += " If that is meant, free it."
        if candidates:
            text += f" To hold it, fix it and free one of: {listing(map(str, candidates[:5]))}."
        return _INPUT_MOVED.message(text, [name, *targets], candidates)

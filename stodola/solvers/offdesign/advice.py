"""What a user could free or fix at an off-design point, the likeliest first."""

from stodola.messages import Candidate
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.offdesign.choice import Rating
from stodola.solvers.offdesign.inputs import FLOWS
from stodola.solvers.offdesign.slopes import elasticities
from stodola.symbolic.operating import Kind

NOISE = 1e-9
"""An elasticity that is only rounding."""


def _is_constant(spec: Spec, slot: int) -> bool:
    """Whether `slot` is hardware, or a property that the user has left at its default."""
    role = spec.slots.roles[slot]
    return role == "hardware" or (role != "setpoint" and spec.is_default(slot))


def drivers_of(spec: Spec, slopes: dict[int, float]) -> list[int]:
    """The fixed slots with the largest `elasticities`. Constants count if nothing else acts."""
    acting = [driver for driver in slopes if abs(slopes[driver]) > NOISE]
    acting = [driver for driver in acting if not _is_constant(spec, driver)] or acting
    return [driver for driver in acting if abs(slopes[driver]) > abs(slopes[acting[0]]) / 20]


def to_free(spec: Spec, fixed: list[int]) -> list[Candidate]:
    """Some `fixed` slots as candidates: first what an operator moves, and last what nobody can."""
    assert spec.design is not None
    inputs = Rating.of(spec.design).inputs

    def aptness(slot: int) -> tuple[bool, ...]:
        control = spec.slots.roles[slot] == "setpoint"
        operated = control or (slot in inputs and inputs[slot].kind in (*FLOWS, Kind.SETTING))
        return _is_constant(spec, slot), slot in spec.chosen, not operated, not control

    ranked = sorted(fixed, key=aptness)
    return [Candidate(spec.typed_name(slot), "free", spec.is_default(slot)) for slot in ranked]


def in_excess(spec: Spec, excess: int) -> list[Candidate]:
    """Where `excess` values too many are fixed: what could hold the last ones, and those too."""
    assert spec.design is not None
    surplus = spec.plan().surplus()
    last = [slot for slot in spec.chosen if slot in surplus][-excess:]
    rest = spec.free(spec.chosen[slot] for slot in last)
    if last and rest.plan().structure.sound:
        slopes = (elasticities(rest.plan(), spec.design.x, slot) for slot in last)
        surplus = [*dict.fromkeys(s for each in slopes for s in drivers_of(rest, each)), *last]
    return to_free(spec, surplus)


def to_fix(spec: Spec) -> list[str]:
    """Where too little is fixed: first what the point has freed, then what the design fixed."""
    design = spec.design
    assert design is not None
    open_slots = [slot for slot in spec.plan().structure.under.slots if slot in design]
    open_slots.sort(key=lambda slot: (slot not in spec.freed, slot not in design.spec.fixed))
    return [spec.typed_name(slot) for slot in open_slots]

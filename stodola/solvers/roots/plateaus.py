"""Why a fixed value has no solution when it lies above a plateau, as a flow does above choking."""

from collections.abc import Callable
from dataclasses import replace

from stodola.errors import StodolaError
from stodola.messages import Code, Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.spec import Spec
from stodola.symbolic.system import Plateau

_ABOVE_CHOKING = Code(
    "above-choked-flow", "A fixed flow is more than a turbine or a valve passes when it is choked."
)

_LEVEL = 2e-3
"""Two values that differ by less than this share are on one plateau."""

Solver = Callable[[Spec, Array | None], Array]


def above_plateau(spec: Spec, solver: Solver, start: Array | None) -> Message | None:
    """The words for a variable that is fixed above its plateau, if there is one.

    The equations are singular on a plateau, so no search arrives there by itself.
    """
    slots = spec.slots
    for plateau in spec.system.plateaus:
        slot = slots.of[plateau.variable]
        if slot not in spec.fixed or (level := _level(spec, plateau, solver, start)) is None:
            continue
        if spec.fixed[slot] >= level:
            name = spec.name(slot)
            asked, most = map(slots.find(name)[1].format, (spec.fixed[slot], level))
            text = (
                f"{name} = {asked} is more than {plateau.name}: solutions end near "
                f"{name} = {most}. {plateau.remedy}"
            )
            return _ABOVE_CHOKING.message(text, [name])
    return None


def _level(spec: Spec, plateau: Plateau, solver: Solver, start: Array | None) -> float | None:
    """The variable's value on the plateau; None if the other fixed values leave it none."""
    slot, probe = spec.slots.of[plateau.variable], spec.slots.of[plateau.probe]
    freed = replace(spec.free([spec.name(slot)]), former={}, guesses={}, ranges={})
    levels = []
    for value in plateau.values:
        try:
            start = solver(freed.holding({probe: value}), start)
        except StodolaError:
            return None
        levels.append(float(start[slot]))
    return max(levels) if max(levels) - min(levels) <= _LEVEL * max(levels) else None

"""What an off-design point holds and what it lets move, as every output shows it."""

from collections.abc import Mapping
from typing import NamedTuple

from stodola.errors import listing
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.offdesign.choice import Rating
from stodola.solvers.offdesign.moves import Point

_LISTED = 40


class Changes(NamedTuple):
    """Variables by the user's names, the operating inputs first. In design all are empty."""

    held: tuple[str, ...] = ()
    """What keeps its design value without being asked to, beside the hardware."""
    gave_way: tuple[str, ...] = ()
    """What the design fixed, or a plain rating holds, and is solved at this point."""
    moved_inputs: tuple[str, ...] = ()
    """The operating inputs among those that differ from the design's."""

    @staticmethod
    def of(spec: Spec, answer: Answer | None = None) -> "Changes":
        """Those of a point. Without its `answer`, nothing is known to have moved."""
        if spec.design is None:
            return Changes()
        design, slots, rating = spec.design.spec, spec.slots, Rating.of(spec.design)
        inputs = rating.inputs.keys() | rating.inputs.firm
        # A default that the user has never mentioned is left out, unless it is there to be moved.
        listed = [
            slot
            for slot in dict.fromkeys([*design.fixed, *sorted(rating.wanted)])
            if not design.is_default(slot) or slots.roles[slot] == "setpoint"
        ]
        listed.sort(key=lambda slot: slot not in inputs)
        kept = [slot for slot in listed if slot in spec.fixed and slot not in spec.chosen]
        held = [slot for slot in kept if slots.roles[slot] != "hardware"]
        gave_way = [slot for slot in listed if slot not in spec.fixed and slot not in spec.freed]
        moved = [] if answer is None else Point.of(spec).moved(answer, gave_way)
        moved = [slot for slot in moved if slot in inputs]
        return Changes(*(tuple(map(spec.typed_name, group)) for group in (held, gave_way, moved)))


def described(points: Mapping[str, Changes]) -> list[str]:
    """Lines for the changes of named points. Points that are alike share a line."""
    lines = []
    for words, field in (
        ("Held", "held"),
        ("Inputs moved", "moved_inputs"),
        ("Gave way", "gave_way"),
    ):
        alike: dict[tuple[str, ...], list[str]] = {}
        for point, changes in points.items():
            if names := getattr(changes, field):
                alike.setdefault(names, []).append(point)
        for names, group in alike.items():
            place = "off design" if group == ["off design"] else f"at {listing(group)}"
            lines.append(f"{words} {place}: {listing(names, _LISTED)}.")
    return lines

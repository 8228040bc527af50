"""Where a stream comes from, for the laws and limits that depend on its history."""

from stodola.models.base import Model
from stodola.models.ports import Port
from stodola.models.precedence import set_by_library
from stodola.models.tree import contents, lineage


def origin(inlet: Port, root: Model) -> Model | None:
    """The component of `root` that feeds an inlet; None at the boundary."""
    holders = list(lineage(inlet.peer))
    return holders[1] if any(holder is root for holder in holders) else None


def feeds(inlet: Port) -> list[Port]:
    """The inlets of the component upstream that carry the same stream."""
    outlet = inlet.peer
    part = contents(outlet).parent if outlet else None
    if merged := set_by_library(part, "merged") if part else None:
        return list(merged)
    members = contents(part).members.values() if part else ()
    return [
        port
        for port in members
        if outlet
        and isinstance(port, Port)
        and port.direction == "inlet"
        and port.medium is outlet.medium
    ]

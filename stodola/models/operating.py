"""The operating inputs that follow from a part's ports, whoever has written the part."""

from collections.abc import Iterator
from typing import Any

from stodola.models.tree import contents
from stodola.symbolic.operating import Kind, Operating
from stodola.symbolic.symbols import Variable


def at_port(port: Any, connected: bool) -> Iterator[Operating]:
    """What is imposed on the stream at `port`, by its surroundings or by the part that holds it."""
    part = contents(contents(port).parent)
    directions = {member.direction for member in part.members.values() if hasattr(member, "peer")}
    flow = port.m, port["V"]
    state = port.T, port.h, port.s, port.x, port["superheat"], port["subcool"]
    at_boundary = not connected or len(directions) == 1
    if at_boundary and (port.direction == "outlet") == connected:
        yield Operating(Kind.SOURCE_FLOW, flow)
        yield Operating(Kind.SOURCE_PRESSURE, (port.p,))
        yield Operating(Kind.SOURCE_STATE, state)
        return
    yield Operating(Kind.FLOW, flow)
    if at_boundary:
        yield Operating(Kind.SINK_PRESSURE, (port.p,))
    # A part that makes an input of a port's temperature may be told its duty or its fuel instead.
    holds = any(twin.variable is port.T and twin.symbol.role == "input" for twin in part.twins)
    if holds and port.direction == "outlet":
        results = [v for v in part.members.values() if isinstance(v, Variable) and not v.role]
        yield Operating(Kind.SETTING, (*state, *results), (port.x,))


def phase_condition(inlet: Any, outlet: Any, *, draws: bool) -> Operating:
    """The quality, superheat or subcooling behind a passage. One that `draws` holds it by its flow."""
    forms = outlet.x, outlet["superheat"], outlet["subcool"]
    return Operating(Kind.PHASE, forms, (inlet.x, outlet.x), inlet.m if draws else None)

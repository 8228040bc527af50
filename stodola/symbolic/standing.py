"""How firmly a fixed value is held off design, where not all of them can be."""

from enum import IntEnum
from typing import NamedTuple

from stodola.symbolic.symbols import Variable
from stodola.units.measure import Measure


class Standing(IntEnum):
    """What a quantity means to a plant. The lowest gives way first."""

    PRESSURE = 1
    TEMPERATURE = 2
    """Also shares, and whatever has no other standing."""
    DUTY = 3
    FLOW = 4
    SOURCE_FLOW = 5
    SOURCE_PRESSURE = 6
    SETTING = 7
    """A temperature that its part is meant to hold, such as a heater's."""
    SOURCE_STATE = 8
    PHASE = 9
    SINK_PRESSURE = 10
    CONTROL = 11
    """Never gives way, but is the first that the user is offered to free."""
    GIVEN = 12
    """Never gives way."""


HYDRAULIC = (Standing.PRESSURE, Standing.FLOW)


_INNER = {
    Measure.of(unit).dimension: standing
    for unit, standing in (
        ("Pa", Standing.PRESSURE),
        ("W", Standing.DUTY),
        ("kg/s", Standing.FLOW),
        ("m**3/s", Standing.FLOW),
    )
}


def inner_standing(measure: Measure) -> Standing:
    """The standing of a quantity inside a plant, by its kind."""
    return _INNER.get(measure.dimension, Standing.TEMPERATURE)


class Mark(NamedTuple):
    """A variable's standing, as the part with the prefix `owner` sees it."""

    variable: Variable
    standing: Standing
    owner: str

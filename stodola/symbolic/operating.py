"""Operating inputs: what the surroundings and the operator impose on a plant."""

from enum import IntEnum, auto
from typing import NamedTuple

from stodola.symbolic.symbols import Variable


class Kind(IntEnum):
    """The kinds of operating input. Where two conflict, the earlier one gives way."""

    MACHINE_STATE = auto()  # no input within a plant: it stays only where freedom is left
    SHARE = auto()
    DUTY = auto()
    FLOW = auto()
    SOURCE_FLOW = auto()
    SOURCE_PRESSURE = auto()
    SETTING = auto()
    SUCTION_PRESSURE = auto()  # that of a source from which a compressor draws
    PHASE = auto()
    COOLANT_FLOW = auto()
    SINK_PRESSURE = auto()
    SOURCE_STATE = auto()


class Operating(NamedTuple):
    """One operating input, as a part declares it."""

    kind: Kind
    variables: tuple[Variable, ...]
    """The ways in which a user may state it, the usual one first."""
    qualities: tuple[Variable, ...] = ()
    """At the outlet; after that at the inlet, if it is an input only where the phase changes."""
    flow: Variable | None = None
    """The flow that the part's controller moves in order to hold it."""
    owner: str = ""
    """The prefix of the part that declares it."""

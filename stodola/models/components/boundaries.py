"""Where streams begin and end."""

from stodola.fluids import Fluid
from stodola.models.component import Component


class Source(Component):
    """A stream that enters the plant. Fix its `m`, `p` and `T`, or what the plant leaves open."""

    def __init__(self, fluid: Fluid | str | None = None) -> None:
        stream = self.outlet(fluid=fluid)
        for name in ("m", "p", "T"):
            self.expose(name, stream[name], role="input")


class Sink(Component):
    """A stream that leaves the plant."""

    def __init__(self) -> None:
        stream = self.inlet()
        for name in ("m", "p", "T"):
            self.expose(name, stream[name])

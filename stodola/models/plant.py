"""Components joined by streams and shafts."""

from collections import Counter
from itertools import pairwise
from typing import Any

from sympy import Abs

from stodola.equations import Eq
from stodola.errors import InputError, listing, quoted, suggestion
from stodola.fluids import Fluid
from stodola.messages import Code
from stodola.models.base import Model
from stodola.models.building import vet
from stodola.models.component import Component, Coupling
from stodola.models.ports import Port
from stodola.models.tree import changed, contents, walk
from stodola.symbolic.design_values import at_design
from stodola.symbolic.system import library_view

_CONNECTED_TWICE = Code(
    "port-connected-twice", "Two streams meet at one port. Use a `Splitter` or a `Mixer`."
)


class Plant(Component):
    """Components joined by streams and shafts. A plant can be a component of a larger one."""

    def connect(self, *path: str | Model, fluid: Fluid | str | None = None) -> None:
        """Leads a stream along `path`: `connect("pump -> boiler -> turbine -> condenser.hot")`.

        A step is a component, one of its passages (`condenser.hot`), or a port. Name the `fluid`
        once on each circuit that has no `Source` to name it.
        """
        steps = [
            s
            for item in path
            for s in ([w.strip() for w in item.split("->")] if isinstance(item, str) else [item])
        ]
        if len(steps) < 2:
            raise InputError(
                f'A connection needs two ends, as in "pump -> boiler", not {quoted(steps)}.'
            )
        pairs = [(self._end(a, "outlet"), self._end(b, "inlet")) for a, b in pairwise(steps)]
        ports = [port for pair in pairs for port in pair]
        for port, count in Counter(ports).items():
            if port.peer or count > 1:
                use = "a Splitter" if port.direction == "outlet" else "a Mixer"
                text = f"The port {self._name_of(port)} is connected twice: use {use}."
                raise InputError(_CONNECTED_TWICE.message(text))
        if fluid is not None:
            self._carry(ports[0].medium, fluid)
        vars(self).setdefault("_streams", []).extend(_joined(pairs))
        changed(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _joined(state.get("_streams", []))

    def shaft(self, name: str, *machines: str | Component) -> Model:
        """Puts machines on one shaft: their powers balance, and they share the speed `omega`."""
        couplings: dict[Component, Coupling] = {}
        for machine in machines:
            part = self[machine] if isinstance(machine, str) else machine
            if not isinstance(part, Component) or part.coupling is None:
                raise InputError(f"{machine} has no free shaft end to put on {name}.")
            couplings[part] = part.coupling
            part.coupling = None
        if len(couplings) < 2:
            raise InputError(f"The shaft {name} needs two machines or more.")
        shaft = self.add(name, Model())
        with library_view():
            shaft.title, contents(shaft).machines = "Shaft", list(couplings)
            ends = couplings.values()
            shaft.equation(
                "power", Eq(sum(c.delivered for c in ends), 0), description="Power balance."
            )
            if speeds := [c.omega for c in ends if c.omega is not None]:
                omega = shaft.expose("omega", speeds[0], "Shaft speed")
                self._suggest(omega, "setpoint" if any(c.sets_speed for c in ends) else "design")
                for number, other in enumerate(speeds[1:], 2):
                    shaft.equation(f"speed{number}", Eq(other, omega), description="One speed.")
                if len(speeds) < len(couplings):
                    shaft.expect(
                        Abs(omega / at_design(omega) - 1) <= 0.02,
                        "the speed has changed, but a machine on this shaft has no law for its speed",
                        code="shaft-speed-without-law",
                    )
        vet(shaft)
        return shaft

    def _name_of(self, part: Model) -> str:
        for path, model in walk(self):
            if model is part:
                return path.rstrip(".")
        raise InputError(f"{part!r} is not in this plant: add it first.")

    def _end(self, step: Any, direction: str) -> Port:
        """The inlet or the outlet that one step of a path stands for."""
        if not isinstance(step, str | Model):
            raise InputError(f"{quoted(step)} is not a component or a port.")
        name, names = step if isinstance(step, str) else self._name_of(step), self._names()
        for candidate in (name, f"{name}.{direction}", f"{name}_{direction[:-3]}"):
            port = names.get(candidate)
            if isinstance(port, Port):
                if port.direction != direction:
                    raise InputError(
                        f"The port {candidate} is an {port.direction}, where an {direction} is needed."
                    )
                return port
        ports = [n for n in names if isinstance(names[n], Port) and names[n].direction == direction]
        if isinstance(names.get(name), Model):
            own = listing(n for n in ports if n.rpartition(".")[0] == name)
            raise InputError(
                f"Name the {direction} of {name}: {own}." if own else f"{name} has no {direction}."
            )
        parts = [n for n in names if isinstance(names[n], Component)]
        raise InputError(
            f"{quoted(name)} is not a component or a port.{suggestion(name, parts + ports)}"
        )


def _joined(pairs: list[tuple[Port, Port]]) -> list[tuple[Port, Port]]:
    for outlet, inlet in pairs:
        outlet.peer, inlet.peer = inlet, outlet
    return pairs

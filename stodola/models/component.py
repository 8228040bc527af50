"""The base of the models that plants are made of."""

from __future__ import annotations

from typing import NamedTuple

from stodola.equations import Eq, Medium, Variable
from stodola.errors import InputError
from stodola.fluids import Fluid
from stodola.models.base import Model
from stodola.models.ports import Port
from stodola.symbolic.declarations import Expr
from stodola.symbolic.symbols import checked_name


class Coupling(NamedTuple):
    """What a machine puts on a shaft."""

    delivered: Expr
    """The power given to the shaft; negative for a machine that is driven."""
    omega: Variable | None
    sets_speed: bool


class Component(Model):
    """A model with ports, which a `Plant` connects.

    On its own, its ports are the boundary. Their fluid is whichever one reaches them along the
    streams, unless the component names it.
    """

    coupling: Coupling | None = None

    def inlet(
        self,
        name: str = "inlet",
        fluid: Fluid | Medium | str | None = None,
        *,
        reversible: bool = False,
    ) -> Port:
        """Declares an inlet. Its flow cannot be negative unless it is `reversible`.

        Give another port's `medium` as `fluid` for both to carry the same fluid.
        """
        return self.add(name, Port("inlet", self._medium(fluid), reversible))

    def outlet(self, name: str = "outlet", fluid: Fluid | Medium | str | None = None) -> Port:
        """Declares an outlet."""
        return self.add(name, Port("outlet", self._medium(fluid), False))

    def passage(
        self, name: str = "", fluid: Fluid | Medium | str | None = None
    ) -> tuple[Port, Port]:
        """Declares an inlet and an outlet with one fluid and one flow.

        They are `inlet` and `outlet`, or `<name>_in` and `<name>_out`.
        """
        first = self.inlet(f"{name}_in" if name else "inlet", fluid)
        last = self.outlet(f"{name}_out" if name else "outlet", first.medium)
        self.equation(
            f"mass_{name}" if name else "mass", Eq(last.m, first.m), description="Continuity."
        )
        return first, last

    def couple(
        self, delivered: Expr, omega: Variable | None = None, *, sets_speed: bool = False
    ) -> None:
        """Lets the component join a shaft, to which it gives the power `delivered`.

        A machine that `sets_speed`, as a generator on the grid does, holds the shaft's speed.
        """
        self.coupling = Coupling(delivered, omega, sets_speed)
        self._contents.delivered = delivered

    def dissipate(self, loss: Variable) -> None:
        """Declares that a power is lost to the surroundings as heat.

        An exergy analysis then counts its exergy as destroyed in this component.

        Parameters
        ----------
        loss : Variable
            A variable of this component, positive where heat leaves.
        """
        if not isinstance(loss, Variable) or loss.measure.dimension.unit != "W":
            raise InputError(
                f'dissipate needs a variable that is a power, such as self["Q_loss"], not {loss}.'
            )
        if loss not in self._contents.losses:
            self._contents.losses.append(loss)

    def port(self, name: str, port: Port) -> Port:
        """Makes a part's port a port of this component too, under `name`."""
        self._register(checked_name(name), port)
        return port

    def _medium(self, fluid: Fluid | Medium | str | None) -> Medium:
        if isinstance(fluid, Medium):
            return fluid
        medium = Medium("fluid")
        if fluid is not None:
            self._carry(medium, fluid)
        return medium

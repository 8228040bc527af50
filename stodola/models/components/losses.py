"""Valves, pipes and heaters, and the pressure losses that any passage can have."""

from typing import Literal

from stodola.equations import Eq, Variable, machines, streams
from stodola.errors import InputError
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.pipes import follow_geometry, lose_heat
from stodola.models.components.valves import Phase, follow_coefficient
from stodola.models.operating import phase_condition
from stodola.models.ports import Port
from stodola.symbolic.declarations import Limit
from stodola.symbolic.design_values import at_design
from stodola.symbolic.functions import magnitude, minimum
from stodola.symbolic.symbols import Role
from stodola.symbolic.system import Plateau, System

Loss = Literal["friction", "flow-squared", "proportional"]
"""Off design the drop goes with m**2/rho, the relative drop with m**2, or it stays the same."""


def pressure_drop(
    model: Model, p_in: Variable, p_out: Variable, suffix: str = "", role: Role | None = None
) -> tuple[Variable, Variable]:
    """Declares `dp` and the relative drop `pressure_loss`, and returns both."""
    dp = model.variable(f"dp{suffix}", "bar", "Pressure drop", role=role)
    loss = model.variable(
        f"pressure_loss{suffix}", "", "Drop over the inlet pressure", role=role, guess=0.02
    )
    model.equation(f"drop{suffix}", streams.pressure_drop(dp, p_in, p_out))
    model.equation(f"relative_drop{suffix}", streams.relative_drop(loss, p_in, p_out))
    return dp, loss


def lose_pressure(
    model: Model, a: Port, b: Port, law: Loss | None, side: str = "", *, adiabatic: bool = False
) -> None:
    """Declares how the pressure changes from one port to the other."""
    suffix = f"_{side}" if side else ""
    if law is None:
        model.equation(f"pressure{suffix}", Eq(b.p, a.p), description="No pressure loss.")
        return
    dp, loss = pressure_drop(model, a.p, b.p, suffix, "design")
    if law == "proportional":
        model.adjust(loss, role="hardware")
    elif law == "friction":
        resistance = model.variable(
            f"resistance{suffix}", "1/m**4", "Flow resistance", role="hardware"
        )
        densities = [port.medium.rho(p=port.p, h=port.h) for port in (a, b)]
        friction = streams.pipe_drop if adiabatic else streams.friction_drop
        model.equation(f"friction{suffix}", friction(dp, resistance, a.m, *densities))
        if adiabatic:
            halfway = a.medium.rho(p=(a.p + b.p) / 2, h=a.h)
            model.expect(
                magnitude(2 * halfway / (a.rho + b.rho) - 1) <= 0.05,
                "the density changes too unevenly for one pipe: split it into several",
                code="pipe-density-uneven",
            )
        else:
            model.expect(
                minimum(loss, magnitude(1 - b.rho / a.rho)) <= 0.3,
                "the drop is too large for the friction law: move most of it into a Pipe",
                code="friction-drop-large",
            )
    else:
        nominal = model.variable(
            f"{loss.name}_nom", "", "Relative drop at nominal flow", role="hardware"
        )
        flow = a.m / model.nominal(a.m, f"m{suffix}_nom")
        model.equation(f"friction{suffix}", streams.flow_squared_drop(loss, nominal, flow))
        state = a.p * a.rho  # by Darcy's law the relative drop goes with m**2/(p rho)
        model.expect(
            magnitude(loss * (at_design(state) / state - 1)) <= 0.02,
            "the inlet state is too far from its design value for the flow-squared loss, "
            "and the outlet pressure is over 2 % off",
            code="flow-squared-loss-range",
        )


class Valve(Component):
    """Throttle valve. It takes whatever drop the plant leaves, or you fix `dp` or `pressure_loss`.

    With the `law` of a "liquid" or a "gas", it has a flow coefficient `Kv` and an `opening`, which
    tie its flow to its drop until it chokes.
    """

    _choking: Plateau | None = None

    def __init__(self, *, law: Phase | None = None) -> None:
        inlet, outlet = self.passage()
        self.equation("energy", Eq(outlet.h, inlet.h), description="Throttling keeps the enthalpy.")
        pressure_drop(self, inlet.p, outlet.p, role="design" if law else None)
        if law:
            self._choking = follow_coefficient(self, law)

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        system.plateaus += [self._choking] if self._choking else []


class Pipe(Component):
    """Pipe. Fix its drop in design; off design it follows the `loss` law.

    With `loss="geometry"` the drop follows from its `length`, its diameter `D`, its `roughness`, its
    `height` and its fittings; if the `viscosity` is "given", fix `mu` too. It is adiabatic, unless
    it has a `heat_loss` through `UA` to `T_ambient`.
    """

    _suspicions: tuple[Limit, ...] = ()

    def __init__(
        self,
        *,
        loss: Loss | Literal["geometry"] | None = "friction",
        heat_loss: bool = False,
        viscosity: Literal["fluid", "given"] = "fluid",
    ) -> None:
        inlet, outlet = self.passage()
        if loss == "geometry":
            self._suspicions = follow_geometry(self, heat_loss, viscosity == "given")
            return
        if viscosity == "given":
            raise InputError('Only a pipe with loss="geometry" has a viscosity.')
        if heat_loss:
            lose_heat(self, 0)
        else:
            about = "Throttling keeps the enthalpy."
            self.equation("energy", Eq(outlet.h, inlet.h), description=about)
        lose_pressure(self, inlet, outlet, loss, adiabatic=not heat_loss)

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        system.suspicions += [(path.rstrip("."), limit) for limit in self._suspicions]


class Heater(Component):
    """Heat into a stream, from a source that is not modelled. `Q` is negative for a cooler."""

    def __init__(self, *, loss: Loss | None = None) -> None:
        inlet, outlet = self.passage()
        Q = self.variable("Q", "MW", "Heat added")
        self.equation("energy", machines.enthalpy_flow(Q, inlet.m, outlet.h, inlet.h))
        self.adjust(outlet.T, role="input")
        self._contents.operating.append(phase_condition(inlet, outlet, draws=False))
        lose_pressure(self, inlet, outlet, loss)

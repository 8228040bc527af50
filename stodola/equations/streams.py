"""Balances and pressure losses of streams."""

from collections.abc import Sequence
from typing import Any

from stodola.symbolic.declarations import Eq, Expr, relation, require
from stodola.symbolic.functions import minimum
from stodola.symbolic.medium import Medium

_STEADY = "Steady flow"


@relation(source="Conservation of mass", valid=_STEADY)
def mass_balance(leaving: Sequence[Expr], entering: Sequence[Expr]) -> Any:
    """What enters leaves."""
    return Eq(sum(leaving), sum(entering))


@relation(source="First law", valid="Steady flow with no heat or work")
def energy_balance(
    leaving: Sequence[tuple[Expr, Expr]], entering: Sequence[tuple[Expr, Expr]]
) -> Any:
    """The enthalpy that enters leaves."""
    return Eq(sum(m * h for m, h in leaving), sum(m * h for m, h in entering))


@relation(source="Equation of state", valid="Below the critical pressure")
def saturated(h: Expr, p: Expr, x: int, fluid: Medium) -> Any:
    """A saturated state."""
    return Eq(h, fluid.h(p=p, x=x))


@relation(source="Definition", valid=_STEADY)
def pressure_drop(dp: Expr, p_in: Expr, p_out: Expr) -> Any:
    """Pressure drop."""
    return Eq(dp, p_in - p_out), require(
        p_in >= p_out, "a valve or a pipe cannot raise the pressure", code="pressure-rises"
    )


@relation(source="Off-design notes, 4.28", valid=_STEADY)
def relative_drop(pressure_loss: Expr, p_in: Expr, p_out: Expr) -> Any:
    """Pressure drop as a share of the inlet pressure."""
    return Eq(pressure_loss, 1 - p_out / p_in)


@relation(source="Darcy and Weisbach", valid="A constant friction factor")
def friction_drop(dp: Expr, resistance: Expr, m: Expr, rho_in: Expr, rho_out: Expr) -> Any:
    """Pressure drop by friction, at the mean specific volume."""
    return Eq(dp, resistance * m**2 * (1 / rho_in + 1 / rho_out) / 2)


@relation(
    source="Darcy and Weisbach, integrated along the pipe",
    valid="A constant friction factor, and a density that is linear in the pressure",
)
def pipe_drop(dp: Expr, resistance: Expr, m: Expr, rho_in: Expr, rho_out: Expr) -> Any:
    """Pressure drop of a pipe, at the mean density.

    Until the density has fallen by a tenth, the mean specific volume is used, which is then within
    0.25 % of the same.
    """
    spread = minimum(((rho_in - rho_out) / (rho_in + rho_out)) ** 2, 0.0025)
    return Eq(dp, 2 * resistance * m**2 / ((rho_in + rho_out) * (1 - spread)))


@relation(source="Off-design notes, 5.5 and 5.6, corrected", valid="A nearly constant inlet state")
def flow_squared_drop(pressure_loss: Expr, nominal: Expr, flow: Expr) -> Any:
    """Relative pressure drop, from the flow over its nominal value."""
    return Eq(pressure_loss, nominal * flow**2)


@relation(source="Off-design notes, section 5.1", valid="An ideal controller")
def closing_spray(m_spray: Expr, m: Expr, T: Expr, T_set: Expr) -> Any:
    """Either the spray holds the temperature at its setpoint, or it is shut."""
    return Eq(minimum(m_spray / m, 1 - T / T_set), 0)


@relation(source="Definition", valid="Any plant")
def load_ratio(load: Expr, value: Expr, nominal: Expr) -> Any:
    """Load, as a share of the design value."""
    return Eq(load, value / nominal)


@relation(source="Off-design notes, 4.14 and 5.9", valid="Any plant")
def overall_efficiency(eta: Expr, useful: Expr, supplied: Expr) -> Any:
    """Useful output over the heat supplied."""
    return Eq(eta, useful / supplied)

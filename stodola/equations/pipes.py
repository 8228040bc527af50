"""Friction, lift and heat loss along a round pipe."""

from typing import Any

from sympy import log, pi, sqrt, tanh

from stodola.equations.similarity import GRAVITY
from stodola.symbolic.declarations import Eq, Expr, Limit, expect, relation
from stodola.symbolic.functions import Special, exprel, maximum, minimum

LAMINAR, TURBULENT = 2300, 4000
"""The Reynolds numbers between which the flow changes from one to the other."""


class langevin(Special):
    """coth z - 1/z."""

    formula = staticmethod(lambda z: 1 / tanh(z) - 1 / z)
    series = staticmethod(lambda z: z / 3 - z**3 / 45 + 2 * z**5 / 945)


def settled_share(NTU: Expr) -> Expr:
    """The share of an exponential change that has taken place, on average over the length."""
    return (1 + langevin(NTU / 2)) / 2


@relation(source="Continuity", valid="A full round pipe")
def mean_velocity(c: Expr, m: Expr, rho: Expr, D: Expr) -> Any:
    """Velocity in a pipe."""
    return Eq(c, 4 * m / (rho * pi * D**2))


@relation(source="Colebrook and White", valid="A roughness of up to 5 % of the diameter")
def colebrook(f: Expr, Re: Expr, roughness: Expr, D: Expr) -> Any:
    """Darcy's friction factor of turbulent flow."""
    inner = roughness / (3.7 * D) + 2.51 / (maximum(Re, LAMINAR) * sqrt(f))
    rough = expect(
        roughness <= 0.05 * D, "the pipe is too rough for Colebrook's law", code="pipe-too-rough"
    )
    return Eq(1 / sqrt(f), -2 * log(inner) / log(10)), rough


@relation(
    source="Hagen and Poiseuille; Darcy and Weisbach",
    valid="Developed flow of a Newtonian fluid",
)
def wall_friction(
    dp: Expr, f: Expr, Re: Expr, mu: Expr, rho: Expr, c: Expr, length: Expr, D: Expr, zeta: Expr
) -> Any:
    """Pressure lost at the wall and in fittings. A smooth step joins laminar and turbulent flow."""
    law = Eq(dp, _times_reynolds(f, Re) * mu * c * length / (2 * D**2) + zeta * rho * c**2 / 2)
    return law, _outside_transition(Re)


@relation(
    source="Hagen and Poiseuille; Colebrook and White",
    valid="Developed flow, uncertain for Re from 2300 to 4000. Roughness up to 5 % of the diameter",
)
def friction_factor(f: Expr, Re: Expr, f_turbulent: Expr) -> Any:
    """Darcy's friction factor of any flow. A smooth step joins laminar and turbulent flow."""
    return Eq(f, _times_reynolds(f_turbulent, Re) / Re), _outside_transition(Re)


def estimated_friction_factor(Re: Expr, roughness: Expr, D: Expr) -> Expr:
    """Haaland's explicit form of Colebrook's law, which is within about 2 % of it."""
    inner = (roughness / (3.7 * D)) ** 1.11 + 6.9 / maximum(Re, LAMINAR)
    return (1.8 * log(inner) / log(10)) ** -2


def _times_reynolds(f_turbulent: Expr, Re: Expr) -> Expr:
    """The friction factor times Re, which stays finite as the flow stops."""
    step = minimum(maximum((Re - LAMINAR) / (TURBULENT - LAMINAR), 0), 1)
    return 64 + step**2 * (3 - 2 * step) * (f_turbulent * Re - 64)


def _outside_transition(Re: Expr) -> Limit:
    unsure = "the flow is between laminar and turbulent, where its friction is uncertain"
    return expect(maximum(LAMINAR - Re, Re - TURBULENT) >= 0, unsure, code="pipe-flow-transitional")


@relation(
    source="Momentum, integrated along the pipe",
    valid="Exact for a liquid, and for a level pipe with an isothermal gas",
)
def pipe_momentum(
    dp: Expr, dp_friction: Expr, rho: Expr, c: Expr, height: Expr, rho_in: Expr, rho_out: Expr
) -> Any:
    """The drop overcomes friction, lifts the stream, and speeds it up as it expands."""
    return Eq(dp, dp_friction + rho * GRAVITY * height + rho * c**2 * log(rho_in / rho_out))


@relation(source="First law", valid="Steady flow, with kinetic energy counted in h or negligible")
def pipe_energy(h_out: Expr, h_in: Expr, height: Expr, q_loss: Expr) -> Any:
    """The stream gives up the work of its lift, and the heat that it loses."""
    return Eq(h_out, h_in - GRAVITY * height - q_loss)


@relation(
    source="The energy balance, integrated along the pipe",
    valid="An even conductance and ambient, and a temperature that is linear in the enthalpy",
)
def pipe_heat_loss(
    Q_loss: Expr, UA: Expr, NTU: Expr, T_in: Expr, T_adiabatic: Expr, T_ambient: Expr
) -> Any:
    """Heat lost by a stream that nears the ambient, and would otherwise leave at `T_adiabatic`."""
    excess = T_in - T_ambient + settled_share(NTU) * (T_adiabatic - T_in)
    return Eq(Q_loss, UA * exprel(-NTU) * excess)

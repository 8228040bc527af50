"""Relations of heat exchangers. Numbers are those of chapters 1 and 3 of the off-design notes."""

from collections.abc import Sequence
from typing import Any

from sympy import Mul, Pow, exp, log

from stodola.symbolic.declarations import Eq, Expr, expect, relation
from stodola.symbolic.functions import exprel, maximum, minimum, zcoth
from stodola.symbolic.named import brief
from stodola.symbolic.symbols import Constant

FILM_EXPONENT = 0.8
"""The power of the Reynolds number, and so of the flow, in a turbulent film coefficient."""

TRICKLE = Constant("1e-10 kg/s", "m_0")
"""Added to an exchanger's flows. A stream that stands still then takes the other's temperature."""

END_TO_PINCH = 4
"""The factor by which the smaller end of a log mean may be off the true pinch."""


@relation(source="Off-design notes, 3.5 and 3.6", valid="One phase, with a mean specific heat")
def sensible_heat(Q: Expr, m: Expr, cp: Expr, dT: Expr) -> Any:
    """Heat that changes the temperature of a stream."""
    return Eq(Q, m * cp * dT)


@relation(source="Off-design notes, 3.4", valid="One overall coefficient over the whole surface")
def transfer_rate(Q: Expr, UA: Expr, dT_lm: Expr) -> Any:
    """Heat through a surface."""
    return Eq(Q, UA * dT_lm)


@relation(source="Off-design notes, 7.2 to 7.4", valid="One overall coefficient for all zones")
def zoned_conductance(UA: Expr, zones: Sequence[tuple[Expr, Expr]]) -> Any:
    """Conductance as the sum, over the zones, of each one's heat over its mean difference."""
    return Eq(UA, sum(Q / dT_lm for Q, dT_lm in zones))


@relation(source="Off-design notes, 3.7", valid="Positive end differences, equal ones included")
def log_mean(dT_lm: Expr, dT_a: Expr, dT_b: Expr) -> Any:
    """Logarithmic mean of two end differences.

    The usual quotient is solved here for the arithmetic mean. That form has no logarithm, so it
    stays smooth at equal ends and as one end closes.
    """
    return Eq((dT_a + dT_b) / 2, dT_lm * zcoth((dT_a - dT_b) / (2 * dT_lm)))


OVERSTATED = (
    f"Here delta is 0, unless the smallest end difference is over {END_TO_PINCH} times the true "
    "pinch: then it is the surplus."
)


def overstated(smallest: Expr, dip: Expr) -> Expr:
    """What is taken off the ends of log means, so that they close when a `dip` between them does."""
    return brief("delta", maximum(0, smallest - maximum(dip, END_TO_PINCH * dip)))


@relation(source="Definition", valid="Counterflow or parallel flow")
def smallest_difference(pinch: Expr, dT_a: Expr, dT_b: Expr, dip: Expr) -> Any:
    """The smallest difference: at an end, or at any share of the duty between them."""
    return Eq(pinch, minimum(dT_a, dT_b, dip))


@relation(
    source="Off-design notes, 3.4, for each part of the duty", valid="One overall coefficient"
)
def profile_mean(T_hot: Expr, excess: Expr) -> Any:
    """The mean difference is 1 over the mean of 1/dT along the duty, by the true temperatures.

    The excess is by how much the hot stream would have to be cooler for that to hold. This form
    stays defined where temperatures cross, and smooth as the pinch closes.
    """
    return Eq(T_hot - excess, T_hot)


@relation(source="Off-design notes, 3.11 to 3.14", valid="Any two streams")
def smaller_capacity(C_min: Expr, C_hot: Expr, C_cold: Expr) -> Any:
    """The smaller heat capacity rate."""
    return Eq(C_min, minimum(C_hot, C_cold))


@relation(source="Off-design notes, 3.11 to 3.14", valid="Any two streams")
def larger_capacity(C_max: Expr, C_hot: Expr, C_cold: Expr) -> Any:
    """The larger heat capacity rate."""
    return Eq(C_max, maximum(C_hot, C_cold))


@relation(source="Off-design notes, 3.16", valid="Any arrangement")
def transfer_units(NTU: Expr, UA: Expr, C_min: Expr) -> Any:
    """Number of transfer units."""
    return Eq(NTU, UA / C_min)


@relation(source="Off-design notes, 3.15", valid="Any arrangement")
def effectiveness(eff: Expr, Q: Expr, C_min: Expr, T_hot_in: Expr, T_cold_in: Expr) -> Any:
    """Effectiveness: the duty over the most that the inlet temperatures allow."""
    return Eq(eff, Q / (C_min * (T_hot_in - T_cold_in)))


@relation(source="Off-design notes, 3.18", valid="Counterflow, Cr from 0 to 1 inclusive")
def counterflow_effectiveness(eff: Expr, NTU: Expr, Cr: Expr) -> Any:
    """Effectiveness in counterflow, divided through by 1 - Cr so that it holds at Cr = 1."""
    units = NTU * exprel(NTU * (Cr - 1))
    return Eq(eff, units / (1 + Cr * units))


@relation(source="The counterpart of 3.18 in the off-design notes", valid="Parallel flow")
def parallel_effectiveness(eff: Expr, NTU: Expr, Cr: Expr) -> Any:
    """Effectiveness in parallel flow."""
    return Eq(eff, (1 - exp(-NTU * (1 + Cr))) / (1 + Cr))


@relation(source="Off-design notes, 3.4", valid="One overall coefficient over the whole surface")
def surface_conductance(UA: Expr, U: Expr, A: Expr) -> Any:
    """Conductance of a surface."""
    return Eq(UA, U * A)


@relation(source="Off-design notes, 3.8 and 3.10", valid="A flat wall, or a thin tube")
def plane_wall(U: Expr, alpha_a: Expr, alpha_b: Expr, wall: Expr, k_wall: Expr) -> Any:
    """Overall coefficient of two films and a flat wall."""
    return Eq(1 / U, 1 / alpha_a + wall / k_wall + 1 / alpha_b)


@relation(source="Off-design notes, 3.9", valid="A plain round tube")
def tube_wall(U: Expr, alpha_in: Expr, alpha_out: Expr, D: Expr, wall: Expr, k_wall: Expr) -> Any:
    """Overall coefficient of two films and a tube wall, on the inner surface."""
    ratio = 1 + 2 * wall / D
    return Eq(1 / U, 1 / alpha_in + D * log(ratio) / (2 * k_wall) + 1 / (ratio * alpha_out))


@relation(source="Off-design notes, 3.27 to 3.30", valid="Turbulent flow in the same passages")
def film_scaling(ratio: Expr, flow: Expr, cp: Expr = 1, mu: Expr = 1, k: Expr = 1) -> Any:
    """A film coefficient over its nominal value, from the same ratios of flow and properties."""
    powers = ((flow, FILM_EXPONENT), (cp, 0.3), (mu, -0.5), (k, 0.7))
    factors = (Pow(base, n, evaluate=False) for base, n in powers if base != 1)
    return Eq(ratio, Mul(*factors, evaluate=False))


@relation(source="Off-design notes, 3.23 to 3.25 and 3.31", valid="Negligible wall resistance")
def conductance_scaling(UA: Expr, UA_nom: Expr, *films: tuple[Expr, Expr]) -> Any:
    """Conductance off design: each film's share of the nominal resistance changes with the film.

    A film is a pair of that share and its coefficient over the nominal one.
    """
    return Eq(UA_nom, UA * sum(share / ratio for share, ratio in films))


@relation(source="Off-design notes, 1.21", valid="Any flow")
def reynolds(Re: Expr, rho: Expr, c: Expr, length: Expr, mu: Expr) -> Any:
    """Reynolds number."""
    return Eq(Re, rho * c * length / mu)


@relation(source="Off-design notes, section 1.3.3", valid="Any fluid")
def prandtl(Pr: Expr, cp: Expr, mu: Expr, k: Expr) -> Any:
    """Prandtl number."""
    return Eq(Pr, cp * mu / k)


@relation(source="Off-design notes, 1.34", valid="Any flow")
def nusselt(Nu: Expr, alpha: Expr, length: Expr, k: Expr) -> Any:
    """Nusselt number."""
    return Eq(Nu, alpha * length / k)


@relation(
    source="Off-design notes, 1.37, after Dittus and Boelter", valid="Re above 10000, Pr 0.6 to 160"
)
def turbulent_tube(Nu: Expr, Re: Expr, Pr: Expr) -> Any:
    """Film inside a tube."""
    return (
        Eq(Nu, 0.024 * Re**FILM_EXPONENT * Pr**0.3),
        expect(
            Re >= 1e4,
            "the tube film correlation needs turbulent flow, Re above 10000",
            code="film-reynolds-range",
        ),
        expect(
            Pr >= 0.6, "the tube film correlation needs Pr above 0.6", code="film-prandtl-range"
        ),
        expect(
            Pr <= 160, "the tube film correlation needs Pr below 160", code="film-prandtl-range"
        ),
    )


@relation(
    source="Off-design notes, 1.38, after Colburn",
    valid="Gases and thin liquids across ten rows or more of staggered tubes, Re 2000 to 40000",
)
def tube_bank(Nu: Expr, Re: Expr, Pr: Expr) -> Any:
    """Film outside tubes, on their outer diameter and the velocity in the narrowest gap."""
    outside = "the film correlation for a bank of tubes needs Re from 2000 to 40000"
    return (
        Eq(Nu, 0.33 * Re**0.6 * Pr**0.33),
        expect(Re >= 2000, outside, code="film-reynolds-range"),
        expect(Re <= 4e4, outside, code="film-reynolds-range"),
        expect(
            Pr >= 0.6,
            "the film correlation for a bank of tubes needs Pr above 0.6",
            code="film-prandtl-range",
        ),
    )

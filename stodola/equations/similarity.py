"""Groups without dimension, and the laws that tie similar machines.

Numbers are those of chapter 1 of the off-design notes. `speed` and `scale` are a machine's shaft
speed and size over those of the machine that it is similar to.
"""

from typing import Any

from sympy import Rational, pi, sqrt

from stodola.symbolic.declarations import Eq, Expr, expect, relation
from stodola.symbolic.symbols import Constant

GRAVITY = Constant("9.80665 m/s**2", "g")
_TABLE = "Off-design notes, Table 1.2"
_SIMILAR = "Similar shapes and velocity triangles, with equal efficiencies"


@relation(source=_TABLE, valid="Any flow")
def froude(Fr: Expr, c: Expr, length: Expr) -> Any:
    """Froude number, inertia over gravity. Many texts give the name to its square root."""
    return Eq(Fr, c**2 / (length * GRAVITY))


@relation(source=_TABLE, valid="Small differences of density")
def grashof(Gr: Expr, length: Expr, expansivity: Expr, dT: Expr, rho: Expr, mu: Expr) -> Any:
    """Grashof number, buoyancy over viscous forces."""
    small = expect(
        expansivity * dT <= 0.3,
        "the density differs too much for the Grashof number",
        code="grashof-range",
    )
    return Eq(Gr, length**3 * GRAVITY * expansivity * dT * rho**2 / mu**2), small


@relation(source=_TABLE, valid="A flow with a free surface")
def weber(We: Expr, rho: Expr, c: Expr, length: Expr, sigma: Expr) -> Any:
    """Weber number, inertia over surface tension."""
    return Eq(We, rho * c**2 * length / sigma)


@relation(source="Off-design notes, 1.30", valid="Any flow")
def peclet(Pe: Expr, rho: Expr, cp: Expr, c: Expr, length: Expr, k: Expr) -> Any:
    """Peclet number, the heat that the flow carries over the heat that is conducted."""
    return Eq(Pe, rho * cp * c * length / k)


@relation(source="Off-design notes, 1.8 and 1.18", valid="One stage with one impeller eye")
def metric_specific_speed(n_q: Expr, omega: Expr, V: Expr, H: Expr) -> Any:
    """Specific speed as a plain number made from rpm, m3/s and m."""
    speed, flow, head = omega / Constant("1 rpm"), V / Constant("1 m**3/s"), H / Constant("1 m")
    return Eq(n_q, speed * sqrt(flow) / head ** Rational(3, 4))


@relation(source="Off-design notes, 1.46 and 1.52", valid=_SIMILAR)
def similar_flow(V: Expr, V_other: Expr, speed: Expr, scale: Expr = 1) -> Any:
    """Affinity law of the volume flow: equal flow coefficients."""
    return Eq(V, V_other * speed * scale**3)


@relation(source="Off-design notes, 1.47 and 1.53", valid=_SIMILAR)
def similar_work(work: Expr, work_other: Expr, speed: Expr, scale: Expr = 1) -> Any:
    """Affinity law of the work or the head: equal pressure coefficients."""
    return Eq(work, work_other * speed**2 * scale**2)


@relation(source="Off-design notes, 1.46, 1.47 and 1.49", valid=_SIMILAR)
def similar_power(P: Expr, P_other: Expr, density: Expr, speed: Expr, scale: Expr = 1) -> Any:
    """Affinity law of the power, with the ratio of the inlet densities."""
    return Eq(P, P_other * density * speed**3 * scale**5)


@relation(source="Off-design notes, 1.45 and 1.48", valid=_SIMILAR)
def mach_ratio(ratio: Expr, speed: Expr, scale: Expr, a: Expr, a_other: Expr) -> Any:
    """The Mach numbers of two similar machines, one over the other."""
    return Eq(ratio, speed * scale * a_other / a)


@relation(source="Off-design notes, section 1.5.1", valid=_SIMILAR)
def reynolds_ratio(ratio: Expr, speed: Expr, scale: Expr, density: Expr, viscosity: Expr) -> Any:
    """The Reynolds numbers of two similar machines, from the ratios of their properties."""
    return Eq(ratio, density * speed * scale**2 / viscosity)


@relation(source="Geometry", valid="A round tube")
def tube_section(A_flow: Expr, D: Expr) -> Any:
    """Flow area of a tube."""
    return Eq(A_flow, pi * D**2 / 4)


@relation(source="Geometry", valid="A tube's wall, or the rim of an impeller")
def cylinder_surface(A: Expr, D: Expr, length: Expr) -> Any:
    """Surface of a cylinder."""
    return Eq(A, pi * D * length)

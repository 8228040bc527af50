"""Relations of pumps, of their catalogue curves and of the circuits that they feed."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from sympy import Piecewise, ceiling

from stodola.equations.similarity import GRAVITY
from stodola.symbolic.declarations import Eq, Expr, expect, relation
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.medium import Medium

_LIQUID = "A liquid of constant density"
Points = Sequence[tuple[Expr, Expr]]


def polynomial(coefficients: Sequence[Expr], x: Expr) -> Expr:
    """The polynomial with these coefficients, the constant first."""
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


@relation(source="Off-design notes, 1.10 and 1.56", valid=_LIQUID)
def head(H: Expr, p_high: Expr, p_low: Expr, rho: Expr, dz: Expr = 0) -> Any:
    """Head between two total pressures, with their difference of height."""
    return Eq(H, (p_high - p_low) / (rho * GRAVITY) + dz)


@relation(source="Off-design notes, 1.56 and 2.23", valid=_LIQUID)
def pump_efficiency(eta: Expr, rho: Expr, V: Expr, H: Expr, P_shaft: Expr) -> Any:
    """Overall efficiency of a pump."""
    return Eq(eta, rho * GRAVITY * V * H / P_shaft)


@relation(source="Off-design notes, section 1.2.2", valid="Equal stages")
def stage_count(stages: Expr, H: Expr, H_stage: Expr) -> Any:
    """The fewest whole stages that give the head. A rounding error adds none."""
    return Eq(stages, ceiling(H / H_stage - 1e-6))


@relation(source="Equation of state", valid="Below the critical temperature")
def vapour_pressure(p_vapour: Expr, T: Expr, fluid: Medium) -> Any:
    """Vapour pressure of the liquid."""
    return Eq(p_vapour, fluid.p(T=T, x=0))


@relation(source="Off-design notes, 1.19", valid="Any pump")
def cavitation_margin(margin: Expr, NPSH: Expr, NPSH_r: Expr) -> Any:
    """The suction head that is available beyond the required one."""
    return (
        Eq(margin, NPSH - NPSH_r),
        expect(
            NPSH_r <= NPSH,
            "the pump cavitates: raise the suction head, or lower the speed or the flow",
            code="pump-cavitates",
        ),
    )


@relation(source="Off-design notes, section 2.6.1", valid="Fully turbulent flow")
def friction_head(H: Expr, H_nom: Expr, V: Expr, V_nom: Expr) -> Any:
    """Head that a pipe loses."""
    return Eq(H, H_nom * (V / V_nom) ** 2)


@relation(source="Gauss's method of least squares", valid="As many distinct points as coefficients")
def normal_equation(power: int, coefficients: Sequence[Expr], points: Points) -> Any:
    """One of the equations that make a polynomial miss the points by the least sum of squares."""
    fitted = sum(x**power * polynomial(coefficients, x) for x, _ in points)
    return Eq(fitted, sum(x**power * y for x, y in points))


@relation(source="Definition", valid="Any fit")
def worst_miss(miss: Expr, coefficients: Sequence[Expr], points: Points) -> Any:
    """The most by which a polynomial misses its points, over their largest value."""
    misses = (abs(polynomial(coefficients, x) - y) for x, y in points)
    return Eq(miss, maximum(*misses) / maximum(*(y for _, y in points)))


@relation(source="Algebra", valid="A parabola that falls over some positive range")
def parabola_peak(x_peak: Expr, linear: Expr, square: Expr) -> Any:
    """Where a parabola begins to fall: at its vertex, or at zero."""
    return Eq(x_peak, Piecewise((maximum(-linear / (2 * square), 0), square < 0), (0, True)))


def at_flow(flow: Expr, points: Points, last: bool) -> Expr:
    """The value of the point at the least `flow`, or at the largest if `last`."""
    found = [(y, x >= flow if last else x <= flow) for x, y in points[:-1]]
    return Piecewise(*found, (points[-1][1], True), evaluate=False)


@relation(source="Definition", valid="Any parabola through or near the points")
def shape_change(
    change: Expr, coefficients: Sequence[Expr], points: Points, first: Expr, last: Expr
) -> Any:
    """The height of a hump or a dip that only the parabola or only the points have, over the top."""
    flows, values = zip(*points, strict=True)
    least, largest = minimum(*flows), maximum(*flows)
    _, linear, square = coefficients
    vertex = Piecewise((-linear / (2 * square), square**2 > 0), (0, True))
    turn, *ends = (
        polynomial(coefficients, x)
        for x in (maximum(least, minimum(vertex, largest)), least, largest)
    )
    hump = maximum(turn - maximum(*ends), 0) - (maximum(*values) - maximum(first, last))
    dip = maximum(minimum(*ends) - turn, 0) - (minimum(first, last) - minimum(*values))
    return Eq(change, maximum(abs(hump), abs(dip)) / maximum(*values))


def _secant(a: tuple[Expr, Expr], b: tuple[Expr, Expr]) -> Expr:
    return (b[1] - a[1]) / (b[0] - a[0])


@relation(source="Fritsch and Butland (1984)", valid="Three points in order of flow")
def inner_slope(slope: Expr, points: Points) -> Any:
    """Slope at a point: a harmonic mean of the secants beside it, or zero where the points turn."""
    (left, before), (right, after) = ((b[0] - a[0], _secant(a, b)) for a, b in pairwise(points))
    mean = (
        3
        * (left + right)
        * before
        * after
        / ((left + 2 * right) * after + (2 * left + right) * before)
    )
    return Eq(slope, Piecewise((mean, before * after > 0), (0, True), evaluate=False))


@relation(source="A cubic with no curvature at its end", valid="The two points at an end")
def end_slope(slope: Expr, inner: Expr, points: Points) -> Any:
    """Slope at an end of the catalogue, from that at the next point."""
    return Eq(slope, (3 * _secant(*points) - inner) / 2)


@relation(source="Definition", valid="A curve that turns only at its points, in order of flow")
def highest_point(x_peak: Expr, points: Points) -> Any:
    """Where such a curve is highest: at one of its points, or at zero if it falls from the first."""
    top = maximum(*(y for _, y in points))
    found = [(x, y >= top) for x, y in reversed(points[1:])]
    return Eq(x_peak, Piecewise(*found, (0, True), evaluate=False))


def interpolated(points: Points, slopes: Sequence[Expr], x: Expr) -> Expr:
    """Hermite's cubics through the points, and straight lines beyond them."""
    pieces = [(points[0][1] + slopes[0] * (x - points[0][0]), x < points[0][0])]
    for (a, b), (start, end) in zip(pairwise(points), pairwise(slopes), strict=True):
        t, secant = (x - a[0]) / (b[0] - a[0]), _secant(a, b)
        bend = (1 - t) * ((1 - t) * (start - secant) - t * (end - secant))
        pieces.append((a[1] + (x - a[0]) * (secant + bend), x < b[0]))
    beyond = points[-1][1] + slopes[-1] * (x - points[-1][0])
    return Piecewise(*pieces, (beyond, True), evaluate=False)


@relation(source="Definition", valid="A valve with no loss and no leak")
def check_valve(flow: Expr, H: Expr, H_pump: Expr, H_ref: Expr) -> Any:
    """Either the pump gives the head, or it gives less and its valve is shut."""
    return Eq(minimum(flow, (H - H_pump) / H_ref), 0)

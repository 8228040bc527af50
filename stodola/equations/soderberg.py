"""A turbine stage from row efficiencies, and Soderberg's estimate of those efficiencies."""

from typing import Any

from sympy import sin, sqrt

from stodola.symbolic.declarations import Eq, Expr, expect, relation, require
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.symbols import Constant

_VALID = "Subsonic rows at their design incidence and near Zweifel's pitch, with Re of 1e4 to 1e7"


def _exercise(section: str) -> str:
    return f"Turbine stage exercise, {section}"


@relation(source=_exercise("5.1"), valid="Adiabatic rows")
def row_exit_speed(c_out: Expr, c_in: Expr, eta: Expr, work_is: Expr) -> Any:
    """Speed that a row makes of an isentropic drop, in its own frame."""
    return Eq(c_out, sqrt(c_in**2 + 2 * eta * work_is))


@relation(source="Definition of Soderberg's loss", valid="Adiabatic rows, impulse rows among them")
def speed_after_loss(c_out: Expr, c_in: Expr, zeta: Expr, work_is: Expr) -> Any:
    """Speed that a row leaves, when it loses `zeta` times its exit kinetic energy."""
    return Eq(c_out, sqrt((c_in**2 + 2 * work_is) / (1 + zeta)))


@relation(source=_exercise("5.7.2"), valid="Any blade passage")
def hydraulic_diameter(D_h: Expr, height: Expr, s: Expr, angle_out: Expr) -> Any:
    """Hydraulic diameter of a passage's exit."""
    return Eq(D_h, 2 * height * s * sin(angle_out) / (height + s * sin(angle_out)))


@relation(source="Soderberg; " + _exercise("5.7.2").lower(), valid=_VALID)
def loss(zeta: Expr, zeta_chart: Expr, aspect: Expr, Re: Expr, rotor: bool) -> Any:
    """Loss of kinetic energy: the chart's, corrected for height over axial chord and for Re."""
    short = 0.975 + 0.075 / aspect if rotor else 0.993 + 0.021 / aspect
    held = minimum(maximum(Re, 1e4), 1e7)
    return (
        Eq(zeta, (1e5 / held) ** 0.25 * ((1 + zeta_chart) * short - 1)),
        require(
            zeta > 0,
            "the loss cannot be negative, so zeta_chart is too small",
            code="loss-negative",
        ),
        expect(
            Re >= 1e4,
            "Re is under 1e4, so its effect is held at the edge",
            code="blade-reynolds-range",
        ),
        expect(
            Re <= 1e7,
            "Re is over 1e7, so its effect is held at the edge",
            code="blade-reynolds-range",
        ),
    )


def least_chart_loss(turning: Expr) -> Expr:
    """Three quarters of the usual parabola through Soderberg's chart: less is a misreading."""
    return 0.75 * (0.04 + 0.06 * (turning / Constant("100 deg")) ** 2)


@relation(source=_exercise("5.7.2"), valid="Rows that accelerate the flow")
def row_efficiency(eta: Expr, dh: Expr, zeta: Expr, c_out: Expr) -> Any:
    """Row efficiency, from its drop of static enthalpy and its loss."""
    drop = maximum(dh, Constant("0 J/kg"))
    return (
        Eq(eta, drop / (drop + zeta * c_out**2 / 2)),
        expect(
            dh > 0,
            "the row does not speed up the flow, so its efficiency is shown as 0",
            code="row-not-accelerating",
        ),
    )

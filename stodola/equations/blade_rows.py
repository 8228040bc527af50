"""Geometry and flow of an axial turbine row, and the efficiencies of a stage.

Row angles are measured from the tangential direction, as in `aungier`.
"""

from typing import Any

from sympy import Abs, Piecewise, asin, atan, cos, pi, sin, sqrt

from stodola.equations.aungier import DEG, RIGHT, best_pitch_ratio
from stodola.symbolic.declarations import Eq, Expr, expect, relation, require
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.medium import Medium
from stodola.symbolic.rounding import larger, smaller
from stodola.symbolic.symbols import Constant
from stodola.symbolic.vapour import of_vapour

_ROWS = "Axial turbine rows"
_STAGES = "Adiabatic turbines"
_TABLE = "Da Lio (2014), Table 4.2"
_MM = Constant("1 mm")


@relation(source="Da Lio (2014), 3.1", valid="Any annulus")
def mean_diameter(d: Expr, D_hub: Expr, D_tip: Expr, rms: bool) -> Any:
    """Diameter of the mean line."""
    return Eq(d, sqrt((D_hub**2 + D_tip**2) / 2) if rms else (D_hub + D_tip) / 2)


@relation(source="Da Lio (2014), 4.27 and 4.28", valid="An area that leaves room for a hub")
def wall_diameter(D: Expr, d: Expr, A: Expr, tip: bool, rms: bool) -> Any:
    """Hub or tip diameter that gives an area about a mean line."""
    if tip:
        return Eq(D, sqrt(d**2 + 2 * A / pi) if rms else d + A / (pi * d))
    # Without room, a token hub lets the rest be solved. It shrinks on, to lead an optimiser back.
    least = 0.01 * d * minimum(pi * d**2 / (2 * A if rms else A), 1)
    hub = sqrt(maximum(d**2 - 2 * A / pi, least**2)) if rms else maximum(d - A / (pi * d), least)
    return (
        Eq(D, hub),
        require(
            0.02 * d < D,
            "the flow leaves no room for a hub: the mean diameter is too small",
            code="no-room-for-hub",
        ),
    )


@relation(source="Da Lio (2014), section 4.4", valid=_ROWS)
def flare(angle: Expr, D_small: Expr, D_large: Expr, b: Expr) -> Any:
    """Angle at which a wall opens the channel."""
    return Eq(angle, atan((D_large - D_small) / (2 * b)))


@relation(source="Da Lio (2014), 3.2", valid=_ROWS)
def pitch(s: Expr, d: Expr, blades: Expr) -> Any:
    """Pitch."""
    return Eq(s, pi * d / blades)


@relation(source="Da Lio (2014), 3.13, 3.20 and 4.40", valid=_ROWS)
def best_blade_count(
    blades: Expr, d: Expr, chord: Expr, factor: Expr, xi: Expr, angle_out: Expr
) -> Any:
    """Blade count for a multiple of the pitch that has the least profile loss."""
    return Eq(blades, pi * d / (factor * best_pitch_ratio(xi, angle_out) * chord))


@relation(source="Da Lio (2014), 4.33 and 4.34, with a signed inlet angle", valid=_ROWS)
def usual_stagger(stagger: Expr, blade_angle_in: Expr, gauging: Expr) -> Any:
    """Usual stagger angle."""
    return Eq(stagger, (2 * RIGHT - blade_angle_in + 1.5 * gauging) / 2.5)


@relation(source="Kacker and Okapuu, in Da Lio (2014), Figure 3.4", valid=_ROWS)
def usual_thickness(t_max: Expr, chord: Expr, turning: Expr) -> Any:
    """Usual blade thickness."""
    return Eq(t_max, chord * (0.1 + smaller(larger(turning / DEG, 40), 120) / 800))


@relation(source=_TABLE, valid="Machined blades")
def thinnest_edge(t_te: Expr, opening: Expr) -> Any:
    """Thinnest trailing edge that can be made."""
    return Eq(t_te, larger(_MM, 0.05 * opening))


@relation(source=_TABLE, valid="Unshrouded rotors")
def least_clearance(clearance: Expr, d: Expr) -> Any:
    """Least tip clearance that can be kept."""
    return Eq(clearance, larger(_MM, 5e-4 * d))


@relation(source="Geometry", valid="A throat that starts at the trailing edge; straight walls")
def throat_area(A_throat: Expr, opening: Expr, s: Expr, b: Expr, A_in: Expr, A_out: Expr) -> Any:
    """Throat area of a row, with the annulus taken at the middle of the throat."""
    upstream = opening * sqrt(1 - (opening / s) ** 2) / (2 * b)
    return (
        Eq(A_throat, opening / s * (A_out + minimum(upstream, 1) * (A_in - A_out))),
        require(opening < s, "the opening is wider than the pitch", code="throat-wider-than-pitch"),
        require(
            upstream <= 1, "the axial chord is too short to hold a throat", code="chord-too-short"
        ),
    )


@relation(source="Da Lio (2014), 3.3", valid=_ROWS)
def gauging_angle(gauging: Expr, open_share: Expr) -> Any:
    """Gauging angle, from the share of the exit annulus that the passages leave open."""
    return Eq(gauging, asin(open_share))


@relation(source="Da Lio (2014), 3.10", valid=_ROWS)
def total_pressure_loss(p0_out: Expr, p0_in: Expr, p_out: Expr, Y: Expr) -> Any:
    """Total pressure that a loss coefficient leaves."""
    return Eq(p0_out, (p0_in + Y * p_out) / (1 + Y))


@relation(source="Conservation of rothalpy", valid="Adiabatic rotors")
def rothalpy(h0_out: Expr, h0_in: Expr, u_in: Expr, u_out: Expr) -> Any:
    """Relative total enthalpy behind a rotor."""
    return Eq(h0_out, h0_in + (u_out**2 - u_in**2) / 2)


@relation(source="Da Lio (2014), section 3.3", valid="Gases, and vapours that are nearly dry")
def sonic_state(h0: Expr, p: Expr, s: Expr, fluid: Medium) -> Any:
    """The pressure at which the flow is sonic."""
    return Eq(h0, fluid.h(p=p, s=s) + of_vapour(fluid.a(p=p, s=s)) ** 2 / 2)


@relation(source="Da Lio (2014), 3.6", valid="Gases, and vapours that are nearly dry")
def sonic_flux(G: Expr, p: Expr, s: Expr, fluid: Medium) -> Any:
    """Mass flux of the sonic state."""
    return Eq(G, fluid.rho(p=p, s=s) * of_vapour(fluid.a(p=p, s=s)))


@relation(
    source="Da Lio (2014), 3.6 to 3.9 and section 3.3",
    valid="The state in the exit plane of the row",
)
def row_flow(m: Expr, G_out: Expr, A_out: Expr, angle: Expr, m_choke: Expr, Ma_out: Expr) -> Any:
    """Flow of a row: what its exit angle passes, but no more than its sonic throat does.

    Once the row is choked, continuity gives the exit angle: the supersonic deviation.
    """
    subsonic = minimum(G_out * A_out * sin(angle), m_choke)
    return Eq(m, Piecewise((subsonic, Ma_out < 1), (m_choke, True), evaluate=False))


@relation(source="Gas dynamics", valid=_ROWS)
def limit_loading(
    underexpansion: Expr, c_m: Expr, a: Expr, angle_out: Expr, angle_passage: Expr
) -> Any:
    """A row's exit pressure over the pressure behind it: 1, up to the limit loading.

    Once the axial velocity is sonic, and the flow has left the direction of the passage, a lower
    back pressure cannot reach the blades. The rest of the expansion is lost behind them.
    """
    room = maximum(a / c_m, 1.001 * angle_passage / angle_out)
    return (
        Eq(minimum(underexpansion, room), 1),
        require(
            room >= 1 - 1e-6,
            "the exit pressure cannot fall below that of the limit loading: fix p_out in its place",
            code="below-limit-loading",
        ),
        expect(
            underexpansion <= 1 + 1e-6,
            "the row is past its limit loading, so a lower pressure behind it adds no work",
            code="limit-loading",
        ),
    )


@relation(source="Continuity", valid="Passages that widen behind the throat if they must")
def matched_throat(A_throat: Expr, A_sonic: Expr, A_open: Expr, Ma_out: Expr) -> Any:
    """Throat area that passes the design flow."""
    subsonic = maximum(A_sonic, A_open)
    return Eq(A_throat, Piecewise((subsonic, Ma_out < 1), (A_sonic, True), evaluate=False))


@relation(source="Definition", valid=_ROWS)
def vapour_fraction(x: Expr, p: Expr, s: Expr, fluid: Medium) -> Any:
    """Vapour fraction. In a wet state the speed of sound and the viscosity are the vapour's."""
    return (
        Eq(x, of_vapour(fluid.x(p=p, s=s))),
        expect(
            x >= 1,
            "the vapour is wet, and the losses leave out its droplets",
            code="wet-vapour-in-row",
        ),
        require(x > 0.5, "the flow is mostly liquid", code="liquid-in-row"),
    )


@relation(source="Da Lio (2014), 4.9", valid=_STAGES)
def efficiency(eta: Expr, work: Expr, work_is: Expr) -> Any:
    """Efficiency: total-to-total or total-to-static, as the isentropic drop is.

    It is negative wherever the rotor absorbs work, even if the pressure rises.
    """
    return Eq(eta, work / Abs(work_is))


@relation(source="Da Lio (2014), 5.1", valid=_STAGES)
def hybrid_efficiency(eta: Expr, work: Expr, dh_ts: Expr, c_m: Expr) -> Any:
    """Efficiency with a diffuser that recovers half of the axial kinetic energy."""
    return Eq(eta, work / Abs(dh_ts - c_m**2 / 4))


@relation(source="Zweifel; turbine stage exercise, 5.7.1", valid="Constant axial velocity")
def zweifel(coefficient: Expr, s: Expr, b: Expr, angle_in: Expr, angle_out: Expr) -> Any:
    """Zweifel's loading coefficient, which is best near 0.8."""
    turn = cos(angle_in) / sin(angle_in) + cos(angle_out) / sin(angle_out)
    return Eq(coefficient, 2 * s / b * sin(angle_out) ** 2 * turn)

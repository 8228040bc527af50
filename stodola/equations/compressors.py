"""Relations of turbocompressors. Numbers are those of the off-design notes, unless stated.

`Phi` is the meridional over the blade speed at the impeller's inlet, and `Psi` a work over the
square of its tip speed. `_imp` marks what the impeller handles, before losses and leakage. Blade
angles of a centrifugal impeller are from the tangent; prewhirl is from the meridional direction.
"""

from typing import Any

import sympy
from sympy import asin, atan2, cos, cot, sin, sqrt, tan

from stodola.symbolic.declarations import Eq, Expr, relation, require
from stodola.symbolic.functions import maximum, minimum

_AXIAL = "Axial compressor note"


@relation(source="Off-design notes, 1.50", valid="A perfect gas")
def polytropic_work(work: Expr, cp: Expr, R: Expr, T_in: Expr, ratio: Expr, eta_pol: Expr) -> Any:
    """Work of a compression with a polytropic efficiency."""
    return Eq(work, cp * T_in * (ratio ** (R / (cp * eta_pol)) - 1))


@relation(source="Kinematics", valid="Any vane or blade row")
def swirl(c_t: Expr, c_m: Expr, angle: Expr) -> Any:
    """Swirl of a flow at an angle from the meridional direction."""
    return Eq(c_t, c_m * tan(angle))


@relation(source="Off-design notes, 2.4", valid="A density ratio that does not change")
def ideal_slope(q: Expr, delta: Expr, widths: Expr, density_ratio: Expr, beta2: Expr) -> Any:
    """Fall of the exit swirl with the flow coefficient, from D1/D2, b1/b2 and rho2/rho1."""
    return Eq(q, delta**2 * widths * cot(beta2) / density_ratio)


@relation(source="Off-design notes, 2.4 and 2.6", valid="Any flow that the impeller guides")
def exit_swirl(psi2: Expr, q: Expr, Phi_imp: Expr, factor: Expr = 1) -> Any:
    """Swirl at the impeller's exit, over the tip speed."""
    return Eq(psi2, factor * (1 - q * Phi_imp))


@relation(source="Off-design notes, 1.42 and 2.4", valid="Steady flow")
def ideal_characteristic(
    Psi_imp: Expr, psi2: Expr, delta: Expr, Phi_imp: Expr, prewhirl: Expr
) -> Any:
    """Euler's equation in coefficients."""
    return Eq(Psi_imp, psi2 - delta**2 * Phi_imp * tan(prewhirl))


@relation(source="Off-design notes, 2.5", valid="Blades that give a positive swirl")
def slip_factor(factor: Expr, psi2: Expr, phi2: Expr, beta2_blade: Expr) -> Any:
    """The exit swirl over that of a flow which follows the blades."""
    return Eq(factor, psi2 / (1 - phi2 * cot(beta2_blade)))


@relation(source="Off-design notes, 2.11", valid="Either end of an impeller")
def relative_angle(beta: Expr, phi: Expr, psi: Expr) -> Any:
    """Angle of the relative flow from the tangent, from the velocities over the blade speed."""
    return Eq(beta, atan2(phi, 1 - psi))


@relation(source="Off-design notes, 2.7 and 2.8", valid="Turbulent flow")
def rotor_friction(loss: Expr, k_rotor: Expr, c_t: Expr, Phi_imp: Expr) -> Any:
    """Friction in the impeller, which follows the square of the relative velocity."""
    return Eq(loss, k_rotor * ((1 - c_t) ** 2 + Phi_imp**2))


@relation(source="Off-design notes, 2.9 and 2.10", valid="Turbulent flow")
def stator_friction(loss: Expr, k_stator: Expr, c_t: Expr, Phi_imp: Expr) -> Any:
    """Friction in the fixed passages, which follows the square of the absolute velocity."""
    return Eq(loss, k_stator * (c_t**2 + Phi_imp**2))


@relation(source="Off-design notes, 2.12 and 2.13", valid="Incidences short of stall")
def shock_loss(loss: Expr, k_shock: Expr, Phi_imp: Expr, psi1: Expr, incidence: Expr) -> Any:
    """Loss where the flow meets the blades at an angle."""
    return Eq(loss, k_shock * ((1 - psi1) ** 2 + Phi_imp**2) * incidence**2)


@relation(source="Off-design notes, 2.14 and 2.16", valid="Seals of constant clearance")
def leakage(Phi: Expr, Phi_imp: Expr, k_leak: Expr, Psi_imp: Expr) -> Any:
    """Flow that is delivered, after what leaks back to the suction."""
    return Eq(Phi, Phi_imp - k_leak * sqrt(Psi_imp))


@relation(source="Off-design notes, 2.15", valid="Between surge and choke")
def real_characteristic(Psi: Expr, Psi_imp: Expr, *losses: Expr) -> Any:
    """Useful work, after the losses."""
    return Eq(Psi, Psi_imp - sum(losses))


@relation(
    source="Kosuge et al. (1982), with the limit of 1.75 from Aungier (2000)",
    valid="A throat as wide as the blades' inlet angle makes it, and one density up to there",
)
def inducer_stall(beta_stall: Expr, beta1_blade: Expr, stall_ratio: Expr) -> Any:
    """Inlet flow angle at which the relative flow slows by `stall_ratio` to the throat, and stalls."""
    return Eq(beta_stall, asin(sin(beta1_blade) / stall_ratio))


@relation(source="Off-design notes, section 2.3.2", valid="A characteristic with one peak")
def surge_point(Psi: Expr, Phi: Expr, Phi_imp: Expr, beta1: Expr, beta_stall: Expr) -> Any:
    """Surge comes where the characteristic is level, the inlet stalls or the delivery ends."""
    return Eq(minimum(-sympy.diff(Psi, Phi_imp), beta1 - beta_stall, Phi), 0)


@relation(source="Kinematics", valid="Any blade row")
def shockless_velocity(w: Expr, u1: Expr, beta1_blade: Expr, prewhirl: Expr) -> Any:
    """Relative velocity of a flow that meets the blades head on, or as nearly as its swirl lets it."""
    return Eq(w, u1 * cos(prewhirl) / maximum(cos(beta1_blade - prewhirl), 0.2))


def sonic_flux(Ma: Expr, gamma: Expr) -> Expr:
    """The most flow per area that a stream can be brought to, over its own density and sound speed."""
    return ((2 + (gamma - 1) * Ma**2) / (gamma + 1)) ** ((gamma + 1) / (2 * (gamma - 1)))


@relation(source="Isentropic flow to a sonic throat", valid="A constant isentropic exponent")
def choking_flow(
    m_imp: Expr, rho: Expr, a: Expr, gamma: Expr, A1: Expr, beta1_blade: Expr, w: Expr
) -> Any:
    """Flow that chokes the throat between the blades, or the inlet ahead of them."""
    throat = sin(beta1_blade) * sonic_flux(w / a, gamma)
    return Eq(m_imp, rho * a * A1 * minimum(throat, sonic_flux(0, gamma)))


@relation(source="Continuity", valid="A throat that chokes all at once")
def choke_loss(loss: Expr, m: Expr, m_choke: Expr) -> Any:
    """At the choking flow, shocks destroy the work that the delivery pressure does not take."""
    return (
        Eq(minimum(loss, 1 - m / m_choke), 0),
        require(
            m <= m_choke,
            "choke: the impeller's inlet cannot pass this flow",
            code="impeller-inlet-choked",
        ),
    )


@relation(source=f"{_AXIAL}, 3 and 15", valid="Adiabatic flow")
def diffusion(h_is: Expr, h_out: Expr, friction: Expr) -> Any:
    """The enthalpy that raises the pressure in a blade row: friction takes the rest."""
    return Eq(h_is, h_out - friction)


@relation(source="Definition", valid="Incidences near the design one")
def row_friction(friction: Expr, zeta: Expr, c_in: Expr) -> Any:
    """Work of friction in a blade row, as a share of the kinetic energy that enters it."""
    return Eq(friction, zeta * c_in**2 / 2)


@relation(source=f"{_AXIAL}, 10", valid="Steady flow")
def blade_force(F: Expr, m: Expr, blades: Expr, c_in: Expr, c_out: Expr, push: Expr = 0) -> Any:
    """Force of the flow on one blade in one direction, from the momentum and the pressures' push."""
    return Eq(F, (m * (c_in - c_out) + push) / blades)


@relation(source=f"{_AXIAL}, 13 and 17, for a gas", valid="A mean line of constant radius")
def wall_force(F_wall: Expr, push: Expr, m: Expr, blades: Expr, rise_is: Expr, c_mean: Expr) -> Any:
    """The part of the push on the inlet annulus that the end walls take as they close in.

    The blades take the push on the annulus that the mean axial velocity needs at the mean isentropic
    density. Their drag then spends just the work of friction.
    """
    return Eq(F_wall, (push + m * rise_is / c_mean) / blades)


@relation(source=f"{_AXIAL}, 12", valid="A cascade; the angle is that of the mean relative flow")
def lift(force: Expr, F_m: Expr, F_t: Expr, beta_mean: Expr) -> Any:
    """The part of the blade force across the mean relative flow."""
    return Eq(force, F_m * sin(beta_mean) - F_t * cos(beta_mean))


@relation(source=f"{_AXIAL}, 12", valid="A cascade; the angle is that of the mean relative flow")
def drag(force: Expr, F_m: Expr, F_t: Expr, beta_mean: Expr) -> Any:
    """The part of the blade force along the mean relative flow."""
    return Eq(force, F_m * cos(beta_mean) + F_t * sin(beta_mean))

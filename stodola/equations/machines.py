"""Relations of turbines, compressors and pumps as a whole, and of what they drive."""

from typing import Any

from sympy import log, pi, sqrt

from stodola.symbolic.declarations import Eq, Expr, expect, relation, require
from stodola.symbolic.functions import magnitude, maximum, minimum
from stodola.symbolic.medium import Medium
from stodola.symbolic.symbols import Constant

_ELLIPSE = "Stodola's ellipse law; off-design notes, section 2.5 and 7.1"
T_STANDARD = Constant("288.15 K", "T_ref")
P_STANDARD = Constant("101325 Pa", "p_ref")


@relation(source="Definition", valid="Any compression or expansion")
def pressure_ratio(ratio: Expr, p_high: Expr, p_low: Expr) -> Any:
    """Pressure ratio, the higher over the lower."""
    wrong_way = "the pressure changes the wrong way across this machine"
    return Eq(ratio, p_high / p_low), require(
        p_high >= p_low, wrong_way, code="pressure-ratio-reversed"
    )


@relation(source="Equation of state", valid="Any fluid")
def isentropic_enthalpy(h_is: Expr, p_out: Expr, s_in: Expr, fluid: Medium) -> Any:
    """Enthalpy at the outlet pressure and the inlet entropy."""
    return Eq(h_is, fluid.h(p=p_out, s=s_in))


@relation(source="Off-design notes, 4.8", valid="Adiabatic flow")
def expansion(h_out: Expr, h_in: Expr, h_is: Expr, eta_is: Expr) -> Any:
    """Expansion with an isentropic efficiency."""
    return Eq(h_out, h_in - eta_is * (h_in - h_is))


@relation(source="Off-design notes, 4.7", valid="Adiabatic flow")
def compression(h_out: Expr, h_in: Expr, h_is: Expr, eta_is: Expr) -> Any:
    """Compression with an isentropic efficiency."""
    return Eq(h_out, h_in + (h_is - h_in) / eta_is)


@relation(source="First law", valid="Steady flow, with kinetic energy counted in h or negligible")
def enthalpy_flow(rate: Expr, m: Expr, h_high: Expr, h_low: Expr) -> Any:
    """Power or heat that a stream exchanges."""
    return Eq(rate, m * (h_high - h_low))


@relation(source=_ELLIPSE, valid="Several stages, and a nearly ideal gas")
def ellipse_law(m: Expr, capacity: Expr, p_in: Expr, p_out: Expr, T_in: Expr) -> Any:
    """Flow that a turbine section swallows, temperature form."""
    return Eq(m, capacity * sqrt((p_in**2 - p_out**2) / T_in))


@relation(source=_ELLIPSE, valid="Several stages; wet steam and dense vapours too")
def cone_law(m: Expr, capacity: Expr, p_in: Expr, p_out: Expr, rho_in: Expr) -> Any:
    """Flow that a turbine section swallows, pv form."""
    return Eq(m, capacity * sqrt((p_in**2 - p_out**2) * rho_in / p_in))


@relation(source="Off-design notes, 4.16", valid="A choked first row")
def choked_flow(m: Expr, capacity: Expr, p_in: Expr, T_in: Expr) -> Any:
    """Flow that a choked turbine swallows."""
    return Eq(m, capacity * p_in / sqrt(T_in))


@relation(
    source="The efficiency parabola of an impulse stage", valid="Velocity ratios near nominal"
)
def velocity_ratio_efficiency(eta_is: Expr, eta_nom: Expr, speed: Expr, drop: Expr) -> Any:
    """Efficiency off design, from the speed and the isentropic drop over their nominal values."""
    far = "the velocity ratio is too far from its design value for the efficiency law"
    law = Eq(eta_is, eta_nom * efficiency_parabola(speed, drop))
    return law, expect(magnitude(speed / sqrt(drop) - 1) <= 0.5, far, code="velocity-ratio-range")


def efficiency_parabola(speed: Expr, drop: Expr) -> Expr:
    """Efficiency over its best value, from the relative speed and isentropic drop."""
    return 1 - (speed / sqrt(drop) - 1) ** 2


@relation(source="Off-design notes, 4.15", valid="Constant speed, and a nearly vertical speed line")
def constant_volume_flow(m: Expr, V_nom: Expr, rho_in: Expr, igv: Expr) -> Any:
    """Flow that a compressor draws, scaled by its guide vanes."""
    return Eq(m, igv * V_nom * rho_in)


@relation(source="Off-design notes, 1.59 and 2.28", valid="One machine on one gas")
def corrected_flow(
    m_c: Expr, m: Expr, p: Expr, T: Expr, p_ref: Expr = P_STANDARD, T_ref: Expr = T_STANDARD
) -> Any:
    """Corrected flow."""
    return Eq(m_c, m * sqrt(T / T_ref) * p_ref / p)


@relation(source="Off-design notes, 1.60 and 2.29", valid="One machine on one gas")
def corrected_speed(omega_c: Expr, omega: Expr, T: Expr, T_ref: Expr = T_STANDARD) -> Any:
    """Corrected speed."""
    return Eq(omega_c, omega / sqrt(T / T_ref))


@relation(
    source="Off-design notes, 2.25, 4.29 and 4.30", valid="Losses that do not depend on the load"
)
def mechanical_loss(P_loss: Expr, P_loss_nom: Expr, speed: Expr) -> Any:
    """Mechanical loss, from the speed over its nominal value."""
    return Eq(P_loss, P_loss_nom * speed**2)


@relation(source="Off-design notes, 2.26, 4.12 and 4.13", valid="Any load")
def efficiency_after_loss(eta: Expr, P_loss: Expr, P: Expr) -> Any:
    """The share of a power that its losses leave."""
    return Eq(eta, 1 - P_loss / P)


@relation(
    source="Iron and friction losses, and the ohmic loss of a current that follows the torque",
    valid="A constant magnetic flux",
)
def motor_loss(P_loss: Expr, P_loss_nom: Expr, idle_share: Expr, speed: Expr, load: Expr) -> Any:
    """Losses of a motor, from its speed and its power over their nominal values."""
    return Eq(P_loss, P_loss_nom * (idle_share * speed**2 + (1 - idle_share) * (load / speed) ** 2))


@relation(source="The user's table", valid="Within the table's rows")
def characteristic(value: Expr, scale: Expr, curve: Expr) -> Any:
    """A characteristic curve, scaled to pass through the design point."""
    return Eq(value, scale * curve)


@relation(source="Definition of the volumetric efficiency", valid="A displacement machine")
def displaced_flow(m: Expr, V_swept: Expr, omega: Expr, rho_in: Expr, filling: Expr) -> Any:
    """Flow of a displacement machine, from the volume that it sweeps in each turn.

    The filling is a compressor's volumetric efficiency, and the inverse of an expander's.
    """
    return Eq(m, filling * rho_in * V_swept * omega / (2 * pi))


@relation(source="Baumann's rule", valid="Steam with up to about 15 % of moisture")
def baumann(eta_is: Expr, eta_dry: Expr, factor: Expr, wetness: Expr) -> Any:
    """Each per cent of mean wetness costs about one per cent of the efficiency."""
    return Eq(eta_is, eta_dry * (1 - factor * wetness))


@relation(source="Equation of state", valid="A vapour that grows wetter as it expands")
def wet_start(p_wet: Expr, x: Expr, p_in: Expr, p_out: Expr) -> Any:
    """An expansion turns wet where its quality is 1, unless it is wet or dry throughout."""
    return Eq(minimum(maximum(x - 1, log(p_wet / p_in)), log(p_wet / p_out)), 0)


@relation(source="Simpson's rule", valid="A vapour that grows wetter as it expands")
def mean_wetness(wetness: Expr, wet_share: Expr, x_start: Expr, x_middle: Expr, x_out: Expr) -> Any:
    """Wetness on average over an expansion, of whose isentropic drop a share is wet."""
    start, middle, end = (maximum(1 - x, 0) for x in (x_start, x_middle, x_out))
    return Eq(wetness, wet_share * (start + 4 * middle + end) / 6)

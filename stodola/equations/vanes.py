"""Relations of the sliding-vane compressor.

`r` is the distance from the rotor's axis to the stator, and `theta` the angle of a vane from the
line where they touch. A cell is known by the angle of its trailing vane.
"""

from typing import Any

from sympy import Abs, Piecewise, atan, cos, pi, sign, sin, sqrt

from stodola.symbolic.declarations import Eq, Expr, relation, require
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.profiles import derivative, highest, integral, total

_THIN = "Radial vanes of no thickness, and no leakage"
_CELL = "A perfect gas, oil drops of one size, and no heat exchange with the walls"
_RIGID = "A rigid vane at steady speed, with dry friction and no gas pressure on its tip or root"
_STEADY = "Steady speed"


def mean(operand: Expr, theta: Any) -> Expr:
    """The mean over the span of `theta`."""
    return integral(operand, theta) / (theta.end - theta.start)


@relation(source="Cortese (2011), 3.1 and 3.2", valid="A stator that touches the rotor")
def circle(r: Expr, theta: Expr, D_stator: Expr, D_rotor: Expr) -> Any:
    """Contour of a circular stator."""
    offset = (D_stator - D_rotor) / 2
    return (
        Eq(r, sqrt(D_stator**2 / 4 - (offset * sin(theta)) ** 2) - offset * cos(theta)),
        require(
            D_stator > D_rotor,
            "the stator must be larger than the rotor",
            code="vane-stator-too-small",
        ),
    )


@relation(source="Cortese (2011), 3.26 to 3.28", valid="A stator that touches the rotor twice")
def ellipse(r: Expr, theta: Expr, eccentricity: Expr, D_rotor: Expr) -> Any:
    """Contour of an elliptical stator."""
    return (
        Eq(r, D_rotor / (2 * sqrt(1 - (eccentricity * sin(theta)) ** 2))),
        require(
            eccentricity > 0, "with no eccentricity there are no cells", code="vane-eccentricity"
        ),
        require(
            eccentricity < 1, "the eccentricity of an ellipse is under 1", code="vane-eccentricity"
        ),
    )


@relation(source="Cortese (2011), 3.33 and 3.77", valid=_THIN)
def cell_volume(volume: Expr, theta: Expr, pitch: Expr, r: Any, D_rotor: Expr, length: Expr) -> Any:
    """Volume of a cell. The contact lines cut it short as it is born and as it ends."""
    phi = r.coordinate
    ends = maximum(theta, phi.start), minimum(theta + pitch, phi.end)
    return Eq(volume, length * integral(r**2 - D_rotor**2 / 4, phi, *ends) / 2)


@relation(source="Cortese (2011), 3.33, differentiated", valid=_THIN)
def volume_change(volume: Expr, theta: Any, pitch: Expr, r: Any, length: Expr) -> Any:
    """Change of the volume of a closed cell."""
    return Eq(derivative(volume, theta), length * (r.at(theta + pitch) ** 2 - r.at(theta) ** 2) / 2)


@relation(source="Cortese (2011), 3.80", valid=_CELL)
def trapped_mass(mass: Expr, volume: Expr, p: Expr, T: Expr, R: Expr, oil_volume: Expr) -> Any:
    """Gas in a cell as suction ends. Oil that comes in with it takes up room."""
    return Eq(mass, volume / (R * T / p + oil_volume))


@relation(source="Cortese (2011), 3.34f", valid=_CELL)
def cell_pressure(p: Expr, mass: Expr, R: Expr, T: Expr, gas_volume: Expr) -> Any:
    """Pressure of the gas in the room that the oil leaves it."""
    return Eq(p, mass * R * T / gas_volume)


@relation(source="Cortese (2011), 3.34c", valid="Spherical drops, each at one temperature")
def drop_heat(q: Expr, Nu: Expr, k: Expr, rho_oil: Expr, D_drop: Expr, dT: Expr) -> Any:
    """Heat rate from the gas into each kg of oil."""
    return Eq(q, 6 * Nu * k * dT / (rho_oil * D_drop**2))


@relation(source="Cortese (2011), 3.34b", valid=_CELL)
def oil_energy(T_oil: Expr, theta: Any, omega: Expr, cp_oil: Expr, q: Expr) -> Any:
    """Energy balance of the oil."""
    return Eq(cp_oil * omega * derivative(T_oil, theta), q)


@relation(source="Cortese (2011), 3.34a, d and e", valid=_CELL)
def gas_energy(
    T: Expr, theta: Any, omega: Expr, mass: Expr, cv: Expr, p: Expr, volume: Expr, cooling: Expr
) -> Any:
    """Energy balance of the gas."""
    work = -p * derivative(volume, theta) / mass
    return Eq(cv * derivative(T, theta), work - cooling / omega)


@relation(source="Cortese (2011), 3.4.3", valid="Ports without losses")
def open_cell_pressure(p: Expr, theta: Expr, closed: Any, p_in: Expr, p_out: Expr) -> Any:
    """Pressure in a cell during suction, compression and delivery."""
    phase = closed.coordinate
    cases = (p_in, theta < phase.start), (closed.at(theta), theta < phase.end), (p_out, True)
    return Eq(p, Piecewise(*cases, evaluate=False))


@relation(source="First law", valid="Adiabatic delivery of a perfect gas")
def delivery_temperature(
    T_out: Expr, T_end: Expr, p_out: Expr, p_end: Expr, R: Expr, cp: Expr
) -> Any:
    """Mean temperature of the gas delivered, after any sudden change of pressure at the port."""
    return Eq(T_out, T_end * (1 + R * (p_out / p_end - 1) / cp))


@relation(source="Cortese (2011), 3.85", valid=_THIN)
def cell_flow(m: Expr, mass: Expr, cells: Expr, omega: Expr) -> Any:
    """Gas flow: each vane ends one cell on each lobe in a turn."""
    return Eq(m, cells * mass * omega / (2 * pi))


@relation(source="Cortese (2011), 3.86", valid="Ports without losses")
def indicated_work(work: Expr, mass: Expr, p: Any, volume: Expr, drawn: Expr, pushed: Expr) -> Any:
    """Area of the p-V diagram, for each kg of gas. It includes the pumping of the oil."""
    closed = integral(p * derivative(volume, p.coordinate), p.coordinate)
    return Eq(work, (pushed - drawn - closed) / mass)


@relation(source="Cortese (2011), 3.9 and 3.14", valid=_STEADY)
def sliding_velocity(c_r: Expr, r: Expr, theta: Any, omega: Expr) -> Any:
    """Velocity of the vane out of its slot."""
    return Eq(c_r, omega * derivative(r, theta))


@relation(source="Cortese (2011), 3.30", valid=_THIN)
def pressure_angle(beta: Expr, r: Expr, theta: Any) -> Any:
    """Angle between the stator's normal and the vane."""
    return Eq(beta, atan(derivative(r, theta) / r))


@relation(source="Cortese (2011), 3.12", valid=_STEADY)
def radial_inertia(F: Expr, mass: Expr, centre: Expr, c_r: Expr, theta: Any, omega: Expr) -> Any:
    """Outward force of inertia: the centrifugal force, less what accelerates the vane in its slot."""
    return Eq(F, mass * omega * (omega * centre - derivative(c_r, theta)))


@relation(source="Cortese (2011), 3.18", valid=_STEADY)
def coriolis_force(F: Expr, mass: Expr, c_r: Expr, omega: Expr) -> Any:
    """Coriolis force, against the rotation."""
    return Eq(F, 2 * mass * omega * c_r)


@relation(source="Cortese (2011), 3.35", valid=_THIN)
def pressure_force(F: Expr, dp: Expr, extension: Expr, length: Expr) -> Any:
    """Force of the gas, against the rotation."""
    return Eq(F, dp * extension * length)


@relation(source="Cortese (2011), 3.39a and 3.44a to 3.46a", valid=_RIGID)
def slot_friction(F_slot: Expr, f_slot: Expr, F_mouth: Expr, F_root: Expr, c_r: Expr) -> Any:
    """Friction of the slot, inward. The absolute values cover all four ways that the vane leans."""
    return Eq(F_slot, sign(c_r) * f_slot * (Abs(F_mouth) + Abs(F_root)))


def tip_direction(beta: Expr, f_tip: Expr) -> tuple[Expr, Expr]:
    """The inward and the forward force on the tip, for each newton normal to the stator."""
    return cos(beta) + f_tip * sin(beta), sin(beta) - f_tip * cos(beta)


@relation(source="Cortese (2011), 3.39a", valid=_RIGID)
def radial_balance(inward: Expr, F_slot: Expr, F_inertia: Expr) -> Any:
    """Forces along the vane."""
    return Eq(inward + F_slot, F_inertia)


@relation(source="Cortese (2011), 3.39b, with the sign of 3.41", valid=_RIGID)
def tangential_balance(forces: list[tuple[Expr, Expr]]) -> Any:
    """Forces across the vane."""
    return Eq(sum(force for force, _ in forces), 0)


@relation(source="Cortese (2011), 3.39c", valid=_RIGID)
def moment_balance(forces: list[tuple[Expr, Expr]]) -> Any:
    """Moments of those forces about the rotor's axis."""
    return Eq(sum(force * radius for force, radius in forces), 0)


@relation(source="The vane's three balances, as the tip force grows without bound", valid=_RIGID)
def self_locking(
    locking: Expr, theta: Any, f_slot: Expr, tip: tuple[Expr, Expr], extension: Expr, height: Expr
) -> Any:
    """Slot friction that a push on the tip causes, over the part of that push along the slot."""
    inward, forward = tip
    lever = (height + extension) / (height - extension)
    return (
        Eq(locking, highest(f_slot * lever * Abs(forward / inward), theta)),
        require(
            locking < 1, "the vanes jam: lower the friction, or make them taller", code="vanes-jam"
        ),
    )


@relation(source="Cortese (2011), 3.54", valid=_THIN)
def vane_torque(torque: Expr, F_mouth: Expr, mouth: Expr, F_root: Expr, root: Expr) -> Any:
    """Torque that one vane takes from the rotor."""
    return Eq(torque, F_mouth * mouth - F_root * root)


@relation(source="Work of sliding friction", valid=_RIGID)
def friction_power(P: Expr, vanes: int, force: Expr, speed: Expr, theta: Any) -> Any:
    """Mean power that a friction force on each vane dissipates."""
    return Eq(P, vanes * mean(force * speed, theta))


@relation(source="Cortese (2011), 3.47 to 3.51", valid=_THIN)
def rotor_push(F: Expr, F_mouth: Expr, F_root: Expr, dp: Expr, D_rotor: Expr, length: Expr) -> Any:
    """Forward force on the rotor at one vane.

    The gas pushes on the chord of each cell's arc. Summed round the rotor, that comes to a
    tangential force wherever the pressure steps: at each vane, and at the contact line.
    """
    return Eq(F, F_root - F_mouth - dp * length * D_rotor / 2)


@relation(source="Cortese (2011), 3.52 and 3.53", valid=_THIN)
def rotor_load(
    F: Expr, theta: Expr, vanes: int, outward: Any, forward: Any, axis: Expr, contact: Expr
) -> Any:
    """Load on the rotor along one axis, from all the vanes and the contact line."""

    def share(k: Expr) -> Expr:
        angle = theta + 2 * pi * k / vanes
        return outward.at(angle) * cos(angle - axis) - forward.at(angle) * sin(angle - axis)

    return Eq(F, total(share, vanes) + contact)


@relation(source="Cortese (2011), 3.61", valid="Plain bearings with dry friction")
def bearing_torque(torque: Expr, f_bearing: Expr, load: Expr, D_journal: Expr) -> Any:
    """Friction torque of the bearings."""
    return Eq(torque, f_bearing * load * D_journal / 2)


@relation(source="Cortese (2011), 3.62", valid=_STEADY)
def machine_torque(torque: Expr, theta: Expr, vanes: int, each: Any, bearings: Expr) -> Any:
    """Torque on the shaft, from all the vanes and the bearings."""
    return Eq(torque, total(lambda k: each.at(theta + 2 * pi * k / vanes), vanes) + bearings)

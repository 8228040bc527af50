"""The forces on a vane and on the rotor, and the power that their friction takes."""

from collections.abc import Callable
from math import gcd

from sympy import Rational, cos, floor, pi, sqrt, tan

from stodola.equations import Eq, vanes
from stodola.models.base import Model
from stodola.models.span import RESOLUTIONS
from stodola.models.vane.stator import Layout
from stodola.symbolic.declarations import Expr
from stodola.symbolic.profiles import lowest

_SAFE_EXTENSION = Rational(2, 3)
"""Of the vane's height. Cortese (2011), 4.2.2."""


def add_vane(
    machine: Model, layout: Layout, breaks: list[Expr], dp_of: Callable[[Expr], Expr]
) -> None:
    """Adds the span `vane`. `dp_of(theta)` is the pressure ahead of a vane less that behind it."""
    var = machine.variable
    omega, length, mouth = machine["omega"], machine["length"], machine["D_rotor"] / 2
    height = var("height_vane", "mm", "Radial height of a vane", role="hardware", min=0, guess=40)
    thickness = var("thickness_vane", "mm", "Thickness of a vane", role="hardware", min=0, guess=5)
    rho = var("rho_vane", "kg/m**3", "Density of a vane", role="hardware", min=0, guess=7000)
    f_tip, f_slot = (
        friction(machine, "tip", "at the tips"),
        friction(machine, "slot", "in the slots"),
    )
    mass = var("mass_vane", "kg", "Mass of a vane")
    locking = var("locking", "", "Nearness to jamming, which comes at 1", guess=0.1)
    least = var("F_tip_min", "N", "Least force between a vane and the stator", guess=100)
    furthest = machine["extension_max"]
    machine.require(
        furthest < height, "the vanes leave their slots: make them taller", code="vanes-leave-slots"
    )
    machine.require(
        height < mouth,
        "the vanes reach past the rotor's axis: make them shorter",
        code="vanes-past-axis",
    )
    machine.expect(
        furthest <= _SAFE_EXTENSION * height,
        "the vanes stand out by over two thirds",
        code="vanes-stand-out",
    )
    machine.require(
        thickness < 2 * (mouth - height) * tan(layout.pitch / 2)
        if layout.vanes > 2
        else thickness < mouth,
        "the slots run into one another: make the vanes shorter or thinner",
        code="vane-slots-meet",
    )
    machine.expect(
        thickness <= layout.pitch * mouth / 5,
        "the vanes fill over a fifth of the cells, but their volume is left out",
        code="vane-volume-large",
    )
    machine.expect(
        furthest <= 10 * thickness,
        "the vanes stand out by over ten thicknesses, and would bend",
        code="vanes-bend",
    )

    vane = machine.add("vane", layout.span(0, layout.lobe, breaks, periodic=True))
    theta, profile = vane.coordinate, vane.profile
    r = profile("r", "mm", "Radius of the tip")
    extension = profile("extension", "mm", "Length out of the slot")
    beta = profile("beta", "deg", "Pressure angle")
    c_r = profile("c_r", "m/s", "Velocity out of the slot")
    dp = profile("dp", "bar", "Pressure ahead less pressure behind")
    F_p = profile("F_p", "N", "Force of the gas, backward")
    F_inertia = profile("F_inertia", "N", "Force of inertia, outward")
    F_coriolis = profile("F_coriolis", "N", "Coriolis force, backward")
    F_tip = profile("F_tip", "N", "Force of the stator, normal to it")
    F_mouth = profile("F_mouth", "N", "Force of the slot's mouth, forward")
    F_root = profile("F_root", "N", "Force of the slot on the root, backward")
    F_slot = profile("F_slot", "N", "Friction of the slot, inward")
    torque = profile("torque", "N*m", "Torque that the vane takes")

    centre, root, tip = r - height / 2, r - height, vanes.tip_direction(beta, f_tip)
    across = [(F_tip * tip[1], r), (F_mouth, mouth), (-F_root, root)]
    across += [(-F_p, r - extension / 2), (-F_coriolis, centre)]
    vane.equation("tip", Eq(r, machine["stator.r"].at(theta)), description="It follows the stator.")
    vane.equation("extension", Eq(extension, r - mouth), description="Length out of the slot.")
    vane.equation("angle", vanes.pressure_angle(beta, r, theta))
    vane.equation("velocity", vanes.sliding_velocity(c_r, r, theta, omega))
    vane.equation("pressure", Eq(dp, dp_of(theta)), description="The cells on either side.")
    vane.equation("gas", vanes.pressure_force(F_p, dp, extension, length))
    vane.equation("inertia", vanes.radial_inertia(F_inertia, mass, centre, c_r, theta, omega))
    vane.equation("coriolis", vanes.coriolis_force(F_coriolis, mass, c_r, omega))
    vane.equation("friction", vanes.slot_friction(F_slot, f_slot, F_mouth, F_root, c_r))
    vane.equation("radial", vanes.radial_balance(F_tip * tip[0], F_slot, F_inertia))
    vane.equation("tangential", vanes.tangential_balance(across))
    vane.equation("moment", vanes.moment_balance(across))
    vane.equation("torque", vanes.vane_torque(torque, F_mouth, mouth, F_root, root))

    machine.equation("locking", vanes.self_locking(locking, theta, f_slot, tip, extension, height))
    # After the locking, so that a jam is found before the forces that it leaves undefined.
    machine.equation(
        "vane_mass", Eq(mass, rho * height * thickness * length), description="A plate."
    )
    machine.equation("contact", Eq(least, lowest(F_tip, theta)), description="Least tip force.")
    machine.require(
        least > 0,
        "the vanes lift off the stator: raise the speed, or make the contour gentler",
        code="vanes-lift-off",
    )
    for name, words, force, speed in (
        ("tip", "at the tips", f_tip * F_tip, omega * r / cos(beta)),
        ("slot", "in the slots", F_slot, c_r),
    ):
        P = var(f"P_{name}", "kW", f"Friction {words}")
        machine.equation(f"{name}_loss", vanes.friction_power(P, layout.vanes, force, speed, theta))


def friction(machine: Model, name: str, place: str) -> Expr:
    """Declares the friction coefficient `f_<name>`."""
    return machine.variable(
        f"f_{name}", "", f"Friction coefficient {place}", role="hardware", min=0, guess=0.05
    )


def add_rotor(machine: Model, layout: Layout, changes: list[Expr]) -> None:
    """Adds the span `rotor`, over one pitch. A vane's forces change their law at `changes`."""
    var, vane, pitch = machine.variable, machine["vane"], layout.pitch
    f_bearing = friction(machine, "bearing", "in the bearings")
    D_journal = var("D_journal", "mm", "Diameter of the journals", role="hardware", min=0, guess=30)
    machine.require(
        D_journal < machine["D_rotor"],
        "the journals must be thinner than the rotor",
        code="journal-too-thick",
    )
    F_bearing = var("F_bearing", "N", "Mean load on the bearings", guess=1000)
    torque_bearing = var("torque_bearing", "N*m", "Mean friction torque of the bearings")
    P_bearing = var("P_bearing", "kW", "Friction in the bearings")

    period = pitch * Rational(gcd(layout.vanes, layout.lobes), layout.lobes)
    breaks = [angle - period * floor(angle / period) for angle in changes]
    resolution = max(RESOLUTIONS[0], layout.resolution // 3)
    rotor = layout._replace(resolution=resolution).span(0, period, breaks)
    theta, load = rotor.coordinate, rotor.profile("F", "N", "Load on the bearings")
    bearings = rotor.profile("torque_bearing", "N*m", "Friction torque of the bearings")
    torque = rotor.profile("torque", "N*m", "Torque on the shaft")
    machine.add("rotor", rotor)
    if gcd(layout.vanes, layout.lobes) > 1:
        rotor.equation("load", Eq(load, 0), description="Like forces at equal angles cancel.")
    else:
        _unbalanced(machine, layout)
    rotor.equation("bearings", vanes.bearing_torque(bearings, f_bearing, load, D_journal))
    rotor.equation(
        "torque", vanes.machine_torque(torque, theta, layout.vanes, vane["torque"], bearings)
    )
    machine.equation("load", Eq(F_bearing, vanes.mean(load, theta)), description="Mean load.")
    machine.equation(
        "bearings", vanes.bearing_torque(torque_bearing, f_bearing, F_bearing, D_journal)
    )
    machine.equation(
        "bearing_loss",
        Eq(P_bearing, torque_bearing * machine["omega"]),
        description="Bearing loss.",
    )


def _unbalanced(machine: Model, layout: Layout) -> None:
    vane, rotor, D_rotor, length = (machine[n] for n in ("vane", "rotor", "D_rotor", "length"))
    forward = vane.profile("F_rotor", "N", "Force on the rotor at this vane, forward")
    reactions = vane["F_mouth"], vane["F_root"], vane["dp"]
    vane.equation("rotor", vanes.rotor_push(forward, *reactions, D_rotor, length))
    contact = (
        (machine["p_out"] - machine["p_in"]) * length * D_rotor / 2 if layout.lobes == 1 else 0
    )
    F_x = rotor.profile("F_x", "N", "Load towards the first contact line")
    F_y = rotor.profile("F_y", "N", "Load a quarter of a turn further on")
    forces = rotor.coordinate, layout.vanes, vane["F_slot"], forward
    rotor.equation("load_x", vanes.rotor_load(F_x, *forces, 0, 0))
    rotor.equation("load_y", vanes.rotor_load(F_y, *forces, pi / 2, contact))
    rotor.equation("load", Eq(rotor["F"], sqrt(F_x**2 + F_y**2)), description="Resultant.")

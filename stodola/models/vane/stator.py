"""The stator of a sliding-vane machine, and how it divides a turn."""

from typing import NamedTuple

from sympy import Rational, pi
from sympy.core.relational import Relational

from stodola.equations import Eq, Equation, vanes
from stodola.errors import InputError, quoted, suggestion
from stodola.models.base import Model
from stodola.models.span import Span
from stodola.models.tree import names_of
from stodola.symbolic.declarations import Expr
from stodola.symbolic.profiles import crest, derivative, highest, integral, lowest
from stodola.symbolic.symbols import Variable
from stodola.symbolic.text.parsing import parse_expression

LOBES = {"circular": 1, "elliptical": 2}
_GAP = 1e-6
"""How near the rotor a contact line must be, as a share of its radius."""


class Layout(NamedTuple):
    """The counts of a machine, and the points that its pieces are sampled at."""

    vanes: int
    lobes: int
    resolution: int

    @property
    def pitch(self) -> Expr:
        """The angle between two vanes."""
        return pi * Rational(2, self.vanes)

    @property
    def lobe(self) -> Expr:
        """The angle between two contact lines."""
        return pi * Rational(2, self.lobes)

    def span(self, start: Expr, end: Expr, breaks: list[Expr], periodic: bool = False) -> Span:
        """A range of the angle `theta`."""
        return Span(
            "theta", "deg", start, end, breaks=breaks, resolution=self.resolution, periodic=periodic
        )


def layout_of(stator: str, count: int, lobes: int | None, resolution: int) -> Layout:
    """The layout that a model's options describe."""
    if stator not in LOBES and stator.isidentifier():
        raise InputError(
            f"{quoted(stator)} is not a stator or a formula.{suggestion(stator, LOBES)}"
        )
    if lobes is None and stator not in LOBES:
        raise InputError("A stator given by a formula needs the option lobes.")
    if stator in LOBES and lobes not in (None, LOBES[stator]):
        raise InputError(f"The {stator} stator has lobes = {LOBES[stator]}: leave that option out.")
    lobes = LOBES[stator] if lobes is None else lobes
    if not 1 <= lobes < count <= 60:
        raise InputError(
            f"vanes = {count} and lobes = {lobes}: a machine needs one lobe or more, "
            "more vanes than lobes, and at most 60."
        )
    return Layout(count, lobes, resolution)


def add_stator(machine: Model, stator: str, layout: Layout) -> list[Expr]:
    """Adds the span `stator`, with its contour `r`. Returns the angles where sliding changes."""
    var = machine.variable
    D_rotor = var("D_rotor", "mm", "Rotor diameter", role="hardware", min=0, guess=100)
    if stator == "circular":
        shape = var("D_stator", "mm", "Stator diameter", role="hardware", min=0, guess=120)
        machine.start(shape, 1.2 * D_rotor)
    elif stator == "elliptical" or "eccentricity" in stator:
        shape = var("eccentricity", "", "Eccentricity", role="hardware", min=0, max=1, guess=0.5)
    angle = Variable("theta", "deg")
    formula = (
        None if stator in LOBES else parse_expression(stator, {**names_of(machine), "theta": angle})
    )
    joints = _joints(formula, angle) if formula is not None else []
    span = layout.span(0, layout.lobe, joints)
    theta, r = span.coordinate, span.profile("r", "mm", "Distance from the rotor's axis")
    machine.add("stator", span)
    if formula is None:
        contour = vanes.circle if stator == "circular" else vanes.ellipse
        span.equation("contour", contour(r, theta, shape, D_rotor))
    else:
        span.equation(
            "contour", Equation(Eq(r, formula.xreplace({angle: theta})), "Stator contour.")
        )
        _require_contact(machine, span, D_rotor / 2)

    top = var("theta_crest", "deg", "Angle at which a vane is furthest out")
    extension = var("extension_max", "mm", "Furthest that a vane stands out of its slot", guess=15)
    machine.equation("crest", Eq(top, crest(r, theta)), description="The vanes turn back here.")
    machine.equation(
        "extension", Eq(extension, highest(r, theta) - D_rotor / 2), description="Stroke."
    )
    if formula is not None:
        machine.expect(
            integral(abs(span["slope"]), theta) <= 2.02 * extension,
            "the contour has more than one crest, but the vanes are taken to turn back once",
            code="stator-several-crests",
        )
    return [*joints, top]


def _joints(formula: Expr, theta: Variable) -> list[Expr]:
    """The angles at which a formula in pieces changes from one to the next."""
    tests = sorted(formula.atoms(Relational), key=str)
    pairs = (pair for test in tests for pair in (test.args, test.args[::-1]))
    return list({other: None for side, other in pairs if side == theta and not other.has(theta)})


def _require_contact(machine: Model, span: Span, radius: Expr) -> None:
    r, theta = span["r"], span.coordinate
    slope = span.profile("slope", "mm", "Change of r in a radian")
    span.equation("slope", Eq(slope, derivative(r, theta)), description="Slope of the contour.")
    machine.require(
        lowest(r, theta) >= (1 - _GAP) * radius,
        "the stator cuts into the rotor",
        code="stator-cuts-rotor",
    )
    gap = r.at(theta.start) + r.at(theta.end) - 2 * radius
    machine.require(
        gap <= _GAP * radius,
        "the stator must touch the rotor at both ends of a lobe",
        code="stator-not-touching",
    )
    corner = abs(slope.at(theta.start)) + abs(slope.at(theta.end))
    machine.expect(
        corner <= _GAP * radius,
        "the vanes strike a corner at the contact line",
        code="stator-corner",
    )

"""What a shaft carries besides machines on streams: bearings, generators and motors."""

from typing import Any

from stodola.equations import Eq, Variable, machines
from stodola.models.component import Component
from stodola.models.components.curves import Curves
from stodola.models.tree import contents


class Bearings(Component):
    """A shaft's mechanical loss, which goes with the square of its speed. Fix `P_loss` in design."""

    def __init__(self) -> None:
        P_loss = _losses(self)
        _lose_with_speed(self)
        self.couple(-P_loss, self["omega"])


class Generator(Bearings):
    """Generator. Its losses do not change with the load, so its efficiency falls at part load.

    With a `curve` its efficiency follows that table instead, whose `load` is that of `P_el`.
    """

    def __init__(self, *, curve: Any = None) -> None:
        P, P_el, eta = _powers(self, "absorbed")
        P_loss = _losses(self)
        if not _follow_curve(self, curve, "P_el"):
            _lose_with_speed(self)
        self.adjust(self["omega"], default="3000 rpm")
        self.equation("output", Eq(P_el, P - P_loss), description="Electric power.")
        self.equation("efficiency", machines.efficiency_after_loss(eta, P_loss, P))
        self.expect(P_loss <= P, "the generator is motoring", code="generator-motoring")
        self.couple(-P, self["omega"], sets_speed=True)


class Motor(Component):
    """Electric motor, which holds its shaft's speed. Fix `eta` in design.

    Off design the `idle_share` of its losses goes with the square of the speed, and the rest with
    that of the torque. With a `curve` its efficiency follows that table instead, whose `load` is
    that of `P_shaft`.
    """

    def __init__(self, *, curve: Any = None) -> None:
        P, P_el, eta = _powers(self, "delivered")
        P_loss, omega = _losses(self), self["omega"]
        if not _follow_curve(self, curve, "P_shaft"):
            words = "Share of the nominal losses that remains with no load"
            idle = self.variable(
                "idle_share", "", words, role="hardware", default=0.4, min=0, max=1
            )
            speed, load = (v / self.nominal(v) for v in (omega, P))
            nominal = _nominal_losses(self, "load")
            self.equation("loss", machines.motor_loss(P_loss, nominal, idle, speed, load))
        self.adjust(omega, default="3000 rpm")
        self.equation("input", Eq(P_el, P + P_loss), description="Electric power.")
        self.equation("efficiency", machines.efficiency_after_loss(eta, P_loss, P_el))
        self.start(P_el, P / eta)
        self.expect(P >= 0, "the shaft drives the motor", code="motor-driven")
        self.couple(P, omega, sets_speed=True)


def _powers(part: Component, direction: str) -> tuple[Variable, Variable, Variable]:
    words = "Mechanical and electrical efficiency"
    return (
        part.variable("P_shaft", "MW", f"Shaft power, {direction}"),
        part.variable("P_el", "MW", "Electric power"),
        part.variable("eta", "", words, role="design", max=1, guess=0.97),
    )


def _losses(part: Component) -> Variable:
    part.variable("omega", "rpm", "Speed", role="setpoint", min=0, guess=3000)
    loss = part.variable("P_loss", "MW", "Losses", role="design", min=0)
    contents(part).losses.append(loss)
    return loss


def _nominal_losses(part: Component, at: str) -> Variable:
    return part.variable("P_loss_nom", "MW", f"Losses at nominal {at}", role="hardware", min=0)


def _lose_with_speed(part: Component) -> None:
    nominal, omega = _nominal_losses(part, "speed"), part["omega"]
    law = machines.mechanical_loss(part["P_loss"], nominal, omega / part.nominal(omega))
    part.equation("loss", law)


def _follow_curve(part: Component, curve: Any, output: str) -> bool:
    """Whether there is a curve for the efficiency to follow."""
    if "efficiency" in (curves := Curves(part, curve, "efficiency")):
        arguments = {name: part[name] for name in ("P_shaft", "P_el", "omega")}
        curves.follow("efficiency", part["eta"], arguments, output)
    return "efficiency" in curves

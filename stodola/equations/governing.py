"""Relations of a turbine's governing stage, and of a pump that is regulated to its duty."""

from typing import Any

from sympy import sqrt

from stodola.equations.machines import efficiency_parabola
from stodola.symbolic.declarations import Eq, Expr, relation, require
from stodola.symbolic.functions import maximum, minimum

_CRITICAL = 0.546
"""The pressure ratio at which a nozzle chokes on superheated steam; on a gas it is much the same."""
_IMPULSE = "One row of impulse blades, at constant speed"


def nozzle_flow(ratio: Expr) -> Expr:
    """Bendemann's ellipse: a nozzle's flow over its choked flow, from its outlet over inlet pressure."""
    return sqrt(1 - (maximum(ratio - _CRITICAL, 0) / (1 - _CRITICAL)) ** 2)


@relation(source="Bendemann's and Stodola's ellipses", valid="The design point")
def nozzle_factor(factor: Expr, p_in: Expr, p_wheel: Expr, p_out: Expr) -> Any:
    """The capacity of the first nozzles over that of the whole section, so that both pass one flow."""
    return Eq(factor, sqrt(1 - (p_out / p_in) ** 2) / nozzle_flow(p_wheel / p_in))


@relation(source="The usual estimates for steam-turbine governing stages", valid=_IMPULSE)
def admission_loss(loss: Expr, admission: Expr, nu: Expr, k_windage: Expr, k_sector: Expr) -> Any:
    """Share of the stage's drop that the idle blades churn away, and that the arc's ends lose."""
    return Eq(loss, (k_windage * (1 - admission) * nu**3 + k_sector * nu) / admission)


@relation(
    source="Off-design notes, section 7.1.2, averaged over the valve's travel",
    valid="Equal sectors that open one after another",
)
def valve_loss(loss: Expr, admission: Expr, sectors: Expr) -> Any:
    """Share of the stage's work that the sector whose valve is partly open does not give.

    With the share s of its flow, a sector gives about the share s of its work. The loss s (1 - s)
    is 1/6 on average, and vanishes as the last valve comes fully open.
    """
    return Eq(loss, minimum(1 - admission, 1 / (6 * sectors)) / maximum(admission, 1 / sectors))


@relation(source="Off-design notes, section 7.1.2, on the efficiency parabola", valid=_IMPULSE)
def stage_factor(factor: Expr, drop: Expr, valve: Expr, admission: Expr) -> Any:
    """What a governing stage keeps of its best efficiency, from its drop over the nominal one."""
    return Eq(factor, efficiency_parabola(1, drop) * (1 - valve) - admission)


@relation(source="The slopes of two isobars", valid="A loss that is small beside the whole drop")
def reheated_loss(
    eta: Expr, eta_is: Expr, lost: Expr, whole: Expr, T_wheel: Expr, T_end: Expr
) -> Any:
    """Efficiency of a section whose later stages win back a part of what the first has `lost`."""
    return Eq(eta, eta_is - lost / whole * (1 - eta_is * (1 - T_end / T_wheel)))


@relation(source="Off-design notes, 1.52 and 1.53, on a parabola", valid="A radial pump")
def pump_head(
    work_is: Expr, nominal: Expr, flow: Expr, speed: Expr, shutoff: Expr, throttled: Expr
) -> Any:
    """Head that is left behind the valve, from the flow and the speed over their nominal values."""
    return (
        Eq(work_is, (1 - throttled) * nominal * (shutoff * speed**2 - (shutoff - 1) * flow**2)),
        require(
            flow < 2 * speed,
            "the flow is too large for the pump's curves at this head",
            code="pump-flow-too-large",
        ),
    )


@relation(source="Off-design notes, sections 2.6 and 7.2, on a parabola", valid="A radial pump")
def pump_efficiency(eta_is: Expr, best: Expr, flow: Expr, speed: Expr, throttled: Expr) -> Any:
    """Efficiency of a pump with its valve. That of the pump is best at the nominal flow coefficient."""
    return Eq(eta_is, (1 - throttled) * best * efficiency_parabola(flow / speed, 1))

"""The declarations that give a valve a flow coefficient."""

from typing import Literal

from stodola.equations import valves
from stodola.fluids.boiling import NO_LIMIT, boiling_pressures
from stodola.models.component import Component
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.named import named
from stodola.symbolic.system import Plateau
from stodola.symbolic.vapour import of_vapour

Phase = Literal["liquid", "gas"]


def follow_coefficient(valve: Component, phase: Phase) -> Plateau:
    """Ties the flow to the drop by `Kv` and the `opening`. Returns where that flow chokes."""
    var, a, b, dp = valve.variable, valve["inlet"], valve["outlet"], valve["dp"]
    Kv = var("Kv", "m**3/h", "Flow coefficient, fully open", role="hardware", min=0, guess=10)
    opening = var("opening", "", "Share of Kv that is open", role="setpoint", default=1, min=0)
    choked = var("dp_choked", "bar", "Drop beyond which the flow rises no further")
    rho = a.medium.rho(p=a.p, h=a.h)
    Y = _liquid(valve) if phase == "liquid" else _gas(valve, rho)
    valve.equation("flow", valves.valve_flow(a.m, opening * Kv, Y, rho, dp, choked))
    valve.require(
        opening <= 1, "the valve passes less than this when it is wide open", code="valve-wide-open"
    )
    drop = (a.m / (opening * Kv)) ** 2 * valves.TEST_DROP / (rho * valves.TEST_DENSITY)
    valve.start(b.p, a.p - minimum(drop, choked / 2))
    valve.start(b.p, 0.95 * a.p)
    valve.start(a.p, 1.05 * b.p)
    valve.start(dp, maximum(a.p - b.p, 0))
    remedy = "Ask for less, or raise Kv, the opening or the inlet pressure."
    return Plateau(a.m, valve["pressure_loss"], (0.9, 0.93), "the valve's choked flow", remedy)


def _liquid(valve: Component) -> Expr:
    a, dp, choked = valve["inlet"], valve["dp"], valve["dp_choked"]
    F_L = valve.variable(
        "F_L", "", "Pressure recovery factor", role="hardware", default=0.9, min=0, max=1
    )
    p_sat, p_critical, p_sat_highest = boiling_pressures(a.medium, a.T)
    law = valves.liquid_choking(choked, F_L, a.p, minimum(p_sat, a.p), p_critical)
    valve.equation("choking", law)
    valve.expect(
        dp <= choked,
        "the liquid cavitates or flashes, and that chokes the valve",
        code="valve-cavitates",
    )
    valve.expect(
        p_sat_highest < NO_LIMIT,
        "CoolProp has no vapour pressure for this liquid, so it is taken as zero: if the liquid "
        "is near boiling, the valve chokes sooner and passes less than is shown",
        code="valve-vapour-pressure-unknown",
    )
    valve.expect(
        minimum(dp - choked, p_sat - 0.05 * a.p, p_critical - NO_LIMIT / 2) <= 0,
        "CoolProp has no critical pressure for this liquid, so the factor F_F is taken as 0.96, "
        "which gives the least choked flow",
        code="valve-critical-pressure-unknown",
    )
    give = (a.medium.rho(p=1.01 * a.p, h=a.h) / a.rho - 1) / 0.01
    valve.expect(
        named("change of density", "%", give * valve["pressure_loss"]) <= 0.04,
        'the stream is too compressible for the law of a liquid: for a gas use law="gas"',
        code="valve-liquid-compressible",
    )
    return 1


def _gas(valve: Component, rho: Expr) -> Expr:
    a, choked = valve["inlet"], valve["dp_choked"]
    words = "Relative drop at which air chokes"
    x_T = valve.variable("x_T", "", words, role="hardware", default=0.7, min=0, max=1)
    Y = valve.variable("Y", "", "Expansion factor")
    sound = of_vapour(a.medium.a(p=a.p, h=a.h))
    valve.equation("choking", valves.gas_choking(choked, x_T, rho, sound))
    valve.equation("expansion", valves.expansion_factor(Y, valve["dp"], choked))
    valve.expect(
        a.x >= 0.95,
        'liquid enters, so the law of a gas does not hold: use law="liquid"',
        code="valve-gas-wet",
    )
    return Y

"""The flow at one section of an axial stage: its state, its velocity triangle and its annulus."""

from typing import Any, NamedTuple

from sympy import exp

from stodola.equations import Eq, Medium, Variable, blade_rows, triangles
from stodola.models.axial.declaring import Definer
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr
from stodola.symbolic.vapour import of_vapour


class Station(NamedTuple):
    """The variables of a section. `p0` and `h0` are total; `c` and `alpha` are absolute."""

    p: Variable
    s: Variable
    T: Variable
    h: Variable
    rho: Variable
    a: Variable
    c_m: Variable
    c_t: Variable
    c: Variable
    alpha: Variable
    h0: Variable
    p0: Variable
    D_hub: Variable
    D_tip: Variable
    d: Variable
    A: Variable
    height: Variable

    def total_pressure_estimate(self, speed: Expr) -> Expr:
        """Roughly the total pressure in a frame that sees this `speed`."""
        return self.p * exp(self.rho * speed**2 / (2 * self.p))


def declare_station(stage: Model, k: int, fluid: Medium, m: Variable, rms: bool) -> Station:
    """Adds section `k` to a stage. The rows set its pressure, entropy and swirl."""

    def var(name: str, unit: str, words: str, **settings: Any) -> Variable:
        return stage.variable(f"{name}{k}", unit, f"{words} at {k}", **settings)

    def define(name: str, unit: str, words: str, *law: Any, **settings: Any) -> Variable:
        return Definer(stage)(f"{name}{k}", unit, f"{words} at {k}", *law, **settings)

    p, s = var("p", "bar", "Static pressure"), var("s", "kJ/(kg*K)", "Entropy")
    T = define("T", "degC", "Static temperature", fluid.T(p=p, s=s))
    h = define("h", "kJ/kg", "Static enthalpy", fluid.h(p=p, s=s))
    rho = define("rho", "kg/m**3", "Density", fluid.rho(p=p, s=s), min=0)
    a = define("a", "m/s", "Speed of sound", of_vapour(fluid.a(p=p, s=s)), min=0, guess=200)
    define("x", "", "Vapour fraction", blade_rows.vapour_fraction, p, s, fluid)

    D_hub = var("D_hub", "m", "Hub diameter", role="hardware", min=0)
    D_tip = var("D_tip", "m", "Tip diameter", role="hardware", min=0)
    d = define("d", "m", "Mean diameter", blade_rows.mean_diameter, D_hub, D_tip, rms, min=0)
    A = define("A", "m**2", "Annulus area", triangles.annulus_area, D_hub, D_tip, min=0)
    height = define("height", "mm", "Blade height", (D_tip - D_hub) / 2, min=0)
    define("lambda", "", "Hub over tip diameter", D_hub / D_tip, role="design")

    c_m = var("c_m", "m/s", "Axial velocity", min=0, guess=80)
    c_t = var("c_t", "m/s", "Swirl", guess=80)
    c = define("c", "m/s", "Velocity", triangles.speed, c_m, c_t, min=0, guess=100)
    alpha = define("alpha", "deg", "Flow angle from the axis", triangles.flow_angle, c_m, c_t)
    h0 = define("h0", "kJ/kg", "Total enthalpy", triangles.total_enthalpy, h, c)
    p0 = var("p0", "bar", "Total pressure")
    stage.equation(f"p0{k}", Eq(h0, fluid.h(p=p0, s=s)), description="Total state.")
    stage.equation(f"continuity{k}", triangles.continuity(m, rho, c_m, A))
    stage.expect(
        c_m <= (1 + 1e-6) * a,
        "the axial velocity is supersonic, which is beyond the limit loading",
        code="axial-velocity-supersonic",
    )
    station = Station(p, s, T, h, rho, a, c_m, c_t, c, alpha, h0, p0, D_hub, D_tip, d, A, height)
    stage.start(p0, station.total_pressure_estimate(c))
    return station

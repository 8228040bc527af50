"""The declarations that give a pipe its dimensions and its heat loss."""

from sympy import And, Piecewise

from stodola.equations import Constant, Eq, Medium, heat_transfer, pipes
from stodola.equations.similarity import GRAVITY
from stodola.messages import Code
from stodola.models.component import Component
from stodola.models.tree import contents
from stodola.symbolic.declarations import Expr, Limit
from stodola.symbolic.functions import magnitude, maximum, minimum
from stodola.symbolic.named import advised, named
from stodola.symbolic.operating import Kind, Operating
from stodola.symbolic.vapour import of_vapour

_REVERSED = Code(
    "pipe-flows-backwards", "A pipe's outlet pressure is more than its inlet and its fall provide."
)
_TOO_THIN = Code(
    "pipe-too-thin", "A pipe cannot pass its flow at any outlet pressure. Give it a larger `D`."
)

_STEP = Constant("50 J/kg", "dh_0")
"""Widens the range that the specific heat is the mean over, so that it never closes."""
_SLOW = 0.3
"""The Mach number up to which the kinetic energy may be left out of the temperature."""


def lose_heat(pipe: Component, height: Expr) -> Expr:
    """Declares `Q_loss` and the energy balance. Returns the enthalpy's mean over the length."""
    var, a, b = pipe.variable, pipe["inlet"], pipe["outlet"]
    Q = var("Q_loss", "kW", "Heat lost to the surroundings", role="design")
    contents(pipe).losses.append(Q)
    UA = var("UA", "W/K", "Conductance to the surroundings", role="hardware", min=0)
    T_ambient = var("T_ambient", "degC", "Temperature of the surroundings", role="input")
    NTU = var("NTU", "", "Transfer units; none while a pure fluid condenses")
    m, h = a.m + heat_transfer.TRICKLE, a.h - GRAVITY * height

    def T(enthalpy: Expr) -> Expr:
        return a.medium.T(p=b.p, h=enthalpy)

    high, low = maximum(h, b.h) + _STEP, minimum(h, b.h) - _STEP
    about = "The conductance over the stream's mean heat capacity rate."
    pipe.equation("NTU", Eq(NTU, UA * (T(high) - T(low)) / (m * (high - low))), description=about)
    pipe.equation("heat_loss", pipes.pipe_heat_loss(Q, UA, NTU, a.T, T(h), T_ambient))
    pipe.equation("energy", pipes.pipe_energy(b.h, a.h, height, Q / m))
    pipe.start(b.h, h)
    pipe.start(a.h, b.h)
    bend = named("bend", "K", T((h + b.h) / 2) - (T(h) + b.T) / 2)
    pipe.expect(
        magnitude(bend) <= 0.02 * magnitude(T(h) - T_ambient) + Constant("0.05 K"),
        "the temperature changes too unevenly for one pipe: split it into several",
        code="pipe-temperature-uneven",
    )
    return (a.h + h) / 2 - pipes.settled_share(NTU) * (h - b.h)


def follow_geometry(pipe: Component, heat_loss: bool, given_mu: bool) -> tuple[Limit, ...]:
    """Declares the dimensions, and the drop and the energy balance that follow from them.

    Returns what may explain that they have no solution.
    """
    var, a, b = pipe.variable, pipe["inlet"], pipe["outlet"]
    length = var("length", "m", "Length", role="hardware", min=0, guess=100)
    D = var("D", "mm", "Inner diameter", role="hardware", min=0, guess=100)
    roughness = var("roughness", "mm", "Roughness", role="hardware", default="0.045 mm", min=0)
    height = var("height", "m", "Rise from inlet to outlet", role="hardware", default="0 m")
    zeta = var("zeta", "", "Loss coefficient of the fittings", role="hardware", default=0, min=0)
    if heat_loss:
        h_mean = lose_heat(pipe, height)
        per_length = var("UA_per_length", "W/(m*K)", "Conductance of each metre", role="input")
        contents(pipe).operating.append(Operating(Kind.SETTING, (per_length, pipe["UA"])))
        pipe.equation("insulation", Eq(pipe["UA"], per_length * length), description="Conductance.")
    else:
        h_mean = (a.h + b.h) / 2
        pipe.equation("energy", pipes.pipe_energy(b.h, a.h, height, 0))
    dp = var("dp", "bar", "Pressure drop, with that of the lift", role="design")
    loss = var("pressure_loss", "", "Drop over the inlet pressure", role="design")
    friction = var("dp_friction", "bar", "Pressure lost at the wall and in the fittings")
    c = var("c", "m/s", "Velocity at the mean density", role="design")
    Re, rho = var("Re", "", "Reynolds number"), var("rho", "kg/m**3", "Mean density")
    f = var("f_turbulent", "", "Darcy's friction factor, if turbulent", min=0, guess=0.02)
    state = {"p": (a.p + b.p) / 2, "h": h_mean}
    ends = [port.medium.rho(p=port.p, h=port.h) for port in (a, b)]
    pipe.equation("density", Eq(rho, a.medium.rho(**state)), description="At the mean state.")
    pipe.equation("velocity", pipes.mean_velocity(c, a.m, rho, D))
    mu = var("mu", "mPa*s", "Mean viscosity", role="input" if given_mu else None, min=0)
    if not given_mu:
        about = "At the mean state. A wet stream has that of its main phase."
        pipe.equation("viscosity", Eq(mu, _viscosity(a.medium, state)), description=about)
    pipe.equation("reynolds", heat_transfer.reynolds(Re, rho, c, D, mu))
    pipe.equation("colebrook", pipes.colebrook(f, Re, roughness, D))
    pipe.equation("friction", pipes.wall_friction(friction, f, Re, mu, rho, c, length, D, zeta))
    pipe.equation("momentum", pipes.pipe_momentum(dp, friction, rho, c, height, *ends))
    pipe.equation("drop", Eq(dp, a.p - b.p), description="Pressure drop.")
    pipe.equation("relative_drop", Eq(loss, dp / a.p), description="Relative drop.")
    for variable, estimate in ((b.p, a.p), (a.p, b.p), (b.h, a.h), (a.h, b.h), (rho, ends[0])):
        pipe.start(variable, estimate)
    pipe.start(D, (a.m / (rho * Constant("1 m/s"))) ** 0.5)
    _limit(pipe)
    mu_in = mu if given_mu else _viscosity(a.medium, {"p": a.p, "h": a.h})
    return _flows_forwards(pipe, ends[0]), _is_wide_enough(pipe, ends[0], mu_in)


def _flows_forwards(pipe: Component, rho_in: Expr) -> Limit:
    a, b = pipe["inlet"], pipe["outlet"]
    at_rest = named("outlet pressure at rest", "bar", a.p - rho_in * GRAVITY * pipe["height"])
    words = (
        "the stream would flow backwards, since a pipe cannot raise the pressure above that at "
        "rest: lower the outlet pressure, or raise that at the inlet"
    )
    about = b.p, a.m, *(pipe[name] for name in ("dp_friction", "D", "length", "zeta"))
    return Limit(b.p <= at_rest, words, fatal=True, code=_REVERSED.name, about=about)


def _is_wide_enough(pipe: Component, rho_in: Expr, mu_in: Expr) -> Limit:
    """Estimates the drop from the inlet state alone."""
    a, D = pipe["inlet"], pipe["D"]
    c = pipes.mean_velocity(pipe["c"], maximum(a.m, heat_transfer.TRICKLE), rho_in, D).equality.rhs
    Re = heat_transfer.reynolds(pipe["Re"], rho_in, c, D, mu_in).equality.rhs
    f = pipes.estimated_friction_factor(Re, pipe["roughness"], D)
    sizes = pipe["length"], D, pipe["zeta"]
    friction = pipes.wall_friction(
        pipe["dp_friction"], f, Re, mu_in, rho_in, c, *sizes
    ).equality.rhs
    # 0 for a liquid and 1 for a gas. An isothermal gas runs out of pressure at half the friction
    # that a liquid does, and chokes sooner by about three times its momentum.
    swelling = minimum(rho_in / a.medium.rho(p=a.p / 2, h=a.h) - 1, 1)
    drop = friction + rho_in * GRAVITY * pipe["height"]
    drop += swelling * (friction + 3 * rho_in * c**2)
    words = (
        "the pipe is too thin, too long or too high for its flow, and the drop would use up the "
        "inlet pressure: raise D or that pressure, or lower the flow"
    )
    needed = named("estimated drop", "bar", drop)
    about = D, pipe["dp_friction"]
    return Limit(needed <= 0.9 * a.p, words, fatal=True, code=_TOO_THIN.name, about=about)


def _viscosity(fluid: Medium, state: dict[str, Expr]) -> Expr:
    x, own = of_vapour(fluid.x(**state)), fluid.mu(**state)
    value = Piecewise((of_vapour(own), And(x > 0, x < 1)), (own, True), evaluate=False)
    return advised(value, 'give the pipe the option viscosity="given", and fix its mu.')


def _limit(pipe: Component) -> None:
    a, b = pipe["inlet"], pipe["outlet"]
    pipe.require(
        magnitude(pipe["height"]) <= pipe["length"],
        "the pipe rises or falls more than its length",
        code="pipe-height-exceeds-length",
    )
    give = (b.medium.rho(p=1.001 * b.p, h=b.h) - b.rho) / (0.001 * b.p)
    Ma = pipe["c"] * pipe["rho"] / b.rho * maximum(give, Constant("1e-20 s**2/m**2")) ** 0.5
    Ma = named("velocity over that of choking", "", Ma)
    pipe.require(
        Ma < 1, "the pipe is choked, and cannot reach so low an outlet pressure", code="pipe-choked"
    )
    pipe.expect(
        Ma <= _SLOW,
        "the stream is too fast for its kinetic energy to be left out",
        code="pipe-too-fast",
    )
    halfway = a.medium.rho(p=(a.p + b.p) / 2, h=(a.h + b.h) / 2)
    pipe.expect(
        magnitude(2 * halfway / (a.rho + b.rho) - 1) <= 0.05,
        "the density changes too unevenly for one pipe: split it into several",
        code="pipe-density-uneven",
    )
    pipe.expect(
        maximum(0.001 - b.x, b.x - 0.9) >= 0,
        "two phases flow, whose drop is estimated as that of one mixed fluid",
        code="pipe-two-phase",
    )
    pipe.expect(
        minimum(pipes.LAMINAR - pipe["Re"], magnitude(a.T - b.T) / Constant("20 K") - 1, pipe["Re"])
        <= 1e-9,
        "the viscosity changes too much for one laminar pipe: split it into several",
        code="pipe-viscosity-uneven",
    )

"""The first choices for a pump: its speed, its stages and the suction head that it needs."""

from stodola.equations import Constant, Eq, Medium, Variable, pumps, similarity, triangles
from stodola.fluids import Fluid
from stodola.fluids.naming import as_fluid
from stodola.fluids.real import is_liquid
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr


class PumpSizing(Model):
    """Stages and speed limit of a pump.

    Fix the duty `V` and `H`, the speed `omega`, the specific speeds `n_q` and `S` of the chosen
    kind of impeller, and the suction side: `p_tank`, `T_in`, `z_tank` and `H_suction`. With a
    `Liquid`, fix `p_vapour` too.
    """

    def __init__(self, fluid: Fluid | str = "Water") -> None:
        var, liquid = self.variable, self.fluid("liquid", fluid)
        V = var("V", "m**3/s", "Volume flow", role="input", min=0, guess=0.01)
        H = var("H", "m", "Head", role="input", min=0, guess=100)
        omega = var("omega", "rpm", "Shaft speed", role="input", min=0, guess=3000)
        n_q = var("n_q", "", "Specific speed in rpm, m3/s and m", role="input", min=0, guess=30)
        S = var(
            "S", "", "Suction specific speed in rpm, m3/s and m", role="input", min=0, guess=150
        )
        ns = var("ns", "", "Specific speed, without dimension", min=0)
        nss = var("nss", "", "Suction specific speed, without dimension", min=0, guess=3)
        H_stage = var("H_stage", "m", "Head that one stage can give", min=0, guess=50)
        stages = var("stages", "", "Stages")
        words = "Speed at which one stage would do"
        single = var("omega_one_stage", "rpm", words, min=0, guess=3000)
        p_tank = var("p_tank", "bar", "Pressure in the suction tank", role="input")
        T = var("T_in", "degC", "Temperature of the liquid", role="input")
        z = var("z_tank", "m", "Height of the tank's level above the pump", role="input")
        loss = var("H_suction", "m", "Head lost in the suction pipe", role="input", min=0)
        rho = var("rho", "kg/m**3", "Density", min=0, guess=1000)
        limit = var("omega_max", "rpm", "Highest speed without cavitation", min=0, guess=3000)
        p_vapour, NPSH, NPSH_r = suction_heads(self, liquid, T, only_liquid(fluid))

        density = liquid_density(fluid, liquid, p_tank, T)
        self.equation("density", Eq(rho, density), description="Density of the liquid.")
        self.equation("specific_speed", similarity.metric_specific_speed(n_q, omega, V, H_stage))
        self.equation("one_stage", similarity.metric_specific_speed(n_q, single, V, H))
        self.equation("stages", pumps.stage_count(stages, H, H_stage))
        self.equation("required", similarity.metric_specific_speed(S, omega, V, NPSH_r))
        self.equation("available", pumps.head(NPSH, p_tank, p_vapour, rho, z - loss))
        self.equation("speed_limit", similarity.metric_specific_speed(S, limit, V, NPSH))
        for name, number, height in (("ns", ns, H_stage), ("nss", nss, NPSH_r)):
            self.equation(
                name, triangles.specific_speed(number, omega, V, similarity.GRAVITY * height)
            )
        self.require(
            Constant("0 m") < NPSH,
            "the liquid boils before it reaches the pump: raise z_tank or p_tank, or lower T_in",
            code="pump-suction-boils",
        )
        self.expect(
            n_q >= 15, "impellers are seldom built for n_q below 15", code="specific-speed-range"
        )
        self.expect(
            n_q <= 300, "impellers are seldom built for n_q above 300", code="specific-speed-range"
        )


def only_liquid(fluid: Fluid | str | None) -> bool:
    """Whether the fluid is named, and has no vapour phase to give a vapour pressure."""
    return fluid is not None and is_liquid(as_fluid(fluid))


def liquid_density(fluid: Fluid | str | None, liquid: Medium, p: Variable, T: Variable) -> Expr:
    """The density of the liquid phase, which exists even where `p` and `T` lie on the boil."""
    return liquid.rho(p=p, T=T) if only_liquid(fluid) else liquid.rho(T=T, x=0)


def suction_heads(
    model: Model, liquid: Medium, T: Variable, given: bool
) -> tuple[Variable, Variable, Variable]:
    """Declares `p_vapour`, which is `given` or the fluid's, then `NPSH` and `NPSH_r`."""
    p_vapour = model.variable("p_vapour", "bar", "Vapour pressure", role="input" if given else None)
    NPSH = model.variable("NPSH", "m", "Net positive suction head, available", guess=5)
    NPSH_r = model.variable("NPSH_r", "m", "Net positive suction head, required", min=0, guess=5)
    margin = model.variable("NPSH_margin", "m", "Available less required suction head")
    if not given:
        model.equation("vapour_pressure", pumps.vapour_pressure(p_vapour, T, liquid))
    model.equation("cavitation", pumps.cavitation_margin(margin, NPSH, NPSH_r))
    return p_vapour, NPSH, NPSH_r

"""A surface condenser on its own, cooled by water of constant properties."""

from typing import Literal

from stodola.equations import Constant, Eq, Variable, condensers
from stodola.equations import heat_transfer as heat
from stodola.fluids import Fluid
from stodola.models import transfer
from stodola.models.base import Model
from stodola.symbolic.named import named


class Condenser(Model):
    """Surface condenser.

    Fix `m_steam`, `x` and `T_water_in`, and two design choices such as `p_sat` and `dT_water`.
    Off design the water flow is held and the conductance follows it to the power 0.8. A
    "constant" `latent_heat` keeps its design value.

    `bundle` also sizes the tubes from `D`, `wall`, `c_water` and `passes`. With "water-film" the
    water side alone sets `U`; "full" adds the wall and the steam film, `k_wall` and `alpha_steam`.
    """

    def __init__(
        self,
        fluid: Fluid | str = "Water",
        *,
        latent_heat: Literal["true", "constant"] = "true",
        bundle: Literal["water-film", "full"] | None = None,
    ) -> None:
        steam, var = self.fluid("steam", fluid), self.variable
        m_steam = var("m_steam", "kg/s", "Steam flow", role="input", min=0, guess=10)
        x = var("x", "", "Steam quality at the inlet", role="input", min=0, max=1, guess=0.9)
        p_sat = var("p_sat", "bar", "Condensing pressure", role="design")
        T_sat = var("T_sat", "degC", "Condensing temperature", role="design", guess=40)
        r = var("r", "kJ/kg", "Latent heat", role="hardware" if latent_heat == "constant" else None)
        Q = var("Q", "MW", "Heat duty", min=0)
        m_water = var("m_water", "kg/s", "Cooling-water flow", role="setpoint", min=0)
        V_water = var("V_water", "m**3/s", "Cooling-water volume flow", min=0)
        T_in = var("T_water_in", "degC", "Water inlet temperature", role="input", guess=15)
        T_out = var("T_water_out", "degC", "Water outlet temperature", role="design")
        dT = var("dT_water", "K", "Water temperature rise", role="design", min=0, guess=10)
        ttd = var("ttd", "K", "Terminal temperature difference", role="design", guess=5)
        cp = var(
            "cp_water",
            "kJ/(kg*K)",
            "Water specific heat",
            role="input",
            default="4.187 kJ/kg K",
            min=0,
        )
        rho = var(
            "rho_water", "kg/m**3", "Water density", role="input", default="1000 kg/m3", min=0
        )
        UA = transfer.conductance(self)
        NTU = var("NTU", "", "Number of transfer units", role="design", min=0)
        eff = var("eff", "", "Effectiveness", role="design", guess=0.6, optional=True)

        self.equation("saturation", condensers.saturation_temperature(T_sat, p_sat, steam))
        self.equation(
            "latent_heat",
            condensers.latent_heat(r, p_sat, steam),
            design_only=latent_heat == "constant",
        )
        self.equation("steam_duty", condensers.condensing_duty(Q, m_steam, x, r))
        self.equation("water_duty", heat.sensible_heat(Q, m_water, cp, dT))
        self.equation("water_volume", Eq(V_water, m_water / rho))
        self.equation("water_rise", Eq(dT, T_out - T_in))
        self.equation("terminal_difference", Eq(ttd, T_sat - T_out))
        dT_lm = transfer.log_mean_difference(self, (T_sat, T_in), (T_sat, T_out))
        self.equation("transfer", heat.transfer_rate(Q, UA, dT_lm))
        self.equation("transfer_units", heat.transfer_units(NTU, UA, m_water * cp))
        self.equation("effectiveness", heat.effectiveness(eff, Q, m_water * cp, T_sat, T_in))
        self.expect(
            T_out <= Constant("100 degC"),
            "unpressurised cooling water would boil",
            code="coolant-boils",
        )
        self.expect(
            T_in >= Constant("0 degC"),
            "the cooling water would freeze, unless it is salt",
            code="coolant-freezes",
        )
        glide = named("dT_glide", "K", steam.T(p=p_sat, x=1) - T_sat)
        self.expect(
            glide <= dT_lm / 10 + Constant("0.01 K"),
            "the vapour condenses over a range: use a StreamCondenser",
            code="condensing-glide",
        )
        if bundle:
            self._bundle(bundle == "full")
        else:
            transfer.follow_films(self, UA, (1, transfer.film_ratio(self, "water", m_water)))

    def _bundle(self, resistances: bool) -> None:
        var, film = self.variable, "W/(m**2*K)"
        mu = var("mu_water", "Pa*s", "Water viscosity", role="input", default="1e-3 Pa s", min=0)
        k = var(
            "k_water", "W/(m*K)", "Water conductivity", role="input", default="0.6 W/m K", min=0
        )
        D = var("D", "mm", "Inner tube diameter", role="hardware", min=0, guess=25)
        wall = var("wall", "mm", "Tube wall thickness", role="hardware", min=0)
        passes = var("passes", "", "Water passes", role="hardware", default=2, min=0)
        pitch = var(
            "pitch_ratio", "", "Tube pitch over outer diameter", role="hardware", default=3, min=1
        )
        c = var("c_water", "m/s", "Water velocity in the tubes", role="design", min=0, guess=1.5)
        Re = var("Re", "", "Reynolds number", min=0, guess=3e4)
        Pr = var("Pr", "", "Prandtl number", min=0)
        Nu = var("Nu", "", "Nusselt number", min=0, guess=200)
        U = var("U", film, "Overall coefficient", min=0, guess=3000)
        A = var("A", "m**2", "Inner tube surface", min=0)
        tubes = var("tubes", "", "Tubes per pass, not rounded", role="hardware", min=0)
        length = var("length", "m", "Tube length", role="hardware", min=0)
        per_side = var("tubes_per_side", "", "Tubes along the tube sheet's side", min=0)
        side = var("side", "m", "Side of the square tube sheet", min=0)

        alpha: Variable = U
        if resistances:
            alpha = var("alpha_water", film, "Water film coefficient", min=0, guess=5000)
            outer = var(
                "alpha_steam", film, "Steam film coefficient", role="input", min=0, guess=1e4
            )
            k_wall = var("k_wall", "W/(m*K)", "Wall conductivity", role="hardware", min=0, guess=50)
            self.equation("overall", heat.tube_wall(U, alpha, outer, D, wall, k_wall))
        self.equation("reynolds", heat.reynolds(Re, self["rho_water"], c, D, mu))
        self.equation("prandtl", heat.prandtl(Pr, self["cp_water"], mu, k))
        self.equation("film", heat.turbulent_tube(Nu, Re, Pr))
        self.equation("nusselt", heat.nusselt(Nu, alpha, D, k))
        self.equation("conductance", heat.surface_conductance(self["UA"], U, A))
        self.equation("tube_flow", condensers.tube_flow(self["V_water"], tubes, D, c))
        self.equation("area", condensers.bundle_area(A, passes, tubes, D, length))
        self.equation("layout", condensers.square_layout(per_side, passes, tubes))
        self.equation("side", condensers.bundle_side(side, per_side, pitch, D, wall))

"""A centrifugal compressor stage, sized from its duty and rated on its losses."""

from typing import Literal

from sympy import Abs, cos, cot, pi, sin, sqrt, tan

from stodola.equations import Eq, compressors, machines, similarity, triangles
from stodola.fluids import Fluid
from stodola.models.compressors.machine import Turbocompressor, prewhirl_angle
from stodola.symbolic.declarations import Expr
from stodola.symbolic.design_values import at_design


class CentrifugalCompressor(Turbocompressor):
    """Centrifugal compressor stage.

    Fix `p_in`, `T_in`, `p_out` and `m`; the shape `beta2_blade`, `slip_angle`, `b1_D1` and `b2_D2`;
    the flow coefficients `Phi_imp` and `phi2`; and `eta_is`, `eta_v` and `eta_m`, which set the
    loss constants. Off design the speed is held and the flow follows the delivery pressure, from
    choke up to surge, which comes with the peak of the characteristic or the stall of the inlet.

    The "printed" friction `losses` take the exit swirl as the square root of `psi2`, as the source
    does; the "consistent" ones take `psi2` itself. `slip` says which of `slip_angle` and
    `slip_factor` stays as it is off design.
    """

    def __init__(
        self,
        fluid: Fluid | str | None = None,
        *,
        losses: Literal["printed", "consistent"] = "printed",
        slip: Literal["angle", "factor"] = "angle",
    ) -> None:
        super().__init__(fluid)
        self.adjust(self["eta_is"], role="design")
        self._impeller(slip)
        self._characteristic(losses)
        self._surge()
        self._choke()
        self._powers()
        self._corrected()
        self.expect(
            self["pressure_ratio"] <= 3,
            "one stage seldom exceeds a pressure ratio of 3",
            code="stage-pressure-ratio-high",
        )
        lost = 1 - self["eta_is"]
        self.expect(
            lost >= 2 * at_design(lost) / 3,
            "the losses have fallen by over a third from the design's: the efficiency is too high",
            code="compressor-efficiency-high",
        )

    def _impeller(self, slip: str) -> None:
        var, inlet, omega = self.variable, self._inlet, self["omega"]
        m_imp = var("m_imp", "kg/s", "Flow through the impeller", min=0)
        Phi = var("Phi_imp", "", "Flow coefficient c_m1/u1", role="design", guess=0.8)
        Psi = var("Psi_imp", "", "Work coefficient of the impeller", min=0, guess=0.65)
        phi2 = var("phi2", "", "Exit flow coefficient c_m2/u2", role="design", min=0, guess=0.15)
        psi2 = var("psi2", "", "Exit swirl over tip speed", min=0, guess=0.65)
        density = var("density_ratio", "", "Exit over inlet density", role="hardware", min=0)
        for end, place, phi, rho in (
            (1, "inlet", Phi, inlet.rho),
            (2, "exit", phi2, inlet.rho * density),
        ):
            D = var(f"D{end}", "mm", f"Impeller {place} diameter", role="hardware", min=0)
            b = var(f"b{end}", "mm", f"Impeller {place} width", role="hardware", min=0)
            shape = var(f"b{end}_D{end}", "", f"Width over diameter, {place}", role="design", min=0)
            A = var(f"A{end}", "m**2", f"Impeller {place} area", min=0)
            u = var(f"u{end}", "m/s", f"Blade speed at the {place}", min=0)
            c_m = var(f"c_m{end}", "m/s", f"Meridional velocity at the {place}", min=0)
            self.equation(f"{place}_shape", Eq(shape, b / D), description="Width over diameter.")
            self.equation(f"{place}_area", similarity.cylinder_surface(A, D, b))
            self.equation(f"{place}_speed", triangles.blade_speed(u, omega, D))
            self.equation(f"{place}_coefficient", triangles.flow_coefficient(phi, c_m, u))
            self.equation(f"{place}_flow", triangles.continuity(m_imp, rho, c_m, A))
            self.start(D, sqrt(m_imp / (rho * pi * shape * phi * u)))
            self.start(D, (2 * m_imp / (rho * pi * shape * phi * omega)) ** (1 / 3))
        self.equation(
            "density_ratio",
            Eq(density, self._outlet.rho / inlet.rho),
            description="The impeller's exit is taken at the delivery state.",
            design_only=True,
        )
        self.expect(
            Abs(self._outlet.rho / (inlet.rho * density) - 1) <= 0.25,
            "the density ratio is over 25 % from the design's, which the exit triangle assumes",
            code="density-ratio-range",
        )
        self.require(
            self["D1"] < self["D2"],
            "the impeller's inlet must be smaller than its exit",
            code="impeller-inlet-too-large",
        )
        delta, prewhirl = self["D1"] / self["D2"], prewhirl_angle(self)
        self._slip(slip, delta)
        self.equation("euler", compressors.ideal_characteristic(Psi, psi2, delta, Phi, prewhirl))
        self.equation("impeller_work", triangles.work_coefficient(Psi, self["work"], self["u2"]))
        self.start(Psi, psi2)
        self.start(self["u2"], sqrt(self["work"] / Psi))

        c_t1 = var("c_t1", "m/s", "Swirl at the inlet")
        c_t2 = var("c_t2", "m/s", "Swirl at the exit")
        w1 = var("w1", "m/s", "Relative velocity at the inlet")
        Ma = var("Ma_w1", "", "Relative Mach number at the inlet, on the suction state")
        self.equation("inlet_swirl", compressors.swirl(c_t1, self["c_m1"], prewhirl))
        self.equation("exit_velocity", Eq(c_t2, psi2 * self["u2"]), description="Exit swirl.")
        self.equation("inlet_velocity", triangles.speed(w1, self["c_m1"], c_t1 - self["u1"]))
        self.equation("mach", triangles.mach(Ma, w1, inlet.medium.a(p=inlet.p, h=inlet.h)))
        self.expect(
            Ma < 0.9,
            "the inlet is nearly sonic, which the losses do not include",
            code="impeller-inlet-sonic",
        )

    def _slip(self, held: str, delta: Expr) -> None:
        var, phi2, psi2, by_angle = self.variable, self["phi2"], self["psi2"], held == "angle"
        words = "Exit blade angle, from the tangent"
        blade = var("beta2_blade", "deg", words, role="hardware", min=0, max=180, guess=45)
        beta2 = var("beta2", "deg", "Exit flow angle, from the tangent", min=0, max=180, guess=40)
        words = "Exit blade angle less flow angle"
        angle = var("slip_angle", "deg", words, role="hardware" if by_angle else "design", guess=6)
        words = "Exit swirl over that without slip"
        factor = var("slip_factor", "", words, role="design" if by_angle else "hardware", guess=0.9)
        q = var("q", "", "Slope of the ideal characteristic", guess=0.4)
        guided, kept = (beta2, 1) if by_angle else (blade, factor)
        widths, density = self["b1"] / self["b2"], self["density_ratio"]
        self.equation("slip_angle", Eq(beta2, blade - angle), description="Slip.")
        self.equation("slope", compressors.ideal_slope(q, delta, widths, density, guided))
        self.equation("exit_swirl", compressors.exit_swirl(psi2, q, self["Phi_imp"], kept))
        if by_angle:
            self.equation("slip_factor", compressors.slip_factor(factor, psi2, phi2, blade))
        else:
            self.equation("exit_angle", compressors.relative_angle(beta2, phi2, psi2))
        self.start(psi2, kept * (1 - phi2 * cot(guided)))
        self.start(psi2, factor * (1 - phi2 * cot(blade)))
        self.start(psi2, 1 - phi2 * cot(beta2))
        self.require(
            angle >= 0,
            "slip cannot turn the flow further than the blades do",
            code="slip-impossible",
        )
        self.require(
            phi2 * cos(guided) < sin(guided),
            "the impeller does no work: lower the exit flow coefficient or raise the blade angle",
            code="impeller-does-no-work",
        )

    def _characteristic(self, forms: str) -> None:
        var, Phi_imp, Psi_imp = self.variable, self["Phi_imp"], self["Psi_imp"]
        Phi = var("Phi", "", "Flow coefficient, delivered", role="design", guess=0.75)
        Psi = var("Psi", "", "Pressure coefficient, isentropic", guess=0.55)
        eta_v = var("eta_v", "", "Volumetric efficiency", role="design", max=1, guess=0.96)
        rotor = var("Psi_rotor", "", "Friction loss in the impeller", guess=0.04)
        stator = var("Psi_stator", "", "Friction loss in the fixed passages", guess=0.04)
        shock = var("Psi_shock", "", "Shock loss", guess=0)
        choke = var("Psi_choke", "", "Loss behind a choked inlet", guess=0)
        words = "The impeller's share of the friction"
        share = var("rotor_loss_share", "", words, role="design", default=0.5, min=0, max=1)
        k_rotor = var(
            "k_rotor", "", "Impeller friction constant", role="hardware", min=0, guess=0.05
        )
        k_stator = var(
            "k_stator", "", "Stator friction constant", role="hardware", min=0, guess=0.05
        )
        k_leak = var("k_leak", "", "Leakage constant", role="hardware", min=0, guess=0.04)
        words = "Shock loss constant"
        k_shock = var("k_shock", "deg**-2", words, role="hardware", default="1.5e-4 deg**-2", min=0)
        beta1 = var("beta1", "deg", "Inlet flow angle, from the tangent", guess=40)
        blade = var("beta1_blade", "deg", "Inlet blade angle, from the tangent", role="hardware")

        psi1 = Phi_imp * tan(self["prewhirl"])
        c_t = sqrt(self["psi2"]) if forms == "printed" else self["psi2"]
        self.equation("inlet_angle", compressors.relative_angle(beta1, Phi_imp, psi1))
        self.equation(
            "inlet_blade", Eq(blade, beta1), description="No incidence.", design_only=True
        )
        self.equation("shock", compressors.shock_loss(shock, k_shock, Phi_imp, psi1, beta1 - blade))
        self.equation("rotor_friction", compressors.rotor_friction(rotor, k_rotor, c_t, Phi_imp))
        self.equation(
            "stator_friction", compressors.stator_friction(stator, k_stator, c_t, Phi_imp)
        )
        self.equation(
            "loss_share", Eq(share, rotor / (rotor + stator)), description="Share of loss."
        )
        losses = rotor, stator, shock, choke
        self.equation("characteristic", compressors.real_characteristic(Psi, Psi_imp, *losses))
        self.equation("leakage", compressors.leakage(Phi, Phi_imp, k_leak, Psi_imp))
        self.equation("useful_work", triangles.work_coefficient(Psi, self["work_is"], self["u2"]))
        for name, flow, whole in (
            ("coefficient", Phi, Phi_imp),
            ("flow", self["m"], self["m_imp"]),
        ):
            words = "Volumetric efficiency."
            self.equation(f"delivered_{name}", Eq(flow, eta_v * whole), description=words)
        self.start(Phi_imp, tan(blade))

    def _surge(self) -> None:
        var = self.variable
        Phi_imp = var("Phi_imp_surge", "", "Impeller flow coefficient at surge", guess=0.3)
        Psi = var("Psi_surge", "", "Pressure coefficient at surge")
        words = "Relative velocity at the inlet over that in the throat, at stall"
        ratio = var("stall_ratio", "", words, role="hardware", default=1.75, min=1)
        stall = var("beta1_stall", "deg", "Inlet flow angle at stall, from the tangent", guess=20)
        self.equation("stall", compressors.inducer_stall(stall, self["beta1_blade"], ratio))
        at_surge = self._elsewhere(
            {self["Phi_imp"]: Phi_imp, self["Psi_choke"]: 0},
            *("exit_swirl", "euler", "inlet_angle", "shock", "rotor_friction", "stator_friction"),
            *("characteristic", "leakage"),
        )
        peak, Phi, beta1 = (at_surge[self[name]] for name in ("Psi", "Phi", "beta1"))
        self.equation("surge", compressors.surge_point(peak, Phi, Phi_imp, beta1, stall))
        m_surge = self._surge_limits(Psi * self["u2"] ** 2)
        self.equation(
            "surge_flow",
            triangles.continuity(m_surge, self._inlet.rho, Phi * self["u1"], self["A1"]),
        )
        self.equation("surge_work", Eq(Psi, peak), description="The characteristic at surge.")

    def _choke(self) -> None:
        var, inlet, m, blade = self.variable, self._inlet, self["m"], self["beta1_blade"]
        w = var("w1_shockless", "m/s", "Relative velocity at the inlet, without incidence")
        m_imp = var("m_imp_choke", "kg/s", "Flow through the impeller at choke, at this speed")
        m_choke = var("m_choke", "kg/s", "The same, less the present leakage")
        margin = var("choke_margin", "", "Share by which the flow may rise", role="design")
        a = inlet.medium.a(p=inlet.p, h=inlet.h)
        gas = inlet.rho, a, inlet.rho * a**2 / inlet.p
        self.equation(
            "shockless", compressors.shockless_velocity(w, self["u1"], blade, self["prewhirl"])
        )
        self.equation("throat", compressors.choking_flow(m_imp, *gas, self["A1"], blade, w))
        self.equation(
            "choke_flow", Eq(m_choke, m_imp - (self["m_imp"] - m)), description="Flow at choke."
        )
        self.equation("choke", compressors.choke_loss(self["Psi_choke"], m, m_choke))
        self.equation("choke_margin", Eq(margin, m_choke / m - 1), description="Choke margin.")
        self.expect(
            margin > 1e-6,
            "the inlet is choked: a lower delivery pressure draws no more flow",
            code="compressor-choked",
        )

    def _powers(self) -> None:
        var, inlet, omega, P_shaft = self.variable, self._inlet, self["omega"], self["P_shaft"]
        P_is = var("P_is", "kW", "Useful power, isentropic")
        P_imp = var("P_imp", "kW", "Power of the impeller")
        P_loss = var("P_loss", "kW", "Mechanical loss")
        P_loss_nom = var("P_loss_nom", "kW", "Mechanical loss, nominal", role="hardware", min=0)
        eta_m = var("eta_m", "", "Mechanical efficiency", role="design", min=0, max=1, guess=0.96)
        eta = var("eta", "", "Overall efficiency", role="design", guess=0.8)
        self.equation(
            "useful_power", Eq(P_is, inlet.m * self["work_is"]), description="Useful power."
        )
        self.equation(
            "impeller_power", machines.enthalpy_flow(P_imp, self["m_imp"], self._outlet.h, inlet.h)
        )
        speed = omega / self.nominal(omega)
        self.equation("mechanical_loss", machines.mechanical_loss(P_loss, P_loss_nom, speed))
        self.equation("shaft_power", Eq(P_shaft, P_imp + P_loss), description="Shaft power.")
        self.equation("mechanical", machines.efficiency_after_loss(eta_m, P_loss, P_shaft))
        self.equation("overall", Eq(eta, P_is / P_shaft), description="Overall efficiency.")
        # The work done on the gas that leaks is lost too.
        self._contents.losses += [P_loss, P_imp - inlet.m * self["work"]]

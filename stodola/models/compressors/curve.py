"""A turbocompressor that is known by one curve of pressure ratio over flow."""

from sympy import sqrt

from stodola.equations import machines, pumps, similarity
from stodola.fluids import Fluid
from stodola.models.compressors.machine import Turbocompressor, stated_at, vane_work
from stodola.symbolic.declarations import Expr


class CurveCompressor(Turbocompressor):
    """Compressor on a given curve: a parabola of pressure ratio over flow.

    Fix its `coefficient0`, `coefficient1` and `coefficient2`, `eta_is`, and the `p_in_nom`,
    `T_in_nom` and `omega_nom` at which it holds. Similarity carries it to the `p_in`, `T_in` and
    `omega` that you fix, with `m` or `p_out`. `guide_vanes` need the impeller's `D1` and `b1`.
    """

    def __init__(self, fluid: Fluid | str | None = None, *, guide_vanes: bool = False) -> None:
        super().__init__(fluid)
        var, inlet, gas = self.variable, self._inlet, self._inlet.medium
        eta_is, m = self["eta_is"], self["m"]
        self.adjust(eta_is, role="hardware")
        a0 = var("coefficient0", "", "Constant of the curve", role="hardware", guess=1.5)
        a1 = var("coefficient1", "s/kg", "Linear coefficient of the curve", role="hardware")
        a2 = var(
            "coefficient2",
            "s**2/kg**2",
            "Square coefficient of the curve",
            role="hardware",
            guess=-1,
        )
        m_curve = var("m_curve", "kg/s", "Flow of the similar point on the curve", min=0)
        m_peak = var("m_curve_surge", "kg/s", "Flow at the peak of the curve")
        p_nom, T_nom = (
            stated_at(self, "p_in", "Suction pressure of the curve"),
            stated_at(self, "T_in", "Suction temperature of the curve"),
        )
        speed = self["omega"] / stated_at(self, "omega", "Shaft speed of the curve")
        nominal = {"p": p_nom, "T": T_nom}

        def similar(name: str, flow: Expr, flow_curve: Expr) -> None:
            V, V_curve = flow / inlet.rho, flow_curve / gas.rho(**nominal)
            self.equation(name, similarity.similar_flow(V, V_curve, speed))

        def curve_work(flow: Expr) -> Expr:
            p = p_nom * pumps.polynomial((a0, a1, a2), flow)
            return gas.h(p=p, s=gas.s(**nominal)) - gas.h(**nominal)

        work_surge = var("work_is_surge", "kJ/kg", "Isentropic work at surge")
        m_surge = self._surge_limits(work_surge)
        lost = lost_surge = 0
        if guide_vanes:
            lost = eta_is * vane_work(self)
            lost_surge = lost.xreplace(
                self._elsewhere({m: m_surge}, "inlet_flow", "inlet_swirl", "vane_work")
            )
        similar("similar_flow", m, m_curve)
        self.equation(
            "characteristic",
            similarity.similar_work(self["work_is"] + lost, curve_work(m_curve), speed),
        )
        self.equation("surge", pumps.parabola_peak(m_peak, a1, a2))
        similar("surge_flow", m_surge, m_peak)
        self.equation(
            "surge_work",
            similarity.similar_work(work_surge + lost_surge, curve_work(m_peak), speed),
        )
        self.equation("power", machines.enthalpy_flow(self["P_shaft"], m, self._outlet.h, inlet.h))
        self._corrected(p_nom, T_nom)
        self.start(m_curve, (-a1 - sqrt(a1**2 - 4 * a2 * (a0 - 1))) / (2 * a2))
        self.expect(
            abs(self["omega_c"] / self["omega_nom"] - 1) <= 0.25,
            "the corrected speed is over 25 % from the curve's, too far for the affinity laws in a gas",
            code="affinity-speed-range",
        )
        self.require(a2 < 0, "the curve must bend down: make a2 negative", code="curve-bends-up")

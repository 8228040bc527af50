"""Axial turbines as components: one stage, a chain of stages, and the expander of an ORC."""

from typing import Literal

from stodola.equations import Eq
from stodola.errors import InputError
from stodola.fluids import Fluid
from stodola.models.axial.declaring import Definer
from stodola.models.axial.row import Choices
from stodola.models.axial.stage import Flow, Stage, declare_performance, declare_stage
from stodola.models.axial.starts import offer_starts
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.symbolic.system import Plateau, System
from stodola.symbolic.vapour import of_vapour

Passage = Literal["convergent", "divergent"]
MeanLine = Literal["rms", "arithmetic"]
Losses = Literal["aungier", "benner", "given"]


class _Casing(Component):
    """The ports and the shaft around some stages."""

    def _open(
        self,
        fluid: Fluid | str | None,
        existing: bool,
        passage: str,
        mean_line: str,
        losses: str,
        stages: int = 1,
    ) -> Flow:
        inlet, outlet = self.passage(fluid=fluid)
        m = self.expose("m", inlet.m, role="design")
        self.expose("p_in", inlet.p, "Inlet total pressure")
        self.expose("T_in", inlet.T, "Inlet total temperature")
        self.expose("p_out", outlet.p, "Outlet pressure")
        omega = self.variable("omega", "rpm", "Shaft speed", role="setpoint", min=0, guess=6000)
        choices = Choices(passage == "divergent", mean_line == "rms", losses, not existing)
        return Flow(inlet.medium, m, omega, choices, stages)

    def _close(self, flow: Flow, stages: list[Stage]) -> None:
        inlet, outlet, first, last = self["inlet"], self["outlet"], stages[0].one, stages[-1].three
        recovery = self.variable(
            "recovery",
            "",
            "Share of the axial dynamic pressure that a diffuser recovers",
            role="hardware",
            default=0,
            min=0,
            max=1,
        )
        self.equation("inlet_pressure", Eq(first.p0, inlet.p), description="A total state.")
        self.equation("inlet_enthalpy", Eq(first.h0, inlet.h), description="A total state.")
        self.equation("outlet_enthalpy", Eq(last.h0, outlet.h), description="A total state.")
        regained = recovery * last.rho * last.c_m**2 / 2
        self.equation(
            "diffuser",
            Eq(outlet.p, (last.p + regained) / stages[-1].underexpansion),
            description="The kinetic energy that is not recovered is dissipated.",
        )
        self.start(last.p, outlet.p)
        self.start(last.p, inlet.p / self["pressure_ratio_ts"])
        self.start(first.s, flow.fluid.s(p=inlet.p, h=inlet.h))
        self.start(first.s, flow.fluid.s(p=inlet.p, T=inlet.T))
        state = {"p": inlet.p, "h": inlet.h}
        stiffness = flow.fluid.rho(**state) * of_vapour(flow.fluid.a(**state)) ** 2
        self.require(  # the isentropic exponent: under 2 in a gas, and hundreds in a liquid
            stiffness < 20 * inlet.p,
            "liquid enters the turbine, which needs a gas or a vapour",
            code="liquid-in-row",
        )
        offer_starts(self, flow, stages)
        self.couple(self["P_shaft"], flow.omega)
        self._choking = Plateau(
            flow.m,
            stages[-1].model["rotor.Ma_out"],
            (1.02, 1.1),
            "the choking flow of the turbine at this inlet state and speed",
            "Ask for less, or free the inlet pressure and fix the outlet pressure.",
        )

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        system.plateaus.append(self._choking)


class AxialStage(_Casing):
    """Axial turbine stage, on the mean line.

    To design it, fix `m`, the inlet state (`p_in` and `T_in`, or the static `p1` and `T1`), `p_out`,
    `psi`, `phi` and `R`; then `height_ratio`, `stator.b` and `rotor.b`, or use `optimise_stage`. An
    `existing` stage has no design rules: fix all its hardware, `omega` and the pressures. In design,
    a `repeating` stage has an inlet swirl equal to its exit swirl.

    A "convergent" `passage` turns a supersonic flow further behind its throat; a "divergent" one is
    designed to widen instead. `losses` are Aungier's, his with Benner's secondary flow, or "given":
    then each row's `Y` is yours to fix or to state an equation for.
    """

    def __init__(
        self,
        fluid: Fluid | str | None = None,
        *,
        existing: bool = False,
        repeating: bool = False,
        passage: Passage = "convergent",
        mean_line: MeanLine = "rms",
        losses: Losses = "aungier",
    ) -> None:
        flow = self._open(fluid, existing, passage, mean_line, losses)
        _, first, _, last = stage = declare_stage(self, flow, None)
        self._close(flow, [stage])
        if repeating:
            self.adjust(first.alpha, role="hardware")
            same = Eq(first.alpha, last.alpha)
            self.equation("repeating", same, description="A repeating stage.", design_only=True)
            self.start(first.alpha, last.alpha)
        else:
            self.adjust(first.alpha, role="hardware", default="0 deg")


class AxialTurbine(_Casing):
    """Axial turbine of several stages on one shaft.

    Each of `stage1`, `stage2`, ... takes the flow that the one before leaves. In design the first
    needs what an `AxialStage` does; each further one needs `psi`, `R` and its two axial chords.
    """

    def __init__(
        self,
        fluid: Fluid | str | None = None,
        *,
        stages: int = 2,
        existing: bool = False,
        passage: Passage = "convergent",
        mean_line: MeanLine = "rms",
        losses: Losses = "aungier",
    ) -> None:
        if not 1 <= stages <= 20:
            raise InputError(f"An AxialTurbine has 1 to 20 stages, not {stages}.")
        flow = self._open(fluid, existing, passage, mean_line, losses, stages)
        chain: list[Stage] = []
        for k in range(1, stages + 1):
            part = self.add(f"stage{k}", Model())
            part.title = "Stage"
            chain.append(declare_stage(part, flow, chain[-1] if chain else None))
        Definer(self)("work", "kJ/kg", "Specific work", sum(s.model["work"] for s in chain))
        declare_performance(self, flow, chain)
        self._close(flow, chain)
        self.adjust(chain[0].one.alpha, role="hardware", default="0 deg")


class OrcExpander(AxialStage):
    """Repeating axial stage between an evaporator and a condenser.

    `T_evap`, `superheat` and `T_cond` take the place of an `AxialStage`'s inlet state and outlet
    pressure. The defaults are the assumptions of Da Lio (2014), whose evaporator gives the static
    inlet state.
    """

    def __init__(
        self,
        fluid: Fluid | str = "R245fa",
        *,
        inlet_state: Literal["static", "total"] = "static",
        passage: Passage = "divergent",
    ) -> None:
        super().__init__(fluid, repeating=True, passage=passage)
        var, medium = self.variable, self["inlet"].medium
        T_evap = var("T_evap", "degC", "Evaporation temperature", role="input")
        T_cond = var("T_cond", "degC", "Condensing temperature", role="input")
        superheat = var("superheat", "K", "Superheat", role="input", default="2 K", min=0)
        p, T = (self[n] for n in (("p1", "T1") if inlet_state == "static" else ("p_in", "T_in")))
        self.equation("evaporator", Eq(p, medium.p(T=T_evap, x=1)), description="Saturation.")
        self.equation("superheat", Eq(T, T_evap + superheat))
        condensing = Eq(self["p3"], self["rotor.underexpansion"] * medium.p(T=T_cond, x=1))
        self.equation("condenser", condensing, description="Saturation.")
        self.require(
            T_evap > T_cond,
            "the fluid must evaporate above its condensing temperature",
            code="evaporation-below-condensation",
        )

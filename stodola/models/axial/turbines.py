"""Axial turbines as components: one stage, a chain of stages, and the expander of an ORC."""

from typing import Literal

from stodola.equations import Eq
from stodola.errors import InputError
from stodola.fluids import Fluid
from stodola.models.axial.declaring import Definer
from stodola.models.axial.row import Choices
from stodola.models.axial.stage import Flow, declare_performance, declare_stage
from stodola.models.axial.station import Station
from stodola.models.base import Model
from stodola.models.component import Component

Passage = Literal["convergent", "divergent"]
MeanLine = Literal["rms", "arithmetic"]
Losses = Literal["aungier", "benner", "given"]


class _Casing(Component):
    """The ports and the shaft around some stages."""

    def _open(
        self, fluid: Fluid | str | None, existing: bool, passage: str, mean_line: str, losses: str
    ) -> Flow:
        inlet, outlet = self.passage(fluid=fluid)
        m = self.expose("m", inlet.m, role="design")
        self.expose("p_in", inlet.p, "Inlet total pressure")
        self.expose("T_in", inlet.T, "Inlet total temperature")
        self.expose("p_out", outlet.p, "Outlet pressure")
        omega = self.variable("omega", "rpm", "Shaft speed", role="setpoint", min=0, guess=6000)
        choices = Choices(passage == "divergent", mean_line == "rms", losses, not existing)
        return Flow(inlet.medium, m, omega, choices)

    def _close(self, flow: Flow, first: Station, last: Station) -> None:
        inlet, outlet = self["inlet"], self["outlet"]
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
        self.equation(
            "diffuser",
            Eq(outlet.p, last.p + recovery * last.rho * last.c_m**2 / 2),
            description="The kinetic energy that is not recovered is dissipated.",
        )
        self.start(last.p, outlet.p)
        self.start(last.p, inlet.p / self["pressure_ratio_ts"])
        self.start(first.s, flow.fluid.s(p=inlet.p, h=inlet.h))
        self.start(first.s, flow.fluid.s(p=inlet.p, T=inlet.T))
        self.couple(self["P_shaft"], flow.omega)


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
        first, last = declare_stage(self, flow, None)
        self._close(flow, first, last)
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
        flow = self._open(fluid, existing, passage, mean_line, losses)
        parts = [self.add(f"stage{k}", Model()) for k in range(1, stages + 1)]
        ends: list[tuple[Station, Station]] = []
        for part in parts:
            part.title = "Stage"
            ends.append(declare_stage(part, flow, ends[-1][1] if ends else None))
        first, last = ends[0][0], ends[-1][1]
        Definer(self)("work", "kJ/kg", "Specific work", sum(part["work"] for part in parts))
        declare_performance(self, flow, first, last)
        self._close(flow, first, last)
        self.adjust(first.alpha, role="hardware", default="0 deg")
        for k, (_, between) in enumerate(ends[:-1], 1):
            self.start(between.p, first.p0 * (last.p / first.p0) ** (k / stages))
        self.start(parts[0]["height_ratio"], parts[-1]["height_ratio"] * last.rho / ends[0][1].rho)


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
        self.equation(
            "condenser", Eq(self["p3"], medium.p(T=T_cond, x=1)), description="Saturation."
        )
        self.require(T_evap > T_cond, "the fluid must evaporate above its condensing temperature")

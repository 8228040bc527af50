"""Compressors and pumps with the means of matching them to what the user takes."""

from typing import Literal

from stodola.equations import Eq, pumps, streams
from stodola.fluids import Fluid
from stodola.models.component import Component
from stodola.models.compressors.catalogue import Fit
from stodola.models.compressors.centrifugal import CentrifugalCompressor
from stodola.models.compressors.curve import CurveCompressor
from stodola.models.compressors.machine import Turbomachine, stated_at
from stodola.models.compressors.pump import CataloguePump
from stodola.models.compressors.pump_sizing import liquid_density
from stodola.models.plant import Plant


class _Pipework(Component):
    """A valve on each side of a machine, and an uncooled bypass between them."""

    def __init__(self, suction_valve: bool) -> None:
        var = self.variable
        inlet, outlet = self.passage()
        suction, delivery = (
            self.outlet("suction", inlet.medium),
            self.inlet("delivery", inlet.medium),
        )
        drops = {}
        for side in ("suction", "delivery") if suction_valve else ("delivery",):
            words = f"Pressure drop of the {side} valve"
            drops[side] = var(f"dp_{side}", "bar", words, role="setpoint", default="0 bar")
        m_bypass = var("m_bypass", "kg/s", "Flow led back", role="setpoint", default="0 kg/s")
        for name, left, right, words in (
            ("suction_valve", suction.p, inlet.p - drops.get("suction", 0), "Throttling."),
            ("delivery_valve", outlet.p, delivery.p - drops["delivery"], "Throttling."),
            ("delivery_enthalpy", outlet.h, delivery.h, "A valve keeps the enthalpy."),
        ):
            self.equation(name, Eq(left, right), description=words)
        joining = [(inlet.m, inlet.h), (m_bypass, delivery.h)]
        self.equation("bypass_flow", streams.mass_balance([suction.m], [inlet.m, m_bypass]))
        self.equation("bypass_heating", streams.energy_balance([(suction.m, suction.h)], joining))
        self.start(suction.h, inlet.h)
        self.start(suction.p, inlet.p)
        self.start(delivery.p, outlet.p)
        too_much = "the machine gives less than this duty even with the valve {}: raise the speed"
        for drop in drops.values():
            self.require(
                drop >= -1e-8 * inlet.p, too_much.format("wide open"), code="regulation-exhausted"
            )
        self.require(
            m_bypass >= -1e-8 * inlet.m,
            too_much.format("of the bypass shut"),
            code="regulation-exhausted",
        )


class _Regulated(Plant):
    """A machine within its pipework."""

    def _around(self, name: str, machine: Turbomachine, suction_valve: bool, vanes: bool) -> None:
        self.add(name, machine)
        pipework = self.add("pipework", _Pipework(suction_valve))
        self.connect("pipework.suction", machine, "pipework.delivery")
        inlet, outlet = (self.port(end, pipework[end]) for end in ("inlet", "outlet"))
        self.expose("m", inlet.m, "Flow to the user", role="design")
        self.expose("T_in", inlet.T, "Temperature of the supply", role="input")
        self.expose("T_out", outlet.T, "Temperature at the user")
        for inner in ("p_in", "T_in", "p_out"):
            self.adjust(machine[inner], role="result")
        self.expose("omega", machine["omega"])
        for control in ["dp_suction"] * suction_valve + ["dp_delivery", "m_bypass"]:
            self.expose(control, pipework[control])
        if vanes:
            self.expose("prewhirl", machine["prewhirl"])
        self.expose("P_shaft", machine["P_shaft"])


class RegulatedCompressor(_Regulated):
    """Compressor with a variable speed, two throttle valves and a bypass.

    Fix `p_in`, `T_in` and what the part `compressor` needs: it is a `CurveCompressor` or a
    `CentrifugalCompressor`. Off design, fix the user's `m` and free one control: `omega`,
    `dp_delivery`, `dp_suction`, `m_bypass`, or with `guide_vanes` the angle `prewhirl`.
    """

    def __init__(
        self,
        fluid: Fluid | str | None = None,
        *,
        machine: Literal["curve", "centrifugal"] = "curve",
        guide_vanes: bool = False,
    ) -> None:
        compressor = (
            CurveCompressor(fluid, guide_vanes=guide_vanes)
            if machine == "curve"
            else CentrifugalCompressor(fluid)
        )
        self._around("compressor", compressor, True, guide_vanes)
        self.expose("p_in", self["inlet.p"], "Pressure of the supply", role="input")
        self.expose("p_out", self["outlet.p"], "Pressure at the user", role="input")
        self.expose("surge_margin", compressor["surge_margin"])
        self.coupling = compressor.coupling


class PumpSystem(_Regulated):
    """Pump between two tanks, with a variable speed, a delivery valve and a bypass.

    Fix the catalogue of the part `pump`, a `CataloguePump`; `omega` and `T_in`; the tanks'
    pressures `p_tank` and `p_user` and levels `z_tank` and `z_user`; and the pipes' losses
    `H_suction_nom` and `H_delivery_nom` at the flow `V_nom`. To hold a flow, fix `V` and free one
    control: `omega`, `dp_delivery`, `m_bypass`, or with `guide_vanes` the angle `prewhirl`.
    """

    def __init__(
        self,
        fluid: Fluid | str = "Water",
        *,
        points: int = 3,
        cavitation: bool = True,
        guide_vanes: bool = False,
        fit: Fit = "parabola",
    ) -> None:
        pump = CataloguePump(
            fluid, points=points, cavitation=cavitation, guide_vanes=guide_vanes, fit=fit
        )
        var = self.variable
        V = var("V", "m**3/h", "Volume flow to the user", role="design", min=0, guess=50)
        self._around("pump", pump, False, guide_vanes)
        inlet, outlet = self["inlet"], self["outlet"]
        V_nom = stated_at(self, "V", "Flow at which the pipes' losses are given")
        H_static = var("H_static", "m", "Head of the system without flow")
        H_system = var("H_system", "m", "Head of the system, without the valve")
        for tank, pipe, port, sign in (
            ("tank", "suction", inlet, 1),
            ("user", "delivery", outlet, -1),
        ):
            p = var(f"p_{tank}", "bar", f"Pressure in the {pipe} tank", role="input")
            z = var(f"z_{tank}", "m", f"Height of the {pipe} level above the pump", role="input")
            words = f"Head lost in the {pipe} pipe"
            loss = var(f"H_{pipe}", "m", words, role="design", min=0)
            loss_nom = var(f"H_{pipe}_nom", "m", f"{words}, at V_nom", role="hardware", min=0)
            self.equation(f"{pipe}_friction", pumps.friction_head(loss, loss_nom, V, V_nom))
            self.equation(f"{pipe}_pipe", pumps.head(sign * loss, p, port.p, inlet.rho, z))
            self.start(loss, loss_nom)
            self.start(port.p, p)
        lift = self["z_user"] - self["z_tank"]
        rho = liquid_density(fluid, inlet.medium, self["p_tank"], inlet.T)
        self.equation("volume_flow", Eq(V, inlet.m / inlet.rho), description="Volume flow.")
        self.equation(
            "static_head", pumps.head(H_static, self["p_user"], self["p_tank"], rho, lift)
        )
        self.equation("system_head", pumps.head(H_system, outlet.p, inlet.p, inlet.rho))
        for name in ("H", "eta", *(("NPSH", "NPSH_r") if cavitation else ())):
            self.expose(name, pump[name])
        if not guide_vanes:
            self.require(
                H_static < pump["H_peak"],
                "the pump cannot lift the liquid: raise the speed",
                code="pump-head-too-high",
            )

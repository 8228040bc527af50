"""Turbines, compressors and pumps, each known by its efficiency and its flow law."""

from typing import Any, Literal

from sympy import Abs

from stodola.equations import Eq, Variable, expect, machines
from stodola.errors import InputError
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.curves import Curves
from stodola.models.components.governing import Regulation, add_governing_stage, regulate_pump
from stodola.models.components.junctions import Mixer, Splitter
from stodola.models.components.losses import Pipe, Valve, pressure_drop
from stodola.models.components.mapping import follow_map
from stodola.models.components.phases import DRY, expect_liquid, expect_vapour
from stodola.models.components.wetness import correct_for_wetness
from stodola.models.ports import Port
from stodola.models.upstream import origin
from stodola.symbolic.declarations import Expr
from stodola.symbolic.design_values import at_design
from stodola.symbolic.operating import Kind, Operating
from stodola.symbolic.system import System

Governing = Literal["throttle", "partial-admission"]

_WETTEST = 0.8
"""Blades erode from about 12 % of moisture on, and no turbine is built for more than 20 %."""
_CHOKED = 3
"""The pressure ratio below which the ellipse law passes over 5 % less than a choked row."""


class _Machine(Component):
    map: Any = None

    def _work(self, p_in: Expr, *, expands: bool, constant: bool, turns: bool) -> None:
        """Declares the change of state from `p_in`. A machine that `turns` has a speed."""
        a, b = self["inlet"], self["outlet"]
        P = self.variable("P_shaft", "MW", f"Shaft power, {'delivered' if expands else 'absorbed'}")
        role: Any = "hardware" if constant else "design"
        eta = self.variable(
            "eta_is", "", "Isentropic efficiency", role=role, min=0, max=1, guess=0.85
        )
        ratio = self.variable("pressure_ratio", "", "Pressure ratio", role="design", min=0, guess=3)
        h_is = self.variable("h_is", "kJ/kg", "Isentropic outlet enthalpy")
        omega = (
            self.variable("omega", "rpm", "Speed", role="setpoint", min=0, guess=3000)
            if turns
            else None
        )
        s_in = a.medium.s(p=p_in, h=a.h)
        pressures, enthalpies = ((p_in, b.p), (a.h, b.h)) if expands else ((b.p, p_in), (b.h, a.h))
        change = machines.expansion if expands else machines.compression
        self.equation("pressure_ratio", machines.pressure_ratio(ratio, *pressures))
        self.equation("isentropic", machines.isentropic_enthalpy(h_is, b.p, s_in, a.medium))
        self.equation("efficiency", change(b.h, a.h, h_is, eta))
        self.equation("power", machines.enthalpy_flow(P, a.m, *enthalpies))
        self.couple(P if expands else -P, omega)

    def _follow(self, curves: Curves, result: str, variable: Variable) -> None:
        """Puts `variable` on its curve, if there is one."""
        if result in curves:
            a, own = self["inlet"], ("pressure_ratio", "P_shaft", "omega")
            arguments = {"m": a.m, "V": a.m / a.medium.rho(p=a.p, h=a.h)}
            arguments |= {name: self[name] for name in own if self._library_has(name)}
            curves.follow(result, variable, arguments, "m")

    def _displace(self, curves: Curves, p_in: Expr, *, expands: bool) -> None:
        """Declares the flow of a machine that sweeps a volume in each turn."""
        a, ratio, varies = self["inlet"], self["pressure_ratio"], "eta_v" in curves
        V = self.variable(
            "V_swept", "L", "Volume swept in each turn", kind="swept volume", role="hardware", min=0
        )
        eta = self.variable(
            "eta_v",
            "",
            "Volumetric efficiency",
            role="design" if varies else "hardware",
            min=0,
            max=None if expands else 1,
            guess=0.9,
        )
        filling, rho = 1 / eta if expands else eta, a.medium.rho(p=p_in, h=a.h)
        self.equation("flow", machines.displaced_flow(a.m, V, self["omega"], rho, filling))
        self._follow(curves, "eta_v", eta)
        if not varies:
            self.expect(
                ratio <= 1.5 * at_design(ratio),
                "the pressure ratio is too high for a constant eta_v: give it a curve",
                code="volumetric-efficiency-range",
            )


def _one_efficiency(curves: Curves, rival: bool, name: str) -> None:
    if rival and "efficiency" in curves:
        raise InputError(f"The curve and {name} both give the efficiency: leave one out.")


def _curves(machine: Component, curve: Any, law: str | None, map: Any) -> Curves:
    """The curves of a compressor or a turbine."""
    if law == "displacement" and map is not None:
        raise InputError("A displacement machine has no map: give it a curve.")
    curves = Curves(machine, curve, "efficiency", *["eta_v"] * (law == "displacement"))
    _one_efficiency(curves, map is not None, "the map")
    return curves


class Pump(_Machine):
    """Pump that delivers whatever pressure the plant needs.

    Its efficiency is constant, unless `regulation` puts it on typical curves: off design its
    "speed" or a "throttle" then brings it to its duty, and `eta_is` includes the throttling.
    Or it follows a `curve`, a table against the `load` or another of its variables.
    """

    def __init__(self, *, regulation: Regulation | None = None, curve: Any = None) -> None:
        inlet, outlet = self.passage()
        curves = Curves(self, curve, "efficiency")
        _one_efficiency(curves, bool(regulation), "the regulation")
        self._work(inlet.p, expands=False, constant=not regulation and curve is None, turns=False)
        self._follow(curves, "efficiency", self["eta_is"])
        if regulation:
            regulate_pump(self, regulation)
        self._suggest(outlet.p, "design", firmly=False)
        self._contents.operating += [
            Operating(Kind.MACHINE_STATE, (port.p,)) for port in (inlet, outlet)
        ]
        expect_liquid(self)


class Compressor(_Machine):
    """Compressor with inlet guide vanes.

    Off design it draws a constant volume flow times `igv`, or follows a `map`: "generic", or a
    table of speed, flow, pressure_ratio and efficiency. With `law` None it takes any flow. With
    "displacement" it has no vanes, and draws `eta_v` times `V_swept` in each turn. A `curve` is a
    table of its efficiency, or of `eta_v`, against the `load` or another of its variables.
    """

    def __init__(
        self,
        *,
        law: Literal["volume", "displacement"] | None = "volume",
        map: Any = None,
        curve: Any = None,
    ) -> None:
        inlet, _ = self.passage()
        curves, displaces = _curves(self, curve, law, map), law == "displacement"
        constant = map is None and "efficiency" not in curves
        self._work(inlet.p, expands=False, constant=constant, turns=map is not None or displaces)
        expect_vapour(self)
        if law or map is not None:
            self.adjust(inlet.m, role="design")
            self._contents.drawn.append(inlet.m)
            if displaces:
                self._displace(curves, inlet.p, expands=False)
            else:
                self._draw(map)
        self._follow(curves, "efficiency", self["eta_is"])

    def _draw(self, map: Any) -> None:
        inlet = self["inlet"]
        about = "Flow that the guide vanes pass, 1 when open"
        igv = self.variable("igv", "", about, role="setpoint", default=1, min=0)
        least = self.variable(
            "igv_min", "", "Least flow that the guide vanes reach", role="input", default=0.7
        )
        self.expect(
            igv >= least, "the guide vanes are closed beyond their range", code="guide-vanes-closed"
        )
        self.expect(
            igv <= 1,
            "the guide vanes would have to open beyond their design position",
            code="guide-vanes-open",
        )
        if map is None:
            V_nom = self.variable(
                "V_nom", "m**3/s", "Inlet volume flow, vanes open", role="hardware", min=0
            )
            rho = inlet.medium.rho(p=inlet.p, h=inlet.h)
            self.equation("flow", machines.constant_volume_flow(inlet.m, V_nom, rho, igv))
            ratio = self["pressure_ratio"]
            self.expect(
                ratio <= 1.5 * at_design(ratio),
                "the pressure ratio is too high for a constant volume flow: use a map",
                code="constant-volume-range",
            )
        else:
            self.map = follow_map(self, map, compressor=True, igv=igv)


class Turbine(_Machine):
    """Turbine section.

    Off design its flow follows the ellipse `law`, in its "pv" or "T" form or "choked", and its
    inlet pressure slides. `governing` holds the inlet pressure instead: a "throttle" lowers it to
    `p_chest`, and "partial-admission" closes part of a governing stage, whose losses lower
    `eta_section` below `eta_is`. The `efficiency` is constant or follows the velocity ratio. A
    `map`, as for `Compressor`, takes the place of both laws. The "displacement" law and a `curve`
    are as for `Compressor` too. With `baumann`, wetness lowers `eta_is` below `eta_dry`.
    """

    def __init__(
        self,
        *,
        law: Literal["pv", "T", "choked", "displacement"] | None = "pv",
        governing: Governing | None = None,
        efficiency: Literal["constant", "velocity-ratio"] = "constant",
        map: Any = None,
        curve: Any = None,
        baumann: bool = False,
    ) -> None:
        curves, displaces = _curves(self, curve, law, map), law == "displacement"
        _one_efficiency(curves, efficiency != "constant", "the velocity ratio")
        if displaces and governing == "partial-admission":
            raise InputError('A displacement expander has no partial admission: use "throttle".')
        if baumann and map is not None:
            raise InputError("A map gives the whole efficiency: leave out baumann.")
        if governing and (map is not None or law is None):
            raise InputError(
                "A governed turbine needs a flow law and no map; use a Valve ahead of it."
            )
        inlet, outlet = self.passage()
        if not displaces:
            self.expect(
                outlet.x >= _WETTEST,
                "the exhaust is very wet, and would erode the blades",
                code="exhaust-wet",
            )
        p_in, varies = inlet.p, efficiency != "constant" or map is not None
        if governing == "throttle":
            p_in = self.variable("p_chest", "bar", "Pressure behind the throttle", role="design")
            pressure_drop(self, inlet.p, p_in, role="design")
        constant = not varies and "efficiency" not in curves
        self._work(p_in, expands=True, constant=constant and not baumann, turns=varies or displaces)
        eta = correct_for_wetness(self, p_in, constant) if baumann else self["eta_is"]
        if law or map is not None:
            if governing:
                self._suggest(inlet.p, "input", firmly=True)
            else:
                self.adjust(inlet.p, role="design")
        if map is not None:
            self.map = follow_map(self, map, compressor=False)
            return
        if displaces:
            self._displace(curves, p_in, expands=True)
        elif law:
            self._swallow(law, p_in, partial=governing == "partial-admission")
        self._follow(curves, "efficiency", eta)
        if varies:
            work_is = self.variable("work_is", "kJ/kg", "Isentropic drop", min=0)
            nominal = self.variable(
                "eta_is_nom", "", "Best efficiency", role="hardware", min=0, max=1
            )
            name = (
                "isentropic_drop" if governing == "throttle" else "drop"
            )  # the valve has a drop too
            self.equation(name, Eq(work_is, inlet.h - self["h_is"]), description="Isentropic drop.")
            speed, drop = (v / self.nominal(v) for v in (self["omega"], work_is))
            self.equation(
                "off_design",
                machines.velocity_ratio_efficiency(eta, nominal, speed, drop),
            )

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        if not _after_turbine(self["inlet"], system.model):
            wet = expect(
                self["inlet.x"] >= DRY,
                "liquid enters the turbine, which needs dry vapour",
                code="liquid-in-turbine",
            )
            system.limits.append((path.rstrip("."), wet))

    def _swallow(self, law: str, p_in: Variable, partial: bool) -> None:
        a, b = self["inlet"], self["outlet"]
        unit = "m**2" if law == "pv" else "kg*K**0.5/(s*bar)"
        capacity: Expr = self.variable(
            "capacity", unit, "Swallowing capacity", role="hardware", min=0
        )
        p_out = b.p
        if partial:
            capacity, p_out = add_governing_stage(self, law, capacity), 0
        rho, T = a.medium.rho(p=p_in, h=a.h), a.T if p_in is a.p else a.medium.T(p=p_in, h=a.h)
        if law == "pv":
            self.equation("flow", machines.cone_law(a.m, capacity, p_in, p_out, rho))
            return
        compressibility = a.p / (a.rho * a.T)
        self.expect(
            Abs(compressibility / at_design(compressibility) - 1) <= 0.1,
            'the gas is too far from ideal for this flow law: use law="pv"',
            code="flow-law-not-ideal",
        )
        if law == "T":
            self.equation("flow", machines.ellipse_law(a.m, capacity, p_in, p_out, T))
        else:
            self.equation("flow", machines.choked_flow(a.m, capacity, p_in, T))
            self.expect(
                self["pressure_ratio"] >= _CHOKED,
                'the pressure ratio is too low for the turbine to be choked: use law="pv"',
                code="turbine-not-choked",
            )


def _after_turbine(inlet: Port, root: Model) -> bool:
    """Whether the stream has left another turbine section, and so may be wet by design."""
    seen = set()
    while isinstance(part := origin(inlet, root), Splitter | Mixer | Pipe | Valve):
        if part in seen:
            return False
        seen.add(part)
        inlet = part["inlet"]
    return isinstance(part, Turbine)

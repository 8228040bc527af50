"""Checks a solved plant against the first and second laws, with CoolProp and nothing of Stodola.

A plant is described by its parts, the fluid at each port and its shafts; an answer is a function
from a variable's name to its value in SI.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from audit_fluids import FUELS, Gas, Pure, Side, Stream, air, differences
from CoolProp import CoolProp as cp

Answer = Callable[[str], float]
PINCH = 0.05
"""How far, in K, a reported pinch may be from the true one."""
MACHINES = ("Turbine", "Compressor", "Pump")
_G = 9.80665


class Fault(NamedTuple):
    """Something wrong with an answer."""

    text: str
    code: str | None = None
    """That of the warning which makes it known; None if no warning can."""
    about: str = ""
    """The variable that the warning must name, or the part, with a dot, whose variable it must."""
    marginal: bool = False
    """Whether it is so slight that a warning is neither needed nor needless."""


class Inspection:
    """One answer of one plant.

    `parts` gives each part's kind and options. Each of the `links` is an
    outlet, an inlet and the name of a real fluid, or None for air and flue gas.
    """

    def __init__(
        self,
        parts: Mapping[str, tuple[str, Mapping[str, Any]]],
        links: list[tuple[str, str, str | None]],
        value: Answer,
    ) -> None:
        self.parts, self.value = parts, value
        self.entering: dict[str, dict[str, Stream]] = {name: {} for name in parts}
        self.leaving: dict[str, dict[str, Stream]] = {name: {} for name in parts}
        self.streams: dict[str, Stream] = {}
        self._links = links
        for outlet, inlet, name in links:
            fluid = Pure(name) if name else self._gas(outlet)
            m, p, h = (value(f"{inlet}.{key}") for key in "mph")
            stream = self.streams[inlet] = Stream(fluid, m, p, h, *fluid.at(p, h))
            for side, port in ((self.leaving, outlet), (self.entering, inlet)):
                side[port.split(".")[0]][port.split(".")[1]] = stream

    def _gas(self, outlet: str) -> Gas:
        """The composition at an outlet, from all that lies upstream."""
        part, port = outlet.split(".")
        kind, options = self.parts[part]
        if kind == "Source":
            return air()
        inlet = outlet.replace("_out", "_in") if "_" in port else f"{part}."
        fed = [
            (self._gas(a), self.value(f"{b}.m")) for a, b, _ in self._links if b.startswith(inlet)
        ]
        if kind == "Combustor":
            return fed[0][0].burnt(*options["fuel"], self.value(f"{part}.m_fuel") / fed[0][1])
        if kind != "Mixer":
            return fed[0][0]
        species = {name for gas, _ in fed for name in gas.moles}
        return Gas({g: sum(m * gas.moles.get(g, 0) for gas, m in fed) for g in species})

    def faults(self) -> Iterator[Fault]:
        """Of every stream, and then of every part."""
        for port, stream in self.streams.items():
            if abs(stream.T - self.value(f"{port}.T")) > 0.01:
                yield Fault(f"{port}: T is not the {stream.T:.3f} K of its p and h")
            if stream.m < -1e-9:
                yield Fault(f"{port}: the flow is reversed")
            if isinstance(stream.fluid, Gas) and stream.T > 2100:
                yield Fault(f"{port}: the gas dissociates", "gas-dissociates")
        for name, (kind, _) in self.parts.items():
            if kind in ("Generator", "Motor"):
                ratio = self.value(f"{name}.P_el") / self.value(f"{name}.P_shaft")
                kept = 1 / ratio if kind == "Motor" else ratio
                if kept > 1 or abs(kept - self.value(f"{name}.eta")) > 1e-7:
                    yield Fault(f"{name}: its powers are not those of its efficiency")
            elif kind not in ("Source", "Sink"):
                faults = [*self._balances(name, kind), *self._behaviour(name, kind)]
                yield from (fault._replace(text=f"{name}: {fault.text}") for fault in faults)

    def _balances(self, name: str, kind: str) -> Iterator[Fault]:
        entering, leaving = self.entering[name].values(), self.leaving[name].values()

        def gain(of: Callable[[Stream], float]) -> float:
            return sum(s.m * of(s) for s in leaving) - sum(s.m * of(s) for s in entering)

        flow, m_fuel, supplied, slack = sum(s.m for s in entering), 0.0, 0.0, 0.0
        if kind == "Combustor":
            species, *_, LHV = FUELS[next(iter(self.parts[name][1]["fuel"]))]
            m_fuel, fuel = self.value(f"{name}.m_fuel"), Gas({species: 1})
            supplied = m_fuel * (LHV + np.interp(self.value(f"{name}.T_fuel"), fuel.T, fuel.h))
            slack = 5e-4 * supplied  # heating values differ by that much between tables
            if self.leaving[name]["outlet"].fluid.moles["Oxygen"] < -1e-3:
                yield Fault("more oxygen is burnt than there is")
        elif kind == "Heater":
            supplied = self.value(f"{name}.Q")
        elif kind in MACHINES:
            supplied = self.value(f"{name}.P_shaft") * (-1 if kind == "Turbine" else 1)
        lost = np.nan_to_num(self.value(f"{name}.Q_loss"))
        supplied -= lost + flow * _G * np.nan_to_num(self.value(f"{name}.height"))
        made = gain(lambda s: s.s) + (lost / self.value(f"{name}.T_ambient") if lost else 0)
        if abs(gain(lambda s: 1) - m_fuel) > 1e-7 * flow + 1e-12:
            yield Fault("mass is not conserved")
        if abs(gain(lambda s: s.h) - supplied) > flow * 0.1 + slack + 1e-6:
            yield Fault("energy is not conserved")
        if kind not in ("Heater", "Combustor") and made < -1e-3 * flow:
            yield Fault("entropy falls in an adiabatic part")

    def _behaviour(self, name: str, kind: str) -> Iterator[Fault]:
        entering, leaving = self.entering[name], self.leaving[name]
        for port, b in leaving.items():
            a = entering[port.replace("_out", "_in") if "_" in port else "inlet"]
            falls = self.value(f"{name}.height") < 0
            if kind not in ("Pump", "Compressor") and b.p > a.p * (1 + 1e-8) and not falls:
                yield Fault("the pressure rises")
        if self.parts[name][1].get("loss") == "geometry":
            yield from self._pipe(name, entering["inlet"], leaving["outlet"])
        if self.parts[name][1].get("law") in ("liquid", "gas", "displacement"):
            yield from self._flow(name, kind, entering["inlet"], leaving["outlet"])
        if kind in MACHINES:
            yield from self._machine(name, kind, entering["inlet"], leaving["outlet"])
        if "hot_in" in entering:
            faults = list(self._exchanger(name, exact=False))
            grave = any(fault.code is None for fault in faults)  # interpolation may be to blame
            yield from self._exchanger(name, exact=True) if grave else faults

    def _pipe(self, name: str, a: Stream, b: Stream) -> Iterator[Fault]:
        """Sums the drop over ten steps, with Haaland's friction factor, which is good to 2 %."""
        D, length, height = (self.value(f"{name}.{key}") for key in ("D", "length", "height"))
        flux, friction, lift = 4 * a.m / (np.pi * D**2), 0.0, 0.0
        for z in np.arange(0.05, 1, 0.1):
            state = a.fluid.flashed(a.p + z * (b.p - a.p), a.h + z * (b.h - a.h))
            Re, rough = flux * D / state.viscosity(), self.value(f"{name}.roughness") / (3.7 * D)
            f = 64 / Re if Re < 2300 else (1.8 * np.log10(rough**1.11 + 6.9 / Re)) ** -2
            friction += f * length / D * flux**2 / (20 * state.rhomass())
            lift += state.rhomass() * _G * height / 10
        faster = flux**2 * np.diff([1 / s.fluid.flashed(s.p, s.h).rhomass() for s in (a, b)])[0]
        if abs(a.p - b.p - friction - lift - faster) > 0.03 * friction + 0.002 * abs(lift):
            yield Fault("the drop is not that of its dimensions", "pipe-", f"{name}.")

    def _flow(self, name: str, kind: str, a: Stream, b: Stream) -> Iterator[Fault]:
        """Of a displacement machine, or of a valve by IEC 60534 with its default factors."""
        state, law = a.fluid.flashed(a.p, a.h), self.parts[name][1]["law"]
        rho, dp, Y = state.rhomass(), a.p - b.p, 1.0
        if law == "displacement":
            filling = self.value(f"{name}.eta_v") ** (1 if kind == "Compressor" else -1)
            swept = self.value(f"{name}.V_swept") * self.value(f"{name}.omega") / (2 * np.pi)
            flow = rho * filling * swept
        else:
            if law == "gas":
                most = 0.5 * rho * state.speed_sound() ** 2
                Y = 1 - min(dp / most, 1) / 3
            else:
                state.update(cp.QT_INPUTS, 0, a.T)
                ratio = 0.96 - 0.28 * np.sqrt(state.p() / state.p_critical())
                most = 0.81 * (a.p - ratio * state.p())
            Kv = self.value(f"{name}.Kv") * self.value(f"{name}.opening")
            flow = Kv * Y * np.sqrt(rho * 999.1 * min(dp, most) / 1e5)
        if not abs(flow - a.m) <= 1e-5 * a.m:
            yield Fault("the flow is not that of its size")

    def sides(self, name: str) -> tuple[Side, Side]:
        """The hot and the cold side of an exchanger."""
        ports = self.entering[name] | self.leaving[name]
        return (ports["hot_out"], ports["hot_in"]), (ports["cold_in"], ports["cold_out"])

    def _exchanger(self, name: str, exact: bool) -> Iterator[Fault]:
        least, mean = differences(*self.sides(name), exact)
        if least < -0.01:
            yield Fault(f"the temperatures cross by {-least:.2f} K")
        elif not abs(least - self.value(f"{name}.pinch")) <= PINCH:
            yield Fault(f"the pinch is truly {least:.3f} K")
        UA = np.nansum([self.value(f"{name}.{key}") for key in ("UA", "UA_drain")])
        error = UA * mean / self.value(f"{name}.Q") - 1
        if "transfer" in self.parts[name][1] and abs(error) > 0.01:
            yield Fault(f"UA is {error:.1%} off")
        elif "transfer" not in self.parts[name][1] and not abs(error) <= 0.04:
            text, marginal = f"the log mean puts UA {error:.1%} off", not abs(error) > 0.06
            yield Fault(text, "log-mean-inaccurate", f"{name}.", marginal)

    def _machine(self, name: str, kind: str, a: Stream, b: Stream) -> Iterator[Fault]:
        p_in = np.fmin(a.p, self.value(f"{name}.p_chest"))
        ideal = a.fluid.isentropic(b.p, a.s if p_in == a.p else a.fluid.at(p_in, a.h)[1]) - a.h
        eta = self.value(f"{name}.eta_is")
        if abs(b.h - a.h - ideal * (eta if kind == "Turbine" else 1 / eta)) > 1 + 1e-4 * abs(ideal):
            yield Fault("the work is not that of its efficiency")
        if kind == "Pump" and a.quality() > 1e-7:
            yield Fault("it is fed vapour", "vapour-in-pump", f"{name}.", a.quality() < 1e-5)
        if kind == "Compressor" and a.quality() < 1 - 1e-4:
            yield Fault("it is fed liquid", "liquid-in-compressor", f"{name}.", a.quality() > 0.99)
        if kind == "Turbine" and b.quality() < 0.801 and np.isnan(self.value(f"{name}.V_swept")):
            yield Fault("its exhaust is very wet", "exhaust-wet", f"{name}.", b.quality() > 0.79)

    def shaft_faults(self, machines: list[str]) -> Iterator[Fault]:
        """The powers on a shaft must balance."""
        powers = [
            self.value(f"{name}.P_shaft")
            * (1 if self.parts[name][0] in ("Turbine", "Motor") else -1)
            for name in machines
        ]
        if abs(sum(powers)) > 1e-7 * max(powers):
            yield Fault("the shaft's powers do not balance")


def moved(fixed: Mapping[str, float], value: Answer) -> list[str]:
    """The names whose values are not as they were fixed."""
    return [n for n, v in fixed.items() if not abs(value(n) - v) <= 1e-7 * abs(v) + 1e-8]

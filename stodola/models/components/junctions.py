"""Where streams part and meet."""

from collections.abc import Sequence
from functools import partial

from sympy import Abs

from stodola.equations import Constant, Eq, Equation, Variable, condensers, expect, streams
from stodola.errors import InputError
from stodola.fluids import IdealMixture
from stodola.fluids.moist import condensed
from stodola.models.component import Component
from stodola.models.components.losses import Pipe, Valve
from stodola.models.ports import Port
from stodola.models.upstream import feeds, origin
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.named import named
from stodola.symbolic.operating import Kind, Operating
from stodola.symbolic.system import Confluence, Declaration, Parting, System

MOST_BRANCHES = 100
_LIQUID = Constant("0.1 K")
_ONE_PHASE = "one phase enters, so nothing is separated"


def _branch_names(count: int) -> list[str]:
    if not 1 <= count <= MOST_BRANCHES:
        raise InputError(f"branches must be from 1 to {MOST_BRANCHES}, not {count}.")
    return ["branch", *(f"branch{n}" for n in range(2, count + 1))]


class _Junction(Component):
    def _balance(self, leaving: Sequence[Port], entering: Sequence[Port]) -> None:
        self.equation("mass", streams.mass_balance([s.m for s in leaving], [s.m for s in entering]))
        flows = ([(s.m, s.h) for s in side] for side in (leaving, entering))
        self.equation("energy", streams.energy_balance(*flows))

    def _same_pressure(self, first: Port, others: dict[str, Port]) -> None:
        for name, port in others.items():
            self.equation(f"pressure_{name}", Eq(port.p, first.p), description="One pressure.")

    def _one_substance(self, port: Port) -> None:
        """Warns of a blend, whose phases would part with different compositions."""
        bubble, dew = (port.medium.T(p=port.p, x=x) for x in (0, 1))
        self.expect(
            named("dT_glide", "K", dew - bubble) <= Constant("0.5 K"),
            "the phases of a blend differ in composition, which is not modelled",
            code="blend-separates",
        )


class Splitter(_Junction):
    """Splits a stream between `outlet` and `branch` (then `branch2`, ...), all in one state."""

    def __init__(self, *, branches: int = 1) -> None:
        inlet = self.inlet()
        outlets = {
            name: self.outlet(name, inlet.medium) for name in ("outlet", *_branch_names(branches))
        }
        self.equation("mass", streams.mass_balance([s.m for s in outlets.values()], [inlet.m]))
        self._same_pressure(inlet, outlets)
        for name, port in outlets.items():
            self.equation(f"energy_{name}", Eq(port.h, inlet.h), description="One state.")
            if name != "outlet":
                share = self.variable(
                    name.replace("branch", "share"),
                    "",
                    f"Share of the flow in {name}",
                    optional=True,
                )
                self.equation(
                    share.name, Eq(share, port.m / inlet.m), description="Share of the flow."
                )
                self.start(port.m, inlet.m / (10 * branches))
                self._contents.operating.append(Operating(Kind.SHARE, (share, port.m, port["V"])))


class Mixer(_Junction):
    """Mixes `inlet` and `branch` (then `branch2`, ...), all at one pressure.

    Ideal gases may differ in composition; the mixer then has their mass fractions, `w_<name>`.
    """

    def __init__(self, *, branches: int = 1) -> None:
        outlet = self.outlet()
        inlets = {name: self.inlet(name) for name in ("inlet", *_branch_names(branches))}
        self.merged = list(inlets.values())
        self._balance([outlet], self.merged)
        self._same_pressure(outlet, inlets)

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        inlets = tuple((port.medium.slot, port.m) for port in self.merged)
        system.confluences.append(Confluence(path, inlets, self["outlet"].medium.slot))


class Deaerator(Mixer):
    """Open feedwater heater: a mixer that draws just enough steam to deliver saturated liquid."""

    def __init__(self, *, branches: int = 1) -> None:
        super().__init__(branches=branches)
        outlet = self["outlet"]
        self.equation("saturated", streams.saturated(outlet.h, outlet.p, 0, outlet.medium))
        self._contents.drawn.append(self["branch.m"])


class Separator(_Junction):
    """Parts a wet stream into saturated `vapour` and `liquid`, at one pressure.

    It is a flash tank for a real fluid. From an `IdealMixture` it drains the condensed water or ice,
    which is the share `drained` of the flow. A stream of one phase passes as it is, with a warning.
    """

    def __init__(self) -> None:
        inlet = self.inlet()
        fluid, p = inlet.medium, inlet.p
        vapour, liquid = (self.outlet(name) for name in ("vapour", "liquid"))
        self.merged = [inlet]
        h_liquid, h_vapour = (fluid.h(p=p, x=x) for x in (0, 1))
        self._balance([vapour, liquid], [inlet])
        self._same_pressure(inlet, {"vapour": vapour, "liquid": liquid})
        about = "Saturated, unless the inlet is beyond that."
        self.equation("vapour", Eq(vapour.h, maximum(h_vapour, inlet.h)), description=about)
        self.equation("liquid", Eq(liquid.h, minimum(h_liquid, inlet.h)), description=about)
        self.start(vapour.h, h_vapour)
        self.start(liquid.h, h_liquid)
        self.expect(
            Abs(inlet.x - 0.5, evaluate=False) <= 0.5 + 1e-6,
            _ONE_PHASE,
            code="one-phase-in-separator",
        )
        self._one_substance(inlet)
        own = self._contents
        self._of_a_flash = [*own.limits], [*own.starts], dict(own.equations)

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        inlet, vapour, liquid = (self[port].medium.slot for port in ("inlet", "vapour", "liquid"))
        system.partings.append(Parting(path, inlet, vapour, liquid, partial(self._dry, path)))

    def _dry(self, path: str, system: System, gas: IdealMixture) -> IdealMixture:
        """Puts the laws of a drain in the place of those of a flash. Returns the gas that leaves."""
        inlet, vapour, liquid = self["inlet"], self["vapour"], self["liquid"]
        limits, starts, equations = self._of_a_flash
        own = self._contents
        is_taken = "drained" in own.members or "drained" in own.equations  # by the user
        key = "drained_lib" if is_taken else "drained"
        drained = Variable(key, "", "Share of the flow that is drained", guess=0)
        system.variables[path + drained.name] = drained
        system.declarations.append(Declaration(drained, path.count("."), path))
        water = condensed(inlet.medium, inlet.p, inlet.h)
        system.equations[path + drained.name] = Equation(Eq(drained, water), "All that is no gas.")
        # Both phases leave as they were within the stream, so energy needs no balance of its own.
        laws = {"energy": Equation(Eq(liquid.m, drained * inlet.m), "The flow that is drained.")}
        for name, port in (("vapour", vapour), ("liquid", liquid)):
            law = Eq(port.h, port.medium.h(p=port.p, T=inlet.T))
            laws[name] = Equation(law, "At the temperature of the inlet.")
        for name, law in laws.items():
            key = own.equation_names.key(name)
            if own.equations.get(key) is equations[name]:  # not replaced by the user
                system.equations[path + key] = law
        system.starts[:] = [start for start in system.starts if start not in starts]
        system.starts += [(vapour.m, inlet.m), (inlet.m, vapour.m), (inlet.T, vapour.T)]
        system.limits[:] = [(owner, x) for owner, x in system.limits if x not in limits]
        wet = expect(drained > 1e-9, _ONE_PHASE, code="one-phase-in-separator")
        system.limits.append((path.rstrip("."), wet))
        left = {
            species: (share - drained if species == "Water" else share) / (1 - drained)
            for species, share in gas.mass_fractions.items()
        }
        return IdealMixture(left, basis="mass", name="dried gas")


class Drum(_Junction):
    """Boiler drum. Feedwater enters at `inlet`, and saturated steam leaves at `outlet`.

    Connect `downcomer`, through an evaporating surface, to `riser`. With `blowdown`, that port
    bleeds off the share `blowdown_share` of the feed as saturated liquid. The feed may be wet, as
    that of a flooded evaporator is.
    """

    def __init__(self, *, blowdown: bool = False) -> None:
        feed = self.inlet()
        fluid, p = feed.medium, feed.p
        riser, steam = self.inlet("riser", fluid), self.outlet("outlet", fluid)
        liquids = {
            name: self.outlet(name, fluid) for name in ["downcomer", "blowdown"][: 1 + blowdown]
        }
        T_sat = self.variable("T_sat", "degC", "Saturation temperature")
        subcool = self.variable(
            "subcool", "K", "Feedwater below saturation", role="design", guess=10
        )
        about = "Downcomer flow over steam flow"
        ratio = self.variable("circulation", "", about, role="input", default=5, min=0)
        self._balance([steam, *liquids.values()], [feed, riser])
        self._same_pressure(feed, {"outlet": steam, "riser": riser, **liquids})
        self.equation("steam", streams.saturated(steam.h, p, 1, fluid))
        for name, port in liquids.items():
            self.equation(name, streams.saturated(port.h, p, 0, fluid))
        self.equation("saturation", condensers.saturation_temperature(T_sat, p, fluid))
        self.equation("subcool", condensers.subcooling(subcool, feed.T, p, feed.h, T_sat, fluid))
        self.start(feed.h, fluid.h(p=p, T=T_sat - subcool - _LIQUID))
        self.start(p, fluid.p(T=feed.T + subcool + _LIQUID, x=0))
        self.equation(
            "circulation", Eq(liquids["downcomer"].m, ratio * steam.m), description=f"{about}."
        )
        self.start(riser.h, fluid.h(p=p, x=1 / ratio))
        self.expect(
            riser.h <= steam.h,
            "the evaporator runs dry: raise the circulation",
            code="evaporator-dry",
        )
        self._one_substance(feed)
        self._contents.drawn += [feed.m, steam.m]
        if blowdown:
            share = self.variable(
                "blowdown_share", "", "Blowdown over feed flow", role="input", min=0, max=1
            )
            self.equation(
                "blowdown_share", Eq(liquids["blowdown"].m, share * feed.m), description="Blowdown."
            )

    def _contribute(self, system: System, path: str) -> None:
        """A wet feed is ordinary behind a valve or a source, but not if heating has made it so."""
        super()._contribute(system, path)
        port, seen = self["inlet"], set()
        while isinstance(part := origin(port, system.model), Splitter | Pipe | Valve):
            if part in seen:
                return
            seen.add(part)
            port = part["inlet"]
        if part is not None and (entries := feeds(port)):
            boiled = minimum(self["inlet.h"] - self["downcomer.h"], port.h - entries[0].h)
            limit = expect(
                named("heat that boils it", "kJ/kg", boiled) <= Constant("0.01 J/kg"),
                "the economiser is steaming: the feed arrives wet",
                code="economiser-steaming",
            )
            system.limits.append((path.rstrip("."), limit))


class Attemperator(_Junction):
    """Cools steam with water from `spray`, to hold the temperature `T_held`.

    That is its outlet temperature; if `remote`, equate it to one further downstream. Off design it
    is held at `T_set`, until the spray closes and lets it fall. Without `closes`, `T_held` stays
    fixed and the spray may go negative, with a warning.
    """

    def __init__(self, *, closes: bool = True, remote: bool = False) -> None:
        inlet = self.inlet()
        outlet, spray = (
            self.outlet(fluid=inlet.medium),
            self.inlet("spray", inlet.medium, reversible=True),
        )
        T = self.variable(
            "T_held", "degC", "Controlled temperature", role="design" if closes else "input"
        )
        self._balance([outlet], [inlet, spray])
        self._same_pressure(inlet, {"outlet": outlet})
        self.adjust(spray.m, role="design")
        self.require(
            spray.p >= inlet.p,
            "the spray water is below the steam pressure",
            code="spray-pressure-low",
        )
        if not remote:
            self.equation("sensor", Eq(T, outlet.T), description="The temperature that is held.")
        negative = "the spray is negative, which no valve can do"
        if not closes:
            self.expect(outlet.m >= inlet.m, negative, code="spray-negative")
        else:
            self.require(outlet.m >= inlet.m, negative, code="spray-negative")
            T_set = self.variable("T_set", "degC", "Temperature setpoint", role="setpoint")
            self.equation("T_set", Eq(T_set, T), description="The setpoint.", design_only=True)
            self.equation(
                "control", streams.closing_spray(spray.m, outlet.m, T, T_set), once_fixed=T_set
            )
            self.expect(
                T + Constant("0.001 K") >= T_set,
                "the spray has closed, and the steam is below its setpoint",
                code="spray-closed",
            )

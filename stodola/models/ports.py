"""Ports: the ends of the streams that join components."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

from stodola.equations import Eq, Equation, Medium, Variable, condensers, expect
from stodola.errors import InputError
from stodola.messages import Code
from stodola.models.base import Model
from stodola.models.operating import at_port
from stodola.models.tree import contents, library_members, lineage
from stodola.symbolic.declarations import Expr
from stodola.symbolic.system import Latent, System

_OPEN = Code(
    "port-open", "A port is not connected. Lead it to another port, a `Source` or a `Sink`."
)

_DERIVED = {"T": "Temperature", "s": "Entropy", "rho": "Density", "x": "Quality"}
_LATENT = {
    "V": ("m**3/s", "Volume flow"),
    "superheat": ("K", "Temperature above the dew point"),
    "subcool": ("K", "Temperature below the bubble point"),
}


class Port(Model):
    """A stream where it enters or leaves a component.

    It carries `m`, `p` and `h`, from which `T`, `s`, `rho`, `x`, the volume flow `V`, `superheat`
    and `subcool` follow. Its `medium` gives any other property.
    """

    peer: Port | None = None

    def __init__(
        self, direction: Literal["inlet", "outlet"], medium: Medium, reversible: bool
    ) -> None:
        self.direction, self.medium = direction, medium
        forward = direction == "inlet" and not reversible
        self.m = self.variable("m", "kg/s", "Mass flow", min=0 if forward else None)
        self.p = self.variable("p", "bar", "Pressure")
        self.h = self.variable("h", "kJ/kg", "Enthalpy")
        self.T = self.variable("T", "degC", _DERIVED["T"])
        self.s = self.variable("s", "kJ/(kg*K)", _DERIVED["s"], optional=True)
        self.rho = self.variable("rho", "kg/m**3", _DERIVED["rho"], optional=True)
        self.x = self.variable("x", "", _DERIVED["x"], optional=True)
        for name, (unit, words) in _LATENT.items():
            self.variable(name, unit, words, kind="temperature difference" if unit == "K" else None)
        self._register("fluid", medium)
        self._laws = self._derived() if direction == "outlet" else {}

    def __getstate__(self) -> dict[str, Any]:
        """The plant restores the peer. Pickling would otherwise nest as deep as a stream is long."""
        return {name: value for name, value in vars(self).items() if name != "peer"}

    def _derived(self) -> dict[str, Equation]:
        values = {key: getattr(self.medium, key)(p=self.p, h=self.h) for key in _DERIVED}
        return {
            k: Equation(Eq(self[k], v), f"{_DERIVED[k]} of the stream.") for k, v in values.items()
        }

    @property
    def variables(self) -> dict[str, Variable]:
        """The stream's variables by name."""
        return {name: v for name, v in library_members(self).items() if isinstance(v, Variable)}

    def _contribute(self, system: System, path: str) -> None:
        super()._contribute(system, path)
        root, name = system.model, path.rstrip(".")
        peer = self.peer if self.peer and any(m is root for m in lineage(self.peer)) else None
        if peer is None and not any(member is self for member in contents(root).members.values()):
            ends = "a Source" if self.direction == "inlet" else "a Sink"
            text = f"The port {name} is open: connect it to another port or to {ends}."
            raise InputError(_OPEN.message(text, [f"{name}.m"]))
        system.streams.append((self.m, self.p))
        holder = path.removesuffix(name.rpartition(".")[2] + ".")
        system.operating += [d._replace(owner=holder) for d in at_port(self, peer is not None)]
        if peer and self.direction == "inlet":
            system.identities += zip(self.variables.values(), peer.variables.values(), strict=True)
            system.same_fluid.append((self.medium.slot, peer.medium.slot, name))
            return
        if peer is None:
            system.same_fluid.append((self.medium.slot, self.medium.slot, name))
            if self.direction == "outlet":  # anywhere else, the next inlet bounds the flow
                system.limits.append(
                    (name, expect(self.m >= 0, "the flow is reversed", code="flow-reversed"))
                )
        system.equations |= {path + k: law for k, law in (self._laws or self._derived()).items()}
        for key in _LATENT:
            laws = partial(self._law, key), partial(self._formula, key)
            system.latents.append(Latent(path + key, self[key], *laws))

    def _law(self, name: str) -> Equation:
        p, h, T, fluid = self.p, self.h, self.T, self.medium
        variable = library_members(self)[name]
        if name == "V":
            return Equation(Eq(variable, self.m / fluid.rho(p=p, h=h)))
        if name == "subcool":
            return condensers.subcooling(variable, T, p, h, fluid.T(p=p, x=0), fluid)
        dew = fluid.T(p=p, x=1), fluid.h(p=p, x=1)
        return condensers.superheat(variable, T, p, h, *dew, fluid)

    def _formula(self, name: str) -> Expr:
        """The law of a temperature difference has a case for each sign, which the enthalpy tells."""
        p, h, fluid = self.p, self.h, self.medium
        sign = h - fluid.h(p=p, x=1) if name == "superheat" else fluid.h(p=p, x=0) - h
        return self._law(name).equality.rhs.xreplace({library_members(self)[name]: sign})

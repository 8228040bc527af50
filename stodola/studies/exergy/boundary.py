"""The exergy that passes the boundary of a plant, and which of it is the product."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stodola.errors import InputError, listing, quoted, suggestion
from stodola.messages import Code, Message
from stodola.models.ports import Port
from stodola.models.tree import contents
from stodola.studies.columns import names_in
from stodola.studies.exergy.network import BALANCED, Network
from stodola.studies.exergy.parts import Accounts

_PRODUCT_ASSUMED = Code(
    "exergy-product-assumed",
    "The exergy efficiency counts a large stream as lost. If it is a product, name it as useful.",
)

NET_WORK = "net work"
_NET_POWER, _FLUE_GAS = "power", "flue gas"
_RIVAL = 0.15
"""The share of the product from which something else that leaves could be one too."""


class Crossing(NamedTuple):
    """One entry of a plant's account with its surroundings."""

    name: str
    what: str
    exergy: float
    """In W, into the plant."""
    circuit: Port | None = None
    """For a stream, the first port of its circuit."""
    source: bool = False

    @property
    def supplies(self) -> bool:
        """A source does so even if its exergy is negative, as that of humid air may be."""
        return self.source or self.exergy > 0


def crossings(network: Network, accounts: Accounts) -> list[Crossing]:
    """All that passes the boundary. The shafts balance, so only free ends add to the net power."""
    shafts = [shaft for shaft in network.wiring.shafts.values() if set(shaft) <= accounts.keys()]
    power, found = 0.0, []
    for part, account in accounts.items():
        for kind, exchange in account.exchanges.items():
            if kind not in ("shaft", "electric"):
                found.append(Crossing(network.name(part), kind + exchange.detail, exchange.exergy))
            elif kind == "electric" or not any(part in shaft for shaft in shafts):
                power += exchange.exergy
    found += [crossing for circuit in network.circuits for crossing in _ends(network, circuit)]
    found.append(Crossing(_NET_POWER, NET_WORK, power))
    rounding = 1e-13 * max(abs(crossing.exergy) for crossing in found)
    return [crossing for crossing in found if abs(crossing.exergy) > rounding]


def _ends(network: Network, circuit: list[Port]) -> list[Crossing]:
    """A circuit's sources and sinks. Where it gains and burns nothing, each sink has its gain."""
    wiring, inside = network.wiring, set(network.parts)
    ports = [port for port in circuit if contents(port).parent in inside]
    ends = {port: network.flows[port] for port in ports if wiring.peer(port) not in ports}
    fired = any(network.burns(contents(port).parent) for port in ports)
    flows = [flow.m for flow in ends.values()]
    tight = abs(sum(flows)) <= BALANCED * sum(map(abs, flows))
    gains = tight and not fired and sum(flow.m * flow.exergy for flow in ends.values()) < 0
    before = _on_entry(network, ports) if gains else {}
    found = []
    for port, flow in ends.items():
        own = (name for name, member in contents(wiring.model).members.items() if member is port)
        fluid = _FLUE_GAS if fired and flow.m < 0 else flow.matter.fluid.name
        if not gains or flow.m < 0:
            name, what = wiring.step(wiring.peer(port)) or next(own), "gain of " * gains + fluid
            carried = flow.m * (flow.exergy - before.get(port, 0))
            found.append(Crossing(name, what, carried, ports[0], flow.m > 0))
    return found


def _on_entry(network: Network, ports: list[Port]) -> dict[Port, float]:
    """The specific exergy that the matter at each port had when it entered the plant."""
    index = {port: k for k, port in enumerate(ports)}
    traced, entered = np.eye(len(ports)), np.zeros(len(ports))
    for port, k in index.items():
        flow, peer = network.flows[port], network.wiring.peer(port)
        if flow.m < 0:
            inflows = {p: m for p in network.beside[port] if (m := network.flows[p].m) > 0}
            for inlet, m in inflows.items():
                traced[k, index[inlet]] -= m / sum(inflows.values())
        elif peer in index and flow.m > 0:
            traced[k, index[peer]] -= 1
        else:
            entered[k] = flow.exergy
    return dict(zip(ports, np.linalg.lstsq(traced, entered)[0], strict=True))


def useful(found: list[Crossing], given: str | Iterable[str] | None) -> list[Crossing]:
    """The crossings that are named. By default the net power, or else the largest with its circuit."""
    leaving = sorted((c for c in found if not c.supplies), key=lambda c: c.exergy)
    if given is None:
        wanted = [c for c in leaving if c.what != _FLUE_GAS]
        first = sorted(wanted, key=lambda c: c.name != _NET_POWER)[:1]
        return [
            c for f in first for c in wanted if c is f or (f.circuit and c.circuit is f.circuit)
        ]
    names, known = names_in(given, ()), [c.name for c in leaving]
    for name in names:
        if name not in known:
            raise InputError(f"No exergy leaves as {quoted(name)}.{suggestion(name, known)}")
    return [c for c in leaving if c.name in names]


def doubts(found: list[Crossing], chosen: list[Crossing]) -> list[Message]:
    """A warning if the products, chosen by default, may not be those that the plant is for."""
    least = -_RIVAL * sum(c.exergy for c in chosen)
    others = (c for c in found if c not in chosen and c.what != _FLUE_GAS)
    rivals = listing(c.name for c in others if not c.supplies and -c.exergy > least)
    words = f"The efficiency counts what leaves with {rivals} as lost. If it is a product, name it"
    return [_PRODUCT_ASSUMED.message(f"{words} as useful.")] if rivals else []

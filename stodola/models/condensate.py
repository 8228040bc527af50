"""The warning for a part that evaporates the water which a gas brings to it as liquid or ice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from sympy.core.relational import Relational

from stodola.equations import expect
from stodola.fluids.moist import MoistGas, condensed
from stodola.models.tree import Tree, contents, walk
from stodola.symbolic.named import named
from stodola.symbolic.system import System

_TRACE = 1e-4
"""The share of a flow whose evaporation cools it by a quarter of a kelvin."""


def stays_condensed(inlets: Sequence[Any], outlets: Sequence[Any]) -> Relational:
    """The condition that the condensate which enters at some ports leaves at the others."""
    entering, leaving = (
        sum(port.m * condensed(port.medium, port.p, port.h) for port in ports)
        for ports in (inlets, outlets)
    )
    flow = sum(port.m for port in inlets)
    return named("evaporated", "kg/s", entering - leaving) <= _TRACE * flow


def warn_of_evaporation(system: System) -> None:
    """Adds that limit for each way through a part that a moist gas enters."""
    moist = {medium for medium, fluid in system.fluids.items() if isinstance(fluid, MoistGas)}
    if not moist:
        return
    # A separator removes its condensate, and a compressor has this limit in words of its own.
    exempt = {parting.path.rstrip(".") for parting in system.partings}
    exempt |= {owner for owner, limit in system.limits if limit.code == "condensate-in-compressor"}
    for path, part in walk(system.model):
        if (owner := path.rstrip(".")) in exempt:
            continue
        for inlets, outlets in _passages(part):
            if outlets and any(port.medium.slot in moist for port in inlets):
                limit = expect(
                    stays_condensed(inlets, outlets),
                    "water that has condensed from the gas evaporates again, and takes up heat: "
                    "if the real plant drains it, add a Separator upstream",
                    code="condensate-evaporates",
                )
                system.limits.append((owner, limit))


def _passages(part: Tree) -> Iterator[tuple[list[Any], list[Any]]]:
    """A part's inlets and outlets, in groups: each pair `<name>_in` and `<name>_out`, and the rest."""
    members: dict[str, Any] = contents(part).members
    ports = {n: m for n, m in members.items() if hasattr(m, "peer") and contents(m).parent is part}
    groups = defaultdict(list)
    for name, port in ports.items():
        stem = name.rpartition("_")[0]
        paired = name in (pair := {f"{stem}_in", f"{stem}_out"}) and pair <= ports.keys()
        groups[stem if paired else None].append(port)
    for group in groups.values():
        inlets = [port for port in group if port.direction == "inlet"]
        yield inlets, [port for port in group if port.direction == "outlet"]

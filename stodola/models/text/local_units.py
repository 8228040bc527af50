"""The units of typed coordinates and profiles, which follow from the equations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from stodola.errors import DimensionError
from stodola.models.text.setting import Setting
from stodola.symbolic.inference.display import choose_units
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.profiles import Integral, Local
from stodola.symbolic.symbols import Constant, Undeclared, Variable
from stodola.symbolic.text.scales import KELVIN
from stodola.units.dimension import Dimension


def choose_local_units(
    dimensions: Mapping[Local, Dimension], statements: Sequence[Written]
) -> None:
    """Gives each the unit of a limit or an initial value that it has, or else a usual one."""
    if not dimensions:
        return
    peers = {
        local: value
        for local, value, _ in _boundary_values(statements)
        if isinstance(value, Variable | Constant)
    }
    for local, dimension in dimensions.items():
        peer = peers.get(local)
        if dimension == KELVIN:  # the review tells a level from a difference
            read_as(local, "general", "K")
        elif peer is not None and peer.measure.dimension == dimension:
            read_as(local, peer.measure.kind, peer.measure.unit.text)
        else:
            stand_in = Undeclared(local.name)
            choose_units({stand_in: dimension}, (), ())
            read_as(local, stand_in.measure.kind, stand_in.measure.unit.text)


def _boundary_values(statements: Sequence[Written]) -> Iterator[tuple[Local, Any, str]]:
    """Each value that a coordinate or a profile is set to or integrated up to, with its text."""
    for relation, text in statements:
        if relation.is_Equality and isinstance(relation.lhs, Local):
            yield relation.lhs, relation.rhs, text
        for integral in relation.atoms(Integral):
            yield from ((integral.coordinate, end, text) for end in integral.settings)


def report_bare_zeros(statements: Sequence[Written], setting: Setting) -> None:
    """Notes an error where a temperature starts from a plain 0, which may be that of any scale."""
    for local, value, text in _boundary_values(statements):
        coordinate: Any = getattr(local, "coordinate", local)
        if coordinate.typed and value.is_zero and local.measure.dimension == KELVIN:
            problem = f"In {text}: {local.name} is a temperature, so write '0 K' or '0 degC' for 0."
            setting.fault(text, DimensionError(problem))


def read_as(local: Local, kind: str, unit: str) -> None:
    """Makes a coordinate or a profile a `kind` of quantity, shown in `unit`."""
    local.declare_like(Variable(local.name, unit, local.description, kind=kind))

"""The exergy balance of a whole plant."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from stodola.errors import InputError, listing, quoted, suggestion
from stodola.fluids.base import measure_of
from stodola.messages import Code, Message
from stodola.models import Model
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.internal import answer_of, spec_of
from stodola.solvers.problem import Solution
from stodola.studies.columns import Frame
from stodola.studies.exergy import boundary
from stodola.studies.exergy.boundary import Crossing
from stodola.studies.exergy.chemical import STANDARD, Ambient
from stodola.studies.exergy.network import Network
from stodola.studies.exergy.parts import POWER, Accounts, Volume
from stodola.units.measure import Quantity, Value
from stodola.units.numbers import format_number

_AMBIENT_OUTSIDE = Code(
    "exergy-ambient-outside-range",
    "The ambient is outside a fluid's range, which is continued to reach it.",
)
_EXERGY_MADE = Code("exergy-created", "A part makes exergy, which the second law forbids.")

_AMBIENT_NAMES = {"T": ("T_ambient", "T_cooling"), "p": ("p_ambient",)}
_AMBIENT_RANGE = {"T": (200.0, 400.0), "p": (1e3, 1e6)}
_ROUNDING = 1e-9
"""Of the energy that passes a part: the accuracy of a solution."""


@dataclass(frozen=True, eq=False, repr=False)
class ExergyBalance:
    """What `exergy` finds. The three tables are DataFrames."""

    streams: Frame
    """By the number in the table of streams: the physical and chemical exergy, and their flow."""
    parts: Frame
    """By name: the exergy that each has used, gained and destroyed, and its efficiency."""
    boundary: Frame
    """By name: the exergy that is "supplied", and that which leaves as "useful" or "lost"."""
    efficiency: float
    """The useful exergy over that supplied."""
    imbalance: float
    """The exergy supplied, less what leaves and what is destroyed, over that supplied."""
    _ambient: Ambient
    warnings: tuple[Message, ...]
    """What had to be assumed."""

    @property
    def T_ambient(self) -> Quantity:
        """The temperature of the surroundings."""
        return measure_of("T").quantity(self._ambient.T)

    @property
    def p_ambient(self) -> Quantity:
        """Their pressure."""
        return measure_of("p").quantity(self._ambient.p)

    def __str__(self) -> str:
        tables = [
            t.to_string(na_rep="", float_format=format_number) for t in (self.boundary, self.parts)
        ]
        lines = [summary(self), *(f"Warning: {text}" for text in self.warnings)]
        return "\n\n".join(["\n".join(lines), *tables])

    def __repr__(self) -> str:
        return f"<ExergyBalance of {len(self.parts)} parts: efficiency {self.efficiency:.4g}>"


def conditions(found: ExergyBalance) -> str:
    """The ambient, and how well the balance closes."""
    ambient = found._ambient  # noqa: SLF001
    T, p = measure_of("T").shown(ambient.T), measure_of("p").shown(ambient.p)
    closure = f"The balance closes to {max(abs(found.imbalance), 1e-15):.0e}."
    return f"The ambient is {T:.6g} degC and {p:.6g} bar. {closure}"


def summary(found: ExergyBalance) -> str:
    """The efficiency, with all that it rests on."""
    useful = listing(found.boundary.index[found.boundary["kind"] == "useful"])
    rating = f"The exergy efficiency is {found.efficiency:.4g}, with {useful} as useful.\n"
    return (rating if useful else "") + conditions(found)


def exergy(
    solution: Solution,
    T_ambient: Value | None = None,
    p_ambient: Value | None = None,
    *,
    heat_at: Mapping[str, Value] | None = None,
    useful: str | Iterable[str] | None = None,
) -> ExergyBalance:
    """The exergy of each stream, and what each part destroys.

    The ambient defaults to the model's `T_ambient` or `T_cooling` and its `p_ambient`, or else to
    25 degC and 1 atm. `heat_at` gives, by part, the temperature of a source or sink of heat that is
    not modelled; otherwise heat passes at the stream's own. `useful` names the products among what
    leaves: by default the net "power", or else the circuit or the heat that carries most away.
    """
    if not isinstance(solution, Solution):
        raise InputError(f"Exergy needs a solution, not {quoted(solution)}: solve the problem.")
    ambient = Ambient(_ambient(solution, "T", T_ambient), _ambient(solution, "p", p_ambient))
    with LOCK:
        network = Network(solution, ambient)
        temperatures = _temperatures(network, {} if heat_at is None else heat_at)
        accounts = {p: Volume(network, p, temperatures.get(p)).account for p in network.parts}
    heated = [network.name(p) for p, account in accounts.items() if "heat" in account.exchanges]
    for name in {network.name(part) for part in temperatures} - set(heated):
        raise InputError(f"{name} exchanges no heat with the outside.{suggestion(name, heated)}")
    crossings = boundary.crossings(network, accounts)
    supplied = sum(c.exergy for c in crossings if c.supplies) or math.nan
    chosen = boundary.useful(crossings, useful)
    left = sum(c.exergy for c in crossings) - sum(a.destroyed for a in accounts.values())
    return ExergyBalance(
        _streams(network),
        _parts(network, accounts, supplied),
        _ledger(crossings, chosen, supplied),
        sum(-c.exergy for c in chosen) / supplied,
        left / supplied if supplied > 0 else 0.0,
        ambient,
        (
            *_warnings(network, accounts),
            *(boundary.doubts(crossings, chosen) if useful is None else ()),
        ),
    )


def _ambient(solution: Solution, kind: str, given: Value | None) -> float:
    measure, (low, high) = measure_of(kind), _AMBIENT_RANGE[kind]
    own = (
        float(answer_of(solution).values([spec_of(solution).slots.by_name[name]])[0])
        for name in _AMBIENT_NAMES[kind]
        if name in solution and spec_of(solution).slots.find(name)[1].kind == measure.kind
    )
    usual: float = getattr(STANDARD, kind)
    value = next(own, usual) if given is None else measure.read(given, f"{kind}_ambient")
    if not low <= value <= high:
        raise InputError(
            f"{kind}_ambient must be from {measure.format(low)} to {measure.format(high)}, "
            f"not {measure.format(value)}."
        )
    return value


def _temperatures(network: Network, heat_at: Mapping[str, Value]) -> dict[Model, float]:
    if not isinstance(heat_at, Mapping):
        raise InputError(f'heat_at must be like {{"boiler": "1500 K"}}, not {quoted(heat_at)}.')
    parts, found = {network.name(part): part for part in network.parts}, {}
    for name, value in heat_at.items():
        if name not in parts:
            raise InputError(f"{quoted(name)} is not a part.{suggestion(str(name), parts)}")
        found[parts[name]] = measure_of("T").read(value, name)
        if found[parts[name]] <= 0:
            raise InputError(f"The heat of {name} must pass above absolute zero, not at {value}.")
    return found


def _warnings(network: Network, accounts: Accounts) -> Iterator[Message]:
    for matter in network.matters.values():
        if matter.extrapolated:
            yield _AMBIENT_OUTSIDE.message(
                f"The ambient is outside the range of {matter.fluid.name}, which is continued there "
                "with a constant specific heat. That moves its streams' exergy, but no destruction."
            )
    for part, account in accounts.items():
        yield from account.warnings
        if account.destroyed < -100 * _ROUNDING * account.size:
            yield _EXERGY_MADE.message(
                f"{network.name(part)} makes {POWER.format(-account.destroyed, 4)} of exergy, which "
                "the second law forbids: check its equations, and the temperature of any heat."
            )


def _frame(rows: list[list[object]], *columns: str) -> Frame:
    import pandas as pd

    return pd.DataFrame(rows, columns=list(columns)).set_index(columns[0])


def _streams(network: Network) -> Frame:
    wiring, rows = network.wiring, []
    for stream in wiring.ordered:
        flow, m = network.flows[stream.port], network.read(stream.port.m)
        chemistry = None if stream.port in network.without_chemistry else flow.matter.chemistry
        physical = round(flow.physical, 6) + 0.0  # a stream at the ambient has none
        total = m * (physical + (chemistry.exergy if chemistry else 0))
        amounts = physical, chemistry.exergy if chemistry else math.nan, total
        ends = wiring.step(stream.outlet), wiring.step(stream.inlet)
        rows.append([stream.number, *ends, m, *(amount / 1e3 for amount in amounts)])
    specific = "physical [kJ/kg]", "chemical [kJ/kg]"
    return _frame(rows, "stream", "from", "to", "m [kg/s]", *specific, "exergy [kW]")


def _parts(network: Network, accounts: Accounts, supplied: float) -> Frame:
    """A part that gains nothing, as a valve does, has no efficiency."""
    rows: list[list[object]] = []
    for part, account in sorted(accounts.items(), key=lambda item: -item[1].destroyed):
        amounts = account.used, account.gained, account.destroyed
        noise = min(_ROUNDING * account.size, 1e-11 * supplied)
        used, gained, destroyed = (0.0 if abs(a) <= noise else a / 1e3 for a in amounts)
        eta = gained / used if gained and used else math.nan
        rows.append([network.name(part), used, gained, destroyed, 1e3 * destroyed / supplied, eta])
    amounts_kW = "used [kW]", "gained [kW]", "destroyed [kW]"
    return _frame(rows, "part", *amounts_kW, "share", "efficiency")


def _ledger(crossings: list[Crossing], useful: list[Crossing], supplied: float) -> Frame:
    rows: list[list[object]] = []
    for c in sorted(crossings, key=lambda c: (not c.supplies, c not in useful, -abs(c.exergy))):
        kind = "supplied" if c.supplies else "useful" if c in useful else "lost"
        amount = c.exergy if c.supplies else -c.exergy
        rows.append([c.name, kind, c.what, amount / 1e3, amount / supplied])
    return _frame(rows, "name", "kind", "what", "exergy [kW]", "share")

"""The account of one part, from its ports, its shaft and its own variables. No class is asked for."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from stodola.equations import Variable
from stodola.equations.heat_transfer import TRICKLE
from stodola.equations.similarity import GRAVITY
from stodola.fluids.base import measure_of
from stodola.messages import Code, Message
from stodola.models import Model
from stodola.models.tree import contents, library_members
from stodola.studies.exergy import chemical
from stodola.studies.exergy.chemical import STANDARD
from stodola.studies.exergy.network import BALANCED, Flow, Network
from stodola.symbolic.medium import expression
from stodola.units.measure import Measure

_MASS_UNDECLARED = Code("exergy-mass-undeclared", "A part gains or loses mass by no port.")
_ENERGY_UNDECLARED = Code(
    "exergy-energy-undeclared",
    "A part gains or loses energy that none of its variables holds. It is counted as heat.",
)
_LOSS_UNDECLARED = Code(
    "exergy-loss-undeclared",
    "A part's heat has the name of a loss, but is not declared as one. Use `dissipate` or `heat_at`.",
)

POWER = Measure.of("kW")
_WORK = re.compile(r"(P|W|power|work)(?![a-z])(?!.*(loss|nom))")
_NAMED_AS_LOSS = re.compile(r"loss|lost", re.I)
"""Decides no number: it only finds the heat that a user may have forgotten to declare as a loss."""
_HEIGHT = Measure.of("m")


class Exchange(NamedTuple):
    """What enters a part by no port, in W; negative if it leaves."""

    energy: float
    exergy: float
    detail: str = ""
    """Words to follow its kind."""


@dataclass
class Account:
    """One part's exergy, in W."""

    exchanges: dict[str, Exchange] = field(default_factory=dict)
    """By kind: "shaft", "electric", "fuel", "height", "mass", "trickle" and "heat"."""
    used: float = 0
    gained: float = 0
    destroyed: float = 0
    """The ambient temperature times the entropy that is made."""
    size: float = 0
    """The energy that passes, which sets the scale of rounding."""
    warnings: list[Message] = field(default_factory=list)


Accounts = dict[Model, Account]


class Volume:
    """Draws up the account of a part. Any heat passes at `T_heat`, if that is given."""

    def __init__(self, network: Network, part: Model, T_heat: float | None) -> None:
        self._network, self._part, self._T0 = network, part, network.ambient.T
        self._name, self._members = network.name(part), library_members(part)
        self._passages = [[network.flows[p] for p in group] for group in network.passages[part]]
        self._flows = [flow for passage in self._passages for flow in passage]
        losses = contents(part).losses
        self._losses = [network.read(loss) for loss in losses]
        powers = self._of_dimension(POWER).items()
        self._powers = {name: P for name, P in powers if self._members[name] not in losses}
        self.account = account = Account()
        if network.burns(part):
            self._burn()
        self._mass()
        self._work()
        account.size = sum(abs(flow.m) * (abs(flow.energy) + abs(flow.h)) for flow in self._flows)
        account.size += sum(abs(exchange.energy) for exchange in account.exchanges.values())
        self._trickle()
        self._heat(T_heat)
        account.destroyed = self._destroyed()
        changes = [change for passage in self._passages for change in _changes(passage)]
        changes += [-given.exergy for kind, given in account.exchanges.items() if kind != "mass"]
        account.used = -sum(change for change in changes if change < 0)
        account.gained = sum(change for change in changes if change > 0)

    def _of_dimension(self, measure: Measure) -> dict[str, float]:
        return {
            name: self._network.read(member)
            for name, member in self._members.items()
            if isinstance(member, Variable) and member.measure.dimension == measure.dimension
        }

    def _own(self, name: str, default: float = 0) -> float:
        return self._network.read(self._members[name]) if name in self._members else default

    def _missing(self) -> float:
        """The energy that must still enter for the first law to hold."""
        given = sum(exchange.energy for exchange in self.account.exchanges.values())
        return -given - sum(flow.m * flow.energy for flow in self._flows)

    def _destroyed(self) -> float:
        entering = sum(given.energy - given.exergy for given in self.account.exchanges.values())
        return -entering - self._T0 * sum(flow.m * flow.entropy for flow in self._flows)

    def _burn(self) -> None:
        """The fuel enters at the pressure of the air. One with no composition is rated as methane."""
        network, T0 = self._network, self._T0
        m, LHV, cp = map(self._own, ("m_fuel", "LHV", "cp_fuel"))
        T = self._own("T_fuel", STANDARD.T)
        if fuel := contents(self._part).fuel:
            matter, p = network.matter(fuel.gas, T), max(flow.p for flow in self._flows)
            assert matter.chemistry is not None
            h, s = network.read.unsaturated(fuel.gas, chemical.Ambient(T, p))
            exergy = matter.chemistry.exergy + matter.physical(h, s)
        else:
            worth = chemical.gas_exergy("Methane", network.ambient)
            exergy = LHV * worth / chemical.heating_value("Methane")
            exergy += cp * (T - T0 - T0 * math.log(T / T0))
        datums = sum(flow.m * flow.chemistry.energy for flow in self._flows)
        energy = m * (LHV + cp * (T - STANDARD.T)) - datums
        self.account.exchanges["fuel"] = Exchange(
            energy, m * exergy, "" if fuel else ", rated as methane"
        )
        self._losses.append((1 - self._own("eta", 1)) * m * LHV)

    def _mass(self) -> None:
        """Mass that passes no port has the state of the largest stream."""
        burnt = self._own("m_fuel") if "fuel" in self.account.exchanges else 0
        missing = -burnt - sum(flow.m for flow in self._flows)
        if abs(missing) > BALANCED * sum(abs(flow.m) for flow in self._flows):
            like = max(self._passages[-1], key=lambda flow: abs(flow.m))
            self.account.exchanges["mass"] = Exchange(missing * like.energy, missing * like.exergy)
            self._passages[-1] = [*self._passages[-1], like._replace(m=missing)]
            text = (
                f"{self._name} {'gains' if missing > 0 else 'loses'} {abs(missing):.4g} kg/s by no "
                "port, which is counted in the state of its largest stream."
            )
            self.account.warnings.append(_MASS_UNDECLARED.message(text))

    def _work(self) -> None:
        """A coupling gives the shaft power, and the first law the direction of any other."""
        delivered, exchanges = contents(self._part).delivered, self.account.exchanges
        P_el = self._powers.get("P_el")
        on_shaft = any(self._part in shaft for shaft in self._network.wiring.shafts.values())
        if delivered is not None and (P_el is None or on_shaft or not self._flows):
            exchanges["shaft"] = _pure(-self._network.read(delivered))
        missing = self._missing()
        if P_el is not None and not self._flows:
            driven = expression(delivered).could_extract_minus_sign()
            exchanges["electric"] = _pure(-P_el if driven else P_el)
        elif P_el is not None:
            exchanges["electric"] = _pure(math.copysign(P_el, missing))
        elif delivered is None:
            named = [
                abs(power)
                for name, power in self._powers.items()
                if name == "P_shaft" or (_WORK.match(name) and abs(missing) < 2 * abs(power))
            ]
            if named and abs(missing) > BALANCED * min(named):
                nearest = min(named, key=lambda power: abs(power - abs(missing)))
                exchanges["shaft"] = _pure(math.copysign(nearest, missing))

    def _trickle(self) -> None:
        """An exchanger adds a trickle to its flows, whose heat would unbalance a very small plant."""
        rises = sum(abs(passage[0].h - passage[-1].h) for passage in self._passages)
        if (
            len(self._passages) == 2
            and abs(missing := self._missing()) <= 1.01 * TRICKLE.value * rises
        ):
            self.account.exchanges["trickle"] = Exchange(missing, 0)

    def _declared_heat(self) -> tuple[float, str, float]:
        """The heat that enters, the name of its variable, and the declared loss beside it.

        Books any work against gravity.
        """
        missing, tolerance = self._missing(), BALANCED * self.account.size
        height = self._of_dimension(_HEIGHT).get("height", 0)
        lifted = GRAVITY.value * height * sum(max(flow.m, 0) for flow in self._flows)
        declared = [(0.0, "")] + [
            (s * Q, name) for name, Q in self._powers.items() for s in (1, -1)
        ]
        # A loss may pass outside the balance of the streams, as that of a motor's bearings does.
        options = (
            (Q, name, lost, lift)
            for Q, name in declared
            for lift in (0, lifted)
            for lost in (sum(self._losses), *self._losses, 0)
        )
        closing = [o for o in options if abs(missing + o[2] + o[3] - o[0]) <= tolerance]
        if closing:
            unnamed = [o for o in closing if not o[1]]
            Q, name, lost, lift = min(
                unnamed or closing, key=lambda o: abs(missing + o[2] + o[3] - o[0])
            )
        else:
            lost, lift = sum(self._losses), lifted
            Q, name = missing + lost + lift, ""
        if Q and not name:
            text = (
                f"{self._name} {'gains' if Q > 0 else 'loses'} {POWER.format(abs(Q), 4)} that none "
                "of its variables holds, which is counted as heat. If it is work, declare P_shaft."
            )
            self.account.warnings.append(_ENERGY_UNDECLARED.message(text))
        if lift:
            self.account.exchanges["height"] = _pure(-lift)
        return Q, name, lost

    def _heat(self, T_heat: float | None) -> None:
        """A loss goes to the ambient. Other heat passes at the temperature of the stream."""
        exchanges = self.account.exchanges
        Q, name, lost = self._declared_heat()
        if not Q and not lost:
            return
        working = exchanges.keys() & {"shaft", "electric", "fuel"}
        incidental = not Q or (Q < 0 and (working or len(self._passages) != 1))

        def book(T: float) -> None:
            exchanges["heat"] = self._passing(Q or -lost, T)._replace(energy=Q - lost)

        book(T_heat or self._T0)
        if T_heat is not None or not self._flows:
            return
        if self._destroyed() < 0 and incidental:
            book(self._stream_temperature(Q or -lost))
        elif not incidental:
            if _NAMED_AS_LOSS.search(name) and self._destroyed() >= 0:
                self._doubt_loss(name)
            book(self._stream_temperature(Q))

    def _doubt_loss(self, name: str) -> None:
        text = (
            f"{self._name}: {name} is not declared as a loss, so it is counted as heat that passes "
            "at the stream's temperature, and its exergy is not destroyed in the part. If it goes "
            f'to the surroundings, call dissipate(self["{name}"]) in the component, or give the '
            "ambient temperature in heat_at."
        )
        self.account.warnings.append(_LOSS_UNDECLARED.message(text, [f"{self._name}.{name}"]))

    def _passing(self, Q: float, T: float) -> Exchange:
        return Exchange(Q, Q * (1 - self._T0 / T), f" at {measure_of('T').format(T, 4)}")

    def _stream_temperature(self, Q: float) -> float:
        """The thermodynamic mean at the mean pressure, or else the extreme that heat can pass at."""
        first, last = self._flows[0], self._flows[-1]
        plain = self.account.exchanges.keys() <= {"heat", "height"} and first.matter is last.matter
        if len(self._flows) == 2 and plain:
            entropy = self._network.read.states(first.matter.fluid, "h", "s")
            s_first, s_last = (entropy((first.p + last.p) / 2, f.h)[0] for f in (first, last))
            if abs(s_last - s_first) > BALANCED * (abs(s_first) + 1):
                return (last.h - first.h) / (s_last - s_first)
        return (max if Q > 0 else min)(flow.T for flow in self._flows)


def _pure(power: float) -> Exchange:
    return Exchange(power, power)


def _changes(passage: list[Flow]) -> list[float]:
    """The exergy that each branch of a passage gains, against the mean of the other side."""
    entering, leaving = ([f for f in passage if sign * f.m > 0] for sign in (1, -1))
    if len(entering) + len(leaving) <= 2 or not (entering and leaving):
        return [-sum(flow.m * flow.exergy for flow in passage)]
    branches, others = (leaving, entering) if len(entering) == 1 else (entering, leaving)
    mean = -sum(flow.m * flow.exergy for flow in others) / sum(flow.m for flow in branches)
    return [flow.m * (mean - flow.exergy) for flow in branches]

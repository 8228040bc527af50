"""The fluid of every stream: carried along from where it is named, and changed by the parts on its way."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from stodola.equations import Eq, Equation, Variable
from stodola.errors import InputError
from stodola.fluids.base import Fluid
from stodola.fluids.mixture import GasBlend, IdealMixture
from stodola.fluids.moist import Condensate, MoistGas, in_a_stream
from stodola.fluids.naming import as_fluid
from stodola.fluids.simple import IdealGas
from stodola.symbolic.declarations import Expr
from stodola.symbolic.medium import expression
from stodola.symbolic.symbols import Leaf
from stodola.symbolic.system import (
    Confluence,
    Conversion,
    Declaration,
    Parting,
    System,
    mixed_fluids,
)

Origin = Fluid | Conversion
"""What a stream is made of: a fluid that was named, or what a burner or a separator leaves."""


def spread_fluids(system: System) -> None:
    """Gives each medium of the streams its fluid, and adds the balances of any that mix."""
    _Streams(system).settle()


class _Circuits:
    """Media in groups, each of which has one fluid."""

    def __init__(self) -> None:
        self._parent: dict[Leaf, Leaf] = {}

    def __call__(self, medium: Leaf) -> Leaf:
        while (above := self._parent.get(medium, medium)) is not medium:
            self._parent[medium] = medium = self._parent.get(above, above)
        return medium

    def join(self, first: Leaf, second: Leaf) -> None:
        self._parent[self(second)] = self(first)


class _Streams:
    def __init__(self, system: System) -> None:
        self.system, self.group = system, _Circuits()
        self.named: dict[Leaf, Any] = dict(system.fluids) | {
            c.outlet: c for c in system.conversions
        }
        for first, second, port in system.same_fluid:
            self._join(first, second, port)
        self._part_streams()
        self._supply_air()
        self.mixers = self._true_mixers()
        self.origins = self._origins()
        self.fluids: dict[Leaf, Fluid] = {}
        self.shares: dict[Leaf, dict[Any, Variable]] = {}

    def _join(self, first: Leaf, second: Leaf, port: str) -> None:
        own, other = (self.named.get(self.group(medium)) for medium in (first, second))
        if own is not None and other is not None and own != other:
            if _usual(own) != _usual(other):
                raise mixed_fluids(_usual(own), _usual(other), f"at {port}")
            own = own if isinstance(own, Conversion) else other
        self.group.join(first, second)
        if found := own or other:
            self.named[self.group(first)] = found

    def _part_streams(self) -> None:
        """A separator drains water from a gas mixture. Any other fluid passes to both outlets."""
        partings = self.system.partings
        feeding = self._feeding(self.system.confluences)
        for parting in partings:
            feeding.setdefault(self.group(parting.vapour), []).append(self.group(parting.inlet))
        gases = []
        for parting in partings:
            found = (self.named.get(g) for g in _upstream(self.group(parting.inlet), feeding))
            gases.append(next((o for o in found if isinstance(o, Conversion | IdealMixture)), None))
        for parting, gas in zip(partings, gases, strict=True):
            if gas is None:
                self._join(parting.inlet, parting.vapour, f"{parting.path}vapour")
                self._join(parting.inlet, parting.liquid, f"{parting.path}liquid")
            else:
                self._drain(parting, _usual(gas))

    def _drain(self, parting: Parting, gas: IdealMixture) -> None:
        """Names the fluids that leave a separator of a gas mixture."""
        path, drain = parting.path, self.group(parting.liquid)
        media = [medium for medium, _, _ in self.system.same_fluid]
        media += [medium for mixer in self.system.confluences for medium, _ in mixer.inlets]
        # A drain that is led on needs all the properties of real water, which cannot be ice.
        led_on = drain in self.named or sum(self.group(medium) is drain for medium in media) > 1
        # It stands for what leaves, and equals no fluid that a user might name further on.
        usual = MoistGas(gas)
        usual.name = "dried gas"
        dried = Conversion(path, parting.inlet, parting.vapour, None, usual, (), parting.dry)
        leaving = {"vapour": dried, "liquid": as_fluid("Water") if led_on else Condensate()}
        for port, origin in leaving.items():
            self.named[name := Leaf(port)] = origin
            self._join(getattr(parting, port), name, path + port)

    def _true_mixers(self) -> list[Confluence]:
        """Joins the streams of all mixers that only one fluid can reach, and returns the others."""
        reach, mixers = _Circuits(), self.system.confluences
        for mixer in mixers:
            for medium, _ in mixer.inlets:
                reach.join(self.group(mixer.outlet), self.group(medium))
        found: dict[Leaf, list[Origin]] = defaultdict(list)
        for medium, origin in self.named.items():
            if self.group(medium) is medium:
                _gather(found[reach(medium)], [origin])
        true = [len(found[reach(self.group(mixer.outlet))]) > 1 for mixer in mixers]
        for mixer, mixes in zip(mixers, true, strict=True):
            for medium, _ in () if mixes else mixer.inlets:
                self._join(mixer.outlet, medium, mixer.path.rstrip("."))
        return [mixer for mixer, mixes in zip(mixers, true, strict=True) if mixes]

    def _feeding(self, mixers: Iterable[Confluence]) -> dict[Leaf, list[Leaf]]:
        feeding: dict[Leaf, list[Leaf]] = {}
        for mixer in mixers:
            inlets = [self.group(medium) for medium, _ in mixer.inlets]
            feeding.setdefault(self.group(mixer.outlet), []).extend(inlets)
        return feeding

    def _supply_air(self) -> None:
        """A source that names nothing, and feeds a burner, supplies that burner's air."""
        feeding = self._feeding(self.system.confluences)
        unnamed = {group: inlets for group, inlets in feeding.items() if group not in self.named}
        for parting in self.system.partings:
            unnamed.setdefault(self.group(parting.vapour), []).append(self.group(parting.inlet))
        for burner in self.system.conversions:
            for group in _upstream(self.group(burner.inlet), unnamed):
                if not set(feeding.get(group, ())) - {group}:
                    self.named.setdefault(group, burner.air)

    def _origins(self) -> dict[Leaf, list[Origin]]:
        """What reaches each group."""
        feeding = self._feeding(self.mixers)
        origins: dict[Leaf, list[Origin]] = defaultdict(list)
        for group in {*map(self.group, self.named), *feeding}:
            found = (self.named[g] for g in _upstream(group, feeding) if g in self.named)
            _gather(origins[group], found)
        return origins

    def settle(self) -> None:
        system = self.system
        for medium, _, port in system.same_fluid:
            if not self.origins.get(self.group(medium)):
                raise InputError(
                    f"The stream at {port} has no fluid. Name one on its Source, or on a connection."
                )
        blends = [m for m in self.mixers if len(self.origins[self.group(m.outlet)]) > 1]
        for mixer in blends:
            self._declare(mixer)
        for mixer in blends:
            self._balance(mixer)
        media = [medium for pair in system.same_fluid for medium in pair[:2]]
        flowing = {
            group: in_a_stream(self._fluid(group))
            for group in dict.fromkeys(map(self.group, media))
        }
        system.fluids |= {medium: flowing[self.group(medium)] for medium in media}

    def _fluid(self, group: Leaf) -> Fluid:
        if group not in self.fluids:
            if (shares := self.shares.get(group)) is None:
                self.fluids[group] = self._made(self.origins[group][0])
            elif all(isinstance(key, str) for key in shares):
                self.fluids[group] = IdealMixture(shares, basis="mass", name="mixed gas")
            else:
                gases = [self._made(origin) for origin in self.origins[group]]
                self.fluids[group] = GasBlend(list(zip(gases, shares.values(), strict=True)))
        return self.fluids[group]

    def _made(self, origin: Origin) -> Any:
        if not isinstance(origin, Conversion):
            return origin
        if origin.outlet not in self.fluids:
            self._require_mixtures(origin)
            self.fluids[origin.outlet] = origin.burn(
                self.system, self._fluid(self.group(origin.inlet))
            )
        return self.fluids[origin.outlet]

    def _require_mixtures(self, burner: Conversion) -> None:
        for origin in self.origins[self.group(burner.inlet)]:
            if origin is burner and len(self.origins[self.group(burner.inlet)]) == 1:
                raise InputError(
                    f"No gas reaches {burner.path.rstrip('.')}, only its own products."
                )
            if not isinstance(origin, Conversion | IdealMixture):
                raise InputError(
                    f"{burner.path.rstrip('.')} changes the composition of its gas, so that must "
                    f"be an IdealMixture, not {origin.name}. A Source with no fluid supplies dry air."
                )

    def _species(self, origins: Sequence[Origin]) -> list[str]:
        reached, species = list(origins), set[str]()
        for origin in reached:
            if isinstance(origin, Conversion):
                species.update(origin.species)
                _gather(reached, self.origins[self.group(origin.inlet)])
            elif isinstance(origin, IdealMixture):
                species.update(origin.mass_fractions)
        return sorted(species)

    def _declare(self, mixer: Confluence) -> None:
        """The mass fractions at a mixer's outlet: of species if all is a mixture, or else of gases."""
        group = self.group(mixer.outlet)
        origins = self.origins[group]
        usual = [_usual(origin) for origin in origins]
        if group in self.named or not all(isinstance(gas, IdealGas) for gas in usual):
            error = mixed_fluids(usual[1], usual[0], f"at {mixer.path.rstrip('.')}")
            raise InputError(f"{error} Only ideal gases mix, into a stream that names no fluid.")
        mixtures = [gas for gas in usual if isinstance(gas, IdealMixture)]
        guesses: dict[Any, float] = dict.fromkeys(range(len(origins)), 1 / len(origins))
        if len(mixtures) == len(usual):
            guesses = {name: _mean_share(mixtures, name) for name in self._species(origins)}
        self.shares[group] = {}
        for key, guess in guesses.items():
            label, words = (key, key) if isinstance(key, str) else (key + 1, usual[key].name)
            share = Variable(f"w_{label}", "", f"Mass fraction of {words}", guess=guess)
            self.shares[group][key] = self.system.variables[mixer.path + share.name] = share
            self.system.declarations.append(Declaration(share, mixer.path.count("."), mixer.path))

    def _balance(self, mixer: Confluence) -> None:
        group = self.group(mixer.outlet)
        for key, share in self.shares[group].items():
            what = key if isinstance(key, str) else self.origins[group][key]
            carried = sum(m * self._share(self.group(medium), what) for medium, m in mixer.inlets)
            law = Eq(share, carried / sum(m for _, m in mixer.inlets))
            self.system.equations[mixer.path + share.name] = Equation(law, "Balance of one gas.")

    def _share(self, group: Leaf, what: str | Origin) -> Expr:
        """The mass fraction of a species, or of a whole gas, in a stream."""
        fluid, origins = self._fluid(group), self.origins[group]
        if isinstance(what, str):
            assert isinstance(fluid, IdealMixture)
            return fluid.mass_fractions.get(what, 0)
        if len(origins) == 1 or what not in origins:
            return int(what in origins)
        if isinstance(fluid, IdealMixture):
            raise InputError(
                "Gases that have been mixed by species cannot then mix with a perfect gas: "
                "make that an IdealMixture too."
            )
        return self.shares[group][origins.index(what)]


def _upstream(group: Leaf, feeding: dict[Leaf, list[Leaf]]) -> list[Leaf]:
    found = [group]
    for member in found:
        found += [other for other in dict.fromkeys(feeding.get(member, ())) if other not in found]
    return found


def _usual(origin: Origin) -> Any:
    """A fluid, or what a burner makes of dry air."""
    return origin.products if isinstance(origin, Conversion) else origin


def _gather(found: list[Origin], more: Iterable[Origin]) -> None:
    for origin in more:
        if origin not in found:
            found.append(origin)


def _mean_share(mixtures: Sequence[IdealMixture], species: str) -> float:
    """The mean fraction of a species, in the mixtures whose composition is known beforehand."""
    shares = [expression(gas.mass_fractions.get(species, 0)) for gas in mixtures]
    known = [float(share) for share in shares if share.is_number]
    return sum(known) / len(known) if known else 0.01

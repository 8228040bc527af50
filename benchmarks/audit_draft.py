"""A plant of the audit as plain data, in SI units."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

POINTS = 4


@dataclass
class Draft:
    """A plant, its design values, and what may change off design."""

    chance: random.Random
    parts: dict[str, tuple[str, dict[str, Any]]] = field(default_factory=dict)
    links: list[tuple[str, str, str | None]] = field(default_factory=list)
    """Outlet, inlet and real fluid; None for air and flue gas as ideal mixtures."""
    shaft: list[str] = field(default_factory=list)
    given: dict[str, float] = field(default_factory=dict)
    load: str = ""
    """The given value that sets the size, and that the points scale."""
    loads: tuple[float, float] = (0.4, 1.1)
    shifts: dict[str, float] = field(default_factory=dict)
    """Given temperatures, each with the most that a point moves it."""
    swaps: dict[str, list[str]] = field(default_factory=dict)
    """Given values that only size the plant, each with others that could size it instead."""

    def add(self, kind: str, *names: str, **options: Any) -> None:
        """Adds parts of one kind."""
        self.parts |= dict.fromkeys(names, (kind, options))

    def wire(self, fluid: str | None, path: str) -> None:
        """Leads a stream along the steps of `path`."""
        for a, b in pairwise(path.split()):
            self.links.append((_port(a, "outlet"), _port(b, "inlet"), fluid))

    def through(self, fluid: str | None, source: str, path: str) -> None:
        """Leads a stream from a new source along `path` to a new sink."""
        self.add("Source", source)
        self.add("Sink", f"{source}_end")
        self.wire(fluid, f"{source} {path} {source}_end")

    def between(self, low: float, high: float) -> float:
        """A uniform value."""
        return self.chance.uniform(low, high)

    def pick(self, *choices: Any) -> Any:
        """One of the choices."""
        return self.chance.choice(choices)

    def fix(self, name: str, low: float, high: float | None = None) -> float:
        """Gives a value, or a uniform one in a range."""
        self.given[name] = low if high is None else self.between(low, high)
        return self.given[name]

    def either(self, ways: dict[str, float]) -> str:
        """Gives one of several values that say much the same."""
        name = self.pick(*ways)
        self.fix(name, ways[name])
        self.swaps[name] = [other for other in ways if other != name]
        return name

    def size(
        self, low: float, high: float, per_flow: dict[str, float], only_sizes: bool = False
    ) -> None:
        """Sizes the plant by a flow, a power or a duty, for a main flow within a range.

        That choice `only_sizes` where the plant sets its own flow. Elsewhere it says what is held.
        """
        m = math.exp(self.between(math.log(low), math.log(high)))
        self.load = self.either({name: m * value for name, value in per_flow.items()})
        if not only_sizes:
            del self.swaps[self.load]

    def efficiencies(self) -> None:
        """Gives every machine its efficiency."""
        ranges = {"Turbine": (0.75, 0.92), "Compressor": (0.72, 0.88), "Pump": (0.6, 0.85)}
        for name, (kind, _) in self.parts.items():
            if kind in ranges:
                self.fix(f"{name}.eta_is", *ranges[kind])
            elif kind in ("Generator", "Motor"):
                self.fix(f"{name}.eta", 0.95, 0.99)

    def follow_profiles(self) -> None:
        """Gives every exchanger the UA of its true profile, in place of log means."""
        for name, (kind, options) in self.parts.items():
            if kind in ("StreamExchanger", "StreamCondenser", "Evaporator", "FeedwaterHeater"):
                kept = {key: value for key, value in options.items() if key != "sections"}
                self.parts[name] = kind, kept | {"transfer": "profile"}

    def points(self) -> list[dict[str, float]]:
        """Off-design points: another load, other temperatures, or both."""
        found = []
        for number in range(POINTS):
            point = {n: self.given[n] + self.between(-d, d) for n, d in self.shifts.items()}
            scaled = {self.load: self.given[self.load] * self.between(*self.loads)}
            found.append([scaled, point][number] if number < 2 else point | scaled)
        return found

    def line(self, part: str) -> set[str]:
        """The parts that the stream through `part` reaches. An exchanger's two sides stay apart."""
        links = [{_passage(outlet), _passage(inlet)} for outlet, inlet, _ in self.links]
        found = {part}
        while more := [link for link in links if link & found and not link <= found]:
            found = found.union(*more)
        return {passage.partition(".")[0] for passage in found}

    def other_sizings(self) -> Iterator[tuple[str, str]]:
        """Pairs of a given value and another that could size the same hardware in its place."""
        for name in self.given:
            part, _, key = name.partition(".")
            others = list(self.swaps.get(name, ()))
            if key in ("pinch", "dT_hot_end", "dT_cold_end", "ttd"):
                others += [f"{part}.UA"]
            if others and self.parts[part][0] == "StreamExchanger":
                others += [f"{part}.{key}" for key in ("eff", "Q", "hot_out.T")]
            if name == "internal.dT_hot_end":
                others += ["compressor.inlet.superheat"] * 3
            if key == "c":
                others += [f"{part}.{key}" for key in ("D", "dp", "pressure_loss")]
            if others := [other for other in others if other not in self.given]:
                yield name, self.pick(*others)


def _passage(port: str) -> str:
    """The part of a port; of an exchanger, the side too."""
    return port.rpartition("_")[0] if port.endswith(("_in", "_out")) else port.partition(".")[0]


def _port(step: str, direction: str) -> str:
    if "." not in step:
        return f"{step}.{direction}"
    return f"{step}_{direction[:-3]}" if step.endswith((".hot", ".cold")) else step

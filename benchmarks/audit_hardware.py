"""Checks that a point runs the hardware of its design, by the laws that the manual states.

Each part's size is worked out from its streams, at the design and at the point. No size that the
answer reports is used, and nothing of Stodola.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from audit_checks import MACHINES, Fault, Inspection
from audit_fluids import Side, Stream, differences, temperatures
from scipy.interpolate import PchipInterpolator
from scipy.special import exprel

_EXACT = 1e-3
"""The tolerance where only the two sets of fluid properties differ."""
_INTEGRATED = 0.015
"""The tolerance where the audit sums over steps of its own."""
_FILMS = {"Evaporator": "hot", "StreamCondenser": "cold", "FeedwaterHeater": "cold"}


class Size(NamedTuple):
    """What a law keeps constant off design. It is NaN where the streams do not tell it."""

    name: str
    value: float
    tolerance: float = _EXACT


def faults(design: Inspection, point: Inspection) -> Iterator[Fault]:
    """The sizes that differ between a design and one of its points."""
    for part in design.parts:
        built, running = (_sizes(part, state, design) for state in (design, point))
        for before, now in zip(built, running, strict=True):
            change = now.value / before.value - 1
            if abs(change) > before.tolerance:
                yield Fault(f"{part}: its {before.name} is {change:.1%} off the design's")


def _sizes(part: str, state: Inspection, design: Inspection) -> Iterator[Size]:
    kind, options = state.parts[part]
    if kind in ("Generator", "Motor"):
        yield _drive(part, state, design)
    elif "hot_in" in state.entering[part]:
        UA, tolerance = _conductance(kind, options, *state.sides(part))
        yield Size("conductance", UA / _film_ratio(part, state, design), tolerance)
    elif kind in (*MACHINES, "Heater", "Combustor", "Pipe", "Valve"):
        a, b = state.entering[part]["inlet"], state.leaving[part]["outlet"]
        if kind in MACHINES:
            yield from _machine(part, state, a.m / design.entering[part]["inlet"].m)
        elif kind == "Combustor":
            yield Size("pressure ratio", b.p / a.p, 1e-6)
        elif options.get("loss") == "friction":
            yield Size("resistance", (a.p - b.p) / (a.m**2 * (1 / a.density() + 1 / b.density())))
        # `Inspection` holds the streams of pipes and valves to these.
        for name in ("Kv", "D", "length", "height", "roughness", "UA"):
            yield Size(name, state.value(f"{part}.{name}") or np.nan)


def _on_curve(options: Mapping[str, Any], load: float) -> float:
    """The value of a part's curve; 1 if it has none, and NaN beyond its rows."""
    if "curve" not in options:
        return 1.0
    return float(PchipInterpolator(*options["curve"].values(), extrapolate=False)(load))


def _drive(part: str, state: Inspection, design: Inspection) -> Size:
    kind, options = state.parts[part]
    electric, shaft = (state.value(f"{part}.{name}") for name in ("P_el", "P_shaft"))
    output = f"{part}.P_el" if kind == "Generator" else f"{part}.P_shaft"
    load, speed = (state.value(name) / design.value(name) for name in (output, f"{part}.omega"))
    if "curve" in options:
        efficiency = electric / shaft if kind == "Generator" else shaft / electric
        return Size("efficiency", efficiency / _on_curve(options, load))
    law = speed**2 if kind == "Generator" else 0.4 * speed**2 + 0.6 * (load / speed) ** 2
    return Size("loss", abs(electric - shaft) / law)


def _machine(part: str, state: Inspection, load: float) -> Iterator[Size]:
    kind, options = state.parts[part]
    a, b = state.entering[part]["inlet"], state.leaving[part]["outlet"]
    if options.get("governing"):  # the state behind the throttle is in no stream
        p_chest = state.value(f"{part}.p_chest")
        a = Stream(a.fluid, a.m, p_chest, a.h, *a.fluid.at(p_chest, a.h))
    work_ratio = (b.h - a.h) / (a.fluid.isentropic(b.p, a.s) - a.h)
    efficiency = work_ratio if kind == "Turbine" else 1 / work_ratio
    if options.get("baumann"):
        dry = efficiency / (1 - _mean_wetness(a, b, efficiency))
        yield Size("dry efficiency", dry / _on_curve(options, load), _INTEGRATED)
    else:
        yield Size("efficiency", efficiency / _on_curve(options, load))
    law = options.get("law", {"Turbine": "pv", "Compressor": "volume"}.get(kind))
    if law == "pv":
        yield Size("capacity", a.m / np.sqrt(a.p * a.density() * (1 - (b.p / a.p) ** 2)))
    elif law == "choked":
        yield Size("capacity", a.m * np.sqrt(a.T) / a.p)
    elif law is not None:
        control = state.value(f"{part}.{'igv' if law == 'volume' else 'omega'}")
        yield Size("volume flow", a.m / (a.density() * control))


def _mean_wetness(a: Stream, b: Stream, efficiency: float) -> float:
    """Over the isentropic drop of an expansion."""
    pressures = np.geomspace(a.p, b.p, 30)
    drops = np.array([a.h - a.fluid.isentropic(p, a.s) for p in pressures])
    line = (a._replace(p=p, h=a.h - efficiency * d) for p, d in zip(pressures, drops, strict=True))
    wetness = [np.fmax(1 - stream.quality(), 0) for stream in line]
    return float(np.trapezoid(wetness, drops) / drops[-1])


def _film_ratio(part: str, state: Inspection, design: Inspection) -> float:
    """What the flows make of an exchanger's conductance."""
    kind, options = state.parts[part]
    flows = {
        side: state.entering[part][f"{side}_in"].m / design.entering[part][f"{side}_in"].m
        for side in ("hot", "cold")
    }
    if "curve" in options:
        return _on_curve(options, flows["hot"])
    film = options.get("film", _FILMS.get(kind, "both"))
    resistances = [flow**-0.8 for side, flow in flows.items() if film in (side, "both")]
    return 1 / float(np.mean(resistances))


def _conductance(
    kind: str, options: Mapping[str, Any], hot: Side, cold: Side
) -> tuple[float, float]:
    """UA as the part defines it, and the tolerance of that."""
    heat = cold[0].m * (cold[1].h - cold[0].h)
    if "transfer" in options:
        return heat / differences(hot, cold)[1], _INTEGRATED
    if kind == "StreamCondenser":
        return heat / _log_mean(*_condenser_ends(hot, cold)), _EXACT
    shares = np.linspace(0, 1, options.get("sections", 1) + 1)
    if kind != "StreamExchanger":  # the zones end where the phase changes
        a, b = cold if kind == "Evaporator" else hot
        edges = [(h - a.h) / (b.h - a.h) for h, _ in a.fluid.dome(a.p)]
        shares = np.unique(np.clip([0, 1, *edges], 0, 1))
    ends = np.array([np.subtract(*temperatures(hot, cold, share)) for share in shares])
    if kind != "FeedwaterHeater":  # the ends count as at most four times the true pinch
        ends -= max(0, ends.min() - 4 * differences(hot, cold)[0])
    means = [_log_mean(*pair) for pair in pairwise(ends)]
    return heat * float(np.sum(np.diff(shares) / means)), _INTEGRATED


def _condenser_ends(hot: Side, cold: Side) -> tuple[float, float]:
    """The vapour counts as saturated, unless its superheat takes the coolant close to that."""
    (drain, vapour), (coolant_in, coolant_out) = hot, cold
    h_dew, T_dew = vapour.fluid.dome(vapour.p)[1]
    superheated = max(vapour.h - h_dew, 0) / (vapour.h - drain.h)
    warm_end = T_dew - coolant_out.T
    pinch = warm_end + superheated * (coolant_out.T - coolant_in.T)
    return drain.T - coolant_in.T, max(warm_end, pinch / 4)


def _log_mean(first: float, second: float) -> float:
    """NaN where an end is closer than flashes resolve."""
    return second * exprel(np.log(first / second)) if min(first, second) > 1e-3 else np.nan

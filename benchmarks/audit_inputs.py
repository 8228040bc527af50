"""Finds the operating inputs that have moved at a point, from a plant's draft and its streams."""

from collections.abc import Iterator, Mapping

from audit_checks import Fault, Inspection
from audit_draft import Draft

_CONTROLS = ("igv", "omega", "opening", "share", "fuel_ratio", "T_fuel", "T_ambient")


def faults(
    draft: Draft, design: Inspection, point: Inspection, fixed: Mapping[str, float]
) -> Iterator[Fault]:
    """One for each input that differs from the design's, though the point does not fix it."""
    set_by_point = {point.value(name) for name in fixed}
    for name in operating_inputs(draft, fixed):
        before, now = design.value(name), point.value(name)
        change = abs(now - before) / (1 if name.endswith("superheat") else abs(before))
        if now not in set_by_point and not change <= 1e-7:
            yield Fault(f"{name} has moved", "input-moved", name, marginal=change < 1e-3)


def operating_inputs(draft: Draft, fixed: Mapping[str, float]) -> Iterator[str]:
    """Their names, but for the flows that the plant draws or that its hardware ties to a pressure."""
    for part, (kind, _) in draft.parts.items():
        if kind == "Source":
            yield from _of_source(draft, part)
        elif kind == "Sink":
            yield f"{part}.p"
        elif kind == "Evaporator":
            yield f"{part}.superheat"
        elif kind in ("Heater", "Combustor"):
            by_fuel = f"{part}.fuel_ratio" in draft.given or f"{part}.m_fuel" in fixed
            if not by_fuel:
                yield f"{part}.outlet.T"
    for name in draft.given:
        part, key = name.partition(".")[0], name.rpartition(".")[2]
        in_a_loop = key == "m" and draft.parts[part][0] != "Source"
        if key in _CONTROLS or (in_a_loop and not _is_drawn(draft, part)):
            yield name


def _of_source(draft: Draft, source: str) -> Iterator[str]:
    yield f"{source}.p"
    yield f"{source}.T"
    line = draft.line(source)
    kinds = [draft.parts[part][0] for part in line]
    tied = "Pump" not in kinds and any(draft.parts[part][1].get("law") for part in line)
    if not tied and not _is_drawn(draft, source):
        heaters = [part for part in line if draft.parts[part][0] == "Heater"]
        duties = [f"{part}.Q" for part in heaters if f"{part}.Q" in draft.given]
        yield duties[0] if duties else f"{source}.m"


def _is_drawn(draft: Draft, part: str) -> bool:
    """Whether a compressor, a drum or the evaporator of a power cycle draws the flow of a line."""
    parts = [draft.parts[name] for name in draft.line(part)]
    kinds = {kind for kind, _ in parts}
    displaced = any(kind == "Compressor" and options.get("law", True) for kind, options in parts)
    return displaced or "Drum" in kinds or {"Evaporator", "Turbine"} <= kinds

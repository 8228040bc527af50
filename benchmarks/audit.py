"""Designs and rates seeded plants, and has every answer checked by code that knows only CoolProp.

Run `python benchmarks/audit.py [FIRST [END [LOG]]]` for the seeds from FIRST up to END, by default
0 to 2000. With a LOG, each plant's outcomes are appended to that file, and seeds that it already
holds are skipped: a run can be resumed, or made in slices. The exit status is 1 if an answer fails.
Seeds below zero have pipes, valves, motors, displacement machines and curves.
The tests run a sample of the same plants.
"""

import json
import math
import re
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import audit_checks as checks
import audit_plants as plants
from audit_draft import Draft

import stodola
from stodola import models

UNITS = {
    "Pa": "p dp p_chest",
    "K": "T T_ambient T_sat T_fuel ttd dca pinch superheat subcool dT_cold dT_hot_end dT_cold_end",
    "kg/s": "m m_fuel",
    "W": "Q P_shaft P_el",
    "m": "length height",
    "m/s": "c",
    "rad/s": "omega",
    "W/(m*K)": "UA_per_length",
}
_UNIT_OF = {key: unit for unit, keys in UNITS.items() for key in keys.split()}
VERDICTS = ("solved", "warned", "refused", "failed")


class Outcome(NamedTuple):
    """What became of one design (point 0) or off-design point."""

    seed: int
    point: int
    verdict: str
    """One of `VERDICTS`. An answer has failed if it has a fault that no warning names."""
    messages: list[str]


def wiring(draft: Draft) -> str:
    """All that decides the model, as text."""
    return json.dumps([draft.parts, draft.links, draft.shaft])


@lru_cache(maxsize=4)
def model(text: str) -> models.Plant:
    """The plant of a `wiring`, which is compiled once for all its sizes."""
    parts, links, shaft = json.loads(text)
    plant = models.Plant()
    for name, (kind, options) in parts.items():
        plant.add(name, getattr(models, kind)(**options))
    for outlet, inlet, fluid in links:
        plant.connect(outlet, inlet, fluid=fluid)
    if shaft:
        plant.shaft("rotor", *shaft)
    return plant


def with_units(values: dict[str, float]) -> dict[str, str]:
    """Values in SI, as a user would type them."""
    return {n: f"{v!r} {_UNIT_OF.get(n.rpartition('.')[2], '')}" for n, v in values.items()}


@cache
def _to_si(unit: Any, kind: Any) -> tuple[float, float]:
    zero, one = (kind(number, unit).to_base_units().magnitude for number in (0.0, 1.0))
    return one - zero, zero


def faults(draft: Draft, solution: stodola.Solution, fixed: dict[str, float]) -> list[str]:
    """What is wrong with an answer and is not warned of."""

    def value(name: str) -> float:
        if name not in solution:
            return math.nan
        quantity = solution[name]
        factor, offset = _to_si(quantity.units, type(quantity))
        return quantity.magnitude * factor + offset

    told = " ".join(solution.warnings)
    inspection = checks.Inspection(draft.parts, draft.links, value, told)
    found = [*inspection.faults(), *(inspection.shaft_faults(draft.shaft) if draft.shaft else ())]
    found += [checks.Fault(f"{name} is not as fixed") for name in checks.moved(fixed, value)]
    kept = {n: v for n, v in draft.held().items() if n not in fixed}
    found += [checks.Fault(f"{name} has moved", name) for name in checks.moved(kept, value)]
    return [fault.text for fault in found if not (fault.excuse and fault.excuse in told)]


def audit(seed: int) -> Iterator[Outcome]:
    """The outcome of the design and, if there is one, of each point."""
    draft, design = plants.draft(seed), None
    for number, fixed in enumerate([draft.given, *draft.points()]):
        try:
            problem = model(wiring(draft)) if design is None else design.off_design()
            solution = problem.fix(with_units(fixed)).solve()
        except stodola.StodolaError as error:
            yield Outcome(seed, number, "refused", [f"{type(error).__name__}: {error}"])
            if design is None:
                return
            continue
        design = solution if design is None else design
        if wrong := faults(draft, solution, fixed):
            yield Outcome(seed, number, "failed", wrong)
        else:
            yield Outcome(seed, number, VERDICTS[bool(solution.warnings)], [*solution.warnings])


def summary(outcomes: list[Outcome]) -> Iterator[str]:
    """The shares of each verdict by layout, and the commonest messages."""
    met = {plants.layout_of(o.seed) for o in outcomes}
    names = [layout.__name__ for layout in (*plants.LAYOUTS, *plants.EQUIPMENT) if layout in met]
    yield f"{'':24}{'count':>7}" + "".join(f"{verdict:>9}" for verdict in VERDICTS)
    for name in (*names, "all"):
        own = [o for o in outcomes if name in ("all", plants.layout_of(o.seed).__name__)]
        for mode in ("designs", "points"):
            counts = Counter(o.verdict for o in own if bool(o.point) == (mode == "points"))
            shares = "".join(f"{counts[v] / max(counts.total(), 1):9.1%}" for v in VERDICTS)
            yield f"{name:15}{mode:9}{counts.total():7}{shares}"
    for verdict in VERDICTS[1:]:
        kinds: dict[str, list[Outcome]] = {}
        for o in (o for o in outcomes if o.verdict == verdict):
            for text in {
                re.sub(r"-?\b\d[\d.e+-]*", "#", m.split("\n")[0])[:110] for m in o.messages
            }:
                kinds.setdefault(text.partition(" (")[0], []).append(o)
        yield f"\n{verdict}: {sum(o.verdict == verdict for o in outcomes)}"
        for text, group in sorted(kinds.items(), key=lambda kind: -len(kind[1]))[:30]:
            yield f"{len(group):6}  {text}  [seed {group[0].seed}, point {group[0].point}]"


def main(first: str = "0", end: str = "2000", log: str = "") -> int:
    """Audits a range of seeds, and prints the summary."""
    seeds, path = range(int(first), int(end)), Path(log)
    lines = path.read_text("utf-8").splitlines() if path.is_file() else []
    outcomes = [Outcome(*row) for line in lines for row in json.loads(line) if row[0] in seeds]
    waiting = set(seeds) - {o.seed for o in outcomes}
    for seed in sorted(waiting, key=lambda seed: wiring(plants.draft(seed))):
        outcomes += (new := list(audit(seed)))
        if log:
            with path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(new) + "\n")
    print(*summary(sorted(outcomes)), sep="\n")
    return any(o.verdict == "failed" for o in outcomes)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""Designs and rates seeded plants, and has every answer checked by code that knows only CoolProp.

Run `python benchmarks/audit.py [FIRST [END [LOG]]]` for the seeds from FIRST up to END, by default
-150 to 1200. With a LOG, each plant's outcomes are appended to that file, and seeds that it already
holds are skipped: a run can be resumed, or made in slices. The exit status is 1 if an answer fails.
Seeds below zero have pipes, valves, motors, displacement machines and curves.
The tests run a sample of the same plants.
"""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import audit_plants as plants
from audit_trial import Trial, wiring

import stodola

VERDICTS = ("solved", "warned", "needless", "refused", "failed")


class Outcome(NamedTuple):
    """What became of one design (point 0) or off-design point."""

    seed: int
    point: int
    verdict: str
    """One of `VERDICTS`. An answer has failed if it has a fault that no warning names. It is
    "needless" if it has a warning for which the audit looks for a cause, and finds none."""
    messages: list[str]
    has_twin: bool = False


def audit(seed: int) -> Iterator[Outcome]:
    """The outcome of the design and, if there is one, of each point."""
    draft = plants.draft(seed)
    try:
        trial = Trial(draft)
    except stodola.StodolaError as error:
        yield Outcome(seed, 0, "refused", [error.code])
        return
    points, twin = draft.points(), trial.twin()
    for number, fixed in enumerate([{}, *points]):
        solution = trial.rate(fixed) if fixed else trial.design
        wrong = trial.differences(solution, twin.rate(fixed)) if fixed and twin else []
        if isinstance(solution, stodola.StodolaError):
            verdict, messages = "refused", [solution.code]
        else:
            unwarned, needless = trial.judge(solution, fixed)
            wrong += unwarned
            messages = [warning.code for warning in needless or solution.warnings]
            verdict = "needless" if needless else "warned" if messages else "solved"
        if wrong:
            verdict, messages = "failed", wrong
        yield Outcome(seed, number, verdict, messages, twin is not None)


def summary(outcomes: list[Outcome]) -> Iterator[str]:
    """The shares of each verdict by layout, and the commonest messages."""
    met = {plants.layout_of(o.seed) for o in outcomes}
    names = [layout.__name__ for layout in (*plants.LAYOUTS, *plants.EQUIPMENT) if layout in met]
    yield f"{'':24}{'count':>7}{'twins':>7}" + "".join(f"{verdict:>9}" for verdict in VERDICTS)
    for name in (*names, "all"):
        own = [o for o in outcomes if name in ("all", plants.layout_of(o.seed).__name__)]
        for mode in ("designs", "points"):
            alike = [o for o in own if bool(o.point) == (mode == "points")]
            counts, twins = Counter(o.verdict for o in alike), sum(o.has_twin for o in alike)
            shares = "".join(f"{counts[v] / max(len(alike), 1):9.1%}" for v in VERDICTS)
            yield f"{name:15}{mode:9}{len(alike):7}{twins:7}{shares}"
    for verdict in VERDICTS[1:]:
        kinds: dict[str, list[Outcome]] = {}
        for o in (o for o in outcomes if o.verdict == verdict):
            for text in {re.sub(r"-?\b\d[\d.e+-]*", "#", message) for message in o.messages}:
                kinds.setdefault(text, []).append(o)
        yield f"\n{verdict}: {sum(o.verdict == verdict for o in outcomes)}"
        for text, group in sorted(kinds.items(), key=lambda kind: -len(kind[1]))[:30]:
            yield f"{len(group):6}  {text}  [seed {group[0].seed}, point {group[0].point}]"


def main(first: str = "-150", end: str = "1200", log: str = "") -> int:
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

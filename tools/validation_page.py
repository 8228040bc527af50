"""The validation page: every reference figure beside our result."""

import math
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from validation import CASES, compare, quantity, runners, tolerance

from tools import DOCS, NOTICE
from tools.pages import PAGE

Results = dict[str, dict[str, float]]
"""Our values by case and label, each in the unit of its reference figure."""

_KINDS = {
    "Published": "Figures as their source prints them.",
    "Measured": "Readings from tests. The differences include the error of the model.",
    "Independently computed": (
        "Figures that a separate program worked out from the same relations. They check the code "
        "and the solver, not the physics. Where one replaces a figure that the source prints and "
        "that does not reproduce, the printed one stands beside it."
    ),
}
_PREFACE = """Each reference case is solved, and each result is set beside its reference figure. The
difference is ours less the reference, and the tests fail if it exceeds the tolerance. The cases and
their inputs are in `tests/validation/figures`; [Sources](sources.md) lists the texts."""


class _Row(NamedTuple):
    case: str
    label: str
    entry: dict[str, Any]
    ours: float

    @property
    def kind(self) -> str:
        marks = CASES[self.case] | self.entry
        if marks.get("measured"):
            return "Measured"
        return (
            "Independently computed" if marks.get("computed") or "printed" in marks else "Published"
        )

    @property
    def expected(self) -> float:
        return quantity(self.entry["value"]).magnitude

    @property
    def agrees(self) -> bool:
        return abs(self.ours - self.expected) <= tolerance(self.entry)

    def cells(self) -> list[str]:
        reference, _, unit = str(self.entry["value"]).partition(" ")
        difference, allowed = self.ours - self.expected, tolerance(self.entry)
        if "rel" in self.entry and self.expected:
            margins = [
                f"{100 * x / abs(self.expected):{f}} %"
                for x, f in ((difference, "+.2g"), (allowed, ".2g"))
            ]
        else:
            margins = [f"{difference:+.2g}", f"{allowed:.2g}"]
        margins[0] = margins[0].lstrip("+") if difference == 0 else margins[0]
        margins[0] += "" if self.agrees else " **outside**"
        printed = PAGE.text(str(self.entry.get("printed", "")))
        return [
            f"`{self.label}`",
            PAGE.text(unit),
            reference,
            f"{self.ours:.7g}",
            *margins,
            printed,
        ]


def results() -> Results:
    """Runs every case."""
    return {
        name: {row.label: _rounded(row.ours.magnitude, row.tolerance) for row in compare(name)}
        for name in runners()
    }


def _rounded(value: float, allowed: float) -> float:
    """Seven digits, and no rounding noise in place of a zero."""
    return float(f"{value:.7g}") if abs(value) > 1e-6 * allowed else 0.0


@cache
def recorded() -> Results:
    """Our values as the committed page shows them."""
    found: Results = defaultdict(dict)
    path = DOCS / "validation.md"
    for section in (path.read_text("utf-8") if path.exists() else "").split("\n#### `")[1:]:
        rows = re.findall(r"^\| `(.+?)` \|.*?\|.*?\| (\S+) \|", section, re.MULTILINE)
        found[section.partition("`")[0]] |= {label: float(value) for label, value in rows}
    return dict(found)


def stale(case: str, rows: list[Any]) -> list[str]:
    """The labels whose results differ from the page's by over a tenth of their tolerance."""
    shown = recorded().get(case, {})
    return [
        row.label
        for row in rows
        if row.label in shown
        and not math.isclose(
            row.ours.magnitude, shown[row.label], rel_tol=1e-6, abs_tol=row.tolerance / 10
        )
    ]


def _topic(case: str) -> str:
    return runners()[case].__module__


def _title(module: str) -> str:
    return module.rpartition(".")[2].replace("_", " ").capitalize()


def page(ours: Results) -> str:
    """The page for these results."""
    rows = [
        _Row(name, label, entry, ours[name][label])
        for name in sorted(runners(), key=_topic)
        for label, entry in CASES[name]["expect"].items()
    ]
    groups: dict[str, dict[str, list[_Row]]] = {kind: defaultdict(list) for kind in _KINDS}
    for row in rows:
        groups[row.kind][_topic(row.case)].append(row)
    summary = [
        [
            kind,
            _title(topic),
            *map(str, (len({r.case for r in own}), len(own), sum(r.agrees for r in own))),
            str(sum("printed" in r.entry for r in own) or ""),
        ]
        for kind, topics in groups.items()
        for topic, own in topics.items()
    ]
    header = [
        "Reference",
        "Topic",
        "Cases",
        "Figures",
        "Within tolerance",
        "Replacing a printed one",
    ]
    blocks = [NOTICE, "# Validation", _PREFACE, PAGE.table(header, summary, range(2, 6))]
    if idle := [name for name in CASES if name not in runners()]:
        blocks.append(f"No model runs these cases: {', '.join(map(PAGE.code, idle))}.")
    blocks.append("## Errata, and what does not reproduce")
    for topic in dict.fromkeys(_topic(row.case) for row in rows):
        if notes := getattr(sys.modules[topic], "NOTES", "").strip():
            blocks += [f"### {_title(topic)}", notes]
    for kind, topics in groups.items():
        blocks += [f"## {kind}", _KINDS[kind]]
        for topic, own in topics.items():
            blocks += [f"### {_title(topic)}", *_cases(kind, own)]
    return PAGE.document(blocks)


def _cases(kind: str, rows: list[_Row]) -> Iterator[str]:
    for name in dict.fromkeys(row.case for row in rows):
        case, cells = CASES[name], [row.cells() for row in rows if row.case == name]
        reference = kind.split()[-1].capitalize()
        header = ["Quantity", "Unit", reference, "Ours", "Difference", "Tolerance", "Printed"]
        kept = len(header) - (not any(line[-1] for line in cells))
        yield f"#### `{name}`"
        yield PAGE.text(f"{case['source']}. {case.get('about', '')}")
        yield PAGE.table(header[:kept], [line[:kept] for line in cells], range(2, kept))

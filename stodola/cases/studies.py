"""The tables of a case file that describe studies."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from stodola.cases.document import Section
from stodola.errors import InputError, quoted
from stodola.solvers.internal import spec_of
from stodola.solvers.problem import Problem
from stodola.studies.columns import Column
from stodola.units.headers import split_header

STUDIES = {
    "sweep": ("results", "vary", "table"),
    "sensitivities": ("results", "by"),
    "uncertainty": ("results", "deviations"),
    "reconcile": ("readings", "table", "deviations", "varying", "confidence"),
}
"""The keys of each, beside those that choose its problem."""


def settings(section: Section, problem: Problem, folder: Path) -> dict[str, Any]:
    """A study's own keys, checked so that an error names its line."""
    from stodola.studies.sensitivity import deviation_of
    from stodola.studies.sweeps import axis

    slots, found = spec_of(problem).slots, dict[str, Any]()
    for key in section.data.keys() & ("results", "by", "varying"):
        found[key] = section.texts(key)
        for name in () if key == "by" else found[key]:
            with section.at(key, name):
                Column.of(slots, *split_header(name) if section.path[-1] == "sweep" else (name, ""))
    for key in section.data.keys() & ("vary", "readings", "deviations"):
        found[key] = section.table(key).dotted(("from", "to", "count"))
        for text, value in found[key].items():
            with section.table(key).at(text.rpartition(".")[2]):
                name = split_header(text)[0]
                measure = slots.find(
                    name if name in slots.by_name else name.removeprefix("design.")
                )[1]
                if key == "deviations":
                    deviation_of(name, value, measure, 1.0)
                elif key == "vary":
                    axis(text, value, measure)
    if "table" in section.data:
        with section.at("table"):
            if found.keys() & ("vary", "readings"):
                raise InputError("Give the values either in a table or in the case, not in both.")
            found["table"] = folder / section.get("table", str)
    if "confidence" in section.data:
        found["confidence"] = confidence = section.data["confidence"]
        with section.at("confidence"):
            if not isinstance(confidence, float) or not 0 < confidence < 1:
                raise InputError(f"confidence must be between 0 and 1, not {quoted(confidence)}.")
    return found

"""Edits to a saved design that have no effect, found from the checksums that it was saved with."""

import json
import math
import zlib
from typing import Any

from stodola.cases.document import Section
from stodola.errors import listing
from stodola.messages import Code, warn
from stodola.solvers.compiling.spec import Spec

_IDLE_EDIT = Code(
    "edit-without-effect",
    "A saved design was edited in a value that is solved anew. Edit a fixed value or the "
    "hardware instead.",
)

_SUPERSEDED = "fix free guess bounds minimise maximise subject_to solver starts".split()
"""What a case says of its design. In a saved design the values stand in its place."""
_ENTRY = {"value", "unit", "fixed"}


def checksums(record: dict[str, Any]) -> dict[str, str]:
    """A checksum for each value of a saved design, and for each part of its case that they replace."""
    parts = {f"case {key}": record.get("case", {}).get(key) for key in _SUPERSEDED}
    parts |= {
        name: [float(entry["value"]), entry.get("unit", "")]
        for name, entry in record["values"].items()
    }
    texts = {name: json.dumps(part, sort_keys=True) for name, part in parts.items() if part}
    return {name: f"{zlib.crc32(text.encode()):08x}" for name, text in texts.items()}


def warn_of_idle_edits(record: Section, values: dict[str, float], spec: Spec) -> None:
    """Warns of the edits that did not reach `spec`, the restored problem. `values` are in SI."""
    if not (then := record.table("checksums").data):
        return
    entries = record.table("values").data
    now, slot_of = checksums(record.data), spec.slots.by_name
    held = {slot_of[name] for name, entry in entries.items() if entry.get("fixed")}
    idle = [
        name
        for name, value in values.items()
        if now[name] != then.get(name)
        and not math.isclose(spec.fixed.get(slot_of[name], math.nan), value, rel_tol=1e-12)
    ]
    idle += [
        f'"fixed" of {name}'
        for name, entry in entries.items()
        if slot_of[name] in held and not entry.get("fixed")
    ]
    idle += [
        f'"{key}" of {name}' for name, entry in entries.items() for key in entry.keys() - _ENTRY
    ]
    idle += [
        f'"{k}" under "case"' for k in _SUPERSEDED if now.get(f"case {k}") != then.get(f"case {k}")
    ]
    if idle:
        warn(
            _IDLE_EDIT.message(
                f'{record.file}: the edit to {listing(idle)} has no effect. Only the "values" that are '
                "fixed, and the hardware, count; a quantity with several names needs the edit under each.",
                idle,
            ),
            stacklevel=3,
        )

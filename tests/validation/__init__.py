"""The reference cases, and the comparison of our results with them.

`figures/*.toml` holds the cases. An expected `value` has a `rel` or an `abs` tolerance. It is the
published figure unless it or its case is `measured` or `computed` (worked out independently), or it
has `printed`, which is the misprint that the source shows in its place. Each other module here
registers runners: functions from a case to our results, under the case's own labels. Its `NOTES`
go on the validation page.
"""

import pkgutil
import re
import tomllib
from fnmatch import fnmatch
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pint

CASES = {
    case["id"]: case
    for path in sorted(Path(__file__).with_name("figures").glob("*.toml"))
    for case in tomllib.loads(path.read_text("utf-8"))["case"]
}
_RUNNERS = []


def runs(*patterns):
    """Registers a runner for the cases whose ids match a pattern."""

    def register(runner):
        _RUNNERS.append((patterns, runner))
        return runner

    return register


@cache
def runners():
    """The runner of each case that has one."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return {
        name: runner
        for name in CASES
        for patterns, runner in _RUNNERS
        if any(fnmatch(name, pattern) for pattern in patterns)
    }


def quantity(value):
    """A figure as a quantity, read by pint alone."""
    if isinstance(value, str):
        number, unit = re.fullmatch(r"(\S+) ?(.*)", value).groups()
        return pint.Quantity(float(number), unit)
    return value if isinstance(value, pint.Quantity) else pint.Quantity(value)


def tolerance(entry):
    """How far a result may be from an expected figure, in that figure's unit."""
    expected = quantity(entry["value"])
    if "abs" in entry:
        return quantity(entry["abs"]).m_as((expected - expected).units)
    return entry["rel"] * abs(expected.magnitude)


class Comparison(NamedTuple):
    label: str
    entry: dict
    expected: pint.Quantity
    ours: pint.Quantity
    tolerance: float

    @property
    def agrees(self):
        return abs(self.ours.magnitude - self.expected.magnitude) <= self.tolerance


def compare(name):
    """Runs a case, and sets each of our results beside the expected one, in the same unit."""
    case = CASES[name]
    results, rows = runners()[name](case), []
    for label, entry in case["expect"].items():
        expected = quantity(entry["value"])
        ours = quantity(results[label]).to(expected.units)
        rows.append(Comparison(label, entry, expected, ours, tolerance(entry)))
    return rows

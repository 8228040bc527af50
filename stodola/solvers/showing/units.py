"""The units that tables show.

An undeclared unknown has a unit of its own, which `solution[name]`, JSON and sweeps give, and which
programs rely on. For people to read, tables convert it to the system of the user's other values,
and to a unit that suits its size. Every other variable is shown in its own unit.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.showing.systems import (
    Meaning,
    UnitSystem,
    meaning_of,
    names_in,
    system_of,
    usual_units,
)
from stodola.symbolic.inference.display import initial_of
from stodola.symbolic.interpolation import Curve
from stodola.symbolic.symbols import Constant, Undeclared, Variable, family_of
from stodola.symbolic.system import System
from stodola.units.measure import Measure
from stodola.units.unit import Unit, read_unit


class _Readings(NamedTuple):
    """A range of readings. US units have few prefixes, so their users are used to larger numbers."""

    lowest: float
    highest: float
    highest_us: float

    def hold(self, size: float, unit: Unit) -> bool:
        """Whether a value in SI reads within the range."""
        highest = self.highest_us if system_of(unit) == "US" else self.highest
        return self.lowest <= size / unit.factor < highest


_READABLE = _Readings(0.1, 1e4, 1e6)
"""The readings for which a unit is chosen."""
_TOLERABLE = _Readings(0.01, 1e6, 1e8)
"""The readings at which a variable keeps the unit of its like, so that the two can be compared."""
_SMALL_UNITS = {"in": 100.0, "in**2": 1000.0, "mm": 1000.0, "cm": 1000.0, "g": 1000.0}
"""Units that are not chosen from these readings on: nobody states a head as 600 in."""
_SHAFT_POWER = re.compile(r"[PW]|.*([Pp]ower|hp|HP)")
"""The names of powers for which US practice has the horsepower, and not Btu/h."""


class _Stated(NamedTuple):
    """A unit that the user has chosen for a variable or for a column of a table."""

    name: str
    measure: Measure


def shown_measures(spec: Spec, answers: Sequence[Answer] = ()) -> dict[str, Measure]:
    """The measure in which tables show each variable.

    Parameters
    ----------
    spec : Spec
        The problem.
    answers : sequence of Answer
        The points that are shown side by side. Without any, sizes play no part.

    Returns
    -------
    dict
        A measure for each name.
    """
    variables = spec.system.variables
    measures = {name: variable.measure for name, variable in variables.items()}
    unknowns = [name for name, variable in variables.items() if isinstance(variable, Undeclared)]
    if not unknowns:
        return measures
    habits = spec.graph.once(_Habits, lambda: _Habits(spec.system))

    def size(names: Iterable[str]) -> float:
        slots = [spec.slots.by_name[name] for name in names]
        values = (abs(value) for answer in answers for value in answer.values(slots))
        return max(filter(math.isfinite, values), default=0.0)

    # The variables with one initial and meaning, such as h1 and h_in, by their families.
    groups: dict[tuple[str, Meaning], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name in unknowns:
        own = measures[name]
        if stated := habits.stated_measure(name, variables[name]):
            measures[name] = stated
        elif own.dimension == read_unit("K").dimension:
            measures[name] = replace(own, unit=habits.temperature_unit(own))
        elif _has_choice(own.unit):
            groups[initial_of(_last_part(name)), meaning_of(own.unit)][family_of(name)].append(name)
    for families in groups.values():
        sizes = {family: size(names) for family, names in families.items()}
        largest = families[max(sizes, key=sizes.__getitem__)][0]
        common = habits.unit_for(largest, measures[largest].unit, max(sizes.values()))
        for family, names in families.items():
            unit = common
            if not _TOLERABLE.hold(sizes[family], common):
                unit = habits.unit_for(names[0], measures[names[0]].unit, sizes[family], common)
            measures |= {name: replace(measures[name], unit=unit) for name in names}
    return measures


class _Habits:
    """The units that the user has written: for variables, in tables, and in quoted constants."""

    def __init__(self, system: System) -> None:
        equalities = [e.equality for key, e in system.equations.items() if key in system.own]
        leaves = {leaf for equality in equalities for leaf in equality.free_symbols}
        self._assigned = {
            left: right.measure
            for left, right in (equality.args for equality in equalities)
            if isinstance(left, Undeclared) and isinstance(right, Constant)
        }
        """The values that are given by an equation, as in `D = '2 in'`."""
        self._stated = [
            _Stated(name, self._assigned.get(variable) or variable.measure)
            for name, variable in system.variables.items()
            if variable in self._assigned
            or (variable in leaves and not isinstance(variable, Undeclared))
        ]
        self._of_family = {
            family_of(name): measure for name, measure in reversed(self._stated) if "[" in name
        }
        for curve in sorted((x for x in leaves if isinstance(x, Curve)), key=lambda x: x.name):
            self._stated += [_Stated(*column) for column in (*curve.inputs, curve.output)]
        # A constant such as '9.81 m/s2' says less than a given value does.
        constants = [leaf.measure.unit for leaf in leaves if isinstance(leaf, Constant)]
        units = [stated.measure.unit for stated in self._stated]
        self._system = _majority(units) or _majority(constants) or "metric"
        self._constants = [unit for unit in constants if system_of(unit) in (self._system, None)]
        self._words = {name for unit in units for name in names_in(unit.text)}

    def stated_measure(self, name: str, variable: Variable) -> Measure | None:
        """The measure of the value that a variable is set to, or else that of its array."""
        own = variable.measure
        stated = self._assigned.get(variable)
        if stated is None and "[" in name:
            stated = self._of_family.get(family_of(name))
        if stated is None or stated.dimension != own.dimension:
            return None
        if stated.unit.angles != own.unit.angles:
            return None
        if stated.unit.offset and own.kind != "temperature":  # it may be a difference
            return None
        return replace(own, unit=stated.unit)

    def temperature_unit(self, own: Measure) -> Unit:
        """The unit of a temperature or of a difference. Its size plays no part."""
        stated = [s.measure.unit for s in self._stated if s.measure.dimension == own.dimension]
        if (_majority(stated) or self._system) == "metric" or system_of(own.unit) == "US":
            return own.unit
        if own.unit.offset:
            return read_unit("degF")
        absolute_only = stated and all(unit.text == "degR" for unit in stated)
        if own.kind == "temperature difference" and not absolute_only:
            return read_unit("delta_degF")
        return read_unit("degR")  # which, like the kelvin, is right for a level and a difference

    def unit_for(self, name: str, own: Unit, size: float, fallback: Unit | None = None) -> Unit:
        """The unit for a variable whose largest value, in SI, is `size`.

        A value that no unit suits, such as a residual of 1e-13, gets the `fallback`, or else the
        unit that is preferred.
        """
        meaning, initial = meaning_of(own), initial_of(_last_part(name))
        alike = [s for s in self._stated if meaning_of(s.measure.unit) == meaning]
        namesakes = _by_frequency(
            s.measure.unit for s in alike if initial_of(_last_part(s.name)) == initial
        )
        for unit in namesakes:
            if _TOLERABLE.hold(size, unit):
                return unit
        written = [
            *namesakes,
            *_by_frequency(stated.measure.unit for stated in alike),
            *_by_frequency(unit for unit in self._constants if meaning_of(unit) == meaning),
        ]
        for readings in (_READABLE, _TOLERABLE):
            for unit in self._candidates(name, own, written):
                outgrown = size / unit.factor >= _SMALL_UNITS.get(unit.text, math.inf)
                if readings.hold(size, unit) and not outgrown:
                    return unit
        return fallback or next(self._candidates(name, own, written))

    def _candidates(self, name: str, own: Unit, written: list[Unit]) -> Iterator[Unit]:
        """The units for a variable, the preferred first. The user has `written` some for its like."""
        yield from written
        system = next(filter(None, map(system_of, written)), self._system)
        texts = usual_units(meaning_of(own), system)
        if "Btu/h" in texts and "Btu" not in self._words and _SHAFT_POWER.match(_last_part(name)):
            texts = ["hp", *texts]
        # With Btu/h and Btu/lb given, a flow is in lb/h sooner than in lb/s.
        familiar = [text for text in texts if names_in(text) <= self._words]
        yield from map(_spelled, familiar)
        if system_of(own) in (system, None) or not texts:
            yield own
        yield from map(_spelled, texts)


def _spelled(text: str) -> Unit:
    """A unit under the name that engineers know, where pint's is `megaBtu` or `lb*mol/g`."""
    return replace(read_unit(text), text=text)


def _has_choice(unit: Unit) -> bool:
    """Numbers, angles and rates keep their units, which say whether turns or radians are counted."""
    return not unit.angles and unit.dimension.unit not in ("", "1/s")


def _majority(units: Iterable[Unit]) -> UnitSystem | None:
    """The system of most of the units; None if neither has more."""
    votes = Counter(map(system_of, units))
    if votes["US"] == votes["metric"]:
        return None
    return "US" if votes["US"] > votes["metric"] else "metric"


def _by_frequency(units: Iterable[Unit]) -> list[Unit]:
    """Each unit once: the commonest first, and among equals the largest."""
    counts = Counter(units)
    return sorted(counts, key=lambda unit: (-counts[unit], -unit.factor, unit.text))


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]

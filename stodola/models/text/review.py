"""Looks over users' own equations: how each temperature is read, and what deserves a warning."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stodola.errors import InputError
from stodola.models.text.naming import symbols_of
from stodola.models.text.setting import Setting
from stodola.models.text.settling import settle
from stodola.models.tree import Tree, contents, names_of, walk
from stodola.symbolic.declarations import Limit, Remark, equation_text
from stodola.symbolic.inference.evidence import KELVIN, WEIGHTS
from stodola.symbolic.inference.habits import habits
from stodola.symbolic.inference.levels import Levels, levels_of
from stodola.symbolic.inference.sizes import fits_name, size_limits
from stodola.symbolic.inference.spelling import nearest
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.symbols import (
    Constant,
    Undeclared,
    Variable,
    family_of,
    redeclare,
)
from stodola.units.measure import Measure, split_value
from stodola.units.unit import read_unit

_KINDS = {weight: kind for kind, weight in WEIGHTS.items()}


def review(root: Tree, setting: Setting) -> None:
    """Settles a model's drafts and reviews it, unless that has been done since it last changed."""
    settle(root, setting)
    own, names = contents(root), names_of(root)
    if own.remarks is not None:
        return
    readings = dict(own.readings)
    statements = list(_statements(root))
    for name, value in setting.given.items() if statements else ():
        with suppress(InputError):  # fixing it will say what is wrong
            if isinstance(variable := names.get(name), Variable):
                number, unit = split_value(value)
                readings[variable] = number, read_unit(unit)
    values = {v: number * unit.factor + unit.offset for v, (number, unit) in readings.items()}
    remarks = _read_temperatures(root, statements, readings, values, setting) if statements else []
    seen: dict[str, list[Limit]] = {}
    gauges = {variable for variable, (_, unit) in readings.items() if unit.gauge}
    for statement in _statements(root):
        seen[statement.text] = seen.get(statement.text) or list(habits(statement, values, gauges))
    remarks += [remark for found in seen.values() for remark in found]
    remarks += size_limits(statements, _vetted(root)) if statements else ()
    own.readings, own.remarks = readings, [*remarks, *_unused(root), *_odd_units(root)]


def _statements(root: Tree) -> Iterator[Written]:
    """The equations and limits that are not the library's."""
    for _, model in walk(root):
        own = contents(model)
        equations = [e for name, e in own.equations.items() if name not in own.vetted]
        for equation in equations:
            yield Written(equation.equality, str(equation))
        for limit in (*(x for e in equations for x in e.limits), *own.limits[own.vetted_limits :]):
            yield Written(limit.condition, limit.text or equation_text(limit.condition, {}))


def _vetted(root: Tree) -> set[Any]:
    """What the library has declared."""
    parts = [contents(model) for _, model in walk(root)]
    return {x for own in parts for x in (*own.vetted, *(twin.variable for twin in own.twins))}


def _read_temperatures(
    root: Tree,
    statements: list[Written],
    readings: Mapping[Variable, Any],
    values: Mapping[Variable, float],
    setting: Setting,
) -> list[Limit]:
    """Makes each temperature a level or a difference. Returns the warnings."""
    symbols = {leaf for statement in statements for leaf in statement.relation.free_symbols}
    variables = {v for v in symbols if isinstance(v, Variable) and v.measure.dimension == KELVIN}
    fixed = _vetted(root) if variables else set()
    adjustable = {
        v
        for v in variables - fixed
        if v.stated_kind is None and WEIGHTS.get(Measure.of(v.unit).kind) != 0
    }
    celsius = {v for v in variables if read_unit(v.unit).offset}
    celsius |= {v for v in adjustable if v in readings and readings[v][1].offset}
    levels = levels_of(statements, adjustable.__contains__, celsius, values)
    for text, problem in levels.refusals:
        setting.fault(text, InputError(f"In {text}: {problem}"))
    setting.stop_on_errors()
    scale = _scale(levels)
    for variable in adjustable & levels.weights.keys():
        kind = _KINDS[levels.weights[variable]]
        if isinstance(variable, Undeclared):
            redeclare(
                variable, kind, scale if variable in levels.related and kind == _KINDS[1] else "K"
            )
        elif variable in celsius or (variable in levels.sure and kind == _KINDS[0]):
            redeclare(variable, kind)
    _substitute(root, levels)
    return [Remark(f"In {text}: {doubt}") for text, doubt in levels.warnings]


def _scale(levels: Levels) -> str:
    """The unit that the user writes temperatures in."""
    units = Counter(
        leaf.measure.unit
        for leaf, weight in levels.weights.items()
        if weight and isinstance(leaf, Variable | Constant) and not isinstance(leaf, Undeclared)
    )
    usual = min(units, key=lambda unit: (not unit.offset, -units[unit], unit.text), default=None)
    return usual.text if usual else "degC"


def _substitute(root: Tree, levels: Levels) -> None:
    """Rewrites the equations and the limits, if any of their constants in degC is a difference."""

    def corrected(limits: Any) -> list[Limit]:
        return [replace(x, condition=levels.rewritten(x.condition)) for x in limits]

    constants = (
        leaf for leaf, weight in levels.weights.items() if isinstance(leaf, Constant) and not weight
    )
    for _, model in walk(root) if any(leaf.measure.unit.offset for leaf in constants) else ():
        own = contents(model)
        own.limits[own.vetted_limits :] = corrected(own.limits[own.vetted_limits :])
        for name in own.equations.keys() - own.vetted:
            old = own.equations[name]
            limits = tuple(corrected(old.limits))
            own.equations[name] = replace(
                old, equality=levels.rewritten(old.equality), limits=limits
            )


def _unused(root: Tree) -> Iterator[Limit]:
    own = contents(root)
    used = symbols_of(root) if own.spare else ()
    known = (
        [n for n, v in own.members.items() if v in used and v not in own.readings] if used else []
    )
    for k, name in enumerate(n for n in own.spare if own.members[n] not in used):
        slip = nearest(name, known) if k < 100 else None
        hint = f" Did you mean {slip.meant!r}?" if slip else ""
        yield Remark(f"The value of {name} is not used by any equation.{hint}")


def _odd_units(root: Tree) -> Iterator[Limit]:
    """A fractional power, or a unit unlike its name, mostly comes from a number that lacks its own."""
    odd = {
        family_of(name): member.measure.unit.text
        for name, member in contents(root).members.items()
        if isinstance(member, Undeclared) and not (dimension := member.measure.dimension).money
        if any(n % 1 for n in dimension.powers) or not fits_name(family_of(name), dimension)
    }
    for name, unit in odd.items():
        yield Remark(
            f"The unit of {name} comes out as {unit}. If that is meant, declare it; if not, a "
            "number or a fixed value needs its unit. In an empirical formula, divide each variable "
            "by the unit that it is meant in, as in D/'1 ft'"
        )

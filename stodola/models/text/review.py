"""Looks over users' own equations: how each value is read, and what deserves a warning."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from stodola.errors import InputError
from stodola.messages import Code, Message
from stodola.models.text.defining import with_definitions
from stodola.models.text.local_units import read_as
from stodola.models.text.naming import symbols_of
from stodola.models.text.setting import Setting
from stodola.models.text.settling import settle
from stodola.models.tree import Tree, contents, names_of, walk
from stodola.symbolic.declarations import Limit, Remark, equation_text
from stodola.symbolic.inference.angles import angle_doubts
from stodola.symbolic.inference.doubts import TEMPERATURE_READING, temperature_doubts
from stodola.symbolic.inference.evidence import WEIGHTS
from stodola.symbolic.inference.gauges import gauge_pressures
from stodola.symbolic.inference.habits import habits
from stodola.symbolic.inference.levels import Levels
from stodola.symbolic.inference.sizes import fits_name, size_limits
from stodola.symbolic.inference.speeds import beside_turns, speed_doubts
from stodola.symbolic.inference.spelling import nearest
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import (
    Constant,
    Undeclared,
    Variable,
    family_of,
    redeclare,
)
from stodola.symbolic.text.scales import KELVIN, with_scale_readings
from stodola.units.measure import Measure, is_frequency, split_value
from stodola.units.unit import Unit, read_unit

_UNUSED = Code("value-unused", "A value is fixed, but no equation uses it.")
_ODD_UNIT = Code(
    "unit-unexpected",
    "The unit of an unknown has a fractional power or is unlike its name. A number may lack its unit.",
)
_KINDS = {weight: kind for kind, weight in WEIGHTS.items()}


def review(root: Tree, setting: Setting) -> None:
    """Settles a model's drafts and reviews it, unless that has been done since it last changed."""
    settle(root, setting)
    own, names = contents(root), names_of(root)
    if own.remarks is not None:
        return
    readings, remarks = dict(own.readings), list[Remark]()
    if any(_statements(root)):
        for name, value in setting.given.items():
            with suppress(InputError):  # fixing it will say what is wrong
                if isinstance(variable := names.get(name), Variable):
                    number, unit = split_value(value)
                    readings[variable] = number, read_unit(unit)
        remarks = _read_statements(root, readings, setting)
    own.readings, own.remarks = readings, [*remarks, *_unused(root), *_odd_units(root)]


def _read_statements(
    root: Tree, readings: Mapping[Variable, tuple[float, Unit]], setting: Setting
) -> list[Remark]:
    """Decides how the temperatures and the speeds are read. Returns the warnings."""
    values = {v: number * unit.factor + unit.offset for v, (number, unit) in readings.items()}
    units = {variable: unit for variable, (_, unit) in readings.items()}
    vetted = _vetted(root)
    for variable in _variables(_statements(root)):
        variable.caution = None
    _write_out_scales(root, setting)
    remarks = _read_temperatures(root, vetted, units, values)
    statements = list(_statements(root))
    _read_speeds(statements, vetted, units)
    by_text: dict[str, list[Remark]] = {}  # the equations of a range share one text
    for statement in statements:
        by_text[statement.text] = by_text.get(statement.text) or habits(statement, units)
    remarks += [remark for found in by_text.values() for remark in found]
    remarks += angle_doubts(statements)
    _caution_speeds_and_pressures(statements, remarks)
    distinct = {remark.message: remark for remark in remarks}
    return [*distinct.values(), *size_limits(statements, vetted)]


def _variables(statements: Iterable[Written]) -> set[Variable]:
    return {v for statement in statements for v in statement.relation.atoms(Variable)}


def _statements(root: Tree) -> Iterator[Written]:
    """The equations and limits that are not the library's."""
    for _, model in walk(root):
        own = contents(model)
        equations = [e for name, e in own.equations.items() if name not in own.vetted]
        for equation in equations:
            yield Written(
                equation.equality, with_definitions(equation.text, model) or str(equation)
            )
        for limit in (*(x for e in equations for x in e.limits), *own.limits[own.vetted_limits :]):
            yield Written(limit.condition, with_definitions(limit.text, model) or _text_of(limit))


def _text_of(limit: Limit) -> str:
    return limit.text or equation_text(limit.condition, {})


def _vetted(root: Tree) -> set[Any]:
    """What the library has declared."""
    parts = [contents(model) for _, model in walk(root)]
    return {x for own in parts for x in (*own.vetted, *(twin.variable for twin in own.twins))}


def _write_out_scales(root: Tree, setting: Setting) -> None:
    """Rewrites each T/'1 degC' as the reading on that scale."""

    def written_out(relation: Any, text: str) -> Any:
        try:
            return with_scale_readings(relation, text)
        except InputError as error:
            setting.fault(text, error)
            return relation

    _rewrite(root, written_out)
    setting.stop_on_errors()


def _read_temperatures(
    root: Tree, vetted: set[Any], units: Mapping[Variable, Unit], values: Mapping[Variable, float]
) -> list[Remark]:
    """Makes each temperature a level or a difference. Returns the warnings."""
    statements = list(_statements(root))
    adjustable = {
        v
        for v in _variables(statements) - vetted
        if v.measure.dimension == KELVIN
        and v.stated_kind is None
        and WEIGHTS.get(Measure.of(v.unit).kind) != 0
    }
    zeros = {v: units.get(v, v.measure.unit).offset or read_unit(v.unit).offset for v in adjustable}
    celsius = {v: zero for v, zero in zeros.items() if zero}
    levels = Levels(statements, adjustable, celsius, values)
    scale = _scale(levels)
    for variable in adjustable & levels.weights.keys():
        weight = levels.weights[variable]
        if isinstance(variable, Undeclared):
            on_scale = weight and variable in levels.evidence.related
            redeclare(variable, _KINDS[weight], scale if on_scale else "K")
        elif variable in celsius or (not weight and variable in levels.settled):
            redeclare(variable, _KINDS[weight])
    for leaf, weight in levels.weights.items():
        if isinstance(leaf, Local) and leaf.inferred:
            read_as(leaf, _KINDS[weight], scale if weight else "K")
    # A given value counts by the unit that it is given in, and an unknown by the one it is shown in.
    suspects = {v for v in adjustable if units.get(v, v.measure.unit).offset}
    suspects |= celsius.keys() - units.keys()
    remarks = list(temperature_doubts(levels, suspects))
    _caution_temperatures(levels, adjustable - suspects)
    _rewrite(root, lambda relation, text: levels.rewritten(relation))
    return remarks


def _caution_temperatures(levels: Levels, in_kelvin: set[Variable]) -> None:
    """Marks the variables in kelvin for which a later value in degC or degF would be doubtful."""
    remarks = temperature_doubts(levels, in_kelvin) if in_kelvin else ()
    doubtful = {family_of(v.name) for remark in remarks for v in remark.about}
    for variable in in_kelvin:
        weight = WEIGHTS.get(variable.measure.kind)
        settled = variable in levels.settled and levels.weights[variable] == weight
        if not settled or family_of(variable.name) in doubtful:
            taken = "an absolute temperature" if weight else "a difference"
            variable.caution = TEMPERATURE_READING.message(
                f"{variable.name} is taken as {taken}, which may not be meant. Declare its kind as "
                '"temperature" or "temperature difference", or give it in K'
            )


def _caution_speeds_and_pressures(statements: list[Written], told: list[Remark]) -> None:
    """Marks the variables for which a later value in rpm, Hz or barg would be doubtful."""
    known = {remark.message for remark in told}
    for statement in statements:
        for variable in statement.relation.atoms(Variable):
            measure, remarks = variable.measure, list[Remark]()
            if measure.kind == "pressure":
                remarks += gauge_pressures(statement, {variable: read_unit("barg")})
            elif measure.dimension.unit == "1/s":
                unit = read_unit("rpm" if measure.kind == "shaft speed" else "Hz")
                remarks += speed_doubts(statement, {variable: unit})
            for remark in remarks:
                if variable in remark.about and remark.message not in known:
                    variable.caution = Message(remark.message, remark.code)


def _read_speeds(
    statements: list[Written], vetted: set[Any], units: Mapping[Variable, Unit]
) -> None:
    """What is divided by '1 rev' or '1 rpm' is a shaft speed, whatever its name."""
    for powers in list(beside_turns(statements)):
        rates = [
            v for v, power in powers.items() if power < 0 and v.measure.dimension.unit == "1/s"
        ]
        if len(rates) != 1 or rates[0] in vetted or rates[0].stated_kind is not None:
            continue
        (speed,) = rates
        if isinstance(speed, Undeclared) or is_frequency(units.get(speed, speed.measure.unit)):
            redeclare(speed, "shaft speed")


def _scale(levels: Levels) -> str:
    """The unit that the user writes temperatures in."""
    units = Counter(
        read_unit(leaf.unit) if isinstance(leaf, Variable) else leaf.measure.unit
        for leaf, weight in levels.weights.items()
        if weight and isinstance(leaf, Variable | Constant) and not isinstance(leaf, Undeclared)
    )
    usual = min(units, key=lambda unit: (not unit.offset, -units[unit], unit.text), default=None)
    return usual.text if usual else "degC"


def _rewrite(root: Tree, change: Callable[[Any, str], Any]) -> None:
    """Applies `change` to the relation and the text of each statement that is not the library's."""

    def changed_limit(limit: Limit) -> Limit:
        condition = change(limit.condition, _text_of(limit))
        return limit if condition is limit.condition else replace(limit, condition=condition)

    for _, model in walk(root):
        own = contents(model)
        own.limits[own.vetted_limits :] = map(changed_limit, own.limits[own.vetted_limits :])
        for name in [name for name in own.equations if name not in own.vetted]:
            old = own.equations[name]
            equality, limits = change(old.equality, str(old)), tuple(map(changed_limit, old.limits))
            if equality is not old.equality or limits != old.limits:
                own.equations[name] = replace(old, equality=equality, limits=limits)


def _unused(root: Tree) -> Iterator[Remark]:
    own = contents(root)
    used = symbols_of(root) if own.spare else ()
    known = (
        [n for n, v in own.members.items() if v in used and v not in own.readings] if used else []
    )
    for k, name in enumerate(n for n in own.spare if own.members[n] not in used):
        slip = nearest(name, known) if k < 100 else None
        hint = f" Did you mean {slip.meant!r}?" if slip else ""
        text = f"The value of {name} is not used by any equation.{hint}"
        yield Remark(text, code=_UNUSED, about=[own.members[name]])


def _odd_units(root: Tree) -> Iterator[Remark]:
    """A fractional power, or a unit unlike its name, mostly comes from a number that lacks its own."""
    odd = {
        family_of(name): member
        for name, member in contents(root).members.items()
        if isinstance(member, Undeclared) and not (dimension := member.measure.dimension).money
        if any(n % 1 for n in dimension.powers) or not fits_name(family_of(name), dimension)
    }
    for name, member in odd.items():
        yield Remark(
            f"The unit of {name} comes out as {member.measure.unit.text}. If that is meant, "
            "declare it; if not, a "
            "number or a fixed value needs its unit. In an empirical formula, divide each variable "
            "by the unit that it is meant in, as in D/'1 ft'",
            code=_ODD_UNIT,
            about=[member],
        )

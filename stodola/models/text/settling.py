"""Turns a model's drafts into equations, once the given values say what their units are."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import sympy

from stodola.errors import DimensionError, InputError, listing, quoted, reworded, suggestion
from stodola.models.text.entering import in_order
from stodola.models.text.integrals import report_hidden_dependence
from stodola.models.text.local_units import choose_local_units, report_bare_zeros
from stodola.models.text.naming import Names
from stodola.models.text.reading import Reading
from stodola.models.text.setting import Setting
from stodola.models.tree import Draft, Tree, changed, contents, names_of, walk
from stodola.symbolic.declarations import Equation, Limit, require
from stodola.symbolic.dimensions import dimension_of, variable_power
from stodola.symbolic.inference.display import choose_units
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.inference.units import Dimensions, inferred_dimensions
from stodola.symbolic.profiles import Local, varying
from stodola.symbolic.symbols import Undeclared, Variable, family_of, indexed_name, indices_of

_EMPIRICAL = " If a number there is empirical, give it its unit, as in '1.49 ft^(1/3)/s'."


def _typed(root: Tree) -> bool:
    """Whether the model itself has an equation that a user typed."""
    own = contents(root)
    return bool(own.drafts) or any(e.text for n, e in own.equations.items() if n not in own.vetted)


def settle(root: Tree, setting: Setting) -> None:
    """Declares the new names among the drafts and the givens. On an error nothing changes."""
    known = names_of(root)
    new = [name for name in setting.given if "." not in name and name not in known]
    drafts = any(contents(model).drafts for _, model in walk(root))
    if new and not drafts and not _typed(root):
        setting.stop_on_errors()  # an equation that could not be read may have the names
        variables = [name for name, member in known.items() if isinstance(member, Variable)]
        for name in [name for name in new if name not in setting.mentioned][:20]:
            problem = (
                f"{quoted(name)} is not a variable of this model.{suggestion(name, variables)}"
            )
            setting.fault(name, InputError(problem))
        setting.stop_on_errors()
    if not new and not drafts:
        return setting.stop_on_errors()
    reading = Reading(root, setting)
    try:
        for name in new:
            try:
                reading.declare(root, name)
            except InputError as error:
                setting.fault(name, error)
        if len(reading.new) < len(new):
            setting.stop_on_errors()
        read = reading.read()
        statements = [Written(r, parser.statement.text) for parser, each in read for _, r in each]
        if reading.locals:
            report_hidden_dependence(statements, reading)
        found = None if setting.errors else _give_units(reading, statements)
        undetermined = found is not None and bool(found.free)
        uses_locals = any(isinstance(symbol, Local) for symbol in reading.uses)
        finished = []
        if found is not None and not undetermined:
            finished = [(parser, _finished(parser, each, found, setting)) for parser, each in read]
            if uses_locals:
                report_bare_zeros(statements, setting)
        names = Names(reading)
        equations = [s.relation for s in statements if isinstance(s.relation, sympy.Eq)]
        if uses_locals:
            # Those along a span give its profiles, and no unknown
            equations = [equation for equation in equations if not varying(equation)]
        names.report_slips(len(equations), {e.lhs for e in equations}, undetermined)
        if found is not None and undetermined:
            _report_undetermined(reading, found)
        if len(read) == len(reading.parsers):
            names.report_spare(_typed(root))
        setting.stop_on_errors()
    except BaseException:
        reading.undo()
        raise
    return _commit(reading, finished, names)


def _without_unit(reading: Reading) -> list[Any]:
    """The names whose units must follow from the equations."""
    return [*(v for v in reading.new if isinstance(v, Undeclared)), *reading.locals]


def _check_known_units(unknowns: set[Any], expr: sympy.Expr) -> None:
    """Raises an error if the units in `expr` do not fit, whatever those of the `unknowns` are."""
    own = list(expr.free_symbols & unknowns)
    for _, error in inferred_dimensions([Written(expr, "")], own, ()).faults:
        raise error


def _give_units(reading: Reading, statements: Sequence[Written]) -> Dimensions | None:
    """Works out the units. Returns how, unless there is an error."""
    unknowns, setting = _without_unit(reading), reading.setting
    still_open = set(unknowns)
    others = [v for v in reading.uses if v not in still_open]
    result = inferred_dimensions(statements, unknowns, others)
    parsers = {parser.statement.text: parser for parser in reading.parsers}
    for text, error in result.faults:
        in_call = parsers[text].faulty_call(partial(_check_known_units, still_open))
        setting.fault(text, in_call or reworded(error, f"In the equation {text}: {error}"))
    for variable, dimension in result.found.items():
        if variable_power(dimension):
            text = result.origins[variable]
            problem = (
                f"In the equation {text}: the unit of {variable.name} would change with the value "
                "of an exponent. Write the law between two states, as in p1*V1^n = p2*V2^n."
            )
            setting.fault(text, DimensionError(problem))
    if setting.errors or result.free:
        return None if setting.errors else result
    try:
        found: dict[Any, Any] = result.found
        choose_units(
            {v: d for v, d in found.items() if isinstance(v, Variable)}, others, statements
        )
        choose_local_units({v: d for v, d in found.items() if isinstance(v, Local)}, statements)
    except InputError as error:
        setting.fault(statements[0].text, error)
        return None
    return result


def _report_undetermined(reading: Reading, result: Dimensions) -> None:
    def names(group: Sequence[Any]) -> dict[str, None]:
        dotted = (reading.name_of(v) if v in reading.new else v.name for v in group)
        return dict.fromkeys(map(family_of, dotted))

    left = names([v for v in _without_unit(reading) if v not in result.found])
    free = names(result.free)
    problem = (
        f"The equations and the fixed values do not determine the unit of {listing(left)}. "
        f"Declare {listing(free)} with a unit, or fix {'it' if len(free) == 1 else 'them'} "
        "together with the first values."
    )
    reading.setting.fault(next(iter(reading.uses[result.free[0]])).text, InputError(problem))


def _finished(parser: Any, each: list[Any], found: Dimensions, setting: Setting) -> dict[str, Any]:
    """The checked equations or limits of one draft, by name."""
    draft, text, done = parser.draft, parser.statement.text, dict[str, Any]()
    for indices, relation in each:
        name = indexed_name(draft.name, indices) if indices else draft.name
        try:
            made = Equation if draft.name else Limit
            done[name] = made(relation, **draft.about, text=text)
        except InputError as whole:
            error = parser.faulty_call(dimension_of) or whole
            origins = sorted(
                f' The unit of {v.name} follows from "{found.origins[v]}".'
                for v in relation.free_symbols & found.origins.keys()
                if found.origins[v] not in ("", text) and v.name in str(error)
            )
            hint = _EMPIRICAL * bool(re.search(r"[=+*/(-] ?\d+\.\d", "".join(origins)))
            setting.fault(text, reworded(error, f"{error}{''.join(origins[:3])}{hint}"))
            return {}
    return done


def _commit(reading: Reading, finished: list[Any], names: Names) -> None:
    made = {parser.statement: done for parser, done in finished}
    for _, model in walk(reading.root):
        own, equations = contents(model), dict[str, Equation]()
        for name, entry in in_order(model).items():
            equations |= made[entry.statement] if isinstance(entry, Draft) else {name: entry}
        for draft in own.drafts.values():
            own.limits += () if draft.name else made[draft.statement].values()
        own.equations, own.drafts = equations, {}
        _sort_families(model, [v for v, home in reading.new.items() if home is model])
        changed(model)
    for template, model in reading.templates.items():
        if template not in names.finished and template not in reading.uses:
            contents(model).templates[template.name] = template
            contents(model).members.pop(template.name, None)
    for size, model in reading.counts.items():
        words = (
            f"{size.name} has set a range of indices at {size.extent}, so to change it, edit the "
            "case or make the model anew"
        )
        contents(model).limits.append(
            require(
                sympy.Le(abs(size - size.extent), 0, evaluate=False),
                words,
                code="range-size-changed",
            )
        )
    for name in names.spare:
        variable = names.variables[name]
        variable.default = variable.measure.read(reading.setting.given[name], name)
        contents(reading.root).spare.append(name)


def _sort_families(model: Tree, new: list[Variable]) -> None:
    """Lists the new variables of each family together, in the order of their indices."""
    members = contents(model).members
    families = {name: k for k, name in enumerate(dict.fromkeys(family_of(v.name) for v in new))}
    for variable in sorted(new, key=lambda v: (families[family_of(v.name)], indices_of(v.name))):
        members[variable.name] = members.pop(variable.name)

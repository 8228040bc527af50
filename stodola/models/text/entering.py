"""How equations and limits enter a model: at once if they can be read, and else as drafts."""

from collections import ChainMap
from dataclasses import replace
from itertools import count
from typing import Any

import sympy

from stodola.errors import InputError, quoted
from stodola.models.precedence import renamed
from stodola.models.text.defining import add_definition, remove_definition
from stodola.models.text.reading import AtOnce, Missing
from stodola.models.text.setting import Setting
from stodola.models.tree import Draft, Tree, changed, contents, lineage, names_of
from stodola.symbolic.declarations import Equation, Limit
from stodola.symbolic.symbols import Variable, family_of
from stodola.symbolic.text.definitions import is_definition
from stodola.symbolic.text.parsing import Parser
from stodola.symbolic.text.syntax import Statement, lines_of


def in_order(model: Tree) -> dict[str, Equation | Draft]:
    """A model's own equations and their drafts by name, as they were added."""
    own = contents(model)
    entries: list[tuple[float, str, Equation | Draft]] = [
        *((k + 0.5, name, equation) for k, (name, equation) in enumerate(own.equations.items())),
        *((draft.position, draft.name, draft) for draft in own.drafts.values() if draft.name),
    ]
    return {name: entry for _, name, entry in sorted(entries, key=lambda entry: entry[0])}


def declared(
    model: Tree,
    name: str,
    equation: Equation | sympy.Eq | str,
    description: str = "",
    source: str = "",
    valid: str = "",
    *,
    at_once: bool = False,
) -> Equation | Draft:
    """The checked equation, or a draft of it. A comment describes one that has no description."""
    if isinstance(equation, Equation):
        joined = f"{description} {equation.description}"
        return replace(equation, description=joined) if description else equation
    if not isinstance(equation, str):
        return Equation(equation, description, source, valid)
    statement = Statement(equation)
    about: dict[str, Any] = {"source": source, "valid": valid}
    about["description"] = description or statement.comment
    if at_once:
        equality = Parser(statement, names_of(model)).single(Parser.equation)
    elif (equality := _read(model, statement, Parser.equation)) is None:
        if not name:
            raise InputError(f"The equation {statement.text} needs a name.")
        return Draft(statement, name, about)
    return Equation(equality, **about, text=statement.text)


def _read(model: Tree, statement: Statement, method: Any) -> Any:
    """The relation, unless it has to wait. In a case, any name may yet turn out to be fixed."""
    if statement.indexed or any(contents(holder).waiting for holder in lineage(model)):
        return None
    try:
        return method(AtOnce(statement, names_of(model)))
    except Missing:
        return None


def add_equation(model: Tree, name: str, equation: Equation | Draft) -> None:
    """Adds an equation or a draft under a new name."""
    own = contents(model)
    if isinstance(equation, Draft):
        own.drafts[name] = equation._replace(position=len(own.equations))
    else:
        own.equations[name] = equation
    changed(model)


def swap_equation(model: Tree, name: str, new: Equation | Draft | None) -> None:
    """Puts `new`, or nothing, in the place of an equation, of a draft or of a whole range."""
    own = contents(model)
    entries, own.equations = in_order(model), {}
    own.drafts = {key: draft for key, draft in own.drafts.items() if not draft.name}
    for key, entry in entries.items():
        if name not in (key, family_of(key)):
            add_equation(model, key, entry)
        elif new is not None:
            add_equation(model, name, new)
    own.vetted.discard(name)
    if new is None:
        own.equation_names.of_library.discard(name)
    changed(model)


def add_limit(
    model: Tree, condition: sympy.Rel | str, message: str, code: str, fatal: bool
) -> None:
    """Adds an inequality, or a draft of it."""
    own = contents(model)
    if not isinstance(condition, str):
        own.limits.append(Limit(condition, message, fatal, code=code))
    elif (found := _read(model, statement := Statement(condition), Parser.inequality)) is None:
        own.drafts[statement] = Draft(
            statement, "", {"message": message, "fatal": fatal, "code": code}
        )
    else:
        own.limits.append(Limit(found, message, fatal, text=statement.text, code=code))
    changed(model)


def check_free(model: Tree, name: str) -> None:
    """Refuses a name that an equation has already, unless a user takes it from the library."""
    own = contents(model)
    if own.equation_names.refuses(name, ChainMap[Any, Any](own.equations, own.drafts)):
        raise InputError(f"There is an equation called {name!r} already: use replace.")


def claim(model: Tree, name: str) -> str:
    """The key for a new equation. One of the library's makes way for a user's."""
    own = contents(model)
    key, moved_to = own.equation_names.claim(name, ChainMap[Any, Any](own.equations, own.drafts))
    if moved_to:
        own.equations = renamed(own.equations, name, moved_to)
        own.nominals = renamed(own.nominals, name, moved_to)
        own.controls = renamed(own.controls, name, moved_to)
        if name in own.drafts:  # it has been replaced by a text
            own.drafts[moved_to] = own.drafts.pop(name)._replace(name=moved_to)
        own.vetted = {moved_to if item == name else item for item in own.vetted}
    return key


def read_again(model: Tree, former: Variable) -> None:
    """Makes drafts of a user's texts that were read with a variable whose name they have now taken.

    A declaration may follow the equations that use it.
    """
    own = contents(model)
    at_once = {*own.vetted, *own.nominals, *own.controls}
    for name, old in list(own.equations.items()):
        if name not in at_once and _is_typed_with(former, old.text, old.equality):
            about = {"source": old.source, "valid": old.valid, "description": old.description}
            swap_equation(model, name, Draft(Statement(old.text), name, about))
    for limit in own.limits[own.vetted_limits :]:
        if _is_typed_with(former, limit.text, limit.condition):
            own.limits.remove(limit)
            add_limit(model, limit.text, limit.message, limit.code, limit.fatal)


def _is_typed_with(variable: Variable, text: str, relation: sympy.Basic) -> bool:
    return bool(text) and relation.has(variable) and not Statement(text).loops


def add_lines(model: Tree, text: str) -> None:
    """Adds the equation or the function on each line of a text. If any has an error, none is added."""
    if not isinstance(text, str):
        raise InputError(f"Give the equations as one text, one to a line, not {quoted(text)}.")
    taken, setting, new = set(map(family_of, in_order(model))), Setting(), {}
    names = (name for k in count(1) if (name := f"eq{k}") not in taken)
    defined = []
    try:
        for line in sorted(lines_of(text), key=is_definition, reverse=True):
            try:
                if is_definition(line):
                    defined.append(add_definition(model, line))
                else:
                    name = next(names)
                    new[name] = declared(model, name, line)
            except InputError as error:
                setting.fault(line, error)
        setting.stop_on_errors()
    except InputError:
        for definition in defined:
            remove_definition(model, definition)
        raise
    for name, equation in new.items():
        add_equation(model, name, equation)

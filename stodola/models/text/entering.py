"""How equations and limits enter a model: at once if they can be read, and else as drafts."""

from dataclasses import replace
from itertools import count
from typing import Any

import sympy

from stodola.errors import InputError, quoted
from stodola.models.text.defining import add_definition, remove_definition
from stodola.models.text.reading import AtOnce, Missing
from stodola.models.text.setting import Setting
from stodola.models.tree import Draft, Tree, changed, contents, lineage, names_of
from stodola.symbolic.declarations import Equation, Limit
from stodola.symbolic.symbols import family_of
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
    """Refuses a name that an equation has already."""
    own = contents(model)
    if name in own.equations or name in own.drafts:
        raise InputError(f"There is an equation called {name!r} already: use replace.")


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

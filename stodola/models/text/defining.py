"""How a user's own functions enter a model."""

import re

from stodola.models.tree import Tree, changed, contents, names_of
from stodola.symbolic.interpolation import Table
from stodola.symbolic.text.definitions import (
    Definition,
    definitions_behind,
    function_key,
    refuse_recursion,
)
from stodola.symbolic.text.parsing import RESERVED
from stodola.symbolic.text.syntax import TOO_LARGE, Statement

MAX_DEFINITIONS = 500
_BEFORE_BRACKET = re.compile(r"\b(\w+) ?\(")


def definitions_of(model: Tree) -> list[Definition]:
    """The functions that a model defines itself."""
    return [member for member in contents(model).members.values() if isinstance(member, Definition)]


def add_definition(model: Tree, text: str) -> Definition:
    """Adds the function that a text defines, and returns it."""
    new, names, own = Definition(text), names_of(model), contents(model)
    if new.name in RESERVED:
        raise new.error(f"{new.name} is built in. Choose another name.")
    if function_key(new.name) in names or isinstance(names.get(new.name), Table):
        raise new.error(f"there is a function or a table called {new.name} already.")
    if len(definitions_of(model)) >= MAX_DEFINITIONS:
        raise new.error(f"a model may have {MAX_DEFINITIONS} functions.", TOO_LARGE)
    texts = {equation.text for equation in own.equations.values()} | {x.text for x in own.limits}
    if any(new.name in Statement(text).called() for text in texts if new.name in text):
        raise new.error(f"the model has been used with another {new.name}. Choose another name.")
    refuse_recursion(new, names)
    own.members[function_key(new.name)] = new
    changed(model)
    return new


def remove_definition(model: Tree, definition: Definition) -> None:
    """Takes back a function that has just been added."""
    del contents(model).members[function_key(definition.name)]


def with_definitions(text: str, model: Tree) -> str:
    """A typed statement, followed by the user's functions that it calls."""
    names = names_of(model)
    if not any(function_key(word) in names for word in _BEFORE_BRACKET.findall(text)):
        return text
    definitions = definitions_behind(Statement(text).called(), names)
    formulas = [definition.text.removeprefix("def ") for definition in definitions]
    return f"{text}, where {' and '.join(formulas)}" if formulas else text

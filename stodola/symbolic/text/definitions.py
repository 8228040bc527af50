"""A user's own functions, such as `def lmtd(a, b) = (a - b)/log(a/b)`, and the calls of them.

A call stands for the function's formula with the arguments put in, so the solver and the checks
of units see an ordinary equation.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from stodola.errors import InputError, listing, quoted, suggestion
from stodola.messages import Code
from stodola.symbolic.text.syntax import Counts, Statement, without_comments

INVALID = Code(
    "function-definition",
    "A `def` is not written as `def name(a, b) = formula`, or its name is taken.",
)
ARGUMENTS = Code("function-arguments", "A call does not give each argument of its function once.")
_RECURSIVE = Code("function-recursive", "A `def` calls itself, directly or through others.")
_KEYWORD = re.compile(r"def +(?!(?:if|for|and|or)\b)(?=[^\W\d])")
_FORM = "write a function as in: def lmtd(a, b) = (a - b)/log(a/b)"


def is_definition(text: str) -> bool:
    """Whether a text defines a function."""
    return bool(_KEYWORD.match(without_comments(text)))


def function_key(name: str) -> str:
    """The key of a function among a model's names. No variable has it, so the two may share a name."""
    return f"{name}()"


class Definition:
    """One `def`.

    Attributes
    ----------
    name : str
        What the function is called.
    parameters : list of str
        The names of its arguments.
    statement : Statement
        The text after `def`, as an equation.
    body : ast.expr
        The formula.
    """

    def __init__(self, typed: str) -> None:
        self.typed, self.text = typed, without_comments(typed)
        if re.match(r"[^=]*\) *:", self.text):
            raise self.error(f"{_FORM}, with = and one formula.")
        self.statement = statement = Statement(typed, keyword="def")
        match statement.tree:
            case ast.Compare(ast.Call(ast.Name() as name, names, []), [ast.Eq()], [body]):
                self.name, self.body = statement.word(name), body
            case _:
                raise self.error(f"{_FORM}.")
        if statement.loops or not all(isinstance(node, ast.Name) for node in names):
            raise self.error(f"{_FORM}, with plain names in its brackets and no range after it.")
        self.parameters = [statement.word(node) for node in names]
        if self.name.startswith("_") or "." in "".join([self.name, *self.parameters]):
            raise self.error("a name here must start with a letter, and have no dot.")
        if len(set(self.parameters)) < len(self.parameters):
            raise self.error("two of its arguments have the same name.")
        self.calls = statement.called(self.body)
        """The names that its formula calls."""

    def error(self, problem: str, code: Code = INVALID) -> InputError:
        """An error that quotes the definition."""
        return InputError(code.message(f"In {quoted(self.text, 200)}: {problem}"))

    def __reduce__(self) -> Any:
        return Definition, (self.typed,)


def definitions_behind(called: Sequence[str], names: Mapping[str, Any]) -> Iterator[Definition]:
    """The functions that are `called`, and those that they call in turn, each once."""
    waiting, seen = list(called), set(called)
    for name in waiting:
        if (definition := names.get(function_key(name))) is not None:
            yield definition
            waiting += [inner for inner in definition.calls if inner not in seen]
            seen.update(definition.calls)


def refuse_recursion(new: Definition, names: Mapping[str, Any]) -> None:
    """Raises an error if `new` would call itself."""
    through = [d.name for d in definitions_behind(new.calls, names) if new.name in d.calls]
    if through or new.name in new.calls:
        way = f" through {listing(through)}" if through else ""
        raise new.error(
            f"{new.name} calls itself{way}. A function cannot be recursive: for an iteration, "
            "state its equation, and for a sequence, use an index.",
            _RECURSIVE,
        )


def matched_arguments(
    statement: Statement, call: ast.Call, parameters: Sequence[str]
) -> dict[str, ast.expr]:
    """The argument for each parameter, in their order. A call may give them by position or by name."""
    name, given = statement.word(call.func), dict(zip(parameters, call.args, strict=False))
    problem = f"{name} is called as {name}({', '.join(parameters)})."
    for keyword in call.keywords:
        if (key := statement.word(keyword.arg)) not in parameters:
            problem += f" It has no argument {key!r}.{suggestion(key, parameters)}"
        given[key] = keyword.value
    if given.keys() != set(parameters) or len(call.args) + len(call.keywords) != len(parameters):
        raise InputError(ARGUMENTS.message(problem))
    return {parameter: given[parameter] for parameter in parameters}


@dataclass(frozen=True)
class Argument:
    """What a parameter, or the variable of an integral, stands for."""

    value: Any
    """Its expression; or its size, while that is being counted."""
    node: ast.expr | None = None
    caller: Scope | None = None
    """Where `node` was typed."""


@dataclass(frozen=True)
class Scope:
    """The local names in one part of a text. They hide the model's names."""

    statement: Statement
    indices: Mapping[str, Any] = field(default_factory=dict)
    arguments: Mapping[str, Argument] = field(default_factory=dict)
    """An index hides an argument of its name."""

    def with_indices(self, indices: Mapping[str, Any]) -> Scope:
        """The scope within a range."""
        return Scope(self.statement, indices, self.arguments)

    def with_variable(self, name: str, value: Any) -> Scope:
        """The scope within an integral over `name`."""
        indices = {key: index for key, index in self.indices.items() if key != name}
        return Scope(self.statement, indices, {**self.arguments, name: Argument(value)})

    def counts(self, of_model: Counts) -> Counts:
        """The whole numbers that names stand for here. An argument may be one, as an index."""

        def count(name: str) -> int | None:
            if (argument := self.arguments.get(name)) is None:
                return of_model(name)
            if argument.node is None or argument.caller is None:
                return None
            return argument.caller.whole(argument.node, of_model)

        return count

    def whole(self, node: ast.expr, of_model: Counts) -> int:
        """The value of an index."""
        return self.statement.whole(node, self.indices, self.counts(of_model))

"""The size of a statement once its ranges, calls and integrals are written out.

It is counted on the syntax tree, so a text that is too large is refused before anything is built.
"""

import ast
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from stodola.symbolic.text.definitions import (
    Argument,
    Definition,
    Scope,
    function_key,
    matched_arguments,
)
from stodola.symbolic.text.syntax import MAX_DEPTH, Allowance, Counts, Statement

INTEGRAND_WEIGHT = 30
"""How many times an integrand counts: once for each piece that it is sampled on."""


def afford(
    statement: Statement, names: Mapping[str, Any], allowance: Allowance, counts: Counts
) -> None:
    """Takes the expanded size of a statement out of `allowance`, or raises an error.

    Parameters
    ----------
    statement : Statement
        One that has no range, no call of a user's function and no integral costs nothing.
    names : mapping
        The model's names, among them its functions.
    allowance : Allowance
        What is left for the model.
    counts : callable
        The whole number that a variable stands for.
    """
    expands = any(n == "integral" or function_key(n) in names for n in statement.called())
    if not (statement.indexed or expands):
        return
    counter = _Counter(statement, names, allowance, counts)
    for indices in statement.bindings(statement.loops, {}, counts, allowance):
        allowance.equations -= 1
        counter.size(statement.tree, Scope(statement, indices), 0)


class _Parts(NamedTuple):
    """A formula, taken apart as far as its size is the same wherever it stands."""

    numbers: int
    words: Counter[str]
    expanding: list[ast.GeneratorExp | ast.Call]


class _Counter:
    """Spends the allowance as it counts, so the counting itself is bounded too."""

    def __init__(
        self, statement: Statement, names: Mapping[str, Any], allowance: Allowance, counts: Counts
    ) -> None:
        self.statement, self.names = statement, names
        self.allowance, self.counts = allowance, counts
        self._known: dict[ast.expr, _Parts] = {}

    def size(self, formula: ast.expr, scope: Scope, depth: int) -> int:
        """How many names and numbers a formula expands to."""
        if depth > MAX_DEPTH:
            raise self.statement.too_large()
        if formula not in self._known:
            self._known[formula] = self._parts(formula, scope.statement)
        size, words, expanding = self._known[formula]
        for word, uses in words.items():
            is_argument = word in scope.arguments and word not in scope.indices
            size += uses * (scope.arguments[word].value if is_argument else 1)
        size = max(size, 1)
        self.statement.spend(self.allowance, size)
        return size + sum(self._expanded(node, scope, depth + 1) for node in expanding)

    def _parts(self, formula: ast.expr, statement: Statement) -> _Parts:
        numbers, words, expanding = 0, Counter[str](), list[ast.GeneratorExp | ast.Call]()
        waiting: list[ast.AST] = [formula]
        for node in waiting:
            if isinstance(node, ast.GeneratorExp) or (
                isinstance(node, ast.Call) and self._expands(node, statement)
            ):
                expanding.append(node)
            elif isinstance(node, ast.Name):
                words[statement.word(node)] += 1
            elif isinstance(node, ast.Constant):
                numbers += 1
            else:
                waiting += ast.iter_child_nodes(node)
        return _Parts(numbers, words, expanding)

    def _expands(self, call: ast.Call, statement: Statement) -> bool:
        name = statement.word(call.func) if isinstance(call.func, ast.Name) else ""
        return function_key(name) in self.names or (name == "integral" and len(call.args) == 4)

    def _expanded(self, node: ast.GeneratorExp | ast.Call, scope: Scope, depth: int) -> int:
        statement = scope.statement
        if isinstance(node, ast.GeneratorExp):
            loops, counts = statement.loops_of(node), scope.counts(self.counts)
            each = statement.bindings(loops, scope.indices, counts, self.allowance)
            return sum(self.size(node.elt, scope.with_indices(k), depth) for k in each)
        if definition := self.names.get(function_key(statement.word(node.func))):
            return self._call(definition, node, scope, depth)
        integrand, *others = (self.size(argument, scope, depth) for argument in node.args)
        self.statement.spend(self.allowance, (INTEGRAND_WEIGHT - 1) * integrand)
        return INTEGRAND_WEIGHT * integrand + sum(others)

    def _call(self, definition: Definition, call: ast.Call, scope: Scope, depth: int) -> int:
        nodes = matched_arguments(scope.statement, call, definition.parameters)
        arguments = {
            name: Argument(self.size(node, scope, depth), node, scope)
            for name, node in nodes.items()
        }
        return self.size(definition.body, Scope(definition.statement, {}, arguments), depth)

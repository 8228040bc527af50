"""An equation as lines that fit a page."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import count
from typing import Any

import sympy

from stodola.reports import notation
from stodola.reports.latex import Printer
from stodola.symbolic.functions import Special
from stodola.symbolic.symbols import Constant, Leaf

_WIDTH = 68
"""Of a line, in letters."""
_SHORT = 11
"""What is no wider is not worth an abbreviation or a line."""
_KNOWN: dict[Any, list[str]] = {}
"""Parts of one kind repeat their equations, which are slow to typeset."""
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_UNSEEN = re.compile(r"\\(left|right|math..|operatorname|text|dot|[,;!])|\\(begin|end)")


@lru_cache(maxsize=4096)
def width(text: str) -> float:
    """Roughly how many letters wide a formula is."""
    return _group(iter(_TOKEN.findall(re.sub(r"\{(cases|aligned)\}", "", text))))


def fits(text: str) -> bool:
    """Whether a formula leaves room on its line for a short other side."""
    return width(text) <= _WIDTH - _SHORT


def _group(tokens: Iterator[str]) -> float:
    """The width up to the closing brace."""
    rows = [0.0]
    for token in tokens:
        if token == "}":
            break
        if token == r"\\":
            rows.append(0)
        else:
            rows[-1] += _item(token, tokens)
    return max(rows)


def _item(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token in ("_", "^"):
        return 0.65 * _item(next(tokens), tokens)
    if token.endswith("frac"):
        return max(_item(next(tokens), tokens), _item(next(tokens), tokens))
    if token in ("+", "-", "=", "&") or re.fullmatch(r"\\(min|max|sin|cos|tan|cot|exp)", token):
        return 2.4
    return 0 if _UNSEEN.fullmatch(token) else 1


def lines(statement: sympy.Eq, printer: Printer) -> list[str]:
    """The equation, and then the definitions of any abbreviations that it needs to fit."""
    taken = frozenset(text for text in printer.symbols.values() if text.startswith("z_"))
    nodes = list(sympy.preorder_traversal(statement))
    nodes += sorted({n for n in nodes if isinstance(n, Leaf)}, key=lambda leaf: leaf.dummy_index)
    key = printer.as_written, taken, *(_shape(node, printer.symbols) for node in nodes)
    if key not in _KNOWN:
        if len(_KNOWN) > 10_000:
            _KNOWN.clear()
        _KNOWN[key] = _lines(statement, printer)
    return _KNOWN[key]


def _shape(node: sympy.Basic, symbols: Mapping[Any, str]) -> Any:
    """All that decides how a node is typeset."""
    if node.args or node in symbols:
        return type(node), len(node.args), symbols.get(node)
    if isinstance(node, Constant):
        return node.name, node.value
    return type(node), getattr(node, "name", node)


def _lines(statement: sympy.Eq, printer: Printer) -> list[str]:
    short: list[sympy.Expr] = []
    while (part := _abbreviable(statement, short, printer)) is not None:
        name = next(z for k in count(1) if (z := f"z_{{{k}}}") not in printer.symbols.values())
        printer = printer.using({**printer.symbols, part: name})
        short.append(part)
    found = [broken(*(_terms(side, printer) for side in statement.args))]
    for part in short:
        found.append(broken([printer.symbols[part]], _terms(part, _spelling(part, printer))))
    return found


def _spelling(part: sympy.Expr, printer: Printer) -> Printer:
    """The printer that writes an abbreviated part out."""
    kept = {k: text for k, text in printer.symbols.items() if k is not part or not k.args}
    return printer.using(kept)


def _terms(side: sympy.Expr, printer: Printer) -> list[str]:
    whole = not side.is_Add or side in printer.symbols
    return [printer.doprint(side)] if whole else printer.terms(side)


def _parts(expr: sympy.Basic, hidden: list[sympy.Expr]) -> Iterator[sympy.Expr]:
    """The brackets and functions that show within `expr`."""
    for part in expr.args:
        if part not in hidden:
            compound = isinstance(part, sympy.Expr) and not (part.is_Mul or part.is_Pow)
            if compound and part.args and not part.is_number:
                yield part
            if not getattr(part, "mute", False):  # it does not print its arguments
                yield from _parts(part, hidden)


def _abbreviable(
    statement: sympy.Eq, hidden: list[sympy.Expr], printer: Printer
) -> sympy.Expr | None:
    """Cases within a formula come out first; then, if a line is too long, what repeats in it."""
    sides = [*statement.args, *hidden]
    everywhere = Counter(part for side in sides for part in _parts(side, hidden))
    for part in everywhere:
        if isinstance(part, sympy.Piecewise):
            return part
    for side in sides:
        own = _spelling(side, printer) if side in hidden else printer
        if (wide := width(own.doprint(side))) <= _WIDTH - _WIDTH / 3:
            continue
        beside = (width(own.doprint(s)) for s in statement.args if s is not side)
        room = _WIDTH - (4 if side in hidden else min(sum(beside), _WIDTH / 3))
        if wide <= room:
            continue
        sizes = {part: width(own.doprint(part)) for part in _parts(side, hidden)}
        large = [part for part, size in sizes.items() if size > _SHORT]
        if repeated := [part for part in large if everywhere[part] > 1]:
            return max(repeated, key=lambda part: everywhere[part] * sizes[part])
        if large and max(map(width, _terms(side, own))) > room:
            return max(large, key=lambda part: sizes[part])
    return None


def broken(left: list[str], right: list[str]) -> str:
    """An equation from the terms of its sides. A long one breaks before a sign."""
    rows = [left[0]]
    for term in (*left[1:], f"= {right[0]}", *right[1:]):
        if width(f"{rows[-1]} {term}") > _WIDTH and width(rows[-1]) > _SHORT:
            rows.append(term)
        else:
            rows[-1] += f" {term}"
    if len(rows) == 1:
        return rows[0]
    return r"\begin{aligned} & " + r" \\ & \qquad {}".join(rows) + r" \end{aligned}"


def definitions(statement: sympy.Basic) -> set[str]:
    """What the named constants and the special functions in a statement stand for."""
    printer, z = Printer({}), sympy.Symbol("z")
    found = {
        f"{printer.doprint(call.func(z))} = {printer.doprint(call.formula(z))}"
        for call in statement.atoms(Special)
    }
    for c in statement.atoms(Constant):
        if c.named:
            value = notation.amount(c.measure.shown(c.value), c.measure.unit.text)
            found.add(f"{printer.doprint(c)} = {value}")
    return found

"""Typed text as a syntax tree, with its comments and its ranges of indices. Nothing is run."""

from __future__ import annotations

import ast
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from stodola.errors import InputError, quoted
from stodola.messages import Code

MAX_LENGTH = 4000
MAX_DEPTH = 60
MAX_EQUATIONS = 5000
MAX_TERMS = 100_000
_MAX_INDEX = 10**9
TOO_LARGE = Code(
    "expansion-too-large",
    "The ranges, functions and integrals of typed equations expand beyond the stated limits.",
)

_QUOTED = r""""[^"]*"|'[^']*'"""
_COMMENT = re.compile(rf"({_QUOTED})|#([^\n]*)|\{{([^{{}}]*)\}}")
_NAME = r"[^\W\d]\w*"
_WORD = re.compile(rf"({_QUOTED})|(?<![\w.])for +({_NAME}) +in\b|(?<![\w.])({_NAME}(?:\.{_NAME})*)")
_DOTS = re.compile(rf"({_QUOTED})|\.\.")
_SIGNS = str.maketrans(
    {"^": "**", "\u2212": "-", "·": "*", "\u00d7": "*", "≤": "<=", "≥": ">="}
    | dict.fromkeys("\n\r\t\u00a0", " ")
)
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: a / b if b else 0.5,
}
_RANGE = "write a range as in: for i in 1..20"
_HINTS = {
    r"\bfor\b|(?i:^duplicate\b)": f": {_RANGE}, after the equation.",
    ";": ": write one equation to a line, and part arguments by commas.",
    "//": ": a comment starts with #.",
    "": '. Write products with *, and a value with a unit in quotes: "5 bar".',
}
"""What to say of a text that cannot be parsed, by the first sign that it has."""

Counts = Callable[[str], int | None]
"""The whole number that a name stands for, if it does."""


class Loop(NamedTuple):
    """`for index in first..last`, with both ends included."""

    name: str
    first: ast.expr
    last: ast.expr


@dataclass
class Allowance:
    """How far ranges, functions and integrals may still expand."""

    equations: int = MAX_EQUATIONS
    terms: int = MAX_TERMS


def lines_of(text: str) -> list[str]:
    """The statements of a text with one to a line. An open bracket or an operator carries on."""
    found, start, depth = [], 0, 0
    code = _COMMENT.sub(lambda m: ("0" if m[1] else " ") * len(m[0]), text) + "\n"
    last = ""
    for end, character in enumerate(code):
        depth += (character in "([") - (character in ")]")
        if character == "\n" and depth <= 0 and last not in tuple("+-*/^=,"):
            found += [text[start:end].strip()] * bool(last)
            start, depth, last = end + 1, 0, ""
        elif not character.isspace():
            last = character
    return found + [text[start:].strip()] * bool(last)


def without_comments(typed: str) -> str:
    """A statement on one line, without its comments."""
    return " ".join(_COMMENT.sub(lambda m: m[1] or " ", typed).split())


class Statement:
    """One equation, inequality or formula as it was typed, perhaps after a `keyword`."""

    def __init__(self, typed: str, keyword: str = "") -> None:
        self.typed = self.text = typed
        if len(typed) > MAX_LENGTH:
            raise self.error(f"it is longer than {MAX_LENGTH} characters; split it up.")
        self.text = without_comments(typed)
        """Without its comments."""
        self.comment = " ".join(
            " ".join(m[2] or m[3] or "" for m in _COMMENT.finditer(typed)).split()
        )
        self._words: list[str] = []
        self.tree = self._parsed(self.text.removeprefix(keyword))
        self.loops: list[Loop] = []
        match self.tree:
            case ast.GeneratorExp() as ranged:
                self.tree, self.loops = ranged.elt, self.loops_of(ranged)
            case ast.Compare(ops=[ast.Eq()], comparators=[ast.GeneratorExp() as ranged]):
                self.tree.comparators, self.loops = [ranged.elt], self.loops_of(ranged)

    def error(self, problem: str, code: Code | None = None) -> InputError:
        """An error that quotes the text."""
        text = f"In {quoted(self.text, 200)}: {problem}"
        return InputError(code.message(text) if code else text)

    def _hidden(self, match: re.Match[str]) -> str:
        """Hides each name from Python, which reserves `lambda` and `in` and rewrites some letters."""
        if match[1] or match[3] in ("if", "else", "and", "or"):
            return match[0]
        self._words.append(match[2] or match[3])
        name = f"_{len(self._words) - 1}"
        return f"for {name} in" if match[2] else name

    def _parsed(self, text: str) -> ast.expr:
        source = _DOTS.sub(lambda m: m[1] or "|", text.translate(_SIGNS))  # binds loosely
        depth, characters = 0, []
        for piece in re.findall(r"[<>=!]=|.", _WORD.sub(self._hidden, source), re.DOTALL):
            depth += (piece == "(") - (piece == ")")
            if depth < 0:
                raise self.error("syntax error: a bracket is closed that was not opened.")
            characters.append(")==(" if piece in ("=", "==") and depth == 0 else piece)
        self.source = f"({''.join(characters)})"
        """What Python parses. The positions of the tree's nodes refer to it."""
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self.source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            hint = next(words for sign, words in _HINTS.items() if re.search(sign, self.text))
            raise self.error(f"syntax error{hint}") from None

    def word(self, node: ast.AST | str | None) -> str:
        """The name that a node stands for."""
        name = node.id if isinstance(node, ast.Name) else node
        if (
            not isinstance(name, str)
            or not re.fullmatch("_[0-9]+", name)
            or int(name[1:]) >= len(self._words)
        ):
            raise self.error("syntax error.")
        return self._words[int(name[1:])]

    def typed_part(self, node: ast.expr) -> str:
        """The text of one part of the statement."""
        hidden = self.source.encode()[node.col_offset : node.end_col_offset].decode()
        names = re.sub(rf"({_QUOTED})|\b_[0-9]+\b", lambda m: m[1] or self.word(m[0]), hidden)
        return names.replace("**", "^").replace("|", "..")

    def called(self, part: ast.expr | None = None) -> list[str]:
        """The names that the statement calls, or that one part of it does."""
        calls = (node for node in ast.walk(part or self.tree) if isinstance(node, ast.Call))
        names = (self.word(call.func) for call in calls if isinstance(call.func, ast.Name))
        return list(dict.fromkeys(names))

    def loops_of(self, node: ast.GeneratorExp) -> list[Loop]:
        """The ranges of an equation or of a sum."""
        loops = []
        for each in node.generators:
            ends = each.iter
            if each.ifs or not (isinstance(ends, ast.BinOp) and isinstance(ends.op, ast.BitOr)):
                raise self.error(f"syntax error: {_RANGE}.")
            loops.append(Loop(self.word(each.target), ends.left, ends.right))
        if len(loops) > 3:
            raise self.error("it has more than three ranges in a row.")
        return loops

    @property
    def indexed(self) -> bool:
        """Whether it has an index, a range or a sum."""
        kinds = (ast.Subscript, ast.GeneratorExp)
        return bool(self.loops) or any(isinstance(node, kinds) for node in ast.walk(self.tree))

    def whole(self, node: ast.expr, indices: Mapping[str, int], counts: Counts) -> int:
        """The value of an index, or of an end of a range."""

        def value(part: ast.expr, depth: int) -> Any:
            found: Any = None
            match part if depth < MAX_DEPTH else None:
                case ast.Constant(value=int() | float() as number):
                    found = number
                case ast.Name():
                    name = self.word(part)
                    if (found := indices[name] if name in indices else counts(name)) is None:
                        raise self.error(
                            f"{name} is in an index or a range, so it needs a range of its own, "
                            "or else to be fixed at a whole number."
                        )
                case ast.UnaryOp(op=ast.USub(), operand=operand):
                    found = -value(operand, depth + 1)
                case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                    found = _ARITHMETIC[type(op)](value(left, depth + 1), value(right, depth + 1))
            if found is None:
                raise self.error("syntax error: an index takes whole numbers with + - * and /.")
            if not abs(found) <= _MAX_INDEX:
                raise self.too_large()
            return found

        if (result := value(node, 0)) != int(result):
            raise self.error("an index, or an end of a range, is not a whole number.")
        return int(result)

    def bindings(
        self,
        loops: Sequence[Loop],
        indices: Mapping[str, int],
        counts: Counts,
        allowance: Allowance | None = None,
    ) -> Iterator[Mapping[str, int]]:
        """Each choice of the indices of `loops`, beside those given."""
        if not loops:
            yield indices
            return
        (name, *ends), *inner = loops
        first, last = (self.whole(end, indices, counts) for end in ends)
        if last - first >= MAX_EQUATIONS:
            raise self.too_large()
        if allowance is not None:
            self.spend(allowance, sum(map(_size, ends)))
        for value in range(first, last + 1):
            yield from self.bindings(inner, {**indices, name: value}, counts, allowance)

    def spend(self, allowance: Allowance, terms: int) -> None:
        """Takes some names and numbers out of `allowance`, or raises an error."""
        allowance.terms -= terms
        if allowance.terms < 0 or allowance.equations < 0:
            raise self.too_large()

    def too_large(self) -> InputError:
        """The error for a statement that expands too far."""
        return self.error(
            f"its ranges are too large, or it expands too far. A range may have {MAX_EQUATIONS} "
            f"values. The ranges, functions and integrals of a model may expand to {MAX_EQUATIONS} "
            f"equations with {MAX_TERMS} names and numbers, nested {MAX_DEPTH} deep.",
            TOO_LARGE,
        )


def _size(end: ast.expr) -> int:
    """How many names and numbers an end of a range has."""
    return max(1, sum(isinstance(node, ast.Name | ast.Constant) for node in ast.walk(end)))

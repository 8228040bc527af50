"""Typed equations as LaTeX, just as they were typed.

This reads the syntax tree of the text, and not the expression that is solved, in which SymPy has
sorted, merged and cancelled terms. The tree needs no units, so it serves before the first `fix` too.

A call of any function is set as its name with brackets. To give one a form of its own, add it to
`_FORMS`.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from stodola.errors import InputError
from stodola.reports import formulas, notation
from stodola.reports.latex import Printer, bracketed, cases, property_call
from stodola.symbolic.interpolation import Table
from stodola.symbolic.medium import Medium
from stodola.symbolic.profiles import Coordinate, Local
from stodola.symbolic.symbols import Variable, family_of, indexed_name
from stodola.symbolic.text.syntax import MAX_DEPTH, Loop, Statement
from stodola.units.numbers import split_number

_SIGNS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.UAdd: "+",
    ast.USub: "-",
    ast.Eq: "=",
    ast.Lt: "<",
    ast.LtE: r"\leq",
    ast.Gt: ">",
    ast.GtE: r"\geq",
}
_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh")
_FUNCTION_NAMES = {
    **{name: "\\" + name for name in (*_TRIGONOMETRIC, "exp", "ln", "min", "max")},
    **{f"{arc}{name}": rf"\arc{name}" for arc in ("a", "arc") for name in ("sin", "cos", "tan")},
    "log": r"\ln",  # it is the natural logarithm, which a reader would not take "log" for
    "log10": r"\log_{10}",
}
_FORMS: dict[tuple[str, int], Callable[..., str]] = {
    ("sqrt", 1): lambda x: rf"\sqrt{{{x}}}",
    ("abs", 1): lambda x: rf"\left\lvert {x} \right\rvert",
    ("floor", 1): lambda x: rf"\left\lfloor {x} \right\rfloor",
    ("ceil", 1): lambda x: rf"\left\lceil {x} \right\rceil",
    ("derivative", 2): lambda y, x: rf"\frac{{\mathrm{{d}}{y}}}{{\mathrm{{d}}{x}}}",
    ("integral", 4): lambda f, x, a, b: rf"\int_{{{a}}}^{{{b}}} {f}\,\mathrm{{d}}{x}",
}
"""The functions that have a form of their own, by name and number of arguments."""
_ENCLOSING = ("sqrt", "abs", "floor", "ceil")
"""Those of them whose form shows where the argument ends."""


class _NoFormula(Exception):
    """The text has a part that cannot be typeset."""


def typed_formula(text: str, names: Mapping[str, Any], symbols: Mapping[Any, str]) -> str | None:
    """A typed equation or inequality as LaTeX.

    Parameters
    ----------
    text : str
        The statement, with its ranges.
    names : mapping
        The variables, fluids and tables that are known so far, by the names that the text uses.
    symbols : mapping
        The LaTeX of variables, and the subscripts of the fluids that need one, by their slots.

    Returns
    -------
    str or None
        None if the text is no formula. That may be so before the first `fix`, which refuses it.
    """
    try:
        return _Typesetter(Statement(text), names, symbols).whole()
    except (InputError, _NoFormula):
        return None


class _Typesetter:
    """Sets the nodes of one statement."""

    def __init__(
        self, statement: Statement, names: Mapping[str, Any], symbols: Mapping[Any, str]
    ) -> None:
        self.statement, self.names, self.symbols = statement, names, symbols
        self.source = statement.source.encode()  # a node's position counts bytes
        ranged = (n for n in ast.walk(statement.tree) if isinstance(n, ast.GeneratorExp))
        loops = [*statement.loops, *(loop for n in ranged for loop in statement.loops_of(n))]
        self.indices = {loop.name for loop in loops}
        self.depth = 0
        self.small = False
        """Whether this is within an exponent or an index, where a quotient takes a slash."""

    def whole(self) -> str:
        """The statement, on several lines if it is a long equation, and then its ranges."""
        match self.statement.tree:
            case ast.Compare(left, [ast.Eq()], [right]):
                text = formulas.broken(self._pieces(left), self._pieces(right))
            case tree:
                text = self.bare(tree)
        if self.statement.loops:
            text += rf", \qquad {self._ranges(self.statement.loops)}"
        return text

    def bare(self, node: ast.expr) -> str:
        """A node without any brackets that were typed round it."""
        self.depth += 1
        if self.depth > 2 * MAX_DEPTH:
            raise _NoFormula
        text = self._set(node)
        self.depth -= 1
        return text

    def operand(self, node: ast.expr) -> str:
        """A node beside an operator, in brackets if it was typed so."""
        return bracketed(self.bare(node)) if self._has_brackets(node) else self.bare(node)

    def _has_brackets(self, node: ast.expr) -> bool:
        """The tree drops brackets. Beside an operator, those next to a node can only be its own."""
        before, after = self.source[: node.col_offset], self.source[node.end_col_offset :]
        return before.rstrip().endswith(b"(") and after.lstrip().startswith(b")")

    def _reduced(self, node: ast.expr) -> str:
        """A node in small type."""
        outer, self.small = self.small, True
        text = self.bare(node)
        self.small = outer
        return text

    def _set(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(value=str() as text):
                return _quantity(text)
            case ast.Constant(value=int() | float()):
                return _number(self.source[node.col_offset : node.end_col_offset].decode())
            case ast.Name():
                return self._name(self.statement.word(node))
            case ast.Subscript(family, index):
                parts = index.elts if isinstance(index, ast.Tuple) else [index]
                return self._element(self.statement.word(family), list(map(self._reduced, parts)))
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
                return _SIGNS[type(sign)] + self._signless(operand)
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return " ".join(self._terms(node))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return "".join(self._factors(node))
            case ast.BinOp(base, ast.Pow(), exponent):
                return self._power(base, exponent)
            case ast.Compare(left, signs, rights) if all(type(sign) in _SIGNS for sign in signs):
                pairs = zip(signs, rights, strict=True)
                rest = (f"{_SIGNS[type(sign)]} {self.bare(right)}" for sign, right in pairs)
                return " ".join([self.bare(left), *rest])
            case ast.BoolOp(operator, parts):
                word = "and" if isinstance(operator, ast.And) else "or"
                return rf" \text{{ {word} }} ".join(map(self.operand, parts))
            case ast.IfExp():
                return self._cases(node)
            case ast.Call():
                return self._call(node)
        raise _NoFormula

    # Names

    def _name(self, name: str) -> str:
        if name in self.indices:
            return notation.symbol(name, "")
        member = self.names.get(name)
        if isinstance(member, Variable | Local):
            return self.symbols.get(member) or notation.symbol(name, member.measure.unit.text)
        text = notation.symbol(name, "")
        # The variable of an integral has a symbol under its own name, though it is no member.
        others = (symbol for x, symbol in self.symbols.items() if getattr(x, "name", "") != name)
        return notation.literal(name) if text in others else text

    def _element(self, family: str, indices: list[str]) -> str:
        """An index is a subscript, unless `T[i]` would then look like another variable, `T_i`."""
        if all(re.fullmatch(r"-?[0-9]+", index) for index in indices):
            name = indexed_name(family, map(int, indices))
            if name in self.names:
                return self._name(name)
        elements = (name for name in self.names if "[" in name and family_of(name) == family)
        sample = next(elements, family)
        member = self.names.get(sample)
        unit = member.measure.unit.text if isinstance(member, Variable) else ""
        text = notation.symbol(family, unit, indices)
        spelled_out = self.symbols.get(member) == notation.literal(sample)
        if spelled_out or text in self.symbols.values():
            return rf"\mathrm{{{notation.plain(family)}}}[{','.join(indices)}]"
        return text

    def _ranges(self, loops: Sequence[Loop]) -> str:
        return r",\; ".join(
            rf"{self._name(name)} = {self._reduced(first)}, \ldots, {self._reduced(last)}"
            for name, first, last in loops
        )

    # Arithmetic

    def _chain(self, node: ast.expr, *kinds: type) -> list[tuple[type | None, ast.expr]]:
        """The operands of a run of operators such as a + b - c, each with the operator before it."""
        chain: list[tuple[type | None, ast.expr]] = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, kinds):
            if chain and self._has_brackets(node):
                break
            chain.append((type(node.op), node.right))
            node = node.left
        return [(None, node), *reversed(chain)]

    def _pieces(self, side: ast.expr) -> list[str]:
        """One side of an equation in the pieces between which a line may break."""
        if len(self._chain(side, ast.Add, ast.Sub)) > 1:
            return self._terms(side)
        text = self.bare(side)
        if formulas.fits(text) or len(self._chain(side, ast.Mult, ast.Div)) == 1:
            return [text]
        return self._factors(side, dots=True)

    def _terms(self, node: ast.expr) -> list[str]:
        (_, first), *others = self._chain(node, ast.Add, ast.Sub)
        texts = [self.operand(first)]
        for sign, term in others:
            texts.append(f"{_SIGNS[sign]} {self._signless(term)}")  # type: ignore[index]
        return texts

    def _signless(self, node: ast.expr) -> str:
        """What follows an operator. A sign of its own, as in a*-b, needs brackets there."""
        text = self.operand(node)
        return bracketed(text) if text.startswith(("-", "+")) else text

    def _factors(self, node: ast.expr, dots: bool = False) -> list[str]:
        """A product as fractions in a row: f*L/D*V^2/2 is fL over D, times V^2 over 2."""
        runs: list[tuple[list[ast.expr], list[ast.expr]]] = []
        for operator, factor in self._chain(node, ast.Mult, ast.Div):
            if operator is ast.Div:
                runs[-1][1].append(factor)
            elif runs and not runs[-1][1]:
                runs[-1][0].append(factor)
            else:
                runs.append(([factor], []))
        texts: list[str] = []
        for k, (above, below) in enumerate(runs):
            if not below:
                texts += self._multiplied(above, leading=k == 0, trailing=True)
            elif self.small and len(runs) == 1:
                texts.append(self._slashed(above, below))
            else:
                texts.append(self._fraction(above, below))
        return _joined(texts, dots)

    def _multiplied(self, factors: list[ast.expr], leading: bool, trailing: bool) -> list[str]:
        """The factors of a product. `leading` and `trailing` say if nothing is before or after it."""
        texts = []
        for k, factor in enumerate(factors):
            text = self.operand(factor) if leading and k == 0 else self._signless(factor)
            last = trailing and k == len(factors) - 1
            texts.append(bracketed(text) if _runs_on(text) and not last else text)
        return texts

    def _fraction(self, above: list[ast.expr], below: list[ast.expr]) -> str:
        """The bar does the work of the brackets round a whole numerator or denominator."""
        *earlier, last = below
        if earlier:
            top = self._slashed(above, earlier)
        elif len(above) == 1:
            top = self.bare(above[0])
        else:
            top = "".join(_joined(self._multiplied(above, leading=True, trailing=True)))
        return rf"\frac{{{top}}}{{{self.bare(last)}}}"

    def _slashed(self, above: list[ast.expr], below: list[ast.expr]) -> str:
        texts = self._multiplied(above, leading=True, trailing=False)
        if _is_compound(above[-1], texts[-1]):
            texts[-1] = bracketed(texts[-1])
        divisors = []
        for divisor in below:
            text = self._signless(divisor)
            loose = _is_compound(divisor, text) or _runs_on(text)
            divisors.append(bracketed(text) if loose else text)
        return "/".join(["".join(_joined(texts)), *divisors])

    def _power(self, base: ast.expr, exponent: ast.expr) -> str:
        raised, text = f"^{{{self._reduced(exponent)}}}", self.operand(base)
        if self._has_brackets(base):
            return text + raised
        if isinstance(base, ast.Call):
            name = self.statement.word(base.func)
            if name in _TRIGONOMETRIC and re.fullmatch(r"\^\{[0-9]+\}", raised):
                return _FUNCTION_NAMES[name] + raised + text.removeprefix(_FUNCTION_NAMES[name])
            return bracketed(text) + raised
        return (bracketed(text) if _is_compound(base, text) else text) + raised

    def _cases(self, node: ast.expr) -> str:
        rows: list[tuple[str, str | None]] = []
        while isinstance(node, ast.IfExp):
            rows.append((self.bare(node.body), self.bare(node.test)))
            node = node.orelse
        return cases([*rows, (self.bare(node), None)])

    # Calls

    def _call(self, node: ast.Call) -> str:
        name = self.statement.word(node.func)
        owner, _, output = name.rpartition(".")
        named = [(self.statement.word(key.arg), self.bare(key.value)) for key in node.keywords]
        if isinstance(medium := self.names.get(owner), Medium) and not node.args:
            state = [("p" if key == "P" else key, text) for key, text in named]
            return property_call(output, state, self.symbols.get(medium.slot, ""))
        if len(node.args) == 1 and isinstance(node.args[0], ast.GeneratorExp) and not named:
            return self._over_range(name, node.args[0])
        if not named and (text := self._own_form(name, node.args)):
            return text
        arguments = [*map(self.bare, node.args)]
        arguments += [f"{notation.symbol(key, '')} = {text}" for key, text in named]
        return self._function(name) + bracketed(", ".join(arguments))

    def _own_form(self, name: str, arguments: list[ast.expr]) -> str | None:
        """A call in its form from `_FORMS`, if it has one."""
        ends: list[str] = []
        match name, arguments:
            case "integral", [_, ast.Name() as variable]:  # over the whole of a span
                coordinate = self.names.get(self.statement.word(variable))
                if isinstance(coordinate, Coordinate):
                    printer = Printer(self.symbols)
                    ends = [printer.doprint(coordinate.start), printer.doprint(coordinate.end)]
        form = _FORMS.get((name, len(arguments) + len(ends)))
        if form is None:
            return None
        first, *others = arguments
        evident = name in _ENCLOSING or (name == "integral" and not _is_sum(first))
        text = self.bare(first)
        if not evident and not isinstance(first, ast.Name):
            text = bracketed(text)
        return form(text, *map(self._reduced, others), *ends)

    def _function(self, name: str) -> str:
        """What stands before the brackets of a call."""
        if name in _FUNCTION_NAMES:
            return _FUNCTION_NAMES[name]
        if isinstance(self.names.get(name), Local):  # a profile, taken at a position
            return self._name(name) + r"\!"
        if isinstance(self.names.get(name.rpartition(".")[0]), Table):
            return notation.symbol(name, "") + r"\!"
        return notation.literal(name) + r"\!"

    def _over_range(self, name: str, node: ast.GeneratorExp) -> str:
        """A sum, or any other function of the values over a range."""
        loops, term = self.statement.loops_of(node), self.bare(node.elt)
        if name != "sum":
            function = _FUNCTION_NAMES.get(name) or notation.literal(name)
            return f"{{{function}}}_{{{self._ranges(loops)}}}{bracketed(term)}"
        signs = "".join(
            rf"\sum_{{{self._name(index)}={self._reduced(first)}}}^{{{self._reduced(last)}}} "
            for index, first, last in loops
        )
        loose = _is_sum(node.elt) or term.startswith(("-", "+"))
        return signs + (bracketed(term) if loose else term)


def _is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def _runs_on(text: str) -> bool:
    """Whether a factor that follows this one would seem to belong to it."""
    return text.lstrip("+-").startswith(r"\sum")


def _is_compound(node: ast.expr, text: str) -> bool:
    """Whether a constant is set as a product, as 1e3 and '5 m' are, and has no brackets yet."""
    is_constant = isinstance(node, ast.Constant) and not text.startswith(r"\left(")
    return is_constant and not re.fullmatch(r"[0-9.]+", text)


def _joined(factors: list[str], dots: bool = False) -> list[str]:
    """Each factor with the space or the dot that parts it from the one before."""
    pieces = factors[:1]
    for before, text in pairwise(factors):
        words = all(re.match(r"\\mathrm\{[a-z]", side) for side in (before, text))
        after_unit = re.match(r"-?[0-9.].*\\mathrm", before)
        after_number = re.fullmatch(r"-?[0-9.]+", before) and text.startswith(r"\frac")
        dot = dots or words or after_unit or after_number or re.match(r"[0-9.]", text)
        pieces.append((r" \cdot " if dot else r"\,") + text)
    return pieces


def _number(typed: str) -> str:
    """A number with the digits that were typed."""
    match = re.fullmatch(r"([-+]?[0-9.]+)(?:[eE]\+?(-?[0-9]+))?", typed)
    if match is None:  # such as 1_000, or 1,5 in quotes
        return rf"\text{{{notation.escape(typed)}}}"
    digits, exponent = match.groups()
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _quantity(typed: str) -> str:
    """A quoted value, with its number and its unit as they were typed."""
    _, unit = split_number(typed)
    if not typed.rstrip().endswith(unit) or not re.fullmatch(r"[\w*/^().%° -]*", unit):
        raise _NoFormula
    number = _number(typed.rstrip().removesuffix(unit).strip())
    return number + notation.typed_unit(unit)

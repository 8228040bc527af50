"""Expressions as textbook LaTeX. A new kind of expression registers with `typeset`."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache, singledispatch
from itertools import pairwise
from typing import Any

import sympy
from sympy.core.numbers import equal_valued
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.miscellaneous import MinMaxBase
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.printing.latex import LatexPrinter

from stodola.reports.notation import amount, literal, number, symbol
from stodola.symbolic.calls import Call
from stodola.symbolic.functions import Special
from stodola.symbolic.interpolation import Curve, GridColumn
from stodola.symbolic.medium import PROPERTIES, Property
from stodola.symbolic.symbols import Constant, Leaf

_NAMED = {
    sympy.log: r"\ln",
    sympy.sign: r"\operatorname{sgn}",
    sympy.asin: r"\arcsin",
    sympy.acos: r"\arccos",
    sympy.atan: r"\arctan",
}
_OPEN = (
    TrigonometricFunction,
    sympy.log,
    sympy.sign,
    sympy.asin,
    sympy.acos,
    sympy.atan,
)
_Term = tuple[bool, str]
"""Whether a term of a sum is subtracted, and its LaTeX without the sign."""


class Printer(LatexPrinter):  # type: ignore[misc]
    """Prints with the given LaTeX for variables, or for any other parts of an expression.

    SymPy forgets how a formula was written. Sums and products are put back in the usual order:
    simple before compound, added before subtracted, and variables as they were declared. An
    expression that was built without evaluation is printed `as_written`.
    """

    def __init__(self, symbols: Mapping[Any, str], as_written: bool = False) -> None:
        super().__init__({"order": "none", "inv_trig_style": "full"})
        self.symbols, self.as_written = symbols, as_written

    def using(self, symbols: Mapping[Any, str]) -> "Printer":
        """A printer like this one, with other symbols."""
        return Printer(symbols, self.as_written)

    def _print(self, expr: Any, **options: Any) -> str:
        own = self.symbols.get(expr) if isinstance(expr, sympy.Basic) else None
        return own or typeset(expr, self) or str(super()._print(expr, **options))

    def terms(self, expr: sympy.Add) -> list[str]:
        """The terms of a sum, each with its sign."""
        terms = self._flat(expr, sympy.Add)
        if self.as_written:
            return _signed([self.product(term) for term in terms if term != 0])
        return _signed(self._terms(terms))

    def _flat(self, expr: sympy.Expr, kind: Any) -> list[sympy.Expr]:
        """The terms or the factors, however they are nested."""
        flat = []
        for part in expr.args if isinstance(expr, kind) else [expr]:
            nested = isinstance(part, kind) and part not in self.symbols
            flat += self._flat(part, kind) if nested else [part]
        return flat

    def _terms(self, terms: list[sympy.Expr]) -> list[_Term]:
        """SymPy spreads the 2 of (a + b)/2 over the terms. They are gathered again here."""
        if len({frozenset(t.atoms(Leaf)) for t in terms if not t.is_number}) == 1:
            terms = sorted(terms, key=lambda t: (not t.is_number, _degree(t), _rank(t)))
        else:
            terms = sorted(terms, key=lambda t: (_negative(t), _rank(t)))
        below = [c.q if (c := t.as_coeff_Mul()[0]).is_Rational else 1 for t in terms]
        common = max((q for q, t in zip(below, terms, strict=True) if not t.is_Number), default=1)
        shared = [
            t
            for q, t in zip(below, terms, strict=True)
            if q > 1 and (q == common or (t.is_Number and common % q == 0))
        ]
        found = []
        for term in terms:
            if len(shared) < 2 or term not in shared:
                found.append(self.product(term))
            elif term is shared[0]:
                minus = all(map(_negative, shared))
                above = self._terms([_scaled(t, -common if minus else common) for t in shared])
                found.append((minus, rf"\frac{{{' '.join(_signed(above))}}}{{{common}}}"))
        first = next((k for k, (minus, _) in enumerate(found) if not minus), 0)
        return [found.pop(first), *found]

    def product(self, expr: sympy.Expr) -> _Term:
        """A product as one fraction."""
        factors, minus = self._flat(expr, sympy.Mul), False
        above, below = [], []
        for factor in factors if self.as_written else sorted(factors, key=_rank):
            if factor.is_Number:
                minus, size = minus != bool(factor < 0), abs(factor)
                top, bottom = map(sympy.S, (size.p, size.q) if size.is_Rational else (size, 1))
                above += [(top, sympy.S.One)] * (not equal_valued(top, 1))
                below += [(bottom, sympy.S.One)] * (bottom != 1)
                continue
            base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
            divides = power.is_Number and power < 0 and not (power.is_Float and power != -1)
            if base != 1:
                (below if divides else above).append((base, -power if divides else power))
        if not below:
            return minus, self._factors(above, bare=not minus)
        return minus, rf"\frac{{{self._factors(above, True)}}}{{{self._factors(below, True)}}}"

    def _factors(self, factors: list[tuple[sympy.Expr, sympy.Expr]], bare: bool) -> str:
        """Functions without brackets go last. A dot parts two numbers, or two words."""
        if bare and len(factors) == 1 and factors[0][1] == 1:
            return self._print(factors[0][0])
        ordered = sorted(factors, key=lambda f: (not f[0].is_Number) + isinstance(f[0], _OPEN))
        first, *texts = [self._power(base, power) for base, power in ordered] or ["1"]
        whole = first
        for before, text in pairwise([first, *texts]):
            words = all(re.match(r"\\mathrm\{[a-z]", side) for side in (before, text))
            if before.startswith(r"\sum"):  # or the sum would take the next factor in
                whole = whole.removesuffix(before) + bracketed(before)
            whole += (r" \cdot " if words or text[0].isdigit() else r"\,") + text
        return whole

    def _power(self, base: sympy.Expr, power: sympy.Expr) -> str:
        text, named = self._print(base), base in self.symbols
        if equal_valued(power, sympy.S.Half):
            return rf"\sqrt{{{text}}}"
        valued = isinstance(base, Constant) and not base.named
        if power == 1:
            single = text.startswith(r"\frac") and base.is_Add and len(self.terms(base)) == 1
            loose = (base.is_Add and not single) or valued or isinstance(base, sympy.Piecewise)
            loose = loose or text.startswith("-")
            return bracketed(text) if loose and not named else text
        exponent = f"{power.p}/{power.q}" if power.is_Rational and power.q > 1 else None
        raised = f"^{{{exponent or self._print(power)}}}"
        if isinstance(base, TrigonometricFunction | HyperbolicFunction) and not named:
            return rf"\{type(base).__name__}{raised}{self.argument(base.args[0])}"
        plain = named or (base.is_Symbol and not valued) or re.fullmatch(r"[\d.]+|\\pi", text)
        closed = isinstance(base, MinMaxBase | Property | sympy.Abs)
        return (text if plain or closed else bracketed(text)) + raised

    def argument(self, expr: sympy.Expr) -> str:
        """What follows the name of a function: a bare symbol, or brackets."""
        text = self._print(expr)
        return f" {text}" if expr.is_Symbol or expr in self.symbols else bracketed(text)


def bracketed(text: str) -> str:
    """`text` in round brackets."""
    return rf"\left({text}\right)"


def _signed(terms: list[_Term]) -> list[str]:
    (minus, first), *rest = terms
    return ["-" * minus + first, *(f"{'-' if minus else '+'} {text}" for minus, text in rest)]


def _scaled(term: sympy.Expr, factor: int) -> sympy.Expr:
    coefficient, rest = term.as_coeff_Mul()
    return coefficient * factor * rest


def _negative(term: sympy.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _degree(term: sympy.Expr) -> float:
    powers = (f.exp if f.is_Pow else 1 for f in sympy.Mul.make_args(term) if not f.is_number)
    return sum(abs(float(p)) if sympy.S(p).is_number else 9 for p in powers)


@lru_cache(maxsize=8192)
def _rank(expr: sympy.Expr) -> tuple[Any, ...]:
    """Numbers, then products of symbols, brackets, roots and functions; the earliest first."""
    kind = 0
    for factor in sympy.Mul.make_args(expr):
        base, power = factor.args if factor.is_Pow else (factor, 1)
        root = equal_valued(abs(power), sympy.S.Half)
        own = 1 if base.is_Atom else 2 if base.is_Add else 4
        kind = max(kind, 0 if factor.is_number else max(own, 3 * root))
    leaves = sorted(expr.atoms(Leaf), key=lambda leaf: leaf.dummy_index)
    ages = [leaf.dummy_index for leaf in leaves if not isinstance(leaf, Constant)]
    numbers = [float(n) for n in sympy.preorder_traversal(expr) if n.is_Number]
    return kind, ages, numbers, type(expr).__name__, [leaf.name for leaf in leaves]


@singledispatch
def typeset(expr: Any, printer: Printer) -> str | None:
    """The LaTeX of one node, or None to leave it to SymPy."""
    if isinstance(expr, sympy.exp):
        return r"\exp" + bracketed(printer.doprint(expr.args[0]))
    if type(expr) in _NAMED:
        return _NAMED[type(expr)] + printer.argument(expr.args[0])
    return None


@typeset.register(sympy.Add)
def _sum(expr: sympy.Add, printer: Printer) -> str:
    return " ".join(printer.terms(expr))


@typeset.register(sympy.Mul)
@typeset.register(sympy.Pow)
def _product(expr: sympy.Expr, printer: Printer) -> str:
    return _signed([printer.product(expr)])[0]


@typeset.register(sympy.Symbol)
def _variable(expr: sympy.Symbol, printer: Printer) -> str:
    return symbol(expr.name)


@typeset.register(sympy.Float)
def _float(expr: sympy.Float, printer: Printer) -> str:
    return number(float(expr))


@typeset.register(Constant)
def _constant(expr: Constant, printer: Printer) -> str:
    unit = expr.measure.unit.text
    return symbol(expr.name, unit) if expr.named else amount(expr.measure.shown(expr.value), unit)


@typeset.register(Property)
def _property(expr: Property, printer: Printer) -> str:
    if not expr.given:  # the fluid's name tells its constant from a variable such as M
        return symbol(f"{expr.slot.name}.{expr.output}")
    state = [(name, printer.doprint(value)) for name, value in expr.given.items()]
    return property_call(expr.output, state, printer.symbols.get(expr.slot, ""))


def property_call(output: str, state: Iterable[tuple[str, str]], fluid: str) -> str:
    """A fluid's property at a `state` of names with their LaTeX. `fluid` is a subscript, if any.

    A name is left out where the symbol of its value says it, as in h(p_1, T_1).
    """
    shown = []
    for name, text in state:
        evident = _is_one_value(text) and _property_named_by(text) == name
        shown.append(text if evident else f"{symbol(name)} = {text}")
    return symbol(output, index=[fluid] if fluid else []) + r"\!" + bracketed(", ".join(shown))


def _is_one_value(text: str) -> bool:
    """Whether a formula is one symbol or one call, with no operator outside its braces and brackets."""
    changed = 1
    while changed:
        text, changed = re.subn(r"\{[^{}]*\}|\\left\((?:(?!\\left\().)*?\\right\)", "", text)
    return not re.search(r"[ ^/]|\\,", text)


def _property_named_by(text: str) -> str | None:
    """The property that a symbol's LaTeX suggests: T for T_1, but T_wb for T_wb1."""
    for name in sorted(PROPERTIES, key=len, reverse=True):
        own = symbol(name)
        start = re.escape(own[:-1]) + "[,}]" if "_" in own else re.escape(own) + r"(_|\\!|$)"
        if re.match(start, text):
            return name
    return None


@typeset.register(Call)
def _call(call: Call, printer: Printer) -> str:
    callee, values = call.callee, [printer.doprint(value) for _, value in call.given]
    if isinstance(callee, GridColumn):
        column = callee.output.name.replace("_", r"\ ")
        name = rf"\operatorname{{{callee.grid.name}}}_{{\mathrm{{{column}}}}}"
        return rf"{name}\left({', '.join(values)}\right)"
    if not isinstance(callee, Curve):
        return literal(callee.name) + r"\!" + bracketed(", ".join(values))
    arguments = []
    for (parameter, value), text in zip(call.given, values, strict=True):
        along = symbol(parameter.name, parameter.measure.unit.text)
        evident = value.is_Symbol and text.partition("_")[0] == along.partition("_")[0]
        arguments.append(text if evident else f"{along} = {text}")
    output = symbol(callee.name, callee.output.measure.unit.text)
    return output + r"\!" + bracketed(", ".join(arguments))


@typeset.register(Special)
def _special(expr: Special, printer: Printer) -> str:
    return rf"\operatorname{{{expr.func.__name__}}}{bracketed(printer.doprint(expr.args[0]))}"


@typeset.register(TrigonometricFunction)
def _trigonometric(expr: sympy.Function, printer: Printer) -> str:
    return rf"\{type(expr).__name__}{printer.argument(expr.args[0])}"


@typeset.register(MinMaxBase)
def _extreme(expr: MinMaxBase, printer: Printer) -> str:
    values = sorted(expr.args, key=lambda value: (bool(value.is_number), _rank(value)[1:]))
    if all(value.args and value in printer.symbols for value in values):
        # Abbreviations go by their names: the rank of a sum of maxima differs between runs.
        values.sort(key=lambda value: (len(printer.symbols[value]), printer.symbols[value]))
    word = r"\max" if isinstance(expr, sympy.Max) else r"\min"
    return word + bracketed(r",\; ".join(map(printer.doprint, values)))


@typeset.register(sympy.Abs)
def _magnitude(expr: sympy.Abs, printer: Printer) -> str:
    return rf"\left\lvert {printer.doprint(expr.args[0])} \right\rvert"


@typeset.register(sympy.ITE)
def _either(expr: sympy.ITE, printer: Printer) -> str:
    case, then, otherwise = map(printer.doprint, expr.args)
    return bracketed(rf"{then} \text{{ for }} {case}, \text{{ else }} {otherwise}")


@typeset.register(sympy.Piecewise)
def _cases(expr: sympy.Piecewise, printer: Printer) -> str:
    return cases(
        (printer.doprint(value), None if condition is sympy.true else printer.doprint(condition))
        for value, condition in expr.args
    )


def cases(rows: Iterable[tuple[str, str | None]]) -> str:
    """Values, each with the condition under which it holds. None stands for "otherwise"."""
    lines = []
    for value, condition in rows:
        words = r"\text{otherwise}" if condition is None else rf"\text{{if }} {condition}"
        lines.append(value.replace(r"\frac", r"\dfrac", 1) + f" & {words}")
    return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"

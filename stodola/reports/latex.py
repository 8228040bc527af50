"""Expressions as textbook LaTeX. A new kind of expression registers with `typeset`."""

import re
from collections.abc import Mapping
from functools import singledispatch
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set

from stodola.equations.functions import Special
from stodola.equations.medium import Property
from stodola.equations.symbols import Constant, Leaf

_FLOWS = {"m", "Q", "V"}
_SYMBOLS = {"eff": r"\varepsilon", "length": "l"}
_GREEK = greek_letters_set | set("Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split())
_ESCAPES = {
    **{c: "\\" + c for c in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def escape(text: str) -> str:
    """Any text, as LaTeX that prints just that text."""
    return "".join(_ESCAPES.get(c, c) for c in " ".join(text.split()))


def _word(word: str) -> str:
    if word in _GREEK:
        return "\\" + word
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def symbol(name: str) -> str:
    """A dotted variable name: `hp.eta_is` is eta with the subscripts is and hp."""
    *owners, own = name.split(".")
    head, *indices = re.findall(r"[^\W_]+", own) or ["x"]
    if match := re.fullmatch(r"(\D+)(\d\w*)", head):
        head, indices = match[1], [match[2], *indices]
    prefix = ""
    if re.fullmatch(r"d[Tphs]", head):
        prefix, head = r"\Delta ", head[1]
    elif head in ("cp", "cv"):
        head, indices = "c", [head[1], *indices]
    indices += [word for owner in owners for word in re.findall(r"[^\W_]+", owner)]
    body = rf"\dot{{{head}}}" if head in _FLOWS else _SYMBOLS.get(head) or _word(head)
    return prefix + body + (f"_{{{','.join(map(_word, indices))}}}" if indices else "")


def unit(text: str) -> str:
    """A unit in upright type."""
    text = re.sub(r"\*\*([\d.]+)", r"^{\1}", text.replace("delta_", "").replace("_", r"\ "))
    text = re.sub(r"deg([CF]?)\b", r"{}^{\\circ}\1", text.replace("percent", r"\%"))
    return r"\mathrm{" + text.replace("*", r"\,") + "}"


def number(value: float) -> str:
    """A number with no trailing zeros."""
    digits, _, exponent = f"{value:.10g}".partition("e")
    power = f"10^{{{int(exponent)}}}" if exponent else ""
    return power if digits == "1" and power else digits + (rf" \times {power}" if power else "")


class Printer(LatexPrinter):  # type: ignore[misc]
    """Prints with the given names for variables, in the order that they were declared."""

    def __init__(self, names: Mapping[Any, str]) -> None:
        super().__init__(
            {"order": "none", "ln_notation": True, "inv_trig_style": "full", "mul_symbol": r"\,"}
        )
        self.names = names

    def _print(self, expr: Any, **options: Any) -> str:
        own = typeset(expr, self)
        if own is None or not options:
            return own or str(super()._print(expr, **options))
        return f"{{{own}}}^{{{options['exp']}}}"

    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return sorted(expr.args, key=lambda term: (term.could_extract_minus_sign(), _age(term)))

    def _print_Add(self, expr: sympy.Expr, order: Any = None) -> str:
        return str(super()._print_Add(expr, order="declared"))

    def _print_Mul(self, expr: sympy.Expr) -> str:
        needed = (factor for factor in expr.args if not sympy.core.numbers.equal_valued(factor, 1))
        factors = sorted(
            needed, key=lambda f: (not f.is_Number, not f.is_number, not f.is_Atom, _age(f))
        )
        product = sympy.Mul._from_args(factors)
        return str(super()._print_Mul(product)) if product.is_Mul else self._print(product)


def _age(expr: sympy.Basic) -> int:
    return min((leaf.dummy_index for leaf in expr.atoms(Leaf)), default=0)


@singledispatch
def typeset(expr: Any, printer: Printer) -> str | None:
    """The LaTeX of one node, or None to leave it to SymPy."""
    return None


@typeset.register(sympy.Symbol)
def _variable(expr: sympy.Symbol, printer: Printer) -> str:
    return symbol(printer.names.get(expr, expr.name))


@typeset.register(sympy.Float)
def _float(expr: sympy.Float, printer: Printer) -> str:
    return number(float(expr))


@typeset.register(Constant)
def _constant(expr: Constant, printer: Printer) -> str:
    if expr.named:
        return symbol(expr.name)
    value = number(expr.measure.shown(expr.value))
    return rf"\left[{value}\,{unit(expr.measure.unit.text)}\right]"


@typeset.register(Property)
def _property(expr: Property, printer: Printer) -> str:
    shown = []
    for name, value in zip(expr.pair, expr.inputs, strict=True):
        evident = value.is_Symbol and re.match(rf"{name}(_|\d|$)", value.name)
        shown.append(("" if evident else f"{symbol(name)} = ") + printer.doprint(value))
    return symbol(expr.output) + r"\left(" + ", ".join(shown) + r"\right)"


@typeset.register(Special)
def _special(expr: Special, printer: Printer) -> str:
    return rf"\operatorname{{{expr.func.__name__}}}\left({printer.doprint(expr.args[0])}\right)"

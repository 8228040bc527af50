"""Derivatives, integrals and extrema as LaTeX, and what the manual says about a span."""

import sympy

from stodola.reports.latex import Printer, bracketed, typeset
from stodola.reports.markup import Markdown
from stodola.symbolic import profiles
from stodola.symbolic.declarations import Eq
from stodola.symbolic.span_laws import SpanLaws

_EXTREMA = {
    profiles.Lowest: r"\min",
    profiles.Highest: r"\max",
    profiles.Crest: r"\operatorname{arg\,max}",
}


def introduction(name: str, span: SpanLaws, printer: Printer, page: Markdown) -> str:
    """The range of a span, and the initial values of its states."""
    x = span.coordinate
    extent = page.math(r" \leq ".join(map(printer.doprint, (x.start, x, x.end))))
    starts = [printer.doprint(Eq(state.at(x.start), state.initial)) for state in span.states]
    words = f"The next equations hold along {page.code(name)}, for {extent}"
    return page.together(
        [page.paragraph(words + (", from" if starts else ".")), *map(page.display, starts)]
    )


def _operand(expr: profiles.Operator, printer: Printer) -> str:
    text = printer.doprint(expr.operand)
    return bracketed(text) if isinstance(expr.operand, sympy.Add) else text


@typeset.register(profiles.At)
def _at(expr: profiles.At, printer: Printer) -> str:
    return printer.doprint(expr.operand) + r"\!" + bracketed(printer.doprint(expr.settings[0]))


@typeset.register(profiles.Derivative)
def _derivative(expr: profiles.Derivative, printer: Printer) -> str:
    operand, x = map(printer.doprint, expr.args)
    if expr.operand.is_Symbol:
        return rf"\frac{{\mathrm{{d}}{operand}}}{{\mathrm{{d}}{x}}}"
    return rf"\frac{{\mathrm{{d}}}}{{\mathrm{{d}}{x}}}\left({operand}\right)"


@typeset.register(profiles.Integral)
def _integral(expr: profiles.Integral, printer: Printer) -> str:
    limits = expr.settings or (expr.coordinate.start, expr.coordinate.end)
    x, start, end = map(printer.doprint, (expr.coordinate, *limits))
    return rf"\int_{{{start}}}^{{{end}}} {_operand(expr, printer)}\,\mathrm{{d}}{x}"


@typeset.register(profiles.Lowest)
@typeset.register(profiles.Highest)
@typeset.register(profiles.Crest)
def _extremum(expr: profiles.Operator, printer: Printer) -> str:
    operand, x = map(printer.doprint, expr.args)
    return rf"{_EXTREMA[type(expr)]}_{{{x}}}\left[{operand}\right]"


@typeset.register(profiles.Total)
def _total(expr: profiles.Total, printer: Printer) -> str:
    index, last = printer.doprint(expr.coordinate), expr.settings[0] - 1
    return rf"\sum_{{{index}=0}}^{{{last}}} {_operand(expr, printer)}"

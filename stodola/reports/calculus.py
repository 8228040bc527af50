"""Derivatives, integrals and extrema as LaTeX, and what the manual says about a span."""

from collections.abc import Iterator

import sympy

from stodola.equations import calculus
from stodola.equations.course import Course
from stodola.equations.declarations import Eq
from stodola.reports import latex
from stodola.reports.latex import Printer, typeset
from stodola.reports.markup import Markdown

_EXTREMA = {
    calculus.Lowest: r"\min",
    calculus.Highest: r"\max",
    calculus.Crest: r"\operatorname{arg\,max}",
}


def introduction(course: Course, printer: Printer, page: Markdown) -> Iterator[str]:
    """The range of a span, its profiles, and the initial values of its states."""
    x = course.coordinate
    yield page.heading(2, f"Along {page.code(course.name)}")
    yield page.display(r" \leq ".join(map(printer.doprint, (x.start, x, x.end))))
    rows = [
        [
            page.math(printer.doprint(member)),
            page.code(name),
            page.math(latex.unit(member.measure.unit.text)) if member.measure.unit.text else "",
            page.text(member.description),
        ]
        for name, member in course.members.items()
    ]
    yield page.table(["Symbol", "Name", "Unit", "Meaning"], rows)
    for state in course.states:
        yield page.display(printer.doprint(Eq(state.at(x.start), state.initial)))


def _operand(expr: calculus.Operator, printer: Printer) -> str:
    text = printer.doprint(expr.operand)
    return rf"\left({text}\right)" if isinstance(expr.operand, sympy.Add) else text


@typeset.register(calculus.At)
def _at(expr: calculus.At, printer: Printer) -> str:
    return rf"{printer.doprint(expr.operand)}\!\left({printer.doprint(expr.settings[0])}\right)"


@typeset.register(calculus.Derivative)
def _derivative(expr: calculus.Derivative, printer: Printer) -> str:
    operand, x = map(printer.doprint, expr.args)
    if expr.operand.is_Symbol:
        return rf"\frac{{\mathrm{{d}}{operand}}}{{\mathrm{{d}}{x}}}"
    return rf"\frac{{\mathrm{{d}}}}{{\mathrm{{d}}{x}}}\left({operand}\right)"


@typeset.register(calculus.Integral)
def _integral(expr: calculus.Integral, printer: Printer) -> str:
    x, start, end = map(printer.doprint, expr.args[1:])
    return rf"\int_{{{start}}}^{{{end}}} {_operand(expr, printer)}\,\mathrm{{d}}{x}"


@typeset.register(calculus.Lowest)
@typeset.register(calculus.Highest)
@typeset.register(calculus.Crest)
def _extremum(expr: calculus.Operator, printer: Printer) -> str:
    operand, x = map(printer.doprint, expr.args)
    return rf"{_EXTREMA[type(expr)]}_{{{x}}}\left[{operand}\right]"


@typeset.register(calculus.Total)
def _total(expr: calculus.Total, printer: Printer) -> str:
    index, last = printer.doprint(expr.coordinate), expr.settings[0] - 1
    return rf"\sum_{{{index}=0}}^{{{last}}} {_operand(expr, printer)}"

"""The page of a model's equations, typeset from the objects that are solved."""

from collections.abc import Iterator
from typing import Literal

import sympy

from stodola.equations.declarations import Equation
from stodola.equations.functions import Special
from stodola.equations.symbols import Constant
from stodola.equations.system import System
from stodola.errors import InputError, suggestion
from stodola.models import Model
from stodola.reports import calculus, latex
from stodola.reports.markup import Latex, Markdown
from stodola.reports.variables import variable_rows
from stodola.solvers.problem import Problem

_MARKUPS = {"markdown": Markdown, "latex": Latex}


def equation_page(model: Model | Problem, format: Literal["markdown", "latex"] = "markdown") -> str:
    """Every equation of a model with its source and range of validity, and its variables."""
    if format not in _MARKUPS:
        raise InputError(f"{format!r} is not a format.{suggestion(format, _MARKUPS)}")
    problem, page = model.fix(), _MARKUPS[format]()
    system = problem._graph.system
    rows = [
        [
            page.math(latex.symbol(r.name)),
            page.code(r.name),
            page.math(latex.unit(r.unit)) if r.unit else "",
        ]
        + [page.text(cell) for cell in (r.meaning, r.design, r.off_design)]
        for r in variable_rows(problem)
    ]
    return page.document(
        [
            page.heading(1, page.text(system.model.title)),
            page.heading(2, "Equations"),
            *_equations(system, system.equations, page),
            *_spans(system, page),
            *_definitions(system, page),
            page.heading(2, "Limits") if system.limits else "",
            *_limits(system, page),
            page.heading(2, "Variables"),
            page.table(["Symbol", "Name", "Unit", "Meaning", "Design", "Off design"], rows),
        ]
    )


def _printer(system: System, owner: str) -> latex.Printer:
    prefix = f"{owner}." if owner else ""
    names = system.variables | system.locals
    return latex.Printer({v: name.removeprefix(prefix) for name, v in names.items()})


def _spans(system: System, page: Markdown) -> Iterator[str]:
    for course in system.courses.values():
        yield from calculus.introduction(course, _printer(system, course.name), page)
        yield from _equations(system, course.equations, page)


def _equations(system: System, equations: dict[str, Equation], page: Markdown) -> Iterator[str]:
    for name, equation in equations.items():
        notes = [equation.description, "In design only." * (name in system.nominals)]
        notes += ["Off design only."] * (name in system.controls)
        yield page.heading(3, page.code(name))
        yield page.text(" ".join(notes))
        yield page.display(_printer(system, name.rpartition(".")[0]).doprint(equation.equality))
        facts = {"Source": equation.source, "Valid": equation.valid}
        yield page.text(" ".join(f"{key}: {fact}." for key, fact in facts.items() if fact))


def _definitions(system: System, page: Markdown) -> Iterator[str]:
    printer, z, formulas = latex.Printer({}), sympy.Symbol("z"), set()
    along = (equation for c in system.courses.values() for equation in c.equations.values())
    for equation in (*system.equations.values(), *along):
        for call in equation.equality.atoms(Special):
            formulas.add(f"{printer.doprint(call.func(z))} = {printer.doprint(call.formula(z))}")
        for c in equation.equality.atoms(Constant):
            value = rf"{latex.number(c.measure.shown(c.value))}\,{latex.unit(c.measure.unit.text)}"
            formulas.update([f"{latex.symbol(c.name)} = {value}"] * c.named)
    if formulas:
        yield page.heading(2, "Definitions")
        yield from map(page.display, sorted(formulas))


def _limits(system: System, page: Markdown) -> Iterator[str]:
    for owner, limit in system.limits:
        condition = page.math(_printer(system, owner).doprint(limit.condition))
        outcome = f"otherwise {'an error' if limit.fatal else 'a warning'}: {limit.message}."
        yield f"{page.code(owner) + ': ' if owner else ''}{condition}, {page.text(outcome)}"

"""The page of a model's equations: typed ones as they were typed, and others as they are solved."""

from collections.abc import Iterable, Iterator, Mapping
from inspect import getdoc
from itertools import groupby
from typing import Any, Literal, TypeVar

from sympy import Max, Min, Piecewise

from stodola.errors import InputError, quoted, suggestion
from stodola.models import Component, Model, Plant
from stodola.models.text.defining import definitions_of
from stodola.models.tree import Draft
from stodola.models.typed_span import Verification
from stodola.models.wiring import Wiring
from stodola.reports import formulas, notation, span_formulas
from stodola.reports.latex import Printer
from stodola.reports.markup import Latex, Markdown
from stodola.reports.scopes import Scope, scopes
from stodola.reports.typed_formulas import typed_formula
from stodola.reports.variables import outline, variable_rows
from stodola.solvers.internal import spec_of
from stodola.solvers.problem import Problem
from stodola.solvers.showing.units import shown_measures
from stodola.symbolic import rounding
from stodola.symbolic.declarations import Equation, Limit, Remark, outlined
from stodola.symbolic.symbols import family_of, indices_of
from stodola.symbolic.text.relations import RelationFunction
from stodola.units.measure import Measure

Entry = TypeVar("Entry", bound=Equation | Draft)

_MARKUPS = {"markdown": Markdown, "latex": Latex}
_WORTH_REFERRING = 15
"""How many equations a part must share with an earlier one for them not to be repeated."""
_PORTS = (
    "Each carries `m`, `p` and `h`, from which `T`, `s`, `rho` and `x` follow, and is a subscript "
    "in the equations."
)


def equation_page(model: Model | Problem, format: Literal["markdown", "latex"] = "markdown") -> str:
    """Every equation of a model with its source and range of validity, and its variables.

    Typed equations are shown as they were typed, also before the first `fix`. Parts that have the
    same equations are shown once.
    """
    if format not in _MARKUPS:
        raise InputError(f"{format!r} is not a format.{suggestion(format, _MARKUPS)}")
    if not isinstance(model, Model | Problem):
        raise InputError(f"This needs a model or a problem, not {quoted(model)}.")
    page = _MARKUPS[format]()
    chapter = Chapter(model, page)
    title = page.heading(1, page.prose(chapter.model.title))
    return page.document([title, *introduction(chapter.model, page), *chapter.blocks(2)])


def introduction(model: Model, page: Markdown) -> list[str]:
    """What the model's docstring says after its first line."""
    text = "" if type(model) in (Model, Component, Plant) else getdoc(type(model)) or ""
    return [page.paragraph(page.prose(part)) for part in text.split("\n\n")[1:]]


def entry(
    name: str,
    equation: Equation,
    printer: Printer,
    page: Markdown,
    remark: str = "",
    names: Mapping[str, Any] | None = None,
) -> str:
    """One equation with its name, what it says, its source and its range of validity.

    `names` are what it was read with, if it was typed.
    """
    if equation.text:
        blocks = [_typed(equation.text, names or {}, printer, page)]
    else:
        first, *abbreviations = formulas.lines(equation.equality, printer)
        abbreviations += sorted(formulas.definitions(equation.equality))
        blocks = [page.display(first)]
        if abbreviations:
            blocks += [page.paragraph("where"), *map(page.display, abbreviations)]
    kinds = {type(part).__module__ for part in equation.equality.atoms(Piecewise, Max, Min)}
    if rounding.__name__ in kinds:
        remark += " Its corners and steps are rounded slightly."
    description = f"{equation.description} {remark}"
    return _framed(name, blocks, page, description, equation.source, equation.valid)


def _typed(text: str, names: Mapping[str, Any], printer: Printer, page: Markdown) -> str:
    """A typed equation as a formula, or else as its text."""
    formula = typed_formula(text, names, printer.symbols)
    return page.paragraph(page.code(text)) if formula is None else page.display(formula)


def _framed(
    name: str, blocks: list[str], page: Markdown, description: str, source: str, valid: str
) -> str:
    """Formulas under their name and description, and above their source and validity."""
    facts = {"Source": source, "Valid": valid}
    title = ": ".join(filter(None, [name and page.code(name), page.prose(description)]))
    note = " ".join(f"{key}: {fact}." for key, fact in facts.items() if fact)
    return page.together([page.paragraph(title), *blocks, page.note(page.text(note))])


def limit_table(
    limits: Iterable[Limit | Draft],
    printer: Printer,
    page: Markdown,
    names: Mapping[str, Any] | None = None,
) -> str:
    """The conditions, and what happens beyond each. `names` are what typed ones were read with."""

    def facts(limit: Limit | Draft) -> tuple[bool, str, str]:
        if isinstance(limit, Draft):
            return limit.about["fatal"], limit.about["message"], limit.statement.text
        return limit.fatal, limit.message, limit.text

    rows: dict[tuple[str, str], None] = {}
    stated = (limit for limit in limits if not isinstance(limit, Remark | Verification))
    for (fatal, message, text), run in groupby(stated, facts):
        if text:
            formula = typed_formula(text, names or {}, printer.symbols)
            cells = [page.code(text) if formula is None else page.math(formula)]
        else:
            conditions = [limit.condition for limit in run if isinstance(limit, Limit)]
            cells = [page.math(formula) for formula in _conditions(conditions, printer)]
        for cell in cells:
            rows[cell, page.text(f"{'Error' if fatal else 'Warning'}: {message}.")] = None
    return page.table(["Limit", "Otherwise"], list(rows)) if rows else ""


def _conditions(conditions: list[Any], printer: Printer) -> list[str]:
    """Conditions with one message. Of those along an array, only the first and the last are set."""
    if len(conditions) > 3 and any("[" in v.name for v in conditions[0].free_symbols):
        return [r",\; \ldots,\; ".join(map(printer.doprint, (conditions[0], conditions[-1])))]
    return [printer.doprint(condition) for condition in conditions]


def _once_each(entries: Mapping[str, Entry]) -> Iterator[tuple[str, Entry]]:
    """The equations by name. Those of a range share one text, which is given once."""
    seen = set()
    for name, stated in entries.items():
        if isinstance(stated, Draft) or not stated.text or not indices_of(name):
            yield name, stated
        elif (key := (family_of(name), stated.text)) not in seen:
            seen.add(key)
            yield family_of(name), stated


def _library_functions(scope: Scope) -> list[RelationFunction]:
    """Those that the typed equations of a part call."""
    along = (equation for span in scope.spans for equation in span.equations.values())
    typed = [equation for equation in (*scope.equations.values(), *along) if equation.text]
    leaves = (leaf for equation in typed for leaf in outlined(equation).leaves)
    return list(dict.fromkeys(leaf for leaf in leaves if isinstance(leaf, RelationFunction)))


class Chapter:
    """The equations, limits and variables of a model and of its parts, in one markup."""

    def __init__(
        self,
        subject: Model | Problem,
        page: Markdown,
        measures: Mapping[str, Measure] | None = None,
    ) -> None:
        """`measures` are those of any tables of values that stand beside the chapter."""
        spec = spec_of(outline(subject))
        self.page, self.graph = page, spec.graph
        self.measures = measures or shown_measures(spec)
        self.model: Model = self.graph.system.model
        self.scopes = scopes(self.graph)
        self.rows = {row.name: row for row in variable_rows(subject)}

    def blocks(self, level: int, parts: Iterable[Scope] | None = None) -> Iterator[str]:
        """The whole, with headings from `level` down. `parts` are those to write out."""
        page, (top, *others) = self.page, self.scopes
        sections = {
            "Connections": self.connections(),
            "Equations": [self.ports(top), *self.entries(top)],
            "Limits": [self.limits(top)],
            "Variables": [self.variables(top, self.own_names(top))],
        }
        for title, blocks in sections.items():
            if any(blocks):
                yield from (page.heading(level, title), *blocks)
        alike: dict[tuple[str, ...], list[Scope]] = {}
        for scope in others if parts is None else parts:
            if scope.equations or scope.spans or scope.drafts:
                alike.setdefault((*self.entries(scope), self.limits(scope)), []).append(scope)
        written: dict[tuple[str, ...], Scope] = {}
        for same, group in alike.items():
            names = ", ".join(page.code(scope.path[:-1]) for scope in group)
            title = group[0].model.title.split(". ")[0]
            yield page.heading(level, f"Part{'s' * (len(group) > 1)} {names}")
            yield page.paragraph(page.prose(title + ".")) if title != "Equations" else ""
            nearest = max(written, key=lambda other: len({*same} & {*other}), default=())
            if len({*same} & {*nearest}) > _WORTH_REFERRING:
                yield from self._differences(group[0], same, written[nearest], nearest)
            else:
                yield from (*same, self.variables(group[0], group[0].variables))
                written[same] = group[0]

    def _differences(
        self, scope: Scope, own: tuple[str, ...], like: Scope, known: tuple[str, ...]
    ) -> Iterator[str]:
        """A part that is much like an earlier one."""
        words = f"As `{like.path[:-1]}`"
        if lacking := [f"`{name}`" for name in like.equations if name not in scope.equations]:
            words += f" without {', '.join(lacking)}"
        yield self.page.paragraph(self.page.prose(f"{words}, but with the following."))
        yield from (text for text in own if text not in known)
        yield self.variables(
            scope, {n: v for n, v in scope.variables.items() if n not in like.variables}
        )

    def connections(self) -> list[str]:
        """The streams and the shafts."""
        page, wiring = self.page, Wiring(self.model)
        arrow = " " + page.math(r"\to") + " "
        paths = [[arrow.join(map(page.code, path))] for path in wiring.paths()]
        shafts = [
            [page.code(name), ", ".join(page.code(wiring.names[m]) for m in machines)]
            for name, machines in wiring.shafts.items()
        ]
        tables = ((["Streams"], paths), (["Shaft", "Machines"], shafts))
        return [page.table(header, rows) for header, rows in tables if rows]

    def ports(self, scope: Scope) -> str:
        """A line on the part's ports."""
        names = ", ".join(f"`{name}`" for name in scope.ports)
        return self.page.paragraph(self.page.prose(f"Ports: {names}. {_PORTS}")) if names else ""

    def entries(self, scope: Scope) -> Iterator[str]:
        """The part's equations, and then those along each of its spans."""
        system, page = self.graph.system, self.page
        for definition in definitions_of(scope.model):
            text = definition.text.removeprefix("def ")
            formula = _typed(text, scope.names(), scope.printer, page)
            yield _framed(
                f"def {definition.name}", [formula], page, definition.statement.comment, "", ""
            )
        for name, stated in _once_each(scope.stated()):
            if isinstance(stated, Draft):
                formula = _typed(stated.statement.text, scope.names(name), scope.printer, page)
                yield _framed(name, [formula], page, **stated.about)
                continue
            remark = ""
            if scope.path + name in system.nominals:
                remark = "In design only."
            elif scope.path + name in system.controls:
                remark = "Off design only."
            yield entry(name, stated, scope.printer, page, remark, scope.names(name))
        for span in scope.spans:
            name = span.name.removeprefix(scope.path)
            yield span_formulas.introduction(name, span, scope.printer, page)
            for name, equation in _once_each(span.equations):
                own = name.removeprefix(scope.path)
                yield entry(own, equation, scope.printer, page, names=scope.names(own))
        for function in _library_functions(scope):
            symbols = {v: notation.symbol(v.name) for v in (function.result, *function.arguments)}
            called = f"This is `{function.signature}`."
            yield entry(function.name, function.equation, Printer(symbols), page, called)

    def limits(self, scope: Scope) -> str:
        """The table of the part's limits."""
        waiting = [draft for draft in scope.drafts if not draft.name]
        return limit_table([*scope.limits, *waiting], scope.printer, self.page, scope.names())

    def own_names(self, scope: Scope) -> dict[str, Any]:
        """The part's variables, and those of its ports that are given and have no other name."""
        slots = self.graph.slots
        named = {slots.of.get(variable) for variable in scope.variables.values()}
        return scope.variables | {
            f"{port}.{name}": variable
            for port in scope.ports
            for name, variable in scope.ports[port].variables.items()
            if slots.of[variable] not in named
            and self.rows[f"{scope.path}{port}.{name}"].design != "solved"
        }

    def variables(self, scope: Scope, variables: Mapping[str, Any]) -> str:
        """The table of some of a part's variables."""
        page, rows = self.page, []

        def facts(name: str) -> tuple[Any, ...]:
            variable, row = variables[name], self.rows.get(scope.path + name)
            roles = (row.design, row.off_design) if row else ("varies", "varies")
            unit = self.measures.get(scope.path + name, variable.measure).unit.text
            return family_of(name), "[" in name, unit, variable.description, *roles

        for (_, _, unit, *words), run in groupby(variables, facts):
            first, *others = run
            ends = [first, *others[-1:]]
            symbols = (scope.symbols.get(variables[n]) or notation.symbol(n, unit) for n in ends)
            rows.append(
                [
                    page.math(r", \ldots, ".join(symbols)),
                    " to ".join(map(page.code, ends)),
                    page.math(notation.unit(unit)) if unit else "",
                    *map(page.text, words),
                ]
            )
        header = ["Symbol", "Name", "Unit", "Meaning", "Design", "Off design"]
        return page.table(header, rows) if rows else ""

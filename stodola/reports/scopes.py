"""A system sorted by the parts that state its equations, each with its own notation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from stodola.models import Model, Span
from stodola.models.ports import Port
from stodola.models.text.entering import in_order
from stodola.models.tree import Draft, contents, names_of, walk
from stodola.reports import notation
from stodola.reports.latex import Printer
from stodola.solvers.compiling.graph import Graph
from stodola.symbolic.declarations import Equation, Limit, outlined
from stodola.symbolic.medium import Medium
from stodola.symbolic.profiles import Local
from stodola.symbolic.span_laws import SpanLaws
from stodola.symbolic.symbols import Variable


@dataclass(eq=False)
class Scope:
    """One part with its ports and spans. Names are those that the part itself uses."""

    graph: Graph
    path: str
    """The prefix of its names in the whole."""
    model: Model
    equations: dict[str, Equation] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    spans: list[SpanLaws] = field(default_factory=list)
    variables: dict[str, Any] = field(default_factory=dict)
    ports: dict[str, Port] = field(default_factory=dict)
    drafts: list[Draft] = field(default_factory=list)
    """The typed equations and limits that wait for the first `fix`."""
    fluids: dict[Any, str] = field(default_factory=dict)
    """The subscript of each fluid that must be told from another, by its slot."""

    def names(self, equation: str = "") -> Mapping[str, Any]:
        """What the part's typed equations are read with. One on a span has the span's names too."""
        own = names_of(self.model)
        holder = own.get(equation.rpartition(".")[0])
        return names_of(holder) if isinstance(holder, Span) else own

    def stated(self) -> dict[str, Equation | Draft]:
        """The part's equations and their drafts by name, in the order in which they were added."""
        if not self.drafts:
            return dict(self.equations)
        waiting = {draft.name: draft for draft in self.drafts if draft.name}
        entries: dict[str, Equation | Draft] = {**self.equations, **waiting}
        return {
            name: entries[name] for name in (*in_order(self.model), *entries) if name in entries
        }

    @cached_property
    def printer(self) -> Printer:
        """Typesets with the part's symbols."""
        return Printer(self.symbols | self.fluids)

    @cached_property
    def symbols(self) -> dict[Any, str]:
        """The LaTeX of each variable that the part shows. No two quantities share a symbol."""
        system, slots = self.graph.system, self.graph.slots
        full = {v: name for name, v in system.locals.items()} | slots.name_of
        own = {v: name for name, v in reversed(self.variables.items())}
        own |= {v: f"{p}.{n}" for p, port in self.ports.items() for n, v in port.variables.items()}
        exposed = {
            t.variable: t.symbol for t in reversed(contents(self.model).twins) if t.symbol in own
        }
        statements = [e.equality for e in self.equations.values()]
        statements += [limit.condition for limit in self.limits]
        for span in self.spans:
            statements += [e.equality for e in span.equations.values()]
            statements += [span.coordinate.start, span.coordinate.end]
            statements += [state.initial for state in span.states]
        used = {v for statement in statements for v in statement.atoms(Variable, Local)}
        endings = [name.rpartition(".")[2] for name in self.variables]
        found: dict[Any, str] = {}
        meaning: dict[str, Any] = {}
        for v in [*self.variables.values(), *sorted(used, key=lambda v: v.dummy_index)]:
            shown = exposed.get(v, v)
            whole, quantity = str(full.get(shown, shown.name)), slots.of.get(v, v)
            name, unit = own.get(shown) or self._relative(whole), v.measure.unit.text
            texts = [notation.symbol(n, unit) for n in (name, whole)] + [notation.literal(whole)]
            if isinstance(v, Local) and endings.count(v.name) == 1:
                texts.insert(0, notation.symbol(v.name, unit))
            free = (text for text in texts if meaning.setdefault(text, quantity) == quantity)
            found[v] = next(free, texts[-1])
        return found

    def _relative(self, name: str) -> str:
        """A name from the nearest part that holds both this part and the variable."""
        path = self.path
        while not name.startswith(path):
            path = path[: path.rfind(".", 0, -1) + 1]
        return name.removeprefix(path)


def scopes(graph: Graph) -> list[Scope]:
    """The model, and then its parts. The equations that every port has are left out."""
    system = graph.system
    parts = dict(walk(system.model))
    found = {p: Scope(graph, p, m) for p, m in parts.items() if not isinstance(m, Port | Span)}
    found = found or {"": Scope(graph, "", system.model)}

    def place(name: str) -> tuple[Scope, str, bool]:
        """The scope of a name, the name within it, and whether it is a port's."""
        prefixes = [name[: k + 1] for k, c in enumerate(name) if c == "."]
        path = next((p for p in reversed(prefixes) if p in found), "")
        scope, own = found[path], name.removeprefix(path)
        return scope, own, own.rpartition(".")[0] in scope.ports

    for scope in found.values():
        scope.ports = {
            n: p for n, p in contents(scope.model).members.items() if isinstance(p, Port)
        }
    for members, kept in ((system.equations, "equations"), (system.variables, "variables")):
        for name, member in members.items():
            scope, own, of_port = place(name)
            if not of_port:
                getattr(scope, kept)[own] = member
    for name, local in system.locals.items():
        scope, own, _ = place(name)
        scope.variables[own] = local
    for owner, limit in system.limits:
        place(f"{owner}.")[0].limits.append(limit)
    for span in system.spans.values():
        if span.members:  # a typed integral shows its own range
            place(span.name)[0].spans.append(span)
    for path, part in parts.items():
        for draft in contents(part).drafts.values():
            scope, own, _ = place(path)
            scope.drafts.append(draft._replace(name=draft.name and own + draft.name))
    _name_fluids(list(found.values()))
    return list(found.values())


def _name_fluids(scopes: list[Scope]) -> None:
    """Labels the fluids that the model names, if its equations use several.

    A port's fluid gets the port's name where a user's equations ask for more than one medium.
    """
    system = scopes[0].graph.system
    along = (equation for span in system.spans.values() for equation in span.equations.values())
    used = _leaves([*system.equations.values(), *along])
    named = {
        member.slot: notation.label(name)
        for scope in scopes
        for name, member in contents(scope.model).members.items()
        if isinstance(member, Medium) and (member.slot in used or scope.drafts)
    }
    for scope in scopes:
        if len(named) > 1:
            scope.fluids |= named
        own = _leaves([e for name, e in scope.equations.items() if scope.path + name in system.own])
        if not own:
            continue
        media = {slot: label for slot, label in named.items() if slot in own}
        for path, part in walk(scope.model):
            if isinstance(part, Port) and part.medium.slot in own:
                media.setdefault(part.medium.slot, notation.label(path[:-1]))
        if len(media) > 1:
            scope.fluids |= media


def _leaves(equations: list[Equation]) -> set[Any]:
    return {leaf for equation in equations for leaf in outlined(equation).leaves}

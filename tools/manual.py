"""The equation manual: a page for each topic and for each library model."""

from collections import defaultdict
from collections.abc import Iterator
from inspect import Parameter, getdoc
from types import ModuleType, NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from stodola.cases.assembly import library
from stodola.equations import Equation
from stodola.errors import InputError
from stodola.models import Component, Model, Plant
from stodola.models.options import options_of
from stodola.models.tree import contents, lineage
from stodola.reports import notation
from stodola.reports.equations import Chapter, entry, introduction, limit_table
from stodola.reports.latex import Printer
from stodola.reports.samples import sample, uses
from stodola.reports.scopes import Scope
from tools import NOTICE, relations
from tools.pages import PAGE

MODELS = {name: kind for name, kind in library().items() if kind not in (Model, Component, Plant)}
Uses = dict[tuple[str, str], list[tuple[str, Equation, Scope]]]
"""By source and range of validity: a model that has an equation, and the part of it that does."""
Covered = dict[tuple[str, Any], str]
"""By an option's name and annotation: the large model whose page shows what it changes."""
_LARGE = 150
"""The number of equations above which a page refers to another for an option that both have."""

_PREFACE = """Every formula here is typeset from the object that is solved. A topic lists relations in
their general form, and a model shows them as it applies them. Values are in coherent SI units inside
equations, and `h(p, T)` is a property of the fluid at that state. `stodola equations MODEL` prints
such a page for any options, case file or model of your own."""


def pages() -> dict[str, str]:
    """The text of each page, by its path under docs/."""
    used: Uses = defaultdict(list)
    covered: Covered = {}
    plants_last = sorted(MODELS, key=lambda name: (issubclass(MODELS[name], Plant), name))
    found = {f"models/{name}.md": list(_model(name, used, covered)) for name in plants_last}
    topics = relations.topics()
    for module, members in topics.items():
        found[f"topics/{_topic_name(module)}.md"] = list(_topic(module, members, used))
    listed = {
        "Topics": [[f"[{(n := _topic_name(m))}](topics/{n}.md)", _summary(m)] for m in topics],
        "Models": [[f"[{n}](models/{n}.md)", _summary(MODELS[n])] for n in sorted(MODELS)],
    }
    found["index.md"] = [PAGE.heading(1, "Equation manual"), _PREFACE]
    for title, rows in listed.items():
        found["index.md"] += [PAGE.heading(2, title), PAGE.table(["Page", "Subject"], rows)]
    return {f"manual/{name}": PAGE.document([NOTICE, *blocks]) for name, blocks in found.items()}


def _topic_name(module: ModuleType) -> str:
    return module.__name__.removeprefix("stodola.equations.")


def _summary(thing: Any) -> str:
    return PAGE.prose((getdoc(thing) or "").partition("\n")[0].split(". ")[0].rstrip("."))


def _link(name: str) -> str:
    return f"[{name}](../models/{name}.md)"


def _topic(module: ModuleType, members: dict[str, Any], used: Uses) -> Iterator[str]:
    yield PAGE.heading(1, _topic_name(module).replace("_", " ").capitalize())
    yield from map(PAGE.prose, (getdoc(module) or "").split("\n\n"))
    yield f"These relations are in `{module.__name__}`."
    for name, relation in members.items():
        description, source, valid = relations.key(relation) or ("", "", "")
        users = [use for use in used[source, valid] if use[1].description.endswith(description)]
        yield PAGE.heading(2, PAGE.code(name))
        forms = [
            (e, Printer(_distinct(e), as_written=True), f"With {words}." if words else "")
            for words, e in relations.generic(relation, items=0 if users else 2)
        ]
        applied = [(e, scope.printer, f"As `{model}` applies it.") for model, e, scope in users]
        for equation, printer, remark in forms or applied[:1]:
            yield entry("", equation, printer, PAGE, remark)
            yield limit_table(equation.limits, printer, PAGE)
        if not forms and not users:
            raise InputError(f"No model applies the relation {name}, so it cannot be typeset.")
        if users:
            yield f"Used in {', '.join(map(_link, dict.fromkeys(use[0] for use in users)))}."


def _distinct(equation: Equation) -> dict[Any, str]:
    """The symbols of a relation's arguments, spelled out where two would look the same."""
    symbols = {a: notation.symbol(a.name) for a in equation.equality.atoms(relations.Argument)}
    texts = list(symbols.values())
    return {a: t if texts.count(t) == 1 else notation.literal(a.name) for a, t in symbols.items()}


def _has_page(scope: Scope) -> bool:
    """Whether the part, or one that it is within, is a library model."""
    return any(type(m) in MODELS.values() and contents(m).parent for m in lineage(scope.model))


def _written(chapter: Chapter, name: str, used: Uses) -> list[Scope]:
    """The model and those of its parts that have no page; their equations are noted in `used`."""
    own = [scope for scope in chapter.scopes if not _has_page(scope)]
    for scope in own:
        along = (e for course in scope.spans for e in course.equations.values())
        for equation in (*scope.equations.values(), *along):
            used[equation.source, equation.valid].append((name, equation, scope))
    return own


def _model(name: str, used: Uses, covered: Covered) -> Iterator[str]:
    model, example = sample(MODELS[name])
    chapter = Chapter(model, PAGE)
    yield PAGE.heading(1, name)
    yield PAGE.prose(f"{model.title}.")
    yield from introduction(model, PAGE)
    if options := _options(model):
        rows = [
            [
                PAGE.code(key),
                _value(contents(model).options.get(key, p.default)),
                _others(hint, p.default),
            ]
            for key, (p, hint) in options.items()
        ]
        yield PAGE.table(
            ["Option", f"In the example `{example}`" if example else "Default", "Or"], rows
        )
    parts = defaultdict(list)
    for scope in chapter.scopes[1:]:
        holder = next(s for s in chapter.scopes if s.model is contents(scope.model).parent)
        if type(scope.model) in MODELS.values() and not _has_page(holder):
            parts[type(scope.model).__name__, _settings(_changed(scope.model))].append(scope.path)
    if parts:
        yield PAGE.heading(2, "Parts")
        rows = [
            [", ".join(PAGE.code(path[:-1]) for path in paths), _link(kind), settings]
            for (kind, settings), paths in parts.items()
        ]
        yield PAGE.table(["Part", "Model", "Options"], rows)
    own = _written(chapter, name, used)
    yield from chapter.blocks(2, own[1:])
    large = covered if len(chapter.graph.system.equations) > _LARGE else {}
    elsewhere = {k: large[k, hint] for k, (_, hint) in options.items() if (k, hint) in large}
    for other in dict.fromkeys(elsewhere.values()):
        keys = ", ".join(PAGE.code(key) for key in elsewhere if elsewhere[key] == other)
        yield from ("## With other options", f"See {_link(other)} for what {keys} change.")
    variations = [
        v
        for v in _variations(model)
        if not elsewhere.keys() & v.keys() - contents(model).options.keys()
    ]
    yield from _variants(name, chapter, own, variations, used)
    large |= {
        (k, hint): name
        for k, (_, hint) in options.items()
        if _choices(hint) and k not in elsewhere and own[1:]
    }


def _options(model: Any) -> dict[str, tuple[Parameter, Any]]:
    return options_of(model.__class__)


def _choices(hint: Any) -> list[Any]:
    """The values of an option, if they can be listed."""
    kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    found = [c for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]
    found += [False, True] * (bool in kinds)
    return found + [None] * (bool(found) and NoneType in kinds)


def _others(hint: Any, default: Any) -> str:
    return ", ".join(_value(choice) for choice in _choices(hint) if choice != default)


def _value(value: Any) -> str:
    if isinstance(value, dict) or len(text := repr(value)) > 70:
        return "a table"
    return "a fluid" if text.startswith("<") else f"`{text}`"


def _settings(options: dict[str, Any]) -> str:
    return ", ".join(f"`{key}` = {_value(value)}" for key, value in options.items())


def _changed(model: Model) -> dict[str, Any]:
    """The options that are not the defaults."""
    known = _options(model)
    return {
        k: v
        for k, v in contents(model).options.items()
        if k not in known or v != known[k][0].default
    }


def _variations(model: Model) -> Iterator[dict[str, Any]]:
    """Each listed choice in turn, and then the other options as the examples set them."""
    options, seen = _options(model), set(contents(model).options)
    for key, (parameter, hint) in options.items():
        present = contents(model).options.get(key, parameter.default)
        yield from (contents(model).options | {key: c} for c in _choices(hint) if c != present)
    for _, given in uses(type(model)):
        new = {k for k, v in given.items() if v is not None and not _choices(options[k][1])} - seen
        if new := {k for k in new if "fluid" not in k and options[k][1] is not int}:
            seen |= new
            yield given


def _variants(
    name: str, base: Chapter, own: list[Scope], variations: list[dict[str, Any]], used: Uses
) -> Iterator[str]:
    """For each option, the equations and the variables that the page has not shown yet."""
    shown = {text for scope in own for text in base.entries(scope)}
    listed = {variable for scope in own for variable in scope.variables}
    names = {scope.path + key for scope in own for key in scope.equations}
    for options in variations:
        try:
            chapter = Chapter(MODELS[name](**options), PAGE)
        except InputError:  # some choices need others
            continue
        blocks, scopes = [], _written(chapter, name, used)
        for scope in scopes:
            entries = [text for text in chapter.entries(scope) if text not in shown]
            variables = {k: v for k, v in scope.variables.items() if k not in listed}
            shown.update(entries)
            listed.update(variables)
            if entries and scope.path:
                blocks.append(f"In the part {PAGE.code(scope.path[:-1])}:")
            blocks += [*entries, chapter.variables(scope, variables)]
        if dropped := names - {scope.path + key for scope in scopes for key in scope.equations}:
            listing = ", ".join(map(PAGE.code, sorted(dropped)))
            blocks.insert(0, f"These equations are dropped: {listing}.")
        if any(blocks):
            own_options = _changed(chapter.model).items()
            words = _settings(
                {k: v for k, v in own_options if contents(base.model).options.get(k, ()) != v}
            )
            yield from (PAGE.heading(2, f"With {words}"), *blocks)

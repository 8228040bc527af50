"""The public interface as a set of facts, each of which stays true in every later release."""

import inspect
import json
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import stodola
from stodola.cases.assembly import library
from stodola.cases.catalogue import example_names
from stodola.cli.main import main
from stodola.equations import Variable
from stodola.equations.functions import library_functions
from stodola.models import Model
from stodola.models.tree import contents, walk
from tools import DOCS, codes

PUBLIC = (
    "stodola",
    "stodola.models",
    "stodola.fluids",
    "stodola.equations",
    "stodola.reports.plots",
)
SNAPSHOT = DOCS.parent / "tests" / "released" / "interface.txt"


def _arguments(name: str, function: Any) -> Iterator[str]:
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            yield f"{name} takes any {p.kind.description} arguments"
            continue
        if p.kind != p.KEYWORD_ONLY:
            yield f"{name} takes argument {place + 1} as {p.name}"
        if p.default is not p.empty:
            yield f"{name} takes {p.name}={p.default!r}"
        elif p.kind == p.KEYWORD_ONLY:
            yield f"{name} takes {p.name}"


def _python() -> Iterator[str]:
    for module in map(import_module, PUBLIC):
        for public in module.__all__:
            name, member = f"{module.__name__}.{public}", getattr(module, public)
            yield name
            if not inspect.isclass(member):
                yield from _arguments(name, member)
                continue
            bases = [base for base in member.__mro__ if base.__module__.startswith("stodola")]
            if issubclass(member, Model | stodola.fluids.Fluid):
                yield from _arguments(name, member.__init__)
            yield from (
                f"{name} is a {b.__name__}" for b in bases[1:] if b.__name__ in module.__all__
            )
            inherited = {key for b in bases[1:] if b.__name__ in module.__all__ for key in dir(b)}
            for key in {key for base in bases for key in vars(base)} - inherited:
                if not key.startswith("_") and inspect.getdoc(value := getattr(member, key)):
                    if inspect.isfunction(value):
                        yield from _arguments(f"{name}.{key}", value)
                    if inspect.isfunction(value) or isinstance(value, property):
                        yield f"{name}.{key}"


def _members(model: Model, prefix: str = "") -> Iterator[str]:
    """Its variables, equations and parts. A part that is a library model has facts of its own."""
    yield from (f"equation {prefix}{name}" for name in contents(model).equations)
    for name, member in contents(model).members.items():
        if isinstance(member, Variable):
            yield f"{prefix}{name} [{member.measure.dimension.unit}]"
        elif hasattr(member, "peer"):
            yield f"port {prefix}{name}"
        elif (
            isinstance(member, Model)
            and type(member) is not Model
            and type(member) in library().values()
        ):
            yield f"part {prefix}{name}, a {type(member).__name__}"
        elif isinstance(member, Model):
            yield from _members(member, f"{prefix}{name}.")


def _label(model: Model) -> tuple[str, str]:
    """The model's name, and the options under which its facts are kept."""
    name, given = type(model).__name__, contents(model).options.items()
    options = {k: v for k, v in given if isinstance(v, str | int) and k != "fluid"}
    return name, json.dumps(options, sort_keys=True) if options and name != "Port" else ""


def _left(found: list[Model]) -> set[tuple[str, str]]:
    """The labels on record that no example has any more."""
    matches = (re.match(r"(\w+)(\{.*\}|) has ", fact) for fact in recorded())
    labels = {(match[1], match[2]) for match in matches if match and match[1] in library()}
    return labels - set(map(_label, found))


def _models() -> Iterator[str]:
    """What each library model has in some example, with its defaults, or with options on record."""
    found: list[Model] = []
    for example in example_names():
        yield f"example {example}"
        found += [part for _, part in walk(stodola.load(example).model)]
    used = {type(model) for model in found}
    found += [kind() for kind in library().values() if kind not in used]
    found += [library()[name](**json.loads(options or "{}")) for name, options in _left(found)]
    for model in found:
        name, options = _label(model)
        if name == "Port" or (name in library() and name not in ("Model", "Plant")):
            yield from (f"{name}{options} has {member}" for member in _members(model))


def facts() -> set[str]:
    """Every fact about today's interface."""
    flags = (
        f"command {n} {flag}" for n, c in main.commands.items() for p in c.params for flag in p.opts
    )
    functions = (
        f"function {name}({', '.join(argument.name for argument in function.inputs)})"
        for name, function in library_functions().items()
    )
    known_codes = (f"code {name}" for name in codes.names())
    return {*_python(), *_models(), *flags, *functions, *known_codes}


def recorded() -> set[str]:
    """The facts that have been promised."""
    return set(SNAPSHOT.read_text("utf-8").splitlines())


def record() -> None:
    """Adds today's facts to the snapshot. None is ever taken out."""
    SNAPSHOT.write_text("\n".join(sorted(recorded() | facts())) + "\n", "utf-8", newline="\n")

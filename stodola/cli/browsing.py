"""`stodola examples`, `stodola describe` and `stodola equations`."""

from __future__ import annotations

import json
from inspect import getdoc
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from stodola.cases.catalogue import example_names, example_path, example_title
from stodola.cli.common import assignments, show
from stodola.errors import InputError, quoted, suggestion

if TYPE_CHECKING:
    from stodola.models import Model
    from stodola.solvers.problem import Problem
    from stodola.symbolic.text.relations import RelationFunction

_option = click.option(
    "--option", "options", multiple=True, metavar="NAME=VALUE", help="An option of the model."
)


def _subject(name: str, options: tuple[str, ...]) -> Model | Problem:
    """A library model, or the problem of a case."""
    from stodola.cases.assembly import library, library_model
    from stodola.cases.case import load
    from stodola.equations.functions import library_functions
    from stodola.reports.samples import sample

    if name in library() and options:
        return library_model(
            name, {k: _plain(v) for k, v in assignments("--option", options).items()}
        )
    if name in library():
        model, example = sample(library()[name])
        if example:
            click.echo(f"{name} needs options; these are from the example {example}.", err=True)
        return model
    if name not in example_names() and not Path(name).is_file():
        hint = suggestion(name, [*library(), *example_names(), *library_functions()])
        raise InputError(f"{quoted(name)} is not a model, an example or a file.{hint}")
    if options:
        raise InputError("--option is for a model; a case states its own [options].")
    return load(name)


def _plain(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


@click.command()
@click.argument("name", required=False)
@click.argument("destination", required=False, type=click.Path(path_type=Path))
def examples(name: str | None, destination: Path | None) -> None:
    """List the examples, or copy one out to edit.

    The copy goes to DESTINATION, or to NAME.toml here. No file is overwritten.
    """
    if name is None:
        width = max(map(len, example_names()))
        for example in example_names():
            click.echo(f"{example:{width}}  {example_title(example)}")
        return
    source, target = example_path(name), destination or Path()
    target = target / source.name if target.is_dir() else target
    try:
        with target.open("xb") as file:
            file.write(source.read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Name another destination."
        ) from None
    click.echo(f"Copied to {target}. Solve it with: stodola solve {target}")


@click.command()
@click.argument("model", required=False)
@_option
@click.option("--all", "everything", is_flag=True, help="List the variables of every part too.")
def describe(model: str | None, options: tuple[str, ...], everything: bool) -> None:
    """Show a model's variables, their units and what to fix; or list the models.

    The list also has the functions that equations can call. Name one to see its formula and units.
    """
    from stodola.cases.assembly import library
    from stodola.equations.functions import library_functions
    from stodola.models import Model
    from stodola.models.ports import Port
    from stodola.models.tree import contents
    from stodola.reports.results import plain_table
    from stodola.reports.variables import has_fluids, variable_rows
    from stodola.solvers.internal import plain_spec

    if model is None:
        titles = [[name, (getdoc(kind) or "").splitlines()[0]] for name, kind in library().items()]
        show(plain_table(["model", "meaning"], titles))
        click.echo("\nFunctions that typed equations can call:")
        for function in library_functions().values():
            click.echo("\n" + _summary(function))
        return
    if model in library_functions() and not Path(model).is_file():
        _describe_function(library_functions()[model])
        return
    subject = _subject(model, options)
    described = subject if isinstance(subject, Model) else subject.model
    click.echo(f"{getdoc(library()[model]) if model in library() else described.title}\n")
    rows = list(variable_rows(subject))
    ports = [
        name for name, member in contents(described).members.items() if isinstance(member, Port)
    ]
    if not everything:
        rows = [row for row in rows if "." not in row.name or row.design == "given"] or rows
    show(plain_table(["variable", "unit", "meaning", "design", "off design"], rows))
    if ports:
        click.echo(f"\nPorts: {', '.join(ports)}.")
        click.echo("Each has m, p, h, T, s, rho, x, V, superheat and subcool.")
    if chosen := _options(described):
        click.echo(f"\nOptions: {chosen}")
    if not has_fluids(subject):
        click.echo("\nIts fluid comes with the stream: connect it in a Plant.")
    elif (under := plain_spec(subject.fix()).plan().structure.under).slots:
        click.echo(f"\nFix {len(under.slots) - len(under.rows)} values beside the defaults.")


def _summary(function: RelationFunction) -> str:
    """A function's call and meaning, with its source and its range."""
    equation = function.equation
    return (
        f"{function.output.name} = {function.signature}\n"
        f"    {equation.description.splitlines()[0]}\n"
        f"    Source: {equation.source}. Valid: {equation.valid}."
    )


def _describe_function(function: RelationFunction) -> None:
    from stodola.reports.results import plain_table

    click.echo(f"{_summary(function)}\n\n{function.equation}\n")
    rows = [[name, measure.unit.text] for name, measure in (function.output, *function.inputs)]
    show(plain_table(["quantity", "unit"], rows))
    notes = (f"{'Error' if x.fatal else 'Warning'}: {x.message}." for x in function.stated_limits)
    click.echo("\n".join(["", *dict.fromkeys(notes)]).rstrip())


def _options(model: Any) -> str:
    from stodola.models.options import options_of
    from stodola.models.tree import contents

    defaults = {name: p.default for name, (p, _) in options_of(model.__class__).items()}
    return ", ".join(f"{k}={quoted(v)}" for k, v in (defaults | contents(model).options).items())


@click.command()
@click.argument("model", metavar="MODEL|CASE")
@_option
@click.option(
    "--format", type=click.Choice(["markdown", "latex"]), default="markdown", show_default=True
)
def equations(model: str, options: tuple[str, ...], format: Literal["markdown", "latex"]) -> None:
    """Print the equations of a model or a case, typeset."""
    from stodola.reports.equations import equation_page

    click.echo(equation_page(_subject(model, options), format), nl=False)

"""The model that a case describes: a library model, its own equations, or both."""

from dataclasses import replace
from typing import Any

from stodola import models
from stodola.cases.document import Section
from stodola.cases.typed import add_statements, add_tables, table_beside
from stodola.errors import InputError, quoted, suggestion
from stodola.fluids import Fluid, IdealMixture, Liquid, PerfectGas
from stodola.fluids.naming import as_fluid
from stodola.models import Model, Plant
from stodola.models.components.curves import plain_columns
from stodola.models.components.map_columns import map_columns, map_headers
from stodola.models.options import checked_options, options_of
from stodola.studies.columns import account
from stodola.symbolic.symbols import Variable

KEYS: tuple[str, ...] = (
    "model",
    "options",
    "fluids",
    "variables",
    "equations",
    "replace",
    "require",
    "expect",
)
KEYS += ("parts", "connect", "shafts", "roles", "tables", "spans")
_VARIABLE_KEYS = ("unit", "description", "kind", "role", "guess", "min", "max")
_FLUIDS: dict[str, Any] = {"PerfectGas": PerfectGas, "Liquid": Liquid, "IdealMixture": IdealMixture}


def library(*names: str) -> dict[str, type[Model]]:
    """The models that a case can name; or just those among `names`, which loads no other."""
    found = {
        n: getattr(models, n) for n in models.__all__ if n != "Span" and (n in names or not names)
    }
    return {n: m for n, m in found.items() if isinstance(m, type) and issubclass(m, Model)}


def construct(kind: type, options: dict[str, Any]) -> Any:
    """A model or a fluid made from options that a file states."""
    checked_options(kind, (), options)
    for name, (parameter, _) in options_of(kind).items():
        if parameter.default is parameter.empty and name not in options:
            raise InputError(f"{kind.__name__} needs the option {name}.")
    try:
        return kind(**options)
    except (TypeError, AttributeError) as error:
        raise InputError(f"An option of {kind.__name__} has the wrong type: {error}.") from None


def library_model(name: str, options: dict[str, Any]) -> Model:
    """The library model called `name`."""
    if (kind := library(name).get(name)) is None:
        raise InputError(f"{quoted(name)} is not a model.{suggestion(name, library())}")
    return construct(kind, options)


def assemble(case: Section) -> Model:
    """The model of a case."""
    fluids = {name: _fluid(case.table("fluids"), name) for name in case.table("fluids").data}
    with case.at("model"):
        name = case.get("model", str, "Plant" if "parts" in case.data else "Model")
        model = library_model(name, _options(case.table("options"), fluids))
    if title := case.get("title", str):
        model.title = title
    for name, fluid in fluids.items():
        with case.table("fluids").at(name):
            model.fluid(name, fluid)
    _wire(model, case, fluids)
    for name in case.table("variables").data:
        _variable(model, case.table("variables"), name)
    for name in case.table("fix").data.keys() & {*KEYS, "free", "format"}:
        with case.table("fix").at(name):
            if isinstance(case.data["fix"][name], list):
                raise InputError(f"{name} stands under [fix]. Move it above the first [table].")
    add_tables(model, case)
    add_statements(model, case)
    for name, role in case.table("roles").dotted().items():
        with case.table("roles").at(name.rpartition(".")[2]):
            if not isinstance(model[name], Variable):
                raise InputError(f"{name} is a part or a fluid, and only a variable has a role.")
            model.adjust(model[name], role=role)
    return model


def _wire(model: Model, case: Section, fluids: dict[str, Fluid]) -> None:
    """Adds the parts, then the streams and the shafts between them."""
    parts, shafts = case.table("parts"), case.table("shafts")
    for name, entry in parts.data.items():
        with parts.at(name):
            options = (
                {"model": entry} if isinstance(entry, str) else _options(parts.table(name), fluids)
            )
            if not isinstance(kind := options.pop("model", None), str):
                raise InputError(f'The part {name} needs a model, as in model = "Pump".')
            model.add(name, library_model(kind, options))
    paths = case.get("connect", list, [])
    if not isinstance(model, Plant):
        with case.at("connect"):
            if paths or shafts.data:
                raise InputError(
                    "Only the parts of a plant can be connected: list them in [parts]."
                )
        return
    for entry in paths:
        stream = replace(
            case, data=entry if isinstance(entry, dict) else {"path": entry}, path=("connect",)
        )
        stream.allow(("path", "fluid"))
        path, fluid = stream.get("path", str, ""), stream.get("fluid", str)
        with case.at("connect", path):
            model.connect(path, fluid=fluids.get(fluid, fluid))
    for name in shafts.data:
        with shafts.at(name):
            model.shaft(name, *shafts.texts(name))


def _options(section: Section, fluids: dict[str, Fluid]) -> dict[str, Any]:
    """The options, with the case's own fluids and its tables in place of their names."""
    options = section.data
    for key, value in options.items():
        if key.endswith("map") and isinstance(value, str) and value != "generic":
            with section.at(key):  # kept in the case's data, so that a saved design needs no file
                table = table_beside(section, value)
                account(table, map_headers(table).values())
                options[key] = {name: cells.tolist() for name, cells in map_columns(table).items()}
        elif key == "curve" and isinstance(value, str):
            with section.at(key):
                table = table_beside(section, value)
                account(table, table.columns)
                options[key] = plain_columns(table)
    return {
        key: fluids.get(value, value) if isinstance(value, str) and "fluid" in key else value
        for key, value in options.items()
    }


def _fluid(fluids: Section, name: str) -> Fluid:
    with fluids.at(name):
        if isinstance(fluids.data[name], str):
            return as_fluid(fluids.data[name])
        options = {"name": name, **fluids.table(name).data}
        kind = str(options.pop("model", ""))
        if kind not in _FLUIDS:
            raise InputError(
                f"The fluid {name} needs a model, not {kind!r}.{suggestion(kind, _FLUIDS)}"
            )
        return construct(_FLUIDS[kind], options)


def _variable(model: Model, variables: Section, name: str) -> None:
    with variables.at(name):
        if isinstance(variables.data[name], str):
            model.variable(name, variables.data[name])
            return
        entry = variables.table(name)
        entry.allow(_VARIABLE_KEYS)
        for key in _VARIABLE_KEYS[:4]:
            entry.get(key, str)
        model.variable(name, **entry.data)

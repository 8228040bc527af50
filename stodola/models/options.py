"""The checks of a model's constructor arguments, and of the settings that adjust it."""

import inspect
from contextlib import suppress
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from stodola.errors import InputError, quoted, suggestion
from stodola.symbolic.symbols import Variable

_PLAIN = {bool: "true or false", int: "a whole number", str: "text", NoneType: "None"}


@cache
def options_of(model: type) -> dict[str, tuple[inspect.Parameter, Any]]:
    """Each argument of the model's constructor, with its annotation."""
    constructor = model.__init__  # type: ignore[misc]
    hints: dict[str, Any] = {}
    with suppress(NameError):
        hints = get_type_hints(constructor)
    parameters = list(inspect.signature(constructor).parameters.values())[1:]
    return {p.name: (p, hints.get(p.name, Any)) for p in parameters}


def checked_options(model: type, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    """The arguments by name. Misspelt names and choices, and plain values of a wrong type, are refused."""
    known = options_of(model)
    given = dict(zip(known, args, strict=False)) | kwargs
    if any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p, _ in known.values()):
        return given
    for name, value in given.items():
        if name not in known:
            raise InputError(
                f"{model.__name__} has no option {quoted(name)}.{suggestion(name, known)}"
            )
        hint = known[name][1]
        kinds = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        choices = [c for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]
        closed = all(kind in _PLAIN or get_origin(kind) is Literal for kind in kinds)
        if (
            closed
            and type(value) not in kinds
            and not (isinstance(value, str) and value in choices)
        ):
            allowed = " or ".join([*map(repr, choices), *(_PLAIN[k] for k in kinds if k in _PLAIN)])
            raise InputError(
                f"The option {name} of {model.__name__} must be {allowed}, not {quoted(value)}."
            )
    return given


def checked_adjustment(variable: Variable, settings: dict[str, Any]) -> str:
    """The name of `variable`, if each of the `settings` can take effect."""
    if not isinstance(variable, Variable):
        raise InputError(
            f'adjust needs a variable, as in model["pump.outlet.p"], not {quoted(variable)}.'
        )
    values = ("default", "guess", "min", "max")
    for key, value in settings.items():
        if key == "unit" and settings.keys() & values:  # it is that of a bare number
            continue
        if key not in ("role", *values) and not (key == "optional" and value):
            raise InputError(
                f"adjust cannot change the {key} of {variable.name}, only its role, "
                f"{', '.join(values)}. For another name, unit or description, use expose."
            )
    return str(variable.name)

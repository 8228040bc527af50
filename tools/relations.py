"""The relations of `stodola.equations`, applied to symbols that bear their arguments' names.

Nothing is evaluated, so a formula keeps the order and the constants that it was written with.
"""

import inspect
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from itertools import product
from types import ModuleType
from typing import Any, get_origin

import sympy

from stodola import equations
from stodola.equations import Equation, Medium
from stodola.errors import InputError
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.symbols import Leaf

Relation = Callable[..., Equation]
Key = tuple[str, str, str]
"""The description, the source and the range of validity, by which an equation shows its relation."""


class Argument(Leaf):
    """A symbol that fits any dimension."""


dimension_of.register(Argument, lambda _: None)


def topics() -> dict[ModuleType, dict[str, Relation]]:
    """The modules that declare relations, each with them by name."""
    found: dict[ModuleType, dict[str, Relation]] = {}
    for info in pkgutil.walk_packages(equations.__path__, f"{equations.__name__}."):
        module = import_module(info.name)
        own: dict[str, Relation] = {
            name: member
            for name, member in vars(module).items()
            if inspect.isfunction(member) and member.__module__ == info.name and key(member)
        }
        if own:
            found[module] = own
    return found


def key(relation: Relation) -> Key | None:
    """What the `relation` decorator was told; None for any other function."""
    held = inspect.getclosurevars(relation).nonlocals
    return (held["description"], held["source"], held["valid"]) if "valid" in held else None


def generic(relation: Relation, items: int = 0) -> list[tuple[str, Equation]]:
    """The relation under each setting of its switches.

    There is none if it takes profiles, or if it takes lists and no number of `items` is given.
    """
    parameters = inspect.signature(relation, eval_str=True).parameters.values()
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return []
    switches = [parameter.name for parameter in parameters if parameter.annotation is bool]
    found = []
    for values in product(*(_arguments(parameter, items) for parameter in parameters)):
        given = {p.name: value for p, value in zip(parameters, values, strict=True)}
        try:
            with sympy.evaluate(False):
                equation = relation(**given)
        except (AttributeError, InputError, TypeError):
            return []
        found.append((", ".join(f"`{name}={given[name]}`" for name in switches), equation))
    return found


def _arguments(parameter: inspect.Parameter, items: int) -> Iterator[Any]:
    if parameter.annotation is bool:
        yield from (False, True)
    elif parameter.annotation is Medium:
        yield Medium(parameter.name)
    elif items and get_origin(parameter.annotation) is Sequence:
        yield [Argument(f"{parameter.name}_{k + 1}") for k in range(items)]
    else:
        yield parameter.default if isinstance(parameter.default, Leaf) else Argument(parameter.name)

"""The leaves of an equation: variables and constants, both SymPy symbols with a unit."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any, Literal, get_args

import sympy

from stodola.errors import InputError, quoted, reworded, suggestion
from stodola.messages import Message
from stodola.units.measure import Measure, Value, split_value

Role = Literal["input", "design", "hardware", "setpoint", "result"]
"""What a variable is in design and off design.

========  ==========================  ===========================
role      design                      off design
========  ==========================  ===========================
input     given                       stays as it is
design    given                       solved
hardware  solved or given             fixed at the design value
setpoint  solved or given             fixed at the design value, for the user to move
result    solved                      solved
========  ==========================  ===========================
"""
_INDEX = re.compile(r"\[(-?[0-9]{1,10}(?:,-?[0-9]{1,10})*)\]$")


class Leaf(sympy.Dummy):  # type: ignore[misc]
    """A symbol that equals only itself, whatever its name, and pickles with its attributes."""

    def __new__(cls, name: str, *args: Any, **kwargs: Any) -> Any:
        """Takes only the name; subclasses read the rest in `__init__`."""
        return super().__new__(cls, name)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _restore, (type(self), self.name, self.dummy_index), self.__dict__

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)

    def _sympystr(self, printer: Any) -> str:
        return str(getattr(printer, "names", {}).get(self, self.name))


# Nothing is known of a leaf's value. Saying so spares SymPy most of its reasoning about products.
for (
    _fact
) in "zero nonzero finite infinite real extended_real complex imaginary integer rational".split():
    setattr(Leaf, f"is_{_fact}", None)


def _restore(cls: type[Leaf], name: str, index: int) -> Any:
    return sympy.Dummy.__new__(cls, name, dummy_index=index)


class Variable(Leaf):
    """A quantity of a model. `Model.variable` makes one and explains the arguments.

    Bounds, guess and default are kept in SI.
    """

    extent: int | None = None
    """Its value, if it has set a range of indices."""
    caution: Message | None = None
    """The warning that a later value in a unit such as degC or rpm gets. The review sets it."""

    def __init__(
        self,
        name: str,
        unit: str = "",
        description: str = "",
        *,
        kind: str | None = None,
        role: Role | None = None,
        default: Value | None = None,
        guess: Value | None = None,
        min: Value | None = None,
        max: Value | None = None,
        optional: bool = False,
    ) -> None:
        self.unit, self.stated_kind = unit, kind
        """As they were declared."""
        self.declared_values = default, guess, min, max
        redeclare(self, kind)
        self.description = description
        if role not in (None, *get_args(Role)):
            raise InputError(
                f"{name}: {role!r} is not a role.{suggestion(str(role), get_args(Role))}"
            )
        self.role = role
        self.optional = optional


def redeclare(variable: Variable, kind: str | None, unit: str | None = None) -> None:
    """Reads the declaration as that of a `kind` of quantity, and in `unit` if it had none."""
    name, unit = variable.name, variable.unit if unit is None else unit
    default, guess, least, most = variable.declared_values
    try:
        variable.measure = Measure.of(unit, family_of(name), kind)
    except InputError as error:
        raise reworded(error, f"{name}: {error}", [name]) from None
    variable.default = None if default is None else variable.measure.read(default, name)
    variable.guess = None if guess is None else _own(variable, guess, unit)
    absolute = variable.measure.kind in ("temperature", "pressure")
    variable.lower = (
        (0.0 if absolute else -math.inf) if least is None else _own(variable, least, unit)
    )
    variable.upper = math.inf if most is None else _own(variable, most, unit)
    if variable.lower > variable.upper:
        raise InputError(f"{name}: min is above max.")


def element_like(variable: Variable, name: str) -> Variable:
    """A variable that is declared as this one is, such as `T[3]` for `T`."""
    values = dict(zip(("default", "guess", "min", "max"), variable.declared_values, strict=True))
    settings: dict[str, Any] = {"kind": variable.stated_kind, "role": variable.role, **values}
    return Variable(
        name, variable.unit, variable.description, optional=variable.optional, **settings
    )


def _own(variable: Variable, value: Value, unit: str) -> float:
    """A bare number in a declaration is in the unit declared beside it."""
    bare = isinstance(value, int | float) and not isinstance(value, bool)
    return variable.measure.read(f"{value} {unit}" if bare else value, variable.name)


class Undeclared(Variable):
    """A name that only equations bring in. Its unit follows from them."""

    pending: Any = None
    """Its dimension as an unknown, while that is being worked out."""


class Constant(Leaf):
    """A number with a unit inside an equation, such as `Constant("9.80665 m/s**2", "g")`.

    Without a name it is typeset as its value.
    """

    def __new__(cls, value: Value, name: str = "") -> Any:
        """An unnamed constant is called by its value."""
        return super().__new__(cls, name or str(value))

    def __init__(self, value: Value, name: str = "") -> None:
        self.named = bool(name)
        self.measure = Measure.of(split_value(value)[1], name)
        self.value = self.measure.read(value, name or "the constant")
        self.declared_value = value


def as_difference(given: Constant) -> Constant:
    """The same reading as a difference: 10 degC are then 10 K."""
    constant = Constant(given.declared_value, given.name if given.named else "")
    constant.measure = given.measure.difference
    constant.value = constant.measure.read(given.declared_value, given.name)
    return constant


def indexed_name(family: str, indices: Iterable[int]) -> str:
    """`T[3]`, or `T[1,2]`."""
    return f"{family}[{','.join(map(str, indices))}]"


def family_of(name: str) -> str:
    """A name without its index."""
    return name.partition("[")[0]


def indices_of(name: str) -> tuple[int, ...]:
    """The index of a name; empty if it has none."""
    match = _INDEX.search(name)
    return tuple(map(int, match[1].split(","))) if match else ()


def checked_variable_name(name: str) -> str:
    """`name`, if an equation can refer to a variable by it. It may have an index."""
    if isinstance(name, str) and name == indexed_name(family_of(name), indices_of(name) or [0]):
        checked_name(family_of(name))
        return name
    return checked_name(name)


def checked_name(name: str) -> str:
    """`name`, if an equation can refer to it."""
    if not isinstance(name, str) or not name.isidentifier():
        raise InputError(
            f"{quoted(name)} cannot be a name: use letters, digits and underscores, "
            "and start with a letter."
        )
    return name

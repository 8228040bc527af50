"""Fluid properties inside equations, before the fluid is known or evaluated."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import sympy

from stodola.errors import InputError, suggestion
from stodola.messages import Code
from stodola.symbolic.symbols import Leaf

NO_STATE = Code(
    "fluid-arguments", "The properties given are not a set that fixes a state of this fluid."
)

PROPERTIES = {
    "p": "bar",
    "T": "degC",
    "h": "kJ/kg",
    "s": "kJ/(kg*K)",
    "rho": "kg/m**3",
    "u": "kJ/kg",
    "v": "m**3/kg",
    "x": "",
    "cp": "kJ/(kg*K)",
    "cv": "kJ/(kg*K)",
    "a": "m/s",
    "mu": "Pa*s",
    "k": "W/(m*K)",
    "Pr": "",
    "sigma": "N/m",
    "W": "",
    "RH": "",
    "T_wb": "degC",
    "T_dew": "degC",
    "M": "kg/kmol",
    "R": "kJ/(kg*K)",
    "T_crit": "degC",
    "p_crit": "bar",
}
"""Each property with the unit it is shown in; `a` is the speed of sound, `k` the conductivity."""

CONSTANTS = ("M", "R", "T_crit", "p_crit")
"""The properties that need no state."""

HUMIDITIES = ("W", "RH", "T_wb", "T_dew")
"""The measures of humidity, which only humid air has."""

TEMPERATURES = ("T", "T_wb", "T_dew", "T_crit")
"""The properties that are temperatures, and so never differences."""

PAIRS = (
    ("p", "T"),
    ("p", "h"),
    ("p", "s"),
    ("p", "rho"),
    ("p", "x"),
    ("T", "s"),
    ("T", "rho"),
    ("T", "x"),
    ("h", "s"),
    ("h", "rho"),
    ("s", "rho"),
    ("p", "u"),
    ("s", "u"),
    ("u", "rho"),
    *((name, "v") for name in "pThsu"),
)
"""The pairs of properties that fix exactly one state."""

_WET_PAIRS = (("x", "rho"), ("x", "v"))
"""These fit two states at a low quality, so no equation is rearranged into one of them."""

_TRIPLES = tuple(
    ("p", first, second)
    for first, second in combinations(("T", "W", "T_dew", "RH", "T_wb", "h", "s", "v"), 2)
    if first in ("T", "W", "T_dew", "RH") and (first, second) != ("W", "T_dew")
)
"""What fixes a state of humid air. At one pressure, W and T_dew say the same."""

_ALONE = ("T", "h", "u")
"""Each of these fixes the others in an ideal gas."""

HUMID_STATE = (
    "p and two more properties: T, W, T_dew or RH, with another of these (but not W with T_dew) "
    "or with T_wb, h, s or v"
)
"""`_TRIPLES` in words."""


def state_pair(names: Iterable[str]) -> tuple[str, ...]:
    """The names that fix a state, in their standard order.

    They are mostly two. One that is given alone stands twice, and humid air takes three.
    """
    names = list(names)
    for name in _ALONE:
        if set(names) == {name}:
            return name, name
    for state in (*PAIRS, *_WET_PAIRS, *_TRIPLES):
        if set(state) == set(names):
            return state
    pairs = ", ".join(f"({a}, {b})" for a, b in (*PAIRS, *_WET_PAIRS))
    advice = f"Humid air takes {HUMID_STATE}."
    if set(names).isdisjoint(HUMIDITIES):
        advice = f"Use one of {pairs}; or for an ideal gas T, h or u alone. {advice}"
    raise InputError(NO_STATE.message(f"({', '.join(names)}) does not fix one state. {advice}"))


def given_names(output: str, names: Iterable[str]) -> tuple[str, ...]:
    """As `state_pair`, for the property `output`. A constant is given nothing."""
    names = list(names)
    if output not in PROPERTIES:
        raise InputError(f"{output!r} is not a fluid property.{suggestion(output, PROPERTIES)}")
    if output in CONSTANTS:
        if names:
            words = f"{output} is a constant of a fluid, and takes no state: write water.{output}."
            raise InputError(NO_STATE.message(words))
        return ()
    if not names:
        words = f"{output} depends on the state: give one, as in {output}(p=..., T=...)."
        raise InputError(NO_STATE.message(words))
    return state_pair(names)


class Property(sympy.Expr):  # type: ignore[misc]
    """One property of a medium at the state that others fix, or one of its constants.

    The arguments are the medium, the property, the names of those given, and then their values.
    """

    is_commutative = True
    is_number = False

    @property
    def slot(self) -> Leaf:
        """The symbol that stands for the medium."""
        return self.args[0]

    @property
    def output(self) -> str:
        """The property returned."""
        return str(self.args[1].name)

    @property
    def pair(self) -> tuple[str, ...]:
        """The properties given, as `given_names` has them."""
        return tuple(name.name for name in self.args[2 : 2 + len(self.inputs)])

    @property
    def inputs(self) -> tuple[sympy.Expr, ...]:
        """Their values."""
        return tuple(self.args[len(self.args) // 2 + 1 :])

    @property
    def given(self) -> dict[str, sympy.Expr]:
        """The values by name, each once."""
        return dict(zip(self.pair, self.inputs, strict=True))

    def solved_for(self, name: str, value: sympy.Expr) -> sympy.Expr | None:
        """The input `name` at which this property has `value`; None if no state gives it."""
        state = {other: given for other, given in self.given.items() if other != name}
        state[self.output] = value
        states = _TRIPLES if len(self.inputs) == 3 else PAIRS
        if set(state) not in map(set, states):
            return None
        return fluid_property(self.slot, name, state)

    def _sympystr(self, printer: Any) -> str:
        given = ", ".join(f"{n}={printer.doprint(v)}" for n, v in self.given.items())
        return f"{self.slot.name}.{self.output}" + (f"({given})" if given else "")


class Variant(sympy.Expr):  # type: ignore[misc]
    """A property that is evaluated in a way of its own, but has the plain one's arguments and looks."""

    is_commutative = True
    is_number = False

    @property
    def plain(self) -> Property:
        """The ordinary property."""
        return Property(*self.args)

    def _sympystr(self, printer: Any) -> str:
        return printer._print(self.plain)  # noqa: SLF001

    def _latex(self, printer: Any, **options: Any) -> str:
        return printer._print(self.plain, **options)  # noqa: SLF001


def fluid_property(slot: Leaf, output: str, state: dict[str, Any]) -> sympy.Expr:
    """The expression for `output` of the medium `slot` at `state`."""
    pair = given_names(output, state)
    names = map(sympy.core.symbol.Str, (output, *pair))
    return Property(slot, *names, *(expression(state[name]) for name in pair))


def expression(value: Any) -> sympy.Expr:
    """A number or an expression as SymPy's. Text is refused, because SymPy would run it."""
    try:
        result = sympy.sympify(value, strict=True) if not hasattr(value, "units") else None
    except sympy.SympifyError:
        result = None
    if not isinstance(result, sympy.Expr):
        raise InputError(f'{value!r} is not an expression. Write a value as Constant("5 bar").')
    return result


class Medium:
    """The fluid at one place in a model: `steam.h(p=p, T=T)` is an expression."""

    def __init__(self, name: str) -> None:
        self.slot = Leaf(name)

    def p(self, **state: Any) -> sympy.Expr:
        """Pressure."""
        return fluid_property(self.slot, "p", state)

    def T(self, **state: Any) -> sympy.Expr:
        """Temperature."""
        return fluid_property(self.slot, "T", state)

    def h(self, **state: Any) -> sympy.Expr:
        """Specific enthalpy."""
        return fluid_property(self.slot, "h", state)

    def s(self, **state: Any) -> sympy.Expr:
        """Specific entropy."""
        return fluid_property(self.slot, "s", state)

    def rho(self, **state: Any) -> sympy.Expr:
        """Density."""
        return fluid_property(self.slot, "rho", state)

    def u(self, **state: Any) -> sympy.Expr:
        """Specific internal energy."""
        return fluid_property(self.slot, "u", state)

    def v(self, **state: Any) -> sympy.Expr:
        """Specific volume."""
        return fluid_property(self.slot, "v", state)

    def x(self, **state: Any) -> sympy.Expr:
        """Quality, (h - h_liquid)/(h_vapour - h_liquid), also below 0 and above 1."""
        return fluid_property(self.slot, "x", state)

    def cp(self, **state: Any) -> sympy.Expr:
        """Specific heat at constant pressure."""
        return fluid_property(self.slot, "cp", state)

    def cv(self, **state: Any) -> sympy.Expr:
        """Specific heat at constant volume."""
        return fluid_property(self.slot, "cv", state)

    def a(self, **state: Any) -> sympy.Expr:
        """Speed of sound."""
        return fluid_property(self.slot, "a", state)

    def mu(self, **state: Any) -> sympy.Expr:
        """Dynamic viscosity."""
        return fluid_property(self.slot, "mu", state)

    def k(self, **state: Any) -> sympy.Expr:
        """Thermal conductivity."""
        return fluid_property(self.slot, "k", state)

    def Pr(self, **state: Any) -> sympy.Expr:
        """Prandtl number, cp mu/k."""
        return fluid_property(self.slot, "Pr", state)

    def sigma(self, **state: Any) -> sympy.Expr:
        """Surface tension of the saturated liquid. `T` alone fixes it."""
        return fluid_property(self.slot, "sigma", state)

    def W(self, **state: Any) -> sympy.Expr:
        """Humidity ratio of humid air: the mass of water vapour over that of dry air."""
        return fluid_property(self.slot, "W", state)

    def RH(self, **state: Any) -> sympy.Expr:
        """Relative humidity of humid air, from 0 to 1; over ice below 0.01 degC."""
        return fluid_property(self.slot, "RH", state)

    def T_wb(self, **state: Any) -> sympy.Expr:
        """Thermodynamic wet-bulb temperature of humid air."""
        return fluid_property(self.slot, "T_wb", state)

    def T_dew(self, **state: Any) -> sympy.Expr:
        """Dew point of humid air; below 0.01 degC, its frost point."""
        return fluid_property(self.slot, "T_dew", state)

    @property
    def M(self) -> sympy.Expr:
        """Molar mass."""
        return fluid_property(self.slot, "M", {})

    @property
    def R(self) -> sympy.Expr:
        """Specific gas constant."""
        return fluid_property(self.slot, "R", {})

    @property
    def T_crit(self) -> sympy.Expr:
        """Critical temperature."""
        return fluid_property(self.slot, "T_crit", {})

    @property
    def p_crit(self) -> sympy.Expr:
        """Critical pressure."""
        return fluid_property(self.slot, "p_crit", {})

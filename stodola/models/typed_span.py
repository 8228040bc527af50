"""A span that is stated wholly in text, as a case file states it."""

from __future__ import annotations

from typing import Any

import sympy

from stodola.errors import InputError
from stodola.messages import Code
from stodola.models.span import Span
from stodola.symbolic.declarations import Equation, Limit
from stodola.symbolic.functions import magnitude
from stodola.symbolic.profiles import Coordinate, Profile, highest, varying
from stodola.symbolic.span_laws import UNDEFINED, evident_breaks
from stodola.symbolic.symbols import Constant
from stodola.symbolic.system import System
from stodola.symbolic.text.syntax import TOO_LARGE

MAX_POINTS = 5000
INVALID = Code("span-definition", "A table under [spans] lacks a key, or a value does not fit it.")


class Verification(Limit):
    """Holds for any value. It has a span's own checks made, even if no equation uses the span."""


class TypedSpan(Span):
    """A span whose ends and initial values are formulas, with units that may not be known yet.

    Each of those is kept as an equation, such as `t = duration` or `T = T_start`, so that it is read
    and reviewed like any other. They are set apart from the span's laws when the model is laid flat.
    """

    def __init__(self, coordinate: Coordinate) -> None:
        self.coordinate = coordinate
        coordinate.typed, coordinate.periodic = True, False
        coordinate.start = coordinate.end = sympy.S.Zero
        self._register(coordinate.name, coordinate)
        self._positions: list[str] = []
        self._initial_values: dict[str, Profile] = {}

    def add_profile(self, profile: Profile) -> None:
        """Declares a quantity that varies along the span."""
        profile.coordinate = self.coordinate
        self._register(profile.name, profile)

    def add_position(self, text: str) -> None:
        """Adds `t = formula`: first for the start, then for the end, and then for each break."""
        name = f"position{len(self._positions) + 1}"
        self._positions.append(name)
        self.equation(name, text)

    def add_initial_value(self, state: Profile, text: str) -> None:
        """Adds `T = formula` for the start of the span."""
        self._initial_values[f"initial_{state.name}"] = state
        self.equation(f"initial_{state.name}", text)

    def _laws(self) -> dict[str, Equation]:
        boundary = {*self._positions, *self._initial_values}
        return {name: law for name, law in super()._laws().items() if name not in boundary}

    def _single_value(self, name: str, symbol: Any) -> sympy.Expr:
        """What the equation `name` sets `symbol` to."""
        equation = self._contents.equations[name]
        left, right = equation.equality.args
        value = right - (left - symbol)  # a reading on a scale has moved its zero to the left
        if varying(value):
            raise InputError(
                INVALID.message(
                    f"In {equation.text}: an end of a span, a break or an initial value must have "
                    "one value, so it cannot use what varies along the span."
                )
            )
        return value

    def _contribute(self, system: System, path: str) -> None:
        x = self.coordinate
        x.start, x.end, *breaks = (self._single_value(name, x) for name in self._positions)
        found = evident_breaks((law.equality for law in self._laws().values()), x)
        x.breaks = tuple(dict.fromkeys([*breaks, *found]))
        size = x.resolution * (len(x.breaks) + 1) * max(1, len(self._initial_values))
        if size > MAX_POINTS:
            problem = (
                f"The span {path.rstrip('.')} is too large: its resolution times its pieces times "
                f"its states is {size}, and may be {MAX_POINTS}. Lower the resolution."
            )
            raise InputError(TOO_LARGE.message(problem))
        for name, state in self._initial_values.items():
            state.initial = self._single_value(name, state)
        super()._contribute(system, path)
        for name in (*self._positions, *self._initial_values):
            del system.equations[path + name]
        profiles = [m for m in self._contents.members.values() if isinstance(m, Profile)]
        total = sympy.Add(
            *(magnitude(p) / Constant(f"1 {p.measure.dimension.unit}") for p in profiles)
        )
        defined = sympy.Ge(highest(total, x), 0, evaluate=False)
        message = "a profile is undefined somewhere along the span"
        check = Verification(defined, message, fatal=True, code=UNDEFINED.name)
        system.limits.append((path.rstrip("."), check))

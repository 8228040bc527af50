"""The part of a model whose quantities vary along a coordinate: time, angle, length."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy

from stodola.errors import InputError
from stodola.models.base import Model
from stodola.models.tree import names_of
from stodola.symbolic.declarations import Eq, Equation, Expr, Limit
from stodola.symbolic.medium import expression
from stodola.symbolic.profiles import Coordinate, Local, Profile, lowest, varying
from stodola.symbolic.span_laws import SpanLaws
from stodola.symbolic.symbols import checked_name
from stodola.symbolic.system import System
from stodola.units.measure import Value

RESOLUTIONS = range(8, 1001)


class Span(Model):
    """A range of a coordinate, with the profiles along it and the equations that they obey.

    The coordinate is called `name`, is shown in `unit`, and runs from `start` up to `end`.
    `breaks` are the positions where something jumps or has a corner. Each piece between them is
    sampled at `resolution` points. A `periodic` span repeats itself for `Profile.at`.
    """

    def __init__(
        self,
        name: str,
        unit: str,
        start: Expr,
        end: Expr,
        *,
        breaks: Iterable[Expr] = (),
        resolution: int = 40,
        periodic: bool = False,
    ) -> None:
        if resolution not in RESOLUTIONS:
            raise InputError(
                f"resolution = {resolution} must be from {RESOLUTIONS[0]} to {RESOLUTIONS[-1]}."
            )
        self.coordinate = x = Coordinate(checked_name(name), unit, "Coordinate")
        x.start, x.end, x.breaks = (
            x.position(start),
            x.position(end),
            tuple(map(x.position, breaks)),
        )
        x.resolution, x.periodic = resolution, periodic
        for position in (x.start, x.end, *x.breaks):
            if varying(position):
                raise InputError(f"An end or a break of {name} needs one value, not {position}.")
        self._register(name, x)

    def profile(
        self,
        name: str,
        unit: str = "",
        description: str = "",
        *,
        initial: Expr = None,
        kind: str | None = None,
        guess: Value | None = None,
    ) -> Profile:
        """Declares a quantity that varies along the span, and returns its symbol.

        With an `initial` value it is a state, and needs a differential equation. Any other
        profile needs an ordinary equation; if that is implicit, its search begins at `guess`.
        """
        profile = Profile(checked_name(name), unit, description, kind=kind, guess=guess)
        profile.coordinate = self.coordinate
        if initial is not None:
            profile.initial = expression(initial)
            if varying(profile.initial):
                raise InputError(f"The initial value of {name} needs one value, not {initial}.")
            Equation(Eq(profile, initial))  # checks the dimensions
        self._register(name, profile)
        return profile

    def _names(self) -> Mapping[str, Any]:
        """Text is read with the span's own names first, and then with those of its model."""
        layers: list[Any] = [
            super()._names(),
            names_of(self._contents.parent) if self._contents.parent else {},
        ]
        return ChainMap(*layers)

    def _laws(self) -> dict[str, Equation]:
        """The equations that hold along the span."""
        return self._contents.equations

    def _contribute(self, system: System, path: str) -> None:
        first = len(system.limits)
        super()._contribute(system, path)
        system.limits[first:] = [(o, self._everywhere(limit)) for o, limit in system.limits[first:]]
        laws = {}
        for name, equation in self._laws().items():
            if foreign := (along := varying(equation.equality)) - {self.coordinate}:
                raise InputError(
                    f"The equation {path}{name} varies with {foreign.pop()} of another span: "
                    "take that span's profiles at a position, as in T.at(x)."
                )
            if along:
                laws[path + name] = system.equations.pop(path + name)
        members = {
            path + name: m for name, m in self._contents.members.items() if isinstance(m, Local)
        }
        system.spans[self.coordinate] = SpanLaws(path.rstrip("."), self.coordinate, members, laws)

    def _everywhere(self, limit: Limit) -> Limit:
        """A limit on profiles holds all along the span."""
        condition = limit.condition
        if self.coordinate not in varying(condition):
            return limit
        above = sympy.Ge if "=" in condition.rel_op else sympy.Gt
        margin = lowest(condition.gts - condition.lts, self.coordinate)
        return replace(limit, condition=above(margin, 0, evaluate=False))

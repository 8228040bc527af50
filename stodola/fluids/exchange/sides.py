"""The streams of an exchanger along `z`, the share of its duty, from 0 to 1.

Each stream's pressure and enthalpy change in step with `z`. Of a fluid this asks only its
temperature at (p, h) and, if it has them, its saturated enthalpies.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import casadi as ca

from stodola.errors import InputError
from stodola.fluids.base import Fluid, State, parameters_of, state_of
from stodola.fluids.moist import MoistGas
from stodola.fluids.pure.saturation import Saturation
from stodola.fluids.real import dome_of
from stodola.numerics.arrays import SX, column
from stodola.numerics.iteration import Expansion, frozen, pack, sealed, switch
from stodola.symbolic.translation import Translator

KEPT = 128
"""How many compiled functions of each kind stay in memory."""


def _translator(fluid: Fluid, parameters: SX) -> Translator:
    return Translator({variable: parameters[k] for k, variable in enumerate(parameters_of(fluid))})


def state_at(fluid: Fluid, other: str, p: SX, value: SX, parameters: SX, order: int) -> State:
    """The state at `p` where the property `other` has `value`."""
    return state_of(
        fluid, ("p", other), ca.vertcat(p, value), _translator(fluid, parameters), order
    )


@lru_cache(KEPT)
def _temperature(fluid: Fluid, order: int) -> ca.Function:
    """T as a packed function of p, h and the fluid's parameters."""
    point = ca.SX.sym("point", 2 + len(parameters_of(fluid)))
    T = state_at(fluid, "h", point[0], point[1], point[2:, 0], order).value("T")
    return sealed("temperature", point, pack(T, point, order), cse=False)


def only_if(condition: SX, work: Callable[[SX], SX], argument: SX, otherwise: float = 0) -> SX:
    """`work(argument)`, which is skipped unless `condition` holds. It has no derivatives."""
    symbol = ca.SX.sym("argument", argument.numel())
    result = work(symbol)
    return switch(symbol, result, ca.SX.ones(result.numel()) * otherwise)(condition, argument)


def finite(values: SX) -> SX:
    """Whether none of the values is NaN or infinite."""
    return ca.norm_1(values) < math.inf


class Kind(NamedTuple):
    """All that compiled code must know of one stream."""

    fluid: Fluid
    isobaric: bool

    @property
    def size(self) -> int:
        """The number of its inputs: p and h at each end, then the fluid's parameters."""
        return 4 + len(parameters_of(self.fluid))


class Side:
    """One stream, given its inputs."""

    def __init__(self, kind: Kind, inputs: SX) -> None:
        self.kind, self._start, self._parameters = kind, inputs[:2], inputs[4 : kind.size, 0]
        self._change = inputs[2:4] - inputs[:2]

    def point(self, z: SX) -> SX:
        """What the temperature at `z` is a function of."""
        return ca.vertcat(self._start + z * self._change, self._parameters)

    def flash(self, z: SX, order: int) -> SX:
        """The temperature at `z`, packed with its derivatives by the point."""
        return _temperature(self.kind.fluid, order)(self.point(z))

    def near(self, z: SX, packed: SX, order: int) -> Callable[[SX], SX]:
        """The temperature as a function of the place, expanded about the `flash` at `z`."""
        expansion = Expansion(packed, frozen(self.point(z)), order)
        return lambda place: expansion(self.point(place))

    def sample(self, z: SX) -> SX:
        """The temperature at `z`, and its slope along `z`."""
        packed = self.flash(z, 1)
        return ca.vertcat(packed[0], ca.dot(packed[1:3], self._change))

    def corners(self, order: int) -> list[SX]:
        """The places of the bubble and the dew point, which may lie beyond the ends or be NaN.

        Above the critical pressure both are near the peak of cp.
        """
        if isinstance(gas := self.kind.fluid, MoistGas):
            value_of = _translator(gas, self._parameters)
            return [ca.SX(-1), self._corner(lambda p: gas.dew_enthalpy(p, value_of))]
        try:
            return [self._corner(partial(self._saturated, x, order)) for x in (0, 1)]
        except InputError:  # a fluid that never boils
            return [ca.SX(-1)] * 2

    def _saturated(self, x: int, order: int, p: SX) -> SX:
        if isinstance(dome := dome_of(self.kind.fluid), Saturation):  # a tenth of a flash
            return dome.phases(dome.depth(p))[x].h
        return state_at(self.kind.fluid, "x", p, x, self._parameters, order).value("h")

    def _corner(self, enthalpy: Callable[[SX], SX]) -> SX:
        def beyond(z: SX) -> SX:
            p, h = ca.vertsplit(self._start + z * self._change)
            return h - enthalpy(p)

        first = beyond(0)
        slope = self._change[1] if self.kind.isobaric else beyond(1) - first
        z = -first / ca.if_else(slope == 0, 1e-30, slope)
        for _ in range(0 if self.kind.isobaric else 2):
            inside = ca.logic_and(z > 0, z < 1)
            z = ca.if_else(inside, z - beyond(ca.if_else(inside, z, 0)) / slope, z)
        return z


class Pair(NamedTuple):
    """The kinds of the hot and the cold stream."""

    hot: Kind
    cold: Kind

    @property
    def size(self) -> int:
        """The number of inputs: the hot stream's, then the cold stream's."""
        return self.hot.size + self.cold.size

    def sides(self, inputs: SX) -> tuple[Side, Side]:
        """Both streams. Further entries of `inputs` are ignored."""
        return Side(self.hot, inputs), Side(self.cold, inputs[self.hot.size : self.size])

    def corners(self, inputs: SX, order: int) -> SX:
        """Two places for each stream, where it starts and stops boiling; -1 stands for none."""
        places = (z for side in self.sides(inputs) for z in side.corners(order))
        return ca.cse(column(ca.if_else(finite(z), z, -1) for z in places))

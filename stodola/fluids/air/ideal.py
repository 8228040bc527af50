"""Dry air as an ideal gas."""

from functools import cache

import casadi as ca

from stodola.fluids.base import Check, State, state_of
from stodola.fluids.fuels import DRY_AIR
from stodola.fluids.mixture import IdealMixture
from stodola.fluids.real import RealFluid
from stodola.fluids.simple import P_REFERENCE
from stodola.fluids.transport import TRANSPORT
from stodola.numerics.arrays import SX
from stodola.symbolic.translation import Translator


class IdealAir(IdealMixture):
    """Dry air as an ideal gas whose specific heats vary with temperature, as in air tables.

    The name `"IdealAir"` is accepted in its place. `T` alone gives `h`, `u`, `cp`, `cv`, `a`, `mu`,
    `k` and `Pr`. Enthalpy and entropy are zero at 25 degC and 1 atm. Viscosity and conductivity
    are those of real air at 1 atm.
    """

    def __init__(self) -> None:
        super().__init__(DRY_AIR, name="IdealAir")

    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""
        ideal = super()._state(pair, given, value_of, order)

        @cache
        def real() -> State:
            at_one_atmosphere = ca.vertcat(P_REFERENCE.value, ideal.value("T"))
            return state_of(RealFluid("Air"), ("p", "T"), at_one_atmosphere, value_of, order)

        def value(output: str) -> SX:
            return (real() if output in TRANSPORT else ideal).value(output)

        def checks(output: str) -> list[Check]:
            return ideal.checks(output) + (real().checks(output) if output in TRANSPORT else [])

        return State(value, checks, lambda output: ideal.doubts("h"))

"""A gas mixture in a stream, from which water condenses below the dew point."""

from collections.abc import Mapping
from functools import cache

import casadi as ca

from stodola.errors import InputError
from stodola.fluids.air.humid import HumidAir
from stodola.fluids.base import Check, Fluid, State
from stodola.fluids.fog import dew_point, fog
from stodola.fluids.mixture import OUTPUTS, IdealMixture, caloric, molar_mass
from stodola.fluids.simple import GAS_CONSTANT, P_REFERENCE
from stodola.messages import Code
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import bracketed, frozen, iterate, sealed
from stodola.symbolic.translation import Translator

_ICE = Code(
    "gas-holds-ice", "Water in an ideal mixture would freeze, and its heat of fusion is left out."
)
_NOT_FOR_STREAMS = Code(
    "fluid-not-for-streams", "HumidAir is for equations. A stream takes its moisture from a Source."
)

_FOGGY = (("p", "T"), ("p", "h"), ("p", "s"))
_WATER = "Water"
_FREEZING, _TRACE = 273.15, 3e-3
"""Below that temperature in K, the mass fraction of ice whose fusion would warm the gas by 1 K."""
_UNIT = 100.0
"""Of the temperature in its search, in K."""
Masses = Mapping[str, SX]


def in_a_stream(fluid: Fluid) -> Fluid:
    """`fluid`, or its condensing form if it is a mixture of water and other gases."""
    if isinstance(fluid, HumidAir):
        raise InputError(
            _NOT_FOR_STREAMS.message(
                "A stream cannot carry HumidAir, since it has no variable for the humidity. Use "
                "Source(humid=True) for moist air in a plant, or HumidAir in your own equations."
            )
        )
    species = fluid.mass_fractions if isinstance(fluid, IdealMixture) else {}
    return MoistGas(fluid) if _WATER in species and len(species) > 1 else fluid


class MoistGas(IdealMixture):
    """At a state given by two constants, all water is vapour: that is the datum of a heating value."""

    def __init__(self, mixture: Fluid) -> None:
        self.__dict__.update(vars(mixture))

    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""
        if pair not in _FOGGY or given.is_constant():
            return super()._state(pair, given, value_of, order)
        (p, target), name, masses = ca.vertsplit(given), pair[1], self._masses(value_of)
        water, dry = _water_and_rest(masses)
        T = target
        if name != "T":
            inputs = frozen(ca.vertcat(p, target, *masses.values()))
            T, slope = ca.vertsplit(frozen(_inverse(tuple(masses), name)(inputs)))
            for _ in range(order):  # each step makes one more order of derivatives exact
                T = T + (target - _wet(masses, name, p, T)) / slope
        gas = super()._state(("p", "T"), ca.vertcat(p, T), value_of, order)
        added = fog(p, T, water, dry)

        def value(output: str) -> SX:
            if output == name:
                return target
            if output == "rho":
                return gas.value(output) / (1 - added.liquid / (water + dry))
            return gas.value(output) + (getattr(added, output) if output in OUTPUTS else 0)

        thawed = ca.logic_or(T >= _FREEZING, added.liquid * molar_mass(_WATER) < _TRACE)
        words = f"{self.name} at {{}} would hold ice, whose heat of fusion is missing."
        state = State(value, gas.checks, lambda output: [Check(thawed, words, (("T", T),), _ICE)])
        return self._doubted(state, pair, value_of, added.liquid)

    def dew_enthalpy(self, p: SX, value_of: Translator) -> SX:
        """The enthalpy below which there is fog."""
        masses = self._masses(value_of)
        T = dew_point(p, *_water_and_rest(masses))
        return sum(mass * caloric(species)(T)[0] for species, mass in masses.items())


def _water_and_rest(masses: Masses) -> tuple[SX, SX]:
    """The moles in one kilogram."""
    rest = sum(mass / molar_mass(species) for species, mass in masses.items() if species != _WATER)
    return masses[_WATER] / molar_mass(_WATER), rest


def _wet(masses: Masses, name: str, p: SX, T: SX) -> SX:
    """h or s, with any water condensed."""
    water, dry = _water_and_rest(masses)
    value = sum(mass * caloric(species)(T)[OUTPUTS.index(name)] for species, mass in masses.items())
    if name == "s":
        value -= GAS_CONSTANT.value * (water + dry) * ca.log(p / P_REFERENCE.value)
    return value + getattr(fog(p, T, water, dry), name)


@cache
def _inverse(species: tuple[str, ...], name: str) -> ca.Function:
    """From p, h or s, and the mass fractions: T, held just beyond its range, and the slope by T."""

    def step(state: SX, given: SX) -> tuple[SX, SX]:
        T, masses = ca.SX.sym("T"), dict(zip(species, ca.vertsplit(given[2:]), strict=True))
        error = _wet(masses, name, given[0], T) - given[1]
        found = ca.Function("error", [T, given], [error, ca.jacobian(error, T)])
        error, slope = found(_UNIT * state[0], given)
        return bracketed(state, error, slope * _UNIT, 100), slope

    given = ca.SX.sym("given", 2 + len(species))
    lowest, highest = 0.9 * IdealMixture.temperatures[0], 1.1 * IdealMixture.temperatures[1]
    state, slope = iterate(step, ca.SX([600, lowest, highest]) / _UNIT, given)
    return sealed("temperature", given, ca.vertcat(_UNIT * state[0], slope), cse=False)

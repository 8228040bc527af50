"""A gas mixture in a stream, from which water condenses below the dew point."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import casadi as ca
import sympy

from stodola.equations import Variable
from stodola.equations.psychrometry import condensate_volume
from stodola.errors import InputError
from stodola.fluids.air.humid import HumidAir
from stodola.fluids.base import Check, Fluid, State
from stodola.fluids.fog import dew_point, fog, water_saturation
from stodola.fluids.mixture import OUTPUTS, IdealMixture, caloric, molar_mass
from stodola.fluids.simple import GAS_CONSTANT, P_REFERENCE
from stodola.messages import Code
from stodola.numerics.arrays import SX, as_sx
from stodola.numerics.iteration import bracketed, clip, frozen, iterate, sealed
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.medium import Medium
from stodola.symbolic.translation import Translator, translate
from stodola.units.dimension import DIMENSIONLESS

_ICE = Code(
    "gas-holds-ice", "Much ice travels on with a gas. On a real surface it would build up as frost."
)
_NOT_FOR_STREAMS = Code(
    "fluid-not-for-streams", "HumidAir is for equations. A stream takes its moisture from a Source."
)

_FOGGY = (("p", "T"), ("p", "h"), ("p", "s"))
_WATER = "Water"
_FREEZING, _TRACE = 273.15, 3e-3
"""Below that temperature in K, the mass fraction of ice whose fusion would warm the gas by 1 K."""
_VOLUME = Variable("v", "m**3/kg")
_UNIT = 100.0
"""Of the temperature in its search, in K."""
_CONDENSED = "condensed"
"""The output of a moist state that is the mass fraction of its liquid water and ice."""
_HOTTEST_CONDENSATE = 550.0
"""In K. The latent heat is held beyond it, so that the enthalpy keeps rising with T."""
Masses = Mapping[str, SX]
Law = Callable[[Masses, str, SX, SX], SX]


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
        T = target if name == "T" else _temperature(_wet, masses, name, p, target, order)
        gas = super()._state(("p", "T"), ca.vertcat(p, T), value_of, order)
        added = fog(p, T, water, dry)

        def value(output: str) -> SX:
            if output == name:
                return target
            if output == _CONDENSED:
                return added.liquid * molar_mass(_WATER)
            if output == "rho":
                return gas.value(output) / (1 - added.liquid / (water + dry))
            return gas.value(output) + (getattr(added, output) if output in OUTPUTS else 0)

        thawed = ca.logic_or(T >= _FREEZING, added.liquid * molar_mass(_WATER) < _TRACE)
        words = (
            f"{self.name} at {{}} holds ice. Its heat is counted, but not its build-up as frost."
        )
        state = State(value, gas.checks, lambda output: [Check(thawed, words, (("T", T),), _ICE)])
        return self._with_gas_phase(state, pair, value_of, added.liquid)

    def dew_enthalpy(self, p: SX, value_of: Translator) -> SX:
        """The enthalpy below which there is fog."""
        masses = self._masses(value_of)
        T = dew_point(p, *_water_and_rest(masses))
        return sum(mass * caloric(species)(T)[0] for species, mass in masses.items())


class Condensate(Fluid):
    """The water or ice that a moist gas holds, on its own and with the gas's zero of enthalpy.

    It has only what the end of a stream needs. Its enthalpy does not depend on the pressure.
    """

    name = "condensate"
    _thermal = frozenset()

    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""
        advice = 'name the fluid "Water" on the connection of the drain'
        if pair not in _FOGGY:
            raise self._lacks(f"state from {pair[0]} and {pair[1]}", advice)
        (p, target), name = ca.vertsplit(given), pair[1]
        T = target if name == "T" else _temperature(_drained, {}, name, p, target, order)
        known = {"p": p, "T": T, name: target}

        def value(output: str) -> SX:
            if output in known:
                return known[output]
            if output == "rho":
                laws = (condensate_volume(_VOLUME, ice).equality.rhs for ice in (True, False))
                return 1 / ca.if_else(T < _FREEZING, *map(Translator({}), laws))
            if output not in OUTPUTS:
                raise self._lacks(f"property {output}", advice)
            return _drained({}, output, p, T)

        lowest, highest = IdealMixture.temperatures
        words = f"{self.name} has no state at {{}}."
        checks = [Check(ca.logic_and(lowest < T, highest > T), words, (("T", T),))]
        return State(value, lambda output: checks)


class _Condensed(sympy.Expr):  # type: ignore[misc]
    """Its argument is any property of the state."""

    is_commutative = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        return f"condensed({', '.join(map(printer.doprint, self.args[0].inputs))})"

    def _latex(self, printer: Any) -> str:
        return rf"\mathrm{{condensed}}({', '.join(map(printer.doprint, self.args[0].inputs))})"


def condensed(medium: Medium, p: Variable, h: Variable) -> sympy.Expr:
    """The mass fraction of liquid water and ice in a moist gas; zero in any other fluid."""
    return _Condensed(medium.T(p=p, h=h))


dimension_of.register(_Condensed, lambda expr: DIMENSIONLESS)


@translate.register(_Condensed)
def _value(expr: _Condensed, value_of: Any) -> SX:
    (state,) = expr.args
    if isinstance(value_of.system.fluids.get(state.slot), MoistGas):
        return value_of.state(state).value(_CONDENSED)
    return as_sx(0)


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


def _drained(masses: Masses, name: str, p: SX, T: SX) -> SX:
    """h, s or cp of condensate: those of its saturated vapour, less the latent heat's part."""
    return _condensate()(T)[OUTPUTS.index(name)]


@cache
def _condensate() -> ca.Function:
    T, M = ca.SX.sym("T"), molar_mass(_WATER)
    held = clip(T, 0.9 * IdealMixture.temperatures[0], _HOTTEST_CONDENSATE)
    (h, s, _), (ln_p, latent) = caloric(_WATER)(T), water_saturation()(held)
    h -= latent / M
    s -= (GAS_CONSTANT.value * (ln_p - ca.log(P_REFERENCE.value)) + latent / held) / M
    return ca.Function("condensate", [T], [h, s, ca.jacobian(h, T)])


def _temperature(law: Law, masses: Masses, name: str, p: SX, target: SX, order: int) -> SX:
    """Where `law` gives h or s its `target`, differentiable up to `order`."""
    inputs = frozen(ca.vertcat(p, target, *masses.values()))
    T, slope = ca.vertsplit(frozen(_inverse(law, tuple(masses), name)(inputs)))
    for _ in range(order):  # each step makes one more order of derivatives exact
        T = T + (target - law(masses, name, p, T)) / slope
    return T


@cache
def _inverse(law: Law, species: tuple[str, ...], name: str) -> ca.Function:
    """From p, h or s, and the mass fractions: T, held just beyond its range, and the slope by T."""

    def step(state: SX, given: SX) -> tuple[SX, SX]:
        T, masses = ca.SX.sym("T"), dict(zip(species, ca.vertsplit(given)[2:], strict=True))
        error = law(masses, name, given[0], T) - given[1]
        found = ca.Function("error", [T, given], [error, ca.jacobian(error, T)])
        error, slope = found(_UNIT * state[0], given)
        return bracketed(state, error, slope * _UNIT, 100), slope

    given = ca.SX.sym("given", 2 + len(species))
    lowest, highest = 0.9 * IdealMixture.temperatures[0], 1.1 * IdealMixture.temperatures[1]
    state, slope = iterate(step, ca.SX([600, lowest, highest]) / _UNIT, given)
    return sealed("temperature", given, ca.vertcat(_UNIT * state[0], slope), cse=False)

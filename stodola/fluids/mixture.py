"""Mixtures of ideal gases, on the ideal-gas parts of CoolProp's equations of state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal

import casadi as ca
import sympy

from stodola.equations import Variable, gas_transport
from stodola.errors import InputError, quoted
from stodola.fluids import coolprop, helmholtz, ideality
from stodola.fluids.base import Check, State, measure_of
from stodola.fluids.coolprop.dilute import Dilute, dilute
from stodola.fluids.simple import (
    GAS_CONSTANT,
    P_REFERENCE,
    T_REFERENCE,
    TEMPERATURE,
    IdealGas,
    parameter,
)
from stodola.fluids.transport import APPROXIMATE, TRANSPORT
from stodola.numerics.arrays import SX, as_sx
from stodola.symbolic.declarations import Expr
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.medium import expression
from stodola.symbolic.symbols import Constant
from stodola.symbolic.translation import Translator, translate
from stodola.units.dimension import Dimension
from stodola.units.measure import Measure

OUTPUTS = ("h", "s", "cp")
_MOST_ESTIMATED = 0.2
"""The mole fraction at which an estimate that is 10 % off puts the mixture's value 2 % off."""


class _Species(sympy.Expr):  # type: ignore[misc]
    """h, s or cp of one ideal gas at the reference pressure. Arguments: name, output, T."""

    is_commutative = True
    is_number = False


@cache
def ideal_h_and_s(name: str) -> ca.Function:
    """h and s of one ideal gas at a temperature and the reference pressure, on CoolProp's datum."""
    eos, point, T = coolprop.equation_of_state(name), ca.SX.sym("point", 2), ca.SX.sym("T")
    rho = P_REFERENCE.value * eos["molar_mass"] / (eos["gas_constant"] * T)
    state = ca.Function("ideal", [point], [helmholtz.state(eos, point, eos["alpha0"])[2:4]])
    return ca.Function("absolute", [T], [state(ca.log(ca.vertcat(T, rho)))])


@cache
def caloric(name: str) -> ca.Function:
    """The `OUTPUTS` of one species at a temperature."""
    absolute, T = ideal_h_and_s(name), ca.SX.sym("T")
    h, s = ca.vertsplit(absolute(T) - absolute(T_REFERENCE.value))
    return ca.Function("caloric", [T], [h, s, ca.jacobian(h, T)], {"cse": True})


@dimension_of.register(_Species)
def _dimension(expr: _Species) -> Dimension:
    return measure_of(expr.args[1].name).dimension


@translate.register(_Species)
def _value(expr: _Species, value_of: Translator) -> SX:
    name, output, T = expr.args
    return caloric(name.name)(value_of(T))[OUTPUTS.index(output.name)]


def molar_mass(name: str) -> float:
    """Of a CoolProp fluid, in kg/mol."""
    return coolprop.equation_of_state(coolprop.proper_name(name))["molar_mass"]


@cache
def _mixing_rule(species: tuple[str, ...]) -> ca.Function:
    """A mixture's mu or k, from that of each species, the mole fractions and the viscosities."""
    pure, y, mu = groups = [[Variable(name, "") for _ in species] for name in ("pure", "y", "mu")]
    masses = [molar_mass(name) for name in species]
    law = gas_transport.mixture_transport(Variable("mixed", ""), pure, y, mu, masses)
    symbols = {variable: ca.SX.sym(variable.name) for group in groups for variable in group}
    inputs = [ca.vertcat(*map(symbols.get, group)) for group in groups]
    return ca.Function("mixed", inputs, [Translator(symbols)(law.equality.rhs)])


def normalised(composition: Mapping[str, Any], what: str) -> dict[str, Expr]:
    """Fractions that add up to exactly 1. Expressions of variables are taken as they are."""
    if not isinstance(composition, Mapping) or not composition:
        raise InputError(
            f'{what} must list fractions, as in {{"N2": 0.79, "O2": 0.21}}, not {quoted(composition)}.'
        )
    if any(isinstance(share, sympy.Expr) for share in composition.values()):
        return {
            n: parameter(s, "", n) if isinstance(s, sympy.Expr) else s
            for n, s in composition.items()
        }
    shares = {name: Measure.of("").read(share, name) for name, share in composition.items()}
    total = sum(shares.values())
    if abs(total - 1) > 2e-3 or min(shares.values()) < 0:
        raise InputError(
            f"The fractions of {what} must be positive and add up to 1, not {total:g}."
        )
    return {name: share / total for name, share in shares.items()}


class IdealMixture(IdealGas):
    """Ideal gases in the given fractions, by mole or by mass, with a temperature-dependent cp.

    The species are CoolProp fluids: `IdealMixture({"N2": 0.79, "O2": 0.21})`. In a stream, its water
    condenses below the dew point. A solution warns where anything else would condense or
    dissociate, and where the gas is too dense to be ideal. Its `mu` and `k` are those of the dilute
    gases, mixed by Wilke's rule.
    """

    temperatures = (150.0, 3000.0)

    def __init__(
        self,
        composition: Mapping[str, Any],
        *,
        basis: Literal["mole", "mass"] = "mole",
        name: str = "gas mixture",
    ) -> None:
        if basis not in ("mole", "mass"):
            raise InputError(f"basis must be 'mole' or 'mass', not {quoted(basis)}.")
        self.name = name
        masses: dict[str, Expr] = {}
        for species, share in normalised(composition, name).items():
            proper = coolprop.proper_name(species)
            masses[proper] = masses.get(proper, 0) + share * (
                molar_mass(proper) if basis == "mole" else 1
            )
        total = sum(masses.values()) if basis == "mole" else 1
        self.mass_fractions = {species: mass / total for species, mass in masses.items()}
        h, s_0, cp = (
            sum(
                share
                * _Species(
                    sympy.core.symbol.Str(species), sympy.core.symbol.Str(output), TEMPERATURE
                )
                for species, share in self.mass_fractions.items()
            )
            for output in OUTPUTS
        )
        moles = sum(share / molar_mass(species) for species, share in self.mass_fractions.items())
        self._declare_gas(GAS_CONSTANT * moles * Constant("1 mol/kg"), cp, h, s_0, None, None)

    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`, in doubt where it is not ideal."""
        return self._with_gas_phase(super()._state(pair, given, value_of, order), pair, value_of, 0)

    def _masses(self, value_of: Translator) -> dict[str, SX]:
        return {k: as_sx(value_of(expression(w))) for k, w in self.mass_fractions.items()}

    def _with_gas_phase(
        self, state: State, pair: tuple[str, str], value_of: Translator, liquid: SX
    ) -> State:
        """`state` with what follows from the composition of its gas: mu, k and the doubts.

        `liquid` is the moles of water in a kilogram that are no gas. Nothing here is built until it
        is asked for.
        """

        @cache
        def composition() -> tuple[dict[str, SX], SX]:
            """The mole fractions, and the moles in a kilogram."""
            moles = {k: mass / molar_mass(k) for k, mass in self._masses(value_of).items()}
            moles = {k: n - liquid if k == "Water" else n for k, n in moles.items()}
            total = sum(moles.values())
            return {species: n / total for species, n in moles.items()}, total

        @cache
        def pure(output: str) -> list[Dilute]:
            return [dilute(k, output, state.value("T"), caloric(k)) for k in self.mass_fractions]

        @cache
        def transport(output: str) -> SX:
            shares, _ = composition()
            own, mu = (ca.vertcat(*(gas.value for gas in pure(name))) for name in (output, "mu"))
            return _mixing_rule(tuple(shares))(own, ca.vertcat(*shares.values()), mu)

        def correlated(output: str) -> Check:
            shares = zip(composition()[0].values(), pure(output), strict=True)
            estimated = sum(share * (1 - gas.correlated) for share, gas in shares)
            words = (
                f"{self.name} at {{}} has a {TRANSPORT[output]} that is estimated by kinetic theory, "
                "and may be 10 % or more off. If it matters, make it a variable and fix it."
            )
            return Check(
                estimated <= _MOST_ESTIMATED, words, (("T", state.value("T")),), APPROXIMATE
            )

        @cache
        def ideal() -> list[Check]:
            shares, total = composition()
            p, T, cp = map(state.value, ("p", "T", "cp"))
            found = ideality.doubts(self.name, shares, p, T, cp / (GAS_CONSTANT.value * total))
            first = -1 if pair[0] == pair[1] else 0  # one property gives no pressure to doubt
            return [*state.doubts("h"), *found][first:]

        def value(output: str) -> SX:
            return transport(output) if output in TRANSPORT else state.value(output)

        def doubts(output: str) -> list[Check]:
            return [*ideal(), correlated(output)] if output in TRANSPORT else ideal()

        return State(value, state.checks, doubts)


class GasBlend(IdealGas):
    """Ideal gases of any kind in the given mass fractions. Nothing condenses."""

    name = "mixed gas"

    def __init__(self, parts: Sequence[tuple[IdealGas, Expr]]) -> None:
        def mean(law: str) -> Expr:
            return sum(share * gas.laws[law] for gas, share in parts)

        volume = sum(share / gas.laws["rho"] for gas, share in parts)
        sound = sympy.sqrt(mean("cp") / mean("cv") * (mean("cp") - mean("cv")) * TEMPERATURE)
        self._declare(**{law: mean(law) for law in ("h", "s", "cp", "cv")}, rho=1 / volume, a=sound)

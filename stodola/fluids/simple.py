"""Fluids with closed-form properties: ideal gases and the constant-property liquid."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import casadi as ca
import sympy

from stodola.errors import InputError
from stodola.fluids.base import Check, Fluid, State, measure_of
from stodola.numerics.arrays import SX, as_sx, every, less
from stodola.symbolic.declarations import Expr
from stodola.symbolic.dimensions import require_dimension
from stodola.symbolic.symbols import Constant, Variable
from stodola.symbolic.translation import Translator
from stodola.units.measure import Measure

T_REFERENCE = Constant("298.15 K", "T_0")
P_REFERENCE = Constant("101325 Pa", "p_0")
"""Enthalpy and entropy are zero at this state."""

GAS_CONSTANT = Constant("8.314462618 J/(mol*K)", "R_u")
_ICE_POINT = Constant("273.15 K", "T_ice")
TEMPERATURE, _P = Variable("T", "K"), Variable("p", "Pa")


def parameter(value: Any, unit: str, name: str, positive: bool = True) -> Expr:
    """A fluid's parameter, given as a value or as an expression of a model's variables."""
    measure = Measure.of(unit)
    if isinstance(value, sympy.Expr):
        require_dimension(value, measure.dimension, name)
        return value
    number = measure.read(value, name)
    if positive and number <= 0:
        raise InputError(f"{name} = {value} must be above zero.")
    return Constant(f"{number!r} {measure.dimension.unit}", name)


@lru_cache(maxsize=64)
def _variables_in(*laws: Expr) -> frozenset[Variable]:
    return frozenset(v for law in laws for v in law.atoms(Variable)) - {TEMPERATURE, _P}


class ExplicitFluid(Fluid):
    """A fluid whose properties are expressions of p and T."""

    laws: dict[str, Expr]
    temperatures = (0.0, math.inf)

    def _declare(self, **laws: Expr) -> None:
        self.laws = {name: law for name, law in laws.items() if law is not None}
        for name, law in self.laws.items():
            require_dimension(law, measure_of(name).dimension, f"{name} of {self.name}")

    @property
    def _variables(self) -> set[Variable]:
        """The model variables that the fluid's properties depend on."""
        return set(_variables_in(*self.laws.values()))

    def _key(self) -> Any:
        constants = {c: c.value for law in self.laws.values() for c in law.atoms(Constant)}
        return type(self), tuple(law.xreplace(constants) for law in self.laws.values())

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, ExplicitFluid) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash(type(self))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "state symbols": (TEMPERATURE, _P)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        own = dict(zip(state.pop("state symbols"), (TEMPERATURE, _P), strict=True))
        self.__dict__.update(state)
        self.laws = {name: law.xreplace(own) for name, law in self.laws.items()}

    @abstractmethod
    def _p_and_T(self, given: dict[str, SX], law: Callable[[str, SX, SX], SX]) -> tuple[SX, SX]:
        """Inverts the laws, each of which `law(name, p, T)` evaluates."""

    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`."""
        known = dict(zip(pair, ca.vertsplit(given), strict=True))
        parameters = {variable: value_of(variable) for variable in self._variables}

        def law(name: str, p: SX, T: SX) -> SX:
            if name not in self.laws:
                advice = f"give it {name}" if name in ("mu", "k") else "use a real fluid"
                raise self._lacks(f"property {name}", advice)
            return as_sx(
                Translator({**parameters, _P: as_sx(p), TEMPERATURE: as_sx(T)})(self.laws[name])
            )

        if "x" in pair:
            raise InputError(f"{self.name} has no saturated states: use a real fluid.")
        p, T = self._p_and_T(known, law)
        known |= {"p": p, "T": T}
        names = dict.fromkeys(pair)
        message = f"{self.name} has no state at {', '.join(f'{n} = {{}}' for n in names)}."
        lowest, highest = self.temperatures
        if highest < math.inf:
            message += f" Its range is {lowest:g} to {highest:g} K."
        exists = every((less(0, p), less(lowest, T), less(T, highest)))
        check = Check(exists, message, tuple((n, known[n]) for n in names))
        checks = [check]
        if self.laws["cv"].has(TEMPERATURE) and highest == math.inf:
            words = f"{self.name} has no state at {{}}, where its cp is not above R: see cp_slope."
            checks.append(Check(law("cv", p, T) > 0, words, (("T", T),)))
        return State(lambda n: known[n] if n in known else law(n, p, T), lambda _: checks)


class IdealGas(ExplicitFluid):
    """A gas with p = rho R T, whose enthalpy depends on temperature alone."""

    _thermal = frozenset({"T", "h", "u", "cp", "cv", "a", "mu", "k"})

    def _declare_gas(self, R: Expr, cp: Expr, h: Expr, s_0: Expr, mu: Any, k: Any) -> None:
        """`cp`, `h` and the entropy `s_0` at the reference pressure are expressions of `TEMPERATURE`."""
        self._declare(
            h=h,
            s=s_0 - R * sympy.log(_P / P_REFERENCE),
            rho=_P / (R * TEMPERATURE),
            cp=cp,
            cv=cp - R,
            a=sympy.sqrt(cp / (cp - R) * R * TEMPERATURE),
            mu=mu if mu is None else parameter(mu, "Pa*s", "mu"),
            k=k if k is None else parameter(k, "W/(m*K)", "k"),
        )

    def _constant(self, name: str, value_of: Translator) -> SX:
        if name not in ("M", "R"):
            raise self._lacks(name, "an ideal gas has no critical point, so use a real fluid")
        parameters = {variable: value_of(variable) for variable in self._variables}
        R = 1 / Translator({**parameters, _P: 1.0, TEMPERATURE: 1.0})(self.laws["rho"])
        return R if name == "R" else GAS_CONSTANT.value / R

    def _p_and_T(self, given: dict[str, SX], law: Callable[[str, SX, SX], SX]) -> tuple[SX, SX]:
        p, T = given.get("p", P_REFERENCE.value), given.get("T", T_REFERENCE.value)
        R = 1 / law("rho", 1, 1)
        # With constant cp one Newton step is exact; otherwise cp varies too slowly to need many.
        for _ in range(0 if "T" in given else 6 if self.laws["cp"].has(TEMPERATURE) else 1):
            if "h" in given:
                T = T + (given["h"] - law("h", p, T)) / law("cp", p, T)
            elif "u" in given:
                T = T + (given["u"] + R * T - law("h", p, T)) / law("cv", p, T)
            elif "s" not in given:
                T = p / (R * given["rho"])
            elif "p" in given:
                T = T * ca.exp((given["s"] - law("s", p, T)) / law("cp", p, T))
            else:
                s = law("s", given["rho"] * R * T, T)
                T = T * ca.exp((given["s"] - s) / law("cv", p, T))
        if "p" in given or len(given) == 1:
            return as_sx(p), as_sx(T)
        if "rho" in given:
            return given["rho"] * R * T, T
        return p * ca.exp((law("s", p, T) - given["s"]) / R), T


class PerfectGas(IdealGas):
    """A gas given by two of `cp`, `gamma`, and `R` or the molar mass `M`.

    With `cp_slope`, cp is the value at 0 degC and rises linearly. `mu` and the conductivity `k`
    are optional constants. Each parameter is a value or an expression of a model's variables.
    """

    def __init__(
        self,
        *,
        cp: Any = None,
        gamma: Any = None,
        R: Any = None,
        M: Any = None,
        cp_slope: Any = None,
        mu: Any = None,
        k: Any = None,
        name: str = "perfect gas",
    ) -> None:
        self.name = name
        if sum(v is not None for v in (cp, gamma, R, M)) != 2 or (cp is None and gamma is None):
            raise InputError("A perfect gas needs exactly two of cp, gamma, and R or M.")
        if M is not None:
            R = GAS_CONSTANT / parameter(M, "kg/mol", "M")
        cp = cp if cp is None else parameter(cp, "J/(kg*K)", "cp")
        R = R if R is None else parameter(R, "J/(kg*K)", "R")
        if gamma is not None:
            share = 1 - 1 / parameter(gamma, "", "gamma")
            cp, R = (R / share, R) if cp is None else (cp, cp * share)
        if not (cp / R).atoms(Variable) and not 0 < float(Translator({})(R / cp)) < 1:
            raise InputError("A perfect gas needs gamma above 1, that is cp above R.")
        slope = 0 if cp_slope is None else parameter(cp_slope, "J/(kg*K**2)", "cp_slope", False)
        rise, middle = TEMPERATURE - T_REFERENCE, (TEMPERATURE + T_REFERENCE) / 2
        s_0 = (cp - slope * _ICE_POINT) * sympy.log(TEMPERATURE / T_REFERENCE) + slope * rise
        h = (cp + slope * (middle - _ICE_POINT)) * rise
        self._declare_gas(R, cp + slope * (TEMPERATURE - _ICE_POINT), h, s_0, mu, k)


class Liquid(ExplicitFluid):
    """An incompressible liquid with constant `cp` and `rho`, and optionally `mu` and `k`."""

    _thermal = frozenset({"T", "u", "rho", "v", "cp", "cv", "mu", "k"})

    def __init__(
        self, *, cp: Any, rho: Any, mu: Any = None, k: Any = None, name: str = "liquid"
    ) -> None:
        self.name = name
        cp, rho = parameter(cp, "J/(kg*K)", "cp"), parameter(rho, "kg/m**3", "rho")
        self._declare(
            h=cp * (TEMPERATURE - T_REFERENCE) + (_P - P_REFERENCE) / rho,
            s=cp * sympy.log(TEMPERATURE / T_REFERENCE),
            rho=rho,
            cp=cp,
            cv=cp,
            mu=mu if mu is None else parameter(mu, "Pa*s", "mu"),
            k=k if k is None else parameter(k, "W/(m*K)", "k"),
        )

    def _p_and_T(self, given: dict[str, SX], law: Callable[[str, SX, SX], SX]) -> tuple[SX, SX]:
        if "rho" in given or set(given) in ({"T", "s"}, {"s", "u"}):
            raise InputError(f"({', '.join(given)}) does not fix a state of {self.name}: use p.")
        p, T = given.get("p", P_REFERENCE.value), given.get("T", T_REFERENCE.value)
        if "s" in given:
            T = T * ca.exp(given["s"] / law("cp", p, T))
        elif "h" in given:
            T = T + (given["h"] - law("h", p, T)) / law("cp", p, T)
        elif "u" in given:
            T = T + (given["u"] + p / law("rho", p, T) - law("h", p, T)) / law("cv", p, T)
        if "p" not in given and "h" in given:
            p = p + (given["h"] - law("h", p, T)) * law("rho", p, T)
        return as_sx(p), T

"""What every fluid offers: states inside a graph, and plain numbers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import casadi as ca
import numpy as np

from stodola.errors import InputError, NoSolutionError, suggestion
from stodola.messages import Code, Message
from stodola.numerics.arrays import SX, as_sx
from stodola.symbolic.medium import HUMIDITIES, NO_STATE, PROPERTIES, given_names
from stodola.symbolic.symbols import Variable
from stodola.symbolic.translation import Translator
from stodola.units.measure import Measure, Quantity, Value

_NO_SUCH_STATE = Code(
    "fluid-state",
    "A state is outside its fluid's range, or the two properties given do not fix it.",
)
NO_SUCH_PROPERTY = Code(
    "fluid-property", "This kind of fluid does not have the property asked for."
)

_OF_PRANDTL = ("cp", "mu", "k")


def measure_of(name: str) -> Measure:
    """How the property `name` is read and shown."""
    if name not in PROPERTIES:
        raise InputError(f"{name!r} is not a fluid property.{suggestion(name, PROPERTIES)}")
    return Measure.of(PROPERTIES[name], name)


class Check(NamedTuple):
    """A condition for a property to mean anything, and what to say where it fails."""

    holds: SX
    message: str
    """With a `{}` for each of the values."""
    values: tuple[tuple[str, SX], ...] = ()
    """Pairs of a property name and its value."""
    code: Code = _NO_SUCH_STATE

    def text(self, numbers: Any) -> Message:
        """The message, given the numbers that the values have."""
        shown = zip(self.values, np.ravel(numbers), strict=True)
        values = [measure_of(name).format(number) for (name, _), number in shown]
        return self.code.message(self.message.format(*values))


@dataclass(frozen=True)
class State:
    """A fluid state inside a graph."""

    value: Callable[[str], SX]
    checks: Callable[[str], list[Check]]
    doubts: Callable[[str], list[Check]] = lambda output: []
    """Conditions beyond which the property is only approximate: warnings."""


class Result(NamedTuple):
    """One property inside a graph, with the conditions for it to exist."""

    value: SX
    checks: list[Check]


class Dome(Hashable, Protocol):
    """Where a fluid has two phases. It has a quality at pressures from `p_triple` to `p_top`."""

    p_triple: float
    p_top: float
    T_top: float


class Fluid(ABC):
    """A working fluid."""

    name: str

    @property
    def _variables(self) -> set[Variable]:
        """The model variables that the fluid's properties depend on."""
        return set()

    @property
    @abstractmethod
    def _thermal(self) -> frozenset[str]:
        """The properties that depend on temperature alone."""

    @abstractmethod
    def _state(self, pair: tuple[str, str], given: SX, value_of: Translator, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`.

        It is never given `v`, nor asked for `u` or `v`.
        """

    def _constant(self, name: str, value_of: Translator) -> SX:
        """`M`, `R`, `T_crit` or `p_crit`, in SI."""
        raise self._lacks(name, "make it a variable and fix it")

    def _surface_tension(self, T: SX) -> Result:
        """The surface tension of the saturated liquid at `T`."""
        raise self._lacks("sigma", "only pure fluids have one, so make it a variable and fix it")

    def _lacks(self, output: str, advice: str) -> InputError:
        return InputError(NO_SUCH_PROPERTY.message(f"{self.name} has no {output}: {advice}."))

    def _whole(self, pair: tuple[str, ...], given: SX, value_of: Translator, order: int) -> State:
        """The state with all its properties. With no `pair`, it holds the fluid's constants."""
        if not pair:
            return self._constants(value_of)
        if len(pair) != 2:
            raise InputError(
                NO_STATE.message(
                    f"({', '.join(pair)}) does not fix one state of {self.name}: give two "
                    "properties. Only the fluid HumidAir takes three."
                )
            )
        return self._completed((pair[0], pair[1]), given, value_of, order)

    def _constants(self, value_of: Translator) -> State:
        def value(name: str) -> SX:
            return as_sx(self._constant(name, value_of))

        def checks(name: str) -> list[Check]:
            words = f"{self.name} cannot have {name} = {{}}."
            return [Check(value(name) > 0, words, ((name, value(name)),))]

        return State(value, checks)

    def _completed(
        self, pair: tuple[str, str], given: SX, value_of: Translator, order: int
    ) -> State:
        """`_state` with the properties that follow from others in the same way for every fluid."""
        known = dict(zip(pair, ca.vertsplit(given), strict=True))
        if pair[1] == "v":
            pair, given = (pair[0], "rho"), ca.vertcat(given[0], 1 / given[1])
        if set(known) == {"T"} and "T" not in self._thermal:
            # It fixes no state, but is enough for the surface tension.
            state = State(known.__getitem__, lambda output: [])
        else:
            self._require_fixed(pair[0], known)
            state = self._state(pair, given, value_of, order)

        def sources(output: str) -> tuple[str, ...]:
            """The properties of `state` whose conditions `output` shares."""
            if output in HUMIDITIES:
                raise self._lacks(output, "use the fluid HumidAir")
            if output == "sigma":
                return ("T",)
            self._require_fixed(output, known)
            if output == "Pr":
                return _OF_PRANDTL
            return ("rho",) if output in ("u", "v") else (output,)

        def value(output: str) -> SX:
            sources(output)  # refuses what this state does not give
            if output in known:
                return known[output]
            if output == "sigma":
                return self._surface_tension(state.value("T")).value
            if output == "Pr":
                cp, mu, k = map(state.value, _OF_PRANDTL)
                return cp * mu / k
            if output == "u":
                return state.value("h") - state.value("p") / state.value("rho")
            return 1 / state.value("rho") if output == "v" else state.value(output)

        def checks(output: str) -> list[Check]:
            found = [check for source in sources(output) for check in state.checks(source)]
            if output == "sigma":
                found += self._surface_tension(state.value("T")).checks
            if output == "Pr":
                # Lists of checks are told apart by their last message, so this needs its own.
                found.append(Check(value("Pr") > 0, f"{self.name} has no Pr in this state."))
            return found

        def doubts(output: str) -> list[Check]:
            return [doubt for source in sources(output) for doubt in state.doubts(source)]

        return State(value, checks, doubts)

    def _require_fixed(self, output: str, known: dict[str, SX]) -> None:
        """Refuses a property that one value does not fix."""
        needed = _OF_PRANDTL if output == "Pr" else (output,)
        if len(known) == 1 and not {*needed, *known} <= self._thermal:
            (name,) = known
            what = output if name in self._thermal else "a state"
            raise InputError(
                NO_STATE.message(
                    f"{name} alone does not fix {what} of {self.name}: give two properties, as in "
                    f"(p=..., {name}=...). One is enough for h, u, cp, cv and T of an ideal gas, "
                    "such as IdealAir."
                )
            )

    def _alone(self, pair: tuple[str, ...], given: SX, order: int) -> State:
        if self._variables:
            raise InputError(f"{self.name} depends on variables of a model: solve the model.")
        return self._whole(pair, given, Translator({}), order)

    def function(
        self, output: str, first: str, second: str | None = None, third: str | None = None
    ) -> ca.Function:
        """`output` of the two other properties in SI units, with exact first and second derivatives.

        One is enough where it fixes `output`, as `T` does an ideal gas's `h`. Humid air takes three.
        The result is NaN wherever `value` would raise an error.
        """
        names = [name for name in (first, second, third) if name]
        inputs = {name: ca.SX.sym(name) for name in names}
        if len(inputs) < len(names):
            raise InputError(NO_STATE.message(f"({', '.join(names)}) does not fix one state."))
        pair = given_names(output, inputs)
        state = self._alone(pair, ca.vertcat(*(inputs[name] for name in pair)), 2)
        valid = ca.logic_all(ca.vertcat(*(check.holds for check in state.checks(output))))
        result = ca.if_else(valid, state.value(output), math.nan)
        return ca.Function(output, list(inputs.values()), [result], list(inputs), ["value"])

    def value(self, output: str, **state: Value) -> Quantity:
        """One property at one state: `water.value("h", p="30 bar", T="450 degC")`.

        A constant takes no state: `water.value("T_crit")`.
        """
        measure, pair = measure_of(output), given_names(output, state)
        given = ca.SX([measure_of(name).read(state[name], name) for name in pair])
        found = self._alone(pair, given, 1)
        for check in found.checks(output):
            if not float(ca.evalf(check.holds)):
                raise NoSolutionError(check.text([float(ca.evalf(v)) for _, v in check.values]))
        return measure.quantity(float(ca.evalf(found.value(output))))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


def variables_of(fluid: Fluid) -> set[Variable]:
    """The model variables that a fluid's properties depend on."""
    return fluid._variables  # noqa: SLF001


def parameters_of(fluid: Fluid) -> list[Variable]:
    """The same, always in one order."""
    return sorted(variables_of(fluid), key=lambda variable: variable.dummy_index)


def state_of(
    fluid: Fluid, pair: tuple[str, ...], given: SX, value_of: Translator, order: int
) -> State:
    """The state where `pair` has the values `given`, differentiable up to `order`."""
    return fluid._whole(pair, given, value_of, order)  # noqa: SLF001

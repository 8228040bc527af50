"""What a kilogram of each fluid of a solution carries: energy, entropy and exergy."""

import math
from collections.abc import Callable
from typing import NamedTuple

import casadi as ca

from stodola.errors import InputError
from stodola.fluids import Fluid, IdealMixture, RealFluid
from stodola.fluids.base import measure_of, state_of
from stodola.fluids.moist import Condensate
from stodola.numerics.arrays import SX
from stodola.solvers.compiling.lowering import Lowering
from stodola.solvers.internal import answer_of
from stodola.solvers.problem import Solution
from stodola.studies.exergy import chemical
from stodola.studies.exergy.chemical import STANDARD, Ambient
from stodola.symbolic.declarations import Expr
from stodola.symbolic.medium import expression

_DILUTE = 100.0
"""A pressure in Pa at which a real fluid is an ideal gas."""
_HALVINGS = 20


class Reader:
    """Expressions and fluid states, at the values of a solution and in SI."""

    def __init__(self, solution: Solution) -> None:
        self._answer = answer_of(solution)
        self._slots = self._answer.spec.slots
        self._lowering = Lowering(self._answer.spec.system, self._slots, 1)

    def __call__(self, expr: Expr) -> float:
        """The value of a variable or of an expression."""
        if (slot := self._slots.of.get(expr)) is not None:
            return float(self._answer.values([slot])[0])
        return self._function(self._lowering(expression(expr)))()[0]

    def _function(self, value: SX, *arguments: SX) -> Callable[..., list[float]]:
        own = {symbol.element_hash() for symbol in arguments}
        others = [s for s in ca.symvar(ca.SX(value)) if s.element_hash() not in own]
        slots = self._lowering.inputs(ca.vertcat(ca.SX(0, 1), *others))
        inputs = ca.vertcat(*arguments, self._lowering.column(slots))
        function, known = ca.Function("read", [inputs], [ca.SX(value)]), self._answer.values(slots)
        return lambda *given: function([*given, *known]).elements()

    def states(self, fluid: Fluid, by: str, *outputs: str) -> Callable[..., list[float]]:
        """From the pressure and the property `by` to the outputs, which are NaN out of range."""
        given = ca.SX.sym("given", 2)
        state = state_of(fluid, ("p", by), given, self._lowering, 1)
        exists = ca.logic_all(ca.vertcat(*(check.holds for check in state.checks(outputs[0]))))
        values = ca.if_else(exists, ca.vertcat(*map(state.value, outputs)), math.nan)
        return self._function(values, *ca.vertsplit(given))

    def unsaturated(self, mixture: IdealMixture, at: Ambient) -> list[float]:
        """h and s of a mixture with all its water as vapour."""
        state = state_of(mixture, ("p", "T"), ca.SX([at.p, at.T]), self._lowering, 1)
        return self._function(ca.vertcat(state.value("h"), state.value("s")))()


class Chemistry(NamedTuple):
    """What a fluid's composition adds, in J/kg."""

    exergy: float
    energy: float
    """At the standard state, above the gases that it would burn to."""


class Matter:
    """One fluid, against one ambient. `T_known` is a temperature at which it exists."""

    def __init__(self, fluid: Fluid, T_known: float, read: Reader, ambient: Ambient) -> None:
        self.fluid, self.ambient, self._T_known, self._read = fluid, ambient, T_known, read
        self._at = read.states(fluid, "T", "h", "s", "cp")
        self.extrapolated = math.isnan(self._at(ambient.p, ambient.T)[0])
        """Whether the ambient lies outside the fluid's range."""
        self.h0, self.s0 = self._state(ambient)
        self.h_standard = (
            read.unsaturated(fluid, STANDARD)
            if isinstance(fluid, IdealMixture)
            else self._state(STANDARD)
        )[0]
        """The enthalpy that heating values refer to."""
        if math.isnan(self.h0 + self.h_standard):
            raise InputError(
                f"{fluid.name} has no state at or near {measure_of('p').format(ambient.p)} and "
                f"{measure_of('T').format(ambient.T)}, so its exergy is not defined."
            )
        self.chemistry = self._chemistry()
        """None if its composition is not known, or not tabulated."""

    def physical(self, h: float, s: float) -> float:
        """The work that bringing it to the ambient temperature and pressure can give."""
        return h - self.h0 - self.ambient.T * (s - self.s0)

    def _state(self, at: Ambient) -> tuple[float, float]:
        """h and s. Beyond the fluid's range they continue with the specific heat at its edge."""
        edge, outside = at.T, at.T
        if math.isnan(self._at(at.p, edge)[0]):
            steps = (at.T + (self._T_known - at.T) * k / 16 for k in range(1, 17))
            edge = next((T for T in steps if not math.isnan(self._at(at.p, T)[0])), at.T)
            for _ in range(_HALVINGS):
                middle = (edge + outside) / 2
                valid = not math.isnan(self._at(at.p, middle)[0])
                edge, outside = (middle, outside) if valid else (edge, middle)
        h, s, cp = self._at(at.p, edge)
        return (h, s) if edge == at.T else (h + cp * (at.T - edge), s + cp * math.log(at.T / edge))

    def _chemistry(self) -> Chemistry | None:
        """That of the ideal gas, less the work of making that gas from the fluid as it rests."""
        fluid, ambient = self.fluid, self.ambient
        if isinstance(fluid, IdealMixture):
            masses = {name: self._read(share) for name, share in fluid.mass_fractions.items()}
            (h, s), h_gas = self._read.unsaturated(fluid, ambient), self.h_standard
        elif isinstance(fluid, Condensate):  # its zero of enthalpy is that of the ideal gas
            masses, h_gas = {"Water": 1.0}, 0.0
            h, s = self._read.unsaturated(IdealMixture(masses), ambient)
        elif isinstance(fluid, RealFluid) and fluid.name in chemical.TABULATED:
            masses, (h, s) = {fluid.name: 1.0}, self._state(ambient._replace(p=_DILUTE))
            s -= chemical.gas_constant(fluid.name) * math.log(ambient.p / _DILUTE)
            h_gas = self._state(STANDARD._replace(p=_DILUTE))[0]
        else:
            return None
        burnt = sum(mass * chemical.heating_value(name) for name, mass in masses.items())
        exergy = chemical.mixture_exergy(masses, ambient) - self.physical(h, s)
        energy = burnt + self.h_standard - h_gas
        return None if math.isnan(exergy + energy) else Chemistry(exergy, energy)

"""What follows from a real fluid's flash: the other properties, and the conditions for each."""

import math
from abc import ABC, abstractmethod
from functools import cache

import casadi as ca

from stodola.fluids import helmholtz
from stodola.fluids.base import Check, Dome, State
from stodola.fluids.flash import FIELDS, Flash, Pair
from stodola.fluids.transport import APPROXIMATE, POOR, TRANSPORT, Transport
from stodola.fluids.wet_pressure import wet_pressure
from stodola.numerics.arrays import SX, absolute, as_sx, less, negated
from stodola.numerics.iteration import call, pack, sealed

SLACK = 1e-9
_SATURATED = 1e-7
"""A quality this small is the rounding of a saturated liquid."""


class States(ABC):
    """The states of a fluid that CoolProp has a name for."""

    name: str
    dome: Dome | None = None
    thermal: frozenset[str] = frozenset()
    """The properties that depend on temperature alone."""

    @abstractmethod
    def state(self, pair: Pair, given: SX, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""


class Place:
    """The fields of one state, and conditions on them whose messages name it."""

    def __init__(self, fluid: str, pair: Pair, given: SX, fields: dict[str, SX]) -> None:
        known = dict(zip(pair, ca.vertsplit(given), strict=True))
        self.pair, self.fields = pair, fields | known
        self._given = tuple(known.items())
        self._where = f"{fluid} at {', '.join(f'{name} = {{}}' for name in known)}"
        self.found = self.check(
            less(absolute(fields["h"]), math.inf), "is outside the fluid's range."
        )

    def check(self, holds: SX, words: str, *values: tuple[str, SX]) -> Check:
        """A condition, with the rest of the sentence for its failure."""
        shown = ((name, as_sx(value)) for name, value in values)
        return Check(holds, f"{self._where} {words}", (*self._given, *shown))

    def at_most(self, name: str, limit: SX) -> Check:
        """The upper end of the fluid's range."""
        holds = negated(less(limit * (1 + SLACK), self.fields[name]))
        return self.check(holds, "is outside the fluid's range, which ends at {}.", (name, limit))

    def at_least(self, name: str, limit: SX, words: str = "") -> Check:
        """The lower end of the fluid's range."""
        holds = negated(less(self.fields[name], limit * (1 - SLACK)))
        words = words or "is outside the fluid's range, which starts at {}."
        return self.check(holds, words, (name, limit))


class FlashedStates(States):
    """The states of a fluid that has a Helmholtz equation."""

    def __init__(self, flash: Flash) -> None:
        self.name, self._flash = flash.name, flash
        self._of_one_phase = cache(self._packed)
        self._transport = cache(lambda output: Transport(flash, output))

    @abstractmethod
    def _range(self, place: Place) -> list[Check]:
        """The conditions for the state to exist."""

    @abstractmethod
    def _has_quality(self, name: str, place: Place) -> Check:
        """The condition on p or T for the state to have a quality."""

    def _doubts(self, place: Place, wet: SX) -> list[Check]:
        """The conditions for the state to be as exact as the fluid's others."""
        return []

    def _has_transport(self, output: str, place: Place, known: SX) -> list[Check]:
        """The conditions for `mu` or `k`, given whether CoolProp has a value near the state."""
        return []

    def _packed(self, output: str, order: int) -> ca.Function:
        """cp, cv, a, mu or k as a packed function of (ln T, ln rho)."""
        point = ca.SX.sym("point", 2)
        if output in TRANSPORT:
            result = self._transport(output).value(point)
        else:
            result = helmholtz.second_order(self._flash.eos, output, point)
        return sealed(output, point, pack(result, point, order))

    def state(self, pair: Pair, given: SX, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""
        if pair == ("x", "rho"):
            return self._at_quality_and_density(given, order)
        outputs = ca.vertsplit(call(self._flash.function(pair, order), given, order))
        place = Place(self.name, pair, given, dict(zip(FIELDS, outputs, strict=True)))
        fields, common = place.fields, []
        if "x" in pair:
            between = ca.fabs(fields["x"] - 0.5) <= 0.5 + SLACK
            common += [self._has_quality(pair[0], place)]
            common += [place.check(between, "does not exist: x must lie between 0 and 1.")]
        common += self._range(place)
        if pair == ("p", "T"):
            words = "is saturated, so p and T do not fix its state. Give x or h instead."
            common.append(place.check(fields["ambiguity"] < 0.5, words))

        @cache
        def point() -> SX:
            # With a glide, the nearer phase is at the state's temperature only on the dome's edge.
            return ca.log(ca.vertcat(fields["T"], fields["rho_phase"]))

        @cache
        def one_phase() -> SX:
            alike = ca.fabs(fields["rho"] / fields["rho_phase"] - 1) < 1e-6
            return ca.logic_or(alike, fields["x"] < _SATURATED)

        def value(output: str) -> SX:
            if output not in fields:
                fields[output] = call(self._of_one_phase(output, order), point(), order)
            return fields[output]

        @cache
        def checks(output: str) -> list[Check]:
            if output == "x":
                return [*common, self._has_quality("p", place)]
            if output in FIELDS:
                return common
            result = list(common)
            if output in TRANSPORT:
                result += self._has_transport(output, place, self._transport(output).known(point()))
            message = (
                f"{output} of {self.name} is not defined for a wet state (p = {{}}, x = {{}}). "
                "Give x = 0 for that of the liquid, or x = 1 for that of the vapour."
            )
            return [*result, Check(one_phase(), message, (("p", fields["p"]), ("x", fields["x"])))]

        @cache
        def doubts(output: str) -> list[Check]:
            result = self._doubts(place, negated(one_phase()))
            if output in TRANSPORT:
                words = (
                    f"has a {TRANSPORT[output]} that may be more than {100 * POOR:g} % from "
                    "CoolProp's. If it matters, make it a variable and fix it."
                )
                close = place.check(self._transport(output).close(point()), words)
                result.append(close._replace(code=APPROXIMATE))
            return result

        return State(value, checks, doubts)

    def _at_quality_and_density(self, given: SX, order: int) -> State:
        assert self.dome is not None
        p, unique = wet_pressure(self._flash, self.dome, given, order)
        x = given[0]
        state = self.state(("p", "x"), ca.vertcat(p, x), order)
        words = f"{self.name} at x = {{}} does not exist: x must lie between 0 and 1."
        own = [Check(ca.fabs(x - 0.5) <= 0.5 + SLACK, words, (("x", x),)), unique]
        return State(state.value, lambda output: [*own, *state.checks(output)], state.doubts)

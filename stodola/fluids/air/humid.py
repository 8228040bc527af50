"""The fluid `HumidAir`: its properties, and the conditions for a state to exist."""

from dataclasses import dataclass
from functools import cache

import casadi as ca

from stodola.errors import InputError
from stodola.fluids.air.flash import has_wet_bulb, property_at, temperature_and_ratio
from stodola.fluids.base import Check, Fluid, State
from stodola.messages import Code
from stodola.numerics.arrays import SX, as_sx, both, negated
from stodola.symbolic.medium import HUMID_STATE, HUMIDITIES, NO_STATE
from stodola.symbolic.translation import Translator

_IMPOSSIBLE = Code(
    "humid-air-impossible",
    "Humid air would hold more water than saturated air does, or less than none.",
)
_TWO_WET_BULBS = Code(
    "wet-bulb-ambiguous",
    "Air near freezing has one wet bulb over ice and another over water. That over ice is given.",
)

PRESSURES = (1e3, 2e6)
TEMPERATURES = (173.15, 623.15)
_MOST_WATER = 10.0
"""The fluid's range: in Pa, in K, and as a humidity ratio."""
_SLACK = 1e-6
"""The fraction by which a solver's rounding may carry a saturated state over the line."""
_DRY_SLACK = 1e-9
"""The same for the humidity ratio of dry air."""

_OUTPUTS = ("p", "T", *HUMIDITIES, "h", "s", "v", "u", "cp")
_ADVICE = {
    "rho": "write 1/v for the dry air in a volume, or (1 + W)/v for the air with its water",
    "x": "its humidity ratio is W, and its relative humidity RH",
}
_OTHERWISE = f"it has {', '.join(_OUTPUTS)}. For dry air, use IdealAir or Air"


@dataclass(frozen=True, repr=False)
class HumidAir(Fluid):
    """Air with water vapour, from -100 to 350 degC and from 0.01 to 20 bar.

    The name `"HumidAir"` is accepted in its place. A state takes `p` and two more properties, such
    as `T` and one of `W`, `RH`, `T_wb` and `T_dew`. Below 0.01 degC, saturation is over ice.

    `h`, `s`, `v`, `u` and `cp` are per kilogram of dry air. Enthalpy and entropy are zero for dry
    air at 0 degC and 1 atm, and for liquid water at its triple point.
    """

    name = "HumidAir"
    _thermal = frozenset[str]()

    def _constant(self, name: str, value_of: Translator) -> SX:
        raise self._lacks(name, "its composition varies. Take that of Air or of Water")

    def _whole(self, pair: tuple[str, ...], given: SX, value_of: Translator, order: int) -> State:
        """No property follows from others as in other fluids, since all count only the dry air."""
        return self._state(pair, given, value_of, order) if pair else self._constants(value_of)

    def _state(self, pair: tuple[str, ...], given: SX, value_of: Translator, order: int) -> State:
        """The state where the three properties `pair` have the values `given`."""
        if len(pair) != 3:
            words = f"({', '.join(dict.fromkeys(pair))}) does not fix a state of HumidAir."
            raise InputError(NO_STATE.message(f"{words} It takes {HUMID_STATE}."))
        known = dict(zip(pair, ca.vertsplit(given), strict=True))
        p, (T, W) = known["p"], temperature_and_ratio(pair, given, order)
        values = {"T": T, "W": W} | known

        def value(output: str) -> SX:
            if output not in _OUTPUTS:
                raise self._lacks(output, _ADVICE.get(output, _OTHERWISE))
            if output not in values:
                values[output] = property_at(output, p, T, W, order)
            return values[output]

        conditions = _Conditions(known)

        @cache
        def checks(output: str) -> list[Check]:
            found = conditions.on_the_given() + conditions.on_the_state(T, W, value("RH"))
            if output == "T_dew":
                found.append(conditions.on_the_dew_point(value("T_dew")))
            return found

        def doubts(output: str) -> list[Check]:
            if output == "T_wb" and output not in known:
                return [conditions.on_the_wet_bulb(p, T, W)]
            return []

        return State(value, checks, doubts)


class _Conditions:
    """Conditions on one state, whose messages quote what it was given."""

    def __init__(self, known: dict[str, SX]) -> None:
        self._known = known
        self._where = f"HumidAir at {', '.join(f'{name} = {{}}' for name in known)}"

    def _check(self, holds: SX, words: str, *values: tuple[str, SX]) -> Check:
        shown = ((name, as_sx(value)) for name, value in values)
        return Check(holds, f"{self._where} {words}", (*self._known.items(), *shown))

    def _possible(self, holds: SX, reason: str, *values: tuple[str, SX]) -> Check:
        return self._check(holds, f"does not exist: {reason}", *values)._replace(code=_IMPOSSIBLE)

    def _in_range(self, name: str, value: SX, limits: tuple[float, float]) -> Check:
        lowest, highest = limits
        holds = both(value >= lowest * (1 - _SLACK), value <= highest * (1 + _SLACK))
        words = f"is outside the fluid's range: {name} must lie between {{}} and {{}}."
        return self._check(holds, words, (name, lowest), (name, highest))

    def on_the_given(self) -> list[Check]:
        """Those that need no search. They come first, as they name the value at fault."""
        known = self._known
        checks = [self._in_range("p", known["p"], PRESSURES)]
        if "RH" in known:
            holds = both(known["RH"] >= -_DRY_SLACK, known["RH"] <= 1 + _SLACK)
            checks.append(self._possible(holds, "RH must lie between 0 and 1, which is 100 %."))
        if "W" in known:
            checks.append(self._possible(known["W"] >= -_DRY_SLACK, "W cannot be negative."))
        temperatures = [name for name in ("T", "T_wb", "T_dew") if name in known]
        checks += [self._in_range(name, known[name], TEMPERATURES) for name in temperatures]
        if len(temperatures) == 2:
            warmer, colder = temperatures
            holds = known[colder] <= known[warmer] * (1 + _SLACK)
            checks.append(self._possible(holds, f"{colder} cannot be above {warmer}."))
        return checks

    def on_the_state(self, T: SX, W: SX, RH: SX) -> list[Check]:
        """Those on what the search has found."""
        boiling = "is outside the fluid's range: it is almost pure steam, with W above {}."
        return [
            # A search that has failed gives NaN, which only the check of the range should report.
            self._possible(negated(W < -_DRY_SLACK), "it would be drier than dry air."),
            self._check(negated(W > _MOST_WATER), boiling, ("W", _MOST_WATER)),
            self._in_range("T", T, TEMPERATURES),
            self._possible(
                both(RH <= 1 + _SLACK, W <= _MOST_WATER),
                "it holds more water than saturated air, with RH = {}. The rest would condense; "
                "for the air that is left, give RH = 1.",
                ("RH", RH),
            ),
        ]

    def on_the_dew_point(self, T_dew: SX) -> Check:
        """Dry air has none."""
        words = "is too dry to have a dew point above {}, where the fluid's range starts."
        return self._check(T_dew >= TEMPERATURES[0] * (1 - _SLACK), words, ("T", TEMPERATURES[0]))

    def on_the_wet_bulb(self, p: SX, T: SX, W: SX) -> Check:
        """A doubt, where there are two."""
        two = both(has_wet_bulb(p, T, W, ice=True), has_wet_bulb(p, T, W, ice=False))
        words = (
            "has two wet bulbs. The one given is that of a frozen wick; a wick that stays liquid "
            "is a little above 0 degC."
        )
        return self._check(negated(two), words)._replace(code=_TWO_WET_BULBS)

"""CoolProp's incompressible liquids and solutions, as quintic splines of temperature.

Their density depends on temperature alone, so h and s are linear in pressure: each is a spline
for zero pressure, and one for its slope.
"""

from functools import cache

import casadi as ca
import numpy as np

from stodola.errors import InputError
from stodola.fluids.base import Check, State
from stodola.fluids.cache import LIQUIDS
from stodola.fluids.coolprop.liquids import liquid_tables
from stodola.fluids.coolprop.substances import Incompressible
from stodola.fluids.flash import Pair
from stodola.fluids.states import Place, States
from stodola.fluids.transport import TRANSPORT
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import Expansion, call, iterate, pack, sealed
from stodola.numerics.splines import Spline

_FIELDS = ("p", "T", "h", "s", "rho", "u", "cp", "h_by_T")
_PAIRS = {("p", "T"), ("p", "h"), ("p", "s"), ("p", "u"), ("h", "s"), ("T", "T")}
_UNITS = ca.DM([1e6, 100])
"""Of the p and T that are iterated."""
_WATER_BASED = ("INCOMP::Water", "INCOMP::NBS")
"""CoolProp's fits of pure water."""


class LiquidStates(States):
    """The states of one incompressible liquid."""

    thermal = frozenset({"T", "rho", "v", "cp", "cv", "mu", "k"})

    def __init__(self, liquid: Incompressible) -> None:
        self.name, self._limits = liquid.name, liquid.limits
        self.aqueous = bool(liquid.address[2]) or liquid.name in _WATER_BASED
        """Whether it is water or has a concentration: all of CoolProp's solutions are in water."""
        self._tables = LIQUIDS.tables(liquid.name, lambda: liquid_tables(liquid))
        self._spline = cache(lambda n: Spline([self._tables[f"{n} breaks"]], self._tables[n]))
        self._flash = cache(self._function)
        shrinks = np.all(self._tables["caloric"][:, 1, _FIELDS.index("rho")] < 0)
        self._pairs = _PAIRS | ({("p", "rho")} if shrinks else set())

    @property
    def boils(self) -> bool:
        """Whether its vapour pressure is known."""
        return "boiling" in self._tables

    def vapour_pressure(self, T: SX) -> SX:
        """That of a liquid that `boils`. It is zero below the data, where it is small."""
        cold = self._tables["boiling breaks"][0] > T
        return ca.if_else(cold, 0, ca.exp(self._spline("boiling")(T)))

    def _fields(self, p: SX, T: SX) -> SX:
        symbol = ca.SX.sym("T")
        h, s, h_by_p, s_by_p, rho, cp = ca.vertsplit(self._spline("caloric")(symbol))
        h += p * h_by_p
        fields = p, symbol, h, s + p * s_by_p, rho, h - p / rho, cp, ca.jacobian(h, symbol)
        return ca.substitute(ca.vertcat(*fields), symbol, T)

    def _function(self, pair: Pair, order: int) -> ca.Function:
        """The packed `_FIELDS`, by Newton's method in p and T."""
        given, point = ca.SX.sym("given", 2), ca.SX.sym("point", 2)
        if pair[1] == "T":
            fields = self._fields(given[0] if pair[0] == "p" else 0, given[1])
        else:
            rows = [_FIELDS.index(name) for name in pair]
            values = self._fields(*ca.vertsplit(point * _UNITS))
            packed = sealed("liquid", point, pack(values, point, order))

            def step(point: SX, wanted: SX) -> tuple[SX, SX]:
                root = Expansion(packed(point)[: 3 * len(_FIELDS)], point, 1).where(rows, wanted)
                return root - point, root

            middle = ca.SX([0, float(self._tables["caloric breaks"].mean())]) / _UNITS
            root = iterate(step, middle, given)[1]
            near = Expansion(packed(root), root, order)
            fields = near(near.where(rows, given))
        return sealed("liquid_flash", given, pack(fields, given, order), cse=False)

    def state(self, pair: Pair, given: SX, order: int) -> State:
        """The state where `pair` has the values `given`, differentiable up to `order`."""
        if "x" in pair:
            raise InputError(f"{self.name} is always liquid: it has no saturated states.")
        if pair not in self._pairs:
            raise InputError(
                f"({', '.join(pair)}) does not fix a state of {self.name}: use p and T."
            )
        outputs = ca.vertsplit(call(self._flash(pair, order), given, order))
        place = Place(self.name, pair, given, dict(zip(_FIELDS, outputs, strict=True)))
        fields, checks = place.fields, self._range(place)
        fields["cv"] = fields["cp"]

        def value(output: str) -> SX:
            if output not in fields:
                if output not in self._tables:
                    raise InputError(
                        f"CoolProp has no {TRANSPORT[output]} for {self.name}: "
                        "make it a variable and fix it."
                        if output in TRANSPORT
                        else f"{self.name} is an incompressible liquid, and has no {output}."
                    )
                fields[output] = ca.exp(self._spline(output)(fields["T"]))
            return fields[output]

        return State(value, lambda output: checks)

    def _range(self, place: Place) -> list[Check]:
        p, T = place.fields["p"], place.fields["T"]
        checks = [place.at_most("T", self._limits["T_max"])]
        if self._limits["T_freeze"] > self._limits["T_min"]:
            checks.append(
                place.at_least("T", self._limits["T_freeze"], "is frozen: it melts at {}.")
            )
        checks += [place.at_least("T", self._limits["T_min"]), place.found]
        if place.pair == ("T", "T"):
            return checks
        checks.append(place.check(p > 0, "does not exist: its pressure is {}.", ("p", p)))
        words = "is outside the fluid's range: at this pressure it is not incompressible."
        checks.append(place.check(place.fields["h_by_T"] > place.fields["cp"] / 2, words))
        if self.boils:
            least = self.vapour_pressure(T)
            about = "about " if self._tables["estimated"] else ""
            checks.append(
                place.at_least("p", least, f"boils: it needs {about}{{}} to stay liquid.")
            )
        return checks

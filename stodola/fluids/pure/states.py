"""The range of a pure or pseudo-pure fluid."""

import casadi as ca

from stodola.fluids.base import Check
from stodola.fluids.coolprop.names import Species
from stodola.fluids.pure.flash import PureFlash
from stodola.fluids.pure.saturation import Saturation
from stodola.fluids.states import SLACK, FlashedStates, Place
from stodola.messages import Code
from stodola.numerics.arrays import SX

_DOME_INTERPOLATED = Code(
    "dome-interpolated",
    "A wet state lies so near the critical point that its dome is interpolated.",
)


class PureStates(FlashedStates):
    """The states of one pure fluid."""

    dome: Saturation

    def __init__(self, species: Species) -> None:
        flash = PureFlash(species)
        super().__init__(flash)
        self.dome, self._limits = flash.dome, flash.range

    def _has_quality(self, name: str, place: Place) -> Check:
        value, top = place.fields[name], self.dome.p_critical if name == "p" else self.dome.T_top
        message = (
            f"{self.name} has no saturated state or quality at {{}}: its critical point is {{}}."
        )
        return Check(value <= top, message, ((name, value), (name, ca.SX(top))))

    def _range(self, place: Place) -> list[Check]:
        p, T, x = (place.fields[name] for name in "pTx")
        checks = [
            place.at_most("p", self._limits.p_max),
            place.at_most("T", self._limits.highest),
            place.at_least("T", self._limits.lowest(p)),
            place.found,
        ]
        if place.pair in (("p", "rho"), ("T", "s")):
            unique = ca.logic_or(self.dome.T_anomaly * (1 - SLACK) <= T, x > 1e-3)
            words = "is near the liquid's density maximum, where the pair fits two states."
            checks.append(place.check(unique, words))
        return checks

    def _doubts(self, place: Place, wet: SX) -> list[Check]:
        if not self.dome.glides:
            return []
        tip = self.dome.p_tip
        words = "is wet above {}, where CoolProp has no dome for it and one is interpolated."
        check = place.check(ca.logic_not(wet * (place.fields["p"] > tip)), words, ("p", tip))
        return [check._replace(code=_DOME_INTERPOLATED)]

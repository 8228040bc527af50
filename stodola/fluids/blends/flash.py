"""The flash of a blend: its own equation in one phase, and its tables in two."""

import math
from functools import cached_property

import casadi as ca
import numpy as np

from stodola.fluids.blends.envelope import DewLine, Envelope
from stodola.fluids.blends.equation import DENSEST, consistent, equation
from stodola.fluids.blends.starts import Zones
from stodola.fluids.blends.survey import survey
from stodola.fluids.cache import BLENDS, Tables
from stodola.fluids.coolprop.process import states
from stodola.fluids.coolprop.substances import Blend
from stodola.fluids.flash import ON_THE_LINE, Flash, Pair
from stodola.fluids.phases import Phase, quality
from stodola.numerics.arrays import SX, Array
from stodola.numerics.iteration import clip, pack, switch

_GAS, _LIQUID, _DENSE = range(3)
_AZEOTROPIC = 0.01
"""In K: across a narrower glide, p and T fix no state."""
_THINNEST = 1.0
"""In Pa: the first isobar of the start table."""


class BlendFlash(Flash):
    """The flash functions of one blend. With no `dome`, it has only its gas."""

    direct = tuple(("p", name) for name in ("T", "h", "s", "rho", "x"))

    def __init__(self, blend: Blend) -> None:
        super().__init__(blend.name, str(blend.address), blend.address, equation(blend), BLENDS)
        self._blend = blend
        tables = self.store.tables(
            f"{self.key} phases", lambda: survey(blend, self.eos, self._check, self._settled)
        )
        self.dew = DewLine(tables)
        self.dome = Envelope(tables) if "glide" in tables else None
        self.p_max = self.eos["p_max"] if self.dome else self.dew.p_max
        self.densest = DENSEST * self.eos["reducing"]["rhomolar"] * self.eos["molar_mass"]
        zones, middle = [(_THINNEST, self.p_max)], self.dew.p_end
        if self.dome:
            low, middle = self.dome.p_triple * (1 + 1e-9), self.dome.p_top * (1 - 1e-9)
            zones = [(_THINNEST, middle), (low, middle), (middle * (1 + 1e-8), self.p_max)]
        self._zones = Zones(zones, middle)

    def _check(self, saturated: Array) -> None:
        """Holds the equation to CoolProp at the given states, and in the dense gas."""
        T = np.geomspace(1.03 * self.eos["reducing"]["T"], self.eos["T_max"], 5)[:, None]
        rho = self.eos["reducing"]["rhomolar"] * np.array([0.02, 0.4, 0.9, 1.5, 2.1])
        grid = (values.ravel() for values in np.broadcast_arrays(rho, T))
        dense = states(
            self.address, "DmolarT", next(grid), next(grid), "p T hmass smass rhomass", True
        )
        self.require_agreement(consistent(self._blend, np.hstack([saturated, dense])))

    def _settled(self, p: Array, T: Array, rho: Array) -> Array:
        many, point = self._packed_eos(1).map(len(p)), np.log([T, rho])
        for _ in range(4):
            values, _, by_ln_rho = np.split(many(point).full(), 3)
            point[1] -= (values[0] - p) / by_ln_rho[0]
        return np.array([*values[:4], np.exp(-values[4])])

    def lowest(self, p: SX) -> SX:
        """The lowest temperature covered."""
        if self.dome is None:
            return self.dew.T(p)
        return ca.if_else(p < self.dome.p_triple, self.dew.T(p), self.dome.T_lowest)

    def _iterated(self, p: SX) -> tuple[SX, SX]:
        return 0.995 * self.lowest(p), ca.SX(1.1 * self.eos["T_max"])

    @cached_property
    def _starts(self) -> Tables:
        p = ca.SX.sym("p")
        cold, hot = self._iterated(p)
        spans = [(cold, hot)]
        if self.dome:
            bubble, dew = self.dome.phases(p)
            gas = ca.if_else(self.dome.covers(p), dew.T * (1 + 1e-8), cold)
            spans = [(gas, hot), (cold, bubble.T * (1 - 1e-8)), (cold, hot)]

        def build() -> Tables:
            ends = ca.Function("ends", [p], [ca.horzcat(*(ca.vertcat(*span) for span in spans))])
            flash = self.function(("p", "T"), 1)
            return self._zones.tables(lambda k, p: tuple(ends(p).full()[:, k]), flash)

        return self.store.tables(f"{self.key} starts", build)

    def samples(self) -> Array:
        """Rows T and rho of single-phase states over the whole range."""
        return self._starts["samples"]

    def _pressures(self, pair: Pair, given: SX) -> tuple[SX, float, float]:
        if "x" in pair and self.dome:
            low, high = self.dome.p_triple, self.dome.p_top
            return max(low, high / 30), low * (1 - 1e-3), high
        hottest = given[1] * self.R * self.eos["T_max"] if pair[1] == "rho" else math.inf
        return ca.fmin(self.dew.p_end / 10, hottest), 1e-6, self.p_max * 1.5

    def _direct(self, pair: Pair, given: SX, order: int) -> SX:
        (p, value), name = ca.vertsplit(given), pair[1]
        if self.dome is None:
            return pack(self._outside(p, name, value, _GAS, _NO_EDGES, order), given, order)
        edges, covered = self.dome.phases(p), self.dome.covers(p)
        if name == "x":
            return pack(self._inside(self.dome, p, value, *edges), given, order)
        chord = quality(*edges, name, value)
        wet, on_line = covered * (chord >= 0) * (chord <= 1), ca.SX(0)
        colder = chord < 0.5
        if name == "T":
            glide, above = edges[1].T - edges[0].T, value - (edges[0].T + edges[1].T) / 2
            narrow, colder = glide < _AZEOTROPIC, above < 0
            on_line = covered * narrow * (ca.fabs(above) < glide / 2 + 0.1 * ON_THE_LINE * value)
            wet *= ca.logic_not(narrow)
        x = chord if name == "h" else self.dome.quality(p, name, value, chord, order)
        zone = ca.if_else(p > self.dome.p_top, _DENSE, ca.if_else(covered * colder, _LIQUID, _GAS))
        outside = self._outside(p, name, value, zone, edges, order, on_line)
        inside = self._inside(self.dome, p, x, *edges)
        return switch(given, pack(inside, given, order), pack(outside, given, order))(wet, given)

    @staticmethod
    def _inside(dome: Envelope, p: SX, x: SX, bubble: Phase, dew: Phase) -> SX:
        nearer = ca.if_else(x < 0.5, bubble.rho, dew.rho)
        return ca.vertcat(p, *dome.wet(p, x, bubble, dew), x, nearer, 0)

    def _outside(
        self,
        p: SX,
        name: str,
        value: SX,
        zone: SX,
        edges: tuple[Phase, Phase],
        order: int,
        on_line: SX = 0,
    ) -> SX:
        """The single-phase state in `zone`."""
        covered = self.dome.covers(p) if self.dome else ca.SX(0)
        bubble, dew = (ca.log(edge.rho) for edge in edges)
        if name == "T":
            held = clip(value, *self._iterated(p))
            bracket = self._bracket(p, held, zone, ca.if_else(covered, dew, math.inf))
            eos, root = self._on_isotherm(p, value, held, bracket, order)
        else:
            targets = ca.vertcat(p, -ca.log(value) if name == "rho" else value)
            start = self._zones.point(self._starts, ca.SX(zone), p, name, targets[1])
            limits = ca.log(ca.vertcat(*self._iterated(p)))
            eos, root = self._on_isobar(name, targets, start, limits, order)
        side = ca.if_else(zone == _LIQUID, root[1] - bubble, dew - root[1])
        false_root = covered * (side < -0.05) * (root[0] > ca.log(self.lowest(p)))
        return self._one_phase(eos, root + ca.if_else(false_root, math.nan, 0), p, edges, on_line)

    def _bracket(self, p: SX, T: SX, zone: SX, dew: SX) -> SX:
        """The start and the bounds of ln rho. False roots lie between those of gas and liquid.

        Pressure is convex in a liquid's density, so Newton's method from above never reaches them.
        """
        ideal, densest = ca.log(p / (self.R * T)), math.log(self.densest)
        upper = ca.if_else(zone == _GAS, ca.fmin(dew + 1e-3, densest), densest)
        start = ca.fmin(ideal, ca.fmin(dew, densest - 1))
        if self.dome:
            coldest = self.dome.phases(ca.SX(self.dome.p_triple))[0].rho
            hot = (zone == _DENSE) * (self.dome.cap[1] < T)
            is_gas = ca.logic_or(zone == _GAS, hot)
            start = ca.if_else(is_gas, start, min(math.log(float(ca.evalf(coldest))), densest))
        return ca.vertcat(start, ca.fmin(ideal, start) - 5, upper)


_NO_EDGES = (
    Phase(*ca.vertsplit(ca.SX([0, -1e9, 0, 1]))),
    Phase(*ca.vertsplit(ca.SX([0, -1e8, 0, 1]))),
)
"""Below every state, so that a blend that has only its gas is never taken for wet."""

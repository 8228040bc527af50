"""The flash of a pure or pseudo-pure fluid."""

import math
from functools import cached_property

import casadi as ca
import numpy as np

from stodola.fluids.cache import PURE
from stodola.fluids.coolprop.names import Species
from stodola.fluids.coolprop.pure import coefficients
from stodola.fluids.flash import ON_THE_LINE, Flash, Pair
from stodola.fluids.phases import mixture, quality
from stodola.fluids.pure.saturation import Saturation
from stodola.fluids.pure.starts import StartTable, TemperatureRange, isobars
from stodola.numerics.arrays import SX, Array
from stodola.numerics.iteration import clip, frozen, pack, switch


class PureFlash(Flash):
    """The flash functions of one pure fluid."""

    direct = (*(("p", name) for name in ("T", "h", "s", "rho", "x")), ("T", "x"), ("T", "rho"))

    def __init__(self, species: Species) -> None:
        super().__init__(species.name, species.key, species.address, coefficients(species), PURE)
        self._species = species
        self.dome = Saturation(species, self.require_agreement)
        self.range = TemperatureRange(species, self.dome)

    @cached_property
    def _starts(self) -> StartTable:
        return StartTable(
            self._species, self.dome, self.range, lambda: self.function(("p", "T"), 1)
        )

    def samples(self) -> Array:
        """Rows T and rho of single-phase states over the whole range."""
        lines = isobars(self.dome, self.range, self.function(("p", "T"), 1), 70, 64)
        return np.hstack([stretch for line in lines for stretch in line])[[1, 4]]

    def _pressures(self, pair: Pair, given: SX) -> tuple[SX, float, float]:
        return self.dome.p_critical / 10, min(self.dome.p_triple, 1) * 1e-6, self.eos["p_max"] * 1.5

    def _direct(self, pair: Pair, given: SX, order: int) -> SX:
        a, b = ca.vertsplit(given)

        def packed(fields: SX) -> SX:
            return pack(fields, given, order)

        if pair == ("p", "T"):
            return packed(self._at_p_T(a, b, order))
        if pair == ("p", "x"):
            return packed(self._inside(self.dome.depth(a), "x", b, p=a))
        if pair == ("T", "x"):
            return packed(self._inside(self.dome.depth_inside(a, "x", b), "x", b))
        if pair == ("T", "rho"):
            liquid, vapour = self._saturated_densities(a)
            inside = self._inside(self.dome.depth_inside(a, "rho", b), "rho", b)
            point = ca.log(given)
            eos = self._expansion(frozen(point), order)
            p = eos(point)[0]
            outside = self._one_phase(eos, point, p, self.dome.phases(self.dome.depth(p)))
            wet = (a < self.dome.T_top) * (b < liquid) * (b > vapour)
        else:
            depth = self.dome.depth(a)
            x = quality(*self.dome.phases(depth), pair[1], b)
            inside = self._inside(depth, pair[1], b, p=a)
            outside = self._outside(a, pair[1], b, order)
            wet = (a < self.dome.p_top) * (x >= 0) * (x <= 1)
        return switch(given, packed(inside), packed(outside))(wet, given)

    def _saturated_densities(self, T: SX) -> tuple[SX, SX]:
        bubble, dew = self.dome.edges(T)
        return self.dome.phases(bubble)[0].rho, self.dome.phases(dew)[1].rho

    def _inside(self, depth: SX, name: str, value: SX, p: SX = None) -> SX:
        liquid, vapour = self.dome.phases(depth)
        x = value if name == "x" else quality(liquid, vapour, name, value)
        p = self.dome.pressure(depth) if p is None else p
        nearer = ca.if_else(x < 0.5, liquid.rho, vapour.rho)
        return ca.vertcat(p, *mixture(liquid, vapour, x), x, nearer, 0)

    def _at_p_T(self, p: SX, T: SX, order: int) -> SX:
        """The state on the side of the dome that the pressure selects."""
        held = clip(T, *self.range.iterated(p))
        bubble, dew = (self.dome.pressure(depth) for depth in self.dome.edges(held))
        liquid, vapour = map(ca.log, self._saturated_densities(held))
        below_top = held < self.dome.T_top
        is_liquid, is_vapour = below_top * (p > bubble), below_top * (p <= bubble)
        ideal = ca.log(p / (self.R * held))
        lower = ca.if_else(is_liquid, liquid - 1e-3, ca.fmin(ideal, vapour) - 5)
        upper = ca.if_else(is_vapour, vapour + 1e-3, liquid + 3)
        start = ca.if_else(is_liquid, liquid, ca.fmin(ideal, vapour))
        eos, root = self._on_isotherm(p, T, held, ca.vertcat(start, lower, upper), order)
        on_line = below_top * (p < bubble * (1 + ON_THE_LINE)) * (p > dew * (1 - ON_THE_LINE))
        return self._one_phase(eos, root, p, self.dome.phases(self.dome.depth(p)), on_line)

    def _outside(self, p: SX, name: str, value: SX, order: int) -> SX:
        """The single-phase state on an isobar, from the start table."""
        targets = ca.vertcat(p, -ca.log(value) if name == "rho" else value)
        liquid, vapour = self.dome.phases(self.dome.depth(p))
        limits = ca.log(ca.vertcat(*self.range.iterated(p)))
        start = self._starts.point(name, p, targets[1], liquid, vapour)
        eos, root = self._on_isobar(name, targets, start, limits, order)
        is_liquid = quality(liquid, vapour, name, value) < 0
        side = ca.if_else(is_liquid, root[1] - ca.log(liquid.rho), ca.log(vapour.rho) - root[1])
        true_root = ca.logic_or(p >= self.dome.p_top, side > -0.05)
        true_root = ca.logic_or(true_root, root[0] < limits[0])
        return self._one_phase(eos, root + ca.if_else(true_root, 0, math.nan), p, (liquid, vapour))

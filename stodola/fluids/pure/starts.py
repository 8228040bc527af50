"""Coarse tables over a real fluid's range: its temperature limits, and starts for the flash."""

import math
from collections.abc import Callable
from functools import partial

import casadi as ca
import numpy as np

from stodola.fluids.cache import PURE, Tables
from stodola.fluids.coolprop.names import Species
from stodola.fluids.coolprop.pure import coefficients, lowest_temperatures
from stodola.fluids.phases import Phase, signed_root, spread
from stodola.fluids.pure.saturation import Saturation
from stodola.numerics.arrays import SX, Array
from stodola.numerics.iteration import clip, frozen
from stodola.numerics.splines import table

_SIDE = np.linspace(1e-9, 1, 48)
_COLUMNS = ("h", "s", "rho")


class TemperatureRange:
    """The temperatures between which the equation of state holds."""

    def __init__(self, species: Species, dome: Saturation) -> None:
        eos = coefficients(species)
        self.highest: float = eos["T_max"]
        self.p_max: float = eos["p_max"]
        pressures = np.geomspace(dome.p_triple, self.p_max, 400)
        self._pressures = dome.p_triple, self.p_max
        melting = PURE.tables(
            f"{species.key} melting", lambda: {"T": lowest_temperatures(species, pressures)}
        )["T"]
        self._melting = table([pressures], melting[:, None])

    def lowest(self, p: SX) -> SX:
        """The triple-point or melting temperature."""
        return frozen(self._melting(clip(p, *self._pressures)))

    def iterated(self, p: SX) -> tuple[SX, SX]:
        """The slightly wider range in which the equation is evaluated."""
        return 0.995 * self.lowest(p), ca.SX(1.1 * self.highest)


def isobars(
    dome: Saturation, limits: TemperatureRange, flash: ca.Function, count: int, points: int
) -> list[list[Array]]:
    """Single-phase states over the whole range, closest together where properties change fastest.

    Each isobar is one stretch, or two on either side of the dome. A stretch has rows p, T, h, s
    and rho, with `points` columns in order of rising temperature.
    """
    p = ca.SX.sym("p")
    liquid, vapour = dome.phases(dome.depth(p))
    ends = ca.Function("ends", [p], [*limits.iterated(p), ca.vertcat(p, *liquid, p, *vapour)])
    below, above = (math.log(limit / dome.p_critical) for limit in (dome.p_triple, limits.p_max))
    roots = np.linspace(-math.sqrt(-below), 0, count)
    if above > 0:
        roots = np.concatenate([roots, np.linspace(0, math.sqrt(above), count // 2)[1:]])
    many, result = flash.map(points), []
    for pressure in dome.p_critical * np.exp(roots * abs(roots)):
        cold, hot, saturated = (v.full().ravel() for v in ends(pressure))
        spans = [(cold[0], hot[0])]
        if pressure < dome.p_top:
            spans = [(cold[0], saturated[1]), (saturated[6], hot[0])]
        stretches = []
        for side, span in enumerate(spans):
            T = np.geomspace(*span, points)
            for _ in range(2 if len(spans) == 2 else 3):
                states = np.array(many(np.vstack([np.full(points, pressure), T])))[:5]
                if len(spans) == 2:
                    states[:, side - 1] = saturated[5 * side : 5 * side + 5]
                states = states[:, np.isfinite(states).all(axis=0)]
                T = spread(states, points)
            stretches.append(states)
        result.append(stretches)
    return result


class StartTable:
    """(ln T, ln rho) by pressure and by the distance of h, s or rho from the dome.

    Both coordinates are signed square roots, so the grid is finest at the dome and at its top.
    """

    def __init__(
        self,
        species: Species,
        dome: Saturation,
        limits: TemperatureRange,
        flash: Callable[[], ca.Function],
    ) -> None:
        self._dome = dome
        eos = coefficients(species)
        self._R = eos["gas_constant"] / eos["molar_mass"]
        self._data = PURE.tables(f"{species.key} starts", lambda: self._build(limits, flash()))

    def _build(self, limits: TemperatureRange, flash: ca.Function) -> Tables:
        lines = isobars(self._dome, limits, flash, 40, 32)
        pressures = np.array([line[0][0, 0] for line in lines])
        tables = {"p": pressures}
        top = ca.vertcat(*self._dome.phases(self._dome.depth(ca.SX(self._dome.p_top)))[0])
        critical = np.concatenate([[0], ca.evalf(top).full().ravel()])
        for row, name in enumerate(_COLUMNS, 2):
            rising = partial(_rising, name)
            sides = []
            for line in lines:
                edges = (
                    [line[0][row, -1], line[1][row, 0]] if len(line) == 2 else [critical[row]] * 2
                )
                stretches = (line[0], line[-1])
                sides.append(
                    [(rising(s[row]) - rising(e), s) for s, e in zip(stretches, edges, strict=True)]
                )
            spans = [min(c[0].min() for c, _ in sides), max(h[0].max() for _, h in sides)]
            distances = [spans[0] * _SIDE[::-1] ** 2, spans[1] * _SIDE**2]
            tables[f"{name} axis"] = np.concatenate([np.sign(d) * abs(d) ** 0.5 for d in distances])
            tables[name] = np.array(
                [
                    np.vstack(
                        [_resampled(d, *side) for d, side in zip(distances, pair, strict=True)]
                    )
                    for pair in sides
                ]
            )
        return tables

    def point(self, name: str, p: SX, value: SX, liquid: Phase, vapour: Phase) -> SX:
        """The start for the state whose h, s or ln(1/rho) is `value`."""
        pressures, axis = self._data["p"], self._data[f"{name} axis"]
        low, high = (
            -ca.log(s.rho) if name == "rho" else getattr(s, name) for s in (liquid, vapour)
        )
        # Below the triple point there is only vapour, nearly ideal: shift it to the first isobar.
        thinning = ca.fmin(0, ca.log(p / pressures[0]))
        triple = self._dome.phases(self._dome.depth(ca.SX(pressures[0])))[1]
        first = Phase(*ca.vertsplit(ca.SX(ca.evalf(ca.vertcat(*triple)))))
        edge = {
            "h": first.h,
            "s": first.s - self._R * thinning,
            "rho": -ca.log(first.rho) - thinning,
        }
        is_liquid = value < (low + high) / 2  # `low` itself would misplace a saturated liquid
        high = ca.if_else(thinning < 0, frozen(edge[name]), high)
        distance = ca.if_else(
            is_liquid,
            clip(signed_root(value - low), axis[0], axis[len(_SIDE) - 1]),
            clip(signed_root(value - high), axis[len(_SIDE)], axis[-1]),
        )
        levels = signed_root(ca.DM(np.log(pressures / self._dome.p_critical))).full().ravel()
        level = clip(signed_root(ca.log(p / self._dome.p_critical)), levels[0], levels[-1])
        start = table([levels, axis], self._data[name])(ca.vertcat(level, distance))
        return start + ca.vertcat(0, ca.if_else(is_liquid, 0, thinning))


def _rising(name: str, value: Array) -> Array:
    """The property in a form that rises with temperature."""
    return -np.log(value) if name == "rho" else value


def _resampled(wanted: Array, distances: Array, states: Array) -> Array:
    from scipy.interpolate import PchipInterpolator

    rising = np.minimum.accumulate(distances[::-1])[::-1]  # the warm side of a density maximum
    distinct = np.diff(rising, append=np.inf) > 0
    points = np.log(states[[1, 4]].T)[distinct]
    if len(points) == 1:
        return np.tile(points, (len(wanted), 1))
    return PchipInterpolator(rising[distinct], points)(np.clip(wanted, rising[0], rising[-1]))

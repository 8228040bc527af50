"""The two-phase region of a blend inside a graph."""

import math

import casadi as ca

from stodola.fluids.cache import Tables
from stodola.fluids.phases import Phase, mixture, saturated
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import bracketed, clip, frozen, iterate
from stodola.numerics.splines import Spline, table


class DewLine:
    """The temperature above which a blend is a gas, also where its dome is not covered."""

    def __init__(self, tables: Tables) -> None:
        self._ln_p, self.p_max = tables["dew ln p"], float(tables["dew p_max"])
        self.p_end = math.exp(self._ln_p[-1])
        self._T = table([self._ln_p], tables["dew T"][:, None])

    def T(self, p: SX) -> SX:
        """A little above the dew point, and not below the equation's own range."""
        return frozen(self._T(clip(ca.log(p), self._ln_p[0], self._ln_p[-1])))


class Envelope:
    """The dome from `p_triple` to `p_top`: its edges, and how far its isobars bulge between them."""

    def __init__(self, tables: Tables) -> None:
        self.p_triple, self.p_top, self.p_critical = map(float, tables["pressures"])
        self.T_lowest, self.T_top = map(float, tables["T"])
        """The bubble points at those pressures."""
        self.cap = tuple(map(float, tables["cap"]))
        """The two temperatures and the pressure that enclose the dome above `p_top`."""
        self._edges = Spline([tables["edges breaks"]], tables["edges"])
        self._bulges = Spline([tables["depths"], tables["x"]], tables["glide"])

    def covers(self, p: SX) -> SX:
        """Whether two-phase states are known at `p`."""
        return ca.logic_and(p >= self.p_triple, p <= self.p_top)

    def _depth(self, p: SX) -> SX:
        return ca.log(ca.log(self.p_critical / ca.if_else(p > self.p_top, self.p_top, p)))

    def phases(self, p: SX) -> tuple[Phase, Phase]:
        """The bubble point and the dew point. The top of the dome stands in for higher pressures."""
        return saturated(self._edges(self._depth(p)))

    def wet(self, p: SX, x: SX, bubble: Phase, dew: Phase) -> Phase:
        """The state of quality `x`, given the `phases` at its pressure."""
        T, h, s, rho = mixture(bubble, dew, x)
        more = self._bulges(self._depth(p), x)
        v = 1 / rho + more[2] * (1 / dew.rho - 1 / bubble.rho)
        return Phase(T + more[0], h, s + more[1] * (dew.s - bubble.s), 1 / v)

    def quality(self, p: SX, name: str, value: SX, start: SX, order: int) -> SX:
        """The quality at which T, s or rho has `value`, differentiable up to `order`."""
        x, given = ca.SX.sym("x"), ca.SX.sym("given", 2)
        found = getattr(self.wet(given[0], x, *self.phases(given[0])), name)
        error = 1 / found - 1 / given[1] if name == "rho" else found - given[1]
        residual = ca.Function("glide", [x, given], [error, ca.jacobian(error, x)])

        def step(state: SX, given: SX) -> tuple[SX, SX]:
            error, slope = residual(state[0], given)
            return bracketed(state, error, slope, 1), state[0] - error / slope

        given = ca.vertcat(p, value)
        x = frozen(iterate(step, ca.vertcat(start, -1e-3, 1 + 1e-3), given)[1])
        for _ in range(order):
            error, slope = residual(x, given)
            x -= error / frozen(slope)
        return x

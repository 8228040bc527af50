"""Expressions that are evaluated at many points: their fixed parts, and their roots."""

import casadi as ca

from stodola.numerics.arrays import SX, column
from stodola.numerics.iteration import frozen, iterate

_SETTLED = 1e-9


class Pointwise:
    """`outputs` as a `body` of the symbols `bound` and of `symbols` for everything else.

    The values `given` for those are computed once, however often the body is evaluated.
    """

    def __init__(self, bound: SX, outputs: SX) -> None:
        self.body = ca.cse(ca.densify(ca.SX(outputs)))
        own = {symbol.element_hash() for symbol in ca.symvar(bound)}
        free = {h: s for s in ca.symvar(self.body) if (h := s.element_hash()) not in own}
        symbols, given = [], []
        if free:
            self.body, symbols, given = ca.extract_parametric(self.body, column([*free.values()]))
            given = _resolved(symbols, given)
        direct = [symbol for symbol in ca.symvar(self.body) if symbol.element_hash() in free]
        self.symbols, self.given = column([*symbols, *direct]), column([*given, *direct])


def _resolved(symbols: list[SX], values: list[SX]) -> list[SX]:
    """The `values` of `symbols`, free of those symbols: CasADi leaves them in a call's arguments."""
    names, found = column(symbols), column(values)
    own = {symbol.element_hash() for symbol in symbols}
    for _ in symbols:
        if own.isdisjoint(symbol.element_hash() for symbol in ca.symvar(found)):
            break
        found = ca.substitute(found, names, found)
    return ca.vertsplit(found) if symbols else []


class Root:
    """The `unknowns` at which some residuals vanish, in two parts that may be evaluated apart."""

    def __init__(self, residuals: SX, unknowns: SX, scales: SX) -> None:
        pointwise = Pointwise(unknowns, residuals)
        outputs = [pointwise.body, ca.jacobian(pointwise.body, unknowns)]
        self._equations = ca.Function("equations", [unknowns, pointwise.symbols], outputs)
        self._given, self._scales = pointwise.given, frozen(scales)

    def found(self, start: SX) -> SX:
        """The end of Newton's loop, which has no derivatives; or else NaN."""
        count = start.numel()

        def step(state: SX, given: SX) -> tuple[SX, SX]:
            scales, rest = ca.vertsplit(given, [0, count, given.numel()])
            residuals, slopes = self._equations(state * scales, rest)
            change = _correction(residuals, slopes, scales)
            return ca.if_else(ca.fabs(change) < _SETTLED * ca.fabs(state), 0, change), change

        state, last = iterate(step, start / self._scales, ca.vertcat(self._scales, self._given))
        return (state + frozen(last)) * self._scales

    def differentiable(self, found: SX, order: int) -> SX:
        """Each further step, with the Jacobian frozen, makes one more order of derivatives exact."""
        point, scales = found, self._scales
        slopes = frozen(self._equations(point, self._given)[1])
        for _ in range(order):
            residuals = self._equations(point, self._given)[0]
            point = point + scales * _correction(residuals, slopes, scales)
        return point


def _correction(residuals: SX, slopes: SX, scales: SX) -> SX:
    """The Newton step, in units of `scales`."""
    scaled = ca.mtimes(slopes, ca.diag(scales))
    weights = 1 / ca.sum2(ca.fabs(scaled))
    return -ca.solve(ca.mtimes(ca.diag(weights), scaled), weights * residuals)

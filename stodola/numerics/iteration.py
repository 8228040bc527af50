"""Loops and opaque calls inside a CasADi `SX` graph that keep their derivatives exact.

An iteration is never differentiated. It is run on frozen values, and its result re-enters the
graph as a Taylor polynomial about that point, whose derivatives are the true ones.
"""

import math
from collections.abc import Callable
from typing import Any

import casadi as ca

from stodola.numerics.arrays import SX, as_sx, floor, minus, plus, times

TOLERANCE = 1e-6
"""The step at which a loop stops. One more Newton step follows it, so the error is its square."""

SHIFT = 2.0**200


def frozen(value: SX) -> SX:
    """`value` with zero derivatives: at this scale `floor` changes no bit of it."""
    return times(floor(times(as_sx(value), SHIFT)), 1 / SHIFT)


def clip(value: SX, lower: SX, upper: SX) -> SX:
    """`value` held between two limits. NaN stays NaN."""
    return ca.if_else(value < lower, lower, ca.if_else(value > upper, upper, value))


def opaque(name: str, inputs: list[SX], outputs: list[SX], **options: Any) -> ca.Function:
    """A function that other graphs call instead of copying.

    The option `cse` merges equal subexpressions, which is slow to do where large functions are called.
    """
    dense = [ca.densify(as_sx(output)) for output in outputs]
    return ca.Function(name, inputs, dense, {"never_inline": True, "cse": True} | options)


def sealing(inputs: int, outputs: int) -> dict[str, Any]:
    """The options of a function without derivatives, which CasADi would otherwise build each time.

    Freeze its results before anything that uses them is differentiated: CasADi leaves their
    derivatives undefined, not zero.
    """
    options: dict[str, Any] = {"is_diff_in": [False] * inputs, "is_diff_out": [False] * outputs}
    return options | {"never_inline": True, "enable_forward": False, "enable_reverse": False}


def sealed(name: str, inputs: SX, outputs: SX, cse: bool = True) -> ca.Function:
    """An opaque function of one column, without derivatives. See `sealing`."""
    return opaque(name, [inputs], [outputs], cse=cse, **sealing(1, 1))


def switch(inputs: SX, then: SX, otherwise: SX) -> ca.Function:
    """The sealed function of a condition and `inputs` that evaluates only one of two expressions."""
    branches = (opaque("branch", [inputs], [value], cse=False) for value in (then, otherwise))
    return _wrapped(ca.Function.if_else("switch", *branches))


def _wrapped(function: ca.Function) -> ca.Function:
    """Seals a function that ignores those options: a switch would be inlined, with both branches."""
    inputs, options = function.mx_in(), sealing(function.n_in(), function.n_out())
    return ca.Function(function.name(), inputs, function.call(inputs), options)


def pack(values: SX, inputs: SX, order: int) -> SX:
    """`values`, followed by their derivatives by each input up to `order`."""
    count = inputs.numel()
    slopes = ca.jacobian(values, inputs)
    parts = [values, *ca.horzsplit(slopes)]
    if order == 2:
        curvatures = [ca.jacobian(slopes[:, i], inputs) for i in range(count)]
        parts += [curvatures[i][:, j] for i in range(count) for j in range(i + 1)]
    return ca.densify(ca.vertcat(*parts))


def by_series(use: Callable[[SX], SX], value: SX, point: SX, order: int) -> SX:
    """`use(value)`, for a use that differentiates it up to `order` by the two symbols `point`.

    It is given a Taylor polynomial, so that each derivative of a costly value is worked out once.
    """
    derivatives = {(0, 0): value}
    for total in range(1, order + 1):
        lower = ca.vertcat(*(derivatives[total - 1 - j, j] for j in range(total)))
        by_first, by_second = (ca.jtimes(lower, point, ca.SX(way)) for way in ([1, 0], [0, 1]))
        found = ca.vertsplit(ca.cse(ca.vertcat(by_first[0], by_second)))
        derivatives |= {(total - j, j): derivative for j, derivative in enumerate(found)}
    centre, terms = ca.SX.sym("centre", 2), ca.SX.sym("terms", len(derivatives))
    a, b = ca.vertsplit(point - centre)
    near = sum(
        terms[k] * a**i * b**j / (math.factorial(i) * math.factorial(j))
        for k, (i, j) in enumerate(derivatives)
    )
    known = ca.vertcat(point, *derivatives.values())
    return ca.substitute(use(near), ca.vertcat(centre, terms), known)


class Expansion:
    """The Taylor polynomial whose coefficients `pack` laid out, about the frozen point `centre`."""

    def __init__(self, packed: SX, centre: SX, order: int) -> None:
        count = centre.numel()
        self.pairs = [(i, j) for i in range(count) for j in range(i + 1)] if order == 2 else []
        columns = ca.reshape(frozen(packed), -1, 1 + count + len(self.pairs))
        self.centre, self.order = centre, order
        self.values = columns[:, 0]
        self.slopes = columns[:, 1 : 1 + count]
        self.curvatures = columns[:, 1 + count :]

    def __call__(self, point: SX) -> SX:
        """The values at `point`."""
        step = minus(point, self.centre)
        result = plus(self.values, ca.mtimes(self.slopes, step))
        if self.pairs:
            products = [step[i] * step[j] / (1 + (i == j)) for i, j in self.pairs]
            result += ca.mtimes(self.curvatures, ca.vertcat(*products))
        return result

    def where(self, rows: list[int], targets: SX) -> SX:
        """The point at which the values in `rows` reach `targets`."""
        point = self.centre
        for _ in range(self.order):
            point = point + newton_step(self.slopes[rows, :], self(point)[rows] - targets)
        return point


def call(function: ca.Function, inputs: SX, order: int) -> SX:
    """The values of a packed `function`, differentiable up to `order`."""
    centre = frozen(inputs)
    return Expansion(function(centre), centre, order)(inputs)


def newton_step(slopes: SX, residuals: SX) -> SX:
    """The Newton step of two equations, by Cramer's rule."""
    (a, b), (c, d) = ((slopes[i, 0], slopes[i, 1]) for i in range(2))
    first, second = residuals[0], residuals[1]
    return ca.vertcat(b * second - d * first, c * first - a * second) / (a * d - b * c)


def iterate(step: Callable[[SX, SX], tuple[SX, SX]], start: SX, given: SX) -> tuple[SX, SX]:
    """Repeats `state += change` until the change vanishes; returns the state and its by-product.

    `step(state, given)` gives the change and the by-product. CasADi's root finder is the loop:
    its residual is minus the change and its Jacobian the identity. A loop that does not settle
    has NaN as its by-product.
    """
    state, parameters = ca.SX.sym("state", start.numel()), ca.SX.sym("given", given.numel())
    change, product = step(state, parameters)
    product = product + ca.if_else(ca.norm_1(change) <= TOLERANCE * start.numel(), 0, math.nan)
    inputs, outputs = [state, parameters], [ca.densify(-change), ca.densify(product)]
    options = {
        "jacobian_function": ca.Function("step", inputs, [ca.SX.eye(start.numel()), *outputs]),
        "abstol": TOLERANCE,
        "abstolStep": 0,
        "max_iter": 200,
        "error_on_fail": False,
    }
    shape = ca.Function("shape", inputs, [state, ca.SX.zeros(product.shape)])  # never evaluated
    final, product = _wrapped(ca.rootfinder("loop", "fast_newton", shape, options))(start, given)
    return frozen(final), product


def bracketed(state: SX, residual: SX, slope: SX, longest: float) -> SX:
    """The change of (point, lower, upper) in Newton's method on a rising function.

    A step that leaves the bracket, or spans most of it, gives way to bisection.
    """
    point, lower, upper = ca.vertsplit(state)
    lower, upper = ca.if_else(residual < 0, point, lower), ca.if_else(residual < 0, upper, point)
    step = -residual / slope
    settled = ca.logic_and(slope > 0, ca.fabs(step) <= TOLERANCE)
    inside = ca.logic_and(slope > 0, ca.fabs(step) < 0.8 * (upper - lower))
    step = clip(ca.if_else(inside, step, (lower + upper) / 2 - point), -longest, longest)
    return ca.if_else(settled, 0, ca.vertcat(point + step, lower, upper) - state)

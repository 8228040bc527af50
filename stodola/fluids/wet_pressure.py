"""The pressure of a wet state that is given by its quality and its density."""

import math
from functools import cache

import casadi as ca

from stodola.fluids.base import Check, Dome
from stodola.fluids.flash import FIELDS, Flash
from stodola.numerics.arrays import SX, as_sx
from stodola.numerics.implicit import Bracket, rising_root
from stodola.numerics.iteration import call, clip, frozen, pack, sealed

_ABOVE_TOP = 1 + 1e-7
"""Keeps the coordinate of the search finite at the top of the dome."""


def wet_pressure(flash: Flash, dome: Dome, given: SX, order: int) -> tuple[SX, Check]:
    """The pressure at `given`, which is x and rho, and the condition for there to be just one.

    A line of low quality has its least volume below the critical point, so it passes some volumes
    twice. Those that it passes once lie between the volumes at its two ends.
    """
    x, rho = ca.vertsplit(given)
    at_bottom, at_top = (_density(flash, p, x, 1) for p in (dome.p_triple, dome.p_top))
    unique = Check(
        (rho - at_bottom) * (rho - at_top) <= 0,
        f"{flash.name} at x = {{}}, v = {{}} fits two states or none: at this quality, only a "
        "volume between {} and {} fixes one. Give p or T with x instead.",
        (("x", x), ("v", 1 / rho), ("v", 1 / at_top), ("v", 1 / at_bottom)),
    )
    return call(_search(flash, dome, order), given, order), unique


def _density(flash: Flash, p: SX, x: SX, order: int) -> SX:
    fields = call(flash.function(("p", "x"), order), ca.vertcat(as_sx(p), x), order)
    return fields[FIELDS.index("rho")]


@cache
def _search(flash: Flash, dome: Dome, order: int) -> ca.Function:
    """The packed pressure. It is sought in ln(ln(p_top/p)), in which the dome's tip is smooth."""
    top = _ABOVE_TOP * dome.p_top

    def pressure(depth: SX) -> SX:
        return top * ca.exp(-ca.exp(depth))

    def residual(depth: SX, values: SX) -> SX:
        x, rho, direction = ca.vertsplit(values)
        return direction * ca.log(_density(flash, pressure(depth), x, order) / rho)

    given = ca.SX.sym("given", 2)
    x, rho = clip(given[0], 0, 1), given[1]
    denser_at_bottom = frozen(_density(flash, dome.p_triple, x, 1) > _density(flash, top, x, 1))
    values = ca.vertcat(x, rho, 2 * denser_at_bottom - 1)
    shallowest, deepest = (math.log(math.log(top / p)) for p in (dome.p_top, dome.p_triple))
    bracket = Bracket(min(1, deepest), shallowest, deepest, longest_step=1)
    depth = rising_root(residual, bracket, values, order)
    return sealed("wet_pressure", given, pack(pressure(depth), given, order), cse=False)

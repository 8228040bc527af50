"""Variables that cost nothing until they are used: a solve leaves them out, and reading finds them."""

import math
from collections.abc import Iterable

import casadi as ca

from stodola.errors import InputError
from stodola.numerics.arrays import SX, Array, as_sx, column
from stodola.solvers.compiling.graph import LOCK, Graph
from stodola.solvers.compiling.kernel import Kernel


def fill(graph: Graph, x: Array, slots: Iterable[int]) -> None:
    """Puts into `x` those of `slots` that are latent and missing. An undefined one stays NaN."""
    latent = graph.slots.latent
    if missing := sorted({slot for slot in slots if slot in latent and x[slot] != x[slot]}):
        with LOCK:
            values = (_value(graph, slot) for slot in missing)
            kernel = graph.once((fill, *missing), lambda: Kernel(graph.lowering(), column(values)))
            x[missing] = kernel(x)


def _value(graph: Graph, slot: int) -> SX:
    lowering, formula = graph.lowering(), graph.slots.latent[slot].formula()
    try:
        value = as_sx(lowering(formula))
        holds = [check.holds for _, checks in lowering.checks(formula) for check in checks]
    except InputError:  # the fluid has no such property
        return ca.SX(math.nan)
    return ca.if_else(ca.logic_all(ca.vertcat(1, *holds)), value, math.nan)

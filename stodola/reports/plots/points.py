"""What plots of solved points share: which points, which parts, and their fluids' states."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import casadi as ca
import numpy as np

from stodola.errors import InputError, quoted
from stodola.fluids.base import Fluid, measure_of, state_of, variables_of
from stodola.fluids.real import dome_of
from stodola.models import Model
from stodola.models.ports import Port
from stodola.numerics.arrays import Array
from stodola.reports.results import with_design
from stodola.reports.streams import fluid_at, value_of
from stodola.solvers.compiling.graph import LOCK
from stodola.solvers.problem import Solution
from stodola.symbolic.medium import state_pair
from stodola.symbolic.translation import Translator

Points: TypeAlias = Solution | Mapping[str, Solution]
"""A solution, or several of one model by name. One that is off design is shown with its design."""

STYLES = ("-", "--", ":", "-.")


def named(points: Points) -> dict[str, Solution]:
    """The solutions by the names that a legend shows."""
    return {plain(name): point for name, point in by_name(points).items()}


def by_name(points: Points) -> dict[str, Solution]:
    """The solutions, checked."""
    if isinstance(points, Solution):
        return with_design(points)
    given: dict[str, Any] = dict(points) if isinstance(points, Mapping) else {}
    if not given or not all(isinstance(point, Solution) for point in given.values()):
        raise InputError(f"This needs a solution, or several by name, not {quoted(points)}.")
    if len({id(point.problem.model) for point in given.values()}) > 1:
        raise InputError(
            "The solutions must be of one model: solve them from one problem or design."
        )
    return {str(name): point for name, point in given.items()}


def plain(text: object) -> str:
    """Text that matplotlib shows as it is."""
    return str(text).replace("$", r"\$").lstrip("_")


def model_of(points: dict[str, Solution]) -> Model:
    """The model that the points are of."""
    return next(iter(points.values())).problem.model


def states(solution: Solution, port: Port, **given: Array) -> dict[str, Array]:
    """p, T, h and s, in SI, of a port's fluid at the states that two arrays fix."""
    return _states(_Matter.at(solution, port), **given)


class _Matter(NamedTuple):
    """A fluid, with the values of any variables in its composition."""

    fluid: Fluid
    values: frozenset[tuple[Any, float]]

    @staticmethod
    def at(solution: Solution, port: Port) -> "_Matter":
        fluid = fluid_at(solution, port)
        return _Matter(fluid, frozenset((v, value_of(solution, v)) for v in variables_of(fluid)))


def _states(matter: _Matter, **given: Array) -> dict[str, Array]:
    pair = state_pair(given)
    with LOCK:
        function = _state_function(matter, pair)
        found = function(np.array(np.broadcast_arrays(*(given[name] for name in pair))))
    return dict(zip("pThs", found.full(), strict=True))


@lru_cache(maxsize=16)
def _state_function(matter: _Matter, pair: tuple[str, str]) -> ca.Function:
    inputs = ca.SX.sym("given", 2)
    state = state_of(matter.fluid, pair, inputs, Translator(dict(matter.values)), 1)
    return ca.Function("states", [inputs], [ca.vertcat(*map(state.value, "pThs"))])


def process(solution: Solution, inlet: Port, outlet: Port) -> dict[str, Array]:
    """The states between two ports as p and h change in step, with the corners at saturation.

    `share` runs from 0 to 1.
    """
    ends = (value_of(solution, end[name]) for name in "ph" for end in (inlet, outlet))
    found = _process(_Matter.at(solution, inlet), *ends)
    return {name: values.copy() for name, values in found.items()}


@lru_cache(maxsize=512)  # every diagram of a plant draws the same ones
def _process(matter: _Matter, p: float, p_end: float, h: float, h_end: float) -> dict[str, Array]:
    share, edge = np.linspace(0, 1, 41), dome_of(matter.fluid)
    if edge and edge.p_triple < min(p, p_end) and max(p, p_end) < edge.p_top and h != h_end:
        corners = np.zeros(2)
        for _ in range(2):
            edges = _states(matter, p=p + corners * (p_end - p), x=np.array([0.0, 1]))
            corners = np.clip((edges["h"] - h) / (h_end - h), 0, 1)
        share = np.union1d(share, corners)
    found = _states(matter, p=p + share * (p_end - p), h=h + share * (h_end - h))
    return found | {"share": share}


def shown(name: str, values: Array) -> Array:
    """A property's values in the unit that plots show it in."""
    return measure_of(name).shown(np.asarray(values))

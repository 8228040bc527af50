"""The relations that typed equations can call, such as `f = friction_factor(Re, k/D)`.

A relation is listed here if it is a general one of heat transfer, pipe flow or humidity, with one
result that books define in one way only, and with plain values as its arguments. It keeps its own
name and those of its arguments, which are then promised for good. The relations of a particular
machine are not listed: they hold only with the other equations of its model.
"""

from collections.abc import Callable, Iterable
from functools import cache
from inspect import signature

from stodola.equations import heat_transfer, humidity, pipes, similarity
from stodola.symbolic.calls import Call
from stodola.symbolic.declarations import Equation, Limit, expect, require
from stodola.symbolic.symbols import Constant, Variable
from stodola.symbolic.text.relations import RelationFunction

_UNITS = {
    "alpha": "W/(m**2*K)",
    "c": "m/s",
    "cp": "J/(kg*K)",
    "D": "m",
    "dT": "K",
    "dT_a": "K",
    "dT_b": "K",
    "dT_lm": "K",
    "expansivity": "1/K",
    "k": "W/(m*K)",
    "length": "m",
    "mu": "Pa*s",
    "p_sat": "Pa",
    "rho": "kg/m**3",
    "roughness": "m",
    "sigma": "N/m",
    "T": "K",
}
"""The unit of each quantity that is no plain number."""
_FRICTION_FACTORS = (1e-4, 10.0)
_MEAN_DIFFERENCES = (1e-9, 1e6)
"""The ranges in which the two implicit results are sought, far wider than any that occur."""


@cache
def library_functions() -> dict[str, RelationFunction]:
    """The functions by name."""
    functions = [
        _function(heat_transfer.counterflow_effectiveness, _exchanger_limits),
        _function(heat_transfer.parallel_effectiveness, _exchanger_limits),
        _function(heat_transfer.log_mean, _positive_ends, _MEAN_DIFFERENCES),
        _function(heat_transfer.turbulent_tube),
        _function(heat_transfer.tube_bank),
        _friction_factor(),
        _function(pipes.colebrook, _turbulent_flow, _FRICTION_FACTORS),
        _function(heat_transfer.reynolds),
        _function(heat_transfer.prandtl),
        _function(heat_transfer.nusselt),
        _function(similarity.grashof),
        _function(similarity.peclet),
        _function(similarity.weber),
        _function(humidity.vapour_pressure, _over_water),
        _function(humidity.sublimation_pressure, _over_ice),
    ]
    return {function.name: function for function in functions}


def _function(
    relation: Callable[..., Equation],
    limits: Callable[..., Iterable[Limit]] = lambda *arguments: (),
    between: tuple[float, float] | None = None,
) -> RelationFunction:
    """A relation whose first quantity is its result."""
    variables = [Variable(name, _UNITS.get(name, "")) for name in signature(relation).parameters]
    equation = relation(*variables)
    return RelationFunction(relation.__name__, equation, variables, limits(*variables[1:]), between)


def _friction_factor() -> RelationFunction:
    """The factor of any flow takes that of turbulent flow from Colebrook's law."""
    f, Re, relative = map(Variable, ("f", "Re", "relative_roughness"))
    law = pipes.colebrook(f, Re, relative, 1)
    turbulent = RelationFunction("colebrook", law, [f, Re, relative], between=_FRICTION_FACTORS)
    equation = pipes.friction_factor(f, Re, Call(turbulent, Re, relative))
    limits = [
        require(Re >= 0, "a friction factor needs a positive Re", code="reynolds-negative"),
        _positive_roughness(relative),
    ]
    return RelationFunction("friction_factor", equation, [f, Re, relative], limits)


def _positive_roughness(roughness: Variable) -> Limit:
    return require(roughness >= 0, "a roughness cannot be negative", code="roughness-negative")


def _turbulent_flow(Re: Variable, roughness: Variable, D: Variable) -> list[Limit]:
    turbulent = expect(
        Re >= pipes.TURBULENT,
        "Colebrook's law needs turbulent flow, Re above 4000; friction_factor takes any flow",
        code="pipe-flow-not-turbulent",
    )
    return [turbulent, _positive_roughness(roughness)]


def _exchanger_limits(NTU: Variable, Cr: Variable) -> list[Limit]:
    outside = "an effectiveness needs NTU above 0, and Cr = C_min/C_max from 0 to 1"
    return [
        expect(condition, outside, code="effectiveness-range")
        for condition in (NTU >= 0, Cr >= 0, Cr <= 1)
    ]


def _positive_ends(*ends: Variable) -> list[Limit]:
    return [
        require(end >= 0, "a log mean needs two positive differences", code="log-mean-range")
        for end in ends
    ]


def _over_water(T: Variable) -> list[Limit]:
    outside = "the vapour pressure holds from -40 degC up to the critical point of water"
    return [
        expect(Constant("-40 degC") <= T, outside, code="vapour-pressure-range"),
        require(T <= humidity.T_CRITICAL, outside, code="vapour-pressure-range"),
    ]


def _over_ice(T: Variable) -> list[Limit]:
    outside = "the sublimation pressure holds from 50 K to 0.01 degC"
    return [
        expect(condition, outside, code="vapour-pressure-range")
        for condition in (Constant("50 K") <= T, T <= humidity.T_TRIPLE)
    ]

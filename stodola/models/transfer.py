"""Declarations that every heat exchanger shares."""

from typing import Any, Literal

from sympy import Ge

from stodola.equations import Variable, require
from stodola.equations import heat_transfer as heat
from stodola.models.base import Model
from stodola.models.tree import contents
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import magnitude, maximum, minimum
from stodola.symbolic.named import named
from stodola.symbolic.symbols import Constant

End = tuple[Expr, Expr]
"""The hot and the cold temperature at one end of a surface."""

Transfer = Literal["lmtd", "profile"]
"""Whether `UA` comes from log means between ends, or from the true temperatures all along."""

_SMALL = Constant("1 K")
_STOPPED = 0.001
_LEAST_FLOW = 0.1
"""The share of its nominal flow down to which a film is taken to stay turbulent."""


def chosen(transfer: Transfer) -> dict[str, Any]:
    """The options with which a plant hands its `transfer` on to a part."""
    return {} if transfer == "lmtd" else {"transfer": transfer}


def mean_difference(
    model: Model, name: str, about: str, first: End, second: End, zone: str = ""
) -> Variable:
    """Declares `name`, or `<name>_<zone>`, between two ends at which temperatures may not cross."""
    suffix, words = (f"_{zone}", f", {zone} zone") if zone else ("", "")
    mean = model.variable(name + suffix, "K", about + words, min=0, guess=10)
    model.start(mean, maximum(sum(hot - cold for hot, cold in (first, second)) / 2, _SMALL))
    forbid_crossing(model, first, second)
    return mean


def log_mean_difference(
    model: Model, first: End, second: End, zone: str = "", less: Expr = 0
) -> Variable:
    """Declares `dT_lm`, or `dT_lm_<zone>`, with `less` taken off the difference at both ends."""
    dT_lm = mean_difference(model, "dT_lm", "Logarithmic mean difference", first, second, zone)
    a, b = (hot - cold - less for hot, cold in (first, second))
    name, note = dT_lm.name.replace("dT_lm", "log_mean"), heat.OVERSTATED * (less != 0)
    model.equation(name, heat.log_mean(dT_lm, a, b), description=note)
    return dT_lm


def forbid_crossing(model: Model, *ends: End) -> None:
    """Makes it an error for the hot side to be the colder one at any of the ends."""
    for end in ends:
        hot, cold = (
            T if isinstance(T, Variable) else named(f"T_{side} inside", "degC", T)
            for T, side in zip(end, ("hot", "cold"), strict=True)
        )
        limit = require(
            hot >= cold,
            "the temperatures cross: heat would flow from cold to hot",
            code="temperatures-cross",
        )
        if limit not in contents(model).limits:  # neighbouring zones share an end
            contents(model).limits.append(limit)


def film_ratio(
    model: Model, side: str, m: Variable, *properties: Variable, zoned: bool = False
) -> Variable:
    """Declares how one side's film follows its flow, and its cp, mu and k if they are given.

    Two zones whose common end has closed cannot share out a surface. So if the surface is `zoned`,
    its transfer units stop growing as the flow all but stops.
    """
    ratio = model.variable(
        f"alpha_ratio_{side}", "", f"Film coefficient over nominal, {side} side", min=0
    )
    nominal = model.nominal(m, f"m_{side}_nom")
    flow = (m + heat.TRICKLE) / (nominal + heat.TRICKLE)
    model.expect(  # no flow at all passes no heat, whatever the film
        Ge(magnitude(flow - _LEAST_FLOW / 2), _LEAST_FLOW / 2 - 1e-6, evaluate=False),
        f"the {side} flow is under {_LEAST_FLOW:.0%} of nominal: its film may not be turbulent",
        code="film-flow-low",
    )
    if zoned:
        flow *= minimum(1, flow / _STOPPED) ** (1 / heat.FILM_EXPONENT - 1)
    model.equation(
        f"film_{side}", heat.film_scaling(ratio, flow, *(v / model.nominal(v) for v in properties))
    )
    return ratio


def follow_films(model: Model, UA: Variable, *films: tuple[Expr, Expr]) -> None:
    """Declares `UA_nom`, the hardware, and how `UA` follows the films off design."""
    about = f"{UA.description} at nominal flow"
    UA_nom = model.variable(f"{UA.name}_nom", "kW/K", about, role="hardware", min=0)
    name = UA.name.replace("UA", "conductance")
    model.equation(name, heat.conductance_scaling(UA, UA_nom, *films))
    model.start(UA, UA_nom)


def follow_both_films(model: Model, UA: Variable, hot: Variable, cold: Variable) -> None:
    """As `follow_films`, with `hot_share` to weigh the two film ratios."""
    about = "Share of the nominal resistance in the hot film"
    share = model.variable("hot_share", "", about, role="input", default=0.5, min=0, max=1)
    follow_films(model, UA, (share, hot), (1 - share, cold))


def conductance(model: Model) -> Variable:
    """Declares `UA`."""
    return model.variable("UA", "kW/K", "Conductance", role="design", min=0)

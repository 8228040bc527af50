"""The surface tension of a pure fluid's saturated liquid, from the correlation that CoolProp holds.

Most are those of Mulero, Cachadiña and Parra (2012): sums of powers of the distance from the
critical temperature.
"""

import json
from functools import cache
from typing import Any

import numpy as np
import sympy

from stodola.errors import InputError
from stodola.fluids.base import NO_SUCH_PROPERTY, Check, Result
from stodola.fluids.cache import Cache, Tables
from stodola.fluids.coolprop import server
from stodola.fluids.coolprop.names import Species
from stodola.fluids.coolprop.process import ask
from stodola.fluids.coolprop.pure import coefficients
from stodola.fluids.simple import TEMPERATURE
from stodola.fluids.states import SLACK
from stodola.numerics.arrays import SX, as_sx, both
from stodola.symbolic.dimensions import require_dimension
from stodola.symbolic.symbols import Constant
from stodola.symbolic.translation import Translator
from stodola.units.unit import read_unit

_CACHE = Cache("fluids/pure/surface_tension")


@cache
def _correlation(species: Species) -> dict[str, Any]:
    """The amplitudes `a`, the exponents `n` and the temperature `Tc`; empty if there are none."""

    def build() -> Tables:
        (definition,) = json.loads(species.definition or ask(server.definition, species.name))
        return {"json": np.array(json.dumps(definition["ANCILLARIES"].get("surface_tension", {})))}

    return dict(json.loads(str(_CACHE.tables(species.key, build)["json"])))


def surface_tension(species: Species, T: SX) -> Result:
    """The surface tension at `T`, which must lie between the triple and the critical point."""
    correlation = _correlation(species)
    if not correlation:
        words = (
            f"CoolProp has no surface tension for {species.name}: make it a variable and fix it."
        )
        raise InputError(NO_SUCH_PROPERTY.message(words))
    distance = sympy.Max(1 - TEMPERATURE / Constant(f"{correlation['Tc']!r} K"), 0)
    terms = zip(correlation["a"], correlation["n"], strict=True)
    law = sum(Constant(f"{amplitude!r} N/m") * distance**power for amplitude, power in terms)
    require_dimension(law, read_unit("N/m").dimension, "sigma")

    # A few correlations end a little short of the equation of state's critical point.
    eos = coefficients(species)
    lowest, highest = eos["T_min"], min(eos["T_critical"], correlation["Tc"])
    exists = Check(
        both(lowest * (1 - SLACK) <= T, highest >= T),
        f"{species.name} has no surface tension at T = {{}}: it has one from {{}} to {{}}.",
        (("T", T), ("T", as_sx(lowest)), ("T", as_sx(highest))),
    )
    return Result(as_sx(Translator({TEMPERATURE: T})(law)), [exists])

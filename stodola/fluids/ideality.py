"""Where a mixture of ideal gases stops being one: dense, below its dew point, or dissociating."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from stodola.fluids import coolprop
from stodola.fluids.base import Check
from stodola.fluids.cache import Cache, Tables
from stodola.fluids.coolprop import names
from stodola.fluids.coolprop.pure import coefficients, saturation_points
from stodola.fluids.fog import water_saturation
from stodola.messages import Code
from stodola.numerics.arrays import SX, Array, as_sx

_DENSE = Code(
    "gas-not-ideal", "An ideal mixture is too dense to be an ideal gas. Use a real fluid."
)
_BELOW_DEW_POINT = Code(
    "gas-below-dew-point", "A species other than water would condense from an ideal mixture."
)
_DISSOCIATION = Code(
    "gas-dissociates", "An ideal mixture is hot enough to dissociate, which is left out."
)

_CACHE = Cache("fluids/coolprop/pure fluids/ideality")
_DEPARTURE = 0.02
"""Of the real density or cp from the ideal one."""
_TRACE = 5e-4
"""A mole fraction whose latent heat would warm the gas by less than 1 K."""
_INERT = {"Nitrogen", "Argon", "Helium", "Neon", "Krypton", "Xenon"}
_STABLE = {"Air", "Oxygen", "Hydrogen", "Water", "CarbonDioxide", "CarbonMonoxide", "SulfurDioxide"}
_DISSOCIATES, _CRACKS = 2000.0, 1000.0
"""In K: for the stable molecules, and for all others, such as hydrocarbons."""


def _wagner_terms(reduced: Any) -> list[Any]:
    """The terms of Wagner's equation for ln(p_sat/p_critical), at a reduced temperature."""
    return [(1 - reduced) ** power / reduced for power in (1, 1.5, 2.5, 5)]


@cache
def _wagner(species: str) -> Array:
    """The weights of those terms, fitted to the species' dew line."""

    fluid = names.species(species)

    def build() -> Tables:
        eos, (points, _) = coefficients(fluid), saturation_points(fluid)
        reduced = np.minimum(points[:, 5] / eos["T_critical"], 1)
        terms, ln_p = np.column_stack(_wagner_terms(reduced)), np.log(points[:, 0])
        return {"weights": np.linalg.lstsq(terms, ln_p - np.log(eos["p_critical"]), rcond=None)[0]}

    return _CACHE.tables(fluid.key, build)["weights"]


def _ln_reduced_pressure(species: str, reduced: Any) -> Any:
    """ln(p_sat/p_critical). Water has a published equation; other species have a fit."""
    if species == "Water":
        eos = coolprop.equation_of_state(species)
        ln_p, _ = water_saturation()(as_sx(reduced * eos["T_critical"]))
        return ln_p - np.log(eos["p_critical"])
    return sum(
        w * t for w, t in zip(_wagner(species).tolist(), _wagner_terms(reduced), strict=True)
    )


def _saturation_ratio(moles: Mapping[str, SX], p: SX, T: SX) -> SX:
    """The sum in Raoult's law, which passes 1 at the dew point."""
    total = ca.SX(0)
    for species, share in moles.items():
        eos = coolprop.equation_of_state(species)
        reduced = T / eos["T_critical"]
        p_sat = eos["p_critical"] * ca.exp(_ln_reduced_pressure(species, reduced))
        total += ca.if_else(reduced < 1, ca.fmax(share - _TRACE, 0) * p / p_sat, 0)
    return total


def _departure(moles: Mapping[str, SX], p: SX, T: SX, cp_over_R: SX) -> SX:
    """The larger relative error, of density or cp.

    The second virial coefficient is Pitzer's, in Abbott's form, at Kay's pseudo-critical point.
    """
    T_r, p_r = (
        value / sum(share * coolprop.equation_of_state(s)[key] for s, share in moles.items())
        for value, key in ((T, "T_critical"), (p, "p_critical"))
    )
    acentric = sum(y * (-1 - _ln_reduced_pressure(s, 0.7) / np.log(10)) for s, y in moles.items())
    t = ca.SX.sym("t")
    simple, deviation = 0.083 - 0.422 / t**1.6, 0.139 - 0.172 / t**4.2
    terms = [ca.vertcat(B / t, -t * ca.hessian(B, t)[0]) for B in (simple, deviation)]
    first, second = ca.Function("virial", [t], terms)(T_r)
    volume, cp = ca.vertsplit(p_r * (first + ca.fmax(acentric, 0) * second))
    return ca.fmax(ca.fabs(volume), ca.fabs(cp) / cp_over_R)


def doubts(name: str, moles: Mapping[str, SX], p: SX, T: SX, cp_over_R: SX) -> list[Check]:
    """The conditions for the mixture `name`, of the mole fractions `moles`, to be ideal.

    Only the last of them does not depend on the pressure.
    """
    where, state = f"{name} at {{}} and {{}}", (("p", p), ("T", T))
    active = [as_sx(y) for species, y in moles.items() if species not in _INERT]
    fragile = [as_sx(y) for species, y in moles.items() if species not in _INERT | _STABLE]
    intact = ca.logic_and(
        ca.logic_or(T <= _DISSOCIATES, sum(active, ca.SX(0)) < 0.01),
        ca.logic_or(T <= _CRACKS, sum(fragile, ca.SX(0)) < 0.01),
    )
    return [
        Check(
            _departure(moles, p, T, cp_over_R) <= _DEPARTURE,
            f"{where} is too dense to be an ideal gas: its density or cp is over 2 % off.",
            state,
            _DENSE,
        ),
        Check(
            _saturation_ratio(moles, p, T) <= 1,
            f"{where} is below its dew point, but nothing condenses in an ideal mixture: "
            "the latent heat is missing.",
            state,
            _BELOW_DEW_POINT,
        ),
        Check(
            intact,
            f"{where} is hot enough to dissociate, which an ideal mixture leaves out.",
            state,
            _DISSOCIATION,
        ),
    ]

"""The viscosity and the conductivity of one species as a dilute gas, as smooth functions of T.

Within the range of the species' equation of state they are the zero-density limits of CoolProp's
correlations. Many of those go astray beyond it, so kinetic theory carries on from their ends. It
also stands in where CoolProp has no correlation.
"""

from functools import cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from stodola.equations import Variable, gas_transport
from stodola.fluids.cache import Cache, Tables
from stodola.fluids.coolprop import names, server
from stodola.fluids.coolprop.process import ask, states
from stodola.fluids.coolprop.pure import coefficients
from stodola.numerics.arrays import SX, Array
from stodola.numerics.iteration import clip
from stodola.symbolic.translation import Translator

_CACHE = Cache("fluids/coolprop/pure fluids/coolprop/dilute fluids/mixture equations/gas_transport")
_METHODS = {"mu": "viscosity", "k": "conductivity"}
_RANGE = (150.0, 3000.0)
"""Of the fits, in K."""
_DEGREE, _SAMPLES = 12, 200
_WEIGHT = 0.2
"""Of an estimate in the fit, so that the corner where it meets a correlation bends that little."""
_DENSITY = 1e-6
"""In mol/m**3: too low to have any effect."""


class Dilute(NamedTuple):
    """One property of one species."""

    value: SX
    correlated: SX
    """Whether it comes from a correlation for this species, and not from kinetic theory."""


def dilute(species: str, output: str, T: SX, caloric: ca.Function) -> Dilute:
    """`mu` or `k` at `T`. The last output of `caloric` is the species' cp at a temperature."""
    fits = _fits(names.species(species), caloric)
    place, logarithm = _place(ca.log(clip(T, *_RANGE))), 0
    for coefficient in fits[output][::-1].tolist():
        logarithm = logarithm * place + coefficient
    lowest, highest = fits[f"{output}_range"].tolist()
    return Dilute(ca.exp(logarithm), ca.logic_and(lowest <= T, highest >= T))


def _place(ln_T: SX) -> SX:
    """The logarithm of T, scaled to run from -1 to 1."""
    low, high = np.log(_RANGE).tolist()
    return (2 * ln_T - low - high) / (high - low)


@cache
def _fits(fluid: names.Species, caloric: ca.Function) -> Tables:
    """For each property, a polynomial for its logarithm and the range of its correlation."""

    def build() -> Tables:
        eos, T, tables = coefficients(fluid), np.geomspace(*_RANGE, _SAMPLES), {}
        in_range = (eos["T_min"] <= T) & (eos["T_max"] >= T)
        for output, estimate in _kinetic_theory(fluid, T, caloric).items():
            values = states(fluid.address, "DmolarT", _DENSITY, T, _METHODS[output], True)[0]
            known = in_range & (values > 0)
            factor, ends = 1.0, (np.inf, -np.inf)
            if known.any():  # beyond the known values, interpolation holds the nearest factor
                factor = np.interp(T, T[known], (values / estimate)[known])
                ends = eos["T_min"], eos["T_max"]
            tables[output] = np.polynomial.polynomial.polyfit(
                _place(np.log(T)), np.log(factor * estimate), _DEGREE, w=np.where(known, 1, _WEIGHT)
            )
            tables[f"{output}_range"] = np.array(ends)
        return tables

    return _CACHE.tables(fluid.key, build)


def _kinetic_theory(fluid: names.Species, T: Array, caloric: ca.Function) -> dict[str, Array]:
    eos, symbol = coefficients(fluid), ca.SX.sym("T")
    critical = ask(server.constants, fluid.address, ("rhomolar_critical", "acentric"))
    gas_constant = eos["gas_constant"] / eos["molar_mass"]
    values = {
        (t := Variable("T", "K")): symbol,
        (T_c := Variable("T_c", "K")): eos["T_critical"],
        (v_c := Variable("v_c", "m**3/mol")): 1 / critical["rhomolar_critical"],
        (acentric := Variable("acentric", "")): critical["acentric"],
        (M := Variable("M", "kg/mol")): eos["molar_mass"],
        (R := Variable("R", "J/(kg*K)")): gas_constant,
        (cv := Variable("cv", "J/(kg*K)")): caloric(symbol)[-1] - gas_constant,
    }
    mu = gas_transport.dilute_viscosity(Variable("mu", "Pa*s"), t, M, T_c, v_c, acentric)
    k = gas_transport.dilute_conductivity(
        Variable("k", "W/(m*K)"), mu.equality.rhs, cv, R, t, T_c, acentric
    )
    laws = [Translator(values)(law.equality.rhs) for law in (mu, k)]
    found = ca.Function("estimate", [symbol], laws).map(len(T))(T)
    return {output: row.full().ravel() for output, row in zip(_METHODS, found, strict=True)}

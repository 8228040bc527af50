"""The audit's own fluids, streams and exchanger profiles, from CoolProp and nothing of Stodola."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp as cp
from scipy.special import exprel

POINTS = 200
_NODES = 40
_R = 8.314462618
_AIR = {"Nitrogen": 0.7808, "Oxygen": 0.2095, "Argon": 0.0093, "CarbonDioxide": 0.0004}
FUELS = {
    # CoolProp's name, atoms of carbon and of hydrogen, lower heating value in J/kg
    "CH4": ("Methane", 1, 4, 50.03e6),
    "C3H8": ("Propane", 3, 8, 46.34e6),
    "H2": ("Hydrogen", 0, 2, 119.96e6),
}


@cache
def _library(name: str) -> Any:
    return cp.AbstractState("HEOS", name)


class Pure:
    """A real fluid."""

    def __init__(self, name: str) -> None:
        self.state = _library(name)

    def flashed(self, p: float, h: float) -> Any:
        """CoolProp's state, until the next is asked for."""
        self.state.update(cp.HmassP_INPUTS, h, p)
        return self.state

    def at(self, p: float, h: float) -> tuple[float, float]:
        """Temperature and entropy."""
        return self.flashed(p, h).T(), self.state.smass()

    def density(self, p: float, h: float) -> float:
        """In kg/m3."""
        return self.flashed(p, h).rhomass()

    def isentropic(self, p: float, s: float) -> float:
        """Enthalpy."""
        self.state.update(cp.PSmass_INPUTS, p, s)
        return self.state.hmass()

    def dome(self, p: float) -> list[tuple[float, float]]:
        """Enthalpy and temperature at the bubble and the dew point, if there are any."""
        if not self.state.keyed_output(cp.iP_triple) < p < self.state.p_critical():
            return []
        found = []
        for x in (0, 1):
            self.state.update(cp.PQ_INPUTS, p, x)
            found.append((self.state.hmass(), self.state.T()))
        return found

    def isobar(self, p: float, low: float, high: float) -> list[tuple[float, float]]:
        """Pairs of enthalpy and temperature from the enthalpy `low` to `high`."""
        nodes = [(h, self.at(p, h)[0]) for h in (low, high)]
        dome = self.dome(p)
        for T in np.linspace(nodes[0][1], nodes[1][1], _NODES)[1:-1]:
            if not dome or not dome[0][1] - 0.01 < T < dome[1][1] + 0.01:
                self.state.update(cp.PT_INPUTS, p, T)
                nodes.append((self.state.hmass(), T))
        return sorted(nodes + [edge for edge in dome if low < edge[0] < high])


@cache
def _ideal(species: str) -> tuple[Any, Any, Any]:
    """Temperatures, with the molar enthalpy and entropy of the ideal gas above 25 degC."""
    state, temperatures, rows = _library(species), np.arange(200.15, 3000, 0.5), []
    state.specify_phase(cp.iphase_gas)
    for T in (298.15, *temperatures):
        state.update(cp.DmolarT_INPUTS, 1e-6 / T, T)
        rows.append((state.hmolar(), state.smolar()))
    state.unspecify_phase()
    return temperatures, *(np.array(rows[1:]) - rows[0]).T


@cache
def _boiling() -> tuple[Any, Any]:
    """Water's vapour pressure and molar latent heat at the temperatures of `_ideal`, up to 200 degC."""
    state, rows = _library("Water"), []
    for T in np.clip(_ideal("Water")[0], 273.16, 473.15):
        state.update(cp.QT_INPUTS, 1, T)
        liquid = state.saturated_liquid_keyed_output(cp.iHmolar)
        rows.append((state.p() if T < 473 else 1e9, state.hmolar() - liquid))
    return tuple(np.array(rows).T)


class Gas:
    """Ideal gases, in the given amounts by mole. Their water condenses below the dew point."""

    def __init__(self, moles: Mapping[str, float]) -> None:
        mass = sum(n * _library(species).molar_mass() for species, n in moles.items())
        self.moles = {species: n / mass for species, n in moles.items()}
        self.R = _R * sum(self.moles.values())
        self.T = _ideal("Nitrogen")[0]
        self.h, self.s = (sum(n * _ideal(g)[k] for g, n in self.moles.items()) for k in (1, 2))

    def _along(self, p: float) -> tuple[Any, Any]:
        """Enthalpy and entropy at each of the temperatures `T`."""
        water, (p_sat, latent) = self.moles.get("Water", 0), _boiling()
        dry = self.R / _R - water
        vapour = np.minimum(water, dry * p_sat / np.maximum(p - p_sat, 1e-9))
        lost = (water - vapour) * latent
        above = np.cumsum((np.gradient(lost) / self.T)[::-1])[::-1]  # ds = dh/T, from the dry side
        return self.h - lost, self.s + above - self.R * np.log(p)

    def at(self, p: float, h: float) -> tuple[float, float]:
        """Temperature and entropy."""
        enthalpies, entropies = self._along(p)
        return np.interp(h, enthalpies, self.T), np.interp(h, enthalpies, entropies)

    def density(self, p: float, h: float) -> float:
        """In kg/m3, with no water condensed."""
        return p / (self.R * self.at(p, h)[0])

    def isentropic(self, p: float, s: float) -> float:
        """Enthalpy."""
        return np.interp(s, *self._along(p)[::-1])

    def dome(self, p: float) -> list[tuple[float, float]]:
        """It has none."""
        return []

    def isobar(self, p: float, low: float, high: float) -> list[tuple[float, float]]:
        """Pairs of enthalpy and temperature from the enthalpy `low` to `high`."""
        h = np.linspace(low, high, _NODES)
        return list(zip(h, np.interp(h, self._along(p)[0], self.T), strict=True))

    def burnt(self, fuel: str, ratio: float) -> "Gas":
        """The products of `ratio` kilograms of fuel in each kilogram of this gas."""
        name, carbon, hydrogen, _ = FUELS[fuel]
        n = ratio / _library(name).molar_mass()
        made = {"CarbonDioxide": carbon, "Water": hydrogen / 2, "Oxygen": -carbon - hydrogen / 4}
        return Gas({g: self.moles.get(g, 0) + n * made.get(g, 0) for g in self.moles | made})


class Stream(NamedTuple):
    """The state at a port. `T` and `s` are CoolProp's, at the answer's `p` and `h`."""

    fluid: Pure | Gas
    m: float
    p: float
    h: float
    T: float
    s: float

    def density(self) -> float:
        """At `p` and `h`."""
        return self.fluid.density(self.p, self.h)

    def quality(self) -> float:
        """Also below 0 and above 1; NaN where the fluid has no dome."""
        dome = self.fluid.dome(self.p)
        return (self.h - dome[0][0]) / (dome[1][0] - dome[0][0]) if dome else np.nan


Side = tuple[Stream, Stream]
"""One side of an exchanger, from its cold end to its hot end."""


def temperatures(hot: Side, cold: Side, share: float) -> tuple[float, float]:
    """Of both sides, where a `share` of the heat has passed since the cold end."""
    T_hot, T_cold = (
        a.fluid.at(a.p + share * (b.p - a.p), a.h + share * (b.h - a.h))[0] for a, b in (hot, cold)
    )
    return T_hot, T_cold


def differences(hot: Side, cold: Side, exact: bool = False) -> tuple[float, float]:
    """The smallest difference and the mean, Q/UA, in counterflow.

    Both are taken from 200 points and every node and phase change. Flashes are slow, so unless
    `exact` the temperatures are interpolated, and only the closest place is flashed.
    """
    tables, least = [], min(h.T - c.T for h, c in zip(hot, cold, strict=True))
    for a, b in (hot, cold):
        if b.h - a.h < 1e-3:
            return least, np.nan
        isobars = [np.array(a.fluid.isobar(p, a.h, b.h)).T for p in dict.fromkeys((a.p, b.p))]
        tables.append([((h - a.h) / (b.h - a.h), T) for h, T in isobars])
    z = np.unique([*np.linspace(0, 1, POINTS), *(s for side in tables for z, _ in side for s in z)])

    def flashed(share: float) -> float:
        T_hot, T_cold = temperatures(hot, cold, share)
        return T_hot - T_cold

    T_hot, T_cold = (
        (1 - z) * np.interp(z, *side[0]) + z * np.interp(z, *side[-1]) for side in tables
    )
    dT = np.array([flashed(share) for share in z]) if exact else T_hot - T_cold
    least = min(least, flashed(z[np.argmin(dT)]))
    if not dT.min() > 1:  # 200 points are too few for the mean of a closer approach
        return least, np.nan
    return least, 1 / np.sum(np.diff(z) / (dT[1:] * exprel(np.log(dT[:-1] / dT[1:]))))  # log means


@cache
def air() -> Gas:
    """Dry air."""
    return Gas(_AIR)

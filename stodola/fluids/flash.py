"""The state of a real fluid from any pair of properties, as opaque CasADi functions.

Each function takes the pair and returns `FIELDS`, packed with their derivatives. Outside the
equation's temperature range the state continues linearly, for a solver to find its way back.
What depends on the shape of the dome is left to pure fluids and to blends.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import casadi as ca
import numpy as np

from stodola.errors import InputError
from stodola.fluids import helmholtz
from stodola.fluids.cache import Cache
from stodola.fluids.coolprop.server import Fluid
from stodola.fluids.phases import Phase, quality
from stodola.numerics.arrays import SX, Array
from stodola.numerics.iteration import (
    Expansion,
    bracketed,
    clip,
    frozen,
    iterate,
    newton_step,
    pack,
    sealed,
)

FIELDS = ("p", "T", "h", "s", "rho", "x", "rho_phase", "ambiguity")
"""`rho_phase` is the density of the nearer saturated phase inside the dome, and `rho` outside.
`ambiguity` is 1 where a given (p, T) lies on the saturation line."""

ON_THE_LINE = 1e-6
"""A pressure this close to that of saturation, as a fraction, fixes no state with T."""

Pair = tuple[str, str]
_ROWS = {"p": 0, "T": 1, "h": 2, "s": 3, "rho": 4}
_AGREEMENT = 1e-5
_NOISE = 1e-3
"""Of CoolProp's saturation pressures, in Pa."""


class Flash(ABC):
    """The flash functions of one fluid."""

    direct: tuple[Pair, ...]
    """The pairs that `_direct` takes. The others are searched for among its states."""

    def __init__(
        self, name: str, key: str, address: Fluid, eos: dict[str, Any], store: Cache
    ) -> None:
        self.name, self.key, self.address, self.eos, self.store = name, key, address, eos, store
        self.R: float = eos["gas_constant"] / eos["molar_mass"]
        self.function = cache(self._function)
        self._packed_eos = cache(
            lambda order: store.function(
                f"{key} state {order}", partial(helmholtz.packed_state, eos, order)
            )
        )

    @abstractmethod
    def _direct(self, pair: Pair, given: SX, order: int) -> SX:
        """The packed fields."""

    @abstractmethod
    def _pressures(self, pair: Pair, given: SX) -> tuple[SX, float, float]:
        """The first, the lowest and the highest pressure of a search for `pair`."""

    @abstractmethod
    def samples(self) -> Array:
        """Rows T and rho of single-phase states over the whole range."""

    def require_agreement(self, states: Array) -> None:
        """Checks CoolProp's rows p, T, h, s and rho against the equation of state, before use."""
        p, T, h, s, rho = states
        own = self._packed_eos(1).map(len(T))(np.log([T, rho])).full()
        errors = [np.maximum(abs(own[0] - p) - _NOISE, 0) / (rho * T), (own[2] - h) / T, own[3] - s]
        if not np.abs(errors).max() < _AGREEMENT * self.R:
            raise InputError(
                f"CoolProp's states of {self.name} do not follow from its equation of state, "
                "so the fluid cannot be used."
            )

    def _function(self, pair: Pair, order: int) -> ca.Function:
        given = ca.SX.sym("given", 2)
        if pair in self.direct:
            result = self._direct(pair, given, order)
        else:
            result = pack(self._searched(pair, given, order), given, order)
        return sealed(f"flash_{'_'.join(pair)}", given, result, cse=False)

    def _expansion(self, point: SX, order: int) -> Expansion:
        return Expansion(self._packed_eos(order)(point), point, order)

    @staticmethod
    def _one_phase(
        eos: Expansion, point: SX, p: SX, edges: tuple[Phase, Phase], ambiguity: SX = 0
    ) -> SX:
        """The fields at `point`, given the saturated phases at its pressure."""
        _, T, h, s, _ = ca.vertsplit(eos(point))
        rho = ca.exp(point[1])
        return ca.vertcat(p, *Phase(T, h, s, rho), quality(*edges, "h", h), rho, ambiguity)

    def _refined(
        self, point: SX, packed: SX, rows: list[int], targets: SX, order: int
    ) -> tuple[Expansion, SX]:
        """The root, and an expansion about it: the loop's own, or one with curvature."""
        eos = Expansion(packed, point, 1)
        if order == 2:
            root = frozen(eos.where(rows, targets))
            in_range = ca.norm_1(root - point) < 1e-4
            eos = self._expansion(ca.if_else(in_range, root, point), order)
            eos.curvatures *= in_range
        return eos, eos.where(rows, targets)

    def _on_isotherm(self, p: SX, T: SX, held: SX, bracket: SX, order: int) -> tuple[Expansion, SX]:
        """Bracketed Newton in ln rho, at the temperature `held` that stands in for `T`."""

        def step(state: SX, given: SX) -> tuple[SX, SX]:
            point = ca.vertcat(given[1], state[0])
            packed = self._packed_eos(1)(point)
            p, _, slope = ca.horzsplit(ca.reshape(packed, -1, 3)[0, :])
            return bracketed(state, p - given[0], slope, 0.25), packed

        given = ca.vertcat(p, ca.log(held))
        state, packed = iterate(step, bracket, given)
        point = ca.vertcat(frozen(given[1]), state[0])
        return self._refined(point, packed, [0, 1], ca.vertcat(p, T), order)

    def _on_isobar(
        self, name: str, targets: SX, start: SX, limits: SX, order: int
    ) -> tuple[Expansion, SX]:
        """Damped Newton in (ln T, ln rho) for p and for h, s or ln(1/rho), within limits of ln T."""
        rows = [0, _ROWS[name]]

        def step(point: SX, given: SX) -> tuple[SX, SX]:
            packed = self._packed_eos(1)(point)
            values, slopes = ca.horzsplit(ca.reshape(packed, -1, 3)[rows, :], [0, 1, 3])
            errors = values - given[:2]
            free = newton_step(slopes, errors)
            ln_T = clip(free[0], given[2] - point[0], given[3] - point[0])
            ln_rho = -(errors[0] + slopes[0, 0] * ln_T) / slopes[0, 1]
            change = ca.if_else(ln_T == free[0], free, ca.vertcat(ln_T, ln_rho))
            return change / ca.fmax(1, 4 * ca.norm_inf(change)), packed

        point, packed = iterate(step, start, ca.vertcat(targets, limits))
        return self._refined(point, packed, rows, targets, order)

    def _searched(self, pair: Pair, given: SX, order: int) -> SX:
        """The fields, from a search along a line on which one of the pair rises."""
        search = partial(self._along, pair, given, order)
        if pair == ("p", "u"):  # over the flow work
            work = self.R * self.eos["reducing"]["T"]
            return search(("p", "h"), lambda z, g: (g[0], g[1] + z * work), (0, -1, 1e4), 1e4)
        if pair == ("u", "rho") and ("T", "rho") in self.direct:  # p can fall as water warms
            cold, hot = 0.995 * self.eos["T_min"], 1.1 * self.eos["T_max"]
            span = (self.eos["reducing"]["T"] / cold, 1, hot / cold)
            return search(("T", "rho"), lambda z, g: (z * cold, g[1]), span, 1e4, continued=True)
        held = next(name for name in ("s", "h", "rho", "x") if name in pair)
        logs = tuple(map(ca.log, self._pressures(pair, given)))
        longest = 0.5 if held == "x" else 3  # a dew line can turn back
        return search(("p", held), lambda z, g: (ca.exp(z), g[pair.index(held)]), logs, longest)

    def _along(
        self,
        pair: Pair,
        given: SX,
        order: int,
        inner: Pair,
        line: Callable[[SX, SX], tuple[SX, SX]],
        span: tuple[SX, ...],
        longest: float,
        continued: bool = False,
    ) -> SX:
        """Bracketed Newton in z, where `line(z, given)` gives the values of the pair `inner`.

        Beyond the `span` of z the fields are NaN, unless they are `continued` linearly.
        """
        sought = next(i for i, name in enumerate(pair) if name not in inner)

        def near(centre: SX, wanted: SX, order: int) -> Callable[[SX], tuple[SX, SX]]:
            point = frozen(ca.vertcat(*line(centre, wanted)))
            flash = Expansion(self.function(inner, order)(point), point, order)

            def fields_and_error(z: SX) -> tuple[SX, SX]:
                fields = flash(ca.vertcat(*line(z, wanted)))
                return fields, _field(fields, pair[sought]) - wanted[sought]

            return fields_and_error

        def slope_at(centre: SX, local: Callable[[SX], tuple[SX, SX]]) -> SX:
            z = ca.SX.sym("z")
            return frozen(ca.substitute(ca.jacobian(local(z)[1], z), z, centre))

        def step(state: SX, wanted: SX) -> tuple[SX, SX]:
            local = near(state[0], wanted, 1)
            error, slope = local(state[0])[1], slope_at(state[0], local)
            return bracketed(state, error, slope, longest), state[0] - error / slope

        state, root = iterate(step, ca.vertcat(*map(ca.SX, span)), given)
        beyond = continued * (ca.fmin(state[0] - span[1], span[2] - state[0]) < 1e-4)
        z = ca.if_else(beyond, state[0], math.nan)
        z = frozen(ca.if_else(ca.fabs(root - state[0]) < 1e-4, root, z))
        local = near(z, given, order)
        slope = slope_at(z, local)
        for _ in range(order):
            z = z - local(z)[1] / slope
        return local(z)[0]


def _field(fields: SX, name: str) -> SX:
    p, _, h, _, rho = ca.vertsplit(fields[:5])
    return h - p / rho if name == "u" else fields[FIELDS.index(name)]

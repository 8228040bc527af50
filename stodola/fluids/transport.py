"""Viscosity and conductivity as smooth fits to CoolProp's correlations."""

import casadi as ca
import numpy as np

from stodola.display import progress
from stodola.errors import InputError
from stodola.fluids.cache import Tables
from stodola.fluids.coolprop.process import states
from stodola.fluids.flash import Flash
from stodola.messages import Code
from stodola.numerics.arrays import SX, Array
from stodola.numerics.iteration import clip, frozen
from stodola.numerics.splines import Spline, cell_coefficients, table

APPROXIMATE = Code(
    "transport-approximate",
    "A viscosity or a conductivity is an estimate, or may be some way from CoolProp's in this state.",
)

TRANSPORT = {"mu": "viscosity", "k": "thermal conductivity"}
POOR = 0.02
"""The error beyond which a fit is in doubt."""

_CELLS = 48
_SMOOTHING = 1e-5


class Transport:
    """`mu` or `k` at a point (ln T, ln rho): a penalised bicubic spline of its logarithm."""

    def __init__(self, flash: Flash, output: str) -> None:
        tables = flash.store.tables(f"{flash.key} {output}", lambda: _fit(flash, output))
        if not tables:
            raise InputError(
                f"CoolProp has no {TRANSPORT[output]} for {flash.name}: "
                "make it a variable and fix it."
            )
        self._breaks, self._densest = [tables["T"], tables["rho"]], float(tables["densest"])
        self._spline = Spline(self._breaks, tables["coefficients"])
        self._faults = table([_halved(axis) for axis in self._breaks], tables["faults"])

    def _place(self, point: SX) -> tuple[SX, SX]:
        return point[0], _stretched(ca.exp(point[1]) / self._densest)

    def _fault(self, point: SX) -> SX:
        place = zip(self._place(point), self._breaks, strict=True)
        inside = ca.vertcat(*(clip(value, axis[0], axis[-1]) for value, axis in place))
        return frozen(self._faults(inside))

    def value(self, point: SX) -> SX:
        """The property."""
        return ca.exp(self._spline(*self._place(point)))

    def known(self, point: SX) -> SX:
        """Whether CoolProp has a value at most of the nearest samples."""
        return self._fault(point)[1] < 0.5

    def close(self, point: SX) -> SX:
        """Whether the fit is within `POOR` of CoolProp at the nearest samples."""
        return ca.logic_and(self._fault(point)[0] < POOR, self.known(point))


def _stretched(share: SX) -> SX:
    """Spreads out the thin vapour and the dense liquid, where the properties change fastest."""
    return share**2 + share**0.5


def _fit(flash: Flash, output: str) -> Tables:
    from scipy import sparse
    from scipy.interpolate import NdBSpline
    from scipy.sparse.linalg import spsolve

    T, rho = flash.samples()
    method = TRANSPORT[output].split()[-1]
    values = np.empty(len(T))
    with progress(f"Fitting the {TRANSPORT[output]} of {flash.name}", len(T)) as advance:
        for part in np.array_split(np.arange(len(T)), 20):
            values[part] = states(flash.address, "DmassT", rho[part], T[part], method, True)[0]
            advance(len(part))
    known = np.isfinite(values) & (values > 0)
    if known.sum() < len(values) / 10:
        return {}
    points = np.column_stack([np.log(T), _stretched(rho / rho.max())])
    breaks = [np.linspace(axis.min() - 1e-9, axis.max() + 1e-9, _CELLS + 1) for axis in points.T]
    knots = [_padded(axis) for axis in breaks]
    size = _CELLS + 3
    basis = NdBSpline.design_matrix(points[known], tuple(knots), (3, 3))
    basis.resize((known.sum(), size**2))
    bending, unit = sparse.csr_array(np.diff(np.eye(size), 2, axis=0)), sparse.eye_array(size)
    penalty = sparse.vstack([sparse.kron(bending, unit), sparse.kron(unit, bending)])
    target, weights = np.log(values[known]), np.ones(known.sum())
    for _ in range(3):  # the spike at the critical point must not bend the fit around it
        weighted = basis.T @ sparse.diags_array(weights)
        fit = spsolve(
            (weighted @ basis + _SMOOTHING * penalty.T @ penalty).tocsc(), weighted @ target
        )
        weights = 1 / (1 + ((basis @ fit - target) / 0.01) ** 2)
    faults = np.column_stack([np.zeros(len(T)), ~known])
    faults[known, 0] = abs(basis @ fit - target)
    return {
        "faults": _mapped(points, faults, [_halved(axis) for axis in breaks]),
        "T": knots[0][3:-3],
        "rho": knots[1][3:-3],
        "densest": np.array(rho.max()),
        "coefficients": cell_coefficients(knots, fit.reshape(size, size, 1), (3, 3)),
    }


def _mapped(points: Array, faults: Array, axes: list[Array]) -> Array:
    """On a grid, the worst error of the samples around each node, and whether the nearest is missing."""
    from scipy.spatial import KDTree

    corner, steps = [axis[0] for axis in axes], [axis[1] - axis[0] for axis in axes]
    places = (points - corner) / steps
    nodes = np.moveaxis(np.indices([len(axis) for axis in axes]), 0, -1)
    result = faults[KDTree(places).query(nodes)[1]]
    np.maximum.at(result[..., 0], tuple(np.rint(places).astype(int).T), faults[:, 0])
    return np.asarray(result)


def _halved(axis: Array) -> Array:
    return np.linspace(axis[0], axis[-1], 2 * len(axis) - 1)


def _padded(axis: Array) -> Array:
    margin = (axis[1] - axis[0]) * np.arange(1, 4)
    return np.concatenate([axis[0] - margin[::-1], axis, axis[-1] + margin])

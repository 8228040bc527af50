"""The linear algebra that takes the unknowns out of an optimisation, as compiled functions."""

import casadi as ca
import numpy as np

from stodola.numerics.arrays import Array
from stodola.numerics.native.evaluator import Evaluator
from stodola.solvers.compiling.tangent import Tangent


class Elimination:
    """Works on the outputs of an operating point's kernel, which are laid out as `groups`:

    the formulas, their sizes and their slopes; the residuals; the tests of the fluids' states;
    and the outputs of the `tangent`.
    """

    def __init__(self, tangent: Tangent, groups: list[int], entries: Array, typical: Array) -> None:
        """`entries` are the formula and the place among the moving slots of each formula's slope."""
        self._own, self._drivers = tangent.slots.tolist(), tangent.drivers.tolist()
        self._typical, count = typical, len(self._own)
        self._outputs = ca.MX.sym("outputs", sum(groups))
        self._values, self._sizes, slopes, residuals, self._holds, rest = ca.vertsplit(
            self._outputs, np.cumsum([0, *groups]).tolist()
        )
        moving = count + len(self._drivers)
        self._slopes = _sparse(slopes, entries[0], entries[1], (groups[0], moving))
        sizes, slopes = ca.vertsplit(rest, [0, count, rest.numel()])
        self._weights = 1 / (sizes + 1e-300)
        self._relative = residuals * self._weights
        slopes *= _rows(self._weights, tangent.rows.tolist())
        self._jacobian, self._driven = ca.horzsplit(
            _sparse(slopes, tangent.rows, tangent.columns, (count, moving)), [0, count, moving]
        )

    def newton(self, width: int, clearances: Array) -> Evaluator:
        """One step, from the kernel's outputs, all slots, and `width` moves of the drivers.

        It gives the slots after the step; its length, the worst relative residual before it and
        the count of failed tests; the change of every slot by move; and a row for each formula,
        of its value after the step, its size and its changes. Matrices are stored row by row.
        """
        x, moves = ca.MX.sym("x", len(self._typical)), ca.MX.sym("moves", width, len(self._drivers))
        # An infinite slope counts only if its driver moves.
        infinite = ca.mtimes(self._driven - _finite(self._driven) != 0, ca.fabs(moves.T))
        driven = ca.mtimes(_finite(self._driven), moves.T) + ca.if_else(infinite, np.nan, 0)
        solved = -_solved(self._jacobian, ca.horzcat(self._relative, driven))
        moved = ca.vertcat(solved, ca.horzcat(ca.DM.zeros(len(self._drivers)), moves.T))
        step, changes = ca.horzsplit(self._spread(moved), [0, 1, 1 + width])
        gain, slopes = ca.horzsplit(ca.mtimes(self._slopes, moved), [0, 1, 1 + width])
        table = ca.horzcat(self._values + gain + clearances * self._sizes, self._sizes, slopes)
        own = ca.fabs(_rows(x, self._own)) + 1e-3 * self._typical[self._own]
        figures = _largest(solved[:, 0] / own), _largest(self._relative), ca.sum1(self._holds != 1)
        outputs = x + step, ca.vertcat(*figures), changes.T, table.T
        return _evaluator("newton", [self._outputs, x, moves], outputs)

    def hessian(self, width: int, places: Array) -> Evaluator:
        """The Hessian along `width` moves, and the total slopes by the drivers, of one function.

        That is a weighted sum of the formulas and of the slots. The inputs are the kernel's
        outputs, the second derivatives, the changes from `newton`, and those two sets of weights.
        `places` are the equation or formula, and the two slots, of each second derivative.
        """
        (owners, first, second), length = places.tolist(), len(self._typical)
        curvatures, changes = ca.MX.sym("c", len(owners)), ca.MX.sym("changes", width, length)
        weights, direct = ca.MX.sym("weights", self._values.numel()), ca.MX.sym("direct", length)
        gradient = ca.mtimes(self._slopes.T, weights) + _rows(direct, self._own + self._drivers)
        inner, outer = ca.vertsplit(gradient, [0, len(self._own), gradient.numel()])
        multipliers = -_solved(self._jacobian.T, inner)
        total = outer + ca.mtimes(_finite(self._driven).T, multipliers)
        shares = _finite(curvatures) * _rows(
            ca.vertcat(multipliers * self._weights, weights), owners
        )
        half = ca.mtimes([changes[:, first], ca.diag(shares), changes[:, second].T])
        inputs = [self._outputs, curvatures, changes, weights, direct]
        return _evaluator("hessian", inputs, (half + half.T, total))

    def _spread(self, moving: ca.MX) -> ca.MX:
        """Rows by slot, from those of the slots that move."""
        slots = self._own + self._drivers
        places = ca.Sparsity.triplet(len(self._typical), len(slots), slots, range(len(slots)))
        return ca.mtimes(ca.DM(places, 1), moving)


def _sparse(entries: ca.MX, rows: Array, columns: Array, shape: tuple[int, int]) -> ca.MX:
    """The matrix whose entries are listed column by column."""
    pattern = ca.Sparsity.triplet(*shape, rows.tolist(), columns.tolist())
    return ca.sparsity_cast(entries, pattern) if len(rows) else ca.MX(*shape)


def _rows(column: ca.MX, rows: list[int]) -> ca.MX:
    return column[rows, 0] if rows else ca.MX(0, 1)


def _finite(values: ca.MX) -> ca.MX:
    """`values`, with zero for those that are not finite."""
    entries = ca.vec(values.nz[:])  # those of a matrix with one row come as a row
    return ca.MX(values.sparsity(), ca.if_else(ca.fabs(entries) < np.inf, entries, 0))


def _largest(values: ca.MX) -> ca.MX:
    """The largest magnitude. A sum keeps a NaN, which a maximum drops."""
    return ca.if_else(ca.norm_1(values) < np.inf, ca.norm_inf(values), np.inf)


def _solved(matrix: ca.MX, sides: ca.MX) -> ca.MX:
    sides = ca.densify(sides)
    return ca.solve(matrix, sides, "qr", {"eps": 0}) if matrix.numel() else sides


def _evaluator(name: str, inputs: list[ca.MX], outputs: tuple[ca.MX, ...]) -> Evaluator:
    return Evaluator(ca.Function(name, inputs, [ca.densify(output) for output in outputs]))

"""Linear systems of one sparsity pattern, solved again and again."""

from collections.abc import Callable

import casadi as ca
import numpy as np

from stodola.numerics.arrays import Array
from stodola.numerics.native.evaluator import Evaluator

Inverse = Callable[[Array], Array]


def suits_qr(rows: Array, count: int) -> bool:
    """Whether a matrix with entries in these `rows` is small, or of middling size with no wide row.

    There CasADi's sparse QR takes as little as a tenth of the time of SciPy's LU, and spares its import.
    """
    return count <= 400 or (count <= 2000 and int(np.bincount(rows, minlength=1).max()) <= 30)


class LinearSolver:
    """CasADi's sparse QR where that suits, and else SciPy's LU."""

    def __init__(self, rows: Array, columns: Array, count: int) -> None:
        """The places of the entries, column by column."""
        self._rows, self._count = rows, count
        self._starts = np.searchsorted(columns, np.arange(count + 1)).astype(np.int32)
        self._small = suits_qr(rows, count)
        if self._small:
            pattern = ca.Sparsity(count, count, self._starts.tolist(), rows.tolist())
            matrix, right = ca.MX.sym("matrix", pattern), ca.MX.sym("right", count)
            solution = ca.densify(ca.solve(matrix, right, "qr", {"eps": 0}))
            self._qr = Evaluator(ca.Function("linear", [matrix, right], [solution]))

    def inverse(self, entries: Array, sizes: Array) -> Inverse:
        """What applies the inverse of the matrix, whose rows are first divided by `sizes`.

        A singular matrix gives values that are huge or not finite.
        """
        entries = entries / sizes[self._rows]
        if not self._small:
            return self._factored(entries, sizes)

        def solve(right: Array) -> Array:
            self._qr.inputs[0][:] = entries
            np.divide(right, sizes, out=self._qr.inputs[1])
            self._qr.run()
            return self._qr.outputs[0].copy()

        return solve

    def _factored(self, entries: Array, sizes: Array) -> Inverse:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        try:
            factors = splu(csc_array((entries, self._rows, self._starts), (self._count,) * 2))
        except RuntimeError:
            return lambda right: np.full(len(right), np.nan)
        return lambda right: factors.solve(right / sizes)

"""Follows the iterations of CasADi's NLP solvers: shows progress, and stops a hopeless run."""

from collections.abc import Callable
from typing import Any

import casadi as ca
import numpy as np

from stodola.numerics.arrays import Array

_PATIENCE = 10
"""The iterations within which a violation must fall by a tenth."""
_VIOLATED = 1e-3
"""A smaller violation of a scaled constraint is no sign of a conflict."""


class Monitor(ca.Callback):  # type: ignore[misc]
    """An `iteration_callback`. It stops the solver where the constraints get no closer to holding.

    The SQP then goes on from that point, and either meets the constraints or names those in conflict.
    """

    def __init__(self, constraints: int) -> None:
        super().__init__()
        self._count = constraints
        self.begin(np.zeros(constraints), lambda count: None)
        self.construct("monitor", {})

    def begin(self, lower: Array, advance: Callable[[int], None]) -> None:
        """Prepares for a run whose constraints lie between `lower` and zero."""
        self._lower, self._advance = lower, advance
        self._violations: list[float] = []

    def get_n_in(self) -> int:
        """CasADi passes all the outputs of the solver."""
        return int(ca.nlpsol_n_out())

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        """Of those, only the constraints are wanted."""
        wanted = ca.nlpsol_out(index) == "g"
        return ca.Sparsity.dense(self._count) if wanted else ca.Sparsity(0, 0)

    def eval(self, outputs: list[Any]) -> list[bool]:
        """Whether to stop."""
        self._advance(1)
        values = outputs[ca.nlpsol_out().index("g")].full().ravel()
        self._violations.append(np.maximum(values, self._lower - values).max(initial=0))
        earlier, recent = self._violations[:-_PATIENCE], self._violations[-_PATIENCE:]
        # A run that has been feasible knows that there is no conflict.
        stalled = earlier and _VIOLATED < 0.9 * min(earlier) < min(recent)
        return [bool(stalled)]

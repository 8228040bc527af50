"""One operating point of an optimisation, compiled once for each choice of decisions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from stodola.errors import NoSolutionError
from stodola.numerics.arrays import SX, Array
from stodola.numerics.native.evaluator import Evaluator
from stodola.solvers.compiling import conditions
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.tangent import Tangent, between
from stodola.solvers.optimising.elimination import Elimination
from stodola.solvers.optimising.goal import Formula, Goal
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import Variable

_ITERATIONS = 10
_CLEARANCE = 1e-8
"""How far inside a strict limit an optimum stays, relative to the size of the limit's terms."""


class Evaluation(NamedTuple):
    """A solved point, and how it follows some moves of the drivers."""

    table: Array
    """For each formula: its value, the size of its terms, and its change by each move."""
    changes: Array
    """For each slot, its change by each move."""
    outputs: Array
    """Those of the kernel."""


class OperatingPoint:
    """The equations that the slots `drivers` move, with the objective and the constraints.

    `formulas` holds the objective, the user's constraints, and the model's limits that can move.
    """

    def __init__(
        self, plan: Plan, drivers: Sequence[int], goal: Goal, watched: frozenset[int]
    ) -> None:
        graph = self.graph = plan.graph
        slots, lowering = graph.slots, graph.lowering()
        stated, limits = [goal.objective, *goal.constraints], []
        for owner, limit in graph.system.limits:
            if limit.fatal:
                test, text = limit.condition, f"{owner}: " * bool(owner) + limit.message.rstrip(".")
                limits.append(Formula(text, test.lts, test.gts, "=" not in test.rel_op))
        absolute = np.array([m.kind in ("temperature", "pressure") for m in slots.measures])
        bounded = (slots.lower > np.where(absolute, 0, -np.inf)) | (slots.upper < np.inf)
        wanted = set(np.flatnonzero(bounded).tolist()) - set(plan.readouts.values())
        wanted.update(watched, *map(self._inputs, stated + limits))
        wanted -= set(plan.readouts.values()).difference(watched, *map(self._inputs, stated))
        self.part = between(plan, drivers, wanted)
        self.moving = [*self.part.slots, *drivers]
        self.formulas = stated + [f for f in limits if self._inputs(f) & set(self.moving)]
        tangent = Tangent.of(graph, self.part, drivers)

        states = [*{c: None for i in self.part.rows for c in graph.rows[i].conditions}]
        for formula in self.formulas:
            for side in (formula.plus, formula.minus):
                checks = lowering.checks(side)
                states += [conditions.of_state(lowering, formula.text, c) for _, c in checks]
        self._states = states

        values, sizes = self.values(1), [self._size(formula) for formula in self.formulas]
        slopes = ca.jacobian(values, lowering.column(self.moving))
        self._entries = np.array(slopes.sparsity().get_triplet(), np.intp)
        residuals = [graph.rows[i].residual for i in self.part.rows]
        groups = [values], sizes, slopes.nonzeros(), residuals, [c.holds for c in states]
        columns = [ca.vertcat(ca.SX(0, 1), *group) for group in groups] + [tangent.outputs]
        self._groups = [column.numel() for column in columns]
        self._kernel = Kernel(lowering, ca.vertcat(*columns))
        self._elimination = Elimination(tangent, self._groups, self._entries, slots.typical)
        self._steps: dict[int, Evaluator] = {}
        self._hessians: dict[int, Evaluator] = {}

    @staticmethod
    def of(
        plan: Plan, drivers: Sequence[int], goal: Goal, watched: frozenset[int]
    ) -> OperatingPoint:
        """The point, compiled on first use. `watched` are the other slots that must be kept."""
        texts = [formula.text for formula in (goal.objective, *goal.constraints)]
        key = OperatingPoint, plan, watched, *drivers, *texts
        if key not in plan.graph.memo:
            plan.graph.memo[key] = OperatingPoint(plan, drivers, goal, watched)
        return plan.graph.memo[key]

    def _inputs(self, formula: Formula) -> set[int]:
        lowering = self.graph.lowering()
        if not formula.plus.atoms(Variable, Local) | formula.minus.atoms(Variable, Local):
            return set()
        return set(lowering.inputs(lowering(formula.plus) - lowering(formula.minus)))

    def _size(self, formula: Formula) -> SX:
        lowering = self.graph.lowering()
        return lowering.size(formula.plus) + lowering.size(formula.minus)

    def values(self, order: int) -> SX:
        """The formulas, with derivatives that are exact up to `order`."""
        lowering = self.graph.lowering(order)
        return ca.vertcat(
            ca.SX(0, 1), *(lowering(f.plus) - lowering(f.minus) for f in self.formulas)
        )

    def residuals(self, order: int) -> SX:
        """The equations, with derivatives that are exact up to `order`."""
        lowering = self.graph.lowering(order)
        sides = (self.graph.rows[i].equation.equality.args for i in self.part.rows)
        return ca.vertcat(ca.SX(0, 1), *(lowering(left) - lowering(right) for left, right in sides))

    def solve(self, x: Array, moves: Array) -> Evaluation:
        """Newton's method from a close `x`. Each column of `moves` is a change of the drivers."""
        if (width := moves.shape[1]) not in self._steps:
            clearances = np.array([_CLEARANCE * formula.strict for formula in self.formulas])
            self._steps[width] = self._elimination.newton(width, clearances)
        step, last = self._steps[width], np.inf
        (outputs, here, moved), (after, figures, changes, table) = step.inputs, step.outputs
        moved[:] = moves.ravel()
        for _ in range(_ITERATIONS):
            outputs[:], here[:] = self._kernel(x), x
            step.run()
            length, error, failed = figures.tolist()
            if (length <= 1e-8 and error <= 1e-5) or (error <= 1e-12 and length <= 1e-5):
                if failed:
                    state = self._states[int(np.argmax(self._group(outputs, 4) != 1))]
                    raise NoSolutionError(state.explain(x))
                x[:] = after
                table, changes = table.reshape(-1, 2 + width), changes.reshape(len(x), width)
                return Evaluation(table.copy(), changes.copy(), outputs.copy())
            if not (error < 2 * last and length < np.inf):
                break
            x[:], last = after, error
        raise NoSolutionError("The equations have no solution with finite slopes there.")

    def _group(self, outputs: Array, number: int) -> Array:
        return outputs[sum(self._groups[:number]) :][: self._groups[number]]

    def slopes(self, evaluation: Evaluation) -> Array:
        """Those of each formula by each slot."""
        slopes, (rows, columns) = (
            np.zeros((len(self.formulas), len(self.graph.slots))),
            self._entries,
        )
        slopes[rows, np.array(self.moving)[columns]] = self._group(evaluation.outputs, 2)
        return slopes

    @cached_property
    def _curvatures(self) -> tuple[Kernel, Array]:
        """Each equation's and formula's own small Hessian, and where its entries belong."""
        lowering, moving = self.graph.lowering(2), set(self.moving)
        entries, places = [], []
        for k, value in enumerate(ca.vertsplit(ca.vertcat(self.residuals(2), self.values(2)))):
            if not (slots := [slot for slot in lowering.inputs(value) if slot in moving]):
                continue
            hessian = ca.tril(ca.hessian(value, lowering.column(slots))[0])
            for i, j, entry in zip(
                *hessian.sparsity().get_triplet(), hessian.nonzeros(), strict=True
            ):
                if not entry.is_zero():
                    entries.append(entry / 2 if i == j else entry)
                    places.append((k, slots[i], slots[j]))
        kernel = Kernel(lowering, ca.vertcat(ca.SX(0, 1), *entries))
        return kernel, np.array(places, np.intp).reshape(-1, 3).T

    def curvatures(self, x: Array) -> Array:
        """The second derivatives at `x`."""
        return self._curvatures[0](x)

    def hessian(
        self, evaluation: Evaluation, curvatures: Array, weights: Array, direct: Array
    ) -> tuple[Array, Array]:
        """Of the formulas times `weights` plus the slots times `direct`: the Hessian along the
        evaluation's moves, and the total slopes by the drivers."""
        if (width := evaluation.changes.shape[1]) not in self._hessians:
            self._hessians[width] = self._elimination.hessian(width, self._curvatures[1])
        compiled = self._hessians[width]
        given = evaluation.outputs, curvatures, evaluation.changes.ravel(), weights, direct
        for array, values in zip(compiled.inputs, given, strict=True):
            array[:] = values
        compiled.run()
        hessian, total = compiled.outputs
        return hessian.reshape(width, width).copy(), total.copy()

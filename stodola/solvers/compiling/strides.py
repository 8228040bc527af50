"""Whole Newton steps of a block as one compiled function, with no Python inside a step."""

import casadi as ca

from stodola.numerics.linear import suits_qr
from stodola.numerics.native.evaluator import Evaluator
from stodola.solvers.compiling.block import Block
from stodola.solvers.compiling.graph import Graph


def stride_of(graph: Graph, block: Block) -> Evaluator | None:
    """The step of a block that is neither empty nor large, compiled on first use.

    Its inputs are all slots, and their lower and upper bounds. Its outputs are the slots after the
    step, and five figures: the norm and the largest of the relative residuals before it, its
    length, how far it overshoots a bound, and the spread that `Block.determined` limits.
    """
    if (key := (stride_of, block)) not in graph.memo:
        apt = block.count and suits_qr(block.rows, block.count)
        graph.memo[key] = _stride(len(graph.slots), block) if apt else None
    return graph.memo[key]


def _stride(length: int, block: Block) -> Evaluator:
    x, lower, upper = (ca.MX.sym(name, length) for name in ("x", "lower", "upper"))
    own, n, function = block.slots.tolist(), block.count, block.kernel.function
    values = function(x[block.kernel.slots.tolist()])
    sizes = values[n : 2 * n] + 1e-300
    relative = values[:n] / sizes
    pattern = ca.Sparsity.triplet(n, n, block.rows.tolist(), block.columns.tolist())
    matrix = ca.sparsity_cast(values[2 * n :] / sizes[block.rows.tolist()], pattern)
    solved = ca.solve(matrix, ca.horzcat(-relative, ca.DM(block.probe)), "qr", {"eps": 0})
    scales, end = ca.fabs(x[own]) + block.floors, x[own] + solved[:, 0]
    after = ca.MX(x)
    after[own] = held = ca.fmin(ca.fmax(end, lower[own]), upper[own])
    parts = solved[:, 0], end - held, solved[:, 1]
    # A sum keeps a NaN, which a maximum drops.
    norm = ca.norm_2(relative) + ca.if_else(ca.norm_1(solved) < ca.inf, 0, ca.inf)
    figures = ca.vertcat(norm, ca.norm_inf(relative), *(ca.norm_inf(p / scales) for p in parts))
    stride = ca.Function("stride", [x, lower, upper], [ca.densify(after), ca.densify(figures)])
    return Evaluator(stride)

"""The denominators of an equation. Where one vanishes, rounding can pass for a root."""

from functools import partial

import casadi as ca
import numpy as np
import sympy

from stodola.errors import NoSolutionError, listing
from stodola.messages import Code
from stodola.numerics.arrays import SX, Array, as_sx, column
from stodola.solvers.compiling.batches import kernel_of
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel, Runner
from stodola.solvers.compiling.lowering import Lowering
from stodola.solvers.compiling.patterns import Term
from stodola.solvers.compiling.rows import Row
from stodola.solvers.compiling.structure import Part
from stodola.symbolic.profiles import varying

_POLE = Code(
    "division-by-zero",
    "An equation is 0/0 at these values, as a log mean is between equal differences. Write it "
    "for that limiting case.",
)

_VANISHING = 1e-9
_SMALL = 1e-6
_REMEDY = "Check the fixed values; if they are right, write the equation for that limiting case."


def denominators(lowering: Lowering, row: Row) -> list[tuple[SX, SX]]:
    """Each with the scale of its rounding. A tangent has its cosine. Integrands are left out."""
    equality = row.equation.equality
    bases = [p.base for p in equality.atoms(sympy.Pow) if p.exp.is_Number and p.exp.is_negative]
    found = [(lowering(base), lowering.size(base)) for base in bases if not varying(base)]
    angles = [f.args[0] for f in equality.atoms(sympy.tan) if not varying(f)]
    return found + [(ca.cos(lowering(angle)), 1) for angle in angles]


def at_poles(graph: Graph, part: Part, x: Array, unless_balanced: bool = False) -> list[int]:
    """The block's rows that divide by zero at `x`, as a log mean does between equal differences.

    Their terms then count as huge, and so any residual as small. A row is balanced if its two sides
    agree none the less; its denominator may then be far smaller.
    """
    measures = graph.once((at_poles, *part.rows, None, *part.slots), lambda: _compiled(graph, part))
    least, balanced = measures(x).reshape(-1, 2).T
    limits = np.where(balanced == 1, 0 if unless_balanced else _VANISHING, _SMALL)
    return [part.rows[k] for k in np.flatnonzero(least < limits)]


def _compiled(graph: Graph, part: Part) -> Runner:
    lowering, unknowns = graph.lowering(), set(part.slots)
    terms: list[Term] = []
    for row in (graph.rows[i] for i in part.rows):
        kind = row.source, row.in_source(unknowns)
        terms += map(row.term, graph.once((_measures, *kind), partial(_measures, lowering, *kind)))
    return kernel_of(lowering, terms)


def refuse_poles(graph: Graph, part: Part, x: Array, unless_balanced: bool) -> None:
    """Raises an error if the search of a block has ended at a pole."""
    for row in () if unless_balanced else part.rows:
        _refuse_zero_divisors(graph, graph.rows[row], part, x)
    for row in at_poles(graph, part, x, unless_balanced):
        values = listing((graph.slots.show(slot, x[slot]) for slot in part.slots), 6)
        text = (
            f"No solution was found. The search ends at {values}, where this divides by zero:\n"
            f"  {graph.text(graph.rows[row])}\n{_REMEDY}"
        )
        names = [graph.slots.names[slot] for slot in part.slots]
        raise NoSolutionError(_POLE.message(text, names)) from None


def _refuse_zero_divisors(graph: Graph, row: Row, part: Part, x: Array) -> None:
    """Raises an error if a row is undefined, as a denominator with none of its unknowns is zero."""
    lowering = graph.lowering()
    for value, _ in denominators(lowering, row):
        inputs = lowering.inputs(as_sx(value))
        if inputs and set(part.slots).isdisjoint(inputs):
            divisor, residual = Kernel(lowering, column([value, row.residual]))(x)
            if divisor == 0 and not np.isfinite(residual):
                values = listing((graph.slots.show(slot, x[slot]) for slot in sorted(inputs)), 6)
                text = (
                    f"No solution was found. The values are {values}, where this divides by zero:\n"
                    f"  {graph.text(row)}\n{_REMEDY}"
                )
                names = [graph.slots.names[slot] for slot in sorted(inputs)]
                raise NoSolutionError(_POLE.message(text, names)) from None


def _measures(lowering: Lowering, row: Row, unknowns: frozenset[int]) -> list[SX]:
    """The least denominator relative to its rounding, and whether the two sides agree."""
    shares = [
        ca.fabs(value) / size
        for value, size in denominators(lowering, row)
        if not unknowns.isdisjoint(lowering.inputs(value))
    ]
    if not shares:
        return [ca.SX(1)] * 2
    terms = (t for side in row.equation.equality.args for t in sympy.Add.make_args(side))
    plain_size = sum(ca.fabs(as_sx(lowering(term))) for term in terms)
    return [ca.mmin(column(shares)), ca.fabs(row.residual) <= _SMALL * plain_size]

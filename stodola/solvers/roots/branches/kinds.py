"""What the dimensions and the equations say of each variable's sign."""

from __future__ import annotations

import numpy as np
import sympy

from stodola.numerics.arrays import Array, column
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.kernel import Kernel
from stodola.symbolic.declarations import outlined
from stodola.symbolic.medium import Property
from stodola.symbolic.profiles import IntegrationVariable, Operator, varying
from stodola.symbolic.symbols import Variable
from stodola.units.unit import read_unit

_EITHER_SIGN = "J W J/kg W/kg J/mol J/(kg*K) J/(mol*K) W/m W/m**2 W/m**3 N Pa Pa/m K K/m K/s m/s**2"
"""Heat, work, energies from a datum, forces, differences and gradients."""
_DIRECTED = "m/s m**2/s m**3/s kg/s kg/(m**2*s) mol/s A"
"""Flows. They too have either sign where an equation allows for both directions."""
_PERIODIC = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)


def _is_costly(equality: sympy.Eq) -> bool:
    """Whether it has an operator on a span, other than a single integral of a plain formula."""
    return any(
        not isinstance(operator.coordinate, IntegrationVariable)
        or operator.operand.has(Operator, Property)
        for operator in equality.atoms(Operator)
    )


class Kinds:
    """Masks over the slots of one graph."""

    def __init__(self, graph: Graph) -> None:
        slots, own = graph.slots, graph.system.own
        self.own_rows = {
            i
            for i, row in enumerate(graph.rows)
            if row.name in own and not (graph.system.spans and _is_costly(row.equation.equality))
        }
        """The user's equations, but for those that integrate along a span and so cost too much."""
        equations = [graph.rows[i].equation for i in sorted(self.own_rows)]

        def arguments(*kinds: type) -> list[sympy.Expr]:
            having = (e.equality for e in equations if outlined(e).form.has(kinds))
            calls = (call for equality in having for call in equality.atoms(*kinds))
            return [call.args[0] for call in calls if not varying(call)]

        def mask(expressions: list[sympy.Expr]) -> Array:
            inside = [slots.of[v] for expr in expressions for v in expr.atoms(Variable)]
            return np.isin(np.arange(len(slots)), inside)

        def measured_in(units: str) -> Array:
            dimensions = {read_unit(unit).dimension for unit in units.split()}
            return np.array([measure.dimension in dimensions for measure in slots.measures])

        library = (row for i, row in enumerate(graph.rows) if i not in self.own_rows)
        self.own = ~np.isin(np.arange(len(slots)), [s for row in library for s in row.inputs])
        """The variables that no equation of the library uses."""
        phases = arguments(*_PERIODIC)
        kinds = np.array([measure.kind for measure in slots.measures])
        self.angles = (kinds == "angle") | (mask(phases) & (kinds == "number"))
        self.periodic = mask(phases)
        """The variables within a periodic function."""
        unsigned = arguments(sympy.Abs, sympy.sign)
        directed = measured_in(_DIRECTED)
        two_way = mask([expr for expr in unsigned if isinstance(expr, Variable)])
        if (mask(unsigned) & directed).any():
            two_way |= directed
        signed = measured_in(_EITHER_SIGN) & (kinds != "temperature") & (kinds != "pressure")
        signed |= (kinds == "angle") | two_way
        self.numbers = (kinds == "number") & ~signed
        """Plain numbers, which are more often positive than not."""
        self.amounts = ~signed & ~self.numbers
        """Lengths, areas, flows, masses and all else that is positive by nature."""
        lowering = graph.lowering()
        self.phases = Kernel(lowering, column(map(lowering, phases)))
        """The arguments of the periodic functions."""

    @staticmethod
    def of(graph: Graph) -> Kinds:
        """The kinds of `graph`, worked out on first use."""
        return graph.once(Kinds, lambda: Kinds(graph))

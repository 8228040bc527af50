"""Balances that follow from the others, such as the last mass balance of a closed loop."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from heapq import heapify, heappop, heappush

import sympy

from stodola.symbolic.declarations import Equation, outlined
from stodola.symbolic.symbols import Variable


def redundant(equations: Mapping[str, Equation], slot_of: Mapping[Variable, int]) -> list[str]:
    """The names of plain sums that are implied by other plain sums.

    Exact elimination, always on the variable in the fewest equations, so networks stay sparse.
    """
    rows, others = {}, set()
    for name, equation in equations.items():
        if (form := outlined(equation).form) not in others:
            if (found := _plain_sum(equation.equality, slot_of)) is None:
                others.add(form)
            else:
                rows[name] = found
    users: dict[int, dict[str, None]] = defaultdict(dict)
    for name, row in rows.items():
        for slot in row:
            users[slot][name] = None
    queue = [(len(names), slot) for slot, names in users.items()]
    heapify(queue)
    while queue:
        count, slot = heappop(queue)
        if count == 0 or count != len(users[slot]):
            continue
        first, *rest = users[slot]
        pivot = rows.pop(first)
        for name in rest:
            row = rows[name]
            factor = row[slot] / pivot[slot]
            for column, weight in pivot.items():
                row[column] = row.get(column, Fraction()) - factor * weight
                users[column][name] = None
                if not row[column]:
                    del row[column], users[column][name]
        for column in pivot:
            del users[column][first]
            heappush(queue, (len(users[column]), column))
    return list(rows)


def _plain_sum(equality: sympy.Eq, slot_of: Mapping[Variable, int]) -> dict[int, Fraction] | None:
    row: dict[int, Fraction] = defaultdict(Fraction)
    for sign, side in ((1, equality.lhs), (-1, equality.rhs)):
        for term in sympy.Add.make_args(side):
            weight, variable = term.as_coeff_Mul(rational=True)
            if variable in slot_of:
                row[slot_of[variable]] += sign * Fraction(weight.p, weight.q)
            elif term != 0:
                return None
    return {slot: weight for slot, weight in row.items() if weight}

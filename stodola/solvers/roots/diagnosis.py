"""The words for a problem that is ill-posed, singular or does not converge."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from stodola.errors import listing
from stodola.fluids.real import RealFluid
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import TOLERANCE, Block, Bounds
from stodola.solvers.compiling.conditions import Tests
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.structure import Part
from stodola.symbolic.dimensions import common_dimension
from stodola.symbolic.inference.spelling import misspelt
from stodola.symbolic.medium import Property
from stodola.symbolic.symbols import Variable
from stodola.units.numbers import format_number

_TO_FIX = ("input", "design", "setpoint", "hardware", "result")
_TO_FREE = ("result", "design", "setpoint", "input", "hardware")
_LISTED = 20


def count(number: int, noun: str) -> str:
    """`1 equation`, `2 equations`."""
    return f"{number} {noun}{'s' * (number != 1)}"


def _equations(graph: Graph, rows: Iterable[int]) -> str:
    return listing(graph.rows[i].name for i in rows)


def _as_typed(graph: Graph, rows: list[int]) -> list[str]:
    """The first few of the equations that the user typed."""
    return [f"  {graph.text(graph.rows[i])}" for i in rows if graph.rows[i].equation.text][:4]


def _variables(graph: Graph, slots: Iterable[int]) -> str:
    return listing(graph.slots.names[slot] for slot in slots)


def _summary(graph: Graph, part: Part) -> str:
    equations = count(len(part.rows), "equation") + f" ({_equations(graph, part.rows)})" * bool(
        part.rows
    )
    unknowns = count(len(part.slots), "unknown") + f" ({_variables(graph, part.slots)})" * bool(
        part.slots
    )
    return f"{equations} for {unknowns}"


def surplus(plan: Plan) -> list[int]:
    """The fixed slots of which freeing any one relieves the over-determined part."""
    rows = plan.graph.rows
    return sorted({s for i in plan.structure.over.rows for s in rows[i].sloped} & plan.fixed)


def _to_free(plan: Plan, chosen: dict[int, str]) -> list[int]:
    """The surplus, the likeliest first.

    A list that will be cut short starts with the value fixed last, then those that few parts have.
    """
    slots = plan.graph.slots
    ranked = sorted(
        surplus(plan),
        key=lambda s: (s in slots.defaults and s not in chosen, _TO_FREE.index(slots.roles[s])),
    )
    if len(ranked) > _LISTED:
        kinds = {slot: name.rpartition(".")[2] for slot, name in chosen.items()}
        counts, last = Counter(kinds.values()), next(reversed(chosen), None)
        ranked.sort(key=lambda s: (s != last, counts[kinds[s]] if s in kinds else np.inf))
    return ranked


def ill_posed(plan: Plan, chosen: dict[int, str]) -> str:
    """What to fix or free. `chosen` holds the user's own names for what they fixed last."""
    graph, (_, over, under) = plan.graph, plan.structure
    slots, lines = graph.slots, []
    if over.rows:
        excess = len(over.rows) - len(over.slots)
        ranked = _to_free(plan, chosen)
        names = listing((chosen.get(slot, slots.names[slot]) for slot in ranked), _LISTED)
        remedy = f"Free {excess} of: {names}." if ranked else f"Remove {count(excess, 'equation')}."
        lines += [
            f"Too many values are fixed, by {excess}. {remedy}",
            f"  This part has {_summary(graph, over)}.",
            *_as_typed(graph, over.rows),
        ]
        tied = set(graph.ties.values()).intersection(over.rows)
        if tied and any(slots.roles[slot] == "setpoint" for slot in chosen.keys() & set(ranked)):
            lines += ["  To run the machine at another point, use off_design() or --off-design."]
    if under.slots:
        missing = len(under.slots) - len(under.rows)
        ranked = sorted(
            under.slots,
            key=lambda s: (
                s in slots.optional,
                _TO_FIX.index(slots.roles[s]),
                slots.names[s].count("."),
            ),
        )
        names = listing((slots.names[slot] for slot in ranked), _LISTED)
        lines += [f"Too few values are fixed, by {missing}. Fix {missing} of: {names}."]
        lines += [f"  This part has {_summary(graph, under)}."]
        open_names, fixed_names = (
            {name for name, slot in slots.by_name.items() if slot in group}
            for group in (set(under.slots), plan.fixed)
        )
        lines += misspelt(graph.system, open_names, fixed_names)
        if graph.redundant:
            lines += [f"  Not counted, as the others imply them: {listing(graph.redundant)}."]
    return "\n".join(lines)


def solving_order(plan: Plan) -> str:
    """The counts, and each block with its unknowns and equations."""
    graph = plan.graph
    blocks = [part for part, _ in plan.stages[1:]]
    unknowns, largest = (
        sum(len(b.slots) for b in blocks),
        max((len(b.slots) for b in blocks), default=0),
    )
    lines = [
        f"Well posed: {count(len(plan.fixed), 'fixed value')} and {count(unknowns, 'unknown')}, "
        f"in {count(len(blocks), 'block')} of at most {largest}.",
        "Solving order:",
    ]
    for number, block in enumerate(blocks, 1):
        names = ", ".join(graph.slots.names[slot] for slot in block.slots)
        equations = ", ".join(graph.rows[i].name for i in block.rows)
        lines.append(f"{number:4}. {names}  <-  {equations}")
    return "\n".join(lines)


def failure(plan: Plan, block: Block, x: Array, bounds: Bounds) -> str:
    """Why `block` has no acceptable solution, judged at its best point `x`."""
    graph, point = plan.graph, block(x)
    if point.error <= TOLERANCE:
        return _singular(graph, block, x)
    lines = [f"No solution was found to {_summary(graph, block.part)}.", "The worst residuals:"]
    relative = np.nan_to_num(np.abs(point.residuals / point.sizes), nan=np.inf)
    for k in np.argsort(-relative)[:4]:
        row = graph.rows[block.part.rows[k]]
        if relative[k] > TOLERANCE:
            dimension = common_dimension(row.equation.equality.args, "equal")
            amount = f"off by {format_number(point.residuals[k], 3)} {dimension.unit if dimension else ''}"
            state = amount.strip() if np.isfinite(point.residuals[k]) else "undefined"
            lines.append(f"  {graph.text(row)}  ({state})")
    lines += [
        f"The best point had {listing((graph.slots.show(s, x[s]) for s in block.part.slots), 6)}."
    ]
    lines += obstacles(plan, block, x, bounds) or _may_be_wet(graph, block.part)
    lines += ["Check the fixed values; if they are right, guess or bound one of these unknowns."]
    return "\n".join(lines)


def _may_be_wet(graph: Graph, part: Part) -> list[str]:
    """A hint where a typed equation seeks the p or the T of a state, which jumps across the dome."""
    for equation in (graph.rows[i].equation for i in part.rows):
        for call in equation.equality.atoms(Property) if equation.text else ():
            sought = any(graph.slots.of[v] in part.slots for v in call.atoms(Variable))
            real = isinstance(graph.system.fluids.get(call.slot), RealFluid)
            if sought and real and call.pair == ("p", "T"):
                return ["If the state is wet, p and T do not fix it: ask for T at p and h, or s."]
    return []


def obstacles(plan: Plan, block: Block, x: Array, bounds: Bounds) -> list[str]:
    """The bounds reached and the fatal limits crossed by the block's unknowns at `x`."""
    graph, lines = plan.graph, []
    for side, bound in (("lower", bounds.lower), ("upper", bounds.upper)):
        near = np.abs(x - bound)[block.slots] < 1e-3 * block.scales(x)
        for slot in block.slots[near][:4]:
            value = graph.slots.measures[slot].format(bound[slot])
            lines.append(f"{graph.slots.names[slot]} reached its {side} bound of {value}.")
    own = set(block.part.slots)
    tested = [
        c
        for c in plan.conditions
        if c.fatal and own & set(c.slots) and np.isfinite(x[c.slots]).all()
    ]
    return lines + [plan.explain(c, x) for c in Tests(graph.lowering(), tested).failed(x)[:4]]


def _singular(graph: Graph, block: Block, x: Array) -> str:
    rows, slots = block.part
    if block.count <= 1500:
        matrix = np.nan_to_num(block.matrix(block(x)), posinf=0, neginf=0)
        left, _, right = np.linalg.svd(matrix / (np.abs(matrix).max(axis=0) + 1e-300))
        rows, slots = (
            [items[k] for k in np.argsort(-weights) if weights[k] > 0.02 * weights.max()]
            for items, weights in ((rows, np.abs(left[:, -1])), (slots, np.abs(right[-1])))
        )
    return (
        f"The equations are singular: they do not determine {_variables(graph, slots)}.\n"
        f"At these values, the following say nothing new about them: {_equations(graph, rows)}.\n"
        + "".join(f"{line}\n" for line in _as_typed(graph, rows))
        + "Fix one of those variables in place of a value that the other fixed values already imply."
    )

"""The words for a problem that is ill-posed, singular or does not converge."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from stodola.errors import listing
from stodola.fluids.real import RealFluid
from stodola.messages import Candidate, Code, Message, joined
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

_TOO_MANY = Code(
    "too-many-fixed",
    "Free one of the candidates. A default counts as fixed. The message may also say that too "
    "few values are fixed in another part.",
)
_TOO_FEW = Code("too-few-fixed", "Fix one of the candidates.")
_SINGULAR = Code(
    "singular",
    "The count is right, but a fixed value follows from the others, or has no effect here. Swap "
    "it for one of the candidates.",
)
_NOT_CONVERGED = Code(
    "not-converged",
    "The message lists the worst residuals and the bounds reached. Usually the fixed values ask "
    "for the impossible.",
)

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


def _to_free(plan: Plan, chosen: dict[int, str]) -> list[int]:
    """The surplus, the likeliest first.

    A list that will be cut short starts with the value fixed last, then those that few parts have.
    """
    slots = plan.graph.slots
    ranked = sorted(
        plan.surplus(),
        key=lambda s: (s in slots.defaults and s not in chosen, _TO_FREE.index(slots.roles[s])),
    )
    if len(ranked) > _LISTED:
        kinds = {slot: name.rpartition(".")[2] for slot, name in chosen.items()}
        counts, last = Counter(kinds.values()), next(reversed(chosen), None)
        ranked.sort(key=lambda s: (s != last, counts[kinds[s]] if s in kinds else np.inf))
    return ranked


def too_many_fixed(excess: int, candidates: list[Candidate], listed: int) -> Message:
    """The words for `excess` fixed values too many, which show the first `listed` candidates."""
    if candidates:
        remedy = f"Free {excess} of: {listing(map(str, candidates), listed)}."
    else:
        remedy = f"Remove {count(excess, 'equation')}."
    names = [candidate.name for candidate in candidates]
    return _TOO_MANY.message(f"Too many values are fixed, by {excess}. {remedy}", names, candidates)


def too_few_fixed(missing: int, names: list[str], listed: int) -> Message:
    """The words for `missing` fixed values too few, which show the first `listed` candidates."""
    text = f"Too few values are fixed, by {missing}. Fix {missing} of: {listing(names, listed)}."
    return _TOO_FEW.message(text, names, [Candidate(name, "fix") for name in names])


def ill_posed(plan: Plan, chosen: dict[int, str]) -> Message:
    """What to fix or free. `chosen` holds the user's own names for what they fixed last."""
    parts = []
    if plan.structure.over.rows:
        parts.append(_over_determined(plan, chosen))
    if plan.structure.under.slots:
        parts.append(_under_determined(plan))
    return joined(parts[0], parts)


def _over_determined(plan: Plan, chosen: dict[int, str]) -> Message:
    graph, over, slots = plan.graph, plan.structure.over, plan.graph.slots
    ranked = _to_free(plan, chosen)
    by_default = slots.defaults.keys() - chosen.keys()
    candidates = [
        Candidate(chosen.get(slot, slots.names[slot]), "free", slot in by_default)
        for slot in ranked
    ]
    lead = too_many_fixed(len(over.rows) - len(over.slots), candidates, _LISTED)
    lines = [lead, f"  This part has {_summary(graph, over)}.", *_as_typed(graph, over.rows)]
    tied = set(graph.ties.values()).intersection(over.rows)
    if tied and any(slots.roles[slot] == "setpoint" for slot in chosen.keys() & set(ranked)):
        lines.append("  To run the machine at another point, use off_design() or --off-design.")
    return joined(lead, lines)


def _under_determined(plan: Plan) -> Message:
    graph, under, slots = plan.graph, plan.structure.under, plan.graph.slots

    def rank(slot: int) -> tuple[bool, int, int]:
        depth = slots.names[slot].count(".")
        return slot in slots.optional, _TO_FIX.index(slots.roles[slot]), depth

    names = [slots.names[slot] for slot in sorted(under.slots, key=rank)]
    lead = too_few_fixed(len(under.slots) - len(under.rows), names, _LISTED)
    open_names, fixed_names = (
        {name for name, slot in slots.by_name.items() if slot in group}
        for group in (set(under.slots), plan.fixed)
    )
    lines = [lead, f"  This part has {_summary(graph, under)}."]
    lines += misspelt(graph.system, open_names, fixed_names)
    if graph.redundant:
        lines.append(f"  Not counted, as the others imply them: {listing(graph.redundant)}.")
    return joined(lead, lines)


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


def failure(plan: Plan, block: Block, x: Array, bounds: Bounds) -> Message:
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
    names = [graph.slots.names[slot] for slot in block.part.slots]
    return joined(_NOT_CONVERGED.message("", names), lines)


def _may_be_wet(graph: Graph, part: Part) -> list[str]:
    """A hint where a typed equation seeks the p or the T of a state, which jumps across the dome."""
    for equation in (graph.rows[i].equation for i in part.rows):
        for call in equation.equality.atoms(Property) if equation.text else ():
            sought = any(graph.slots.of[v] in part.slots for v in call.atoms(Variable))
            real = isinstance(graph.system.fluids.get(call.slot), RealFluid)
            if sought and real and call.pair == ("p", "T"):
                return ["If the state is wet, p and T do not fix it: ask for T at p and h, or s."]
    return []


def obstacles(plan: Plan, block: Block, x: Array, bounds: Bounds) -> list[Message]:
    """The bounds reached and the fatal limits crossed by the block's unknowns at `x`."""
    graph, lines = plan.graph, []
    for side, bound in (("lower", bounds.lower), ("upper", bounds.upper)):
        near = np.abs(x - bound)[block.slots] < 1e-3 * block.scales(x)
        for slot in block.slots[near][:4]:
            value = graph.slots.measures[slot].format(bound[slot])
            name = graph.slots.names[slot]
            text = f"{name} reached its {side} bound of {value}."
            lines.append(_NOT_CONVERGED.message(text, [name]))
    own = set(block.part.slots)
    tested = [
        c
        for c in plan.conditions
        if c.fatal and own & set(c.slots) and np.isfinite(x[c.slots]).all()
    ]
    return lines + [plan.explain(c, x) for c in Tests(graph.lowering(), tested).failed(x)[:4]]


def _singular(graph: Graph, block: Block, x: Array) -> Message:
    rows, slots = block.part
    if block.count <= 1500:
        matrix = np.nan_to_num(block.matrix(block(x)), posinf=0, neginf=0)
        left, _, right = np.linalg.svd(matrix / (np.abs(matrix).max(axis=0) + 1e-300))
        rows, slots = (
            [items[k] for k in np.argsort(-weights) if weights[k] > 0.02 * weights.max()]
            for items, weights in ((rows, np.abs(left[:, -1])), (slots, np.abs(right[-1])))
        )
    text = (
        f"The equations are singular: they do not determine {_variables(graph, slots)}.\n"
        f"At these values, the following say nothing new about them: {_equations(graph, rows)}.\n"
        + "".join(f"{line}\n" for line in _as_typed(graph, rows))
        + "Fix one of those variables in place of a value that the other fixed values already imply."
    )
    names = [graph.slots.names[slot] for slot in slots]
    return _SINGULAR.message(text, names, [Candidate(name, "fix") for name in names])

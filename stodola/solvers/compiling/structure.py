"""Which equations determine which unknowns, and in what order (Dulmage and Mendelsohn)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import casadi as ca

from stodola.solvers.compiling.graph import Graph


class Part(NamedTuple):
    """Some rows of a graph, and some of its slots."""

    rows: list[int]
    slots: list[int]


class Structure(NamedTuple):
    """The blocks in solving order, if no part is over- or under-determined."""

    blocks: list[Part]
    over: Part
    under: Part

    @property
    def sound(self) -> bool:
        """Whether every unknown has an equation of its own, and no equation is left over."""
        return not self.over.rows and not self.under.slots


def analyse(graph: Graph, fixed: frozenset[int], dropped: frozenset[int]) -> Structure:
    """The structure when the slots `fixed` are no unknowns and the rows `dropped` do not apply."""
    rows = [i for i in range(len(graph.rows)) if i not in dropped]
    unknown = [slot for slot in range(len(graph.slots)) if slot not in fixed]
    blocks = _blocks(rows, unknown, [graph.rows[i].sloped for i in rows])
    over, under = Part([], []), Part([], [])
    for block in blocks:
        if len(block.rows) != len(block.slots):
            part = over if len(block.rows) > len(block.slots) else under
            part.rows.extend(block.rows)
            part.slots.extend(block.slots)
    if over.rows or under.slots:
        return Structure([], over, under)
    if any(len(graph.rows[i].inputs) > len(graph.rows[i].sloped) for i in rows):
        blocks = _blocks(rows, unknown, [graph.rows[i].inputs for i in rows])
    return Structure(blocks, over, under)


def _blocks(rows: list[int], slots: list[int], incidence: Sequence[Iterable[int]]) -> list[Part]:
    if not rows or not slots:
        return [Part(rows, slots)] if rows or slots else []
    column = {slot: j for j, slot in enumerate(slots)}
    entries = [(i, column[s]) for i, used in enumerate(incidence) for s in used if s in column]
    pattern = ca.Sparsity.triplet(
        len(rows), len(slots), [i for i, _ in entries], [j for _, j in entries]
    )
    count, row_order, column_order, row_starts, column_starts, *_ = pattern.btf()
    return [
        Part(
            sorted(rows[i] for i in row_order[row_starts[k] : row_starts[k + 1]]),
            sorted(slots[j] for j in column_order[column_starts[k] : column_starts[k + 1]]),
        )
        for k in range(count)
    ]

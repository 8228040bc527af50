"""From a value that cannot be, back to the fixed values that it follows from."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice

from stodola.errors import listing
from stodola.messages import Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.structure import Structure

_MOST = 6
"""Enough for both pressures and all four temperatures of an exchanger."""


def with_causes(
    text: Message,
    graph: Graph,
    structure: Structure,
    fixed: Collection[int],
    at: Iterable[int],
    x: Array,
) -> Message:
    """`text`, about the slots `at`, with a line for the nearest fixed values behind them.

    The blocks are followed upstream for as long as few values are met; then to the nearest fixed
    result, since that is what the user has demanded. Hardware comes last, if there is room.
    Defaults and nominal values are passed over.
    """
    slots, causes, hardware, others = graph.slots, list[int](), list[int](), list[int]()
    layers = (
        [
            s
            for s in sorted(layer - graph.ties.keys())
            if s in fixed and slots.defaults.get(s) != x[s]
        ]
        for layer in upstream(graph, structure, set(at))
    )
    for layer in layers:
        given = [s for s in layer if slots.roles[s] != "hardware"]
        if len(causes) + len(given) > _MOST:
            others = given
            break
        causes += given
        hardware += [s for s in layer if s not in given]
    if others and not any(slots.roles[s] == "result" for s in causes):
        demanded = (s for s in chain(others, *layers) if slots.roles[s] == "result")
        causes = [*islice(demanded, 1), *causes]
    room = max(_MOST - len(causes), 0)
    causes, others = causes + hardware[:room], others + hardware[room:]
    if all(_shows(text, graph, slot) for slot in causes):
        return text
    shown = listing(slots.show(slot, x[slot]) for slot in causes)
    if others:
        shown += ", among others"
    names = [*text.variables, *(slots.names[slot] for slot in causes)]
    return Message(f"{text}\nThat follows from the fixed {shown}.", text.code, names)


def upstream(graph: Graph, structure: Structure, layer: set[int]) -> Iterator[set[int]]:
    """Some slots, then the inputs of their blocks, and so on."""
    block_of = {slot: block for block in structure.blocks for slot in block.slots}
    seen = set(layer)
    while layer:
        yield layer
        blocks = {id(block): block for slot in layer if (block := block_of.get(slot))}
        rows = (i for block in blocks.values() for i in block.rows)
        layer = {slot for i in rows for slot in graph.rows[i].inputs} - seen
        seen |= layer


def _shows(text: str, graph: Graph, slot: int) -> bool:
    return any(f"{before}{graph.slots.names[slot]} = " in f" {text}" for before in " (")

"""Kernels of expressions that repeat a pattern, which is compiled once and run for each instance."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import casadi as ca
import numpy as np

from stodola.numerics.arrays import SX, column
from stodola.numerics.native.evaluator import Evaluator
from stodola.solvers.compiling.kernel import Kernel, Runner
from stodola.solvers.compiling.lowering import Lowering
from stodola.solvers.compiling.patterns import Repeat, Term

_FEW = 500
"""A kernel of up to this many terms is kept, for others of the same patterns to share."""


def kernel_of(lowering: Lowering, terms: Sequence[Term], slots: list[int] | None = None) -> Runner:
    """The kernel of some terms. Give the `slots` that they use, if those are at hand."""
    repeats = [term for term in terms if type(term) is Repeat]
    if not repeats:
        return Kernel(lowering, column(terms), slots)
    if len(repeats) < len(terms) or len(terms) > _FEW:
        return _batched(lowering, terms, {})
    numbers: dict[int, int] = {}
    key = []
    for value, (origin, places) in repeats:
        key += [id(value), id(origin), *[numbers.setdefault(s, len(numbers)) for s in places]]
    if (first := lowering.kernels.get(tuple(key))) is None:
        first = lowering.kernels[tuple(key)] = _batched(lowering, terms, numbers)
    return first.at(list(numbers))


@dataclass
class _Batch:
    """The expressions of one pattern that are needed, and its instances, each with its number."""

    origin: Sequence[int]
    values: dict[int, tuple[int, SX]] = field(default_factory=dict)
    instances: dict[tuple[int, ...], int] = field(default_factory=dict)


def _batched(lowering: Lowering, terms: Sequence[Term], numbers: dict[int, int]) -> Runner:
    """The slots that `numbers` lists come first among the inputs."""
    plain = column(term for term in terms if type(term) is not Repeat)
    own = tuple(lowering.inputs(plain))
    batches: dict[int, tuple[int, _Batch]] = {0: (0, _Batch(own))}
    picks: list[int] = []
    for term in terms:
        if type(term) is Repeat:
            value, (origin, places), key = *term, id(term.move.origin)
        else:
            value, origin, places, key = term, own, own, 0
        k, batch = batches.get(key) or batches.setdefault(key, (len(batches), _Batch(origin)))
        instance = batch.instances.setdefault(places, len(batch.instances))
        picks += k, instance, batch.values.setdefault(id(value), (len(batch.values), value))[0]
    groups = [batch for _, batch in batches.values()]
    taken = [
        [numbers.setdefault(slot, len(numbers)) for places in batch.instances for slot in places]
        for batch in groups
    ]
    x, results = ca.MX.sym("x", len(numbers)), []
    for batch, indices in zip(groups, taken, strict=True):
        if count := len(batch.instances):
            outputs = ca.densify(column(value for _, value in batch.values.values()))
            function = ca.Function("pattern", [lowering.column(batch.origin)], [outputs])
            given = ca.reshape(x[indices] if indices else ca.MX(0, 1), len(batch.origin), count)
            results.append(ca.vec(function.map(count)(given)))
    widths, counts = np.array([(len(b.values), len(b.instances)) for b in groups]).T
    k, instance, value = np.reshape(picks, (-1, 3)).T
    order = (np.cumsum(widths * counts) - widths * counts)[k] + widths[k] * instance + value
    function = ca.Function("kernel", [x], [ca.densify(ca.vertcat(*results)[order.tolist()])])
    return Runner(Evaluator(function), list(numbers))

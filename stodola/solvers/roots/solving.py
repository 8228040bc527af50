"""A specification checked, and solved."""

import math
from contextlib import suppress

import numpy as np

from stodola.errors import IllPosedError, InputError, NoSolutionError, message_of
from stodola.messages import Code, Message, joined
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.block import Bounds
from stodola.solvers.compiling.latent import fill
from stodola.solvers.compiling.plan import Plan, out_of_bounds
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.offdesign import advice
from stodola.solvers.offdesign.choice import settled
from stodola.solvers.offdesign.moves import Point
from stodola.solvers.roots import diagnosis
from stodola.solvers.roots.blocks import Root
from stodola.solvers.roots.fallbacks import follow
from stodola.solvers.roots.forecast import Forecast
from stodola.solvers.roots.plateaus import above_plateau
from stodola.solvers.roots.search import Search

_BEYOND_BOUND = Code(
    "beyond-design-bound",
    "An off-design point breaks a bound that you set in the design. Bound the point to widen it.",
)
_OFFERED = 5
"""How many candidates the text of an off-design error lists."""


def checked_plan(spec: Spec) -> Plan:
    """The plan, if the fixed values lie within their bounds and determine every unknown."""
    bounds, slots = spec.bounds, spec.slots
    for slot in spec.chosen.keys() | spec.ranges.keys() & spec.fixed.keys():
        value = spec.fixed[slot]
        held = min(max(value, bounds.lower.item(slot)), bounds.upper.item(slot))
        if held != value and not math.isclose(
            value, held, rel_tol=1e-9, abs_tol=1e-10 * slots.typical[slot]
        ):
            raise InputError(out_of_bounds(spec.graph, slot, value, bounds))
    plan = spec.plan()
    if not plan.structure.sound:
        if spec.design is None:
            raise IllPosedError(diagnosis.ill_posed(plan, spec.chosen))
        raise IllPosedError(_ill_posed_point(spec))
    return plan


def _ill_posed_point(spec: Spec) -> Message:
    _, over, under = spec.plan().structure
    parts = []
    if excess := len(over.rows) - len(over.slots):
        parts.append(diagnosis.too_many_fixed(excess, advice.in_excess(spec, excess), _OFFERED))
    if missing := len(under.slots) - len(under.rows):
        parts.append(diagnosis.too_few_fixed(missing, advice.to_fix(spec), _OFFERED))
    return joined(parts[0], parts)


def search(spec: Spec, plan: Plan, bounds: Bounds, start: Array | None) -> Answer:
    """The answer under a plan and bounds that may be more lenient than the specification's own."""
    if start is not None and plan.awake:
        fill(spec.graph, start, plan.awake)
    finder = _search(spec, plan, bounds)
    if spec.design is not None and start is spec.design.x:
        finder.forecast = Forecast.of(plan, spec.design.x)
    return _answer(spec, finder.run(start))


def _search(spec: Spec, plan: Plan, bounds: Bounds) -> Search:
    former = {slot: value for slot, value in spec.former.items() if slot not in spec.fixed}
    return Search(plan, spec.fixed, bounds, spec.guesses, former)


def _answer(spec: Spec, root: Root) -> Answer:
    departures = spec.graph.departures(root.x, spec.design.x if spec.design else None)
    cautions = [text for slot, text in spec.cautions.items() if slot in spec.fixed]
    return Answer(spec, root.x, (*root.warnings, *departures, *cautions))


def every_answer(spec: Spec) -> list[Answer]:
    """The answers that a cold search of the user's own equations finds; or else that of `solve`."""
    spec = settled(spec, fill=True)
    roots = _search(spec, checked_plan(spec.unbound()), spec.bounds).roots()
    return [_with_moves(_answer(spec, root)) for root in roots] or [solve(spec)]


def solve(spec: Spec, start: Array | None = None) -> Answer:
    """The answer, searched from `start`, from the point that `spec` knows, or else from cold."""
    spec = settled(spec, fill=True)
    lenient, start = spec.unbound(), spec.known() if start is None else start
    plan = checked_plan(lenient)
    try:
        answer = search(spec, plan, lenient.bounds, start)
    except NoSolutionError as error:
        reason = above_plateau(lenient, _root, start) or message_of(error)
        notes = [] if spec.design is None else Point.of(spec).warnings(None)
        raise NoSolutionError(joined(reason, [reason, *notes])) from None
    if spec.design_ranges and _beyond_design_bounds(answer):
        answer = _within_bounds(spec, plan) or answer
    return _with_moves(answer)


def _with_moves(answer: Answer) -> Answer:
    """Off design, `answer` with the warnings for what has moved."""
    spec = answer.spec
    if spec.design is None:
        return answer
    notes = (*Point.of(spec).warnings(answer), *_beyond_design_bounds(answer))
    return Answer(spec, answer.x, notes + answer.warnings) if notes else answer


def _beyond_design_bounds(answer: Answer) -> list[Message]:
    spec, found = answer.spec, []
    for slot, (lower, upper) in spec.design_ranges.items():
        value, name = answer.x[slot], spec.typed_name(slot)
        slack = 1e-6 * abs(value) + 1e-10 * spec.slots.typical[slot]
        if slot not in spec.ranges and (value < lower - slack or value > upper + slack):
            measure = spec.slots.find(name)[1]
            side, bound = (
                ("below the lower", lower) if value < lower else ("above the upper", upper)
            )
            text = f"{name} = {measure.format(value)} is {side} bound of {measure.format(bound)}"
            found.append(_BEYOND_BOUND.message(f"{text} that the design set.", [name]))
    return found


def _root(spec: Spec, start: Array | None) -> Array:
    return search(spec, checked_plan(spec), spec.bounds, start).x


def _within_bounds(spec: Spec, plan: Plan) -> Answer | None:
    """The root that is reached from the design without leaving the design's bounds, if one is."""
    assert spec.design is not None
    x, target = spec.design.x.copy(), spec.design.x.copy()
    target[list(spec.fixed)] = list(spec.fixed.values())
    with suppress(NoSolutionError), np.errstate(all="ignore"):
        if follow(plan.core, x, target, spec.bounds, shortest=1e-2) == 1:
            return search(spec, plan, spec.unbound().bounds, x)
    return None

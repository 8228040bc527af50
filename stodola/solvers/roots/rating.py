"""What stays fixed off design, and what gives way.

Hardware, setpoints and what is fixed at the point never give way. The other values are kept in the
order of their standing, for as long as each is independent of those kept, at the design.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from stodola.solvers.compiling.plan import Plan
from stodola.solvers.compiling.spec import Answer, Inherited, Spec
from stodola.solvers.roots import remarks
from stodola.solvers.roots.diagnosis import surplus
from stodola.solvers.roots.independence import Freedom, influences
from stodola.solvers.roots.levers import feeble, gains, steered
from stodola.symbolic.standing import HYDRAULIC, Standing, inner_standing

_CLEAR, _FAINT = 1e-2, 1e-7
"""The independence of a value that is kept at once, and of one that is kept for want of others."""
_LEVERAGE = 4.0
"""A result does not take the place of an input that must move this many times as far to hold it."""
_DRIVING = (Standing.SOURCE_PRESSURE, Standing.SINK_PRESSURE)
"""These drive a flow by their difference, so they are independent however small that is."""

Tier = tuple[list[int], float]
"""Slots of one rank, and the independence that they need."""


def rating(design: Answer) -> Spec:
    """Fixes the hardware and the setpoints of `design`, and frees its design choices.

    What the design had fixed beside those stays if it can. Where that leaves freedom, inputs that
    the design solved for are held, or else design choices.
    """
    spec, roles = design.spec, design.spec.slots.roles
    held = {s for s, role in enumerate(roles) if role in ("hardware", "setpoint")}
    held |= {s for s in spec.fixed if roles[s] != "design"}
    with np.errstate(all="ignore"):
        fixed, loose = _first_choice(design, frozenset(held))
    decisions = spec.fixed.keys() - spec.chosen.keys()  # their bounds were those of a search
    ranges = {s: r for s, r in (spec.inherited.ranges | spec.ranges).items() if s not in decisions}
    inherited = Inherited(fixed, frozenset(held - fixed), loose, ranges)
    blank = Spec(spec.graph, {}, design=design, inherited=inherited, watched=_watched(design))
    rated = _with_fixed(blank, fixed)
    rated.plan()  # for every point to take over
    return rated


def settled(spec: Spec, fill: bool = False) -> Spec:
    """Off design, `spec` without the inherited values that must give way to those of the point.

    With `fill`, a value that gave way before comes back if the user has freed another in its place.
    """
    if spec.design is None or spec.plan().structure.sound:
        return spec
    key = settled, fill, *spec.choice
    if key not in spec.design.memo:
        with np.errstate(all="ignore"):
            spec.design.memo[key] = _settlement(spec, spec.design, fill)
    fixed, lost, notes = spec.design.memo[key]
    if fixed == spec.fixed.keys():
        return spec
    spare, notes = (spec.inherited.spare | lost) - fixed, spec.inherited.notes + notes
    inherited = spec.inherited._replace(spare=spare, notes=notes)
    return replace(_with_fixed(spec, fixed), inherited=inherited)


def _settlement(
    spec: Spec, design: Answer, fill: bool
) -> tuple[frozenset[int], frozenset[int], tuple[str, ...]]:
    """What is fixed at a point, what has given way, and the warnings for that."""
    given = frozenset(spec.fixed)
    design.values(sorted(given))  # finds the latent ones, whose slopes are needed
    added, loose = given - spec.inherited.held, spec.inherited.loose
    bare = given - loose.difference(spec.chosen, spec.freed)
    firm = feeble(_plan(design, bare), design.x, given - bare, added)
    if _plan(design, bare).structure.sound and not firm:  # the point says what had to be guessed
        return bare, frozenset(), ()
    fixed = _point_choice(spec, fill, firm)
    while useless := feeble(_plan(design, fixed), design.x, given - fixed, added):
        firm |= useless
        other = _point_choice(spec, fill, firm)
        fixed = other if _plan(design, other).structure.sound else fixed | useless
    return fixed, given - fixed, remarks.displaced(_with_fixed(spec, fixed), given - fixed)


def _with_fixed(spec: Spec, slots: Collection[int]) -> Spec:
    assert spec.design is not None
    values = {slot: value for slot, value in spec.fixed.items() if slot in slots}
    added = {slot: float(spec.design.x[slot]) for slot in sorted(slots) if slot not in values}
    return replace(spec, fixed=values | added)


def _plan(design: Answer, fixed: frozenset[int]) -> Plan:
    return Plan.of(design.spec.graph, fixed, True, _watched(design))


def _watched(design: Answer) -> frozenset[int]:
    return design.spec.watching(design.spec.fixed).watched


def _soft(design: Answer, slots: Collection[int]) -> set[int]:
    """Those of `slots` that may give way."""
    standings = design.spec.slots.standings
    return {slot for slot in slots if standings[slot] < Standing.CONTROL}


def _tiers(design: Answer, slots: Collection[int]) -> Iterator[Tier]:
    """`slots` by falling standing."""
    standings, names = design.spec.slots.standings, design.spec.slots.names
    for standing in sorted({standings[slot] for slot in slots}, reverse=True):
        alike = sorted((s for s in slots if standings[s] == standing), key=names.__getitem__)
        yield alike, _FAINT if standing in _DRIVING else _CLEAR


def _freedom(design: Answer, fixed: frozenset[int], offered: Collection[int]) -> Freedom | None:
    """How the slots `offered` can move, if nothing but `fixed` is held and that is not too much."""
    _, over, under = _plan(design, fixed).structure
    candidates = sorted(s for s in set(offered).intersection(under.slots) if s in design)
    return None if over.rows else Freedom.of(design.spec.graph, under, design.x, candidates)


def _kept(freedom: Freedom, tiers: list[Tier]) -> set[int]:
    """Those that are clearly independent, tier by tier, and then any others that are needed."""
    kept: set[int] = set()
    for ceiling in (_CLEAR, 1e-4, _FAINT):
        for slots, least in tiers:
            kept.update(freedom.keep(slots, min(least, ceiling)))
    return kept


def _first_choice(design: Answer, held: frozenset[int]) -> tuple[frozenset[int], frozenset[int]]:
    """What is fixed before the user changes anything, and which of those were merely a best guess."""
    plan, slots = _plan(design, held), design.spec.slots
    unfixed = [s for s in range(len(slots)) if s not in held]
    inputs = {s for s in unfixed if slots.roles[s] == "input"}
    results = {s for s in _soft(design, held) if slots.roles[s] == "result"}
    if plan.structure.sound and (not results or _regular(plan, design)):
        return _with_flows(design, held, results, inputs), frozenset()
    choices = {s for s in unfixed if s in design.spec.fixed}
    sinks = {s for s in unfixed if slots.standings[s] == Standing.SINK_PRESSURE} - choices
    reserves = [inputs, sinks, choices]
    found = held, frozenset[int]()
    # First only the values that the structure suspects, which keeps the matrices small.
    for soft, rivals in ((_soft(design, surplus(plan)), []), (_soft(design, held), sorted(inputs))):
        firm = held - soft
        if not (freedom := _freedom(design, firm, soft.union(*reserves))):
            continue
        kept: set[int] = set()
        for alike, least in _tiers(design, soft):
            inner = slots.standings[alike[0]] < Standing.SOURCE_FLOW
            apt = [s for s in alike if not inner or freedom.leverage(s, rivals) < _LEVERAGE]
            kept.update(freedom.keep(apt, least))
        for reserve in (inputs, choices):  # a kind that closes just what is open is no guess
            free = [s for s in sorted(reserve) if freedom.independence([s])[0] > _FAINT]
            if len(free) == freedom.left:
                kept.update(freedom.keep(free, _CLEAR))
        guessed = _kept(freedom, [t for kind in (*reserves, soft) for t in _tiers(design, kind)])
        found = firm | kept | guessed, frozenset(guessed - held)
        if not found[1] and _regular(_plan(design, found[0]), design):
            break
    return _with_shares(design, held, found[0]), found[1]


def _with_shares(design: Answer, held: frozenset[int], fixed: frozenset[int]) -> frozenset[int]:
    """`fixed`, with a share in place of each duty that would make a control of it.

    That is only for a duty that sized the plant, by setting a source's flow in the design.
    """
    x, standings = design.x, design.spec.slots.standings
    flows = {s for s, standing in enumerate(standings) if standing == Standing.SOURCE_FLOW}
    flows = {s for s in flows.difference(fixed, design.spec.fixed) if s in design}
    for share in sorted(held - fixed) if flows else ():
        duties = {s for s in fixed if standings[s] == Standing.DUTY}
        for duty in steered(_plan(design, fixed), x, share, duties):
            if any(gains(design.spec.plan(), x, s, [duty]).get(duty, 0) > _CLEAR for s in flows):
                fixed = fixed - {duty} | {share}
                break
    return fixed


def _with_flows(
    design: Answer, held: frozenset[int], results: set[int], inputs: set[int]
) -> frozenset[int]:
    """`held`, with a source's flow in place of each result that did not set that flow in the design.

    Such a result only sized the plant, and the flow would have to move far to hold it now.
    """
    standings = design.spec.slots.standings
    inner = sorted(s for s in results if standings[s] < Standing.SOURCE_FLOW)
    flows = sorted(s for s in inputs if standings[s] == Standing.SOURCE_FLOW)
    moving, setting = set[int](), set[int]()
    for flow in flows if inner else ():
        plans = design.spec.plan(), _plan(design, held)
        before, now = (influences(plan, design.x, flow, inner) for plan in plans)
        moved = {s for s in now.keys() & before.keys() if now[s] > _CLEAR * design.x[flow]}
        moving |= moved
        setting |= {s for s in moved if now[s] < _LEVERAGE * before[s]}
    remote = moving - setting
    if not (remote and (freedom := _freedom(design, held - remote, {*remote, *flows}))):
        return held
    return (held - remote).union(_kept(freedom, [(flows, _CLEAR), *_tiers(design, remote)]))


def _regular(plan: Plan, design: Answer) -> bool:
    """Whether `plan` determines its unknowns at the design."""
    if not plan.structure.sound or not plan.core.count:
        return plan.structure.sound
    point = plan.core(design.x)
    return plan.core.determined(design.x, point, plan.core.inverse(point))


def _point_choice(spec: Spec, fill: bool, firm: set[int]) -> frozenset[int]:
    """What is fixed at a point whose own values do not simply add to the inherited ones.

    The slots `firm` stay, whatever their standing.
    """
    fixed = frozenset(spec.fixed)
    # Flows and pressures first. A source's pressure follows those, but not a duty or a temperature.
    added, measures = fixed - spec.inherited.held, spec.slots.measures
    later = {slot for slot in added if inner_standing(measures[slot]) not in HYDRAULIC}
    if later and added - later:
        fixed = _relieved(spec, fixed - later, firm, later, False, False) | later
    return _relieved(spec, fixed, firm, set(), fill, bool(later))


def _relieved(
    spec: Spec, fixed: frozenset[int], firm: set[int], aside: set[int], fill: bool, thermal: bool
) -> frozenset[int]:
    """`fixed` without its excess. The slots set `aside` count as freed."""
    design, standings = spec.design, spec.slots.standings
    assert design is not None
    own = firm.union(spec.chosen, spec.freed)
    soft = _soft(design, surplus(_plan(design, fixed))) - own
    spare = spec.inherited.spare - fixed - own if fill else frozenset[int]()
    freed = aside.union(spec.freed) - fixed
    if not soft | spare or not (freedom := _freedom(design, fixed - soft, soft | spare | freed)):
        return fixed
    firmer = {s for s in soft if standings[s] >= Standing.SOURCE_PRESSURE} - _feeding(spec, fixed)
    settings = {s for s in soft if standings[s] == Standing.SETTING}
    # A heater's temperature gives way to its own duty or fuel before any flow does, and a
    # stream's state or flow to the same in other terms.
    swapped = {s for s in settings if remarks.is_swapped(spec, s)}
    swapped |= {s for s in soft if remarks.is_replaced(spec, s)}
    firmer, inner = firmer - swapped, soft - firmer - swapped
    settings = settings if thermal else set()
    kinds = firmer - settings, settings - swapped, inner, swapped, spare
    return (fixed - soft).union(_kept(freedom, [t for kind in kinds for t in _tiers(design, kind)]))


def _feeding(spec: Spec, fixed: frozenset[int]) -> set[int]:
    """The pressures of the sources whose flow is an input that follows from them."""
    slots = spec.slots
    ranked = list(enumerate(zip(slots.standings, slots.owners, strict=True)))
    flows = (
        s for s, (standing, _) in ranked if standing == Standing.SOURCE_FLOW and s not in fixed
    )
    fed = {(Standing.SOURCE_PRESSURE, slots.owners[s]) for s in flows if slots.roles[s] == "input"}
    return {slot for slot, mark in ranked if mark in fed}

"""The warnings for temperatures in degC or degF whose reading nothing proves right."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import sympy

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.evidence import Fact, Use, total
from stodola.symbolic.inference.levels import Levels
from stodola.symbolic.inference.terms import near, quoted, variables_in
from stodola.symbolic.named import brief, named
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import Constant, Variable, as_difference, family_of
from stodola.symbolic.text.scales import is_scale_zero

TEMPERATURE_READING = Code(
    "temperature-reading",
    "A value in degC or degF may be an absolute temperature, a difference, or counted from the zero "
    "of its scale. The warning gives the number used, and how to say which is meant.",
)
ZERO_ADDED = Code("temperature-converted", "273.15 K is added to a temperature that is absolute.")
_ZEROS = (273.15, 459.67 / 1.8)
_CANCELLED = 1e-6
"""The share of a sum's coefficients below which the zero of the scale counts as cancelled."""


class _Doubt(NamedTuple):
    leaf: Any
    text: str
    in_sum: bool = False
    remainder: sympy.Expr | None = None
    """The share of the scale's zero that does not cancel, if only the solution can tell."""


def temperature_doubts(levels: Levels, suspects: Collection[Variable] = ()) -> Iterator[Remark]:
    """One warning for each doubtful constant, and for each doubtful name among the `suspects`."""
    constants = {x for x in levels.readings if isinstance(x, Constant)}
    # '0 degC' as a level is safe, since nobody means a difference by it.
    zeros = {x for x in constants if x.value == levels.readings[x] and levels.weights[x]}
    doubtful = {*suspects, *(constants - zeros)}
    facts, uses = [*levels.evidence.sure, *levels.evidence.likely], levels.evidence.uses
    found = [doubt for use in uses for doubt in _of_use(use, levels, doubtful)]
    for fact in facts:
        culprits = _of_fact(fact, levels, doubtful)
        found += [_Doubt(leaf, fact.text, in_sum=len(fact.form) > 1) for leaf in culprits]
    by_name: dict[str, list[_Doubt]] = {}
    for doubt in found:
        by_name.setdefault(family_of(doubt.leaf.name), []).append(doubt)
    for doubts in by_name.values():
        certain = [doubt for doubt in doubts if doubt.remainder is None]
        remainders = [] if certain else [doubt.remainder for doubt in doubts]
        yield _remark((certain or doubts)[0], levels, remainders)
    yield from _added_zeros(levels, [*uses, *facts])


def _of_fact(fact: Fact, levels: Levels, doubtful: set[Any]) -> list[Any]:
    """The readings in a fact that fails, such as a sum of two levels, or that needs a default."""
    own = [leaf for leaf in fact.form if leaf in doubtful]
    readings = [leaf for leaf in own if leaf in levels.readings]
    if levels.contradicts(fact):
        return readings or own
    unsettled = [leaf for leaf in fact.form if leaf not in levels.settled]
    all_levels = all(levels.weights.get(leaf) for leaf in unsettled)
    one_scale = len({levels.readings.get(leaf) for leaf in fact.form}) == 1
    if one_scale and (all_levels or fact.form.keys() <= levels.values.keys()):
        return []  # on one scale, a - b is the same whether both are levels or both differences
    if any(map(is_scale_zero, unsettled)):  # x/'1 degC' depends on it even if x is in kelvin
        read = [x for x in unsettled if isinstance(x, Variable)]
        return [x for x in read if x in levels.values or not all_levels]
    return [leaf for leaf in readings if leaf not in levels.settled]


def _of_use(use: Use, levels: Levels, doubtful: set[Any]) -> Iterator[_Doubt]:
    """The readings that need a default, or whose factor may count from the zero of their scale."""
    own = [leaf for leaf in use.form if leaf in doubtful]
    guessed = [leaf for leaf in own if leaf in levels.readings and leaf not in levels.settled]
    weight = levels.weight(use.form)
    if weight is None:  # a constant in kelvin may move the zero, as in Antoine's B/(C + t)
        added = [levels.values[x] for x in use.form if x in levels.values and x not in own]
        suspect = total(use.form) > 1 and any(not near(value, *_ZEROS) for value in added)
    else:  # a level times a heat capacity, or a difference among scaled levels
        suspect = use.per_degree if weight else bool(use.balance)
    if not (own and (suspect or guessed)):
        return
    # A temperature that is still open is an unknown, which takes whatever weight balances.
    weights = [levels.weight(form) for _, form in use.balance]
    shifts = [c * (1 if w is None else w) for (c, _), w in zip(use.balance, weights, strict=True)]
    shift, remainder = sympy.Add(*shifts), None
    anchored = any(not levels.settled.isdisjoint(form) for _, form in use.balance)
    may_cancel = anchored and (weight or not guessed)
    if may_cancel and shift == 0:
        return
    if may_cancel and not shift.has(Local):  # what varies along a span has no single value
        size = sympy.Add(*(sympy.Abs(each, evaluate=False) for each in shifts if each != 0))
        remainder = sympy.Abs(shift, evaluate=False) / size
    yield from (_Doubt(leaf, use.text, remainder=remainder) for leaf in own)


def _remark(doubt: _Doubt, levels: Levels, remainders: list[Any]) -> Remark:
    leaf, name, is_level = doubt.leaf, quoted(doubt.leaf), levels.weights.get(doubt.leaf, 1)
    zero = "'0 degF'" if "degF" in leaf.measure.unit.text else "'0 degC'"
    taken = f"{name} is taken as {'an absolute temperature' if is_level else 'a difference'}"
    kind = 'its kind as "temperature" or "temperature difference"'
    if isinstance(leaf, Constant):
        leaf, advice = leaf if is_level else as_difference(leaf), "Write it in K"
    elif doubt.in_sum:
        advice = f"Declare {kind}" + (", or give it in K" if leaf in levels.readings else "")
    else:
        advice = f"Write ({name} - '0 K') if it is absolute, or else ({name} - {zero}). "
        advice += f"Or declare {kind}"
    used, unless = named(name, "K", leaf), None
    if remainders:  # a warning shows what is named in its condition, so `used` is on both sides
        remainder = brief("remainder", sympy.Add(*remainders))
        unless = sympy.Le(remainder * used**2, _CANCELLED * used**2, evaluate=False)
    text = f"In {doubt.text}: {taken}, which may not be meant. {advice}"
    return Remark(text, unless, code=TEMPERATURE_READING, used=used)


def _added_zeros(levels: Levels, sums: list[Fact | Use]) -> Iterator[Remark]:
    """A warning for each 273.15 K that is added to a temperature, as if that were in degC."""
    zeros = {
        x for x, value in levels.values.items() if x not in levels.readings and near(value, *_ZEROS)
    }
    for each in sums if zeros else ():
        for zero in (x for x in each.form if x in zeros and levels.weights.get(x) != 1):
            beside = (x for x, n in each.form.items() if n * each.form[zero] > 0)
            for level in (x for x in beside if levels.weights.get(x) and x not in zeros):
                text = (
                    f"In {each.text}: {zero.name} is added to the temperature {level}, which is "
                    "absolute inside equations, whatever unit it is given or shown in. Leave it out"
                )
                yield Remark(text, code=ZERO_ADDED, about=variables_in(level))

"""The warnings for temperatures in degC or degF whose reading nothing proves right."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import sympy

from stodola.messages import Code
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.evidence import Use
from stodola.symbolic.inference.levels import Levels
from stodola.symbolic.inference.terms import near, quoted, variables_in
from stodola.symbolic.named import brief, named
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import Constant, Variable, as_difference, family_of
from stodola.symbolic.text.scales import is_scale_zero

_READING = Code(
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
    remainder: sympy.Expr | None = None
    """The share of the scale's zero that does not cancel, if only the solution can tell."""


def temperature_doubts(levels: Levels, suspects: Collection[Variable] = ()) -> Iterator[Remark]:
    """One warning for each doubtful constant, and for each doubtful name among the `suspects`."""
    doubtful = {*suspects, *(x for x in levels.readings if isinstance(x, Constant))}
    found = [*_contradicted(levels, doubtful), *_guessed_differences(levels, doubtful)]
    found += [doubt for use in levels.evidence.uses for doubt in _of_use(use, levels, doubtful)]
    by_name: dict[str, list[_Doubt]] = {}
    for doubt in found:
        by_name.setdefault(family_of(doubt.leaf.name), []).append(doubt)
    for doubts in by_name.values():
        certain = [doubt for doubt in doubts if doubt.remainder is None]
        remainders = [] if certain else [doubt.remainder for doubt in doubts]
        yield _remark((certain or doubts)[0], levels, remainders)
    yield from _added_zeros(levels)


def _contradicted(levels: Levels, doubtful: set[Any]) -> Iterator[_Doubt]:
    """The readings in a fact that does not hold, such as a sum of two levels."""
    for fact in filter(levels.contradicts, (*levels.evidence.sure, *levels.evidence.likely)):
        culprits = [leaf for leaf in fact.form if leaf in doubtful]
        readings = [leaf for leaf in culprits if leaf in levels.readings]
        yield from (_Doubt(leaf, fact.text) for leaf in readings or culprits)


def _guessed_differences(levels: Levels, doubtful: set[Any]) -> Iterator[_Doubt]:
    """The readings that are guessed to be differences, or whose guess makes one of a result."""
    evidence = levels.evidence
    texts = {leaf: each.text for each in evidence.sums for leaf in each.form}
    expected = {
        leaf
        for form, weight, _ in (*evidence.likely, *evidence.weak)
        if levels.weight(form) == weight == 0 and not any(levels.weights[x] for x in form)
        for leaf in form
    }
    for leaf, guesses in levels.guesses.items():
        if levels.weights[leaf] or leaf not in texts:
            continue
        if is_scale_zero(leaf):
            culprits = guesses
        elif leaf in doubtful:
            # Beside a guessed level, a constant that a sum needs as a difference is safe.
            culprits = [leaf] if isinstance(leaf, Variable) or leaf in guesses else []
        else:
            culprits = [] if leaf in expected else [x for x in guesses if x in doubtful]
        yield from (_Doubt(culprit, texts[leaf]) for culprit in culprits)


def _of_use(use: Use, levels: Levels, doubtful: set[Any]) -> Iterator[_Doubt]:
    """A level that is guessed or multiplies a heat capacity, or a difference among scaled levels."""
    own = [leaf for leaf in use.form if leaf in doubtful]
    if not levels.weight(use.form):
        culprits = own if use.balance else []
    elif use.per_degree:
        culprits = own or [x for x in levels.guesses_behind(use.form) if x in doubtful]
    else:
        guessed = [x for x in own if x in levels.guesses] + levels.guesses_behind(use.form)
        culprits = [x for x in guessed if x in levels.readings and x in doubtful]
    if not culprits:
        return
    # A temperature that is still open is an unknown, which takes whatever weight balances.
    weights = [levels.weight(form) for _, form in use.balance]
    shifts = [c * (1 if w is None else w) for (c, _), w in zip(use.balance, weights, strict=True)]
    total, remainder = sympy.Add(*shifts), None
    if use.balance and total == 0:
        return
    if use.balance and not total.has(Local):  # what varies along a span has no single value
        size = sympy.Add(*(sympy.Abs(shift, evaluate=False) for shift in shifts if shift != 0))
        remainder = sympy.Abs(total, evaluate=False) / size
    yield from (_Doubt(leaf, use.text, remainder) for leaf in culprits)


def _remark(doubt: _Doubt, levels: Levels, remainders: list[Any]) -> Remark:
    leaf, name, is_level = doubt.leaf, quoted(doubt.leaf), levels.weights.get(doubt.leaf, 1)
    zero = "'0 degF'" if "degF" in leaf.measure.unit.text else "'0 degC'"
    taken = f"{name} is taken as {'an absolute temperature' if is_level else 'a difference'}"
    advice = (
        f"Write ({name} - '0 K') for the absolute temperature, or ({name} - {zero}) for a "
        "difference or to count from that zero"
    )
    if isinstance(leaf, Constant):
        leaf = leaf if is_level else as_difference(leaf)
    elif leaf in levels.readings:
        advice += ". A value in K, or a declared kind, also settles it"
    elif not leaf.measure.unit.offset:  # a value in K that is read on another scale
        advice = 'Declare its kind as "temperature" or "temperature difference"'
    used, unless = named(name, "K", leaf), None
    if remainders:  # a warning shows what is named in its condition, so `used` is on both sides
        remainder = brief("remainder", sympy.Add(*remainders))
        unless = sympy.Le(remainder * used**2, _CANCELLED * used**2, evaluate=False)
    text = f"In {doubt.text}: {taken}, which may not be meant. {advice}"
    return Remark(text, unless, code=_READING, used=used)


def _added_zeros(levels: Levels) -> Iterator[Remark]:
    """A warning for each 273.15 K that is added to a temperature, as if that were in degC."""
    zeros = {
        x for x, value in levels.values.items() if x not in levels.readings and near(value, *_ZEROS)
    }
    for each in levels.evidence.sums if zeros else ():
        for zero in (x for x in each.form if x in zeros and levels.weights.get(x) != 1):
            beside = (x for x, n in each.form.items() if n * each.form[zero] > 0)
            for level in (x for x in beside if levels.weights.get(x) and x not in zeros):
                text = (
                    f"In {each.text}: {zero.name} is added to the temperature {level}, which is "
                    "absolute inside equations, whatever unit it is given or shown in. Leave it out"
                )
                yield Remark(text, code=ZERO_ADDED, about=variables_in(level))

"""Decides which temperatures are levels and which are differences. `evidence` explains weights.

The order is: declared kinds, sure facts, the table of names, and likely facts. What each step
decides spreads through the facts. The rest takes a default, which `doubts` reports.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import sympy

from stodola.symbolic.inference.evidence import WEIGHTS, Evidence, Fact, Form, total
from stodola.symbolic.inference.terms import Written, name_of
from stodola.symbolic.profiles import Local
from stodola.symbolic.symbols import Constant, Variable, as_difference
from stodola.units.measure import Measure
from stodola.units.names import is_level

_SMALL = 60.0
"""By default, a value in kelvin below this is a difference."""


class Levels:
    """The weights of the temperatures in some statements.

    Only `adjustable` variables may differ from their declared kind. `zeros` has the zero of the
    scale of those in degC or degF, and `values` what is known of any variable, both in SI.
    """

    def __init__(
        self,
        statements: Iterable[Written],
        adjustable: Collection[Variable] = (),
        zeros: Mapping[Variable, float] | None = None,
        values: Mapping[Variable, float] | None = None,
    ) -> None:
        self.evidence = evidence = Evidence(statements)
        constants = [leaf for leaf in evidence.leaves if isinstance(leaf, Constant)]
        self.values = {**(values or {}), **{leaf: leaf.value for leaf in constants}}
        self.readings = {x: x.measure.unit.offset for x in constants if x.measure.unit.offset}
        """The temperatures in degC or degF, each with the zero of its scale."""
        self.readings |= zeros or {}
        self.weights: dict[Any, int] = {}
        undecided = []
        for leaf in evidence.leaves:
            stated = WEIGHTS.get(leaf.measure.kind)
            open_local = isinstance(leaf, Local) and leaf.inferred and stated is None
            if leaf in adjustable or open_local or (isinstance(leaf, Constant) and stated != 0):
                undecided.append(leaf)
            elif stated is not None:
                self.weights[leaf] = stated
        self._facts_of: dict[Any, list[Fact]] = defaultdict(list)
        undecided.sort(key=self._turn)

        self._apply(evidence.sure)
        named = {x: is_level(name_of(x)) for x in undecided if x not in self.weights}
        by_name = {leaf: int(level) for leaf, level in named.items() if level is not None}
        self._adopt({leaf: by_name[leaf] for leaf in by_name if leaf in self.readings})
        for leaf, weight in by_name.items():
            self._adopt({leaf: weight})
        self._misnamed = {x for x in by_name if by_name[x] != self.weights[x]} - self.values.keys()
        self._apply(evidence.likely)
        self.settled = set(self.weights)
        """The temperatures whose weight rests on no default."""
        self._take_defaults(undecided)

    def _turn(self, leaf: Any) -> tuple[Any, ...]:
        """Readings come first, the largest of them first. Then unknowns, then values in kelvin."""
        if leaf in self.readings:
            return 0, isinstance(leaf, Constant), -self.values.get(leaf, 0), leaf.name
        return 1, leaf in self.values, -self.values.get(leaf, 0), leaf.name

    def _take_defaults(self, leaves: list[Any]) -> None:
        """Each takes the kind that it would be declared with. Failing that, a reading is a level."""
        declared = {x: WEIGHTS.get(Measure.of("K", name_of(x)).kind) for x in leaves}
        small = {x for x in leaves if 0 < abs(self.values.get(x, 0)) < _SMALL} - set(self.readings)
        for leaf in (x for x in leaves if declared[x] == 1 and x not in small):
            self._adopt({leaf: 1})
        self._adopt({x: 0 for x in leaves if x in small or declared[x] == 0})
        for use in self.evidence.uses:  # but x is a difference in cp*x and in x/(T1 - T2)
            beside_difference = use.beside and 0 in (total(use.beside), self.weight(use.beside))
            if len(use.form) == 1 and (beside_difference or (use.per_degree and not use.balance)):
                self._adopt(dict.fromkeys(use.form, 0))
        for leaf in (x for x in leaves if x in self.readings):
            self._adopt({leaf: 1})
        for use in self.evidence.uses:  # y is like T1 in y = T1 + n*dT
            if self.weight(use.form) == total(use.beside) == 0:
                self._apply([Fact(use.beside, 0, use.text)])

    def _apply(self, facts: list[Fact]) -> None:
        """Takes what these facts imply, now and whenever a weight in them is decided."""
        for fact in facts:
            for leaf in fact.form:
                self._facts_of[leaf].append(fact)
        self._adopt(self._forced(facts))

    def _adopt(self, found: Mapping[Any, int]) -> None:
        """Takes the weights that are new, and all that they imply."""
        while new := {leaf: weight for leaf, weight in found.items() if leaf not in self.weights}:
            self.weights |= new
            affected = {id(fact): fact for leaf in new for fact in self._facts_of[leaf]}
            found = self._forced(affected.values())

    def _forced(self, facts: Iterable[Fact]) -> dict[Any, int]:
        """The weights that the facts leave no choice in. Where they disagree, a level."""
        found: dict[Any, int] = {}
        for fact in facts:
            for leaf, fits in self._choices(fact).items():
                if len(fits) == 1:
                    found[leaf] = max(found.get(leaf, 0), fits[0])
        return found

    def _choices(self, fact: Fact) -> dict[Any, list[int]]:
        """For each open term of a sum, the weights with which the fact can still hold."""
        free = {leaf: n for leaf, n in fact.form.items() if leaf not in self.weights}
        known = sum(n * self.weights.get(leaf, 0) for leaf, n in fact.form.items())
        low = known + sum(n for n in free.values() if n < 0) - 1e-9
        high = known + sum(n for n in free.values() if n > 0) + 1e-9
        return {
            leaf: [w for w in (0, 1) if low - min(n, 0) <= fact.weight - n * w <= high - max(n, 0)]
            for leaf, n in free.items()
        }

    def contradicts(self, fact: Fact) -> bool:
        """Whether a fact fails, or holds only against the name of an unknown in it."""
        holds = all(self._choices(fact).values()) and self.weight(fact.form) in (None, fact.weight)
        return not holds or not self._misnamed.isdisjoint(fact.form)

    def weight(self, form: Form) -> float | None:
        """The weight of a sum, if all its terms have one."""
        if not form.keys() <= self.weights.keys():
            return None
        return round(sum(n * self.weights[leaf] for leaf, n in form.items()), 9)

    def rewritten(self, expr: Any) -> Any:
        """`expr`, with a difference in the place of each constant in degC that is one."""
        changes = {
            leaf: as_difference(leaf)
            for leaf in expr.atoms(Constant)
            if leaf.measure.unit.offset and self.weights.get(leaf) == 0
        }
        if not changes:
            return expr
        with sympy.evaluate(False):
            return expr.xreplace(changes)

"""Decides which temperatures are levels and which are differences. `evidence` explains weights.

The order is: declared kinds, sure facts, the table of names, likely facts, and then guesses. What
each step decides spreads through the facts. `doubts` reports the guesses that matter.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import sympy

from stodola.symbolic.inference.evidence import WEIGHTS, Evidence, Fact, Form, Use, total
from stodola.symbolic.inference.terms import Written, name_of
from stodola.symbolic.symbols import Constant, Variable, as_difference
from stodola.units.names import is_level, seems_level

_SMALL = 60.0
"""A value in kelvin below this is more likely a difference."""
_LARGE = 200.0
"""And one above this a level."""
_MOST_GUESSES = 12
"""How many guesses are remembered for one weight. A long chain would otherwise list thousands."""
_SURE, _LIKELY, _WEAK = 1, 2, 3


class Levels:
    """The weights of the temperatures in some statements.

    Only `adjustable` variables may differ from their declared kind. `celsius` are those given or
    declared on a scale with an offset, and `values` what is known of any variable, in SI.
    """

    def __init__(
        self,
        statements: Iterable[Written],
        adjustable: Collection[Variable] = (),
        celsius: Collection[Variable] = (),
        values: Mapping[Variable, float] | None = None,
    ) -> None:
        self.evidence = evidence = Evidence(statements)
        self.weights: dict[Any, int] = {}
        self.guesses: dict[Any, list[Any]] = {}
        """For each weight that is not settled, the temperatures whose guesses it rests on."""
        constants = [leaf for leaf in evidence.leaves if isinstance(leaf, Constant)]
        self.values = {**(values or {}), **{leaf: leaf.value for leaf in constants}}
        self.readings = {*celsius, *(leaf for leaf in constants if leaf.measure.unit.offset)}
        self._facts = [evidence.sure, evidence.likely, evidence.weak]
        self._due = [set(range(len(facts))) for facts in self._facts]
        self._places: dict[Any, list[tuple[int, int]]] = defaultdict(list)
        for rank, facts in enumerate(self._facts):
            for index, fact in enumerate(facts):
                for leaf in fact.form:
                    self._places[leaf].append((rank, index))
        undecided = []
        for leaf in evidence.leaves:
            stated = WEIGHTS.get(leaf.measure.kind)
            if leaf in adjustable or (isinstance(leaf, Constant) and stated != 0):
                undecided.append(leaf)
            elif stated is not None:
                self.weights[leaf] = stated
        self._decide(undecided)

    def _decide(self, leaves: list[Any]) -> None:
        # Of readings that are added, the largest is the likeliest level.
        readings = [leaf for leaf in leaves if leaf in self.readings]
        readings.sort(key=lambda v: (isinstance(v, Constant), -self.values.get(v, 0), v.name))
        in_kelvin = [v for v in leaves if v not in self.readings and v in self.values]
        unknowns = [v for v in leaves if v not in self.readings and v not in self.values]
        small = {v for v in in_kelvin if 0 < abs(self.values[v]) < _SMALL}

        self._adopt({}, _SURE)
        named = {v: is_level(name_of(v)) for v in leaves if v not in self.weights}
        by_name = {leaf: int(level) for leaf, level in named.items() if level is not None}
        for group in (readings, unknowns, in_kelvin):
            self._adopt({leaf: by_name[leaf] for leaf in group if leaf in by_name}, _SURE)
        self._outvoted = {v for v in unknowns if v in by_name and by_name[v] != self.weights[v]}
        self._adopt({}, _LIKELY)

        seems = {leaf: seems_level(name_of(leaf)) for leaf in leaves}
        hinted = (*readings, *(v for v in in_kelvin if v not in small), *unknowns)
        self._guess([v for v in hinted if seems[v]], 1, _LIKELY)
        # One that is only ever taken from another temperature needs no guess of its own.
        sums: list[Fact | Use] = [*self.evidence.sums, *self.evidence.weak]
        alone = {leaf for each in sums if total(each.form) for leaf in each.form}
        differences = [v for v in (*readings, *in_kelvin) if v in alone and seems[v] is False]
        self._guess([*(v for v in in_kelvin if v in small), *differences], 0, _LIKELY)
        self._adopt({}, _WEAK)
        self._guess(readings, 1, _WEAK)

    def _guess(self, leaves: list[Any], weight: int, ranks: int) -> None:
        for leaf in leaves:
            if leaf not in self.weights:
                self.guesses[leaf] = [leaf]
                self._adopt({leaf: weight}, ranks)

    def _adopt(self, found: Mapping[Any, int], ranks: int) -> None:
        """Takes the weights that are new, and all that the first `ranks` of facts then imply."""
        while True:
            for leaf in [leaf for leaf in found if leaf not in self.weights]:
                self.weights[leaf] = found[leaf]
                for rank, index in self._places[leaf]:
                    self._due[rank].add(index)
            first = next((rank for rank in range(ranks) if self._due[rank]), None)
            if first is None:
                return
            facts = [self._facts[first][index] for index in sorted(self._due[first])]
            self._due[first] = set()
            found = self._forced(facts, weak=first == _WEAK - 1)

    def _forced(self, facts: list[Fact], weak: bool) -> dict[Any, int]:
        """The weights that the facts leave no choice in. Where they disagree, a level."""
        found: dict[Any, int] = {}
        for form, target, _ in facts:
            choices = self._choices(form, target)
            guesses = self.guesses_behind(form) if choices else []
            for leaf, fits in choices.items():
                # A weak fact is too little to show an unknown in degC.
                if len(fits) != 1 or (weak and fits == [1] and leaf not in self.readings):
                    continue
                found[leaf] = max(found.get(leaf, 0), fits[0])
                if weak or guesses:
                    self.guesses[leaf] = [leaf] if weak else guesses
        return found

    def _choices(self, form: Form, target: int) -> dict[Any, list[int]]:
        """For each open term of a sum, the weights with which the sum can still reach `target`."""
        free = {leaf: n for leaf, n in form.items() if leaf not in self.weights}
        known = sum(n * self.weights.get(leaf, 0) for leaf, n in form.items())
        low = known + sum(n for n in free.values() if n < 0) - 1e-9
        high = known + sum(n for n in free.values() if n > 0) + 1e-9
        return {
            leaf: [w for w in (0, 1) if low - min(n, 0) <= target - n * w <= high - max(n, 0)]
            for leaf, n in free.items()
        }

    def contradicts(self, fact: Fact) -> bool:
        """Whether a fact fails, or holds only against the name or the size of a temperature in it."""
        possible = all(self._choices(fact.form, fact.weight).values())
        holds = possible and self.weight(fact.form) in (None, fact.weight)
        if not holds or not self._outvoted.isdisjoint(fact.form):
            return True
        all_differences = all(self.weights.get(leaf) == 0 for leaf in fact.form)
        in_kelvin = (leaf for leaf in fact.form if leaf not in self.readings)
        return all_differences and any(self.values.get(leaf, 0) > _LARGE for leaf in in_kelvin)

    def guesses_behind(self, form: Form) -> list[Any]:
        """The temperatures whose guesses the weight of a sum rests on."""
        decided = (leaf for leaf in form if leaf in self.weights)
        guesses = (guess for leaf in decided for guess in self.guesses.get(leaf, ()))
        return list(dict.fromkeys(guesses))[:_MOST_GUESSES]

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

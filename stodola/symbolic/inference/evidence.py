"""What equations say of each temperature in them: is it a level, or a difference?

A level has the weight 1 and a difference 0, which is how far each moves with the zero of the scale.
Weights add as their temperatures do.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy
from sympy.core.relational import Relational

from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.inference import clues
from stodola.symbolic.inference.terms import Product, Written, product_of, terms_of
from stodola.symbolic.interpolation import Interpolated
from stodola.symbolic.medium import TEMPERATURES, Property
from stodola.symbolic.profiles import At, Highest, Lowest
from stodola.units.dimension import Dimension

Form = dict[Any, float]
"""A sum of temperatures, each with its factor."""
WEIGHTS = {"temperature": 1, "temperature difference": 0}
KELVIN = Dimension((0, 0, 0, 1, 0, 0))


class Balance(NamedTuple):
    """A sum whose weight is one of `targets`, with any terms that scale a temperature beside it."""

    form: Form
    targets: tuple[int, ...]
    text: str
    scaled: tuple[tuple[int, Form, bool], ...] = ()
    """Each with its sign, and whether its factor is plain."""

    @property
    def leaves(self) -> set[Any]:
        """All the temperatures in it."""
        return set(self.form).union(*(form for _, form, _ in self.scaled))


class Pair(NamedTuple):
    """Two sums in proportion. A `plain` factor between them is made of variables with no unit."""

    first: Form
    second: Form
    plain: bool
    share: bool = False
    """Whether that factor is named as an effectiveness."""

    @property
    def leaves(self) -> set[Any]:
        """All the temperatures in it."""
        return {*self.first, *self.second}


class Exposure(NamedTuple):
    """A sum that is a factor, so that its reading matters. A `simple` one has no other clue."""

    form: Form
    text: str
    simple: bool


@dataclass
class Evidence:
    """The uses of temperatures in some statements, from the surest to the weakest."""

    known: dict[Any, int] = field(default_factory=dict)
    """The results of fluids and tables."""
    arguments: list[Balance] = field(default_factory=list)
    sums: list[Balance] = field(default_factory=list)
    driving: list[Balance] = field(default_factory=list)
    """What drives heat through a conductance."""
    heating: set[Any] = field(default_factory=set)
    """Those of them whose product is named as a flow of heat."""
    absolute: list[Balance] = field(default_factory=list)
    """What stands beside a gas constant or an entropy, in a fourth power, or in Carnot's ratio."""
    likely: list[Balance] = field(default_factory=list)
    brackets: list[Balance] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    exposures: list[Exposure] = field(default_factory=list)
    leaves: dict[Any, None] = field(default_factory=dict)
    _text: str = ""

    def read(self, statement: Written) -> None:
        """Adds what one statement says."""
        self._text = statement.text
        self._visit(statement.relation)

    def _visit(self, expr: sympy.Basic) -> None:
        if not isinstance(expr, sympy.Expr | Relational):
            for part in expr.args:
                self._visit(part)
            return
        terms = terms_of(expr)
        for base in dict.fromkeys(base for term in terms for base in term.powers):
            self._enter(base)
        if any(not term.powers and abs(term.number) == 1 for term in terms):
            self._ratios(terms)
        thermal = any(term.single is not None and _thermal(term.single) for term in terms)
        if not isinstance(expr, Relational):
            self._products([term for term in terms if term.single is None], alone=False)
        elif len(terms) == 2 and any(term.single is None for term in terms):
            self._product(terms[0].over(terms[1]), terms, sole=True)
        elif thermal:
            self._balance(terms, {}, (0,), self.sums)
            self._products([term for term in terms if term.single is None], alone=False)
        else:
            self._products(terms, alone=True)

    def _enter(self, base: Any) -> None:
        """Reads what is inside a factor."""
        for part in [base] if base.is_Add else base.args:
            self._visit(part)
        if base.is_Pow and not base.exp.is_Atom:
            self._ratios(terms_of(base.base))
        if isinstance(base, Property):
            for name, value in base.given.items():
                if name in TEMPERATURES:
                    self._balance(terms_of(value), {}, (1,), self.arguments)
            self.known |= {base: 1} if base.output in TEMPERATURES else {}
        elif isinstance(base, Interpolated):
            x, y = (WEIGHTS.get(column.measure.kind) for column in (base.args[0].x, base.args[0].y))
            if x is not None:
                self._balance(terms_of(base.args[1]), {}, (x,), self.arguments)
            self.known |= {} if y is None else {base: y}
        elif _thermal(base):
            if base.is_Symbol:
                self.leaves[base] = None
            for branch in _branches(base):
                self._balance(terms_of(branch), {base: -1}, (0,), self.sums)

    def _ratios(self, terms: list[Product]) -> None:
        """Takes a/b for a ratio of levels, as it is in Carnot's law and in the isentrope."""
        for term in terms:
            if ends := _ratio(term):
                self.absolute += [Balance({end: 1}, (1,), self._text) for end in ends]

    def _balance(
        self, terms: list[Product], beside: Form, targets: tuple[int, ...], sure: list[Balance]
    ) -> None:
        """A sum of whole temperatures is `sure`. Any other term makes it only likely."""
        form = _form([term for term in terms if term.single is not None]) | beside
        others = [term for term in terms if term.single is None]
        scaled = []
        for term in others:
            factors, rest = _split(term)
            if [power for _, power in factors] == [1]:
                scaled.append((1 if term.number > 0 else -1, factors[0][0], clues.are_plain(rest)))
        balance = Balance(form, targets, self._text, tuple(scaled))
        whole = set(map(abs, form.values())) == {1} or abs(sum(form.values()) - targets[0]) < 1e-9
        if not others and whole and terms:
            sure.append(balance)
        elif len(form) + len(scaled) + targets[0] > 1:
            self.likely.append(balance)
        else:
            self.exposures.append(Exposure(form, self._text, simple=False))

    def _products(self, terms: list[Product], alone: bool) -> None:
        """Reads the terms of one sum. Bare temperatures on both its sides may cancel."""
        bare = [
            (term, form)
            for term in terms
            for form, power in _split(term)[0]
            if power == 1 and _total(form)
        ]
        opposed = len({term.number * _total(form) > 0 for term, form in bare}) > 1
        for term in terms:
            self._product(term, [] if opposed else [term], sole=alone and not opposed)
        for term, form in bare if opposed else ():
            if not clues.conduct(_split(term)[1], 1):
                self.pairs += [Pair(form, other, False) for _, other in bare[:20] if other != form]

    def _product(self, product: Product, typed: list[Product], sole: bool) -> None:
        """`typed` holds the terms that the product was made from."""
        factors, rest = _split(product)
        bare = [(form, power) for form, power in factors if _total(form)]
        brackets = any(not base.is_Atom for base in rest)
        above = [
            _form(terms_of(b)) for t in typed for b, n in t.powers.items() if n == 1 and _thermal(b)
        ]
        ratio = len(factors) == 2 and factors[0][1] == -factors[1][1]
        level = clues.have_entropy(rest) or (ratio and clues.are_of_a_gas(rest))
        for form, power in factors:
            total, scale = _total(form), abs(product.number)
            gas_law = not brackets and clues.have_unit(rest, "Pa", -power)
            radiant = abs(power) == 4 and clues.have_unit(rest, "kg/(s**3*K**4)", power)
            absolute = level or abs(power) == 4 or clues.have_gas_constant(rest, power)
            if absolute and (len(form) == 1 or gas_law or radiant):
                self.absolute.append(Balance(form, (1,), self._text))
            if total and sole and len(bare) == abs(power) == 1 and clues.conduct(rest, power):
                self.driving.append(Balance(form, (0,), self._text))
                self.heating.update(form if clues.have_heat(rest) else ())
            if list(form.values()) == [1, 1] and (
                scale in (0.5, 2) or clues.have_thermal_sum(rest)
            ):
                self.brackets.append(
                    Balance(dict(zip(form, (1, -1), strict=True)), (0,), self._text)
                )
            elif len(form) > 1 and (not total or scale == len(factors) == 1):
                self.brackets.append(Balance(form, (0, 1) if total else (0,), self._text))
            simple = len(factors) == len(form) == 1 and not brackets and form in above
            self.exposures.append(
                Exposure(form, self._text, simple and not clues.have_energy(rest))
            )
        if ratio and factors[0][0].keys().isdisjoint(factors[1][0]):
            plain = abs(factors[0][1]) == 1 and clues.are_plain(rest)
            self.pairs.append(Pair(factors[0][0], factors[1][0], plain, clues.are_shares(rest)))
        for base, power in product.powers.items():
            if power and (ends := _logarithm(base)):
                self.likely.append(Balance({ends[0]: 1, ends[1]: -1}, (0,), self._text))
                if clues.have_unit(rest, "J/(kg*K)", power):  # a change of entropy
                    self.absolute += [Balance({end: 1}, (1,), self._text) for end in ends]


def _thermal(expr: Any) -> bool:
    if expr.is_number or (expr.is_Symbol and not hasattr(expr, "measure")):  # a fluid or a table
        return False
    return dimension_of(expr) == KELVIN


def _branches(expr: Any) -> list[Any]:
    """The values that an expression chooses from."""
    if isinstance(expr, sympy.Piecewise):
        return [case.expr for case in expr.args]
    if isinstance(expr, At | Lowest | Highest):
        return [expr.operand]
    return list(expr.args) if isinstance(expr, sympy.Max | sympy.Min | sympy.Abs) else []


def _form(terms: list[Product]) -> Form:
    """A term that is no plain temperature stands in it as a whole."""
    form: Form = {}
    for term in terms:
        key = term.single if term.single is not None else frozenset(term.powers.items())
        form[key] = form.get(key, 0) + term.number
    return {key: number for key, number in form.items() if number}


def _total(form: Form) -> float:
    return round(sum(form.values()), 9)


def _logarithm(base: Any) -> tuple[Any, Any] | None:
    """The two temperatures of ln(a/b)."""
    return _ratio(product_of(base.args[0])) if isinstance(base, sympy.log) else None


def _ratio(product: Product) -> tuple[Any, Any] | None:
    """The two temperatures of a/b."""
    powers = product.powers
    if sorted(powers.values()) != [-1, 1] or not all(b.is_Symbol and _thermal(b) for b in powers):
        return None
    first, second = powers
    return first, second


def _split(product: Product) -> tuple[list[tuple[Form, float]], dict[Any, float]]:
    """The factors that are temperatures, and the others. A log mean is as either of its ends."""
    factors, rest = [], dict(product.powers)
    for base, power in product.powers.items():
        if _thermal(base):
            form = _form(terms_of(base))
            del rest[base]
            for other, exponent in rest.items():
                if exponent == -power and set(_logarithm(other) or ()) == form.keys():
                    form = dict.fromkeys(form, 0.5)
                    del rest[other]
                    break
            factors.append((form, power))
    return factors, rest

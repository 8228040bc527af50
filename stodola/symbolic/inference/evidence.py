"""What equations say of each temperature in them: is it a level, or a difference?

A level has the weight 1 and a difference 0, which is how far each moves with the zero of the scale.
Weights add as their temperatures do.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import sympy
from sympy.core.relational import Relational

from stodola.symbolic.calls import Call
from stodola.symbolic.inference.cofactors import Cofactors
from stodola.symbolic.inference.terms import Product, Written, product_of, terms_of
from stodola.symbolic.medium import TEMPERATURES, Property
from stodola.symbolic.profiles import At, Highest, Integral, Local, Lowest
from stodola.symbolic.symbols import Constant
from stodola.symbolic.text.scales import is_scale_zero, is_temperature

Form = dict[Any, float]
"""A sum of temperatures, each with its factor."""
WEIGHTS = {"temperature": 1, "temperature difference": 0}


class Fact(NamedTuple):
    """The weight that a sum of temperatures has, according to the statement `text`."""

    form: Form
    weight: int
    text: str


class Use(NamedTuple):
    """A factor whose value depends on the zero of the scale, with nothing to show that it should."""

    form: Form
    text: str
    per_degree: bool
    """Whether it multiplies a heat capacity or the like on its own."""
    balance: list[tuple[sympy.Expr, Form]]
    """Each coefficient and temperature of its sum, if the zero may cancel between them."""
    beside: Form
    """The temperatures that it is compared with: T1 - T2 in x/(T1 - T2) and in T1 = T2 + n*x."""


class Evidence:
    """The facts and the uses in some statements."""

    def __init__(self, statements: Iterable[Written]) -> None:
        self.sure: list[Fact] = []
        """These prevail over any name."""
        self.likely: list[Fact] = []
        """These settle what the names leave open. A name that contradicts one is doubtful."""
        self.uses: list[Use] = []
        self.leaves: dict[Any, None] = {}
        self.related: set[Any] = set()
        """Those that meet another temperature, a fluid or a table."""
        for self._relation, self._text in statements:
            self._visit(self._relation)
        self._see_through_locals()

    def _see_through_locals(self) -> None:
        """A use of a coordinate or a profile is also one of its limits or its initial value."""
        uses = [u for u in self.uses if u.per_degree and any(isinstance(x, Local) for x in u.form)]
        for tie in (f.form for f in self.sure if uses and len(f.form) == 2 and not f.weight):
            for local, value in (tuple(tie), tuple(tie)[::-1]):
                for use in (u for u in uses if isinstance(local, Local) and local in u.form):
                    form = {value if x is local else x: n for x, n in use.form.items()}
                    self.uses.append(use._replace(form=form))

    def _note(self, facts: list[Fact], form: Form, weight: int) -> None:
        facts.append(Fact(form, weight, self._text))
        if len(form) > 1:
            self.related.update(form)

    def _visit(self, expr: sympy.Basic) -> None:
        if not isinstance(expr, sympy.Expr | Relational):
            for part in expr.args:
                self._visit(part)
            return
        terms = terms_of(expr)
        for base in dict.fromkeys(base for term in terms for base in term.powers):
            self._enter(base)
        if not isinstance(expr, Relational):
            self._terms(terms, is_equation=False)
        elif len(terms) == 2 and not _is_whole_sum(terms, 0):
            self._product(terms[0].over(terms[1]), terms, [], {}, is_equation=True)
        else:
            self._sum(terms, 0)
            self._terms(terms, is_equation=True)

    def _enter(self, base: Any) -> None:
        """Reads what is inside a factor."""
        for part in [base] if base.is_Add else base.args:
            self._visit(part)
        if isinstance(base, Integral) and is_temperature(base.coordinate):
            for limit in (limit for limit in base.settings if not limit.is_number):
                self._sum([*terms_of(limit), Product(-1, {base.coordinate: 1})], 0)
        if isinstance(base, Property):
            for name, argument in base.given.items():
                if name in TEMPERATURES:
                    self._argument(argument, 1)
            if base.output in TEMPERATURES:
                self._note(self.sure, {base: 1}, 1)
        elif isinstance(base, Call):
            for parameter, argument in base.given:
                if parameter.measure.kind in WEIGHTS:
                    self._argument(argument, WEIGHTS[parameter.measure.kind])
            if (kind := base.callee.output.measure.kind) in WEIGHTS:
                self._note(self.sure, {base: 1}, WEIGHTS[kind])
        elif is_temperature(base):
            if base.is_Symbol:
                self.leaves[base] = None
            for branch in _branches(base):
                self._sum([*terms_of(branch), Product(-1, {base: 1})], 0)

    def _argument(self, argument: sympy.Expr, weight: int) -> None:
        """A fluid or a table knows the weight of each temperature that it takes."""
        self._sum(terms_of(argument), weight)
        self.related.update(argument.free_symbols)

    def _sum(self, terms: list[Product], weight: int) -> None:
        """A sum must balance. A term such as Q/C is likely a difference, but r*T may be either."""
        form = _form([term for term in terms if _is_plain(term)])
        scaled = any(_lone_factors(term) for term in terms if not _is_plain(term))
        if _is_whole_sum(terms, weight):
            self._note(self.sure, form, weight)
        elif len(form) + weight > 1 and not scaled:
            self._note(self.likely, form, weight)

    def _terms(self, terms: list[Product], is_equation: bool) -> None:
        """Reads each product of a sum. Levels on both its sides may cancel, as in a mixing rule."""
        linear = [found for found in map(_linear, terms) if found]
        signs = {coefficient.number * total(form) > 0 for coefficient, form in linear}
        products = [term for term in terms if not _is_plain(term)]
        balance = []
        if len(signs) > 1 and products:
            balance = [(coefficient.expression, form) for coefficient, form in linear]
            self.related.update(leaf for _, form in linear for leaf in form)
        plain = _form([term for term in terms if _is_plain(term)])
        for term in products:
            self._product(term, [term], balance, plain if len(plain) > 1 else {}, is_equation)

    def _product(
        self, product: Product, typed: list[Product], balance: Any, plain: Form, is_equation: bool
    ) -> None:
        """Reads each temperature in a product, made from the terms `typed` and added to `plain`."""
        factors, rest = _split(product)
        is_ratio = len(factors) == 2 and factors[0][1] == -factors[1][1]
        is_pair = is_ratio and factors[0][0].keys().isdisjoint(factors[1][0])
        if is_pair and len(typed) == 2 and not rest and abs(product.number) == 1:  # x = a log mean
            self._note(self.sure, factors[0][0] | {x: -n for x, n in factors[1][0].items()}, 0)
            return
        sole = is_equation and not balance and len(_lone_factors(product)) == 1
        for k, (form, power) in enumerate(factors):
            others = Cofactors({base: n / power for base, n in rest.items()})
            gas_law = others.balance_a_pressure and others.have_gas_constant
            radiation = abs(power) >= 3 and others.have_radiation_constant
            absolute_zero = [x for x in form if isinstance(x, Constant) and x.value == 0]
            if any(map(is_scale_zero, form)):  # T/'1 degC'
                self._note(self.sure, form, 0)
                if not total(read := {x: n for x, n in form.items() if not is_scale_zero(x)}):
                    self._note(self.likely, read, 0)
            elif absolute_zero:  # T - '0 K'
                self._note(self.sure, {x: n for x, n in form.items() if x not in absolute_zero}, 1)
            elif gas_law or radiation or (abs(power) == 4 and len(form) == 1):
                self._note(self.sure if total(form) == 1 else self.likely, form, 1)
            elif not total(form) or (sole and abs(power) == 1 and others.conduct_heat):
                self._note(self.likely, form, 0)
            elif is_pair and len(form) == 1 and others.balance_a_pressure:
                self._note(self.likely, form, 1)  # p1/a = p2/b
            else:
                per_degree = not is_ratio and _multiplies(form, others, typed)
                beside = factors[1 - k][0] if is_pair else plain
                self.uses.append(Use(form, self._text, per_degree, balance, beside))


def _multiplies(form: Form, others: Cofactors, typed: list[Product]) -> bool:
    """Whether a temperature multiplies a coefficient per degree, which 1/T in beta = 1/T does not."""
    coefficients = others.per_degree
    if not coefficients or others.need_absolute_temperature:
        return False
    return any(
        each == form and (power > 0 or not term.powers.keys().isdisjoint(coefficients))
        for term in typed
        for each, power in _lone_factors(term)
    )


def _is_plain(term: Product) -> bool:
    return term.single is not None and is_temperature(term.single)


def _is_whole_sum(terms: list[Product], weight: int) -> bool:
    """Whether the terms are whole temperatures, or shares that add up as those of a mean do."""
    if not terms or not all(map(_is_plain, terms)):
        return False
    form = _form(terms)
    return set(map(abs, form.values())) == {1} or total(form) == weight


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


def total(form: Form) -> float:
    """The weight of a sum if all its terms are levels."""
    return round(sum(form.values()), 9)


def _split(product: Product) -> tuple[list[tuple[Form, float]], dict[Any, float]]:
    """The factors that are temperatures, and the others. A log mean is as the mean of its ends."""
    factors, rest = [], dict(product.powers)
    for base, power in product.powers.items():
        if is_temperature(base):
            form = _form(terms_of(base))
            del rest[base]
            for other in [b for b, n in rest.items() if isinstance(b, sympy.log) and n == -power]:
                if not total(form) and product_of(other.args[0]).powers.keys() == form.keys():
                    form = dict.fromkeys(form, 0.5)
                    del rest[other]
            factors.append((form, power))
    return factors, rest


def _lone_factors(product: Product) -> list[tuple[Form, float]]:
    """The temperatures among the factors, but for brackets that are plainly differences."""
    return [(form, power) for form, power in _split(product)[0] if total(form)]


def _linear(term: Product) -> tuple[Product, Form] | None:
    """The coefficient and the temperature of a term that is proportional to just one."""
    lone = [b for b in term.powers if is_temperature(b) and total(_form(terms_of(b)))]
    if len(lone) != 1 or term.powers[lone[0]] != 1:
        return None
    return term.over(Product(1, {lone[0]: 1})), _form(terms_of(lone[0]))

"""Expressions taken apart into their terms and factors, however they were bracketed."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy
from sympy.core.relational import Relational

from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.profiles import At, Derivative
from stodola.symbolic.symbols import Variable, family_of
from stodola.units.names import means


class Written(NamedTuple):
    """An equation or an inequality, with the words that messages quote it by."""

    relation: Relational
    text: str


class Product(NamedTuple):
    """A number times powers. A power with a variable exponent counts as one base."""

    number: float
    powers: dict[Any, float]

    def over(self, other: "Product") -> "Product":
        """The ratio of two products."""
        powers = dict(self.powers)
        for base, power in other.powers.items():
            powers[base] = powers.get(base, 0) - power
        return Product(self.number / other.number, {b: n for b, n in powers.items() if n})

    @property
    def expression(self) -> sympy.Expr:
        """The product as SymPy's."""
        powers = (base ** sympy.Rational(str(round(n, 6))) for base, n in self.powers.items())
        return sympy.Mul(self.number, *powers)

    @property
    def single(self) -> Any:
        """The one thing that the number multiplies, if there is just one."""
        return next(iter(self.powers)) if list(self.powers.values()) == [1] else None


def leading_factors(product: Product) -> Product:
    """`product` with each bracket, `abs`, `min` or `max` replaced by its first term.

    The value of a profile, N(t1), counts as N, and its derivative as N/t.
    """
    powers: dict[Any, float] = {}
    for base, power in product.powers.items():
        inner = Product(1.0, {base: 1.0})
        if isinstance(base, sympy.Add | sympy.Abs | sympy.Min | sympy.Max):
            terms = terms_of(base) if base.is_Add else terms_of(sympy.Add(*base.args))
            inner = leading_factors(terms[0]) if terms else inner
        elif isinstance(base, At):
            inner = product_of(base.operand)
        elif isinstance(base, Derivative):
            inner = product_of(base.operand / base.coordinate)
        if abs(inner.number) != 1:  # kept as a factor, since its power may overflow
            inner = Product(1.0, inner.powers | {sympy.Float(abs(inner.number)): 1.0})
        for leaf, exponent in inner.powers.items():
            powers[leaf] = powers.get(leaf, 0) + exponent * power
    return Product(product.number, {leaf: power for leaf, power in powers.items() if power})


def variables_in(expr: sympy.Basic) -> list[Variable]:
    """The variables of an expression, in the order of their names."""
    return sorted(expr.atoms(Variable), key=lambda variable: variable.name)


def unit_of(expr: Any) -> str:
    """The SI unit of an expression, as text."""
    return str(dimension_of(expr))


def kind_of(expr: Any) -> str:
    """The kind of a variable or a constant; empty for anything else."""
    return getattr(getattr(expr, "measure", None), "kind", "")


def name_of(expr: Any) -> str:
    """The name of a variable or a named constant, without an index; empty for anything else."""
    return family_of(expr.name) if kind_of(expr) and getattr(expr, "named", True) else ""


def is_named(expr: Any, meaning: str) -> bool:
    """Whether the table of names gives that meaning to a symbol."""
    return means(name_of(expr), meaning)


def quoted(leaf: Any) -> str:
    """A variable or a constant as it is typed."""
    return leaf.name if name_of(leaf) else repr(leaf.name)


def near(number: float, *others: float) -> bool:
    """Whether `number`, but for its sign, is one of `others` as a book would round it."""
    return any(math.isclose(abs(number), other, rel_tol=1e-3) for other in others)


def product_of(expr: sympy.Expr, number: float = 1.0) -> Product:
    """`number` times `expr`, as a product."""
    powers: dict[Any, float] = {}
    waiting = [(expr, 1.0)]
    for part, power in waiting:
        if part.is_Number and abs(power) == 1 and float(part):
            number = number * float(part) if power > 0 else number / float(part)
        elif part.is_Mul:
            waiting += [(factor, power) for factor in part.args]
        elif part.is_Pow and part.exp.is_Number:
            waiting.append((part.base, power * float(part.exp)))
        else:
            powers[part] = powers.get(part, 0) + power
    return Product(number, {base: power for base, power in powers.items() if power})


def terms_of(expr: sympy.Basic, number: float = 1.0) -> list[Product]:
    """The terms of a sum; for a relation, those of its left side less those of its right."""
    if isinstance(expr, Relational):
        return terms_of(expr.lhs) + terms_of(expr.rhs, -1.0)
    terms = []
    for term in sympy.Add.make_args(expr):
        product = product_of(term, number)
        if isinstance(product.single, sympy.Add):
            terms += terms_of(product.single, product.number)
        elif product.number and not any(base.is_Number and not base for base in product.powers):
            terms.append(product)
    return terms


def sums_in(expr: sympy.Basic) -> Iterator[list[Product]]:
    """The terms of `expr`, and then those of each bracket and argument within it."""
    if not isinstance(expr, sympy.Expr | Relational):
        for part in expr.args:
            yield from sums_in(part)
        return
    yield (terms := terms_of(expr))
    for base in (base for term in terms for base in term.powers):
        for part in [base] if base.is_Add else base.args:
            yield from sums_in(part)


def products_in(relation: Relational) -> Iterator[Product]:
    """Every term anywhere. Two sides of one term each give their ratio instead."""
    top, *inner = sums_in(relation)
    yield from [top[0].over(top[1])] if len(top) == 2 else top
    for terms in inner:
        yield from terms

"""Typed text as expressions.

Beside arithmetic there are the functions of `FUNCTIONS`, `a if condition else b`, fluid
properties such as `steam.h(p=p, T=T)`, columns of tables such as `pump.H(Q)`, and constants with a
unit in quotes: `"9.81 m/s**2"`. `T[i]` has an index, and `sum(x[i] for i in 1..N)` is a sum.
A span's profile is taken at a position as `T(x)`, and `CALCULUS` holds the operators on profiles.
"""

import ast
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import sympy

from stodola.errors import InputError, quoted, reworded, suggestion
from stodola.symbolic import profiles
from stodola.symbolic.declarations import Eq
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.interpolation import Table
from stodola.symbolic.medium import Medium, fluid_property
from stodola.symbolic.symbols import Constant, Variable, indexed_name
from stodola.symbolic.text.syntax import MAX_DEPTH, Allowance, Statement

MAX_EXPONENT = 100
DEGREES = 5
"""A plain number of this size or more in a sine, a cosine or a tangent is likely in degrees."""

_UNARY = (
    "exp log sin cos tan cot asin acos atan sinh cosh tanh asinh acosh atanh erf sign floor sqrt"
)
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(sympy, name), 1) for name in _UNARY.split()},
    **{f"arc{name[1:]}": (getattr(sympy, name), 1) for name in _UNARY.split() if name[0] == "a"},
    "erfc": (lambda z, **options: 1 - sympy.erf(z, **options), 1),
    "ln": (sympy.log, 1),
    "log10": (lambda z, **options: sympy.log(z, **options) / math.log(10), 1),
    "abs": (sympy.Abs, 1),
    "ceil": (sympy.ceiling, 1),
    "atan2": (sympy.atan2, 2),
    "min": (minimum, None),
    "max": (maximum, None),
}
"""Each with its number of arguments; None is two or more."""

CALCULUS: dict[str, tuple[Callable[..., Any], tuple[int, ...]]] = {
    "derivative": (profiles.derivative, (2,)),
    "integral": (profiles.integral, (2, 4)),
    "lowest": (profiles.lowest, (2,)),
    "highest": (profiles.highest, (2,)),
}

_COMPARISONS = {ast.Lt: sympy.Lt, ast.LtE: sympy.Le, ast.Gt: sympy.Gt, ast.GtE: sympy.Ge}
Names = Mapping[str, Variable | Medium | Table]


def parse_inequality(text: str, names: Names) -> sympy.Rel:
    """`left <= right`, or with `<`, `>` or `>=`."""
    return Parser(Statement(text), names).single(Parser.inequality)


def parse_expression(text: str, names: Names) -> sympy.Expr:
    """A formula with no = sign."""
    return Parser(Statement(text), names).single(Parser.formula)


def _product(*factors: Any) -> Any:
    """Left as written around functions, which SymPy may expand at length to see if they are real."""
    if not any(factor.has(sympy.Function) for factor in factors):
        return sympy.Mul(*factors)
    return sympy.Mul(
        *(part for factor in factors for part in sympy.Mul.make_args(factor)), evaluate=False
    )


class Parser:
    """Builds the expression of a statement, for the values of its `indices`."""

    def __init__(self, statement: Statement, names: Names) -> None:
        self.statement, self.names = statement, names
        self.error, self._word = statement.error, statement.word
        self.indices: Mapping[str, Any] = {}
        self.power = 1.0
        """The product of the exponents around the part being read."""

    def single(self, read: Callable[[Any], Any]) -> Any:
        """What the method `read` gives for a statement that may have sums, but no range."""
        if self.statement.loops:
            raise self.error("it cannot have a range here. Take a sum, or state each one.")
        self.statement.afford(Allowance(), self.count)
        return read(self)

    def each(self) -> Iterator[Mapping[str, int]]:
        """Sets the indices to each of their values in turn."""
        for indices in self.statement.bindings(self.statement.loops, {}, self.count):
            self.indices = indices
            yield indices

    def count(self, name: str) -> int | None:
        """The whole number that a variable stands for in an index or a range."""
        found = self.names.get(name)
        return found.extent if isinstance(found, Variable) else None

    def equation(self) -> sympy.Eq:
        """The statement, which must be an equation."""
        if not isinstance(found := self._whole(), sympy.Eq):
            raise self._not("is not an equation: it needs one = sign.")
        return found

    def inequality(self) -> sympy.Rel:
        """The statement, which must be an inequality."""
        if not hasattr(found := self._whole(), "gts"):
            raise self._not("is not an inequality: it needs one of <=, >=, < or >.")
        return found

    def formula(self) -> sympy.Expr:
        """The statement, which must have a value."""
        if not isinstance(found := self._whole(), sympy.Expr):
            raise self._not("must be a formula, with no = or < sign.")
        return found

    def _not(self, words: str) -> InputError:
        return InputError(f"{quoted(self.statement.text)} {words}")

    def _whole(self) -> Any:
        tree = self.statement.tree
        try:
            if not isinstance(tree, ast.Compare):
                return self.value(tree, 0)
            if len(tree.ops) == 1 and isinstance(tree.ops[0], ast.Eq):
                return Eq(self.value(tree.left, 1), self.value(tree.comparators[0], 1))
            return self.condition(tree, 0)
        except InputError as error:
            if str(error).startswith(str(self.error(""))):
                raise
            raise reworded(error, str(self.error(str(error)))) from None
        except (ArithmeticError, TypeError, ValueError):
            raise self.error("a part of it has no finite real value.") from None

    def condition(self, node: ast.expr, depth: int) -> Any:
        """Comparisons, joined by `and` and `or`."""
        if isinstance(node, ast.BoolOp):
            join = sympy.And if isinstance(node.op, ast.And) else sympy.Or
            return join(*(self.condition(part, depth + 1) for part in node.values))
        if not isinstance(node, ast.Compare) or any(
            type(op) not in _COMPARISONS for op in node.ops
        ):
            raise self.error("syntax error: use one = sign, and compare with <, <=, > or >=.")
        sides = [self.value(side, depth + 1) for side in (node.left, *node.comparators)]
        if depth and any(side.has(sympy.Piecewise) for side in sides):
            raise self.error("a condition cannot hold another if: give that part a variable.")
        pairs = zip(node.ops, sides, sides[1:], strict=False)
        return sympy.And(*(_COMPARISONS[type(op)](a, b, evaluate=False) for op, a, b in pairs))

    def value(self, node: ast.expr, depth: int) -> Any:
        """Any part that has a value."""
        if depth > MAX_DEPTH:
            raise self.error(f"it is nested more than {MAX_DEPTH} deep; split it up.")
        result = self._value(node, depth + 1)
        if result.is_Rational and max(abs(result.p), result.q) > 10**15:
            result = sympy.Float(result.p / result.q)
        factor = result.as_coeff_Mul()[0]
        if result.has(sympy.zoo, sympy.nan, sympy.I) or not math.isfinite(factor):
            raise ArithmeticError
        return result

    def _value(self, node: ast.expr, depth: int) -> Any:
        match node:
            case ast.Constant(value=str() as text):
                return Constant(text)
            case ast.Constant(value=int() | float() as number):
                return sympy.Number(number)
            case ast.Name():
                name = self._word(node)
                return sympy.S(self.indices[name]) if name in self.indices else self._named(name)
            case ast.Subscript(value=ast.Constant() | ast.UnaryOp()):
                raise self.error("syntax error: write a value with a unit in quotes: '300 K'.")
            case ast.BinOp(op=ast.FloorDiv()):
                raise self.error("syntax error: a comment starts with #.")
            case ast.Subscript(slice=index):
                parts = index.elts if isinstance(index, ast.Tuple) and index.elts else [index]
                return self.element(self._word(node.value), parts, depth)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                return self.value(node.operand, depth) * (
                    -1 if isinstance(node.op, ast.USub) else 1
                )
            case ast.BinOp(op=ast.Pow()):
                return self._power(node, depth)
            case ast.BinOp(op=ast.Div()):
                divisor = self.value(node.right, depth)
                inverse = sympy.Pow(divisor, -1, evaluate=not divisor.has(sympy.Function))
                return _product(self.value(node.left, depth), inverse)
            case ast.BinOp(op=ast.Mult()):
                return _product(self.value(node.left, depth), self.value(node.right, depth))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._sum(node, depth)
            case ast.IfExp():
                if (holds := self.decided(node.test)) is not None:
                    return self.value(node.body if holds else node.orelse, depth)
                first = self.value(node.body, depth), self.condition(node.test, depth)
                return sympy.Piecewise(
                    first, (self.value(node.orelse, depth), True), evaluate=False
                )
            case ast.Call(args=[ast.GeneratorExp() as terms], keywords=[]) if (
                self._word(node.func) == "sum"
            ):
                return self.total(terms, depth)
            case ast.Call():
                return self._call(node, depth)
        raise self.error(
            "syntax error: only arithmetic, functions and fluid properties are allowed."
        )

    def _sum(self, node: ast.expr, depth: int) -> Any:
        """A long sum is not a deep one."""
        terms = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            term = self.value(node.right, depth)
            terms.append(term if isinstance(node.op, ast.Add) else -term)
            node = node.left
        return sympy.Add(self.value(node, depth), *terms)

    def _named(self, name: str) -> Any:
        found = self.names.get(name)
        if isinstance(found, Variable | profiles.Local):
            return self.used(found)
        if found is not None:
            raise self.error(f"{name!r} is a fluid, a table or a part, and not a variable.")
        owner, _, constant = name.rpartition(".")
        if isinstance(medium := self.names.get(owner), Medium):
            return fluid_property(medium.slot, constant, {})
        return sympy.pi if name == "pi" else self.missing(name)

    def used(self, variable: Any) -> Any:
        """What stands for a variable that the text names."""
        return variable

    def missing(self, name: str) -> Any:
        """What stands for a name that is not known."""
        known = (n for n, v in self.names.items() if isinstance(v, Variable))
        raise self.error(f"{name!r} is not a variable.{suggestion(name, known)}")

    def element(self, family: str, indices: list[ast.expr], depth: int) -> Any:
        """A variable with an index."""
        values = (self.statement.whole(index, self.indices, self.count) for index in indices)
        return self._named(indexed_name(family, values))

    def total(self, node: ast.GeneratorExp, depth: int) -> Any:
        """A sum over a range, written out."""
        outer, terms = self.indices, []
        for indices in self.statement.bindings(self.statement.loops_of(node), outer, self.count):
            self.indices = indices
            terms.append(self.value(node.elt, depth))
        self.indices = outer
        return sympy.Add(*terms)

    def decided(self, test: ast.expr) -> bool | None:
        """Whether a condition on the indices alone holds. The other branch then names nothing."""
        names = {self._word(node) for node in ast.walk(test) if isinstance(node, ast.Name)}
        if names & self.indices.keys():
            counts = {n: Parser.count(self, n) for n in names - self.indices.keys()}
            if None not in counts.values():
                outer, self.indices = self.indices, {**counts, **self.indices}
                condition, self.indices = self.condition(test, 1), outer
                with suppress(TypeError):
                    return bool(condition.doit())
        return None

    def _power(self, node: ast.BinOp, depth: int) -> Any:
        outer, exponent = self.power, self.value(node.right, depth)
        self.power *= max(1, abs(float(exponent))) if exponent.is_number else 1
        if not self.power <= MAX_EXPONENT:
            raise self.error(f"an exponent is larger than {MAX_EXPONENT}, counting nested powers.")
        base, self.power = self.value(node.left, depth), outer
        if base.is_number and exponent.is_number:
            return sympy.Float(math.pow(float(base), float(exponent)))
        simple = base.is_Symbol or (exponent.is_Integer and abs(exponent) == 1)
        return sympy.Pow(base, exponent, evaluate=bool(simple))

    def _call(self, node: ast.Call, depth: int) -> Any:
        name = self._word(node.func)
        owner, _, output = name.rpartition(".")
        if isinstance(medium := self.names.get(owner), Medium):
            given = ((self._word(k.arg), self.value(k.value, depth)) for k in node.keywords)
            state = {"p" if key == "P" else key: value for key, value in given}
            if node.args or len(state) != len(node.keywords):
                raise self.error(f"name the two properties given, as in {name}(p=..., T=...).")
            return fluid_property(medium.slot, output, state)
        found: Any = self.names.get(name)
        if isinstance(table := self.names.get(owner), Table):
            named = {self._word(k.arg): self.value(k.value, depth) for k in node.keywords}
            if len(node.args) + len(node.keywords) != 1:
                raise self.error(f"{name} takes the value of one other column.")
            return table.at(output, *(self.value(a, depth) for a in node.args), **named)
        if isinstance(found, Table) and name not in FUNCTIONS:
            if node.keywords or len(node.args) != 1:
                raise self.error(f"{name} takes one value of its first column.")
            return found(self.value(node.args[0], depth))
        if name == "sum" and found is None:
            raise self.error("syntax error: write a sum as in sum(x[i] for i in 1..20).")
        if name not in FUNCTIONS and (name in CALCULUS or isinstance(found, profiles.Profile)):
            operation, counts = CALCULUS.get(name) or (found.at, (1,))
            if node.keywords or len(node.args) not in counts:
                raise self.error(f"{name} takes {' or '.join(map(str, counts))} in its brackets.")
            return operation(*(self.value(argument, depth) for argument in node.args))
        if name not in FUNCTIONS:
            owners = {n: v for n, v in self.names.items() if isinstance(v, Medium | Table)}
            plain = [*FUNCTIONS, *CALCULUS, *(n for n in owners if isinstance(owners[n], Table))]
            hint = suggestion(name, [f"{n}.{output}" for n in owners] if owner else plain)
            if node.keywords and not owner:
                hint = " Name a fluid, and ask it for a property, as in steam.h(p=p1, T=T1)."
            raise self.error(
                f"syntax error: {name!r} is not a function, a fluid's property or a table.{hint}"
            )
        function, count = FUNCTIONS[name]
        if node.keywords or (len(node.args) != count if count else len(node.args) < 2):
            raise self.error(f"{name} takes {count or 'two or more'} argument{'s' * (count != 1)}.")
        arguments = [self.value(argument, depth) for argument in node.args]
        angle = arguments[0]
        if name in ("sin", "cos", "tan", "cot") and angle.is_Number and abs(angle) >= DEGREES:
            return function(Constant(float(angle)), evaluate=False)  # kept in sight
        if all(argument.is_number for argument in arguments):
            return sympy.Float(float(function(*(sympy.Float(float(a)) for a in arguments))))
        return function(*arguments, evaluate=False) if count else function(*arguments)

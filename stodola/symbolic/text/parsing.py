"""Typed text as expressions.

Beside arithmetic there are the functions of `FUNCTIONS`, `a if condition else b`, fluid
properties such as `steam.h(p=p, T=T)`, columns of tables such as `pump.H(Q)`, and constants with a
unit in quotes: `"9.81 m/s**2"`. `T[i]` has an index, and `sum(x[i] for i in 1..N)` is a sum.
A call of a user's function is written out, and `integral(f, x, a, b)` has a variable of its own.
A span's profile is taken at a position as `T(x)`, and `CALCULUS` holds the operators on profiles.
"""

import ast
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import sympy

from stodola.errors import DimensionError, InputError, quoted, reworded, suggestion
from stodola.messages import Code
from stodola.symbolic import profiles
from stodola.symbolic.declarations import Eq
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.interpolation import Table
from stodola.symbolic.medium import Medium, fluid_property
from stodola.symbolic.symbols import Constant, Variable, indexed_name
from stodola.symbolic.text.definitions import (
    Argument,
    Definition,
    Scope,
    function_key,
    matched_arguments,
)
from stodola.symbolic.text.expansion import afford
from stodola.symbolic.text.syntax import MAX_DEPTH, TOO_LARGE, Allowance, Statement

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

_OVER_RANGE: dict[str, Callable[..., Any]] = {"sum": sympy.Add, "min": minimum, "max": maximum}
BUILT_IN = {*FUNCTIONS, *CALCULUS, *_OVER_RANGE}
"""The functions that every text has."""
RESERVED = frozenset(
    "exp log ln log10 sqrt sin cos tan cot asin acos atan atan2 sinh cosh tanh erf sign floor ceil "
    "abs min max derivative integral lowest highest".split()
)
"""Those of the first release. A user's function, table or profile prevails over any other."""

_NEEDS_EQUATION = Code(
    "integral-needs-equation",
    "An objective, a constraint or a design-only equation holds an integral. Give it a variable, "
    "in an ordinary equation.",
)
_EMPTY_RANGE = Code("range-empty", "`min` or `max` is taken over a range that has no values.")

_COMPARISONS = {ast.Lt: sympy.Lt, ast.LtE: sympy.Le, ast.Gt: sympy.Gt, ast.GtE: sympy.Ge}
Names = Mapping[str, Variable | Medium | Table | Definition]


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


def _height(expr: sympy.Basic) -> int:
    """How deep an expression is nested."""
    return max((1 + _height(part) for part in expr.args), default=0)


def _nested_power(expr: sympy.Basic) -> float:
    """The largest product of constant exponents around any part of an expression."""
    inner = max(map(_nested_power, expr.args), default=1.0)
    return inner * max(1, abs(float(expr.exp))) if expr.is_Pow and expr.exp.is_Number else inner


class Expanded(NamedTuple):
    """One call of a user's function, written out."""

    description: str
    """The call and its function, for a message."""
    arguments: list[sympy.Expr]
    value: sympy.Expr


class Parser:
    """Builds the expression of a statement, for the values of its indices."""

    def __init__(self, statement: Statement, names: Names) -> None:
        self.statement, self.names = statement, names
        self.scope = Scope(statement)
        self.power = 1.0
        """The product of the exponents around the part being read."""
        self.calls: list[Expanded] = []
        """Those of the user's functions that have been read, from the inside out."""

    def error(self, problem: str, code: Code | None = None) -> InputError:
        """An error that quotes the statement, and the function that is being read."""
        if self.scope.statement is not self.statement:
            problem = f"in {quoted(self.scope.statement.text, 200)}, {problem}"
        return self.statement.error(problem, code)

    def _word(self, node: ast.AST | str | None) -> str:
        return self.scope.statement.word(node)

    @contextmanager
    def within(self, scope: Scope) -> Iterator[None]:
        """Reads with other local names for a while."""
        outer, self.scope = self.scope, scope
        try:
            yield
        finally:
            self.scope = outer

    def afford(self, allowance: Allowance) -> None:
        """Takes the expanded size of the statement out of `allowance`."""
        with self._quoting():
            afford(self.statement, self.names, allowance, self.count)

    def single(self, read: Callable[[Any], Any]) -> Any:
        """What the method `read` gives for a statement that may have sums, but no range."""
        if self.statement.loops:
            raise self.error("it cannot have a range here. Take a sum, or state each one.")
        self.afford(Allowance())
        result = read(self)
        if error := self.faulty_call(dimension_of):
            raise error
        return result

    def faulty_call(self, check: Callable[[sympy.Expr], object]) -> InputError | None:
        """The error for the first call whose formula fails `check`, though its arguments pass."""
        for call in self.calls:
            try:
                for argument in call.arguments:
                    check(argument)
            except DimensionError:
                return None
            try:
                check(call.value)
            except DimensionError as error:
                lead = f"In the equation {self.statement.text}, in {call.description}"
                return reworded(error, f"{lead}: {error}")
        return None

    def each(self) -> Iterator[Mapping[str, int]]:
        """Sets the indices to each of their values in turn."""
        for indices in self.statement.bindings(self.statement.loops, {}, self.count):
            self.scope = Scope(self.statement, indices)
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

    @contextmanager
    def _quoting(self) -> Iterator[None]:
        """Makes every error quote the statement."""
        try:
            yield
        except InputError as error:
            lead = str(self.statement.error(""))
            if str(error).startswith(lead):
                raise
            raise reworded(error, f"{lead}{error}") from None
        except (ArithmeticError, TypeError, ValueError):
            raise self.error("a part of it has no finite real value.") from None

    def _whole(self) -> Any:
        tree = self.statement.tree
        with self._quoting():
            if not isinstance(tree, ast.Compare):
                return self.value(tree, 0)
            if len(tree.ops) == 1 and isinstance(tree.ops[0], ast.Eq):
                return Eq(self.value(tree.left, 1), self.value(tree.comparators[0], 1))
            return self.condition(tree, 0)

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
            raise self._too_deep()
        result = self._value(node, depth + 1)
        if result.is_Rational and max(abs(result.p), result.q) > 10**15:
            result = sympy.Float(result.p / result.q)
        factor = result.as_coeff_Mul()[0]
        if result.has(sympy.zoo, sympy.nan, sympy.I) or not math.isfinite(factor):
            raise ArithmeticError
        return result

    def _too_deep(self) -> InputError:
        return self.error(f"it is nested more than {MAX_DEPTH} deep; split it up.", TOO_LARGE)

    def _too_high(self) -> InputError:
        return self.error(f"an exponent is larger than {MAX_EXPONENT}, counting nested powers.")

    def _value(self, node: ast.expr, depth: int) -> Any:
        match node:
            case ast.Constant(value=str() as text):
                return Constant(text)
            case ast.Constant(value=int() | float() as number):
                return sympy.Number(number)
            case ast.Name():
                return self._local_or_named(self._word(node), depth)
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
                self._word(node.func) in _OVER_RANGE
            ):
                return self._over_range(self._word(node.func), terms, depth)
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

    def _local_or_named(self, name: str, depth: int) -> Any:
        if name in self.scope.indices:
            return sympy.S(self.scope.indices[name])
        if name not in self.scope.arguments:
            return self._named(name)
        # An argument is built once, so the limits on nesting are checked wherever it is put in.
        value = self.scope.arguments[name].value
        if depth + _height(value) > MAX_DEPTH:
            raise self._too_deep()
        if self.power * _nested_power(value) > MAX_EXPONENT:
            raise self._too_high()
        return value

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
        if family in self.scope.arguments:
            raise self.error(f"{family} is one value here, so it cannot have an index.")
        values = (self.scope.whole(index, self.count) for index in indices)
        return self._named(indexed_name(family, values))

    def _over_range(self, name: str, node: ast.GeneratorExp, depth: int) -> Any:
        """The sum, the least or the greatest of the values over a range, written out."""
        scope, terms = self.scope, []
        loops = scope.statement.loops_of(node)
        for indices in scope.statement.bindings(loops, scope.indices, scope.counts(self.count)):
            with self.within(scope.with_indices(indices)):
                terms.append(self.value(node.elt, depth))
        if name == "sum":
            return sympy.Add(*terms)
        if not terms:
            raise self.error(f"the range of {name} is empty.", _EMPTY_RANGE)
        return terms[0] if len(terms) == 1 else _OVER_RANGE[name](*terms)

    def decided(self, test: ast.expr) -> bool | None:
        """Whether a condition holds, if indices and plain numbers given as arguments decide it.

        The other branch then names nothing.
        """
        scope = self.scope
        names = {self._word(node) for node in ast.walk(test) if isinstance(node, ast.Name)}
        local = names & {*scope.indices, *scope.arguments}
        arguments = local - scope.indices.keys()
        if not local or not all(scope.arguments[name].value.is_Number for name in arguments):
            return None
        counts = {name: Parser.count(self, name) for name in names - local}
        if None in counts.values():
            return None
        with self.within(scope.with_indices({**counts, **scope.indices})):
            condition = self.condition(test, 1)
        with suppress(TypeError):
            return bool(condition.doit())
        return None

    def _power(self, node: ast.BinOp, depth: int) -> Any:
        outer, exponent = self.power, self.value(node.right, depth)
        self.power *= max(1, abs(float(exponent))) if exponent.is_number else 1
        if not self.power <= MAX_EXPONENT:
            raise self._too_high()
        base, self.power = self.value(node.left, depth), outer
        if base.is_number and exponent.is_number:
            return sympy.Float(math.pow(float(base), float(exponent)))
        simple = base.is_Symbol or (exponent.is_Integer and abs(exponent) == 1)
        return sympy.Pow(base, exponent, evaluate=bool(simple))

    def _call(self, node: ast.Call, depth: int) -> Any:
        name = self._word(node.func)
        owner, _, output = name.rpartition(".")
        found: Any = self.names.get(function_key(name)) or self.names.get(name)
        is_own = isinstance(found, Definition | Table | profiles.Profile) and name not in RESERVED
        if name in FUNCTIONS and not is_own:
            return self._elementary(name, node, depth)
        if isinstance(medium := self.names.get(owner), Medium):
            given = ((self._word(k.arg), self.value(k.value, depth)) for k in node.keywords)
            state = {"p" if key == "P" else key: value for key, value in given}
            if node.args or len(state) != len(node.keywords):
                raise self.error(f"name the two properties given, as in {name}(p=..., T=...).")
            return fluid_property(medium.slot, output, state)
        if isinstance(table := self.names.get(owner), Table):
            named = {self._word(k.arg): self.value(k.value, depth) for k in node.keywords}
            if not 1 <= len(node.args) + len(named) <= 2 or len(named) < len(node.keywords):
                raise self.error(f"{name} takes the value of one other column, or those of two.")
            return table.at(output, *(self.value(a, depth) for a in node.args), **named)
        if not owner and isinstance(found, Definition):
            return self.expanded(found, node, depth)
        if isinstance(found, Table):
            if node.keywords or len(node.args) not in (1, 2):
                raise self.error(f"{name} takes one value of its first column, or one of two.")
            return found(*(self.value(argument, depth) for argument in node.args))
        if name == "sum" and found is None:
            raise self.error("syntax error: write a sum as in sum(x[i] for i in 1..20).")
        if name == "integral" and self._has_own_variable(node):
            return self.definite_integral(node, depth)
        if name in CALCULUS or isinstance(found, profiles.Profile):
            operation, counts = (found.at, (1,)) if is_own else CALCULUS[name]
            if node.keywords or len(node.args) not in counts:
                raise self.error(f"{name} takes {' or '.join(map(str, counts))} in its brackets.")
            arguments = [self.value(argument, depth) for argument in node.args]
            if not is_own and isinstance(arguments[1], profiles.IntegrationVariable):
                raise self.error(f"{name} needs a span here, not the variable of an integral.")
            return operation(*arguments)
        return self.other_call(name, node, depth)

    def expanded(self, definition: Definition, node: ast.Call, depth: int) -> Any:
        """The formula of a user's function, with the arguments of a call put in."""
        nodes = matched_arguments(self.scope.statement, node, definition.parameters)
        outer, self.power = self.power, 1.0
        arguments = {n: Argument(self.value(a, depth), a, self.scope) for n, a in nodes.items()}
        self.power = outer
        with self.within(Scope(definition.statement, {}, arguments)):
            value = self.value(definition.body, depth)
        call = self.scope.statement.typed_part(node)
        values = [argument.value for argument in arguments.values()]
        self.calls.append(Expanded(f"the call {call} of {definition.text}", values, value))
        return value

    def _has_own_variable(self, node: ast.Call) -> bool:
        """Whether an integral has both limits, and runs over a name that is no span's coordinate."""
        if node.keywords or len(node.args) != 4 or not isinstance(node.args[1], ast.Name):
            return False
        name = self._word(node.args[1])
        local = self.scope.arguments.get(name)
        found = local.value if local else self.names.get(name)
        return isinstance(found, profiles.IntegrationVariable) or not isinstance(
            found, profiles.Coordinate
        )

    def definite_integral(self, node: ast.Call, depth: int) -> Any:
        """`integral(f, x, a, b)`, which only a model's own equations and limits can hold."""
        raise self.error(
            "give the integral a variable, in an ordinary equation, and use that here.",
            _NEEDS_EQUATION,
        )

    def other_call(self, name: str, node: ast.Call, depth: int) -> Any:
        """What stands for a call that is neither built in nor declared in the model."""
        raise self.unknown_function(
            name, node, advice=" A function of the library needs an ordinary equation."
        )

    def unknown_function(
        self, name: str, node: ast.Call, others: Iterable[str] = (), advice: str = ""
    ) -> InputError:
        """The error for a call of what does not exist. `others` could have been called too."""
        owner, _, output = name.rpartition(".")
        members = dict[str, Any](self.names.items())
        if owner:
            known = [f"{n}.{output}" for n, v in members.items() if isinstance(v, Medium | Table)]
        else:
            own = (v.name for v in members.values() if isinstance(v, Table | Definition))
            known = [*FUNCTIONS, *CALCULUS, *own, *others]
        hint = suggestion(name, known)
        if node.keywords and not owner and "Did you mean" not in hint:
            hint = " Name a fluid, and ask it for a property, as in steam.h(p=p1, T=T1)."
        return self.error(
            f"syntax error: {name!r} is not a function, a fluid's property or a table.{hint}{advice}"
        )

    def _elementary(self, name: str, node: ast.Call, depth: int) -> Any:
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

"""Equations, limits, and the relations that produce them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from inspect import getdoc
from typing import Any, ParamSpec, TypeAlias

import sympy
from sympy.core.relational import Relational

from stodola.errors import InputError, reworded
from stodola.messages import Code
from stodola.symbolic.dimensions import dimension_of
from stodola.symbolic.forms import Outline, outline_of
from stodola.symbolic.medium import expression
from stodola.symbolic.symbols import Variable

_REQUIREMENT = Code("requirement", "A `require` of your own does not hold.")
_EXPECTATION = Code("expectation", "An `expect` of your own does not hold.")

P = ParamSpec("P")
Expr: TypeAlias = Any
"""A SymPy expression or a plain number."""


def Eq(left: Expr, right: Expr) -> sympy.Eq:
    """The equation `left = right`. `sympy.Eq` means the same, but first tries to decide it."""
    return sympy.Eq(expression(left), expression(right), evaluate=False)


class _Statement:
    """Pickles its relation in pieces, since SymPy would try to decide it when it is read back."""

    def __getstate__(self) -> tuple[Any, ...]:
        name, state = "condition" if isinstance(self, Limit) else "equality", dict(vars(self))
        whole = state.pop(name)
        return state, name, type(whole), *whole.args

    def __setstate__(self, pieces: tuple[Any, ...]) -> None:
        state, name, kind, *sides = pieces
        vars(self).update(state, **{name: sympy.Basic.__new__(kind, *sides)})


@dataclass(frozen=True)
class Limit(_Statement):
    """An inequality that a solution must meet (`fatal`) or should meet."""

    condition: Relational
    message: str
    fatal: bool
    text: str = field(default="", compare=False, kw_only=True)
    """As it was typed, if it was."""
    code: str = field(default="", compare=False, kw_only=True)
    """That of its warning or error. Without one it has the general code of its kind."""
    about: tuple[Variable, ...] = field(default=(), compare=False, kw_only=True)
    """The variables that its message is about, beside those of the condition."""

    def __post_init__(self) -> None:
        if not self.code:
            vars(self)["code"] = (_REQUIREMENT if self.fatal else _EXPECTATION).name
        if not hasattr(self.condition, "gts"):
            raise InputError(f"the limit {self.message!r} needs an inequality of variables.")
        _check(self.condition, "limit", self.text)
        vars(self)["_outline"] = outline_of(self.condition)


class Remark(Limit):
    """A doubt about how an equation was written. A solution warns of it, `unless` that holds.

    The warning ends with the value of the named symbol `used`. It is about that symbol, and the
    variables in `about`.
    """

    unconditional: bool

    def __init__(
        self,
        message: str,
        unless: Relational | None = None,
        *,
        code: Code,
        about: Iterable[Variable] = (),
        used: sympy.Expr | None = None,
    ) -> None:
        shown = sympy.S.One if used is None else used
        condition = sympy.Lt(shown, shown, evaluate=False) if unless is None else unless
        variables = (*shown.atoms(Variable), *about)
        super().__init__(condition, message, fatal=False, code=code.name, about=variables)
        vars(self)["unconditional"] = unless is None


def require(condition: Relational, message: str, *, code: str = "") -> Limit:
    """A limit beyond which the state is impossible, so that solving raises an error.

    Parameters
    ----------
    condition : sympy inequality
        What must hold.
    message : str
        What is wrong where it does not.
    code : str, optional
        The error's `code`; "requirement" if none is given.
    """
    return Limit(condition, message, fatal=True, code=code)


def expect(condition: Relational, message: str, *, code: str = "") -> Limit:
    """A limit beyond which the state is questionable, so that the solution carries a warning.

    Parameters
    ----------
    condition : sympy inequality
        What should hold.
    message : str
        What is questionable where it does not.
    code : str, optional
        The warning's `code`; "expectation" if none is given.
    """
    return Limit(condition, message, fatal=False, code=code)


@dataclass(frozen=True)
class Equation(_Statement):
    """A dimension-checked equation with what the manual says about it."""

    equality: sympy.Eq
    description: str = ""
    source: str = ""
    valid: str = ""
    limits: tuple[Limit, ...] = ()
    text: str = ""
    """As it was typed, if it was."""

    def __post_init__(self) -> None:
        if not isinstance(self.equality, sympy.Eq):
            raise InputError(
                f"{self.equality!r} is not an equation: write Eq(left, right), not left == right."
            )
        _check(self.equality, "equation", self.text)
        vars(self)["_outline"] = outline_of(self.equality)

    def __str__(self) -> str:
        return self.text or equation_text(self.equality, {})


def outlined(statement: Equation | Limit) -> Outline:
    """The form and the symbols of an equation or a limit."""
    return statement._outline  # type: ignore[union-attr]  # noqa: SLF001


def equation_text(relation: Relational, names: Mapping[Any, str]) -> str:
    """An equation or an inequality on one line, with `names` in place of the variables' own."""
    printer = sympy.StrPrinter({"full_prec": False})
    printer.names = names
    return f" {relation.rel_op.replace('==', '=')} ".join(map(printer.doprint, relation.args))


def _check(statement: Relational, what: str, text: str) -> None:
    try:
        dimension_of(statement)
    except InputError as error:
        text = text or equation_text(statement, {})
        raise reworded(error, f"In the {what} {text}: {error}") from None


def relation(*, source: str, valid: str) -> Callable[[Callable[P, Any]], Callable[P, Equation]]:
    """Declares a reusable relation, with its `source` and the range where it is `valid`.

    The function takes expressions and returns an `Eq`, optionally followed by limits from
    `require` and `expect`. Its docstring describes it in the manual.
    """

    def declare(formula: Callable[P, Any]) -> Callable[P, Equation]:
        description = getdoc(formula) or ""

        @wraps(formula)
        def apply(*args: P.args, **kwargs: P.kwargs) -> Equation:
            result = formula(*args, **kwargs)
            equality, *limits = result if isinstance(result, tuple) else (result,)
            return Equation(equality, description, source, valid, tuple(limits))

        return apply

    return declare

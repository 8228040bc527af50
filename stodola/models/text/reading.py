"""Reads the drafts of a model, and declares the names that they bring in."""

import ast
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from stodola.errors import InputError, reworded, suggestion
from stodola.models.text.setting import Setting
from stodola.models.tree import Draft, Tree, contents, lineage, names_of, walk
from stodola.symbolic.calls import Call
from stodola.symbolic.medium import Property
from stodola.symbolic.profiles import Integral, IntegrationVariable, Local, integral
from stodola.symbolic.symbols import (
    Undeclared,
    Variable,
    checked_variable_name,
    element_like,
    family_of,
)
from stodola.symbolic.text.definitions import Definition, matched_arguments
from stodola.symbolic.text.parsing import BUILT_IN, Parser
from stodola.symbolic.text.relations import RelationFunction
from stodola.symbolic.text.syntax import TOO_LARGE, Allowance, Statement
from stodola.units.measure import split_value
from stodola.units.unit import read_unit

MAX_NAMES = 10_000


class Missing(Exception):
    """A text names what is not declared, or has indices or calls to expand, so it must wait as a draft."""


class AtOnce(Parser):
    """Reads a text whose names are all declared."""

    def missing(self, name: str) -> Any:
        """Gives up, unless the name is a declared one with a letter typed twice."""
        for double in re.finditer(r"([^\W\d])(?=\1)", name):
            meant = name[: double.start()] + name[double.end() :]
            if isinstance(self.names.get(meant), Variable):
                raise self.error(f"{name!r} is not declared. Did you mean {meant!r}?")
        raise Missing

    def expanded(self, definition: Definition, node: ast.Call, depth: int) -> Any:
        """Gives up: all expansions of a model are counted together."""
        raise Missing

    def definite_integral(self, node: ast.Call, depth: int) -> Any:
        """Gives up: the unit of its variable has to be worked out."""
        raise Missing

    def other_call(self, name: str, node: ast.Call, depth: int) -> Any:
        """Gives up, since a `def` may follow; unless the name is plainly a mistake."""
        if "." in name or name.startswith("_"):
            raise self.unknown_function(name, node)
        if len(name) > 2 and any(name == known[:-1] for known in BUILT_IN):  # as sqr for sqrt
            raise self.unknown_function(name, node, advice=" If it is your own, define it first.")
        raise Missing


class Reading:
    """One attempt at the drafts of a tree. `undo` takes back what it has declared."""

    def __init__(self, root: Tree, setting: Setting) -> None:
        self.root, self.setting = root, setting
        self.paths = {id(model): path for path, model in walk(root)}
        self.new: dict[Variable, Tree] = {}
        """What has been declared, with its model."""
        self.templates: dict[Variable, Tree] = {}
        self.counts: dict[Variable, Tree] = {}
        self.uses: dict[Variable, dict[Statement, None]] = defaultdict(dict)
        self.locals: dict[Local, None] = {}
        """The coordinates and the profiles whose units the equations must give."""
        self.parsers = [
            _Declaring(draft, model, self)
            for _, model in reversed(list(walk(root)))
            for draft in contents(model).drafts.values()
        ]

    def name_of(self, variable: Variable) -> str:
        """The dotted name of a new variable."""
        return self.paths[id(self.new[variable])] + variable.name

    def declare(self, model: Tree, name: str) -> Variable:
        """A variable as its family is declared, or in the unit of its value, or with none yet."""
        if len(self.new) >= MAX_NAMES + len(self.setting.given):
            raise InputError(f"the model has more than {MAX_NAMES} undeclared names.")
        own, path, family = contents(model), self.paths[id(model)], family_of(name)
        given, hint = (v.get(path + name) for v in (self.setting.given, self.setting.hints))
        template = own.templates.get(family) or own.members.get(family)
        usable = template not in self.new and path + family not in self.setting.given
        if type(template) is Variable and usable:
            variable = element_like(template, checked_variable_name(name))
            variable.role = variable.role or (None if given is None else "input")
            self.templates[template] = model
        elif given is None and hint is None:
            variable = Undeclared(name)
        else:
            variable = _like(checked_variable_name(name), hint if given is None else given, given)
        own.members[name], self.new[variable] = variable, model
        return variable

    def read(self) -> list[tuple["_Declaring", list[tuple[tuple[int, ...], Any]]]]:
        """Each draft that can be read, with its relation for each value of its indices."""
        allowance, affordable, found = Allowance(), [], []
        for parser in self.parsers:
            try:
                parser.afford(allowance)
                affordable.append(parser)
            except InputError as error:
                self.setting.fault(parser.statement.text, error)
                if min(allowance.equations, allowance.terms) < 0:
                    self.setting.stop_on_errors()
        for parser in sorted(affordable, key=self._turn):
            read = parser.equation if parser.draft.name else parser.inequality
            try:
                found.append((parser, [(tuple(k.values()), read()) for k in parser.each()]))
            except InputError as error:
                self.setting.fault(parser.statement.text, error)
        return found

    def _turn(self, parser: "_Declaring") -> tuple[bool, bool]:
        """Equations bring names in, and limits and spans may then use them."""
        return not parser.draft.name, parser.home is not parser.model

    def stated_count(self, model: Tree, name: str) -> Any:
        """The number in an equation such as `N = 20`."""
        for draft in contents(model).drafts.values():
            match draft.statement.tree:
                case ast.Compare(ast.Name() as left, [ast.Eq()], [ast.Constant(value)]):
                    if draft.statement.word(left) == name:
                        return value
        variable = contents(model).members.get(name)
        sides = (equation.equality.args for equation in contents(model).equations.values())
        return next((float(b) for a, b in sides if a is variable and b.is_Number), None)

    def undo(self) -> None:
        """Leaves the models as they were."""
        for variable, model in self.new.items():
            del contents(model).members[variable.name]
        for variable in self.counts:
            variable.extent = None


def _like(name: str, value: Any, given: Any) -> Variable:
    """A variable in the unit of `value`."""
    try:
        unit = split_value(value)[1]
        celsius = read_unit(unit).offset and not read_unit(unit).gauge
    except InputError as error:
        raise reworded(error, f"{name}: {error}", [name]) from None
    settings: dict[str, Any] = {} if given is None else {"role": "input"}
    settings["guess"] = given if unit else None
    try:
        return Variable(name, unit, **settings)
    except InputError:
        if not celsius:
            raise
    variable = Variable(name, unit, kind="temperature", **settings)
    variable.stated_kind = None  # its name fits a difference too, so the equations must tell
    return variable


class _Declaring(Parser):
    """Reads one draft. A new name on a span belongs to the model that holds the span."""

    def __init__(self, draft: Draft, model: Tree, reading: Reading) -> None:
        super().__init__(draft.statement, names_of(model))
        self.draft, self.model, self.reading = draft, model, reading
        inside = (m for m in lineage(model) if id(m) in reading.paths)
        self.home = next((m for m in inside if not hasattr(m, "coordinate")), model)

    def used(self, variable: Any) -> Any:
        self.reading.uses[variable][self.statement] = None
        if isinstance(variable, Local) and variable.inferred:
            self.reading.locals[variable] = None
        return variable

    def definite_integral(self, node: ast.Call, depth: int) -> Any:
        formula, name, *ends = node.args
        limits = [self.value(end, depth) for end in ends]
        x = self.used(IntegrationVariable(self.scope.statement.word(name)))
        with self.within(self.scope.with_variable(x.name, x)):
            integrand = self.value(formula, depth)
        inner = [node.operand for node in integrand.atoms(Integral)]
        if any(operand.has(Integral, Property, RelationFunction) for operand in inner):
            raise self.error(
                "an integral within another is evaluated at very many points, so it cannot hold a "
                "third, a fluid's property or a function of the library.",
                TOO_LARGE,
            )
        return integral(integrand, x, *limits)

    def other_call(self, name: str, node: ast.Call, depth: int) -> Any:
        from stodola.equations.functions import library_functions

        if (function := library_functions().get(name)) is None:
            raise self.unknown_function(name, node, library_functions())
        parameters = [parameter.name for parameter in function.inputs]
        arguments = matched_arguments(self.scope.statement, node, parameters).values()
        return Call(function, *(self.value(argument, depth) for argument in arguments))

    def missing(self, name: str) -> Any:
        given = self.reading.paths[id(self.home)] + name in self.reading.setting.given
        if "." not in name and (self.draft.name or given):
            return self.used(self.reading.declare(self.home, name))
        known = (n for n, v in self.names.items() if isinstance(v, Variable))
        fault = self.error(f"{name!r} is not a variable.{suggestion(name, known)}")
        if self.scope.indices:
            raise fault
        self.reading.setting.fault(self.statement.text, fault)
        return Undeclared(name)

    def count(self, name: str) -> int | None:
        reading, variable = self.reading, self.names.get(name)
        if isinstance(variable, Variable) and variable.extent is not None:
            return self.used(variable).extent
        value = reading.setting.given.get(reading.paths[id(self.home)] + name)
        value = getattr(variable, "default", None) if value is None else value
        value = reading.stated_count(self.home, name) if value is None else value
        with suppress(InputError):
            number, unit = split_value(value)
            if not unit and number == int(number):
                variable = self.missing(name) if variable is None else variable
                if isinstance(variable, Variable):
                    variable.extent, reading.counts[variable] = int(number), self.home
                    return self.used(variable).extent
        return None

"""The base of all models: where variables, equations and parts are declared."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from inspect import getdoc
from typing import Any, Self, TypeVar

import sympy

from stodola.collector import uncollected
from stodola.display import Displayed
from stodola.errors import InputError, quoted, suggestion
from stodola.fluids.base import Fluid
from stodola.fluids.naming import as_fluid
from stodola.models.building import building
from stodola.models.flattening import contribute, flattened
from stodola.models.options import checked_adjustment, checked_options
from stodola.models.precedence import is_of_library, separate_attributes
from stodola.models.text import entering
from stodola.models.text.defining import add_definition
from stodola.models.text.preparing import prepare
from stodola.models.text.setting import Setting, by_name, spread
from stodola.models.tree import (
    Contents,
    Tree,
    Twin,
    changed,
    contents,
    lineage,
    walk,
)
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.spec import Range, Spec
from stodola.solvers.problem import Problem, Solution
from stodola.symbolic.declarations import Eq, Equation, Expr
from stodola.symbolic.dimensions import common_dimension
from stodola.symbolic.interpolation import Table
from stodola.symbolic.medium import Medium, expression
from stodola.symbolic.symbols import Role, Variable, checked_name, checked_variable_name, family_of
from stodola.symbolic.system import System, mixed_fluids
from stodola.symbolic.text.definitions import is_definition
from stodola.units.measure import Value

Part = TypeVar("Part", bound="Model")


class Model(Tree, Displayed):
    """Variables and the equations between them.

    A subclass declares them in its `__init__`. The same methods extend or change any instance;
    problems that were made from it before stay as they were.
    """

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        """Sets up the declarations, so that a subclass need not call `super().__init__`."""
        model = super().__new__(cls)
        model._contents = Contents(checked_options(cls, args, kwargs))
        return model

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__init__" in vars(cls):
            cls.__init__ = building(cls.__init__)  # type: ignore[method-assign]
        if not is_of_library(cls):
            separate_attributes(cls)

    def __init__(self) -> None:
        """An empty model."""

    def variable(
        self,
        name: str,
        unit: str = "",
        description: str = "",
        *,
        kind: str | None = None,
        role: Role | None = None,
        default: Value | None = None,
        guess: Value | None = None,
        min: Value | None = None,
        max: Value | None = None,
        optional: bool = False,
    ) -> Variable:
        """Declares a variable, shown in `unit`, and returns its symbol.

        `kind` is needed only where the unit and the name leave it open, as for a temperature
        difference not called `dT...`. `role` is "input", "design", "hardware" or "setpoint". A
        variable with a `default` is fixed until the user frees it. A bare number for `guess`,
        `min` or `max` is in `unit`. An `optional` result is left out where it is undefined.
        The declaration of `T` serves each `T[i]` that has none of its own.
        """
        variable = Variable(
            checked_variable_name(name),
            unit,
            description,
            kind=kind,
            role=role,
            default=default,
            guess=guess,
            min=min,
            max=max,
            optional=optional,
        )
        self._register(name, variable)
        return variable

    def nominal(self, variable: Variable, name: str | None = None) -> Variable:
        """Declares `<name>_nom`: equal to `variable` in design, and hardware off design."""
        measure, name = variable.measure, name or f"{variable.name}_nom"
        description = f"{variable.description or variable.name}, nominal"
        nominal = self.variable(
            name, measure.unit.text, description, kind=measure.kind, role="hardware"
        )
        nominal.lower, nominal.upper, nominal.guess = variable.lower, variable.upper, variable.guess
        self.equation(name, Eq(nominal, variable), description="Nominal value.", design_only=True)
        return nominal

    def expose(
        self, name: str, variable: Variable, description: str = "", **settings: Any
    ) -> Variable:
        """Gives a part's variable a name of this model's own. `settings` are as for `adjust`."""
        twin = self._twin(checked_name(name), variable, description, settings)
        self._register(name, twin)
        return twin

    def adjust(self, variable: Variable, **settings: Any) -> None:
        """Overrides the `role`, `default`, `guess`, `min` or `max` of a variable.

        `default=None` cancels the default that it was declared with. A call on a finished model
        prevails over all that its parts declare, and over earlier calls.
        """
        self._twin(checked_adjustment(variable, settings), variable, "", settings, ("min", "max"))

    def _suggest(self, variable: Variable, role: Role, *, firmly: bool | None = None) -> None:
        """Gives a role that prevails over its neighbours' if `firmly`, and over none if not."""
        twin = Variable(
            variable.name, variable.measure.unit.text, kind=variable.measure.kind, role=role
        )
        lead = {None: 0.5, True: 0.75, False: -math.inf}[firmly]
        self._contents.twins.append(Twin(twin, variable, frozenset(), lead))
        changed(self)

    def _twin(
        self,
        name: str,
        variable: Variable,
        description: str,
        settings: dict[str, Any],
        bounds: tuple[str, ...] = (),
    ) -> Variable:
        """Another symbol for `variable`. Of its `bounds`, those in `settings` may also be wider."""
        measure = variable.measure
        unit = settings.pop("unit", measure.unit.text)
        twin = Variable(
            name, unit, description or variable.description, kind=measure.kind, **settings
        )
        common_dimension((twin, variable), "one quantity")
        replaces = frozenset(settings.keys() & {"default", *bounds})
        late = bool(settings) and not self._contents.building
        self._contents.twins.append(Twin(twin, variable, replaces, None if late else 0.5))
        changed(self)
        return twin

    def fluid(self, name: str, fluid: Fluid | str) -> Medium:
        """Declares a fluid and returns it as a medium, whose properties go into equations."""
        medium = Medium(checked_name(name))
        self._carry(medium, fluid)
        self._register(name, medium)
        return medium

    def table(self, name: str, columns: Mapping[str, Iterable[Any]]) -> Table:
        """Declares a `Table` and returns it. In text, `name.H(Q)` interpolates in its column H."""
        self._register(name, table := Table(name, columns))
        return table

    def _carry(self, medium: Medium, fluid: Fluid | str) -> None:
        found = as_fluid(fluid)
        if self._contents.fluids.setdefault(medium, found) != found:
            raise mixed_fluids(self._contents.fluids[medium], found, "of this model")

    def add(self, name: str, part: Part) -> Part:
        """Makes another model a part of this one, and returns it. Its names gain `name` and a dot."""
        if not isinstance(part, Model):
            raise InputError(
                f"The part {name} must be a model, such as Pump(), not {quoted(part)}."
            )
        if contents(part).parent is not None or any(part is model for model in lineage(self)):
            raise InputError(f"The part {name} is in use already: make a new one for each place.")
        self._register(checked_name(name), part)
        contents(part).parent = self
        return part

    def equation(
        self,
        name: str,
        equation: Equation | sympy.Eq | str,
        *,
        description: str = "",
        source: str = "",
        valid: str = "",
        design_only: bool = False,
        once_fixed: Variable | None = None,
    ) -> None:
        """Adds an equation: an applied relation, an `Eq`, or text such as `"Q = m * cp * dT"`.

        Names in a text need no declaration: the first `fix` settles their units.
        A text such as `"def area(D) = pi*D^2/4"` defines a function instead.
        A `design_only` equation sets the hardware variable on its left. It is dropped off design,
        and wherever that variable is fixed. An equation that names the variable as `once_fixed`
        holds in just those cases, as a controller does.
        """
        if isinstance(equation, str) and is_definition(equation):
            add_definition(self, equation)
            return
        entering.check_free(self, name)
        at_once = design_only or once_fixed is not None
        new = entering.declared(self, name, equation, description, source, valid, at_once=at_once)
        nominal = new.equality.lhs if design_only and isinstance(new, Equation) else None
        if design_only and not isinstance(nominal, Variable):
            raise InputError(f"The design-only equation {name} needs one variable on its left.")
        if once_fixed is not None and once_fixed not in self._contents.nominals.values():
            raise InputError(
                f"{name}: once_fixed needs a variable that a design-only equation sets."
            )
        name = entering.claim(self, name)
        if nominal is not None:
            self._contents.nominals[name] = nominal
        if once_fixed is not None:
            self._contents.controls[name] = once_fixed
        entering.add_equation(self, name, new)

    def equations(self, text: str) -> None:
        """Adds the equations of a text that has one to a line. They are called eq1, eq2 and so on.

        A line such as `def area(D) = pi*D^2/4` defines a function.
        """
        entering.add_lines(self, text)

    def replace(self, name: str, equation: Equation | sympy.Eq | str | None, **about: str) -> None:
        """Swaps the equation `name`, and its limits, for another; None just removes it.

        `name` may be dotted. Text is read with the names of the part that holds the equation.
        """
        known = {
            path + key: (part, key)
            for path, part in walk(self)
            for own in entering.in_order(part)
            for key in (own, family_of(own))
        }
        if name not in known:
            raise InputError(
                f"There is no equation called {quoted(name)}.{suggestion(name, known)}"
            )
        owner, key = known[name]
        key = contents(owner).equation_names.key(key)
        if equation is None:
            contents(owner).nominals.pop(key, None)
            contents(owner).controls.pop(key, None)
        new = (
            None
            if equation is None
            else entering.declared(owner, key, equation, **about, at_once=False)
        )
        entering.swap_equation(owner, key, new)

    def require(self, condition: sympy.Rel | str, message: str, *, code: str = "") -> None:
        """States an inequality beyond which the state is impossible: an error.

        Parameters
        ----------
        condition : sympy inequality or str
            What must hold.
        message : str
            What is wrong where it does not.
        code : str, optional
            The error's `code`; "requirement" if none is given.
        """
        entering.add_limit(self, condition, message, code, fatal=True)

    def expect(self, condition: sympy.Rel | str, message: str, *, code: str = "") -> None:
        """States an inequality beyond which the state is questionable: a warning.

        Parameters
        ----------
        condition : sympy inequality or str
            What should hold.
        message : str
            What is questionable where it does not.
        code : str, optional
            The warning's `code`; "expectation" if none is given.
        """
        entering.add_limit(self, condition, message, code, fatal=False)

    def start(self, variable: Variable, estimate: Expr) -> None:
        """Offers the solver a rough `estimate` of a variable from others, to start from."""
        common_dimension((variable, expression(estimate)), "a variable and its start")
        self._contents.starts.append((variable, expression(estimate)))
        changed(self)

    def __getitem__(self, name: str) -> Any:
        """A variable, fluid or part by its dotted name."""
        names = self._names()
        if str(name) not in names and self._contents.drafts:
            prepare(self, Setting())
        if str(name) not in names:
            raise InputError(f"This model has no {quoted(name)}.{suggestion(str(name), names)}")
        return names[name]

    def fix(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> Problem:
        """The problem with these variables fixed, beside the defaults. See `Problem.fix`.

        A new name becomes an input, in the unit of its value. A list gives `x[1]`, `x[2]` and so on.
        """
        given = spread(self, by_name(values, named))
        graph = self._contents.graph
        if graph is None or not given.keys() <= graph.system.variables.keys():
            with uncollected():
                prepare(self, Setting(given))
                graph = self._contents.graph = self._contents.graph or Graph(flattened(self))
        return Problem(Spec.of(graph)).fix(given)

    def free(self, *names: str) -> Problem:
        """See `Problem.free`."""
        return self.fix().free(*names)

    def guess(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> Problem:
        """See `Problem.guess`."""
        return self.fix().guess(values, **named)

    def bound(self, ranges: Mapping[str, Range] | None = None, /, **named: Range) -> Problem:
        """See `Problem.bound`."""
        return self.fix().bound(ranges, **named)

    def solve(self) -> Solution:
        """Solves with only the defaults fixed."""
        return self.fix().solve()

    @property
    def title(self) -> str:
        """One line that says what the model is."""
        own = type(self) is not Model and getdoc(type(self))
        return self.__dict__.get("_title") or (own or "Equations").splitlines()[0].rstrip(".")

    @title.setter
    def title(self, text: str) -> None:
        self._title = text

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.title}>"

    def _register(self, name: str, member: Any) -> None:
        former = self._contents.members.get(name)
        super()._register(name, member)
        if isinstance(former, Variable) and self._contents.members[name] is member:
            entering.read_again(self, former)

    def _contribute(self, system: System, path: str) -> None:
        """Adds this model's own declarations to the system of the whole."""
        contribute(self, system, path)

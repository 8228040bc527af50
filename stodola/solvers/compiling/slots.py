"""The distinct quantities of a system: variables that are plainly equal share one slot."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter

import numpy as np

from stodola.errors import InputError, quoted, suggestion
from stodola.messages import Code
from stodola.symbolic.operating import Kind
from stodola.symbolic.symbols import Role, Variable
from stodola.symbolic.system import Declaration, System
from stodola.units.measure import Measure

_UNKNOWN = Code(
    "unknown-variable", "A name is not that of a variable. `stodola describe` lists them."
)

_PRECEDENCE = ("hardware", "design", "setpoint", "input", "result")
_AMBIENT = 293.15
_NONE = None, None
_DEPTH = attrgetter("depth")


class Slots:
    """Names, measures, bounds, roles and guesses, each listed by slot."""

    def __init__(self, system: System) -> None:
        self.variables, self._viewed = system.variables, system.viewed
        self.aliases = {
            name: equation.equality.args
            for name, equation in system.equations.items()
            if name not in system.nominals
            and name not in system.controls
            and all(isinstance(side, Variable) for side in equation.equality.args)
        }
        self.name_of = {variable: name for name, variable in reversed(system.variables.items())}
        groups = _groups(system.declarations, [*system.identities, *self.aliases.values()])
        self.of = {d.variable: slot for slot, group in enumerate(groups) for d in group}
        self.by_name = {name: self.of[variable] for name, variable in system.variables.items()}
        self.names: list[str] = []
        self.measures: list[Measure] = []
        self.roles: list[Role] = []
        self.defaults: dict[int, float] = {}
        self.guesses: dict[int, float] = {}
        self.latent = {self.of[latent.variable]: latent for latent in system.latents}
        self.optional = {self.of[d.variable] for d in system.declarations if d.variable.optional}
        self.lower, self.upper = np.array([_bounds(g) for g in groups]).reshape(-1, 2).T.copy()
        self.role_owners: list[tuple[str, ...]] = []
        """The prefixes of the parts that state each role. That of a late `adjust` is "*"."""
        sinks = (d.variables[0] for d in system.operating if d.kind == Kind.SINK_PRESSURE)
        self.sinks = {self.of[pressure] for pressure in sinks}
        """The pressures at which streams leave."""
        for slot, group in enumerate(groups):
            self._describe(slot, sorted(group, key=_DEPTH))
        self.typical = np.array([abs(self.plain_guess(s)) or 1.0 for s in range(len(groups))])

    def _describe(self, slot: int, group: list[Declaration]) -> None:
        named = [(name, d.variable) for d in group if (name := self.name_of.get(d.variable))]
        name, first = min(named, key=lambda pair: pair[0].count(".")) if named[1:] else named[0]
        self.names.append(name)
        self.measures.append(first.measure)
        stating = [d for d in group if d.variable.role]
        if slot in self.sinks:
            stating = [d for d in stating if d.depth < math.inf]  # a sink beats a pump
        role, owners = _role(stating)
        self.roles.append(role)
        self.role_owners.append(owners)
        valued = [d for d in group if d.replaces or (d.variable.guess, d.variable.default) != _NONE]
        for d in sorted(valued, key=lambda d: (-d.depth, _turn(d, group))):
            if d.variable.guess is not None:
                self.guesses[slot] = d.variable.guess
            if d.variable.default is not None:
                self.defaults[slot] = d.variable.default
            elif "default" in d.replaces:
                self.defaults.pop(slot, None)

    def __len__(self) -> int:
        return len(self.names)

    def plain_guess(self, slot: int) -> float:
        """The declared guess, or else one unit of the variable."""
        measure = self.measures[slot]
        one = _AMBIENT if measure.kind == "temperature" else measure.unit.factor
        guess = self.guesses.get(slot, self.defaults.get(slot, one))
        return guess if math.isfinite(guess) else one

    def find(self, name: str) -> tuple[int, Measure]:
        """The slot and the measure of the variable that the user calls `name`."""
        try:
            key = self._viewed(name)
            return self.by_name[key], self.variables[key].measure
        except (KeyError, TypeError):
            hint = suggestion(str(name), self.variables)
            text = f"{quoted(name)} is not a variable of this model.{hint}"
            raise InputError(_UNKNOWN.message(text, [str(name)])) from None

    def show(self, slot: int, value: float) -> str:
        """`name = value` in the variable's unit."""
        return f"{self.names[slot]} = {self.measures[slot].format(value)}"


def _turn(declaration: Declaration, group: list[Declaration]) -> tuple[int, int]:
    """Among equals, the first part prevails, with the last that it says."""
    return -[d.owner for d in group].index(declaration.owner), declaration.variable.dummy_index


def _bounds(group: list[Declaration]) -> tuple[float, float]:
    low = high = [d.variable for d in group if not d.replaces]
    if len(low) < len(group):
        low, high = list(_bounding(group, "min")), list(_bounding(group, "max"))
    return max([v.lower for v in low]), min([v.upper for v in high])


def _bounding(group: list[Declaration], side: str) -> Iterator[Variable]:
    """The declarations whose bound on one `side` has not been replaced from further out."""
    replacing = {(d.depth, d.owner): d for d in group if side in d.replaces}
    reach = min(replacing, default=(math.inf,))[0]
    for d in group:
        if d.depth <= reach and (side not in d.replaces or d is replacing[d.depth, d.owner]):
            yield d.variable


def _role(group: list[Declaration]) -> tuple[Role, tuple[str, ...]]:
    """The role that prevails, and the parts that state it with that authority."""
    if not group:
        return "result", ()
    last = {(d.depth, d.owner): role for d in group if (role := d.variable.role)}
    depth, owner = min(last, key=lambda key: (key[0], _PRECEDENCE.index(last[key])))
    role = last[depth, owner]
    return role, tuple(key[1] for key in last if key[0] == depth and last[key] == role)


def _groups(
    declarations: list[Declaration], equal: Iterable[tuple[Variable, ...]]
) -> list[list[Declaration]]:
    numbers = {d.variable: k for k, d in enumerate(declarations)}
    parent = list(range(len(declarations)))

    def root(k: int) -> int:
        while (above := parent[k]) != k:
            parent[k] = k = parent[above]
        return k

    try:
        for first, second in equal:
            parent[root(numbers[second])] = root(numbers[first])
    except KeyError as error:
        raise foreign(error.args[0]) from None
    groups = defaultdict(list)
    for declaration in declarations:
        groups[root(numbers[declaration.variable])].append(declaration)
    return list(groups.values())


def foreign(variable: Variable) -> InputError:
    """The error for a variable that an equation uses but the model does not hold."""
    return InputError(
        f"The variable {variable.name} belongs to another model: add that model as a part first."
    )

"""Models within models: what each one declares, and the dotted names of what they hold.

These functions are how the package reads a model. Users' subclasses share no name with them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy

from stodola.errors import InputError
from stodola.fluids.base import Fluid
from stodola.models.precedence import Namespace, renamed
from stodola.solvers.compiling.graph import Graph
from stodola.symbolic.declarations import Equation, Limit
from stodola.symbolic.medium import Medium
from stodola.symbolic.operating import Operating
from stodola.symbolic.symbols import Variable
from stodola.symbolic.system import Declaration, System
from stodola.symbolic.text.syntax import Statement
from stodola.units.unit import Unit


class Twin(NamedTuple):
    """A further symbol for a variable, with a name or settings of its own."""

    symbol: Variable
    variable: Variable
    replaces: frozenset[str]
    lead: float | None
    """How far outside its model it counts as declared; None if that model was already finished."""

    def declared(self, path: str) -> Declaration:
        """Its declaration in the part with the prefix `path`. A late one prevails over all before."""
        if self.lead is None:
            return Declaration(self.symbol, -self.symbol.dummy_index, "*", self.replaces)
        return Declaration(self.symbol, path.count(".") - self.lead, path, self.replaces)


class Draft(NamedTuple):
    """A typed equation or limit that waits for the units of its names, or for its ranges."""

    statement: Statement
    name: str
    """Empty for a limit."""
    about: dict[str, Any]
    """The other arguments of its `Equation` or `Limit`."""
    position: int = 0
    """How many of the model's finished equations come before it."""


@dataclass(eq=False)
class Contents:
    """What one model declares."""

    options: dict[str, Any]
    """The arguments that it was made with."""
    members: dict[str, Any] = field(default_factory=dict)
    """Its variables, fluids, profiles and parts."""
    equations: dict[str, Equation] = field(default_factory=dict)
    member_names: Namespace = field(default_factory=Namespace)
    equation_names: Namespace = field(default_factory=Namespace)
    nominals: dict[str, Variable] = field(default_factory=dict)
    controls: dict[str, Variable] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    starts: list[tuple[Variable, sympy.Expr]] = field(default_factory=list)
    twins: list[Twin] = field(default_factory=list)
    operating: list[Operating] = field(default_factory=list)
    """Its operating inputs, beside those that follow from its ports."""
    drawn: list[Variable] = field(default_factory=list)
    """The flows that it draws by itself off design."""
    coolants: list[tuple[Variable, Variable]] = field(default_factory=list)
    fluids: dict[Medium, Fluid] = field(default_factory=dict)
    drafts: dict[str | Statement, Draft] = field(default_factory=dict)
    """By the name of an equation, or the statement of a limit."""
    waiting: bool = False
    """Whether every text is kept as a draft, as it is while a case is read."""
    templates: dict[str, Variable] = field(default_factory=dict)
    """The declarations that stand only for a family, such as `T` for each `T[i]`."""
    vetted: set[str | Variable] = field(default_factory=set)
    """The variables, and the names of the equations, that the library declared."""
    vetted_limits: int = 0
    """How many of the limits it declared."""
    readings: dict[Variable, tuple[float, Unit]] = field(default_factory=dict)
    """The values that users' equations were reviewed with, as they were given."""
    spare: list[str] = field(default_factory=list)
    """The names that were fixed, though no equation used them."""
    remarks: list[Limit] | None = None
    """The warnings of the review, until the model changes."""
    delivered: Any = None
    """The power that it gives to a shaft, whether or not it has been put on one."""
    losses: list[sympy.Expr] = field(default_factory=list)
    """The powers that it loses to the surroundings as heat."""
    machines: list[Any] = field(default_factory=list)
    """The parts on it, if it is a shaft."""
    fuel: Any = None
    """The `Fuel` that it burns, if its composition is known."""
    building: int = 0
    """How many of its constructors are running."""
    parent: Any = None
    graph: Graph | None = None
    """The compiled model, until it changes."""
    case: dict[str, Any] | None = None
    """The data of the case file that describes the model, if one does."""

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "graph": None}


class Tree:
    """Named members, some of them trees. A change anywhere discards the graphs compiled above it."""

    _contents: Contents

    def _register(self, name: str, member: Any) -> None:
        own = self._contents
        if own.member_names.refuses(name, own.members):
            raise InputError(f"The name {name!r} is taken in this model.")
        key, moved_to = own.member_names.claim(name, own.members)
        if moved_to:
            own.members = renamed(own.members, name, moved_to)
        own.members[key] = member
        changed(self)

    def _library_has(self, name: str) -> bool:
        return self._contents.member_names.library_has(name)

    def _names(self) -> Mapping[str, Any]:
        return _Names(self)

    def _contribute(self, system: System, path: str) -> None:
        raise NotImplementedError


def contents(model: Tree) -> Contents:
    """What a model declares itself, without its parts' declarations."""
    return model._contents  # noqa: SLF001


def library_members(model: Tree) -> dict[str, Any]:
    """A model's members, with the library's under the names that it gave them."""
    own = contents(model)
    members = own.members
    for name, key in own.member_names.moved.items():
        members = renamed({k: m for k, m in members.items() if k != name}, key, name)
    return members


def names_of(model: Tree) -> Mapping[str, Any]:
    """What the model's text is read with: its members by dotted name."""
    return model._names()  # noqa: SLF001


def gathered(model: Tree) -> System:
    """The declarations of a model and of all within it. Streams have no fluids yet."""
    system = System(model, names=names_of(model))
    for path, part in walk(model):
        part._contribute(system, path)  # noqa: SLF001
    return system


def lineage(model: Tree | None) -> Iterator[Any]:
    """A model, and each that holds it."""
    while model is not None:
        yield model
        model = contents(model).parent


def changed(model: Tree) -> None:
    """Discards the graphs that a change of this model outdates."""
    for holder in lineage(model):
        contents(holder).graph = contents(holder).remarks = None


def walk(model: Tree, path: str = "") -> Iterator[tuple[str, Any]]:
    """A model and all within it, each with the prefix of its names."""
    waiting = [(path, model)]
    while waiting:
        yield (found := waiting.pop())
        path, model = found
        members = reversed(contents(model).members.items())
        parts = [(name, part) for name, part in members if isinstance(part, Tree)]
        waiting += [(f"{path}{name}.", p) for name, p in parts if contents(p).parent is model]


class _Names(Mapping[str, Any]):
    """A model's members by dotted name, looked up only when asked for."""

    def __init__(self, model: Tree) -> None:
        self._model = model

    def __getitem__(self, name: str) -> Any:
        found: Any = self._model
        for key in name.split("."):
            if not isinstance(found, Tree):
                raise KeyError(name)
            own = contents(found)
            found = own.members[own.member_names.key(key)]
        return found

    def __iter__(self) -> Iterator[str]:
        return (path + key for path, model in walk(self._model) for key in contents(model).members)

    def __len__(self) -> int:
        return sum(1 for _ in self)

"""A model laid flat: everything that a solver or a report needs, under dotted names."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import uuid4

import sympy

from stodola.equations.declarations import Equation, Limit
from stodola.equations.symbols import Leaf, Variable


class Declaration(NamedTuple):
    """A variable as one model of the tree declares it. The outermost declaration prevails."""

    variable: Variable
    depth: float
    frees: bool = False
    """Cancels a default declared further in."""


@dataclass(eq=False)
class System:
    """The variables and equations of a model and of all its parts."""

    model: Any
    """The model that this was made from."""
    variables: dict[str, Variable] = field(default_factory=dict)
    declarations: list[Declaration] = field(default_factory=list)
    identities: list[tuple[Variable, Variable]] = field(default_factory=list)
    """Pairs that are one quantity under two names."""
    equations: dict[str, Equation] = field(default_factory=dict)
    nominals: dict[str, Variable] = field(default_factory=dict)
    """The equations that hold in design only, each with the hardware variable that it sets."""
    limits: list[tuple[str, Limit]] = field(default_factory=list)
    """Each with the dotted name of the part that states it."""
    starts: list[tuple[Variable, sympy.Expr]] = field(default_factory=list)
    fluids: dict[Leaf, Any] = field(default_factory=dict)
    key: str = field(default_factory=lambda: uuid4().hex)
    """Survives pickling, so that a worker process compiles the system only once."""

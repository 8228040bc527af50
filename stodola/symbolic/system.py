"""A model laid flat: everything that a solver or a report needs, under dotted names."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import uuid4

import sympy

from stodola.errors import InputError
from stodola.symbolic.declarations import Equation, Limit
from stodola.symbolic.operating import Operating
from stodola.symbolic.profiles import Coordinate, Local
from stodola.symbolic.span_laws import SpanLaws
from stodola.symbolic.symbols import Leaf, Variable

_LIBRARY_VIEW = ContextVar("library_view", default=False)


@contextmanager
def library_view(active: bool = True) -> Iterator[None]:
    """Runs the library's code for a model: a name then means the library's, even if a user has taken it."""
    token = _LIBRARY_VIEW.set(active)
    try:
        yield
    finally:
        _LIBRARY_VIEW.reset(token)


def in_library_view() -> bool:
    """Whether names are now declared and read by the library, and not by a user."""
    return _LIBRARY_VIEW.get()


class Declaration(NamedTuple):
    """A variable as one model of the tree declares it. The outermost declaration prevails."""

    variable: Variable
    depth: float
    owner: str = ""
    """The prefix of the part that declares it."""
    replaces: frozenset[str] = frozenset()
    """Which of "default", "min" and "max" take the place of those declared further in."""


class Confluence(NamedTuple):
    """Streams that meet in the part with the prefix `path`: each inlet's medium, with its flow."""

    path: str
    inlets: tuple[tuple[Leaf, Variable], ...]
    outlet: Leaf


@dataclass(frozen=True, eq=False)
class Conversion:
    """A burner or a gas separator, whose products follow from whatever gas reaches it."""

    path: str
    inlet: Leaf
    outlet: Leaf
    air: Any
    """What enters where no fluid is named."""
    products: Any
    """What leaves then."""
    species: tuple[str, ...]
    """Those that it makes or uses."""
    burn: Callable[[Any, Any], Any]
    """Gives the products of a gas, and fits the system's equations to that gas."""


class Parting(NamedTuple):
    """A separator: the media of its ports, which have one fluid unless a gas mixture enters."""

    path: str
    inlet: Leaf
    vapour: Leaf
    liquid: Leaf
    dry: Callable[[Any, Any], Any]
    """Gives what is left of a gas mixture, and fits the system's equations to draining it."""


class Latent(NamedTuple):
    """A variable whose equation is built only for a problem that uses it."""

    name: str
    variable: Variable
    equation: Callable[[], Equation]
    formula: Callable[[], sympy.Expr]
    """Its value from the other variables."""


class Plateau(NamedTuple):
    """A variable that levels off at its greatest value, as the flow of a choking turbine does."""

    variable: Variable
    probe: Variable
    values: tuple[float, float]
    """Two values of `probe`, in SI, that lie on the plateau."""
    name: str
    """What the greatest value is called."""
    remedy: str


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
    own: set[str] = field(default_factory=set)
    """The equations that a user wrote, as against those of library models and plants."""
    nominals: dict[str, Variable] = field(default_factory=dict)
    """The equations that hold in design only, each with the hardware variable that it sets."""
    controls: dict[str, Variable] = field(default_factory=dict)
    """The equations that take over where a design-only one is dropped, with its variable."""
    fallbacks: dict[str, Variable] = field(default_factory=dict)
    """The equations that give a variable its value unless it is fixed, with that variable."""
    limits: list[tuple[str, Limit]] = field(default_factory=list)
    """Each with the dotted name of the part that states it."""
    latents: list[Latent] = field(default_factory=list)
    plateaus: list[Plateau] = field(default_factory=list)
    suspicions: list[tuple[str, Limit]] = field(default_factory=list)
    """Estimates that explain a failure to solve for what they are `about`, each with its owner.

    They are tested only after such a failure, so they never refuse a solution.
    """
    starts: list[tuple[Variable, sympy.Expr]] = field(default_factory=list)
    fluids: dict[Leaf, Any] = field(default_factory=dict)
    same_fluid: list[tuple[Leaf, Leaf, str]] = field(default_factory=list)
    """Pairs of media that a stream joins, with the name of the port where it does."""
    confluences: list[Confluence] = field(default_factory=list)
    conversions: list[Conversion] = field(default_factory=list)
    partings: list[Parting] = field(default_factory=list)
    spans: dict[Coordinate, SpanLaws] = field(default_factory=dict)
    """The spans, with the equations that hold along each."""
    streams: list[tuple[Variable, Variable]] = field(default_factory=list)
    """The flow and the pressure at each port."""
    operating: list[Operating] = field(default_factory=list)
    """The operating inputs that the parts declare."""
    drawn: list[Variable] = field(default_factory=list)
    """The flows that a part draws by itself."""
    coolants: list[tuple[Variable, Variable]] = field(default_factory=list)
    """The flow that cools each condenser, with that of its vapour."""
    shaft_powers: list[Variable] = field(default_factory=list)
    """The powers of the parts that have a shaft."""
    shown: list[str] = field(default_factory=list)
    """The variables that a short table of results lists."""
    assembled: bool = False
    """Whether a user put the model together from parts, so that nothing names its main results."""
    names: Mapping[str, Any] = field(default_factory=dict)
    """What text is read with: the variables, fluids and profiles by dotted name."""
    moved: dict[str, str] = field(default_factory=dict)
    """The dotted names that a user has taken from the library, each with its replacement."""
    key: str = field(default_factory=lambda: uuid4().hex)
    """Survives pickling, so that a worker process compiles the system only once."""

    def viewed(self, name: str) -> str:
        """The name among `variables` of what the running code calls `name`."""
        if not (self.moved and in_library_view()):
            return name
        path = ""
        for step in name.split("."):
            path = self.moved.get(path + step, path + step) + "."
        return path[:-1]

    @property
    def locals(self) -> dict[str, Local]:
        """The coordinates and profiles of all spans."""
        return {name: m for span in self.spans.values() for name, m in span.members.items()}


def mixed_fluids(first: Any, second: Any, place: str) -> InputError:
    """The error for two fluids in one stream."""
    return InputError(
        f"Two different fluids, {first.name} and {second.name}, meet in one stream {place}."
    )

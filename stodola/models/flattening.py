"""A tree of models laid flat, as one system."""

import sympy

from stodola.messages import Code
from stodola.models.compositions import spread_fluids
from stodola.models.condensate import warn_of_evaporation
from stodola.models.tree import Tree, contents, gathered, walk
from stodola.symbolic.calls import range_limits
from stodola.symbolic.declarations import Equation, Limit, Remark, outlined
from stodola.symbolic.profiles import IntegrationVariable
from stodola.symbolic.span_laws import integral_spans
from stodola.symbolic.symbols import Variable
from stodola.symbolic.system import Declaration, System, library_view, mixed_fluids

_NAME_TAKEN = Code(
    "name-taken",
    "You have declared a name that the library's model has too. It means yours, and the library's "
    "has `_lib` appended.",
)
_BARE = ("stodola.models.base", "stodola.models.tree")
"""The modules of the classes that declare nothing themselves."""


def flattened(model: Tree) -> System:
    """A model and all its parts as one system."""
    with library_view():
        system = gathered(model)
        spread_fluids(system)
        warn_of_evaporation(system)
    for path, part in walk(model):
        own = contents(part)
        system.own.update(path + name for name in own.equations if name not in own.vetted)
    system.own &= system.equations.keys()
    system.assembled = type(model).__init__.__module__ in _BARE
    system.shown = [name for name in system.variables if "." not in name]
    if system.assembled or not system.shown:
        ports = {path[:-1] for path, part in walk(model) if hasattr(part, "peer")}
        inner = (n for n in system.variables if n.count(".") == 1 and not n.endswith("_nom"))
        system.shown += [name for name in inner if name.partition(".")[0] not in ports]
    return system


def contribute(model: Tree, system: System, path: str) -> None:
    """Adds the declarations of one model, without those of its parts, under the prefix `path`."""
    own, variables = contents(model), _variables(model, path)
    system.variables |= variables
    for name, member in own.members.items():
        if isinstance(member, Tree) and contents(member).parent is not model:  # a part's port
            system.variables |= _variables(member, f"{path}{name}.")
            system.moved |= _moved(member, f"{path}{name}.")
    twins, depth = {twin.symbol: twin for twin in own.twins}, path.count(".")
    system.declarations += [
        Declaration(v, depth, path) for v in variables.values() if v not in twins
    ]
    system.declarations += [twin.declared(path) for twin in twins.values()]
    system.identities += [(twin.symbol, twin.variable) for twin in twins.values()]
    system.equations |= {path + name: equation for name, equation in own.equations.items()}
    system.nominals |= {path + name: nominal for name, nominal in own.nominals.items()}
    system.controls |= {path + name: variable for name, variable in own.controls.items()}
    limits = [*(x for equation in own.equations.values() for x in equation.limits), *own.limits]
    for relation in _with_integrals([*own.equations.values(), *limits]):
        system.spans |= {span.coordinate: span for span in integral_spans(relation)}
    limits += [x for equation in own.equations.values() for x in range_limits(equation)]
    limits += [x for limit in own.limits for x in range_limits(limit)]
    limits += () if path else own.remarks or ()
    limits += _taken_names(model)
    system.moved |= _moved(model, path)
    system.limits += [(path.rstrip("."), limit) for limit in limits]
    system.starts += own.starts
    system.operating += [declared._replace(owner=path) for declared in own.operating]
    system.drawn += own.drawn
    system.coolants += own.coolants
    if own.delivered is not None:
        system.shaft_powers += [v for v in variables.values() if v.measure.dimension.unit == "W"]
    for medium, fluid in own.fluids.items():
        if system.fluids.setdefault(medium.slot, fluid) != fluid:
            raise mixed_fluids(system.fluids[medium.slot], fluid, f"in {path.rstrip('.')}")


def _moved(model: Tree, path: str) -> dict[str, str]:
    return {path + name: path + key for name, key in contents(model).member_names.moved.items()}


def _taken_names(model: Tree) -> list[Remark]:
    """A warning for each name that a user has taken, in case they meant the library's."""
    own, remarks = contents(model), []
    for name, key in (own.equation_names.moved | own.member_names.moved).items():
        if name in own.member_names.moved:
            advice = "remove your declaration"
            about = [v for v in map(own.members.get, (name, key)) if isinstance(v, Variable)]
        else:
            advice, about = "use replace", []
        text = (
            f"The name {name} is your own, and the model's {name} is now called {key}. If you meant the "
            f"model's, {advice}; if not, another name avoids this warning"
        )
        remarks.append(Remark(text, code=_NAME_TAKEN, about=about))
    return remarks


def _with_integrals(statements: list[Equation | Limit]) -> list[sympy.Basic]:
    """The relations that hold a typed integral."""
    return [
        statement.equality if isinstance(statement, Equation) else statement.condition
        for statement in statements
        if statement.text and outlined(statement).form.has(IntegrationVariable)
    ]


def _variables(model: Tree, path: str) -> dict[str, Variable]:
    members = contents(model).members.items()
    return {path + name: member for name, member in members if isinstance(member, Variable)}

"""The names that a table of results lists, and those of them that it marks as fixed."""

import re

from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.spec import Spec
from stodola.symbolic.declarations import outlined
from stodola.symbolic.symbols import family_of


def typed_names(spec: Spec) -> set[str]:
    """The names that the user has fixed, freed or bounded, or has used in an equation."""
    names = {*_in_own_equations(spec.graph), *spec.chosen.values(), *spec.called.values()}
    if spec.design is not None:
        names |= typed_names(spec.design.spec)
    return names


def listed_names(spec: Spec) -> list[str]:
    """The model's main variables, and then the variables of its parts that the user has named."""
    texts = {spec.system.equations[key].text for key in spec.system.own}
    words = {word for text in texts for word in re.findall(r"[\w.]+", text)}
    named = {name for name in _in_own_equations(spec.graph) if family_of(name) in words}
    named |= {*spec.chosen.values(), *spec.called.values()}
    others = [name for name in spec.system.variables if name in named]
    return list(dict.fromkeys([*spec.shown(), *others]))


def is_marked_fixed(spec: Spec, name: str) -> bool:
    """Whether a table marks a name as fixed.

    With `p2 = p3` and `p3` fixed, both names stand for one fixed value, but `p2` is a result.
    """
    slot = spec.slots.by_name[name]
    if slot not in spec.fixed:
        return False
    fixed_as = spec.chosen.get(slot)
    if fixed_as is None and spec.design is not None:
        fixed_as = spec.design.spec.chosen.get(slot)
    return fixed_as in (None, name) or name not in _in_own_equations(spec.graph)


def _in_own_equations(graph: Graph) -> set[str]:
    """The names of the variables in the user's own equations."""

    def find() -> set[str]:
        equations = (graph.system.equations[key] for key in graph.system.own)
        used = {variable for equation in equations for variable in outlined(equation).variables}
        return {name for name, variable in graph.system.variables.items() if variable in used}

    return graph.once(_in_own_equations, find)

"""What relations are written with. The library's own relations are in the modules beside it."""

from stodola.equations.buckingham import buckingham_groups
from stodola.equations.calculus import derivative, highest, integral, lowest
from stodola.equations.declarations import Eq, Equation, expect, relation, require
from stodola.equations.medium import Medium
from stodola.equations.symbols import Constant, Variable

__all__ = [
    "Constant",
    "Eq",
    "Equation",
    "Medium",
    "Variable",
    "buckingham_groups",
    "derivative",
    "expect",
    "highest",
    "integral",
    "lowest",
    "relation",
    "require",
]

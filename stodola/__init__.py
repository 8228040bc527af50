"""Equation-oriented modelling of turbomachines and thermal plants.

Models are in `stodola.models`, fluids in `stodola.fluids`, and what relations are written with in
`stodola.equations`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stodola.errors import DimensionError, IllPosedError, InputError, NoSolutionError, StodolaError

if TYPE_CHECKING:
    from stodola.cases.case import load
    from stodola.cases.saved import save
    from stodola.reports.equations import equation_page
    from stodola.solvers.optimum import Optimum
    from stodola.solvers.problem import Problem
    from stodola.solvers.solution import Solution

__all__ = [
    "DimensionError",
    "IllPosedError",
    "InputError",
    "NoSolutionError",
    "Optimum",
    "Problem",
    "Solution",
    "StodolaError",
    "equation_page",
    "load",
    "save",
]

_HOMES = {
    "Optimum": "solvers.optimum",
    "Problem": "solvers.problem",
    "Solution": "solvers.solution",
    "equation_page": "reports.equations",
    "load": "cases.case",
    "save": "cases.saved",
}


def __getattr__(name: str) -> Any:
    """Imports the engine on first use, so that the command line starts quickly."""
    if name in ("equations", "fluids", "models"):
        return import_module(f"stodola.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'stodola' has no attribute {name!r}")
    return getattr(import_module(f"stodola.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""Equation-oriented modelling of turbomachines and thermal plants.

Models are in `stodola.models`, fluids in `stodola.fluids`, and what relations are written with in
`stodola.equations`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stodola import locks  # noqa: F401  (a fork must wait for the very first import too)
from stodola.collector import loading
from stodola.errors import DimensionError, IllPosedError, InputError, NoSolutionError, StodolaError
from stodola.messages import StodolaWarning

if TYPE_CHECKING:
    from stodola.cases.case import load
    from stodola.cases.saved import save
    from stodola.cases.tables import read_table, write_table
    from stodola.reports.document import report
    from stodola.reports.equations import equation_page
    from stodola.solvers.problem import Optimum, Problem, Solution
    from stodola.studies.axial import size_table, smith_table
    from stodola.studies.exergy.balance import ExergyBalance, exergy
    from stodola.studies.reconciliation import Reconciliation, reconcile
    from stodola.studies.sensitivity import sensitivities, sensitivity, uncertainty
    from stodola.studies.sweeps import sweep

__all__ = [
    "DimensionError",
    "ExergyBalance",
    "IllPosedError",
    "InputError",
    "NoSolutionError",
    "Optimum",
    "Problem",
    "Reconciliation",
    "Solution",
    "StodolaError",
    "StodolaWarning",
    "equation_page",
    "exergy",
    "load",
    "read_table",
    "reconcile",
    "report",
    "save",
    "sensitivities",
    "sensitivity",
    "size_table",
    "smith_table",
    "sweep",
    "uncertainty",
    "write_table",
]

_HOMES = {
    "Optimum": "solvers.problem",
    "Problem": "solvers.problem",
    "Solution": "solvers.problem",
    "equation_page": "reports.equations",
    "ExergyBalance": "studies.exergy.balance",
    "exergy": "studies.exergy.balance",
    "load": "cases.case",
    "size_table": "studies.axial",
    "smith_table": "studies.axial",
    "save": "cases.saved",
    "Reconciliation": "studies.reconciliation",
    "read_table": "cases.tables",
    "reconcile": "studies.reconciliation",
    "report": "reports.document",
    "sensitivities": "studies.sensitivity",
    "sensitivity": "studies.sensitivity",
    "sweep": "studies.sweeps",
    "uncertainty": "studies.sensitivity",
    "write_table": "cases.tables",
}


def __getattr__(name: str) -> Any:
    """Imports the engine on first use, so that the command line starts quickly."""
    if name not in (*_HOMES, "equations", "fluids", "models"):
        raise AttributeError(f"module 'stodola' has no attribute {name!r}")
    with loading():
        module = import_module(f"stodola.{_HOMES.get(name, name)}")
    return getattr(module, name) if name in _HOMES else module


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

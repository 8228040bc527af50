"""The maps of optimised axial stages, as tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stodola.errors import InputError
from stodola.models.axial.design import optimise_stage, stages_of
from stodola.solvers.problem import Problem
from stodola.studies.columns import Frame, column_named
from stodola.studies.sweeps import sweep

_STEP = 0.05
_RESULTS = (
    "psi phi R eta_hybrid eta_ts eta_tt ns ds SP VR m omega d height_ratio stator.b rotor.b".split()
)


def smith_table(problem: Problem, psi: Any = None, phi: Any = None, **options: Any) -> Frame:
    """The best stage at each `psi` and `phi`, with `R` optimised: the Smith and Balje charts.

    `problem` fixes the duty of an `AxialStage` or an `OrcExpander`. `psi` and `phi` are sides of a
    grid, as for `sweep`; by default 0.8 to 2.8 and 0.4 to 0.9, in steps of 0.05. `options` go to
    `optimise_stage`. Where no stage meets the limits, the column `error` names them.
    """
    grid = {
        "psi": {"from": 0.8, "to": 2.8, "count": 41} if psi is None else psi,
        "phi": {"from": 0.4, "to": 0.9, "count": 11} if phi is None else phi,
    }
    best = _optimised(problem, ("R",), options)
    table = sweep(best, grid, _RESULTS)
    objective = column_named(table, "objective")
    # A corner of the correlations can split the optimum, so the next steps of R are tried as well.
    steps = table["R"] / _STEP
    for step in (np.floor(steps), np.ceil(steps)):
        probes = sweep(best, table[["psi", "phi"]].assign(R=step * _STEP), _RESULTS)
        better = probes[objective] > table[objective] + 1e-10
        table.loc[better] = probes.loc[better]
    return table


def size_table(problem: Problem, duties: Mapping[str, Any] | Frame, **options: Any) -> Frame:
    """The best stage for each duty, with `psi`, `phi` and `R` optimised: efficiency over SP and VR.

    `duties` are the inputs of a `sweep`. The flow `m` moves `SP`, and `T_evap` or a pressure `VR`.
    """
    return sweep(_optimised(problem, ("psi", "phi", "R"), options), duties, _RESULTS)


def _optimised(problem: Problem, freed: tuple[str, ...], options: dict[str, Any]) -> Problem:
    if stages_of(problem, Problem) != [""]:
        raise InputError("The maps are of one stage on its own: an AxialStage or an OrcExpander.")
    return optimise_stage(problem.free(*freed), **options)

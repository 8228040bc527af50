"""An optimisation as one CasADi NLP over all its unknowns, with the equations as constraints."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from stodola.display import progress
from stodola.errors import InputError
from stodola.numerics.arrays import Array
from stodola.numerics.signals import relayed
from stodola.solvers.compiling.block import Block
from stodola.solvers.optimising.monitor import Monitor
from stodola.solvers.optimising.reduced import Member, Reduced, Trial

_QUIET = dict.fromkeys(("print_header", "print_iteration"), False)
_OPTIONS: dict[str, dict[str, Any]] = {
    "ipopt": {
        "ipopt": {
            "print_level": 0,
            "sb": "yes",
            "option_file_name": "",
            "tol": 1e-7,
            "max_iter": 60,
            "mu_init": 1e-4,
            "bound_push": 1e-5,
            "bound_frac": 1e-5,
            "bound_mult_init_method": "mu-based",
            "constr_mult_init_max": 1e12,  # zero multipliers would hide all curvature at first
            "nlp_scaling_method": "none",
        }
    },
    "sqpmethod": {
        **_QUIET,
        "print_status": False,
        "max_iter": 40,
        "qpsol": "qrqp",
        "qpsol_options": {
            **dict.fromkeys(("print_header", "print_iter", "print_info", "error_on_fail"), False),
            "max_iter": 200,
        },
    },
}


def _compiled(members: list[Member], solver: str) -> tuple[ca.Function, Monitor]:
    """Every value and every scale is a parameter, so one NLP serves any fixed values."""
    graph = members[0].compiled.graph
    key = _compiled, solver, *((m.compiled, len(m.decisions)) for m in members)
    if key not in graph.memo:
        lowering, count = graph.lowering(2), len(graph.slots)
        unknowns, parameters, constraints, cost, first = [], [], [], ca.SX(0), None
        for member in members:
            compiled, own = member.compiled, member.own.tolist()
            outputs = ca.vertcat(compiled.values(2), compiled.residuals(2))
            function = ca.Function("point", [lowering.column(range(count))], [outputs])
            scaled, given = ca.SX.sym("z", len(own)), ca.SX.sym("given", count)
            factors, x = ca.SX.sym("factor", outputs.numel()), ca.SX(given)
            x[own] = scaled * given[own]
            if first is None:
                first = x
            elif member.links:
                x[member.links] = first[member.links]
            values = function(x) * factors
            cost += values[0]
            unknowns.append(scaled)
            parameters += [given, factors]
            constraints += ca.vertsplit(values)[1:]
        nlp = {"x": unknowns, "p": parameters, "f": [cost], "g": [ca.SX(0, 1), *constraints]}
        options: dict[str, Any] = {
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
        }
        if not ca.has_nlpsol(solver):
            raise InputError(f'This build of CasADi has no {solver}: use solver="sqp".')
        problem = {name: ca.densify(ca.vertcat(*parts)) for name, parts in nlp.items()}
        monitor = Monitor(problem["g"].numel())
        options |= _OPTIONS[solver] | {"iteration_callback": monitor}
        graph.memo[key] = ca.nlpsol("nlp", solver, problem, options), monitor
    return graph.memo[key]


def solve_nlp(reduced: Reduced, start: Trial, solver: str) -> list[Array]:
    """The slots of each member where `solver` ends, whatever it says of that point."""
    arguments: dict[str, list[Array]] = {k: [] for k in ("x0", "p", "lbx", "ubx", "lbg", "ubg")}
    steepness = np.abs(start.slopes[0]).max() + 1e-2 * start.sizes[0] + 1e-300
    scales = []
    for member, x, part in zip(reduced.members, start.xs, start.parts, strict=True):
        own, compiled = member.own, member.compiled
        scale = np.maximum(np.abs(x[own]), 1e-3 * reduced.slots.typical[own])
        scale = np.maximum(scale, 0.1 * np.abs(part.changes[own]).max(axis=1))
        given = np.nan_to_num(x)
        given[own] = scale
        sizes = part.table[1:, 1] + np.abs(compiled.slopes(part)[1:, own]) @ scale + 1e-300
        block = Block.of(compiled.graph, compiled.part)
        point = block(x)
        terms = np.bincount(block.rows, np.abs(point.slopes) * scale[block.columns], block.count)
        factors = [member.weight / steepness], 1 / sizes, 1 / np.maximum(terms, point.sizes)
        scales.append(scale)
        arguments["x0"].append(x[own] / scale)
        arguments["p"] += [given, np.concatenate(factors)]
        arguments["lbx"].append(member.bounds.lower[own] / scale)
        arguments["ubx"].append(member.bounds.upper[own] / scale)
        arguments["lbg"] += [np.full(len(sizes), -np.inf), np.zeros(block.count)]
        arguments["ubg"].append(np.zeros(len(sizes) + block.count))
    joined = {name: np.concatenate(parts) for name, parts in arguments.items()}
    xs = [x.copy() for x in start.xs]
    with progress(f"Optimising with {solver}") as advance:
        function, monitor = _compiled(reduced.members, solver)
        monitor.begin(joined["lbg"], advance)
        try:
            with relayed():
                found = function(**joined)
        except RuntimeError:
            return xs
    pieces = np.split(found["x"].full().ravel(), np.cumsum([len(s) for s in scales]))
    for member, x, piece, scale in zip(reduced.members, xs, pieces, scales, strict=False):
        x[member.own] = piece * scale
    return xs

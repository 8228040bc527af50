"""Axial turbines: speed against two peers, errors on the measured turbine, and the thesis's grid.

python benchmarks/axial.py [--scipy SCRIPT] [--turboflow PYTHON] [--grid]

SCRIPT is a plain SciPy and CoolProp program with a function `optimise_stage(fluid, T_evap,
superheat, T_cond, m, psi, phi, R)` in SI units. PYTHON is the interpreter of an environment that has
`turboflow`. `--grid` checks all 902 points against a scan over R, which takes some minutes.
"""

import argparse
import json
import os
import runpy
import subprocess
import tempfile
import tomllib
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
from timing import timed, warm_up

import stodola
from stodola import smith_table
from stodola.models import AxialStage, OrcExpander, optimise_stage

Design = tuple[float, float, float]

FIGURES = Path(__file__).parents[1] / "tests/validation/figures/measured-turbine.toml"
MEASURED = tomllib.loads(FIGURES.read_text("utf-8"))["case"]
DESIGNS = [(1.15, 0.4, 0.4), (1.25, 0.45, 0.4), (1.1, 0.5, 0.45), (1.4, 0.45, 0.35), (1, 0.4, 0.45)]
TURBOFLOW = """
import sys, time, turboflow
config = turboflow.load_config(sys.argv[1], print_summary=False)
points = config["operation_points"]
turboflow.compute_performance([dict(points[0])], config, export_results=False)
start = time.process_time()
solved = turboflow.compute_performance(points, config, export_results=False, stop_on_failure=True)
assert all(solver.success for solver in solved)
print("\\n", (time.process_time() - start) / len(points))
"""


def design_speed(script: str | None) -> None:
    """Optimised designs near Table 5.2, once the problem is compiled. The series take turns."""

    def make() -> list[Callable[[Design], Any]]:
        problem = stodola.load("orc-turbine")

        def solve(start: stodola.Solution | None, design: Design) -> Any:
            return problem.fix(dict(zip(("psi", "phi", "R"), design, strict=True))).solve(start)

        return [partial(solve, start) for start in (solve(None, (1.2, 0.42, 0.4)), None)]

    script_stage = runpy.run_path(script)["optimise_stage"] if script else lambda *_: None
    native = make()
    warm_up(lambda design: [way(design) for way in native], DESIGNS, rounds=20)
    with patch.dict(os.environ, STODOLA_NATIVE="0"):
        ways = [lambda d: script_stage("R245fa", 373.15, 2, 306.15, 50, *d), *native, *make()]
        times = [
            [median(timed(partial(way, design))[0] for design in DESIGNS) for way in ways]
            for _ in range(9)
        ]
    theirs, *ours = 1e3 * np.median(times, axis=0)
    cases = product(("", ", with no compiler"), ("a neighbour", "no start"))
    for (how, start), taken in zip(cases, ours, strict=True):
        ratio = f", {theirs / taken:.1f} times as fast as SciPy's {theirs:.0f} ms" * bool(script)
        print(f"Optimised design from {start}{how}: {taken:.1f} ms{ratio}")


def turboflow_case(rated: stodola.Solution) -> dict[str, Any]:
    """The same turbine and points, with the models of TurboFlow's own validation."""

    def rows(name: str, unit: str = "m") -> Any:
        return np.array([rated[f"{row}.{name}"].m_as(unit) for row in ("stator", "rotor")])

    geometry = {
        f"radius_{wall}_{end}": [rated[f"D_{wall}{j}"].m_as("m") / 2 for j in (k, k + 1)]
        for wall, (k, end) in product(("hub", "tip"), ((1, "in"), (2, "out")))
    }
    names = {"maximum_thickness": "t_max", "trailing_edge_thickness": "t_te"}
    names |= {"tip_clearance": "clearance"} | {name: name for name in ("pitch", "chord", "opening")}
    geometry |= {theirs: rows(ours).tolist() for theirs, ours in names.items()}
    geometry |= {
        "cascade_type": ["stator", "rotor"],
        "stagger_angle": ((90 - rows("stagger", "deg")) * [1, -1]).tolist(),
        "leading_edge_angle": (90 - rows("blade_angle_in", "deg")).tolist(),
        "leading_edge_wedge_angle": [50.0, 50.0],
        "leading_edge_diameter": [0.00254, 0.00162],
        "throat_location_fraction": [1.0, 5 / 6],
    }
    p_in, T_in = rated["p_in"].m_as("Pa"), rated["T_in"].m_as("K")
    points = [
        {"fluid_name": "air", "T0_in": T_in, "p0_in": p_in, "alpha_in": 0}
        | {"p_out": p_in / given["pressure_ratio_ts"], "omega": float(given["omega"].split()[0])}
        for given in (case["given"] for case in MEASURED)
    ]
    guess = {"efficiency_tt": 0.9, "efficiency_ke": 0.14, "ma_1": 0.8, "ma_2": 0.8}
    losses = {"model": "benner", "loss_coefficient": "stagnation_pressure"}
    models = {"deviation_model": "aungier", "choking_criterion": "critical_mach_number"}
    return {
        "turbomachinery": "axial_turbine",
        "operation_points": points,
        "geometry": geometry,
        "simulation_options": models | {"loss_model": losses},
        "performance_analysis": {"solver_options": {"method": "hybr"}, "initial_guess": guess},
    }


def rating_speed(python: str | None) -> None:
    """The measured points, each from the design point."""
    rated = stodola.load("nasa-turbine").solve()
    points = [rated.off_design().fix(case["given"]) for case in MEASURED]
    warm_up(stodola.Problem.solve, points)
    ours = median(timed(lambda: [p.solve() for p in points])[0] for _ in range(7)) / len(points)
    ratio = ""
    if python:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "case.yaml").write_text(json.dumps(turboflow_case(rated)), "utf-8")
            command = [str(Path(python).absolute()), "-c", TURBOFLOW, "case.yaml"]
            output = subprocess.check_output(command, cwd=folder, text=True)
        theirs = float(output.split()[-1])
        ratio = f", {ours / theirs:.4f} of TurboFlow's {theirs:.2f} s (aim: 0.01)"
    print(f"Measured point: {1e3 * ours:.1f} ms{ratio}")


def measured_errors() -> None:
    """The range of the errors, for each loss model and each stator throat."""
    geometry = stodola.load("nasa-turbine").fixed
    del geometry["stator.displacement"], geometry["rotor.displacement"]
    for losses in ("aungier", "benner"):
        stage = AxialStage("Air", existing=True, mean_line="arithmetic", losses=losses)
        for opening in ("7.475 mm", "7.4 mm"):
            problem = stage.fix(geometry | {"stator.opening": opening})
            points = [(problem.fix(case["given"]).solve(), case["expect"]) for case in MEASURED]
            line = f"{losses}, stator opening {opening}:"
            for name in ("m", "torque"):
                ratios = [s[name].m / float(e[name]["value"].split()[0]) for s, e in points]
                line += f" {name} {min(ratios) - 1:+.2%} to {max(ratios) - 1:+.2%}"
            print(line)


def grid() -> None:
    """Every point of both Smith charts, against the best of eleven reactions."""
    for T_evap in ("50 degC", "100 degC"):
        duty = OrcExpander().fix(T_evap=T_evap, T_cond="33 degC", m="50 kg/s")
        table = smith_table(duty, b_min="30 mm")
        sides = {name: table[name].unique() for name in ("psi", "phi")}
        sides["R"] = np.linspace(0.1, 0.6, 11)
        scan = stodola.sweep(optimise_stage(duty, b_min="30 mm"), sides, "eta_hybrid")
        best = scan.groupby(["psi", "phi"], sort=False)["eta_hybrid"].max().to_numpy()
        lead = table["eta_hybrid"].fillna(0).to_numpy() - np.nan_to_num(best)
        solved, named = table["error"] == "", table["error"].str.contains("these constraints")
        print(
            f"{T_evap}: {solved.sum()} of {len(table)} solved, {named.sum()} infeasible with the "
            f"limits named, {(lead < -1e-9).sum()} worse than the scan (least lead {lead.min():.1e}); "
            f"{(scan['error'] == '').sum()} of the scan's {len(scan)} solved"
        )


def main() -> None:
    """Prints the figures."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--scipy")
    parser.add_argument("--turboflow")
    parser.add_argument("--grid", action="store_true")
    options = parser.parse_known_args()[0]
    design_speed(options.scipy)
    rating_speed(options.turboflow)
    measured_errors()
    if options.grid:
        grid()


if __name__ == "__main__":
    main()

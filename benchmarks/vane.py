"""A warm point of the sliding-vane compressor and its inverse, against a plain SciPy script.

Run `python benchmarks/vane.py [SCRIPT]`. SCRIPT is a baseline that offers `run(case)` and the
cases `ELLIPTICAL` and `CIRCULAR`. Without one, only the inverse is compared, with the point.
"""

import os
import runpy
import sys
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any
from unittest.mock import patch

from timing import timed, warm_up

import stodola
from stodola.models import VaneCompressor

ROUNDS = 40


def seconds(tasks: dict[str, Callable[[], Any]]) -> dict[str, float]:
    """The median CPU time of each task. They take turns, so that all meet the same load."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(ROUNDS):
        for name, task in tasks.items():
            times[name].append(timed(task)[0])
    return {name: median(found) for name, found in times.items()}


def machines() -> dict[str, stodola.Problem]:
    """The two machines of Tables 4.9 and 4.11 of Cortese (2011)."""
    elliptical = stodola.load("vane-compressor")
    values = {name: value for name, value in elliptical.fixed.items() if name != "eccentricity"}
    values |= {"D_stator": "136 mm", "theta_in": "162.5 deg", "theta_out": "325 deg"}
    air = stodola.fluids.PerfectGas(R="287.05 J/kg K", cp="1005.05 J/kg K", k="0.026 W/m K")
    return {"elliptical": elliptical, "circular": VaneCompressor(air).fix(values)}


def points(design: stodola.Solution, how: str = "") -> dict[str, Callable[[], Any]]:
    """A direct point, and the port angle for a pressure."""
    rating = design.off_design()
    return {
        f"point{how}": lambda: rating.fix(omega="1400 rpm", D_drop="300 um").solve(),
        f"inverse{how}": lambda: rating.free("theta_out").fix(p_out="5.1 bar").solve(),
    }


def main(script: str | None = None) -> None:
    """Prints the times, and their ratios."""
    baseline, copies = runpy.run_path(script) if script else None, machines()
    for name, problem in machines().items():
        taken, design = timed(problem.solve)
        print(f"{name}: first solve, with compiling, {taken:.2f} s")
        tasks = points(design)
        warm_up(lambda task: task(), list(tasks.values()), rounds=10)
        if baseline:
            tasks["script"] = partial(baseline["run"], baseline[name.upper()])
            ours, theirs = design["P_shaft"].m_as("W"), tasks["script"]()["P_shaft"]
            print(f"  shaft power differs from the script's by {abs(ours / theirs - 1):.0e}")
        with patch.dict(os.environ, STODOLA_NATIVE="0"):
            times = seconds(tasks | points(copies[name].solve(), ", no compiler"))
        unit = "script" if baseline else "point"
        for task, taken in times.items():
            print(f"  {task:20} {1e3 * taken:6.1f} ms  {taken / times[unit]:5.2f} x the {unit}")


if __name__ == "__main__":
    main(*sys.argv[1:2])

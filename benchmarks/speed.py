"""Stodola against TESPy on the same plants, in one run: `python benchmarks/speed.py`.

Times are of the public interface, with units and the result object. A time counts only once both
programs agree to 1e-5.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import convergence
import numpy as np
import tespy_plants

import stodola

LOADS = np.linspace(1.1, 0.4, 30)
COMMON = {"P_net": "P_net", "Q_in": "Q_in", "p_cond": "p_cond", "T_cw_out": "outfall.T"}
REHEAT = {"p_hp": "p_chest", "m_x3": "m_bleed1", "m_x1": "m_bleed4", "T_fw": "T_feed"}
PLANTS = {
    "rankine": ("rankine", {}, {"p_live": "p_steam"}),
    "reheat": ("reheat-plant", {"desuperheating": False}, REHEAT),
    "reheat-zones": ("reheat-plant", {}, REHEAT),
    "orc": ("orc-plant", {}, {"m": "m", "p_eva": "p_evap"}),
}
WHOLE_PROCESS = """
import stodola
from stodola.models import SteamPlant
design = stodola.load("reheat-plant", model=SteamPlant(desuperheating=False)).solve()
print(design.off_design().fix(load=0.7).solve()["P_net"].m_as("W"))
"""


def timed(action: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least wall time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return min(times), result


def agree(ours: Any, theirs: Any) -> None:
    """Stops the run unless the answers are the same."""
    np.testing.assert_allclose(ours, theirs, rtol=1e-5)


def warm_points(name: str) -> None:
    """One point of a load sweep, each starting from the one before."""
    example, options, names = PLANTS[name]
    names, design, peer = (
        names | COMMON,
        convergence.design(example, options),
        tespy_plants.PLANTS[name](),
    )
    peer.design()

    def sweep(chained: bool) -> list[list[Any]]:
        rows, point = [], None
        for load in LOADS:
            point = design.off_design().fix(load=load).solve(start=point if chained else None)
            rows.append([point[ours] for ours in names.values()])
        return rows

    def best(action: Callable[[], Any]) -> float:
        return timed(action, 3)[0]

    # Down the sweep and back up, in turns with our own, so that a slow moment hits both programs.
    peer.offdesign(LOADS[0])
    times, rows = [], sweep(True)
    for loads in (LOADS, LOADS[::-1], LOADS):
        seconds, expected = timed(lambda loads=loads: [peer.offdesign(load) for load in loads])
        times.append((seconds, best(lambda: sweep(True)), best(lambda: sweep(False))))
    theirs, ours, direct = np.min(times, axis=0)
    agree(
        [[v.to_base_units().m for v in row] for row in rows],
        [[e[k] for k in names] for e in expected],
    )
    ms = 1e3 / len(LOADS)
    print(
        f"{name}: TESPy {theirs * ms:.1f} ms, Stodola {ours * ms:.2f} ms a point: "
        f"{theirs / ours:.0f} times faster ({theirs / direct:.0f} from the design state)"
    )


def whole_processes() -> None:
    """The reheat design and one off-design point in a new process, and the command's help."""

    def run(*arguments: str | Path, cache: str = "") -> str:
        environment = os.environ | ({"STODOLA_CACHE": cache} if cache else {})
        return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)

    compileall.compile_dir(Path(stodola.__file__).parent, quiet=1)  # as pip does for both
    times = []
    for _ in range(4):
        with tempfile.TemporaryDirectory() as cache:
            theirs, expected = timed(partial(run, tespy_plants.__file__))
            empty, first = timed(partial(run, "-c", WHOLE_PROCESS, cache=cache))
            warm, again = timed(partial(run, "-c", WHOLE_PROCESS, cache=cache))
        times.append((theirs, empty, warm))
    theirs, empty, warm = np.min(times, axis=0)
    agree([float(first), float(again)], float(expected))
    print(
        f"whole process: TESPy {theirs:.2f} s, Stodola {warm:.2f} s ({warm / theirs:.2f} of it); "
        f"with an empty cache {empty:.2f} s ({empty / theirs:.2f} of it)"
    )
    print(f"stodola --help: {timed(lambda: run('-m', 'stodola', '--help'), 5)[0]:.3f} s")


def new_unknowns() -> None:
    """The first solve of a choice of unknowns that has not been compiled."""
    design = stodola.load("reheat-plant").solve()
    design.off_design().fix(load=0.9).solve()
    for mode, problem in (
        ("design", design.problem.free("m_steam")),
        ("off design", design.off_design().free("load")),
    ):
        seconds, _ = timed(problem.fix(P_net="200 MW").solve)
        print(f"power in place of flow, {mode}: {seconds:.3f} s")


def main() -> None:
    """Prints every measure."""
    for name in PLANTS:
        warm_points(name)
    whole_processes()
    new_unknowns()


if __name__ == "__main__":
    main()

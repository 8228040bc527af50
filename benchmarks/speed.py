"""Stodola against TESPy, and against an earlier Stodola, in one run.

python benchmarks/speed.py [--released COMMIT] [--only NAME ...]

The earlier version comes from this repository's history. Times are medians of processor time, through
the public interface with units and result objects. A point counts only once both programs agree.
"""

import argparse
import compileall
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import blends
import convergence
import numpy as np
import scale
import tespy_plants
from timing import timed, warm_up

import stodola

Point = Callable[[float], list[Any]]

LOADS = np.linspace(1.1, 0.4, 30)
BRINE = np.linspace(10, -4, 8) + 273.15
COMMON = {"P_net": "P_net", "Q_in": "Q_in", "p_cond": "p_cond", "T_cw_out": "outfall.T"}
REHEAT = {"p_hp": "p_chest", "m_x3": "m_bleed1", "m_x1": "m_bleed4", "T_fw": "T_feed"}
PLANTS = {
    "rankine": ("rankine", {}, {"p_live": "p_steam"}),
    "reheat": ("reheat-plant", {"desuperheating": False}, REHEAT),
    "reheat-zones": ("reheat-plant", {}, REHEAT),
    "orc": ("orc-plant", {}, {"m": "m", "p_eva": "p_evap"}),
}
ROUNDS = 5
ROOT = Path(__file__).resolve().parents[1]


def compare(
    name: str, make: Callable[[], Point], peer: Callable[[float], Any], values: Any, rtol: float
) -> None:
    """Times sweeps in turns: by `peer`, by Stodola, and by a copy that has no compiler.

    One more of our points follows each of the peer's, and so finds the processor's caches cold.
    """
    native, interpreted = make(), make()
    warm_up(native, values)
    rounds = []
    with patch.dict(os.environ, STODOLA_NATIVE="0"):
        list(map(interpreted, values))
        for _ in range(ROUNDS):
            pairs = [[timed(partial(point, value)) for point in (peer, native)] for value in values]
            sweeps = [[timed(partial(own, v)) for v in values] for own in (native, interpreted)]
            expected, *ours = [*zip(*pairs, strict=True), *sweeps]
            for sweep in ours:
                found = [[q.to_base_units().m for q in answer] for _, answer in sweep]
                np.testing.assert_allclose(found, [answer for _, answer in expected], rtol=rtol)
            rounds.append([median(seconds for seconds, _ in sweep) for sweep in (expected, *ours)])
            values = values[::-1]  # the peer may fail at a jump from one end to the other
    times = 1e3 * np.array(rounds)
    theirs, lone, fast, slow = np.median(times, axis=0)
    _, by_lone, by_fast, by_slow = np.median(times[:, :1] / times, axis=0)
    print(
        f"{name}: TESPy {theirs:.0f} ms; Stodola {fast:.3f} ms, {by_fast:.0f} times faster; "
        f"with no compiler {slow:.2f} ms, {by_slow:.0f} times; "
        f"a lone point {lone:.2f} ms, {by_lone:.0f} times"
    )


def plant(name: str) -> None:
    """A load sweep. Our points each start from the design, and TESPy's from the one before."""
    example, options, names = PLANTS[name]
    names, peer = names | COMMON, tespy_plants.PLANTS[name]()
    peer.design()

    def make() -> Point:
        design = convergence.design(example, options)
        return lambda load: read(design.off_design().fix(load=load).solve())

    def read(solution: stodola.Solution) -> list[Any]:
        return [solution[ours] for ours in names.values()]

    compare(name, make, lambda load: [*map(peer.offdesign(load).get, names)], LOADS, 1e-5)


def heat_pump() -> None:
    """A sweep of the brine's temperature, on R454B. The two models agree only within 1 %."""

    def make() -> Point:
        with tempfile.TemporaryDirectory() as folder:
            case = Path(folder, "case.toml")
            case.write_text(blends.HEAT_PUMP.read_text().replace('"profile"', '"lmtd"'))
            rating = stodola.load(case).solve().off_design()
        return lambda T: read(rating.fix({"brine.T": f"{T} K"}).solve())

    def read(solution: stodola.Solution) -> list[Any]:
        return [solution["condenser.Q"], solution["compressor.P_shaft"]]

    try:
        peer = tespy_plants.HeatPump()
        peer.design()
        peer.offdesign(BRINE[0])
    except Exception as error:  # whatever the peer raises is the finding
        warm_up(point := make(), BRINE)
        ours = median(timed(partial(point, T))[0] for T in np.repeat(BRINE, ROUNDS))
        print(f"heat pump: Stodola {1e3 * ours:.2f} ms; TESPy fails: {error!r:.200}")
    else:
        compare("heat pump", make, lambda T: [*peer.offdesign(T).values()], BRINE, 1e-2)


@contextmanager
def installed(commit: str | None) -> Iterator[Callable[..., tuple[float, bytes]]]:
    """What gives the time and the output of a new Python process, with a cache of its own.

    It runs the package as it was at `commit`, or else as it is.
    """

    def run(*arguments: str) -> tuple[float, bytes]:
        settings = os.environ | {"PYTHONPATH": str(tree), "STODOLA_CACHE": folder}
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        output = subprocess.check_output([sys.executable, *arguments], env=settings, cwd=folder)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return sum(after[:2]) - sum(before[:2]), output

    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, "tree") if commit else ROOT
        if commit:
            archive = Path(folder, "tree.zip")
            subprocess.check_call(["git", "archive", "-o", archive, commit, "stodola"], cwd=ROOT)
            shutil.unpack_archive(archive, tree)
        compileall.compile_dir(tree / "stodola", quiet=1)  # as pip does
        yield run


def processes(released: str) -> None:
    """New processes, in turns with the earlier version. A first solve fills each cache."""

    def show(name: str, times: Any) -> None:
        (now, earlier), ratio = np.median(times, axis=0), median(a / b for a, b in times)
        print(f"{name}: {now:.2f} s, {ratio:.2f} of the earlier {earlier:.2f} s")

    with installed(None) as ours, installed(released) as theirs:

        def measure(name: str, *task: str, rounds: int = ROUNDS) -> list[list[bytes]]:
            runs = [[run(*task) for run in (ours, theirs)] for _ in range(rounds)]
            show(name, [[seconds for seconds, _ in pair] for pair in runs])
            return [[output for _, output in pair] for pair in runs]

        measure("with an empty cache", "-m", "stodola", "solve", "reheat-plant", rounds=1)
        for command in ("solve", "report"):
            measure(f"stodola {command} reheat-plant", "-m", "stodola", command, "reheat-plant")
        script = str(Path(scale.__file__).resolve())
        lines = measure("a chain of 2,000 equations", script, str(scale.CELLS[0]))
        show("without Python's start and exit", [[float(x.split()[1]) for x in p] for p in lines])


def main() -> None:
    """Prints the measures."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--released", default="c6bc54c")
    parser.add_argument("--only", nargs="+", choices=[*PLANTS, "heat-pump", "processes"])
    options = parser.parse_args()
    measures: dict[str, Callable[[], None]] = {name: partial(plant, name) for name in PLANTS}
    measures |= {"heat-pump": heat_pump, "processes": partial(processes, options.released)}
    for name in options.only or measures:
        measures[name]()


if __name__ == "__main__":
    main()

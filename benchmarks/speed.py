"""Stodola against TESPy, and against an earlier Stodola, in one run.

python benchmarks/speed.py [--released TREE] [--only NAME ...]

TREE is a checkout of the earlier version. Times are medians of processor time, through the public
interface with units and result objects. A point counts only once both programs agree.
"""

import argparse
import compileall
import os
import resource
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
ROUNDS = 3


def compare(
    name: str, make: Callable[[], Point], peer: Callable[[float], Any], values: Any, rtol: float
) -> None:
    """Times each point in turns: by `peer`, by Stodola, and by a copy that has no compiler."""
    native, interpreted = make(), make()
    warm_up(native, values)
    times: list[list[float]] = []
    with patch.dict(os.environ, STODOLA_NATIVE="0"):
        peer(values[0])
        interpreted(values[0])
        for value in values:
            theirs, expected = timed(partial(peer, value))
            times.append([theirs])
            for point in (native, interpreted):
                runs = [timed(partial(point, value)) for _ in range(ROUNDS)]
                times[-1].append(median(seconds for seconds, _ in runs))
                found = [quantity.to_base_units().m for quantity in runs[0][1]]
                np.testing.assert_allclose(found, expected, rtol=rtol)
    theirs, fast, slow = 1e3 * np.median(times, axis=0)
    print(
        f"{name}: TESPy {theirs:.0f} ms; Stodola {fast:.2f} ms, {theirs / fast:.0f} times faster; "
        f"with no compiler {slow:.2f} ms, {theirs / slow:.0f} times"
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
def installed(tree: Path) -> Iterator[Callable[..., float]]:
    """What times a new Python process on the package in `tree`, with a cache of its own."""
    compileall.compile_dir(tree / "stodola", quiet=1)  # as pip does

    def run(*arguments: str) -> float:
        settings = os.environ | {"PYTHONPATH": str(tree), "STODOLA_CACHE": folder}
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.check_output([sys.executable, *arguments], env=settings, cwd=folder)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return sum(after[:2]) - sum(before[:2])

    with tempfile.TemporaryDirectory() as folder:
        yield run


def processes(released: Path | None) -> None:
    """Whole processes, in turns with the earlier version. A first solve fills each cache."""
    solve = "-m", "stodola", "solve", "reheat-plant"
    tasks = {
        "stodola solve reheat-plant": solve,
        "stodola report reheat-plant": ("-m", "stodola", "report", "reheat-plant"),
        "a chain of 2,000 equations": (str(Path(scale.__file__).resolve()), str(scale.CELLS[0])),
    }
    here = Path(stodola.__file__).parents[1]
    with installed(here) as ours, installed((released or here).resolve()) as theirs:
        versions = [ours, theirs] if released else [ours]
        for name, task in {"the first solve, with an empty cache": solve, **tasks}.items():
            rounds = range(ROUNDS if name in tasks else 1)
            now, *before = np.median([[run(*task) for run in versions] for _ in rounds], axis=0)
            ratios = (f", {now / earlier:.2f} of the earlier {earlier:.2f} s" for earlier in before)
            print(f"{name}: {now:.2f} s{''.join(ratios)}")


def main() -> None:
    """Prints the measures."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--released", type=Path)
    parser.add_argument("--only", nargs="+", choices=[*PLANTS, "heat-pump", "processes"])
    options = parser.parse_args()
    measures: dict[str, Callable[[], None]] = {name: partial(plant, name) for name in PLANTS}
    measures |= {"heat-pump": heat_pump, "processes": partial(processes, options.released)}
    for name in options.only or measures:
        measures[name]()


if __name__ == "__main__":
    main()

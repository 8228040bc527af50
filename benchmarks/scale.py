"""How time and memory grow with the size of a plant.

Run `python benchmarks/scale.py`. Each size runs three times, in a process of its own.
"""

import resource
import subprocess
import sys
import time
from statistics import median

from stodola import models
from stodola.fluids import PerfectGas

CELLS = (143, 1430, 7143)


def chain(cells: int) -> models.Plant:
    """Exchangers in series, in counterflow, so that off design each depends on all the others."""
    plant, gas = models.Plant(), PerfectGas(cp="1 kJ/kg K", gamma=1.4)
    names = [f"x{i}" for i in range(cells)]
    for name in names:
        plant.add(name, models.StreamExchanger(check_inside=False))
    for side, order in (("hot", names), ("cold", names[::-1])):
        plant.add(side, models.Source(gas))
        plant.add(f"{side}_sink", models.Sink())
        plant.connect(side, *(f"{name}.{side}" for name in order), f"{side}_sink")
    return plant


def measure(cells: int) -> None:
    """Prints the equations, seconds and MiB of building, designing and rating one chain."""
    start = time.process_time()
    values = {f"x{i}.Q": f"{300 / cells} kW" for i in range(cells)}
    values |= {"hot.m": "1 kg/s", "hot.p": "1 bar", "hot.T": "700 K"}
    values |= {"cold.m": "1.2 kg/s", "cold.p": "1 bar", "cold.T": "300 K"}
    problem = chain(cells).fix(values)
    rated = problem.solve().off_design().fix({"hot.m": "0.6 kg/s"}).solve()
    assert 300 < rated["hot_sink.T"].m_as("K") < 400
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(problem.check().split()[6], time.process_time() - start, peak)


def main() -> None:
    """Prints each size, and the growth between them."""
    rows: list[list[float]] = []
    for cells in CELLS:
        lines = (subprocess.check_output([sys.executable, __file__, str(cells)]) for _ in range(3))
        rows.append(
            [median(map(float, words)) for words in zip(*map(bytes.split, lines), strict=True)]
        )
        print("{:.0f} equations: {:.1f} s, {:.0f} MiB".format(*rows[-1]))
        if rows[1:]:
            growth = (large / small for small, large in zip(*rows[-2:], strict=True))
            print(
                "  {:.1f} times the equations, {:.1f} the time, {:.1f} the memory".format(*growth)
            )


if __name__ == "__main__":
    measure(int(sys.argv[1])) if sys.argv[1:] else main()

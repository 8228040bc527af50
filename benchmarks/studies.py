"""A year of hourly points from the command line, and a sweep on two processes against one."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import stodola


def hours(count):
    """Synthetic loads and cooling-water temperatures, with a daily and a yearly cycle."""
    hour, noise = np.arange(count), np.random.default_rng(0).normal(size=(2, count))
    load = 0.75 - 0.2 * np.cos(2 * np.pi * hour / 24) + 0.02 * noise[0]
    cooling = 15 - 9 * np.cos(2 * np.pi * hour / 8760) + 0.5 * noise[1]
    return pd.DataFrame(
        {
            "time": pd.date_range("2025-01-01", periods=count, freq="h"),
            "load": load.clip(0.4, 1).round(3),
            "T_cooling [degC]": cooling.round(2),
        }
    )


def command_line(count, folder):
    """The wall time, the CPU time and the peak memory in MiB of one whole `stodola sweep`."""
    table, output = folder / "hours.csv", folder / "results.csv"
    stodola.write_table(hours(count), table)
    words = ["sweep", "reheat-plant", "--off-design", "--table", table, "--output", output]
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "stodola", *words], stderr=subprocess.DEVNULL
    ) as run:
        _, status, usage = os.wait4(run.pid, 0)
    wall = time.perf_counter() - began
    if status or pd.read_csv(output)["eta"].count() != count:
        raise SystemExit("Not every hour was solved.")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return wall, usage.ru_utime + usage.ru_stime, peak


def timed(work):
    """The result, the wall time, and the CPU time of this process and of its finished children."""
    before, began = os.times(), time.perf_counter()
    result = work()
    wall, after = time.perf_counter() - began, os.times()
    return result, wall, sum(after[:2]) - sum(before[:2]), sum(after[2:4]) - sum(before[2:4])


def main() -> None:
    """Prints the figures."""
    with tempfile.TemporaryDirectory() as folder:
        command_line(2, Path(folder))  # fills the fluid cache
        for count in (876, 8760):
            wall, cpu, peak = command_line(count, Path(folder))
            print(
                f"{count} hours, whole command: {wall:.1f} s ({cpu:.1f} s CPU), peak {peak:.0f} MiB"
            )

    rating = stodola.load("reheat-plant").solve().off_design()
    grid = {"load": np.linspace(0.5, 1, 100), "T_cooling [degC]": np.linspace(5, 28, 100)}
    rating.fix(load=0.9).solve()

    def on_two():
        with ProcessPoolExecutor(2) as pool:
            return stodola.sweep(rating, grid, executor=pool)

    serial, alone, own, _ = timed(lambda: stodola.sweep(rating, grid))
    shared, together, parent, workers = timed(on_two)
    if not serial.equals(shared) or (serial["error"] != "").any():
        raise SystemExit("The two sweeps differ, or a point failed.")
    print(f"{len(serial)} points, serial: {alone:.1f} s ({own:.1f} s CPU)")
    print(
        f"Two processes: {together:.1f} s ({parent:.1f} s CPU here, {workers:.1f} s in the workers)"
    )
    print(f"Two processes are {alone / together:.2f} times as fast, with identical results.")


if __name__ == "__main__":
    main()

"""What the benchmarks share: the processor time of a call, and the wait for native kernels."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from stodola.numerics.native.store import private_folder


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    """The processor time of a call, and its result."""
    start = time.process_time()
    result = action()
    return time.process_time() - start, result


def warm_up(point: Callable[[Any], Any], values: Sequence[Any], rounds: int = 5) -> None:
    """Each round solves points for half a second, then waits for any compiler that they started."""
    folder = private_folder()
    for _ in range(rounds):
        start = time.process_time()
        while time.process_time() - start < 0.5:
            list(map(point, values))
        deadline = time.monotonic() + 300
        while folder and any(map(Path.is_dir, folder.iterdir())) and time.monotonic() < deadline:
            time.sleep(0.2)

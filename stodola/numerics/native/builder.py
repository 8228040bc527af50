"""Turns a serialised function into a library: `builder.py DRAFT TARGET SECONDS COMPILER...`.

It leads a process group of its own. No solve waits for it, and it finishes even if the program that
started it has ended, so that the next run finds the library.
"""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import casadi as ca

from stodola.storage import write_sealed

FLAGS = ("-O1", "-ffp-contract=off", "-fno-math-errno", "-fPIC", "-shared", "-w")
"""Without fused operations, the library rounds exactly as CasADi's interpreter does.

-O2 takes over half as long again to compile, and its code is only about 5 % quicker.
"""


def build(draft: Path, target: Path, seconds: float, compiler: list[str]) -> None:
    """Compiles the function in the folder `draft`, which is then removed."""
    try:
        os.nice(5)
        os.umask(0o077)
        os.chdir(draft)
        function = ca.Function.deserialize(Path("function").read_text("ascii"))
        function.generate("code.c", {"verbose": False})
        command = [*compiler, *FLAGS, "code.c", "-o", "code.so", "-lm"]
        subprocess.run(command, check=True, timeout=seconds)
        write_sealed(target, Path("code.so").read_bytes())
    except subprocess.TimeoutExpired:
        target.with_suffix(".slow").touch()
        raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


if __name__ == "__main__":
    try:
        build(Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]), sys.argv[4:])
    except subprocess.TimeoutExpired:
        os.killpg(os.getpid(), signal.SIGKILL)  # the compiler's own children too

"""The program that turns a serialised function into a library: `builder.py DRAFT TARGET COMPILER...`.

It runs in a process of its own, so that no solve waits for it, and imports nothing of the package.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import casadi as ca

FLAGS = ("-O2", "-ffp-contract=off", "-fno-math-errno", "-fPIC", "-shared", "-w")
"""Without fused operations, the library rounds exactly as CasADi's interpreter does."""


def build(draft: Path, target: Path, compiler: list[str]) -> None:
    """Compiles the function in the folder `draft`, which is then removed."""
    try:
        os.nice(5)
        os.umask(0o077)
        os.chdir(draft)
        function = ca.Function.deserialize(Path("function").read_text("ascii"))
        function.generate("code.c", {"verbose": False})
        subprocess.run([*compiler, *FLAGS, "code.c", "-o", "code.so", "-lm"], check=True)
        Path("code.so").replace(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


if __name__ == "__main__":
    build(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])

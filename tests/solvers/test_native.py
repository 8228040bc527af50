"""Kernels turn native by themselves, with the same answers, and only from a safe place."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    os.name != "posix" or not shutil.which("cc"), reason="needs a C compiler"
)

PROGRAM = """
import json, sys, time, pathlib, os
import stodola
from stodola.numerics.native import evaluator, library
library._PATIENCE = float(os.environ.get("PATIENCE", 180))
evaluator._LOOK = evaluator._BUILD = 1e-4  # any work at all repays
folder, patience = pathlib.Path(os.environ["STODOLA_CACHE"], "native"), float(sys.argv[1])
problem = stodola.load("case.toml")
first = problem.solve()
alone = not folder.exists() or not any(folder.iterdir())
native = lambda: len({row.split()[-1] for row in open("/proc/self/maps") if str(folder) in row}) > 1
end = time.monotonic() + patience
while True:
    values = [problem.fix(q=f"{900 + k} kJ/kg").solve(first)["T"].m for k in range(150)]
    if native() or time.monotonic() > end:
        break
    time.sleep(0.2)
values = [problem.fix(q=f"{900 + k} kJ/kg").solve(first)["T"].m for k in range(150)]
print(json.dumps({"alone": alone, "native": native(), "values": values}))
"""
CASE = """format = 1
title = "secret_title"
equations = ["secret_name = 2 * q", "secret_name = cp * T * (1 + exp(-T / '900 K'))"]
[variables]
T = "K"
secret_name = "kJ/kg"
[fix]
q = "900 kJ/kg"
cp = "1 kJ/kg K"
"""


@pytest.fixture
def run(tmp_path):
    if sys.platform != "linux":
        pytest.skip("reads the process's memory map")
    (tmp_path / "case.toml").write_text(CASE)
    (tmp_path / "bin").mkdir()

    def program(patience=0.0, compiler=None, **settings):
        environment = os.environ | {"STODOLA_CACHE": str(tmp_path / "cache"), "STODOLA_NATIVE": ""}
        if compiler is not None:
            (tmp_path / "bin" / "cc").unlink(missing_ok=True)  # an earlier one may be running
            (tmp_path / "bin" / "cc").write_text(f"#!/bin/sh\n{compiler}\n")
            (tmp_path / "bin" / "cc").chmod(0o755)
            environment["PATH"] = f"{tmp_path / 'bin'}:{environment['PATH']}"
        command = [sys.executable, "-c", PROGRAM, str(patience)]
        done = subprocess.run(
            command, env=environment | settings, cwd=tmp_path, capture_output=True
        )
        assert done.returncode == 0 and not done.stderr, done.stderr
        return json.loads(done.stdout)

    return program


def test_the_answers_are_the_same_and_no_text_of_the_case_is_compiled(run, tmp_path):
    plain = run(STODOLA_NATIVE="0")
    assert not plain["native"] and not (tmp_path / "cache" / "native").exists()
    spy = f'(echo "$@"; cat code.c) >> {tmp_path}/seen; exec {shutil.which("cc")} "$@"'
    fast = run(120, compiler=spy)
    assert fast["alone"] and fast["native"]
    assert fast["values"] == pytest.approx(plain["values"], rel=1e-12)
    assert "secret" not in (seen := (tmp_path / "seen").read_text()) and "exp(" in seen

    settled(tmp_path)
    again = run(compiler="exit 1")  # from the cache
    assert again["native"] and again["values"] == fast["values"]
    (tmp_path / "cache" / "native").chmod(0o777)
    assert not run()["native"]
    (tmp_path / "cache" / "native").chmod(0o700)
    for number, library in enumerate(settled(tmp_path)):
        whole = library.read_bytes()
        half = len(whole) // 2
        library.write_bytes(whole[:half] if number % 2 else whole[:4096].ljust(len(whole), b"\0"))
    damaged = run(compiler="exit 1")
    assert not damaged["native"] and damaged["values"] == plain["values"]
    assert run(120, compiler=spy)["native"], "it is built again"


def settled(folder):
    """The libraries in the cache, once no builder is at work."""
    end = time.monotonic() + 120
    while any(map(Path.is_dir, (folder / "cache" / "native").iterdir())):
        assert time.monotonic() < end
        time.sleep(0.1)
    return list((folder / "cache" / "native").glob("*.so"))


def test_a_compiler_that_fails_or_hangs_changes_nothing_and_is_not_left_behind(run, tmp_path):
    hung = run(compiler=f"sleep 300 & echo $! >> {tmp_path}/pid; wait", PATIENCE="1")
    assert not hung["native"] and not settled(tmp_path)
    assert not run(compiler=f"touch {tmp_path}/again")["native"] and not settled(tmp_path)
    assert not (tmp_path / "again").exists(), "what ran out of time is left alone for a while"
    for mark in (tmp_path / "cache" / "native").glob("*.slow"):
        os.utime(mark, (0, 0))
    assert hung["values"] == run(1, compiler=f"touch {tmp_path}/again; exit 1")["values"]
    assert not settled(tmp_path) and (tmp_path / "again").exists()
    for pid in (tmp_path / "pid").read_text().split():
        status = Path(f"/proc/{pid}/status")
        assert not status.exists() or "zombie" in status.read_text()


def test_short_runs_side_by_side_compile_once_and_leave_the_library_for_the_next(run, tmp_path):
    gate = f"while [ ! -e {tmp_path}/go ]; do sleep 0.1; done"
    slow = f'cksum code.c >> {tmp_path}/compiled; {gate}; exec {shutil.which("cc")} "$@"'
    first, second = run(compiler=slow), run(compiler=slow)
    assert not first["native"] and not second["native"]
    (tmp_path / "go").touch()
    libraries, compiled = settled(tmp_path), (tmp_path / "compiled").read_text().splitlines()
    assert len(compiled) == len(set(compiled)) == len(libraries) > 0
    assert run(compiler="exit 1")["native"]


def test_runs_of_different_cases_share_two_compilers(run, tmp_path):
    waiting = f"while [ ! -e {tmp_path}/go ]; do sleep 0.1; done; exit 1"
    for factor in (2, 3, 4):
        (tmp_path / "case.toml").write_text(CASE.replace("'900 K'", f"'{factor}00 K'"))
        run(compiler=waiting)
    drafts = list(filter(Path.is_dir, (tmp_path / "cache" / "native").iterdir()))
    (tmp_path / "go").touch()
    assert len(drafts) == 2 and not settled(tmp_path)


def test_zig_builds_for_any_processor_of_this_kind(run, tmp_path):
    (package := tmp_path / "site" / "ziglang").mkdir(parents=True)
    (package / "__init__.py").touch()
    spy = (
        f"import sys; open({str(tmp_path / 'flags')!r}, 'w').write(' '.join(sys.argv)); sys.exit(1)"
    )
    (package / "__main__.py").write_text(spy)
    path = os.pathsep.join([str(package.parent), *sys.path])
    assert not run(PATH=str(tmp_path / "bin"), PYTHONPATH=path)["native"] and not settled(tmp_path)
    assert "-mcpu=baseline" in (tmp_path / "flags").read_text()

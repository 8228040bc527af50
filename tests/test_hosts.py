"""The package in zip files, in programs that embed Python, with no home, and among forks."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from pytest import approx

import stodola

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or a shell")

ASK = """
from stodola.fluids import RealFluid
h = lambda name: RealFluid(name).value("h", p="1 bar", T="300 K").m_as("J/kg")
"""
WATER = approx(112653.68, rel=1e-6)  # IAPWS-95


@pytest.fixture
def run(tmp_path):
    """Runs a script with a cache of its own. A variable that is None is unset."""

    def script(text, **settings):
        (tmp_path / "script.py").write_text(text)
        usual = {
            "STODOLA_CACHE": tmp_path / "cache",
            "PYTHONPATH": Path(stodola.__file__).parents[1],
        }
        environment = {
            k: str(v) for k, v in (os.environ | usual | settings).items() if v is not None
        }
        done = subprocess.run(
            [sys.executable, "script.py"],
            env=environment,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=200,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    return script


@pytest.fixture
def host(tmp_path):
    """A program that is no Python, and leaves a mark if it is started."""
    (path := tmp_path / "host").write_text(f"#!/bin/sh\ntouch {tmp_path}/started\n")
    path.chmod(0o755)
    yield str(path)
    assert not (tmp_path / "started").exists()


@posix
def test_fluids_and_examples_load_from_a_zip_in_a_program_that_embeds_python(run, host, tmp_path):
    package = Path(stodola.__file__).parent
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        for file in package.rglob("*.*"):
            if "__pycache__" not in file.parts:
                archive.write(file, file.relative_to(package.parent))
    program = f"""
import sys, warnings
sys.executable = {host!r}
import stodola
from stodola.cli.main import main
warnings.simplefilter("error", stodola.StodolaWarning)
{ASK}
assert "packed.zip" in stodola.__file__
print(h("Water"), "CoolProp" in sys.modules)
main(["examples", "heat-exchanger"], standalone_mode=False)
main(["solve", "heat-exchanger", "--save", "design.json"], standalone_mode=False)
"""
    enthalpy, shared, *_ = run(program, PYTHONPATH=tmp_path / "packed.zip")
    assert float(enthalpy) == WATER and shared == "False"
    assert list((tmp_path / "cache").rglob("*.npz"))
    copied, saved = (stodola.load(tmp_path / n) for n in ("heat-exchanger.toml", "design.json"))
    assert saved.solve()["Q"].m == approx(copied.solve()["Q"].m)


@posix
def test_with_no_python_to_start_coolprop_is_read_here_and_nothing_is_cached(run, host, tmp_path):
    program = f"""
import sys, warnings
sys.executable, sys.frozen, sys.base_exec_prefix = {host!r}, True, {str(tmp_path)!r}
{ASK}
with warnings.catch_warnings(record=True) as said:
    print(h("Water"), *(one.message.code for one in said))
print(any(name.startswith("copy") for name in RealFluid.names()))
"""
    enthalpy, *rest = run(program)
    assert float(enthalpy) == WATER and rest == ["coolprop-not-isolated", "False"]
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("executable", ["", None, "/bin/false", "/nowhere/python"])
def test_a_python_is_found_whatever_the_executable(monkeypatch, executable):
    from stodola.interpreter import python

    monkeypatch.setattr(sys, "executable", executable)
    command = [python.__wrapped__(), "-S", "-c", "import sys; print(sys.version_info[:2])"]
    assert subprocess.check_output(command, text=True).strip() == str(sys.version_info[:2])


@posix
def test_with_no_home_and_a_coolprop_that_dies_a_fluid_is_still_prepared(run, tmp_path):
    program = f"""
import pwd, sys
def nobody(uid):
    raise KeyError(uid)
pwd.getpwuid = nobody
{ASK}
from stodola.fluids.coolprop import process
from stodola.numerics.native.store import private_folder
RealFluid.names()
process._own()._child.kill()
print(h("Water"), "CoolProp" in sys.modules, private_folder())
"""
    enthalpy, *rest = run(program, STODOLA_CACHE=None, HOME=None, XDG_CACHE_HOME=None)
    assert float(enthalpy) == WATER and rest == ["False", "None"]
    assert os.listdir(tmp_path) == ["script.py"]


def test_workers_of_a_script_with_no_guard_do_not_run_on(run, tmp_path):
    program = """
import multiprocessing, stodola
from concurrent.futures import ProcessPoolExecutor
model = stodola.models.Model()
model.equations("y = x**2")
with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    frame = stodola.sweep(model.fix(x=1), {"x": range(9)}, executor=pool)
print(__name__, frame["error"][1:].str.contains("__main__").all())
"""
    assert run(program) == ["__main__", "True"]


def test_windows_gets_no_more_workers_than_it_allows(cli, monkeypatch):
    from concurrent.futures import ThreadPoolExecutor
    from types import SimpleNamespace

    counts = []

    def pool(count, initializer):
        counts.append(count)
        return ThreadPoolExecutor(1)

    monkeypatch.setattr("stodola.studies.interrupts.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("stodola.studies.interrupts.ProcessPoolExecutor", pool)
    Path("case.toml").write_text('format = 1\nequations = ["y = x**2"]\nfix.x = 1\n')
    assert cli("sweep", "case.toml", "--vary", "x=1:9:9", "--workers", 64).exit_code == 0
    assert counts == [61]


@posix
def test_a_fork_solves_whatever_another_thread_is_doing(run):
    program = """
import os, signal, sys, threading, time, stodola

def solve():
    model = stodola.models.Model()
    model.equations("y = x**2")
    return model.fix(x=3).solve()["y"].m

def fork():
    if not (child := os.fork()):
        signal.alarm(60)
        os._exit(round(solve()))
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)

# While the thread imports the engine.
(thread := threading.Thread(target=solve)).start()
while "sympy" not in sys.modules:
    time.sleep(0.001)
fork()
thread.join()

# While it is deep in a solve that does not end, within a cached property.
from stodola.solvers.compiling import graph
inside, go, usual = threading.Event(), threading.Event(), graph.redundant
def stuck(*arguments):
    graph.redundant = usual
    inside.set()
    go.wait()
    return usual(*arguments)
graph.redundant, stodola.locks._LOCK_PATIENCE = stuck, 0.01
(thread := threading.Thread(target=solve)).start()
assert inside.wait(60)
fork()
go.set()
thread.join()
print(round(solve()))
"""
    assert run(program) == ["9", "9", "9"]

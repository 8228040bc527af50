"""Sets up `.venv` and runs things in it. It needs nothing but Python 3.11 or later.

python3 dev.py demo           solve the condenser example
python3 dev.py test           lint, type-check, test, build the site, and try the built wheel
python3 dev.py docs           regenerate the manual and the validation page, and build the site
python3 dev.py bench [DIR]    run the benchmarks; DIR holds the optional SciPy baselines
python3 dev.py stodola ARGS   any stodola command
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def run(*command: str | Path, cwd: Path | None = ROOT) -> None:
    """Runs a command, and stops with its status if it fails."""
    if status := subprocess.run(command, cwd=cwd, check=False).returncode:
        sys.exit(status)


def python_in(folder: Path) -> Path:
    """The interpreter of the virtual environment in `folder`, which is made if need be."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    return python


def pip(python: Path, *arguments: str | Path) -> None:
    """Runs pip quietly."""
    run(python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments)


def environment(extra: str = "") -> Path:
    """The interpreter of `.venv`, with the package and an extra installed and up to date."""
    python = python_in(ROOT / ".venv")
    stamp = ROOT / ".venv" / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        print("Installing into .venv; this takes a minute or two, once.", file=sys.stderr)
        pip(python, "install", "--editable", f".[{extra}]" if extra else ".")
        stamp.write_text(wanted)
    return python


def try_installs(python: Path) -> None:
    """Installs the wheel, then the git URL, outside the checkout, and solves an example there."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pip(python, "wheel", "--no-deps", "--wheel-dir", folder, ".")
        clean = python_in(folder / "venv")
        sources: list[list[str | Path]] = [[next(folder.glob("*.whl"))]]
        if (ROOT / ".git").exists():
            sources.append(["--no-deps", "--force-reinstall", f"git+{ROOT.as_uri()}"])
        for source in sources:
            pip(clean, "install", "--no-compile", *source)
            run(clean.with_name("stodola"), "solve", "own-equations", cwd=folder)


def build_site(python: Path) -> None:
    """Builds the documentation into `site`. Any warning is an error."""
    run(python, "-m", "mkdocs", "build", "--strict")


def test() -> None:
    """Everything that CI checks."""
    python = environment("dev")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    run(python, "-m", "mypy")
    run(python.with_name("lint-imports"))
    build_site(python)
    try_installs(python)
    run(python, "-m", "pytest", "--quiet", "--numprocesses", "auto", "--dist", "worksteal")


def bench(baselines: str = "") -> None:
    """Every benchmark, one after the other."""
    python, folder = environment("bench"), Path(baselines).resolve()
    extras: dict[str, list[str | Path]] = {
        "axial": ["--scipy", folder / "axial_stage.py"],
        "vane": [folder / "vane_compressor.py"],
    }
    names = "speed scale convergence audit audit_mutations exchangers roots studies tables"
    for name in f"{names} blends axial vane quadratic".split():
        print(f"\n{name}", flush=True)
        run(python, f"benchmarks/{name}.py", *(extras.get(name, []) if baselines else []))


def main(arguments: list[str]) -> None:
    """Dispatches on the first argument."""
    command, rest = arguments[:1], arguments[1:]
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Stodola needs Python 3.11 or later.")
    if command == ["demo"]:
        run(environment(), "-m", "stodola", "solve", "condenser")
    elif command == ["test"]:
        test()
    elif command == ["docs"]:
        run(environment("dev"), "-m", "tools")
        build_site(environment("dev"))
    elif command == ["bench"] and len(rest) <= 1:
        bench(*rest)
    elif command == ["stodola"]:
        run(environment(), "-m", "stodola", *rest, cwd=None)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(sys.argv[1:])

"""Runs a module of the package as a program, in a Python of the same version as this one."""

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

_PATIENCE = 20
"""The seconds in which a Python must have told its version."""
_FLAGS = ("-S", "-P")
"""No start-up file of the user's runs, and the working folder is not put on the path."""


@cache
def python() -> str | None:
    """The path of such a Python; None if there is none. Each candidate is tried only once."""
    command = [*_FLAGS, "-c", "import sys; print(sys.implementation.cache_tag)"]
    for candidate in _candidates():
        with suppress(OSError, subprocess.SubprocessError):
            answer = subprocess.check_output(
                [candidate, *command],
                stdin=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=_PATIENCE,
            )
            if answer.strip() == f"{sys.implementation.cache_tag}".encode():
                return str(candidate)
    return None


def _candidates() -> list[Path]:
    """`sys.executable` if it may be Python, and then the interpreter of this installation.

    In a frozen or an embedding program `sys.executable` is that program. It is not even tried,
    since it could open a window, or run the user's script and so start itself without end.
    """
    own = Path(sys.executable or "")
    plain = own.name.lower().startswith("python") and not getattr(sys, "frozen", False)
    major, minor = sys.version_info[:2]
    name = "python.exe" if os.name == "nt" else f"bin/python{major}.{minor}{sys.abiflags}"
    installed = Path(sys.base_exec_prefix, name)
    return [own, installed] if plain and own != installed else [installed]


def start(
    module: ModuleType, arguments: list[str], environment: Mapping[str, str], **options: Any
) -> subprocess.Popen[bytes]:
    """Starts `module` with this program's import path. The `options` are those of `Popen`.

    The module is imported from its own folder, which may be in a zip file. So the packages above
    it, which take long to import, are left out.
    """
    if (program := python()) is None:
        raise FileNotFoundError("no Python interpreter was found")
    file = Path(str(module.__file__))
    # The package's own place is missing from the path where an import hook provides it.
    folders = [file.parent, *sys.path, Path(__file__).parents[1]]
    return subprocess.Popen(
        [program, *_FLAGS, "-m", file.stem, *arguments],
        env={**environment, "PYTHONPATH": os.pathsep.join(map(str, folders))},
        stderr=subprocess.DEVNULL,
        **options,
    )

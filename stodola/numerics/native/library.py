"""The library of one function: found in the cache, or built by a process in the background."""

import os
import platform
import shutil
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from tempfile import mkdtemp
from typing import TextIO

import casadi as ca

from stodola.interpreter import python, start
from stodola.numerics.native import builder
from stodola.numerics.native.store import is_private, private_folder, prune
from stodola.storage import read_sealed

_BUILDS: list[subprocess.Popen[bytes]] = []
"""Kept until they have ended, since Python warns of a process that is dropped while it runs."""
_AT_ONCE = 2
"""The builders that may work in one cache."""
_PATIENCE = 180
"""The seconds after which a compiler is stopped."""


def enabled() -> bool:
    """Whether the user has left native kernels switched on."""
    return os.environ.get("STODOLA_NATIVE", "").lower() not in ("0", "off", "no", "false")


@cache
def _compiler() -> list[str]:
    """The command of a C compiler; empty if there is none, or no Python to run the builder."""
    if (interpreter := python()) is None:
        return []
    # On macOS `cc` exists without the developer tools too, and would open a dialogue.
    tools = sys.platform != "darwin" or any(
        map(os.path.isdir, ("/Library/Developer/CommandLineTools", "/Applications/Xcode.app"))
    )
    for name in ("cc", "gcc", "clang") if tools else ():
        if (path := shutil.which(name)) and os.path.isabs(path):
            return [path]
    # Unlike the others, zig builds for this very processor unless told, and machines share caches.
    return [interpreter, "-m", "ziglang", "cc", "-mcpu=baseline"] if find_spec("ziglang") else []


def _locked(path: Path, held: ExitStack) -> TextIO | None:
    """The file, locked for as long as it is `held`; None if another has it."""
    import fcntl

    file = held.enter_context(path.open("w"))
    with suppress(BlockingIOError):
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return file
    return None


class Library:
    """Where the machine code of a function is, or will be."""

    def __init__(self, function: ca.Function, folder: Path) -> None:
        self._name, self._text = function.name(), function.serialize()
        made_by = (
            sys.platform,
            platform.machine(),
            platform.libc_ver(),
            ca.__version__,
            builder.FLAGS,
        )
        key = sha256(f"{made_by}{self._text}".encode()).hexdigest()[:32]
        self._path = folder / f"{key}.so"
        self._build: subprocess.Popen[bytes] | None = None
        self._owner = 0
        self.hopeless = False
        """Whether it has turned out that it cannot be built or loaded."""

    @staticmethod
    def of(function: ca.Function) -> "Library | None":
        """That of `function`, unless native kernels are off or have no safe place."""
        if enabled() and (folder := private_folder()):
            with suppress(RuntimeError):
                return Library(function, folder)
        return None

    def load(self) -> ca.Function | None:
        """The function in machine code, if its library is there."""
        own = self._build if self._owner == os.getpid() else None  # a fork cannot poll it
        ended = own is not None and own.poll() is not None
        if self._is_sound():
            try:
                return ca.external(self._name, str(self._path))
            except RuntimeError:
                ended = True
                self._path.unlink(missing_ok=True)
        self.hopeless |= ended
        return None

    def _is_sound(self) -> bool:
        """Whether the library is there and whole. Loading a damaged one would kill the process."""
        return is_private(self._path) and read_sealed(self._path) is not None

    def request(self) -> None:
        """Starts the build, unless enough are running, or one for this library, in any process."""
        self.hopeless |= not _compiler()
        if self.hopeless or self._build:
            return
        places = (self._path.with_name(f"builder{k}.lock") for k in range(_AT_ONCE))
        try:
            with ExitStack() as held:
                place = next(filter(None, (_locked(path, held) for path in places)), None)
                if place and (own := _locked(self._path.with_suffix(".lock"), held)):
                    prune(self._path.parent)
                    self.hopeless = self._path.with_suffix(".slow").exists()
                    if not self.hopeless and not self._is_sound():
                        self._path.unlink(missing_ok=True)
                        self._start([place.fileno(), own.fileno()])
        except OSError:
            self.hopeless = True

    def _start(self, locks: list[int]) -> None:
        """The builder inherits the locks, and so holds them for just as long as it lives."""
        draft = Path(mkdtemp(dir=self._path.parent))
        (draft / "function").write_text(self._text, "ascii")
        self._build = start(
            builder,
            [str(draft), str(self._path), str(_PATIENCE), *_compiler()],
            os.environ,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=locks,
            process_group=0,
        )
        self._owner = os.getpid()
        _BUILDS[:] = [self._build, *(build for build in _BUILDS if build.poll() is None)]

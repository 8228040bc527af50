"""The library of one function: found in the cache, or built by a process in the background."""

import os
import platform
import shutil
import subprocess
import sys
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from tempfile import mkdtemp

import casadi as ca

from stodola.numerics.native import builder
from stodola.numerics.native.store import is_private, private_folder, prune

_BUILDS: list[tuple[int, subprocess.Popen[bytes]]] = []
"""Each with the process that started it."""
_AT_ONCE = 2
_PATIENCE = 180
"""The seconds after which a compiler is stopped."""


def enabled() -> bool:
    """Whether the user has left native kernels switched on."""
    return os.environ.get("STODOLA_NATIVE", "").lower() not in ("0", "off", "no", "false")


@cache
def _compiler() -> list[str]:
    """The command of a C compiler; empty if there is none."""
    # On macOS `cc` exists without the developer tools too, and would open a dialogue.
    tools = sys.platform != "darwin" or any(
        map(os.path.isdir, ("/Library/Developer/CommandLineTools", "/Applications/Xcode.app"))
    )
    for name in ("cc", "gcc", "clang") if tools else ():
        if (path := shutil.which(name)) and os.path.isabs(path):
            return [path]
    return [sys.executable, "-m", "ziglang", "cc"] if find_spec("ziglang") else []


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
        ended = self._build is not None and self._build.poll() is not None
        if is_private(self._path):
            try:
                return ca.external(self._name, str(self._path))
            except RuntimeError:
                ended = True
                self._path.unlink(missing_ok=True)
        self.hopeless |= ended
        return None

    def request(self) -> None:
        """Starts the build, unless this process is running enough, or another builds this library."""
        import fcntl

        running = sum(owner == os.getpid() and build.poll() is None for owner, build in _BUILDS)
        self.hopeless |= not _compiler()
        if self.hopeless or self._build or running >= _AT_ONCE:
            return
        try:
            with self._path.with_suffix(".lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if not is_private(self._path):
                    self._start(lock.fileno())
        except BlockingIOError:
            pass
        except OSError:
            self.hopeless = True

    def _start(self, lock: int) -> None:
        """The builder inherits the lock, and so holds it for just as long as it lives."""
        prune(self._path.parent)
        draft = Path(mkdtemp(dir=self._path.parent))
        (draft / "function").write_text(self._text, "ascii")
        self._build = subprocess.Popen(
            [
                sys.executable,
                "-P",
                builder.__file__,
                draft,
                self._path,
                f"{_PATIENCE}",
                *_compiler(),
            ],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[lock],
            process_group=0,
        )
        _BUILDS.append((os.getpid(), self._build))

"""The cache folder, and the seals that show that a file in it is still as it was written."""

import os
import tempfile
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path | None:
    """The folder that `STODOLA_CACHE` names, or else the user's; None if the user has no home."""
    if chosen := os.environ.get("STODOLA_CACHE"):
        return Path(chosen)
    # With no home, platformdirs raises or leaves "~" in the path, depending on its version.
    with suppress(RuntimeError, OSError, KeyError, ValueError):
        if (folder := user_cache_path("stodola", appauthor=False)).is_absolute():
            return folder
    return None


def write_sealed(path: Path, content: bytes) -> None:
    """Replaces a file in one step, and puts its seal beside it."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        for target, data in ((seal_path(path), _seal(path, content)), (path, content)):
            draft = Path(scratch) / target.name
            draft.write_bytes(data)
            draft.replace(target)


def read_sealed(path: Path) -> bytes | None:
    """The content of a file; None if it is missing, damaged, or was written under another name."""
    with suppress(OSError):
        content = path.read_bytes()
        if seal_path(path).read_bytes() == _seal(path, content):
            return content
    return None


def seal_path(path: Path) -> Path:
    """Where the seal of a file is. It is kept apart, since macOS checks a library's signature."""
    return path.with_suffix(".seal")


def _seal(path: Path, content: bytes) -> bytes:
    return sha256(path.name.encode() + content).hexdigest().encode()

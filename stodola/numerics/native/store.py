"""The folder of compiled libraries. Loading one runs it, so nobody else may be able to write there."""

import os
import shutil
import stat
import time
from contextlib import suppress
from pathlib import Path

from stodola.storage import cache_folder, seal_path

_KEPT = 100
_STALE = 3600
"""The seconds after which a draft is abandoned, and a compile that ran out of time is tried again."""


def private_folder() -> Path | None:
    """The folder, made if need be; None if it cannot be shown to be this user's alone."""
    if not hasattr(os, "geteuid") or (base := cache_folder()) is None:
        return None
    with suppress(OSError):
        (base / "native").mkdir(mode=0o700, parents=True, exist_ok=True)
        folder = (base / "native").resolve()
        if is_private(folder) and all(map(_keeps_its_entries, folder.parents)):
            return folder
    return None


def is_private(path: Path) -> bool:
    """Whether a file or a folder exists, is no link, and can be written by this user alone."""
    with suppress(OSError):
        status = path.lstat()
        plain = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
        return plain and status.st_uid == os.geteuid() and not status.st_mode & 0o022
    return False


def _keeps_its_entries(folder: Path) -> bool:
    """Whether no other user can swap what the folder holds. A group of one's own is no other user."""
    status = folder.stat()
    writers = 0o002 if status.st_gid == os.getegid() == os.geteuid() else 0o022
    shared = status.st_mode & writers and not status.st_mode & stat.S_ISVTX
    return status.st_uid in (0, os.geteuid()) and not shared


def prune(folder: Path) -> None:
    """Removes all but the newest libraries, and what builders that were killed have left."""
    with suppress(OSError):
        for left in [p for p in folder.iterdir() if p.is_dir() or p.suffix == ".slow"]:
            if left.stat().st_mtime < time.time() - _STALE:
                (shutil.rmtree if left.is_dir() else os.unlink)(left)
        for old in sorted(folder.glob("*.so"), key=lambda path: path.stat().st_mtime)[:-_KEPT]:
            old.unlink()
            seal_path(old).unlink(missing_ok=True)
            old.with_suffix(".lock").unlink(missing_ok=True)

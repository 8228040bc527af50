"""Text files as people save them, and writes that lose nothing."""

import codecs
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.resources.abc import Traversable
from pathlib import Path

from stodola.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INPUTS: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def sparing_inputs() -> Iterator[None]:
    """Within this, no file that has been read is written over."""
    token = _INPUTS.set(set())
    try:
        yield
    finally:
        _INPUTS.reset(token)


def note_input(path: Path) -> None:
    """Marks a file as one that is read."""
    if (inputs := _INPUTS.get()) is not None:
        inputs.add(path)


def read_bytes(path: Traversable, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    if isinstance(path, Path):
        note_input(path)
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', None) or error}."
        ) from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MiB.")
    return data


def decode(data: bytes, name: str) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ("utf-8", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            text = text.lstrip("\ufeff").rstrip("\x1a")
            return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{name} is not a text file. Save it as UTF-8.")


def checked_output(path: str | Path) -> Path:
    """`path`, if a file can be written there and nothing would be lost by it."""
    try:
        target = Path(os.path.realpath(path))
        if not (reason := _obstacle(target, Path(path))):
            (draft := _draft(target)).touch(exist_ok=False)
            draft.unlink()
            return Path(path)
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", None) or error)
    raise InputError(f"Cannot write {path}: {reason}.")


def _obstacle(target: Path, given: Path) -> str:
    if not target.parent.is_dir():
        return f"there is no folder {given.parent}"
    if not target.exists():
        return ""
    if not target.is_file():
        return "it is not a regular file"
    if any(os.path.exists(source) and target.samefile(source) for source in _INPUTS.get() or ()):
        return "it is one of this command's inputs. Choose another name"
    if not target.stat().st_mode & 0o222 or not os.access(target, os.W_OK):
        return "it is write-protected"
    target.open("r+b").close()  # on Windows, a spreadsheet locks the file that it has open
    return ""


def _draft(target: Path) -> Path:
    return target.parent / f".{secrets.token_hex(8)}.tmp"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replaces the file in one step, so that a failure leaves the old one whole."""
    target = Path(os.path.realpath(checked_output(path)))
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()

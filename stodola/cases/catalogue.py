"""The examples that ship with the package."""

import tomllib
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from stodola.errors import InputError, quoted, suggestion


def _folder() -> Traversable:
    """It may be in a zip file, which each call opens anew, so that forks do not share it."""
    return files(__package__) / "examples"


def example_names() -> list[str]:
    """The names of all examples."""
    names = (file.name for file in _folder().iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def example_path(name: str) -> Traversable:
    """The case file of an example."""
    if name not in example_names():
        raise InputError(f"{quoted(name)} is not an example.{suggestion(name, example_names())}")
    return _folder() / f"{name}.toml"


def example_title(name: str) -> str:
    """What an example shows."""
    return str(tomllib.loads(example_path(name).read_text("utf-8"))["title"])


def locate(case: str | Path) -> Traversable:
    """The file at the path `case`, or else the example of that name."""
    name = str(case)
    try:
        if Path(case).exists() and not (Path(case).is_dir() and name in example_names()):
            return Path(case)
    except (OSError, ValueError):
        pass
    if name not in (names := example_names()):
        raise InputError(
            f"{quoted(name, 300)} is neither a file nor an example.{suggestion(name, names)}"
        )
    return example_path(name)

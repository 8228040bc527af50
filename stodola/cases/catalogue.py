"""The examples that ship with the package."""

import tomllib
from pathlib import Path

from stodola.errors import InputError, quoted, suggestion

_FOLDER = Path(__file__).with_name("examples")


def example_names() -> list[str]:
    """The names of all examples."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def example_path(name: str) -> Path:
    """The case file of an example."""
    if name not in example_names():
        raise InputError(f"{quoted(name)} is not an example.{suggestion(name, example_names())}")
    return _FOLDER / f"{name}.toml"


def example_title(name: str) -> str:
    """What an example shows."""
    return str(tomllib.loads(example_path(name).read_text("utf-8"))["title"])


def locate(case: str | Path) -> Path:
    """The file at the path `case`, or else the example of that name."""
    name, names = str(case), example_names()
    try:
        if Path(case).exists() and not (Path(case).is_dir() and name in names):
            return Path(case)
    except (OSError, ValueError):
        pass
    if name not in names:
        raise InputError(
            f"{quoted(name, 300)} is neither a file nor an example.{suggestion(name, names)}"
        )
    return example_path(name)

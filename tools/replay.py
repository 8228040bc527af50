"""Runs case files and documented programs in the current folder, and collects their key results.

The tests run this module with today's package, and `tools.freeze` with that of a release. So it
uses only what the first release had, and imports nothing from `tools`.
"""

import json
import re
import shlex
import sys
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from click.testing import CliRunner
from matplotlib import pyplot

import stodola
from stodola.cli.main import main

Results = dict[str, dict[str, tuple[float, str]]]
"""Values with their units, by the name of a point or a solution, and then of a variable."""

_FEWEST = 8
"""A model with fewer variables of its own is a plant, whose key results are those of its parts."""
_BLOCK = re.compile(r"^( *)```(\w*)\n(.*?)^ *```$", re.M | re.S)


def blocks(page: str) -> list[tuple[str, str]]:
    """The language and the text of each code block of a Markdown page."""
    return [
        (language, re.sub(f"^{indent}", "", text, flags=re.M))
        for indent, language, text in _BLOCK.findall(page)
    ]


def key_names(names: Iterable[str]) -> list[str]:
    """A model's own variables; for a plant, also those of its parts."""
    shallow = [name for name in names if name.count(".") <= 1]
    own = [name for name in shallow if "." not in name]
    return own if len(own) >= _FEWEST else shallow


def run_case(path: Path, *flags: str) -> Results:
    """Solves a case file or a saved design, with its points."""
    points = json.loads(_invoke("solve", str(path), "--json", *flags))["points"]
    return {
        point: {name: (entry["value"], entry["unit"]) for name, entry in found["values"].items()}
        for point, found in points.items()
    }


def run_page(path: Path) -> Results:
    """Runs the code blocks of a page from top to bottom.

    The results are those of its cases, the solutions that it names, and the numbers that it prints.
    """
    printed: list[Any] = []
    namespace = {"__name__": "__main__", "print": lambda *items, **_: _note(items, printed)}
    results: Results = {}
    for number, (language, text) in enumerate(blocks(path.read_text("utf-8")), 1):
        before = dict(namespace)
        if language == "python":
            exec(compile(text, f"{path.name}, block {number}", "exec"), namespace)
        elif language == "json":
            json.loads(text)
        elif language == "toml" and text.startswith("format = 1"):
            Path("block.toml").write_text(text, "utf-8")
            for point, values in run_case(Path("block.toml")).items():
                results[f"block {number}, {point}"] = values
        elif language == "toml":
            tomllib.loads(text)
        else:
            for line in text.replace("\\\n", " ").splitlines():
                if line.removeprefix("$ ").startswith("stodola "):
                    _run_command(line.removeprefix("$ "))
        for name, value in namespace.items():
            if isinstance(value, stodola.Solution) and value is not before.get(name):
                results[f"block {number}, {name}"] = _amounts(value)
        if printed:
            numbered = {f"print{k}": item for k, item in enumerate(printed, 1)}
            results[f"block {number}"] = _amounts(numbered)
            printed.clear()
        pyplot.close("all")
    return results


def _note(items: Iterable[Any], printed: list[Any]) -> None:
    """Stands in for `print`: makes the text of each item, and keeps those that are one number."""
    for item in items:
        str(item)
        if isinstance(getattr(item, "magnitude", item), float):
            printed.append(item)


def _amounts(values: Mapping[str, Any]) -> dict[str, tuple[float, str]]:
    return {
        name: (float(getattr(value, "magnitude", value)), f"{getattr(value, 'units', ''):}")
        for name, value in values.items()
    }


def _run_command(line: str) -> None:
    """Runs a command. Of a synopsis, only the command and its flags are checked."""
    name, *words = shlex.split(line, comments=True)[1:]
    if re.search(r"\b(CASE|MODEL)\b", line):
        flags = {flag for parameter in main.commands[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[\w-]+", line)) <= flags, line
    else:
        _invoke(name, *words)


def _invoke(*words: str) -> str:
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, f"stodola {shlex.join(words)}\n{result.stderr}"
    return result.stdout


def record(folder: Path) -> None:
    """Runs the `examples` and the `pages` in a folder. Adds the saved `designs` and `results.json`."""
    (folder / "designs").mkdir()
    recorded = {}
    for path in sorted([*folder.glob("examples/*"), *folder.glob("pages/*")]):
        with TemporaryDirectory() as empty, chdir(empty):
            if path.suffix == ".toml":
                results = run_case(path, "--save", str(folder / "designs" / f"{path.stem}.json"))
            else:
                results = run_page(path)
        recorded[path.relative_to(folder).as_posix()] = {
            point: {name: values[name] for name in key_names(values)}
            for point, values in results.items()
        }
    (folder / "results.json").write_text(json.dumps(recorded), "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))

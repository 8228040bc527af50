"""The data of a case file, read with checks whose errors name the file, the line and the key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from stodola.errors import InputError, quoted, reworded, suggestion

FORMAT = 1
MAX_BYTES = 2**20
_MAX_DEPTH = 20
_LONGEST = 1000
_TYPES = {
    dict: "a table",
    list: "a list",
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
}


@dataclass(frozen=True)
class Section:
    """One table of a case."""

    data: dict[str, Any]
    file: str
    text: str = ""
    path: tuple[str, ...] = ()

    @contextmanager
    def at(self, key: str = "", snippet: str = "") -> Iterator[None]:
        """Adds the place of `key`, or of the text `snippet` under it, to any input error."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(self.file):
                raise
            raise reworded(error, f"{self.place(key, snippet)}{error}") from None

    def place(self, key: str = "", snippet: str = "") -> str:
        """What leads a message about `key`, or about the text `snippet` under it."""
        return f"{self.file}{self._line(key, snippet)}: "

    def _line(self, key: str, snippet: str) -> str:
        position, found = 0, False
        patterns = [
            rf"""(?<![\w-]){re.escape(word)}["']?[ \t]*[=.\]]"""
            for word in (*self.path, key)
            if word
        ]
        uncommented = re.sub(r"(?m)^[ \t]*#.*", "", self.text)
        for pattern in patterns:
            if match := re.compile(pattern).search(uncommented, position):
                position, found = match.start(), True
        whole = rf"""(?m)(?:["']|^[ \t]*){re.escape(snippet[:_LONGEST])}[ \t]*(?:["']|$)"""
        for pattern in (whole, re.escape(snippet[:40])) if snippet else ():
            if match := re.compile(pattern).search(uncommented, position):
                position, found = match.start(), True
                break
        return f", line {uncommented.count(chr(10), 0, position) + 1}" if found else ""

    def allow(self, keys: Iterable[str], top_level: Iterable[str] = ()) -> None:
        """Refuses any other key."""
        for key in self.data.keys() - set(keys):
            hint = suggestion(key, keys)
            if key in top_level:
                hint = " Move it above the first [table] of the file."
            with self.at(key):
                raise InputError(f"{quoted(key)} is not a key of {self._name()}.{hint}")

    def _name(self) -> str:
        return f"[{'.'.join(self.path)}]" if self.path else "a case"

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        """The value of `key`, which must be of the type `kind`."""
        if key in self.data and type(self.data[key]) is not kind:
            with self.at(key):
                raise InputError(f"{key} must be {_TYPES[kind]}, not {quoted(self.data[key])}.")
        return self.data.get(key, default)

    def table(self, key: str) -> Section:
        """The table under `key`; an empty one if there is none."""
        return Section(self.get(key, dict, {}), self.file, self.text, (*self.path, key))

    def texts(self, key: str) -> list[str]:
        """The list of texts under `key`."""
        items = self.get(key, list, [])
        if not all(isinstance(item, str) for item in items):
            with self.at(key):
                raise InputError(f"Each entry of {key} must be text in quotes.")
        return list(items)

    def dotted(self, leaves: Iterable[str] = ()) -> dict[str, Any]:
        """The values under their dotted names. A table with only `leaves` as keys is one value."""
        flat: dict[str, Any] = {}
        for key, value in self.data.items():
            nested = isinstance(value, dict) and not (value and value.keys() <= set(leaves))
            inner = self.table(key).dotted(leaves) if nested else {"": value}
            for rest, leaf in inner.items():
                name = f"{key}.{rest}" if rest else key
                if name in flat:
                    with self.at(key):
                        raise InputError(f"{name} is given twice in {self._name()}.")
                flat[name] = leaf
        return flat


def parse_case(text: str, file: str) -> Section:
    """The top table of a case file."""
    if any(line.partition("=")[0].count(".") > 500 for line in text.split("\n")):
        raise InputError(f"{file}: a key has too many parts.")
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        hint = 'Text and values with a unit need straight quotes, as in p = "5 bar".'
        if place := re.search(r"at line (\d+)", problem):
            line = text.split("\n")[int(place[1]) - 1]
            if indexed := re.match(r"\s*([\w.]+\[[-\d, ]+\])\s*=", line):
                hint = f'A name with an index needs quotes, as in "{indexed[1]}" = ...'
            hint = f"The line reads {quoted(line)}. {hint}"
        if "overwrite" in problem or "twice" in problem:
            hint = "Each key and each table may stand only once."
        raise InputError(f"{file} is not valid TOML: {problem}. {hint}") from None
    return checked_format(Section(data, file, text))


def checked_format(section: Section) -> Section:
    """`section`, if it is shallow and in a format that this version reads."""
    level: list[Any] = [section.data]
    for _ in range(_MAX_DEPTH):
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in groups for item in group if isinstance(item, dict | list)]
    version = section.get("format", int)
    with section.at("format"):
        if level:
            raise InputError(f"it is nested more than {_MAX_DEPTH} deep.")
        if version is None:
            raise InputError(f"the format is not stated. Start the file with: format = {FORMAT}")
        if version != FORMAT:
            raise InputError(
                f"it has format {version}, and this version of Stodola reads format {FORMAT}."
            )
    return section

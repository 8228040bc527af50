"""A case's own equations, limits and tables, with all their mistakes reported at once."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from stodola.cases.document import Section
from stodola.cases.studies import STUDIES
from stodola.errors import InputError
from stodola.models import Model
from stodola.models.text.preparing import prepare
from stodola.models.text.setting import Setting, spread
from stodola.models.tree import contents, walk
from stodola.studies.columns import Frame, account
from stodola.symbolic.text.syntax import Statement, lines_of

_GOAL = ("minimise", "maximise", "subject_to")


def table_beside(section: Section, path: str) -> Frame:
    """The table at a path that starts from the folder of the case."""
    from stodola.cases.tables import read_table

    return read_table(Path(section.file).parent / path)


def add_tables(model: Model, case: Section) -> None:
    """Declares the tables. One from a file is kept in the case's data, for a saved design."""
    tables = case.table("tables")
    for name, entry in tables.data.items():
        with tables.at(name):
            if not isinstance(entry, str):
                model.table(name, entry)
                continue
            frame = table_beside(case, entry)
            model.table(name, frame)
            account(frame, frame.columns)
            tables.data[name] = {header: frame[header].tolist() for header in frame.columns}


def add_statements(model: Model, case: Section) -> None:
    """Adds the equations and the limits, and declares the names that they bring in."""
    setting, typed = Setting(), dict[str, tuple[str, str]]()
    fixed = case.table("fix")
    setting.place = lambda text: (
        case.place(*typed[text]) if text in typed else fixed.place(text.rpartition(".")[2])
    )
    contents(model).waiting = True
    for key, text, add in _statements(model, case):
        try:
            with case.at(key, text):
                typed.setdefault(Statement(text).text if text else "", (key, text))
                add()
        except InputError as error:
            setting.note(error)
    contents(model).waiting = False
    with case.at():
        prepare(
            model, replace(_setting_of(model, case), place=setting.place, errors=setting.errors)
        )


def settle_names(model: Model, case: Section, record: Section | None) -> None:
    """Gives the undeclared names of a model from Python the units of a case or a saved design."""
    if not any(contents(part).drafts for _, part in walk(model)):
        return
    if record is None:
        setting = _setting_of(model, case)
    else:
        values = record.table("values")
        entries = {name: values.table(name).data for name in values.data}
        texts = {name: f"{e.get('value')!r} {e.get('unit', '')}" for name, e in entries.items()}
        setting = Setting({n: text for n, text in texts.items() if entries[n].get("fixed")}, texts)
    with case.at():
        prepare(model, setting)


def _setting_of(model: Model, case: Section) -> Setting:
    """What a case says beside its equations. Lists under [fix] become values with an index."""
    fixed = case.table("fix")
    with fixed.at():
        given = spread(model, fixed.dotted())
    if given.keys() != fixed.dotted().keys():
        case.data["fix"] = given
    hints = case.table("guess").dotted()
    for name, sides in case.table("bounds").dotted(("min", "max")).items():
        for side in sides.values() if isinstance(sides, dict) else ():
            if isinstance(side, str):
                hints.setdefault(name, side)
    points = (point for point in case.table("points").data.values() if isinstance(point, dict))
    goals = [table.get(key) for table in (case.data, *points) for key in _GOAL]
    complete = not case.data.keys() & {*_GOAL, *STUDIES}
    return Setting(given, hints, complete, set(re.findall(r"\w+", str(goals))))


def _statements(model: Model, case: Section) -> Iterator[tuple[str, str, Callable[[], Any]]]:
    """Each text with the key that it stands under, and the call that adds it to the model."""
    entry = case.data.get("equations")
    if isinstance(entry, dict):
        named = {name: case.table("equations").get(name, str) for name in entry}
    else:
        texts = lines_of(entry) if isinstance(entry, str) else case.texts("equations")
        stated = (text for text in texts if lines_of(text) or not text.strip())
        named = {f"eq{i}": text for i, text in enumerate(stated, 1)}
    for name, text in named.items():
        yield "equations", text, partial(model.equation, name, text)
    for name, text in case.table("replace").dotted().items():
        with case.at("replace", str(text)):
            if not isinstance(text, str):
                raise InputError(f'The equation for {name} must be text; "" removes it.')
        yield "replace", text, partial(model.replace, name, text or None)
    for key, state in (("require", model.require), ("expect", model.expect)):
        for text in case.texts(key):
            yield key, text, partial(state, text, f"{text} does not hold")

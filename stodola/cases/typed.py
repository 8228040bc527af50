"""A case's own equations, limits, spans and tables, with all their mistakes reported at once."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from stodola.cases.document import Section
from stodola.cases.spans import Entry, add_spans, boundary_entries
from stodola.cases.studies import STUDIES
from stodola.errors import InputError, reworded
from stodola.models import Model
from stodola.models.text.defining import add_definition
from stodola.models.text.preparing import prepare
from stodola.models.text.setting import Setting, spread
from stodola.models.tree import contents, walk
from stodola.studies.columns import Frame, account
from stodola.symbolic.text.definitions import is_definition
from stodola.symbolic.text.syntax import lines_of, without_comments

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
    setting, places = Setting(), dict[str, Callable[[], str]]()
    fixed = case.table("fix")
    setting.place = lambda text: (
        places[text]() if text in places else fixed.place(text.rpartition(".")[2])
    )
    contents(model).waiting = True
    for text, place, add in _entries(model, case):
        places.setdefault(without_comments(text), place)
        try:
            add()
        except InputError as error:
            setting.note(reworded(error, f"{place()}{error}"))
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


def _entries(model: Model, case: Section) -> Iterator[Entry]:
    """Each text of a case, with its place and the call that adds it to the model."""
    yield from _equation_entries(model, case, model)
    for name, text in case.table("replace").dotted().items():
        with case.at("replace", str(text)):
            if not isinstance(text, str):
                raise InputError(f'The equation for {name} must be text; "" removes it.')
        yield text, partial(case.place, "replace", text), partial(model.replace, name, text or None)
    yield from _limit_entries(model, case)
    for name, span in add_spans(model, case, _equations).items():
        section = case.table("spans").table(name)
        yield from boundary_entries(span, section)
        yield from _equation_entries(span, section, model)
        yield from _limit_entries(span, section)


def _equations(section: Section) -> dict[str, str]:
    """The texts under `equations` by name. A function takes no number from the equations."""
    entry = section.data.get("equations")
    if isinstance(entry, dict):
        return {name: section.table("equations").get(name, str) for name in entry}
    texts = lines_of(entry) if isinstance(entry, str) else section.texts("equations")
    stated = [text for text in texts if lines_of(text) or not text.strip()]
    functions = {f"def{i}": text for i, text in enumerate(filter(is_definition, stated), 1)}
    equations = (text for text in stated if not is_definition(text))
    return functions | {f"eq{i}": text for i, text in enumerate(equations, 1)}


def _equation_entries(owner: Model, section: Section, model: Model) -> Iterator[Entry]:
    """The equations of the `model` or of a span. A function serves the whole case."""
    for name, text in _equations(section).items():
        place = partial(section.place, "equations", text)
        if is_definition(text):
            yield text, place, partial(add_definition, model, text)
        else:
            yield text, place, partial(owner.equation, name, text)


def _limit_entries(owner: Model, section: Section) -> Iterator[Entry]:
    for key, state in (("require", owner.require), ("expect", owner.expect)):
        for text in section.texts(key):
            add = partial(state, text, f"{text} does not hold")
            yield text, partial(section.place, key, text), add

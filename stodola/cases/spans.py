"""The differential equations of a case: each table under [spans] becomes a span of its model."""

import ast
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from stodola.cases.document import Section
from stodola.errors import InputError, quoted
from stodola.models import Model
from stodola.models.span import RESOLUTIONS
from stodola.models.tree import contents
from stodola.models.typed_span import INVALID, TypedSpan
from stodola.symbolic.profiles import Coordinate, Local, Profile
from stodola.symbolic.span_laws import MAX_BREAKS
from stodola.symbolic.symbols import Variable, checked_name
from stodola.symbolic.text.syntax import Statement, without_comments

Entry = tuple[str, Callable[[], str], Callable[[], Any]]
"""A text, the call that finds its file and line, and the call that adds it to the model."""

MAX_SPANS = 5
MAX_PROFILES = 30
MAX_STATES = 10
"""The time to build a span grows with the cube of its states."""
_RESOLUTION = 120
"""Higher than a model's own, since the author of a case has not tried what is enough."""
_NEEDED = ("coordinate", "start", "end", "equations")
_KEYS = (*_NEEDED, "initial", "profiles", "breaks", "resolution", "require", "expect")
_BARE_VALUE = re.compile(r"\s*[-+]?(?>[\d.,]+(?:[eE][-+]?\d+)?)\s*(?:[^\W\d]|[%°]|1/)[^'\"]*")
"""A number with a unit after it. It cannot be a formula, so it needs no quotes of its own."""


def add_spans(
    model: Model, case: Section, equations_of: Callable[[Section], dict[str, str]]
) -> dict[str, TypedSpan]:
    """Declares the spans with their coordinates and profiles, and returns them by name."""
    sections, spans = case.table("spans"), dict[str, TypedSpan]()
    locals_: list[Local] = []
    for name in sections.data:
        section = sections.table(name)
        section.allow(_KEYS, top_level=("free", "connect", "minimise", "maximise"))
        with sections.at(name):
            if len(spans) == MAX_SPANS:
                raise InputError(INVALID.message(f"A case may have {MAX_SPANS} spans."))
            spans[name] = model.add(name, _span(model, case, section, equations_of(section)))
        locals_ += contents(spans[name]).members.values()
    # The case's other equations may leave out the span's name, where that is not needed.
    members, uses = contents(model).members, Counter(local.name for local in locals_)
    for local in locals_:
        if local.name in case.table("variables").data:  # that has declared the profile
            members.pop(local.name, None)
    for local in locals_:
        if uses[local.name] == 1:
            members.setdefault(local.name, local)
    return spans


def boundary_entries(span: TypedSpan, section: Section) -> Iterator[Entry]:
    """The ends, the breaks and the initial values of a span, each as an equation."""
    positions = [(key, section.data[key]) for key in ("start", "end")]
    positions += [("breaks", value) for value in section.get("breaks", list, [])]
    for key, value in positions:
        with section.at(key):
            text = f"{span.coordinate.name} = {_formula(value)}"
        yield text, partial(section.place, key), partial(span.add_position, text)
    initial = section.table("initial")
    for name, value in initial.data.items():
        with initial.at(name):
            text = f"{name} = {_formula(value)}"
        state = contents(span).members[name]
        yield text, partial(initial.place, name), partial(span.add_initial_value, state, text)


def _formula(value: Any) -> str:
    """A number, a value with a unit or a formula, as a formula."""
    if type(value) not in (int, float, str):
        problem = f'{quoted(value)} must be a value or a formula, such as "20 degC" or "T_start".'
        raise InputError(INVALID.message(problem))
    text = str(value)
    return f"'{text}'" if _BARE_VALUE.fullmatch(text) else text


def _span(model: Model, case: Section, section: Section, equations: dict[str, str]) -> TypedSpan:
    for key in _NEEDED:
        if key not in section.data:
            problem = f"The span {section.path[-1]} needs {', '.join(_NEEDED)}; it lacks {key}."
            raise InputError(INVALID.message(problem))
    with section.at("coordinate"):
        coordinate = _local(Coordinate, section.get("coordinate", str), model, case)
    coordinate.resolution = section.get("resolution", int, _RESOLUTION)
    with section.at("resolution"):
        if coordinate.resolution not in RESOLUTIONS:
            problem = f"resolution must be from {RESOLUTIONS[0]} to {RESOLUTIONS[-1]}."
            raise InputError(INVALID.message(problem))
    with section.at("breaks"):
        if len(section.get("breaks", list, [])) > MAX_BREAKS:
            raise InputError(INVALID.message(f"A span may list {MAX_BREAKS} breaks."))
    for text in equations.values():
        if rate := re.search(rf"\bd(\w+) ?/ ?d{coordinate.name}\b", without_comments(text)):
            with section.at("equations", text):
                problem = f"Write {rate[0]} as derivative({rate[1]}, {coordinate.name})."
                raise InputError(INVALID.message(problem))
    span = TypedSpan(coordinate)
    names = [*section.table("initial").data, *section.texts("profiles")]
    of_library = contents(model).members.keys() - case.table("variables").data.keys()
    not_profiles = {None, coordinate.name, *case.table("fix").data, *of_library}
    names += [str(n) for n in map(_left_side, equations.values()) if n not in not_profiles]
    if not 0 < len(set(names)) <= MAX_PROFILES or len(section.table("initial").data) > MAX_STATES:
        problem = (
            f"A span needs from 1 to {MAX_PROFILES} profiles, of which {MAX_STATES} may be states. "
            "List its states under initial."
        )
        raise InputError(INVALID.message(problem))
    for name in dict.fromkeys(names):
        span.add_profile(_local(Profile, name, model, case))
    return span


def _left_side(text: str) -> str | None:
    """The name that stands alone on the left of an equation."""
    with suppress(InputError):  # it is reported when the equation is added
        statement = Statement(text)
        match statement.tree:
            case ast.Compare(ast.Name() as left) if "." not in statement.word(left):
                return statement.word(left)
    return None


def _local(kind: type[Local], name: str, model: Model, case: Section) -> Any:
    """A coordinate or a profile, as [variables] declares it, or else with no unit yet."""
    if name in case.table("fix").data:
        raise InputError(
            INVALID.message(
                f"{name} varies along the span, so it cannot be fixed. Give the fixed value "
                f"another name, such as {name}_0.",
                [name],
            )
        )
    local, declared = kind(checked_name(name)), contents(model).members.get(name)
    if name in case.table("variables").data and isinstance(declared, Variable):
        if declared.declared_values[2:] != (None, None) or declared.role:
            problem = f"{name} varies along the span, so it has no role, min or max. Use require."
            raise InputError(INVALID.message(problem, [name]))
        local.declare_like(declared)
    else:
        local.inferred = True
    return local

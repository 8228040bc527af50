"""A case: a design problem and the off-design points named with it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stodola.cases import assembly, saved
from stodola.cases.catalogue import locate
from stodola.cases.document import MAX_BYTES, Section, parse_case
from stodola.cases.studies import STUDIES, settings
from stodola.cases.text import decode, read_bytes
from stodola.cases.typed import settle_names
from stodola.errors import InputError, quoted, suggestion
from stodola.models import Model
from stodola.models.tree import contents
from stodola.solvers.internal import (
    answer_of,
    assumed,
    goal_of,
    holding,
    respecified,
    spec_of,
    starting_at,
)
from stodola.solvers.optimising.goal import constraint_of, objective_of
from stodola.solvers.problem import Optimum, Problem, Solution

_CHOICES = ("fix", "free", "guess", "bounds")
_GOAL = ("minimise", "maximise", "subject_to", "solver", "starts")
_KEYS = ("format", "title", "points", *_CHOICES, *_GOAL, *STUDIES, *assembly.KEYS)


@dataclass(frozen=True)
class Case:
    """What a case file or a saved design holds."""

    problem: Problem
    section: Section
    folder: Path = Path()
    """Where the tables that it names are looked for."""

    @property
    def points(self) -> list[str]:
        """The names of the off-design points."""
        return list(self.section.table("points").data)

    def point(self, name: str, design: Solution) -> Problem:
        """The problem of one off-design point, on the machine `design`."""
        if name not in self.points:
            raise InputError(
                f"The case has no point {quoted(name)}.{suggestion(name, self.points)}"
            )
        if isinstance(design, Optimum) and name in design.points:
            return starting_at(design.points[name].problem, design.points[name])
        return _rating(self._as_written(design), self.section.table("points").table(name))

    def _as_written(self, design: Solution) -> Solution:
        """`design` with the variables fixed that the case fixes, which is what its points assume."""
        own, x = spec_of(self.problem), answer_of(design).x
        if (
            goal_of(self.problem)
            or spec_of(design).fixed.keys() == own.fixed.keys()
            or not own.plan().structure.sound
        ):
            return design
        values = {slot: float(x[slot]) for slot in own.fixed}
        return assumed(holding(self.problem, values), x, design.warnings)

    def study(self, name: str, off_design: bool = False) -> tuple[Problem, dict[str, Any]]:
        """The problem of one of the `STUDIES`, and the settings that the case has for it."""
        section = self.section.table(name)
        found = settings(section, self.problem, self.folder)
        if off_design or section.get("off_design", bool):
            return _rating(self.problem.solve(), section), found
        with section.at("hold"):
            if "hold" in section.data:
                raise InputError("hold needs off_design = true.")
        return choose(self.problem, section), found


def _rating(design: Solution, section: Section) -> Problem:
    with section.at("hold"):
        spec = spec_of(design.off_design()).carry(section.texts("hold"))
    return choose(respecified(design.off_design(), spec), section)


def choose(problem: Problem, section: Section) -> Problem:
    """`problem` with what a section frees, fixes, guesses, bounds and optimises."""
    with section.at("free"):
        problem = problem.free(*section.texts("free"))
    methods: dict[str, Any] = {"fix": Problem.fix, "guess": Problem.guess, "bounds": Problem.bound}
    for key, apply in methods.items():
        for name, value in _entries(section, key).items():
            with section.table(key).at(name.rpartition(".")[2]):
                problem = apply(problem, {name: value})
    if section.data.keys() & (*_GOAL, "weight") or section.path == ("reconcile",):
        problem = problem.free(*section.texts("free"))
    return _optimising(problem, section) if section.data.keys() & _GOAL else problem


def _entries(section: Section, key: str) -> dict[str, Any]:
    """The values of a table by dotted name, with bounds as pairs."""
    return {
        name: (v.get("min"), v.get("max")) if key == "bounds" and isinstance(v, dict) else v
        for name, v in section.table(key).dotted(("min", "max")).items()
    }


def _optimising(problem: Problem, section: Section) -> Problem:
    senses = [key for key in _GOAL[:2] if key in section.data]
    with section.at(next(key for key in reversed(_GOAL) if key in section.data)):
        if len(senses) != 1:
            raise InputError("An optimisation needs either minimise or maximise.")
    with section.at(senses[0]):
        objective = objective_of(spec_of(problem).graph, section.get(senses[0], str)).text
    for text in section.texts("subject_to"):
        with section.at("subject_to", text):
            constraint_of(spec_of(problem).graph, text)
    points = {}
    for name in section.table("points").data:
        if "weight" in (point := section.table("points").table(name)).data:
            tables = {key: _entries(point, key) for key in ("fix", "guess", "bounds")}
            points[name] = point.data | tables
    options = {key: section.data[key] for key in ("solver", "starts") if key in section.data}
    aim = problem.minimise if senses == ["minimise"] else problem.maximise
    with section.at():
        return aim(objective, section.texts("subject_to"), points=points, **options)


def read_case(source: str | Path, model: Model | None = None) -> Case:
    """The case in a file, a saved design or an example."""
    path = locate(source)
    folder = path.parent if isinstance(path, Path) else Path()  # an example may be in a zip file
    data = read_bytes(path, saved.MAX_BYTES if path.name.lower().endswith(".json") else MAX_BYTES)
    text = decode(data, str(source))
    record = saved.parse_design(text, str(source)) if text.lstrip().startswith("{") else None
    if record is None:
        section = parse_case(text, str(source))
    else:
        section = record.table("case")
        if model is None and not section.data:
            raise InputError(
                f"{source} was saved from a model written in Python. "
                "Open it with stodola.load(path, model=your_model)."
            )
    section.allow(_KEYS)
    if model is None:
        if not section.data.keys() & {"model", "equations", "parts", "spans"}:
            raise InputError(
                f"{source} names no model and has no equations above its first [table]."
            )
        model = assembly.assemble(section)
        contents(model).case = section.data
    else:
        settle_names(model, section, record)
    with section.at():
        problem = choose(model.fix(), section) if record is None else saved.restore(model, record)
    points = section.table("points")
    for name in points.data:
        points.table(name).allow((*_CHOICES, *_GOAL, "hold", "weight"), _KEYS)
        with points.at(name):
            if name == "design":
                raise InputError("An off-design point cannot be called design.")
            if "weight" in points.table(name).data and not section.data.keys() & _GOAL:
                raise InputError("A weight needs minimise or maximise above the first [table].")
            choose(model.free(*points.table(name).texts("hold")), points.table(name))
    for name, keys in STUDIES.items():
        section.table(name).allow((*keys, *_CHOICES, *_GOAL, "off_design", "hold"), _KEYS)
        settings(section.table(name), problem, folder)
    return Case(problem, section, folder)


def load(source: str | Path, *, point: str | None = None, model: Model | None = None) -> Problem:
    """The design problem of a case file, a saved design or a shipped example.

    With `point`, the design is solved and that off-design point's problem is returned instead.
    `model` replaces the one in the file; a design saved from your own Python model needs it.
    """
    case = read_case(source, model)
    return case.problem if point is None else case.point(point, case.problem.solve())

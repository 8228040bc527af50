"""A case: a design problem and the off-design points named with it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stodola.cases import assembly, saved
from stodola.cases.catalogue import locate
from stodola.cases.document import MAX_BYTES, Section, parse_case
from stodola.cases.text import decode, read_bytes
from stodola.errors import InputError, quoted, suggestion
from stodola.models import Model
from stodola.solvers.problem import Problem
from stodola.solvers.solution import Solution

_CHOICES = ("fix", "free", "guess", "bounds")
_KEYS = ("format", "title", "points", *_CHOICES, *assembly.KEYS)


@dataclass(frozen=True)
class Case:
    """What a case file or a saved design holds."""

    problem: Problem
    section: Section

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
        section, problem = self.section.table("points").table(name), design.off_design()
        with section.at("hold"):
            problem = problem.fix({held: design[held] for held in section.texts("hold")})
        return choose(problem, section)


def choose(problem: Problem, section: Section) -> Problem:
    """`problem` with what a section frees, fixes, guesses and bounds."""
    with section.at("free"):
        problem = problem.free(*section.texts("free"))
    methods: dict[str, Any] = {"fix": Problem.fix, "guess": Problem.guess, "bounds": Problem.bound}
    for key, apply in methods.items():
        for name, value in section.table(key).dotted(("min", "max")).items():
            with section.table(key).at(name.rpartition(".")[2]):
                limits = key == "bounds" and isinstance(value, dict)
                problem = apply(
                    problem, {name: (value.get("min"), value.get("max")) if limits else value}
                )
    return problem


def read_case(source: str | Path, model: Model | None = None) -> Case:
    """The case in a file, a saved design or an example."""
    path = locate(source)
    data = read_bytes(path, saved.MAX_BYTES if path.suffix.lower() == ".json" else MAX_BYTES)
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
        if not section.data.keys() & {"model", "equations", "parts"}:
            raise InputError(
                f"{source} names no model and has no equations above its first [table]."
            )
        model = assembly.assemble(section)
        model._case = section.data
    with section.at():
        problem = choose(model.fix(), section) if record is None else saved.restore(model, record)
    points = section.table("points")
    for name in points.data:
        points.table(name).allow((*_CHOICES, "hold"), _KEYS)
        with points.at(name):
            if name == "design":
                raise InputError("An off-design point cannot be called design.")
            choose(model.free(*points.table(name).texts("hold")), points.table(name))
    return Case(problem, section)


def load(source: str | Path, *, point: str | None = None, model: Model | None = None) -> Problem:
    """The design problem of a case file, a saved design or a shipped example.

    With `point`, the design is solved and that off-design point's problem is returned instead.
    `model` replaces the one in the file; a design saved from your own Python model needs it.
    """
    case = read_case(source, model)
    return case.problem if point is None else case.point(point, case.problem.solve())

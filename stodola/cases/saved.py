"""Solved designs as versioned JSON."""

import json
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from stodola.cases import assembly
from stodola.cases.document import FORMAT, Section, checked_format
from stodola.cases.edits import checksums, warn_of_idle_edits
from stodola.cases.text import write_atomically
from stodola.errors import InputError, StodolaError, quoted
from stodola.messages import Code, warn
from stodola.models import Model
from stodola.models.tree import contents
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.internal import answer_of, assumed, plain, spec_of
from stodola.solvers.problem import Problem, Solution
from stodola.units.measure import Measure

_HARDWARE_DIFFERS = Code(
    "saved-hardware-differs",
    "The inputs of a saved design no longer give its hardware, which is rated as it was saved.",
)

MAX_BYTES = 64 * 2**20
_KEYS: tuple[str, ...] = ("format", "stodola", "off_design", "case", "values", "checksums")
_KEYS += ("bounds", "design_bounds")
_SIDES = ("min", "max")


def amount(si: float, measure: Measure) -> dict[str, Any]:
    """One value as JSON holds it, in the unit shown."""
    return {"value": float(f"{measure.shown(si):.15g}"), "unit": measure.unit.text}


def values_of(solution: Solution) -> dict[str, dict[str, Any]]:
    """Every value as JSON holds it, in the unit shown."""
    slots = spec_of(solution).slots
    values = {}
    for name in solution:
        slot, measure = slots.find(name)
        values[name] = amount(answer_of(solution).x[slot], measure) | {
            "fixed": solution.is_fixed(name)
        }
    return values


def save(solution: Solution, path: str | Path) -> None:
    """Writes a solved design to a JSON file, which `load` and the command line open again.

    The file holds the model too, unless that was written or changed in Python.
    """
    if not isinstance(solution, Solution):
        raise InputError(f"Only a solution can be saved, not {quoted(solution)}: solve it first.")
    solution = plain(solution)
    record = {
        "format": FORMAT,
        "stodola": version("stodola"),
        "off_design": solution.problem.design is not None,
        "case": _recipe(solution),
        "values": values_of(solution),
    }
    spec = spec_of(solution)
    for key, ranges in (("bounds", spec.ranges), ("design_bounds", spec.design_ranges)):
        if ranges:
            record[key] = {spec.typed_name(s): _bounds_of(spec, s, ranges[s]) for s in ranges}
    record["checksums"] = checksums(record)
    write_atomically(Path(path), json.dumps(record, indent=1, default=str) + "\n")


def _bounds_of(spec: Spec, slot: int, sides: tuple[float, float]) -> dict[str, Any]:
    """The sides that differ from the model's, in the unit shown."""
    measure = spec.slots.find(spec.typed_name(slot))[1]
    of_model = spec.slots.lower[slot], spec.slots.upper[slot]
    entry: dict[str, Any] = {
        key: amount(side, measure)["value"]
        for key, side, own in zip(_SIDES, sides, of_model, strict=True)
        if side != own
    }
    entry["unit"] = measure.unit.text
    if slot in spec.fixed and slot not in spec.chosen:
        entry["design_only"] = True  # as of an optimiser's decision
    return entry


def _recipe(solution: Solution) -> dict[str, Any]:
    """Case data that rebuild the model exactly; empty if there are none."""
    system = spec_of(solution).system
    model = system.model
    recipe = contents(model).case or {
        "format": FORMAT,
        "model": type(model).__name__,
        "options": contents(model).options,
    }
    try:
        recipe = json.loads(json.dumps(recipe))
        rebuilt = spec_of(assembly.assemble(Section(recipe, "")).fix()).graph
    except (StodolaError, TypeError, ValueError):
        return {}
    same = type(rebuilt.system.model) is type(model) and _outline(rebuilt) == _outline(
        spec_of(solution).graph
    )
    return dict(recipe) if same else {}


def _outline(graph: Graph) -> Any:
    system, slots = graph.system, graph.slots
    return (
        {name: str(equation) for name, equation in system.equations.items()},
        [str(limit.condition) for _, limit in system.limits],
        (slots.by_name, slots.roles, list(slots.lower), list(slots.upper)),
    )


def parse_design(text: str, file: str) -> Section:
    """The top table of a saved design."""
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON: {error}.") from None
    record = checked_format(Section(data, file))
    if "values" not in data:
        raise InputError(f"{file} is not a saved design. Write one with `stodola solve --save`.")
    record.allow(_KEYS)
    return record


def restore(model: Model, record: Section) -> Problem:
    """The problem that was solved, starting from its saved solution.

    If the equations no longer give the saved hardware, the hardware prevails: the result is then
    the off-design problem of the machine as it was saved.
    """
    blank, values = model.fix(), record.table("values")
    slots = spec_of(blank).slots
    x, fixed, given = np.full(len(slots), np.nan), {}, {}
    for name in reversed(values.data):
        entry, (slot, measure) = values.table(name), slots.find(name)
        x[slot] = measure.read(f"{entry.data.get('value')!r} {entry.get('unit', str, '')}", name)
        given[name] = float(x[slot])
        if entry.get("fixed", bool):
            fixed[slot] = float(x[slot])
    fixed |= {slot: value for slot, value in slots.defaults.items() if np.isnan(x[slot])}
    problem = _as_saved(_bounded(Spec(spec_of(blank).graph, fixed), record), x, record)
    warn_of_idle_edits(record, given, spec_of(problem))
    return problem


def _bounded(spec: Spec, record: Section) -> Spec:
    """`spec` with the bounds that were saved."""
    bounds = record.table("bounds")
    of_design, spec = _with_bounds(spec, record.table("design_bounds")), _with_bounds(spec, bounds)
    if record.get("off_design", bool):
        watched = spec.watched | of_design.watched
        return replace(spec, design_ranges=of_design.ranges, watched=watched)
    # The bounds of a fixed value carry over to off design only if the user has chosen that value.
    lasting = (name for name in bounds.data if not bounds.table(name).get("design_only", bool))
    named = {spec.slots.by_name[name]: name for name in lasting}
    return replace(spec, chosen={slot: name for slot, name in named.items() if slot in spec.fixed})


def _with_bounds(spec: Spec, bounds: Section) -> Spec:
    for name in bounds.data:
        entry = bounds.table(name)
        entry.allow((*_SIDES, "unit", "design_only"))
        unit = entry.get("unit", str, "")
        lower, upper = (f"{entry.data[k]!r} {unit}" if k in entry.data else None for k in _SIDES)
        with bounds.at(name):
            spec = spec.bound({name: (lower, upper)})
    return spec


def _as_saved(spec: Spec, x: Array, record: Section) -> Problem:
    slots = spec.slots
    known = assumed(Problem(spec), x)
    if record.get("off_design", bool):
        return _rated(known)
    problem = Problem(replace(spec, near=x))
    hardware = [slot for slot, role in enumerate(slots.roles) if role == "hardware"]
    try:
        solved = problem.solve()
        x[np.isnan(x)] = answer_of(solved).x[np.isnan(x)]
        if np.allclose(
            answer_of(solved).x[hardware],
            x[hardware],
            rtol=1e-7,
            atol=1e-9 * slots.typical[hardware],
        ):
            return problem
    except StodolaError:
        if np.isnan(x[hardware]).any():
            raise
    warn(
        _HARDWARE_DIFFERS.message(
            f"{record.file}: the design inputs no longer give the saved hardware, so the machine is "
            "rated as it was saved."
        ),
        stacklevel=3,
    )
    return _completed(known).off_design()


def _completed(saved: Solution) -> Solution:
    """`saved` with any hardware that the model has gained since, sized at the saved point."""
    spec, x = spec_of(saved), answer_of(saved).x
    roles = spec.slots.roles
    if not any(role in ("hardware", "setpoint") and np.isnan(x[s]) for s, role in enumerate(roles)):
        return saved
    solved = answer_of(Problem(replace(spec, near=x)).solve()).x
    return assumed(saved.problem, np.where(np.isnan(x), solved, x))


def _rated(saved: Solution) -> Problem:
    """The off-design problem of a point that was saved off design."""
    spec, new = spec_of(saved), np.isnan(answer_of(saved).x)
    known, roles = _completed(saved), spec.slots.roles
    x = answer_of(known).x
    fixed = {s: v for s, v in spec.fixed.items() if not (new[s] and roles[s] == "design")}
    gained = (s for s in np.flatnonzero(new).tolist() if roles[s] in ("hardware", "setpoint"))
    fixed |= {slot: float(x[slot]) for slot in gained}
    return Problem(replace(spec, fixed=fixed, design=answer_of(known)), known)

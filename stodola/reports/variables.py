"""What each variable of a model is, and whether it is given or solved."""

from collections.abc import Iterator
from typing import NamedTuple

from stodola.errors import InputError
from stodola.fluids.base import variables_of
from stodola.models import Model
from stodola.models.compositions import spread_fluids
from stodola.models.tree import gathered
from stodola.solvers.compiling.graph import Graph
from stodola.solvers.compiling.spec import Spec
from stodola.solvers.internal import plain_spec, spec_of
from stodola.solvers.problem import Problem
from stodola.solvers.showing.names import is_marked_fixed

_OFF_DESIGN = {"input": "given", "hardware": "fixed, hardware", "setpoint": "held"}


class VariableRow(NamedTuple):
    """One line of a table of variables."""

    name: str
    unit: str
    meaning: str
    design: str
    off_design: str


def outline(subject: Model | Problem) -> Problem:
    """A problem to describe, not to solve. A model's streams need have no fluid yet.

    The model stays as it is: its drafts are left out, since only the first `fix` can settle them.
    """
    if isinstance(subject, Problem):
        return subject
    return Problem(Spec.of(Graph(gathered(subject))))


def has_fluids(subject: Model | Problem) -> bool:
    """Whether every stream has a fluid, and each fluid's variables are the model's own."""
    if isinstance(subject, Problem):
        return True
    system = gathered(subject)
    try:
        spread_fluids(system)
    except InputError:
        return False
    own = set(system.variables.values())
    return all(variables_of(fluid) <= own for fluid in system.fluids.values())


def variable_rows(subject: Model | Problem) -> Iterator[VariableRow]:
    """Each variable's part in a problem, or its usual part in a model or an incomplete problem."""
    problem = outline(subject)
    complete = problem is subject and plain_spec(problem).plan().structure.sound
    slots = spec_of(problem).slots
    tied = {slots.of[nominal] for nominal in spec_of(problem).system.nominals.values()}
    decisions = plain_spec(problem).fixed if complete else {}
    for name, variable in slots.variables.items():
        slot = slots.by_name[name]
        role = slots.roles[slot]
        fixed = is_marked_fixed(spec_of(problem), name)
        if fixed:
            default = slot in slots.defaults and slot not in spec_of(problem).chosen
            design = (
                f"default {variable.measure.format(spec_of(problem).fixed[slot])}"
                if default
                else "given"
            )
        elif slot in spec_of(problem).fixed:  # an equation sets it equal to what is given
            design = "solved"
        elif slot in decisions:
            design = "optimised"
        elif complete or role == "result" or slot in tied:
            design = "solved"
        else:
            design = "given" if role == "input" else "given or solved"
        if slot in spec_of(problem).fixed and not fixed:
            off_design = "solved"
        elif fixed and role == "result":
            off_design = "given"
        else:
            off_design = _OFF_DESIGN.get(role, "solved")
        yield VariableRow(
            name, variable.measure.unit.text, variable.description, design, off_design
        )

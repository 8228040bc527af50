"""What each variable of a model is, and whether it is given or solved."""

from collections.abc import Iterator
from typing import NamedTuple

from stodola.solvers.problem import Problem

_OFF_DESIGN = {"input": "given", "hardware": "fixed, hardware", "setpoint": "held"}


class VariableRow(NamedTuple):
    """One line of a table of variables."""

    name: str
    unit: str
    meaning: str
    design: str
    off_design: str


def variable_rows(problem: Problem) -> Iterator[VariableRow]:
    """Each variable's part in the problem, or its usual part where the problem is incomplete."""
    slots = problem._graph.slots
    complete = problem._plan().structure.sound
    for name, variable in slots.variables.items():
        slot = slots.by_name[name]
        role = slots.roles[slot]
        if slot in problem._fixed:
            default = slot in slots.defaults and slot not in problem._chosen
            design = (
                f"default {variable.measure.format(problem._fixed[slot])}" if default else "given"
            )
        elif complete or role == "result" or slot in problem._graph.ties:
            design = "solved"
        else:
            design = "given" if role == "input" else "given or solved"
        stays = role == "result" and slot in problem._fixed
        off_design = "given" if stays else _OFF_DESIGN.get(role, "solved")
        yield VariableRow(
            name, variable.measure.unit.text, variable.description, design, off_design
        )

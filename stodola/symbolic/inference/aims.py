"""The review of an objective or a constraint, whose variables are settled already."""

from typing import Any

from stodola.errors import InputError
from stodola.messages import Message
from stodola.symbolic.declarations import Remark
from stodola.symbolic.inference.habits import habits
from stodola.symbolic.inference.levels import levels_of
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.interpolation import Interpolated
from stodola.symbolic.symbols import Variable


def reviewed(relation: Any, text: str) -> tuple[Any, tuple[Message, ...]]:
    """The relation with its constants in degC as they are meant, and the warnings about it."""
    if relation.has(Interpolated):
        raise InputError(
            f"In {text}: read the table in an equation, so that its range is checked, and use that "
            "equation's variable here."
        )
    statement = Written(relation, text)
    celsius = {v for v in relation.atoms(Variable) if v.measure.unit.offset}
    levels = levels_of([statement], lambda variable: False, celsius, {})
    doubts = [f"In {text}: {doubt}" for _, doubt in (*levels.refusals, *levels.warnings)]
    doubts += [f"{x.message}." for x in habits(statement, {}) if isinstance(x, Remark)]
    return levels.rewritten(relation), tuple(Message(d, Remark(d).code) for d in doubts)

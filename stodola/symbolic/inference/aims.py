"""The review of an objective or a constraint, whose variables are settled already."""

from typing import Any

from stodola.errors import InputError
from stodola.messages import Message
from stodola.symbolic.calls import Call
from stodola.symbolic.inference.angles import angle_doubts
from stodola.symbolic.inference.doubts import temperature_doubts
from stodola.symbolic.inference.habits import habits
from stodola.symbolic.inference.levels import Levels
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.text.scales import with_scale_readings


def reviewed(relation: Any, text: str) -> tuple[Any, tuple[Message, ...]]:
    """The relation with its constants in degC as they are meant, and the warnings about it."""
    if relation.has(Call):
        raise InputError(
            f"In {text}: read the table in an equation, so that its range is checked, and use that "
            "equation's variable here."
        )
    statement = Written(with_scale_readings(relation, text), text)
    levels = Levels([statement])
    remarks = [
        *temperature_doubts(levels),
        *habits(statement, {}),
        *angle_doubts([statement]),
    ]
    doubts = (
        Message(f"{remark.message}.", remark.code, [v.name for v in remark.about])
        for remark in remarks
        if remark.unconditional
    )
    return levels.rewritten(statement.relation), tuple(dict.fromkeys(doubts))

"""How a machine says which side of its characteristic it runs on."""

from sympy.core.relational import Relational

from stodola.equations import Variable
from stodola.models.base import Model
from stodola.models.tree import changed, contents
from stodola.symbolic.declarations import Expr
from stodola.symbolic.medium import expression
from stodola.symbolic.sides import Side


def prefer(
    model: Model, condition: Relational, message: str, variable: Variable, *starts: Expr, code: str
) -> None:
    """As `expect`, but a root that meets the condition wins over one that does not.

    The solver looks for such a root with `variable` at each of the `starts` in turn.
    """
    side = Side(condition, message, False, variable, tuple(map(expression, starts)), code=code)
    contents(model).limits.append(side)
    changed(model)

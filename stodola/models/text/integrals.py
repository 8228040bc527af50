"""Refuses an integral whose integrand was meant to vary through another equation.

In `W = integral(p, V, V1, V2)` beside `p = C/V`, the second V is a variable of the model, with one
value. So p has one value too, and the integral would be p*(V2 - V1).
"""

from collections.abc import Collection, Sequence

from stodola.errors import InputError, listing
from stodola.messages import Code
from stodola.models.text.reading import Reading
from stodola.models.tree import contents, walk
from stodola.symbolic.inference.terms import Written
from stodola.symbolic.profiles import Integral, IntegrationVariable
from stodola.symbolic.symbols import Variable

_HIDDEN = Code(
    "integrand-through-equation",
    "An integrand holds a variable that another equation ties to the name it is integrated over. "
    "Make that equation a `def`.",
)


def report_hidden_dependence(statements: Sequence[Written], reading: Reading) -> None:
    """Notes an error for each such integral."""
    equations = [statement for statement in statements if statement.relation.is_Equality]
    for _, model in walk(reading.root):
        own = contents(model)
        typed = (e for name, e in own.equations.items() if name not in own.vetted)
        equations += [Written(equation.equality, str(equation)) for equation in typed]
    tied: dict[tuple[str, str], set[Variable]] = {}
    for relation, text in statements:
        for integral in relation.atoms(Integral):
            if not isinstance(x := integral.coordinate, IntegrationVariable):
                continue
            if (x.name, text) not in tied:
                others = [equation for equation in equations if equation.text != text]
                tied[x.name, text] = _tied_to(x.name, others, reading.setting.given)
            inside = integral.operand.atoms(Variable)
            names = sorted(v.name for v in inside if v.name == x.name or v in tied[x.name, text])
            if names:
                problem = (
                    f"In {text}: {listing(names)} has one value, and does not vary with the "
                    f"{x.name} of the integral. To vary it, write a function, as in "
                    f"def {names[0]}({x.name}) = ..., and call that. If it is meant to be constant, "
                    "integrate over another name."
                )
                reading.setting.fault(text, InputError(_HIDDEN.message(problem, names)))


def _tied_to(name: str, equations: Sequence[Written], given: Collection[str]) -> set[Variable]:
    """The unknowns that share an equation with the variable `name`, and those set from them."""
    tied: set[Variable] = set()
    sides = [(relation.lhs, relation.atoms(Variable)) for relation, _ in equations]
    for _, variables in sides:
        if any(variable.name == name for variable in variables):
            tied |= {variable for variable in variables if variable.name not in given}
    while True:
        unknowns = (
            (left, variables)
            for left, variables in sides
            if isinstance(left, Variable) and left not in tied and left.name not in given
        )
        more = {left for left, variables in unknowns if not tied.isdisjoint(variables)}
        if not more:
            return tied
        tied |= more

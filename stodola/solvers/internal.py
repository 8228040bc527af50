"""How the packages above get from the public objects to the solvers' plain values, and back."""

# ruff: noqa: SLF001

from collections.abc import Iterable, Mapping
from dataclasses import replace

from stodola.messages import Message
from stodola.numerics.arrays import Array
from stodola.solvers.compiling.spec import Answer, Spec
from stodola.solvers.optimising.best import Best
from stodola.solvers.optimising.decisions import decided
from stodola.solvers.optimising.goal import Goal
from stodola.solvers.problem import Optimum, Problem, Solution


def spec_of(subject: Problem | Solution) -> Spec:
    """What a problem fixes, bounds and guesses; for a solution, what its problem does."""
    return subject._spec if isinstance(subject, Problem) else answer_of(subject).spec


def answer_of(solution: Solution) -> Answer:
    """The values of a solution, in SI and by slot."""
    return solution._answer


def goal_of(problem: Problem) -> Goal | None:
    """What a problem optimises, if anything."""
    return problem._goal


def best_of(optimum: Optimum) -> Best:
    """The objective and the prices of an optimum."""
    return optimum._best


def respecified(problem: Problem, spec: Spec) -> Problem:
    """`problem` with another specification of the same design."""
    return replace(problem, _spec=spec)


def plain_spec(problem: Problem) -> Spec:
    """The specification as it is solved, with any decisions fixed at their starting values."""
    return decided(spec_of(problem), goal_of(problem))


def plain(solution: Solution) -> Solution:
    """The solution itself, or an optimum with its decisions counted as fixed."""
    return solution._held if isinstance(solution, Optimum) else solution


def assumed(problem: Problem, x: Array, warnings: Iterable[Message] = ()) -> Solution:
    """The values `x` as a solution of `problem`, unchecked."""
    return Solution(problem, Answer(spec_of(problem), x, tuple(warnings)))


def holding(problem: Problem, values: Mapping[int, float]) -> Problem:
    """`problem` with these slots fixed at these values, in SI."""
    return respecified(problem, spec_of(problem).holding(values))


def starting_at(problem: Problem, near: Solution) -> Problem:
    """`problem`, to be searched from a solution of the same model."""
    return respecified(problem, replace(spec_of(problem), near=answer_of(near).x))

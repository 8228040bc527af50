"""What all plots share: their frame, their labels, and which of them suit which model."""

from collections.abc import Callable
from typing import Any, TypeVar

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stodola.errors import InputError, quoted
from stodola.reports import notation
from stodola.solvers.problem import Solution
from stodola.symbolic.system import library_view

Plot = TypeVar("Plot", bound=Callable[..., Figure])
SUITED: list[tuple[type, Callable[..., Figure]]] = []


def suits(*models: type) -> Callable[[Plot], Plot]:
    """Puts a plot in the reports of these models. It must work on a solution alone.

    The names that it reads are the library's, whichever of them a user has taken.
    """

    def register(plot: Plot) -> Plot:
        viewing = library_view()(plot)
        SUITED.extend((model, viewing) for model in models)
        return viewing

    return register


def check_model(solution: Solution, *models: type) -> None:
    """Refuses anything but a solution of one of the models."""
    if not isinstance(solution, Solution) or not isinstance(solution.problem.model, models):
        names = " or ".join(model.__name__ for model in models)
        raise InputError(f"This plot needs a solution of {names}, not {quoted(solution)}.")


def label(name: str, unit: str = "") -> str:
    """An axis label from a variable's name and unit."""
    return f"${notation.symbol(name, unit or None)}$" + (
        f"  [${notation.unit(unit)}$]" if unit else ""
    )


def frame(title: str, x: str, y: str, **options: Any) -> tuple[Figure, Axes]:
    """A new figure with one pair of labelled axes."""
    figure, axes = pyplot.subplots(layout="constrained", **{"figsize": (6.4, 4.4), **options})
    axes.set_title(title, parse_math=False, fontsize=11)
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.3)
    return figure, axes


def with_set_margins(plot: Callable[..., Figure], *arguments: Any) -> Figure:
    """A plot in one `frame` that holds all of it, with margins that are reckoned in letters.

    Matplotlib would measure them in a trial drawing, which takes longer than the real one.
    """
    figure = plot(*arguments)
    (axes,), size = figure.axes, 72 * figure.get_size_inches()
    numbers = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
    across, up = axes.yaxis.label.get_fontsize() / size
    left = (2.9 + 0.64 * max(map(len, numbers), default=0)) * across
    top = (2.1 + 1.4 * axes.get_title().count("\n")) * up
    figure.set_layout_engine(None)
    axes.set_position((left, 4 * up, 1 - left - 1.6 * across, 1 - 4 * up - top))
    axes.set_title(axes.get_title(), y=1, fontsize=axes.title.get_fontsize())
    return figure

"""Efficiency maps of optimised axial stages, from their tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
from matplotlib.tri import Triangulation

from stodola.errors import InputError, quoted
from stodola.reports.plots.axes import frame, label
from stodola.studies.columns import Frame, column_named, split_header


def smith_chart(table: Frame, value: str = "eta_hybrid") -> Figure:
    """Contours of `value` over phi and psi, from a `smith_table`. Crosses mark infeasible points."""
    return _chart("Smith chart", table, ("phi", "psi"), value, ("phi", "psi"), logarithmic=False)


def balje_chart(table: Frame, value: str = "eta_hybrid") -> Figure:
    """Contours of `value` over specific speed and specific diameter, from a `smith_table`."""
    return _chart("Balje chart", table, ("ns", "ds"), value, ("phi", "psi"), logarithmic=True)


def size_chart(table: Frame, value: str = "eta_hybrid") -> Figure:
    """Contours of `value` over size parameter and volume ratio, from a `size_table`."""
    return _chart("Size and volume ratio", table, ("SP", "VR"), value, None, logarithmic=True)


def _chart(
    title: str,
    table: Frame,
    sides: tuple[str, str],
    value: str,
    grid: tuple[str, str] | None,
    logarithmic: bool,
) -> Figure:
    if not hasattr(table, "columns"):
        raise InputError(f"This needs a table from stodola.studies.axial, not {quoted(table)}.")

    def column(name: str) -> Any:
        return table[column_named(table, name)].to_numpy(float)

    x, y, z = map(column, (*sides, value))
    solved = np.isfinite(z) & np.isfinite(x) & np.isfinite(y)
    mesh = _mesh(column, grid or sides, solved, on_grid=grid is not None)
    names = [split_header(column_named(table, name)) for name in (*sides, value)]
    texts = [label({"ns": "n_s", "ds": "d_s"}.get(name, name), unit) for name, unit in names]
    figure, axes = frame(title, texts[0], texts[1])
    patch = Triangulation(x[solved], y[solved], mesh)
    filled = axes.tricontourf(patch, z[solved], levels=14)
    lines = axes.tricontour(patch, z[solved], levels=14, colors="black", linewidths=0.4)
    if logarithmic:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 4, 5, 7)))
            axis.set_major_formatter(ScalarFormatter())
            axis.set_minor_formatter(NullFormatter())
    axes.clabel(lines, list(lines.levels)[::2], fontsize=8)
    axes.plot(x[~solved], y[~solved], "x", color="grey", clip_on=False)
    figure.colorbar(filled, label=texts[2])
    return figure


def _mesh(column: Callable[[str], Any], sides: tuple[str, str], solved: Any, on_grid: bool) -> Any:
    """Triangles among the solved rows. On a grid, none spans a point that has no solution."""
    kept = np.ones_like(solved) if on_grid else solved
    try:
        places = [np.log(column(name)[kept]) for name in sides]
        triangles = Triangulation(*(p / (np.ptp(p) or 1) for p in places)).triangles
    except (ValueError, RuntimeError):
        triangles = np.zeros((0, 3), int)
    triangles = np.flatnonzero(kept)[triangles]
    triangles = triangles[solved[triangles].all(axis=1)]
    if not len(triangles):
        raise InputError("A map needs at least three solved points that are not on one line.")
    return (np.cumsum(solved) - 1)[triangles]

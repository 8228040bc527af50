"""A machine's map from a table of points, as smooth functions that equations can use."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stodola.errors import InputError
from stodola.models.components.map_columns import map_columns
from stodola.numerics.arrays import Array
from stodola.numerics.splines import resampled
from stodola.symbolic.interpolation import Grid

_POSITIONS = np.linspace(0, 1, 41)


class TableMap(Grid):
    """Flow, pressure ratio or head, and efficiency by speed and by position along the speed line.

    The position runs from 0 to 1, with `beta` or else by arc length: from choke to surge for a
    compressor, and with the pressure ratio for a turbine.
    """

    def __new__(cls, table: Any, compressor: bool) -> Any:
        """All maps share one name; each is still a symbol of its own."""
        return super().__new__(cls, "map")

    def __init__(self, table: Mapping[str, Any], compressor: bool) -> None:
        columns = map_columns(table)
        if "polytropic_head" in columns and not compressor:
            raise InputError("A turbine's map needs the column pressure_ratio, not a head.")
        points = np.column_stack(list(columns.values()))
        speeds, lines, best = np.unique(points[:, 0]), [], (0.0, 0.0, 0.0)
        if len(speeds) < 2:
            raise InputError("A map needs two speed lines or more.")
        for speed in speeds:
            line = np.unique(points[points[:, 0] == speed, 1:], axis=0)
            line, steps = (_by_beta if "beta" in columns else _by_length)(line, compressor)
            if len(line) < 3 or not (steps > 0).all():
                raise InputError(
                    f"The map's line at speed {speed:g} needs three distinct points or more"
                    f"{', each with a beta of its own' * ('beta' in columns)}."
                )
            along = np.concatenate([[0], np.cumsum(steps)]) / steps.sum()
            lines.append(resampled(along, line, _POSITIONS))
            best = max(best, (line[:, 2].max(), speed, min(1, along[line[:, 2].argmax()])))
        self.speeds = float(speeds[0]), float(speeds[-1])
        self.design = float(best[1]), float(best[2])
        """The speed and the position of the best efficiency."""
        super().__init__("map", [speeds, _POSITIONS], list(columns)[1:4], np.array(lines))


def _scaled(line: Array) -> Array:
    """Flow and pressure ratio or head, over their means."""
    size = np.abs(line[:, :2]).mean(axis=0)
    return np.asarray(line[:, :2] / np.where(size > 0, size, 1))


def _throttling(line: Array, compressor: bool) -> Array:
    """A measure that is higher at the end of a speed line than at its start."""
    flow, ratio = _scaled(line).T
    return np.asarray(np.arctan2(ratio, flow) if compressor else ratio)


def _by_beta(line: Array, compressor: bool) -> tuple[Array, Array]:
    """The points in order, and the steps between them. Beta may run either way, as R-lines do."""
    line = line[np.argsort(line[:, 3])]
    throttling = _throttling(line, compressor)
    line = line[::-1] if throttling[-1] < throttling[0] else line
    return line[:, :3], np.abs(np.diff(line[:, 3]))


def _by_length(line: Array, compressor: bool) -> tuple[Array, Array]:
    """The same by arc length. A line that falls steeply past its peak is in order only by flow."""
    orders = [np.argsort(_throttling(line, compressor))]
    orders += [np.lexsort((line[:, 1], -line[:, 0]))] if compressor else []
    paths = ((line[order], np.hypot(*np.diff(_scaled(line[order]), axis=0).T)) for order in orders)
    return min(paths, key=lambda path: float(path[1].sum()))

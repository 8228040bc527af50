"""The T-Q diagram of heat exchangers, and the characteristic of a heat-recovery boiler."""

from contextlib import suppress
from textwrap import fill
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stodola.errors import InputError, NoSolutionError, listing, quoted, suggestion
from stodola.models import (
    CombinedCycle,
    Condenser,
    HeatExchanger,
    HeatRecoveryBoiler,
    HeatRecoveryPlant,
    Model,
)
from stodola.models.components.surfaces import Surface
from stodola.models.tree import contents
from stodola.models.wiring import Wiring
from stodola.numerics.arrays import Array
from stodola.reports.plots.axes import frame, label, suits
from stodola.reports.plots.points import STYLES, Points, model_of, named, plain, process, shown
from stodola.reports.streams import value_of
from stodola.solvers.problem import Problem, Solution

_SIDES = {"hot": "C3", "cold": "C0"}
_BOILERS = (HeatRecoveryBoiler, HeatRecoveryPlant, CombinedCycle)


class _Side(NamedTuple):
    """A stream's temperatures from its inlet on, by the share of the duty."""

    share: Array
    T: Array


def exchanger_trains(model: Model) -> list[list[str]]:
    """The names of the model's exchangers, grouped where one hot stream passes them in turn."""
    wiring = Wiring(model)
    parts = [part for part in wiring.names if isinstance(part, Surface | HeatExchanger | Condenser)]
    peers = {part: wiring.peer(part.hot_out) for part in parts if isinstance(part, Surface)}
    after = {
        part: contents(peer).parent
        for part, peer in peers.items()
        if peer
        and isinstance(contents(peer).parent, Surface)
        and peer is contents(peer).parent.hot_in
    }
    trains = []
    for part in (part for part in parts if part not in after.values()):
        train: list[Model] = [part]
        for member in train:
            train += [after[member]] if member in after else []
        trains.append([wiring.names[member] for member in train])
    return trains


def tq_diagram(points: Points, *parts: str) -> Figure:
    """Both streams' temperatures over the heat passed, from where the hot one enters.

    `points` is a solution, or several by name; one that is off design is shown with its design.
    In a plant name the exchanger, or several to lay them end to end.
    """
    solutions = named(points)
    model = model_of(solutions)
    names = _exchangers(model, parts)
    banks = [model[name] if name else model for name in names]
    scale = sum(value_of(next(iter(solutions.values())), bank["Q"]) for bank in banks)
    unit, factor = ("MW", 1e6) if scale >= 1e6 else ("kW", 1e3)
    subject = ", ".join(name.rpartition(".")[2] for name in names)
    title = fill(f"T-Q diagram: {subject}", 64) if subject else "T-Q diagram"
    figure, axes = frame(title, label("Q", unit), label("T", "degC"))
    handles = [Line2D([], [], color=color, label=side) for side, color in _SIDES.items()]
    for k, (name, solution) in enumerate(solutions.items()):
        passed, style = 0.0, STYLES[k % len(STYLES)]
        look = {"linestyle": style, "linewidth": 1.6 / (1 + k // len(STYLES))}
        for bank in banks:
            duty = value_of(solution, bank["Q"]) / factor
            counter = contents(bank).options.get("flow", "counter") == "counter"
            for side, color in _SIDES.items():
                share, T = _side(solution, bank, side)
                along = 1 - share if side == "cold" and counter else share
                axes.plot(passed + duty * along, shown("T", T), color=color, **look)  # type: ignore[arg-type]
            passed += duty
            if k == 0 and bank is not banks[-1]:
                axes.axvline(passed, color="0.6", linewidth=0.6)
        handles.append(Line2D([], [], color="k", label=name, **look))  # type: ignore[arg-type]
    axes.legend(handles=handles if len(solutions) > 1 else handles[:2])
    return figure


def _exchangers(model: Model, parts: tuple[str, ...]) -> list[str]:
    trains = exchanger_trains(model)
    known = [name for train in trains for name in train]
    if not known:
        raise InputError("This plot needs a model with a heat exchanger.")
    if not parts and len(trains) > 1:
        raise InputError(f"Name the exchangers to draw, from: {listing(known, 30)}.")
    for name in parts:
        if name not in known:
            raise InputError(f"{quoted(name)} is not an exchanger.{suggestion(str(name), known)}")
    return list(parts) or trains[0]


def _side(solution: Solution, bank: Model, side: str) -> _Side:
    if isinstance(bank, Surface):
        way = process(solution, bank[f"{side}_in"], bank[f"{side}_out"])
        return _Side(way["share"], way["T"])
    ends = [f"T_{side}_in", f"T_{side}_out"]
    if isinstance(bank, Condenser):
        ends = ["T_sat", "T_sat"] if side == "hot" else ["T_water_in", "T_water_out"]
    return _Side(np.array([0.0, 1]), np.array([value_of(solution, bank[end]) for end in ends]))


@suits(*_BOILERS)
def boiler_curves(solution: Solution) -> Figure:
    """Steam pressure over steam flow for several gas flows, and the line of the turbine.

    With sliding pressure the plant runs where they meet. In a `CombinedCycle` each curve is for
    one load of the gas turbine.
    """
    if not isinstance(solution, Solution) or not isinstance(solution.problem.model, _BOILERS):
        kinds = " or ".join(kind.__name__ for kind in _BOILERS)
        raise InputError(f"This plot needs a solution of {kinds}, not {quoted(solution)}.")
    rating, p = solution.off_design(), solution["p_steam"]
    if "throttle_loss" in solution:
        rating = rating.free("p_steam").fix(throttle_loss=0)
    boiler = rating.free("turbine.capacity") if "turbine.capacity" in solution else rating
    driver, shares = ("load", (0.7, 0.85, 1)) if "load" in solution else ("m_gas", (0.8, 1, 1.2))
    x, y = label("m_steam", "kg/s"), label("p_steam", "bar")
    figure, axes = frame("Characteristic curves of the boiler", x, y)
    for share in shares:
        value = solution[driver] * share
        curve = _curve(boiler.fix({driver: value}), "p_steam", p * np.linspace(0.5, 1.5, 15))
        axes.plot(*curve, label=plain(f"{driver} = {value:.4g~P}"))
    if boiler is not rating:
        values = solution[driver] * np.linspace(shares[0] - 0.15, shares[-1] + 0.1, 9)
        axes.plot(*_curve(rating, driver, values), "k--", label="turbine")
    axes.plot(solution["m_steam"].m_as("kg/s"), p.m_as("bar"), "ko", label="operating point")
    axes.legend()
    return figure


def _curve(problem: Problem, name: str, values: Array) -> Array:
    """The steam flows and pressures as one fixed value moves; NaN where there is no solution."""
    curve, last = np.full((2, len(values)), np.nan), None
    for k, value in enumerate(values):
        with suppress(NoSolutionError):
            last = problem.fix({name: value}).solve(last)
            curve[:, k] = last["m_steam"].m_as("kg/s"), last["p_steam"].m_as("bar")
    return curve

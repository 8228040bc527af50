"""Pipes, valves, maps and chained stages at the ends of their ranges."""

import math
from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import codes, line, refused, si, warned, wired
from pytest import approx

from stodola import models as m
from stodola.fluids import PerfectGas

AIR = PerfectGas(cp="1000 J/kg K", gamma=1.4)


@cache
def pipe(heat_loss):
    problem = line(m.Pipe(loss="geometry", heat_loss=heat_loss), "Water").fix({"c.length": "100 m"})
    return problem.fix({"c.UA": "300 W/K", "c.T_ambient": "10 degC"}) if heat_loss else problem


@pytest.mark.parametrize("heat_loss", [False, True])
@pytest.mark.parametrize(("flow", "D"), [(60, 0.25), (250, 0.35), (3000, 1.2)])
def test_a_main_steam_line_is_fully_rough(heat_loss, flow, D):
    given = {"a.m": f"{flow} kg/s", "a.p": "165 bar", "a.T": "540 degC", "c.D": f"{D} m"}
    rho, flux = PropsSI("D", "P", 165e5, "T", 813.15, "Water"), flow / (math.pi * D**2 / 4)
    f = (2 * math.log10(4.5e-5 / D / 3.7)) ** -2
    found = pipe(heat_loss).fix(given).solve()
    assert si(found["c.dp"]) == approx(f * 100 / D * flux**2 / (2 * rho), rel=0.04)


@pytest.mark.parametrize("heat_loss", [False, True])
@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"c.D": "50 mm", "z.p": "4 bar"}, "pipe-flows-backwards"),
        ({"c.D": "50 mm", "z.p": "2 bar", "c.height": "20 m"}, "pipe-flows-backwards"),
        ({"a.m": "4 kg/s", "z.p": "4 bar"}, "pipe-flows-backwards"),
        ({"c.D": "5 mm", "a.m": "4 kg/s"}, "pipe-too-thin"),
        ({"c.D": "50 mm", "a.m": "0.3 kg/s", "a.T": "200 degC"}, "pipe-too-thin"),
    ],
)
def test_an_impossible_pipe_says_why(heat_loss, given, code):
    with refused(code):
        pipe(heat_loss).fix({"a.p": "3 bar", "a.T": "20 degC"} | given).solve()


def valve(fluid, T):
    given = {"a.m": "10 kg/s", "a.p": "10 bar", "a.T": f"{T} K", "z.p": "6.5 bar", "c.F_L": 0.6}
    return line(m.Valve(law="liquid"), fluid).fix(given).solve()


@pytest.mark.parametrize(
    ("fluid", "T", "p_critical"),
    [("INCOMP::Water", 425, 220.64e5), ("INCOMP::TVP1", 620, math.inf)],
)
def test_a_valve_chokes_on_a_hot_incompressible_liquid(fluid, T, p_critical):
    p_sat, rho = PropsSI("P", "T", T, "Q", 0, fluid), PropsSI("D", "T", T, "P", 1e6, fluid)
    choked = 0.36 * (1e6 - (0.96 - 0.28 * math.sqrt(p_sat / p_critical)) * p_sat)
    found = valve(fluid, T)
    assert si(found["c.Kv"]) == approx(10 / math.sqrt(rho * 999.1 * choked / 1e5), rel=1e-4)
    assert warned(found, "valve-cavitates")
    assert bool(warned(found, "valve-critical-pressure-unknown")) == (p_critical == math.inf)


def test_a_valve_says_that_it_knows_no_vapour_pressure():
    assert codes(valve("INCOMP::AS10", 290)) == ["valve-vapour-pressure-unknown"]


def test_the_end_rows_of_a_map_are_on_it():
    def row(n, z):
        ratio = 1 + n**2 * (0.6 + 1.3 * z - 0.5 * z**2)
        return (
            n,
            10 * n * (1 - 0.1 * z - 0.2 * z**2),
            ratio,
            0.88 - (z - 0.57) ** 2 / 3 - (n - 0.9) ** 2,
        )

    def speed_and_ratio(point):
        return {"c.omega": f"{1e4 * point[0]} rpm", "c.pressure_ratio": point[2]}

    rows = [row(n, z) for n in (0.8, 0.9, 1) for z in np.linspace(0, 1, 8)]
    names, best = ("speed", "flow", "pressure_ratio", "efficiency"), row(0.9, 4 / 7)
    table = dict(zip(names, np.transpose(rows).tolist(), strict=True))
    given = {"a.p": "1 atm", "a.T": "15 degC", "a.m": f"{best[1]} kg/s", "c.eta_is": best[3]}
    design = line(m.Compressor(map=table), AIR).fix(given | speed_and_ratio(best)).solve()
    for n in (0.8, 0.9, 1):
        for z in (-0.02, 0, 1):
            found = design.off_design().fix(speed_and_ratio(row(n, z))).solve()
            assert codes(found) == (["off-map-position"] if z < 0 else [])


def test_a_stage_warns_unless_it_takes_the_swirl_of_the_one_before():
    stages = {"first": m.AxialCompressorStage(), "second": m.AxialCompressorStage()}
    plant = wired({"a": m.Source(AIR), "z": m.Sink()} | stages, "a -> first -> second -> z")
    each = {
        "u": "250 m/s",
        "alpha3": "25 deg",
        "phi": 0.55,
        "psi": 0.27,
        "d": "0.6 m",
        "blades": 40,
    }
    given = {f"{stage}.{name}": value for stage in stages for name, value in each.items()}
    given |= {"a.p": "1 bar", "a.T": "15 degC", "first.height1": "80 mm", "first.R": 0.5}
    found = plant.fix(given | {"second.c_t1": "40 m/s"}).solve()
    assert warned(found, "swirl-not-passed-on", "second.c_t1")
    plant.equation("swirl", "second.c_t1 * second.d = first.c_t3 * first.d")
    found = plant.fix(given).solve()
    assert si(found["second.c_t1"]) == approx(0.55 * 250 * math.tan(math.radians(25)))
    assert not warned(found, "swirl-not-passed-on")

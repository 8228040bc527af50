"""Machines on tables such as makers and other programs give."""

import math
from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, si
from matplotlib import pyplot

import stodola
from stodola import InputError
from stodola import models as m
from stodola.fluids import PerfectGas
from stodola.reports import plots

AIR = PerfectGas(cp="1000 J/kg K", gamma=1.4)
SPEEDS = (0.7, 0.8, 0.9, 1.0, 1.1)
SHARES = np.linspace(0, 1, 11)
DESIGN = {"a.p": "1 atm", "a.T": "15 degC", "c.omega": "10000 rpm"}


def table_of(names, point):
    rows = [(n, *point(n, z)) for n in SPEEDS for z in SHARES]
    np.random.default_rng(0).shuffle(rows)
    return dict(zip(("speed", *names), map(list, zip(*rows, strict=True)), strict=True))


def humped(n, z):
    """It peaks at z = 0.5, and z is its beta."""
    return (
        100 * n * (1 - 0.45 * z),
        1 + n**2 * (0.6 + 0.8 * z * (1 - z)),
        0.9 - 0.4 * (z - 0.3) ** 2,
    )


def line(part, fluid=AIR):
    plant = m.Plant()
    for name, member in {"a": m.Source(fluid), "c": part, "z": m.Sink()}.items():
        plant.add(name, member)
    plant.connect("a -> c -> z")
    return plant


@cache
def on_beta(header="beta", slope=1):
    names = ("flow", "pressure_ratio", "efficiency", header)
    table = table_of(names, lambda n, z: (*humped(n, z), 2 + slope * z))
    given = {"a.m": "86.5 kg/s", "c.pressure_ratio": 1.768, "c.eta_is": 0.9, "c.map_speed": 1}
    return line(m.Compressor(map=table)).fix(DESIGN | given).solve()


@pytest.mark.parametrize(("header", "slope"), [("beta", 1), ("R-line", -1)])
def test_the_position_follows_a_beta_or_an_r_line_column(header, slope):
    point = on_beta(header, slope).off_design().fix({"c.omega": "8500 rpm"})
    flow, ratio, eta = humped(0.85, 0.1)
    point = point.fix({"c.pressure_ratio": ratio}).solve()
    found = [si(point[name]) for name in ("c.map_position", "a.m", "c.eta_is")]
    assert found == pytest.approx([0.1, flow, eta], rel=1e-3)
    assert not point.warnings


def test_a_pressure_ratio_gives_the_stable_side_from_any_start():
    rating = on_beta().off_design()
    by_flow = rating.free("c.pressure_ratio")
    unstable = [by_flow.fix({"a.m": f"{flow} kg/s"}).solve() for flow in (57, 64, 75)]
    assert all(codes(point)[0] == "map-unstable-side" for point in unstable)
    for n in SPEEDS:
        for z in (0.02, 0.2, 0.4, 0.47):
            flow, ratio, _ = humped(n, z)
            problem = rating.fix({"c.omega": f"{1e4 * n} rpm", "c.pressure_ratio": ratio})
            point = problem.solve()
            assert si(point["a.m"]) == pytest.approx(flow, rel=5e-3)
            assert not point.warnings
            cold = problem.model.free("c.map_speed", "c.map_position").fix(point.problem.fixed)
            for other in (cold.solve(), *map(problem.solve, unstable)):
                assert_same(point, other, rel=1e-6)


def test_a_line_that_falls_steeply_past_its_peak_keeps_its_order():
    def point(n, z):
        return 100 * n * (1 - 0.2 * z), 1 + n**2 * (1 + 4 * z * (1 - z)), 0.9 - (z - 0.3) ** 2 / 2

    table = table_of(("flow", "pressure_ratio", "efficiency"), point)
    given = {"a.m": "94 kg/s", "c.pressure_ratio": 2.84, "c.eta_is": 0.9, "c.map_speed": 1}
    rating = line(m.Compressor(map=table)).fix(DESIGN | given).solve().off_design()
    found = rating.free("c.pressure_ratio").fix({"a.m": "82 kg/s"}).solve()
    assert si(found["c.pressure_ratio"]) == pytest.approx(2.36, rel=5e-3)


def test_a_corner_may_lie_at_a_pressure_ratio_of_one():
    def point(n, z):
        rise = n**2 * (n - 0.7 + z)
        return (
            50 * n * (1 - 0.3 * z**2),
            1 + rise,
            0.85 * min(1, 5 * rise) - 0.1 * rise * (z - 0.6) ** 2,
        )

    table = table_of(("flow", "pressure_ratio", "efficiency"), point)
    assert min(table["pressure_ratio"]) == 1
    given = {"a.m": "44.6 kg/s", "c.pressure_ratio": 1.9, "c.eta_is": 0.85, "c.map_speed": 1}
    rating = line(m.Compressor(map=table)).fix(DESIGN | given).solve().off_design()
    flow, ratio, _ = point(0.8, 0.5)
    found = rating.fix({"c.omega": "8000 rpm", "c.pressure_ratio": ratio}).solve()
    assert si(found["a.m"]) == pytest.approx(flow, rel=0.01)


def turbine_table(top=4, best=0.5):
    def point(n, z):
        ratio = 1 + (top - 1) * z
        return math.sqrt(1 - ratio**-2), ratio, 0.9 - 0.2 * (z - best) ** 2 - (n - 1) ** 2

    return table_of(("flow", "pressure_ratio", "efficiency"), point)


def test_a_default_design_on_the_edge_is_warned_of():
    given = DESIGN | {"a.p": "4 bar", "a.m": "1 kg/s", "z.p": "1 bar", "c.eta_is": 0.9}
    problem = line(m.Turbine(map=turbine_table(best=1))).fix(given)
    assert codes(problem.solve())[0] == "map-design-on-edge"
    assert not problem.fix({"c.map_position": 0.8}).solve().warnings
    unlike = problem.fix({"c.map_position": 0.8, "a.p": "20 bar"}).solve()
    assert codes(unlike.off_design().solve())[0] == "map-scaled-far"


def test_each_turbine_of_a_two_shaft_engine_has_its_own_map():
    tables = {"turbine_map": turbine_table(7), "power_turbine_map": turbine_table(5, 0.7)}
    model = m.GasTurbine(shafts=2, control="fuel", **tables)
    given = stodola.load("two-shaft-gas-turbine").fixed
    design = model.fix({name: v for name, v in given.items() if ".map_" not in name}).solve()
    for name, own in (("turbine", 4), ("power_turbine", 3.8)):
        scale = (si(design[f"{name}.pressure_ratio"]) - 1) / (own - 1)
        assert si(design[f"{name}.scale_ratio"]) == pytest.approx(scale, rel=1e-3)
    assert design.off_design().fix(load=0.6).solve()["eta"] < design["eta"]
    with pytest.raises(InputError, match="shafts = 2"):
        m.GasTurbine(power_turbine_map="generic")


def chart(n, z):
    return (
        6000 * n * (1 - 0.4 * z),
        60 * n**2 * (1 + 0.6 * z - 0.25 * z**2),
        0.82 - 0.2 * (z - 0.5) ** 2,
    )


def polytropic_outlet(fluid, p, T, head, eta, steps=200):
    """The pressure that steps of dh = v dp / eta reach, by the midpoint rule."""
    h, share = PropsSI("H", "P", p, "T", T, fluid), head / steps
    for _ in range(steps):
        half = p + PropsSI("D", "P", p, "H", h, fluid) * share / 2
        p += PropsSI("D", "P", half, "H", h + share / eta / 2, fluid) * share
        h += share / eta
    return p


def test_a_makers_chart_of_polytropic_head_is_used_unscaled_on_a_real_gas():
    table = table_of(("flow [m3/h]", "Head [kJ/kg]", "polytropic efficiency"), chart)
    problem = line(m.Compressor(map=table), "Methane").free("c.map_speed", "c.map_position")
    scales = {"speed": "10000 rpm", "flow": "1 m3/h", "head": "1 kJ/kg", "efficiency": 1}
    problem = problem.fix({f"c.scale_{name}": value for name, value in scales.items()})
    V, head, eta = chart(0.95, 0.35)
    p_out = polytropic_outlet("Methane", 50e5, 300, 1e3 * head, eta, 20)
    given = {"a.p": "50 bar", "a.T": "300 K", "c.omega": "9500 rpm", "z.p": f"{p_out} Pa"}
    point = problem.fix(given).solve()
    assert point["c.V"].m_as("m**3/h") == pytest.approx(V, rel=2e-3)
    assert si(point["c.eta_pol"]) == pytest.approx(eta, rel=1e-3)
    drawn = plots.machine_map(point).axes[0]
    assert "kJ" in drawn.get_ylabel()
    assert drawn.lines[-1].get_ydata() == pytest.approx([head], rel=1e-3)
    pyplot.close("all")


def test_a_turbines_polytropic_efficiency_is_that_of_a_perfect_gas():
    table = turbine_table()
    table["polytropic_efficiency"] = table.pop("efficiency")
    given = DESIGN | {"a.p": "3 bar", "a.m": "1 kg/s", "z.p": "1 bar", "c.eta_pol": 0.9}
    design = line(m.Turbine(map=table)).fix(given).solve()
    assert si(design["z.T"]) == pytest.approx(288.15 * 3 ** (-0.9 * 2 / 7))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pressure_ratio": [1] * 55}, "no change of pressure"),
        ({"beta": [1] * 55}, "a beta of its own"),
        ({"flow": [0] * 55}, "flow must be a number above 0"),
    ],
)
def test_a_table_that_is_no_map_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        m.Turbine(map=turbine_table() | change)


@pytest.mark.parametrize(
    "machine",
    [
        lambda: m.Compressor(map="generic"),
        lambda: m.Turbine(map="generic"),
        lambda: m.Turbine(map=turbine_table(7)),
    ],
)
def test_no_point_of_a_map_depends_on_the_start(machine):
    model = line(part := machine())
    ends = {"c.pressure_ratio": 8} if isinstance(part, m.Compressor) else {"z.p": "0.25 atm"}
    design = model.fix(DESIGN | ends | {"a.m": "10 kg/s", "c.eta_is": 0.85}).solve()
    rating = design.off_design().fix({"a.p": "1 atm"}).free("a.m", "z.p", "c.pressure_ratio")
    rating = rating.free("c.omega")
    places = [
        {"c.map_speed": n, "c.map_position": z} for n in (0.7, 0.9, 1.1) for z in (0.2, 0.6, 0.98)
    ]
    points = [rating.fix(place).solve() for place in places]
    for point in points:
        problem = rating.fix({name: point[name] for name in ("c.omega", "z.p")})
        cold = model.free(*model.fix().fixed).fix(problem.fixed)
        for other in (cold.solve(), problem.solve(), *map(problem.solve, points[::2])):
            assert_same(point, other, rel=1e-6)

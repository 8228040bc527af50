"""Every port has a superheat, a subcooling and a volume flow, which work like any variable."""

import json
from functools import cache

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import line, refused, si, wired
from pytest import approx

import stodola
from stodola import models as m
from stodola.fluids import PerfectGas

DEW, BUBBLE = PropsSI("T", "P", 4e5, "Q", 1, "R290"), PropsSI("T", "P", 17e5, "Q", 0, "R290")


@cache
def cycle():
    plant = wired({"c": m.Compressor(), "cd": m.Heater(), "v": m.Valve(), "ev": m.Heater()})
    plant.connect("c -> cd -> v -> ev -> c", fluid="R290")
    return plant.fix({"c.eta_is": 0.7, "c.inlet.p": "4 bar", "c.outlet.p": "17 bar"})


def by_temperatures():
    return cycle().fix(
        {"c.inlet.T": f"{DEW + 7} K", "v.inlet.T": f"{BUBBLE - 3} K", "c.inlet.m": "1 kg/s"}
    )


@pytest.mark.parametrize(("above", "below"), [(7, 3), (0, 0)])
def test_they_can_be_fixed(above, below):
    given = {"c.inlet.superheat": f"{above} K", "v.inlet.subcool": f"{below} K"}
    design = cycle().fix(given, **{"c.inlet.V": "20 m3/h"}).solve()
    state = ("T", DEW + above) if above else ("Q", 1)
    assert design["c.inlet.m"].m_as("kg/h") == approx(20 * PropsSI("D", "P", 4e5, *state, "R290"))
    assert si(design["v.inlet.T"]) == approx(BUBBLE - below)
    assert below or design["v.inlet.x"].m == approx(0, abs=1e-8)
    point = design.off_design().fix({"c.inlet.p": "3 bar"}).solve()
    assert si(point["c.inlet.T"]) == approx(PropsSI("T", "P", 3e5, "Q", 1, "R290") + above)


def test_they_are_read_without_having_been_solved():
    problem = by_temperatures()
    assert "superheat" not in problem.check() and ".V " not in problem.check()
    design = problem.solve()
    assert [design["c.inlet.superheat"].m, design["v.inlet.subcool"].m] == approx([7, 3])
    assert design["v.outlet.superheat"].m == approx(0, abs=1e-6)  # wet
    assert design["v.inlet.superheat"].m == approx(-3)
    warmer = problem.fix({"c.inlet.T": f"{DEW + 9} K"}).solve(start=design)
    assert warmer["c.inlet.superheat"].m == approx(9)


def test_one_that_a_point_fixes_takes_the_place_of_a_temperature():
    point = by_temperatures().solve().off_design().fix({"c.inlet.superheat": "12 K"}).solve()
    assert si(point["c.inlet.T"]) == approx(DEW + 12) and point.is_fixed("c.inlet.p")


def test_studies_and_equations_can_use_them(tmp_path):
    problem = by_temperatures()
    assert si(stodola.sensitivity(problem.solve(), "c.inlet.superheat", "c.inlet.T")) == approx(1)
    table = stodola.sweep(problem, {"c.inlet.T [K]": [DEW + 2, DEW + 4]}, "c.inlet.superheat")
    assert list(table["c.inlet.superheat [K]"]) == approx([2, 4])
    best = problem.free("c.inlet.T").minimise(
        "c.P_shaft", ["c.inlet.superheat >= 5 K"], solver="sqp"
    )
    assert si(best.solve()["c.inlet.T"]) == approx(DEW + 5)
    with refused("out-of-bounds", "c.inlet.superheat"):
        problem.bound({"c.inlet.superheat": ("8 K", None)}).solve()
    heated = line(m.Heater(), "Water")
    heated.equation("doubles", "z.inlet.V = 2 * a.outlet.V")
    design = heated.fix({"a.m": "1 kg/s", "a.p": "1 bar", "a.T": "200 degC"}).solve()
    assert si(design["z.inlet.rho"]) == approx(si(design["a.outlet.rho"]) / 2)
    stodola.save(design, tmp_path / "design.json")
    assert "z.inlet.superheat" in json.loads((tmp_path / "design.json").read_text())["values"]


def test_a_gas_has_only_a_volume_flow():
    problem = line(m.Heater(), PerfectGas(gamma=1.4, R="250 J/kg K")).fix(
        {"a.m": "1 kg/s", "a.p": "1 bar"}
    )
    design = problem.fix({"a.T": "400 K", "z.T": "500 K"}).solve()
    assert si(design["a.outlet.V"]) == approx(1) and "a.outlet.superheat" not in design
    with pytest.raises(stodola.InputError, match="no saturated states"):
        problem.fix({"a.T": "400 K", "z.inlet.superheat": "5 K"}).solve()

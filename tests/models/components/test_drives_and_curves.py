"""Motors, displacement machines, characteristic curves and Baumann's rule."""

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, line, si, warned, wired
from pytest import approx
from scipy.optimize import brentq

import stodola
from stodola import models as m

CURVE = {"load": [0.25, 0.5, 1, 1.2], "efficiency": [0.7, 0.9, 1, 0.98]}
WATER = {"a.m": "10 kg/s", "a.p": "1 bar", "a.T": "20 degC", "z.p": "10 bar", "c.eta_is": 0.8}
STEAM = {"a.m": "10 kg/s", "a.p": "40 bar", "a.T": "400 degC", "z.p": "0.1 bar"}


def driven(machine, drive, fluid):
    plant = line(machine, fluid)
    plant.add("drive", drive)
    plant.shaft("shaft", "c", "drive")
    return plant


def test_a_motor_keeps_its_idle_losses_at_part_load():
    design = driven(m.Pump(), m.Motor(), "Water").fix(WATER | {"drive.eta": 0.9}).solve()
    P = si(design["c.P_shaft"])
    assert si(design["drive.P_el"]) == approx(P / 0.9)
    half = design.off_design().fix({"a.m": "5 kg/s"}).solve()
    assert si(half["drive.P_el"]) == approx(P / 2 + P / 9 * (0.4 + 0.6 / 4))


def test_a_displacement_compressor_follows_its_speed_and_its_suction():
    given = {"a.p": "3 bar", "a.T": "10 degC", "z.p": "10 bar", "c.eta_is": 0.7, "c.eta_v": 0.85}
    given |= {"c.V_swept": "0.2 L", "shaft.omega": "1450 rpm", "drive.eta": 0.9}
    design = driven(m.Compressor(law="displacement"), m.Motor(), "R134a").fix(given).solve()
    point = design.off_design().fix({"shaft.omega": "900 rpm", "a.p": "2.5 bar"}).solve()
    for found, rpm, p in ((design, 1450, 3e5), (point, 900, 2.5e5)):
        rho = PropsSI("D", "P", p, "T", 283.15, "R134a")
        assert si(found["a.m"]) == approx(0.85 * 2e-4 * rpm / 60 * rho) and not found.warnings
    assert (
        codes(design.off_design().fix({"z.p": "16 bar"}).solve())[0]
        == "volumetric-efficiency-range"
    )


def test_a_displacement_expander_sets_the_density_ahead_of_it():
    given = {"a.m": "0.5 kg/s", "a.p": "10 bar", "a.T": "110 degC", "z.p": "2 bar", "c.eta_v": 0.8}
    plant = driven(m.Turbine(law="displacement"), m.Generator(), "R245fa")
    design = plant.fix(given | {"c.eta_is": 0.7, "drive.eta": 0.9}).solve()
    rho = PropsSI("D", "P", 10e5, "T", 383.15, "R245fa")
    assert si(design["c.V_swept"]) == approx(0.8 * 0.5 / rho / 50)
    point = design.off_design().fix({"a.m": "0.3 kg/s"}).solve()
    assert si(point["a.p"]) == approx(PropsSI("P", "D", 0.6 * rho, "T", 383.15, "R245fa"))


def test_both_efficiencies_of_a_compressor_follow_a_makers_table():
    table = {"pressure_ratio": [2, 4, 6], "eta_is [%]": [65, 72, 66], "eta_v": [0.95, 0.9, 0.82]}
    given = {"a.p": "2 bar", "a.T": "10 degC", "z.p": "8 bar", "c.omega": "2900 rpm"}
    given |= {"c.V_swept": "0.1 L", "c.scale_efficiency": 1, "c.scale_eta_v": 1}
    design = line(m.Compressor(law="displacement", curve=table), "R134a").fix(given).solve()
    point = design.off_design().fix({"z.p": "12 bar"}).solve()
    assert [s[f"c.{n}"].m for s in (design, point) for n in ("eta_is", "eta_v")] == approx(
        [0.72, 0.9, 0.66, 0.82]
    )


@pytest.mark.parametrize(
    ("part", "given"),
    [
        (lambda: m.Pump(curve=CURVE), WATER),
        (lambda: m.Turbine(curve=CURVE), STEAM | {"c.eta_is": 0.8}),
        (
            lambda: m.Compressor(
                law=None, curve={"V_rel": CURVE["load"], "eta": CURVE["efficiency"]}
            ),
            WATER | {"a.T": "150 degC", "z.p": "2 bar"},
        ),
    ],
)
def test_a_curve_is_scaled_to_the_design_and_warns_beyond_its_rows(part, given):
    rating = line(part(), "Water").fix(given).solve().off_design()
    half = rating.fix({"a.m": "5 kg/s"}).solve()
    assert half["c.eta_is"].m == approx(0.72) and not half.warnings
    assert "curve" in warned(rating.fix({"a.m": "2 kg/s"}).solve(), "table-range", "c")


def test_a_generator_follows_its_electric_load():
    plant = driven(m.Turbine(), m.Generator(curve=CURVE), "Water")
    design = plant.fix(STEAM | {"c.eta_is": 0.8, "drive.eta": 0.98}).solve()
    half = design.off_design().fix({"drive.P_el": design["drive.P_el"] / 2}).solve()
    assert si(half["c.P_shaft"]) == approx(si(design["drive.P_el"]) / 2 / (0.98 * 0.9))


CASE = """format = 1
connect = [{ path = "a -> c -> z", fluid = "Water" }]
shafts = { shaft = ["c", "motor"] }
[parts]
a = "Source"
z = "Sink"
c = { model = "Pump", curve = "pump.csv" }
motor = { model = "Motor", curve = { "load [%]" = [25, 50, 100], "efficiency [%]" = [80, 88, 91] } }
[fix]
a = { outlet.V = "40 m3/h", p = "1 bar", T = "20 degC" }
z.p = "5 bar"
c.scale_efficiency = 1
motor.scale_efficiency = 1
"""


def test_curves_from_a_case_and_a_file_stay_in_the_saved_design(tmp_path):
    (table := tmp_path / "pump.csv").write_text("V [m3/h],efficiency [%]\n10,40\n20,62\n40,75\n")
    (tmp_path / "case.toml").write_text(CASE)
    design = stodola.load(tmp_path / "case.toml").solve()
    stodola.save(design, tmp_path / "design.json")
    table.unlink()
    again = stodola.load(tmp_path / "design.json").solve()
    assert_same(design, again)
    assert again["motor.eta"].m == approx(0.91)
    assert again.off_design().fix({"a.outlet.V": "20 m3/h"}).solve()["c.eta_is"].m == approx(0.62)


def test_a_curve_from_a_data_frame_is_saved_too(tmp_path):
    design = m.Motor(curve=pd.DataFrame(CURVE)).fix(P_shaft="10 kW", eta=0.9).solve()
    stodola.save(design, tmp_path / "design.json")
    rating = stodola.load(tmp_path / "design.json").solve().off_design()
    assert rating.fix(P_shaft="5 kW").solve()["eta"].m == approx(0.81)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"curve": "pump.csv"}, "read_table"),
        ({"curve": {"flow": [1, 2], "eta": [1, 1]}}, "must be one of load, m, V"),
        ({"curve": {"V": [1, 2], "eta": [1, 1]}}, "needs a unit"),
        ({"curve": {"load [kW]": [1, 2], "eta": [1, 1]}}, "needs a unit"),
        ({"curve": {"load": [1, 2], "head": [1, 1]}}, "may give efficiency"),
        ({"curve": {"load": [1, 2], "eta [kW]": [1, 1]}}, "cannot be in kW"),
        ({"curve": {"load": [1, 2], "eta": [1, 1], "efficiency": [1, 1]}}, "twice"),
        ({"curve": {"load": [1, 2, 1], "eta": [1, 1, 1]}}, "only rise or only fall"),
        ({"curve": CURVE, "regulation": "speed"}, "leave one out"),
    ],
)
def test_a_bad_curve_is_refused(options, words):
    with pytest.raises(stodola.InputError, match=words):
        m.Pump(**options)


def by_baumann(p_in, h_in, p_out, eta_dry, steps=60):
    """The efficiency from the wetness of many small stages, each weighted by its isentropic drop."""
    s = PropsSI("S", "P", p_in, "H", h_in, "Water")
    ps = [p_in * (p_out / p_in) ** (k / steps) for k in range(steps + 1)]
    drops = [h_in - PropsSI("H", "P", p, "S", s, "Water") for p in ps]
    domes = [[PropsSI("H", "P", min(p, 2e7), "Q", x, "Water") for x in (0, 1)] for p in ps]

    def left(eta):
        wet = [max(v - h_in + eta * d, 0) / (v - w) for d, (w, v) in zip(drops, domes, strict=True)]
        mean = sum((wet[k] + wet[k + 1]) / 2 * (drops[k + 1] - drops[k]) for k in range(steps))
        return eta - eta_dry * (1 - mean / drops[-1])

    return brentq(left, 0.5, 1)


@pytest.mark.parametrize(
    "given",
    [
        STEAM,
        STEAM | {"z.p": "20 bar"},
        STEAM | {"a.p": "250 bar", "a.T": "600 degC", "z.p": "1 bar"},
        {"a.m": "10 kg/s", "a.p": "60 bar", "a.outlet.x": 0.98, "z.p": "10 bar"},
    ],
)
def test_baumanns_rule_agrees_with_many_small_stages(given):
    design = line(m.Turbine(baumann=True), "Water").fix(given | {"c.eta_dry": 0.88}).solve()
    for found in (design, design.off_design().fix({"a.m": "7 kg/s"}).solve()):
        state = (si(found[name]) for name in ("a.p", "c.inlet.h", "z.p"))
        assert found["c.eta_is"].m == approx(by_baumann(*state, 0.88), abs=0.004)
    by_wet = design.problem.free("c.eta_dry").fix({"c.eta_is": design["c.eta_is"]}).solve()
    assert by_wet["c.eta_dry"].m == approx(0.88)


@pytest.mark.parametrize(
    ("kind", "along", "given"),
    [
        (m.StreamExchanger, "m_cold_rel", {"h.T": "90 degC", "h.m": "8 kg/s", "x.pinch": "10 K"}),
        (m.FeedwaterHeater, "load", {"h.T": "150 degC", "x.ttd": "5 K", "x.dca": "8 K"}),
    ],
)
def test_a_conductance_follows_its_curve(kind, along, given):
    parts = {"h": m.Source("Water"), "c": m.Source("Water"), "y": m.Sink(), "z": m.Sink()}
    parts["x"] = kind(curve={along: [0.3, 0.5, 1], "UA": [0.5, 0.7, 1]})
    plant = wired(parts, "h -> x.hot -> y", "c -> x.cold -> z")
    design = plant.fix(
        given, **{"h.p": "2 bar", "c.p": "9 bar", "c.T": "40 degC", "c.m": "10 kg/s"}
    )
    half = design.solve().off_design().fix({"c.m": "5 kg/s"}).solve()
    assert si(half["x.UA"]) == approx(0.7 * si(design.solve()["x.UA"]))


def test_a_furnace_loses_pressure_on_both_sides():
    furnace = m.Furnace(loss_hot="proportional", loss_cold="friction")
    parts = {"h": m.Source("Air"), "c": m.Source("Water"), "y": m.Sink(), "z": m.Sink()}
    plant = wired(parts | {"x": furnace}, "h -> x.hot -> y", "c -> x.cold -> z")
    given = {"h.m": "10 kg/s", "h.p": "1 bar", "h.T": "1800 K", "y.T": "1300 K", "y.p": "0.98 bar"}
    given |= {"c.m": "20 kg/s", "c.p": "50 bar", "c.T": "250 degC", "x.dp_cold": "1 bar"}
    point = plant.fix(given).solve().off_design().fix({"c.m": "25 kg/s"}).solve()
    assert si(point["y.p"]) == approx(0.98e5) and 1e5 < si(point["x.dp_cold"]) < 1.25**2 * 1e5

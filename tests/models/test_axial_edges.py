"""Axial turbines far from their design points, and under an optimiser that is given wide bounds."""

from functools import cache

import matplotlib
import numpy as np
import pandas as pd
import pytest
from helpers import codes, refused, si, warned
from hypothesis import example, given, settings
from hypothesis import strategies as st
from validation.axial import lone_row, measured_turbine

import stodola
from stodola import InputError, NoSolutionError
from stodola.fluids import PerfectGas
from stodola.models import AxialStage, AxialTurbine, FreeVortexStage, optimise_stage
from stodola.reports.plots import balje_chart, cordier_trends, specific_speed_curves

matplotlib.use("Agg")

GAS = PerfectGas(cp="1004.5 J/kg K", gamma=1.4, mu="4e-5 Pa s")
HOT = {"p_in": "4 bar", "T_in": "1100 K", "p_out": "2 bar", "m": "10 kg/s"}
SHAPE = {"height_ratio": 0.2, "stator.b": "30 mm", "rotor.b": "25 mm"}
TRIANGLES = {"psi": 1.15, "phi": 0.4, "R": 0.4}
ROWS = ("stator", "rotor")


@cache
def stage():
    return AxialStage(GAS).fix(HOT | SHAPE | TRIANGLES)


@cache
def vapour_stage():
    return AxialStage("R245fa", passage="divergent")


@cache
def chain(stages):
    """The duty and the triangles, without the flow coefficient, the size and the chords."""
    numbers = range(1, stages + 1)
    choices = {f"stage{k}.psi": 1.9 - 0.8 * k / stages for k in numbers}
    choices |= {f"stage{k}.R": 0.25 + 0.2 * k / stages for k in numbers}
    duty = HOT | {"p_in": f"{2 * 1.5**stages} bar", "m": "80 kg/s"}
    return AxialTurbine(GAS, stages=stages).fix(duty | choices)


def with_chords(stages):
    names = (f"stage{k}.{row}.b" for k in range(1, stages + 1) for row in ROWS)
    return chain(stages).fix(dict.fromkeys(names, "30 mm"))


@cache
def design(name):
    impulse = {"psi": 2.1, "R": 0, "height_ratio": 0.03, "rotor.pitch_factor": 1.6}
    vapour = {"p_in": "12 bar", "T_in": "110 degC", "p_out": "2 bar", "m": "30 kg/s"}
    problems = {
        "measured": measured_turbine,
        "reaction": stage,
        "impulse": lambda: stage().fix(impulse, phi=0.45),
        "divergent": lambda: vapour_stage().fix(vapour | SHAPE | TRIANGLES),
        "two stages": lambda: with_chords(2).fix({"stage1.phi": 0.5, "stage2.height_ratio": 0.15}),
    }
    return problems[name]().solve()


def running(name, speed, ratio):
    rating = design(name).off_design().free("p_out")
    return rating.fix(omega=speed * design(name)["omega"], pressure_ratio_ts=ratio)


@cache
def corners(name):
    return [running(name, n, ratio).solve() for n in (0.05, 1.2) for ratio in (1.02, 30)]


@pytest.mark.parametrize("name", ["measured", "reaction", "impulse", "divergent", "two stages"])
@settings(max_examples=4, derandomize=True, deadline=None)
@given(speed=st.floats(0.05, 1.2), exponent=st.floats(-1.7, 1.5))
@example(speed=1, exponent=0.1)
@example(speed=1, exponent=1.04)
def test_a_point_of_the_map_is_the_same_from_any_start_and_obeys_the_laws(name, speed, exponent):
    problem = running(name, speed, 1 + 10**exponent)
    point = problem.solve()
    others = [problem.model.fix(problem.fixed).solve(), *map(problem.solve, corners(name))]
    for other in others:
        for key in ("m", "outlet.h"):
            assert si(other[key]) == pytest.approx(si(point[key]), rel=1e-7)
    drop = si(point["inlet.h"] - point["outlet.h"])
    assert si(point["work"]) == pytest.approx(drop, abs=1e-2)
    assert point["outlet.s"] > point["inlet.s"]
    assert point["eta_tt"].m < 1


def test_a_sweep_from_a_windmilling_rotor_arrives_at_the_measured_flow():
    table = stodola.sweep(measured_turbine(), {"pressure_ratio_ts": [1.02, 1.5, 2.329]}, "m")
    assert table["m [kg/s]"].iloc[-1] == pytest.approx(2.695, rel=0.02)


@pytest.mark.parametrize("name", ["measured", "divergent", "two stages"])
def test_the_work_is_level_past_the_limit_loading(name):
    points = [running(name, 1, ratio).solve() for ratio in (3, 5, 8, 12, 30, 60)]
    work, at = [si(point["work"]) for point in points], "stage2." * (name == "two stages")
    assert work[-1] == pytest.approx(work[-2], rel=1e-9)
    assert work[-1] > 0.99 * max(work)
    last = points[-1]
    assert si(last[f"{at}c_m3"]) == pytest.approx(si(last[f"{at}a3"]))
    assert si(last["p_in"] / last["p_out"]) == pytest.approx(60)
    assert last["eta_ts"] < points[-2]["eta_ts"]
    assert "limit-loading" in codes(last)


def test_the_limit_loading_of_a_loss_free_stage_is_that_of_gas_dynamics():
    lossless = HOT | SHAPE | TRIANGLES | {"stator.Y": 0, "rotor.Y": 0}
    rating = AxialStage(GAS, losses="given").fix(lossless).solve().off_design()
    point = rating.fix(p_out="0.05 bar").solve()
    # With a sonic axial velocity, the annulus over the throat is the ratio of the sonic fluxes.
    cooling = (2.4 / (2 + 0.4 * point["rotor.Ma_out"].m ** 2)) ** 3
    assert si(point["rotor.A_throat"] / point["A3"]) == pytest.approx(cooling)


def test_an_exit_pressure_below_the_limit_loading_is_refused():
    with refused("below-limit-loading", match="fix p_out"):
        measured_turbine().free("pressure_ratio_ts").fix(p3="0.1 bar").solve()


def test_the_error_gives_the_choking_flow_at_the_inlet_state_that_was_asked_for():
    choked = measured_turbine().fix(p_in="1 bar", pressure_ratio_ts=4).solve()
    for problem in (measured_turbine(), choked.off_design()):
        with refused("above-choked-flow", "m", match=f" m = {str(choked['m'].m)[:5]}"):
            problem.free("pressure_ratio_ts").fix(p_in="1 bar", m="2.5 kg/s").solve()


@pytest.mark.parametrize(
    ("change", "causes"),
    [
        ({"height_ratio": 0.9}, {"no-room-for-hub"}),
        ({"rotor.pitch_factor": 4}, {"blade-pitch-too-wide", "chord-too-short"}),
        ({"rotor.clearance": "90 mm"}, {"tip-clearance-impossible"}),
    ],
)
def test_an_impossible_stage_is_refused_by_name(change, causes):
    with pytest.raises(NoSolutionError) as caught:
        stage().fix(change).solve()
    assert caught.value.code in causes


def test_a_liquid_is_refused():
    water = {"p_in": "12 bar", "T_in": "20 degC", "p_out": "6 bar", "m": "30 kg/s"}
    with refused("liquid-in-row", match="enters"):
        vapour_stage().fix(water | SHAPE | TRIANGLES).solve()


def row(**changes):
    values = {"angle_in": "60 deg", "blade_angle_in": "60 deg", "angle_passage": "25 deg"}
    values |= {"Ma_in": 0.3, "Ma_out": 0.8, "Re": 3e5}
    sizes = {"chord": 40, "pitch": 26, "opening": 10, "height": 50, "b": 30, "t_te": 1, "t_max": 8}
    values |= {k: f"{v} mm" for k, v in (sizes | {"clearance": 1, "roughness": 0.002}).items()}
    return lone_row().fix(values | changes).solve()


@pytest.mark.parametrize(
    ("name", "values", "result", "words"),
    [
        ("angle_in", ("165 deg", "179 deg"), "Z", "inlet flow angle"),
        ("angle_passage", ("55 deg", "70 deg"), "Y_p2", "exit angle"),
        ("angle_passage", ("9 deg", "4 deg"), "Y_p1", "exit angle"),
        ("pitch", ("50 mm", "70 mm"), "Y_p2", "pitch over the chord"),
        ("t_max", ("3 mm", "0.1 mm"), "Y_profile", "thickness"),
        ("blade_angle_in", ("10 deg", "2 deg"), "i_stall", "blade type"),
        ("opening", ("5 mm", "4 mm"), "deviation", "gauging angle"),
        ("Re", (5e3, 10), "k_Re", "Re is under"),
    ],
)
def test_a_correlation_is_held_at_the_edge_of_its_range_and_says_so(name, values, result, words):
    near, far = (row(**{name: value}) for value in values)
    assert near[result].m == pytest.approx(far[result].m)
    assert near[result].m > 0
    code = "blade-reynolds-range" if name == "Re" else "blade-correlation-range"
    assert words in warned(near, code)
    assert not row().warnings


def test_a_polished_blade_has_the_smooth_walls_friction():
    factor = (np.log(5e5) / np.log(1e7)) ** 2.58
    assert row(Re=1e7, roughness="0 mm")["k_Re"].m == pytest.approx(factor)


def test_a_divergent_passage_warns_at_a_high_back_pressure():
    assert not design("divergent").warnings
    assert "nozzle-overexpanded" in codes(running("divergent", 1, 2).solve())


@pytest.mark.parametrize("swirl", [-20, 20])
def test_benners_loading_is_the_tangential_force_on_the_blade(swirl):
    s = measured_turbine().fix(alpha1=f"{swirl} deg", pressure_ratio_ts=1.8).solve()
    first, last = np.tan([si(s["alpha1"]), si(s["alpha2"])])
    force = 2 * si(s["stator.pitch"] / s["stator.b"]) * (last - first)
    force /= 1 + (first + last) ** 2 / 4
    convergence = ((1 + last**2) / (1 + first**2)) ** 0.5
    depth = 0.1 * force**0.79 / convergence**0.5 / (33.63 / 26.16) ** 0.55 + 32.7 * 0.011**2
    assert s["stator.penetration"].m == pytest.approx(depth)


@cache
def six_stages():
    return with_chords(6).fix({"stage1.phi": 0.5, "stage6.height_ratio": 0.2}).solve()


@pytest.mark.parametrize("size", ["stage3.height_ratio", "stage6.height3", "omega"])
def test_six_stages_design_from_cold_whichever_sets_the_size(size):
    known = six_stages()
    found = with_chords(6).fix({"stage5.phi": 0.5, size: known[size]}).solve()
    assert si(found["P_shaft"]) == pytest.approx(si(known["P_shaft"]))
    assert si(found["P_shaft"]) == pytest.approx(80 * 1004.5 * (1100 - si(found["outlet.T"])))


def test_six_stages_are_optimised_from_cold_with_their_triangles_free():
    problem = chain(6).fix({"stage1.phi": 0.5})
    triangles = [f"stage{k}.{name}" for k in range(1, 7) for name in ("psi", "R")]
    best = optimise_stage(problem.free("stage1.phi", *triangles), "eta_ts").solve()
    assert len(best.decisions) == 26
    assert six_stages()["eta_ts"].m < best["eta_ts"].m < 0.94


@cache
def soderberg():
    return stodola.load("turbine-stage")


@pytest.mark.parametrize("reaction", [0, 0.02, 0.4])
def test_soderbergs_rotor_loses_its_share_of_the_exit_energy_at_any_reaction(reaction):
    s = soderberg().fix(psi_is=4.5, R_is=reaction).solve()
    assert si(s["h3"] - s["h3_is"]) == pytest.approx(s["rotor.zeta"].m * si(s["w3"]) ** 2 / 2)
    assert si(s["s3"] - s["s2"]) > 5


def test_an_impulse_rotor_with_a_given_efficiency_warns_that_it_loses_nothing():
    values = {name: value for name, value in soderberg().fixed.items() if "." not in name}
    problem = FreeVortexStage(GAS).fix(values, eta_stator=0.92, eta_rotor=0.88)
    assert not problem.solve().warnings
    assert "rotor-loss-too-small" in codes(problem.fix(psi_is=4.5, R_is=0).solve())
    with refused("reheat-too-large"):
        problem.fix(reheat=0.5).solve()


def attacked(problem, bounds):
    return problem.free(*bounds).bound(bounds).maximise("eta_tt", solver="sqp").solve()


def test_wide_bounds_lead_to_no_impossible_efficiency():
    best = attacked(soderberg(), {"psi_is": (0.2, 12), "R_is": (0, 1)})
    assert best["R_is"].m > 0.2
    assert best["eta_tt"].m < 0.92
    best = attacked(
        measured_turbine(), {"omega": ("100 rpm", "40000 rpm"), "pressure_ratio_ts": (1.01, 30)}
    )
    assert 0.9 < best["eta_tt"].m < 0.95
    bounds = {"psi": (0.1, 8), "phi": (0.05, 2), "R": (-0.5, 1.2), "height_ratio": (0.005, 0.6)}
    for name in ROWS:
        bounds |= {f"{name}.b": ("0.5 mm", "500 mm"), f"{name}.pitch_factor": (0.1, 5)}
    best = attacked(stage(), bounds)
    assert best["eta_tt"].m < 0.96
    assert min(best[f"{name}.Y_profile"].m for name in ROWS) > 0.005


def test_an_optimised_stage_with_few_blades_keeps_its_pitch_within_the_charts():
    problem = stage().free(*SHAPE).fix({"stator.blades": 20, "rotor.blades": 20})
    best = optimise_stage(problem).solve()
    assert max(best[f"{name}.s_c"].m for name in ROWS) <= 1.1 + 1e-9
    assert not best.warnings


def test_the_cordier_line_is_the_ridge_and_the_trends_follow_it():
    psi, phi = (side.ravel() for side in np.meshgrid([1, 1.5, 2, 2.5], [0.4, 0.6, 0.8]))
    ns = (1 + phi / 10) / psi
    table = pd.DataFrame({"psi": psi, "phi": phi, "ns": ns, "ds": psi**0.25 / phi**0.5})
    table = table.assign(eta_hybrid=0.9 - (phi - 0.6) ** 2 - (ns - 0.7) ** 2 / 10, R=1 / psi, VR=2)
    table["SP [m]"] = 0.2
    ridge = table[phi == 0.6].sort_values("ns")
    line = balje_chart(table).axes[0].lines[-1]
    assert line.get_label() == "Cordier line"
    assert line.get_xydata() == pytest.approx(ridge[["ns", "ds"]].to_numpy())
    panels = cordier_trends(table, table).axes
    for axes, name in zip(panels, ("eta_hybrid", "R", "psi"), strict=True):
        assert list(axes.lines[1].get_ydata()) == list(ridge[name])
    curves = specific_speed_curves(table).axes[0].lines
    assert [curve.get_label() for curve in curves] == ["0.4", "0.6", "0.8"]
    with pytest.raises(InputError, match="no solved point"):
        cordier_trends(table.assign(eta_hybrid=np.nan))
    matplotlib.pyplot.close("all")

"""Axial turbines. The printed and measured figures are in the reference cases."""

from functools import cache

import matplotlib
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, codes, refused, si
from validation import CASES, quantity
from validation.axial import expander, lone_row, measured_turbine

import stodola
from stodola import IllPosedError, InputError, size_table, smith_table
from stodola.fluids import PerfectGas
from stodola.models import (
    AxialStage,
    AxialTurbine,
    Condenser,
    OrcExpander,
    optimise_stage,
    round_blades,
)
from stodola.reports.plots import axial as plots
from stodola.reports.plots import axial_maps as charts

matplotlib.use("Agg")

DUTY = {"T_evap": "100 degC", "T_cond": "33 degC", "m": "50 kg/s"}
TRIANGLES = {"psi": 1.15, "phi": 0.4, "R": 0.4}
SHAPE = {"height_ratio": 0.2, "stator.b": "30 mm", "rotor.b": "25 mm"}
HOT = {"p_in": "4 bar", "T_in": "1100 K", "p_out": "2 bar", "m": "10 kg/s"}
GAS = PerfectGas(cp="1004.5 J/kg K", gamma=1.4, mu="4e-5 Pa s")
MEASURED = [case for name, case in CASES.items() if name.startswith("nasa-")]


def thesis(**changes):
    return expander("R245fa").fix(DUTY | TRIANGLES | changes)


@cache
def best():
    return optimise_stage(thesis(), b_min="30 mm").solve()


@cache
def hot_stage():
    return AxialStage(GAS).fix(HOT | TRIANGLES | SHAPE).solve()


@cache
def two_stages():
    choices = {"psi": 1.4, "R": 0.4, "stator.b": "30 mm", "rotor.b": "25 mm"}
    given = {f"stage{k}.{name}": value for k in (1, 2) for name, value in choices.items()}
    given |= {"stage1.phi": 0.5, "stage2.psi": 1.1, "stage2.height_ratio": 0.2, "p_in": "8 bar"}
    return AxialTurbine(GAS, stages=2).fix(HOT | given).solve()


@cache
def exercise():
    return stodola.load("turbine-stage").solve()


@cache
def smith(T_evap):
    return smith_table(thesis(T_evap=T_evap), [0.8, 1.2, 2.8], [0.4, 0.7], b_min="30 mm")


def test_the_example_is_the_optimum_under_the_whole_table_of_limits():
    assert_same(best(), stodola.load("orc-turbine").solve(), rel=1e-5)
    assert set(best().active) == {"height_ratio <= 0.25", "rotor.flare_hub <= 25 deg"}


@pytest.mark.parametrize("T_evap", ["50 degC", "100 degC"])
def test_no_point_of_the_smith_chart_is_worse_than_a_scan_over_the_reaction(T_evap):
    table = smith(T_evap)
    assert list(table["error"]) == [""] * 6
    scan = optimise_stage(thesis(T_evap=T_evap), b_min="30 mm")
    for point in table.to_dict("records"):
        grid = {"R": np.linspace(0.1, 0.6, 11)}
        scanned = stodola.sweep(scan.fix(psi=point["psi"], phi=point["phi"]), grid, "eta_hybrid")
        assert 0 <= point["eta_hybrid"] - scanned["eta_hybrid"].max() + 1e-9 < 2e-3


def test_the_smith_chart_finds_the_better_of_two_optima_that_a_corner_splits():
    table = smith_table(thesis(), [2.2], [0.45], b_min="30 mm")
    at_bound = optimise_stage(thesis(psi=2.2, phi=0.45, R=0.1), b_min="30 mm").solve()
    assert table["eta_hybrid"][0] >= at_bound["eta_hybrid"].m - 1e-9


@pytest.mark.parametrize(
    ("change", "limit"),
    [({"T_evap": "113 degC"}, "lambda1 <= 0.95"), ({"m": "400 kg/s"}, "rotor.flare_hub <= 25")],
)
def test_an_infeasible_duty_names_its_limit(change, limit):
    table = smith_table(thesis(**change), [1.15], [0.4], b_min="30 mm")
    assert limit in table["error"][0]
    assert table["eta_hybrid"].isna().all()


@pytest.mark.parametrize(
    ("fluid", "T_evap", "T_cond"),
    [("R134a", 70, 33), ("n-Pentane", 100, 33), ("Toluene", 200, 130)],
)
def test_other_vapours_are_designed_and_obey_coolprop(fluid, T_evap, T_cond):
    duty = {"T_evap": f"{T_evap} degC", "T_cond": f"{T_cond} degC", "m": "20 kg/s"}
    model = OrcExpander(fluid, inlet_state="total")
    design = optimise_stage(model.fix(duty | TRIANGLES)).solve()
    p_in, p_out = (PropsSI("P", "T", T + 273.15, "Q", 1, fluid) for T in (T_evap, T_cond))
    h, s = (PropsSI(name, "P", p_in, "T", T_evap + 275.15, fluid) for name in "HS")
    drop = h - PropsSI("H", "P", p_out, "S", s, fluid)
    assert si(design["P_shaft"]) == pytest.approx(20 * drop * design["eta_ts"].m, rel=1e-6)
    assert 0.8 < design["eta_hybrid"].m < 0.9
    assert ("wet-vapour-in-row" in codes(design)) == (fluid == "R134a")


def test_air_is_designed_from_a_total_or_a_static_inlet_state():
    model = AxialStage("Air")
    total = optimise_stage(model.fix(HOT | TRIANGLES)).solve()
    names = ("m", "p1", "T1", "p3", *TRIANGLES, *SHAPE)
    assert_same(total, model.fix({name: total[name] for name in names}).solve())
    assert total["p1"] < total["p_in"]


def test_more_freedom_never_costs_and_a_fixed_speed_never_gains():
    freed = thesis().free("psi", "phi", "R", "stator.pitch_factor", "rotor.pitch_factor")
    free = optimise_stage(freed, b_min="30 mm").solve()
    slow = optimise_stage(thesis(omega="6000 rpm").free("psi", "R"), b_min="30 mm").solve()
    assert free["eta_hybrid"] > best()["eta_hybrid"] > slow["eta_hybrid"]
    assert len(free.decisions) == 8
    assert slow["psi"].m > 1.5


def test_rounded_blades_are_whole_and_the_chords_are_optimised_again():
    whole = round_blades(best()).solve()
    for row in ("stator", "rotor"):
        count = round(best()[f"{row}.blades"].m)
        assert si(whole[f"{row}.pitch"]) * count == pytest.approx(np.pi * si(whole["d"]))
    assert len(whole.decisions) == 3
    assert whole["eta_hybrid"].m == pytest.approx(best()["eta_hybrid"].m, abs=1e-3)


@pytest.mark.parametrize("design", [best, hot_stage, two_stages])
def test_rating_a_design_from_cold_returns_it(design):
    rating = design().off_design()
    assert_same(design(), rating.model.fix(rating.fixed).solve())


def test_an_existing_stage_needs_all_its_geometry_and_has_no_design():
    with refused("too-few-fixed", "rotor.t_te", kind=IllPosedError):
        measured_turbine().free("rotor.t_te").solve()
    for rated in (measured_turbine(), best().off_design()):
        with pytest.raises(InputError, match="hardware"):
            optimise_stage(rated)
    with pytest.raises(InputError, match="no mean-line stage"):
        optimise_stage(Condenser().fix())
    with pytest.raises(InputError, match="needs a solution"):
        round_blades(thesis())
    with pytest.raises(InputError, match="1 to 20"):
        AxialTurbine(stages=0)


def test_measured_points_are_the_same_from_cold_and_off_design_and_as_close_as_published():
    rating = measured_turbine().solve().off_design()
    assert len(MEASURED) == 14
    for case in MEASURED:
        cold = measured_turbine().fix(case["given"]).solve()
        assert_same(cold, rating.fix(case["given"]).solve())
        for name, worst in (("m", 0.0215), ("torque", 0.0205)):
            measured = si(quantity(case["expect"][name]["value"]))
            assert si(cold[name]) == pytest.approx(measured, rel=worst)


@pytest.mark.parametrize(("opening", "choked"), [("7.352 mm", "rotor"), ("9.5 mm", "stator")])
def test_the_flow_levels_off_without_a_jump_in_whichever_row_chokes(opening, choked):
    problem = measured_turbine().fix({"rotor.opening": opening})
    grid = {"pressure_ratio_ts": np.linspace(1.6, 4, 121)}
    table = stodola.sweep(problem, grid, ["m", f"{choked}.m_choke"])
    m, steps = table["m [kg/s]"], np.diff(table["m [kg/s]"])
    assert steps.min() > -1e-4 * m.max()
    assert (np.diff(steps) < 1e-4 * m.max()).all()
    assert np.ptp(m[-40:]) < 2e-4 * m.max()
    assert list(m[-40:]) == pytest.approx(list(table[f"{choked}.m_choke [kg/s]"][-40:]))


def test_a_flow_above_the_choked_one_has_no_solution():
    rating = measured_turbine().solve().off_design()
    with refused("above-choked-flow", "m", match="near m = 2.7"):
        rating.free("pressure_ratio_ts").fix(m="2.9 kg/s").solve()


def test_a_loss_free_stage_is_isentropic_and_chokes_as_a_nozzle_does():
    given = HOT | TRIANGLES | SHAPE | {"stator.Y": 0, "rotor.Y": 0, "p_out": "0.8 bar"}
    stage = AxialStage(GAS, losses="given").fix(given).solve()
    flux = 4e5 * (1.4 / (287 * 1100)) ** 0.5 / 1.2**3
    assert stage["eta_tt"].m == pytest.approx(1)
    assert si(stage["stator.A_throat"]) == pytest.approx(10 / flux)
    Ma = stage["stator.Ma_out"].m
    widening = ((1 + 0.2 * Ma**2) / 1.2) ** 3 / Ma
    sines = np.sin([si(stage[f"stator.{name}"]) for name in ("angle_out", "gauging")])
    assert Ma > 1.1
    assert sines[0] / sines[1] == pytest.approx(widening)


def test_one_loss_term_or_the_whole_model_can_be_replaced():
    given = HOT | TRIANGLES | SHAPE
    shrouded = AxialStage(GAS)
    shrouded.replace("rotor.Y_clearance", "Y_clearance = 0.5 * clearance / height")
    one = shrouded.fix(given).solve()
    assert one["rotor.Y_clearance"].m == pytest.approx(0.5e-3 / si(one["rotor.height"]))
    assert one["eta_tt"] > hot_stage()["eta_tt"]
    own = AxialStage(GAS, losses="given")
    for row in ("stator", "rotor"):
        own[row].equation("Y", "Y = 0.04 + 0.06 * (turning / '100 deg')**2")
    whole = own.fix(given).solve()
    lost = (whole["p01"] - whole["p02"]) / (whole["p02"] - whole["p2"])
    assert si(lost) == pytest.approx(0.04 + 0.06 * (whole["stator.turning"].m / 100) ** 2)


def test_benners_terms_match_a_worked_row():
    rated = measured_turbine().solve()
    exit_cosine, stagger_cosine = np.sin(si(rated["stator.angle_passage"])), 0.7310
    shape = (
        stagger_cosine**0.5 / exit_cosine * (33.63 / 26.16 * exit_cosine / stagger_cosine) ** 0.55
    )
    assert rated["stator.Y_secondary"].m == pytest.approx(0.04341 / shape, rel=1e-3)


@pytest.mark.parametrize(("name", "values"), [("angle_passage", (29, 31)), ("Ma_in", (0.55, 0.58))])
def test_the_corners_of_the_correlations_are_rounded(name, values):
    given = {"angle_in": "80 deg", "blade_angle_in": "80 deg", "angle_passage": "25 deg"}
    given |= {"Ma_in": 0.3, "Ma_out": 0.8, "Re": 3e5}
    sizes = {"chord": 40, "pitch": 22, "opening": 10, "height": 50, "b": 30, "t_te": 1, "t_max": 8}
    given |= {k: f"{v} mm" for k, v in (sizes | {"clearance": 0, "roughness": 0.002}).items()}
    side = {f"{name} [deg]" if "angle" in name else name: np.linspace(*values, 201)}
    slopes = np.diff(stodola.sweep(lone_row().fix(given), side, "Y_profile")["Y_profile"])
    assert np.abs(np.diff(slopes)).max() < 0.2 * np.abs(slopes).max()


@pytest.mark.parametrize("p_out", ["4 bar", "2 bar", "1 bar"])
def test_chained_stages_conserve_energy_and_pass_on_their_swirl(p_out):
    point = two_stages().off_design().fix(p_out=p_out).solve()
    drop = 1004.5 * (1100 - si(point["outlet.T"]))
    assert si(point["P_shaft"]) == pytest.approx(si(point["m"]) * drop)
    assert point["stage2.alpha1"] == point["stage1.alpha3"] != point["stage1.alpha1"]
    assert point["stage2.s3"] > point["stage1.s3"] > point["stage1.s1"]
    assert (abs(point["stage2.stator.incidence"].m) < 1e-6) == (p_out == "2 bar")


def test_a_stage_whose_mean_line_rises_keeps_the_first_law():
    point = measured_turbine().fix(D_hub3="180 mm", D_tip3="250 mm").solve()
    assert point["u3"] > point["u2"]
    assert si(point["work"]) == pytest.approx(si(point["inlet.h"] - point["outlet.h"]))


def test_the_cycle_and_its_blades_are_optimised_together_and_run_at_part_load():
    design = stodola.load("orc-axial-plant").solve()
    assert {"p_evap", "turbine.stator.b", "turbine.rotor.b"} <= design.decisions.keys()
    for factor in (0.95, 1.05):
        other = design.problem.fix(p_evap=factor * design["p_evap"]).solve(start=design)
        assert other["P_net"] < design["P_net"]
    part = design.off_design().fix(load=0.5).solve()
    assert si(part["Q_in"] - part["condenser.Q"]) == pytest.approx(si(part["P_net"]))
    assert part["turbine.omega"] == design["turbine.omega"]
    assert part["p_evap"] < design["p_evap"]
    assert part["turbine.eta_ts"] < design["turbine.eta_ts"]
    assert part["turbine.rotor.incidence"].m < 0


def test_soderbergs_loop_closes_where_the_exercises_iteration_would():
    given = dict(exercise().problem.fixed)
    gas = PerfectGas(cp="1004 J/kg K", R="287 J/kg K")
    problem = type(exercise().problem.model)(gas, blades="checked").fix(given)
    assumed = {"eta_stator": 0.88, "eta_rotor": 0.92}
    for _ in range(8):
        stage = problem.fix(assumed).solve()
        assumed = {f"eta_{row}": stage[f"{row}.eta"] for row in ("stator", "rotor")}
    assert_same(exercise(), stage)


def test_psi_and_reaction_of_the_exercise_are_optimised_together():
    gas = PerfectGas(cp="1004 J/kg K", R="287 J/kg K")
    given = {name: value for name, value in exercise().problem.fixed.items() if "." not in name}
    problem = type(exercise().problem.model)(gas).fix(given, eta_stator=0.92, eta_rotor=0.88)
    found = problem.free("psi_is", "R_is").bound(psi_is=(1, 8)).maximise("eta_tt").solve()
    assert found["R_is"].m == pytest.approx(0, abs=1e-6)
    assert found["psi_is"].m == pytest.approx(4.66, rel=1e-3)


def test_efficiency_rises_with_size_and_falls_with_the_volume_ratio():
    table = size_table(thesis(), {"m [kg/s]": [15, 80], "T_evap [degC]": [60, 105]})
    eta = table["eta_hybrid"].to_numpy().reshape(2, 2)
    assert (eta[1] > eta[0]).all()
    assert (eta[:, 0] > eta[:, 1]).all()
    assert charts.size_chart(table).axes[0].get_xlabel().endswith(r"[$\mathrm{m}$]")
    matplotlib.pyplot.close("all")


def test_the_plots_show_the_solution():
    for design, at in ((best(), ""), (two_stages(), "stage2."), (exercise(), "")):
        walls = plots.meridional_channel(design).axes[0].lines
        assert walls[1].get_ydata()[-1] == pytest.approx(design[f"{at}D_tip3"].m_as("mm") / 2)
        static = plots.stage_expansion(design).axes[0].lines[-1]
        assert static.get_ydata()[-1] == pytest.approx(design[f"{at}h3"].m)
        arrows = plots.velocity_triangles(design).axes[0].texts
        assert design[f"{at}c_t2"].m in [arrow.xy[0] for arrow in arrows if hasattr(arrow, "xy")]
    bars = plots.loss_breakdown(best()).axes[0].patches
    assert sum(bar.get_width() for bar in bars) == pytest.approx(
        si(best()["stator.Y"] + best()["rotor.Y"])
    )
    reaction = plots.free_vortex(exercise()).axes[1].lines[0].get_ydata()
    assert reaction[-1] == pytest.approx(exercise()["tip.R_work"].m)
    table = smith("100 degC").copy()
    table.loc[0, "eta_hybrid"] = np.nan
    assert list(charts.smith_chart(table).axes[0].lines[0].get_xydata()[0]) == [0.4, 0.8]
    assert charts.balje_chart(table).axes[0].get_xscale() == "log"
    with pytest.raises(InputError, match="three solved points"):
        charts.smith_chart(table[:2])
    matplotlib.pyplot.close("all")


@pytest.mark.parametrize("psi, phi, R", [(1.15, 0.4, 0.4), (2.4, 0.8, 0.2)])
def test_an_optimum_is_the_same_from_the_models_starts_as_from_a_guess(psi, phi, R):
    problem = stodola.load("orc-turbine").fix(psi=psi, phi=phi, R=R)
    best, guessed = problem.solve(), problem.guess(u="150 m/s").solve()
    assert best.objective.m == pytest.approx(guessed.objective.m, rel=1e-10)
    assert best["d"].m == pytest.approx(guessed["d"].m, rel=1e-7)
    assert best.active.keys() == guessed.active.keys()
    assert problem.solve().objective == best.objective

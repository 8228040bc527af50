import json
import math
from functools import cache

import numpy as np
import pytest
from helpers import assert_same, codes, refused, si
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot

import stodola
from stodola.errors import InputError
from stodola.fluids import Liquid, PerfectGas
from stodola.models import (
    AxialCompressorStage,
    CentrifugalCompressor,
    CurveCompressor,
    Plant,
    RegulatedCompressor,
    Sink,
    Source,
    Turbine,
)
from stodola.reports.plots import compressors, compressors_axial, pumps

AIR = PerfectGas(cp="1007 J/kg K", M="28.96 kg/kmol")
DUTY = ("p_in", "T_in", "p_out", "m")


@cache
def example(name):
    return stodola.load(name).solve()


@cache
def centrifugal(**options):
    return CentrifugalCompressor(AIR, **options).fix(
        example("centrifugal-compressor").problem.fixed
    )


def in_part(part, values, skip=()):
    return {f"{part}.{name}": value for name, value in values.items() if name not in skip}


def test_the_command_line_gives_the_hot_day_and_reports_surge(cli):
    hot = [
        "solve",
        "centrifugal-compressor",
        "--off-design",
        "--fix",
        "p_in=1 bar",
        "--fix",
        "T_in=40 degC",
    ]
    values = json.loads(cli(*hot, "--fix", "p_out=1.6 bar", "--json").stdout)["points"][
        "off_design"
    ]["values"]
    assert values["m"]["value"] == pytest.approx(2.99219, rel=1e-5)
    assert values["P_shaft"]["value"] == pytest.approx(199.918, rel=1e-4)
    surging = cli(*hot, "--fix", "p_out=2.5 bar")
    assert surging.exit_code == 1
    assert "Surge" in surging.stderr


def test_surge_is_the_peak_of_the_characteristic_unless_the_inlet_stalls_first():
    design = centrifugal().fix(stall_ratio=5).solve()
    Phi = np.linspace(0, 1, 100_001)
    Psi = 1 - design["q"].m * Phi
    real = Psi - design["k_rotor"].m * (1 - 2 * np.sqrt(Psi) + Psi + Phi**2)
    real -= design["k_stator"].m * (Psi + Phi**2)
    real -= 1.5e-4 * (1 + Phi**2) * np.degrees(np.arctan(Phi) - np.arctan(0.8)) ** 2
    assert design["Phi_imp_surge"].m == pytest.approx(Phi[real.argmax()], abs=1e-5)
    assert design["Psi_surge"].m == pytest.approx(real.max())
    rating = design.off_design()
    assert rating.fix(p_out=0.9999 * design["p_surge"]).solve()["m"] > design["m_surge"]
    with refused("surge", match="delivery pressure"):
        rating.fix(p_out=1.0001 * design["p_surge"]).solve()
    with refused("surge", match="the flow is"):
        rating.free("p_out").fix(m=0.99 * design["m_surge"]).solve()


@pytest.mark.parametrize(("Phi", "prewhirl"), [(0.4, 0), (0.6, 0), (0.8, 0), (0.6, 30), (0.6, -20)])
def test_the_inlet_stalls_where_the_flow_slows_too_much_to_the_throat(Phi, prewhirl):
    design = centrifugal().fix(Phi_imp=Phi).solve()
    rating = design.off_design().fix(prewhirl=f"{prewhirl} deg").free("p_out")
    edge = rating.fix(surge_margin=1e-9).solve()
    in_throat = si(edge["c_m1"]) / math.sin(math.atan(Phi))
    assert si(edge["w1"]) == pytest.approx(1.75 * in_throat)
    assert 0.35 < si(edge["m"]) / 2.4 < 0.65
    for flow in (0.99 * edge["m"], "0.05 kg/s"):
        with refused("surge"):
            rating.fix(m=flow).solve()


def test_a_choked_inlet_passes_no_more_flow_at_a_lower_pressure():
    design = centrifugal().solve()
    rating = design.off_design()
    points = [rating.fix(p_out=p).solve() for p in ("1.1 bar", "1.02 bar")]
    gamma, a = 1007 / (1007 - 287.1016), math.sqrt(1007 / (1007 / 287.1016 - 1) * 288.15)
    cooling = (1 + (gamma - 1) / 2 * (si(design["w1"]) / a) ** 2) / (1 + (gamma - 1) / 2)
    flux = si(design["inlet.rho"]) * cooling ** (1 / (gamma - 1)) * a * math.sqrt(cooling)
    for point in points:
        assert si(point["m_imp"]) == pytest.approx(flux * si(design["A1"]) * 0.8 / 1.64**0.5, 1e-5)
        assert "compressor-choked" in codes(point)
    assert points[1]["eta_is"] < points[0]["eta_is"]
    with refused("impeller-inlet-choked", match=r"m_choke = 4\.2"):
        rating.free("p_out").fix(m="4.5 kg/s").solve()


def test_a_wet_suction_is_warned_of():
    problem = CurveCompressor("Water").fix(example("compressor-curve").problem.fixed)
    problem = problem.fix(T_in_nom="120 degC").free("T_in").fix({"inlet.x": 0.97})
    assert codes(problem.solve())[0] == "liquid-in-compressor"


@pytest.mark.parametrize(
    ("name", "given", "values"),
    [
        ("centrifugal-compressor", "p_out", (0.02, 0.4, 0.98)),
        ("compressor-curve", "p_out", (0.02, 0.4, 0.98)),
        ("compressor-regulation", "p_out", (0.02, 0.6, 0.98)),
        ("axial-compressor-stage", "m", (0.6, 0.8, 0.95)),
        ("pump-system", "z_user", (0.02, 0.5, 0.8)),
    ],
)
def test_no_point_of_a_map_depends_on_the_start(name, given, values):
    design, problems = example(name), []
    for speed in (0.5, 0.8, 1.15):
        rating = design.off_design().fix(omega=speed * design["omega"])
        if given == "p_out":
            low = design["p_in"]
            point = rating.fix(p_out=1.001 * low).solve()
            high = point["p_surge" if "p_surge" in point else "compressor.p_surge"]
        else:
            low = 0 * design[given]
            high = speed * design["m"] if given == "m" else speed**2 * design["pump.H_peak"]
        problems += [rating.fix({given: low + share * (high - low)}) for share in values]
    points = [problem.solve() for problem in problems]
    corners = points[0], points[len(values) - 1], points[-len(values)], points[-1]
    for problem, point in zip(problems, points, strict=True):
        blank = design.problem.model.fix()
        cold = blank.free(*blank.fixed).fix(problem.fixed)
        for other in (cold.solve(), *map(problem.solve, corners)):
            assert_same(point, other, rel=1e-6)


@settings(max_examples=15)
@given(friction=st.floats(0, 2000), ratio=st.floats(0.85, 1.15), swirl=st.floats(100, 190))
def test_the_drag_of_an_axial_rotor_spends_its_work_of_friction(friction, ratio, swirl):
    problem = example("axial-compressor-stage").problem.fix(axial_ratio_rotor=ratio)
    stage = problem.fix(friction_rotor=f"{friction} J/kg", c_t2=f"{swirl} m/s").solve()
    w_mean = math.hypot(75 * (1 + ratio), 250 - (90 + swirl) / 2)
    assert 40 * si(stage["drag"]) * w_mean == pytest.approx(si(stage["m"]) * friction, abs=1e-3)


@settings(max_examples=20)
@given(
    flow=st.floats(-2, 2),
    ratio=st.floats(1.1, 3),
    blade=st.floats(25, 90),
    prewhirl=st.floats(-15, 25),
    speed=st.floats(0.6, 1.1),
    share=st.floats(0.05, 0.99),
    slip=st.sampled_from(["angle", "factor"]),
)
def test_any_impeller_obeys_euler_and_is_rated_from_cold_on_its_stable_side(
    flow, ratio, blade, prewhirl, speed, share, slip
):
    problem = centrifugal(slip=slip, losses="consistent")
    problem = problem.fix(m=f"{10**flow} kg/s", p_out=f"{ratio} atm", beta2_blade=f"{blade} deg")
    design = problem.fix(prewhirl=f"{prewhirl} deg").solve()
    rating = design.off_design().fix(omega=speed * design["omega"], T_in="40 degC")
    peak = rating.fix(p_out="1.001 atm").solve()["p_surge"]
    rating = rating.fix(p_out=design["p_in"] + share * (peak - design["p_in"]))
    point = rating.solve()
    euler = point["u2"] * point["c_t2"] - point["u1"] * point["c_t1"]
    assert si(euler) == pytest.approx(1007 * (si(point["T_out"]) - 313.15))
    swirl = point["u2"] - point["c_m2"] / math.tan(si(point["beta2"]))
    assert si(point["c_t2"]) == pytest.approx(si(swirl))
    assert point[f"slip_{slip}"].m == pytest.approx(design[f"slip_{slip}"].m)
    assert si(point["P_loss"]) == pytest.approx(speed**2 * si(design["P_loss"]))
    assert point["m"] > point["m_surge"]
    assert_same(point, problem.model.free("rotor_loss_share").fix(rating.fixed).solve(), rel=1e-6)


def test_an_impeller_that_does_no_work_is_refused():
    with refused("impeller-does-no-work"):
        centrifugal().fix(phi2=0.5).solve()


def between_source_and_sink(machine, fluid):
    plant = Plant()
    plant.add("air", Source(fluid))
    plant.add("machine", machine)
    plant.add("user", Sink())
    plant.connect("air -> machine -> user")
    return plant


@pytest.mark.parametrize(
    ("name", "build", "change"),
    [
        ("centrifugal-compressor", CentrifugalCompressor, ("user.p", "p_out", "1.9 bar")),
        ("compressor-curve", CurveCompressor, ("user.p", "p_out", "1.5 bar")),
        (
            "compressor-regulation",
            lambda: RegulatedCompressor(guide_vanes=True),
            ("user.p", "p_out", "1.5 bar"),
        ),
        ("axial-compressor-stage", AxialCompressorStage, ("air.m", "m", "26 kg/s")),
    ],
)
def test_a_compressor_runs_in_a_plant_as_it_does_alone(name, build, change):
    alone = example(name)
    gas = PerfectGas(
        R=alone["inlet.p"] / (alone["inlet.rho"] * alone["inlet.T"].to("K")),
        cp=(alone["outlet.h"] - alone["inlet.h"]) / (alone["outlet.T"] - alone["inlet.T"]),
    )
    design = (
        between_source_and_sink(build(), gas).fix(in_part("machine", alone.problem.fixed)).solve()
    )
    outer, own, value = change
    point = design.off_design().fix({outer: value}).solve()
    expected = alone.off_design().fix({own: value}).solve()
    for there, here in (("user.m", "m"), ("user.p", "p_out"), ("user.T", "T_out")):
        assert si(point[there]) == pytest.approx(si(expected[here]))


def test_a_turbine_drives_a_centrifugal_compressor_at_the_speed_that_balances():
    plant = between_source_and_sink(CentrifugalCompressor(), AIR)
    plant.add("gas", Source(AIR))
    plant.add("turbine", Turbine())
    plant.add("stack", Sink())
    plant.connect("gas -> turbine -> stack")
    plant.shaft("shaft", "turbine", "machine")
    fixed = {"gas.p": "3 bar", "gas.T": "900 K", "stack.p": "1 bar", "turbine.eta_is": 0.8}
    design = plant.fix(in_part("machine", centrifugal().fixed) | fixed).solve()
    point = design.off_design().fix({"gas.m": 0.95 * design["gas.m"]}).solve()
    assert si(point["turbine.P_shaft"]) == pytest.approx(si(point["machine.P_shaft"]))
    assert point["shaft.omega"] < design["shaft.omega"]


def test_a_curve_refuses_a_pressure_beyond_its_peak_also_behind_its_valves():
    for name in ("compressor-curve", "compressor-regulation"):
        with refused("surge", match="delivery pressure"):
            example(name).off_design().fix(p_out="1.81 bar").solve()


def test_only_the_bypass_delivers_less_than_the_surge_flow():
    rating = example("compressor-regulation").off_design()
    assert rating.free("m_bypass").fix(m="1.5 kg/s").solve()["surge_margin"] > 0
    for control in ("omega", "dp_suction", "dp_delivery"):
        with refused("surge"):
            rating.free(control).fix(m="1.5 kg/s").solve()
    with refused("regulation-exhausted", match="wide open"):
        rating.free("dp_suction").fix(m="3.5 kg/s").solve()


def test_on_the_loss_model_the_ways_to_regulate_rank_as_the_source_says():
    fixed = centrifugal().fixed
    model = RegulatedCompressor(AIR, machine="centrifugal", guide_vanes=True)
    design = model.fix(in_part("compressor", fixed, DUTY) | {n: fixed[n] for n in DUTY}).solve()
    powers = [
        si(design.off_design().free(control).fix(m="2.1 kg/s").solve()["P_shaft"])
        for control in ("omega", "prewhirl", "dp_suction", "dp_delivery", "m_bypass")
    ]
    assert powers == sorted(powers)


def test_an_axial_stage_is_designed_from_its_coefficients():
    problem = example("axial-compressor-stage").problem.free("c_m1", "c_t1", "c_t2", "c_t3")
    stage = problem.fix(phi=0.5, loading=0.6, R=0.7, alpha3="0 deg").solve()
    assert si(stage["c_t1"]) == pytest.approx(250 * (1 - 0.7 - 0.15))
    assert si(stage["c_t2"]) == pytest.approx(250 * (1 - 0.7 + 0.15))
    assert si(stage["P_shaft"]) == pytest.approx(-40 * 250 * si(stage["F_t"]))
    ideal = si(stage["T_in"]) * (stage["pressure_ratio_tt"].m ** (287 / 1004.5) - 1)
    assert stage["eta_is"].m == pytest.approx(ideal / si(stage["T_out"] - stage["T_in"]))
    assert not stage.warnings
    assert codes(stage.off_design().fix(m=0.8 * stage["m"]).solve())[0] == "de-haller"


def test_an_axial_pump_follows_eulers_line_off_design():
    problem = AxialCompressorStage(Liquid(cp="4 kJ/kg K", rho="1000 kg/m3")).fix(blades=6)
    problem = problem.fix(p_in="2 bar", T_in="20 degC", u="20 m/s", d="0.4 m", height1="0.1 m")
    design = problem.fix(c_m1="8 m/s", c_t1="0 m/s", c_t2="4 m/s", c_t3="0 m/s").solve()
    assert si(design["drag"]) == pytest.approx(0, abs=1e-6)
    assert not design.warnings
    point = design.off_design().fix(m=0.9 * design["m"]).solve()
    assert si(point["p_out"] - point["p_in"]) == pytest.approx(1000 * 20 * (20 - 0.9 * 16))


def lines(figure, panel=0):
    return {line.get_label(): line.get_xydata() for line in figure.axes[panel].lines}


@pytest.fixture
def closed():
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    ("plot", "name"),
    [
        (compressors.compressor_characteristic, "centrifugal-compressor"),
        (compressors.compressor_efficiencies, "centrifugal-compressor"),
        (compressors.compressor_map, "centrifugal-compressor"),
        (compressors.compressor_regulation, "compressor-regulation"),
        (compressors_axial.compressor_triangles, "axial-compressor-stage"),
        (compressors_axial.compressor_stage_states, "axial-compressor-stage"),
        (compressors_axial.compressor_blade_forces, "axial-compressor-stage"),
        (pumps.pump_curves, "catalogue-pump"),
        (pumps.pump_regulation, "pump-system"),
        (pumps.pump_staging, "pump-sizing"),
    ],
)
def test_a_plot_draws_an_off_design_point_and_refuses_another_model(plot, name, closed):
    problem = example(name).off_design()
    figure = plot(problem.fix(omega=1.02 * example(name)["omega"]).solve())
    figure.canvas.draw()
    assert figure.axes[-1].get_xlabel() and figure.axes[-1].get_ylabel()
    with pytest.raises(InputError, match="needs a solution of"):
        plot(example("heat-exchanger"))


def test_the_map_draws_the_given_curve_up_to_its_peak(closed):
    m, ratio = (
        compressors.compressor_map(example("compressor-curve"), [1]).axes[0].lines[0].get_data()
    )
    assert ratio == pytest.approx(1.258 + 0.5232 * m - 0.1253 * m**2)
    assert (m[-1], ratio[0]) == pytest.approx((2.0878, 1), rel=0.01)


def test_the_pump_and_system_curves_cross_at_the_operating_point(closed):
    drawn = lines(pumps.pump_curves(example("pump-system")))
    ((V, H),) = drawn["operating point"]
    for curve in ("pump at 2900 rpm", "system", "similar points"):
        assert np.interp(V, *drawn[curve].T) == pytest.approx(H, rel=1e-3)


def test_the_optimiser_finds_no_lossless_compressor_unwarned():
    controls = {"omega": ("1000 rpm", "30000 rpm"), "prewhirl": ("-80 deg", "80 deg")}
    rating = example("centrifugal-compressor").off_design().free(*controls, "p_out")
    best = rating.bound(controls, p_out=("1.02 bar", "10 bar")).maximise("eta_is").solve()
    assert best["eta_is"] < 1
    assert "compressor-efficiency-high" in codes(best)
    with refused("impeller-inlet-too-large"):
        centrifugal().fix(b2_D2=0.5, b1_D1=0.05).solve()

"""The sliding-vane compressor and gas-liquid compression, beyond their reference cases."""

import json
import math
from functools import cache

import numpy as np
import pytest
from helpers import assert_same, codes, refused, si, warned
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy.integrate import quad, simpson
from validation.vanes import inputs, machine

import stodola
from stodola.errors import InputError, NoSolutionError
from stodola.fluids import PerfectGas
from stodola.models import GasLiquidCompressor, Plant, Sink, Source, Valve, VaneCompressor
from stodola.reports import plots
from stodola.solvers.internal import answer_of, spec_of
from stodola.solvers.roots.derivatives import slopes

AIR = PerfectGas(R="287.05 J/kg K", cp="1005.05 J/kg K", k="0.026 W/m K")
LATE = {"theta_inj": "248 deg", "T_oil_in": "353 K", "dp_port": "-1.5 bar"}
MACHINES = {
    "elliptical": {"base": "elliptical", "given": {}},
    "circular": {"base": "circular", "given": {}},
    "late": {"base": "circular", "given": LATE},
}


def problem_of(name, **options):
    """A machine of the source. Without options it shares its model with the reference cases."""

    def build(stator, vanes, cooling, *gas):
        return VaneCompressor(
            AIR, **{"stator": stator, "vanes": vanes, "cooling": cooling} | options
        )

    values = inputs(MACHINES[name])
    return (machine(values, build) if options else machine(values)).fix(values)


@cache
def example(name):
    return stodola.load(name).solve()


def area(solution, span, values, along="theta"):
    """The integral of sampled values, by Simpson's rule on each piece of the traces."""
    x = si(solution.traces[f"{span}.{along}"])
    count = 4 * solution.problem.model[span].coordinate.resolution + 1
    return simpson(values.reshape(-1, count), x=x.reshape(-1, count)).sum()


def assert_balances(solution):
    """The torque that the forces give is the work on the gas plus the friction."""
    traces, layout = solution.traces, solution.problem.model.layout
    omega, rotor = si(solution["omega"]), si(solution["D_rotor"]) / 2
    torque = area(solution, "rotor", si(traces["rotor.torque"])) / si(traces["rotor.theta"])[-1]
    friction = sum(si(solution[f"P_{name}"]) for name in ("tip", "slot", "bearing"))
    assert torque * omega == pytest.approx(si(solution["P_ind"]) + friction, rel=1e-4)
    assert torque * omega == pytest.approx(si(solution["P_shaft"]), rel=1e-4)

    arm = (si(traces["vane.r"]) + rotor) / 2
    gas_work = area(solution, "vane", si(traces["vane.F_p"]) * arm)
    p, volume = si(traces["cell.p"]), si(traces["cell.volume"])
    assert -np.trapezoid(p, volume) == pytest.approx(gas_work, rel=1e-4)
    cells = layout.vanes * layout.lobes * omega / (2 * math.pi)
    assert gas_work * cells == pytest.approx(si(solution["P_ind"]), rel=1e-4)


@pytest.mark.parametrize("name", MACHINES)
@settings(max_examples=4)
@given(st.floats(1, 2.95), st.floats(700, 2500), st.floats(0, 0.15), st.floats(0, 20))
def test_power_balances(name, drop, speed, friction, oil):
    values = {"D_drop": f"{10**drop} um", "omega": f"{speed} rpm", "f_slot": friction}
    assert_balances(problem_of(name).fix(values, oil_ratio=oil).solve())


@pytest.mark.parametrize("name", ["elliptical", "late"])
def test_doubling_the_resolution_moves_no_result(name):
    usual, fine = problem_of(name), problem_of(name, resolution=80)
    for drop in (10, 30, 100, 900):
        first, second = (p.fix(D_drop=f"{drop} um").solve() for p in (usual, fine))
        for variable, value in second.items():
            assert si(first[variable]) == pytest.approx(si(value), rel=1e-4), (variable, drop)


def test_without_oil_the_compression_is_isentropic_and_with_fine_mist_it_is_the_ideal_wet_one():
    dry = problem_of("circular").fix(oil_ratio=0).solve()
    squeeze = si(dry["volume_in"] / dry["volume_out"])
    assert dry["pressure_ratio"].m == pytest.approx(squeeze ** (1005.05 / 718), rel=1e-7)
    assert dry["eta_is"].m == pytest.approx(1, rel=1e-5)
    wet = problem_of("circular").fix(D_drop="1 um", T_oil_in="288 K").solve()
    assert wet["eta_is"].m == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("step", ["0 bar", "-2 bar", "1 bar"])
def test_the_indicated_work_goes_into_the_gas_and_the_oil(step):
    s = {
        k: si(v)
        for k, v in problem_of("circular").fix(D_drop="80 um", dp_port=step).solve().items()
    }
    oil = s["cp_oil"] * (s["T_oil_out"] - s["T_oil_in"]) + (s["p_out"] - s["p_in"]) / s["rho_oil"]
    assert s["Q"] == pytest.approx(s["m"] * s["oil_ratio"] * oil + s["P_loss"], rel=1e-5)


def test_a_contour_of_ones_own():
    """An uneven one, with three lobes and seven vanes, so that the rotor is not balanced."""
    shape = "D_rotor / 2 * (1 + eccentricity * sin(1.5 * theta)**2 * (1 + 0.3 * cos(1.5 * theta)))"
    ports = {"theta_in": "35 deg", "theta_out": "118 deg", "eccentricity": 0.06}
    solution = problem_of("elliptical", stator=shape, lobes=3, vanes=7).fix(ports).solve()

    def r(theta):
        return 0.0555 * (1 + 0.06 * np.sin(1.5 * theta) ** 2 * (1 + 0.3 * np.cos(1.5 * theta)))

    start, angles = math.radians(35), np.linspace(0, 2 * math.pi / 3, 100_001)
    volume = 0.275 / 2 * quad(lambda t: r(t) ** 2 - 0.0555**2, start, start + 2 * math.pi / 7)[0]
    assert si(solution["volume_in"]) == pytest.approx(volume, rel=1e-9)
    assert si(solution["theta_crest"]) == pytest.approx(angles[r(angles).argmax()], abs=1e-4)
    assert si(solution["F_bearing"]) > 0
    assert not solution.warnings
    assert_balances(solution)


def test_a_contour_in_pieces_must_touch_the_rotor():
    rise = "sin(1.25 * theta)**2 if theta < '72 deg' else 1 if theta < '108 deg' else "
    shape = f"'55.5 mm' * (1 + eccentricity * ({rise} sin(1.25 * (pi - theta))**2))"
    problem = problem_of("elliptical", stator=shape, lobes=2).fix(eccentricity=0.15)
    assert_balances(problem.solve())
    for diameter, code in (("110 mm", "stator-not-touching"), ("112 mm", "stator-cuts-rotor")):
        with refused(code):
            problem.fix(D_rotor=diameter).solve()


@pytest.mark.parametrize(
    ("name", "change", "code"),
    [
        ("circular", {"omega": "100 rpm"}, "vanes-lift-off"),
        ("elliptical", {"eccentricity": 0.79}, "vanes-lift-off"),
        ("elliptical", {"eccentricity": 0.82}, "vanes-leave-slots"),
        ("circular", {"f_tip": 0.45, "f_slot": 0.45}, "vanes-jam"),
        ("elliptical", {"oil_ratio": 400}, "oil-fills-cell"),
        ("elliptical", {"theta_out": "100 deg"}, "vane-port-timing"),
        ("late", {"theta_inj": "200 deg"}, "vane-oil-timing"),
    ],
)
def test_an_impossible_machine_is_reported_by_its_cause(name, change, code):
    problem = problem_of(name)
    for start in (problem, problem.solve().off_design()):
        with refused(code, match="before suction" if code.endswith("timing") else None):
            start.fix(change).solve()


def test_the_limits_are_where_an_independent_calculation_has_them():
    assert not problem_of("circular").fix(f_tip=0.43, f_slot=0.43).solve().warnings
    elliptical = problem_of("elliptical")
    assert not elliptical.fix(eccentricity=0.726).solve().warnings
    assert codes(elliptical.fix(eccentricity=0.728).solve())[0] == "vanes-stand-out"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stator": "eliptical"}, "elliptical"),
        ({"stator": "D_rotor / 2"}, "needs the option lobes"),
        ({"stator": "1 + theta", "lobes": 1}, "cannot be equal"),
        ({"lobes": 2}, "has lobes = 1"),
        ({"vanes": 1}, "more vanes than lobes"),
        ({"resolution": 0}, "resolution"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        VaneCompressor(AIR, **options)


def test_the_port_angle_for_a_pressure_from_the_command_line(cli):
    flags = "--fix", "p_out=5.1362 bar", "--free", "theta_out", "--json"
    values = json.loads(cli("solve", "vane-compressor", *flags).stdout)["points"]["design"][
        "values"
    ]
    assert values["theta_out"]["value"] == pytest.approx(165.2, abs=0.01)  # Table 4.18
    assert {"eccentricity", "omega", "D_drop", "p_out", "P_shaft"} <= values.keys()


def test_a_friction_coefficient_follows_from_the_shaft_power():
    problem = problem_of("elliptical")
    power = problem.fix(f_tip=0.09).solve()["P_shaft"]
    assert problem.free("f_tip").fix(P_shaft=power).solve()["f_tip"].m == pytest.approx(0.09)


@pytest.mark.parametrize(("port", "angle"), [("theta_in", 45), ("theta_out", 135)])
def test_where_a_port_falls_on_the_crest_the_slope_is_that_of_one_side(port, angle):
    problem = problem_of("elliptical").fix(dp_port="1 bar")
    below, here, above = (problem.fix({port: f"{angle + d} deg"}).solve() for d in (-1e-3, 0, 1e-3))
    slot = spec_of(here).slots.by_name
    sides = np.diff([si(s["P_loss"]) for s in (below, here, above)]) / math.radians(1e-3)
    assert np.abs(slopes(answer_of(here), [slot["P_loss"]], [slot[port]]) / sides - 1).min() < 1e-3


def test_the_machine_can_be_optimised():
    problem = problem_of("elliptical").free("theta_out").fix(p_out="6 bar")
    search = problem.free("eccentricity").bound(eccentricity=(0.5, 0.75))
    best = search.maximise("eta", solver="sqp").solve()
    for step in (-0.003, 0.003):
        beside = problem.fix(eccentricity=best["eccentricity"].m + step).solve(best)
        assert 0 < best["eta"].m - beside["eta"].m < 1e-4


def test_both_compressors_work_in_a_plant():
    plant, alone = Plant(), problem_of("elliptical").solve()
    parts = {"air": Source(AIR), "first": VaneCompressor(stator="elliptical", vanes=8)}
    for name, part in (
        parts | {"valve": Valve(), "second": GasLiquidCompressor(), "out": Sink()}
    ).items():
        plant.add(name, part)
    plant.connect("air -> first -> valve -> second -> out")
    values = {f"first.{name}": value for name, value in alone.problem.fixed.items()}
    values |= {
        "second.p_in": "7 bar",
        "second.oil_ratio": 4,
        "second.eta_is": 0.8,
        "out.p": "9 bar",
    }
    solution = plant.fix(values).solve()
    assert si(solution["out.m"]) == pytest.approx(si(alone["m"]))
    assert si(solution["second.T_in"]) == pytest.approx(si(alone["T_out"]))
    kept = sum(si(solution[f"{n}.P_shaft"] - solution[f"{n}.Q"]) for n in ("first", "second"))
    warming = si(solution["out.T"]) - 288
    assert kept == pytest.approx(si(alone["m"]) * 1005.05 * warming)


@settings(max_examples=15)
@given(st.floats(2, 5), st.floats(2, 12), st.floats(0.75, 1))
def test_valentis_cycle_keeps_both_laws(ratio, oil, eta):
    problem = example("valenti-cycle").problem
    s = problem.fix(pressure_ratio=ratio, oil_ratio=oil, eta_is_wet=eta).solve()
    assert si(s["Q_heater"] - s["Q_gas_cooler"] - s["Q_oil_cooler"]) == pytest.approx(
        si(s["P_net"])
    )
    assert si(s["P_net"] + s["P_loss"]) == pytest.approx(si(s["exergy"]))
    assert all(si(s[name]) > -1e-6 for name in s if name.startswith("P_loss_"))


def test_valentis_cycle_needs_enough_oil():
    with refused("wet-compression-too-hot", match="raise oil_ratio"):
        example("valenti-cycle").problem.fix(oil_ratio=0.1).solve()


@pytest.mark.parametrize(
    "name", [n for n in plots.__all__ if n.startswith(("vane", "valenti", "gas"))]
)
def test_plots(name):
    plot = getattr(plots, name)
    cycle, wet = example("valenti-cycle"), example("gas-liquid-compressor")
    right = {"vane": problem_of("late").solve(), "valenti": cycle, "gas": wet}[name.split("_")[0]]
    (axes,) = plot(right).axes
    assert axes.has_data()
    assert axes.get_xlabel()
    pyplot.close("all")
    with pytest.raises(InputError, match="needs a solution of"):
        plot(wet if right is cycle else cycle)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"omega": "400 rpm", "f_slot": 0.01}, "vane-leakage"),
        ({"theta_out": "180 deg"}, "vane-port-narrow"),
        ({"thickness_vane": "10 mm"}, "vane-volume-large"),
        ({"thickness_vane": "1.3 mm", "f_slot": 0.005}, "vanes-bend"),
        ({"height_vane": "52 mm"}, "vane-slots-meet"),
        ({"D_journal": "120 mm"}, "journal-too-thick"),
    ],
)
def test_a_machine_that_lives_on_what_the_model_leaves_out_is_told_so(change, code):
    try:
        told = warned(example("vane-compressor").off_design().fix(change).solve(), code)
    except NoSolutionError as error:
        told = str(error) if error.code == code else ""
    assert "delivery" in told if code == "vane-port-narrow" else told


def test_a_dense_or_wet_gas_is_warned_of():
    problem = GasLiquidCompressor("CO2").fix(stodola.load("gas-liquid-compressor").fixed)
    assert not problem.fix(p_out="4 bar").solve().warnings
    assert "compression-not-ideal" in codes(problem.fix(p_in="50 bar", p_out="55 bar").solve())


def test_no_point_on_a_line_depends_on_the_start():
    rating = example("vane-compressor").off_design().free("dp_port")
    places = [{"omega": n, "p_out": p} for n in ("800 rpm", "2500 rpm") for p in ("4 bar", "9 bar")]
    points = [rating.fix(place).solve() for place in places]
    for place, point, opposite in zip(places, points, reversed(points), strict=True):
        cold = example("vane-compressor").problem.free("dp_port").fix(place)
        for other in (cold.solve(), rating.fix(place).solve(opposite)):
            assert_same(point, other, rel=1e-6)

"""Exchangers follow their true temperature profiles. CoolProp alone gives the right values."""

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from exchangers import Stream, duty, trials, true_profile, wired
from helpers import refused, si, warned
from pytest import approx

import stodola
from stodola import InputError
from stodola import models as m
from stodola.fluids import Liquid, PerfectGas
from stodola.solvers.internal import answer_of

GAS = PerfectGas(cp="1.1 kJ/kg K", R="287 J/kg K")
BOTH = pytest.mark.parametrize("transfer", ["lmtd", "profile"])


def truth(solution, hot, cold, part="x"):
    """The pinch and the conductance of a solved counterflow exchanger."""

    def side(fluid, *ports):
        return Stream(fluid, *(tuple(si(solution[f"{part}.{p}.{k}"]) for p in ports) for k in "ph"))

    pinch, mean = true_profile(side(hot, "hot_out", "hot_in"), side(cold, "cold_in", "cold_out"))
    return pinch, si(solution[f"{part}.Q"]) / mean


def inlets(hot, cold):
    """Each side is its flow, which may be None, its pressure in bar and its temperature in degC."""
    given = {}
    for side, (flow, p, T) in (("hot", hot), ("cold", cold)):
        given |= {f"{side}.m": f"{flow} kg/s"} if flow else {}
        given |= {f"{side}.p": f"{p} bar", f"{side}.T": f"{T} degC"}
    return given


def gas_cooler(transfer):
    plant = wired("StreamExchanger", "CO2", "Water", transfer=transfer)
    return plant.fix(inlets((1, 90, 100), (1.2, 3, 15)) | {"x.pinch": "4 K"})


def boiler(transfer):
    options = {"transfer": transfer, "loss_hot": "proportional", "loss_cold": "proportional"}
    given = {"x.pressure_loss_hot": 0.04, "x.pressure_loss_cold": 0.04, "x.pinch": "12 K"}
    plant = wired("StreamExchanger", "Air", "Water", **options)
    return plant.fix(inlets((10, 1, 450), (0.8, 40, 60)) | given)


@pytest.mark.parametrize("seed", range(6))
def test_seeded_duties(seed):
    assert [check for check in trials(duty(seed)) if not check[1]] == []


def test_a_crossing_says_where():
    given = inlets((1, 16.8, 85), (None, 3, 40)) | {
        "hot_sink.T": "50 degC",
        "cold_sink.T": "66 degC",
    }
    dew = PropsSI("T", "P", 16.8e5, "Q", 1, "R134a") - 273.15
    with refused("temperatures-cross", match=rf"inside.*hot = {dew:.4f} degC, cold = 61\.6"):
        wired("StreamExchanger", "R134a", "Water", transfer="lmtd").fix(given).solve()


@pytest.mark.parametrize("sections", [1, 3])
def test_no_option_hides_a_crossing(sections):
    given = inlets((10, 1, 400), (None, 60, 30)) | {
        "hot_sink.T": "60 degC",
        "cold_sink.T": "350 degC",
    }
    plant = wired("StreamExchanger", GAS, "Water", check_inside=False, sections=sections)
    with refused("temperatures-cross"):
        plant.fix(given).solve()


@pytest.mark.parametrize("case", [gas_cooler, boiler], ids=["smooth", "corner"])
@pytest.mark.parametrize("result", ["x.pinch", "x.UA"])
def test_first_and_second_derivatives(case, result):
    solution = case("profile").solve()
    graph, x = answer_of(solution).spec.graph, answer_of(solution).x
    equation = graph.system.equations["x.pinch" if result == "x.pinch" else "x.dT_mean"].equality
    first, second = derivatives(graph, equation.lhs - equation.rhs, x)
    assert first[0] == approx(first[1], rel=1e-4, abs=1e-4 * abs(first[1]).max())
    assert second[0] == approx(second[1], rel=1e-3, abs=1e-3 * abs(second[1]).max())


def derivatives(graph, expression, x):
    """The gradient and the Hessian by relative changes, each beside central differences."""
    functions = []
    for order in (1, 2):
        lowering = graph.lowering(order)
        slots = sorted(lowering.inputs(value := lowering(expression)))
        symbols = lowering.column(slots)
        hessian, gradient = ca.hessian(value, symbols)
        functions.append(ca.Function("f", [symbols], [value, gradient, hessian]))
    at, steps = x[slots], np.diag(x[slots]) * 1e-4

    def differences(output):
        rows = [functions[1](at + step)[output] - functions[1](at - step)[output] for step in steps]
        return np.array([row.full().ravel() for row in rows]) / 2e-4

    return (
        (functions[0](at)[1].full().ravel() * at, differences(0).ravel()),
        (functions[1](at)[2].full() * np.outer(at, at), differences(1) * at),
    )


@BOTH
def test_an_orc_is_optimised_on_its_true_pinch(transfer):
    problem = m.OrcPlant("R134a", recuperator=False, transfer=transfer).fix(
        {"turbine.eta_is": 0.82, "pump.eta_is": 0.7},
        m_hot="50 kg/s",
        T_hot="140 degC",
        p_hot="10 bar",
        p_evap="38 bar",
        superheat="15 K",
        pinch="3 K",
        T_cooling="15 degC",
        dT_cooling="10 K",
        ttd_cond="5 K",
    )
    best = problem.free("p_evap").bound(p_evap=("20 bar", "55 bar")).maximise("P_net").solve()
    assert truth(best, "Water", "R134a", "evaporator")[0] == approx(3, abs=1e-3)
    for share in (0.97, 1.03):
        assert problem.fix(p_evap=best["p_evap"] * share).solve()["P_net"] < best["P_net"]


@pytest.mark.parametrize("case", [gas_cooler, boiler])
def test_a_rating_by_the_profile_keeps_its_conductance(case):
    design = case("profile").solve()
    fluids = ("CO2", "Water") if case is gas_cooler else ("Air", "Water")
    for share in (0.6, 0.2):
        point = design.off_design().fix({"hot.m": design["hot.m"] * share}).solve()
        pinch, UA = truth(point, *fluids)
        assert si(point["x.pinch"]) == approx(pinch, abs=1e-3)
        assert pinch < 0.1 or si(point["x.UA"]) == approx(UA, rel=0.01)


@pytest.mark.parametrize("case", [gas_cooler, boiler])
def test_a_rating_by_the_log_mean_warns_and_does_not_cross(case):
    design = case("lmtd").solve()
    assert 'transfer="profile"' in warned(design, "log-mean-inaccurate")
    flows = {name: design[name] * 0.2 for name in ("hot.m", "cold.m")}
    assert si(design.off_design().fix(flows).solve()["x.pinch"]) > 0


@BOTH
def test_a_condenser_may_heat_its_coolant_above_saturation(transfer):
    given = {"hot.m": "1 kg/s", "hot.T": "95 degC", "cold.p": "3 bar", "cold.T": "20 degC"}
    given |= {"cold_sink.T": "60 degC", "x.pinch": "3 K"}
    design = wired("StreamCondenser", "R134a", "Water", transfer=transfer).fix(given).solve()
    pinch, UA = truth(design, "R134a", "Water")
    assert pinch == approx(3, abs=1e-3)
    assert si(design["x.ttd"]) < 0
    assert bool(design.warnings) != (si(design["x.UA"]) == approx(UA, rel=0.01))
    less = design.off_design().fix({"hot.m": "0.6 kg/s"}).solve()
    assert less["x.T_sat"] < design["x.T_sat"]


@BOTH
@pytest.mark.parametrize("loss", [None, "friction"])
def test_a_feedwater_heater(transfer, loss):
    options = {"transfer": transfer, "loss_hot": loss, "loss_cold": loss}
    given = inlets((None, 10, 350), (100, 100, 150)) | {"x.pinch": "3 K", "x.dca": "7 K"}
    given |= {"x.dp_hot": "0.3 bar", "x.dp_cold": "1 bar"} if loss else {}
    problem = wired("FeedwaterHeater", "Water", "Water", **options).fix(given)
    for point in (
        design := problem.solve(),
        design.off_design().fix({"cold.m": "60 kg/s"}).solve(),
    ):
        pinch, UA = truth(point, "Water", "Water")
        assert si(point["x.pinch"]) == approx(pinch, abs=1e-3)
        assert si(point["x.UA"] + point["x.UA_drain"]) == approx(UA, rel=0.01)
    with refused("drain-is-steam", match="dca smaller"):
        problem.fix({"x.dca": "35 K"}).solve()


@BOTH
def test_an_evaporator_from_no_superheat_to_above_the_critical_point(transfer):
    plant = wired("Evaporator", "Air", "R134a", transfer=transfer)
    problem = plant.fix(inlets((10, 1, 170), (None, 20, 30)) | {"x.pinch": "5 K"})
    saturated = problem.fix({"x.superheat": "0 K"}).solve()
    rated = saturated.off_design().fix({"hot.m": "6 kg/s"}).solve()
    assert [si(point["x.cold_out.x"]) for point in (saturated, rated)] == approx([1, 1])
    slope = stodola.sensitivity(saturated, "x.cold_out.h", "x.superheat")
    assert si(slope) == approx(PropsSI("C", "P", 20e5, "Q", 1, "R134a"), rel=0.01)
    assert si(problem.fix({"x.cold_out.x": 0.8}).solve()["x.superheat"]) == approx(0, abs=1e-8)
    for outlet in ({"x.superheat": "20 K"}, {"cold_sink.T": "140 degC"}):
        above = problem.fix({"cold.p": "50 bar"} | outlet).solve()
        for point in (above, above.off_design().fix({"hot.m": "6 kg/s"}).solve()):
            assert si(point["x.pinch"]) == approx(truth(point, "Air", "R134a")[0], abs=1e-3)


def test_an_evaporators_outlet_and_superheat_give_its_pressure():
    given = inlets((10, 1, 170), (None, 20, 30)) | {"x.pinch": "5 K", "cold_sink.T": "80 degC"}
    problem = wired("Evaporator", "Air", "R134a", transfer="lmtd").fix(given).free("cold.p")
    p = si(problem.fix({"x.superheat": "8 K"}).solve()["cold.p"])
    assert p == approx(PropsSI("P", "T", 345.15, "Q", 1, "R134a"))


@BOTH
@pytest.mark.parametrize("side", ["hot", "cold"])
@pytest.mark.parametrize("film", ["both", "hot"])
def test_a_flow_may_stop(transfer, side, film):
    oil = Liquid(cp="2 kJ/kg K", rho="800 kg/m3")
    plant = wired("StreamExchanger", oil, "Water", transfer=transfer, film=film)
    design = plant.fix(inlets((10, 5, 90), (8, 3, 30)) | {"x.pinch": "10 K"}).solve()
    idle = design.off_design().fix({f"{side}.m": "0 kg/s"}).solve()
    assert si(idle["x.Q"]) == approx(0, abs=1e-3)
    assert idle["cold_sink.T" if side == "hot" else "hot_sink.T"].m == approx(
        30 if side == "hot" else 90
    )
    assert not idle.warnings
    assert si(design.off_design().solve(idle)["x.Q"]) == approx(si(design["x.Q"]))


@pytest.mark.parametrize(
    ("part", "given", "stopped"),
    [
        (
            "StreamCondenser",
            {"hot.m": "5 kg/s", "x.hot_in.h": "2400 kJ/kg", "x.dT_cold": "9 K"},
            "hot",
        ),
        (
            "FeedwaterHeater",
            {"hot.p": "2 bar", "hot.T": "150 degC", "cold.m": "9 kg/s", "x.dca": "6 K"},
            "cold",
        ),
    ],
)
def test_a_condensing_exchanger_may_stand_idle(part, given, stopped):
    given = given | {"cold.p": "3 bar", "cold.T": "20 degC", "x.ttd": "5 K"}
    design = wired(part, "Water", "Water").fix(given).solve()
    idle = design.off_design().fix({f"{stopped}.m": "0 kg/s"}).solve()
    assert si(idle["x.Q"]) == approx(0, abs=1e-3)


@pytest.mark.parametrize("side", ["hot", "cold"])
def test_an_evaporator_may_stand_idle(side):
    given = inlets((9, 1, 150), (None, 20, 20)) | {"x.superheat": "6 K", "x.pinch": "5 K"}
    rating = wired("Evaporator", "Air", "R134a", transfer="lmtd").fix(given).solve().off_design()
    rating = rating.free("x.superheat") if side == "cold" else rating
    idle = rating.fix({f"{side}.m": "0 kg/s"}).solve()
    assert (si(idle["x.Q"]), si(idle["cold.m"])) == approx((0, 0), abs=1e-3)


@pytest.mark.parametrize("method", ["lmtd", "ntu"])
def test_a_flow_may_stop_in_the_exchanger_on_its_own(method):
    design = m.HeatExchanger(method=method).fix(
        m_hot="2 kg/s", T_hot_in="500 K", m_cold="3 kg/s", T_cold_in="300 K", pinch="20 K"
    )
    design = design.fix(cp_hot="1 kJ/kgK", cp_cold="1 kJ/kgK").solve()
    assert si(design["T_hot_out"]) == approx(320)
    assert si(design.off_design().fix(m_hot="0 kg/s").solve()["T_cold_out"]) == approx(300)


def test_effectiveness_is_a_specification():
    problem = gas_cooler("lmtd").free("x.pinch")
    most = PropsSI("H", "P", 90e5, "T", 373.15, "CO2") - PropsSI("H", "P", 90e5, "T", 288.15, "CO2")
    design = problem.fix({"x.eff": 0.6}).solve()
    assert si(design["x.Q"]) == approx(0.6 * most)
    less = design.off_design().fix({"hot.m": "0.5 kg/s"}).solve()
    assert si(less["x.eff"]) == approx(si(less["x.Q"]) / (0.5 * most))
    with refused("temperatures-cross"):
        problem.fix({"x.eff": 0.99}).solve()


def test_options_that_contradict_the_profile_are_refused():
    with pytest.raises(InputError, match="sections"):
        m.StreamExchanger(transfer="profile", sections=4)
    with pytest.raises(InputError, match="desuperheating"):
        m.FeedwaterHeater(transfer="profile", desuperheating=False)


def test_liquid_cannot_be_condensed():
    given = inlets((1, 10, 30), (5, 3, 10))
    with refused("nothing-to-condense"):
        wired("StreamCondenser", "R134a", "Water", transfer="lmtd").fix(given).solve()

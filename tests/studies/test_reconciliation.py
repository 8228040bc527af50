import json

import numpy as np
import pandas as pd
import pytest
from helpers import codes, model_of, refused

import stodola
from stodola import InputError

SENSORS = {
    "m_steam": ("kg/s", 2.0),
    "T_cooling": ("degC", 0.15),
    "m_cooling": ("kg/s", 150),
    "dT_cooling": ("K", 0.1),
    "p_cond": ("mbar", 0.2),
    "condenser.T_sat": ("degC", 0.15),
    "P_net": ("MW", 1.2),
    "p_chest": ("bar", 0.6),
    "p_station3": ("bar", 0.03),
    "T_feed": ("degC", 0.5),
}
SPLIT = model_of("a = b + c", a="kg/s", b="kg/s", c="kg/s").fix(b="1 kg/s", c="1 kg/s")
LINE = model_of("y = a + b * x", a="", b="", x="", y="").fix(a=1, b=1, x=1)


@pytest.fixture(scope="module")
def plant():
    """The rating problem, and the true values of the sensors with the condenser fouled by 15 %."""
    design = stodola.load("reheat-plant").solve()
    fouled = design.off_design().fix({"condenser.UA_nom": 0.85 * design["condenser.UA_nom"]})
    headers = [f"{name} [{unit}]" for name, (unit, _) in SENSORS.items()]
    grid = {"load": [0.6, 0.75, 0.9], "T_cooling [degC]": [10, 20]}
    return design, stodola.sweep(fouled, grid, headers)[headers]


@pytest.mark.parametrize("bad", [None, "m_steam", "p_cond", "T_feed"])
def test_synthetic_readings_reveal_the_fouling_and_the_planted_sensor(plant, bad):
    design, truth = plant
    sigmas = np.array([sigma for _, sigma in SENSORS.values()])
    errors = np.random.default_rng(2).normal(size=truth.shape) + [5 * (n == bad) for n in SENSORS]
    found = stodola.reconcile(
        design.off_design().free("condenser.UA_nom"),
        truth + errors * sigmas,
        {name: f"{sigma} {unit}" for name, (unit, sigma) in SENSORS.items()},
        varying="load",
    )
    clean, fitted = design["condenser.UA_nom"].m, found.parameters.loc["condenser.UA_nom"]
    assert 0.8 * clean < fitted["low"] < 0.85 * clean < fitted["high"] < 0.9 * clean
    assert found.flagged == ((bad,) if bad else ())
    assert found.redundancy == 6 * (7 - bool(bad)) - 1
    assert found.solutions[0]["load"].m == pytest.approx(0.6, rel=0.01)


def test_a_mass_balance_is_closed_as_the_textbook_does():
    readings = {"a": "10.6 kg/s", "b": "6 kg/s", "c": "4 kg/s"}
    found = stodola.reconcile(SPLIT, readings, {"a": "0.4 kg/s", "b": "0.2 kg/s", "c": "0.2 kg/s"})
    assert list(found.readings["reconciled"]) == pytest.approx([10.2, 6.1, 4.1], rel=1e-6)
    assert found.readings["deviation"][0] == pytest.approx((0.16 - 0.16**2 / 0.24) ** 0.5)
    assert list(found.readings["score"]) == pytest.approx([0.6 / 0.24**0.5] * 3, rel=1e-4)
    assert (found.chi_square, found.redundancy, found.warnings) == (pytest.approx(1.5), 1, ())


def test_sensors_that_cannot_be_told_apart_are_all_named():
    readings = {"a": "14 kg/s", "b": "6 kg/s", "c": "4 kg/s"}
    found = stodola.reconcile(SPLIT, readings, dict.fromkeys("abc", "2 %"))
    assert len(found.flagged) == 1
    assert codes(found)[0] == "gross-error" and len(found.warnings[0].variables) > 1


def line(count, seed=0):
    x = np.linspace(0, 5, count)
    return pd.DataFrame(
        {"x": x, "y": 2 + 3 * x + np.random.default_rng(seed).normal(0, 0.1, count)}
    )


def test_a_line_has_the_intervals_of_linear_regression_despite_spikes_and_gaps():
    data = line(40)
    sound = data.drop([5, 9, 30])
    data.loc[[5, 9, 30], "y"] += [2, np.nan, -1.5]
    found = stodola.reconcile(LINE.free("b", "a"), data, {"y": 0.1}, confidence=0.9)
    values, covariance = np.polyfit(sound["x"], sound["y"], 1, w=[10] * 37, cov="unscaled")
    fitted = found.parameters.loc[["b", "a"]]
    assert list(fitted["value"]) == pytest.approx(values, rel=1e-6)
    assert list(fitted["high"] - values) == pytest.approx(
        1.644854 * np.diag(covariance) ** 0.5, 1e-4
    )
    assert list(found.readings.query("flagged")["row"]) == [5, 30]


METERS = model_of("y = b * x", "z = 2 * x", "w = 3 * x", **dict.fromkeys("bwxyz", "")).fix(b=1, x=1)


def metered(rows, sensor, spikes=0.0, size=0.0, bias=0.0):
    """The fit to a log with a share of spikes in a sensor, and a bias in w, in standard deviations."""
    chance = np.random.default_rng(rows)
    log = pd.DataFrame(np.outer(chance.uniform(5, 9, rows), [1, 1.5, 2, 3]), columns=list("xyzw"))
    log += 0.01 * chance.normal(size=log.shape)
    spiked = chance.choice(rows, round(spikes * rows), replace=False)
    log.loc[spiked, sensor] += 0.01 * size
    log["w"] += 0.01 * bias
    found = stodola.reconcile(METERS.free("b"), log, dict.fromkeys("xyzw", 0.01))
    return found, found.readings.query("flagged").groupby("sensor")["row"].agg(set), set(spiked)


@pytest.mark.parametrize(
    ("rows", "sensor", "share", "size"),
    [(1500, "z", 0.03, 12), (200, "z", 0.25, 40), (400, "y", 0.15, 40)],
)
def test_spikes_in_a_long_log_cost_only_their_own_readings(rows, sensor, share, size):
    found, flagged, spiked = metered(rows, sensor, share, size)
    assert flagged.to_dict() == {sensor: spiked}
    assert found.parameters["value"]["b"] == pytest.approx(1.5, abs=3e-4)


@pytest.mark.parametrize(("rows", "bias"), [(6, 8), (25, 4), (25, 50), (600, 0.8), (300, 20)])
def test_a_biased_sensor_is_found_in_a_log_of_any_length(rows, bias):
    assert metered(rows, "w", bias=bias)[1].to_dict() == {"w": set(range(rows))}


def test_a_bias_is_found_beside_the_spikes_of_another_sensor():
    _, flagged, spiked = metered(400, "y", 0.1, 30, bias=4)
    assert flagged.to_dict() == {"w": set(range(400)), "y": spiked}


def test_intervals_cover_the_truth_as_often_as_they_claim():
    problem, chance, covered, alarms = LINE.fix(a=2).free("b"), np.random.default_rng(0), 0, 0
    for seed in range(100):
        data = line(4, seed) + np.outer(chance.normal(0, 0.05, 4), [1, 0])
        found = stodola.reconcile(problem, data, {"x": 0.05, "y": 0.1}, confidence=0.8)
        covered += found.parameters["low"]["b"] < 3 < found.parameters["high"]["b"]
        alarms += bool(found.flagged)
    assert 70 <= covered <= 90  # 2.5 standard deviations of the count
    assert alarms <= 4


def test_parameters_that_the_data_cannot_determine_are_named():
    model = model_of("y = a + b * c * x", "z = d", **dict.fromkeys("abcdxyz", ""))
    problem = model.fix(a=1, b=1, c=2, d=0, x=1).free(*"abcd")
    found = stodola.reconcile(problem, line(10), {"y": 0.1})
    assert found.undetermined == ("b", "c", "d")
    assert list(found.parameters["value"].isna()) == [False, True, True, True]
    assert found.parameters["value"]["a"] == pytest.approx(2, abs=0.2)
    warning = found.solutions[0].warnings[0]
    assert (warning.code, warning.variables) == ("fit-undetermined", ("b", "c", "d"))


def test_a_bound_holds_a_parameter_and_says_so():
    found = stodola.reconcile(LINE.free("a", "b").bound(b=(0, 2.97)), line(10), {"y": 0.1})
    assert found.parameters["value"]["b"] == found.parameters["high"]["b"] == 2.97
    assert (found.warnings[0].code, found.warnings[0].variables) == ("fit-at-bound", ("b",))


def test_a_state_with_nothing_to_adjust_is_just_compared():
    found = stodola.reconcile(LINE, {"x": [1, 2], "y": [2.1, 2.8]}, {"y": 0.1})
    assert (found.chi_square, found.redundancy) == (pytest.approx(5), 2)


@pytest.mark.parametrize(
    ("readings", "deviations", "words"),
    [
        ({"x": 1, "y": 2}, {"x": 0.1}, "y has readings but no deviation"),
        ({"y": 2}, {"y": 0.1, "x": 0.1}, "x has a deviation but no readings"),
        ({"x": [1, 2], "y": [2]}, {"y": 0.1}, "as many readings"),
        ({"y": [2, "high"]}, {"y": 0.1}, "In row 2"),
        ({"y": 0}, {"y": "1 %"}, "is zero in row 1"),
        ({"yy": 2}, {"y": 0.1}, "not a variable"),
    ],
)
def test_bad_readings_are_refused(readings, deviations, words):
    with pytest.raises(InputError, match=words):
        stodola.reconcile(LINE, readings, deviations)


def test_the_command_line_reconciles_a_case_a_table_and_flags(cli):
    record = json.loads(cli("reconcile", "fouled-condenser", "--json").stdout)
    assert record["flagged"] == ["m_steam"]
    assert record["parameters"][0]["low"] < 35518 < record["parameters"][0]["high"]
    pd.DataFrame({"Q [MW]": [50.0, 50.2]}).to_csv("log.csv", index=False)
    words = "reconcile", "condenser", "--free", "m_steam", "--deviation", "Q=1 %"
    for source in (("--table", "log.csv"), ("--reading", "Q=50.1 MW")):
        record = json.loads(cli(*words, *source, "--json").stdout)
        assert record["parameters"][0]["value"] == pytest.approx(50.1 / 60.5744 * 27.7778, rel=1e-4)


def test_a_wild_reading_that_drags_the_fit_against_a_limit_is_flagged():
    model = model_of("y = b * x", "z = b", "w = b", **dict.fromkeys("bwxyz", ""))
    model.require("b < 2", "b is too large")
    problem, deviations = model.fix(b=1, x=1).free("b"), dict.fromkeys("wyz", 0.1)
    found = stodola.reconcile(problem, {"w": 1.4, "y": 50, "z": 1.6}, deviations)
    assert (found.flagged, found.parameters["value"]["b"]) == (("y",), pytest.approx(1.5))
    with refused("fit-stopped", match="too large"):
        stodola.reconcile(problem, {"w": 5, "y": 5, "z": 5}, deviations)


@pytest.mark.parametrize(("bad", "gain"), [("dT_cooling [K]", 0.3), ("p_cond [mbar]", 2)])
def test_a_sensor_that_is_wrong_by_a_large_factor_is_the_one_flagged(plant, bad, gain):
    design, truth = plant
    found = stodola.reconcile(
        design.off_design().free("condenser.UA_nom"),
        truth.assign(**{bad: truth[bad] * gain})[:3],
        {name: f"{sigma} {unit}" for name, (unit, sigma) in SENSORS.items()},
        varying="load",
    )
    assert found.flagged == (bad.split()[0],)
    assert found.parameters["value"].item() == pytest.approx(
        0.85 * design["condenser.UA_nom"].m, 1e-4
    )

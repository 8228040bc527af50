import json
import os
import signal
import subprocess
import sys
import tracemalloc
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pint
import pytest
from helpers import CONDENSER, model_of, refused

import stodola
from stodola import IllPosedError, InputError
from stodola.models import Condenser

RATING = Condenser().fix(CONDENSER).solve().off_design()
GRID = {"m_steam": ["80 t/h", "-1 t/h", "120 t/h"], "T_water_in [degC]": np.linspace(5, 30, 14)}
SQUARE = model_of("y = x**2", x="", y="").fix()


def test_a_grid_gives_the_plain_solutions_with_units_and_keeps_failed_rows():
    frame = stodola.sweep(RATING, GRID, ["p_sat [mbar]", "Q"])
    headers = ["m_steam [kg/s]", "T_water_in [degC]", "p_sat [mbar]", "Q [MW]", "warnings", "error"]
    assert list(frame) == headers
    assert len(frame) == 42
    for m, T, p, Q, _, error in frame.itertuples(index=False):
        if m < 0:
            assert np.isnan([p, Q]).all()
            assert "m_steam" in error
            continue
        plain = RATING.fix(m_steam=f"{m} kg/s", T_water_in=f"{T} degC").solve()
        assert (p, Q) == pytest.approx((plain["p_sat"].m_as("mbar"), plain["Q"].m), rel=1e-9)
        assert error == ""


@pytest.mark.parametrize(
    "values",
    [
        ["10 degC", "59 degF", "293.15 K"],
        pint.Quantity(np.array([10.0, 15, 20]), "degC"),
        {"from": "10 degC", "to": "20 degC", "count": 3},
    ],
)
def test_the_ways_to_give_values_agree(values):
    assert list(stodola.sweep(RATING, {"T_water_in": values})["T_water_in [degC]"]) == [10, 15, 20]


def test_a_table_keeps_its_index_its_other_columns_and_its_bad_rows():
    table = pd.DataFrame(
        {"error": list("abcd"), "T_water_in [degF]": [50, np.nan, "Bad", "20 degC"]},
        index=pd.date_range("2025-01-01", periods=4, freq="h"),
    )
    frame = stodola.sweep(RATING, table, "p_sat")
    assert frame.index.equals(table.index)
    assert list(frame["given error"]) == list("abcd")
    assert frame["T_water_in [degF]"].iloc[3] == 68
    assert list(frame["p_sat [bar]"].notna()) == [True, False, False, True]
    assert "has no value" in frame["error"].iloc[1]
    assert "'Bad'" in frame["error"].iloc[2]


def test_a_misspelt_column_is_not_passed_over_in_silence():
    with pytest.warns(UserWarning, match="'m_steam'") as caught:
        stodola.sweep(RATING, pd.DataFrame({"x": [0.9], "m_stem [t/h]": [80]}))
    assert "column-unused" in [warning.message.code for warning in caught]
    assert "m_steam [t/h]" in stodola.sweep(RATING, pd.DataFrame({"M STEAM [t/h]": [80]}))


@pytest.mark.parametrize(
    ("inputs", "error", "words"),
    [
        ({"T_water_in": [10, 20]}, InputError, "a unit is needed"),
        ({"T_water_in": "10 degC"}, InputError, "a list or a range"),
        ({"x": {"from": 0.8, "to": 0.9}}, InputError, "count"),
        (pd.DataFrame({"T_water_in": [10]}), InputError, r"T_water_in \[degC\]"),
        (pd.DataFrame({"T_water_in [bar]": [10]}), InputError, "does not fit"),
        (pd.DataFrame({"hour": [10]}), InputError, "No column"),
    ],
)
def test_bad_inputs_are_refused_before_anything_is_solved(inputs, error, words):
    with pytest.raises(error, match=words):
        stodola.sweep(RATING, inputs)


def test_a_sweep_that_fixes_too_much_is_refused():
    with refused("too-many-fixed", "p_sat", kind=IllPosedError):
        stodola.sweep(RATING, {"p_sat": ["0.05 bar"]})


def test_a_sweep_stays_on_its_branch():
    frame = stodola.sweep(SQUARE.guess(x=-1), {"y": np.linspace(1, 400, 50)})
    assert frame["x"].to_numpy() == pytest.approx(-np.sqrt(frame["y"]))


def test_an_optimisation_is_swept():
    T_3 = np.linspace(900, 2100, 7)
    frame = stodola.sweep(stodola.load("brayton-optimum"), {"T_3 [K]": T_3})
    T_2 = np.minimum(np.sqrt(288.15 * T_3), 723.15)
    assert frame["pressure_ratio"].to_numpy() == pytest.approx((T_2 / 288.15) ** 3.5, rel=1e-8)
    assert list(frame["active"]) == [""] * 5 + ["T_2 <= 450 degC"] * 2


def test_the_best_steam_pressure_of_the_recovery_boiler_matches_a_fine_sweep():
    problem = stodola.load("hrsg-optimum")
    best = problem.solve()
    frame = stodola.sweep(problem, {"p_steam [bar]": np.r_[10:35:5, 35:45:0.1, 45:100:5]}, "P")
    top = frame.loc[frame["P [MW]"].idxmax()]
    assert best["p_steam"].m_as("bar") == pytest.approx(top["p_steam [bar]"], abs=0.05)
    assert 0 <= best["P"].m_as("MW") - top["P [MW]"] < 1e-6


@pytest.mark.parametrize(
    "pool",
    [
        lambda: ThreadPoolExecutor(2),
        lambda: ProcessPoolExecutor(2, mp_context=get_context("spawn")),
    ],
    ids=["threads", "processes"],
)
def test_an_executor_gives_the_serial_numbers(pool):
    with pool() as executor:
        assert stodola.sweep(RATING, GRID, executor=executor).equals(stodola.sweep(RATING, GRID))


def test_a_dask_cluster_on_loopback_gives_the_serial_numbers():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster, cluster.get_client() as client:
        frame = stodola.sweep(RATING, GRID, executor=client.get_executor())
    assert frame.equals(stodola.sweep(RATING, GRID))


class Unreliable(Executor):
    """Runs each batch at once, but has a mishap at the third."""

    def __init__(self, mishap):
        self.mishap, self.count = mishap, 0

    def submit(self, function, *arguments):
        future, self.count = Future(), self.count + 1
        try:
            if self.count == 3:
                self.mishap()
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


def test_a_lost_batch_keeps_its_rows():
    frame = stodola.sweep(SQUARE, {"x": range(40)}, executor=Unreliable(lambda: 1 / 0))
    assert frame["error"].str.contains("worker failed").sum() == frame["y"].isna().sum() == 5


def test_an_interrupt_keeps_the_rows_already_solved(monkeypatch):
    solve = stodola.Problem.solve

    def interrupted(problem, start=None):
        if problem.fixed["x"] == 25:
            signal.raise_signal(signal.SIGINT)
        return solve(problem, start)

    monkeypatch.setattr(stodola.Problem, "solve", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.warns(UserWarning, match="14 points") as caught:
        frame = stodola.sweep(SQUARE, {"x": range(40)})
    assert "sweep-interrupted" in [warning.message.code for warning in caught]
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler
    assert list(frame["y"].dropna()) == [x**2 for x in range(26)]


def test_memory_grows_only_by_the_rows():
    wide = model_of(
        *(f"y{k} = {k} * x" for k in range(200)), x="", **{f"y{k}": "" for k in range(200)}
    )

    def peak(count):
        tracemalloc.start()
        stodola.sweep(wide.fix(), {"x": range(count)}, "y1")
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    peak(2)
    assert (peak(2200)[0] - peak(1100)[0]) / 1100 < 400  # a whole solution takes 1600 bytes


def test_a_year_of_hours_runs_through_the_reheat_plant_from_the_command_line(cli):
    hour = np.arange(8760)
    load = np.where(hour % 24 < 7, 0.6, 0.95)
    cooling = np.round(15 - 9 * np.cos(2 * np.pi * (hour // 168) / 52), 1)
    time = pd.date_range("2025-01-01", periods=8760, freq="h").strftime("%d.%m.%Y %H:%M")
    table = pd.DataFrame({"time": time, "load": load, "T_cooling [degC]": cooling})
    table.to_csv("hours.csv", sep=";", decimal=",", index=False)
    result = cli(
        "sweep", "reheat-plant", "--off-design", "--table", "hours.csv", "--output", "y.csv"
    )
    assert result.exit_code == 0, result.stderr
    year = pd.read_csv("y.csv")
    assert list(year["time"]) == list(time)
    assert year["P_net [MW]"].count() == 8760
    rating = stodola.load("reheat-plant").solve().off_design()
    for k in (3, 4380, 8759):
        plain = rating.fix(load=load[k], T_cooling=f"{cooling[k]} degC").solve()
        assert year["P_net [MW]"][k] == pytest.approx(plain["P_net"].m_as("MW"), rel=1e-8)


def test_the_command_line_takes_a_grid_and_reports_failures(cli):
    flags = "--vary", "T_water_in=10 degC:20 degC:3", "--vary", "x=0,9; 1.5", "--result", "Q"
    result = cli("sweep", "condenser", "--off-design", *flags, "--json")
    rows = json.loads(result.stdout)["rows"]
    assert [row["Q [MW]"] is None for row in rows] == [False, True] * 3
    assert result.exit_code == 1
    assert "3 of 6 points failed" in result.stderr
    assert cli("sweep", "condenser").exit_code == 2
    assert cli("sweep", "condenser", *flags, "--output", "out.txt").exit_code == 2


def test_a_case_finds_its_table_beside_it_and_names_the_line_of_a_mistake(cli, tmp_path):
    (folder := tmp_path / "plant").mkdir()
    (folder / "x.csv").write_text("x\n2\n3\n")
    case = 'format = 1\nequations = ["y = x**2"]\nvariables.y = ""\nfix.x = 1\n[sweep]\ntable = "x.csv"\n'
    (folder / "case.toml").write_text(case)
    result = cli("sweep", "plant/case.toml", "--output", "-")
    assert result.stdout == "x,y,warnings,error\n2.0,4.0,,\n3.0,9.0,,\n"
    (folder / "case.toml").write_text(case + 'results = ["z"]')
    assert "line 7" in cli("sweep", "plant/case.toml").stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and process groups")
def test_a_terminal_shows_progress_and_ctrl_c_still_writes_the_table(tmp_path):
    ours, theirs = os.openpty()
    words = ["sweep", "condenser", "--vary", "x=0.8:1:100000", "--result", "Q", "--workers", "2"]
    with subprocess.Popen(
        [sys.executable, "-m", "stodola", *words, "--output", tmp_path / "out.csv"],
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        os.close(theirs)
        shown = b""
        while b"1%" not in shown:
            shown += os.read(ours, 1000)
        os.killpg(command.pid, signal.SIGINT)
    os.close(ours)
    assert b"Solving" in shown
    assert command.returncode == 130
    assert 500 <= pd.read_csv(tmp_path / "out.csv")["Q [MW]"].count() < 100000

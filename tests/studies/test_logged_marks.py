"""Numbers in a log that are no readings, and where a sweep says that its solutions end."""

import re

import pandas as pd
import pytest
from helpers import model_of

import stodola


def doubling():
    return model_of("y = 2*x", x="kW", y="kW").fix(x="1 kW")


@pytest.mark.parametrize("mark", [-9999, -999.25, 3.4e38, 99999])
def test_a_loggers_mark_is_no_value(mark):
    frame = stodola.sweep(doubling(), pd.DataFrame({"x [kW]": [5, mark, 7]}), "y")
    assert frame["y [kW]"].dropna().tolist() == pytest.approx([10, 14])
    assert "logger's mark" in frame["error"][1]


@pytest.mark.parametrize("values", [[-9000, -9999], [9000, 9999], [-9999]])
def test_the_same_number_among_its_like_is_a_value(values):
    frame = stodola.sweep(doubling(), pd.DataFrame({"x [kW]": values}), "y")
    assert frame["y [kW]"].tolist() == pytest.approx([2 * x for x in values])


@pytest.mark.parametrize(("last", "rows"), [("18,36", 3), ("6,12", 3), ("18,13", 4)])
def test_a_last_row_with_no_label_is_a_summary_if_its_figures_are(last, rows, tmp_path, recwarn):
    (log := tmp_path / "log.csv").write_text(
        f"time,m [t/h],T [degC]\n01:00,3.6,10\n02:00,7.2,12\n03:00,7.2,14\n,{last}\n"
    )
    assert len(stodola.read_table(log)) == rows
    assumed = [w for w in recwarn if getattr(w.message, "code", "") == "table-rows-assumed"]
    assert bool(assumed) == (rows == 3)


def test_a_sweep_says_where_solutions_end_though_its_start_is_an_estimate():
    nozzle = model_of("A = ((1 + 0.2*M^2)/1.2)^3/M", A="", M="").fix(A=2)
    error = stodola.sweep(nozzle, {"A": [2, 1.6, 1.2, 0.8]}, "M")["error"][3]
    assert float(re.search(r"end near A = (\d\.?\d*)", error)[1]) == pytest.approx(1, abs=0.005)

"""What stands under a table or behind a #, and tables that are too large."""

import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from stodola import InputError, StodolaWarning, read_table, write_table
from stodola.cases import sheets
from stodola.studies import sweeps

TABLES = {
    "dated": "time,T [degC],p [bar]\n20200101:0000,1.5,3\n20200101:0100,2.5,4\n",
    "numbered": "T [degC],p [bar]\n1.5,3\n2.5,4\n",
    "labelled": "case,T [degC],p [bar]\nWinter,1.5,3\nSummer,2.5,4\n",
    "long": "time,T [degC]\n" + "10:00,1.5\n" * 700,
}
LEGENDS = [
    "\nT: temperature (degC)\nWD: wind (0 = N, 90 = E, 180 = S, 270 = W) (degree)\n\nMade up, 2026\n",
    "Note: all values are hourly means\n",
    "\nLegend\nT,Air temperature (degC)\np,Pressure (bar)\n",
    "\n1) measured at the inlet\n2) estimated\n",
    "\nSymbol,Meaning,Unit,Source\nT,air temperature,degC,mast\n\nMade up,2026\n",
    "Source: the station's own log, 2026\n",
    "\n* estimated\n0 = off, 1 = on\nDec: declination\nBad,sensor failure\n",
]


def saved(folder, text, suffix=".csv"):
    path = folder / f"t{suffix}"
    if suffix == ".csv":
        path.write_text(text)
    else:
        book = openpyxl.Workbook()
        for row in csv.reader(io.StringIO(text)):
            book.active.append(row)
        book.save(path)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("legend", LEGENDS)
@pytest.mark.parametrize("table", TABLES)
def test_a_legend_changes_nothing_and_is_told(tmp_path, table, legend, suffix):
    plain = read_table(saved(tmp_path, TABLES[table]))
    with pytest.warns(StodolaWarning) as caught:
        frame = read_table(saved(tmp_path, TABLES[table] + legend, suffix))
    pd.testing.assert_frame_equal(frame, plain)
    assert [warning.message.code for warning in caught] == ["table-rows-assumed"]
    assert str((TABLES[table] + legend).count("\n")) in str(caught[0].message)


@pytest.mark.parametrize(
    ("table", "end"),
    [
        ("dated", "\n20200101:0200,Bad,Bad\n"),
        ("dated", "\ndesign,20,5\n"),
        ("dated", "\nname,T [degC],p [bar]\ndesign,20,\n"),
        ("numbered", "Bad,Bad\n"),
        ("numbered", "warm,high\n"),
        ("labelled", "Autumn,,\n"),
        ("labelled", "Autumn with a fouled condenser,9,\n"),
        ("labelled", "\nAutumn,n/a,n/a\n"),
        ("labelled", "\nAutumn,,5\n"),
        ("labelled", "\nCase 3: autumn,9,5\n"),
    ],
)
def test_a_last_point_is_no_legend(tmp_path, table, end):
    assert len(read_table(saved(tmp_path, TABLES[table] + end))) == 3


@pytest.mark.parametrize("mark", ["#", "# ", "## ", "# Units: "])
@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("t,T\n@s,degC\n1,20\n2,21\n", ["t [s]", "T [degC]"]),
        ("# t;T\n@[s];[degC]\n1;20\n2;21\n", ["t [s]", "T [degC]"]),
        ("m,T\n@kg/s,degC\n1,20\n2,21\n", ["m [kg/s]", "T [degC]"]),
        ("x,T\n@,degC\n1,20\n2,21\n", ["x", "T [degC]"]),
        ("case,x\n@,-\nA,20\nB,21\n", ["case", "x"]),
        ("T\n@degC\n20\n21\n", ["T [degC]"]),
    ],
)
def test_units_behind_a_hash_are_units(tmp_path, mark, text, headers):
    frame = read_table(saved(tmp_path, text.replace("@", mark)))
    assert (list(frame.columns), list(frame.iloc[:, -1])) == (headers, [20, 21])


def test_a_hash_that_is_part_of_a_unit_stays(tmp_path):
    assert read_table(saved(tmp_path, "m,T\n#/h,degC\n1,20\n")).columns[0] == "m [#/h]"


@pytest.mark.parametrize(
    ("width", "rows", "suffix", "limit"),
    [
        (1, 5_000_000, ".csv", "rows"),
        (50, 400_001, ".csv", "cells"),
        (9000, 2300, ".xlsx", "cells"),
    ],
)
def test_a_table_that_is_too_long_is_refused_before_its_rows_are_read(
    tmp_path, width, rows, suffix, limit
):
    names = ",".join(f"c{k}" for k in range(width))
    # Reading on would stop at the cell that has no header.
    text = f"{names}\n" + "1\n" * 300 + "1," * width + "1\n" + "1\n" * (rows - 301)
    with pytest.raises(InputError, match=f"limit of .* {limit}"):
        read_table(saved(tmp_path, text, suffix))


def test_blank_lines_and_lines_within_a_cell_do_not_count(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 301)
    monkeypatch.setattr(sheets, "MAX_CELLS", 600)
    text = "note,T [K]\n" + '"two\nlines",5\n\n , \n"",""\n' * 300
    assert read_table(saved(tmp_path, text)).shape == (300, 2)


def test_a_frame_that_is_too_long_for_a_worksheet_is_refused_with_its_size(tmp_path):
    with pytest.raises(InputError, match="1,048,576 rows"):
        write_table(pd.DataFrame({"x": np.zeros(2**20)}), tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_sweep_that_is_too_long_for_its_file_is_not_solved(cli, monkeypatch):
    monkeypatch.delattr(sweeps, "run")
    grid = "--vary", "x=0.8:0.9:1100", "--vary", "m_steam=50 t/h:100 t/h:1000"
    result = cli("sweep", "condenser", *grid, "--output", "t.xlsx")
    assert (result.exit_code, Path("t.xlsx").exists()) == (2, False)
    assert "1,100,000 rows" in result.stderr

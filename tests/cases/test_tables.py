import csv
import datetime
import math
import warnings
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stodola import InputError, read_table, write_table

CLEAN = "time,T [°C],m [kg/s],x\n1 Jan,-1.5,1200.25,0.9\n2 Jan,18,950,0.925\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]
EXPECTED = {
    "time": ["1 Jan", "2 Jan"],
    "T [°C]": [-1.5, 18],
    "m [kg/s]": [1200.25, 950],
    "x": [0.9, 0.925],
}
SAVED = {
    "clean": CLEAN,
    "semicolons and decimal commas": EUROPEAN,
    "grouped thousands": EUROPEAN.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": EUROPEAN.encode("cp1252"),
    "title": "sep=;\nPlant log, unit 2\nYear;2025\n\n" + EUROPEAN,
    "units row": "Log\ntime,T,m,x\ndd mmm,[°C],kg/s,-\n" + BODY,
    "units row with a 1": "time,T,m,x\n,°C,kg/s,1\n" + BODY,
    "round brackets": "time, T (°C) ,m(kg/s),x (-)\n" + BODY,
    "units in the cells": "time,T,m,x\n1 Jan,\u22121.5 °C,1200.25 kg/s,0.9\n2 Jan,18°C,950 kg/s,0.925",
    "blank rows and columns": "".join(f",{line},,\n,,,\n\n" for line in CLEAN.splitlines()),
    "header repeated": CLEAN.replace("2 Jan", CLEAN.partition("\n")[0] + "\n2 Jan"),
    "accounting": CLEAN.replace("-1.5", "(1.5)"),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def written_and_read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path)

    return written_and_read


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them_read_like_a_clean_one(read, form):
    assert read(SAVED[form]).to_dict("list") == EXPECTED


def test_single_columns_labels_gaps_and_totals(read):
    assert list(read("T [K]\n300,5\n301\n")["T [K]"]) == [300.5, 301]
    assert list(read("T [K]\n300.125\n")["T [K]"]) == [300.125]
    frame = read("id,T [K],x\n007,n/a,\n012,Bad,1\n013,5,2\n")
    assert (list(frame.index), list(frame["id"])) == ([2, 3, 4], ["007", "012", "013"])
    assert math.isnan(frame["T [K]"][2])
    assert frame["T [K]"][3] == "Bad"
    assert list(read("T [K],x\nn/a,n/a\n3,4\n").index) == [2, 3]
    with pytest.warns(UserWarning, match="summary") as caught:
        assert read(CLEAN + "Total,16.5,2150.25,1.825\n").to_dict("list") == EXPECTED
    assert "table-rows-assumed" in [warning.message.code for warning in caught]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a;m [kg/s]\n1;950\n2;1.200\n", "cell B3: '1.200' may be 1.2 or 1200"),
        ('a,m [kg/s]\n1,"1,200"\n', "cell B2"),
        ("a;b;c\n1,5;2.5;1,200\n", "cell C2"),
        ("a,b\n1,5,2,5\n", "cell D2: it has no header.*semicolons"),
        ("a,a\n1,2\n", "two columns"),
        ("a [K],b\nbar,\n1,2\n", "two units"),
        ('a,b\n1,"x\n2,y\n3,z\n', "quotation mark"),
        ("1,2\n3,4\n", "holds no table"),
        ("", "holds no table"),
        (b"PK\3\4 broken", "cannot be read as an xlsx"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_workbook_with_a_title_units_dates_and_percent_cells(tmp_path):
    book, noon = openpyxl.Workbook(), datetime.datetime(2025, 1, 1, 12)
    for row in (["Log"], [], ["time", "T", "load"], [None, "degC", "%"], [noon, "1,5", 0.8]):
        book.active.append(row)
    book.active["C5"].number_format = "0%"
    book.save(tmp_path / "log.xlsx")
    expected = {"time": [noon], "T [degC]": [1.5], "load [%]": [80]}
    assert read_table(tmp_path / "log.xlsx").to_dict("list") == expected


def test_text_never_becomes_a_formula(tmp_path):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", " =A1", "a;=A1", "#REF!", "bell\a"]
    frame = pd.DataFrame({"=head": texts, "x": -1.5})
    write_table(frame, tmp_path / "out.xlsx")
    page = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert {cell.data_type for cell in page["A"]} == {"s"}
    assert (page["A2"].value, page["B2"].value) == ("=1+1", -1.5)
    write_table(frame, tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text().splitlines()
    for delimiter in ",;\t":
        cells = [cell.strip() for row in csv.reader(lines, delimiter=delimiter) for cell in row]
        assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-1.5"}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_table_reads_back(tmp_path, suffix):
    frame = pd.DataFrame(
        EXPECTED | {"note": ["=é", 'a "b", c']}, index=pd.Index([4, 5], name="run")
    )
    write_table(frame, tmp_path / f"out.{suffix}")
    assert read_table(tmp_path / f"out.{suffix}").to_dict("list") == frame.reset_index().to_dict(
        "list"
    )


@given(st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=6), st.booleans(), st.booleans())
def test_numbers_are_read_exactly_or_refused(read, numbers, european, grouped):
    cells = [format(number, ",.3f" if grouped else "") for number in numbers]
    expected = [float(cell.replace(",", "")) for cell in cells]
    text = "n\tv [K]\n" + "".join(f"0.5\t{cell}\n" for cell in cells)
    assert list(read(text.translate({44: 46, 46: 44} if european else {}))["v [K]"]) == expected


@given(st.text('ab019,;.\t\n"[]()% -eK#=', max_size=60))
def test_any_text_is_a_table_or_a_clear_error(read, text):
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert len(read("a,b\n" + text).columns) > 0

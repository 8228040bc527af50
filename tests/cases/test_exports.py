"""Tables as historians and spreadsheets export them."""

import csv
import io
import json
import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import model_of
from hypothesis import given
from hypothesis import strategies as st

import stodola
from stodola import InputError, read_table, write_table

pytestmark = pytest.mark.filterwarnings("default")

CASE = """format = 1
equations = ["P = m_steam * x * '3600 kJ/kg'"]
variables = { P = "MW", m_steam = "t/h", x = "" }
fix = { m_steam = "1 t/h", x = 1 }
"""
"""P in MW equals m_steam in t/h."""


@pytest.fixture
def sweep(cli):
    def run(table, *flags):
        Path("case.toml").write_text(CASE)
        if isinstance(table, str):
            Path("t.csv").write_text(table, "utf-8")
        name = "t.csv" if isinstance(table, str) else table
        result = cli("sweep", "case.toml", "--table", name, *(flags or ("--output", "-")))
        result.rows = [] if flags else list(csv.DictReader(io.StringIO(result.stdout)))
        result.powers = [round(float(row["P [MW]"] or "nan"), 6) for row in result.rows]
        return result

    return run


@pytest.fixture
def read(tmp_path):
    def written_and_read(text):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return read_table(tmp_path / "t.csv")

    return written_and_read


BODY = "10:00,80\n11:00,70\n12:00,60\n"
EXPORTS = {
    "a wider header": "t,m_steam [t/h]\nMon,80\nTue,70\nt,m_steam [t/h],note\nWed,60,new tag\n",
    "columns in a new order": "day,m_steam [t/h],n\nMon,80,1\nn,day,m_steam [t/h]\n2,Tue,70\n"
    "day,m_steam [t/h],n\nWed,60,3",
    "pages": "Log,Unit 2\ntime,m_steam\n,t/h\n1,80\nLog,Unit 2\ntime,m_steam\n,t/h\n2,70\n3,60",
    "descriptions below": "time,m_steam\n,Steam flow\n,t/h\n" + BODY,
    "descriptions above": "Time,Steam flow\ntime,m_steam\n,t/h\n" + BODY,
    "descriptions last": "time,m_steam\n,t/h\n,Steam flow\n" + BODY,
    "descriptions without units": "time,m_steam [t/h]\nTime stamp,Steam flow\n" + BODY,
    "labelled rows": "Tag,m_steam\nDescription,Flow\nUnit,t/h\n" + BODY,
    "a blank corner": ",m_steam [t/h]\n" + BODY,
    "a blank corner over units": ",m_steam\nUnit,t/h\n" + BODY,
    "a name under a blank corner": ",m_steam\nTimestamp,t/h\n" + BODY,
    "statistics last": "time,m_steam [t/h]\n" + BODY + "\nAvg,70\nMin,60\nMax.,80\nStd Dev,10\n",
    "statistics first": "time,m_steam [t/h]\nMinimum,60\nMaximum,80\nCount,3\n" + BODY,
    "statistics of named rows": "test,m_steam [t/h]\nA,80\nB,70\nC,60\nAvg,70\nMax,80\n",
    "subtotals": "t,m_steam [t/h]\n1.1.,80\n2.1.,70\nDaily average,75\n3.1.,60\n",
    "summaries in a few words": "t,m_steam [t/h]\n" + BODY + "Average of day,70\nJan total,210\n",
    "cases in a few words": "case,m_steam [t/h]\nMax load,80\nSummer mean,70\nWinter,60\n",
    "one-word descriptions": "time,m_steam\nTime,Flow\n,t/h\n" + BODY,
    "load cases": "case,m_steam [t/h]\nMax,80\nNormal,70\nMin,60\n",
    "only load cases": "case,m_steam [t/h]\nMax,80\nAverage,70\nMin,60\n",
    "qualities": "Quality,m_steam [t/h],Quality\n192,80,192\n192,70,192\n192,60,192\n",
    **{
        name: f'time,"{name}"\n{BODY}'
        for name in "m_steam(tph)|m_steam_t/h|m_steam T/H|m_steam in t/h|m_steam, t/h|M_STEAM {t/h}"
        "|m_steam / (t/h)|m_steam\nt/h".split("|")
    },
}


@pytest.mark.parametrize("form", EXPORTS)
def test_an_export_gives_its_readings_and_nothing_else(sweep, read, form):
    result = sweep(EXPORTS[form])
    assert (result.exit_code, result.powers) == (0, [80, 70, 60]), result.stderr
    with warnings.catch_warnings(action="ignore"):
        frame = stodola.sweep(stodola.load("case.toml"), read(EXPORTS[form]))
    assert list(frame["P [MW]"]) == pytest.approx([80, 70, 60])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("t,m_steam [t/h]\n1,80\nt,m_steam [kg/s]\n2,20\n", "row 3.*becomes 'm_steam .kg/s.'"),
        ("t,m_steam\n,t/h\n1,80\n,kg/s\n2,20\n", "row 4.*becomes"),
        ("t,m_steam,x\n,Mlb/hr,%\n1,80,90\n", "thousand pounds or a million"),
        ("x,m_steam (Mlb/hr)\n1,80\n", "thousand pounds or a million"),
        ("t,m_steam(sacks)\n1,80\n", "not used as m_steam: 'sacks' is not a unit"),
        ("m_steam [t/h],m_steam [t/h]\n1,80\n", "two columns"),
        ("time;m_steam [t/h]\n10.30;80,500\n", "may be 80.5 or 80500"),
        ("Stempel;m_steam [t/h]\n10.30;1.200\n", "may be 1.2 or 1200"),
        ("part;m_steam [t/h]\n1.1;80,500\n", "may be 80.5 or 80500"),
        ("time\tm_steam [t/h]\n10:00\t80.500\n", "may be 80.5 or 80500"),
        ('host,m_steam [t/h]\n10.100.200,"80,500"\n', "may be 80.5 or 80500"),
    ],
)
def test_a_doubtful_export_is_refused_with_the_cause(sweep, table, cause):
    result = sweep(table)
    assert result.exit_code == 2
    assert re.search(cause, result.stderr), result.stderr


def test_labels_stay_as_typed(sweep, read):
    table = "time;feeder;part;m_steam [t/h]\n10.10;1A;2.10;80,5\n10.30;2A;1E3;1.070\n"
    result = sweep(table)
    assert [list(row.values())[:3] for row in result.rows] == [
        ["10.10", "1A", "2.10"],
        ["10.30", "2A", "1E3"],
    ]
    assert result.powers == [80.5, 1070]
    frame = read(table.replace("2.10", "1,5"))
    assert (list(frame["time"]), list(frame["feeder"])) == (["10.10", "10.30"], ["1A", "2A"])


def test_one_line_accounts_for_the_table_and_leaves_json_alone(sweep):
    result = sweep("Log\ntime,m_steam_tph\n# checked\n" + BODY + "Max,80\n", "--json")
    assert len(json.loads(result.stdout)["rows"]) == 3
    assert (
        "t.csv: 3 rows. Used m_steam_tph as m_steam [tph]. Passed through time. Left out row 3 as "
        "comments; row 1 as titles; row 7 (Max) as summaries."
    ) in result.stderr.splitlines()


@pytest.mark.parametrize(
    ("table", "code", "words"),
    [
        ("a,b\n1,2\nc,d,e\n3,4,5\n", "table-rows-assumed", "row 2, above the header"),
        ("t,a [K]\n,Inlet\n1,2\n", "table-rows-assumed", "row 2, under the names"),
        (
            "t,a [K]\nA,1\nB,2\nMax,7\n",
            "table-rows-assumed",
            r"row 4 \(Max\) may be meant as a summary",
        ),
        ("a [K],Quality\n1,Good\n2,Bad\n", "table-rows-marked", "row 3"),
        ('a [K],note\n1,"x\n2,y"\n3,z\n', "table-quotes", "lines 2 to 3"),
    ],
)
def test_what_might_be_lost_gets_a_warning(read, table, code, words):
    with pytest.warns(UserWarning, match=words) as caught:
        read(table)
    assert code in [warning.message.code for warning in caught]


def test_an_input_in_the_index_is_used_and_written_once(tmp_path):
    problem = model_of("y = a * b", y="m", a="m", b="").fix(a="1 m", b=1)
    frame = pd.DataFrame({"a [km]": [1, 2], "run": ["p", "q"], "b": [3, 4]})
    write_table(stodola.sweep(problem, frame.set_index(["run", "a [km]"])), tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert lines == ["run,a [km],b,y [m],warnings,error", "p,1,3.0,3000.0,,", "q,2,4.0,8000.0,,"]


def workbook(*rows, change=lambda xml: xml, style=None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if style:
        style(book.active)
    book.save(content)
    with zipfile.ZipFile(content) as old, zipfile.ZipFile("t.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode("latin-1")).encode("latin-1"))
    return Path("t.xlsx")


@pytest.mark.parametrize("stored", ["", "0", "70"])
def test_a_formula_is_read_only_if_it_has_been_calculated(sweep, stored):
    def store(xml):
        return re.sub(r"<v ?/>|<v></v>", f"<v>{stored}</v>", xml)

    result = sweep(workbook(["m_steam [t/h]"], [80], ["=A2-10"], change=store))
    if stored == "70":
        assert result.powers == [80, 70]
    else:
        assert "cell A3: a formula has no stored value" in result.stderr
        assert result.exit_code == 2


@pytest.mark.parametrize(
    ("value", "style"),
    [
        (0.8, "0%"),
        (0.8, r"0.00\ %"),
        (0.8, '0.0" "%'),
        (80, '0.0" %"'),
        (80, r"0\%"),
        (0.8, "0.0_%"),
    ],
)
def test_a_percentage_is_what_its_format_shows(sweep, value, style):
    def styled(page):
        page["A2"].number_format = style

    assert sweep(workbook(["x"], [value], style=styled)).powers == [0.8]


def test_hidden_rows_and_columns_are_announced(sweep):
    def hide(page):
        page.row_dimensions[3].hidden = page.column_dimensions["B"].hidden = True

    result = sweep(workbook(["m_steam [t/h]", "x"], [80, 1], [70, 1], style=hide))
    assert result.powers == [80, 70]
    assert "hidden rows 3" in result.stderr
    assert "hidden columns B" in result.stderr


def test_nullable_numbers_are_written_as_numbers(tmp_path):
    frame = pd.DataFrame({"a": [-1, None], "b": [-0.5, 2.5], "c": [True, None]}).convert_dtypes()
    write_table(frame, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "a,b,c\n-1,-0.5,True\n,2.5,\n"
    write_table(frame, tmp_path / "t.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.values)[1] == (-1, -0.5, True)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory in Linux's units")
def test_memory_is_in_proportion_to_the_file(tmp_path):
    with (tmp_path / "t.csv").open("w") as file:
        file.write("a [K],b [K],c [K],d [K]\n")
        file.writelines(f"{k}.5,1.25,{k},7\n" for k in range(250_000))
    script = """import resource, sys, pandas
from stodola import read_table
before = resource.getrusage(0).ru_maxrss
assert read_table(sys.argv[1]).shape == (250_000, 4)
print(resource.getrusage(0).ru_maxrss - before)"""
    kib = int(subprocess.check_output([sys.executable, "-c", script, tmp_path / "t.csv"]))
    assert kib * 1024 / 1e6 < 150  # bytes for a cell


def test_a_short_file_cannot_ask_for_a_vast_table(read):
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        read(",".join(f"c{k}" for k in range(10_000)) + "\n" + "1\n" * 2100)


@given(st.lists(st.tuples(st.permutations("abc"), st.integers(1, 3)), min_size=1, max_size=4))
def test_joined_exports_keep_every_number_under_its_own_name(read, parts):
    lines, expected = [], {name: [] for name in "abc"}
    for names, count in parts:
        lines.append(",".join(f"{name} [K]" for name in names))
        for _ in range(count):
            for name in names:
                expected[name].append(len(lines) * 1000 + ord(name))
            lines.append(",".join(str(expected[name][-1]) for name in names))
    frame = read("\n".join(lines))
    assert {name: list(frame[f"{name} [K]"]) for name in "abc"} == expected


def test_a_first_row_without_values_is_a_point_and_not_a_row_of_units(read):
    for gap in ("N/A", "-", "Bad", ""):
        assert list(read(f"run,a [K],b [K]\nA,{gap},{gap}\nB,1,2\n")["run"]) == ["A", "B"]

import html
import json
import os
import re
import shutil
import subprocess
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest
from helpers import CONDENSER
from matplotlib import pyplot
from matplotlib.figure import Figure

import stodola
from stodola.models import Condenser
from stodola.reports.diagram import labels, layout
from stodola.reports.diagram.flowsheet import Flowsheet
from stodola.reports.streams import stream_rows

NASTY = r"<script>document.title='run'</script> \input{x} $a_ & <b>"
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PROBE = """<script>addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const found = {
    title: document.title,
    scripts: all("script").length,
    loaded: performance.getEntriesByType("resource").map(entry => entry.name),
    images: all("img").map(image => image.naturalWidth),
    fractions: all("mfrac").map(f => box(f.children[1]).top - box(f.children[0]).top),
    boxes: all("svg g").map(group => box(group).width),
    widest: Math.max(...all("table, svg, math > *").map(e => box(e).right)),
    edge: box(document.body).right,
  };
  document.body.textContent = JSON.stringify(found);
})</script>"""


@cache
def design_of(example):
    return stodola.load(example).solve()


def section(text, name):
    return html.unescape(re.search(f'<section id="{name}">(.*?)</section>', text, re.S)[1])


@pytest.fixture(scope="module")
def boiler_report(tmp_path_factory):
    problem = stodola.load("hrsg")
    problem.model.title = NASTY
    problem.model.variable("extra", "", NASTY)
    problem.model.equation(NASTY, "extra = 2 * eta", description=NASTY, source=NASTY)
    design = problem.model.fix(problem.fixed).solve()
    path = tmp_path_factory.mktemp("report") / "boiler.html"
    stodola.report(
        {"design": design, NASTY: design.off_design().fix(m_gas="90 kg/s").solve()}, path
    )
    return path


def test_a_report_has_the_reference_values_in_every_section(boiler_report):
    text = boiler_report.read_text("utf-8")
    assert "<b>110</b>" in section(text, "inputs")
    assert all(flow in section(text, n) for n in ("results",) for flow in ("13.0429", "10.9052"))
    assert all(flow in section(text, "streams") for flow in ("13.043", "10.905"))
    assert re.search(
        r"<code>P</code>.{0,50}<code>m_gas</code>.{0,50}>\+1<", section(text, "sensitivities")
    )
    drawn = re.findall(r'<img alt="(\w+)', text)
    assert drawn == ["ts_diagram", "hs_diagram", "ph_diagram", "tq_diagram", "boiler_curves"]
    assert "ellipse law" in section(text, "equations")
    assert not pyplot.get_fignums()


def test_a_report_is_self_contained_and_names_stay_text(boiler_report):
    text = boiler_report.read_text("utf-8")
    assert "<script" not in text
    assert all(
        link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="(.*?)"', text)
    )
    assert all(
        NASTY in section(text, name) for name in ("inputs", "results", "streams", "equations")
    )


@pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="needs Chromium")
def test_a_browser_shows_the_report_within_the_width_of_a_page_and_prints_it(
    boiler_report, tmp_path
):
    def browse(page, *flags):
        quiet = "--no-sandbox --disable-gpu --disable-background-networking --no-first-run".split()
        command = [BROWSER, "--headless", *quiet, f"--user-data-dir={tmp_path / 'profile'}"]
        return subprocess.run(
            [*command, *flags, page.as_uri()], capture_output=True, check=True, timeout=120
        ).stdout.decode()

    # Without its security policy, so that the probe runs, as any script of a user's would.
    text = re.sub(
        '<meta http-equiv="Content-Security-Policy".*?>', "", boiler_report.read_text("utf-8")
    )
    (tmp_path / "probed.html").write_text(text + PROBE, "utf-8")
    shown = browse(tmp_path / "probed.html", "--window-size=860,1000", "--dump-dom")
    found = json.loads(html.unescape(re.search("<body>(.*)</body>", shown, re.S)[1]))
    assert (found["title"], found["scripts"], found["loaded"]) == (NASTY, 1, [])
    assert len(found["images"]) == 5
    assert min(found["images"]) > 300
    assert min(found["fractions"]) > 4
    assert len(found["boxes"]) == 9
    assert found["widest"] <= found["edge"] + 1
    browse(boiler_report, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 5 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 20


def test_the_command_reports_a_point_that_fails_beside_the_design(cli):
    result = cli(
        "report", "condenser", "--off-design", "--fix", "p_sat=0.01 bar", "--free", "m_water"
    )
    assert result.exit_code == 1
    text = Path("condenser.html").read_text("utf-8")
    assert "off_design:</b> Not solved" in section(text, "warnings")
    assert re.search(r"<code>Q<.*>60\.57", section(text, "results"))
    assert 'id="flowsheet"' not in text


def test_an_optimum_is_reported_with_its_objective(cli):
    assert cli("report", "brayton-optimum", "--output", "best.html").exit_code == 0
    text = Path("best.html").read_text("utf-8")
    assert "Maximum of" in section(text, "results")
    assert "optimised" in section(text, "equations")


@pytest.mark.parametrize(
    ("output", "message"), [("case.toml", ".html"), ("no/a.html", "Cannot write")]
)
def test_a_report_goes_only_where_it_can(cli, output, message):
    result = cli("report", "own-equations", "--output", output)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert not list(Path().iterdir())


def test_the_stream_table_follows_the_flow_and_balances_each_part(cli):
    _, rows = stream_rows(design_of("reheat-plant"))
    assert [row[1] for row in rows[:4]] == ["boiler", "turbine1", "bleed1", "reheater1"]
    for part in {row[1].partition(".")[0] for row in rows} - {"cooling"}:
        out, into = (
            sum(float(r[4]) for r in rows if r[k].partition(".")[0] == part) for k in (1, 2)
        )
        assert out == pytest.approx(into, rel=2e-4)
    printed = cli("solve", "hrsg", "--streams").stdout
    assert re.search(r"turbine +exhaust +Water +13.043 +0.1 +45.806", printed)
    assert "Streams" not in cli("solve", "condenser", "--streams").stdout


@pytest.mark.parametrize("size", [10, 13])
def test_no_plot_of_a_report_loses_a_label_at_its_edge(size, tmp_path, monkeypatch):
    drawn, save = [], Figure.savefig

    def measured(figure, *arguments, **options):
        drawn.append((figure.get_tightbbox(), figure.bbox_inches.frozen()))
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", measured)
    with pyplot.rc_context({"font.size": size}):
        stodola.report(design_of("reheat-plant"), tmp_path / "plant.html")
    assert len(drawn) == 7
    assert all(page.contains(*ink.min) and page.contains(*ink.max) for ink, page in drawn)


@pytest.mark.parametrize("example", ["reheat-plant", "combined-cycle"])
def test_no_line_or_label_of_a_flowsheet_runs_over_anything(example, monkeypatch):
    routed, route = [], layout.route
    monkeypatch.setattr(layout, "route", lambda *a: routed.extend([a[0], route(*a)]) or routed[1])
    placed, arrange = [], labels.arrange
    monkeypatch.setattr(
        labels, "arrange", lambda *a: placed.extend([arrange(*a), a[1]]) or placed[0]
    )
    picture = Flowsheet(design_of(example)).svg(design_of(example))
    boxes = [place.box for place in placed[0]]
    for k, a in enumerate(boxes):
        for b in boxes[:k] + placed[1]:
            assert min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) <= 0
    centres, paths = routed
    assert len(set(centres)) == len(centres) == picture.count("<title>")
    steps = [frozenset(step) for path in paths for step in pairwise(path)]
    assert len(set(steps)) == len(steps)
    between = [point for path in paths for point in path[1:-1]]
    assert len(between) - len(set(between)) <= 4  # crossings
    w, h = layout.HALF
    assert not [1 for x, y in between for i, j in centres if abs(x - i) <= w and abs(y - j) <= h]


def test_a_report_leads_with_the_answer_and_shows_each_value_once(cli):
    assert cli("report", "reheat-plant").exit_code == 0
    text = Path("reheat-plant.html").read_text("utf-8")
    assert re.findall('<section id="(.*?)"', text)[:3] == ["results", "flowsheet", "exergy"]
    names = {
        title: re.findall("<code>(.*?)</code>", section(text, title).replace("<wbr>", ""))
        for title in ("results", "inputs", "details", "parts")
    }
    assert names["results"][:3] == ["P_net", "eta", "Q_in"]
    listed = [name for own in names.values() for name in own]
    assert len(set(listed)) == len(listed)
    assert {"T_steam", "p_cond", "heater1.UA"} <= set(listed)
    assert not {"m_steam_nom", "boiler.outlet.T", "condenser.ttd"} & set(listed)
    drawn = re.findall("<text.*?>(.*?)</text>", section(text, "flowsheet"))
    live = drawn.index("165")
    assert drawn[live - 1 : live + 4] == ["1", "165", "540", "3406", "250"]
    assert drawn[drawn.index("turbine1") + 1] == "83.36 MW"
    shares = re.findall(r"([\d.]+) %, ", section(text, "exergy").partition("<details>")[0])
    assert sum(map(float, shares)) == pytest.approx(100, abs=0.5)


def test_the_terminal_table_leads_with_warnings_and_the_main_results(cli):
    lines = cli("solve", "gas-turbine", "--off-design", "--fix", "load=0.45").stdout.splitlines()
    assert lines[2].startswith("Warning at the point off_design")
    names = [line.split()[0] for line in lines[lines.index("", 2) + 3 :] if line]
    assert names[:2] == ["P_el", "eta"]
    assert len(set(names)) == len(names) and "P_el_nom" not in names


def test_models_problems_and_solutions_show_in_jupyter():
    model = Condenser()
    model.title = NASTY
    problem = model.fix(CONDENSER)
    summer = problem.solve().off_design().fix(T_water_in="27 degC").solve()
    shown = [subject._repr_html_() for subject in (model, problem, summer)]
    assert "<mfrac>" in shown[0]
    assert ">0.05<" in shown[1]
    assert re.search("<b>21</b>.*<b>27</b>", shown[2])
    assert not any("<script" in text for text in shown)
    assert "<summary>Streams" in design_of("combined-cycle")._repr_html_()

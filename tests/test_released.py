"""What has been released keeps working. Never edit `released/` to make these pass."""

import json
import math
from pathlib import Path

import pytest
from helpers import si

import stodola
from tools import interface

RELEASED = Path(__file__).with_name("released")


def test_the_interface_keeps_every_promise_and_records_new_ones():
    today, promised = interface.facts(), interface.recorded()
    assert not promised - today, "these would break users' programs"
    assert not today - promised, "run `python3 dev.py docs` to record these"


def test_a_case_of_format_1_opens_whole(cli):
    result = cli("solve", RELEASED / "format-1.toml", "--json")
    assert result.exit_code == 0, result.stderr
    points = json.loads(result.stdout)["points"]
    design, less_air = (points[name]["values"] for name in ("design", "less_air"))
    # Equal capacity rates of 4 kW/K, and 50 K at both ends.
    assert design["A"] == {"value": pytest.approx(80), "unit": "m**2", "fixed": False}
    assert design["p_vapour"]["value"] == pytest.approx(0.31201, rel=1e-4)
    assert "does not hold" in points["design"]["warnings"][0]
    hot_end = 120 - less_air["drain.T"]["value"]
    assert pytest.approx(0.9 * 4 * (50 - hot_end) / math.log(50 / hot_end)) == 3.24 * 50
    rows = json.loads(cli("sweep", RELEASED / "format-1.toml", "--json").stdout)["rows"]
    assert [row["cooler.Q [MW]"] for row in rows] == pytest.approx([0.22, 0.2])


def test_a_saved_design_of_format_1_opens_whole():
    saved = json.loads((RELEASED / "format-1.json").read_text())["values"]
    design = stodola.load(RELEASED / "format-1.json").solve()
    for name, entry in saved.items():
        assert design[name].m_as(entry["unit"]) == pytest.approx(entry["value"], rel=1e-7)
        assert design.is_fixed(name) == entry["fixed"]
    summer = stodola.load(RELEASED / "format-1.json", point="summer").solve()
    assert si(summer["p_sat"]) == pytest.approx(7320, rel=6e-4)

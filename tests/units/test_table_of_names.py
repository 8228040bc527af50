"""The table of names in the code is the one in the manual."""

import re
from pathlib import Path

import pytest

from stodola.units import names

PAGE = (Path(__file__).parents[2] / "docs" / "units.md").read_text(encoding="utf-8")
SECTION = PAGE.partition("## Names that count")[2]
ROWS = {
    cells[1].strip(): re.findall("`(.+?)`", cells[2])
    for cells in (line.split("|") for line in SECTION.splitlines() if line.startswith("| "))
    if "`" in cells[2]
}


def test_the_manual_has_each_row():
    assert list(ROWS) == list(names.NAMES)


@pytest.mark.parametrize("meaning", ROWS)
def test_each_name_in_the_manual_has_its_meaning(meaning):
    assert [name for name in ROWS[meaning] if not names.means(name, meaning)] == []


@pytest.mark.parametrize("meaning", names.NAMES)
def test_each_word_in_the_code_is_in_the_manual(meaning):
    words = re.findall("[A-Za-z]{3,}", re.sub(r"\[.*?\]", " ", names.NAMES[meaning]))
    assert [word for word in words if word not in SECTION] == []


@pytest.mark.parametrize("name", ["TD", "Tm", "T_drop", "T_pinch", "T_lift", "theta", "Tfoo", "DP"])
def test_a_name_that_may_be_either_settles_nothing(name):
    assert names.is_level(name) is None

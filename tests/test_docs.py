"""Every code block of the documentation works, and the generated pages are current."""

import re

import pytest
from validation import CASES, compare, runners

from tools import DOCS, codes, manual, replay, validation_page

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
STALE = "run `python3 dev.py docs`"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if replay.blocks(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_code_blocks_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    replay.run_page(page)


def test_the_manual_is_current():
    pages = manual.pages()
    committed = {
        path.relative_to(DOCS).as_posix(): path.read_text("utf-8")
        for path in (DOCS / "manual").rglob("*.md")
    }
    assert not [name for name in pages | committed if pages.get(name) != committed.get(name)], STALE


def test_the_list_of_codes_is_current():
    assert codes.page() == (DOCS / "codes.md").read_text("utf-8"), STALE


def test_each_limit_of_the_library_has_a_code_and_no_code_has_two_meanings():
    assert [entry.place for entry in codes.entries() if not entry.code] == []
    limits = {entry.code for entry in codes.entries() if entry.kind in ("warning", "error")}
    others = [entry.code for entry in codes.entries() if entry.kind not in ("warning", "error")]
    assert len(others) == len(set(others)) and not limits & set(others)
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)*", code) for code in codes.names())


def test_the_validation_page_is_current_but_for_our_values():
    """Each reference case checks those as it runs."""
    ours = validation_page.recorded()
    wanted = {name: set(CASES[name]["expect"]) for name in runners()}
    assert {name: set(values) for name, values in ours.items()} == wanted, STALE
    same = validation_page.page(ours) == (DOCS / "validation.md").read_text("utf-8")
    assert same, STALE


def test_a_result_that_moves_makes_the_validation_page_stale_but_its_last_digits_do_not():
    first = compare("gvr-printed")[0]
    for share, labels in ((0.01, []), (0.5, [first.label])):
        moved = first._replace(ours=first.ours + share * first.tolerance * first.ours.units)
        assert validation_page.stale("gvr-printed", [moved]) == labels


def test_the_validation_page_keeps_the_kinds_of_reference_apart():
    sections = dict(
        part.split("\n", 1) for part in (DOCS / "validation.md").read_text("utf-8").split("\n## ")
    )
    kinds = {
        "gvr-printed": "Published",
        "gvr-design": "Independently computed",
        "nasa-100-1.813": "Measured",
    }
    for case, kind in kinds.items():
        assert [title for title, text in sections.items() if f"#### `{case}`" in text] == [kind]
    assert "| Printed |" not in sections["Published"]
    assert "| Printed |" in sections["Independently computed"]

"""Every code block of the documentation works, and the generated pages are current."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from matplotlib import pyplot
from validation import CASES, compare, runners

from stodola.cli.main import main
from tools import DOCS, codes, manual, validation_page

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
STALE = "run `python3 dev.py docs`"


def blocks(page):
    return re.findall(r"^( *)```(\w*)\n(.*?)^ *```$", page.read_text("utf-8"), re.M | re.S)


def run_command(cli, line):
    name, *words = shlex.split(line, comments=True)[1:]
    if re.search(r"\b(CASE|MODEL)\b", line):
        flags = {flag for parameter in main.commands[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[\w-]+", line)) <= flags, line
    else:
        result = cli(name, *words)
        assert result.exit_code == 0, f"{line}\n{result.stderr}"


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_the_code_blocks_of_a_page_run(page, cli):
    namespace = {"__name__": "__main__"}
    for number, (indent, language, text) in enumerate(blocks(page), 1):
        text = re.sub(f"^{indent}", "", text, flags=re.M)
        if language == "python":
            exec(compile(text, f"{page.name}, block {number}", "exec"), namespace)
        elif language == "json":
            assert json.loads(text)
        elif language == "toml" and text.startswith("format = 1"):
            Path("block.toml").write_text(text, "utf-8")
            run_command(cli, "stodola solve block.toml")
        elif language == "toml":
            assert tomllib.loads(text)
        else:
            for line in text.replace("\\\n", " ").splitlines():
                if line.removeprefix("$ ").startswith("stodola "):
                    run_command(cli, line.removeprefix("$ "))
        pyplot.close("all")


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

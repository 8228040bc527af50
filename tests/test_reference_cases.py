import pytest
from validation import compare, runners

from tools.validation_page import stale


@pytest.mark.parametrize("name", runners())
def test_reference_case(name):
    rows = compare(name)
    assert rows
    wrong = [f"{r.label}: {r.ours:.8g}, not {r.expected:.8g}" for r in rows if not r.agrees]
    assert not wrong
    assert not stale(name, rows), "run `python3 dev.py docs`"

import pytest
from validation import compare, runners


@pytest.mark.parametrize("name", runners())
def test_reference_case(name):
    rows = compare(name)
    assert rows
    wrong = [f"{r.label}: {r.ours:.8g}, not {r.expected:.8g}" for r in rows if not r.agrees]
    assert not wrong

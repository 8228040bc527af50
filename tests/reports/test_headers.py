"""The flowsheet of a plant with many branches."""

import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stodola
from stodola import models as m
from stodola.reports.diagram import headers, layout


def district(consumers):
    plant, given = m.Plant(), {"a.p": "6 bar", "a.T": "90 degC", "z.p": "4 bar"}
    plant.add("a", m.Source("Water"))
    plant.add("z", m.Sink())
    plant.add("supply", m.Splitter(branches=consumers - 1))
    plant.add("back", m.Mixer(branches=consumers - 1))
    plant.connect("a -> supply")
    plant.connect("back -> z")
    for i in range(consumers):
        plant.add(f"v{i}", m.Valve())
        plant.add(f"h{i}", m.Heater())
        port = ["", ".branch"][i] if i < 2 else f".branch{i}"
        plant.connect(f"supply{port} -> v{i} -> h{i} -> back{port}")
        given |= {f"h{i}.Q": f"{-50 - i} kW", f"h{i}.outlet.T": "40 degC"}
    return plant.fix(given).solve()


@pytest.mark.parametrize("consumers", [6, 40])
def test_each_consumer_of_a_header_has_a_row(consumers, tmp_path):
    stodola.report(district(consumers), tmp_path / "plant.html")
    symbols = re.findall(
        r"translate\((\S+) (\S+)\)[^>]*><title>(\w+)<", (tmp_path / "plant.html").read_text("utf-8")
    )
    x, y = ({name: int(at[k]) for *at, name in symbols} for k in (0, 1))
    assert len({y[f"h{i}"] for i in range(consumers)}) == consumers
    for i in range(consumers):
        assert y[f"v{i}"] == y[f"h{i}"] and x["supply"] < x[f"v{i}"] < x[f"h{i}"] < x["back"]


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=6), st.integers(0, 3))
def test_lines_join_their_boxes_and_pass_through_none(extra, bypasses):
    """Boxes 0 and 1 are headers. Any other links may tie their branches, or leave a box alone."""
    links = [link for box in range(2, 9) for link in ((0, box), (box, 1))] + [(0, 1)] * bypasses
    links += [link for link in extra if link[0] != link[1]]
    centres, ends, bars = headers.laid_out(12, links)
    paths = layout.route(centres, ends, bars)
    assert len(set(centres)) == len(centres)
    for link, taps, path in zip(links, ends, paths, strict=True):
        for box, tap, point in zip(link, taps, (path[0], path[-1]), strict=True):
            assert centres[tap][0] == centres[box][0]  # a tap is on the bar of its header
            assert max(abs(a - b) for a, b in zip(point, centres[tap], strict=True)) == 2
        assert not [
            1 for x, y in path[1:-1] for i, j in centres if max(abs(x - i), abs(y - j)) <= 2
        ]
    steps = [frozenset(step) for path in paths for step in pairwise(path)]
    assert len(set(steps)) == len(steps)

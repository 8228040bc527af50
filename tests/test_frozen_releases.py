"""Each release's examples, saved designs and documented programs still give its numbers.

`tools.freeze` wrote the folders in `released/`. Never edit them: a result that has been corrected
is listed in `released/corrected.toml`, with the reason.
"""

import json
import math
import tomllib
from collections import defaultdict
from fnmatch import fnmatch
from pathlib import Path

import pint
import pytest

import stodola
from tools import replay

RELEASED = Path(__file__).with_name("released")
CORRECTIONS = tomllib.loads((RELEASED / "corrected.toml").read_text("utf-8")).get("correction", [])
TOLERANCE = 1e-5
"""Above the tolerances of the solver and the optimiser, and below any change of the physics."""
NOISE = 1e-6
"""What counts as zero, in the unit shown."""


def recorded():
    """For each file, the results that each release gave for it."""
    files = defaultdict(lambda: defaultdict(dict))
    for path in sorted(RELEASED.glob("*/results.jsonl")):
        for line in map(json.loads, path.read_text("utf-8").splitlines()):
            files[line["file"]][path.parent.name][line["point"]] = line["values"]
    return files


RECORDED = recorded()


def saved_values(path):
    values = json.loads(path.read_text("utf-8"))["values"]
    return {
        "design": {n: (values[n]["value"], values[n]["unit"]) for n in replay.key_names(values)}
    }


def run(path):
    if path.suffix == ".md":
        return replay.run_page(path)
    if path.suffix == ".toml":
        return replay.run_case(path)
    design = stodola.load(path).solve()
    saved = saved_values(path)["design"]
    return {"design": {name: (design[name].m_as(unit), unit) for name, (_, unit) in saved.items()}}


def changes(then, now):
    """The results that differ, as (point, name, old value, new value). A missing one is NaN."""
    for point, values in then.items():
        for name, (old, unit) in values.items():
            new, new_unit = now.get(point, {}).get(name, (math.nan, unit))
            if new_unit != unit:
                new = pint.get_application_registry().Quantity(new, new_unit).m_as(unit)
            if not math.isclose(new, old, rel_tol=TOLERANCE, abs_tol=NOISE):
                yield point, name, old, new


def matches(text, patterns):
    return any(fnmatch(text, pattern) for pattern in patterns)


def explains(correction, point, name, old, new):
    return (
        matches(point, correction.get("points", ["*"]))
        and matches(name, correction.get("names", ["*"]))
        and abs(new - old) <= correction["within"] * max(abs(old), abs(new))
    )


def check(file, release, then, now, corrections=CORRECTIONS):
    """Every change must have a correction, and every correction of this file a change."""
    name = file.partition("/")[2]
    listed = [c for c in corrections if release in c["releases"] and name in c["files"]]
    found = list(changes(then, now))
    unexplained = [change for change in found if not any(explains(c, *change) for c in listed)]
    assert not unexplained, f"{name} no longer gives the results of {release}"
    idle = [c["reason"] for c in listed if not any(explains(c, *change) for change in found)]
    assert not idle, f"{name} gives the results of {release}, so drop it from these corrections"


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("file", RECORDED)
def test_a_frozen_file_gives_the_results_of_its_releases(file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = RELEASED / file
    now = run(path)
    for release, then in RECORDED[file].items():
        check(file, release, saved_values(path) if path.suffix == ".json" else then, now)


def test_every_frozen_file_is_run_and_kept_once():
    files = {p.relative_to(RELEASED).as_posix(): p.read_bytes() for p in RELEASED.glob("*/*/*")}
    assert files.keys() == RECORDED.keys()
    assert len({(Path(name).name, data) for name, data in files.items()}) == len(files)
    assert {"0.1.0", "0.2.0"} <= {release for file in RECORDED for release in RECORDED[file]}


def test_each_saved_design_was_written_by_its_release():
    for path in RELEASED.glob("*/designs/*"):
        assert json.loads(path.read_text("utf-8"))["stodola"] == path.parts[-3]


def test_each_correction_has_a_reason_and_names_frozen_files():
    frozen = {(r, file.partition("/")[2]) for file in RECORDED for r in RECORDED[file]}
    for correction in CORRECTIONS:
        assert correction["reason"]
        assert {(r, f) for r in correction["releases"] for f in correction["files"]} <= frozen


def test_the_check_fails_for_a_changed_law_a_lost_name_and_a_wrong_correction(monkeypatch):
    file = "0.1.0/examples/heat-exchanger.toml"
    then, now = RECORDED[file]["0.1.0"], run(RELEASED / file)
    check(file, "0.1.0", then, now, [])
    entry = {"releases": ["0.1.0"], "files": ["examples/heat-exchanger.toml"], "reason": "None"}
    with pytest.raises(AssertionError, match="drop it"):
        check(file, "0.1.0", then, now, [entry | {"within": 1}])
    del now["design"]["UA"]
    with pytest.raises(AssertionError, match="no longer"):
        check(file, "0.1.0", then, now, [entry | {"within": 1}])

    law = stodola.equations.heat_transfer.transfer_rate
    monkeypatch.setattr("stodola.models.building._STENCILS", {})
    monkeypatch.setattr(
        "stodola.equations.heat_transfer.transfer_rate", lambda Q, UA, dT: law(Q, 1.001 * UA, dT)
    )
    changed = run(RELEASED / file)
    for corrections in ([], [entry | {"within": 1e-4}], [entry | {"within": 1, "names": ["UA"]}]):
        with pytest.raises(AssertionError, match="no longer"):
            check(file, "0.1.0", then, changed, corrections)
    check(file, "0.1.0", then, changed, [entry | {"within": 0.002}])

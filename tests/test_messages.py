"""Warnings and errors are data, and still text."""

import json
import pickle

import pytest
from helpers import CONDENSER, line

import stodola
from stodola import models as m

BOILING = {"a.m": "1 kg/s", "a.p": "2 bar", "a.T": "140 degC", "z.p": "7 bar", "c.eta_is": 0.75}


def test_a_warning_is_a_string_with_a_code_and_variables_even_in_another_process():
    (warning,) = line(m.Pump(), "Water").fix(BOILING).solve().warnings
    for copy in (warning, pickle.loads(pickle.dumps(warning))):
        assert isinstance(copy, str) and copy == str(warning)
        assert (copy.code, copy.variables[0]) == ("vapour-in-pump", "c.inlet.x")


def test_an_error_ranks_its_candidates_and_marks_the_defaults():
    with pytest.raises(stodola.IllPosedError) as caught:
        m.Condenser().fix(CONDENSER, m_water="1800 kg/s").solve()
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert error.code == "too-many-fixed" and "m_water" in error.variables
        assert error.candidates[-1] == ("cp_water", "free", True)
        assert not any(candidate.default for candidate in error.candidates[:-1])


def test_json_has_the_codes_beside_the_texts(cli):
    flags = "--off-design", "--fix", "T_water_in=-1 degC", "--json"
    point = json.loads(cli("solve", "condenser", *flags).stdout)["points"]["off_design"]
    (details,) = point["warning_details"]
    assert point["warnings"] == [details["message"]]
    assert (details["code"], details["variables"]) == ("coolant-freezes", ["T_water_in"])


def test_what_goes_through_the_warnings_module_has_one_category(tmp_path):
    stodola.save(m.Condenser().fix(CONDENSER).solve(), path := tmp_path / "design.json")
    record = json.loads(path.read_text())
    record["values"]["m_steam"]["value"] *= 2
    path.write_text(json.dumps(record))
    with pytest.warns(stodola.StodolaWarning) as caught:
        stodola.load(path)
    assert caught[0].message.code == "saved-hardware-differs"

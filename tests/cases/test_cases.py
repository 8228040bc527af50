import json
from pathlib import Path

import pytest
from helpers import CONDENSER, assert_same, si, warned
from hypothesis import given
from hypothesis import strategies as st

import stodola
from stodola import InputError
from stodola.models import Condenser

BOILER = """format = 1
title = "Caldaia più grande"
equations = ["Q = m * (steam.h(p=p, T=T_out) - steam.h(p=p, T=T_in))"]

[fluids]
steam = "Water"

[variables]
T_out = { unit = "degC", guess = 200, min = 0 }

[fix]
m = "2 kg/s"
p = "30 bar"
T_in = "105 °C"
Q = "5.6 MW"
"""


@pytest.fixture
def load(tmp_path):
    def read(content, **options):
        path = tmp_path / "case.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return stodola.load(path, **options)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_case_loads_the_same_however_it_was_saved(load, encoding, newline):
    problem = load(BOILER.replace("\n", newline).encode(encoding))
    assert problem.model.title == "Caldaia più grande"
    assert problem.solve()["T_out"].m_as("degC") == pytest.approx(404.705, abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "format = 1"),
        ("format = 1", "format = 2", "line 1: it has format 2"),
        ("[fluids]", "[fluid]", "line 5: 'fluid' is not a key.*Did you mean 'fluids'"),
        ("guess =", "gues =", "line 9: .*Did you mean 'guess'"),
        ('"Water"', '"Watr"', "line 6: .*Did you mean 'Water'"),
        ("T=T_in", "T=T_inn", "line 3: .*Did you mean 'T_in'"),
        ('"30 bar"', '"30 kg"', "line 3: .*p in steam.h"),
        ('"30 bar"', "30", "must be in Pa"),
        ('"30 bar"', "30 bar", "not valid TOML.*line 13"),
        ('"30 bar"', "nan", "line 13: p: .*finite"),
        ('"30 bar"', '"1,500 kPa"', "line 13: .*ambiguous"),
        ('"5.6 MW"', '"5.6 MW"\nT_ou = "9 degC"', "line 16: .*Did you mean 'T_out'"),
        ('"5.6 MW"', '"5.6 MW"\nfree = ["Q"]', "Move it above"),
        ('"5.6 MW"', '"5.6 MW"\n[points.a.fix]\nmm = "1 kg/s"', "line 17: .*Did you mean 'm'"),
        ("Q = m *", "Q = 9**9**9 *", "exponent"),
        ("Q = m *", "Q = __import__('os') *", "syntax error"),
        ("title", 'model = "Condensor"\ntitle', "Did you mean 'Condenser'"),
        ("title", "x = " + "[" * 5000 + "\ntitle", "nested too deeply"),
        ("title", "# " + "x" * 2**20 + "\ntitle", "larger than the limit of 1 MiB"),
    ],
    ids=lambda text: text[:25],
)
def test_a_mistake_names_the_file_the_line_and_the_remedy(load, old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        load(BOILER.replace(old, new))
    assert "case.toml" in str(caught.value)


def test_a_temperature_difference_in_celsius_is_never_taken_as_absolute(load):
    case = 'format = 1\nequations = ["T2 = T1 + {0}"]\nvariables.T2 = "degC"\n'
    case += '[fix]\nT1 = "20 degC"\n{0} = "10 degC"'
    assert load(case.format("pinch")).solve()["T2"].magnitude == pytest.approx(30)
    assert load(case.format("margin")).solve()["T2"].magnitude == pytest.approx(30)
    solution = load(case.format("T_b").replace("T1", "T_a")).solve()
    assert all(warned(solution, "temperature-reading", name) for name in ("T_a", "T_b", "T2"))


def test_a_case_extends_a_library_model_and_names_its_points(load):
    case = """format = 1
    model = "Condenser"
    free = ["cp_water"]
    expect = ["A < '2000 m2'"]
    [fluids]
    brine = { model = "Liquid", cp = "3.9 kJ/kg K", rho = "1025 kg/m3" }
    [equations]
    surface = "UA = U * A"
    brine = "cp_water = brine.cp(p='1 bar', T=T_water_in)"
    [replace]
    film_water = "alpha_ratio_water = 1"
    [variables]
    A = "m2"
    [bounds]
    A = { min = "0 m2" }
    [points.clean]
    hold = ["p_sat"]
    free = ["m_water"]
    fix = { T_water_in = "15 degC" }
    [fix]
    U = "4 kW/m2K"
    """ + "\n".join(f"{name} = {json.dumps(value)}" for name, value in CONDENSER.items())
    design, clean = load(case).solve(), load(case, point="clean").solve()
    assert si(design["m_water"]) == pytest.approx(60.575e6 / 3900 / 8, rel=1e-4)
    assert (design.warnings[0].code, design.warnings[0].variables) == ("expectation", ("A",))
    assert "2000 m2" in design.warnings[0]
    assert si(clean["p_sat"]) == pytest.approx(5000)
    assert si(clean["UA"]) == pytest.approx(si(design["UA"]))


values = st.recursive(
    st.sampled_from(["1", "true", "1.5", '"bar"', '"x = 2"', '"Condenser"', '"x"', "2020-01-01"]),
    lambda inner: (
        st.builds("[{}]".format, inner)
        | st.builds(
            "{{ {} = {} }}".format, st.sampled_from(["x", "unit", "min", "fix", "model"]), inner
        )
    ),
    max_leaves=3,
)
keys = "model options fluids variables equations replace require fix free guess bounds points title"


@given(st.dictionaries(st.sampled_from(keys.split()), values, min_size=1, max_size=3))
def test_any_shape_of_data_loads_or_is_an_input_error(load, entries):
    entries = {"format": "1", "equations": '["x = 2"]', "variables": '{ x = "" }'} | entries
    try:
        problem = load("\n".join(f"{key} = {value}" for key, value in entries.items()))
    except InputError as error:
        assert "case.toml" in str(error)
    else:
        assert isinstance(problem, stodola.Problem)


def test_a_design_from_python_is_saved_with_its_options(tmp_path):
    design = Condenser(latent_heat="constant").fix(CONDENSER).solve()
    stodola.save(design, tmp_path / "d.json")
    warm = {"T_water_in": "30 degC"}
    later = stodola.load(tmp_path / "d.json").solve().off_design().fix(warm).solve()
    assert_same(design.off_design().fix(warm).solve(), later)
    assert [path.name for path in tmp_path.iterdir()] == ["d.json"]


def test_a_design_of_a_changed_model_needs_that_model(tmp_path):
    model = Condenser()
    model.replace("film_water", "alpha_ratio_water = 1")
    design = model.fix(CONDENSER).solve()
    stodola.save(design, tmp_path / "d.json")
    with pytest.raises(InputError, match="model=your_model"):
        stodola.load(tmp_path / "d.json")
    assert_same(design, stodola.load(tmp_path / "d.json", model=model).solve())


def test_saved_hardware_prevails_over_the_design_inputs(tmp_path):
    path = tmp_path / "d.json"
    stodola.save(Condenser().fix(CONDENSER).solve(), path)
    record = json.loads(path.read_text())
    record["values"]["UA_nom"]["value"] = 7000
    path.write_text(json.dumps(record))
    with pytest.warns(UserWarning) as caught:
        assert stodola.load(path).solve()["UA"].m_as("kW/K") == pytest.approx(7000)
    assert "saved-hardware-differs" in [warning.message.code for warning in caught]


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "d.json"
    path.write_text("old")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(InputError, match="No space left"):
        stodola.save(Condenser().fix(CONDENSER).solve(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]

"""A saved design keeps the bounds that its user set."""

import json

import pytest
from helpers import CONDENSER, codes, model_of, refused
from pytest import approx

import stodola
from stodola import InputError
from stodola import models as m


@pytest.fixture
def path(tmp_path):
    return tmp_path / "design.json"


def reopened(solution, path, **options):
    stodola.save(solution, path)
    return stodola.load(path, **options)


def bounded_condenser():
    bounds = {"T_water_out": (None, "31 degC"), "m_steam": ("50 t/h", "105 t/h")}
    return m.Condenser().fix(CONDENSER).bound(bounds).solve()


@pytest.mark.parametrize("change", [{"T_water_in": "28 degC"}, {"m_steam": "30 t/h"}, {"x": 0.91}])
def test_a_point_beyond_the_bounds_warns_as_it_did_before_saving(change, path):
    design = bounded_condenser()
    expected = design.off_design().fix(change).solve().warnings
    assert bool(expected) == ("x" not in change)
    once = reopened(design, path).solve()
    twice = reopened(once, path).solve()
    as_point = reopened(design.off_design().solve(), path)
    for rating in (once.off_design(), twice.off_design(), as_point):
        assert rating.fix(change).solve().warnings == expected


def test_the_bounds_of_a_point_still_bind(path):
    rating = m.Condenser().fix(CONDENSER).solve().off_design()
    again = reopened(rating.bound(m_steam=("50 t/h", None)).solve(), path)
    with pytest.raises(InputError, match="m_steam"):
        again.fix(m_steam="40 t/h").solve()


def test_a_bound_still_chooses_the_root(path):
    model = model_of("y^2 = x", x="", y="")
    again = reopened(model.fix(x=4).bound(y=(None, 0)).solve(), path, model=model)
    assert [root["y"].m for root in again.fix(x=9).roots()] == approx([-3])


def test_a_decision_keeps_its_bounds_for_another_search_but_not_off_design(path):
    problem = m.Condenser().fix(CONDENSER).free("dT_water").bound(dT_water=("5 K", "9 K"))
    best = problem.minimise("m_water").solve()
    again = reopened(best, path)
    assert again.free("dT_water").maximise("m_water").solve()["dT_water"].m == approx(5)
    assert codes(again.solve().off_design().fix(m_steam="110 t/h").solve()) == []


def test_an_optimum_on_the_bound_of_a_result_opens_as_a_design(path):
    problem = m.Condenser().fix(CONDENSER).free("dT_water").bound(T_water_out=(None, "30.1 degC"))
    again = reopened(problem.minimise("m_water").solve(), path)
    assert again.design is None
    assert again.solve()["T_water_out"].m == approx(30.1)


def test_a_design_without_bounds_is_written_as_before(path):
    stodola.save(m.Condenser().fix(CONDENSER).solve(), path)
    assert not {"bounds", "design_bounds"} & json.loads(path.read_text()).keys()


@pytest.mark.parametrize(
    ("bounds", "code"),
    [({"m_stem": {"min": 1}}, "unknown-variable"), ({"x": {"min": 1, "max": 0}}, "invalid-bounds")],
)
def test_bad_bounds_in_a_file_are_refused(bounds, code, path):
    stodola.save(bounded_condenser(), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"bounds": bounds}))
    with refused(code, *bounds, kind=InputError, match="design.json"):
        stodola.load(path)

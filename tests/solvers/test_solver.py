import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import CONDENSER, assert_same, model_of, refused, si, wired
from hypothesis import given
from hypothesis import strategies as st

import stodola
from stodola import IllPosedError, InputError, NoSolutionError, models
from stodola.models import Condenser


@pytest.mark.parametrize(
    "text",
    ["x**2 + 1 = 0", "sqrt(x) + 1 = 0", "exp(x) = 0", "1/x = 0", "1/(x - 3) = 0"],
)
def test_an_equation_with_no_root_gives_no_number(text):
    with pytest.raises(NoSolutionError, match=r"eq1") as caught:
        model_of(text, x="").solve()
    assert "x" in caught.value.variables


@pytest.mark.parametrize(
    ("text", "guess", "root"),
    [
        ("sqrt(x) = 2", -1, 4),
        ("log(x) = 0", 50, 1),
        ("atan(x) = 0.1", 30, math.tan(0.1)),
        ("x**2 = 4", 0, 2),
        ("x**2 = 1e-16", 1, 1e-8),
        ("exp(x) = 1e40", 1, 40 * math.log(10)),
        ("x**3 - 2*x + 2 = 0", 0, -1.769292354238631),
    ],
)
def test_a_poor_start_still_finds_the_root(text, guess, root):
    found = si(model_of(text, x="").guess(x=guess).solve()["x"])
    assert abs(found) == pytest.approx(abs(root), rel=1e-9)


def test_a_guess_a_bound_or_a_limit_picks_among_roots():
    model = model_of("x**2 = 4", x="")
    assert si(model.guess(x=-3).solve()["x"]) == pytest.approx(-2)
    assert si(model.bound(x=(None, 0)).solve()["x"]) == pytest.approx(-2)
    with refused("out-of-bounds", "x", match="x = 2 .* lower bound of 3"):
        model.bound(x=(3, 5)).solve()
    model.require("x < 0", "x is negative")
    assert si(model.solve()["x"]) == pytest.approx(-2)


def test_a_root_on_a_bound_is_found():
    assert si(model_of("x**3 + x = 2", x={"max": 1, "guess": 0.2}).solve()["x"]) == pytest.approx(1)


@given(st.integers(0, 10**6), st.integers(2, 7))
def test_a_coupled_system_with_one_root_is_solved_from_cold(seed, size):
    chance = np.random.default_rng(seed)
    root, coupling = chance.uniform(-20, 20, size), chance.uniform(-1, 1, (size, size)).round(3)
    matrix = coupling + size * np.eye(size)  # dominant and rising, so the root is unique
    right = matrix @ root + root**3
    equations = [
        " + ".join(f"{a:.3f}*x{j}" for j, a in enumerate(row)) + f" + x{i}**3 = {right[i]:.17g}"
        for i, row in enumerate(matrix)
    ]
    solution = model_of(*equations, **{f"x{i}": "" for i in range(size)}).solve()
    assert [si(value) for value in solution.values()] == pytest.approx(root, rel=1e-8)


def test_a_large_block_is_solved():
    n = 150
    equations = [f"u{i - 1} - 2*u{i} + u{i + 1} = -exp(u{i}) / {n**2}" for i in range(1, n)]
    model = model_of(*equations, **{f"u{i}": {"guess": 0.1} for i in range(n + 1)})
    middle = model.fix({"u0": 0, f"u{n}": 0}).solve()[f"u{n // 2}"]
    assert si(middle) == pytest.approx(0.140539214, rel=1e-4)  # Bratu's problem, in closed form


def test_a_variable_that_cancels_out_of_an_equation_is_no_input_of_it():
    model = model_of("a = b", "y**3 = 8 + a - b", "a**2 = y", a={"min": 0}, b="", y="")
    assert si(model.solve()["b"]) == pytest.approx(2**0.5)


def test_a_switch_is_solved_after_what_it_depends_on():
    model = model_of("y = 1 if x > 2 else -1", "n = ceil(x)", "x**3 = 15", y="", n="", x="")
    assert [si(model.solve()[name]) for name in "yn"] == [1, 3]


def test_problems_never_change_in_place():
    problem = Condenser().fix(CONDENSER)
    problem.fix(x=0.5).free("p_sat").guess(p_sat="1 bar").bound(p_sat=("1 bar", "2 bar"))
    assert problem.solve()["Q"].m_as("MW") == pytest.approx(60.575, rel=2e-5)


def test_too_few_fixed_values_names_the_candidates():
    with refused("too-few-fixed", match="by 1", kind=IllPosedError) as caught:
        Condenser().fix(CONDENSER).free("dT_water").solve()
    assert ("dT_water", "fix", False) in caught.value.candidates
    assert "water_duty" in str(caught.value)
    assert "m_steam" not in str(caught.value)


def test_too_many_fixed_values_names_the_candidates():
    with refused("too-many-fixed", match="Free 1 ", kind=IllPosedError) as caught:
        Condenser().fix(CONDENSER, Q="60 MW").solve()
    assert [one.name for one in caught.value.candidates] == ["Q", "p_sat", "m_steam", "x"]
    assert "steam_duty" in str(caught.value)


def test_too_many_and_too_few_at_once_are_both_named():
    model = model_of("a * b = c", "x * y = z", **dict.fromkeys("abcxyz", ""))
    with refused(
        "too-many-fixed", match="(?s)Free 1 .*eq1.*Fix 1 .*eq2", kind=IllPosedError
    ) as caught:
        model.fix(a=1, b=2, c=3, x=1).check()
    remedies = [f"{one.action} {one.name}" for one in caught.value.candidates]
    assert remedies == ["free a", "free b", "free c", "fix y", "fix z"]


def test_one_quantity_cannot_be_fixed_under_two_names():
    with refused("fixed-twice", "b", "a", kind=IllPosedError):
        model_of("a = b", a="", b="").fix(a=1, b=2)


def test_a_balance_that_the_others_imply_is_not_counted():
    loop = model_of("a = b + c", "b + c = d", "d = a", **dict.fromkeys("abcd", "kg/s"))
    assert si(loop.fix(a="3 kg/s", b="1 kg/s").solve()["c"]) == pytest.approx(2)


@pytest.mark.parametrize("second", ["2*x + 2*y = 2", "(x + y)**2 = 1", "x/3 + y/3 = 1/3"])
def test_a_singular_block_is_named(second):
    with refused("singular", "x", "y", match="eq[12], eq[12]"):
        model_of("x + y = 1", second, x="", y="").solve()


def test_a_failed_block_names_its_residuals_and_the_bounds_reached():
    model = model_of("x**2 + y**2 = 1", "x * y = 4", x={"min": 2}, y="")
    with refused(
        "not-converged", "x", "y", match=r"(?s)eq1, eq2.*off by.*x reached its lower bound"
    ):
        model.solve()


def test_an_undefined_result_is_an_error():
    with refused("not-converged", "y", match="undefined"):
        model_of("y = log(x)", x="", y="").fix(x=-1).solve()
    design = model_of("y = log(x)", x="", y="").fix(x=1).solve()
    with refused("undefined-value", "y"):
        design.off_design().fix(x=-1).solve()


def test_misspelt_names_get_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'm_steam'"):
        Condenser().fix(m_stem="1 kg/s")
    with pytest.raises(InputError, match="Did you mean 'UA'"):
        Condenser().fix(CONDENSER).solve()["ua"]


def test_a_value_outside_its_bounds_is_bad_input():
    with pytest.raises(InputError, match="T_water_in = -300 degC is below its lower bound"):
        Condenser().fix(CONDENSER, T_water_in="-300 degC").solve()


def test_a_result_fixed_in_design_gives_way_off_design():
    usual = Condenser().fix(CONDENSER).solve()
    other = Condenser().fix(CONDENSER, V_water=usual["V_water"]).free("dT_water").solve()
    warm = {"T_water_in": "27 degC"}
    assert_same(usual.off_design().fix(warm).solve(), other.off_design().fix(warm).solve())


def test_hardware_can_be_fixed_directly():
    design = Condenser().fix(CONDENSER).solve()
    point = {"m_steam": "80 t/h", "x": 0.95, "T_water_in": "12 degC", "m_water": "1500 kg/s"}
    hardware = {name: design[name] for name in ("UA_nom", "m_water_nom")}
    assert_same(design.off_design().fix(point).solve(), Condenser().fix(point | hardware).solve())


def test_threads_get_their_own_answers():
    rating = Condenser().fix(CONDENSER).solve().off_design()

    def pressure(T):
        return si(rating.fix(T_water_in=f"{T} degC").solve()["p_sat"])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(pressure, range(5, 40))) == [pressure(T) for T in range(5, 40)]


def test_a_refusal_names_the_efficiency_or_the_result_that_was_demanded():
    parts = {"gas": models.Source("Hydrogen"), "k": models.Compressor(), "end": models.Sink()}
    given = {"gas.m": "2 kg/s", "gas.p": "8 bar", "gas.T": "35 degC", "k.pressure_ratio": 1.4}
    with refused("fluid-state", "k.eta_is", match=r"fixed .*k\.eta_is = 0\.01"):
        wired(parts, "gas -> k -> end").fix(given | {"k.eta_is": 0.01}).solve()
    rating = stodola.load("vane-compressor").solve().off_design()
    with pytest.raises(NoSolutionError, match=r"fixed p_out = 30 bar, .* among others") as caught:
        rating.fix(p_out="30 bar").free("theta_out").solve()
    assert "p_out" in caught.value.variables

import math

import pytest
import sympy
from helpers import CONDENSER, model_of, si, warned
from hypothesis import given
from hypothesis import strategies as st

import stodola
from stodola import DimensionError, InputError
from stodola.equations import Constant, Eq, expect, relation
from stodola.models import Condenser, Model


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y = p + T", "cannot be added"),
        ("y = p", "cannot be equal"),
        ("y = exp(T)", "argument of exp must have no unit"),
        ("y = log(p)", "argument of log"),
        ("y = sin(T)", "argument of sin"),
        ("y = 2**T", "exponent"),
        ("p = p**y", "variable exponent"),
        ("p = 3 * T", "cannot be equal"),
        ("p = 5", "Give the number its unit"),
        ("p = T * '2 bar'", "cannot be equal"),
        ("p = p if y > 1 else T", "branches"),
        ("y = 1 if p > T else 2", "compared"),
        ("p = max(p, T)", "compared"),
        ("y = atan2(p, T)", "compared"),
        ("T = f.T(p=T, x=0)", "p in f.T"),
    ],
)
def test_dimensions_are_checked_when_an_equation_is_declared(text, cause):
    with pytest.raises(DimensionError, match=cause):
        model_of(text, fluid="Water", y="", p="bar", T="degC")


@pytest.mark.parametrize(
    "name", ["gamma", "beta", "lambda", "N", "Q", "E", "I", "S", "in", "µ", "pi"]
)
def test_any_name_can_be_a_variable(name):
    solution = model_of(f"y = 2 * {name}", y="", **{name: ""}).fix({name: 4}).solve()
    assert solution["y"].magnitude == 8


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y = 2^3 + z", 12),
        ("y = -z**2", -16),
        pytest.param("y = 1" + " + z - 3" * 200, 201, id="a long sum"),
        ("y = 1/2 * sqrt(z) * pi", math.pi),
        ("y = ln(z) + log10(100)", math.log(4) + 2),
        ("y = 1 if 3 < z <= 4 and z > 0 else 2", 1),
        ("y = min(z, 3, 7) + abs(-z) + ceil(z / 3)", 9),
        ("y = z * '1 km' / '500 m'", 8),
        ("y = sin('30 deg') * z", 2),
    ],
)
def test_text_means_what_it_says(text, expected):
    assert si(model_of(text, y="", z="").fix(z=4).solve()["y"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('y = __import__("os")', "syntax error"),
        ('y = __import__("os").system("true")', "syntax error"),
        ("y = (1).__class__", "syntax error"),
        ("y = [z for z in z]", "syntax error"),
        ("y = 2 z", "syntax error"),
        ("y = z = 2", "syntax error"),
        ("y + z", "needs one ="),
        ("y = 9**9**9", "exponent is larger than 100"),
        ("y = (2*(2*(2*z)**99)**99)**99", "counting nested powers"),
        ("y = 1e300**2", "finite"),
        ("y = exp(exp(exp(exp(9))))", "finite"),
        ("y = 1/0", "finite"),
        ("y = 1 if (z if z > 0 else 2) > 1 else 3", "cannot hold another if"),
        ("y = sqrt(-1)", "finite"),
        ("y = " + "-(" * 80 + "z" + ")" * 80, "nested more than"),
        ("y = " + "(" * 900 + "z" + ")" * 900, "syntax error"),
        ("y = " + "z+" * 3000 + "z", "longer than"),
        ("y = zz", "Did you mean 'z'"),
        ("y = sqr(z)", "Did you mean 'sqrt'"),
        ("y = f.x(z, z)", "name the two properties"),
        ("y = f.x(T=z, h=z)", "does not fix one state"),
        ("y = f.quality(p=z, h=z)", "not a fluid property"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_text_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        model_of(text, fluid="Water", y="", z="")


formulas = st.recursive(
    st.sampled_from(["a", "b", "2", "0.5", "3"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("({} / (1 + {}**2))".format, inner, inner)
        | st.builds("{}({})".format, st.sampled_from(["sin", "tanh", "abs"]), inner)
    ),
    max_leaves=8,
)


@given(formulas)
def test_a_formula_has_the_value_that_python_gives_it(formula):
    expected = eval(formula, {"sin": math.sin, "tanh": math.tanh, "a": 1.3, "b": -0.7})
    solution = model_of(f"y = {formula}", y="", a="", b="").fix(a=1.3, b=-0.7).solve()
    assert si(solution["y"]) == pytest.approx(expected, abs=1e-12)


@given(st.text("yz019.e+-*/^()<=,'_ ", max_size=14))
def test_any_text_is_an_equation_or_an_input_error(text):
    try:
        page = stodola.equation_page(model_of(f"y = {text}", y="", z=""))
    except InputError as error:
        assert str(error)
    else:
        assert "y = " in page


@relation(source="Torricelli", valid="An open tank")
def outflow(c, H):
    """Speed of a free jet."""
    g = Constant("9.80665 m/s**2", "g")
    return Eq(c, sympy.sqrt(2 * g * H)), expect(Constant("50 m") > H, "the tank is very tall")


class Tank(Model):
    """A draining tank."""

    def __init__(self):
        H, c = self.variable("H", "m", role="input"), self.variable("c", "m/s")
        self.equation("jet", outflow(c, H))


def test_users_declare_relations_and_models_as_the_library_does():
    assert si(Tank().fix(H="5 m").solve()["c"]) == pytest.approx(9.902853)
    tall = Tank().fix(c="40 m/s").solve()
    assert si(tall["H"]) == pytest.approx(81.5773)
    assert "tank is very tall (H = 81.5773 m)" in warned(tall, "expectation", "H")
    page = stodola.equation_page(Tank())
    assert all(text in page for text in ("Speed of a free jet", "Torricelli", "g = 9.80665"))


def test_parts_have_dotted_names():
    farm = Model()
    upper, lower = farm.add("upper", Tank()), farm.add("lower", Tank())
    farm.equation("twice", Eq(lower["c"], 2 * upper["c"]))
    farm.expose("H", lower["H"])
    assert si(farm.fix({"upper.H": "3 m"}).solve()["H"]) == pytest.approx(12)
    farm.replace("lower.jet", "c = H / '1 s'")
    assert si(farm.fix({"upper.c": "3 m/s"}).solve()["H"]) == pytest.approx(6)
    with pytest.raises(InputError, match="in use already"):
        farm.add("again", upper)


def test_an_equation_can_be_added_to_a_library_model():
    model = Condenser()
    before = model.fix(CONDENSER)
    model.variable("A", "m**2")
    model.equation("surface", "UA = '4 kW/m2K' * A")
    assert si(model.fix(CONDENSER).solve()["A"]) == pytest.approx(8479 / 4, rel=3e-4)
    assert "A" not in before.solve()


def test_an_equation_of_a_library_model_can_be_replaced():
    model = Condenser()
    model.replace("film_water", "alpha_ratio_water = 1")
    design = model.fix(CONDENSER).solve()
    slower = design.off_design().fix(m_water="1500 kg/s").solve()
    assert si(slower["UA"]) == pytest.approx(si(design["UA"]))
    with pytest.raises(InputError, match="Did you mean 'film_water'"):
        model.replace("film_watr", None)


def test_mistakes_in_python_declarations_are_named():
    model, other = Tank(), Tank()
    with pytest.raises(InputError, match="not left == right"):
        model.equation("e", model["c"] == 1)
    with pytest.raises(InputError, match="Constant"):
        Eq(model["H"], "5 m")
    with pytest.raises(InputError, match="has no unit"):
        model.equation("e", Eq(model["H"], sympy.Symbol("x")))
    with pytest.raises(InputError, match="Did you mean 'latent_heat'"):
        Condenser(latent="true")
    with pytest.raises(InputError, match="'true' or 'constant'"):
        Condenser(latent_heat="konstant")
    model.equation("e", Eq(model["H"], 2 * other["H"]))
    with pytest.raises(InputError, match="another model"):
        model.solve()

import math
import re
import shutil
import subprocess

import pytest
import sympy
from helpers import model_of
from hypothesis import assume, given
from hypothesis import strategies as st

import stodola
from stodola import models
from stodola.equations import Eq, Variable
from stodola.reports import formulas, notation
from stodola.reports.latex import Printer
from stodola.reports.markup import mathml
from stodola.symbolic.text.parsing import parse_expression

VALUES = {"a": 1.3, "b": 0.7, "c": 2.9}
SYMBOLS = {name: Variable(name) for name in VALUES}


def displayed(page):
    return re.findall(r"\$\$\n(.*)\n\$\$", page)


def read(text, values):
    """The value of arithmetic in LaTeX, as a reader would take it."""
    text = re.sub(r"\\(begin|end)\{aligned\}|\\\\|&|\\qquad \{\}|\\left|\\right", "", text)
    text = re.sub(r"z_\{(\d+)\}", r"z\1", text)
    text = re.sub(r"\\,|\\cdot|\\times", "*", text)
    while "{" in text:
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", before := text)
        text = re.sub(r"\\sqrt\{([^{}]*)\}", r"((\1)**0.5)", text)
        text = re.sub(r"\^\{([^{}]*)\}", r"**(\1)", text)
        assert text != before
    return eval(text.strip(), {}, values)


def combined(parts):
    return st.one_of(
        st.tuples(parts, st.sampled_from("+-*/"), parts).map("({0[0]} {0[1]} {0[2]})".format),
        st.tuples(parts, st.sampled_from(["2", "-1", "-2", "0.8", "-0.5"])).map(
            "({0[0]})**{0[1]}".format
        ),
        parts.map("(-{})".format),
        parts.map("({} / 2)".format),
        parts.map("sqrt({})".format),
    )


texts = st.recursive(
    st.sampled_from(["a", "b", "c", "a", "b", "S(3)", "S(0.25)"]), combined, max_leaves=25
)


@pytest.mark.parametrize("as_written", [False, True])
@given(st.lists(texts, min_size=1, max_size=6).map(" - ".join))
def test_a_typeset_formula_has_the_value_of_the_formula(as_written, text):
    try:
        expected = eval(text, {"sqrt": math.sqrt, "S": float, **VALUES})
    except (ArithmeticError, TypeError, ValueError):
        assume(False)
    assume(isinstance(expected, float) and abs(expected) < 1e6)
    with sympy.evaluate(not as_written):
        expr = eval(text, {"sqrt": sympy.sqrt, "S": sympy.S, **SYMBOLS})
    assume(not expr.has(sympy.I, sympy.zoo, sympy.nan))
    equation = sympy.Eq(Variable("y"), expr, evaluate=False)
    lines = [
        line.replace(r"\begin{aligned} & ", "")
        for line in formulas.lines(equation, Printer({}, as_written))
    ]
    values = dict(VALUES)
    for line in lines * len(lines):  # a definition may use a later one
        name, _, right = line.partition(" = ")
        try:
            values[re.sub(r"\W|_", "", name)] = read(right, values)
        except NameError:
            continue
    assert values["y"] == pytest.approx(expected, rel=1e-4, abs=1e-4)


typed_texts = st.recursive(
    st.sampled_from(["a", "b", "c", "3", "0.25", "2e-1"]),
    lambda parts: st.one_of(
        st.tuples(parts, st.sampled_from([*"+-*/*/", "**"]), parts).map("".join),
        *(parts.map(form.format) for form in ("({})", "-{}", "sqrt({})")),
    ),
    max_leaves=8,
)


@given(typed_texts)
def test_a_formula_as_typed_has_the_value_of_its_text(text):
    try:
        expected = eval(re.sub(r"\b3\b", "3.0", text), {"sqrt": math.sqrt, **VALUES})
    except (ArithmeticError, TypeError, ValueError):
        assume(False)
    (formula,) = displayed(stodola.equation_page(model_of(f"y = {text}")))
    assert read(formula.partition("=")[2], dict(VALUES)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a + b) / 2", r"\frac{a + b}{2}"),
        ("c - (a + b) / 2", r"c - \frac{a + b}{2}"),
        ("b - a", "b - a"),
        ("1 / a", r"\frac{1}{a}"),
        ("15 * a**4 + 1 - 10 * a**3", r"1 - 10\,a^{3} + 15\,a^{4}"),
        ("0.0334 * a * sin(b)**2", r"0.0334\,a\,\sin^{2} b"),
        ("max(0, a - b)", r"\max\left(a - b,\; 0\right)"),
        (
            "a if a < 1 else b",
            r"\begin{cases} a & \text{if } a < 1 \\ b & \text{otherwise} \end{cases}",
        ),
    ],
)
def test_formulas_built_in_python_read_as_in_a_textbook(text, expected):
    model = model_of(y="", a="", b="", c="")
    model.equation("built", Eq(model["y"], parse_expression(text, {n: model[n] for n in "abc"})))
    assert displayed(stodola.equation_page(model)) == [f"y = {expected}"]


def test_only_flows_are_dotted_and_no_two_quantities_share_a_symbol():
    model = model_of(
        "m = rho * V",
        "Pi = 2 * pressure_ratio",
        m="kg",
        rho="kg/m3",
        V="m3",
        Pi="",
        pressure_ratio="",
    )
    assert displayed(stodola.equation_page(model)) == [
        r"m = \rho\,V",
        r"\Pi = 2\,\mathrm{pressure\_ratio}",
    ]


@given(st.text(st.characters(categories=["L", "Nd", "Pc"]), min_size=1).filter(str.isidentifier))
def test_any_name_has_a_symbol(name):
    assert mathml(f"{notation.symbol(name)}^{{2}} + {notation.literal(name)}", True)


@pytest.mark.parametrize(
    "unit", ["1/deg**2", "degC", "°C", "%", "m^3/h", "kg*K**0.5/(s*bar)", "µm", "m**-2"]
)
def test_units_are_typeset(unit):
    page = stodola.equation_page(model_of("y = z", y=unit, z=unit))
    cell = re.search(r"`y` \| \$(.*?)\$", page)[1]
    assert mathml(cell, False).startswith("<math")
    assert "*" not in cell


def test_a_component_needs_no_fluid_and_its_ports_are_subscripts(cli):
    page = cli("equations", "Pump").stdout
    assert (
        r"P_{\mathrm{shaft}} = \dot{m}_{\mathrm{in}}\,\left(h_{\mathrm{out}} - h_{\mathrm{in}}\right)"
        in page
    )
    assert "Temperature of the stream" not in page
    text = cli("describe", "Turbine", "--option", "governing=throttle").stdout
    assert all(
        words in text for words in ("p_chest", "Ports: inlet, outlet", "comes with the stream")
    )


def test_a_model_that_needs_options_is_described_with_an_examples(cli):
    result = cli("describe", "Combustor")
    assert "m_fuel" in result.stdout
    assert "from the example" in result.stderr


def test_parts_with_the_same_equations_are_shown_once():
    page = stodola.equation_page(models.SteamPlant())
    assert "## Parts `heater1`, `heater2`, `heater4`" in page
    assert page.count("`dca`: Drain above") == 1


def test_long_equations_are_cut_to_fit_and_all_become_mathml():
    lines = displayed(stodola.equation_page(models.OrcExpander()))
    assert any(line.startswith("z_{1} = ") for line in lines)
    assert max(map(formulas.width, lines)) < 80
    assert all(mathml(line, True).startswith("<math") for line in lines)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_page_compiles_with_any_text_in_it(tmp_path):
    model = models.HeatRecoveryPlant()
    model.title = r"\input{secret} 5% & #1 $x_y^z ~ [a] <b>"
    model.variable("y", "percent", model.title)
    model.equation(model.title, "y = 2", description=f"`{model.title}`")
    (tmp_path / "page.tex").write_text(stodola.equation_page(model, "latex"))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout[-2000:]

"""Pages show typed equations as they were typed, before the first `fix` too."""

import re

import pytest
from helpers import wired
from pytest import approx

import stodola
from stodola.equations import Eq
from stodola.models import Model, Pump, Sink, Source
from stodola.reports.markup import mathml


def typed(text, **fluids):
    model = Model()
    for name, fluid in fluids.items():
        model.fluid(name, fluid)
    model.equations(text)
    return model


def displayed(subject):
    """The formulas of a page, each of which a browser must be able to show."""
    formulas = re.findall(r"\$\$\n(.*)\n\$\$", stodola.equation_page(subject))
    assert all(mathml(formula, True) for formula in formulas)
    return [re.sub(r"\\left|\\right|\\!", "", formula) for formula in formulas]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("c*b*a + 1 - c", r"c\,b\,a + 1 - c"),
        ("a - a + 2*b + 3*b", r"a - a + 2\,b + 3\,b"),
        ("a*b/a", r"\frac{a\,b}{a}"),
        ("2*(a + b) - (a - (b*c))", r"2\,(a + b) - (a - (b\,c))"),
        ("(a + b) + c", "(a + b) + c"),
        ("0.50*2*a*1e-3", r"0.50 \cdot 2\,a \cdot 1 \times 10^{-3}"),
        ("f*L/D*c^2/(2*g)", r"\frac{f\,L}{D}\,\frac{c^{2}}{2\,g}"),
        ("a/1e3/b", r"\frac{a/(1 \times 10^{3})}{b}"),
        ("(a/b)^((k - 1)/k)", r"(\frac{a}{b})^{(k - 1)/k}"),
        ("a*-b", r"a\,(-b)"),
        ("sqrt(4)*log(a)", r"\sqrt{4}\,\ln(a)"),
        ("'20.0 psig'*a", r"20.0\,\mathrm{psig} \cdot a"),
        ("'2 W/m2-K'^2", r"(2\,\mathrm{W/m^{2}\,K})^{2}"),
        ("sum(x[i+1] for i in 1..N)*a", r"(\sum_{i=1}^{N} x_{i + 1})\,a"),
        ("max(x[i] for i in 1..N)", r"{\max}_{i = 1, \ldots, N}(x_{i})"),
        ("integral(a + x, x, 0, b)", r"\int_{0}^{b} (a + x)\,\mathrm{d}x"),
        ("my_lmtd(a, b=c)", r"\mathrm{my\_lmtd}(a, b = c)"),
        ("\N{GREEK SMALL LETTER ETA}*(a + 1.0)", "\N{GREEK SMALL LETTER ETA}" r"\,(a + 1.0)"),
    ],
)
def test_an_equation_is_shown_as_it_was_typed(text, expected):
    model = Model()
    model.equations(f"y = {text}")
    assert displayed(model) == [f"y = {expected}"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("m_dot", r"\dot{m}"),
        ("mdot2", r"\dot{m}_{2}"),
        ("m_dot[1]", r"\dot{m}_{1}"),
        ("Q_dot_in", r"\dot{Q}_{\mathrm{in}}"),
        ("V_air_dot", r"\dot{V}_{\mathrm{air}}"),
        ("n_H2O", r"n_{\mathrm{H2O}}"),
        ("x_CO2", r"x_{\mathrm{CO2}}"),
        ("h2s", "h_{2s}"),
        ("h_bar_f", r"\bar{h}_{f}"),
        ("q_dprime", r"{q^{\prime\prime}}"),
        ("DELTAT_lm", r"\Delta T_{\mathrm{lm}}"),
        ("Delta_h", r"\Delta h"),
        ("DELTAE_dot", r"\Delta \dot{E}"),
        ("T_infinity", r"T_{\infty}"),
    ],
)
def test_a_name_is_typeset_as_it_is_meant(name, expected):
    problem = typed(f"{name} = 2*a").fix(a="1 kg/s")
    assert displayed(problem) == [rf"{expected} = 2\,a"]


def test_an_element_is_told_from_a_variable_with_that_subscript():
    problem = typed("x[i] = i*x_i for i in 1..2").fix(x_i=1)
    assert displayed(problem) == [r"\mathrm{x}[i] = i\,x_{i}, \qquad i = 1, \ldots, 2"]


def test_two_fluids_are_told_apart():
    model = typed("a = water.h(T=T, p=p)", water="Water", air="Air")
    model.variable("b", "kJ/kg")
    p, T = model.variable("p", "bar"), model.variable("T", "degC")
    model.equation("built", Eq(model["b"], model["air"].h(p=p, T=T)))
    expected = [r"a = h_{\mathrm{water}}(T, p)", r"b = h_{\mathrm{air}}(p, T)"]
    assert displayed(model) == expected
    assert displayed(model.fix(p="1 bar", T="20 degC")) == expected


def test_a_long_equation_runs_on_over_several_lines():
    terms = [f"a{k}*b{k}" for k in range(30)]
    for operator in "+*":
        (formula,) = displayed(typed(f"y = {operator.join(terms)}"))
        assert formula.count(r"\\") >= 1
        assert re.findall(r"a_\{(\d+)\}", formula) == [str(k) for k in range(30)]


def test_a_model_is_shown_before_fix_and_stays_as_it_was():
    model = typed("A = x*y  # <b>Area</b>\nz[i] = i*x for i in 1..N")
    model.require("x > '0 m'", "too short")
    shown = model._repr_html_()
    assert shown.count('display="block"') == 2
    assert "&lt;b&gt;Area" in shown and "too short" in shown
    solution = model.fix(x="2 ft", y="3 ft", N=2).solve()
    assert solution["z[2]"].m_as("ft") == approx(4)


def test_showing_a_model_does_not_settle_its_units():
    model = typed("h = w.h(p=p, T=T)", w="Water")
    assert "<math" in model._repr_html_()
    assert model.fix(p="100 psi", T="70 degF").solve()["p"].m == approx(100)


def test_a_plant_with_a_waiting_equation_shows_its_parts_too():
    plant = wired({"a": Source("Water"), "pump": Pump(), "z": Sink()}, "a -> pump -> z")
    plant.equation("cost", "cost = price*pump.P_shaft")
    page = stodola.equation_page(plant)
    assert r"\mathrm{price}\,P_{\mathrm{shaft},\mathrm{pump}}" in page
    assert "## Part `pump`" in page


def test_what_cannot_be_typeset_stays_text():
    shown = typed("y = x*'1 <script>\\input'")._repr_html_()
    assert "&lt;script&gt;" in shown and "<script" not in shown

"""Differential equations, integrals and extrema, against closed forms."""

import math
import pickle
from functools import cache

import casadi
import numpy as np
import pytest
from helpers import model_of, refused, si
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import stodola
from stodola.equations import Constant, Eq, derivative, highest, integral
from stodola.errors import DimensionError, IllPosedError, InputError
from stodola.models import Model, Span
from stodola.solvers.compiling.kernel import Kernel
from stodola.solvers.internal import answer_of, spec_of


def spanned(laws, results, *, profiles=None, fixed=None, fluid=None, **options):
    """A model with the span `s`, whose `x` runs from 0 to `end`. Everything is a plain number."""
    fixed = {"end": 1} | (fixed or {})
    model = model_of(fluid=fluid, **{name: {"default": value} for name, value in fixed.items()})
    breaks = [model[name] for name in options.pop("breaks", ())]
    span = model.add("s", Span("x", "", 0, model["end"], breaks=breaks, **options))
    for name, initial in (profiles or {}).items():
        span.profile(name, initial=model[initial] if isinstance(initial, str) else initial)
    for number, law in enumerate(laws, 1):
        span.equation(f"law{number}", law)
    for name, formula in results.items():
        model.variable(name)
        span.equation(name, f"{name} = {formula}")
    return model


@cache
def decay():
    results = {"last": "y(end)", "area": "integral(y, x)"}
    return spanned(["derivative(y, x) = k * (1 - y)"], results, profiles={"y": 1.2}, fixed={"k": 1})


@settings(max_examples=25)
@given(st.floats(-2, 7), st.floats(0.1, 5))
def test_a_transient_is_followed_however_stiff_it_is(power, end):
    k = 10**power
    solution = decay().fix(k=k, end=end).solve()
    assert solution["last"].m == pytest.approx(1 + 0.2 * math.exp(-k * end), rel=1e-6)
    assert solution["area"].m == pytest.approx(end - 0.2 * math.expm1(-k * end) / k, rel=1e-4)


@pytest.mark.parametrize(("name", "value"), [("k", 2 * math.log(2)), ("end", math.log(4))])
def test_a_parameter_or_the_end_of_the_span_can_be_the_unknown(name, value):
    assert decay().free(name).fix(last=1.05).solve()[name].m == pytest.approx(value, rel=1e-8)


def test_coupled_nonlinear_states_in_implicit_form_agree_with_scipy():
    laws = ["derivative(a, x) = b", "derivative((1 + x) * b, x) + sin(a) = 0"]
    model = spanned(laws, {"last": "a(end)"}, profiles={"a": 2, "b": 0}, fixed={"end": 6})
    solution = model.solve()
    exact = solve_ivp(
        lambda x, y: [y[1], -(math.sin(y[0]) + y[1]) / (1 + x)],
        (0, 6),
        [2, 0],
        rtol=1e-11,
        atol=1e-12,
        dense_output=True,
    ).sol
    assert solution["last"].m == pytest.approx(exact(6)[0], abs=1e-6)
    traces = solution.traces
    assert traces["s.b"].m == pytest.approx(exact(traces["s.x"].m)[1], abs=1e-4)


def test_a_differential_equation_can_use_an_implicit_profile():
    laws = ["derivative(y, x) = z", "z**3 + z = y**3 + y"]
    solution = spanned(laws, {"last": "z(end)"}, profiles={"y": 1, "z": None}).solve()
    assert solution["last"].m == pytest.approx(math.e, rel=1e-8)


def test_a_break_makes_a_jump_exact_and_can_be_solved_for():
    model = spanned(
        ["derivative(y, x) = 1 if x < b else -2"],
        {"last": "y(end)", "top": "highest(y, x)", "area": "integral(y, x)"},
        profiles={"y": 0},
        fixed={"b": 0.5},
        breaks=["b"],
    )
    solution = model.free("b").fix(last=0.1).solve()
    assert [solution[n].m for n in ("b", "top", "area")] == pytest.approx([0.7, 0.7, 0.365])
    for b, last in ((-1, -2), (0, -2), (1, 1), (3, 1)):
        assert model.fix(b=b).solve()["last"].m == pytest.approx(last)


def test_integrals_take_any_limits_and_can_be_nested():
    results = {"back": "integral(cos(x), x, end, 0.25)", "twice": "integral(inner, x)"}
    model = spanned(["inner = integral(exp(x), x, 0, x)"], results, profiles={"inner": None})
    solution = model.solve()
    assert solution["back"].m == pytest.approx(math.sin(0.25) - math.sin(1))
    assert solution["twice"].m == pytest.approx(math.e - 2)


def test_an_integral_or_a_value_can_be_required_to_vanish():
    for formula, root in (("integral(y, x)", 1 / 3), ("y(0.5)", 0.25), ("lowest(y, x)", 0)):
        model = spanned(["y = x**2 - c"], {}, profiles={"y": None}, fixed={"c": 0.9})
        model["s"].equation("vanishes", f"{formula} = 0")
        assert model.free("c").solve()["c"].m == pytest.approx(root, abs=1e-9)


def test_a_periodic_span_repeats_itself():
    model = spanned(["y = x**2"], {"far": "y(-2.25)"}, profiles={"y": None}, periodic=True)
    assert model.solve()["far"].m == pytest.approx(0.75**2)


A, END = 1.3, 2.0
DECAYED = math.exp(-A * END)


@pytest.mark.parametrize(
    ("formula", "value", "slope", "curvature"),
    [
        ("y(end)", DECAYED, -END * DECAYED, END**2 * DECAYED),
        ("integral(x**2, x, 0, a)", A**3 / 3, A**2, 2 * A),
        ("z(a)", math.log(1 + A**2), 2 * A / (1 + A**2), 2 * (1 - A**2) / (1 + A**2) ** 2),
        ("highest(x * exp(-a * x), x)", *(f / math.e for f in (1 / A, -1 / A**2, 2 / A**3))),
        ("lowest(exp(z) + x**2 - 3 * a * x, x)", 1 - A**2, -2 * A, -2),
        ("lowest(exp(-a * x), x)", DECAYED, -END * DECAYED, END**2 * DECAYED),
        ("lowest(max(a * x, 1 - x), x)", A / (1 + A), (1 + A) ** -2, None),
    ],
    ids=["state", "limit", "implicit", "summit", "implicit summit", "end", "corner"],
)
def test_first_and_second_derivatives_are_exact(formula, value, slope, curvature):
    laws = ["derivative(y, x) = -a * y", "exp(z) = 1 + a * x"]
    model = spanned(laws, {"f": formula}, profiles={"y": 1, "z": None}, fixed={"a": A, "end": END})
    solution = model.solve()
    assert solution["f"].m == pytest.approx(value, rel=1e-5 if curvature is None else 1e-7)
    graph = spec_of(solution).graph
    for order, expected in ((1, [slope]), (2, [slope, curvature])):
        lowering = graph.lowering(order)
        f = lowering(graph.system.equations["s.f"].equality.rhs)
        found = Kernel(lowering, casadi.vertcat(*casadi.hessian(f, lowering(model["a"]))[::-1]))
        for ours, exact in zip(found(answer_of(solution).x), expected, strict=False):
            assert exact is None or ours == pytest.approx(exact, rel=1e-5)


def tank():
    """Water that a heater warms, with its true enthalpy."""
    model = Model()
    water = model.fluid("water", "Water")
    duration = model.variable("duration", "min", default="10 min")
    Q, T_end = model.variable("Q", "kW", default="50 kW"), model.variable("T_end", "degC")
    span = model.add("heating", Span("t", "min", 0, duration))
    T = span.profile("T", "degC", "Water temperature", initial=Constant("20 degC"))
    cp = water.cp(p=Constant("5 bar"), T=T)
    span.equation("energy", Eq(Constant("100 kg") * cp * derivative(T, span.coordinate), Q))
    model.equation("end", Eq(T_end, T.at(duration)))
    return model


def test_a_real_fluid_along_a_span_gives_traces_with_units_and_survives_pickling():
    solution = pickle.loads(pickle.dumps(tank().fix())).solve()
    water = stodola.fluids.RealFluid("Water")
    h = water.value("h", p="5 bar", T="20 degC").m_as("kJ/kg") + 300
    expected = water.value("T", p="5 bar", h=f"{h} kJ/kg")
    assert si(solution["T_end"]) == pytest.approx(si(expected), rel=1e-7)
    assert list(solution.traces) == ["heating.t", "heating.T"]
    t, T = solution.traces.values()
    assert t.m_as("s")[[0, -1]] == pytest.approx([0, 600], abs=1e-5)
    assert T.m_as("K")[[0, -1]] == pytest.approx([293.15, si(expected)])
    assert (np.diff(T.m) > 0).all()
    with pytest.raises(KeyError, match=r"traces\['heating.T'\]"):
        solution["heating.T"]
    with pytest.raises(InputError, match="not a profile of this model. Did you mean"):
        solution.traces["heatin.T"]


def test_a_state_that_the_fluid_does_not_have_is_an_error():
    with refused("span-undefined", match="span heating"):
        tank().fix(Q="-50 kW").solve()


def test_the_manual_shows_derivatives_and_integrals():
    page = stodola.equation_page(decay())
    assert r"\frac{\mathrm{d}y}{\mathrm{d}x} = k\,\left(1 - y\right)" in page
    assert r"\int_{0}^{\mathrm{end}} y\,\mathrm{d}x" in page
    assert r"y\!\left(0\right) = 1.2" in page


def test_dimensions_are_checked():
    model = tank()
    T, t = model["heating.T"], model["heating.t"]
    for wrong in (derivative(T, t), integral(T, t)):
        with pytest.raises(DimensionError):
            model.equation("wrong", Eq(model["T_end"], wrong))
    with pytest.raises(DimensionError, match="a value of t"):
        T.at(model["Q"])
    with pytest.raises(DimensionError):
        model["heating"].profile("p", "bar", initial=model["T_end"])
    with pytest.raises(InputError, match="coordinate of a Span"):
        highest(T, model["duration"])


def test_a_limit_on_a_profile_holds_all_along_and_constrains_an_optimum():
    model = spanned(["y = a * x * (1 - x)"], {}, profiles={"y": None}, fixed={"a": 1})
    model["s"].expect("y < 0.2", "y is high")
    model["s"].require("y <= 1", "y is too high")
    (warning,) = model.solve().warnings
    assert (warning.code, warning) == ("expectation", "s: y is high.")
    with refused("requirement", match="y is too high"):
        model.fix(a=4.01).solve()
    assert model.free("a").maximise("a").solve()["a"].m == pytest.approx(4)


def test_too_coarse_a_resolution_is_an_error_that_a_finer_one_cures():
    def wave(formula, resolution):
        laws = ["derivative(y, x) = 150 * cos(150 * x)"]
        return spanned(laws, {"f": formula}, profiles={"y": 0}, resolution=resolution).solve()

    for formula in ("y(end)", "integral(150 * cos(150 * x), x)"):
        with refused("span-inaccurate", match="raise its resolution"):
            wave(formula, 40)
        assert wave(formula, 600)["f"].m == pytest.approx(math.sin(150), abs=1e-5)


STATE, PLAIN = {"y": 1}, {"y": None}


@pytest.mark.parametrize(
    ("laws", "formula", "profiles", "error", "words"),
    [
        ([], "y(end)", STATE, IllPosedError, r"differential equations \(none\).*states \(y\)"),
        (["derivative(y, x) = y"], "y(end)", PLAIN, InputError, "Make the quantity.*a state"),
        (["y = x", "y = 2 * x"], "y(end)", PLAIN, IllPosedError, "s.law2"),
        (["y = z", "z = 2 * y"], "y(0)", PLAIN | {"z": None}, InputError, "through itself"),
        (["derivative(y, x) = y(x / 2)"], "y(end)", STATE, InputError, "through itself"),
        (["derivative(derivative(y, x), x) = y"], "y(end)", STATE, InputError, "second state"),
        (
            ["y**2 = x", "y**3 = x"],
            "y(0)",
            PLAIN | {"z": None},
            InputError,
            "cannot determine y, z",
        ),
    ],
)
def test_a_faulty_span_is_explained(laws, formula, profiles, error, words):
    with pytest.raises(error, match=words) as caught:
        spanned(laws, {"f": formula}, profiles=profiles).solve()
    assert (caught.value.code == "span-equation-count") == (error is IllPosedError)


@pytest.mark.parametrize(
    ("laws", "formula", "profiles", "code", "words"),
    [
        (["derivative(y, x) = y"], "y(2)", STATE, "span-undefined", "x = 2"),
        (["derivative(y, x) = 3 * y**2"], "y(end)", STATE, "span-undefined", "span s"),
        (["y**2 = x - 0.5"], "integral(y, x)", PLAIN, "span-undefined", None),
        (["y = log(x - 0.5)"], "highest(y, x)", PLAIN, "span-undefined", None),
        ([], "integral(1 / x, x)", {}, "span-inaccurate", None),
    ],
)
def test_a_span_with_no_value_is_refused(laws, formula, profiles, code, words):
    with refused(code, match=words):
        spanned(laws, {"f": formula}, profiles=profiles).solve()


def test_a_profile_is_refused_where_one_value_is_needed():
    model = decay.__wrapped__()
    model.equation("loose", Eq(model.variable("z"), model["s.y"]))
    with pytest.raises(InputError, match="loose: y varies along a span"):
        model.solve()
    with refused("span-undefined", match="must start"):
        decay().fix(end=-1).solve()
    with pytest.raises(InputError, match="resolution = 2"):
        Span("x", "", 0, 1, resolution=2)

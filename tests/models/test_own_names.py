"""A name that a user declares prevails over the library's, which goes on working as `<name>_lib`."""

import pickle

import pytest
from helpers import codes, model_of, warned, wired
from pytest import approx

import stodola
from stodola import InputError
from stodola import models as m
from stodola.cases.assembly import library
from stodola.equations import Eq, Variable
from stodola.equations.functions import library_functions
from stodola.models.tree import contents, gathered, walk
from stodola.reports import plots
from stodola.symbolic.system import library_view
from stodola.symbolic.text.parsing import BUILT_IN, RESERVED

DUTY = {"m_hot": "10 kg/s", "cp_hot": "1 kJ/kg K", "T_hot_in": "160 degC", "T_hot_out": "50 degC"}
DUTY |= {"m_cold": "3 kg/s", "cp_cold": "4 kJ/kg K", "T_cold_in": "15 degC", "hot_share": 1}
HOT_END = 160 - 15 - 1100 / 12
OWN_PINCH = "pinch = T_hot_in - T_cold_out"
OPTIONS = {"Combustor": {"fuel": {"CH4": 1}}}
KINDS = [name for name in library() if name not in ("Model", "Plant", "Component", "Port")]


def assert_both_pinches(solution):
    assert solution["pinch"].m == approx(HOT_END)
    assert solution["pinch_lib"].m == approx(35)
    assert warned(solution, "name-taken", "pinch", "pinch_lib")


class Before(m.HeatExchanger):
    def __init__(self):
        pinch = self.variable("pinch", "K", kind="temperature difference")
        self.equation("pinch", OWN_PINCH)
        super().__init__()
        assert self["pinch"] is pinch


class After(m.HeatExchanger):
    def __init__(self):
        super().__init__()
        pinch = self.variable("pinch", "K", kind="temperature difference")
        self.equation("pinch", Eq(pinch, self["T_hot_in"] - self["T_cold_out"]))


def declared_last():
    model = m.HeatExchanger()
    model.equations(OWN_PINCH)
    model.require("pinch > '40 K'", "the hot end is too close")
    model.variable("pinch", "K")
    return model


@pytest.mark.parametrize("make", [Before, After, declared_last])
def test_a_users_variable_prevails_wherever_it_is_declared(make, tmp_path):
    design = make().fix(DUTY).solve()
    assert_both_pinches(design)
    assert_both_pinches(pickle.loads(pickle.dumps(design)).off_design().solve())
    stodola.save(design, tmp_path / "design.json")
    assert_both_pinches(stodola.load(tmp_path / "design.json", model=make()).solve())
    assert m.HeatExchanger().fix(DUTY).solve()["pinch"].m == approx(35)


def test_a_case_its_saved_design_and_its_report(cli, tmp_path):
    fixed = "\n".join(f"{name} = {value!r}" for name, value in DUTY.items())
    (tmp_path / "case.toml").write_text(
        f'format = 1\nmodel = "HeatExchanger"\nequations = {{ pinch = "{OWN_PINCH}" }}\n'
        f'variables = {{ pinch = "K" }}\n[fix]\n{fixed}'
    )
    assert cli("solve", "case.toml", "--save", "design.json").exit_code == 0
    assert_both_pinches(stodola.load("design.json").solve())
    assert cli("report", "design.json", "--output", "report.html").exit_code == 0
    assert "pinch_lib" in (tmp_path / "report.html").read_text("utf-8")


def test_the_librarys_variable_can_be_fixed_and_its_new_name_taken_too():
    model = After()
    model.variable("pinch_lib", "m", default="2 m")
    given = {name: value for name, value in DUTY.items() if name != "T_hot_out"}
    solution = model.fix(given, pinch_lib_lib="35 K").solve()
    assert solution["T_hot_out"].m_as("degC") == approx(50)
    assert solution["pinch_lib"].m == 2


def test_a_user_still_cannot_declare_a_name_twice():
    model = After()
    with pytest.raises(InputError, match="taken"):
        model.variable("pinch", "K")
    with pytest.raises(InputError, match="use replace"):
        model.equation("pinch", OWN_PINCH)


def take(model, members, equations):
    """Declares a variable under each of the names of `members`, and an equation under the others."""
    for name in members:
        model.variable(name, "mol", default="7 mol")
    for k, name in enumerate(equations):
        model.equation(name, Eq(model.variable(f"own{k}"), k + 0.5), description="Mine")


def library_names(model):
    own = contents(model)
    return sorted(own.member_names.of_library), sorted(own.equation_names.of_library)


def take_every_name(model):
    for _, part in list(walk(model)):
        if not isinstance(part, m.Span):
            take(part, *library_names(part))


def outline(equation):
    return equation.description, sorted((v.name, v.unit) for v in equation.equality.atoms(Variable))


def library_statements(model):
    """What the library declares in a model, without the names that it is listed under."""
    with library_view():
        system = gathered(model)
    symbols = (d.variable for d in system.declarations)
    return {
        "variables": [v.name for v in symbols if v.unit != "mol" and not v.name.startswith("own")],
        "equations": [outline(e) for e in system.equations.values() if e.description != "Mine"],
        "design only": [(outline(system.equations[n]), v.name) for n, v in system.nominals.items()],
        "controls": [(outline(system.equations[n]), v.name) for n, v in system.controls.items()],
        "fallbacks": [(outline(system.equations[n]), v.name) for n, v in system.fallbacks.items()],
        "latent": [latent.variable.unit for latent in system.latents],
        "limits": [limit.message for _, limit in system.limits if limit.code != "name-taken"],
    }


@pytest.mark.parametrize("kind", KINDS)
def test_every_name_of_every_model_can_be_taken_before_and_after_it_is_built(kind):
    base, options = library()[kind], OPTIONS.get(kind, {})
    after = base(**options)
    expected = library_statements(after)
    members, equations = library_names(after)
    assert {*members, *equations} == {*contents(after).members, *contents(after).equations}
    attributes = [name for name in vars(after) if name not in ("_contents", "_streams", "_title")]
    own_classes = [c for c in base.__mro__ if c not in m.Plant.__mro__]
    methods = [n for c in own_classes for n in vars(c) if n[0] == "_" and n[1] != "_"]

    def constructor(self):
        take(self, members, equations)
        for name in attributes:
            setattr(self, name, "mine")
        base.__init__(self, **options)

    before = type("Own", (base,), {"__init__": constructor} | dict.fromkeys(methods, "mine"))()
    assert {getattr(before, name) for name in attributes + methods} <= {"mine"}
    take_every_name(after)
    for model in (before, after):
        assert library_statements(model) == expected
        assert all(model[name].unit == "mol" for name in members)
        assert all(contents(model).equations[name].description == "Mine" for name in equations)


@pytest.mark.parametrize(
    ("example", "plot"),
    [
        ("catalogue-pump", plots.pump_curves),
        ("axial-compressor-stage", plots.compressor_blade_forces),
        ("gas-turbine", None),
        ("hrsg", None),
    ],
)
def test_a_model_whose_every_name_is_taken_gives_the_same_results(example, plot):
    plain = stodola.load(example).solve()
    take_every_name(model := stodola.load(example).model)
    with library_view():  # so that the example's names are the library's
        problem = stodola.load(example, model=model)
    design = problem.solve()
    rated = design.off_design().solve()
    with library_view():
        for name, value in plain.items():
            assert design[name].m == approx(value.m, rel=1e-6, abs=1e-6), name
            assert rated[name].m == approx(value.m, rel=1e-5, abs=1e-5), name
    assert all(design[name].m_as("mol") == 7 for name in plain if "." not in name)
    assert set(codes(design)) == {"name-taken", *codes(plain)}
    if plot:
        drawn = ([c.get_xydata() for c in plot(s).axes[0].lines] for s in (plain, design))
        for first, second in zip(*drawn, strict=True):
            assert second == approx(first, rel=1e-5, abs=1e-6, nan_ok=True)


def test_a_part_and_a_fluid_may_have_the_name_of_a_variable():
    model = m.HeatExchanger()
    model.add("pinch", model_of("y = 2", y=""))
    model.fluid("eff", "Water")
    model.equations("rho = eff.rho(p='1 bar', T='4 degC')")
    solution = model.fix(DUTY).solve()
    assert solution["pinch.y"].m == 2
    assert solution["rho"].m_as("kg/m**3") == approx(1000, rel=1e-4)
    assert solution["pinch_lib"].m == approx(35)


def test_an_attribute_of_a_users_component_is_not_read_as_the_librarys():
    class Tube(m.Component):
        def __init__(self):
            self.merged = True
            inlet, outlet = self.passage()
            self.equation("p", Eq(outlet.p, inlet.p))
            self.equation("h", Eq(outlet.h, inlet.h))

    parts = {"a": m.Source(), "c": Tube(), "b": m.Combustor(fuel={"CH4": 1}), "z": m.Sink()}
    given = {"a.m": "1 kg/s", "a.p": "1 bar", "a.T": "300 K", "z.T": "900 K"}
    assert wired(parts, "a -> c -> b -> z").fix(given).solve()["b.m_fuel"].m > 0


@pytest.mark.parametrize("name", sorted({*BUILT_IN, *library_functions()} - RESERVED))
def test_a_function_gained_since_the_first_release_gives_way(name):
    defined, tabled, plain = m.Model(), m.Model(), m.Model()
    defined.equations(f"def {name}(a) = 10*a\ny = {name}(x)")
    tabled.table(name, {"a": [0, 1], "b": [0, 10]})
    tabled.equations(f"y = {name}(x)")
    plain.equations(f"{name} = 5*x\ny = 2*{name}")
    for model in (defined, tabled, plain):
        assert model.fix(x=0.3).solve()["y"].m == approx(3)


def test_a_profile_may_have_the_name_of_such_a_function_and_a_variable_that_of_def():
    model = model_of("def = 2", y="")
    span = model.add("along", m.Span("x", "", 0, 1))
    span.profile("erfc")
    span.equation("shape", "erfc = def*x")
    span.equation("middle", "y = erfc(0.5)")
    assert model.solve()["y"].m == approx(1)

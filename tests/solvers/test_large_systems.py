"""Large systems repeat patterns, and parts that are made often are copies. Neither changes a result."""

import math
import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import assert_same, refused, si, wired
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_bvp

import stodola
from stodola import models as m
from stodola.fluids import PerfectGas
from stodola.solvers.compiling import patterns

GAS = PerfectGas(cp="1 kJ/kg K", gamma=1.4)
CELLS = 60
INLETS = {"hot.m": "1 kg/s", "hot.p": "1 bar", "hot.T": "700 K"}
INLETS |= {"cold.m": "1.2 kg/s", "cold.p": "1 bar", "cold.T": "300 K"}


def chain(cells=CELLS):
    names = [f"x{i}" for i in range(cells)]
    parts = {name: m.StreamExchanger(film=None) for name in names}
    parts |= {"hot": m.Source(GAS), "cold": m.Source(GAS), "stack": m.Sink(), "user": m.Sink()}
    hot, cold = ([f"{name}.{side}" for name in names] for side in ("hot", "cold"))
    return wired(
        parts, " -> ".join(["hot", *hot, "stack"]), " -> ".join(["cold", *cold[::-1], "user"])
    )


@pytest.fixture(scope="module")
def design():
    return chain().fix(INLETS | {f"x{i}.Q": f"{4 + i % 3} kW" for i in range(CELLS)}).solve()


@settings(max_examples=15)
@given(hot=st.floats(0.3, 2), cold=st.floats(0.3, 2), T=st.floats(350, 900))
def test_exchangers_in_series_are_one_of_their_total_conductance(design, hot, cold, T):
    given = {"hot.m": f"{hot} kg/s", "cold.m": f"{cold} kg/s", "hot.T": f"{T} K"}
    point = design.off_design().fix(given).solve()
    least, ratio = 1e3 * min(hot, cold), min(hot, cold) / max(hot, cold)
    ntu = sum(si(design[f"x{i}.UA"]) for i in range(CELLS)) / least
    units = ntu if ratio == 1 else -math.expm1(-ntu * (1 - ratio)) / (1 - ratio)
    duty = units / (1 + ratio * units) * least * (T - 300)
    assert si(point["stack.T"]) == pytest.approx(T - duty / (1e3 * hot), rel=1e-8)
    assert si(point["user.T"]) == pytest.approx(300 + duty / (1e3 * cold), rel=1e-8)


def test_a_refusal_names_the_part_at_fault():
    plant, values = m.Plant(), {}
    for k in range(CELLS):
        plant.add(f"c{k}", chain(1))
        values |= {f"c{k}.{name}": v for name, v in (INLETS | {"x0.Q": "100 kW"}).items()}
    with refused("temperatures-cross", "c41.x0", match="c41.x0.hot_out.T = -3.15 degC"):
        plant.fix(values | {"c41.x0.Q": "430 kW"}).solve()


def test_a_large_solution_can_be_pickled_read_and_differentiated(design):
    copy = pickle.loads(pickle.dumps(design))
    assert_same(copy.problem.solve(), design, 1e-12)
    assert si(design["x41.hot_out.V"]) == pytest.approx(1 / si(design["x41.hot_out.rho"]))
    slope = stodola.sensitivity(design, "stack.T", "x17.Q")
    assert slope.m_as("K/kW") == pytest.approx(-1)


def test_like_parts_keep_their_own_fluids_and_warnings():
    fluids = ["Water", "Ammonia", "Water", "R134a"] * 30
    plant, values = m.Plant(), {}
    for k, fluid in enumerate(fluids):
        (
            plant.add(f"a{k}", m.Source(fluid)),
            plant.add(f"p{k}", m.Pump()),
            plant.add(f"z{k}", m.Sink()),
        )
        plant.connect(f"a{k}", f"p{k}", f"z{k}")
        values |= {f"a{k}.m": "1 kg/s", f"a{k}.p": "15 bar", f"z{k}.p": f"{20 + k / 10} bar"}
        values |= {f"a{k}.T": "500 K" if k == 76 else "290 K", f"p{k}.eta_is": 0.8}
    solution = plant.fix(values).solve()
    for k in range(0, len(fluids), 7):
        h, s = PropsSI(["H", "S"], "P", 15e5, "T", 290, fluids[k])
        work = (PropsSI("H", "P", (20 + k / 10) * 1e5, "S", s, fluids[k]) - h) / 0.8
        assert si(solution[f"p{k}.outlet.h"] - solution[f"p{k}.inlet.h"]) == pytest.approx(
            work, 1e-4
        )
    assert [warning.variables[0].split(".")[0] for warning in solution.warnings] == ["p76"]


def test_typed_equations_that_differ_in_a_constant_or_a_shared_variable_stay_apart():
    model, expected, count = m.Model(), [2.0], 900
    for k in range(1, count + 1):
        other = k - 1 if k % 4 else max(k - 2, 0)
        model.equation(f"e{k}", f"y{k} = {1 + k % 3} + y{k - 1} / (3 + y{other}**2)")
        expected.append(1 + k % 3 + expected[-1] / (3 + expected[other] ** 2))
    solution = model.fix(y0=2).solve()
    assert [solution[f"y{k}"].m for k in range(count + 1)] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("example", ["reheat-plant", "combined-cycle", "gas-turbine-maps"])
def test_a_plant_is_the_same_by_patterns(example, monkeypatch):
    def solved():
        return stodola.load(example).solve().off_design().fix(load=0.55).solve()

    usual = solved()
    monkeypatch.setattr(patterns, "LARGE", 0)
    assert_same(repeated := solved(), usual, 1e-6)
    power = "P_net" if "P_net" in usual else "P_el"
    assert repeated[power].m == pytest.approx(usual[power].m, rel=1e-10)
    assert repeated.warnings == usual.warnings


def test_a_change_to_one_part_reaches_no_other_of_its_kind():
    given = INLETS | {f"x{i}.Q": "30 kW" for i in range(6)}
    changed = chain(6)
    for i in range(6):
        part = changed[f"x{i}"]
        part.adjust(part["Q"], max="31 kW")
        part.replace("conductance", "UA_nom = 2 * UA")
        part.title = "Changed"
    assert si(changed.fix(given).solve()["x5.UA_nom"]) > 0
    plain = chain(6).fix(given | {"x5.Q": "40 kW"}).solve()
    assert plain["x5.UA_nom"].m == pytest.approx(plain["x5.UA"].m)
    assert m.StreamExchanger(film=None).title != "Changed"


@pytest.mark.parametrize("nodes", [40, 250])
def test_a_long_chain_of_nonlinear_differences_needs_no_guess(nodes):
    """A pin fin whose conductivity rises with temperature has false roots where that is negative."""
    fin = m.Model()
    fin.equations(f"""
        N = {nodes}
        k[i] = k0 * (1 + b * ((T[i] + T[i-1]) / 2 - Ta)) for i in 1..N
        q[i] = k[i] * A * (T[i-1] - T[i]) * N / L for i in 1..N
        q[i] - q[i+1] = loss * L / N * (T[i] - Ta) for i in 1..N-1
        q[N] = loss * L / N / 2 * (T[N] - Ta)
    """)
    given = {"T[0]": "300 degC", "Ta": "20 degC", "L": "0.1 m", "A": "1 cm2"}
    solution = fin.fix(given, k0="50 W/m K", b="0.002 1/K", loss="1.6 W/m K").solve()
    expected = solve_bvp(
        lambda x, y: [-y[1] / (50e-4 * (1 + 0.002 * y[0])), -1.6 * y[0]],
        lambda root, tip: [root[0] - 280, tip[1]],
        np.linspace(0, 0.1, 50),
        np.full((2, 50), 100.0),
        tol=1e-6,
    )
    tip = solution[f"T[{nodes}]"].m_as("degC")
    assert tip == pytest.approx(20 + expected.y[0, -1], abs=20 / nodes**2 + 1e-4)


@pytest.mark.parametrize("last", [True, False])
def test_one_value_too_many_is_named_first_among_those_of_a_long_plant(last):
    duties, extra = {f"x{i}.Q": "5 kW" for i in range(CELLS)}, {"x31.UA": "1 kW/K"}
    given = INLETS | duties | extra if last else extra | INLETS | duties
    with refused("too-many-fixed", kind=stodola.IllPosedError) as refusal:
        chain().fix(given).solve()
    listed = [candidate.name for candidate in refusal.value.candidates]
    assert "x31.UA" in listed[: 1 if last else 6]

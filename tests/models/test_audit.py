"""A sample of the audit, and evidence that its checker finds what it is meant to."""

import ast
from pathlib import Path

import audit
import audit_checks as checks
import audit_draft
import audit_fluids as fluids
import audit_hardware
import audit_inputs
import audit_mutations
import audit_plants as plants
import numpy as np
import pytest
from audit_trial import Trial, with_units
from CoolProp.CoolProp import PropsSI
from helpers import si


@pytest.mark.parametrize("seed", range(-4, 12))
def test_no_answer_fails_unwarned(seed):
    outcomes = list(audit.audit(seed))
    assert [o for o in outcomes if o.verdict in ("failed", "needless")] == []
    assert outcomes[0].has_twin
    assert outcomes[0].verdict != "refused", outcomes[0].messages


@pytest.mark.parametrize(
    "module", [checks, fluids, audit_hardware, audit_inputs, plants, audit_draft]
)
def test_the_checker_and_the_generator_share_no_code_with_the_package(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text("utf-8"))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert not [name for name in names if name.startswith(("stodola", "audit_trial"))]


@pytest.fixture(scope="module")
def steam():
    draft = plants.draft(0)
    return draft, Trial(draft).design


@pytest.mark.parametrize(
    ("name", "factor", "words"),
    [
        ("pump.inlet.m", 1.001, "pump: mass is not conserved"),
        ("boiler.Q", 1.0001, "boiler: energy is not conserved"),
        ("boiler.inlet.T", 1.001, "T is not the"),
        ("hp.inlet.p", 0.5, "hp: entropy falls"),
        ("hp.eta_is", 1.01, "not that of its efficiency"),
        ("water_end.inlet.h", 2.5, "condenser: the temperatures cross"),
        ("pump.inlet.h", 1.1, "pump: it is fed vapour"),
    ],
)
def test_the_checker_finds_a_spoilt_value(steam, name, factor, words):
    draft, solution = steam

    def value(key):
        return si(solution[key]) * (factor if key == name else 1) if key in solution else np.nan

    faults = checks.Inspection(draft.parts, draft.links, value).faults()
    assert any(words in fault.text for fault in faults)


@pytest.mark.parametrize(("fluid", "p"), [("R134a", 38e5), ("R134a", 43e5), ("R245fa", 15e5)])
def test_its_smallest_difference_is_that_of_exact_flashes(fluid, p):
    def side(name, p, temperatures):
        ends = [PropsSI("H", "P", p, "T", T, name) for T in temperatures]
        real = fluids.Pure(name)
        streams = tuple(fluids.Stream(real, 1, p, h, *real.at(p, h)) for h in ends)
        return streams, PropsSI("T", "P", p, "H", np.linspace(*ends, 1000), name)

    (hot, T_hot), (cold, T_cold) = side("Water", 10e5, (325, 410)), side(fluid, p, (305, 395))
    assert fluids.differences(hot, cold)[0] == pytest.approx(min(T_hot - T_cold), abs=0.04)


def test_mutants_of_every_kind_are_caught():
    results = [result for seed in (1, 3, 6) for result in audit_mutations.mutants(seed)]
    assert {kind for kind, _ in results} == set(audit_mutations.MUTATIONS)
    assert [kind for kind, caught in results if not caught] == []


def test_a_warning_excuses_only_the_variable_that_it_names():
    trial = Trial(draft := plants.draft(1))
    point = {"generator.P_el": 0.9 * si(trial.design["generator.P_el"])}
    warned = trial.rate(point)
    assert warned.warnings and trial.judge(warned, point) == ([], [])
    warmer = trial.rate(point | {"air.T": draft.given["air.T"] + 1})
    assert trial.judge(warmer, point)[0] == ["air.T has moved"]


def test_twins_that_run_differently_are_caught():
    trial = Trial(draft := plants.draft(4))
    point = draft.points()[1]
    twin = trial.twin()
    assert set(twin.design.problem.fixed) != set(trial.design.problem.fixed)
    assert not trial.differences(trial.rate(point), twin.rate(point))
    throttled = twin.design.off_design().fix(
        with_units(point), **{"well.m": 0.9 * twin.design["well.m"]}
    )
    assert trial.differences(trial.rate(point), throttled.solve())

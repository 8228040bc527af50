"""A sample of benchmarks/roots.py, and the same problems typed in other ways."""

from dataclasses import replace

import pytest
from course.reference import exercises, scale
from helpers import si
from hypothesis import given
from hypothesis import strategies as st
from roots import ANNOUNCED, FAILED, SILENT, model_of, outcomes

EXERCISES = list(exercises())
FORMS = ("{0} = {1}", "{1} = {0}", "{0} - ({1}) = 0", "({0})/({1}) = 1", "1/({1}) = 1/({0})")
UNITS = (
    ("m", "mm", "ft", "km"),
    ("m2", "cm2", "mm2"),
    ("bar", "kPa", "MPa", "psi"),
    ("L/s", "m3/s", "m3/h", "mL/min"),
    ("kg/s", "g/s", "kg/h"),
    ("m/s", "km/h", "mm/s"),
    ("W", "kW", "MW"),
    ("kJ/kg", "J/kg", "MJ/kg"),
    ("deg", "rad"),
)


def test_there_are_a_hundred_problems():
    assert len({exercise.name for exercise in EXERCISES}) == 100


@pytest.mark.parametrize("exercise", EXERCISES[::5], ids=lambda exercise: exercise.name)
def test_each_choice_of_unknowns_gives_the_physical_root_or_a_warning(exercise):
    results = {choice: result for choice, result, _ in outcomes(exercise)}
    assert results["as posed"] != ANNOUNCED
    assert not {choice for choice, result in results.items() if result in (SILENT, FAILED)}


def test_few_problems_warn_and_none_of_how_it_is_read():
    warned = []
    for exercise in EXERCISES:
        solution = model_of(exercise).fix(in_own_units(exercise, exercise.given)).solve()
        warned += [{warning.code for warning in solution.warnings}] if solution.warnings else []
    assert len(warned) <= len(EXERCISES) / 10
    assert set().union(*warned) == {"another-root"}


def in_own_units(exercise, values):
    """Values in SI as text, in the units that the exercise has for them."""
    fixed = {}
    for name, value in values.items():
        factor, offset = scale(exercise.units[name])
        fixed[name] = f"{(value - offset) / factor!r} {exercise.units[name]}"
    return fixed


def retyped(exercise, chance):
    """The same problem with other units, in another order and in other algebraic forms."""
    equations = [
        chance.choice(FORMS[: 3 if text.endswith("= 0") else None]).format(*text.split(" = "))
        for text in exercise.equations
    ]
    units = [
        (name, chance.choice(next((kin for kin in UNITS if unit in kin), [unit])))
        for name, unit in exercise.units.items()
    ]
    chance.shuffle(equations)
    chance.shuffle(units)
    return replace(exercise, equations=equations, units=dict(units))


def solved(exercise, values):
    """The answer in SI, and whether it came with a warning."""
    solution = model_of(exercise).fix(in_own_units(exercise, values)).solve()
    return {name: si(value) for name, value in solution.items()}, bool(solution.warnings)


@given(st.sampled_from(EXERCISES), st.randoms(use_true_random=True))
def test_the_answer_does_not_depend_on_units_order_or_form(exercise, chance):
    values = {name: exercise.answer[name] for name in chance.choice(list(exercise.choices()))}
    (first, warned), second = solved(exercise, values), solved(retyped(exercise, chance), values)
    assert second == (pytest.approx(first, rel=1e-6), warned)

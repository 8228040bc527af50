"""Which results lead a table or a report, and which names would only repeat a value."""

from collections.abc import Iterable, Mapping

from stodola.solvers.internal import answer_of, best_of, spec_of
from stodola.solvers.problem import Optimum, Solution
from stodola.solvers.showing.arrays import is_element
from stodola.solvers.showing.names import is_marked_fixed, typed_names
from stodola.solvers.showing.units import shown_measures
from stodola.units.measure import Measure
from stodola.units.numbers import format_number

Solved = Mapping[str, Solution]
Measures = Mapping[str, Measure]

_MOST = 6
_KINDS = (
    # The unit of a kind of result, and its usual names, the best first.
    ("W", "P_net W_net P_el P W power P_shaft"),
    ("", "COP cop eta efficiency eta_hybrid eta_ts eta_is"),
    ("W", "Q_in Q"),
    ("kg/s", "m_fuel"),
    ("kg/s", "m_steam m m_water"),
    ("W/K", "UA"),
    ("m", "H"),
    ("Pa", "p_out p_sat"),
    ("K", "T_out T_exhaust T_stack T_water_out T_hot_out T_cold_out"),
    ("rad/s", "omega"),
)
_OF_PARTS = 2
"""How many powers, and how many heats, stand in where the model has none of its own."""


def _si(point: Solution, name: str) -> float:
    return float(answer_of(point).values([spec_of(point).slots.by_name[name]])[0])


def measures_of(points: Solved) -> Measures:
    """The measure in which each variable is shown, which is the same for all the points."""
    answers = [answer_of(point) for point in points.values()]
    return shown_measures(answers[0].spec, answers)


def figure(point: Solution, name: str, measure: Measure) -> str:
    """A value in the unit of `measure`, or nothing. It spares the import of pint."""
    return format_number(measure.shown(_si(point, name))) if name in point else ""


def once(points: Solved, names: Iterable[str]) -> list[str]:
    """`names` without those that only repeat a value. A name that the user typed always stays.

    What repeats is a second name of a quantity, or a nominal value that copies one.
    """
    spec = spec_of(next(iter(points.values())))
    slots = spec.slots
    defined = [n for n in dict.fromkeys(names) if any(n in point for point in points.values())]
    first_names: dict[int, str] = {}
    for name in defined:
        first_names.setdefault(slots.by_name[name], name)
    copies = {
        slots.of[nominal]
        for name, nominal in spec.system.nominals.items()
        if nominal.name.endswith("_nom")
        and slots.of.get(spec.system.equations[name].equality.rhs) in first_names
    }
    repeated = copies - spec.fixed.keys()
    kept = {name for slot, name in first_names.items() if slot not in repeated}
    for point in points.values():
        kept |= typed_names(spec_of(point))
    return [name for name in defined if name in kept]


def is_given(points: Solved, name: str) -> bool:
    """Whether a variable is fixed at every point."""
    return all(is_marked_fixed(spec_of(point), name) for point in points.values())


def is_constant(points: Solved, name: str) -> bool:
    """Whether a variable is fixed at every point, and at one value."""
    return is_given(points, name) and len({_si(p, name) for p in points.values()}) == 1


def main_results(points: Solved) -> list[str]:
    """The few that matter: what was optimised, what a user defined, the power, the efficiency, ..."""
    first = next(iter(points.values()))
    spec = spec_of(first)
    shown = [name for name in once(points, spec.shown()) if not is_element(name)]
    solved = [name for name in shown if not is_given(points, name)]
    own = [name for name in solved if "." not in name]
    few = own if len(own) <= _MOST and (spec.system.assembled or not spec.system.streams) else []
    aims = (
        (best_of(first).goal.objective.text, *first.decisions) if isinstance(first, Optimum) else ()
    )
    usual, of_parts = [], []
    for unit, words in _KINDS:
        dimension, names = Measure.of(unit).dimension, words.split()
        alike = [n for n in shown if spec.slots.find(n)[1].dimension == dimension and n in first]
        rated = unit == "W" and spec.system.assembled and spec.system.streams  # even if it is given
        found = [name for name in names if name in alike and (rated or name in own)][:1]
        usual += found
        of_parts += _largest(first, alike, names) if unit == "W" and not found else []
    ranked = [*(name for name in aims if name in solved), *usual, *few, *of_parts]
    return list(dict.fromkeys(ranked))[:_MOST]


def _largest(point: Solution, alike: list[str], names: list[str]) -> list[str]:
    """Of the parts' variables with these `names`, the best of each part."""
    found: dict[str, str] = {}
    for ending in names:
        for name in sorted(alike, key=lambda name: -abs(_si(point, name))):
            if name.endswith(f".{ending}"):
                found.setdefault(name.rpartition(".")[0], name)
    return list(found.values())[:_OF_PARTS]

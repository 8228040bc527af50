"""Shows that the audit can fail: it spoils answers on purpose, and counts those that are caught.

Run `python benchmarks/audit_mutations.py [FIRST [END]]` for the audit's seeds from FIRST up to END,
by default -60 to 240. Each mutant is a true solution of a slightly wrong plant, so it agrees with
itself. The exit status is 1 if fewer than 95 % are caught.
"""

import random
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping

import audit_inputs
import audit_plants as plants
from audit_trial import Trial, build, values_of, wiring, with_units

import stodola
from stodola.equations import Eq

REQUIRED = 0.95
Point = Mapping[str, float]
Mutation = Callable[[Trial, Point, random.Random], stodola.Solution | None]


def _wrong_size(*names: str) -> Mutation:
    """One of the hardware values with these `names` is 20 % off."""

    def mutate(trial: Trial, point: Point, chance: random.Random) -> stodola.Solution | None:
        rating = trial.design.off_design()
        sizes = [f"{part}.{name}" for part in trial.draft.parts for name in names]
        if not (sizes := [name for name in sizes if name in trial.design]):
            return None
        name = chance.choice(sizes)
        if "eta" in name and not rating.solve().is_fixed(name):
            name = name.replace("eta_is", "scale_efficiency")
            name = name if name in trial.design else name.replace("scale_efficiency", "eta_dry")
        factor = 0.8 if "eta" in name or "efficiency" in name else chance.choice([0.8, 1.2])
        return rating.fix(with_units(point)).fix({name: factor * trial.design[name]}).solve()

    return mutate


def _wrong_law(kinds: tuple[str, ...], spoil: Callable[[stodola.models.Model], bool]) -> Mutation:
    """A part of one of these `kinds` is designed and rated with a law that `spoil` changes."""

    def mutate(trial: Trial, point: Point, chance: random.Random) -> stodola.Solution | None:
        parts = [part for part, (kind, _) in trial.draft.parts.items() if kind in kinds]
        plant = build(wiring(trial.draft))
        if not parts or not spoil(plant[chance.choice(parts)]):
            return None
        design = plant.fix(with_units(trial.draft.given)).solve(start=trial.design)
        return design.off_design().fix(with_units(point)).solve()

    return mutate


def _cone_without_density(turbine: stodola.models.Model) -> bool:
    """The flow goes with the root of the pressure difference, as that of a liquid does."""
    try:
        a, b, capacity = turbine["inlet"], turbine["outlet"], turbine["capacity"]
    except stodola.InputError:
        return False
    if capacity.unit != "m**2":
        return False
    density = stodola.equations.Constant("10 kg/m**3")
    turbine.replace("flow", Eq(a.m, capacity * ((a.p - b.p) * density) ** 0.5))
    return True


def _constant_conductance(exchanger: stodola.models.Model) -> bool:
    """UA does not follow the flows."""
    exchanger.replace("conductance", Eq(exchanger["UA"], exchanger["UA_nom"]))
    return True


def _input_moved(trial: Trial, point: Point, chance: random.Random) -> stodola.Solution | None:
    """An operating input has moved by 2 % with no warning, or by 2 K if it is a temperature."""
    rating = trial.design.off_design().fix(with_units(point))
    solution = rating.solve()
    value_of = values_of(solution)
    set_by_point = {value_of(name) for name in point}
    inputs = audit_inputs.operating_inputs(trial.draft, point)
    if not (
        inputs := [n for n in inputs if solution.is_fixed(n) and value_of(n) not in set_by_point]
    ):
        return None
    name = chance.choice(inputs)
    value = solution[name].to_base_units()
    moved = value + 2 * type(value)(1, "K") if value.check("[temperature]") else 0.98 * value
    return rating.fix({name: moved}).solve()


MUTATIONS: dict[str, Mutation] = {
    "conductance 20 % off": _wrong_size("UA_nom", "scale_UA"),
    "capacity 20 % off": _wrong_size("capacity", "V_nom", "V_swept", "Kv"),
    "efficiency 20 % off": _wrong_size("eta_is"),
    "loss 20 % off": _wrong_size("resistance", "P_loss_nom", "length"),
    "wrong cone law": _wrong_law(("Turbine",), _cone_without_density),
    "no film law": _wrong_law(("StreamExchanger",), _constant_conductance),
    "input moved in silence": _input_moved,
}


def mutants(seed: int) -> Iterator[tuple[str, bool]]:
    """Each mutation that this plant can have and that solves, and whether the audit catches it."""
    draft, chance = plants.draft(seed), random.Random(seed)
    try:
        trial = Trial(draft)
    except stodola.StodolaError:
        return
    point = draft.points()[-1]
    right = trial.rate(point)
    if isinstance(right, stodola.StodolaError) or trial.judge(right, point)[0]:
        return  # a mutant of an answer that fails anyway proves nothing
    for kind, mutate in MUTATIONS.items():
        try:
            mutant = mutate(trial, point, chance)
        except stodola.NoSolutionError:
            continue
        if mutant is not None:
            yield kind, bool(trial.judge(mutant, point)[0])


def main(first: str = "-60", end: str = "240") -> int:
    """Prints how many mutants of each kind are caught, and the seeds of those that are not."""
    made, missed = Counter[str](), {kind: list[int]() for kind in MUTATIONS}
    for seed in sorted(range(int(first), int(end)), key=lambda seed: wiring(plants.draft(seed))):
        for kind, caught in mutants(seed):
            made[kind] += 1
            if not caught:
                missed[kind].append(seed)
    for kind, seeds in missed.items():
        print(f"{kind:24}{made[kind] - len(seeds):5} of {made[kind]:4}   missed: {sorted(seeds)}")
    share = 1 - sum(map(len, missed.values())) / made.total()
    print(f"{share:.1%} of {made.total()} are caught.")
    return share < REQUIRED


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

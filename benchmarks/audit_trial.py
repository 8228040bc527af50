"""One plant of the audit in Stodola: its design, its twin, its points, and the verdict on each."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import audit_checks as checks
import audit_hardware
import audit_inputs
from audit_draft import Draft

import stodola
from stodola import models

UNITS = {
    "Pa": "p dp p_chest",
    "K": "T T_ambient T_sat T_fuel ttd dca pinch superheat subcool dT_cold dT_hot_end dT_cold_end",
    "kg/s": "m m_fuel",
    "W": "Q P_shaft P_el",
    "m": "length height",
    "m/s": "c",
    "rad/s": "omega",
    "W/(m*K)": "UA_per_length",
}
_UNIT_OF = {key: unit for unit, keys in UNITS.items() for key in keys.split()}
_CHECKED = "input-moved log-mean-inaccurate vapour-in-pump liquid-in-compressor exhaust-wet".split()
"""The codes of the warnings for which the audit can tell whether they have a cause."""
_SAME = 1e-5
"""How far the streams of twins may differ, in proportion."""

Rated = stodola.Solution | stodola.StodolaError


def wiring(draft: Draft) -> str:
    """All that decides the model, as text."""
    return json.dumps([draft.parts, draft.links, draft.shaft])


def build(text: str) -> models.Plant:
    """The plant of a `wiring`."""
    parts, links, shaft = json.loads(text)
    plant = models.Plant()
    for name, (kind, options) in parts.items():
        plant.add(name, getattr(models, kind)(**options))
    for outlet, inlet, fluid in links:
        plant.connect(outlet, inlet, fluid=fluid)
    if shaft:
        plant.shaft("rotor", *shaft)
    return plant


_compiled = lru_cache(maxsize=4)(build)
"""A plant is compiled once for all its sizes."""


def with_units(values: Mapping[str, float]) -> dict[str, str]:
    """Values in SI, as a user would type them."""
    return {n: f"{v!r} {_UNIT_OF.get(n.rpartition('.')[2], '')}" for n, v in values.items()}


@cache
def _to_si(unit: Any, kind: Any) -> tuple[float, float]:
    zero, one = (kind(number, unit).to_base_units().magnitude for number in (0.0, 1.0))
    return one - zero, zero


def values_of(solution: stodola.Solution) -> checks.Answer:
    """A solution as a function from names to values in SI."""

    def value(name: str) -> float:
        if name not in solution:
            return math.nan
        quantity = solution[name]
        factor, offset = _to_si(quantity.units, type(quantity))
        return quantity.magnitude * factor + offset

    return value


class Trial:
    """A draft with a solved design, which is found from cold unless it is given."""

    def __init__(self, draft: Draft, design: stodola.Solution | None = None) -> None:
        if design is None:
            design = _compiled(wiring(draft)).fix(with_units(draft.given)).solve()
        self.draft, self.design = draft, design
        self._built = self._inspect(design)

    def _inspect(self, solution: stodola.Solution) -> checks.Inspection:
        return checks.Inspection(self.draft.parts, self.draft.links, values_of(solution))

    def rate(self, fixed: Mapping[str, float]) -> Rated:
        """The answer at a point, by a plain `off_design()`, or the refusal."""
        try:
            return self.design.off_design().fix(with_units(fixed)).solve()
        except stodola.StodolaError as error:
            return error

    def twin(self) -> "Trial | None":
        """The same hardware sized by other values; None if no such values make a sound design."""
        twin = self.design
        for old, new in self.draft.other_sizings():
            with suppress(stodola.StodolaError):  # the other may be implied by what is given
                twin = twin.problem.free(old).fix({new: self.design[new]}).solve(start=self.design)
        return None if twin is self.design else Trial(self.draft, twin)

    def differences(self, own: Rated, twins: Rated) -> list[str]:
        """How the answers of twins to one point differ. No warning excuses that."""
        if isinstance(own, stodola.StodolaError) or isinstance(twins, stodola.StodolaError):
            alike = isinstance(own, stodola.StodolaError) == isinstance(twins, stodola.StodolaError)
            return [] if alike else ["only one of the twins is refused"]
        first, second = values_of(own), values_of(twins)
        names = (f"{inlet}.{key}" for _, inlet, _ in self.draft.links for key in "mpT")
        differing = [n for n in names if not math.isclose(first(n), second(n), rel_tol=_SAME)]
        return [f"the twins differ in {name}" for name in differing[:1]]

    def judge(
        self, solution: stodola.Solution, fixed: Mapping[str, float]
    ) -> tuple[list[str], list[Any]]:
        """The faults that no warning names, and the warnings that name no fault.

        `fixed` is the point that `solution` answers; empty for the design.
        """
        state = self._inspect(solution)
        faults = list(state.faults())
        if self.draft.shaft:
            faults += state.shaft_faults(self.draft.shaft)
        unmet = checks.moved(fixed or self.draft.given, state.value)
        faults += [checks.Fault(f"{name} is not as fixed") for name in unmet]
        if fixed:
            faults += audit_hardware.faults(self._built, state)
            faults += audit_inputs.faults(self.draft, self._built, state, fixed)
        told = [(f, w) for f in faults for w in solution.warnings if self._names(w, f, state)]
        unwarned = [f.text for f in faults if not f.marginal and f not in (f for f, _ in told)]
        checked = [warning for warning in solution.warnings if warning.code in _CHECKED]
        return unwarned, [warning for warning in checked if warning not in (w for _, w in told)]

    def _names(self, warning: Any, fault: checks.Fault, state: checks.Inspection) -> bool:
        """Whether a warning is of a fault's kind, and about its variable or its part."""
        if fault.code is None or not warning.code.startswith(fault.code):
            return False
        if fault.code != "input-moved":
            return any(name.startswith(fault.about) for name in warning.variables)
        # A quantity has a name in each part that it passes through, so it is known by its values.
        named = warning.variables[0]
        return all(at.value(named) == at.value(fault.about) for at in (self._built, state))

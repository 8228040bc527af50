"""Which values of a solved design are operating inputs, and which only sized the plant."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from stodola.solvers.compiling.spec import Answer
from stodola.solvers.offdesign.lines import MASS_FLOW, Lines
from stodola.symbolic.operating import Kind, Operating

FLOWS = (Kind.SHARE, Kind.DUTY, Kind.FLOW, Kind.SOURCE_FLOW, Kind.COOLANT_FLOW)
PRESSURES = (Kind.SOURCE_PRESSURE, Kind.SUCTION_PRESSURE, Kind.SINK_PRESSURE)
_TRACE = 1e-6
"""A change of quality that is only rounding."""


class Tier(IntEnum):
    """What a value is to the plant. An earlier tier gives way before a later one."""

    SPARE = auto()  # not held at this point
    DESIGN_CHOICE = auto()  # it only sized the plant, and has the role "design"
    SIZING = auto()  # it only sized the plant
    OPTIONAL = auto()  # an input that the design solved for: a result, if the others determine it
    INPUT = auto()


Rank = tuple[Tier, float]
"""The lower of two gives way."""


class Input(NamedTuple):
    """An operating input."""

    tier: Tier
    kind: Kind
    forms: frozenset[int]
    """The slots that state the same input, such as a heater's outlet temperature and its duty."""


class Inputs(dict[int, Input]):
    """The operating inputs of a design, by slot, but for those that are `firm`."""

    def __init__(self, design: Answer) -> None:
        self._design, spec, slots = design, design.spec, design.spec.slots
        self.lines = lines = spec.graph.once(Lines, lambda: Lines(spec.graph))
        declared = [(d, s) for d in spec.system.operating if (s := self._form(d)) is not None]
        self._of_machines = {slot for d, slot in declared if d.kind == Kind.MACHINE_STATE}
        of_streams = (lines.flows | lines.pressures) - self._of_machines
        self._set_by_parts = {slot for slot in of_streams if slots.roles[slot] == "design"}
        self._drawn = lines.implied(lines.drawn | (lines.flows & self._set_by_parts))
        phases = [(slots.of[d.flow], self._is_told(d, slot)) for d, slot in declared if d.flow]
        controlled = {flow for flow, told in phases if told or flow not in spec.fixed}
        self.drawn = lines.implied(self._drawn | controlled)
        """The flows that parts draw, and those that follow from holding a phase condition."""
        self._balanced = lines.implied(self.drawn.union(spec.fixed)) - spec.fixed.keys()
        for declaration, slot in declared:
            if new := self._classified(declaration, slot):
                old = self.get(slot, new)  # of several declarations, the last to give way prevails
                last = max(old, new, key=lambda one: (one.tier, one.kind))
                self[slot] = last._replace(forms=old.forms | new.forms)
        self.firm = {s for s, role in enumerate(slots.roles) if role in ("hardware", "setpoint")}
        """What never gives way: hardware, setpoints, and inputs that no part has declared."""
        covered = {(d.owner, slots.of[form]) for d, _ in declared for form in d.variables}
        for slot in (s for s, role in enumerate(slots.roles) if role == "input" and s in design):
            if not any((owner, slot) in covered for owner in slots.role_owners[slot]):
                self._add_by_role(slot)
        powers = {slot for slot in spec.fixed if slots.measures[slot].dimension.unit == "W"}
        self._powers = powers - self.keys()
        shafts = {slots.of[power] for power in spec.system.shaft_powers}
        self._duties = {slot for slot in self._powers - shafts if slots.roles[slot] != "design"}
        self._outputs = shafts.union(
            *(one.forms for one in self.values() if one.kind == Kind.SETTING)
        )
        self._put_duties_in_place_of_flows()

    def _form(self, declaration: Operating) -> int | None:
        """The slot in which the design states a declared input; None if it is none in this plant."""
        design, slots = self._design, self._design.spec.slots
        forms = [slots.of[variable] for variable in declaration.variables]
        told = [slot for slot in forms if slot in design.spec.fixed]
        slot = told[0] if told else forms[0]
        if declaration.qualities:
            *before, after = (design.x[slots.of[x]] for x in declaration.qualities)
            if not told and _TRACE < after < 1 - _TRACE:
                return None  # nothing holds a wet outlet unless it is told to
            if before and not abs(np.clip(after, 0, 1) - np.clip(before[0], 0, 1)) > _TRACE:
                return None  # nothing boils or condenses
            if before and not told:  # the forms are the quality, the superheat and the subcooling
                slot = forms[1] if after > 1 + _TRACE else forms[2] if after < -_TRACE else slot
        # A role that another part or the user has given prevails over the declaration.
        roles = ("input", "design") if declaration.kind == Kind.MACHINE_STATE else ("input",)
        for stated in (s for s in (forms[0], slot) if slots.role_owners[s]):
            if (
                slots.roles[stated] not in roles
                or declaration.owner not in slots.role_owners[stated]
            ):
                return None
        return slot

    def _is_told(self, declaration: Operating, slot: int) -> bool:
        """Whether the design fixed this input. An evaporator holds its superheat in any case."""
        spec = self._design.spec
        always = declaration.kind == Kind.PHASE and spec.slots.roles[slot] == "input"
        return always or slot in spec.fixed

    def _classified(self, declaration: Operating, slot: int) -> Input | None:
        """A declared input with its place in the order; None where the plant itself sets it."""
        slots, lines, kind = self._design.spec.slots, self.lines, declaration.kind
        forms = frozenset(slots.of[variable] for variable in declaration.variables)
        told, line = self._is_told(declaration, slot), lines.of(slot)
        if kind == Kind.SOURCE_FLOW:
            if slot in self._balanced or forms & self.drawn:
                return None
            return Input(Tier.INPUT, Kind.COOLANT_FLOW if forms & lines.coolants else kind, forms)
        # An inner flow and a heater's phase condition are inputs only if they were fixed.
        idle = not (told or declaration.flow or slot in lines.coolants)
        unasked = idle and kind in (Kind.FLOW, Kind.PHASE)
        if unasked or kind == Kind.MACHINE_STATE or forms & self._drawn:
            return None
        set_by_parts = line & self._set_by_parts
        if slots.measures[slot].dimension.unit == "W":
            kind = Kind.DUTY
        if kind == Kind.SOURCE_PRESSURE and set_by_parts & lines.drawn:
            kind = Kind.SUCTION_PRESSURE
        # A turbine sets the pressure ahead of it, so that behind it must be imposed.
        exhaust = set_by_parts & lines.pressures and line & slots.sinks == {slot}
        imposed = told or exhaust or kind == Kind.SOURCE_STATE
        return Input(Tier.INPUT if imposed else Tier.OPTIONAL, kind, forms)

    def _add_by_role(self, slot: int) -> None:
        """Adds a variable that has the role "input", and that no part declares further."""
        spec, slots = self._design.spec, self._design.spec.slots
        by_user = "*" in slots.role_owners[slot] or slot in spec.graph.own_slots
        kind = Kind.SOURCE_FLOW if slots.measures[slot].dimension == MASS_FLOW else Kind.SETTING
        if slot in spec.fixed:
            self.firm.add(slot)
        else:
            self[slot] = Input(Tier.INPUT if by_user else Tier.OPTIONAL, kind, frozenset({slot}))

    def _put_duties_in_place_of_flows(self) -> None:
        """A heat duty that the design fixed to find a source's or a branch's flow is that input."""
        spec, duties = self._design.spec, set(self._duties)
        kinds = Kind.SOURCE_FLOW, Kind.SHARE
        solved = {s for s, one in self.items() if one.kind in kinds} - spec.fixed.keys()
        for row in spec.graph.rows:
            for duty in sorted(duties.intersection(row.inputs)):
                heated = [s for s in solved if not self[s].forms.isdisjoint(row.inputs)]
                heated = heated or [s for s in solved if self.lines.of(s).intersection(row.inputs)]
                if heated:
                    solved.remove(flow := min(heated, key=spec.slots.names.__getitem__))
                    self[duty] = Input(Tier.INPUT, Kind.DUTY, self.pop(flow).forms | {duty})
                    duties.remove(duty)

    def ranks(self) -> dict[int, Rank]:
        """Of the inputs, and of all else that the design fixed and that may give way."""
        ranks = {slot: self._sizing_rank(slot) for slot in self._design.spec.fixed}
        ranks |= dict.fromkeys(self._in_place_of_loop_flows(), (Tier.INPUT, 0))
        for slot, (tier, kind, _) in self.items():
            ranks[slot] = tier, 0 if tier == Tier.OPTIONAL and kind in PRESSURES else kind
        return {slot: rank for slot, rank in ranks.items() if slot not in self.firm}

    def _sizing_rank(self, slot: int) -> Rank:
        """Where freedom is left, a load stays; or else a pressure, first that of a machine."""
        slots = self._design.spec.slots
        unit = slots.measures[slot].dimension.unit
        if slot in self._of_machines:
            return Tier.SIZING, 2
        if slot in self._outputs and slot not in self._duties:  # such as a power, or a fuel flow
            return Tier.DESIGN_CHOICE, -1
        tier = Tier.DESIGN_CHOICE if slots.roles[slot] == "design" else Tier.SIZING
        if slot in self._duties or unit == "kg/s":  # a load
            return tier, 3
        return tier, 1 if unit == "Pa" else 0

    def _in_place_of_loop_flows(self) -> list[int]:
        """For each closed loop whose flow nothing sets, a power or a duty that the design fixed."""
        spec, slots, lines = self._design.spec, self._design.spec.slots, self.lines
        setting = (lines.drawn & self._set_by_parts) | (lines.flows & self.firm) | slots.sinks
        setting |= {form for one in self.values() if one.kind == Kind.FLOW for form in one.forms}
        loops = {id(line) for line in map(lines.of, lines.flows) if line.isdisjoint(setting)}
        largest = sorted(self._powers - self.keys(), key=lambda slot: -abs(spec.fixed[slot]))
        return sorted(largest, key=lambda slot: slots.roles[slot] == "design")[: len(loops)]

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
    """What a value was to the design. An earlier tier gives way before a later one."""

    SPARE = auto()  # not held at this point
    DESIGN_CHOICE = auto()  # fixed, with the role "design"
    SIZING = auto()  # fixed, and no operating input
    SOLVED_PRESSURE = auto()  # a source's or a sink's, which the design solved for
    FALLBACK = auto()  # fixed, and what a pump or a valve would hold
    SOLVED_STATE = auto()  # a setting or a phase condition that was solved for
    SOLVED_FLOW = auto()  # any other input that was solved for, and a flow that the plant draws
    GIVEN = auto()


Rank = tuple[Tier, int]
"""The lower of two gives way."""


class Input(NamedTuple):
    """An operating input."""

    tier: Tier
    kind: Kind
    forms: frozenset[int]
    """The slots that state the same input, such as a heater's outlet temperature and its duty."""
    imposed: bool
    """Whether it is an input even where the others determine it. If not, it is then a result."""


class Inputs(dict[int, Input]):
    """The operating inputs of a design, by slot, but for those that are `firm`."""

    def __init__(self, design: Answer) -> None:
        self._design, spec, slots = design, design.spec, design.spec.slots
        self.lines = spec.graph.once(Lines, lambda: Lines(spec.graph))
        declared = [(d, s) for d in spec.system.operating if (s := self._form(d)) is not None]
        self._fallbacks = {slot for d, slot in declared if d.kind == Kind.FALLBACK}
        controlled = {slots.of[d.flow] for d, s in declared if d.flow and self._is_told(d, s)}
        of_streams = (self.lines.flows | self.lines.pressures) - self._fallbacks
        self._set_by_parts = {slot for slot in of_streams if slots.roles[slot] == "design"}
        flows_set = self._set_by_parts & self.lines.flows
        self.drawn = self.lines.implied(self.lines.drawn | controlled | flows_set)
        """The flows that the plant itself draws."""
        for declaration, slot in declared:
            if new := self._ranked(declaration, slot):
                old = self.get(slot, new)  # of several declarations, the last to give way prevails
                last = max(old, new, key=lambda one: (one.tier, one.kind))
                self[slot] = last._replace(forms=old.forms | new.forms)
        self.firm = {s for s, role in enumerate(slots.roles) if role in ("hardware", "setpoint")}
        """What never gives way: hardware, setpoints, and inputs that no part has declared."""
        covered = {slot for one in self.values() for slot in one.forms}
        for slot in (s for s, role in enumerate(slots.roles) if role == "input" and s not in self):
            if slot in spec.fixed:
                self.firm.add(slot)
            elif slot not in covered and slot in design:
                self[slot] = self._solved_for(slot)
        self._put_duties_in_place_of_flows()

    def ranks(self) -> dict[int, Rank]:
        """Of the inputs, and of all else that the design fixed and that may give way."""
        spec, slots = self._design.spec, self._design.spec.slots
        ranks: dict[int, Rank] = {}
        for slot in spec.fixed:
            # What no input settles is mostly a pressure, which a valve or a pump leaves open.
            tier = Tier.DESIGN_CHOICE if slots.roles[slot] == "design" else Tier.SIZING
            tier = Tier.FALLBACK if slot in self._fallbacks else tier
            ranks[slot] = tier, slots.measures[slot].kind == "pressure"
        ranks |= dict.fromkeys(self._in_place_of_loop_flows(), (Tier.SOLVED_FLOW, Kind.DUTY))
        ranks |= {slot: (one.tier, one.kind) for slot, one in self.items()}
        return {slot: rank for slot, rank in ranks.items() if slot not in self.firm}

    def _in_place_of_loop_flows(self) -> list[int]:
        """For each closed loop whose flow nothing sets, a power or a duty that the design fixed."""
        spec, slots, lines = self._design.spec, self._design.spec.slots, self.lines
        setting = (lines.drawn & self._set_by_parts) | (lines.flows & self.firm) | slots.sinks
        setting |= {form for s, one in self.items() if one.kind == Kind.FLOW for form in one.forms}
        loops = {id(line) for line in map(lines.of, lines.flows) if line.isdisjoint(setting)}
        powers = [s for s in spec.fixed if slots.measures[s].dimension.unit == "W"]
        powers.sort(key=lambda slot: (slots.roles[slot] == "design", -abs(spec.fixed[slot])))
        return [slot for slot in powers if slot not in self][: len(loops)]

    def _form(self, declaration: Operating) -> int | None:
        """The slot in which the design states a declared input; None if it is none in this plant."""
        design, slots, kind = self._design, self._design.spec.slots, declaration.kind
        forms = [slots.of[variable] for variable in declaration.variables]
        told = [slot for slot in forms if slot in design.spec.fixed]
        slot = told[0] if told else forms[0]
        if declaration.qualities:
            before, after = (design.x[slots.of[x]] for x in declaration.qualities)
            if not abs(np.clip(after, 0, 1) - np.clip(before, 0, 1)) > _TRACE:
                return None
            if not told:  # the forms are the quality, the superheat and the subcooling
                if declaration.flow is None or _TRACE < after < 1 - _TRACE:
                    return None
                slot = forms[1] if after > 1 + _TRACE else forms[2] if after < -_TRACE else slot
        if not told and kind == Kind.FLOW and slot not in self.lines.coolants:
            return None
        # A role that another part or the user has given prevails over the declaration.
        own_role = "design" if kind == Kind.FALLBACK else "input"
        own = (("result", None), (own_role, declaration.owner))
        stands = all((slots.roles[s], slots.role_owners[s]) in own for s in (forms[0], slot))
        return slot if stands else None

    def _is_told(self, declaration: Operating, slot: int) -> bool:
        """Whether the design fixed this input. An evaporator holds its superheat in any case."""
        spec = self._design.spec
        always = declaration.kind == Kind.PHASE and spec.slots.roles[slot] == "input"
        return always or slot in spec.fixed

    def _ranked(self, declaration: Operating, slot: int) -> Input | None:
        """A declared input with its place in the order; None where it turns out to be no input."""
        slots, kind, line = self._design.spec.slots, declaration.kind, self.lines.of(slot)
        forms = frozenset(slots.of[variable] for variable in declaration.variables)
        told = self._is_told(declaration, slot)
        set_by_parts = line & self._set_by_parts
        if kind == Kind.FALLBACK or (kind == Kind.SHARE and forms & self.drawn and not told):
            return None
        if forms & self.drawn:
            return Input(Tier.SOLVED_FLOW, Kind.FLOW, forms, imposed=False)
        if kind == Kind.SOURCE_FLOW and not forms.isdisjoint(self.lines.coolants):
            return Input(Tier.GIVEN, Kind.COOLANT_FLOW, forms, imposed=True)
        if kind == Kind.SOURCE_PRESSURE and set_by_parts & self.lines.drawn:
            kind = Kind.SUCTION_PRESSURE
        if kind == Kind.FLOW:  # only that of a closed loop is imposed; a source sets any other
            imposed = told and line.isdisjoint(slots.sinks)
            return Input(Tier.GIVEN if told else Tier.SOLVED_FLOW, kind, forms, imposed)
        # A turbine sets the pressure ahead of it, so that behind it must be imposed.
        if told or (set_by_parts & self.lines.pressures and line & slots.sinks == {slot}):
            return Input(Tier.GIVEN, kind, forms, imposed=told)
        if kind in (*PRESSURES, Kind.SETTING, Kind.PHASE):
            tier = Tier.SOLVED_PRESSURE if kind in PRESSURES else Tier.SOLVED_STATE
            return Input(tier, kind, forms, imposed=False)
        return Input(Tier.SOLVED_FLOW, kind, forms, imposed=kind == Kind.SOURCE_FLOW)

    def _solved_for(self, slot: int) -> Input:
        """A variable with the role "input" that no part declares further, and that was not fixed."""
        spec, forms = self._design.spec, frozenset({slot})
        by_user = spec.slots.role_owners[slot] == "*" or slot in spec.graph.own_slots
        if spec.slots.measures[slot].dimension == MASS_FLOW:
            return Input(Tier.SOLVED_FLOW, Kind.SOURCE_FLOW, forms, imposed=by_user)
        return Input(Tier.SOLVED_STATE, Kind.SETTING, forms, imposed=by_user)

    def _put_duties_in_place_of_flows(self) -> None:
        """A heat duty that the design fixed in order to find a source's flow is that input."""
        spec, slots = self._design.spec, self._design.spec.slots
        duties = {s for s in spec.fixed if slots.measures[s].dimension.unit == "W"}
        duties = {s for s in duties if slots.roles[s] != "design" and s not in self}
        duties -= {slots.of[power] for power in spec.system.shaft_powers}
        flows = {s for s, one in self.items() if one[:2] == (Tier.SOLVED_FLOW, Kind.SOURCE_FLOW)}
        for row in spec.graph.rows:
            for duty in sorted(duties.intersection(row.inputs)):
                if heated := [s for s in flows if not self.lines.of(s).isdisjoint(row.inputs)]:
                    flow = min(heated, key=lambda s: (s not in row.inputs, slots.names[s]))
                    self[duty] = Input(Tier.GIVEN, Kind.DUTY, self.pop(flow).forms | {duty}, True)
                    flows.remove(flow)
                    duties.remove(duty)

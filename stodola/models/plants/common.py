"""Declarations that several plants share."""

from typing import Any

from stodola.equations import Eq, Variable, streams
from stodola.models.components.boundaries import Sink, Source
from stodola.models.components.exchangers import StreamCondenser
from stodola.models.plant import Plant
from stodola.models.transfer import Transfer, chosen
from stodola.symbolic.declarations import Expr


class LibraryPlant(Plant):
    """A plant that gives its main quantities short names of its own."""

    def _name(
        self, name: str, path: str, about: str, role: Any = None, **settings: Any
    ) -> Variable:
        return self.expose(name, self[path], about, role=role, **settings)

    def _define(self, name: str, unit: str, about: str, value: Expr) -> Variable:
        variable = self.variable(name, unit, about)
        self.equation(name, Eq(variable, value), description=f"{about}.")
        return variable

    def _load(self, measure: Variable, role: Any = "setpoint") -> Variable:
        """Declares `load`, which is 1 in design and takes the place of `measure` off design."""
        load = self.variable("load", "", f"{measure.name} over its design value", role=role, min=0)
        self.equation("load", streams.load_ratio(load, measure, self.nominal(measure)))
        return load

    def _efficiency(self, useful: Expr, supplied: Expr) -> None:
        eta = self.variable("eta", "", "Efficiency")
        self.equation("eta", streams.overall_efficiency(eta, useful, supplied))

    def _condenser(self, transfer: Transfer = "lmtd") -> None:
        """Adds a water-cooled `condenser`, whose `hot` side is left to connect."""
        self.add("cooling", Source("Water"))
        self.add("condenser", StreamCondenser(**chosen(transfer)))
        self.add("outfall", Sink())
        self.connect("cooling -> condenser.cold -> outfall")
        self.expect(self["outfall.inlet.x"] <= 0, "the cooling water boils", code="coolant-boils")
        self._name("T_cooling", "cooling.T", "Cooling-water temperature", "input", guess=15)
        self._name("p_cooling", "cooling.p", "Cooling-water pressure", "input", default="2 bar")
        self._name("m_cooling", "cooling.m", "Cooling-water flow", "setpoint")
        self._name("dT_cooling", "condenser.dT_cold", "Cooling-water temperature rise")
        self._name("ttd_cond", "condenser.ttd", "Terminal difference of the condenser")
        self._name("p_cond", "condenser.hot_in.p", "Condensing pressure")

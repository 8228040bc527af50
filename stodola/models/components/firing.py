"""The combustor and the furnace."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from sympy import Abs

from stodola.equations import Constant, Eq, Equation, boilers, streams
from stodola.errors import InputError
from stodola.fluids import Fluid, IdealMixture
from stodola.fluids.fuels import DRY_AIR, Fuel
from stodola.fluids.simple import P_REFERENCE, T_REFERENCE
from stodola.models import transfer
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.losses import Loss, lose_pressure
from stodola.models.components.surfaces import Surface
from stodola.models.ports import Port
from stodola.models.tree import contents, lineage
from stodola.models.upstream import feeds, origin
from stodola.symbolic.declarations import Expr
from stodola.symbolic.design_values import at_design
from stodola.symbolic.medium import expression
from stodola.symbolic.system import Conversion, System


class Combustor(Component):
    """Burns fuel in the stream, by heating value or by composition.

    Give `gas_fluid`, the fluid that leaves, and fix `LHV`. Or give the mole fractions of a gaseous
    `fuel`, such as {"CH4": 0.95, "N2": 0.05}: it burns completely to an ideal mixture, `flue_gas`.
    Its air is then whichever `IdealMixture` reaches it; a Source with no fluid supplies `air`, or
    else dry air. `cp_fuel` is then the fuel's own, unless you fix it.

    The oxygen that an earlier combustor has used is not available to this one.
    """

    _fuel: Fuel | None = None
    """The fuel, if the air is left to the stream."""

    def __init__(
        self,
        *,
        gas_fluid: Fluid | str | None = None,
        fuel: Mapping[str, Any] | None = None,
        air: IdealMixture | Mapping[str, Any] | None = None,
    ) -> None:
        if (gas_fluid is None) == (fuel is None) or (air is not None and fuel is None):
            raise InputError("A Combustor needs either gas_fluid, or fuel and optionally air.")
        var, known = self.variable, None if fuel else "input"
        m_fuel = var("m_fuel", "kg/s", "Fuel flow", min=0)
        ratio = var("fuel_ratio", "", "Fuel over air flow", min=0, guess=0.02)
        LHV = var("LHV", "MJ/kg", "Lower heating value", role=known, min=0, guess=45)  # type: ignore[arg-type]
        afr_st = var("afr_st", "", "Stoichiometric air over fuel", min=0, guess=15)
        O2 = var("O2", "", "Mass fraction of oxygen left", guess=0.1)
        Q = var("Q", "MW", "Heat in the fuel")
        eta = var(
            "eta", "", "Share of the heating value released", role="input", default=1, min=0, max=1
        )
        T_fuel = var("T_fuel", "degC", "Fuel temperature", role="input", default="25 degC")
        cp_fuel = var("cp_fuel", "kJ/(kg*K)", "Fuel specific heat", role="input", min=0, guess=2)
        if fuel is None:
            a, b, O2_air = self.inlet(), self.outlet(fluid=gas_fluid), boilers.OXYGEN_IN_AIR
            self.adjust(afr_st, role="input", default=17.2)
            self.adjust(cp_fuel, default="2 kJ/kg K")
            self.expect(  # any fuel releases about 3 MJ for each kilogram of air
                Abs(LHV / (afr_st * Constant("3 MJ/kg")) - 1) <= 0.5,
                "no fuel has this LHV and this afr_st, so O2 is wrong: fix afr_st as well",
                code="fuel-air-ratio-unlikely",
            )
        else:
            burnt = self._contents.fuel = Fuel(fuel)
            self._fuel = burnt if air is None else None
            if not isinstance(air, IdealMixture):
                air = IdealMixture(air or DRY_AIR, name="air mixture")
            self._air, self.flue_gas = air, burnt.flue_gas(air, ratio)
            O2_air, named = _oxygen_of(air, "The combustor"), self._fuel is None
            a = self.inlet(fluid=air if named else None)
            b = self.outlet(fluid=self.flue_gas if named else None)
            about = "From the fuel's composition."
            self.equation("LHV", Eq(LHV, Constant(f"{burnt.LHV / 1e6!r} MJ/kg")), description=about)
            self.equation("afr_st", Eq(afr_st, -burnt.yields["Oxygen"] / O2_air), description=about)
            self._fuel_heat_capacity(burnt)
        h_fuel = eta * LHV + cp_fuel * (T_fuel - T_REFERENCE)
        self.equation("mass", streams.mass_balance([b.m], [a.m, m_fuel]))
        self.equation(
            "energy",
            boilers.combustion_energy(b.m, _sensible(b), a.m, _sensible(a), m_fuel, h_fuel),
        )
        self.equation("fuel_ratio", Eq(ratio, m_fuel / a.m), description="Fuel over air flow.")
        self.equation("fuel_heat", Eq(Q, m_fuel * LHV), description="Heat in the fuel.")
        self._O2_air = O2_air
        self._in_fresh_air = boilers.residual_oxygen(O2, O2_air, ratio, afr_st)
        self.equation("oxygen", self._in_fresh_air)
        lose_pressure(self, a, b, "proportional")
        self.adjust(self["pressure_loss"], default=0)
        self.adjust(b.T, role="input")

    def _fuel_heat_capacity(self, fuel: Fuel) -> None:
        cp, T = self["cp_fuel"], self["T_fuel"]
        law = boilers.mean_specific_heat(cp, T, T_REFERENCE, P_REFERENCE, self._medium(fuel.gas))
        self.equation("cp_fuel", law, description="Unless it is fixed.")
        self.expect(
            Abs((cp - law.equality.rhs) * (T - T_REFERENCE)) <= 0.002 * self["LHV"],
            "cp_fuel is not this fuel's own: free it, and it follows from the composition",
            code="fuel-cp-differs",
        )

    def _contribute(self, system: System, path: str) -> None:
        """Its oxygen balance depends on what lies upstream, which is known only in a plant."""
        super()._contribute(system, path)
        if (laws := self._contents.equation_names).library_has("cp_fuel"):
            system.fallbacks[path + laws.key("cp_fuel")] = self["cp_fuel"]
        if self._fuel is not None:
            media = self["inlet"].medium.slot, self["outlet"].medium.slot
            gases, burn = (self._air, self.flue_gas), partial(self._burn, path)
            system.conversions.append(Conversion(path, *media, *gases, (*self._fuel.yields,), burn))
            return
        O2_in = _oxygen(self["inlet"], system.model, self._O2_air, frozenset())
        if O2_in not in (None, self._O2_air):
            shares = O2_in, self._O2_air, self["fuel_ratio"], self["afr_st"]
            self._rebalance(system, path, boilers.reburnt_oxygen(self["O2"], *shares))

    def _burn(self, path: str, system: System, air: IdealMixture) -> IdealMixture:
        """The products in the air that reaches it."""
        assert self._fuel is not None
        if air == self._air:
            return self.flue_gas
        O2_air, ratio, afr_st = (
            _oxygen_of(air, path.rstrip(".")),
            self["fuel_ratio"],
            self["afr_st"],
        )
        name = path + self._contents.equation_names.key("afr_st")
        if law := system.equations.get(name):
            demand = Eq(afr_st, -self._fuel.yields["Oxygen"] / O2_air)
            system.equations[name] = replace(law, equality=demand)
        self._rebalance(system, path, boilers.residual_oxygen(self["O2"], O2_air, ratio, afr_st))
        return self._fuel.flue_gas(air, ratio)

    def _rebalance(self, system: System, path: str, law: Equation) -> None:
        """Puts another oxygen balance in the place of that for fresh air, unless a user has."""
        name = self._contents.equation_names.key("oxygen")
        if self._contents.equations.get(name) is self._in_fresh_air:
            system.equations[path + name] = law
            swap = dict(zip(self._in_fresh_air.limits, law.limits, strict=True))
            system.limits[:] = [(owner, swap.get(limit, limit)) for owner, limit in system.limits]


def _oxygen_of(air: IdealMixture, burner: str) -> Expr:
    if (share := air.mass_fractions.get("Oxygen", 0)) == 0:
        raise InputError(f"{burner}'s air holds no oxygen.")
    return share


def _oxygen(inlet: Port, root: Model, O2_air: Expr, passed: frozenset[Port]) -> Expr:
    """The mass fraction of oxygen that reaches an inlet; None if the stream only circulates."""
    part = origin(inlet, root)
    if isinstance(part, Combustor):
        return part["O2"]
    if part is None or not (ports := feeds(inlet)):
        return _oxygen_supplied(inlet if part is None else inlet.peer or inlet, O2_air)
    found = {p: _oxygen(p, root, O2_air, passed | {p}) for p in ports if p not in passed}
    shares = {port: share for port, share in found.items() if share is not None}
    if len(set(shares.values())) <= 1:
        return next(iter(shares.values()), None)
    return sum(port.m * share for port, share in shares.items()) / sum(port.m for port in shares)


def _oxygen_supplied(boundary: Port, O2_air: Expr) -> Expr:
    """What a mixture holds. Any other fluid stands for air, as does a mixture within 1 % of it."""
    for model in lineage(boundary):
        if isinstance(fluid := contents(model).fluids.get(boundary.medium), IdealMixture):
            share = expression(fluid.mass_fractions.get("Oxygen", 0))
            ratio = share / O2_air
            return O2_air if ratio.is_number and abs(ratio - 1) < 0.01 else share
    return O2_air


def _sensible(port: Port) -> Expr:
    """The stream's enthalpy above the state that lower heating values refer to."""
    return port.h - port.medium.h(p=P_REFERENCE, T=T_REFERENCE)


class Furnace(Surface):
    """Radiant walls: the flame, `hot`, heats boiling water, `cold`.

    The "source" `law` scales with the fuel heat, so equate `Q_fuel` to the combustor's `Q`. It keeps
    the exit temperature nearly constant. With "mean-temperature", the exit cools at part load.
    """

    def __init__(
        self,
        *,
        law: Literal["source", "mean-temperature"] = "mean-temperature",
        loss_hot: Loss | None = None,
        loss_cold: Loss | None = None,
    ) -> None:
        self._sides(loss_hot, loss_cold)
        flame, exit, wall = self.hot_in.T, self.hot_out.T, self.cold_out.T
        unit, guess = ("1/K**4", 1e-14) if law == "source" else ("W/K**4", 1e-6)
        constant = self.variable(
            "radiation", unit, "Radiation constant", role="hardware", min=0, guess=guess
        )
        if law == "source":
            Q_fuel = self.variable("Q_fuel", "MW", "Heat in the fuel")
            self.equation(
                "radiation", boilers.flame_radiation(self.Q, constant, Q_fuel, flame, wall)
            )
            self.expect(
                Q_fuel >= at_design(Q_fuel) / 2,
                'the load is too low for this radiation law: use "mean-temperature"',
                code="furnace-load-low",
            )
        else:
            self.equation("radiation", boilers.mean_radiation(self.Q, constant, flame, exit, wall))
        transfer.forbid_crossing(self, (exit, wall))

"""Compression of a gas together with a liquid, and what it is compared with. All per kg of gas."""

from typing import Any

from sympy import log

from stodola.symbolic.declarations import Eq, Expr, relation, require

_MIXTURE = "A perfect gas and an incompressible liquid at one temperature; no heat leaves"
_PERFECT = "A perfect gas, compressed without losses"


@relation(source="Cortese (2011), 3.34f", valid="A gas well away from its critical point")
def gas_constant(R: Expr, p: Expr, rho: Expr, T: Expr) -> Any:
    """Gas constant, from one state of the gas."""
    return Eq(R, p / (rho * T))


@relation(source="Cortese (2011), 1.4 to 1.7", valid=_MIXTURE)
def mixture_heat(cp_mix: Expr, cp: Expr, oil_ratio: Expr, cp_oil: Expr) -> Any:
    """Heat capacity of the gas with its liquid."""
    return Eq(cp_mix, cp + oil_ratio * cp_oil)


def isentropic_rise(ratio: Expr, R: Expr, cp: Expr) -> Expr:
    """The temperature rise of a reversible adiabatic compression, over the inlet temperature."""
    return ratio ** (R / cp) - 1


def pumping(oil_ratio: Expr, rho_oil: Expr, p_in: Expr, ratio: Expr) -> Expr:
    """The work that raises the pressure of the liquid."""
    return oil_ratio * p_in * (ratio - 1) / rho_oil


@relation(source="Cortese (2011), 1.19", valid=_MIXTURE)
def ideal_work(work_is: Expr, T_in: Expr, ratio: Expr, R: Expr, cp: Expr, pumped: Expr = 0) -> Any:
    """Work of a reversible adiabatic compression, with the pumping of any liquid."""
    return Eq(work_is, cp * T_in * isentropic_rise(ratio, R, cp) + pumped)


@relation(source="Cortese (2011), 1.20 and 1.23", valid=_MIXTURE)
def real_work(work: Expr, work_is: Expr, eta_is: Expr) -> Any:
    """Work with an adiabatic efficiency."""
    return Eq(work, work_is / eta_is)


@relation(source="Cortese (2011), 1.14 and 1.22", valid=_MIXTURE)
def outlet_temperature(T_out: Expr, T_in: Expr, work: Expr, pumped: Expr, cp_mix: Expr) -> Any:
    """The work that does not pump the liquid warms both fluids."""
    return Eq(T_out, T_in + (work - pumped) / cp_mix)


@relation(source="Cortese (2011), 1.15", valid=_MIXTURE)
def entropy_generated(ds: Expr, T_out: Expr, T_in: Expr, ratio: Expr, R: Expr, cp_mix: Expr) -> Any:
    """Entropy generated."""
    return Eq(ds, cp_mix * log(T_out / T_in) - R * log(ratio))


@relation(source="Cortese (2011), 1.25", valid=_MIXTURE)
def rise_ratio(chi: Expr, ratio: Expr, R: Expr, cp_mix: Expr, cp: Expr) -> Any:
    """Ideal temperature rise, over that of the dry gas."""
    return Eq(chi, isentropic_rise(ratio, R, cp_mix) / isentropic_rise(ratio, R, cp))


@relation(source="Cortese (2011), 1.26", valid=_MIXTURE)
def work_ratio(chi: Expr, work_is: Expr, work_dry: Expr) -> Any:
    """Ideal work, over that of the dry gas."""
    return Eq(chi, work_is / work_dry)


@relation(source="Cortese (2011), 1.27", valid=_PERFECT)
def isothermal_ratio(chi: Expr, ratio: Expr, R: Expr, cp: Expr) -> Any:
    """Isothermal work, over the adiabatic work."""
    return Eq(chi, R * log(ratio) / (cp * isentropic_rise(ratio, R, cp)))


@relation(source="Cortese (2011), 1.28", valid=f"{_PERFECT}, in equal stages from one temperature")
def intercooled_ratio(chi: Expr, ratio: Expr, R: Expr, cp: Expr, coolers: Expr) -> Any:
    """Work with intercoolers, over the adiabatic work."""
    staged = (coolers + 1) * isentropic_rise(ratio, R, (coolers + 1) * cp)
    return Eq(chi, staged / isentropic_rise(ratio, R, cp))


@relation(source="Gouy and Stodola; Cortese (2011), Figure 1.4", valid="Steady flow")
def exergy_loss(loss: Expr, T_ambient: Expr, entropy_gain: Expr, rejected: Expr = 0) -> Any:
    """Work lost: the streams' gain of entropy at the ambient temperature, and any heat rejected."""
    return Eq(loss, T_ambient * entropy_gain + rejected)


@relation(source="Cortese (2011), 1.1", valid="A source of constant heat capacity rate")
def source_exergy(exergy: Expr, C: Expr, T_high: Expr, T_low: Expr, T_ambient: Expr) -> Any:
    """Work that a reversible engine would draw from the source."""
    return (
        Eq(exergy, C * (T_high - T_low - T_ambient * log(T_high / T_low))),
        require(
            T_high > T_low, "the source must leave colder than it arrives", code="source-not-cooled"
        ),
    )

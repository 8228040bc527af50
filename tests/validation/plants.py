"""Chapters 4 to 7 of the off-design notes, and the steam and organic cycles."""

from functools import cache

from stodola.models import (
    FiredBoiler,
    GasTurbine,
    HeatRecoveryPlant,
    OrcPlant,
    RankinePlant,
    SteamPlant,
)
from validation import CASES, quantity, runs

NOTES = """
Only `gvr-printed` has published results. Its gas specific heat and ambient temperature are not
printed, and were fitted to those results, so it checks the balances and predicts nothing. The other
plant cases were computed by independent programs.

The notes scale the pressure *ratio* of a bank with the flow squared (5.5, 5.6), which would lose most
of the pressure at half load; the relative *drop* is scaled here. The power balances before 4.12 and in
4.31 and 4.32 count the machine efficiencies twice, and are built without them. Equations 5.7, 5.13 and
6.4 to 6.6 are lost or damaged in our copy, and were rebuilt from the surrounding text.
"""


def names(text):
    """Pairs of a label and our name, from `label=name ...`."""
    return dict(pair.split("=") for pair in text.split())


COOLING = "T_cw=T_cooling p_cw=p_cooling dT_cw=dT_cooling m_cw=m_cooling T_cw_out=outfall.T "
COOLING += "UA_cond=condenser.UA "
STEAM = COOLING + "m=m_steam p_live=p_steam T_live=T_steam eta_p=eta_pump "
NAMES = {
    "gvr": names("""T_fw=T_feed T_amb=T_ambient p=p_steam T_sh=T_steam cp0=cp_gas cp1=cp_gas_slope
        m=m_steam eta_is=turbine.eta_is T_gas_sh=boiler.superheater.hot_out.T
        T_gas_eva=boiler.evaporator.hot_out.T T_eco=boiler.drum.inlet.T x_eco=boiler.drum.inlet.x
        UA_sh=boiler.superheater.UA UA_eva=boiler.evaporator.UA UA_eco=boiler.economiser.UA"""),
    "gt": names("""T1=T_ambient p1=p_ambient beta=pressure_ratio T2=T_compressed T3=T_firing
        T4=T_exhaust eta_c=compressor.eta_is eta_t=turbine.eta_is k_air=gamma_air k_gas=gamma_gas
        eta_cc=combustor.eta eta_me=generator.eta P_loss=generator.P_loss"""),
    "gvc": names("""m_sh=m_steam p_sh=p_steam T_sh=T_steam T_fw=T_feed m_rh_in=m_reheat_in
        p_rh_in=p_reheat_in p_rh=p_reheat T_rh_in=T_reheat_in T_rh=T_reheat T_air=T_ambient
        T_fuel=combustor.T_fuel cp_fuel=combustor.cp_fuel m_spray_sh=m_spray_steam
        m_spray_rh=m_spray_reheat T_eco=T_economiser x_att_sh=superheater.cold_in.x
        T_att_rh=reheater.cold_in.T T_ad=T_flame T_gas_eva=furnace.hot_out.T
        T_gas_sh=superheater.hot_out.T T_gas_rh=reheater.hot_out.T T_gas_eco=economiser.hot_out.T
        Q_eva=furnace.Q UA_sh=superheater.UA UA_rh=reheater.UA UA_eco=economiser.UA
        UA_aph=preheater.UA"""),
    "rankine": names(STEAM + "eta_t=turbine1.eta_is"),
    "reheat": names(
        STEAM
        + """T_rh=T_reheat1 p_hp=p_chest p_crh=p_station1 p_hrh=p_reheat1 p_x2=p_station2
        p_xd=p_station3 p_x1=p_station4 eta_hp=turbine1.eta_is eta_ip1=turbine2.eta_is
        eta_ip2=turbine3.eta_is eta_lp1=turbine4.eta_is eta_lp2=turbine5.eta_is pr_bleed=bleed_loss
        ttd=ttd_nom dca=dca_nom m_x3=m_bleed1 m_x2=m_bleed2 m_xd=m_bleed3 m_x1=m_bleed4 T_fw=T_feed
        UA_h3=heater1.UA UA_h2=heater2.UA UA_h1=heater4.UA UA_dc3=heater1.UA_drain
        UA_dc2=heater2.UA_drain UA_dc1=heater4.UA_drain T_drain1=heater4.hot_out.T
        x_x1=heater4.hot_in.x"""
    ),
    "orc": names(
        COOLING
        + """p_eva=p_evap dT_rec=dT_recuperator eta_t=turbine.eta_is eta_p=pump.eta_is
        T_rec_cold_out=recuperator.cold_out.T UA_eva=evaporator.UA UA_rec=recuperator.UA"""
    ),
}


@cache
def model_of(family, variant):
    if family == "gvr":
        return HeatRecoveryPlant(governing="throttle" if variant == "constant" else None)
    if family == "gt":
        return GasTurbine(
            control={"T3": "T_firing", "T4": "T_exhaust"}.get(variant, variant or "base")
        )
    if family == "gvc":
        return FiredBoiler(
            furnace="mean-temperature" if variant == "mean" else "source", sprays="unclipped"
        )
    if family == "reheat":
        return SteamPlant(desuperheating=variant == "zones")
    return RankinePlant() if family == "rankine" else OrcPlant()


def givens(case, ours):
    values = {ours.get(label, label): value for label, value in case["given"].items()}
    if "bleed_loss" in values:
        values["bleed_loss"] = 1 - values["bleed_loss"]
    if case["id"] == "gvr-printed":  # the boiler alone: any turbine will do
        values |= {"p_cond": "1 bar", "turbine.eta_is": 1}
    return values


def solve(case):
    family, base = case["id"].split("-")[0], CASES[case.get("design_case", case["id"])]
    variant = case.get("control") or case.get("furnace") or base.get("heaters")
    solution = model_of(family, variant).fix(givens(base, NAMES[family])).solve()
    if base is not case:
        solution = solution.off_design().fix(givens(case, NAMES[family])).solve()
    return solution


@runs("gvr-*", "gt-*", "gvc-*", "rankine-*", "reheat-*", "orc-design", "orc-[0-9]*")
def plant(case):
    solution, ours = solve(case), NAMES[case["id"].split("-")[0]]
    ours = ours | {"p_turb": "turbine.p_chest" if case.get("control") == "constant" else "p_steam"}
    return {label: quantity(solution[ours.get(label, label)]) for label in case["expect"]}

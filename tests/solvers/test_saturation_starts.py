"""Unknowns that a fluid takes as its saturation state are found with no guess."""

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import model_of, si
from pytest import approx

# A scroll compressor whose wall heats the suction gas and cools the discharge.
SCROLL = """
p_su = f.p(T=T_ev, x=1)
p_ex = f.p(T=T_cd, x=1)
T_su = T_ev + dT_sh
h_su = f.h(p=p_su, T=T_su)
C_su = m*f.cp(p=p_su, T=T_su)
Q_su = (1 - exp(-UA_su/C_su))*C_su*(T_w - T_su)
h_1 = h_su + Q_su/m
v_1 = f.v(p=p_su, h=h_1)
s_1 = f.s(p=p_su, h=h_1)
m = V_s*N/'1 rev'/v_1
v_ad = v_1/r_v
p_ad = f.p(s=s_1, v=v_ad)
h_ad = f.h(s=s_1, v=v_ad)
w_in = h_ad - h_1 + v_ad*(p_ex - p_ad)
h_2 = h_1 + w_in
T_2 = f.T(p=p_ex, h=h_2)
C_ex = m*f.cp(p=p_ex, h=h_2)
Q_ex = (1 - exp(-UA_ex/C_ex))*C_ex*(T_2 - T_w)
T_ex = f.T(p=p_ex, h=h_2 - Q_ex/m)
W = (1 + alpha)*m*w_in + W_0
W - m*w_in + Q_ex = Q_su + UA_amb*(T_w - T_amb)
Q_ev = m*(h_su - f.h(p=p_ex, x=0))
"""
MACHINE = {
    "dT_sh": "8 K",
    "UA_su": "20 W/K",
    "UA_ex": "12 W/K",
    "UA_amb": "8 W/K",
    "V_s": "80 cm3",
    "N": "2900 rpm",
    "r_v": 2.6,
    "alpha": 0.2,
    "W_0": "250 W",
    "T_amb": "22 degC",
}
POINT = {"T_ev": "-5 degC", "T_cd": "45 degC"}


def scroll(fluid):
    return model_of(*SCROLL.strip().splitlines(), fluid=fluid)


@pytest.mark.parametrize("fluid", ["R134a", "R410A"])
@pytest.mark.parametrize(
    ("kept", "measured"),
    [(["T_cd"], ["W"]), (["T_cd"], ["T_ex"]), (["T_ev"], ["W"]), ([], ["Q_ev", "T_ex"])],
)
def test_the_inverses_of_a_scroll_compressor_solve_cold(fluid, kept, measured):
    forward = scroll(fluid).fix(MACHINE | POINT).solve()
    assert si(forward["p_su"]) == approx(PropsSI("P", "T", 268.15, "Q", 1, fluid), rel=1e-4)
    problem = scroll(fluid).fix(MACHINE | {name: forward[name] for name in kept + measured})
    points = [(si(root["T_ev"]), si(root["T_cd"])) for root in problem.roots()]
    assert approx((268.15, 318.15)) in points


def test_a_fluid_that_boils_far_below_ambient_starts_within_its_range():
    texts = "Q = m*(f.h(T=T, x=1) - f.h(T=T, x=0))", "m = f.rho(T=T, x=1)*V"
    h_fg = PropsSI("H", "T", 90, "Q", 1, "Nitrogen") - PropsSI("H", "T", 90, "Q", 0, "Nitrogen")
    duty = PropsSI("D", "T", 90, "Q", 1, "Nitrogen") * 1e-3 * h_fg
    problem = model_of(*texts, fluid="Nitrogen").fix(Q=f"{duty} W", V="1 L/s")
    assert approx(90, rel=1e-4) in [si(root["T"]) for root in problem.roots()]

import math
import os
import subprocess
import sys
from functools import cache

import casadi as ca
import numpy as np
import pytest
from CoolProp import CoolProp
from helpers import model_of, refused, si

from stodola import InputError
from stodola.fluids import Liquid, PerfectGas, RealFluid

MAIN = ["Water", "R245fa", "R134a", "n-Pentane", "Toluene", "MM", "CO2", "Air"]
PAIRS = [("p", "T"), ("p", "h"), ("p", "s"), ("h", "s"), ("p", "x"), ("T", "x"), ("T", "rho")]
MORE_PAIRS = [("p", "rho"), ("T", "s"), ("h", "rho"), ("s", "rho")]
WATER = RealFluid("Water")


def draw(fluid, chance, p_low):
    """Puts `fluid` in a random state: a quarter near the critical pressure, a third near the dome."""
    pc, kind = fluid.p_critical(), chance.random()
    near = chance.random() < 0.25
    p = pc * chance.uniform(0.9, 1.1) if near else p_low * (fluid.pmax() / p_low) ** chance.random()
    if fluid.fluid_param_string("pure") != "true" and 0.97 < p / pc < 1:
        raise ValueError("CoolProp's own dome of a pseudo-pure fluid breaks down here")
    if p < pc and kind < 0.25:
        fluid.update(CoolProp.PQ_INPUTS, p, chance.random())
        return p, fluid.Q()
    if p < pc and kind < 0.6:
        side = chance.integers(2)
        fluid.update(CoolProp.PQ_INPUTS, p, side)
        T = fluid.T() * (1 + (2 * side - 1) * 10 ** chance.uniform(-5.5, -2))
    elif near and kind < 0.8:
        T = fluid.T_critical() * chance.uniform(0.97, 1.05)
    else:
        T = fluid.Tmin() * (fluid.Tmax() / fluid.Tmin()) ** chance.random()
    if not (1.002 * fluid.Tmin() < T < fluid.Tmax() and p < fluid.pmax()):
        raise ValueError("outside the range")
    fluid.update(CoolProp.PT_INPUTS, p, T)
    rho = fluid.rhomass()
    fluid.specify_phase(CoolProp.iphase_gas)
    for _ in range(3):  # CoolProp's own density is good to 1e-8 only
        fluid.update(CoolProp.DmassT_INPUTS, rho, T)
        rho -= (fluid.p() - p) / fluid.first_partial_deriv(
            CoolProp.iP, CoolProp.iDmass, CoolProp.iT
        )
    return p, math.nan


@cache
def states(name, count):
    """Seeded CoolProp states, as arrays by property."""
    fluid, chance, rows = CoolProp.AbstractState("HEOS", name), np.random.default_rng(1), []
    fluid.update(CoolProp.QT_INPUTS, 0, 1.02 * fluid.Tmin())
    p_low = max(fluid.p(), 100)
    while len(rows) < count:
        fluid.unspecify_phase()
        try:
            p, x = draw(fluid, chance, p_low)
            one_phase = [fluid.cpmass(), fluid.speed_sound()] if math.isnan(x) else [math.nan] * 2
        except ValueError:
            continue
        rows.append([p, fluid.T(), fluid.hmass(), fluid.smass(), fluid.rhomass(), x, *one_phase])
    columns = dict(zip(["p", "T", "h", "s", "rho", "x", "cp", "a"], np.array(rows).T, strict=True))
    return columns, fluid.gas_constant() / fluid.molar_mass()


def evaluate(name, output, pair, known, chosen):
    function = RealFluid(name).function(output, *pair).map(int(chosen.sum()))
    return function(*(known[key][chosen][None] for key in pair)).full().ravel()


def check_against_coolprop(name, count, pairs, outputs):
    known, R = states(name, count)
    wet = np.isfinite(known["x"])
    # h and s pass through zero, and a liquid's pressure is the small sum of terms of size rho R T.
    floors = {"h": R * known["T"], "s": R, "p": 1e-4 * known["rho"] * R * known["T"]}
    for pair in pairs:
        for output in [o for o in outputs if o not in pair][:3]:
            chosen = wet if "x" in pair else ~wet if pair == ("p", "T") else wet | ~wet
            chosen = chosen & np.isfinite(known[output])
            if name == "Water" and pair in MORE_PAIRS:
                chosen &= known["T"] > 282
            if name == "Air" and pair == ("h", "s"):
                # The chord across a gliding dome overlaps the compressed liquid: two states fit.
                chosen &= ~(known["x"] < 0.02)
            if chosen.any():
                scale = (abs(known[output]) + floors.get(output, 0))[chosen]
                error = abs(evaluate(name, output, pair, known, chosen) - known[output][chosen])
                assert (error <= 1e-7 * scale).all(), (pair, output, np.max(error / scale))


@pytest.mark.parametrize("name", MAIN)
def test_main_fluids_agree_with_coolprop_on_2000_states(name):
    check_against_coolprop(name, 2000, PAIRS, ["p", "T", "h", "s", "rho"])
    check_against_coolprop(name, 2000, [("T", "rho")], ["cp", "a"])
    check_against_coolprop(name, 200, MORE_PAIRS, ["T", "rho"])


@pytest.mark.parametrize("name", RealFluid.names())
def test_every_fluid_agrees_with_coolprop(name):
    check_against_coolprop(name, 12, [("p", "T"), ("p", "h"), ("p", "s")], ["rho"])


@pytest.mark.parametrize(
    ("T", "rho", "p", "a", "s"),
    [  # IAPWS R6-95, table 7
        (300, 996.5560, 0.992418352e-1, 1501.51914, 0.393062643),
        (300, 1005.308, 20.0022515, 1534.92501, 0.387405401),
        (300, 1188.202, 700.004704, 2443.57992, 0.132609616),
        (500, 0.435, 0.999679423e-1, 548.314253, 7.94488271),
        (500, 4.532, 0.999938125, 535.739001, 6.82502725),
        (500, 838.025, 10.0003858, 1271.28441, 2.56690919),
        (500, 1084.564, 700.000405, 2412.00877, 2.03237509),
        (647, 358.0, 22.0384756, 252.145078, 4.32092307),
        (900, 0.241, 0.100062559, 724.027147, 9.16653194),
        (900, 52.615, 20.0000690, 698.445674, 6.59070225),
        (900, 870.769, 700.000006, 2019.33608, 4.17223802),
    ],
)
def test_water_meets_iapws_95_in_one_phase(T, rho, p, a, s):
    found = [si(WATER.value(name, T=f"{T} K", rho=f"{rho} kg/m3")) for name in ("p", "a", "s")]
    assert found == pytest.approx([p * 1e6, a, s * 1e3], rel=1e-8)


@pytest.mark.parametrize(
    ("T", "p", "rho", "h"),
    [  # IAPWS R6-95, table 8
        (275, 0.698451167e-3, (999.887406, 0.550664919e-2), (7.75972202, 2504.28995)),
        (450, 0.932203564, (890.341250, 4.81200360), (749.161585, 2774.41078)),
        (625, 16.9082693, (567.090385, 118.290280), (1686.26976, 2550.71625)),
    ],
)
def test_water_meets_iapws_95_at_saturation(T, p, rho, h):
    for x in (0, 1):
        found = [si(WATER.value(name, T=f"{T} K", x=x)) for name in ("p", "rho", "h")]
        assert found == pytest.approx([p * 1e6, rho[x], h[x] * 1e3], rel=2e-8)


@pytest.mark.parametrize("name", ["Water", "R245fa", "Air"])
@pytest.mark.parametrize("pair", PAIRS)
def test_first_and_second_derivatives_match_differences(name, pair):
    fluid = RealFluid(name)
    pc, Tc = (CoolProp.PropsSI(key, name) for key in ("pcrit", "Tcrit"))
    places = [{"p": 0.3 * pc, "x": 0.4}, {"p": 0.9 * pc, "x": 0.7}]
    places += [{"p": p * pc, "T": T * Tc} for p, T in ((0.5, 0.7), (0.2, 1.01), (1.2, 1.02))]
    output = "h" if "rho" in pair else "rho"
    point = ca.SX.sym("point", 2)
    value = fluid.function(output, *pair)(point[0], point[1])
    exact = ca.Function("exact", [point], [value, *ca.hessian(value, point)[::-1]])
    for place in places:
        if ("x" in pair and "x" not in place) or (pair == ("p", "T") and "x" in place):
            continue
        centre = np.array([float(fluid.function(key, *place)(*place.values())) for key in pair])
        _, slope, curvature = (part.full() for part in exact(centre))
        for i, step in enumerate(np.diag(1e-6 * abs(centre))):
            ahead, behind = exact(centre + step), exact(centre - step)
            change = [
                (a - b).full().ravel() / (2 * step[i]) for a, b in zip(ahead, behind, strict=True)
            ]
            assert slope[i, 0] == pytest.approx(change[0][0], rel=2e-5)
            noise = 1e-7 * abs(slope.ravel() / centre[i])
            assert (abs(curvature[:, i] - change[1]) <= 2e-4 * abs(change[1]) + noise).all()


def test_slopes_inside_the_dome_obey_clausius_and_clapeyron():
    p, h = ca.SX.sym("p"), ca.SX.sym("h")
    T, s = (WATER.function(name, "p", "h")(p, h) for name in ("T", "s"))
    slopes = ca.Function("slopes", [p, h], [ca.jacobian(ca.vertcat(T, s), ca.vertcat(p, h))])
    T, rho = (CoolProp.PropsSI(key, "P", 1e6, "H", 2e6, "Water") for key in "TD")
    (h0, h1), (d0, d1) = (CoolProp.PropsSI(key, "P", 1e6, "Q", [0, 1], "Water") for key in "HD")
    expected = [T * (1 / d1 - 1 / d0) / (h1 - h0), 0, -1 / (rho * T), 1 / T]
    assert slopes(1e6, 2e6).full().ravel() == pytest.approx(expected, rel=1e-8, abs=1e-15)


@pytest.mark.parametrize("name", ["Water", "R245fa", "CO2", "Air"])
@pytest.mark.parametrize(("output", "key"), [("mu", "V"), ("k", "L")])
def test_transport_fits_follow_coolprop_away_from_the_critical_point(name, output, key):
    known, _ = states(name, 2000)
    pc, Tc, rhoc = (CoolProp.PropsSI(k, name) for k in ("pcrit", "Tcrit", "rhocrit"))
    critical = (abs(known["T"] / Tc - 1) < 0.1) & (abs(known["rho"] / rhoc - 1) < 0.8)
    chosen = np.isnan(known["x"]) & ~critical & (known["p"] < 3 * pc)
    expected = CoolProp.PropsSI(key, "T", known["T"][chosen], "D", known["rho"][chosen], name)
    error = abs(evaluate(name, output, ("p", "T"), known, chosen) / expected - 1)
    assert np.median(error) < 1e-3
    assert error.max() < 0.02


@pytest.mark.parametrize(
    ("output", "state", "cause"),
    [
        ("h", {"p": "1 bar", "T": "3000 K"}, "ends at 1726.85"),
        ("h", {"p": "1 bar", "T": "-20 degC"}, "starts at"),
        ("h", {"p": "9000 bar", "T": "5 degC"}, "outside the fluid's range"),
        ("h", {"p": "20000 bar", "T": "900 K"}, "outside the fluid's range"),
        ("T", {"p": "1 bar", "h": "-500 kJ/kg"}, "outside the fluid's range"),
        ("T", {"p": "-1 bar", "h": "500 kJ/kg"}, "outside the fluid's range"),
        ("T", {"p": "1 mbar", "x": 0.5}, "outside the fluid's range"),
        ("T", {"p": "250 bar", "x": 0}, "critical point"),
        ("x", {"p": "250 bar", "h": "2000 kJ/kg"}, "critical point"),
        ("h", {"p": "1 bar", "x": 1.2}, "between 0 and 1"),
        ("cp", {"p": "1 bar", "x": 0.5}, "wet state"),
        ("T", {"p": "1 bar", "rho": "999.9 kg/m3"}, "two states"),
    ],
)
def test_a_state_that_does_not_exist_is_an_error(output, state, cause):
    with refused("fluid-state", match=cause):
        WATER.value(output, **state)


@pytest.mark.parametrize("text", ["h = f.h(p=p, T=T)", "T = f.T(p=p, h=h)"])
def test_pressure_and_temperature_on_the_saturation_line_are_an_error(text):
    T = CoolProp.PropsSI("T", "P", 1e5, "Q", 0, "Water")
    model = model_of(text, fluid="Water", h="kJ/kg", p="bar", T="K")
    with refused("fluid-state", match="Give x or h"):
        model.fix(p="1 bar", T=f"{T} K").solve()
    assert model.fix(p="1 bar", T=f"{T + 0.001} K").solve()["h"].magnitude == pytest.approx(2674.95)


def test_a_state_in_a_branch_that_does_not_apply_is_not_checked():
    text = "T = f.T(p=p, x=0) if p < '200 bar' else '400 degC'"
    model = model_of(text, fluid="Water", p="bar", T="degC")
    assert model.fix(p="300 bar").solve()["T"].magnitude == pytest.approx(400)


def test_unknown_fluids_and_missing_transport_models_are_named():
    with pytest.raises(InputError, match="Did you mean 'Water'"):
        RealFluid("Watter")
    with pytest.raises(InputError, match="no viscosity for MM"):
        RealFluid("MM").value("mu", p="1 bar", T="20 degC")
    assert RealFluid("co2") == RealFluid("CarbonDioxide")


@pytest.mark.parametrize("pair", [p for p in PAIRS + MORE_PAIRS if "x" not in p])
@pytest.mark.parametrize("slope", [0, 0.3])
def test_a_perfect_gas_from_every_pair(pair, slope):
    gas = PerfectGas(cp="1000 J/kgK", R="287 J/kgK", cp_slope=f"{slope} J/kg/K2" if slope else None)
    p, T, T0 = 8e5, 1200, 298.15
    known = {"p": p, "T": T, "rho": p / 287 / T, "cp": 1000 + slope * (T - 273.15)}
    known["h"] = 1000 * (T - T0) + slope / 2 * ((T - 273.15) ** 2 - 25**2)
    known["s"] = (1000 - 273.15 * slope) * math.log(T / T0) + slope * (T - T0)
    known["s"] -= 287 * math.log(p / 101325)
    known["a"] = math.sqrt(known["cp"] / (known["cp"] - 287) * 287 * T)
    for output, expected in known.items():
        found = gas.function(output, *pair)(*(known[key] for key in pair))
        assert float(found) == pytest.approx(expected, rel=1e-11)


def test_a_liquid_takes_the_pump_work_of_its_volume():
    oil = Liquid(cp="2 kJ/kgK", rho="800 kg/m3", mu="5 cP")
    h, s = (oil.value(name, p="1 bar", T="60 degC") for name in "hs")
    assert si(oil.value("h", p="9 bar", s=s) - h) == pytest.approx(1000)
    assert si(oil.value("T", p="9 bar", h=h)) == pytest.approx(333.15 - 0.5)
    assert si(oil.value("p", h=h, s=s)) == pytest.approx(1e5)
    with pytest.raises(InputError, match="no property k"):
        oil.value("k", p="1 bar", T="60 degC")


def test_the_state_of_the_cache_changes_no_result(tmp_path):
    script = (
        "import sys; from stodola.fluids import RealFluid;"
        "print(RealFluid('R134a').value('T', p='5 bar', h='450 kJ/kg').m.hex(), 'CoolProp' in sys.modules)"
    )

    def run(*folders):
        jobs = [
            subprocess.Popen(
                [sys.executable, "-c", script],
                env=os.environ | {"STODOLA_CACHE": str(folder)},
                stdout=subprocess.PIPE,
                text=True,
            )
            for folder in folders
        ]
        return [job.communicate()[0].split() for job in jobs]

    folder, blocked = tmp_path / "cache", tmp_path / "a file"
    blocked.write_text("nothing can be written below a file, even by root")
    first, concurrent, unwritable = run(folder, folder, blocked / "cache")
    assert float.fromhex(first[0]) == pytest.approx(
        CoolProp.PropsSI("T", "P", 5e5, "H", 450e3, "R134a") - 273.15
    )
    assert run(folder) == [[first[0], "False"]]
    for number, path in enumerate(sorted(folder.rglob("*.npz"))):
        data = path.read_bytes()
        middle = len(data) // 2
        path.write_bytes(
            [b"", data[:middle], data[:middle] + b"\1" * 8 + data[middle + 8 :]][number % 3]
        )
    assert concurrent[0] == unwritable[0] == run(folder)[0][0] == first[0]

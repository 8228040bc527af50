import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import refused, si, warned

import stodola
from stodola import InputError
from stodola import models as m
from stodola.fluids import IdealMixture, Liquid, PerfectGas

AIR = PerfectGas(cp="1000 J/kg K", gamma=1.4, name="air")


def plant_of(*paths, **parts):
    plant = m.Plant()
    for name, part in parts.items():
        plant.add(name, part)
    for path in paths:
        plant.connect(path)
    return plant


def line(part, fluid=AIR, flow="10 kg/s", p="10 bar", T="800 K"):
    plant = plant_of("a -> part -> b", a=m.Source(fluid), part=part, b=m.Sink())
    return plant.fix({"a.m": flow, "a.p": p, "a.T": T})


def expander(**options):
    problem = line(m.Turbine(**options)).fix({"b.p": "4 bar", "part.eta_is": 0.9})
    return problem.fix({"part.omega": "3000 rpm"}) if "efficiency" in options else problem


@pytest.mark.parametrize(("law", "p_in"), [("T", 37**0.5), ("pv", 37**0.5), ("choked", 5)])
def test_the_inlet_pressure_slides_by_the_ellipse_law(law, p_in):
    half = expander(law=law).solve().off_design().fix({"a.m": "5 kg/s"}).solve()
    assert half["a.p"].m == pytest.approx(p_in)
    assert si(half["part.P_shaft"]) == pytest.approx(5 * 0.9 * 8e5 * (1 - (4 / p_in) ** (2 / 7)))


def test_partial_admission_keeps_the_pressure_that_a_throttle_wastes():
    less = {"a.m": "7 kg/s"}
    arc = expander(law="choked", governing="partial-admission").solve().off_design()
    valve = (
        expander(law="choked", governing="throttle").fix({"part.dp": "0 bar"}).solve().off_design()
    )
    assert si(arc.fix(less).solve()["part.admission"]) == pytest.approx(0.7)
    assert valve.fix(less).solve()["part.p_chest"].m == pytest.approx(7)
    assert valve.fix(less).solve()["part.P_shaft"] < arc.fix(less).solve()["part.P_shaft"]
    with refused("admission-exceeded"):
        arc.fix({"a.m": "11 kg/s"}).solve()


def test_efficiency_follows_the_velocity_ratio():
    rating = expander(efficiency="velocity-ratio").solve().off_design()
    assert si(rating.fix({"part.omega": "2400 rpm"}).solve()["part.eta_is"]) == pytest.approx(
        0.9 * 0.96
    )


def test_a_machine_cannot_work_backwards():
    with refused("pressure-ratio-reversed"):
        expander().fix({"b.p": "12 bar"}).solve()


@pytest.mark.parametrize(
    ("loss", "dp"), [("friction", 0.25), ("flow-squared", 0.25), ("proportional", 1)]
)
def test_a_pipe_loses_pressure_by_its_law(loss, dp):
    oil = Liquid(cp="2 kJ/kg K", rho="900 kg/m3")
    design = line(m.Pipe(loss=loss), oil, T="300 K").fix({"part.dp": "1 bar"}).solve()
    assert design.off_design().fix({"a.m": "5 kg/s"}).solve()["part.dp"].m == pytest.approx(dp)


def test_a_pump_holds_the_delivery_pressure_that_was_fixed():
    water = Liquid(cp="4 kJ/kg K", rho="1000 kg/m3")
    design = line(m.Pump(), water, T="300 K").fix({"b.p": "30 bar", "part.eta_is": 0.8}).solve()
    assert si(design.off_design().fix({"a.m": "4 kg/s"}).solve()["part.P_shaft"]) == pytest.approx(
        1e4
    )


def test_a_stream_reports_quality_only_where_it_has_one():
    wet = line(m.Valve(), "Water", p="50 bar", T="250 degC").fix({"b.p": "1 bar"}).solve()
    h = PropsSI("H", "P", 50e5, "T", 523.15, "Water")
    assert si(wet["b.inlet.x"]) == pytest.approx(PropsSI("Q", "P", 1e5, "H", h, "Water"))
    assert "a.outlet.x" not in wet.problem.fix({"a.p": "250 bar"}).solve()
    assert "a.outlet.x" not in expander().solve()


def test_a_drum_blows_down_saturated_liquid():
    problem = stodola.load("hrsg-curves", model=m.HeatRecoveryBoiler(gas_fluid=AIR, blowdown=True))
    point = problem.fix(blowdown_share=0.03).solve()
    feed, h_feed, h_steam = (si(point[name]) for name in ("inlet.m", "inlet.h", "outlet.h"))
    h_out = 0.97 * h_steam + 0.03 * PropsSI("H", "P", 30e5, "Q", 0, "Water")
    assert si(point["m_steam"]) == pytest.approx(0.97 * feed)
    assert si(point["Q"]) == pytest.approx(feed * (h_out - h_feed))


def exchanger(part, hot=AIR, cold=AIR):
    sources = {"a": m.Source(hot), "c": m.Source(cold), "b": m.Sink(), "d": m.Sink()}
    return plant_of("a -> x.hot -> b", "c -> x.cold -> d", x=part, **sources)


@pytest.mark.parametrize(("flow", "sections"), [("counter", 1), ("counter", 5), ("parallel", 1)])
def test_an_exchanger_on_streams_is_the_one_on_its_own(flow, sections):
    inlets = {
        "a.m": "2 kg/s",
        "a.p": "1 bar",
        "a.T": "500 K",
        "c.m": "3 kg/s",
        "c.p": "1 bar",
        "c.T": "300 K",
    }
    wired = exchanger(m.StreamExchanger(flow=flow, sections=sections)).fix(
        inlets | {"b.T": "420 K"}
    )
    alone = m.HeatExchanger(flow=flow).fix(
        m_hot="2 kg/s", T_hot_in="500 K", T_hot_out="420 K", m_cold="3 kg/s", T_cold_in="300 K"
    )
    alone = (
        alone.fix(cp_hot="1 kJ/kgK", cp_cold="1 kJ/kgK").solve().off_design().fix(m_cold="1 kg/s")
    )
    off = wired.solve().off_design().fix({"c.m": "1 kg/s"}).solve()
    assert si(off["x.Q"]) == pytest.approx(si(alone.solve()["Q"]))


def test_a_crossing_between_the_ends_is_an_error():
    inlets = {
        "a.m": "10 kg/s",
        "a.p": "1 bar",
        "a.T": "400 degC",
        "c.p": "60 bar",
        "c.T": "30 degC",
    }
    problem = exchanger(m.StreamExchanger(), cold="Water").fix(
        inlets | {"b.T": "60 degC", "d.T": "350 degC"}
    )
    with refused("temperatures-cross", match="inside"):
        problem.solve()


def test_methane_burns_to_the_known_flame_temperature():
    problem = line(m.Combustor(fuel={"CH4": 1}), None, p="1 atm", T="25 degC")
    flame = problem.fix({"part.O2": 0}).solve()
    assert flame["part.LHV"].m == pytest.approx(50.03, abs=0.02)
    assert si(flame["part.afr_st"]) == pytest.approx(17.24, abs=0.02)
    assert si(flame["b.T"]) == pytest.approx(
        2326, abs=4
    )  # the textbook figure without dissociation
    with refused("not-enough-oxygen"):
        problem.fix({"part.m_fuel": "0.7 kg/s"}).solve()


def test_flue_gas_feeds_a_boiler():
    design = stodola.load("combined-cycle").fixed
    values = {k: v for k, v in design.items() if not k.endswith(("LHV", "afr_st", "_air", "_gas"))}
    problem = m.CombinedCycle(fuel={"H2": 1}).fix(values, m_air="300 kg/s")
    point = problem.solve().off_design().fix(load=0.8).solve()
    f, T = (
        si(point["gas_turbine.combustor.fuel_ratio"]),
        [si(point[n]) for n in ("T_stack", "T_exhaust")],
    )
    masses = {"Nitrogen": 0.7552, "Oxygen": 0.2314 - 7.937 * f, "Argon": 0.0134, "Water": 8.937 * f}
    heat = sum(y * np.diff(PropsSI("H", "T", T, "D", 1e-6, gas))[0] for gas, y in masses.items())
    assert si(point["boiler.Q"] / point["m_air"]) == pytest.approx(heat, rel=1e-3)


def test_a_mixture_matches_real_air_and_checks_its_fractions():
    air = IdealMixture({"N2": "78.12 %", "O2": "20.96 %", "Ar": "0.92 %"})
    state = {"p": "0.01 bar", "T": "1500 K"}
    for name, key in (("cp", "C"), ("a", "A"), ("rho", "D")):
        assert si(air.value(name, **state)) == pytest.approx(
            PropsSI(key, "P", 1e3, "T", 1500, "Air"), rel=1e-3
        )
    assert si(air.value("T", p="0.01 bar", s=air.value("s", **state))) == pytest.approx(1500)
    with pytest.raises(InputError, match="add up to 1"):
        IdealMixture({"N2": 0.7, "O2": 0.2})


def table():
    speed, b = (grid.ravel() for grid in np.meshgrid([80, 90, 100, 110], np.linspace(-1, 1, 9)))
    n = speed / 100
    return {
        "speed": speed,
        "flow": 20 * n * (1 - 0.2 * b),
        "pressure_ratio": 1 + n**2 * (2 + 0.5 * b - 0.1 * b**2),
        "efficiency": 0.85 - 0.1 * b**2 - 0.2 * (n - 1) ** 2,
    }


def test_a_table_map_is_interpolated_scaled_and_warns_outside():
    problem = line(m.Compressor(map=table()), p="1 atm", T="15 degC")
    design = problem.fix(
        {"part.pressure_ratio": 5, "part.eta_is": 0.8, "part.omega": "9000 rpm"}
    ).solve()
    rating = design.off_design().fix({"part.omega": "8550 rpm"})
    n, b = 0.95, 0.4
    point = rating.fix({"a.m": f"{10 * n * (1 - 0.2 * b)} kg/s"}).solve()
    assert si(point["part.pressure_ratio"]) == pytest.approx(
        1 + 2 * n**2 * (2 + 0.5 * b - 0.1 * b**2), rel=1e-3
    )
    assert si(point["part.eta_is"]) == pytest.approx(0.8 / 0.85 * (0.85 - 0.016 - 0.0005), rel=1e-3)
    assert not point.warnings
    assert "surge" in warned(rating.fix({"a.m": "7 kg/s"}).solve(), "off-map-position")
    assert "highest" in warned(
        rating.fix({"a.m": "12 kg/s", "part.omega": "10500 rpm"}).solve(), "off-map-speed"
    )


def test_a_case_reads_its_map_from_a_file_and_saves_it_with_the_design(cli, tmp_path):
    (folder := tmp_path / "case").mkdir()
    rows = (
        ";".join(f"{v:.6f}".replace(".", ",") for v in row)
        for row in zip(*table().values(), strict=True)
    )
    (folder / "map.csv").write_text(
        "\n".join(["speed [%];flow [kg/s];pressure_ratio;efficiency", *rows])
    )
    cli("examples", "gas-turbine", folder)
    path = folder / "gas-turbine.toml"
    path.write_text(path.read_text().replace("[options]", '[options]\ncompressor_map = "map.csv"'))
    design = stodola.load(path).solve()
    assert si(design["compressor.scale_flow"]) == pytest.approx(300 / 20)
    stodola.save(design, "design.json")
    (folder / "map.csv").unlink()
    assert si(stodola.load("design.json").solve()["compressor.scale_flow"]) == pytest.approx(15)


def test_a_bad_map_is_named():
    with pytest.raises(InputError, match="efficiency is missing.*Did you mean 'efficency'"):
        m.Turbine(map={k.replace("cie", "ce"): v for k, v in table().items()})
    with pytest.raises(InputError, match="flow must be a number above 0 in row 2"):
        m.Turbine(map=table() | {"flow": [1, math.nan]})


def test_the_loss_of_a_spool_goes_with_the_square_of_its_speed():
    design = stodola.load("two-shaft-gas-turbine").solve()
    half = design.off_design().fix(load=0.5).solve()
    speed, loss = (si(half[n] / design[n]) for n in ("omega_spool", "bearings.P_loss"))
    assert speed < 0.95
    assert loss == pytest.approx(speed**2)
    assert si(half["generator.P_loss"]) == pytest.approx(si(design["generator.P_loss"]))


def test_results_of_a_wired_plant_come_under_the_users_names():
    problem = expander().free("part.outlet.p").bound({"part.outlet.p": ("2 bar", "8 bar")})
    best = problem.maximise("part.P_shaft", solver="sqp").solve()
    assert best.decisions["part.outlet.p"].m == pytest.approx(2)
    assert all("part.outlet.p" in constraint for constraint in best.active)
    assert "part.P_shaft" in str(best)
    assert "part.inlet.rho" not in str(best)


def test_wiring_faults_are_named_before_solving():
    parts = {"a": m.Source("Water"), "v": m.Valve(), "x": m.StreamExchanger(), "b": m.Sink()}
    plant = plant_of("a -> v", **parts)
    with pytest.raises(InputError, match="The port v.outlet is open"):
        plant.solve()
    for path, message in [
        ("a -> b", "a.outlet is connected twice: use a Splitter"),
        ("v -> x", "Name the inlet of x: x.hot_in, x.cold_in"),
        ("v -> x.hot_out", "x.hot_out is an outlet, where an inlet is needed"),
        ("b -> v", "b has no outlet"),
        ("v -> bb", "Did you mean 'b'"),
    ]:
        with pytest.raises(InputError, match=message):
            plant.connect(path)


def test_two_fluids_in_one_stream_or_none_are_named():
    parts = {"a": m.Source("Water"), "c": m.Source("R134a"), "mix": m.Mixer(), "b": m.Sink()}
    with pytest.raises(InputError, match="Two different fluids, R134a and Water, .* at mix"):
        plant_of("a -> mix -> b", "c -> mix.branch", **parts).solve()
    with pytest.raises(InputError, match="has no fluid"):
        plant_of("p -> v -> p", p=m.Pump(), v=m.Valve()).solve()

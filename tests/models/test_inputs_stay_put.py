"""Off design, operating inputs stay put however a plant was sized, and whatever moves is told."""

import pickle
from functools import cache

import pytest
from helpers import CONDENSER, codes, line, moved, si, wired
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import models as m
from stodola.equations import Eq

WATER = {"a.m": "2 kg/s", "a.p": "9 bar", "a.T": "85 degC"}


def resized(design, old, new):
    """The same hardware, sized by `new` in place of `old`."""
    return design.problem.free(old).fix({new: design[new]}).solve(start=design)


def assert_twins(first, second, point, names):
    one, other = (design.off_design().fix(point).solve() for design in (first, second))
    assert [si(one[name]) for name in names] == approx([si(other[name]) for name in names])
    assert not moved(one) and not moved(other)
    return one


@cache
def heat_pump():
    parts = {"c": m.Compressor(law="displacement"), "k": m.StreamCondenser(), "v": m.Valve()}
    parts |= {"e": m.Evaporator(), "i": m.StreamExchanger(), "bz": m.Sink(), "wz": m.Sink()}
    parts |= {"b": m.Source("Water"), "w": m.Source("Water")}
    plant = wired(parts, "b -> e.hot -> bz", "w -> k.cold -> wz")
    plant.connect("c -> k.hot -> i.hot -> v -> e.cold -> i.cold -> c", fluid="R290")
    values = {"k.Q": "10 kW", "c.eta_is": 0.7, "c.eta_v": 0.9, "c.omega": "3000 rpm", "i.eff": 0.3}
    values |= {"k.pinch": "3 K", "e.pinch": "3 K", "e.superheat": "3 K", "b.p": "2 bar"}
    values |= {"b.T": "15 degC", "bz.T": "10 degC", "w.p": "2 bar", "w.T": "45 degC"}
    return plant.fix(values | {"wz.T": "55 degC"}).solve()


SIZINGS = [
    ("i.eff", "c.inlet.superheat"),
    ("i.eff", "v.inlet.subcool"),
    ("i.eff", "c.outlet.T"),
    ("k.Q", "c.P_shaft"),
    ("k.Q", "c.inlet.m"),
    ("e.pinch", "v.outlet.p"),
    ("bz.T", "b.m"),
    ("k.pinch", "c.pressure_ratio"),
]


@settings(max_examples=16)
@given(st.sampled_from(SIZINGS), st.floats(8, 25), st.floats(35, 50))
def test_how_a_heat_pump_was_sized_does_not_change_how_it_runs(sizing, T_source, T_return):
    point = {"b.T": f"{T_source} degC", "w.T": f"{T_return} degC"}
    found = assert_twins(heat_pump(), resized(heat_pump(), *sizing), point, ["k.Q", "c.P_shaft"])
    assert [si(found[name]) for name in ("b.m", "w.m")] == [
        si(heat_pump()[n]) for n in ("b.m", "w.m")
    ]


@pytest.mark.parametrize("sizing", ["pipe.pressure_loss", "pipe.c", "pipe.outlet.p"])
def test_a_pump_keeps_its_pressure_however_its_pipe_was_sized(sizing):
    parts = {"a": m.Source("Water"), "pump": m.Pump(), "pipe": m.Pipe(loss="geometry")}
    plant = wired(parts | {"v": m.Valve(), "z": m.Sink()}, "a -> pump -> pipe -> v -> z")
    values = {"pump.eta_is": 0.75, "pump.outlet.p": "20 bar", "pipe.length": "200 m"}
    design = plant.fix(WATER | values | {"pipe.dp": "1 bar", "z.p": "3 bar"}).solve()
    twin = resized(design, "pipe.dp", sizing)
    assert assert_twins(design, twin, {"a.m": "2.4 kg/s"}, ["v.dp"])["pump.outlet.p"].m == 20


@pytest.mark.parametrize("sizing", ["t.pressure_ratio", "z.T"])
@pytest.mark.parametrize("point", [{"a.m": "7 kg/s"}, {"b.outlet.T": "450 degC"}])
def test_a_back_pressure_is_held_even_if_the_design_solved_for_it(sizing, point):
    parts = {"a": m.Source("Water"), "b": m.Heater(loss="friction"), "t": m.Turbine()}
    plant = wired(parts | {"z": m.Sink()}, "a -> b -> t -> z")
    values = {
        "a.m": "10 kg/s",
        "a.p": "40 bar",
        "a.T": "200 degC",
        "b.dp": "2 bar",
        "z.p": "12 bar",
    }
    design = plant.fix(values | {"b.outlet.T": "500 degC", "t.eta_is": 0.8}).solve()
    found = assert_twins(design, resized(design, "z.p", sizing), point, ["t.P_shaft", "z.p"])
    assert found["z.p"].m == 12


def test_a_pressure_that_only_friction_parts_from_a_given_one_is_a_result():
    design = line(m.Pipe(), "Water").fix(WATER | {"c.dp": "1 bar"}).solve()
    point = design.off_design().fix({"a.m": "4 kg/s"}).solve()
    assert point["z.p"].m == approx(5, abs=0.01) and not point.warnings


def test_a_small_difference_of_pressures_drives_a_flow():
    design = line(m.Pipe(), "Water").fix(WATER | {"z.p": "8.999 bar"}).solve()
    point = design.off_design().fix({"a.p": "9.003 bar"}).solve()
    assert point["a.m"].m == approx(4, rel=1e-4) and not point.warnings


@cache
def heating_plant(size):
    parts = {"b": m.Heater(), "t1": m.Turbine(), "x": m.Splitter(), "t2": m.Turbine()}
    parts |= {"c": m.StreamCondenser(), "f": m.StreamCondenser(), "ds": m.StreamExchanger()}
    parts |= {"p1": m.Pump(), "p2": m.Pump(), "mix": m.Mixer(), "cw": m.Source("Water")}
    paths = "x.branch -> ds.hot -> f.hot -> p2 -> mix.branch", "cw -> c.cold -> cz"
    plant = wired(parts | {"cz": m.Sink()}, *paths)
    plant.connect(
        "b -> t1 -> x -> t2 -> c.hot -> p1 -> f.cold -> ds.cold -> mix -> b", fluid="Water"
    )
    values = {"t1.inlet.p": "100 bar", "t1.inlet.T": "540 degC", "t1.outlet.p": "20 bar"}
    values |= {f"{name}.eta_is": 0.85 for name in ("t1", "t2", "p1", "p2")}
    values |= {"f.ttd": "5 K", "c.ttd": "5 K", "cw.T": "50 degC", "cw.p": "6 bar"}
    return plant.fix(values | {"c.dT_cold": "30 K", "ds.hot_out.x": 1} | dict([size])).solve()


@pytest.mark.parametrize("size", [("t1.inlet.m", "100 kg/s"), ("t1.P_shaft", "40 MW")])
def test_a_condenser_as_a_feed_heater_leaves_the_loop_its_flow_or_its_power(size):
    design = heating_plant(size)
    point = design.off_design().fix({"cw.T": "40 degC"}).solve()
    assert all(point[name] == design[name] for name in (size[0], "t1.inlet.T", "cw.m"))
    assert not moved(point)


def test_a_loop_whose_flow_moves_to_meet_a_power_says_so_with_both_values():
    rating = heating_plant(("t1.inlet.m", "100 kg/s")).off_design().fix({"t1.P_shaft": "30 MW"})
    point = rating.solve()
    warning = moved(point)["t1.inlet.m"]
    assert warning.variables == ("t1.inlet.m", "t1.P_shaft")
    assert "100 kg/s" in warning and f"{point['t1.inlet.m'].m:.6g} kg/s" in warning
    assert not moved(rating.free("t1.inlet.m").solve())


def test_a_loop_whose_flow_follows_its_live_pressure_is_plain_physics():
    rating = heating_plant(("t1.inlet.m", "100 kg/s")).off_design()
    point = rating.fix({"t1.inlet.p": "80 bar"}).solve()
    assert point["t1.inlet.m"].m == approx(80, rel=0.02) and not moved(point)


def test_an_input_that_gives_way_but_does_not_move_is_not_warned_of():
    design = heating_plant(("t1.inlet.m", "100 kg/s"))
    assert not moved(design.off_design().fix({"t1.P_shaft": design["t1.P_shaft"]}).solve())


def test_a_duty_in_place_of_a_sources_flow_is_the_input():
    by_duty = m.Condenser().fix(CONDENSER).free("m_steam").fix(Q="45 MW").solve()
    summer = by_duty.off_design().fix(T_water_in="27 degC").solve()
    assert summer["Q"].m == 45 and summer["m_steam"] > by_duty["m_steam"] and not summer.warnings
    by_flow = by_duty.off_design().fix(m_steam="60 t/h").solve()
    assert "Q" in by_flow.gave_way and not by_flow.warnings


def test_a_source_is_restated_in_other_terms():
    design = line(m.Pipe(), "Water").fix(WATER | {"a.T": "250 degC", "c.dp": "0.1 bar"}).solve()
    point = design.off_design().fix({"a.outlet.x": 1, "a.outlet.V": "0.2 m3/s"}).solve()
    assert point["a.p"].m == 9 and point["a.T"].m == approx(175.35, abs=0.01) and not moved(point)


def test_make_up_water_follows_the_flow_of_its_loop():
    parts = {"p": m.Pump(), "main": m.Pipe(), "leak": m.Splitter(), "mix": m.Mixer()}
    parts |= {"v": m.Valve(), "tank": m.Source("Water"), "z": m.Sink()}
    paths = "p -> main -> leak -> v -> mix -> p", "leak.branch -> z", "tank -> mix.branch"
    values = {"p.inlet.m": "10 kg/s", "leak.share": 0.05, "tank.p": "2 bar", "tank.T": "15 degC"}
    values |= {"p.eta_is": 0.8, "main.dp": "1 bar", "z.p": "5 bar"}
    design = wired(parts, *paths).fix(values).solve()
    point = design.off_design().fix({"p.inlet.m": "6 kg/s"}).solve()
    assert point["tank.m"].m == approx(0.3) and not moved(point)


def solar_loop(sizing):
    parts = {"p": m.Pump(), "col": m.Heater(), "pipe": m.Pipe(), "x": m.StreamExchanger()}
    plant = wired(parts | {"w": m.Source("Water"), "z": m.Sink()}, "w -> x.cold -> z")
    plant.connect("p -> col -> pipe -> x.hot -> p", fluid="Water")
    plant.variable("A", "m**2", role="hardware")
    plant.equations("col.Q = A*(0.75*G - '3.5 W/m2K'*(col.outlet.T - '20 degC'))")
    values = {"G": "800 W/m2", "p.eta_is": 0.6, "p.inlet.p": "3 bar", "pipe.dp": "0.5 bar"}
    values |= {"p.inlet.m": "1 kg/s", "x.hot_out.T": "55 degC", "w.m": "1.2 kg/s"}
    return plant.fix(values | {"w.T": "40 degC", "w.p": "3 bar"} | sizing).solve()


@pytest.mark.parametrize(
    ("sizing", "mover"), [({"col.outlet.T": "75 degC"}, "p.inlet.m"), ({"col.Q": "80 kW"}, "col.Q")]
)
def test_a_loop_keeps_its_pressure_where_that_hardly_acts_on_what_is_held(sizing, mover):
    point = solar_loop(sizing).off_design().fix(G="700 W/m2").solve()
    assert (point["p.inlet.p"].m, point["w.m"].m) == (3, 1.2) and list(moved(point)) == [mover]


@cache
def bypass():
    parts = {"s": m.Source("Water"), "x": m.Splitter(), "hx": m.StreamExchanger(), "j": m.Mixer()}
    parts |= {"r": m.Sink(), "g": m.Source("Water"), "gz": m.Sink()}
    plant = wired(parts, "s -> x -> hx.cold -> j -> r", "x.branch -> j.branch", "g -> hx.hot -> gz")
    values = {"s.p": "4 bar", "s.T": "40 degC", "s.m": "5 kg/s", "x.share": 0.3, "hx.eff": 0.7}
    return plant.fix(values | {"g.T": "95 degC", "g.p": "5 bar", "g.m": "4 kg/s"}).solve()


@pytest.mark.parametrize("sizing", [("x.share", "r.T"), ("g.m", "gz.T"), ("s.m", "hx.Q")])
def test_which_input_gives_way_does_not_depend_on_the_sizing(sizing):
    twin = resized(bypass(), *sizing)
    assert_twins(bypass(), twin, {"g.T": "85 degC"}, ["r.T"])
    assert list(moved(twin.off_design().fix({"r.T": "62 degC"}).solve())) == ["x.share"]


def test_a_share_that_valves_set_is_plain_physics():
    parts = {"a": m.Source("Water"), "x": m.Splitter(), "j": m.Mixer(), "z": m.Sink()}
    parts |= {"v1": m.Valve(law="liquid"), "v2": m.Valve(law="liquid")}
    plant = wired(parts, "a -> x -> v1 -> j -> z", "x.branch -> v2 -> j.branch")
    design = plant.fix(WATER | {"x.share": 0.5, "z.p": "8 bar"}).solve()
    point = design.off_design().fix({"v1.opening": 0.5}).solve()
    assert point["x.share"].m == approx(2 / 3) and not point.warnings


def test_a_steam_heater_holds_its_subcooling_even_if_a_temperature_sized_it():
    parts = {"s": m.Source("Water"), "v": m.Valve(law="gas"), "x": m.StreamExchanger()}
    parts |= {"trap": m.Valve(), "d": m.Sink(), "w": m.Source("Water"), "z": m.Sink()}
    plant = wired(parts, "s -> v -> x.hot -> trap -> d", "w -> x.cold -> z")
    values = {"s.p": "8 bar", "s.T": "180 degC", "v.outlet.p": "5 bar", "d.p": "1 bar"}
    values |= {"w.m": "5 kg/s", "w.T": "50 degC", "w.p": "6 bar", "z.T": "90 degC"}
    design = plant.fix(values | {"x.hot_out.subcool": "5 K"}).solve()
    twin = resized(resized(design, "x.hot_out.subcool", "x.hot_out.T"), "d.p", "trap.dp")
    point = assert_twins(design, twin, {"v.opening": 0.7}, ["s.m", "d.p", "z.T"])
    assert point["x.hot_out.subcool"].m == approx(5)


@pytest.mark.parametrize("sizing", ["g.P_el", "b.m_fuel"])
def test_a_power_or_a_fuel_flow_does_not_move_the_pressure_between_two_compressors(sizing):
    parts = {"a": m.Source(), "c1": m.Compressor(), "ic": m.Heater(), "c2": m.Compressor(law=None)}
    parts |= {
        "b": m.Combustor(fuel={"CH4": 1}),
        "t": m.Turbine(),
        "g": m.Generator(),
        "z": m.Sink(),
    }
    plant = wired(parts, "a -> c1 -> ic -> c2 -> b -> t -> z")
    plant.shaft("rotor", "c1", "c2", "t", "g")
    values = {"a.m": "20 kg/s", "a.p": "1 bar", "a.T": "15 degC", "z.p": "1 bar", "g.eta": 0.97}
    values |= {"c1.pressure_ratio": 3, "c2.pressure_ratio": 3, "ic.outlet.T": "35 degC"}
    values |= {f"{name}.eta_is": 0.86 for name in ("c1", "c2", "t")}
    design = plant.fix(values | {"b.outlet.T": "1100 degC"}).solve()
    assert_twins(design, resized(design, "a.m", sizing), {"a.T": "35 degC"}, ["g.P_el"])


@cache
def collector():
    plant = line(m.Heater(loss="friction"), "Water")
    plant.equations("c.Q = A*(E*eta_opt - a1*((a.T + z.T)/2 - T_amb))")
    values = {"E": "900 W/m2", "eta_opt": 0.9, "a1": "1 W/m2K", "T_amb": "10 degC", "c.Q": "8 kW"}
    values |= {"a.p": "5 bar", "a.T": "35 degC", "z.T": "100 degC", "c.dp": "0.1 bar"}
    return plant, values


def test_an_area_that_a_typed_equation_sized_is_told_until_it_is_hardware():
    plant, values = collector()
    (warning,) = plant.fix(values).solve().off_design().fix(E="300 W/m2").solve().warnings
    assert (warning.code, warning.variables[0]) == ("size-moved", "A") and "hardware" in warning
    plant.adjust(plant["A"], role="hardware")
    design = plant.fix(values).solve()
    point = design.off_design().fix(E="300 W/m2").solve()
    assert point["A"] == design["A"] and list(moved(point)) == ["c.Q"]


def test_a_longer_pipe_says_that_its_insulation_has_changed_and_how_to_hold_it():
    values = {"c.length": "1000 m", "c.D": "50 mm", "c.UA_per_length": "0.8 W/m K"}
    pipe = line(m.Pipe(loss="geometry", heat_loss=True), "Water")
    rating = pipe.fix(WATER | values | {"c.T_ambient": "10 degC"}).solve().off_design()
    longer = rating.fix({"c.length": "2000 m"})
    assert moved(longer.solve())["c.UA_per_length"].candidates[0].name == "c.UA"
    held = longer.fix({"c.UA_per_length": "0.8 W/m K"}).free("c.UA").solve()
    assert held["c.UA"].m == approx(1600) and not held.warnings
    assert not rating.fix({"c.UA": "900 W/K"}).solve().warnings


@pytest.mark.parametrize("name", ["travel", "x", "superheat", "igv", "m", "T"])
def test_no_meaning_is_read_from_a_name(name):
    class Tap(m.Component):
        def __init__(self):
            a, b = self.passage()
            travel = self.variable(name, "", role="input")
            K = self.variable("K", "1/m**4", role="hardware")
            self.equation("drop", Eq((a.p - b.p) * travel**2, K * a.m**2 / a.rho))
            self.equation("energy", Eq(b.h, a.h))

    rating = (
        line(Tap(), "Water").fix(WATER | {f"c.{name}": 0.5, "z.p": "5 bar"}).solve().off_design()
    )
    point = rating.fix({"a.m": "1 kg/s", "a.p": "9 bar"}).solve()
    assert point["z.p"].m == approx(8) and not point.warnings
    point = rating.fix({f"c.{name}": 0.25}).solve()
    assert point["a.m"].m == approx(1) and not point.warnings


def test_a_saved_design_and_a_pickled_one_run_alike(tmp_path):
    design, point = resized(heat_pump(), *SIZINGS[0]), {"b.T": "25 degC"}
    stodola.save(design, tmp_path / "design.json")
    loaded = stodola.load(tmp_path / "design.json", model=design.problem.model).solve()
    expected = assert_twins(design, loaded, point, ["k.Q"])
    assert (
        pickle.loads(pickle.dumps(design.off_design())).fix(point).solve()["k.Q"] == expected["k.Q"]
    )


@pytest.mark.parametrize("p_live", [120, 140])
def test_a_plant_that_is_specified_by_its_power_has_the_ordinary_pressure(p_live):
    parts = {"pump": m.Pump(), "b": m.Heater(), "t": m.Turbine(), "k": m.Heater()}
    plant = wired(parts)
    plant.connect("pump -> b -> t -> k -> pump", fluid="Water")
    values = {"k.Q": "-20 MW", "t.inlet.T": "400 degC", "t.outlet.p": "1 bar", "k.outlet.x": 0}
    values |= {"t.eta_is": 0.8, "pump.eta_is": 0.8}
    power = plant.fix(values | {"t.inlet.p": f"{p_live} bar"}).solve()["t.P_shaft"]
    by_power = plant.fix(values | {"t.P_shaft": power})
    assert by_power.solve()["t.inlet.p"].m == approx(p_live)
    other = by_power.bound({"t.inlet.p": ("300 bar", None)}).solve()
    assert other["t.inlet.p"].m > 300 and "another-root" not in codes(other)

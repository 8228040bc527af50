"""A wired plant is rated with what its user meant to hold."""

import json
from functools import cache

import pytest
from helpers import CONDENSER, assert_same, codes, cogeneration, line, moved, si, wired
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import stodola
from stodola import IllPosedError, InputError
from stodola import models as m

REHEAT = {"a.m": "50 kg/s", "a.p": "110 bar", "a.T": "200 degC", "b.outlet.p": "100 bar"}
REHEAT |= {"b.outlet.T": "520 degC", "t1.outlet.p": "25 bar", "r.outlet.p": "23 bar"}
REHEAT |= {"r.outlet.T": "520 degC", "z.p": "1 bar", "t1.eta_is": 0.85, "t2.eta_is": 0.88}
HEATED = {"a.m": "1 kg/s", "a.p": "3 bar", "a.T": "20 degC"}


def reheat_line(order=range(6)):
    parts = [("a", m.Source("Water")), ("z", m.Sink()), ("t1", m.Turbine()), ("t2", m.Turbine())]
    parts += [(name, m.Heater(loss="friction")) for name in "br"]
    return wired(dict(parts[k] for k in order), "a -> b -> t1 -> r -> t2 -> z")


@cache
def reheat():
    return reheat_line().fix(REHEAT).solve()


@cache
def heat_pump():
    parts = {"c": m.Compressor(), "cd": m.StreamExchanger(sections=3), "ev": m.Evaporator()}
    parts |= {"v": m.Valve(), "src": m.Source("Water"), "w": m.Source("Water")}
    plant = wired(parts | {"a": m.Sink(), "b": m.Sink()}, "src -> ev.hot -> a", "w -> cd.cold -> b")
    plant.connect("c -> cd.hot -> v -> ev.cold -> c", fluid="R134a")
    values = {"c.eta_is": 0.7, "cd.Q": "100 kW", "cd.pinch": "4 K", "cd.hot_out.x": 0}
    values |= {"w.T": "35 degC", "b.T": "45 degC", "w.p": "3 bar", "src.p": "2 bar"}
    values |= {"src.T": "12 degC", "a.T": "7 degC", "ev.pinch": "4 K", "ev.superheat": "5 K"}
    return plant.fix(values).solve()


def test_pressures_that_sized_a_loss_follow_the_flow_and_the_exhaust_stays():
    point = reheat().off_design().fix({"a.m": "30 kg/s"}).solve()
    assert si(point["z.p"]) == 1e5 and point["r.outlet.T"].m == approx(520)
    assert point["r.outlet.p"].m_as("bar") == approx(23 * 0.6, rel=0.02)  # the ellipse law
    assert set(point.gave_way) == {"a.p", "b.outlet.p", "t1.outlet.p", "r.outlet.p"}
    assert not point.warnings and "t1.outlet.p" in str(point).partition("Gave way")[2]
    assert reheat().gave_way == ()


def test_a_flow_gives_way_before_its_source_pressure():
    point = reheat().off_design().fix({"r.outlet.T": "480 degC"}).solve()
    assert point["a.p"].m == approx(110) and "a.m" in point.gave_way


@settings(max_examples=4)
@given(st.permutations(range(6)), st.permutations(list(REHEAT)))
def test_the_choice_does_not_depend_on_any_order(order, names):
    design = reheat_line(order).fix({name: REHEAT[name] for name in names}).solve()
    ours, usual = (d.off_design().fix({"z.p": "2 bar"}).solve() for d in (design, reheat()))
    assert set(ours.gave_way) == set(usual.gave_way)
    assert si(ours["t2.P_shaft"]) == approx(si(usual["t2.P_shaft"]))


@pytest.mark.parametrize("design", [reheat, cogeneration, heat_pump])
def test_a_plain_rating_is_the_design(design):
    assert_same(design(), design().off_design().solve(), rel=1e-6)


def test_a_stack_stays_at_its_pressure_and_a_firing_temperature_outranks_the_power():
    rating = cogeneration().off_design()
    cooler, hot_day = rating.fix({"cc.outlet.T": "1400 K"}), rating.fix({"air.T": "35 degC"})
    assert cooler.solve()["gen.P_el"].m == approx(24.7, abs=0.1)
    assert hot_day.solve()["cc.outlet.T"].m_as("K") == approx(1520)
    less = rating.fix({"gen.P_el": "25 MW"}).solve()
    assert [less[name].m for name in ("stack.p", "air.p")] == approx([1.013, 1.013])
    assert "cc.outlet.T" in less.gave_way and "fw.m" in less.gave_way


def test_a_new_duty_does_not_quietly_turn_a_source_into_a_control():
    less = heat_pump().off_design().fix({"cd.Q": "90 kW"})
    warning = moved(less.solve())["src.m"]
    assert "cd.Q" in warning.variables and warning.candidates[0] == ("c.igv", "free", True)
    throttled = less.free("c.igv").solve()
    assert throttled["cd.hot_out.x"].m == 0 and throttled["w.m"] == heat_pump()["w.m"]
    assert not moved(throttled)


def test_a_power_that_only_sized_the_plant_gives_way_to_the_flows():
    sized = heat_pump().problem.free("cd.Q").fix({"c.P_shaft": "25 kW"}).solve()
    point = sized.off_design().fix({"src.T": "10 degC"}).solve()
    assert point.is_fixed("src.m") and point.is_fixed("w.m") and "c.P_shaft" in point.gave_way


@pytest.mark.parametrize(("choice", "result"), [("cd.Q", "c.P_shaft"), ("ev.pinch", "v.outlet.p")])
def test_so_does_a_power_or_a_pressure_beside_a_single_solved_flow(choice, result):
    design = heat_pump()
    sized = design.problem.free(choice, "b.T").fix({n: design[n] for n in (result, "w.m")}).solve()
    point = sized.off_design().fix({"src.T": "10 degC"}).solve()
    assert point.is_fixed("src.m") and result in point.gave_way


def test_a_temperature_that_set_a_flow_only_sized_the_plant_unless_it_is_made_an_input():
    parts = {"a": m.Source("Water"), "b": m.Source("Water"), "x": m.Mixer(), "z": m.Sink()}
    plant = wired(parts, "a -> x -> z", "b -> x.branch")
    given = HEATED | {"b.T": "40 degC", "z.T": "22 degC"}
    point = plant.fix(given).solve().off_design().fix({"b.T": "60 degC"}).solve()
    assert point["z.T"].m == approx(24, abs=0.01) and not moved(point)  # a tenth is hot water
    plant.adjust(plant["z.T"], role="input")
    point = plant.fix(given).solve().off_design().fix({"b.T": "60 degC"}).solve()
    assert point["z.T"].m == approx(22) and list(moved(point)) == ["b.m"]


def test_a_new_power_moves_the_pressure_that_drives_the_flow_and_no_temperature():
    sized = reheat().problem.free("a.m").fix({"t2.P_shaft": "20 MW"}).solve()
    point = sized.off_design().fix({"t2.P_shaft": "15 MW"}).solve()
    assert point.is_fixed("z.p") and point.is_fixed("r.outlet.T") and [*moved(point)] == ["a.p"]
    assert point["a.m"] < 0.9 * sized["a.m"]


def test_a_phase_condition_and_a_sink_pressure_go_last_and_with_a_warning():
    design = heat_pump()
    pinned = design.off_design().fix({n: design[n] for n in ("w.m", "src.m")}, **{"cd.Q": "95 kW"})
    assert moved(pinned.solve())["cd.hot_out.x"].candidates[0].name == "c.igv"
    forced = reheat().off_design().fix({"a.m": "49 kg/s", "a.p": "110 bar"})
    forced = forced.fix({"b.outlet.T": "520 degC", "r.outlet.T": "520 degC"})
    assert list(moved(forced.solve())) == ["z.p"] and "Warning: z.p" in forced.check()


def test_the_last_pressure_of_a_closed_loop_stays():
    parts = {"c": m.Compressor(law=None), "h": m.Heater(loss="friction"), "t": m.Turbine()}
    plant = wired(parts | {"k": m.Heater(loss="friction")})
    plant.connect("c -> h -> t -> k -> c", fluid="Nitrogen")
    values = {"c.inlet.m": "10 kg/s", "c.inlet.T": "30 degC", "t.inlet.T": "700 degC"}
    values |= {"c.inlet.p": "10 bar", "c.outlet.p": "30 bar", "t.inlet.p": "29 bar"}
    values |= {"t.outlet.p": "10.4 bar", "c.eta_is": 0.85, "t.eta_is": 0.9}
    point = plant.fix(values).solve().off_design().fix({"c.inlet.m": "8 kg/s"}).solve()
    held = [name for name in values if name.endswith(".p") and point.is_fixed(name)]
    assert len(held) == 1 and not point.warnings


@pytest.mark.parametrize("governing", ["throttle", "partial-admission"])
def test_a_governed_turbine_holds_its_pressure_behind_a_pump(governing):
    parts = {"a": m.Source("Water"), "pump": m.Pump(), "b": m.Heater(), "z": m.Sink()}
    plant = wired(parts | {"t": m.Turbine(governing=governing)}, "a -> pump -> b -> t -> z")
    values = {"a.m": "60 kg/s", "a.p": "5 bar", "a.T": "140 degC", "pump.eta_is": 0.8}
    values |= {"t.inlet.p": "100 bar", "t.inlet.T": "530 degC", "t.eta_is": 0.86, "z.p": "5 bar"}
    design = plant.fix(values | ({"t.p_chest": "97 bar"} if governing == "throttle" else {}))
    assert design.solve().off_design().fix({"a.m": "40 kg/s"}).solve()["t.inlet.p"].m == approx(100)


def test_a_sink_behind_a_pump_keeps_its_pressure_and_the_solved_flow_follows():
    parts = {"gas": m.Source("Air"), "feed": m.Source("Water"), "pump": m.Pump(), "z": m.Sink()}
    parts |= {"x": m.StreamExchanger(), "drum": m.Drum(), "stack": m.Sink()}
    paths = "gas -> x.hot -> stack", "drum.downcomer -> x.cold -> drum.riser"
    plant = wired(parts, "feed -> pump -> drum -> z", *paths)
    values = {"gas.m": "10 kg/s", "gas.p": "1 bar", "gas.T": "500 degC", "x.pinch": "20 K"}
    values |= {"feed.p": "2 bar", "feed.T": "90 degC", "pump.eta_is": 0.7, "z.p": "10 bar"}
    point = plant.fix(values).solve().off_design().fix({"gas.T": "400 degC"}).solve()
    assert point.is_fixed("z.p") and not point.is_fixed("feed.m")


def test_a_value_comes_back_when_another_is_freed_in_its_place():
    point = reheat().off_design().free("a.m", "a.p").fix({"r.outlet.T": "500 degC"}).solve()
    assert point["t1.outlet.p"].m == approx(25) and "a.m" not in point.gave_way


def test_a_heater_swaps_its_temperature_for_its_duty():
    design = line(m.Heater(), "Water").fix(HEATED, **{"z.T": "50 degC"}).solve()
    point = design.off_design().fix({"c.Q": "41.8 kW"}).solve()
    assert point["z.T"].m == approx(30, abs=0.02) and point.gave_way == ("z.T",)
    assert codes(point) == ["no-hardware"]


def test_bounds_carry_over():
    problem = line(m.Heater(), "Water").fix(HEATED, **{"c.Q": "100 kW"})
    rating = problem.bound({"z.T": (None, "60 degC")}).solve().off_design().fix({"c.Q": "300 kW"})
    warning = rating.solve().warnings[-1]
    assert (warning.code, warning.variables) == ("beyond-design-bound", ("z.T",))
    assert codes(rating.bound({"z.T": (None, "95 degC")}).solve()) == ["no-hardware"]


def test_an_error_offers_few_candidates_under_the_users_names():
    rating = stodola.load("gas-turbine").solve().off_design()
    with pytest.raises(IllPosedError) as caught:
        rating.fix(igv=0.9).solve()
    assert caught.value.code == "too-many-fixed"
    assert {"load", "T_firing"} <= {candidate.name for candidate in caught.value.candidates[:3]}
    with pytest.raises(IllPosedError) as caught:
        m.Condenser().fix(CONDENSER).solve().off_design().free("m_water").solve()
    assert caught.value.candidates[0] == ("m_water", "fix", False)


def test_adjust_never_ignores_a_setting():
    plant = reheat_line()
    plant.adjust(plant["t2.inlet.p"], role="hardware")
    plant["r"].adjust(plant["r.outlet.p"], role="input")  # later, though further in
    assert (
        plant.fix(REHEAT).solve().off_design().fix({"z.p": "2 bar"}).solve().is_fixed("r.outlet.p")
    )
    model = m.Model()
    x = model.variable("x", min=0, default=1)
    model.adjust(x, default=2)
    model.adjust(x, default=-3, min=-5)
    assert model.fix(x=-4).solve()["x"].m == -4 and model.solve()["x"].m == -3
    with pytest.raises(InputError, match="cannot change the unit of x"):
        model.adjust(x, unit="%")


def test_every_output_says_what_was_held_and_what_moved(cli, tmp_path):
    parts = 'a = {model = "Source", fluid = "Air"}\nc = "Pipe"\nv = "Pipe"\nz = "Sink"'
    fixed = 'c.dp = "0.05 bar"\na = {m = "1 kg/s", p = "5 bar", T = "20 degC"}\nz.p = "4.9 bar"'
    text = f'format = 1\nconnect = ["a -> c -> v -> z"]\n[parts]\n{parts}\n[fix]\n{fixed}\n'
    (tmp_path / "case.toml").write_text(text + '[points.more.fix]\na.m = "2 kg/s"')
    lines = [
        "Held at more: a.T, z.p.",
        "Inputs moved at more: a.p.",
        "Gave way at more: a.p, c.dp.",
    ]
    cli("report", "case.toml", "--output", "case.html")
    for output in (cli("solve", "case.toml").stdout, (tmp_path / "case.html").read_text()):
        assert all(line in output for line in lines)
    checked = cli("check", "case.toml").stdout
    assert "Held off design: a.T, z.p." in checked and "Gave way off design: a.p, c.dp." in checked
    point = json.loads(cli("solve", "case.toml", "--json").stdout)["points"]["more"]
    assert (point["held"], point["moved_inputs"]) == (["a.T", "z.p"], ["a.p"])
    assert point["gave_way"] == ["a.p", "c.dp"] and not point["warnings"]

"""Water that an intercooler condenses travels on, so the next compressor must say so."""

from helpers import codes, warned, wired

from stodola import models as m


def test_a_compressor_warns_of_condensate_only_below_the_dew_point():
    parts = {"a": m.Source(humid=True), "c1": m.Compressor(), "k": m.Heater(), "c2": m.Compressor()}
    plant = wired(parts | {"z": m.Sink()}, "a -> c1 -> k -> c2 -> z")
    values = {"a.m": "1 kg/s", "a.p": "1 bar", "a.T": "25 degC", "a.humidity": 0.8, "z.p": "9 bar"}
    problem = plant.fix(values | {"c1.pressure_ratio": 3, "c1.eta_is": 0.8, "c2.eta_is": 0.8})
    # The vapour is at 3 * 0.8 * 31.7 mbar behind the first stage, so its dew point is 40.6 degC.
    assert not problem.fix({"k.outlet.T": "41 degC"}).solve().warnings
    solution = problem.fix({"k.outlet.T": "38 degC"}).solve()
    assert codes(solution) == ["condensate-in-compressor"]
    assert warned(solution, "condensate-in-compressor", "c2")

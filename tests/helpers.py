from contextlib import contextmanager
from functools import cache

import pytest

from stodola import NoSolutionError
from stodola import models as m
from stodola.fluids import IdealMixture
from stodola.models import Model, Plant, Sink, Source

CONDENSER = {
    "m_steam": "100 t/h",
    "x": 0.9,
    "p_sat": "0.05 bar",
    "T_water_in": "21 degC",
    "dT_water": "8 K",
}


def model_of(*equations, fluid=None, **variables):
    """A model from text. Each variable is a unit, or the arguments of its declaration."""
    model = Model()
    if fluid is not None:
        model.fluid("f", fluid)
    for name, spec in variables.items():
        model.variable(name, **({"unit": spec} if isinstance(spec, str) else spec))
    for number, text in enumerate(equations, 1):
        model.equation(f"eq{number}", text)
    return model


def wired(parts, *paths):
    """A plant of named parts, connected along the paths."""
    plant = Plant()
    for name, part in parts.items():
        plant.add(name, part)
    for path in paths:
        plant.connect(path)
    return plant


def line(part, fluid):
    """The part `c`, between the source `a` and the sink `z`."""
    return wired({"a": Source(fluid), "c": part, "z": Sink()}, "a -> c -> z")


@cache
def cogeneration():
    """The CGAM plant (Valero and others, 1994)."""
    air = IdealMixture({"N2": 0.7748, "O2": 0.2059, "CO2": 0.0003, "H2O": 0.019})
    bank = {"loss_hot": "proportional", "film": "hot"}
    parts = {"air": m.Source(air), "ac": m.Compressor(), "gt": m.Turbine(), "gen": m.Generator()}
    parts["aph"] = m.StreamExchanger(loss_hot="proportional", loss_cold="proportional")
    parts["cc"] = m.Combustor(fuel={"CH4": 1}, air=air)
    parts |= {"eva": m.StreamExchanger(**bank), "eco": m.StreamExchanger(**bank), "drum": m.Drum()}
    plant = wired(
        parts | {"stack": m.Sink(), "fw": m.Source("Water"), "steam": m.Sink()},
        "air -> ac -> aph.cold -> cc -> gt -> aph.hot -> eva.hot -> eco.hot -> stack",
        "fw -> eco.cold -> drum -> steam",
        "drum.downcomer -> eva.cold -> drum.riser",
    )
    plant.shaft("rotor", "ac", "gt", "gen")
    values = {"air.p": "1.013 bar", "air.T": "25 degC", "ac.pressure_ratio": 10, "gen.eta": 1}
    values |= {"ac.eta_is": 0.86, "gt.eta_is": 0.86, "cc.inlet.T": "850 K", "cc.eta": 0.98}
    values |= {"cc.outlet.T": "1520 K", "cc.pressure_loss": 0.05, "stack.p": "1.013 bar"}
    values |= {"aph.pressure_loss_hot": 0.03, "aph.pressure_loss_cold": 0.05, "fw.m": "14 kg/s"}
    values |= {f"{bank}.pressure_loss_hot": 1 - 0.95**0.5 for bank in ("eva", "eco")}
    values |= {"fw.p": "20 bar", "fw.T": "25 degC", "drum.subcool": "15 K", "gen.P_el": "30 MW"}
    return plant.fix(values).solve()


def codes(solution):
    return [warning.code for warning in solution.warnings]


def _is_about(message, names):
    """Whether each name is one of the message's variables, or the part that has the main one."""
    main = "".join(message.variables[:1])
    return all(name in message.variables or main.startswith(f"{name}.") for name in names)


def warned(solution, code, *names):
    """The text of the warnings with this code about these variables or parts; empty if none."""
    return " ".join(w for w in solution.warnings if w.code == code and _is_about(w, names))


@contextmanager
def refused(code, *names, match=None, kind=NoSolutionError):
    """Expects an error with this code about these variables or parts.

    `match` is for what the data do not hold: a number, advice, or one cause among a code's many.
    """
    with pytest.raises(kind, match=match) as caught:
        yield caught
    error = caught.value
    assert error.code == code, f"{error.code}: {error}"
    assert _is_about(error, names), f"{error.variables}: {error}"


def moved(solution):
    """The warnings of inputs that have moved, by the name of each input."""
    return {w.variables[0]: w for w in solution.warnings if w.code == "input-moved"}


def si(quantity):
    return quantity.to_base_units().magnitude


def assert_same(first, second, rel=1e-7):
    """Two solutions agree in every variable. Values near zero are compared in the unit shown."""
    assert list(first) == list(second)
    for name, value in first.items():
        other = second[name]
        close = abs(value.magnitude - other.magnitude) <= rel * 1e-2
        assert close or abs(si(value) - si(other)) <= rel * abs(si(value)), (name, value, other)

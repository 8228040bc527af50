"""The viscosity and the conductivity of ideal mixtures."""

import pickle

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import codes, line, si, wired
from pytest import approx

import stodola
from stodola import models as m
from stodola.equations import Variable
from stodola.equations.gas_transport import mixture_transport
from stodola.fluids import IdealMixture

KEYS = {"mu": "V", "k": "L", "Pr": "Prandtl"}
FLOW = {"a.p": "3 bar", "a.T": "600 K", "a.m": "5 kg/s"}
PIPE = {"c.length": "20 m", "c.D": "400 mm"}


@pytest.mark.parametrize(
    ("composition", "name", "lowest", "highest", "error"),
    [
        *(({name: 1}, name, 250, 2000, 0.005) for name in ("N2", "O2", "Argon", "CO2", "Helium")),
        ({"H2O": 1}, "Water", 280, 2000, 0.005),
        ({"H2": 1}, "Hydrogen", 250, 1000, 0.01),
        ({"CH4": 1}, "Methane", 250, 1000, 0.03),
        # CoolProp's conductivities of air and of nitrogen part ways when hot.
        ({"N2": 0.7812, "O2": 0.2096, "Ar": 0.0092}, "Air", 250, 900, 0.03),
        ({"N2": 0.7812, "O2": 0.2096, "Ar": 0.0092}, "Air", 900, 2000, 0.065),
    ],
)
def test_against_coolprop(composition, name, lowest, highest, error):
    gas, T = IdealMixture(composition), np.linspace(lowest, highest, 15)
    for output, key in KEYS.items():
        found = gas.function(output, "T").map(len(T))(T).full().ravel()
        assert found == approx(PropsSI(key, "T", T, "Dmolar", 1e-3, name), rel=error)


def test_wilkes_rule():
    """The example in the documentation of the package `chemicals`."""
    mu = [1.34e-5, 9.5029e-6]
    law = mixture_transport(Variable("mixed", ""), mu, [0.05, 0.95], mu, [64.06, 46.07])
    assert float(law.equality.rhs) == approx(9.701614885866193e-06, rel=1e-9)


def test_hydrogen_hardly_thins_nitrogen():
    light, heavy = (PropsSI("V", "T", 300, "P", 100, name) for name in ("H2", "N2"))
    mu = si(IdealMixture({"H2": 0.3, "N2": 0.7}).value("mu", T="300 K"))
    assert light < 0.51 * heavy and 0.97 * heavy < mu < heavy


def test_a_species_without_data_is_estimated_with_a_warning():
    gas = IdealMixture({"CO": 1})
    assert si(gas.value("mu", T="300 K")) == approx(17.8e-6, rel=0.05)
    assert si(gas.value("k", T="300 K")) == approx(0.025, rel=0.06)
    assert codes(line(m.Pipe(loss="geometry"), gas).fix(FLOW | PIPE).solve()) == [
        "transport-approximate"
    ]


def test_the_curvature_is_exact():
    k, T = IdealMixture({"N2": 0.8, "H2O": 0.2}).function("k", "T"), ca.SX.sym("T")
    curvature = ca.Function("curvature", [T], [ca.hessian(k(T), T)[0]])
    assert float(curvature(900)) == approx(float(k(901) - 2 * k(900) + k(899)), rel=1e-4)


def fired(part):
    parts = {"a": m.Source(), "b": m.Combustor(fuel={"CH4": 1}), "c": part, "z": m.Sink()}
    return wired(parts, "a -> b -> c -> z").fix(FLOW | {"b.outlet.T": "1150 K"})


def test_a_pipe_behind_a_combustor_follows_the_composition():
    s = fired(m.Pipe(loss="geometry")).fix(PIPE).solve()
    assert si(s["c.mu"]) == approx(PropsSI("V", "T", 1150, "P", 3e5, "Air"), rel=0.02)
    problem = pickle.loads(pickle.dumps(s.problem))
    low, high = (si(problem.fix({"a.T": f"{T} K"}).solve()["c.mu"]) for T in (599.4, 600.6))
    slope = (high - low) / 1.2
    assert slope > 0 and si(stodola.sensitivity(s, "c.mu", "a.T")) / slope == approx(1, rel=1e-4)


def test_an_axial_stage_behind_a_combustor():
    given = {"z.p": "1.3 bar", "c.psi": 1.4, "c.phi": 0.5, "c.R": 0.4, "c.height_ratio": 0.15}
    s = fired(m.AxialStage()).fix(given | {"c.stator.b": "25 mm", "c.rotor.b": "25 mm"}).solve()
    air = PropsSI("V", "T", si(s["z.T"]), "P", 1e5, "Air")
    assert si(s["c.rotor.mu"]) == approx(air, rel=0.04) and 0.75 < s["c.eta_tt"].m < 0.95

"""Gas-liquid compression, Valenti's cycle and the sliding-vane compressor of Cortese (2011)."""

import tomllib
from functools import cache
from pathlib import Path

from stodola.equations import Eq
from stodola.fluids import PerfectGas
from stodola.models import GasLiquidCompressor, ValentiCycle, VaneCompressor
from validation import quantity, runs

NOTES = """
**Tables 4.4 and 4.5 do not reproduce from the inputs that the thesis states.** They are its only
comparison with measured power. Those inputs give 14.49 and 21.75 kW indicated, and 15.58 and
24.46 kW at the shaft. That is 10 to 15 % above the thesis's own model and 8 to 19 % above the
measurements. Its two indicated powers are in the ratio 1.44 where the speeds are in the ratio 1.5,
so some input that it does not state differs between the runs. The `late-injection` cases therefore
compare with an independent calculation, and the wide tolerances of the `measured` cases only record
the known bias. The model is not validated against measurement.

The other tables do reproduce, with these inputs and corrections:

- The thesis omits the suction pressure and the properties of air and oil. They are taken as 1 atm,
  textbook air, and oil of 959 kg/m3 and 1900 J/(kg K); the oil's two values were fitted to
  Tables 4.11 and 4.15.
- The elliptical machine's suction closes at 68 degrees, fitted to Table 4.14. Table 4.10 prints 67.5.
- The tip friction in 3.39b has the wrong sign, the gas force in 3.42 the wrong arm, and 3.45a and
  3.46a are swapped. Equation 3.53 must add the forces on the rotor before it takes their magnitude.
- The gas loads the rotor on the chord of each cell. The tables use the arc, which adds up to
  0.1 kJ/kg to the circular machine's shaft work.
- A few cells of Tables 4.9, 4.12 and 4.17 are misprinted, and are marked so below.
"""

FIGURES = Path(__file__).with_name("figures") / "vane-compressor.toml"
BASES = tomllib.loads(FIGURES.read_text("utf-8"))["defaults"]
NAMES = {
    "ecc": "eccentricity",
    "L": "length",
    "h_vane": "height_vane",
    "t_vane": "thickness_vane",
    "rpm": "omega",
    "mu_tip": "f_tip",
    "mu_slot": "f_slot",
    "mu_bearing": "f_bearing",
    "c_oil": "cp_oil",
    "beta": "pressure_ratio",
    "V_in": "volume_in",
    "V_out": "volume_out",
    "l": "work",
    "l_ind": "work",
    "l_shaft": "work_shaft",
    "eta_ad": "eta_is",
    "eta_mech": "eta_m",
    "eta_tot": "eta",
    "chi_W": "chi_work",
    "ds": "s_generated",
}
OIL = ("T_oil_in", "oil_ratio", "D_drop", "Nu", "rho_oil", "cp_oil")
CYCLE_NAMES = NAMES | {
    "T_sup": "T_source_in",
    "T_inf": "T_source_out",
    "T_amb": "T_ambient",
    "eta_exp": "eta_is_expander",
    "eta_gl": "eta_is_wet",
    "eta_gas": "eta_is_dry",
    "dp_cooler": "pressure_loss_cooler",
    "dp_separator": "pressure_loss_separator",
    "dp_heater": "pressure_loss_heater",
    "P_gas_liquid": "P_wet",
    "P_gas_compressor": "P_dry",
    "loss_gas_liquid": "P_loss_wet",
    "loss_gas_compressor": "P_loss_dry",
    "loss_total": "P_loss",
    "eta_I": "eta",
    "eta_II": "eta_exergy",
}


def inputs(case, names=NAMES):
    """A case's inputs, over those of its base, under our names."""
    given = BASES.get(case.get("base"), {}) | case["given"]
    return {names.get(label, label): value for label, value in given.items()}


def labelled(solution, names=NAMES):
    return dict(solution) | {k: solution[name] for k, name in names.items() if name in solution}


@cache
def compressor(stator, vanes, cooling, R, cv, k):
    air = PerfectGas(R=R, cp=quantity(R) + quantity(cv), k=k)
    return VaneCompressor(air, stator=stator, vanes=vanes, cooling=cooling)


def machine(given, build=compressor):
    """The model for some inputs. What only chooses the model is taken out of them."""
    cooling = "late" if "theta_inj" in given else "suction"
    if given.pop("isothermal", False):
        cooling = "isothermal"
        for name in OIL:
            del given[name]
    shape = given.pop("stator"), given.pop("n_vanes"), cooling
    return build(*shape, *map(given.pop, ("R_gas", "cv", "k_gas")))


@runs(
    "table-4-*-circular", "table-4-*-elliptical*", "table-4-[45]-*", "breakdown-*", "isothermal-c*"
)
def operating_point(case):
    given = inputs(case)
    problem = machine(given).fix()
    if "p_line" in given:
        problem = problem.free("dp_port").fix(p_out=given.pop("p_line"))
    solution = problem.fix(given).solve()
    per_length = solution["m"] / solution["length"]
    return labelled(solution) | {"p_out": solution["p_end"], "m_per_length": per_length}


@runs("port-angle-for-pressure-*", "eccentricity-for-pressure")
def inverse(case):
    given, (label,) = inputs(case), case["expect"]
    del given[NAMES.get(label, label)]
    return labelled(machine(given).fix(given).solve())


@cache
def rig(*variant):
    """A machine whose vanes feel a fixed pressure difference, with their forces at one angle."""
    model = compressor.__wrapped__(*variant)
    theta, dp = model.variable("theta", "deg"), model.variable("dp", "bar")
    model.replace("vane.pressure", Eq(model["vane.dp"], dp))
    for name in ("F_tip", "F_mouth", "F_root"):
        model.equation(name, Eq(model.variable(name, "N"), model["vane"][name].at(theta)))
    return model


@runs("vane-forces-*")
def vane_forces(case):
    given = inputs(case)
    return machine(given, rig).fix(given).solve()


@cache
def wet_compressor(R, cp):
    return GasLiquidCompressor(PerfectGas(R=R, cp=cp))


def wet_problem(case):
    given = inputs(case, NAMES | {"eta": "eta_is"})
    return wet_compressor(given.pop("R_gas"), given.pop("cp")).fix(given, m="1 kg/s")


@runs("gas-liquid-ratio-*", "gas-liquid-irreversible")
def gas_liquid(case):
    return labelled(wet_problem(case).solve())


@runs("gas-liquid-optimum")
def least_work(case):
    problem = wet_problem(case).free("oil_ratio").bound(oil_ratio=(0, 50)).minimise("chi_work")
    best, twice = problem.solve(), problem.fix(intercoolers=2).solve()
    return {
        "oil_ratio_best": best["oil_ratio"],
        "chi_W_min": best["chi_work"],
        "chi_W_isothermal": best["chi_isothermal"],
        "chi_W_intercooled_1": best["chi_intercooled"],
        "chi_W_intercooled_2": twice["chi_intercooled"],
    }


@runs("valenti-cycle")
def valenti(case):
    solution = ValentiCycle().fix(inputs(case, CYCLE_NAMES)).solve()
    losses = {name.removeprefix("P_"): value for name, value in solution.items()}
    return losses | labelled(solution, CYCLE_NAMES)

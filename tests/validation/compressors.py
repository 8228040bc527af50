"""Chapters 1 and 2 of the off-design notes, and the axial compressor note."""

from stodola.equations import Eq
from stodola.fluids import Liquid, PerfectGas
from stodola.models import (
    AxialCompressorStage,
    CentrifugalCompressor,
    CompressorScaleModel,
    CurveCompressor,
    HeatedTube,
    PumpSizing,
    RegulatedCompressor,
    TubeScaleModel,
)
from validation import quantity, runs

NOTES = """\
**Similarity.** The source's outlet temperature and duty of the hydrogen tube (44.36 °C, 21.43 kW)
do not follow from its own film coefficient, which gives 45.41 °C and 22.18 kW. Its air model at an
equal film coefficient would run at Mach 1.15: the figures reproduce, with a warning, but the test
cannot be made.

**Centrifugal compressor.** The source's friction losses take the exit swirl as the square root of
the work coefficient, where Euler's equation makes it the coefficient itself. Its loss constants
need that form, so it is the default; the consistent form lowers the off-design flow by 0.17 %.
Its off-design flows and powers do not reproduce. They come from a cubic that fits the loss model
poorly, and leakage is then taken off a second time. The printed efficiency of 0.708 could not be
traced. The cubic's own case is run with the cubic in place of the model's characteristic.

**Regulation and the axial stage.** The sources have no worked figures, so these cases are computed
from their equations. The axial note counts work as negative and angles from the direction of
rotation; the comparison converts ours. Its exponent for the total pressure is printed upside down.

Where a case leaves out an input that its figures do not depend on, such as the suction side of the
feed pump, an arbitrary value is used.
"""

AIR = PerfectGas(cp="1007 J/kg K", R="287.1 J/kg K")
CURVE = {"p_in_nom": "p_ref", "T_in_nom": "T_ref", "omega_nom": "n_ref"}
CURVE |= {f"coefficient{k}": f"a{k}" for k in range(3)}
RIGHT_ANGLE = quantity("90 deg")


def renamed(values, labels):
    """`values` under their own names, and under the other `labels` that a case has for them."""
    return dict(values) | {label: values[name] for label, name in labels.items()}


def taken(given, *names, **labels):
    """The case's inputs `names`, and those with other `labels`, under our names."""
    return {name: given[name] for name in names} | {n: given[label] for n, label in labels.items()}


def gas(given, suffix=""):
    labels = {"cp": "cp", "M": "M", "R": "R", "mu": "mu", "k": "conductivity"}
    return PerfectGas(**{n: given[k + suffix] for n, k in labels.items() if k + suffix in given})


def within(part, values):
    return {f"{part}.{name}": value for name, value in values.items()}


def of_part(solution, part):
    return {n.removeprefix(f"{part}."): v for n, v in solution.items() if n.startswith(f"{part}.")}


@runs("feed-pump-*")
def feed_pump(case):
    duty = taken(case["given"], "H", "S", V="Q", n_q="n_s", omega="n")
    suction = {"p_tank": "1 bar", "T_in": "20 degC", "z_tank": "0 m", "H_suction": "0 m"}
    pump = PumpSizing().fix(duty | suction).solve()
    single = pump["omega_one_stage"]
    return dict(pump) | {"n_single_stage": single, "n_s_over_n": pump["n_q"] / single.m_as("rpm")}


@runs("corrected-parameters")
def corrected_parameters(case):
    given = case["given"]
    full = taken(given, "p_in", "T_in", "m", omega="n", pressure_ratio="beta")
    test = taken(given, p_in="p_in_off", T_in="T_in_off")
    model = CompressorScaleModel(AIR, test_fluid=AIR)
    point = model.fix(within("full", full) | within("test", test), scale=1, eta_pol=0.8).solve()
    return renamed(
        of_part(point, "test"), {"m_off": "m", "n_off": "omega", "beta_off": "pressure_ratio"}
    )


@runs("compressor-scale-model")
def compressor_scale_model(case):
    given = case["given"]
    full = taken(given, "p_in", "T_in", "V", omega="n", pressure_ratio="beta")
    test = taken(given, p_in="p_in_model", T_in="T_in_model")
    model = CompressorScaleModel(gas(given), test_fluid=gas(given, "_model"))
    point = model.fix(
        within("full", full) | within("test", test) | taken(given, "scale", "eta_pol")
    ).solve()
    results = dict(point)
    for part, suffix in (("full", ""), ("test", "_model")):
        own = renamed(of_part(point, part), {"L": "work", "n": "omega", "beta": "pressure_ratio"})
        own |= {"R": own["R_gas"], "P": own["P_shaft"]}
        own |= {"eps": own["R"] / own["cp"], "k": own["cp"] / (own["cp"] - own["R"])}
        results |= {name + suffix: value for name, value in own.items()}
    return results


@runs("heated-tube-*")
def heated_tube(case):
    given = case["given"]
    full = taken(given, "D", "length", "T_wall", "T_in", "c", p_in="p")
    if "scale" not in given:
        return HeatedTube(gas(given)).fix(full).solve()
    test = taken(given, "T_wall", p_in="p_model", T_in="T_in_model")
    model = TubeScaleModel(gas(given), test_fluid=gas(given, "_model"))
    problem = model.fix(within("full", full) | within("test", test), scale=given["scale"])
    if case["id"].endswith("equal-film"):
        problem = problem.free("Nu_ratio").fix(alpha_ratio=1)
    return {f"{name}_model": value for name, value in of_part(problem.solve(), "test").items()}


@runs("compressor-map-*")
def compressor_map(case):
    given = {"T_ref": "20 degC", "n_ref": "3000 rpm", "p_in": case["given"]["p_ref"]} | case[
        "given"
    ]
    fixed = taken(given, "p_in", T_in="T_ref", omega="n_ref", **CURVE)
    fixed |= taken(given, m="m_nom") if "m_nom" in given else taken(given, "p_out")
    point = CurveCompressor(AIR).fix(fixed, eta_is=0.8).solve()
    return renamed(point, {"beta": "pressure_ratio", "m_c_peak": "m_curve_surge"}) | {
        "beta_peak": point["p_surge"] / point["p_in"],
        # The solver refuses the unstable root, which is the stable one mirrored in the peak.
        "m_c_unstable": 2 * point["m_curve_surge"] - point["m_c"],
    }


CONTROLS = {
    "speed": "omega",
    "delivery-throttle": "dp_delivery",
    "suction-throttle": "dp_suction",
    "bypass": "m_bypass",
    "igv": "prewhirl",
}


@runs("regulation-*")
def regulation(case):
    given, control = case["given"], CONTROLS[case["id"].removeprefix("regulation-")]
    vanes = control == "prewhirl"
    machine = taken(given, "eta_is", *(("D1", "b1") if vanes else ()), **CURVE)
    duty = taken(given, p_in="p_ref", T_in="T_ref", omega="n_ref", m="m_nom")
    model = RegulatedCompressor(gas(given), guide_vanes=vanes)
    design = model.fix(within("compressor", machine) | duty).solve()
    point = design.off_design().free(control).fix(m=given["m_user"]).solve()
    labels = {"n": "omega", "n_c": "omega_c", "P": "P_shaft", "beta": "pressure_ratio"}
    results = renamed(of_part(point, "compressor"), labels)
    results |= taken(point, "m_bypass", p_user="p_out", dp_valve="dp_delivery")
    results["x"] = point["p_in"] / results["p_in"]
    if vanes:
        results = renamed(results, {"c1m": "c_m1", "c1t": "c_t1"})
        results["alpha1"] = RIGHT_ANGLE - point["prewhirl"]
    return results


CENTRIFUGAL_LABELS = {
    "beta": "pressure_ratio",
    "L": "work_is",
    "L_g": "work",
    "rho1": "inlet.rho",
    "rho2": "outlet.rho",
    "m_g": "m_imp",
    "n": "omega",
    "c1": "c_m1",
    "c2t": "c_t2",
    "P": "P_is",
    "P_g": "P_imp",
    "eta_total": "eta",
    "Psi_g": "Psi_imp",
    "Phi_g": "Phi_imp",
}


def on_the_cubic(design, given):
    """The machine of `design`, with the source's cubic as its characteristic."""
    model = CentrifugalCompressor(gas(given))
    cubic = sum(given[f"k{power}"] * model["Phi"] ** power for power in range(4))
    model.replace("characteristic", Eq(model["Psi"], cubic))
    return model.free("rotor_loss_share").fix(design.off_design().fixed)


@runs("centrifugal-*")
def centrifugal(case):
    given = case["given"]
    model = CentrifugalCompressor(
        gas(given), losses="consistent" if "consistent" in case["id"] else "printed"
    )
    names = "p_in T_in p_out m beta2_blade slip_angle b2_D2 b1_D1 phi2 eta_is eta_v eta_m"
    optional = ["k_shock"] if "k_shock" in given else []
    fixed = taken(given, *names.split(), "rotor_loss_share", *optional, Phi_imp="Phi_g")
    design = model.fix(fixed).solve()
    R = design["p_in"] / (design["inlet.rho"] * design["T_in"].to("K"))
    results = renamed(design, CENTRIFUGAL_LABELS) | {
        "R": R,
        "eps": R / quantity(given["cp"]),
        "V1": design["c_m1"] * design["A1"],
        "V2": design["c_m2"] * design["A2"],
        "Phi_leak": design["Phi_imp"] - design["Phi"],
    }
    if "p_out_off" in given:
        rating = on_the_cubic(design, given) if "k3" in given else design.off_design()
        point = rating.fix(
            taken(given, p_in="p_in_off", T_in="T_in_off", p_out="p_out_off")
        ).solve()
        results |= {f"{n}_off": v for n, v in renamed(point, CENTRIFUGAL_LABELS).items()}
    return results


@runs("axial-compressor-stage", "axial-stage-incompressible")
def axial_stage(case):
    given = {"T1": "20 degC", "c3u": case["given"]["c1u"], "L_friction": "0 J/kg"} | case["given"]
    fluid = Liquid(cp="4 kJ/kg K", rho=given["rho"]) if "rho" in given else gas(given)
    fixed = taken(given, "u", "p1", "T1", "blades", d="D_mean", c_m1="cx", height1="height")
    fixed |= taken(given, c_t1="c1u", c_t2="c2u", c_t3="c3u", friction_rotor="L_friction")
    stage = AxialCompressorStage(fluid).fix(fixed).solve()
    labels = {"reaction": "R", "T01": "T_in", "p01": "p_in", "T02": "T_out", "F_u": "F_t"}
    labels |= {"F_x": "F_m", "psi": "loading", "dp0_rel": "dp_rotor"}
    labels |= {f"beta_{kind}": f"pressure_ratio_{kind}" for kind in ("tt", "ts", "ss")}
    angles = {name: RIGHT_ANGLE - stage[name] for name in ("beta1", "beta2", "beta_mean")}
    return renamed(stage, labels) | angles | {"L": -stage["work"], "P": -stage["P_shaft"]}

"""Da Lio's thesis, the turbine stage exercise, and the measured turbine."""

from functools import cache

import stodola
from stodola.equations import Eq, aungier
from stodola.fluids import PerfectGas
from stodola.models import FreeVortexStage, Model, OrcExpander, optimise_stage
from stodola.models.axial.losses import declare_losses
from validation import quantity, runs

NOTES = """
**Da Lio (2014).** The corrected forms are built. The errata that move a result:

- The incidence factor is 1 at design, not 0, and the exponent of the thickness term keeps its sign.
- The inlet angle keeps its sign in the stagger rule. The author folded it, so his rotors with
  `psi` under 0.9 have shorter chords; those figures are recomputed.
- Equation 3.36 holds only for very rough blades. The trailing-edge loss is over half of rho c².
- The shock loss starts at an inlet Mach number of 0.4, not at an exit one.
- The tables obey a least axial chord of 30 mm, not the 3 mm of Table 4.1, and ignore its limits on
  the gauging angle, which are therefore a warning here.
- The evaporator's state is the static inlet state, and there is no supersonic deviation.

Speeds run up to 0.8 % above the printed ones, probably from an older equation of state for R245fa.
The clearance loss of Table 5.1, block 4, is 0.187 against a printed 0.192, which is unexplained.

**Turbine stage exercise.** Its results need the two row efficiencies exchanged, and the exit swirl
added to the inlet swirl in the work. Its total pressures use Bernoulli's equation at Mach 0.66, and
its Soderberg losses imply 4 to 7 times the viscosity of air; both are recomputed.

**Measured turbine.** See the page on axial turbines for the errors of each loss model.
"""

expander = cache(OrcExpander)
ROW = {"M_in": "Ma_in", "M_out": "Ma_out"}
STAGE = {"Vx": "c_m2", "power": "P_shaft"}


def stage_results(solution):
    results = dict(solution) | {label: solution[name] for label, name in STAGE.items()}
    for row in ("stator", "rotor"):
        own = {n.partition(".")[2]: v for n, v in solution.items() if n.startswith(f"{row}.")}
        own |= {label: own[name] for label, name in ROW.items()}
        own["h_c"], own["t_o"] = own["height"] / own["chord"], own["t_te"] / own["opening"]
        own["clearance_h"] = own["clearance"] / own["height"]
        results |= {f"{label}_{row}": value for label, value in own.items()}
    return results


@runs("table-5-[1-6]", "table-5-[1356][a-d]")
def optimised(case):
    given = dict(case["given"])
    model, b_min = expander(given.pop("fluid")), given.pop("b_min")
    return stage_results(optimise_stage(model.fix(given), b_min=b_min).solve())


@runs("stage-fixed-geometry")
def fixed_geometry(case):
    given = dict(case["given"])
    chords = {f"{row}.b": given.pop(f"b_{row}") for row in ("stator", "rotor")}
    return stage_results(expander(given.pop("fluid")).fix(given | chords).solve())


@cache
def lone_row():
    """The loss terms of a row, with everything that they read given."""
    row = Model()
    for unit, names in (
        ("deg", "angle_in blade_angle_in angle_passage incidence gauging deviation"),
        ("mm", "chord pitch opening height b t_te t_max clearance roughness"),
        ("", "Ma_in Ma_out Re xi s_c Y"),
    ):
        for name in names.split():
            row.variable(name, unit)
    row.equation("xi", aungier.blade_type(row["xi"], row["blade_angle_in"], row["angle_passage"]))
    row.equation("s_c", "s_c = pitch / chord")
    row.equation("incidence", "incidence = blade_angle_in - angle_in")
    row.equation("gauging", "gauging = asin(opening / pitch)")
    row.equation("deviation", aungier.deviation(row["deviation"], row["gauging"], row["Ma_out"]))
    row.equation("Y", Eq(row["Y"], sum(declare_losses(row, "aungier"))))
    return row


@runs("row-*")
def row_losses(case):
    names = ROW | {"angle_out": "angle_passage", "c": "chord", "s": "pitch"}
    names |= {"o": "opening", "h": "height"}
    found = lone_row().fix({names.get(k, k): v for k, v in case["given"].items()}).solve()
    return dict(found) | {"Yp1": found["Y_p1"], "Yp2": found["Y_p2"]}


SIZE = {"u": "350 m/s", "n": "25000 rpm", "T00": "1173 K", "p00": "4 bar", "tip_hub_ratio": 1.25}
GAS = {"cp": "1004 J/kg/K", "R": "287 J/kg/K"}
GIVEN = {"psi": "psi_is", "reaction": "R_is", "alpha1": "alpha2", "f": "reheat", "n": "omega"}
GIVEN |= {"T00": "T_in", "p00": "p_in", "xi_star": "zeta_chart"}
BLADES = ("stagger", "solidity", "aspect_ratio", "xi_star", "mu")


@cache
def exercise_model(cp, R, blades):
    return FreeVortexStage(PerfectGas(cp=cp, R=R), blades=blades)


def exercise(case):
    """The problem of a case. Its sections 0, 1 and 2 are ours 1, 2 and 3."""
    given = SIZE | GAS | case["given"]
    given.pop("k", None)
    model = exercise_model(given.pop("cp"), given.pop("R"), "checked" if "mu" in given else None)
    fixed = {"lambda1": 1 / given.pop("tip_hub_ratio")}
    if "mu" in given:
        given["stagger"] = quantity("90 deg") - quantity(given["stagger"])
        for label in BLADES:
            value = given.pop(label)
            fixed |= {f"{row}.{GIVEN.get(label, label)}": value for row in ("stator", "rotor")}
    if "D" in given:
        return model.free("hub.span").fix(
            fixed | {"hub.D": given.pop("D")} | {GIVEN.get(k, k): v for k, v in given.items()}
        )
    return model.fix(fixed | {GIVEN.get(k, k): v for k, v in given.items()})


@runs("turbine-best-psi*")
def best_psi(case):
    best = exercise(case).free("psi_is").bound(psi_is=(1, 10)).maximise("eta_tt").solve()
    return {"psi": best["psi_is"], "eta_tt": best["eta_tt"]}


@runs("turbine-triangles", "turbine-stage*")
def exercise_stage(case):
    ours, cp, R = exercise(case).solve(), quantity(GAS["cp"]), quantity(GAS["R"])
    speeds = {"C1": "c2", "C1t": "c_t2", "Cm": "c_m", "W1": "w2", "W1t": "w_t2", "W2": "w3"}
    results = dict(ours) | {k: ours[n] / ours["u"] for k, n in (speeds | {"C2": "c3"}).items()}
    results |= {"W2t": -ours["w_t3"] / ours["u"], "C2t": -ours["c_t3"] / ours["u"]}
    results |= {"beta1": ours["beta2"], "beta2": -ours["beta3"], "loading": 2 * ours["psi"]}
    results |= {"P": ours["P_shaft"], "c_is": (2 * ours["work_is"]) ** 0.5, "D_mean": ours["d"]}
    datum = cp * quantity("298.15 K")
    for k, h0, p0 in ((0, "h01", "p_in"), (1, "h01", "p02"), (2, "h03", "p03")):
        results |= {f"{name}{k}": ours[f"{name}{k + 1}"] for name in ("T", "p", "rho", "A")}
        results |= {f"D{k}_{wall}": ours[f"D_{wall}{k + 1}"] for wall in ("hub", "tip")}
        results |= {f"h{k}": ours[f"h{k + 1}"] + datum, f"h0{k}": ours[h0] + datum}
        T0 = results[f"h0{k}"] / cp
        results |= {f"T0{k}": T0, f"p0{k}": ours[p0], f"rho0{k}": ours[p0] / (R * T0)}
    return results | {f"T{k}s": (ours[f"h{k + 1}_is"] + datum) / cp for k in (1, 2)}


@runs("turbine-free-vortex-*")
def exercise_vortex(case):
    ours = exercise(case).solve()
    names = {"c1t": "c_t2", "alpha1_local": "alpha2", "beta1": "beta2", "T1": "T2", "p1": "p2"}
    names |= {"p2": "p3", "L": "work", "reaction_work": "R_work"}
    against = {"c2t": -ours["hub.c_t3"], "beta2": -ours["hub.beta3"]}
    return against | {label: ours[f"hub.{name}"] for label, name in names.items()}


@runs("turbine-*-row")
def exercise_row(case):
    ours, row = exercise(case).solve(), case["id"].split("-")[1]
    names = {"axial_chord": "b", "xi": "zeta", "eta_row": "eta"}
    return {label: ours[f"{row}.{names.get(label, label)}"] for label in case["expect"]}


@cache
def measured_turbine():
    return stodola.load("nasa-turbine")


@runs("nasa-*")
def measured(case):
    return measured_turbine().fix(case["given"]).solve()

"""Chapter 3 of the off-design notes."""

from stodola.models import Condenser, HeatExchanger
from validation import quantity, runs

NOTES = """
In section 3.4.1 the printed off-design log mean, 6.87 K, is the design duty over the new
conductance; the later figures do not depend on it. The printed side of the bundle, 5.75 m, does not
follow from the formula beside it, which gives 6.91 m.
"""

CONDENSER_NAMES = {
    "T_w_in": "T_water_in",
    "T_w_out": "T_water_out",
    "dT_w": "dT_water",
    "V_w": "V_water",
    "rho_w": "rho_water",
    "cp_w": "cp_water",
    "mu_w": "mu_water",
    "conductivity_w": "k_water",
    "v_w": "c_water",
    "KA": "UA",
    "K": "U",
}


def both_points(model, case, names):
    """The design and the off-design solution, and their results under the case's labels."""
    given = {"": {}, "_off": {}}
    for label, value in case["given"].items():
        base = label.removesuffix("_off")
        given[label[len(base) :]][names.get(base, base)] = value
    design = model.fix(given[""]).solve()
    rating = design.off_design()
    if "V_water" in given["_off"]:
        rating = rating.free("m_water")
    off = rating.fix(given["_off"]).solve()
    labels = {name: label for label, name in names.items()}
    results = {labels.get(name, name): value for name, value in design.items()}
    return design, off, results | {f"{labels.get(n, n)}_off": v for n, v in off.items()}


@runs("counterflow-exchanger")
def exchanger(case):
    case = {"given": case["given"] | {"hot_share": 1}}
    design, off, results = both_points(HeatExchanger(), case, {})
    return results | {"NTU_ratio": off["NTU"] / design["NTU"]}


@runs("condenser-*")
def condenser(case):
    model = Condenser(
        latent_heat="true" if "true-latent" in case["id"] else "constant",
        bundle="water-film" if "D" in case["given"] else None,
    )
    design, off, results = both_points(model, case, CONDENSER_NAMES)
    hotter = Condenser().fix(
        m_steam="1 kg/s", x=1, p_sat=off["p_sat"], T_water_in="5 degC", dT_water="1 K"
    )
    return results | {
        "p_change": off["p_sat"] / design["p_sat"] - quantity(1),
        "r_at_T_sat_off": hotter.solve()["r"],
    }

"""The loss terms of a blade row."""

from sympy import Abs

from stodola.equations import Constant, Variable, aungier, benner
from stodola.models.axial.declaring import Definer
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import minimum

TERMS = ("profile", "secondary", "trailing", "shock", "expansion", "clearance")


def declare_losses(row: Model, breakdown: str) -> list[Variable]:
    """Adds the six terms, each with an equation of its own name, and returns them."""
    define = Definer(row)

    def number(name: str, description: str, *law: Expr) -> Variable:
        return define(name, "", description, *law)

    angle, blade_in, xi, s_c = (row[n] for n in ("angle_passage", "blade_angle_in", "xi", "s_c"))
    chord, height, opening, Ma_in, Ma_out = (
        row[n] for n in ("chord", "height", "opening", "Ma_in", "Ma_out")
    )
    stall = define(
        "i_stall", "deg", "Stalling incidence", aungier.stalling_incidence, xi, angle, s_c
    )
    k_inc = number("k_inc", "Incidence factor", aungier.incidence_factor, row["incidence"], stall)
    row.expect(
        minimum(k_inc - 1.1, aungier.STALL_EXIT.excess(angle) / aungier.DEG) <= 0,
        f"the incidence loss is charted only for exit angles of {aungier.STALL_EXIT}",
        code="incidence-range",
    )
    k_p = number("k_p", "Compressibility factor", aungier.compressibility_factor, Ma_in, Ma_out)
    k_Re = number(
        "k_Re", "Reynolds factor", aungier.reynolds_factor, row["Re"], chord, row["roughness"]
    )
    Y_p1 = number("Y_p1", "Profile loss of a nozzle", aungier.nozzle_profile_loss, angle, s_c)
    Y_p2 = number("Y_p2", "Profile loss, impulse blade", aungier.impulse_profile_loss, angle, s_c)
    Z = number("Z", "Loading parameter", aungier.loading, row["angle_in"], angle)
    k, aspect, clear = k_inc * k_p * k_Re, height / chord, 1
    secondary: tuple[Expr, ...]
    if breakdown == "benner":
        about = "Displacement thickness of the inlet boundary layer, over the height"
        layer = row.variable("displacement", "", about, role="input", default=0.011, min=0)
        flow = row["angle_in"], angle, layer
        vortices = benner.penetration, aspect, row["pitch"] / row["b"], *flow
        clear = 1 - number("penetration", "Share of the span in the passage vortices", *vortices)
        secondary = benner.secondary_loss, aspect, row["stagger"], *flow
        row.expect(Ma_out <= 1, "Benner's losses are for subsonic rows", code="loss-model-subsonic")
        near = Abs(row["incidence"]) <= Constant("20 deg")
        row.expect(
            near,
            "Benner's losses are for rows within 20 degrees of their design incidence",
            code="incidence-range",
        )
    else:
        k_s = number("k_s", "Secondary factor", aungier.secondary_factor, k_p, row["b"], height)
        secondary = aungier.secondary_loss, k_Re * k_s, Z, aspect, blade_in, angle
    shape = xi, row["t_max"] / chord, opening / row["pitch"]
    laws = (
        (aungier.profile_loss, clear * k, Y_p1, Y_p2, *shape),
        secondary,
        (aungier.trailing_edge_loss, row["t_te"], opening, clear),
        (aungier.shock_loss, Ma_in, Ma_out),
        (aungier.post_expansion_loss, Ma_out),
        (aungier.clearance_loss, Z, chord, height, row["clearance"]),
    )
    return [
        number(f"Y_{term}", f"Loss coefficient, {term}", *law)
        for term, law in zip(TERMS, laws, strict=True)
    ]

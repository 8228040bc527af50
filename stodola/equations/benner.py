"""The loss breakdown of Benner, Sjolander and Moustapha (2006), with angles as in `aungier`."""

from typing import Any

from sympy import cot, sin, sqrt, tanh

from stodola.equations.aungier import INLET
from stodola.symbolic.declarations import Eq, Expr, expect, relation
from stodola.symbolic.functions import maximum
from stodola.symbolic.rounding import joined, smaller

_SOURCE = "Benner, Sjolander and Moustapha (2006), as TurboFlow states it"
_VALID = f"Subsonic cascades near their design incidence, with inlet flow angles of {INLET}"


@relation(source=_SOURCE, valid=_VALID)
def secondary_loss(
    Y: Expr, aspect: Expr, stagger: Expr, angle_in: Expr, angle_out: Expr, displacement: Expr
) -> Any:
    """Secondary loss, from the height over the chord and the inlet boundary layer."""
    layer, convergence = tanh(1.2 * displacement), sin(INLET.held(angle_in)) / sin(angle_out)
    short, tall = (0.038 + 0.41 * layer) / aspect**0.55, (0.052 + 0.56 * layer) / aspect
    shape = sqrt(sin(stagger)) * convergence * (sin(angle_out) / sin(stagger)) ** 0.55
    return Eq(Y, joined(aspect, short, (2, tall)) / shape)


@relation(source=_SOURCE, valid=_VALID)
def penetration(
    share: Expr, aspect: Expr, s_b: Expr, angle_in: Expr, angle_out: Expr, displacement: Expr
) -> Any:
    """Share of the span that the passage vortices take, where no profile loss is counted.

    The loading is the blade's tangential force, so the tangents keep their signs. The vortices of
    the two walls meet at half of the span.
    """
    angle_in = INLET.held(angle_in)
    turn, mean = cot(angle_in) + cot(angle_out), (cot(angle_out) - cot(angle_in)) / 2
    F_t = maximum(2 * s_b * turn / (1 + mean**2), 1e-9)
    convergence = sin(angle_in) / sin(angle_out)
    depth = 0.1 * F_t**0.79 / (sqrt(convergence) * aspect**0.55) + 32.7 * displacement**2
    return (
        Eq(share, smaller(depth, 0.5)),
        expect(
            share < 0.499,
            "the blade is so short that its passage vortices meet",
            code="blade-too-short",
        ),
    )

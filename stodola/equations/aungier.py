"""Aungier's correlations for an axial turbine row, with Da Lio's misprints corrected.

Everything is in the row's own frame. Angles are measured from the tangential direction: the exit
angle is below 90 degrees, and the inlet angle is too if the inlet swirl opposes the exit swirl.
A loss coefficient is the loss of total pressure over the exit's total less static pressure.
Beyond its range a correlation keeps the value at the edge, and the solution carries a warning.
"""

from typing import Any, NamedTuple

from sympy import Abs, Piecewise, asin, cot, log, sin, sqrt

from stodola.symbolic.declarations import Eq, Expr, Limit, expect, relation, require
from stodola.symbolic.functions import maximum, minimum
from stodola.symbolic.rounding import joined, larger, smaller
from stodola.symbolic.symbols import Constant

DEG = Constant("1 deg", "deg")
RIGHT = Constant("90 deg")

_ROWS = "Axial turbine rows"


class Span(NamedTuple):
    """The range of one argument of the correlations."""

    words: str
    low: float
    high: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g} {self.unit}".rstrip()

    def _edges(self) -> list[Expr]:
        return [Constant(f"{x} {self.unit}") if self.unit else x for x in (self.low, self.high)]

    def held(self, x: Expr) -> Expr:
        """`x`, or the edge that it has passed."""
        low, high = self._edges()
        return smaller(larger(x, low), high)

    def excess(self, x: Expr) -> Expr:
        """How far `x` is outside; negative inside."""
        low, high = self._edges()
        return maximum(low - x, x - high)

    def check(self, x: Expr) -> Limit:
        """The warning for a value outside."""
        return expect(
            self.excess(x) <= 0,
            f"{self.words} is outside {self}, so its effect is held at the edge",
            code="blade-correlation-range",
        )


INLET = Span("the inlet flow angle", 10, 160, "deg")
EXIT = Span("the exit angle", 10, 50, "deg")
STALL_EXIT = Span("the exit angle", 20, 60, "deg")
_GAUGING = Span("the gauging angle", 13, 60, "deg")
PITCH = Span("the pitch over the chord", 0.3, 1.1)
_TYPE = Span("the blade type", -1, 1.2)
_THICKNESS = Span("the thickness over the chord", 0.1, 0.3)
_CHARTS = f"Exit angles of {EXIT}, and s/c of {PITCH}"


def _thesis(numbers: str) -> str:
    return f"Aungier, in Da Lio (2014), {numbers}"


_OPEN_CODES = "Aungier's fit to the charts of Ainley and Mathieson, as public codes implement it"


def _nozzle_pitch(a: Expr) -> Expr:
    return joined(a, 0.46 + a / 77, (30, 0.614 + a / 130))


def _impulse_pitch(a: Expr) -> Expr:
    return 0.224 + 1.575 * a / 90 - (a / 90) ** 2


def _size_to(x: Expr, power: Expr) -> Expr:
    """|x| to a power above 1, with derivatives at zero."""
    return maximum(Abs(x), 1e-9) ** power


@relation(source=_thesis("3.8 and 3.9"), valid=f"Gauging angles of {_GAUGING}")
def deviation(delta: Expr, gauging: Expr, Ma_out: Expr) -> Any:
    """Subsonic deviation from the gauging angle. It vanishes at Mach 1."""
    g = _GAUGING.held(gauging)
    slow = asin(sin(g) * (1 + (1 - sin(g)) * (g / RIGHT) ** 2)) - g
    X = minimum(maximum(2 * Ma_out - 1, 0), 1)
    return (
        Eq(delta, slow * (1 - 10 * X**3 + 15 * X**4 - 6 * X**5)),
        expect(
            _GAUGING.excess(gauging) <= 0,
            f"the gauging angle is outside {_GAUGING.low:g} to {_GAUGING.high:g} degrees",
            code="blade-correlation-range",
        ),
    )


@relation(source=_thesis("3.12"), valid=_ROWS)
def blade_type(xi: Expr, blade_angle_in: Expr, angle_out: Expr) -> Any:
    """The kind of blade: 0 for a nozzle with an axial inlet, 1 for an impulse blade."""
    return Eq(xi, (RIGHT - blade_angle_in) / (RIGHT - angle_out))


def best_pitch_ratio(xi: Expr, angle_out: Expr) -> Expr:
    """The s/c of least profile loss: 3.13 and 3.20, weighted as the losses are in 3.12."""
    a = EXIT.held(angle_out) / DEG
    return _nozzle_pitch(a) + _TYPE.held(xi) ** 2 * (_impulse_pitch(a) - _nozzle_pitch(a))


@relation(source=_thesis("3.13 to 3.19"), valid=_CHARTS)
def nozzle_profile_loss(Y_p1: Expr, angle_out: Expr, s_c: Expr) -> Any:
    """Profile loss of a nozzle blade."""
    a = EXIT.held(angle_out) / DEG
    X = PITCH.held(s_c) - _nozzle_pitch(a)
    A = 0.025 + joined(a, (27 - a) / 530, (27, (27 - a) / 3085))
    B = 0.1583 - a / 1640
    steep = B * X**2 + 0.08 * ((a / 30) ** 2 - 1) * X**3
    return (
        Eq(Y_p1, A + joined(a, steep, (30, B * _size_to(X, 1 + a / 30)))),
        EXIT.check(angle_out),
        PITCH.check(s_c),
        require(
            s_c <= 2, "the blades are too far apart to guide the flow", code="blade-pitch-too-wide"
        ),
    )


@relation(source=_thesis("3.20 to 3.25"), valid=_CHARTS)
def impulse_profile_loss(Y_p2: Expr, angle_out: Expr, s_c: Expr) -> Any:
    """Profile loss of an impulse blade."""
    a = EXIT.held(angle_out) / DEG
    X = PITCH.held(s_c) - _impulse_pitch(a)
    A = 0.242 - a / 151 + (a / 127) ** 2
    B = 0.3 + joined(a, (30 - a) / 50, (30, (30 - a) / 275))
    C = 0.88 - a / 42.4 + (a / 72.8) ** 2
    return Eq(Y_p2, A + B * X**2 - C * X**3)


@relation(source=_OPEN_CODES, valid=f"Exit angles of {STALL_EXIT}")
def stalling_incidence(i_stall: Expr, xi: Expr, angle_out: Expr, s_c: Expr) -> Any:
    """The incidence that doubles the profile loss. Where the fit falls below 1 degree, it is 1."""
    angle, xi, s_c = STALL_EXIT.held(angle_out) / DEG, _TYPE.held(xi), PITCH.held(s_c)
    a, X = minimum(angle, 40), s_c - 0.75
    A = 61.8 - (1.6 - a / 165) * a
    B = 71.9 - 1.69 * a
    C = 7.8 - (0.28 - a / 320) * a
    D = 14.2 - (0.16 + a / 160) * a
    bulge = (A - B * xi**2 + C * xi**3 + D * xi**4) * minimum((55 - angle) / 15, 1)
    close = -38 * X - 53.5 * X**2 - 29 * X**3
    wide = -2.0374 - (s_c - 0.8) * (69.58 - (angle / 14.48) ** 3.1)
    fit = 20 - (xi + 1) / 0.11 + bulge + joined(s_c, close, (0.8, wide))
    return (
        Eq(i_stall, maximum(fit, 1) * DEG),
        expect(
            i_stall > 1.001 * DEG,
            "the blades are so far apart that they stall at no incidence",
            code="blade-pitch-stalls",
        ),
    )


@relation(source=_OPEN_CODES, valid="From -3 to 1.7 times the stalling incidence")
def incidence_factor(k_inc: Expr, incidence: Expr, i_stall: Expr) -> Any:
    """Rise of the profile loss with incidence, which is positive when it loads the blade.

    Beyond the charts the fit goes on in a straight line, and is held at 20. A negative incidence
    is measured against at least 10 degrees: it unloads a blade that is about to stall.
    """
    margin = maximum(i_stall, Constant("10 deg"))
    r = maximum(incidence / i_stall, incidence / margin)
    near = Piecewise(
        (1 + 0.52 * _size_to(r, 1.7), r < 0), (1 + _size_to(r, 2.3 + 0.5 * r), True), evaluate=False
    )
    factor = joined(r, -1.39214 - 1.90738 * r, (-3, near), (1.7, 6.23 + 9.8577 * (r - 1.7)))
    return (
        Eq(k_inc, smaller(factor, 20)),
        expect(incidence <= i_stall, "the incidence is beyond stall", code="incidence-stall"),
        expect(
            incidence >= -3 * margin,
            "the negative incidence is beyond the charts",
            code="incidence-range",
        ),
    )


@relation(source=_thesis("3.26 to 3.32"), valid=_ROWS)
def compressibility_factor(k_p: Expr, Ma_in: Expr, Ma_out: Expr) -> Any:
    """Fall of the profile loss in a fast, accelerating flow."""
    M_1, M_2 = smaller(Ma_in, 0.566), smaller(Ma_out, 1)
    return Eq(k_p, 1 - 1.25 * (larger(M_2, 0.2) - 0.2) * smaller(M_1 / M_2, 1) ** 2)


@relation(
    source=_thesis("3.33 to 3.36; 3.36 only for very rough blades"),
    valid="Re from 10,000, and a roughness of up to 1 % of the chord",
)
def reynolds_factor(k_Re: Expr, Re: Expr, chord: Expr, roughness: Expr) -> Any:
    """Change of the friction losses with the Reynolds number and the roughness."""
    held, Re_r = larger(Re, 1e4), 100 / minimum(maximum(roughness / chord, 1e-7), 0.01)
    smooth = (log(5e5) / log(smaller(held, Re_r))) ** 2.58
    rough = 1 + ((log(5e5) / log(Re_r)) ** 2.58 - 1) * (1 - 5e5 / held)
    turbulent = joined(Re_r, rough, (5e5, smooth))
    return (
        Eq(k_Re, joined(Re, sqrt(1e5 / held), (1e5, 1), (5e5, turbulent))),
        expect(
            Re >= 1e4,
            "Re is under 10,000, so the friction is greater than the losses show",
            code="blade-reynolds-range",
        ),
        expect(
            roughness <= 0.01 * chord,
            "the roughness is over 1 % of the chord",
            code="blade-roughness-range",
        ),
    )


@relation(
    source=_thesis("3.12"), valid=f"{_CHARTS}; xi of {_TYPE}; thickness over chord of {_THICKNESS}"
)
def profile_loss(
    Y: Expr, k: Expr, Y_p1: Expr, Y_p2: Expr, xi: Expr, thickness: Expr, o_s: Expr
) -> Any:
    """Profile loss, less that of the trailing edge (2 % of the pitch) that the charts include."""
    kind, opened = _TYPE.held(xi), larger(o_s, sin(Constant(f"{EXIT.low} deg")))
    charts = (Y_p1 + kind**2 * (Y_p2 - Y_p1)) * (5 * _THICKNESS.held(thickness)) ** kind
    return (
        Eq(Y, 0.67 * k * (charts - (0.02 / (opened - 0.02)) ** 2)),
        _TYPE.check(xi),
        _THICKNESS.check(thickness),
        expect(
            Y >= 0,
            "the profile loss is negative, so the blade is far outside the charts",
            code="profile-loss-negative",
        ),
    )


@relation(source=_thesis("3.37 to 3.39"), valid=f"Inlet flow angles of {INLET}")
def loading(Z: Expr, angle_in: Expr, angle_out: Expr) -> Any:
    """Ainley's loading parameter."""
    inlet = cot(INLET.held(angle_in))
    over_sin_mean = sqrt(1 + (cot(angle_out) - inlet) ** 2 / 4)
    return (
        Eq(Z, 4 * (inlet + cot(angle_out)) ** 2 * sin(angle_out) ** 2 * over_sin_mean),
        INLET.check(angle_in),
    )


@relation(source=_thesis("3.43"), valid=_ROWS)
def secondary_factor(k_s: Expr, k_p: Expr, b: Expr, height: Expr) -> Any:
    """Fall of the secondary loss in a fast, accelerating flow."""
    return Eq(k_s, 1 - (1 - k_p) * b**2 / (height**2 + b**2))


@relation(source=_thesis("3.40 to 3.42"), valid=_ROWS)
def secondary_loss(
    Y: Expr, k: Expr, Z: Expr, aspect: Expr, blade_angle_in: Expr, angle_out: Expr
) -> Any:
    """Secondary loss, from the height over the chord."""
    F_AR = joined(aspect, 0.5 * (2 / aspect) ** 0.7, (2, 1 / aspect))
    plain = 0.0334 * F_AR * Z * sin(angle_out) / sin(blade_angle_in)
    return Eq(Y, k * plain / sqrt(1 + 7.5 * plain**2))


@relation(source=_thesis("3.44 and 3.45"), valid="An edge of up to a third of the opening")
def trailing_edge_loss(Y: Expr, t_te: Expr, opening: Expr, share: Expr = 1) -> Any:
    """Loss of the sudden widening behind the trailing edge, over a share of the span."""
    return (
        Eq(Y, share * (t_te / (opening - t_te)) ** 2),
        require(
            t_te < opening,
            "the trailing edge is thicker than the opening",
            code="trailing-edge-blocks",
        ),
        expect(
            3 * t_te <= opening,
            "the trailing edge is over a third of the opening",
            code="trailing-edge-thick",
        ),
    )


@relation(source=_thesis("3.46 to 3.49"), valid="A subsonic inlet, in the frame of the row")
def shock_loss(Y: Expr, Ma_in: Expr, Ma_out: Expr) -> Any:
    """Loss of shocks at the leading edge, and of diffusion."""
    plain = 0.8 * maximum(Ma_in - 0.4, 0) ** 2 + maximum(Ma_in / Ma_out - 1, 0) ** 2
    return (
        Eq(Y, plain / sqrt(1 + plain**2)),
        expect(
            Ma_in <= 1,
            "the inlet is supersonic, and the passage may not swallow its shock",
            code="row-inlet-supersonic",
        ),
    )


@relation(source=_thesis("3.50"), valid="Convergent passages. The thesis uses it for all")
def post_expansion_loss(Y: Expr, Ma_out: Expr) -> Any:
    """Loss of the supersonic expansion behind the throat."""
    return Eq(Y, maximum(1 - 1 / Ma_out, 0) ** 2)


@relation(
    source=_thesis("3.51"), valid="Unshrouded blades, with a gap of up to a tenth of the height"
)
def clearance_loss(Y: Expr, Z: Expr, chord: Expr, height: Expr, clearance: Expr) -> Any:
    """Loss of the leak over the blade tips."""
    gap = Piecewise((0, clearance <= 0), ((clearance / chord) ** 0.78, True), evaluate=False)
    return (
        Eq(Y, 0.47 * Z * chord / height * gap),
        require(
            clearance < height, "the tip clearance leaves no blade", code="tip-clearance-impossible"
        ),
        expect(
            10 * clearance <= height,
            "the tip clearance is over a tenth of the height",
            code="tip-clearance-large",
        ),
    )

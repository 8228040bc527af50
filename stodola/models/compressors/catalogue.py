"""The points of a pump's catalogue, and the curves that are drawn through them."""

from itertools import pairwise
from typing import Literal

from stodola.equations import Eq, Variable, pumps
from stodola.models.base import Model
from stodola.symbolic.declarations import Expr
from stodola.symbolic.functions import maximum, minimum

Fit = Literal["parabola", "interpolation"]
CURVES = {"H": ("m", "Head"), "P_shaft": ("kW", "Shaft power"), "NPSH_r": ("m", "Required NPSH")}
_REMEDY = 'use fit="interpolation"'


class _Point(Model):
    """A point of the catalogue."""

    def __init__(self, curves: list[str], rho: Variable) -> None:
        V = self.variable("V", "m**3/h", "Volume flow", role="hardware", min=0)
        for name in curves:
            self.variable(name, *CURVES[name], role="hardware", min=0, guess=10)
        eta = self.variable("eta", "", "Overall efficiency", role="design", min=0, max=1, guess=0.7)
        self.equation("efficiency", pumps.pump_efficiency(eta, rho, V, self["H"], self["P_shaft"]))


class Parabola(Model):
    """A parabola c0 + c1 x + c2 x^2, where x is the flow over the catalogue's largest."""

    def __init__(self, curve: str, points: pumps.Points) -> None:
        unit, words = CURVES[curve]
        self._points = points
        self._terms = [
            self.variable(f"coefficient{k}", unit, f"{words}, term {k}") for k in range(3)
        ]
        miss = self.variable("miss", "", "Worst miss over the largest value")
        for power in range(3):
            self.equation(f"normal{power}", pumps.normal_equation(power, self._terms, points))
        self.equation("miss", pumps.worst_miss(miss, self._terms, points))
        self.expect(
            miss <= 0.05,
            f"a parabola misses the catalogue points by more than 5 %: {_REMEDY}",
            code="pump-fit-poor",
        )

    def at(self, x: Expr) -> Expr:
        """The parabola's value."""
        return pumps.polynomial(self._terms, x)

    def peak(self, x: Expr) -> Expr:
        """The relation that puts `x` where the curve is highest."""
        return pumps.parabola_peak(x, *self._terms[1:])

    def expect_shape(self, x: Expr, least: Expr) -> None:
        """Warns of a hump or a dip in the head that the points lack, above all where `x` is on it."""
        points, heads = self._points, [y for _, y in self._points]
        first = self.variable("H_first", "m", "Head of the point with the least flow")
        last = self.variable("H_last", "m", "Head of the point with the largest flow")
        change = self.variable("shape_change", "", "Hump or dip gained or lost, over the top head")
        excess = self.variable("H_excess", "m", "Head above that which the points allow")
        for name, head, flow in (("first", first, least), ("last", last, 1)):
            found = pumps.at_flow(flow, points, last=head is last)
            self.equation(name, Eq(head, found), description="An end of the catalogue.")
        self.equation("shape", pumps.shape_change(change, self._terms, points, first, last))
        ceiling = maximum(*heads) - maximum(first - self.at(least), 0)
        self.equation(
            "excess",
            Eq(excess, maximum(self.at(maximum(x, least)) - ceiling, 0)),
            description="The parabola should rise no higher, and no further, than the points.",
        )
        self.expect(
            change <= 0.01,
            f"the parabola gains or loses a hump or a dip, so it changes the curve's shape: {_REMEDY}",
            code="pump-fit-shape",
        )
        self.expect(
            excess / first <= 1e-6,
            f"the pump runs on a hump that the catalogue points do not show: {_REMEDY}",
            code="pump-fit-hump",
        )


class Interpolation(Model):
    """Cubics through the points, which rise and fall only where the points do."""

    def __init__(self, curve: str, points: pumps.Points) -> None:
        unit, words = CURVES[curve]
        self._points = points
        self._slopes = slopes = [
            self.variable(f"slope{k + 1}", unit, f"{words}, slope at point {k + 1}")
            for k in range(len(points))
        ]
        for k in range(1, len(points) - 1):
            self.equation(slopes[k].name, pumps.inner_slope(slopes[k], points[k - 1 : k + 2]))
        for end, inner, pair in ((0, 1, points[:2]), (-1, -2, points[-2:])):
            self.equation(slopes[end].name, pumps.end_slope(slopes[end], slopes[inner], pair))

    def at(self, x: Expr) -> Expr:
        """The curve's value."""
        return pumps.interpolated(self._points, self._slopes, x)

    def peak(self, x: Expr) -> Expr:
        """The relation that puts `x` where the curve is highest."""
        return pumps.highest_point(x, self._points)


def add_catalogue(
    pump: Model, count: int, curves: list[str], rho: Variable, fit: Fit
) -> dict[str, Parabola | Interpolation]:
    """Declares the points, their range of flow, and a curve over `V_curve/V_curve_max` for each name."""
    points = [pump.add(f"point{k + 1}", _Point(curves, rho)) for k in range(count)]
    flows = [point["V"] for point in points]
    least = pump.variable("V_curve_min", "m**3/h", "Least flow in the catalogue")
    largest = pump.variable("V_curve_max", "m**3/h", "Largest flow in the catalogue")
    pump.equation("least_flow", Eq(least, minimum(*flows)), description="Range of the points.")
    pump.equation("largest_flow", Eq(largest, maximum(*flows)), description="Range of the points.")
    inner = maximum(*(minimum(V - least, largest - V) for V in flows))
    for spread in (largest - least, inner):
        pump.require(
            spread > 0,
            "the catalogue needs points at three different flows",
            code="pump-catalogue-points",
        )
    for lower, higher in pairwise(flows) if fit == "interpolation" else ():
        pump.require(
            lower < higher,
            "to interpolate, number the points in order of rising flow",
            code="pump-catalogue-points",
        )
    kind: type[Parabola | Interpolation] = Parabola if fit == "parabola" else Interpolation
    fits = {
        name: pump.add(f"fit_{name}", kind(name, [(p["V"] / largest, p[name]) for p in points]))
        for name in curves
    }
    if isinstance(head := fits["H"], Parabola):
        head.expect_shape(pump["V_curve"] / largest, least / largest)
    return fits

"""Helmholtz equations of state from CoolProp's coefficients, each form of term written once.

The forms are those of Span, Multiparameter Equations of State (2000), with the coefficient names
that CoolProp uses. A group of terms may also be a `spline` of (ln tau, delta). Everything here is a
function of the point (ln T, ln rho).
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import casadi as ca
import sympy
from sympy import exp, log

from stodola.errors import InputError
from stodola.numerics.arrays import SX
from stodola.numerics.iteration import by_series, pack, sealed, switch
from stodola.symbolic.translation import Translator

Terms = list[dict[str, Any]]
_LOGS = sympy.symbols("ln_delta ln_tau")


@cache
def _forms() -> dict[str, sympy.Expr]:
    ln_delta, ln_tau = _LOGS
    delta, tau = exp(ln_delta), exp(ln_tau)
    n, d, t, gd, ld, gt, lt = sympy.symbols("n d t gd ld gt lt")
    eta, epsilon, beta, gamma = sympy.symbols("eta epsilon beta gamma")
    a, b, c, a1, a2, T0, Tc, A, B, C, D = sympy.symbols("a b c a1 a2 T0 Tc A B C D")

    def monomial_times_exp(exponent: sympy.Expr) -> sympy.Expr:
        """n delta**d tau**t exp(exponent), with one exponential to evaluate."""
        return n * exp(d * ln_delta + t * ln_tau + exponent)

    square = (delta - 1) ** 2 + 1e-30  # keeps the derivatives finite on the critical isochore
    distance = (1 - tau + A * square ** (1 / (2 * beta))) ** 2 + B * square**a
    tau0 = Tc / T0
    return {
        "damping": exp(-gd * exp(ld * ln_delta) - gt * exp(lt * ln_tau)),
        "Gaussian": monomial_times_exp(-eta * (delta - epsilon) ** 2 - beta * (tau - gamma) ** 2),
        "GaoB": monomial_times_exp(
            eta * (delta - epsilon) ** 2 + 1 / (beta * (tau - gamma) ** 2 + b)
        ),
        "NonAnalytic": n * distance**b * delta * exp(-C * square - D * (tau - 1) ** 2),
        "Lead": ln_delta + a1 + a2 * tau,
        "EnthalpyEntropyOffset": a1 + a2 * tau,
        "LogTau": a * ln_tau,
        "Power": n * tau**t,
        "PlanckEinsteinGeneralized": n * log(c + d * exp(t * tau)),
        "cp constant": c * (1 - tau / tau0 + ln_tau - log(tau0)),
        "cp reciprocal": c / Tc * (tau * (log(tau0) - ln_tau) + tau - tau0),
        "cp power": c * (T0**t / t - (Tc**t * tau**-t / t + T0**t * tau / tau0) / (t + 1)),
    }


def _rows(group: dict[str, Any]) -> Iterator[tuple[str, dict[str, float]]]:
    """Each term of a CoolProp group as one of the forms, with its coefficients."""
    family, _, name = group["type"].partition("Helmholtz")
    if name == "CP0AlyLee":
        c, Tc = group["c"], group["Tc"]
        yield "cp constant", {**group, "c": c[0]}
        for n, theta, d in ((c[1], c[2], -1), (-c[3], c[4], 1)):
            if n:
                yield "PlanckEinsteinGeneralized", {"n": n, "t": -2 * theta / Tc, "c": 1, "d": d}
        return
    count = max((len(v) for v in group.values() if isinstance(v, list)), default=1)
    for i in range(count):
        row = {key: v[i] if isinstance(v, list) else v for key, v in group.items()}
        if family == "Residual" and name not in ("Gaussian", "GaoB", "NonAnalytic"):
            ld, lt = row.get("l", 0), row.get("m", 0)
            implied = {"gd": row.get("g", ld > 0), "ld": ld, "gt": lt > 0, "lt": lt}
            yield "damping", implied | row
        elif name in ("PlanckEinstein", "PlanckEinsteinFunctionT"):
            theta = row["v"] / row["Tcrit"] if "v" in row else row["t"]
            yield "PlanckEinsteinGeneralized", {**row, "t": -theta, "c": 1, "d": -1}
        elif name == "CP0Constant":
            yield "cp constant", {**row, "c": row["cp_over_R"]}
        elif name == "CP0PolyT":
            yield {0: "cp constant", -1: "cp reciprocal"}.get(row["t"], "cp power"), row
        elif name in _forms():
            yield name, row
        else:
            raise InputError(f"this fluid uses the unknown Helmholtz term {group['type']}.")


@cache
def _compiled(name: str) -> tuple[ca.Function, list[str]]:
    form = _forms()[name]
    symbols = [*_LOGS, *sorted(form.free_symbols - set(_LOGS), key=str)]
    inputs = ca.SX.sym("input", len(symbols))
    value = Translator(dict(zip(symbols, ca.vertsplit(inputs), strict=True)))(form)
    function = ca.Function("term", [inputs[:2], inputs[2:]], [value])
    return function, [symbol.name for symbol in symbols[2:]]


def _alpha(groups: Terms, logs: SX) -> SX:
    total = 0
    powers: dict[tuple[float, ...], dict[float, list[tuple[float, float]]]] = {}
    for group in groups:
        if "spline" in group:
            total += group["spline"](logs[1], ca.exp(logs[0]))
            continue
        for name, row in _rows(group):
            function, keys = _compiled(name)
            values = tuple(float(row[key]) for key in keys)
            if name == "damping":
                powers.setdefault(values, {}).setdefault(row["d"], []).append((row["n"], row["t"]))
            else:
                total += function(logs, ca.SX(values))
    # Terms n delta**d tau**t with a common damping, nested so that they share their factors.
    for values, by_d in powers.items():
        sums = (
            ca.exp(d * logs[0]) * sum(n * ca.exp(t * logs[1]) for n, t in terms)
            for d, terms in by_d.items()
        )
        total += _compiled("damping")[0](logs, ca.SX(values)) * sum(sums)
    return ca.cse(total)


def _logs(eos: dict[str, Any], point: SX) -> SX:
    reducing = eos["reducing"]
    ln_delta = point[1] - math.log(reducing["rhomolar"] * eos["molar_mass"])
    return ca.vertcat(ln_delta, math.log(reducing["T"]) - point[0])


def state(eos: dict[str, Any], point: SX, terms: Terms | None = None) -> SX:
    """p, T, h, s and ln(1/rho) at the symbol `point`; p, h and s from `terms` alone if given."""
    return _state(eos, point, _alpha(terms or eos["alpha0"] + eos["alphar"], _logs(eos, point)))


def _state(eos: dict[str, Any], point: SX, alpha: SX) -> SX:
    by_ln_T, by_ln_rho = ca.vertsplit(ca.cse(ca.gradient(alpha, point)))
    R, T, rho = eos["gas_constant"] / eos["molar_mass"], ca.exp(point[0]), ca.exp(point[1])
    p, h, s = rho * R * T * by_ln_rho, R * T * (by_ln_rho - by_ln_T), -R * (by_ln_T + alpha)
    return ca.vertcat(p, T, h, s, -point[1])


def packed_state(eos: dict[str, Any], order: int) -> ca.Function:
    """`state` with its derivatives. Costly critical terms are skipped where they round to zero."""
    point = ca.SX.sym("point", 2)
    local = [group for group in eos["alphar"] if group["type"].endswith("NonAnalytic")]
    rest = [group for group in eos["alpha0"] + eos["alphar"] if group not in local]
    alpha = _alpha(rest, _logs(eos, point))
    packed = by_series(
        lambda near: pack(_state(eos, point, near), point, order), alpha, point, order + 1
    )
    for group in local:
        extra = pack(state(eos, point, [group]) * ca.SX([1, 0, 1, 1, 0]), point, order)
        delta, tau = ca.vertsplit(ca.exp(_logs(eos, point)))
        near = min(group["C"]) * (delta - 1) ** 2 + min(group["D"]) * (tau - 1) ** 2 < 40
        packed += switch(point, ca.cse(extra), 0 * extra)(near, point)
    return sealed("eos", point, packed)


def second_order(eos: dict[str, Any], output: str, point: SX) -> SX:
    """`cp`, `cv` or the speed of sound `a` at the symbol `point`."""
    p, T, h, s, ln_v = ca.vertsplit(state(eos, point))

    def slope(of: SX, by: SX, holding: SX) -> SX:
        rows = ca.jacobian(ca.vertcat(of, by, holding), point)
        return ca.det(rows[[0, 2], :]) / ca.det(rows[[1, 2], :])

    if output == "a":
        return ca.sqrt(-slope(p, ln_v, s) * ca.exp(ln_v))
    return slope(h, T, p) if output == "cp" else T * slope(s, T, ln_v)

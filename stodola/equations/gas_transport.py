"""The viscosity and the thermal conductivity of dilute gases, and of their mixtures."""

from collections.abc import Sequence
from typing import Any

from sympy import Rational, exp, sqrt

from stodola.equations import Constant, Eq, relation
from stodola.symbolic.declarations import Expr

_CHUNG = "Chung, Ajlan, Lee and Starling (1988)"
_DILUTE = "Gases at low pressure"
_MICROPOISE, _KELVIN = Constant("1e-7 Pa*s"), Constant("1 K")
_MOLAR_MASS, _MOLAR_VOLUME = Constant("1e-3 kg/mol"), Constant("1e-6 m**3/mol")


@relation(source=f"{_CHUNG}, without the polar terms", valid=_DILUTE)
def dilute_viscosity(mu: Expr, T: Expr, M: Expr, T_c: Expr, v_c: Expr, acentric: Expr) -> Any:
    """The viscosity by kinetic theory, from the critical temperature and molar volume."""
    t = 1.2593 * T / T_c
    collision = 1.16145 / t**0.14874 + 0.52487 * exp(-0.7732 * t) + 2.16178 * exp(-2.43787 * t)
    speed, area = sqrt(M / _MOLAR_MASS * T / _KELVIN), (v_c / _MOLAR_VOLUME) ** Rational(2, 3)
    return Eq(mu, 40.785 * _MICROPOISE * (1 - 0.2756 * acentric) * speed / (area * collision))


@relation(source=_CHUNG, valid=_DILUTE)
def dilute_conductivity(
    k: Expr, mu: Expr, cv: Expr, R: Expr, T: Expr, T_c: Expr, acentric: Expr
) -> Any:
    """The conductivity of a monatomic gas of that viscosity, raised for the internal energy."""
    alpha = cv / R - 1.5
    beta = 0.7862 - 0.7109 * acentric + 1.3168 * acentric**2
    Z = 2 + 10.5 * (T / T_c) ** 2
    internal = (0.215 + 0.28288 * alpha - 1.061 * beta + 0.26665 * Z) / (
        0.6366 + beta * Z + 1.061 * alpha * beta
    )
    return Eq(k, 3.75 * mu * R * (1 + alpha * internal))


@relation(source="Wilke (1950); Mason and Saxena (1958) for the conductivity", valid=_DILUTE)
def mixture_transport(
    mixed: Expr, pure: Sequence[Expr], y: Sequence[Expr], mu: Sequence[Expr], M: Sequence[Expr]
) -> Any:
    """The viscosity or the conductivity of a mixture, from those of the `pure` gases.

    The gases have the mole fractions `y`, the viscosities `mu` and the molar masses `M`.
    """
    gases = range(len(y))

    def phi(i: int, j: int) -> Expr:
        return (1 + sqrt(mu[i] / mu[j]) * (M[j] / M[i]) ** 0.25) ** 2 / sqrt(8 + 8 * M[i] / M[j])

    return Eq(mixed, sum(y[i] * pure[i] / sum(y[j] * phi(i, j) for j in gases) for i in gases))

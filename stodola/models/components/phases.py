"""The phase that a pump or a compressor needs."""

from stodola.fluids.nature import gaseous
from stodola.models.base import Model
from stodola.models.condensate import stays_condensed
from stodola.symbolic.declarations import Expr

DRY = 0.999
"""The quality from which a vapour counts as dry."""


def expect_vapour(machine: Model) -> None:
    """Warns of liquid at either end of a compressor."""
    machine.expect(
        machine["inlet.x"] >= DRY,
        "liquid enters the compressor, which needs dry vapour",
        code="liquid-in-compressor",
    )
    machine.expect(
        machine["outlet.x"] >= DRY,
        "the compression ends wet: superheat the inlet more",
        code="compression-ends-wet",
    )
    machine.expect(
        gaseous(machine["inlet"].medium) >= 0,
        "its fluid is a liquid, which needs a pump",
        code="liquid-in-compressor",
    )
    machine.expect(
        stays_condensed([machine["inlet"]], [machine["outlet"]]),
        "condensed water enters the compressor, and cools the gas by evaporating: "
        "drain it first with a Separator",
        code="condensate-in-compressor",
    )


def expect_liquid(machine: Model) -> None:
    """Warns of vapour at the inlet of a pump."""
    machine.expect(
        machine["inlet.x"] <= 1e-6,
        "vapour enters the pump, which needs liquid",
        code="vapour-in-pump",
    )
    machine.expect(
        gaseous(machine["inlet"].medium) <= 0,
        "its fluid is a gas, which needs a compressor",
        code="vapour-in-pump",
    )


def expect_ideal(machine: Model, a: Expr, cp: Expr, R: Expr, T: Expr) -> None:
    """Warns if the speed of sound `a` is not that of an ideal gas with the suction's `cp` and `R`."""
    machine.expect(
        abs(a**2 * (cp - R) / (cp * R * T) - 1) < 0.05,
        "the gas is far from ideal, which the work of compression assumes",
        code="compression-not-ideal",
    )

"""Working fluids. Wherever a fluid is wanted, a CoolProp name such as "Water" will do."""

from stodola.fluids.base import Fluid
from stodola.fluids.mixture import IdealMixture
from stodola.fluids.real import RealFluid
from stodola.fluids.simple import Liquid, PerfectGas

__all__ = ["Fluid", "IdealMixture", "Liquid", "PerfectGas", "RealFluid"]

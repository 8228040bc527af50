"""Working fluids. Wherever a fluid is wanted, a CoolProp name such as "Water" will do."""

from stodola.fluids.air.humid import HumidAir
from stodola.fluids.air.ideal import IdealAir
from stodola.fluids.base import Fluid
from stodola.fluids.mixture import IdealMixture
from stodola.fluids.real import RealFluid
from stodola.fluids.simple import Liquid, PerfectGas

__all__ = ["Fluid", "HumidAir", "IdealAir", "IdealMixture", "Liquid", "PerfectGas", "RealFluid"]

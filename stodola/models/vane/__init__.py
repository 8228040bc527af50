"""Gas-liquid compression and the sliding-vane compressor."""

from stodola.models.vane.compressor import VaneCompressor
from stodola.models.vane.gas_liquid import GasLiquidCompressor
from stodola.models.vane.valenti import ValentiCycle

__all__ = ["GasLiquidCompressor", "ValentiCycle", "VaneCompressor"]

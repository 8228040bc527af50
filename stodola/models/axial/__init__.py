"""Axial turbines."""

from stodola.models.axial.cycle import AxialOrcPlant
from stodola.models.axial.design import optimise_stage, round_blades
from stodola.models.axial.free_vortex import FreeVortexStage
from stodola.models.axial.turbines import AxialStage, AxialTurbine, OrcExpander

__all__ = [
    "AxialOrcPlant",
    "AxialStage",
    "AxialTurbine",
    "FreeVortexStage",
    "OrcExpander",
    "optimise_stage",
    "round_blades",
]

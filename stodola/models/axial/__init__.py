"""Axial turbines."""

from stodola.models.axial.turbines import AxialStage, AxialTurbine, OrcExpander

__all__ = ["AxialStage", "AxialTurbine", "OrcExpander"]

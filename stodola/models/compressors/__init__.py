"""Similarity, pumps and turbocompressors."""

from stodola.models.compressors.axial_stage import AxialCompressorStage
from stodola.models.compressors.centrifugal import CentrifugalCompressor
from stodola.models.compressors.curve import CurveCompressor
from stodola.models.compressors.pump import CataloguePump
from stodola.models.compressors.pump_sizing import PumpSizing
from stodola.models.compressors.regulation import PumpSystem, RegulatedCompressor
from stodola.models.compressors.similarity import (
    CompressorScaleModel,
    FlowGroups,
    HeatedTube,
    TubeScaleModel,
)

__all__ = [
    "AxialCompressorStage",
    "CataloguePump",
    "CentrifugalCompressor",
    "CompressorScaleModel",
    "CurveCompressor",
    "FlowGroups",
    "HeatedTube",
    "PumpSizing",
    "PumpSystem",
    "RegulatedCompressor",
    "TubeScaleModel",
]

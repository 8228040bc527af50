"""Components, machines and plants. Subclass `Model` or `Component` to add your own."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stodola.collector import loading

if TYPE_CHECKING:
    from stodola.models.axial.cycle import AxialOrcPlant
    from stodola.models.axial.design import optimise_stage, round_blades
    from stodola.models.axial.free_vortex import FreeVortexStage
    from stodola.models.axial.turbines import AxialStage, AxialTurbine, OrcExpander
    from stodola.models.base import Model
    from stodola.models.component import Component
    from stodola.models.components.boundaries import Sink, Source
    from stodola.models.components.drives import Bearings, Generator, Motor
    from stodola.models.components.exchangers import (
        Evaporator,
        FeedwaterHeater,
        StreamCondenser,
        StreamExchanger,
    )
    from stodola.models.components.firing import Combustor, Furnace
    from stodola.models.components.junctions import (
        Attemperator,
        Deaerator,
        Drum,
        Mixer,
        Separator,
        Splitter,
    )
    from stodola.models.components.losses import Heater, Pipe, Valve
    from stodola.models.components.machines import Compressor, Pump, Turbine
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
    from stodola.models.condenser import Condenser
    from stodola.models.exchanger import HeatExchanger
    from stodola.models.plant import Plant
    from stodola.models.plants.fired_boiler import FiredBoiler
    from stodola.models.plants.gas_turbine import GasTurbine
    from stodola.models.plants.heat_recovery import (
        CombinedCycle,
        HeatRecoveryBoiler,
        HeatRecoveryPlant,
    )
    from stodola.models.plants.orc import OrcPlant
    from stodola.models.plants.steam import RankinePlant, SteamPlant
    from stodola.models.span import Span
    from stodola.models.vane.compressor import VaneCompressor
    from stodola.models.vane.gas_liquid import GasLiquidCompressor
    from stodola.models.vane.valenti import ValentiCycle

__all__ = [
    "Attemperator",
    "AxialCompressorStage",
    "AxialOrcPlant",
    "AxialStage",
    "AxialTurbine",
    "Bearings",
    "CataloguePump",
    "CentrifugalCompressor",
    "CombinedCycle",
    "Combustor",
    "Component",
    "Compressor",
    "CompressorScaleModel",
    "Condenser",
    "CurveCompressor",
    "Deaerator",
    "Drum",
    "Evaporator",
    "FeedwaterHeater",
    "FiredBoiler",
    "FlowGroups",
    "FreeVortexStage",
    "Furnace",
    "GasLiquidCompressor",
    "GasTurbine",
    "Generator",
    "HeatExchanger",
    "HeatRecoveryBoiler",
    "HeatRecoveryPlant",
    "HeatedTube",
    "Heater",
    "Mixer",
    "Model",
    "Motor",
    "OrcExpander",
    "OrcPlant",
    "Pipe",
    "Plant",
    "Pump",
    "PumpSizing",
    "PumpSystem",
    "RankinePlant",
    "RegulatedCompressor",
    "Separator",
    "Sink",
    "Source",
    "Span",
    "Splitter",
    "SteamPlant",
    "StreamCondenser",
    "StreamExchanger",
    "TubeScaleModel",
    "Turbine",
    "ValentiCycle",
    "Valve",
    "VaneCompressor",
    "optimise_stage",
    "round_blades",
]

_MODULES = {
    "axial.cycle": "AxialOrcPlant",
    "axial.design": "optimise_stage round_blades",
    "axial.free_vortex": "FreeVortexStage",
    "axial.turbines": "AxialStage AxialTurbine OrcExpander",
    "base": "Model",
    "component": "Component",
    "components.boundaries": "Sink Source",
    "components.drives": "Bearings Generator Motor",
    "components.exchangers": "Evaporator FeedwaterHeater StreamCondenser StreamExchanger",
    "components.firing": "Combustor Furnace",
    "components.junctions": "Attemperator Deaerator Drum Mixer Separator Splitter",
    "components.losses": "Heater Pipe Valve",
    "components.machines": "Compressor Pump Turbine",
    "compressors.axial_stage": "AxialCompressorStage",
    "compressors.centrifugal": "CentrifugalCompressor",
    "compressors.curve": "CurveCompressor",
    "compressors.pump": "CataloguePump",
    "compressors.pump_sizing": "PumpSizing",
    "compressors.regulation": "PumpSystem RegulatedCompressor",
    "compressors.similarity": "CompressorScaleModel FlowGroups HeatedTube TubeScaleModel",
    "condenser": "Condenser",
    "exchanger": "HeatExchanger",
    "plant": "Plant",
    "plants.fired_boiler": "FiredBoiler",
    "plants.gas_turbine": "GasTurbine",
    "plants.heat_recovery": "CombinedCycle HeatRecoveryBoiler HeatRecoveryPlant",
    "plants.orc": "OrcPlant",
    "plants.steam": "RankinePlant SteamPlant",
    "span": "Span",
    "vane.compressor": "VaneCompressor",
    "vane.gas_liquid": "GasLiquidCompressor",
    "vane.valenti": "ValentiCycle",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    """Imports a model on first use, so that a run loads only those that it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module 'stodola.models' has no attribute {name!r}")
    with loading():
        globals()[name] = found = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

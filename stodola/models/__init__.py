"""Components, machines and plants. Subclass `Model` or `Component` to add your own."""

from stodola.models import axial, compressors, vane
from stodola.models.axial import *  # noqa: F403
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.boundaries import Sink, Source
from stodola.models.components.exchangers import (
    Evaporator,
    FeedwaterHeater,
    StreamCondenser,
    StreamExchanger,
)
from stodola.models.components.firing import Combustor, Furnace
from stodola.models.components.junctions import Attemperator, Deaerator, Drum, Mixer, Splitter
from stodola.models.components.losses import Heater, Pipe, Valve
from stodola.models.components.machines import Bearings, Compressor, Generator, Pump, Turbine
from stodola.models.compressors import *  # noqa: F403
from stodola.models.condenser import Condenser
from stodola.models.exchanger import HeatExchanger
from stodola.models.plant import Plant
from stodola.models.plants.fired_boiler import FiredBoiler
from stodola.models.plants.gas_turbine import GasTurbine
from stodola.models.plants.heat_recovery import CombinedCycle, HeatRecoveryBoiler, HeatRecoveryPlant
from stodola.models.plants.orc import OrcPlant
from stodola.models.plants.steam import RankinePlant, SteamPlant
from stodola.models.span import Span
from stodola.models.vane import *  # noqa: F403

__all__ = [
    "Attemperator",
    "Bearings",
    "CombinedCycle",
    "Combustor",
    "Component",
    "Compressor",
    "Condenser",
    "Deaerator",
    "Drum",
    "Evaporator",
    "FeedwaterHeater",
    "FiredBoiler",
    "Furnace",
    "GasTurbine",
    "Generator",
    "HeatExchanger",
    "HeatRecoveryBoiler",
    "HeatRecoveryPlant",
    "Heater",
    "Mixer",
    "Model",
    "OrcPlant",
    "Pipe",
    "Plant",
    "Pump",
    "RankinePlant",
    "Sink",
    "Source",
    "Span",
    "Splitter",
    "SteamPlant",
    "StreamCondenser",
    "StreamExchanger",
    "Turbine",
    "Valve",
]
__all__ += axial.__all__ + compressors.__all__ + vane.__all__

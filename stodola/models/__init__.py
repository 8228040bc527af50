"""Components, machines and plants. Subclass `Model` or `Component` to add your own."""

from stodola.models import axial, compressors, vane
from stodola.models.axial import *  # noqa: F403
from stodola.models.base import Model
from stodola.models.component import Component
from stodola.models.components.boundaries import Sink, Source
from stodola.models.compressors import *  # noqa: F403
from stodola.models.condenser import Condenser
from stodola.models.exchanger import HeatExchanger
from stodola.models.plant import Plant
from stodola.models.vane import *  # noqa: F403

__all__ = ["Component", "Condenser", "HeatExchanger", "Model", "Plant", "Sink", "Source"]
__all__ += axial.__all__ + compressors.__all__ + vane.__all__

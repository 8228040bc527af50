"""Components, machines and plants. Subclass `Model` to add your own."""

from stodola.models.base import Model
from stodola.models.condenser import Condenser
from stodola.models.exchanger import HeatExchanger

__all__ = ["Condenser", "HeatExchanger", "Model"]

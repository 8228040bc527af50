"""Plots. Each returns a matplotlib figure with units on its axes."""

from stodola.reports.plots import (
    axial,
    axial_maps,
    compressors,
    compressors_axial,
    cycles,
    exchangers,
    machines,
    pumps,
    sweeps,
    vanes,
    vanes_gas_liquid,
)
from stodola.reports.plots.axial import *  # noqa: F403
from stodola.reports.plots.axial_maps import *  # noqa: F403
from stodola.reports.plots.compressors import *  # noqa: F403
from stodola.reports.plots.compressors_axial import *  # noqa: F403
from stodola.reports.plots.cycles import *  # noqa: F403
from stodola.reports.plots.exchangers import *  # noqa: F403
from stodola.reports.plots.machines import *  # noqa: F403
from stodola.reports.plots.pumps import *  # noqa: F403
from stodola.reports.plots.sweeps import *  # noqa: F403
from stodola.reports.plots.vanes import *  # noqa: F403
from stodola.reports.plots.vanes_gas_liquid import *  # noqa: F403

__all__: list[str] = []
__all__ += axial.__all__
__all__ += axial_maps.__all__
__all__ += compressors.__all__
__all__ += compressors_axial.__all__
__all__ += pumps.__all__
__all__ += cycles.__all__
__all__ += exchangers.__all__
__all__ += machines.__all__
__all__ += sweeps.__all__
__all__ += vanes.__all__
__all__ += vanes_gas_liquid.__all__

"""Plots. Each returns a matplotlib figure with units on its axes."""

from stodola.reports.plots.axial import (
    free_vortex,
    loss_breakdown,
    meridional_channel,
    stage_expansion,
    velocity_triangles,
)
from stodola.reports.plots.axial_maps import (
    balje_chart,
    cordier_trends,
    size_chart,
    smith_chart,
    specific_speed_curves,
)
from stodola.reports.plots.compressors import (
    compressor_characteristic,
    compressor_efficiencies,
    compressor_map,
    compressor_regulation,
)
from stodola.reports.plots.compressors_axial import (
    compressor_blade_forces,
    compressor_stage_states,
    compressor_triangles,
)
from stodola.reports.plots.cycles import hs_diagram, ph_diagram, ts_diagram
from stodola.reports.plots.exchangers import boiler_curves, tq_diagram
from stodola.reports.plots.machines import machine_map
from stodola.reports.plots.psychrometric import psychrometric_chart
from stodola.reports.plots.pumps import pump_curves, pump_regulation, pump_staging
from stodola.reports.plots.sweeps import sweep_contours, sweep_curves
from stodola.reports.plots.vanes import (
    vane_bearing_load,
    vane_forces,
    vane_indicator_diagram,
    vane_section,
    vane_temperatures,
    vane_torque,
)
from stodola.reports.plots.vanes_gas_liquid import (
    gas_liquid_comparison,
    valenti_diagram,
    valenti_losses,
)

__all__ = [
    "balje_chart",
    "boiler_curves",
    "compressor_blade_forces",
    "compressor_characteristic",
    "compressor_efficiencies",
    "compressor_map",
    "compressor_regulation",
    "compressor_stage_states",
    "compressor_triangles",
    "cordier_trends",
    "free_vortex",
    "gas_liquid_comparison",
    "hs_diagram",
    "loss_breakdown",
    "machine_map",
    "meridional_channel",
    "ph_diagram",
    "psychrometric_chart",
    "pump_curves",
    "pump_regulation",
    "pump_staging",
    "size_chart",
    "smith_chart",
    "specific_speed_curves",
    "stage_expansion",
    "sweep_contours",
    "sweep_curves",
    "tq_diagram",
    "ts_diagram",
    "valenti_diagram",
    "valenti_losses",
    "vane_bearing_load",
    "vane_forces",
    "vane_indicator_diagram",
    "vane_section",
    "vane_temperatures",
    "vane_torque",
    "velocity_triangles",
]

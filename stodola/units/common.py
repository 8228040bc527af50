"""The units that most models get by with. Knowing their sizes spares a run the loading of pint."""

import math

from stodola.units.dimension import Dimension

_FAMILIES: dict[tuple[int, ...], dict[str, float]] = {
    (0, 0, 0, 0, 0, 0): {"%": 0.01, "percent": 0.01, "rad": 1, "deg": math.pi / 180},
    (1, 0, 0, 0, 0, 0): {"kg": 1, "t": 1e3},
    (0, 1, 0, 0, 0, 0): {"m": 1, "cm": 1e-2, "mm": 1e-3},
    (0, 0, 1, 0, 0, 0): {"s": 1, "min": 60, "h": 3600},
    (0, 0, 0, 1, 0, 0): {"K": 1, "degC": 1},
    (0, 0, 0, 0, 1, 0): {"mol": 1, "kmol": 1e3},
    (0, 0, 0, 0, 0, 1): {"A": 1},
    (0, 0, -1, 0, 0, 0): {"Hz": 1, "rpm": 2 * math.pi / 60},
    (1, 1, -2, 0, 0, 0): {"N": 1, "kN": 1e3},
    (1, -1, -2, 0, 0, 0): {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5, "atm": 101325},
    (1, 2, -2, 0, 0, 0): {"J": 1, "kJ": 1e3, "MJ": 1e6},
    (1, 2, -3, 0, 0, 0): {"W": 1, "kW": 1e3, "MW": 1e6},
    (1, 2, -3, 0, 0, -1): {"V": 1},
    (1, 2, -3, 0, 0, -2): {"ohm": 1},
}

COMMON = {
    name: (
        Dimension(powers),
        factor,
        273.15 * (name == "degC"),
        name in ("rad", "deg", "rpm"),
    )
    for powers, family in _FAMILIES.items()
    for name, factor in family.items()
}
"""By name: the dimension, the factor and the offset to SI, and whether it holds an angle."""

"""Prints the largest differences between HumidAir and CoolProp's HAPropsSI, as a Markdown table."""

from contextlib import suppress

import numpy as np
from CoolProp.CoolProp import HAProps_Aux, HAPropsSI

from stodola.fluids import HumidAir

KEYS = {"W": "W", "h": "H", "s": "S", "v": "V", "T_wb": "B", "T_dew": "D"}
LEAST_SIZES = {"h": 1e4, "s": 40}
"""In SI, for the properties that pass through zero."""
REGIONS = [
    ((-40, 60), (0.5, 1.1)),
    ((-100, -40), (0.5, 1.1)),
    ((60, 350), (0.5, 1.1)),
    ((-70, 130), (0.01, 0.5)),
    ((-40, 350), (1.1, 20)),
]
"""Temperatures in degC and pressures in bar."""
STATES = 300


def coolprop_states(celsius, bar):
    """Seeded states with CoolProp's properties, wherever it has them and water is under 90 %."""
    random, found = np.random.default_rng(0), []
    while len(found) < STATES:
        T, p = random.uniform(*celsius) + 273.15, random.uniform(*bar) * 1e5
        RH = random.uniform(0.01, 1) * min(1, 0.9 * p / HAProps_Aux("p_ws", T, p, 0)[0])
        with suppress(ValueError):
            values = {name: HAPropsSI(key, "P", p, "T", T, "R", RH) for name, key in KEYS.items()}
            # Left out: dew points below the range, and wet bulbs of which there may be two.
            if values["T_dew"] > 173.2 and not 273.16 < values["T_wb"] < 274.5:
                found.append(((p, T, RH), values))
    return found


def difference(name, ours, theirs):
    """In K for a temperature, and otherwise in per cent."""
    if name.startswith("T"):
        return abs(ours - theirs)
    return 100 * abs(ours - theirs) / max(abs(theirs), LEAST_SIZES.get(name, 0))


def main():
    """Prints a row for each region."""
    headings = [f"`{name}`, {'K' if name.startswith('T') else '%'}" for name in KEYS]
    print(f"| °C | bar | {' | '.join(headings)} |\n|---|---|{'--:|' * len(KEYS)}")
    functions = {name: HumidAir().function(name, "p", "T", "RH") for name in KEYS}
    for region in REGIONS:
        states = coolprop_states(*region)
        cells = [f"{low:g} to {high:g}" for low, high in region]
        for name, function in functions.items():
            errors = [difference(name, float(function(*at)), values[name]) for at, values in states]
            cells.append(f"{np.max(errors):.2g}")
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()

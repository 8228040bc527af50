"""The program of the process in which CoolProp runs. It imports nothing of Stodola.

It reads the name of a function here and its arguments, and writes the result. A `fluid` is
CoolProp's backend, the name, the fractions and, for a fluid that the user has added, its JSON.
"""

import contextlib
import json
import math
import os
import pickle
import re
import signal
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from hashlib import sha256
from typing import Any

Fluid = tuple[str, str, tuple[float, ...], str]
Rows = list[list[float]]


@cache
def _library() -> Any:
    from CoolProp import CoolProp

    return CoolProp


def load() -> None:
    """Loads CoolProp without the saturation curves of all its fluids, which take seconds."""
    switch = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
    os.environ[switch] = "1"
    listed("FluidsList")
    del os.environ[switch]


def is_copy(name: str) -> bool:
    """Whether a fluid is one that `_loaded` has added."""
    return re.fullmatch("copy[0-9a-f]{16}", name) is not None


@cache
def _loaded(name: str, definition: str) -> str:
    """The name of a copy of a pure fluid, which has its saturation curves and replaces no other."""
    definition = definition or _library().get_fluid_param_string(name, "JSON")
    (data,), copy = json.loads(definition), f"copy{sha256(definition.encode()).hexdigest()[:16]}"
    data["INFO"] = {"NAME": copy, "CAS": copy, "REFPROP_NAME": copy, "ALIASES": []}
    _library().add_fluids_as_JSON("HEOS", json.dumps([data]))
    return copy


def _state(fluid: Fluid, one_phase: bool = False) -> Any:
    backend, name, fractions, definition = fluid
    if backend == "HEOS" and not fractions:
        name = _loaded(name, definition)
    state = _library().AbstractState(backend, name)
    if fractions:
        basis = next(
            b for b in ("mole", "mass", "volu") if getattr(state, f"using_{b}_fractions")()
        )
        getattr(state, f"set_{basis}_fractions")(list(fractions))
    if one_phase:
        state.specify_phase(_library().iphase_gas)
    return state


def listed(key: str) -> list[str]:
    """One of CoolProp's lists of names."""
    library = _library()
    mark = library.get_config_string(library.LIST_STRING_DELIMITER)
    return library.get_global_param_string(key).split(mark)


def aliases() -> dict[str, list[str]]:
    """The pure fluids, each with its other names."""
    names = (name for name in listed("FluidsList") if not is_copy(name))
    return {name: list(_library().get_aliases(name)) for name in names}


def definition(name: str) -> str:
    """The JSON of a pure fluid."""
    return _library().get_fluid_param_string(name, "JSON")


def composition(name: str) -> dict[str, float]:
    """The mole fractions of a predefined mixture."""
    state = _library().AbstractState("HEOS", name)
    return dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))


def constants(fluid: Fluid, keys: Iterable[str]) -> dict[str, float]:
    """Values that need no state, by CoolProp's keys; NaN where there is none."""
    state, result = _state(fluid), dict.fromkeys(keys, math.nan)
    for key in result:
        with contextlib.suppress(ValueError):
            result[key] = state.keyed_output(_library().get_parameter_index(key))
    return result


def states(
    fluid: Fluid, inputs: str, pairs: Rows, outputs: Sequence[str], one_phase: bool = False
) -> Rows:
    """A row of `outputs` for each pair of values of `inputs`; NaN where there is none."""
    state, kind = _state(fluid, one_phase), getattr(_library(), f"{inputs}_INPUTS")
    rows = [[math.nan] * len(outputs) for _ in pairs]
    for pair, row in zip(pairs, rows, strict=True):
        with contextlib.suppress(ValueError, RuntimeError):
            state.update(kind, *pair)
            for i, output in enumerate(outputs):
                with contextlib.suppress(ValueError):
                    row[i] = getattr(state, output)()
    return rows


def melting(fluid: Fluid, pressures: Sequence[float]) -> list[float]:
    """The melting temperatures; NaN where they are not known."""
    library, state, result = _library(), _state(fluid), [math.nan] * len(pressures)
    for i, p in enumerate(pressures if state.has_melting_line() else ()):
        with contextlib.suppress(ValueError):
            result[i] = state.melting_line(library.iT, library.iP, p)
    return result


_kept = cache(_state)


def phases(fluid: Fluid, points: Rows) -> Rows:
    """p, the molar h and s and the fugacities at each molar density, T and mole fractions."""
    state, kind, rows = _kept(fluid, True), _library().DmolarT_INPUTS, []
    for rho, T, *fractions in points:
        try:
            state.set_mole_fractions(fractions)
            state.update(kind, rho, T)
            rows.append([state.p(), state.hmolar(), state.smolar(), *state.fugacities()])
        except (ValueError, RuntimeError):
            rows.append([math.nan] * (3 + len(fractions)))
    return rows


def dew_point(fluid: Fluid, p: float) -> list[float]:
    """T, the molar densities of liquid and vapour, and the mole fractions of the liquid."""
    library, state = _library(), _state(fluid)
    state.update(library.PQ_INPUTS, p, 1)
    sides = state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output
    return [state.T(), *(side(library.iDmolar) for side in sides), *state.mole_fractions_liquid()]


def departure(fluid: Fluid, pairs: Rows) -> list[float]:
    """The part of a mixture's residual Helmholtz energy that its pure fluids do not give.

    Inside the dome their parts are too large to subtract, so it is scaled until they round away.
    """
    state, scale, result = _state(fluid, True), 2.0**200, []
    for j in range(len(fluid[2])):
        for i in range(j):
            weight = state.get_binary_interaction_double(i, j, "Fij")
            state.set_binary_interaction_double(i, j, "Fij", weight * scale)
    for pair in pairs:
        state.update(_library().DmolarT_INPUTS, *pair)
        result.append(state.alphar() / scale)
    return result


def answer(name: str, arguments: Sequence[Any]) -> tuple[Any, str | None]:
    """The result of a function here, or else the text of its error."""
    try:
        return globals()[name](*arguments), None
    except Exception as error:
        return None, str(error)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the process ends when its input does
    with os.fdopen(os.dup(1), "wb") as answers, contextlib.suppress(EOFError):
        os.dup2(2, 1)  # CoolProp prints
        while True:
            pickle.dump(answer(*pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()

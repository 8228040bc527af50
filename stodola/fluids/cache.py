"""The disk cache of fluid tables, which spares later runs all calls to CoolProp."""

import contextlib
import io
from collections.abc import Callable
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from pkgutil import get_data

import casadi as ca
import numpy as np

from stodola.numerics.arrays import Array
from stodola.storage import cache_folder, read_sealed, write_sealed

Tables = dict[str, Array]


class Cache:
    """The tables that some modules make, given by their paths in the package."""

    storing = True
    """False once this process has read a CoolProp that the user's settings can reach."""

    def __init__(self, makers: str) -> None:
        self._makers = ["fluids/coolprop/process", "fluids/coolprop/server", *makers.split()]

    @cached_property
    def _edition(self) -> str | None:
        """Changes with CoolProp, with CasADi and with the code that makes the tables.

        It is None in a frozen program that keeps no files of its modules, or no versions.
        """
        try:
            digest = sha256(
                f"{version('CoolProp')} {ca.__version__}".encode() + _code("fluids/cache")
            )
        except (OSError, ImportError):
            return None
        for maker in self._makers:
            digest.update(_code(maker))
        return digest.hexdigest()[:16]

    def tables(self, key: str, build: Callable[[], Tables]) -> Tables:
        """The tables stored under `key`. Any fault of the cache means only that they are rebuilt."""
        if (folder := cache_folder()) is None or self._edition is None:
            return build()
        path = folder / self._edition / f"{sha256(key.encode()).hexdigest()[:24]}.npz"
        if content := read_sealed(path):
            with np.load(io.BytesIO(content)) as archive:
                return dict(archive)
        tables = build()
        if Cache.storing:
            packed = io.BytesIO()
            np.savez(packed, allow_pickle=False, **tables)
            with contextlib.suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                write_sealed(path, packed.getvalue())
        return tables

    def function(self, key: str, build: Callable[[], ca.Function]) -> ca.Function:
        """As `tables`, for a function that is small but slow to build."""
        stored = self.tables(key, lambda: {"function": np.array(build().serialize().encode())})
        return ca.Function.deserialize(stored["function"].item().decode())


def _code(module: str) -> bytes:
    """The file of a module, source or compiled, from a folder or from a zip file."""
    if (code := get_data("stodola", module + Path(__file__).suffix)) is None:
        raise FileNotFoundError(module)
    return code


_FLASHES = """fluids/coolprop/pure fluids/flash fluids/helmholtz fluids/phases fluids/transport
    numerics/arrays numerics/iteration numerics/splines symbolic/translation"""

NAMES = Cache("fluids/coolprop/names")
COEFFICIENTS = Cache("fluids/coolprop/pure")
PURE = Cache(f"{_FLASHES} fluids/pure/flash fluids/pure/saturation fluids/pure/starts")
CONSTANTS = Cache("fluids/coolprop/substances")
LIQUIDS = Cache("fluids/coolprop/liquids numerics/splines")
BLENDS = Cache(
    f"""{_FLASHES} fluids/blends/dome fluids/blends/envelope fluids/blends/equation
    fluids/blends/equilibrium fluids/blends/flash fluids/blends/outline fluids/blends/refining
    fluids/blends/starts fluids/blends/survey"""
)

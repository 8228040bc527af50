"""The names of CoolProp's fluids."""

import json
import sys
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from stodola.errors import InputError, quoted, suggestion
from stodola.fluids.cache import NAMES, Tables
from stodola.fluids.coolprop import server
from stodola.fluids.coolprop.process import ask

_LISTS = {
    "liquids": "incompressible_list_pure",
    "solutions": "incompressible_list_solution",
    "mixtures": "predefined_mixtures",
}


class Species(NamedTuple):
    """A pure or pseudo-pure fluid."""

    name: str
    definition: str = ""
    """The JSON of a fluid that the user has added to CoolProp."""

    @property
    def key(self) -> str:
        """What tells it from others in the cache."""
        return self.name + self.definition

    @property
    def address(self) -> server.Fluid:
        """The fluid as the server takes it."""
        return "HEOS", self.name, (), self.definition


@cache
def catalogue() -> dict[str, Any]:
    """The `pure` fluids' names by their aliases, and lists of `liquids`, `solutions` and `mixtures`."""

    def build() -> Tables:
        pure = {"steam": "Water"}
        for name, aliases in ask(server.aliases).items():
            pure |= dict.fromkeys([name, *aliases], name)
        lists = {kind: sorted(ask(server.listed, key)) for kind, key in _LISTS.items()}
        return {"names": np.array(json.dumps({"pure": pure, **lists}))}

    return dict(json.loads(str(NAMES.tables("names", build)["names"])))


def _added() -> dict[str, str]:
    """The fluids that this program has added to its own CoolProp, by their aliases."""
    library, own = sys.modules.get("CoolProp.CoolProp"), catalogue()["pure"]
    if library is None:
        return {}
    added = (n for n in server.listed("FluidsList") if n not in own and not server.is_copy(n))
    return {alias: name for name in added for alias in (name, *library.get_aliases(name))}


def pure_names() -> list[str]:
    """The names of all pure and pseudo-pure fluids."""
    return sorted({*catalogue()["pure"].values(), *_added().values()})


def find_species(name: str) -> Species | None:
    """The pure fluid that has this name or alias, in any letter case."""
    own = catalogue()["pure"]
    if name in own:
        return Species(own[name])
    added = _added()
    folded = {alias.lower(): proper for alias, proper in (added | own).items()}
    found = added.get(name) or folded.get(name.strip().lower())
    if found is None or found in own:
        return found and Species(found)
    return Species(found, sys.modules["CoolProp.CoolProp"].get_fluid_param_string(found, "JSON"))


def species(name: str) -> Species:
    """As `find_species`, but the fluid must exist."""
    found = find_species(name)
    if found is None:
        raise InputError(f"{quoted(name)} is not a known fluid.{suggestion(name, pure_names())}")
    return found


def proper_name(name: str) -> str:
    """CoolProp's name for a pure fluid given by any of its aliases, in any letter case."""
    return species(name).name

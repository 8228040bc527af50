"""Reads CoolProp's names: `Water`, `INCOMP::MEG-30%`, `R454B`, `Methane[0.9]&Ethane[0.1]`."""

import json
import math
import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from stodola.errors import InputError, quoted, suggestion
from stodola.fluids.cache import CONSTANTS
from stodola.fluids.coolprop import server
from stodola.fluids.coolprop.names import Species, catalogue, find_species, pure_names, species
from stodola.fluids.coolprop.process import Refusal, ask
from stodola.fluids.coolprop.pure import coefficients
from stodola.messages import Code, warn

_BY_MASS = Code(
    "blend-by-mass",
    "The percentages of a mixture are read by mass. Write mole fractions in brackets.",
)

_NUMBER = r"\s*((?:[0-9]{1,20}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,3})?)\s*"
_SHARE = re.compile(rf"(.+?)(?:\[{_NUMBER}\]|-{_NUMBER}%)")
_LOOSE_SHARE = re.compile(rf"[-_ \[(]*(?:{_NUMBER}(%)?)?[\])]?")
_REFRIGERANT = re.compile(r"(?i)R[CE]?\d")
_LONGEST = 1000
_LIMITS = ("T_min", "T_max", "T_freeze", "fraction_min", "fraction_max")
_SCALES = ("T_min", "T_max", "P_max", "T_reducing", "rhomolar_reducing", "gas_constant", "M")


class Incompressible(NamedTuple):
    """A liquid, or a solution of one concentration."""

    name: str
    address: server.Fluid

    @property
    def limits(self) -> dict[str, float]:
        """Its temperatures and concentrations, by CoolProp's keys; NaN where there is none."""
        return _stored(server.constants, self.address, _LIMITS)


class Blend(NamedTuple):
    """A real mixture of fixed composition."""

    name: str
    address: server.Fluid

    @property
    def fractions(self) -> dict[str, float]:
        """Its pure fluids with their mole fractions."""
        return dict(zip(self.address[1].split("&"), self.address[2], strict=True))

    @property
    def scales(self) -> dict[str, float]:
        """Its range and its reducing state, by CoolProp's keys."""
        return _stored(server.constants, self.address, _SCALES)

    def critical(self, key: str) -> float:
        """Its `T_critical` or `p_critical`; NaN unless CoolProp finds just one critical point."""
        return _stored(server.constants, self.address, (key,))[key]


Substance = Species | Incompressible | Blend


@cache
def _stored(function: Any, *arguments: Any) -> dict[str, float]:
    key = f"{function.__name__}{arguments}"
    tables = CONSTANTS.tables(
        key, lambda: {"json": np.array(json.dumps(ask(function, *arguments)))}
    )
    return dict(json.loads(str(tables["json"])))


def substance(text: str) -> Substance:
    """The fluid that CoolProp knows by this name."""
    if not isinstance(text, str) or len(text) > _LONGEST:
        raise InputError(f'{quoted(text)} is not a fluid: give a name such as "Water".')
    backend, _, name = (part.strip() for part in text.rpartition("::"))
    if backend.upper() == "INCOMP":
        return _incompressible(name)
    if backend.upper() not in ("", "HEOS"):
        raise InputError(
            f"{quoted(text)} asks for CoolProp's {quoted(backend)} backend, and only HEOS and "
            f"INCOMP can be used. Try {quoted(name)}."
        )
    if found := find_species(name):
        return found
    if liquid := next(filter(None, map(_liquid_meant, name.split("&"))), None):
        raise InputError(f"{quoted(text)} is not a known fluid. Did you mean {quoted(liquid)}?")
    if "&" in name or "[" in name:
        return _written_out(name)
    blends = {n.removesuffix(".mix"): n for n in catalogue()["mixtures"] if n.endswith(".mix")}
    if short := _spelled(re.sub(r"(?i)\.mix$", "", name), blends):
        return _predefined(blends[short] if short in catalogue()["pure"] else short, blends[short])
    if "air" in name.lower():
        hint = " Real dry air is 'Air'. 'IdealAir' and 'HumidAir' are fluids too, but no RealFluid."
    else:
        hint = suggestion(name, [*pure_names(), *blends])
    raise InputError(f"{quoted(text)} is not a known fluid.{hint}")


def _spelled(name: str, known: Any) -> str | None:
    return {proper.lower(): proper for proper in known}.get(name.lower())


def _parted(text: str) -> tuple[str, float | None]:
    """A name, and the fraction that follows it."""
    match = _SHARE.fullmatch(text.strip())
    if match is None:
        return text.strip(), None
    return match[1].strip(), float(match[2]) if match[2] else float(match[3]) / 100


def _liquid_meant(text: str) -> str | None:
    """The full name of the incompressible liquid in `text`, however its concentration is written."""
    text, solutions = text.strip(), catalogue()["solutions"]
    word = re.split(r"[-_ \[(]", text)[0]
    if find_species(word):
        return None
    if liquid := _spelled(word, catalogue()["liquids"]):
        return f"INCOMP::{liquid}"
    name = _spelled(word, solutions) or _spelled(re.sub(r"[\d.%]+$", "", word), solutions)
    if name is None:
        return None
    share = _LOOSE_SHARE.fullmatch(text[len(name) :])
    if share is None or share[1] is None:
        return f"INCOMP::{name}"
    number = float(share[1])
    percent = number if share[2] or number >= 1 else 100 * number
    return f"INCOMP::{name}-{percent:.10g}%"


def _incompressible(text: str) -> Incompressible:
    word, share = _parted(text)
    liquids, solutions = catalogue()["liquids"], catalogue()["solutions"]
    name = _spelled(word, [*liquids, *solutions])
    if name is None:
        raise InputError(
            f"{quoted(word)} is not one of CoolProp's incompressible liquids, such as "
            f"INCOMP::TVP1 or INCOMP::MEG-30%.{suggestion(word, [*liquids, *solutions])}"
        )
    if name in liquids:
        if share not in (None, 1):
            raise InputError(f"INCOMP::{name} is a pure liquid: give it no concentration.")
        return Incompressible(f"INCOMP::{name}", ("INCOMP", name, (), ""))
    limits = Incompressible(name, ("INCOMP", name, (), "")).limits
    low, high = limits["fraction_min"], limits["fraction_max"]
    if share is None or not low <= (share := round(share, 12)) <= high:
        raise InputError(
            f"{quoted('INCOMP::' + text)} needs a concentration from {100 * low:g} to "
            f"{100 * high:g} %, as in INCOMP::{name}-{50 * (low + high):.0f}%."
        )
    return Incompressible(f"INCOMP::{name}-{100 * share:.10g}%", ("INCOMP", name, (share,), ""))


def _predefined(name: str, listed: str) -> Blend:
    try:
        return _blend(name, _stored(server.composition, listed))
    except Refusal as error:
        raise InputError(f"CoolProp lists {name}, but lacks the data for it: {error}") from None


def _written_out(text: str) -> Species | Blend:
    """A mixture with mole fractions in brackets, or with percentages by mass."""
    shares: dict[Species, float] = {}
    parts = [part.strip() for part in text.split("&")]
    for name, share in map(_parted, parts):
        if share is None:
            raise InputError(
                f"In {quoted(text)}, give {quoted(name)} its mole fraction, "
                "as in Methane[0.9]&Ethane[0.1], or its percentage by mass, as in R32-50%&R125-50%."
            )
        if (pure := species(name)) in shares:
            raise InputError(f"{quoted(text)} names {pure.name} twice.")
        shares[pure] = share
    by_mass = all(part.endswith("%") for part in parts)
    if not by_mass and any(part.endswith("%") for part in parts):
        raise InputError(
            f"{quoted(text)} mixes mole fractions, in brackets, with percentages, which are by "
            "mass. Write all its shares in one way."
        )
    total = math.fsum(shares.values())
    if abs(total - 1) > 2e-3:
        what, whole = ("percentages", 100) if by_mass else ("mole fractions", 1)
        raise InputError(
            f"The {what} of {quoted(text)} must add up to {whole}, not {whole * total:g}."
        )
    if by_mass:
        shares = {pure: share / coefficients(pure)["molar_mass"] for pure, share in shares.items()}
        total = math.fsum(shares.values())
    present = sorted((pure for pure in shares if shares[pure]), key=lambda n: (-shares[n], n))
    if len(present) == 1:
        return present[0]
    for pure in present:
        if pure.definition or coefficients(pure)["pseudo_pure"]:
            raise InputError(
                f"{quoted(text)} cannot hold {pure.name}: only CoolProp's own pure fluids mix."
            )
    fractions = {pure.name: float(f"{shares[pure] / total:.12g}") for pure in present}
    proper = "&".join(f"{name}[{x!r}]" for name, x in fractions.items())
    if by_mass and not all(map(_REFRIGERANT.match, parts)):  # a gas analysis is usually by mole
        warn(
            _BY_MASS.message(
                f"The percentages of {quoted(text)} are read by mass, which is {proper} by mole. "
                "If they are by mole or by volume, write them as fractions in brackets."
            ),
            stacklevel=5,
        )
    try:
        return _blend(proper, fractions)
    except Refusal as error:
        raise InputError(
            f"CoolProp has no mixing data for {quoted(text)}. For a gas, use an IdealMixture. "
            f"It says: {error}"
        ) from None


def _blend(name: str, fractions: dict[str, float]) -> Blend:
    blend = Blend(name, ("HEOS", "&".join(fractions), tuple(fractions.values()), ""))
    if math.isnan(sum(blend.scales.values())):
        raise Refusal("its range is not known.")
    return blend

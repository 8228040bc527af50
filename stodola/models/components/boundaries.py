"""Where streams begin and end."""

from stodola.equations import Variable, humidity
from stodola.errors import InputError
from stodola.fluids import Fluid, IdealMixture
from stodola.fluids.fuels import DRY_AIR
from stodola.fluids.mixture import molar_mass
from stodola.fluids.naming import as_fluid
from stodola.models.component import Component
from stodola.models.ports import Port


class Source(Component):
    """A stream that enters the plant. Fix its `m`, `p` and `T`, or what the plant leaves open.

    A `humid` one adds water vapour to a dry `IdealMixture`, dry air unless given: fix its relative
    `humidity` too, which is over liquid water even in frost, as in weather data. `m`
    includes the water.
    """

    def __init__(self, fluid: Fluid | str | None = None, *, humid: bool = False) -> None:
        ratio = (
            self.variable("water_ratio", "", "Water over dry gas", guess=0.01) if humid else None
        )
        dry = as_fluid(fluid or IdealMixture(DRY_AIR)) if humid else fluid
        stream = self.outlet(fluid=fluid if ratio is None else _with_water(dry, ratio))
        for name in ("m", "p", "T"):
            self.expose(name, stream[name], role="input")
        if isinstance(dry, IdealMixture) and ratio is not None:
            self._humidity(ratio, stream, dry)

    def _humidity(self, ratio: Variable, stream: Port, dry: IdealMixture) -> None:
        share = self.variable("humidity", "", "Relative humidity", role="input", min=0, max=1)
        p_sat = self.variable("p_sat", "bar", "Vapour pressure of water", guess=0.02)
        moles = sum(w / molar_mass(species) for species, w in dry.mass_fractions.items())
        self.equation("saturation", humidity.vapour_pressure(p_sat, stream.T))
        law = humidity.humidity_ratio(ratio, share, p_sat, stream.p, molar_mass("Water") * moles)
        self.equation("humidity", law)


def _with_water(dry: Fluid | str | None, ratio: Variable) -> IdealMixture:
    if not isinstance(dry, IdealMixture) or "Water" in dry.mass_fractions:
        raise InputError("A humid Source needs an IdealMixture without water, or no fluid for air.")
    masses = dry.mass_fractions | {"Water": ratio}
    shares = {species: mass / (1 + ratio) for species, mass in masses.items()}
    return IdealMixture(shares, basis="mass", name="humid gas")


class Sink(Component):
    """A stream that leaves the plant."""

    def __init__(self) -> None:
        stream = self.inlet()
        for name in ("m", "p", "T"):
            self.expose(name, stream[name])

"""The groups of a flow, and the tests of scale models."""

from collections.abc import Sequence
from typing import Any, Literal

from stodola.equations import Eq, compressors, machines, similarity, triangles
from stodola.equations import heat_transfer as heat
from stodola.errors import InputError, listing, quoted
from stodola.fluids import Fluid
from stodola.models.base import Model
from stodola.models.components.phases import expect_ideal
from stodola.models.compressors.machine import expect_mach_below
from stodola.symbolic.functions import maximum, minimum

_GROUPS = {
    "Re": ("Reynolds", heat.reynolds, "rho c length mu"),
    "Ma": ("Mach", triangles.mach, "c a"),
    "Pr": ("Prandtl", heat.prandtl, "cp mu k"),
    "Pe": ("Peclet", similarity.peclet, "rho cp c length k"),
    "Nu": ("Nusselt", heat.nusselt, "alpha length k"),
    "Fr": ("Froude", similarity.froude, "c length"),
    "Gr": ("Grashof", similarity.grashof, "length expansivity dT rho mu"),
    "We": ("Weber", similarity.weber, "rho c length sigma"),
}
_PROPERTIES = {
    "rho": ("kg/m**3", "Density"),
    "cp": ("kJ/(kg*K)", "Specific heat"),
    "a": ("m/s", "Speed of sound"),
    "mu": ("Pa*s", "Viscosity"),
    "k": ("W/(m*K)", "Conductivity"),
}
_GIVENS = {
    "c": ("m/s", "Velocity"),
    "length": ("m", "Characteristic length"),
    "alpha": ("W/(m**2*K)", "Film coefficient"),
    "expansivity": ("1/K", "Volume expansion coefficient"),
    "dT": ("K", "Temperature difference to the wall"),
    "sigma": ("N/m", "Surface tension"),
}


class _State(Model):
    """A model with a fluid at one state, whose properties are declared as they are needed."""

    def _state(self, fluid: Fluid | str, suffix: str, *properties: str) -> None:
        self._medium = self.fluid("fluid", fluid)
        p = self.variable(f"p{suffix}", "bar", "Pressure", role="input")
        T = self.variable(f"T{suffix}", "degC", "Temperature", role="input")
        for name in properties:
            value = self.variable(name, *_PROPERTIES[name], min=0)
            state = getattr(self._medium, name)(p=p, T=T)
            self.equation(name, Eq(value, state), description="Property of the fluid.")


class FlowGroups(_State):
    """Groups without dimension of a flow.

    `groups` are any of Re, Ma, Pr, Pe, Nu, Fr, Gr and We. Fix `p`, `T`, and those that they need of
    `c`, `length`, `alpha`, `expansivity`, `dT` and `sigma`; or fix a group to find one of these.
    With a `film`, "inside" tubes or "across" a bank of them, a correlation gives Nu and `alpha`.
    """

    def __init__(
        self,
        fluid: Fluid | str = "Air",
        *,
        groups: Sequence[str] = ("Re", "Ma", "Pr", "Pe", "Fr"),
        film: Literal["inside", "across"] | None = None,
    ) -> None:
        listed = isinstance(groups, list | tuple) and groups
        if not listed or not all(isinstance(g, str) and g in _GROUPS for g in groups):
            raise InputError(f"groups must be a list of {listing(_GROUPS)}, not {quoted(groups)}.")
        groups = [*groups, *(("Re", "Pr", "Nu") if film else ())]
        needed = {name for group in groups for name in _GROUPS[group][2].split()}
        self._state(fluid, "", *(name for name in _PROPERTIES if name in needed))
        for name in (name for name in _GIVENS if name in needed):
            role: Any = None if film and name == "alpha" else "input"
            self.variable(name, *_GIVENS[name], role=role, min=0)
        for name in dict.fromkeys(groups):
            person, law, arguments = _GROUPS[name]
            group = self.variable(name, "", f"{person} number", min=0)
            self.equation(name, law(group, *(self[a] for a in arguments.split())))  # type: ignore[operator]
        if film:
            correlation = heat.turbulent_tube if film == "inside" else heat.tube_bank
            self.equation("film", correlation(self["Nu"], self["Re"], self["Pr"]))


class _Duty(_State):
    """One of two similar compressors."""

    def __init__(self, fluid: Fluid | str, eta_pol: Any, role: Any) -> None:
        self._state(fluid, "_in", "rho", "cp", "a")
        var, p, T, rho = self.variable, self["p_in"], self["T_in"], self["rho"]
        self.viscosity = self._medium.mu(p=p, T=T)
        omega = var("omega", "rpm", "Shaft speed", role=role, min=0, guess=1e4)
        V = var("V", "m**3/s", "Volume flow at the suction", role=role, min=0)
        m = var("m", "kg/s", "Mass flow", min=0)
        ratio = var("pressure_ratio", "", "Pressure ratio", role=role, min=1, guess=2)
        p_out = var("p_out", "bar", "Delivery pressure", guess=2)
        R = var("R_gas", "J/(kg*K)", "Gas constant, p/(rho T) at the suction", min=0)
        work = var("work", "kJ/kg", "Specific work", min=0, guess=100)
        P = var("P_shaft", "kW", "Power")
        m_c = var("m_c", "kg/s", "Corrected flow")
        omega_c = var("omega_c", "rpm", "Corrected speed")
        self.equation("gas_constant", Eq(R, p / (rho * T)), description="Gas constant.")
        self.equation("mass_flow", Eq(m, rho * V), description="Mass flow.")
        self.equation("pressure_ratio", machines.pressure_ratio(ratio, p_out, p))
        self.equation("work", compressors.polytropic_work(work, self["cp"], R, T, ratio, eta_pol))
        self.equation("power", Eq(P, m * work), description="Power.")
        self.equation("corrected_flow", machines.corrected_flow(m_c, m, p, T))
        self.equation("corrected_speed", machines.corrected_speed(omega_c, omega, T))
        density = var("density_ratio", "", "Delivery over suction density")
        warming = 1 + work / (self["cp"] * T)
        self.equation("density_ratio", Eq(density, ratio / warming), description="Gas law.")
        expect_ideal(self, self["a"], self["cp"], R, T)


class CompressorScaleModel(Model):
    """Test of a compressor on a scale model, or at another suction state.

    The parts `full` and `test` have equal flow and pressure coefficients. Fix `scale`, `eta_pol`,
    both parts' `p_in` and `T_in`, and `full.omega`, `full.V` and `full.pressure_ratio`. Their Mach
    numbers are equal too, unless you free `Ma_ratio` and fix `test.omega`.
    """

    def __init__(self, fluid: Fluid | str = "Air", *, test_fluid: Fluid | str = "Air") -> None:
        var = self.variable
        scale = var("scale", "", "Size of the model over full size", role="input", min=0)
        eta = var("eta_pol", "", "Polytropic efficiency", role="input", min=0, max=1, guess=0.85)
        Ma = var("Ma_ratio", "", "Mach number, test over full", role="input", default=1, min=0)
        Re = var("Re_ratio", "", "Reynolds number, test over full", optional=True)
        full = self.add("full", _Duty(fluid, eta, "input"))
        test = self.add("test", _Duty(test_fluid, eta, None))
        speed = test["omega"] / full["omega"]
        density, viscosity = test["rho"] / full["rho"], test.viscosity / full.viscosity
        self.equation("flow", similarity.similar_flow(test["V"], full["V"], speed, scale))
        self.equation("work", similarity.similar_work(test["work"], full["work"], speed, scale))
        self.equation("mach", similarity.mach_ratio(Ma, speed, scale, test["a"], full["a"]))
        self.equation("reynolds", similarity.reynolds_ratio(Re, speed, scale, density, viscosity))
        mismatch = abs(test["density_ratio"] / full["density_ratio"] - 1)
        test.expect(
            minimum(mismatch - 0.05, 1e-9 - abs(Ma - 1)) <= 0,  # another Mach number waives it
            "the two density ratios differ by over 5 %, so the exit triangles are not similar",
            code="similarity-density-ratio",
        )
        for within in (Re >= 0.1, Re <= 10):
            self.expect(
                within,
                "the Reynolds numbers differ over tenfold, so the efficiencies differ",
                code="similarity-reynolds",
            )
        for name in ("omega", "m", "p_out", "P_shaft"):
            self.expose(f"{name}_test", test[name], f"{test[name].description}, in the test")


class HeatedTube(_State):
    """Flow in a tube whose wall has one temperature.

    Fix `D`, `length`, `T_wall`, `p_in`, `T_in`, and `c` or `m`. The fluid's properties are those at
    the inlet.
    """

    def __init__(self, fluid: Fluid | str = "Air") -> None:
        self._state(fluid, "_in", "rho", "cp", "mu", "k")
        var, T_in = self.variable, self["T_in"]
        rho, cp, mu, k = (self[name] for name in ("rho", "cp", "mu", "k"))
        D = var("D", "mm", "Inner diameter", role="hardware", min=0, guess=30)
        length = var("length", "m", "Length", role="hardware", min=0)
        T_wall = var("T_wall", "degC", "Wall temperature", role="input", guess=100)
        c = var("c", "m/s", "Velocity", role="input", min=0, guess=10)
        m = var("m", "kg/s", "Mass flow", min=0, guess=0.1)
        A_flow = var("A_flow", "m**2", "Flow area", min=0, guess=1e-3)
        A = var("A", "m**2", "Wall surface", min=0)
        Re = var("Re", "", "Reynolds number", min=0, guess=1e5)
        Pr = var("Pr", "", "Prandtl number", min=0)
        Nu = var("Nu", "", "Nusselt number", min=0, guess=200)
        Ma = var("Ma", "", "Mach number", optional=True)
        alpha = var("alpha", *_GIVENS["alpha"], min=0, guess=500)
        NTU = var("NTU", "", "Number of transfer units", min=0)
        eff = var("eff", "", "Effectiveness", guess=0.5)
        T_out = var("T_out", "degC", "Outlet temperature", role="design")
        Q = var("Q", "kW", "Heat that the flow takes up", role="design")
        self.equation("section", similarity.tube_section(A_flow, D))
        self.equation("surface", similarity.cylinder_surface(A, D, length))
        self.equation("continuity", triangles.continuity(m, rho, c, A_flow))
        self.equation("reynolds", heat.reynolds(Re, rho, c, D, mu))
        self.equation("prandtl", heat.prandtl(Pr, cp, mu, k))
        self.equation("mach", triangles.mach(Ma, c, self._medium.a(p=self["p_in"], T=T_in)))
        self.equation("film", heat.turbulent_tube(Nu, Re, Pr))
        self.equation("nusselt", heat.nusselt(Nu, alpha, D, k))
        self.equation("transfer_units", heat.transfer_units(NTU, alpha * A, m * cp))
        self.equation("uniform_wall", heat.parallel_effectiveness(eff, NTU, 0))
        self.equation("effectiveness", heat.effectiveness(eff, Q, m * cp, T_wall, T_in))
        self.equation("duty", heat.sensible_heat(Q, m, cp, T_out - T_in))
        expect_mach_below(self, Ma, 0.3, "the film correlation needs a Mach number below 0.3")
        self.expect(
            length >= 10 * D,
            "the film correlation needs a tube ten diameters long",
            code="tube-too-short",
        )
        medium, p = self._medium, self["p_in"]
        thinning, swelling = (
            medium.mu(p=p, T=(T_in + T_out) / 2) / mu,
            rho / medium.rho(p=p, T=T_out),
        )
        self.expect(
            maximum(thinning, 1 / thinning, swelling / 2, 1 / (2 * swelling)) <= 1.5,
            "the fluid's properties change too much along the tube to be taken at its inlet",
            code="tube-properties-change",
        )


class TubeScaleModel(Model):
    """Test of a heated tube on a scale model.

    The parts `full` and `test` are each a `HeatedTube`. Fix all that `full` needs, `scale`, and
    `test.p_in`, `test.T_in` and `test.T_wall`. The test's flow gives an equal Nusselt number; for an
    equal film coefficient, free `Nu_ratio` and fix `alpha_ratio` at 1.
    """

    def __init__(self, fluid: Fluid | str = "Air", *, test_fluid: Fluid | str = "Air") -> None:
        scale = self.variable(
            "scale", "", "Size of the model over full size", role="hardware", min=0
        )
        full, test = self.add("full", HeatedTube(fluid)), self.add("test", HeatedTube(test_fluid))
        for name in ("D", "length"):
            self.adjust(test[name], role="result")
            self.equation(name, Eq(test[name], scale * full[name]), description="Similar shapes.")
        self.adjust(test["c"], role="result")
        for name, default in (("Nu", 1), ("alpha", None), ("Re", None)):
            words = f"{full[name].description}, test over full"
            role: Any = "input" if default else None
            ratio = self.variable(f"{name}_ratio", "", words, role=role, default=default, min=0)
            self.equation(ratio.name, Eq(ratio, test[name] / full[name]), description=f"{words}.")
        for name in ("c", "m", "T_out", "Q"):
            self.expose(f"{name}_test", test[name], f"{test[name].description}, in the test")

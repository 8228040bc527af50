"""The sliding-vane compressor."""

from typing import Literal

from sympy import sqrt

from stodola.equations import Constant, Eq, triangles
from stodola.fluids import Fluid
from stodola.models.vane.cells import add_cells
from stodola.models.vane.flooded import Flooded
from stodola.models.vane.forces import add_rotor, add_vane
from stodola.models.vane.stator import add_stator, layout_of

_SLOWEST = Constant("3 m/s")
_FASTEST = 0.2
"""The velocity in a port over sqrt(R T) at which it loses 2 % of the pressure."""


class VaneCompressor(Flooded):
    """Sliding-vane compressor.

    The `stator` is "circular", "elliptical", or a formula for its distance from the rotor's axis,
    in `theta`, `D_rotor` and `eccentricity`, over one of its `lobes`. For `cooling`, the oil enters
    with the gas at "suction" or "late", at `theta_inj`; "isothermal" has no oil.

    Fix the geometry, `omega` and the inlet states. The machine delivers at the pressure that its
    cells reach; to impose another, fix `p_out` and free `dp_port`. `resolution` is as for `Span`.
    """

    def __init__(
        self,
        fluid: Fluid | str | None = None,
        *,
        stator: str = "circular",
        vanes: int = 7,
        lobes: int | None = None,
        cooling: Literal["suction", "late", "isothermal"] = "suction",
        resolution: int = 40,
    ) -> None:
        self.layout = layout = layout_of(stator, vanes, lobes, resolution)
        var = self.variable
        self._gas(fluid)
        self.adjust(self["m"], role="design")
        self._contents.drawn.append(self["m"])
        omega = var("omega", "rpm", "Shaft speed", role="setpoint", min=0, guess=1500)
        var("length", "mm", "Axial length", role="hardware", min=0, guess=250)
        self.require(omega > 0, "the machine must turn", code="machine-at-rest")
        sliding = add_stator(self, stator, layout)
        ports = add_cells(self, cooling, layout)
        p, pitch = self["cell.p"], layout.pitch
        breaks = [*sliding, *ports, *(angle + pitch for angle in ports)]
        add_vane(self, layout, breaks, lambda theta: p.at(theta) - p.at(theta - pitch))
        add_rotor(self, layout, [*sliding, *ports])
        self._powers()
        self._deliver()
        self._expect_small_losses()
        self.couple(-self["P_shaft"], omega)

    def _expect_small_losses(self) -> None:
        """Warns where leakage or the loss in a port, which the model leaves out, would be large."""
        layout, omega, radius = self.layout, self["omega"], self["D_rotor"] / 2
        self.expect(
            omega * radius >= _SLOWEST,
            "the rotor's surface is so slow that leakage, which is left out, would be large",
            code="vane-leakage",
        )
        for port, end, arc in (
            ("suction", "in", self["theta_in"]),
            ("delivery", "out", layout.lobe - self["theta_out"]),
        ):
            flow = self[f"volume_{end}"] * omega / layout.pitch
            sound = sqrt(self["R_gas"] * self[f"T_{end}"])
            self.expect(
                flow <= _FASTEST * sound * self["length"] * radius * arc,
                f"the {port} port is so narrow that its loss, which is left out, would be large",
                code="vane-port-narrow",
            )

    def _powers(self) -> None:
        var, m, P_shaft = self.variable, self["m"], self["P_shaft"]
        work, work_is = self["work"], self["work_is"]
        P_ind = var("P_ind", "kW", "Indicated power", guess=18)
        P_loss = var("P_loss", "kW", "All friction")
        self._contents.losses.append(P_loss)
        torque = var("torque", "N*m", "Mean torque on the shaft", guess=100)
        work_shaft = var("work_shaft", "kJ/kg", "Shaft work for a kg of gas", guess=220)
        eta_is = var("eta_is", "", "Adiabatic efficiency: ideal over indicated work", guess=0.8)
        eta_m = var("eta_m", "", "Mechanical efficiency", guess=0.9)
        eta = var("eta", "", "Overall efficiency: ideal over shaft work", guess=0.7)
        losses = self["P_tip"] + self["P_slot"] + self["P_bearing"]
        self.equation("indicated", Eq(P_ind, m * work), description="Indicated power.")
        self.equation("friction", Eq(P_loss, losses), description="Friction losses.")
        self.equation("power", Eq(P_shaft, P_ind + P_loss), description="Shaft power.")
        self.equation("shaft_work", Eq(work_shaft, P_shaft / m), description="Shaft work.")
        self.equation("torque", triangles.shaft_torque(torque, P_shaft, self["omega"]))
        self.equation("adiabatic", Eq(eta_is, work_is / work), source="Cortese (2011), 1.20")
        self.equation("mechanical", Eq(eta_m, P_ind / P_shaft), source="Cortese (2011), 3.67")
        self.equation("overall", Eq(eta, eta_is * eta_m), description="Overall efficiency.")

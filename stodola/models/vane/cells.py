"""The gas and the oil in a cell, from suction to delivery."""

from sympy import Piecewise

from stodola.equations import Eq, gas_liquid, vanes
from stodola.models.base import Model
from stodola.models.span import Span
from stodola.models.vane.flooded import declare_oil, mixture_work
from stodola.models.vane.stator import Layout
from stodola.symbolic.declarations import Expr


def add_cells(machine: Model, cooling: str, layout: Layout) -> list[Expr]:
    """Adds the spans `closed` and `cell`. Returns the angles where the pressure changes its law."""
    var, pitch, lobe = machine.variable, layout.pitch, layout.lobe
    p_in, p_out, r, length = (machine[name] for name in ("p_in", "p_out", "stator.r", "length"))
    opens = _port(machine, "theta_out", "Leading vane as delivery opens", 0.9 * lobe) - pitch
    closes = _port(machine, "theta_in", "Trailing vane as suction closes", (lobe - pitch) / 2)
    machine.require(
        machine["theta_out"] <= lobe,
        "delivery must open before the contact line",
        code="vane-port-timing",
    )
    machine.require(
        closes < opens, "delivery opens before suction has closed", code="vane-port-timing"
    )
    injection = []
    if cooling == "late":
        injection = [_port(machine, "theta_inj", "Leading vane as oil enters", 0.7 * lobe) - pitch]
        machine.require(
            closes <= injection[0],
            "the oil enters before suction has closed",
            code="vane-oil-timing",
        )
        machine.require(
            injection[0] < opens, "the oil enters after delivery has opened", code="vane-oil-timing"
        )
    drawn = var("volume_in", "cm**3", "Volume of a cell as suction closes", guess=200)
    pushed = var("volume_out", "cm**3", "Volume of a cell as delivery opens", guess=50)
    mass = var("mass_cell", "g", "Gas in a cell", guess=0.2)
    p_end = var("p_end", "bar", "Pressure in a cell as delivery opens", guess=5)
    dp = var("dp_port", "bar", "Delivery pressure less p_end", role="input", default="0 bar")

    changes = [closes, *injection, opens]
    cell = machine.add("cell", layout.span(-pitch, lobe, [0, *changes, lobe - pitch]))
    theta, whole = cell.coordinate, cell.profile("volume", "cm**3", "Volume of the cell")
    pressure = cell.profile("p", "bar", "Pressure")
    cell.equation("volume", vanes.cell_volume(whole, theta, pitch, r, machine["D_rotor"], length))
    machine.equation("volume_in", Eq(drawn, whole.at(closes)), description="Suction closes.")
    machine.equation("volume_out", Eq(pushed, whole.at(opens)), description="Delivery opens.")

    closed = machine.add("closed", layout.span(closes, opens, injection))
    volume = closed.profile("volume", "cm**3", "Volume of the cell", initial=drawn)
    p = closed.profile("p", "bar", "Pressure")
    closed.equation("volume", vanes.volume_change(volume, closed.coordinate, pitch, r, length))
    cell.equation("pressure", vanes.open_cell_pressure(pressure, theta, p, p_in, p_out))
    if cooling == "isothermal":
        _isothermal(machine, closed)
    else:
        _oil_cooled(machine, closed, injection)
    machine.equation("end_pressure", Eq(p_end, p.at(opens)), description="End of compression.")
    machine.equation("port", Eq(p_out, p_end + dp), description="Step in pressure at the port.")
    work = vanes.indicated_work(machine["work"], mass, p, volume, p_in * drawn, p_out * pushed)
    machine.equation("work", work)
    cells = layout.vanes * layout.lobes
    machine.equation("flow", vanes.cell_flow(machine["m"], mass, cells, machine["omega"]))
    return changes


def _port(machine: Model, name: str, description: str, guess: Expr) -> Expr:
    return machine.variable(
        name, "deg", description, role="hardware", min=0, max=360, guess=f"{float(guess)} rad"
    )


def _gas(machine: Model, closed: Span, oil_drawn: Expr, oil_held: Expr) -> None:
    """The gas law, with the volume of oil per kg of gas that is drawn in, and that is in the cell."""
    mass, R, state = machine["mass_cell"], machine["R_gas"], (machine["p_in"], machine["T_in"])
    machine.equation("charge", vanes.trapped_mass(mass, machine["volume_in"], *state, R, oil_drawn))
    room = closed["volume"] - mass * oil_held
    closed.equation("pressure", vanes.cell_pressure(closed["p"], mass, R, closed["T"], room))


def _isothermal(machine: Model, closed: Span) -> None:
    T_in, T = machine["T_in"], closed.profile("T", "degC", "Gas temperature")
    closed.equation("temperature", Eq(T, T_in), description="Isothermal compression.")
    _gas(machine, closed, 0, 0)
    machine.equation("outlet", Eq(machine["T_out"], T_in), description="Isothermal delivery.")
    gas = (machine[name] for name in ("work_is", "T_in", "pressure_ratio", "R_gas", "cp"))
    machine.equation("ideal_work", gas_liquid.ideal_work(*gas))


def _oil_cooled(machine: Model, closed: Span, injection: list[Expr]) -> None:
    declare_oil(machine)
    var, theta = machine.variable, closed.coordinate
    p_in, T_in, R, cp, omega = (machine[name] for name in ("p_in", "T_in", "R_gas", "cp", "omega"))
    oil_ratio, rho_oil, mass = machine["oil_ratio"], machine["rho_oil"], machine["mass_cell"]
    T_oil_in = var("T_oil_in", "degC", "Oil temperature as it enters", role="input", guess=40)
    T_oil_out = var("T_oil_out", "degC", "Oil temperature as delivery opens", guess=45)
    T_end = var("T_end", "degC", "Gas temperature as delivery opens", guess=150)
    D_drop = var("D_drop", "um", "Diameter of the oil drops", role="input", min=0, guess=200)
    Nu = var("Nu", "", "Nusselt number of a drop", role="input", default=2, min=0)
    k = var("k", "W/(m*K)", "Conductivity of the gas", guess=0.03)
    machine.require(D_drop > 0, "the drops need a size", code="oil-drop-size")
    machine.require(cp > R, "the fluid is not a gas at the inlet", code="vane-inlet-not-gas")
    machine.require(
        mass * oil_ratio / rho_oil < machine["volume_out"],
        "the oil fills the cell before delivery opens",
        code="oil-fills-cell",
    )

    T = closed.profile("T", "degC", "Gas temperature", initial=T_in)
    T_oil = closed.profile("T_oil", "degC", "Oil temperature", initial=T_oil_in)
    q = closed.profile("q", "kW/kg", "Heat rate into the oil")
    wet: Expr = 1
    if injection:
        wet = closed.profile("wet", "", "1 once the oil has entered, and 0 before")
        step = Piecewise((0, theta < injection[0]), (1, True), evaluate=False)
        closed.equation("injection", Eq(wet, step), description="The oil enters all at once.")
    _gas(machine, closed, 0 if injection else oil_ratio / rho_oil, wet * oil_ratio / rho_oil)
    # After the charge, so that too much oil is found before the pressure that it makes infinite.
    conductivity = machine["inlet"].medium.k(p=p_in, T=T_in)
    machine.equation("conductivity", Eq(k, conductivity), description="At the inlet.")
    closed.equation("heat", vanes.drop_heat(q, Nu, k, rho_oil, D_drop, wet * (T - T_oil)))
    closed.equation("oil_energy", vanes.oil_energy(T_oil, theta, omega, machine["cp_oil"], q))
    state = closed["p"], closed["volume"]
    closed.equation(
        "gas_energy", vanes.gas_energy(T, theta, omega, mass, cp - R, *state, oil_ratio * q)
    )
    machine.equation(
        "end_temperature", Eq(T_end, T.at(theta.end)), description="End of compression."
    )
    machine.equation(
        "oil_outlet", Eq(T_oil_out, T_oil.at(theta.end)), description="End of compression."
    )
    pressures = machine["p_out"], machine["p_end"]
    machine.equation(
        "outlet", vanes.delivery_temperature(machine["T_out"], T_end, *pressures, R, cp)
    )
    mixture_work(machine, p_in, T_in, machine["pressure_ratio"])

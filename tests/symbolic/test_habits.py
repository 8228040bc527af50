"""Habits from calculations by hand and from EES: each is read rightly, or pointed out."""

import math

import pytest
from helpers import model_of, refused, si
from pytest import approx

import stodola
from stodola import IllPosedError, InputError


def solved(text, values, **variables):
    model = model_of(*text.split("; "), fluid="Water" if "f." in text else None, **variables)
    return model.fix(dict(item.split(" ", 1) for item in values.split("; "))).solve()


WATER = "rho 1000 kg/m3; g 9.81 m/s2"
COLEBROOK = "1/sqrt(f) = -2*{}(e/3.7 + 2.51/(Re*sqrt(f)))"


@pytest.mark.parametrize(
    ("text", "values", "code"),
    [
        ("h1 = h2 + V^2/2000", "h1 3000 kJ/kg; h2 2900 kJ/kg", "conversion-factor"),
        ("V = sqrt(2*1000*(h1 - h2))", "h1 3000 kJ/kg; h2 2900 kJ/kg", "conversion-factor"),
        ("a = sqrt(k*R*T*10^3)", "k 1.4; R 0.287 kJ/kg-K; T 300 K", "conversion-factor"),
        ("W = rho*g*Q*H*1e-3", f"{WATER}; Q 1 m3/s; H 10 m", "conversion-factor"),
        ("p = rho*g*H/1000", f"{WATER}; H 10 m", "conversion-factor"),
        ("W = 100*p*V", "p 2 bar; V 1 m3", "conversion-factor"),
        ("A = pi*(D/12)^2/4", "D 6 in", "conversion-factor"),
        ("A = pi*(D/1000)^2/4", "D 50 mm", "conversion-factor"),
        ("c = Q/60/A", "Q 5 L/min; A 1 m2", "conversion-factor"),
        ("c = Q/3600/A", "Q 5 m3/h; A 1 m2", "conversion-factor"),
        ("w = v*dp*144/778", "v 0.016 ft3/lbm; dp 100 psi", "conversion-factor"),
        ("H = V^2/(2*32.2)", "V 10 ft/s", "conversion-factor"),
        ("D_mm = 1000*D", "D 0.05 m", "conversion-factor"),
        ("dp = f*1000*V^2/2", "f 0.02; V 1 m/s", "conversion-factor"),
        ("W = eta/100*Q", "eta 85 %; Q 1 kW", "conversion-factor"),
        ("tan(alpha) = u/w; beta = 90 - alpha", "u 1 m/s; w 1 m/s", "angle-without-unit"),
        ("W = mep*V_d*N/2", "mep 10 bar; V_d 2 L; N 3000 rpm", "speed-reading"),
        ("F = p*A + m*V", "p 2 barg; A 1 m2; m 1 kg/s; V 1 m/s", "gauge-pressure"),
        ("F = p1*A1 - p2*A2", "p1 2 barg; A1 1 m2; p2 1 barg; A2 2 m2", "gauge-pressure"),
        ("p = rho*g*h", f"{WATER}; p 30 psig", "gauge-pressure"),
        ("sigma = p*r/t", "p 30 psig; r 1 m; t 1 cm", "gauge-pressure"),
        ("p_abs = p + p_atm", "p 30 psig; p_atm 13 psi", "gauge-pressure"),
        ("k = k0*(1 + b*T)", "k0 50 W/m-K; b 0.001 1/C; T 100 C", "temperature-reading"),
        (COLEBROOK.format("log"), "e 0.001; Re 1e5", "natural-logarithm"),
        ("R = (r2 - r1)/(4*pi*k*r1*r2)", "R 100 K/W; r1 5 cm; k 0.04 W/m-K", "negative-size"),
        ("m1*h1 + m2*h2 = 0", "m1 1 kg/s; h1 1 kJ/kg; h2 2 kJ/kg", "negative-size"),
        ("T = T0*exp(-t/tau)", "T 400 K; T0 300 K; tau 1 min", "negative-size"),
        ("q = 5.67e-8*A*T^4", "A 1 m2; T 300 K", "unit-unexpected"),
        ("Q = m*4.18*dT", "m 1 kg/s; dT 10 K", "unit-unexpected"),
        ("Q = m*4.18*dT", "Q 1 kW; dT 10 K", "unit-unexpected"),
        ("Re = V*D/1e-6", "V 1 m/s; D 1 cm", "unit-unexpected"),
        ("p*V = m*Ru/M*T", "p 1 bar; m 1 kg; Ru 8.3 J/mol-K; M 29; T 300 K", "unit-unexpected"),
        ("p = gamma*h", "gamma 62.4 lb/ft3; h 1 ft", "unit-unexpected"),
        ("W = eta_p*Q", "eta_p 85; Q 1 kW", "named-efficiency-above-one"),
    ],
)
def test_a_habit_is_pointed_out(text, values, code):
    assert code in [warning.code for warning in solved(text, values).warnings]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("dx = L/100", "L 50 cm"),
        ("L_e = 60*D", "D 50 mm"),
        ("I = h^3*b/12", "b 2 in; h 4 in"),
        ("q = h^3*dp/(12*mu*L)", "h 0.01 in; dp 1 psi; mu 1 cP; L 1 in"),
        ("loss = dp/p*100", "dp 1 bar; p 5 bar"),
        ("tau = 0.001*rho*V^2", "rho 1 kg/m3; V 1 m/s"),
        ("h*D/k = 0.003*(Re - 1000)", "D 20 mm; k 0.6 W/m-K; Re 1e4"),
        ("P/'1 hp' = Q/'1 gpm'*H/'1 ft'/3960", "Q 100 gpm; H 100 ft"),
        ("Q = V_d*N", "V_d 50 cm3/rev; N 1500 rpm"),
        ("Q = V_d*N/(2*pi)", "V_d 50 cm3; N 1500 rpm"),
        ("Q = phi*N/'1 rad'*D^3", "phi 0.1; N 1500 rpm; D 1 m"),
        ("F = p1*A - p2*A", "p1 2 barg; p2 1 barg; A 1 m2"),
        ("F = (p - '1 atm')*A", "p 2 barg; A 1 m2"),
        ("p*A*L = m*R*T", "p 2 barg; A 1 m2; L 1 m; R 287 J/kg-K; T 20 C"),
        ("p1/(rho*g) + z = p2/(rho*g)", f"{WATER}; p1 2 barg; z 1 m"),
        ("p_m = (p + p_atm)/2", "p 2 barg; p_atm 1 atm"),
        ("k = k0*(1 + b*(T - '0 degC'))", "k0 50 W/m-K; b 0.001 1/C; T 100 C"),
        ("h0 = cp*(T - '0 K') + V^2/2", "cp 1 kJ/kg-C; T 20 C; V 1 m/s"),
        ("q = h*T1 - h*T2", "h 10 W/m2-C; T1 30 C; T2 20 C"),
        (COLEBROOK.format("log10"), "e 0.001; Re 1e5"),
        ("z2 = z1 - L", "z1 1 m; L 2 m"),
        ("dp = K*m*abs(m)", "dp -1 bar; K 1 bar*s2/kg2"),
        ("eta = y*sqrt(U/(nu*x))", "y 5 mm; U 1 m/s; nu 1e-6 m2/s; x 1 m"),
    ],
)
def test_a_sound_equation_gets_no_warning(text, values):
    assert solved(text, values).warnings == ()


def test_a_declared_bound_allows_a_negative_size():
    assert solved("L = a - b", "a 1 m; b 2 m", L={"unit": "m", "min": -5}).warnings == ()


@pytest.mark.parametrize(
    ("text", "values", "value"),
    [
        ("y = k0*(1 + b*(T - '0 degC'))", "k0 50 W/m-K; b 0.001 1/C; T 100 C", 55),
        ("y = (p - '1 atm')*A", "p 2 barg; A 1 m2", 2e5),
        (
            "y/'1 cfs' = 1.49/n * A/'1 ft2' * (R/'1 ft')^(2/3) * sqrt(S)",
            "n 0.0149; A 10 ft2; R 8 ft; S 1e-4",
            40 * 0.3048**3,
        ),
        ("y = '1.49 ft^(1/3)/s' * R^(2/3)", "R 8 ft", 1.49 * 4 * 0.3048),
        ("y = arctan(x) + arcsin(x/2) + arccos(x)", "x 1", math.pi * 5 / 12),
        ("x = acosh(y)", "x 2", math.cosh(2)),
        ("x = erfc(y)", f"x {math.erfc(0.7)}", 0.7),
        ("y = f.T(P=p, x=0)", "p 1 atm", 373.1243),
        ("y = x", "x 1 lb-s/ft2", 47.880259),
        ("y = x", "x 1716 ft-lb/slug-R", 1716 * 0.3048**2 * 1.8),
        ("y = x", "x 550 ft-lb/s", 745.69987),
        ("y = x", "x 2 kscg", 2 * 98066.5 + 101325),
    ],
)
def test_what_the_messages_advise_and_books_write_is_read(text, values, value):
    assert si(solved(text, values)["y"]) == approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("y = x; z = x", "one equation to a line"),
        ("y = x // the same", "starts with #"),
        ("y = x // same", "starts with #"),
        ("y = x + 300 [K]", "'300 K'"),
        ("duplicate i=1,5", "for i in 1..20"),
        ("y = enthalpy(Steam, T=x)", "steam.h("),
        ("y = 2x", "products with *"),
        ("y = Pi*x", "Did you mean 'pi'"),
    ],
)
def test_the_syntax_of_ees_gets_its_translation(line, words, tmp_path):
    (case := tmp_path / "case.toml").write_text(
        f'format = 1\nequations = ["{line}"]\n[fix]\nx = "1 K"'
    )
    with pytest.raises(InputError) as error:
        stodola.load(case)
    assert words in str(error.value)
    assert "not a variable of this model" not in str(error.value)


@pytest.mark.parametrize(
    ("text", "values", "code", "words"),
    [
        (
            "eps = (1 - exp(-N*(1 - C)))/(1 - C*exp(-N*(1 - C)))",
            "N 2; C 1",
            "division-by-zero",
            None,
        ),
        ("f.s(p=p, T=T) = s", "p 10 kPa; s 6.6 kJ/kg-K", "not-converged", "wet|saturated"),
        ("p2 = p1 - rho*V^2/2", "p1 10 kPa; rho 1000 kg/m3; V 8 m/s", "out-of-bounds", r"kPa\(g\)"),
    ],
)
def test_a_refusal_names_its_cause(text, values, code, words):
    with refused(code, match=words):
        solved(text, values)


def test_a_power_of_e_is_told_from_a_misspelt_name():
    with refused("too-few-fixed", "e", match="write exp", kind=IllPosedError) as error:
        solved("T/T0 = e^(-t/tau)", "T0 300 K; t 1 s; tau 1 s")
    assert "Did you mean" not in str(error.value)

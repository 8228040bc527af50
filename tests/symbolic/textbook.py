"""Ordinary problems, typed rightly and as a book has them. Each is: equations | values | answer.

The answer is a name with its value in SI, as a formula that Python works out.
"""

from math import cos, exp, log, pi, radians, sin, sqrt

from CoolProp.CoolProp import PropsSI

K = 273.15
RPM = pi / 30
AIR = "cp 1.005 kJ/kg-K; k 1.4"

PROBLEMS = [
    ("Q = m*cp*(T_out - T_in)", "m 2 kg/s; cp 4.18 kJ/kg-K; T_in 15 C; T_out 60 C", "Q", 376200),
    ("Q = m*cp*dT", "m 2 kg/s; cp 4.18 kJ/kg-K; dT 10 C", "Q", 83600),
    ("Q = m*c*(Tfinal - Tinit)", "m 2 kg; c 900 J/kg-K; Tinit 20 C; Q 90 kJ", "Tfinal", 70 + K),
    (
        "m1*c1*(T1 - Tmix) = m2*c2*(Tmix - T2)",
        "m1 1 kg; c1 400 J/kg-K; T1 100 C; m2 1 kg; c2 4000 J/kg-K; T2 12 C",
        "Tmix",
        20 + K,
    ),
    (
        "m1*cp*T1 + m2*cp*T2 = m3*cp*T3; m3 = m1 + m2",
        "m1 1 kg/s; m2 3 kg/s; cp 1 kJ/kg-K; T1 40 C; T2 20 C",
        "T3",
        25 + K,
    ),
    (
        "cp*T1 + V1^2/2 = cp*T2 + V2^2/2",
        "cp 1 kJ/kg-K; T1 200 C; V1 0 m/s; V2 200 m/s",
        "T2",
        180 + K,
    ),
    (
        "p*V = m*R*T",
        "p 200 psi; V 2 ft3; R 287 J/kg-K; T 68 F",
        "m",
        1378951.46 * 0.0566336932 / 287 / 293.15,
    ),
    ("p1/Tcool = p2/Twarm", "p1 2 bar; Tcool 10 C; Twarm 50 C", "p2", 2e5 * 323.15 / 283.15),
    (
        "T2 = T1*(p2/p1)^((k - 1)/k); w = cp*(T2 - T1)",
        f"{AIR}; T1 20 C; p1 1 bar; p2 8 bar",
        "w",
        1005 * 293.15 * (8 ** (2 / 7) - 1),
    ),
    (
        "w = cp*T01*(r^((k - 1)/k) - 1)/eta",
        f"{AIR}; T01 15 C; r 4; eta 0.8",
        "w",
        1005 * 288.15 * (4 ** (2 / 7) - 1) / 0.8,
    ),
    (
        "T2 = T1*r^(k - 1); q = cv*(T3 - T2); T4 = T3/r^(k - 1); eta = 1 - (T4 - T1)/(T3 - T2)",
        "T1 27 C; r 8; k 1.4; cv 718 J/kg-K; q 800 kJ/kg",
        "eta",
        1 - 8**-0.4,
    ),
    (
        "a = sqrt(k*R*T); Ma = V/a; T0 = T*(1 + (k - 1)/2*Ma^2)",
        "k 1.4; R 287 J/kg-K; T -40 C; V 250 m/s",
        "T0",
        233.15 + 250**2 / 2009,
    ),
    ("eta = 1 - T_L/T_H; W = eta*Q", "T_L 30 C; T_H 550 C; Q 1 MW", "W", 520e6 / 823.15),
    ("COP = T_evap/(T_cond - T_evap)", "T_evap -10 C; T_cond 35 C", "COP", 263.15 / 45),
    (
        "S_gen = Q/T_c - Q/T_h; X = T0*S_gen",
        "Q 1 kW; T_c 50 C; T_h 500 C; T0 25 C",
        "X",
        298150 * (1 / 323.15 - 1 / 773.15),
    ),
    (
        "ds = cp*ln(T2/T1) - R*ln(p2/p1)",
        "cp 1 kJ/kg-K; R 287 J/kg-K; T1 20 C; T2 200 C; p1 1 bar; p2 4 bar",
        "ds",
        1000 * log(473.15 / 293.15) - 287 * log(4),
    ),
    (
        "x = c*(T - T0) - c*T0*ln(T/T0)",
        "c 4.2 kJ/kg-K; T 90 C; T0 20 C",
        "x",
        4200 * (70 - 293.15 * log(363.15 / 293.15)),
    ),
    (
        "psi = f.h(p=p, T=T) - f.h(p=p, T=T0) - T0*(f.s(p=p, T=T) - f.s(p=p, T=T0))",
        "p 1 bar; T 80 C; T0 25 C",
        "psi",
        sum(
            sign * factor * PropsSI(key, "P", 1e5, "T", T, "Water")
            for key, factor in (("H", 1), ("S", -298.15))
            for sign, T in ((1, 353.15), (-1, 298.15))
        ),
    ),
    (
        "T_cond = T_water + approach; p = f.p(T=T_cond, x=0)",
        "T_water 28 C; approach 5 C",
        "p",
        PropsSI("P", "T", 306.15, "Q", 0, "Water"),
    ),
    (
        "Tsteam = f.T(p=p, x=1) + sh; h = f.h(p=p, T=Tsteam)",
        "p 10 bar; sh 50 C",
        "Tsteam",
        PropsSI("T", "P", 1e6, "Q", 1, "Water") + 50,
    ),
    (
        "q = (T_room - T_air)/(1/h_i + L/k + 1/h_o)",
        "T_room 70 F; T_air 16 F; h_i 10 W/m2-K; h_o 20 W/m2-K; L 0.2 m; k 0.8 W/m-K",
        "q",
        75,
    ),
    ("Q = U*A*LMTD", "U 500 W/m2-C; A 10 m2; LMTD 25 C", "Q", 125e3),
    (
        "dT1 = Thi - Tco; dT2 = Tho - Tci; Q = UA*(dT1 - dT2)/ln(dT1/dT2)",
        "Thi 150 C; Tho 90 C; Tci 30 C; Tco 70 C; UA 1 kW/K",
        "Q",
        2e4 / log(4 / 3),
    ),
    (
        "eps = (T_air_out - T_air_in)/(T_gas - T_air_in)",
        "eps 0.75; T_air_in 20 C; T_gas 420 C",
        "T_air_out",
        320 + K,
    ),
    (
        "theta_b = T_base - T_inf; Q = sqrt(h*P*k*A)*theta_b",
        "T_base 100 C; T_inf 20 C; h 10 W/m2-K; P 0.1 m; k 200 W/m-K; A 2 cm2",
        "Q",
        16,
    ),
    (
        "T = T_inf + (T_i - T_inf)*exp(-t/tau)",
        "T_inf 20 C; T_i 220 C; t 1 min; tau 30 s",
        "T",
        293.15 + 200 * exp(-2),
    ),
    (
        "q = eps*sigma*(Tplate^4 - Tsur^4) + h*(Tplate - Tair)",
        "eps 0.8; sigma 5.67e-8 W/m2-K4; Tplate 200 C; Tsur 25 C; Tair 20 C; h 5 W/m2-K",
        "q",
        4.536e-8 * (473.15**4 - 298.15**4) + 900,
    ),
    (
        "h_r = eps*sigma*(T_s + T_sur)*(T_s^2 + T_sur^2)",
        "eps 1; sigma 5.67e-8 W/m2-K4; T_s 100 C; T_sur 20 C",
        "h_r",
        5.67e-8 * 666.3 * (373.15**2 + 293.15**2),
    ),
    (
        "T_f = (T_s + T_inf)/2; beta = 1/T_f; Gr = g*beta*(T_s - T_inf)*L^3/nu^2",
        "T_s 80 C; T_inf 20 C; g 9.81 m/s2; L 1 m; nu 1.8e-5 m2/s",
        "Gr",
        9.81 * 60 / 323.15 / 1.8e-5**2,
    ),
    ("dL = alpha*L*(T2 - T1)", "alpha 1.2e-5 1/C; L 10 m; T1 -10 C; T2 40 C", "dL", 6e-3),
    ("R = R0*(1 + a*(T - T_ref))", "R0 100 ohm; a 0.004 1/C; T 70 C; T_ref 20 C", "R", 120),
    (
        "r = A*exp(-E/(Ru*Treact))",
        "A 1e6 1/s; E 50 kJ/mol; Ru 8.314 J/mol-K; Treact 80 C",
        "r",
        1e6 * exp(-5e4 / 8.314 / 353.15),
    ),
    (
        "mu = mu0*(T/T0)^1.5*(T0 + S)/(T + S)",
        "mu0 1.7e-5 Pa*s; T 100 C; T0 0 C; S 110 K",
        "mu",
        1.7e-5 * (373.15 / K) ** 1.5 * 383.15 / 483.15,
    ),
    (
        "ln(p2/p1) = h_fg/R*(1/T1 - 1/T2)",
        "p1 1 atm; h_fg 2257 kJ/kg; R 461.5 J/kg-K; T1 100 C; T2 110 C",
        "p2",
        101325 * exp(2257e3 / 461.5 * (1 / 373.15 - 1 / 383.15)),
    ),
    (
        "t = T/'1 degC'; h = '1.006 kJ/kg'*t + W*('2501 kJ/kg' + '1.86 kJ/kg'*t)",
        "T 25 C; W 0.01",
        "h",
        50625,
    ),
    ("h0 = cp*T + V^2/2", "cp 1 kJ/kg-K; T 20 C; V 100 m/s", "h0", 298150),
    ("P = T*N", "T 200 N*m; N 1500 rpm", "P", 3e5 * RPM),
    ("tau = P/omega", "P 10 kW; omega 1450 rpm", "tau", 1e4 / 1450 / RPM),
    (
        "U = N*D/2; w = U*(U - Cm/tan(beta))",
        "N 3000 rpm; D 0.2 m; Cm 5 m/s; beta 45 deg",
        "w",
        10 * pi * (10 * pi - 5),
    ),
    (
        "u1 = N*r1; u2 = N*r2; H = (u2^2 - u1^2)/(2*g)",
        "N 600 rpm; r1 0.1 m; r2 0.2 m; g 10 m/s2",
        "H",
        0.6 * pi**2,
    ),
    (
        "Q2 = Q1*N2/N1; H2 = H1*(N2/N1)^2",
        "Q1 30 L/s; H1 20 m; N1 1450 rpm; N2 2900 rpm",
        "H2",
        80,
    ),
    ("slip = (Ns - N)/Ns", "Ns 1500 rpm; N 1440 rpm", "slip", 0.04),
    ("E = J*(N1^2 - N2^2)/2", "J 10 kg*m2; N1 300 rpm; N2 0 rpm", "E", 500 * pi**2),
    ("F = m*r*N^2", "m 2 kg; r 0.5 m; N 60 rpm", "F", 4 * pi**2),
    (
        "V_d = pi/4*B^2*L; P = mep*V_d*N/'1 rev'/2",
        "B 0.1 m; L 0.1 m; mep 10 bar; N 3000 rpm",
        "P",
        6250 * pi,
    ),
    ("Q = eta_v*V_d*N", "eta_v 0.9; V_d 50 cm3/rev; N 1200 rpm", "Q", 9e-4),
    (
        "Ns = omega*sqrt(Q)/(g*H)^0.75",
        "omega 1500 rpm; Q 0.04 m3/s; g 10 m/s2; H 10 m",
        "Ns",
        10 * pi / 100**0.75,
    ),
    (
        "Ns = N*sqrt(Q)/(g*H)^0.75",
        "N 1500 rpm; Q 1 m3/s; g 10 m/s2; H 1 m",
        "Ns",
        50 * pi / 10**0.75,
    ),
    ("omega = 2*pi*f1; X = omega*L", "f1 50 Hz; L 0.1 ohm*s", "X", 10 * pi),
    ("St = f1*D/V", "f1 40 Hz; D 5 cm; V 10 m/s", "St", 0.2),
    ("Cw = C*cos(a1); Ca = C*sin(a1)", "C 500 m/s; a1 20 deg", "Cw", 500 * cos(radians(20))),
    ("F = rho*Q*V*sin(theta)", "rho 1000 kg/m3; Q 1 L/s; V 9 m/s; theta 0.5", "F", 9 * sin(0.5)),
    ("tan(beta) = (Cw - U)/Ca", "Cw 100 m/s; U 200 m/s; Ca 100 m/s", "beta", -pi / 4),
    (
        "p1 + rho*V1^2/2 = p2 + rho*V2^2/2; V1*A1 = V2*A2",
        "p1 2 bar; p2 1.7 bar; rho 1000 kg/m3; A1 2 cm2; A2 1 cm2",
        "V1",
        sqrt(20),
    ),
]

"""Fuzzes one parser with atheris: `python benchmarks/fuzz.py quantity|equation|table|case [SECONDS]`.

Any input must give a result or a `StodolaError` within two seconds. It needs `pip install atheris`.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["stodola"]):
    import stodola
    from stodola.cases.tables import read_table
    from stodola.models import Model
    from stodola.units.measure import Measure

SEEDS = {
    "quantity": [
        "4.187 kJ/kg K",
        "1.013,25 mbar",
        "7.5 bar(g)",
        "-20 °C",
        "3e3 1/min",
        "2 W m^(-1/2)",
    ],
    "equation": [
        "y = sqrt(x)**2.5 / max(1, x) if 0 < x <= 2 or y > 1 else exp(-x) * pi",
        "T = f.T(p=p * (1 + x), x=0) + '5 K' * atan2(x, 3e2) - abs(T) * log10(9^2)",
        "z[i] = sum(x^k for k in 0..i) + (z[i-1] if i > 1 else T/'5 degC') for i in 1..3 # a note",
        "def g(a, b) = (a - b)/log(a/b)\ndef k(a) = g(a, b=2*a)\ny = max(k(x + i) for i in 1..3)",
        "y = integral(friction_factor(1e4*u, 0) if u < x else abs(u), u, 1, 2) + log_mean(T, T)/T",
    ],
    "table": [
        "Title\n\nT [degC];p [bar];when\n20,5;1,2;2020-01-01\n",
        'T,p\ndegC,bar\n"1,200.5",3\n',
    ],
    "case": [
        'format = 1\nequations = ["y = 2 * x"]\nfree = []\n[variables]\ny = { unit = "m", min = 0 }\n'
        '[fix]\nx = "1 m"\n[points.a]\nfix = { x = "2 m" }\n',
        'format = 1\nequations = ["z = c(y(1), 2)"]\n[tables.c]\na = [0, 1]\nb = [1, 3]\n'
        'c = [[1, 2], [3, 4]]\n[spans.s]\ncoordinate = "t"\nstart = 0\nend = 1\n'
        'initial = { y = 1 }\nequations = ["derivative(y, t) = -q", "q = 2*y"]\n',
    ],
}


def typed(text: str) -> None:
    """Reads equations, and works out the units of their other names."""
    model = Model()
    model.fluid("f", "Water")
    for name, unit in {"x": "", "y": "", "p": "bar", "T": "degC"}.items():
        model.variable(name, unit)
    model.equations(text)
    model.fix()


def main(target: str, seconds: str = "180") -> None:
    """Runs libFuzzer from the seeds of `target`."""
    folder = Path(tempfile.mkdtemp(prefix="stodola-fuzz-"))
    (corpus := folder / "corpus").mkdir()
    for number, seed in enumerate(SEEDS[target]):
        (corpus / str(number)).write_text(seed, "utf-8")
    file = folder / ("input.csv" if target == "table" else "input.toml")

    def one(data: bytes) -> None:
        text = data.decode(errors="replace")
        with contextlib.suppress(stodola.StodolaError):
            if target == "quantity":
                Measure.of(("bar", "degC", "rpm", "", "kJ/(kg*K)")[len(data) % 5]).read(text, "y")
            elif target == "equation":
                typed(text)
            else:
                file.write_bytes(data)
                read_table(file) if target == "table" else stodola.load(file)

    flags = [
        f"-max_total_time={seconds}",
        "-timeout=2",
        "-max_len=400",
        f"-artifact_prefix={folder}/",
    ]
    atheris.Setup([sys.argv[0], str(corpus), *flags], one)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])

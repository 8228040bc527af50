"""The picture in the README."""

from pathlib import Path

from matplotlib import pyplot

import stodola
from stodola.reports import plots


def draw(path: Path) -> None:
    """The reheat plant on the T-s diagram, as designed and at part load."""
    design = stodola.load("reheat-plant").solve()
    points = {"design": design, "40 % load": design.off_design().fix(load=0.4).solve()}
    pyplot.switch_backend("agg")
    figure = plots.ts_diagram(points)
    figure.set_size_inches(7.2, 3.8)
    figure.axes[0].set_title("A reheat steam plant, as designed and at part load")
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=110, metadata={"Software": None})
    pyplot.close(figure)

"""``--plot``: a report drawn into a file, with no window and no pyplot."""

from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.inputs import as_network
from ..plot import layout
from .messages import UsageError
from .report import Report

_FORMATS = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")
_BANDS = {("lower", "upper"): "guaranteed range", ("low", "high"): "confidence interval"}
_QUANTITIES = {
    "edp": "expected disconnected pairs",
    "apc": "average pairwise connectivity",
    "menc": "expected nodes connected to the root",
    "unreliability": "unreliability",
}
_MOST_MARKERS = 30
_MOST_LABELLED_LINKS = 20


def check(file: str) -> None:
    """Find out now, and not after the work, that the picture cannot be made."""
    if Path(file).suffix.lower() not in _FORMATS:
        raise UsageError(f"--plot {file}: the name must end in one of {', '.join(_FORMATS)}")
    if not Path(file).parent.is_dir():
        raise InputError(f"cannot write {file}: there is no directory {Path(file).parent}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ImportError("--plot needs the plot extra: pip install matplotlib") from None


def save(report: Report, file: str, title: str, index: str) -> None:
    """``index`` is the name of the command or the measure whose values the report holds."""
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    ax = figure.subplots()
    ax.set_title(title, parse_math=False)
    ax.set_ylabel(_QUANTITIES.get(index, "reliability"))
    if report.draw is None:
        _points(report, ax)
    else:
        report.draw(ax)
    try:
        figure.savefig(file, dpi=150)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror or error}") from None


def _points(report: Report, ax: Any) -> None:
    rows = sorted(report.rows, key=lambda row: row[0])
    table = dict(zip(report.columns, np.array(rows, dtype=object).T, strict=True))
    x = table[report.columns[0]].astype(float)
    if "value" in table:
        y = table["value"].astype(float)
        ax.plot(x, y, "o-" if len(x) <= _MOST_MARKERS else "-", markersize=4)
        if "q" in table and np.any((x > 0) & (y > 0)):
            ax.set_xscale("log", nonpositive="mask")
            ax.set_yscale("log", nonpositive="mask")
    for sides, label in _BANDS.items():
        if sides[0] in table:
            low, high = (table[side].astype(float) for side in sides)
            if len(x) <= _MOST_MARKERS:  # a band would claim the space between far points
                ax.vlines(x, low, high, label=label)
                ax.plot(x, low, "C0_", x, high, "C0_")
            else:
                ax.fill_between(x, low, high, alpha=0.25, label=label)
                ax.plot(x, low, "C0", x, high, "C0", linewidth=0.8)
            ax.legend()
    ax.set_xlabel(report.columns[0])
    ax.grid(True, alpha=0.3)


def new_links(G: Any, links: list[Any], ax: Any) -> None:
    """The network in grey, and the new links dashed, with their ends named."""
    from matplotlib.collections import LineCollection

    network = as_network(G)
    points = layout.positions(network, None)
    ax.add_collection(LineCollection(layout.edge_paths(network, points), colors="0.7", lw=0.8))
    ax.scatter(*points.T, s=min(12, 2000 / network.n), color="0.3", linewidths=0, zorder=2)
    added = [points[[network.index[u], network.index[v]]] for u, v in links]
    ax.add_collection(LineCollection(added, colors="C3", lw=2, linestyles="--", label="new link"))
    if len(links) <= _MOST_LABELLED_LINKS:
        for node in dict.fromkeys(node for link in links for node in link):
            place = {"xytext": (4, 4), "textcoords": "offset points"}
            ax.annotate(str(node), points[network.index[node]], parse_math=False, **place)
    ax.legend()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()

"""``--plot``: a result drawn into a file, with no window and no pyplot."""

from argparse import Namespace
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.network import Network
from ..plot import layout
from ..plot.canvas import BAND_OPACITY, finish
from .messages import UsageError
from .result import Result
from .values import Points

_FORMATS = (".png", ".svg", ".pdf", ".eps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")
_BANDS = {("lower", "upper"): "guaranteed range", ("low", "high"): "confidence interval"}
_QUANTITIES = {
    "edp": "expected disconnected pairs",
    "apc": "average pairwise connectivity",
    "menc": "expected nodes connected to the root",
    "demand": "expected demand supplied",
    "supply": "chance that every customer is supplied",
    "unreliability": "unreliability",
}
_MOST_MARKERS = 30
_MOST_LABELLED_LINKS = 20
_STEPS = 4  # of a curve, on each side of a lone point


def check(file: str) -> None:
    """Find out now, and not after the work, that the picture cannot be made."""
    if Path(file).suffix.lower() not in _FORMATS:
        raise UsageError(f"--plot {file}: the name must end in one of {', '.join(_FORMATS)}")
    check_directory(file)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise ImportError("--plot needs the plot extra: pip install matplotlib") from None


def check_directory(file: str) -> None:
    if not Path(file).parent.is_dir():
        raise InputError(f"cannot write {file}: there is no directory {Path(file).parent}")


def save(result: Result, args: Namespace, title: str, run: Callable[[Namespace], Result]) -> None:
    """``run`` computes the result for other flags. A lone point gets a curve through it."""
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    ax = figure.subplots()
    ax.set_title(title, parse_math=False)
    if result.draw is None or result.polynomials:
        index = args.measure if args.command in ("estimate", "enclose") else args.command
        ax.set_ylabel(_QUANTITIES.get(index, "reliability"))
    if result.draw is not None:
        result.draw(ax)
    elif len(result.rows) > 1:
        _points(result, ax)
    else:
        name, asked = result.columns[0], float(result.rows[0][0])
        ax.axvline(asked, color="0.4", linestyle=":", label=f"{name} = {asked}")
        _points(run(_widened(args, name)), ax)
    try:
        figure.savefig(args.plot, dpi=150)
    except OSError as error:
        raise InputError(f"cannot write {args.plot}: {error.strerror or error}") from None


def _widened(args: Namespace, name: str) -> Namespace:
    """From twice a p's chance of failure up to 1, or over a factor of 10 each way from a q."""
    (asked,), wider = getattr(args, name).values, copy(args)
    steps = range(-_STEPS, _STEPS + 1)
    if name == "q":
        around = [(asked or Fraction(1, 100)) * Fraction(10 ** (k / _STEPS)) for k in steps]
    else:
        reach = min(1 - asked, Fraction(1, 2)) or Fraction(1, 100)
        around = [1 - reach + reach * k / _STEPS for k in steps]
    setattr(wider, name, Points(sorted({asked, *(min(x, Fraction(1)) for x in around)}), False))
    return wider


def _points(result: Result, ax: Any) -> None:
    rows = sorted(result.rows, key=lambda row: row[0])
    table = dict(zip(result.columns, np.array(rows, dtype=object).T, strict=True))
    x = table[result.columns[0]].astype(float)
    for name in table.keys() & {"value", "supply"}:
        y = table[name].astype(float)
        ax.plot(x, y, "o-" if len(x) <= _MOST_MARKERS else "-", markersize=4)
        if "q" in table and np.any((x > 0) & (y > 0)):
            ax.set_xscale("log", nonpositive="mask")
            ax.set_yscale("log", nonpositive="mask")
    for sides, label in _BANDS.items():
        if sides[0] in table:
            low, high = (table[side].astype(float) for side in sides)
            if len(x) <= _MOST_MARKERS:  # a band would claim the space between far points
                ax.vlines(x, low, high, label=label)
                ax.plot(x, low, "C0_", x, high, "C0_", markersize=12)
            else:
                ax.fill_between(x, low, high, alpha=BAND_OPACITY, label=label)
                ax.plot(x, low, "C0", x, high, "C0", linewidth=0.8)
    if ax.get_xscale() == "linear":  # near 1, each tick takes many digits
        ax.locator_params(axis="x", nbins=5)
    finish(ax, result.columns[0], "")


def new_links(network: Network, links: list[Any], ax: Any) -> None:
    """The network in grey, and the new links dashed, with their ends named."""
    from matplotlib.collections import LineCollection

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

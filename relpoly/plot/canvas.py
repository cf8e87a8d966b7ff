"""What every picture shares: its axes, its frame, and names that stay text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.reference import public_with

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BAND_OPACITY = 0.25

a_plot = public_with("""
Parameters
----------
ax : matplotlib.axes.Axes, optional
    Where to draw. Default: a new figure.
label : optional
    The curve's name in the legend.

Returns
-------
matplotlib.axes.Axes
""")


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        if not hasattr(ax, "plot"):
            raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("relpoly.plot needs the plot extra: pip install matplotlib") from error
    return pyplot.subplots(layout="constrained")[1]


def plain(name: object) -> str:
    """Matplotlib reads what is between two dollar signs as a formula."""
    return str(name).replace("$", r"\$")


def legend_label(name: object) -> str | None:
    if name is None:
        return None
    text = plain(name)
    # A legend skips labels that start with an underscore.
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def finish(ax: Axes, xlabel: str, ylabel: str, legend: Any = "best") -> Axes:
    ax.set(xlabel=ax.get_xlabel() or xlabel, ylabel=ax.get_ylabel() or ylabel)
    for axis in (ax.xaxis, ax.yaxis):
        if hasattr(ticks := axis.get_major_formatter(), "set_useOffset"):
            ticks.set_useOffset(False)  # 0.9995 reads better than 5 + 9.99e-1
    ax.grid(True, alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc=legend)
    return ax

"""Pictures of outages: how large they are, how often they come, and how long they last."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.errors import InputError
from ..model.numbers import Floats, as_weight
from .canvas import a_plot, axes, finish, legend_label, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-6  # how far from 1 the entries of a distribution may add up
_MOST_DIAGONALS = 8


@a_plot
def exceedance(
    distribution: Any, *, unit: float = 1, label: object = None, ax: Axes | None = None
) -> Axes:
    """Draw the chance of an outage of each size or more, on a logarithmic axis.

    The tail is added up from its end, so small chances keep their digits.

    Parameters
    ----------
    distribution : array
        From `relpoly.outage_distribution`, for one p.
    unit : float, optional
        The weight that one entry stands for, as given to that function.

    Raises
    ------
    InputError
        If ``distribution`` is not one row of probabilities that add up to 1.

    Examples
    --------
    >>> exceedance([0.25, 0.25, 0.5], unit=10).lines[0].get_xydata().tolist()
    [[0.0, 0.75], [10.0, 0.75], [20.0, 0.5]]
    """
    tail = np.cumsum(_as_distribution(distribution)[::-1])[::-1]
    if not (step := float(as_weight(unit, "unit"))):
        raise InputError("unit must be more than 0")
    tail[0] = tail[1] if len(tail) > 1 else 0  # the first step reaches back to the axis
    tail = tail[tail > 0]
    ax = axes(ax)
    ax.step(step * np.arange(len(tail)), tail, where="pre", label=legend_label(label))
    if len(tail):
        ax.set_yscale("log")
    ax.set_xlim(left=0, auto=None)
    return finish(ax, "size of the outage", "chance of this size or more")


def _as_distribution(distribution: Any) -> Floats:
    try:
        law = np.array(distribution, dtype=np.float64)
    except (TypeError, ValueError):
        law = np.empty(0)
    if law.ndim != 1 or np.any(law < 0) or not abs(law.sum() - 1) < _ROUNDING:
        raise InputError(
            "exceedance draws one row of probabilities that add up to 1, as "
            "relpoly.outage_distribution gives for one p"
        )
    return law


@a_plot
def availability(results: Any, *, ax: Axes | None = None) -> Axes:
    """Draw how often outages start against how long they last, on logarithmic axes.

    The product of the two is the unavailability, so that is constant along each grey diagonal.

    Parameters
    ----------
    results : Availability, or a mapping of them
        From `relpoly.availability`. The keys of a mapping name the points. A result without
        outages has no place on these axes, and is named in a corner.

    Raises
    ------
    InputError
        If there is no such result.

    Examples
    --------
    >>> import relpoly as rp
    >>> ax = availability({"one link": rp.availability([(0, 1)], 1.0, 0.25)})
    >>> ax.collections[0].get_offsets().tolist()
    [[0.25, 0.8]]
    """
    named = dict(results) if isinstance(results, Mapping) else {"": results}
    if not named or not all(hasattr(x, "mean_outage") for x in named.values()):
        raise InputError(
            "availability draws a result of relpoly.availability, or a mapping to them"
        )
    points = {name: (float(x.mean_outage), float(x.frequency)) for name, x in named.items()}
    placed = {name: at for name, at in points.items() if 0 < at[0] * at[1] < math.inf}
    ax = axes(ax)
    if absent := [plain(name) or "the result" for name in points if name not in placed]:
        ax.text(0.02, 0.02, f"no outage of any length: {', '.join(absent)}", transform=ax.transAxes)
    if placed:
        x, y = np.transpose(list(placed.values()))
        ax.set(xscale="log", yscale="log")
        ax.scatter(x, y, zorder=3)
        ax.set(xlim=(x.min() / 4, x.max() * 4), ylim=(y.min() / 4, y.max() * 4))
        _diagonals(ax)
    for name, at in placed.items():
        text = f"{plain(name)}\ndown {at[0] * at[1]:.2g}".strip()
        ax.annotate(text, at, xytext=(5, 5), textcoords="offset points", fontsize="small")
    return finish(ax, "mean length of an outage", "outages in a unit of time")


def _diagonals(ax: Axes) -> None:
    """A line for each power of ten of the unavailability."""
    x, y = np.array(ax.get_xlim()), np.array(ax.get_ylim())
    low, high = np.ceil(np.log10(x) + np.log10(y)).astype(int).tolist()
    for power in range(low, min(high, 1), (high - low) // _MOST_DIAGONALS + 1):
        ax.plot(x, 10.0**power / x, color="0.75", linewidth=0.8, linestyle="--", zorder=1)

"""The picture of a Monte Carlo estimate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.errors import InputError
from ..model.numbers import as_points
from .canvas import BAND_OPACITY, a_plot, axes, finish, legend_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@a_plot
def estimate(result: Any, *, label: object = None, ax: Axes | None = None) -> Axes:
    """Draw an estimated curve in its confidence band, or one estimate with an error bar.

    Parameters
    ----------
    result : Estimate
        From `relpoly.estimate`, with the same p for all edges.

    Raises
    ------
    InputError
        If ``result`` is no such estimate.

    Examples
    --------
    >>> import relpoly as rp
    >>> found = rp.estimate([(0, 1), (1, 2), (2, 0)], [0.5, 0.7, 0.9], samples=100, rng=1)
    >>> estimate(found).lines[0].get_xdata().tolist()
    [0.5, 0.7, 0.9]
    """
    if not all(hasattr(result, name) for name in ("p", "value", "confidence_interval")):
        raise InputError(
            f"estimate draws the result of relpoly.estimate, not {type(result).__name__}"
        )
    points = as_points(result.p, "the p of an estimate to draw").floats()
    order = np.argsort(points)
    points, value, low, high = (
        np.ravel(column).astype(np.float64)[order]
        for column in (points, result.value, *result.confidence_interval())
    )
    ax = axes(ax)
    single = len(points) == 1
    colour = ax.plot(points, value, "o" if single else "-", label=legend_label(label))[
        0
    ].get_color()
    if single:
        ax.vlines(points, low, high, color=colour)
    else:
        ax.fill_between(points, low, high, facecolor=colour, alpha=BAND_OPACITY)
    return finish(ax, "p", "estimate")

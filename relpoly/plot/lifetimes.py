"""Pictures of survival: against time, and against the number of elements that work."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.errors import InputError
from ..model.numbers import Floats
from .canvas import a_plot, axes, finish, legend_label, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 128
_DECADES = np.logspace(-15, 16, 32)  # the times at which the fall of a curve is looked for
_LEFT = 0.01  # a curve ends where this share of its fall is still to come


@a_plot
def lifetime(result: Any, *, t: Any = None, label: object = None, ax: Axes | None = None) -> Axes:
    """Draw the survival curve: the chance that the network still works, against time.

    Parameters
    ----------
    result : Lifetime
        From `relpoly.lifetime`.
    t : array, optional
        The times to draw. Default: from 0 until the curve has made 99% of its fall.

    Raises
    ------
    InputError
        If ``result`` is no lifetime, or ``t`` has fewer than two times.
    LimitExceeded
        If computing the curve is past a limit.

    Examples
    --------
    >>> import relpoly as rp
    >>> ax = lifetime(rp.lifetime([(0, 1)], 1.0), t=[0, 1])
    >>> ax.lines[0].get_ydata().round(3).tolist()
    [1.0, 0.368]
    """
    if not hasattr(result, "sf"):
        raise InputError(f"lifetime draws the result of relpoly.lifetime, not {result!r:.60}")
    times = _times_of_the_fall(result) if t is None else t
    alive = np.ravel(result.sf(times))
    if len(alive) < 2:
        raise InputError("t must list at least two times to draw a curve")
    order = np.argsort(times := np.ravel(times).astype(np.float64))
    ax = axes(ax)
    ax.plot(times[order], alive[order], label=legend_label(label))
    ax.set_ylim(-0.02, 1.02)
    return finish(ax, "time", "survival")


def _times_of_the_fall(result: Any) -> Floats:
    start, final = result.sf([0, math.inf])
    if start <= final:
        return np.array([0.0, 1.0])

    def first_fallen(times: Floats) -> float:
        fallen = result.sf(times) <= final + _LEFT * (start - final)
        return float(times[np.argmax(fallen) if fallen.any() else -1])

    decade = first_fallen(_DECADES)
    return np.linspace(0, first_fallen(np.geomspace(decade / 10, decade, 16)), _POINTS)


@a_plot
def survival_signature(result: Any, *, ax: Axes | None = None) -> Axes:
    """Draw the chance that the network works against how many elements of each type work.

    Two types give a heat map. Any other number gives a curve for each type, with all elements of
    the other types working.

    Parameters
    ----------
    result : SurvivalSignature
        From `relpoly.survival_signature`.

    Raises
    ------
    InputError
        If ``result`` is no signature, or has no type.

    Examples
    --------
    >>> import relpoly as rp
    >>> types = {(0, 1): "cable", (1, 2): "cable", (0, 2): "radio"}
    >>> survival_signature(rp.survival_signature(list(types), types)).get_xlabel()
    'working: cable'
    """
    if not hasattr(result, "probabilities") or not getattr(result, "types", ()):
        raise InputError(
            "survival_signature draws a result of relpoly.survival_signature with at least one type"
        )
    ax = axes(ax)
    from matplotlib.ticker import MaxNLocator

    chances, quantity = result.probabilities, "chance that the network works"
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if chances.ndim == 2:
        image = ax.imshow(chances.T, origin="lower", aspect="auto", vmin=0, vmax=1)
        ax.figure.colorbar(image, ax=ax, label=quantity)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        first, second = (f"working: {plain(name)}" for name in result.types)
        ax.set(xlabel=first, ylabel=second)
        return ax
    for axis, name in enumerate(result.types):
        line = chances[tuple(slice(None) if k == axis else -1 for k in range(chances.ndim))]
        ax.plot(line, "o-", markersize=3, label=legend_label(name))
    others = ", with all of the other types" if chances.ndim > 1 else ""
    return finish(ax, f"working elements{others}", quantity)

"""The largest values of a result, as bars."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from ..model.numbers import as_count, is_real
from .canvas import a_plot, axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@a_plot
def ranking(values: Mapping[Any, Any], *, top: int = 20, ax: Axes | None = None) -> Axes:
    """Draw a bar for each of the most important elements, the largest in size first.

    This is the picture for groups, which have no one place on a map.

    Parameters
    ----------
    values : mapping
        A number for each element, from `relpoly.importance`. An infinite one has a bar that is
        longer than all the others.
    top : int, optional
        How many to draw.

    Raises
    ------
    InputError
        If a value is not a number.

    Examples
    --------
    >>> [x.get_text() for x in ranking({"tower": 0.1, "duct": 0.3}).get_yticklabels()]
    ['duct', 'tower']
    """
    if not isinstance(values, Mapping) or not all(is_real(x) and x == x for x in values.values()):
        raise InputError("values must map each element to a number")
    ranked = sorted(values, key=lambda name: -abs(values[name]))[: as_count(top, "top", 1)]
    numbers = [float(values[name]) for name in ranked]
    longest = 1.2 * max((abs(x) for x in numbers if math.isfinite(x)), default=1) or 1
    ax = axes(ax)
    bars = ax.barh(range(len(ranked)), [max(-longest, min(x, longest)) for x in numbers])
    ax.bar_label(bars, [f"{x:.3g}" for x in numbers], padding=3, fontsize="small")
    ax.set_yticks(range(len(ranked)), [plain(name) for name in ranked])
    ax.yaxis.set_inverted(True)
    ax.margins(x=0.15)
    ax.set_xlabel(ax.get_xlabel() or "importance")
    return ax

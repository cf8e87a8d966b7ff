"""Integrates a curve that never rises, over many orders of magnitude, many times a call.

The range is cut into *panels*, and each gets SciPy's Gauss rule in the logarithm of time. SciPy's
adaptive routines ask for few times at once, and never look at the ends of a panel, where they can
miss a kink or a cliff. Here the ends are known. They bound the panel's area, which settles most
panels at no cost, and they check the polynomial that the rule integrates.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from ..model.errors import LimitExceeded
from ..model.numbers import Floats

TOLERANCE = 1e-10
"""Of the estimated error, relative to the integral: a tenth of what is promised."""

_NODES = 23  # odd, so that a panel is cut at a node; three strips of eight lanes hold them
_EARLY_NODE = 5  # where a panel that starts at 0 is cut: at about a seventh of its length
_MARGIN = 0.01  # exceeds the share of a panel that lies between an end and the nearest node
_LONGEST = 16.0  # in the logarithm: a longer panel could hide a peak between its nodes
_SHORT = 2.0  # the same, for a panel on which every sum of exponentials is resolved
_MOST_PANELS = 20_000  # beyond the first ones; a kink takes about 20 and a jump about 60


class _Panel(NamedTuple):
    start: float
    stop: float
    first: float
    last: float
    """The curve's values at the two ends."""
    area: float
    error: float
    cut: tuple[float, float] | None = None
    """Once the rule has run, a time inside the panel, and the value there."""


def _bounded(start: float, stop: float, first: float, last: float) -> _Panel:
    length = stop - start
    return _Panel(start, stop, first, last, last * length, abs(first - last) * length)


def integral(
    curve: Callable[[Floats], Floats], times: Floats, values: Floats, smooth: bool
) -> float:
    """The area under ``curve`` between the first and the last of the sorted ``times``.

    It has the ``values`` there. A ``smooth`` curve is analytic, and takes fewer panels.
    """
    ends = (times[:-1], times[1:], values[:-1], values[1:])
    panels = list(map(_bounded, *(x.tolist() for x in ends)))
    while True:
        area = math.fsum(x.area for x in panels)
        if math.fsum(x.error for x in panels) <= TOLERANCE * area:
            return area
        if len(panels) > _MOST_PANELS + 2 * len(times):
            raise LimitExceeded(
                "the survival curve has too many jumps, or too much noise, for its mean to be "
                "found to 1e-9; use continuous distributions that compute their own sf"
            )
        allowed = TOLERANCE * area / len(panels)
        pieces = [y for x in panels for y in (_halves(x) if x.error > allowed else [x])]
        due = [x for x in pieces if x.cut is None and x.error > allowed]
        panels = [x for x in pieces if x.cut is not None or x.error <= allowed]
        panels += _by_gauss(curve, due, smooth) if due else []


def _halves(panel: _Panel) -> list[_Panel]:
    if panel.cut is None:
        return [panel]
    time, value = panel.cut
    return [
        _bounded(panel.start, time, panel.first, value),
        _bounded(time, panel.stop, value, panel.last),
    ]


def _by_gauss(curve: Callable[[Floats], Floats], due: list[_Panel], smooth: bool) -> list[_Panel]:
    from scipy.integrate import fixed_quad  # slow to import

    start, stop, first, last, least, gap = np.array([x[:6] for x in due]).T[:, :, None]
    linear = start == 0
    base = np.where(linear, stop, start)
    logarithm = np.log1p((stop - base) / base)
    times, values = np.empty((2, len(due), _NODES))

    def placed(x: Floats) -> tuple[Floats, Floats]:
        """The times that x in [-1, 1] stands for, and their derivatives by x."""
        share = (x + 1) / 2
        found = np.where(linear, stop * share, base * np.exp(logarithm * share))
        return found, np.where(linear, stop, logarithm * found) / 2

    def moments(x: Floats) -> Floats:
        times[:], slopes = placed(x)
        values[:] = curve(times.ravel()).reshape(times.shape)
        return np.asarray((values * slopes)[:, None] * legvander(x, _NODES - 1).T)

    # The Legendre series of each panel's integrand. Its first term gives the area.
    series = fixed_quad(moments, -1, 1, n=_NODES)[0] * (np.arange(_NODES) + 0.5)
    ends = np.array([-1.0, 1.0])
    missed = series @ legvander(ends, _NODES - 1).T - np.hstack((first, last)) * placed(ends)[1]
    tail = np.abs(series[:, -3:]).max(axis=1)
    error = 2 * np.maximum(tail, _MARGIN * np.abs(missed).max(axis=1))
    if smooth:
        # The rule is exact to twice the degree, and the terms go on falling until then. Only a
        # panel that reaches far down in the logarithm can hide a quick fall before its first node.
        middle = np.abs(series[:, _NODES // 2 - 3 : _NODES // 2]).max(axis=1)
        falling = (tail < middle) & ~linear[:, 0] & (logarithm[:, 0] < _SHORT)
        error[falling] *= tail[falling] / middle[falling]
    error = np.where(logarithm[:, 0] > _LONGEST, gap[:, 0], np.minimum(error, gap[:, 0]))
    area = np.clip(2 * series[:, 0], least[:, 0], (least + gap)[:, 0])
    at = np.arange(len(due)), np.where(linear[:, 0], _EARLY_NODE, _NODES // 2)
    cuts = zip(times[at].tolist(), values[at].tolist(), strict=True)
    found = zip(due, area.tolist(), error.tolist(), cuts, strict=True)
    return [x._replace(area=a, error=e, cut=cut) for x, a, e, cut in found]

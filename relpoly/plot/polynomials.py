"""Pictures of polynomials: their curves, the band between two of them, and their roots."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..design.crossings import crossings as find_crossings
from ..model.errors import InputError
from ..model.numbers import Floats, Probability, as_points
from ..model.polynomial import Polynomial
from .canvas import BAND_OPACITY, a_plot, axes, finish, legend_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Polynomials: TypeAlias = Polynomial | Iterable[Polynomial] | Mapping[Any, Polynomial]

_MOST_LABELLED_CROSSINGS = 3


@a_plot
def curves(
    polynomials: _Polynomials,
    *,
    p: Probability = None,
    crossings: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw polynomials against p, and mark where any two of them cross.

    Parameters
    ----------
    polynomials : Polynomial, or a list or mapping of them
        The keys of a mapping go in the legend.
    p : array, optional
        The points to draw. Default: all of [0, 1].
    crossings : bool, optional
        Whether to mark the crossings. Up to three are labelled with their p.

    Raises
    ------
    InputError
        If there is no polynomial, or ``p`` has fewer than two points.

    Examples
    --------
    >>> ax = curves({"triangle": Polynomial([1, 3, 0, 0]), "link": Polynomial([1, 0])})
    >>> [text.get_text() for text in ax.texts]
    ['p = 0.5']
    """
    named, points = _named(polynomials), _points(p)
    ax = axes(ax)
    for label, poly in named:
        ax.plot(points, poly._floats(points), label=label)
    pairs = combinations([poly for _, poly in named] if crossings else [], 2)
    found = {(x, a(x)) for a, b in pairs for x in find_crossings(a, b)}
    marks = sorted(mark for mark in found if points[0] <= mark[0] <= points[-1])
    if marks:
        ax.scatter(*np.transpose(marks), facecolors="white", edgecolors="black", zorder=3)
    for x, y in marks if len(marks) <= _MOST_LABELLED_CROSSINGS else []:
        side = -1 if x > (points[0] + 3 * points[-1]) / 4 else 1  # stay inside the frame
        digits = 3 - math.floor(math.log10(1 - x))
        ax.annotate(
            f"p = {x:.{digits}g}",
            (x, y),
            xytext=(8 * side, -8 * side),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            fontsize="small",
        )
    return finish(ax, "p", _quantity(poly for _, poly in named))


@a_plot
def unreliability(
    polynomials: _Polynomials, *, q: Probability = None, ax: Axes | None = None
) -> Axes:
    """Draw 1 - R against the failure probability q, on logarithmic axes.

    The polynomials are subtracted from 1 exactly and evaluated in q, so no digits cancel. The
    slope at small q is the size of a minimum cut.

    Parameters
    ----------
    polynomials : Polynomial, or a list or mapping of them
        The keys of a mapping go in the legend.
    q : array, optional
        The points to draw. Default: from 1e-6 to 1.

    Raises
    ------
    InputError
        If there is no polynomial, or one exceeds 1.

    Examples
    --------
    >>> ax = unreliability(Polynomial([1, 0]), q=[1e-30, 1])
    >>> ax.lines[0].get_ydata().tolist()
    [1e-30, 1.0]
    """
    named = _named(polynomials)
    points = np.geomspace(1e-6, 1, 400) if q is None else _points(q, "q")
    failures = [(1 - poly)._in_q()._floats(points) for _, poly in named]
    if any((values < 0).any() for values in failures):
        raise InputError("unreliability needs a probability, but a polynomial exceeds 1")
    ax = axes(ax)
    ax.set(xscale="log", yscale="log")
    for (label, _), values in zip(named, failures, strict=True):
        ax.plot(points, np.where((values > 0) & (points > 0), values, np.nan), label=label)
    return finish(ax, "q = 1 − p", "unreliability")


@a_plot
def bounds(
    result: Any, *, p: Probability = None, label: object = None, ax: Axes | None = None
) -> Axes:
    """Shade the band between a lower and an upper polynomial.

    Parameters
    ----------
    result : Bounds
        From `relpoly.bounds`.
    p : array, optional
        The points to draw. Default: all of [0, 1].
    label : optional
        The band's name in the legend.

    Raises
    ------
    InputError
        If ``result`` holds no such polynomials.

    Examples
    --------
    >>> import relpoly as rp
    >>> bounds(rp.bounds([(0, 1), (1, 2), (2, 0)])).get_ylabel()
    'reliability'
    """
    lower, upper = (getattr(result, side, None) for side in ("lower", "upper"))
    if not isinstance(lower, Polynomial) or not isinstance(upper, Polynomial):
        raise InputError(
            "bounds draws the result of relpoly.bounds, whose .lower and .upper are Polynomials, "
            f"not {type(result).__name__}"
        )
    points = _points(p)
    ax = axes(ax)
    low, high = lower._floats(points), upper._floats(points)
    colour = ax.plot(points, low, linewidth=0.8)[0].get_color()
    ax.plot(points, high, linewidth=0.8, color=colour)
    ax.fill_between(
        points, low, high, facecolor=colour, alpha=BAND_OPACITY, label=legend_label(label)
    )
    return finish(ax, "p", _quantity([lower]))


@a_plot
def roots(polynomials: _Polynomials, *, ax: Axes | None = None) -> Axes:
    """Draw the roots in the complex p plane, with the circle ``|1 - p| = 1`` for reference.

    Parameters
    ----------
    polynomials : Polynomial, or a list or mapping of them
        The keys of a mapping go in the legend.

    Raises
    ------
    InputError
        If there is no polynomial.

    Examples
    --------
    >>> roots(Polynomial([1, 3, 0, 0])).collections[0].get_offsets().tolist()
    [[0.0, 0.0], [1.5, 0.0]]
    """
    found = [(label, np.unique(poly.roots())) for label, poly in _named(polynomials)]
    ax = axes(ax)
    circle = 1 + np.exp(np.linspace(0, 2j * np.pi, 200))
    ax.plot(circle.real, circle.imag, color="0.6", linestyle="--", linewidth=0.8, zorder=1)
    for label, points in found:
        ax.scatter(points.real, points.imag, s=16, label=label, zorder=2)
    ax.set_aspect("equal", adjustable="datalim")
    return finish(ax, "Re p", "Im p", "upper left")  # among the roots, a key would pass for one


def _named(polynomials: _Polynomials) -> list[tuple[str | None, Polynomial]]:
    if isinstance(polynomials, Mapping):
        named = [(legend_label(label), poly) for label, poly in polynomials.items()]
    else:
        several = polynomials if isinstance(polynomials, Iterable) else [polynomials]
        named = [(None, poly) for poly in several]
    if not named:
        raise InputError("there are no polynomials to draw")
    for _, poly in named:
        if not isinstance(poly, Polynomial):
            raise InputError(
                f"expected Polynomials, such as relpoly.atr(G), but found {type(poly).__name__}"
            )
    return named


def _points(p: Probability, name: str = "p") -> Floats:
    if p is None:  # closer near the ends, where the curve of a large network does all its rising
        return np.sin(np.linspace(0, np.pi / 2, 601)) ** 2
    points = np.sort(as_points(p, name).floats())
    if len(points) < 2:
        raise InputError(f"{name} must list at least two points to draw a curve")
    return points


def _quantity(polynomials: Iterable[Polynomial]) -> str:
    rises_to_one = all(poly(0) == 0 and poly(1) == 1 for poly in polynomials)
    return "reliability" if rises_to_one else "value"

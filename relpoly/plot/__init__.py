"""Pictures of results, drawn with Matplotlib.

Each function draws on ``ax``, or on a new figure if that is ``None``, and returns the axes.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..design.crossings import crossings as find_crossings
from ..model.errors import InputError
from ..model.inputs import as_network
from ..model.network import Graph, Network
from ..model.numbers import Probability, as_points, is_real
from ..model.polynomial import Polynomial
from . import layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["bounds", "curves", "estimate", "importance", "reachability", "roots", "unreliability"]

_Polynomials: TypeAlias = Polynomial | Iterable[Polynomial] | Mapping[Any, Polynomial]
_Positions: TypeAlias = Mapping[Any, Any] | str | None
_Labels: TypeAlias = bool | Iterable[Hashable] | None
_Floats: TypeAlias = NDArray[np.float64]

_MOST_LABELLED_NODES = 60
_MOST_LABELLED_CROSSINGS = 3
_BAND_OPACITY = 0.25
_ROUNDING = 1e-13


def curves(
    polynomials: _Polynomials,
    *,
    p: Probability = None,
    crossings: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw polynomials against p, and mark where any two of them cross.

    ``polynomials`` is one polynomial, several, or a mapping from labels to polynomials. ``p``
    lists the points to draw; the default covers [0, 1].

    >>> ax = curves({"triangle": Polynomial([1, 3, 0, 0]), "link": Polynomial([1, 0])})
    >>> [text.get_text() for text in ax.texts]
    ['p = 0.5']
    """
    named, points = _named(polynomials), _points(p)
    ax = _axes(ax)
    for label, poly in named:
        ax.plot(points, poly(points), label=label)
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
    return _finish(ax, "p", _quantity(poly for _, poly in named))


def unreliability(
    polynomials: _Polynomials, *, q: Probability = None, ax: Axes | None = None
) -> Axes:
    """Draw 1 - R against the failure probability q, on logarithmic axes.

    ``polynomials`` are reliabilities, given as for ``curves``. They are subtracted from 1
    exactly and evaluated in q, so no digits cancel. ``q`` defaults to the range 1e-6 to 1.
    """
    named = _named(polynomials)
    points = np.geomspace(1e-6, 1, 400) if q is None else _points(q, "q")
    failures = [(1 - poly)._in_q()(points) for _, poly in named]
    if any((values < 0).any() for values in failures):
        raise InputError("unreliability needs a probability, but a polynomial exceeds 1")
    ax = _axes(ax)
    ax.set(xscale="log", yscale="log")
    for (label, _), values in zip(named, failures, strict=True):
        ax.plot(points, np.where((values > 0) & (points > 0), values, np.nan), label=label)
    return _finish(ax, "q = 1 − p", "unreliability")


def bounds(
    result: Any, *, p: Probability = None, label: object = None, ax: Axes | None = None
) -> Axes:
    """Shade the band between the polynomials ``result.lower`` and ``result.upper``."""
    lower, upper = (getattr(result, side, None) for side in ("lower", "upper"))
    if not isinstance(lower, Polynomial) or not isinstance(upper, Polynomial):
        raise InputError(
            "bounds draws the result of relpoly.bounds, whose .lower and .upper are Polynomials, "
            f"not {type(result).__name__}"
        )
    points = _points(p)
    ax = _axes(ax)
    low, high = lower(points), upper(points)
    colour = ax.plot(points, low, linewidth=0.8)[0].get_color()
    ax.plot(points, high, linewidth=0.8, color=colour)
    ax.fill_between(points, low, high, facecolor=colour, alpha=_BAND_OPACITY, label=_label(label))
    return _finish(ax, "p", _quantity([lower]))


def estimate(result: Any, *, label: object = None, ax: Axes | None = None) -> Axes:
    """Draw an estimated curve in its confidence band, or one estimate with an error bar."""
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
    ax = _axes(ax)
    single = len(points) == 1
    colour = ax.plot(points, value, "o" if single else "-", label=_label(label))[0].get_color()
    if single:
        ax.vlines(points, low, high, color=colour)
    else:
        ax.fill_between(points, low, high, facecolor=colour, alpha=_BAND_OPACITY)
    return _finish(ax, "p", "estimate")


def roots(polynomials: _Polynomials, *, ax: Axes | None = None) -> Axes:
    """Draw the roots in the complex p plane, with the circle ``|1 - p| = 1`` for reference."""
    found = [(label, np.unique(poly.roots())) for label, poly in _named(polynomials)]
    ax = _axes(ax)
    circle = 1 + np.exp(np.linspace(0, 2j * np.pi, 200))
    ax.plot(circle.real, circle.imag, color="0.6", linestyle="--", linewidth=0.8, zorder=1)
    for label, points in found:
        ax.scatter(points.real, points.imag, s=16, label=label, zorder=2)
    ax.set_aspect("equal", adjustable="datalim")
    return _finish(ax, "Re p", "Im p", "upper left")  # among the roots, a key would pass for one


def importance(
    G: Graph,
    values: Mapping[Any, Any],
    *,
    pos: _Positions = None,
    labels: _Labels = None,
    cmap: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network with its edges coloured by ``values``, from ``relpoly.importance``.

    The larger the size of a value, the wider the edge. Values by node, which node reliability
    gives, colour the nodes. ``pos`` maps nodes to (x, y), or names an attribute; the default is
    the network's own coordinates, or a seeded layout. ``labels`` says whether nodes are named,
    or lists those to name; by default they are in a small network.
    """
    network = as_network(G, directed=False)
    _require_mapping(values, "edge")
    if all(label in values for label in network.labels):
        return _draw(network, None, _by_node(network, values), "importance", pos, labels, cmap, ax)
    by_edge = _finite(network.edge_values(values, "values"), network.edges, "edge")
    return _draw(network, by_edge, None, "importance", pos, labels, cmap, ax)


def reachability(
    G: Graph,
    values: Mapping[Hashable, Any],
    *,
    pos: _Positions = None,
    labels: _Labels = None,
    cmap: Any = "viridis",
    ax: Axes | None = None,
) -> Axes:
    """Draw the network with its nodes coloured by ``values``, from ``relpoly.reachability``.

    ``pos`` and ``labels`` are as for ``importance``.
    """
    network = as_network(G, directed=False)
    _require_mapping(values, "node")
    return _draw(network, None, _by_node(network, values), "reachability", pos, labels, cmap, ax)


def _draw(
    network: Network,
    by_edge: _Floats | None,
    by_node: _Floats | None,
    quantity: str,
    pos: _Positions,
    labels: _Labels,
    cmap: Any,
    ax: Axes | None,
) -> Axes:
    points, named = layout.positions(network, pos), _labelled(network, labels)
    ax = _axes(ax)
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap
    from matplotlib.patheffects import withStroke
    from matplotlib.ticker import ScalarFormatter

    if cmap is None:  # a thin line in the yellow at the end of viridis is lost on white
        cmap = ListedColormap(colormaps["viridis"](np.linspace(0.85, 0, 256)))
    scale = min(1, max(0.2, 10 / math.sqrt(network.n)))  # thinner marks in a larger network
    paths = layout.edge_paths(network, points)
    coloured: Any
    if by_edge is None:
        ax.add_collection(LineCollection(paths, colors="0.65", linewidths=scale, zorder=1))
        coloured = ax.scatter(points[:, 0], points[:, 1], s=70 * scale**2, c=by_node, cmap=cmap)
        coloured.set(edgecolor="0.2", linewidth=0.5 * scale**2)
    else:
        # For disconnected pairs the values are negative, and the most important is the lowest.
        coloured = LineCollection([], cmap=cmap, capstyle="round", zorder=1)
        if by_edge.max(initial=0) == 0 and by_edge.any():
            coloured.set_cmap(coloured.get_cmap().reversed())
        order = np.argsort(np.abs(by_edge), kind="stable")  # the important edges go on top
        weight = np.abs(by_edge[order]) / (np.abs(by_edge).max(initial=0) or 1)
        widths = scale * (1.5 + 3 * weight)
        coloured.set(segments=[paths[i] for i in order], array=by_edge[order], linewidth=widths)
        ax.add_collection(coloured)
        ax.scatter(points[:, 0], points[:, 1], color="0.2", s=16 * scale**2, linewidths=0)
    halo = [withStroke(linewidth=2, foreground="white")]
    for node in named:
        text = _text(network.labels[node])
        name = ax.annotate(text, points[node], xytext=(4, 4), textcoords="offset points")
        name.set(fontsize=7, path_effects=halo)
    shown = coloured.get_array()
    if shown.size and np.ptp(shown) < _ROUNDING * abs(shown[0]):  # equal but for rounding errors
        coloured.set_clim(sorted((0, shown[0])))
    ticks = ScalarFormatter(useOffset=False)  # 0.9995 reads better than 5 + 9.99e-1
    ax.figure.colorbar(coloured, ax=ax, label=quantity, format=ticks, shrink=0.8)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale_view()
    ax.set_axis_off()
    return ax


def _labelled(network: Network, labels: _Labels) -> Iterable[int]:
    if isinstance(labels, Iterable):
        return sorted({network.node(label, "label") for label in labels})
    everyone = network.n <= _MOST_LABELLED_NODES if labels is None else labels
    return range(network.n if everyone else 0)


def _require_mapping(values: object, element: str) -> None:
    if not isinstance(values, Mapping):
        raise InputError(f"values must map each {element} to a number, not {type(values).__name__}")


def _by_node(network: Network, values: Mapping[Any, Any]) -> _Floats:
    return _finite(network.node_values(values, "values"), network.labels, "node")


def _finite(values: list[Any], names: list[Any], element: str) -> _Floats:
    for name, value in zip(names, values, strict=True):
        if not is_real(value) or not math.isfinite(value):
            raise InputError(f"values: {element} {name!r} needs a finite number, not {value!r}")
    return np.array(values, dtype=np.float64)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        if not hasattr(ax, "plot"):
            raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("relpoly.plot needs the plot extra: pip install matplotlib") from error
    return pyplot.subplots(layout="constrained")[1]


def _named(polynomials: _Polynomials) -> list[tuple[str | None, Polynomial]]:
    if isinstance(polynomials, Mapping):
        named = [(_label(label), poly) for label, poly in polynomials.items()]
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


def _points(p: Probability, name: str = "p") -> _Floats:
    if p is None:  # closer near the ends, where the curve of a large network does all its rising
        return np.sin(np.linspace(0, np.pi / 2, 601)) ** 2
    points = np.sort(as_points(p, name).floats())
    if len(points) < 2:
        raise InputError(f"{name} must list at least two points to draw a curve")
    return points


def _text(name: object) -> str:
    """Matplotlib reads what is between two dollar signs as a formula."""
    return str(name).replace("$", r"\$")


def _label(name: object) -> str | None:
    if name is None:
        return None
    text = _text(name)
    # A legend skips labels that start with an underscore.
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def _quantity(polynomials: Iterable[Polynomial]) -> str:
    rises_to_one = all(poly(0) == 0 and poly(1) == 1 for poly in polynomials)
    return "reliability" if rises_to_one else "value"


def _finish(ax: Axes, xlabel: str, ylabel: str, legend: Any = "best") -> Axes:
    ax.set(xlabel=ax.get_xlabel() or xlabel, ylabel=ax.get_ylabel() or ylabel)
    ax.grid(True, alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc=legend)
    return ax

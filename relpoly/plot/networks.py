"""Maps of a network, with its edges or its nodes coloured by a result."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..model.errors import InputError
from ..model.inputs import as_network
from ..model.network import Graph, Network
from ..model.numbers import Floats, is_real
from . import layout
from .canvas import a_plot, axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Positions: TypeAlias = Mapping[Any, Any] | str | None
_Labels: TypeAlias = bool | Iterable[Hashable] | None

_MOST_LABELLED_NODES = 60
_MOST_CUTS = 10  # the colours of Matplotlib's cycle
_ROUNDING = 1e-13


@a_plot
def importance(
    G: Graph,
    values: Mapping[Any, Any],
    *,
    pos: _Positions = None,
    labels: _Labels = None,
    cmap: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network, coloured by the importance of its edges or of its nodes.

    The larger the size of a value, the wider the edge.

    Parameters
    ----------
    values : mapping
        A number for each edge or for each node, from `relpoly.importance`. An infinite ratio is
        drawn as the largest finite one, and the colour bar then ends in an arrow.
    pos : mapping or str, optional
        Each node's (x, y), or the attribute that holds it. Default: the network's own
        coordinates, or else a seeded layout.
    labels : bool or collection of nodes, optional
        Whether nodes are named, or those to name. By default they are in a small network.
    cmap : str or matplotlib.colors.Colormap, optional
        By default, dark marks what needs attention.

    Raises
    ------
    InputError
        If an element has no number, or a position or a label is invalid.

    Examples
    --------
    >>> import relpoly as rp
    >>> G = [(0, 1), (1, 2), (2, 0), (2, 3)]
    >>> importance(G, rp.importance(G, 0.5)).collections[0].get_array().tolist()
    [0.25, 0.25, 0.25, 0.5]
    """
    network = as_network(G, directed=False)
    _require_mapping(values, "edge")
    if all(label in values for label in network.labels):
        return _draw(network, None, _by_node(network, values), "importance", pos, labels, cmap, ax)
    by_edge = _finite(network.edge_values(values, "values"), network.edges, "edge")
    return _draw(network, by_edge, None, "importance", pos, labels, cmap, ax)


@a_plot
def reachability(
    G: Graph,
    values: Mapping[Hashable, Any],
    *,
    pos: _Positions = None,
    labels: _Labels = None,
    cmap: Any = "viridis",
    ax: Axes | None = None,
) -> Axes:
    """Draw the network, with each node coloured by its chance of being reached.

    Parameters
    ----------
    values : mapping
        A number for each node, from `relpoly.reachability`.
    pos, labels : optional
        As for `importance`.
    cmap : str or matplotlib.colors.Colormap, optional
        By default, dark marks what needs attention.

    Raises
    ------
    InputError
        If a node has no number, or a position or a label is invalid.

    Examples
    --------
    >>> import relpoly as rp
    >>> G = [(0, 1), (1, 2)]
    >>> reachability(G, rp.reachability(G, 0, 0.5)).collections[1].get_array().tolist()
    [1.0, 0.5, 0.25]
    """
    network = as_network(G, directed=False)
    _require_mapping(values, "node")
    return _draw(network, None, _by_node(network, values), "reachability", pos, labels, cmap, ax)


@a_plot
def risks(
    G: Graph,
    values: Mapping[Hashable, Any],
    *,
    sources: Iterable[Hashable] = (),
    pos: _Positions = None,
    labels: _Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the customers, the darker and the larger the likelier they are to be cut off.

    Parameters
    ----------
    values : mapping
        Each customer's risk: 1 less its `relpoly.reachability`. Other nodes are left out.
    sources : collection of nodes, optional
        They are drawn as blue squares.
    pos, labels : optional
        As for `importance`.

    Raises
    ------
    InputError
        If a customer or a source is not a node, or a risk is not a number.

    Examples
    --------
    >>> ax = risks([(0, 1), (1, 2)], {2: 0.75, 1: 0.5}, sources=[0])
    >>> ax.collections[1].get_array().tolist()
    [0.5, 0.75]
    """
    network = as_network(G, directed=False)
    _require_mapping(values, "customer")
    risk = np.minimum(_finite(list(values.values()), list(values), "node"), 1)
    order = np.argsort(risk, kind="stable")  # the highest risks go on top
    customers = np.array([network.node(v, "customer") for v in values], dtype=np.intp)[order]
    supplying = network.nodes(tuple(sources), "source")
    points, named = layout.positions(network, pos), _labelled(network, labels)
    ax = axes(ax)
    from matplotlib.collections import LineCollection

    scale, highest = _scale(network), risk.max(initial=0) or 1
    paths = layout.edge_paths(network, points)
    ax.add_collection(LineCollection(paths, colors="0.7", linewidths=max(scale, 0.5), zorder=1))
    sizes = scale * (15 + 85 * (risk[order] / highest) ** 2)
    x, y = points[customers].T
    dots = ax.scatter(x, y, s=sizes, c=risk[order], cmap="YlOrRd")
    dots.set(clim=(0, highest), edgecolor="0.3", linewidth=0.4 * scale)
    ax.figure.colorbar(dots, ax=ax, label="risk of being cut off", shrink=0.8)
    if len(supplying):
        size = 50 * (scale if len(supplying) > _MOST_LABELLED_NODES else 1)
        x, y = points[supplying].T
        ax.scatter(x, y, s=size, marker="s", color="C0", lw=0, label="source")
        ax.legend(loc="upper left", bbox_to_anchor=(0, 0), frameon=False)
    return _as_map(ax, network, points, named)


@a_plot
def cuts(
    G: Graph,
    cuts: Iterable[Any],
    *,
    pos: _Positions = None,
    labels: _Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network in grey, with its likeliest cuts in colour.

    Parameters
    ----------
    cuts : iterable of Cut
        From `relpoly.likeliest_cuts`. The first ten are drawn. An edge that is in several of them
        has a stripe for each.
    pos, labels : optional
        As for `importance`.

    Raises
    ------
    InputError
        If a cut is not one of this network.

    Examples
    --------
    >>> import relpoly as rp
    >>> G = [(0, 1), (1, 2), (2, 0), (2, 3)]
    >>> [x.get_text() for x in cuts(G, rp.likeliest_cuts(G, 0.5)).get_legend().texts]
    ['0.5', '0.25', '0.25', '0.25']
    """
    network = as_network(G, directed=False)
    listed = list(islice(cuts, _MOST_CUTS)) if isinstance(cuts, Iterable) else [cuts]
    if not all(hasattr(cut, "edges") and hasattr(cut, "probability") for cut in listed):
        raise InputError("cuts draws what relpoly.likeliest_cuts gives")
    members = [[e for x in cut.edges for e in network.edges_named(x, "edge")] for cut in listed]
    points, named = layout.positions(network, pos), _labelled(network, labels)
    ax = axes(ax)
    from matplotlib.collections import LineCollection

    paths, scale = layout.edge_paths(network, points), _scale(network)
    ax.add_collection(LineCollection(paths, colors="0.75", linewidths=max(scale, 0.5), zorder=1))
    x, y = points.T
    ax.scatter(x, y, color="0.3", s=16 * scale**2, linewidths=0, zorder=3)
    for rank, (cut, edges) in enumerate(zip(listed, members, strict=True)):
        widths = [3.0 * sum(edge in later for later in members[rank:]) for edge in edges]
        lines = LineCollection([paths[edge] for edge in edges], colors=f"C{rank}", lw=widths)
        ax.add_collection(lines)
        ax.plot([], [], f"C{rank}", linewidth=3, label=f"{float(cut.probability):.3g}")
        if scale < 1 and edges:  # in a large network an edge can be too short to see
            middles = np.array([paths[edge].mean(axis=0) for edge in edges])
            x, y = middles.T
            ax.scatter(x, y, s=90, facecolors="none", edgecolors=f"C{rank}", zorder=4)
    if listed:
        ax.legend(title="probability", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return _as_map(ax, network, points, named)


def _draw(
    network: Network,
    by_edge: Floats | None,
    by_node: Floats | None,
    quantity: str,
    pos: _Positions,
    labels: _Labels,
    cmap: Any,
    ax: Axes | None,
) -> Axes:
    points, named = layout.positions(network, pos), _labelled(network, labels)
    ax = axes(ax)
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import ScalarFormatter

    if cmap is None:  # a thin line in the yellow at the end of viridis is lost on white
        cmap = ListedColormap(colormaps["viridis"](np.linspace(0.85, 0, 256)))
    scale = _scale(network)
    values = by_node if by_edge is None else by_edge
    assert values is not None
    endless = np.isinf(values)
    values[endless] = values[~endless].max(initial=1)
    paths = layout.edge_paths(network, points)
    coloured: Any
    if by_edge is None:
        ax.add_collection(LineCollection(paths, colors="0.65", linewidths=scale, zorder=1))
        sizes = np.full(network.n, 70 * scale**2)
        if scale < 1 and np.ptp(values):  # else the few that need attention are lost in the crowd
            urgency = np.abs(values) if quantity == "importance" else -values
            sizes *= 0.5 + 3 * ((urgency - urgency.min()) / (np.ptp(urgency) or 1)) ** 2
        coloured = ax.scatter(points[:, 0], points[:, 1], s=sizes, c=values, cmap=cmap)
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
    shown = coloured.get_array()
    if shown.size and np.ptp(shown) < _ROUNDING * abs(shown[0]):  # equal but for rounding errors
        coloured.set_clim(sorted((0, shown[0])))
    ticks = ScalarFormatter(useOffset=False)  # 0.9995 reads better than 5 + 9.99e-1
    end = "max" if endless.any() else "neither"
    ax.figure.colorbar(coloured, ax=ax, label=quantity, format=ticks, shrink=0.8, extend=end)
    return _as_map(ax, network, points, named)


def _scale(network: Network) -> float:
    """Marks are thinner in a larger network."""
    return min(1, max(0.2, 10 / math.sqrt(network.n)))


def _as_map(ax: Axes, network: Network, points: Floats, named: Iterable[int]) -> Axes:
    from matplotlib.patheffects import withStroke

    halo = [withStroke(linewidth=2, foreground="white")]
    for node in named:
        text = plain(network.labels[node])
        name = ax.annotate(text, points[node], xytext=(4, 4), textcoords="offset points")
        name.set(fontsize=7, path_effects=halo)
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


def _by_node(network: Network, values: Mapping[Any, Any]) -> Floats:
    return _finite(network.node_values(values, "values"), network.labels, "node")


def _finite(values: list[Any], names: list[Any], element: str) -> Floats:
    for name, value in zip(names, values, strict=True):
        if not is_real(value) or not value > -math.inf:
            raise InputError(f"values: {element} {name!r} needs a finite number, not {value!r}")
    return np.array(values, dtype=np.float64)

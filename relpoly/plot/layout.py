"""Where the nodes and the edges of a network go in a picture."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.network import Network

Points = NDArray[np.float64]

_COORDINATES = (("x", "y"), ("Longitude", "Latitude"), ("longitude", "latitude"), ("lon", "lat"))
_PIVOTS = 30
_MOST_NODES_FOR_SPRINGS = 200
_BEND = 0.14  # between neighbouring parallel edges, as a share of their length
_LEAST_BEND = 0.015  # the same, and the radius of a loop, as a share of the picture
_ALONG = np.linspace(0, 1, 25)[:, None]


def positions(network: Network, pos: Mapping[Any, Any] | str | None = None) -> Points:
    """Shape (n, 2): from ``pos``, else from the nodes' own coordinates, else from a layout."""
    points = np.full((network.n, 2), np.nan)
    if pos is not None:
        values = network.node_values(pos, "pos")
        for node, value in enumerate(values):
            points[node] = _point(value)
            if np.isnan(points[node, 0]):
                raise InputError(
                    f"pos of node {network.labels[node]!r} must be two numbers, not {value!r}"
                )
    elif network.source is not None:
        points[:] = [_own_point(data) for _, data in network.source.nodes(data=True)]
    missing = np.isnan(points[:, 0])
    if missing.any() and (missing.all() or not np.ptp(points[~missing], axis=0).any()):
        return _layout(network)
    return _fill_in(network, points, missing) if missing.any() else points


def has_coordinates(network: Network) -> bool:
    """Whether ``positions`` takes them from the nodes, and not from a layout."""
    nodes = [] if network.source is None else network.source.nodes(data=True)
    own = (_own_point(data) for _, data in nodes)
    return len({point for point in own if not math.isnan(point[0])}) > 1


def _point(value: Any) -> tuple[float, float]:
    """Two finite numbers, or NaN. Graphviz writes a position as "x,y" or "x,y!"."""
    try:
        x, y = map(
            float, list(value.rstrip("!").split(",") if isinstance(value, str) else value)[:2]
        )
    except (TypeError, ValueError):
        return math.nan, math.nan
    return (x, y) if math.isfinite(x) and math.isfinite(y) else (math.nan, math.nan)


def _own_point(data: Mapping[str, Any]) -> tuple[float, float]:
    candidates = [data.get("pos"), *((data.get(x), data.get(y)) for x, y in _COORDINATES)]
    return next((p for p in map(_point, candidates) if not math.isnan(p[0])), _point(None))


def _adjacency(network: Network) -> Any:
    from scipy.sparse import coo_array

    arcs = coo_array((np.ones(network.m), tuple(network.ends.T)), shape=(network.n, network.n))
    return (arcs + arcs.T).tocsr()


def _fill_in(network: Network, points: Points, missing: NDArray[np.bool_]) -> Points:
    """Put each node that has no coordinates near the mean of its neighbours."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import splu

    known = points[~missing]
    rows = _adjacency(network)[np.flatnonzero(missing)]
    pull = 1e-3  # towards the centre; it places a component that has no coordinates at all
    laplacian = diags_array(rows.sum(axis=1) + pull) - rows[:, np.flatnonzero(missing)]
    anchors = rows[:, np.flatnonzero(~missing)] @ known + pull * known.mean(axis=0)
    scatter = np.random.default_rng(0).normal(0, 0.02 * _extent(known), anchors.shape)
    points[missing] = splu(laplacian.tocsc()).solve(anchors) + scatter
    return points


def _layout(network: Network) -> Points:
    """Classical scaling of the distances to a few pivots, relaxed by springs if that is quick."""
    import networkx as nx
    from scipy.sparse.csgraph import dijkstra

    if network.n <= 2:
        return np.eye(network.n, 2, -1)
    rng = np.random.default_rng(0)
    small = network.n <= _MOST_NODES_FOR_SPRINGS
    pivots = np.arange(network.n) if small else rng.choice(network.n, _PIVOTS, replace=False)
    distances = dijkstra(_adjacency(network), unweighted=True, indices=pivots).T
    apart = np.isinf(distances)
    distances[apart] = distances[~apart].max() + 1
    squares = distances**2 - (distances**2).mean(axis=0)
    axes, lengths, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], full_matrices=False)
    points: Points = axes[:, :2] * np.sqrt(lengths[:2])
    # Nodes with the same neighbours would coincide.
    points = points / _extent(points) + rng.normal(0, 0.2 / network.n, points.shape)
    if not small:
        return points
    relaxed = nx.kamada_kawai_layout(
        nx.empty_graph(network.n),
        dist={node: dict(enumerate(row)) for node, row in enumerate(distances)},
        pos=dict(enumerate(points * distances.max())),
    )
    return np.array([relaxed[node] for node in range(network.n)])


def _extent(points: Points) -> float:
    return float(np.ptp(points, axis=0).max()) or 1.0


def edge_paths(network: Network, points: Points) -> list[Points]:
    """A line for each edge. Parallel edges bend apart, and loops are circles."""
    bundles = defaultdict(list)
    for edge, ends in enumerate(np.sort(network.ends, axis=1).tolist()):
        bundles[tuple(ends)].append(edge)
    paths = list(points[network.ends])
    least = _LEAST_BEND * _extent(points)
    circle = np.hstack((np.sin(2 * np.pi * _ALONG), 1 - np.cos(2 * np.pi * _ALONG)))
    for (u, v), bundle in bundles.items():
        dx, dy = chord = points[v] - points[u]
        length = math.hypot(dx, dy)
        for rank, edge in enumerate(bundle):
            if not length:
                paths[edge] = points[u] + circle * least * (2 + rank)
            elif len(bundle) > 1:
                step = max(_BEND * length * min(1, 5 / len(bundle)), least)
                bulge = np.array([-dy, dx]) / length * step * (rank - (len(bundle) - 1) / 2)
                paths[edge] = points[u] + _ALONG * chord + 4 * _ALONG * (1 - _ALONG) * bulge
    return paths

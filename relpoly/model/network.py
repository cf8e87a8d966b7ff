"""Every kind of graph input, validated and turned into flat arrays."""

import os
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..runtime.memory import require_memory
from .errors import InputError

Graph: TypeAlias = Any
"""A NetworkX graph, an iterable of pairs, an (m, 2) array or a symmetric matrix."""
Edge: TypeAlias = tuple[Hashable, ...]
"""``(u, v)``, or ``(u, v, key)`` in a multigraph."""
Indices: TypeAlias = NDArray[np.int32]

_BYTES_PER_ELEMENT = 200


@dataclass(frozen=True, eq=False)
class Network:
    """An undirected multigraph on the nodes ``0 .. n - 1``."""

    index: dict[Hashable, int]
    """The number of each node label, in the order of ``list(G)``."""
    ends: Indices
    """Shape (m, 2), C order. Loops and parallel edges are kept, in the order of ``G.edges``."""
    source: Any = None
    """The NetworkX graph that holds the attributes, if there is one."""

    @property
    def n(self) -> int:
        return len(self.index)

    @property
    def m(self) -> int:
        return len(self.ends)

    @cached_property
    def labels(self) -> list[Hashable]:
        return list(self.index)

    @cached_property
    def keyed_edges(self) -> list[Edge]:
        """``(u, v, key)`` for each edge. Where the input has no keys, parallel edges count up."""
        if self.source is not None and self.source.is_multigraph():
            return list(self.source.edges(keys=True))
        seen: Counter[tuple[int, int]] = Counter()
        edges: list[Edge] = []
        for u, v in self.ends.tolist():
            pair = (u, v) if u < v else (v, u)
            edges.append((self.labels[u], self.labels[v], seen[pair]))
            seen[pair] += 1
        return edges

    @cached_property
    def edges(self) -> list[Edge]:
        """The name of each edge in results: with its key in a multigraph, else without."""
        keyed = self.source is not None and self.source.is_multigraph()
        if keyed or any(key for _, _, key in self.keyed_edges):
            return self.keyed_edges
        return [edge[:2] for edge in self.keyed_edges]

    def node(self, label: Hashable, role: str) -> int:
        """The number of a node that the caller named as a terminal, a root or the like."""
        try:
            return self.index[label]
        except (KeyError, TypeError):
            raise InputError(f"the {role} {label!r} is not a node of the graph") from None

    def node_values(self, source: object, name: str) -> list[Any]:
        """One unchecked value a node, from a mapping or an attribute's name."""
        if isinstance(source, str):
            nodes = self._attributes(source, name).nodes(data=True)
            found: Mapping[Any, Any] = {v: data[source] for v, data in nodes if source in data}
            missing = f"has no attribute {source!r}"
        elif isinstance(source, Mapping):
            found, missing = source, "is missing from the mapping"
        else:
            raise InputError(
                f"{name} must be a node mapping or an attribute's name, not {type(source).__name__}"
            )
        values = []
        for label in self.index:
            try:
                values.append(found[label])
            except KeyError:
                raise InputError(f"{name}: node {label!r} {missing}") from None
        return values

    def edge_values(self, source: str | Mapping[Any, Any], name: str) -> list[Any]:
        """One unchecked value an edge, from a mapping or an attribute's name."""
        if not isinstance(source, str):
            return [_look_up(source, edge, name) for edge in self.keyed_edges]
        graph = self._attributes(source, name)
        values = [value for _, _, value in graph.edges(data=source, default=None)]
        for position, value in enumerate(values):
            if value is None:
                edge = self.edges[position]
                raise InputError(f"{name}: edge {edge!r} has no attribute {source!r}")
        return values

    def _attributes(self, attribute: str, name: str) -> Any:
        if self.source is None:
            raise InputError(
                f"{name}={attribute!r} names an attribute, but only a NetworkX graph has attributes"
            )
        return self.source


def _look_up(values: Mapping[Any, Any], edge: Edge, name: str) -> Any:
    u, v, key = edge
    for forward, backward in (((u, v, key), (v, u, key)), ((u, v), (v, u))):
        if forward in values:
            value = values[forward]
            if u != v and backward in values and np.any(values[backward] != value):
                raise InputError(f"{name}: {forward!r} and {backward!r} have different values")
            return value
        if backward in values:
            return values[backward]
    try:
        return values[u, v]  # a defaultdict answers here
    except KeyError:
        shown = edge if key else (u, v)
        raise InputError(f"{name}: edge {shown!r} is missing from the mapping") from None


def as_network(G: Graph) -> Network:
    """Validate any accepted graph input. ``G`` is not changed."""
    # An object of these libraries can exist only once they are imported.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if isinstance(G, Network):
        network = G
    elif networkx and isinstance(G, getattr(networkx, "Graph", ())):
        network = _from_networkx(G)
    elif isinstance(G, np.ndarray):
        network = _from_array(np.asarray(G))
    elif sparse and hasattr(G, "tocoo"):
        network = _from_matrix(G)
    elif isinstance(G, str | bytes | os.PathLike):
        raise InputError(f"{G!r} is not a graph; to load a file, use relpoly.read_graph")
    elif isinstance(G, Iterable) and not isinstance(G, Mapping):
        network = _from_pairs(G)
    else:
        raise InputError(
            "a graph must be a NetworkX graph, an iterable of (u, v) pairs, an (m, 2) array or "
            f"a symmetric matrix, not {type(G).__name__}"
        )
    if not network.index:
        raise InputError("the graph has no nodes")
    return network


def _as_ends(flat: list[int]) -> Indices:
    return np.fromiter(flat, np.int32, len(flat)).reshape(-1, 2)


def _from_networkx(G: Any) -> Network:
    if G.is_directed():
        raise InputError(
            "the graph is directed, and reliability is defined here for undirected graphs. To "
            "keep each arc as an edge of its own, convert it with H = nx.MultiGraph(); "
            "H.add_nodes_from(G.nodes(data=True)); H.add_edges_from(G.edges(data=True))"
        )
    index = {label: number for number, label in enumerate(G)}
    if G.is_multigraph():
        flat = [index[end] for edge in G.edges() for end in edge]
    else:  # the same order as G.edges, in half the time
        flat = []
        for label, neighbours in G.adjacency():
            u = index[label]
            for neighbour in neighbours:
                if (v := index[neighbour]) >= u:
                    flat.append(u)
                    flat.append(v)
    return Network(index, _as_ends(flat), G)


def _from_pairs(pairs: Iterable[Any]) -> Network:
    index: dict[Hashable, int] = {}
    flat: list[int] = []
    for position, pair in enumerate(pairs):
        try:
            if isinstance(pair, str | bytes):
                raise TypeError
            u, v = pair
            flat += (index.setdefault(u, len(index)), index.setdefault(v, len(index)))
        except (TypeError, ValueError):
            raise InputError(f"edge {position} is not a pair of hashable nodes: {pair!r}") from None
        if u != u or v != v:
            raise InputError(f"edge {position} has NaN for a node: {pair!r}")
    return Network(index, _as_ends(flat))


def _from_array(array: NDArray[Any]) -> Network:
    if array.shape == (2, 2):
        raise InputError(
            "a 2×2 array is ambiguous: pass array.tolist() for two edges, or "
            "scipy.sparse.csr_array(array) for the matrix of two nodes"
        )
    if array.ndim == 2 and array.shape[1] == 2:
        return _from_pairs(array.tolist())
    return _from_matrix(array)


def _from_matrix(matrix: Any) -> Network:
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an array must have shape (m, 2) or be square, not {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"a matrix must hold edge multiplicities, not {matrix.dtype} entries")
    n = matrix.shape[0]
    require_memory(n * _BYTES_PER_ELEMENT, f"a graph of {n:,} nodes")
    entries = coo_array(matrix.astype(np.float64))
    entries.sum_duplicates()
    counts = entries.data
    bad = np.flatnonzero(~np.isfinite(counts) | (counts < 0) | (counts != np.floor(counts)))
    if bad.size:
        row, column = entries.row[bad[0]], entries.col[bad[0]]
        raise InputError(
            f"matrix entry ({row}, {column}) is {counts[bad[0]]}, but a multiplicity must be a "
            "whole number, zero or more"
        )
    rows, columns = (entries - entries.T).nonzero()
    if rows.size:
        raise InputError(
            f"the matrix is not symmetric: entries ({rows[0]}, {columns[0]}) and "
            f"({columns[0]}, {rows[0]}) differ"
        )
    upper = entries.row <= entries.col
    m = counts[upper].sum()
    require_memory(m * _BYTES_PER_ELEMENT, f"a graph of {m:.3g} edges")
    pairs = np.column_stack((entries.row[upper], entries.col[upper])).astype(np.int32)
    return Network({v: v for v in range(n)}, pairs.repeat(counts[upper].astype(np.intp), axis=0))

"""Turns every kind of graph input into a ``Network``. What could be read two ways is refused."""

import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..runtime.memory import require_memory
from ..runtime.polling import CHECK, polled
from ._adjacency import read_adjacency
from .errors import InputError, warn
from .network import FAILS_WITH, NEVER_FAILS, Graph, Network
from .tables import end_columns, is_missing, is_pandas

_BYTES_PER_ELEMENT = 200  # what a node or an edge comes to cost, in labels, arrays and plans


def as_network(G: Graph, directed: bool | str | None = None) -> Network:
    """Validate any accepted graph input, and its directions. ``G`` is not changed."""
    if isinstance(G, Network):
        return G
    if directed is not None and not isinstance(directed, bool | np.bool_ | str):
        raise InputError(f"directed must be True, False or an attribute's name, not {directed!r}")
    network = _read(G, directed)
    if not network.index:
        raise InputError("the graph has no nodes")
    _check_labels(network)
    if directed is None and network.ordered:
        raise InputError(
            "the graph is directed. Say what its arcs mean: directed=True makes each one-way, "
            "directed=False makes each a two-way edge of its own, and directed='name' reads that "
            "from an edge attribute. For a function without that keyword, convert it with "
            "H = nx.MultiGraph(); H.add_nodes_from(G.nodes(data=True)); "
            "H.add_edges_from(G.edges(data=True))"
        )
    if not directed and not isinstance(directed, str):
        return network
    if not network.ordered:
        raise InputError(
            f"directed={directed!r} needs a directed graph, and the edges of this one have no "
            "direction; use a DiGraph or a MultiDiGraph"
        )
    one_way = np.ones(network.m, dtype=bool)
    if isinstance(directed, str):
        network.edge_values(directed, "directed")  # every edge must have it
        one_way = network.flags(directed, "directed")
    return replace(network, one_way=one_way if one_way.any() else None)


def plain_network(G: Graph, operation: str) -> Network:
    """The same, for an operation in which every edge is two-way and fails on its own."""
    network = as_network(G)
    if network.marked:
        warn(
            f"{operation} takes every edge for one that fails on its own, whatever its attributes "
            f"{NEVER_FAILS!r} and {FAILS_WITH!r} say"
        )
    return network


def _read(G: Graph, directed: bool | str | None) -> Network:
    # An object of these libraries can exist only once they are imported.
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    ordered = bool(directed)  # pairs and tables have a direction if the caller asks for one
    if networkx and isinstance(G, getattr(networkx, "Graph", ())):
        return _from_networkx(G)
    if type(G).__module__.startswith("networkx.") and "Edge" in type(G).__name__:
        return _from_view(G, ordered)
    if is_pandas(G, "DataFrame"):
        return _from_frame(G, ordered)
    if isinstance(G, np.ndarray):
        return _from_array(np.asarray(G), ordered)
    if sparse and hasattr(G, "tocoo"):
        return _from_matrix(G, ordered)
    if isinstance(G, str | bytes | os.PathLike):
        raise InputError(f"{G!r} is not a graph; to load a file, use relpoly.read_graph")
    if isinstance(G, Mapping) and "bus" in G and "line" in G:
        raise InputError("this looks like a pandapower network; use relpoly.from_pandapower")
    if isinstance(G, Iterable) and not isinstance(G, Mapping) and not hasattr(G, "columns"):
        return _from_edges(G, ordered)
    raise InputError(
        "a graph must be a NetworkX graph, an iterable of (u, v) pairs, a pandas table of edges, "
        f"an (m, 2) array or a symmetric matrix, not {type(G).__name__}"
    )


def _check_labels(network: Network) -> None:
    kinds = set(map(type, network.index))
    if kinds <= {int, tuple} or kinds <= {str, tuple}:
        return
    for label, number in polled(network.index.items()):
        if is_missing(label) and network.source is None and (network.ends == number).any():
            position = np.flatnonzero(network.ends.ravel() == number)[0] // 2
            raise InputError(f"edge {position} has NaN or a missing value for a node: {label!r}")
        if not isinstance(label, str) and str(label) in network.index:
            warn(
                f"the graph has both the node {label!r} and the node {str(label)!r}, which is "
                "text. They count as two nodes; if they are one, give all names one type"
            )
            return


def _from_networkx(G: Any) -> Network:
    index, ends, marked = read_adjacency(G, (NEVER_FAILS, FAILS_WITH), CHECK.get())
    return Network(index, ends, G, ordered=G.is_directed(), marked=marked)


def _from_view(view: Any, ordered: bool) -> Network:
    """``G.edges``, which is a mapping to the attributes, or the result of ``G.edges(...)``."""
    arcs = type(view).__name__.startswith(("Out", "In"))
    if isinstance(view, Mapping):
        return _from_edges([(*edge, data) for edge, data in polled(view.items())], arcs)
    network = _from_edges(view, ordered and arcs)
    return network if network.column is None else replace(network, ordered=arcs)


def _from_edges(edges: Iterable[Any], ordered: bool) -> Network:
    """Pairs, ``(u, v, data)``, ``(u, v, key, data)``, or records that name their ends."""
    index: dict[Hashable, int] = {}
    flat: list[int] = []
    data: dict[int, Mapping[Any, Any]] = {}
    keys: list[Hashable] = []
    for position, edge in enumerate(polled(edges)):
        try:
            if type(edge) not in (tuple, list) or len(edge) != 2:
                u, v, key, attributes = _unpacked(edge)
                keys += key
                if attributes is not None:
                    data[position] = attributes
            else:
                u, v = edge
            flat += (index.setdefault(u, len(index)), index.setdefault(v, len(index)))
        except InputError as error:
            raise InputError(f"edge {position}: {error}") from None
        except (TypeError, ValueError):
            raise InputError(f"edge {position} is not a pair of hashable nodes: {edge!r}") from None
    m = len(flat) // 2
    if keys and len(keys) < m:
        raise InputError("some edges have a key and others have none")

    def column(name: str) -> list[Any]:
        return [data[e].get(name) if e in data else None for e in polled(range(m))]

    marked = any(NEVER_FAILS in x or FAILS_WITH in x for x in data.values())
    ends = np.fromiter(flat, np.int32, len(flat)).reshape(-1, 2)
    return Network(index, ends, None, column if data else None, keys or None, ordered, None, marked)


def _unpacked(edge: Any) -> tuple[Any, Any, list[Hashable], Mapping[Any, Any] | None]:
    """The ends of an edge, a list with its key if it has one, and its attributes."""
    if isinstance(edge, str | bytes):
        raise TypeError
    if is_pandas(edge, "Series") and len(edge) > 2:
        edge = edge.to_dict()
    elif hasattr(edge, "_asdict") and len(edge) > 2:  # a named tuple
        edge = edge._asdict()
    if isinstance(edge, Mapping):
        first, second = end_columns(edge)
        if edge[first] is None or edge[second] is None:
            raise InputError(f"a node is missing from {edge!r}")
        return edge[first], edge[second], [], edge
    u, v, *rest = edge
    if not rest:
        return u, v, [], None
    if len(rest) <= 2 and isinstance(rest[-1], Mapping):
        return u, v, rest[:-1], rest[-1]
    raise InputError(
        f"{edge!r} is not a pair of nodes, and {rest[0]!r} could be a key, a weight or a "
        "probability; give (u, v), or (u, v, {'p': 0.9}) together with p='p'"
    )


def _from_frame(frame: Any, ordered: bool) -> Network:
    columns, rows = frame.columns.tolist(), frame.index.tolist()
    if len(rows) != len(columns) or set(rows) != set(columns) or len(set(rows)) < len(rows):
        return _from_table(columns, lambda name: frame[name].tolist(), ordered)
    if set(rows) == {0, 1}:
        raise InputError(
            "a 2×2 table is ambiguous: name its columns 'source' and 'target' for two edges, or "
            "pass scipy.sparse.csr_array(table) for the matrix of two nodes"
        )
    place = {label: number for number, label in enumerate(columns)}
    entries = frame.to_numpy()[:, [place[label] for label in rows]]
    return _from_matrix(entries, ordered, rows)


def _from_table(
    columns: list[Hashable], cells: Callable[[Any], list[Any]], ordered: bool
) -> Network:
    first, second = map(cells, end_columns(columns))
    network = _from_edges(zip(first, second, strict=True), ordered)
    if None in network.index:
        position = next(i for i, x in enumerate(chain(first, second)) if x is None) % network.m
        raise InputError(f"edge {position} has None for a node")

    def column(name: str) -> list[Any]:
        if name not in columns:
            return [None] * network.m
        return [None if is_missing(x) else x for x in polled(cells(name))]

    return replace(network, column=column, marked=NEVER_FAILS in columns or FAILS_WITH in columns)


def _from_array(array: NDArray[Any], ordered: bool) -> Network:
    if array.dtype.names and array.ndim == 1:
        return _from_table(list(array.dtype.names), lambda name: array[name].tolist(), ordered)
    if array.shape == (2, 2):
        raise InputError(
            "a 2×2 array is ambiguous: pass array.tolist() for two edges, or "
            "scipy.sparse.csr_array(array) for the matrix of two nodes"
        )
    if array.ndim == 2 and array.shape[1] == 2:
        return _from_edges(zip(*array.T.tolist(), strict=True), ordered)
    return _from_matrix(array, ordered)


def _from_matrix(matrix: Any, ordered: bool, labels: list[Hashable] | None = None) -> Network:
    """Entry (u, v) counts the edges between u and v, or if ``ordered`` those from u to v."""
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an array must have shape (m, 2) or be square, not {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"a matrix must hold edge multiplicities, not {matrix.dtype} entries")
    n = matrix.shape[0]
    require_memory(n * _BYTES_PER_ELEMENT, f"a graph of {n:,} nodes")
    names = labels or range(n)
    entries = coo_array(matrix.astype(np.float64))
    entries.sum_duplicates()
    counts = entries.data
    bad = np.flatnonzero(~np.isfinite(counts) | (counts < 0) | (counts != np.floor(counts)))
    if bad.size:
        u, v = names[entries.row[bad[0]]], names[entries.col[bad[0]]]
        raise InputError(
            f"matrix entry {(u, v)} is {counts[bad[0]]}, but a multiplicity must be a whole "
            "number, zero or more"
        )
    rows, columns = (entries - entries.T).nonzero()
    if rows.size and not ordered:
        u, v = names[rows[0]], names[columns[0]]
        raise InputError(f"the matrix is not symmetric: entries {(u, v)} and {(v, u)} differ")
    kept = (entries.row <= entries.col) | ordered
    m = counts[kept].sum()
    require_memory(m * _BYTES_PER_ELEMENT, f"a graph of {m:.3g} edges")
    pairs = np.column_stack((entries.row[kept], entries.col[kept])).astype(np.int32)
    ends = pairs.repeat(counts[kept].astype(np.intp), axis=0)
    return Network({label: v for v, label in enumerate(names)}, ends, ordered=ordered)

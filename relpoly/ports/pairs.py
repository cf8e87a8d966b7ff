"""Values for all pairs of nodes, composed across the nodes at which blocks are glued.

Between two blocks, reliabilities multiply, distances add, and capacities give their minimum. So
each pair costs one operation, beyond the work inside each distinct block.
"""

import math
import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..model.errors import InputError
from ..runtime.budget import Budget, Limits
from .connection import exact_bits
from .flatten import flat_arcs
from .fold import number_type
from .lengths import merged, rounded
from .port import Port, Shape, bottom_up

_BYTES_PER_ARC = 1000
_BYTES_PER_FRACTION = 300


def _reliabilities(shape: Shape, values: list[Any], budget: Budget) -> Any:
    import networkx as nx

    from ..design.reach import pairwise

    G = nx.empty_graph(shape.nodes, nx.MultiGraph)
    G.add_edges_from((u, v, {"p": p}) for (u, v), p in zip(shape.ends, values, strict=True))
    limits = budget.limits.copy()
    if budget.time_limit is not None:
        limits["time_limit"] = max(budget.seconds_left, 1e-9)
    return pairwise(G, "p", **limits)


def _distances(shape: Shape, values: list[Any], budget: Budget) -> Any:
    import networkx as nx

    rows = []
    for _, row in nx.all_pairs_dijkstra_path_length(merged(shape, values, min)):
        budget.check()
        rows.append([row[v] for v in range(shape.nodes)])
    return rows


def _capacities(shape: Shape, values: list[Any], budget: Budget) -> Any:
    """Gusfield's method: one cut a node, between it and an earlier node."""
    import networkx as nx

    G = merged(shape, list(map(mpq, values)), operator.add)
    parent = [0] * shape.nodes
    cuts = np.full((shape.nodes, shape.nodes), math.inf, dtype=object)
    for v in range(1, shape.nodes):
        budget.check()
        value, (side, _) = nx.minimum_cut(G, v, parent[v], capacity="weight")
        cuts[v, :v] = cuts[:v, v] = np.minimum(cuts[parent[v], :v], value)
        for later in side:
            if later > v and parent[later] == parent[v]:
                parent[later] = v
    return cuts


class _Quantity(NamedTuple):
    field: str
    within_block: Callable[[Shape, list[Any], Budget], Any]
    across: np.ufunc
    same_node: float
    disconnected: float


_QUANTITIES = {
    "reliability": _Quantity("p", _reliabilities, np.multiply, 1, 0),
    "distance": _Quantity("length", _distances, np.add, 0, math.inf),
    "capacity": _Quantity("capacity", _capacities, np.minimum, math.inf, 0),
}


def all_pairs(
    port: Port,
    quantity: Literal["reliability", "distance", "capacity"],
    **limits: Unpack[Limits],
) -> NDArray[Any]:
    """The matrix of two-terminal reliabilities, distances or minimum cut capacities.

    Rows and columns are the nodes of ``to_networkx(port)``. The diagonal holds 1, 0 and infinity
    in turn. Entries are ``Fraction`` objects for rational arcs, and otherwise floats; whole numbers
    too large for a float stay ints.

    >>> from relpoly.ports import arc, glue
    >>> all_pairs(glue(arc(length=2), arc(length=3)), "distance").tolist()
    [[0.0, 2.0, 5.0], [2.0, 0.0, 3.0], [5.0, 3.0, 0.0]]
    """
    if not isinstance(quantity, str) or quantity not in _QUANTITIES:
        raise InputError(f"quantity must be one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    field, within_block, across, same_node, disconnected = _QUANTITIES[quantity]
    order = bottom_up(port)
    kind, n = number_type(order, field), port.nodes
    with Budget(limits) as budget:
        bits = exact_bits(order, budget) if field == "p" else 0
        entry = _BYTES_PER_FRACTION + bits // 4 if kind is Fraction else 16
        size = min(n, 10**100) ** 2 * entry + port.arcs * _BYTES_PER_ARC
        budget.require(size, f"a matrix for {n:.3g} nodes")
        arcs = [(u, v, getattr(arc, field)) for u, v, arc in flat_arcs(port) if u != v]
        if kind is int and sum(value for *_, value in arcs) < 2**53:
            kind = float
        number, dtype = (float, np.float64) if kind is float else (mpq, object)
        # Rows are filled in the order in which nodes are reached, so that they are slices.
        matrix = np.full((n, n), disconnected, dtype)
        np.fill_diagonal(matrix, same_node)
        rank: dict[int, int] = {}
        known: dict[tuple[Shape, tuple[Any, ...]], NDArray[Any]] = {}
        for nodes, shape, values in _blocks(n, arcs):
            budget.check()
            if (shape, values) not in known:
                given = list(map(number, values))
                if len(values) == 1:
                    block = [[same_node, given[0]], [given[0], same_node]]
                else:
                    block = within_block(shape, given, budget)
                known[shape, values] = np.array(block, dtype)
            inside = known[shape, values]
            shared = rank.setdefault(nodes[0], len(rank))
            start = len(rank)
            rank.update((v, i) for i, v in enumerate(nodes[1:], start))
            new = slice(start, len(rank))
            reach = across.outer(inside[0, 1:], matrix[shared, :start])
            matrix[new, :start], matrix[:start, new] = reach, reach.T
            matrix[new, new] = inside[1:, 1:]
        places = [rank.setdefault(v, len(rank)) for v in range(n)]
        matrix = matrix[np.ix_(places, places)]
        for row in matrix if dtype is object else ():
            budget.check()
            row[:] = [rounded(value, kind) for value in row]
        return matrix


def _blocks(
    n: int, arcs: list[tuple[int, int, Any]]
) -> Iterator[tuple[list[int], Shape, tuple[Any, ...]]]:
    """The nodes, shape and values of each block. Only its first node is in earlier blocks."""
    import networkx as nx

    G = nx.empty_graph(n)
    for u, v, value in arcs:
        G.add_edge(u, v)
        G[u][v].setdefault("values", []).append(value)
    # A depth-first search finishes a block after all those that hang from it.
    reached: set[int] = set()
    for edges in reversed(list(nx.biconnected_component_edges(G))):
        nodes = sorted({v for edge in edges for v in edge}, key=lambda v: (v not in reached, v))
        reached.update(nodes)
        local = {v: i for i, v in enumerate(nodes)}
        rows = sorted(
            (*sorted((local[u], local[v])), value) for u, v in edges for value in G[u][v]["values"]
        )
        shape = Shape(len(nodes), tuple((u, v) for u, v, _ in rows))
        yield nodes, shape, tuple(value for *_, value in rows)

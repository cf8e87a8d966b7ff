"""Values for all pairs of nodes, composed across the nodes at which blocks are glued.

Between two blocks, reliabilities multiply, distances add, and capacities give their minimum. So
each pair costs one operation, beyond the work inside each distinct block.
"""

import math
import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple, Unpack

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ..graphs.blocks import blocks_of, members
from ..graphs.series_parallel import ends_of
from ..model.errors import TINY, InputError, warn_of_underflow
from ..model.reference import public
from ..runtime.budget import Budget, Limits
from ..runtime.polling import CHECK, polled
from ..runtime.unbatched import warn_of_unused
from .connection import exact_bits
from .flatten import flat_arcs
from .fold import number_type
from .lengths import in_time, merged, rounded
from .port import Port, Shape, bottom_up

_BYTES_PER_ARC = 1000
_BYTES_PER_FRACTION = 300
_BYTES_PER_FLOAT = 16  # the matrix is held twice
_MOST_SORTED_ARCS = 10_000  # sorting lets equal blocks be recognised, but cannot be interrupted


def _reliabilities(budget: Budget, shape: Shape, values: list[Any]) -> Any:
    import networkx as nx

    from ..design.reach import pairwise

    G = nx.empty_graph(shape.nodes, nx.MultiGraph)
    G.add_edges_from((u, v, {"p": p}) for (u, v), p in polled(zip(shape.ends, values, strict=True)))
    limits = budget.limits.copy()
    if budget.time_limit is not None:
        limits["time_limit"] = max(budget.seconds_left, 1e-9)
    return pairwise(G, "p", **limits)


def _distances(shape: Shape, values: list[Any]) -> Any:
    import networkx as nx

    rows = []
    for _, row in nx.all_pairs_dijkstra_path_length(merged(shape, values, min)):
        CHECK.get()()
        rows.append([row[v] for v in range(shape.nodes)])
    return rows


def _capacities(shape: Shape, values: list[Any]) -> Any:
    """Gusfield's method: one cut a node, between it and an earlier node."""
    import networkx as nx

    G = merged(shape, list(map(mpq, values)), operator.add)
    parent = [0] * shape.nodes
    cuts = np.full((shape.nodes, shape.nodes), math.inf, dtype=object)
    for v in range(1, shape.nodes):
        CHECK.get()()
        value, (side, _) = nx.minimum_cut(G, v, parent[v], capacity="weight")
        cuts[v, :v] = cuts[:v, v] = np.minimum(cuts[parent[v], :v], value)
        for later in side:
            if later > v and parent[later] == parent[v]:
                parent[later] = v
    return cuts


class _Quantity(NamedTuple):
    field: str
    within_block: Callable[[Budget, Shape, list[Any]], Any]
    across: np.ufunc
    same_node: float
    disconnected: float


_QUANTITIES = {
    "reliability": _Quantity("p", _reliabilities, np.multiply, 1, 0),
    "distance": _Quantity("length", partial(in_time, _distances), np.add, 0, math.inf),
    "capacity": _Quantity("capacity", partial(in_time, _capacities), np.minimum, math.inf, 0),
}


@public
def all_pairs(
    port: Port,
    quantity: Literal["reliability", "distance", "capacity"],
    **limits: Unpack[Limits],
) -> NDArray[Any]:
    """The matrix of two-terminal reliabilities, distances or minimum cut capacities.

    Parameters
    ----------
    quantity : {"reliability", "distance", "capacity"}
        What to find for each pair. The diagonal holds 1, 0 and infinity in turn.
    executor, checkpoint : optional
        These serve only the reliabilities inside a block. With another quantity, either gives a
        warning.

    Returns
    -------
    numpy.ndarray
        Rows and columns are the nodes of ``to_networkx(port)``. Entries are ``Fraction`` objects
        for rational arcs, and otherwise floats. Whole numbers too large for a float stay ints. A
        reliability that is too small for a float is 0.0, with a warning.

    Notes
    -----
    Each distinct block is solved once. A pair of nodes in different blocks then takes one
    operation.

    References
    ----------
    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*, equation 9.

    Examples
    --------
    >>> from relpoly.ports import arc, glue
    >>> all_pairs(glue(arc(length=2), arc(length=3)), "distance").tolist()
    [[0.0, 2.0, 5.0], [2.0, 0.0, 3.0], [5.0, 3.0, 0.0]]
    """
    if not isinstance(quantity, str) or quantity not in _QUANTITIES:
        raise InputError(f"quantity must be one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    field, within_block, across, same_node, disconnected = _QUANTITIES[quantity]
    with Budget(limits) as budget:
        if field != "p":
            warn_of_unused(budget, f"all_pairs of {quantity!r}")
        order = bottom_up(port)
        kind, n = number_type(order, field), port.nodes
        bits = exact_bits(order, budget) if field == "p" else 0
        entry = _BYTES_PER_FRACTION + bits // 4 if kind is Fraction else _BYTES_PER_FLOAT
        size = min(n, 10**100) ** 2 * entry + port.arcs * _BYTES_PER_ARC
        budget.require(size, f"a matrix for {n:.3g} nodes")
        arcs = [(u, v, getattr(arc, field)) for u, v, arc in polled(flat_arcs(port)) if u != v]
        if kind is int and sum(value for *_, value in arcs) < 2**53:
            kind = float
        number, dtype = (float, np.float64) if kind is float else (mpq, object)
        # Rows are filled in the order in which nodes are reached, so that they are slices.
        matrix = np.empty((n, n), dtype)
        for row in matrix:
            budget.check()
            row.fill(disconnected)
        np.fill_diagonal(matrix, same_node)
        rank: dict[int, int] = {}
        underflows: list[bool] = []
        known: dict[tuple[Shape, tuple[Any, ...]], NDArray[Any]] = {}
        for nodes, shape, values in _blocks(n, arcs, budget):
            budget.check()
            if (shape, values) not in known:
                given = list(map(number, values))
                if len(values) == 1:
                    block = [[same_node, given[0]], [given[0], same_node]]
                else:
                    block = within_block(budget, shape, given)
                known[shape, values] = np.array(block, dtype)
            inside = known[shape, values]
            shared = rank.setdefault(nodes[0], len(rank))
            start = len(rank)
            rank.update((v, i) for i, v in enumerate(nodes[1:], start))
            new = slice(start, len(rank))
            with np.errstate(under="call", call=lambda *_: underflows.append(True)):
                reach = across.outer(inside[0, 1:], matrix[shared, :start])
            matrix[new, :start], matrix[:start, new] = reach, reach.T
            matrix[new, new] = inside[1:, 1:]
        places = [rank.setdefault(v, len(rank)) for v in range(n)]
        result, columns = np.empty_like(matrix), np.array(places)
        for row, place in zip(result, places, strict=True):
            budget.check()
            matrix[place].take(columns, out=row, mode="clip")
            if dtype is object:
                row[:] = [rounded(value, kind) for value in row]
            elif underflows:
                row[row < TINY] = 0
        if underflows:
            warn_of_underflow("the reliability of some pairs")
        return result


def _blocks(
    n: int, arcs: list[tuple[int, int, Any]], budget: Budget
) -> Iterator[tuple[list[int], Shape, tuple[Any, ...]]]:
    """The nodes, shape and values of each block. Only its first node is in earlier blocks."""
    blocks = blocks_of(n, ends_of(arcs), 0, budget)
    tops = blocks.top.tolist()
    for top, numbers in reversed(list(zip(tops, members(blocks.of_edge, len(tops)), strict=True))):
        own = [arcs[number] for number in numbers.tolist()]
        nodes = [top, *sorted({v for arc in polled(own) for v in arc[:2]} - {top})]
        local = {v: i for i, v in enumerate(nodes)}
        rows = [(*sorted((local[u], local[v])), value) for u, v, value in polled(own)]
        if len(rows) <= _MOST_SORTED_ARCS:
            rows.sort()
        shape = Shape(len(nodes), tuple((u, v) for u, v, _ in polled(rows)))
        yield nodes, shape, tuple(value for _, _, value in rows)

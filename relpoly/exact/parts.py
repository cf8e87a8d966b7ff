"""Splits a problem at its cut nodes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..graphs.blocks import Blocks, blocks_of, members
from ..model.measures import Output
from ..model.network import Indices
from ..model.problem import Problem
from ..runtime.budget import Budget

_BUNDLE = 96  # edges: smaller blocks go together, since each problem has a fixed cost
_SMALL = 24  # edges: a block with fewer is never worth a method of its own


class Split(NamedTuple):
    """One independent part of a problem."""

    problem: Problem
    edges: NDArray[np.intp]
    """For each of its edges, that edge's number in the whole."""


def independent_parts(problem: Problem, budget: Budget) -> list[Split]:
    """Problems whose terminals are all connected exactly when those of ``problem`` are.

    Loops, and blocks that lie between no two terminals, are left out. A problem of another kind,
    or in which nodes or groups fail, is its own only part.
    """
    if problem.outputs[0] is not Output.CONNECTED or problem.node_p is not None or problem.groups:
        return [Split(problem, np.arange(problem.m))]
    n, terminals = problem.n, problem.terminals
    first = problem.root if problem.root >= 0 else 0 if terminals is None else int(terminals[0])
    blocks = blocks_of(n, problem.ends, first, budget)
    needed = np.ones(n, dtype=bool) if terminals is None else _gateways(blocks, terminals)
    if np.count_nonzero(needed & (blocks.of_node < 0)) > 1:  # in several components
        return [_part(problem, 2, np.empty((0, 2), dtype=np.int32), np.empty(0, np.intp), None)]
    if first == 0 and len(blocks.top) == 1 and blocks.of_edge.min() == 0 and needed.all():
        return [_part(problem, n, problem.ends, np.arange(problem.m), None)]  # only quicker
    relevant = np.zeros(len(blocks.top) + 1, dtype=bool)
    relevant[blocks.of_node[needed]] = True
    bundle, count = _bundles(blocks, relevant[:-1])
    parts = []
    number = np.zeros(n, dtype=np.int32)
    edge_lists = members(bundle[blocks.of_edge], count)
    for edges, nodes in zip(edge_lists, members(bundle[blocks.of_node], count), strict=True):
        # The blocks of a bundle hang from one node, number 0, that stands for all their tops.
        number[nodes] = np.arange(1, len(nodes) + 1)
        ends = problem.ends[edges]
        ends = np.where(ends == blocks.top[blocks.of_edge[edges], None], 0, number[ends])
        inside = np.flatnonzero(np.append(True, needed[nodes])).astype(np.int32)
        parts.append(_part(problem, len(nodes) + 1, ends, edges, inside))
        budget.check()
    return parts or [_part(problem, 1, problem.ends[:0], np.empty(0, np.intp), None)]


def _part(
    problem: Problem, n: int, ends: Indices, edges: NDArray[np.intp], terminals: Indices | None
) -> Split:
    if terminals is not None and len(terminals) == n:
        terminals = None
    one_way = problem.one_way is not None and problem.one_way[edges].any()
    root = 0 if one_way else -1
    return Split(problem.restricted(n, ends, edges, terminals=terminals, root=root), edges)


def _gateways(blocks: Blocks, terminals: Indices) -> NDArray[np.bool_]:
    """The terminals, and the cut nodes between them and the first node of their component."""
    needed = np.zeros(len(blocks.of_node), dtype=bool)
    above = np.append(blocks.top, -1)[blocks.of_node].tolist()
    for v in terminals.tolist():
        while v >= 0 and not needed[v]:
            needed[v], v = True, above[v]
    return needed


def _bundles(blocks: Blocks, relevant: NDArray[np.bool_]) -> tuple[NDArray[np.intp], int]:
    """The bundle of each block, or -1, with a last entry of -1; and the number of bundles."""
    edges = blocks.edge_counts()
    alone = relevant & (edges >= _SMALL)
    # A bridge adds nothing to the degree of a polynomial, so it counts for a sixteenth.
    filled = np.cumsum(np.where(edges > 1, 16 * edges, 1) * (relevant & ~alone)) // (16 * _BUNDLE)
    labels = np.where(alone, -1 - np.arange(len(edges)), filled)
    distinct, numbers = np.unique(labels[relevant], return_inverse=True)
    bundle = np.full(len(edges) + 1, -1)
    bundle[:-1][relevant] = numbers
    return bundle, len(distinct)

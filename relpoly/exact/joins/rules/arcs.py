"""Rewrites one-way links as the two-way edges that they are equivalent to."""

import numpy as np

from ....model.measures import Output
from ....model.network import Indices
from ....model.problem import Problem


def fewest_arcs(problem: Problem) -> Problem:
    """A problem with the same inputs and outputs. An arc that is not needed becomes a loop.

    An arc into the root is of no use, and one out of it is as good as a two-way edge.

    A search from the root tries at most one of two opposite arcs: the one from the end that it
    reaches first. So if both read the same input row, and fail with the same groups, they act as
    one two-way edge. Arcs with rows of their own stay apart, so each keeps its own derivative.
    """
    if problem.one_way is None:
        return problem
    ends, root = problem.ends.copy(), problem.root
    ends[problem.one_way & (ends[:, 1] == root), 0] = root
    one_way = problem.one_way & (ends[:, 0] != root) & (ends[:, 0] != ends[:, 1])
    kept, opposite = _opposite_arcs(problem, np.flatnonzero(one_way).astype(np.int32))
    one_way[kept] = one_way[opposite] = False
    ends[opposite, 1] = ends[opposite, 0]
    if one_way.any():
        return problem.replace(ends=ends, one_way=one_way)
    # Among two-way edges, the root of a problem about terminals is a terminal like any other.
    about_terminals = problem.outputs[0] in (Output.CONNECTED, Output.DISCONNECTED)
    return problem.replace(ends=ends, one_way=None, root=-1 if about_terminals else root)


def _opposite_arcs(problem: Problem, arcs: Indices) -> tuple[Indices, Indices]:
    """Pairs of arcs that differ in their direction alone."""
    group = np.full(problem.m, -1)
    for number, edges in enumerate(problem.groups):
        # An edge in several groups gets a number of its own, and so no partner.
        group[edges] = np.where(group[edges] == -1, number, -2 - edges)
    tails, heads = problem.ends[arcs].T
    traits = [np.minimum(tails, heads), np.maximum(tails, heads), problem.edge_rows[arcs]]
    table = np.array([tails > heads, *traits, group[arcs]])
    order = np.lexsort(table)
    table, arcs = table[:, order], arcs[order]
    # A run of like arcs has first those that lead up and then those that lead down. The k-th
    # before that turn is paired with the k-th after it.
    run = np.append(0, np.cumsum((table[1:, 1:] != table[1:, :-1]).any(axis=0)))[: len(arcs)]
    down = np.flatnonzero(table[0])
    turn = down[np.searchsorted(run[down], run[down])]
    up = 2 * turn - 1 - down
    paired = (up >= 0) & (run[up.clip(0)] == run[down])
    return arcs[up[paired]], arcs[down[paired]]

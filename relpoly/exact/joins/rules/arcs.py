"""Rewrites a problem with one-way links as an equivalent one with fewer of them."""

import numpy as np

from ....graphs.reach import on_the_way, with_sure_tails
from ....model.measures import Output
from ....model.network import Indices
from ....model.problem import Problem


def fewest_arcs(problem: Problem) -> Problem:
    """A problem with the same inputs and outputs. An edge that is of no use becomes a loop.

    - An edge is of no use unless it lies on a walk from the root to a target.
    - An arc out of the root is as good as a two-way edge, and one into it is of no use.
    - All terminals must be reached anyway. So an arc from one, with no way back to it, may as
      well come from the root.
    - A search from the root tries at most one of two opposite arcs: the one from the end that it
      reaches first. So if both read the same input row, and fail with the same groups, they act
      as one two-way edge. Arcs with rows of their own stay apart, and keep their own derivatives.
    """
    if problem.one_way is None:
        return problem
    n, root, ends, one_way = problem.n, problem.root, problem.ends.copy(), problem.one_way
    about_terminals = problem.outputs[0] in (Output.CONNECTED, Output.DISCONNECTED)
    targets = np.arange(n, dtype=np.int32) if problem.terminals is None else problem.terminals
    ends[one_way & (ends[:, 1] == root), 0] = root
    if about_terminals:
        ends = with_sure_tails(n, ends, one_way, root, targets)
    useless = ~on_the_way(n, ends, one_way, root, targets)[ends].all(axis=1)
    ends[useless, 1] = ends[useless, 0]
    one_way = one_way & (ends[:, 0] != root) & (ends[:, 0] != ends[:, 1])
    kept, opposite = _opposite_arcs(problem, np.flatnonzero(one_way).astype(np.int32))
    one_way[kept] = one_way[opposite] = False
    ends[opposite, 1] = ends[opposite, 0]
    if one_way.any():
        return problem.replace(ends=ends, one_way=one_way)
    # Among two-way edges, the root of a problem about terminals is a terminal like any other.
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

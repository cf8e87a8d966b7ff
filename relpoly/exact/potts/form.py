"""Writes a problem as a sum over the partitions of its nodes, with one factor a *leaf*.

A leaf is a pair of nodes and two numbers: one for when they are in the same class, and one for
when they are apart. docs/potts.md derives the form of each measure.
"""

from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from ...model.measures import Output
from ...model.network import Indices
from ...model.problem import ONE, Problem

UNIT, ZERO = 0, 1
"""The first two numbers. The chances of failure follow, then the sums p + q, then the weights."""

_FAMILIES = (
    {Output.CONNECTED, Output.DISCONNECTED},
    {Output.REACHED, Output.LOST},
    {Output.TOGETHER, Output.APART},
)


class Sum(Enum):
    """What the sum over partitions is."""

    ALL_JOINED = 0
    """The chance that all nodes are connected. Its leak is the chance that they are not."""
    PAIR_APART = 1
    """The chance that the two pinned nodes are not connected."""
    TERMINALS_JOINED = 2
    """The chance that the terminals are connected."""
    WEIGHT_LOST = 3
    """It is 1, and the slope of its leak is the weight that is cut off from the root."""
    PAIRS_APART = 4
    """The last slope of its leak is twice the weight of the pairs that are not connected."""
    COLOURINGS = 5
    """The expectation of z to the number of components, over z."""


class Form(NamedTuple):
    sum: Sum
    n: int
    pinned: tuple[int, ...]
    """The nodes that are not summed over. If there are two, they are in different classes."""
    ends: Indices
    """Of the leaves. Every node is the end of some leaf."""
    leaves: Indices
    """For each leaf, its number for one class and its number for two."""
    pair_rows: Indices
    """The distinct input rows of p. Each gives two numbers, q and p + q. The second is 1,
    except for the invariants of a graph."""
    weight_rows: Indices
    """The distinct input rows of weights. Each gives a number 1 + ε * weight, and for pairs
    another with a second such variable."""

    @property
    def colours(self) -> int:
        """Q, unless it is z."""
        return int(self.sum is not Sum.ALL_JOINED)

    @property
    def tokens(self) -> int:
        return {Sum.WEIGHT_LOST: 1, Sum.PAIRS_APART: 2}.get(self.sum, 0)


def serves(problem: Problem) -> bool:
    if problem.node_rows is not None or problem.groups or problem.one_way is not None:
        return False
    if problem.outputs == (Output.COMPONENTS,):
        return problem.terminals is None and problem.exact
    return any(set(problem.outputs) <= family for family in _FAMILIES)


def form_of(problem: Problem) -> Form:
    n, terminals, failing = problem.n, problem.terminals, problem.edge_rows != ONE
    pair_rows, which = np.unique(problem.edge_rows[failing], return_inverse=True)
    leaves = np.full((problem.m, 2), (UNIT, ZERO), dtype=np.int32)
    leaves[failing] = 2 + which[:, None] + (len(pair_rows), 0)
    ends, weight_rows = problem.ends, pair_rows[:0]

    def add(u: Any, v: Any, same: Any, apart: Any) -> None:
        nonlocal ends, leaves
        columns = np.column_stack(np.broadcast_arrays(u, v, same, apart)).astype(np.int32)
        ends, leaves = np.vstack((ends, columns[:, :2])), np.vstack((leaves, columns[:, 2:]))

    pinned: tuple[int, ...] = ()
    if problem.outputs[0] is Output.COMPONENTS:
        kind = Sum.COLOURINGS
    elif problem.weight_rows is not None:
        weight_rows, which = np.unique(problem.weight_rows, return_inverse=True)
        numbers = 2 + 2 * len(pair_rows) + which
        if problem.tokens == 1:
            kind, pinned = Sum.WEIGHT_LOST, (problem.root,)
            add(problem.root, np.arange(n), UNIT, numbers)
        else:  # a further node, whose class holds one node of a pair and not the other
            kind, pinned, n = Sum.PAIRS_APART, (n,), n + 1
            add(n - 1, np.arange(n - 1), numbers + len(weight_rows), numbers)
    elif terminals is None or len(terminals) == n:
        kind = Sum.ALL_JOINED
    elif len(terminals) == 2:
        kind, pinned = Sum.PAIR_APART, tuple(terminals.tolist())
    else:  # a further node, whose class no terminal may join
        kind, pinned, n = Sum.TERMINALS_JOINED, (n, int(terminals[0])), n + 1
        add(n - 1, terminals, ZERO, UNIT)
    bare = np.flatnonzero(np.bincount(ends.ravel(), minlength=n) == 0)
    if len(bare):
        add(bare, bare, UNIT, UNIT)
    return Form(kind, n, pinned, np.ascontiguousarray(ends), leaves, pair_rows, weight_rows)

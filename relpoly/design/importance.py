"""Which element matters, and who reaches whom: derivatives of the indices.

``p`` is as for the indices, but it cannot be omitted. Rationals give exact rationals, and a list
or array gives an array in place of each number. Every function takes the keywords ``workers``,
``memory_limit``, ``time_limit``, ``progress``, ``executor`` and ``checkpoint``.
"""

from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..exact.derivatives import Differentiator, by_weights
from ..exact.lanes.circuit import Output
from ..exact.parts import independent_parts
from ..model.measures import (
    ALL_TERMINAL,
    ConnectedNodes,
    DisconnectedPairs,
    Measure,
    NodeConnectedness,
    as_query,
)
from ..model.network import Graph
from ..model.numbers import Probabilities, Probability
from ..model.problem import VARIABLE, Problem
from ..runtime.budget import Budget, Limits


def importance(
    G: Graph, p: Probability, *, measure: Measure = ALL_TERMINAL, **limits: Unpack[Limits]
) -> dict[Any, Any]:
    """The derivative of the index by each edge's probability: Birnbaum's importance.

    It is the index when the edge surely works less the index when it surely fails, so it is
    negative for ``DisconnectedPairs``. Edges are named ``(u, v)``, or ``(u, v, key)`` in a
    multigraph. For ``NodeConnectedness`` the keys are the nodes. All derivatives together cost
    a few times as much as one value by the join engine.

    >>> importance([(0, 1), (1, 2), (2, 0), (2, 3)], 0.5)
    {(0, 1): 0.25, (1, 2): 0.25, (2, 0): 0.25, (2, 3): 0.5}
    """
    query = as_query(G, measure)
    given = query.probabilities(p)
    # Each element's number stands in for its p, so that a part tells which elements it has.
    whole = Problem.of(query, Probabilities(np.arange(query.size), True))
    found = np.zeros((query.size, given.points), dtype=given.values.dtype)
    with Budget(limits) as budget:
        splits = whole.outputs[0] is Output.CONNECTED
        parts = independent_parts(whole, budget) if splits else [whole]
        elements, values, slopes = zip(*(_part(x, given, budget) for x in parts), strict=True)
        # The index is the product of the parts' values. Some may be 0, so nothing is divided.
        ones = [np.ones_like(values[0])]
        before = np.cumprod([*ones, *values[:-1]], axis=0)
        after = np.cumprod([*ones, *values[:0:-1]], axis=0)[::-1]
        for which, slope, others in zip(elements, slopes, before * after, strict=True):
            found[which] = slope * others
    if query.kind is NodeConnectedness:
        return _named(query.network.labels, found, given)
    # The other indices are monotone, so the wrong sign could only be a rounding error.
    clip = np.minimum if query.kind is DisconnectedPairs else np.maximum
    return _named(query.network.edges, clip(found, 0), given)


def reachability(
    G: Graph, root: Hashable, p: Probability, **limits: Unpack[Limits]
) -> dict[Any, Any]:
    """Each node's probability of being connected to ``root``.

    These are the derivatives of ``menc`` by the nodes' weights, and all of them together cost
    a few times as much as ``menc``.

    >>> reachability([("a", "b"), ("b", "c")], "a", 0.5)
    {'a': 1.0, 'b': 0.5, 'c': 0.25}
    """
    query = as_query(G, ConnectedNodes(root))
    given = query.probabilities(p)
    with Budget(limits) as budget:
        (found,) = by_weights(Problem.of(query, given), budget)
    found[query.root] = 1
    return _named(query.network.labels, found, given)


def pairwise(G: Graph, p: Probability, **limits: Unpack[Limits]) -> NDArray[Any]:
    """The symmetric matrix of all two-terminal reliabilities, in the order of ``list(G)``.

    The diagonal is 1. The axes of an array ``p`` come last. The cost is that of one ``edp``,
    and one backward replay a node.

    >>> pairwise([(0, 1), (1, 2)], 0.5).tolist()
    [[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]]
    """
    query = as_query(G, DisconnectedPairs())
    given, n = query.probabilities(p), query.network.n
    with Budget(limits) as budget:
        found = by_weights(Problem.of(query, given, (Output.TOGETHER,)), budget)
        for u in range(n):
            found[u, u], found[u, :u] = 1, found[:u, u]  # symmetric to the last digit
            budget.check()
    return _wrapped(found, given)


def _part(part: Problem, p: Probabilities, budget: Budget) -> tuple[NDArray[Any], ...]:
    """A part's elements; its value a point, if that is a probability; and its derivatives."""
    assert part.p is not None
    elements = part.p.values
    rows = np.arange(VARIABLE, VARIABLE + 2 * len(elements), 2, dtype=np.int32)
    differentiate = Differentiator(part.question(), rows, p.points, budget, paired=True)
    values = np.empty(p.points, dtype=p.values.dtype)
    slopes = np.empty((len(elements), p.points), dtype=p.values.dtype)
    for point in range(p.points):
        own = p.values[elements if p.per_element else np.full(len(elements), point)]
        problem = part._replace(p=Probabilities(own, True, (), p.rational))
        (value,), derivatives = differentiate(problem, [{}])
        works, fails = derivatives.reshape(2, len(elements))
        values[point] = 1 + value if not p.exact and np.signbit(value) else value
        slopes[:, point] = works - fails
    budget.drop_kept()
    return elements, values, slopes


def _wrapped(found: NDArray[Any], p: Probabilities) -> NDArray[Any]:
    """Give the numbers the type of ``p``, and the last axis its shape."""
    if p.exact:
        found = np.frompyfunc(p.as_rational, 1, 1)(found)
    return found.reshape(*found.shape[:-1], *p.shape)


def _named(names: list[Any], found: NDArray[Any], p: Probabilities) -> dict[Any, Any]:
    values = _wrapped(found, p)
    return dict(zip(names, values if p.shape else values.tolist(), strict=True))

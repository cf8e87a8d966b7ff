"""The exact reliability indices.

``p`` is the probability that an element works, and it selects the kind of answer:

- omitted: the exact ``Polynomial``;
- a float or an int: a float;
- a ``Fraction`` or ``mpq``: the exact rational;
- a list or array: the curve at those values;
- a mapping from edges, or an edge attribute's name: one value, each edge with its own p.

``node_p`` (a number, a node mapping or an attribute's name) lets nodes fail as well. A failed
node is connected to nothing, itself included.

Every index takes the keywords ``method``, ``workers``, ``memory_limit``, ``time_limit``,
``progress``, ``executor`` and ``checkpoint``. The cost is linear in the edges and exponential
in the width of the graph; ``plan`` estimates it.
"""

from collections.abc import Hashable, Iterable
from typing import Any, Unpack

import numpy as np

from ..model.errors import InputError
from ..model.measures import (
    ALL_TERMINAL,
    AllTerminal,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    Measure,
    NodeConnectedness,
    Query,
    Weight,
    as_query,
)
from ..model.network import Graph, as_network
from ..model.numbers import Probabilities, Probability, node_probabilities, to_rational
from ..model.problem import Problem
from .lanes.circuit import Output
from .methods import Options, compute
from .small import small_atr


def atr(
    G: Graph, p: Probability = None, *, node_p: Probability = None, **options: Unpack[Options]
) -> Any:
    """All-terminal reliability: the probability that all nodes are connected.

    Omit ``p`` for the exact polynomial. With ``node_p``, every node must work too.

    >>> triangle = [(0, 1), (1, 2), (2, 0)]
    >>> print(atr(triangle))
    p^3 + 3 p^2 q
    >>> atr(triangle, 0.5), atr(triangle, 0.5, method="factoring")
    (0.5, 0.5)
    """
    network = as_network(G)
    if p is None and node_p is None and not options:
        polynomial = small_atr(network)
        if polynomial is not None:
            return polynomial
    return _index(network, ALL_TERMINAL, p, node_p, options)


def k_terminal(
    G: Graph,
    terminals: Iterable[Hashable],
    p: Probability = None,
    *,
    node_p: Probability = None,
    **options: Unpack[Options],
) -> Any:
    """The probability that the ``terminals`` are connected to each other.

    With ``node_p``, a failed terminal is a failure.

    >>> k_terminal([(0, 1), (1, 2), (2, 3)], [0, 2], 0.5)
    0.25
    """
    return _index(G, KTerminal(terminals), p, node_p, options)


def two_terminal(
    G: Graph,
    source: Hashable,
    target: Hashable,
    p: Probability = None,
    *,
    node_p: Probability = None,
    **options: Unpack[Options],
) -> Any:
    """The probability that ``source`` and ``target`` are connected.

    >>> from fractions import Fraction
    >>> two_terminal([(0, 1), (1, 2), (2, 0)], 0, 1, Fraction(1, 2))
    Fraction(5, 8)
    """
    return _index(G, KTerminal((source, target)), p, node_p, options)


def edp(
    G: Graph,
    p: Probability = None,
    *,
    weight: Weight = None,
    node_p: Probability = None,
    **options: Unpack[Options],
) -> Any:
    """The expected number of disconnected pairs of nodes.

    With ``weight``, a node mapping or an attribute's name, a pair counts as the product of its
    two weights. All pairs take one run.

    >>> edp([(0, 1), (1, 2)], 0.5)
    1.75
    """
    return _index(G, DisconnectedPairs(weight), p, node_p, options)


def apc(
    G: Graph,
    p: Probability = None,
    *,
    weight: Weight = None,
    node_p: Probability = None,
    **options: Unpack[Options],
) -> Any:
    """Average pairwise connectivity: 1 - ``edp`` over the total weight of all pairs.

    It is 1 where no pair has any weight, as in a graph of one node.

    >>> apc([(0, 1), (1, 2), (2, 0)], 0.5)
    0.625
    """
    query = as_query(G, DisconnectedPairs(weight))
    total = query.pair_weight()
    if total == 0:
        return 1 - compute(query, _problem(query, p, node_p), options)
    problem = _problem(query, p, node_p, (Output.TOGETHER,))
    together = compute(query, problem, options)
    if problem.p is None:
        return together / total
    values = np.ravel(together)
    return problem.p.wrap(values / total if problem.exact else np.minimum(values / float(total), 1))


def menc(
    G: Graph,
    root: Hashable,
    p: Probability = None,
    *,
    weight: Weight = None,
    node_p: Probability = None,
    **options: Unpack[Options],
) -> Any:
    """The expected number, or ``weight``, of the nodes connected to ``root``, itself included.

    >>> menc([(0, 1), (1, 2)], 0, 0.5)
    1.75
    """
    return _index(G, ConnectedNodes(root, weight), p, node_p, options)


def node_reliability(G: Graph, p: Probability = None, **options: Unpack[Options]) -> Any:
    """The probability that the working nodes, at least one, induce a connected graph.

    Nodes work with probability ``p``, which may be a node mapping or a node attribute's name.
    Links never fail. The N form of the polynomial counts connected induced subgraphs by size.

    >>> [int(count) for count in node_reliability([(0, 1), (1, 2)]).coefficients("N")]
    [0, 3, 2, 1]
    """
    return _index(G, NodeConnectedness(), p, None, options)


def unreliability(
    G: Graph, q: Probability, *, measure: Measure = ALL_TERMINAL, **options: Unpack[Options]
) -> Any:
    """1 - R from failure probabilities ``q``, with full relative accuracy however small it is.

    It serves ``AllTerminal`` and ``KTerminal``.

    >>> f"{unreliability([(0, 1), (1, 2), (2, 0)], 1e-9):.9e}"
    '2.999999998e-18'
    """
    query = as_query(G, measure, "unreliability", (AllTerminal, KTerminal))
    outputs = (Output.CONNECTED, Output.DISCONNECTED)
    problem = Problem.of(query, query.probabilities(q, "q"), outputs)._replace(flipped=True)
    return compute(query, problem, options)


def _index(
    G: Graph, measure: Measure, p: Probability, node_p: Probability, options: Options
) -> Any:
    query = as_query(G, measure)
    return compute(query, _problem(query, p, node_p), options)


def _problem(
    query: Query, p: Probability, node_p: Probability, outputs: tuple[Output, ...] = ()
) -> Problem:
    edges = None if p is None else query.probabilities(p)
    if node_p is None:
        return Problem.of(query, edges, outputs)
    if edges is None:
        raise InputError("node_p needs p as well: a polynomial has one variable")
    nodes = node_probabilities(query.network, node_p, "node_p")
    if nodes.shape:
        raise InputError("node_p must be a number, a node mapping or an attribute's name")
    if edges.exact and not nodes.exact:
        if np.all(nodes.values % 1 == 0):  # 0 and 1 are exact in any type
            certain = np.array([to_rational(x) for x in nodes.values], dtype=object)
            nodes = Probabilities(certain, nodes.per_element, (), edges.rational)
        else:
            edges = Probabilities(edges.floats(), edges.per_element, edges.shape)
    return Problem.of(query, edges, outputs)._replace(node_p=nodes)

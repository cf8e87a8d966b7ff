"""Reliability from the degrees alone. φ(z) is the mean of z ** degree over the nodes.

Loops never count. Parallel edges count where links fail, and as one where nodes do.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import Any, overload

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.inputs import as_network
from ..model.network import Graph, Indices, Network
from ..model.numbers import Curve, Floats, Probability, Rational, as_points
from ..model.reference import public
from .points import Approximation, Point, an_approximation, evaluate, none_happens

_BOUND_BITS = 256  # the rounding errors of a bound then stay far below one step between floats


@overload
def node_reliability(G: Graph, p: Point) -> float: ...
@overload
def node_reliability(G: Graph, p: Curve) -> Floats: ...
@an_approximation
def node_reliability(G: Graph, p: Probability) -> Approximation:
    """Approximate the node reliability by (1 - φ(q)) ** (n p).

    φ(z) is the mean of z ** degree over the n nodes, and q = 1 - p. The formula tends to 1 as p
    tends to 0, where the true value tends to 0.

    Examples
    --------
    >>> import networkx as nx
    >>> round(node_reliability(nx.hypercube_graph(10), 0.5), 3)
    0.606
    """
    degrees = _neighbour_counts(as_network(G))
    return evaluate(lambda p: none_happens(_phi(degrees, 1 - p), degrees.total() * p), p)


@overload
def link_reliability(G: Graph, p: Point) -> float: ...
@overload
def link_reliability(G: Graph, p: Curve) -> Floats: ...
@an_approximation
def link_reliability(G: Graph, p: Probability) -> Approximation:
    """Approximate the all-terminal reliability by (1 - φ(q)) ** n.

    φ(z) is the mean of z ** degree over the n nodes, and q = 1 - p.

    Examples
    --------
    >>> import networkx as nx
    >>> round(link_reliability(nx.hypercube_graph(10), 0.5), 3)
    0.368
    """
    network = as_network(G)
    degrees = _degree_counts(_without_loops(network), network.n)
    trials = network.n if network.n > 1 else 0  # a lone node is connected
    return evaluate(lambda p: none_happens(_phi(degrees, 1 - p), trials), p)


@overload
def node_from_link(reliability: Point, p: Point) -> float: ...
@overload
def node_from_link(reliability: Curve, p: Curve) -> Floats: ...
@an_approximation
def node_from_link(reliability: Probability, p: Probability) -> Approximation:
    """Approximate the node reliability by ``reliability ** p``.

    Parameters
    ----------
    reliability : float or array
        The all-terminal reliability at the same ``p``, from any method.

    Examples
    --------
    >>> node_from_link(0.25, 0.5)
    0.5
    """
    links = as_points(reliability, "reliability")
    if links.shape != (shape := as_points(p).shape):
        raise InputError(f"reliability has the shape {links.shape}, but p has {shape}")
    return evaluate(lambda p: links.floats() ** p, p)


@overload
def arithmetic(G: Graph, p: Point) -> float: ...
@overload
def arithmetic(G: Graph, p: Curve) -> Floats: ...
@an_approximation
def arithmetic(G: Graph, p: Probability) -> Approximation:
    """Approximate the node reliability by (1 - p φ(q)) ** n. It is at least `geometric`.

    φ(z) is the mean of z ** degree over the n nodes, and q = 1 - p. Its authors call the formula
    an upper bound, but it is **not a bound**: see `degree_bound`.

    Examples
    --------
    >>> import networkx as nx
    >>> round(arithmetic(nx.star_graph(9), 0.5), 3)  # the true value is 0.509
    0.078
    """
    degrees = _neighbour_counts(as_network(G))
    return evaluate(lambda p: none_happens(p * _phi(degrees, 1 - p), degrees.total()), p)


@overload
def geometric(G: Graph, p: Point) -> float: ...
@overload
def geometric(G: Graph, p: Curve) -> Floats: ...
@an_approximation
def geometric(G: Graph, p: Probability) -> Approximation:
    """Approximate the node reliability by the product of 1 - p q ** degree over the nodes.

    Its authors call it an upper bound, but it is **not a bound**: see `degree_bound`.

    Examples
    --------
    >>> import networkx as nx
    >>> round(geometric(nx.star_graph(9), 0.5), 3)  # the true value is 0.509
    0.075
    """
    degrees = _neighbour_counts(as_network(G)).items()
    return evaluate(lambda p: math.prod(none_happens(p * (1 - p) ** d, k) for d, k in degrees), p)


@overload
def degree_bound(G: Graph, p: float) -> float: ...
@overload
def degree_bound(G: Graph, p: Rational) -> Fraction: ...
@overload
def degree_bound(G: Graph, p: Curve) -> NDArray[Any]: ...
@public
def degree_bound(G: Graph, p: Probability) -> float | Fraction | NDArray[Any]:
    """A guaranteed upper bound on the node reliability: exact for a rational, else rounded up.

    Nodes I with disjoint closed neighbourhoods are isolated independently, and an isolated node
    disconnects the network unless it is the only one that works. So the reliability is at most
    the product of 1 - p q ** degree over I, plus p q ** (n - 1) for each node of I. I is chosen
    greedily, lowest degree first.

    Parameters
    ----------
    p : float, rational or array
        The probability that a node works. A list or array gives a curve.

    Returns
    -------
    float, Fraction or numpy.ndarray
        By the kind of ``p``.

    Notes
    -----
    The time is linear in the edges, but for a sort.

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*.

    Examples
    --------
    >>> import networkx as nx
    >>> round(degree_bound(nx.star_graph(9), 0.5), 3)
    0.751
    """
    network, points = as_network(G), as_points(p)
    degrees = _scattered_degrees(network)

    def bound(p: Any) -> Any:
        q = 1 - p
        none_isolated = math.prod((1 - p * q**degree) ** k for degree, k in degrees.items())
        return min(none_isolated + degrees.total() * p * q ** (network.n - 1), 1)

    if points.exact:
        values: Any = [bound(point) for point in points.values]
    else:
        with gmpy2.context(precision=_BOUND_BITS):
            values = np.nextafter([float(bound(gmpy2.mpfr(x))) for x in points.values.tolist()], 1)
    result: float | Fraction | NDArray[Any] = points.wrap(values)
    return result


def _phi(degrees: Counter[int], z: Floats) -> Any:
    return sum(count * z**degree for degree, count in degrees.items()) / degrees.total()


def _without_loops(network: Network) -> Indices:
    ends: Indices = network.ends[network.ends[:, 0] != network.ends[:, 1]]
    return ends


def _simple_edges(network: Network) -> Any:
    low, high = np.sort(_without_loops(network), axis=1).astype(np.int64).T
    return np.column_stack(np.divmod(np.unique(low * network.n + high), network.n))


def _degree_counts(ends: Indices, n: int) -> Counter[int]:
    return Counter(np.bincount(ends.ravel(), minlength=n).tolist())


def _neighbour_counts(network: Network) -> Counter[int]:
    return _degree_counts(_simple_edges(network), network.n)


def _scattered_degrees(network: Network) -> Counter[int]:
    """The degrees of a maximal set of nodes with disjoint closed neighbourhoods."""
    closed = [[node] for node in range(network.n)]
    for u, v in _simple_edges(network).tolist():
        closed[u].append(v)
        closed[v].append(u)
    taken: set[int] = set()
    degrees: Counter[int] = Counter()
    for neighbourhood in sorted(closed, key=len):
        if taken.isdisjoint(neighbourhood):
            taken.update(neighbourhood)
            degrees[len(neighbourhood) - 1] += 1
    return degrees

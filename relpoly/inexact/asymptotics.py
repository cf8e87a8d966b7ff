"""The unreliability of a network whose edges rarely fail.

As q tends to 0, 1 - R is asymptotic to C q^D, where D is the size of a minimum cut and C their
number (Burtin and Pittel; Tsitsiashvili and Osipova).
"""

from dataclasses import dataclass
from typing import Any, Unpack

from ..model.inputs import plain_network
from ..model.network import Graph
from ..model.numbers import Probability, edge_probabilities
from ..runtime.budget import Budget, Limits
from .cuts.leading import leading_term


@dataclass(frozen=True)
class MinimumCuts:
    """The smallest sets of edges whose failure leaves a graph disconnected."""

    size: int
    """The edges in each: the edge connectivity."""
    count: int
    """How many such sets there are."""


def minimum_cuts(G: Graph, **limits: Unpack[Limits]) -> MinimumCuts:
    """The size and the number of the minimum edge cuts of a multigraph.

    A disconnected graph has one minimum cut, the empty set. One node has none: its size and
    count are both 0. So ``1 - R ~ count * q**size`` holds for every graph.

    Series-parallel parts take linear time. Of the rest, planar blocks go through their dual and
    others through one flow a node, in O(size * n * m) time at worst and about linear time on
    meshes. Memory is linear.

    >>> import networkx as nx
    >>> minimum_cuts(nx.cycle_graph(1000))
    MinimumCuts(size=2, count=499500)
    >>> minimum_cuts(nx.petersen_graph())
    MinimumCuts(size=3, count=10)
    """
    with Budget(limits) as budget:
        return MinimumCuts(*leading_term(plain_network(G, "minimum_cuts"), budget))


def asymptotic_unreliability(G: Graph, q: Probability, **limits: Unpack[Limits]) -> Any:
    """The leading term of the all-terminal unreliability, for small failure probabilities ``q``.

    It is the sum, over the cuts with the fewest edges, of the probability that all their edges
    fail: ``count * q**size`` for equal ``q``. This is an approximation and not a bound. Its
    relative error vanishes as all ``q`` fall in proportion; for large ``q`` it can exceed 1.

    ``q`` is a float, a rational for an exact answer, a list or array for a curve, or a mapping
    or an attribute's name for one value an edge. The cost is that of `minimum_cuts`.

    >>> from fractions import Fraction
    >>> triangle = [(0, 1), (1, 2), (2, 0)]
    >>> asymptotic_unreliability(triangle, Fraction(1, 100))
    Fraction(3, 10000)
    >>> asymptotic_unreliability(triangle, {(0, 1): 0.125, (1, 2): 0.25, (2, 0): 0.0})
    0.03125
    """
    with Budget(limits) as budget:
        network = plain_network(G, "asymptotic_unreliability")
        failure = edge_probabilities(network, q, "q")
        if failure.per_element:
            return failure.wrap([leading_term(network, budget, failure.values.tolist()).weight])
        size, count = leading_term(network, budget)
        return failure.wrap(count * failure.values**size)

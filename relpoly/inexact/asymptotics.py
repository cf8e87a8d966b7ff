"""The unreliability of a network whose edges rarely fail.

As q tends to 0, 1 - R is asymptotic to C q^D, where D is the size of a minimum cut and C their
number (Burtin and Pittel; Tsitsiashvili and Osipova).
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack, overload

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..model.evaluation import as_floats
from ..model.inputs import plain_network
from ..model.network import Graph, Network
from ..model.numbers import Curve, PerElement, Probability, Rational, edge_probabilities
from ..model.reference import public_with
from ..runtime.budget import Budget, Limits
from ..runtime.polling import polled
from ..runtime.unbatched import UNBATCHED, unbatched
from .cuts.leading import leading_term

_SAFE_FLOAT = 1e-270  # above this, all the products that underflow together change no digit


@dataclass(frozen=True)
class MinimumCuts:
    """The smallest sets of edges whose failure leaves a graph disconnected.

    Attributes
    ----------
    size : int
        The edges in each: the edge connectivity.
    count : int
        How many such sets there are.

    Examples
    --------
    >>> cuts = minimum_cuts([(0, 1), (1, 2), (2, 0)])
    >>> cuts.size, cuts.count
    (2, 3)
    """

    size: int
    count: int


@public_with(UNBATCHED)
def minimum_cuts(G: Graph, **limits: Unpack[Limits]) -> MinimumCuts:
    """The size and the number of the minimum edge cuts of a multigraph.

    A disconnected graph has one minimum cut, the empty set. One node has none: its size and
    count are both 0. So ``1 - R ~ count * q**size`` holds for every graph.

    Returns
    -------
    MinimumCuts
        With the fields ``size`` and ``count``.

    Raises
    ------
    InputError
        If the graph is invalid or directed.

    Notes
    -----
    Series-parallel parts take linear time. Of the rest, planar blocks go through their dual and
    others through one flow a node, in O(size × n × m) time at worst and about linear time on
    meshes. Memory is linear.

    References
    ----------
    A. V. Karzanov and E. A. Timofeev, "Efficient algorithm for finding all minimal edge cuts of a
    nonoriented graph", *Cybernetics* 22, 1986.

    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*.

    Examples
    --------
    >>> import networkx as nx
    >>> minimum_cuts(nx.cycle_graph(1000))
    MinimumCuts(size=2, count=499500)
    >>> minimum_cuts(nx.petersen_graph())
    MinimumCuts(size=3, count=10)
    """
    with unbatched(limits, "minimum_cuts") as budget:
        return MinimumCuts(*leading_term(plain_network(G, "minimum_cuts"), budget))


@overload
def asymptotic_unreliability(G: Graph, q: float, **limits: Unpack[Limits]) -> float: ...
@overload
def asymptotic_unreliability(G: Graph, q: Rational, **limits: Unpack[Limits]) -> Fraction: ...
@overload
def asymptotic_unreliability(G: Graph, q: Curve, **limits: Unpack[Limits]) -> NDArray[Any]: ...
@overload
def asymptotic_unreliability(
    G: Graph, q: PerElement, **limits: Unpack[Limits]
) -> float | Fraction: ...
@public_with(UNBATCHED)
def asymptotic_unreliability(
    G: Graph, q: Probability, **limits: Unpack[Limits]
) -> float | Fraction | NDArray[Any]:
    """The leading term of the all-terminal unreliability, for small failure probabilities ``q``.

    It is the sum, over the cuts with the fewest edges, of the probability that all their edges
    fail: ``count * q**size`` for equal ``q``. This is an approximation and not a bound. Its
    relative error vanishes as all ``q`` fall in proportion; for large ``q`` it can exceed 1.

    Parameters
    ----------
    q : float, rational, array, mapping or str
        The probability that an edge fails. A list or array gives a curve. A mapping from edges, or
        the name of an edge attribute, gives each edge its own.

    Returns
    -------
    float, Fraction or numpy.ndarray
        By the kind of ``q``. A value that is too small for a float is 0.0, with a warning.

    Notes
    -----
    The cost is that of `minimum_cuts`.

    References
    ----------
    G. Tsitsiashvili and M. Osipova, *New Asymptotic and Algorithmic Results in Calculation of
    Random Graphs Connectivity*.

    Examples
    --------
    >>> from fractions import Fraction
    >>> triangle = [(0, 1), (1, 2), (2, 0)]
    >>> asymptotic_unreliability(triangle, Fraction(1, 100))
    Fraction(3, 10000)
    >>> asymptotic_unreliability(triangle, {(0, 1): 0.125, (1, 2): 0.25, (2, 0): 0.0})
    0.03125
    """
    with unbatched(limits, "asymptotic_unreliability") as budget:
        network = plain_network(G, "asymptotic_unreliability")
        failure = edge_probabilities(network, q, "q")
        chances, terms = failure.values, _terms(network, failure.per_element, budget)
        found = terms(chances)
        if not failure.exact and (small := np.flatnonzero(np.less(found, _SAFE_FLOAT))).size:
            # Products may have underflowed. These numbers have a far longer exponent.
            with gmpy2.context():
                again = chances if failure.per_element else chances[small]
                precise = np.array([gmpy2.mpfr(x) for x in polled(again.tolist())], dtype=object)
                found[small] = as_floats(terms(precise), "the leading term")
        result: float | Fraction | NDArray[Any] = failure.wrap(found)
        return result


def _terms(network: Network, per_edge: bool, budget: Budget) -> Callable[[Any], NDArray[Any]]:
    """The leading term at each point, as a function of an array of q in any arithmetic."""
    if per_edge:
        return lambda q: np.array([leading_term(network, budget, q.tolist()).weight], q.dtype)
    size, count = leading_term(network, budget)
    return lambda q: count * q**size

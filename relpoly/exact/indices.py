"""The exact reliability indices. The kind of ``p`` selects the kind of answer."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from ..model.failures import Failures, Keywords, take_failures
from ..model.inputs import as_network
from ..model.measures import (
    ALL_TERMINAL,
    AnyTarget,
    ConnectedNodes,
    DisconnectedPairs,
    KTerminal,
    Measure,
    Method,
    NodeConnectedness,
    Output,
    Root,
    Supply,
    Weight,
    any_of,
)
from ..model.network import Graph
from ..model.numbers import Curve, PerElement, Probability, Rational
from ..model.polynomial import Polynomial
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public, public_with
from ..runtime.budget import Budget
from .advice import way_forward
from .joins.errors import TooWide
from .small import small_atr
from .solver import solve

Nodes: TypeAlias = Iterable[Hashable]
Result: TypeAlias = Polynomial | float | Fraction | NDArray[Any]

_an_index = public_with("""
Returns
-------
Polynomial, float, Fraction or numpy.ndarray
    The exact polynomial if ``p`` is omitted, and else the kind of number that ``p`` is. A float
    has about 13 right digits. One that is too small for a float is 0.0, with a warning.

Raises
------
InputError
    If an argument is invalid, or the method does not serve the request.

Notes
-----
The cost is linear in the edges and exponential in the width of the graph; `plan` forecasts it.
""")


class Options(Keywords, total=False):
    """The keywords of the exact indices."""

    method: Method


class WeightedOptions(Options, total=False):
    weight: Weight


class SupplyOptions(Options, total=False):
    targets: Nodes | None


class MeasuredOptions(Options, total=False):
    measure: Measure


@overload
def atr(G: Graph, p: None = None, **options: Unpack[Options]) -> Polynomial: ...
@overload
def atr(G: Graph, p: float, **options: Unpack[Options]) -> float: ...
@overload
def atr(G: Graph, p: Rational, **options: Unpack[Options]) -> Fraction: ...
@overload
def atr(G: Graph, p: Curve, **options: Unpack[Options]) -> NDArray[Any]: ...
@overload
def atr(G: Graph, p: PerElement, **options: Unpack[Options]) -> float | Fraction: ...
@_an_index
def atr(G: Graph, p: Probability = None, **options: Unpack[Options]) -> Result:
    """All-terminal reliability (ATR): the probability that all nodes are connected.

    With ``node_p``, every node must work too.

    References
    ----------
    C. J. Colbourn, *The Combinatorics of Network Reliability*, Oxford University Press, 1987.

    Examples
    --------
    >>> triangle = [(0, 1), (1, 2), (2, 0)]
    >>> print(atr(triangle))
    p^3 + 3 p^2 q
    >>> atr(triangle, 0.5), atr(triangle, 0.5, method="factoring")
    (0.5, 0.5)
    """
    if not options and (p is None or type(p) is float):
        G = as_network(G)
        if (found := small_atr(G, p)) is not None:
            return found
    return _index(G, ALL_TERMINAL, p, options)


@overload
def k_terminal(
    G: Graph, terminals: Nodes, p: None = None, **options: Unpack[Options]
) -> Polynomial: ...
@overload
def k_terminal(G: Graph, terminals: Nodes, p: float, **options: Unpack[Options]) -> float: ...
@overload
def k_terminal(G: Graph, terminals: Nodes, p: Rational, **options: Unpack[Options]) -> Fraction: ...
@overload
def k_terminal(
    G: Graph, terminals: Nodes, p: Curve, **options: Unpack[Options]
) -> NDArray[Any]: ...
@overload
def k_terminal(
    G: Graph, terminals: Nodes, p: PerElement, **options: Unpack[Options]
) -> float | Fraction: ...
@_an_index
def k_terminal(
    G: Graph, terminals: Nodes, p: Probability = None, **options: Unpack[Options]
) -> Result:
    """The probability that the ``terminals`` are connected to each other.

    With ``node_p``, a failed terminal is a failure.

    References
    ----------
    A. Satyanarayana and M. K. Chang, "Network reliability and the factoring theorem", *Networks*
    13, 1983.

    Examples
    --------
    >>> k_terminal([(0, 1), (1, 2), (2, 3)], [0, 2], 0.5)
    0.25
    """
    return _index(G, KTerminal(terminals), p, options)


@overload
def two_terminal(
    G: Graph, source: Root, target: Root, p: None = None, **options: Unpack[Options]
) -> Polynomial: ...
@overload
def two_terminal(
    G: Graph, source: Root, target: Root, p: float, **options: Unpack[Options]
) -> float: ...
@overload
def two_terminal(
    G: Graph, source: Root, target: Root, p: Rational, **options: Unpack[Options]
) -> Fraction: ...
@overload
def two_terminal(
    G: Graph, source: Root, target: Root, p: Curve, **options: Unpack[Options]
) -> NDArray[Any]: ...
@overload
def two_terminal(
    G: Graph, source: Root, target: Root, p: PerElement, **options: Unpack[Options]
) -> float | Fraction: ...
@_an_index
def two_terminal(
    G: Graph, source: Root, target: Root, p: Probability = None, **options: Unpack[Options]
) -> Result:
    """The probability that a path of working elements leads from ``source`` to ``target``.

    Parameters
    ----------
    source, target : node, or list or set of nodes
        A list or a set stands for any of its nodes. A tuple is one node's label.

    References
    ----------
    E. F. Moore and C. E. Shannon, "Reliable circuits using less reliable relays", *Journal of the
    Franklin Institute* 262, 1956.

    Examples
    --------
    >>> from fractions import Fraction
    >>> triangle = [(0, 1), (1, 2), (2, 0)]
    >>> two_terminal(triangle, 0, 1, Fraction(1, 2))
    Fraction(5, 8)
    >>> two_terminal(triangle, 0, [1, 2], 0.5)
    0.75
    """
    return _index(G, AnyTarget(any_of(source), any_of(target)), p, options)


@overload
def supply(
    G: Graph, sources: Nodes, p: None = None, **options: Unpack[SupplyOptions]
) -> Polynomial: ...
@overload
def supply(G: Graph, sources: Nodes, p: float, **options: Unpack[SupplyOptions]) -> float: ...
@overload
def supply(G: Graph, sources: Nodes, p: Rational, **options: Unpack[SupplyOptions]) -> Fraction: ...
@overload
def supply(
    G: Graph, sources: Nodes, p: Curve, **options: Unpack[SupplyOptions]
) -> NDArray[Any]: ...
@overload
def supply(
    G: Graph, sources: Nodes, p: PerElement, **options: Unpack[SupplyOptions]
) -> float | Fraction: ...
@_an_index
def supply(
    G: Graph,
    sources: Nodes,
    p: Probability = None,
    *,
    targets: Nodes | None = None,
    **options: Unpack[Options],
) -> Result:
    """The probability that each target is reached from some source.

    This is connectivity: a source has no limit to what it gives, and an edge none to what it
    carries. With ``node_p`` each source can fail, and a failed target is not reached.

    Parameters
    ----------
    targets : collection of nodes, optional
        The nodes that need supply. Default: all nodes, the sources included.

    See Also
    --------
    menc : The expected demand that is supplied.
    reachability : Each node's own chance of supply.

    References
    ----------
    J. M. Wagner, U. Shamir and D. H. Marks, "Water distribution reliability: analytical methods",
    *Journal of Water Resources Planning and Management* 114, 1988.

    Examples
    --------
    >>> main = [("lake", "a"), ("a", "b"), ("b", "river")]
    >>> supply(main, ["lake", "river"], 0.5)
    0.5
    >>> supply(main, ["lake", "river"], 0.5, targets=["a"])
    0.625
    """
    return _index(G, Supply(sources, targets), p, options)


@overload
def edp(G: Graph, p: None = None, **options: Unpack[WeightedOptions]) -> Polynomial: ...
@overload
def edp(G: Graph, p: float, **options: Unpack[WeightedOptions]) -> float: ...
@overload
def edp(G: Graph, p: Rational, **options: Unpack[WeightedOptions]) -> Fraction: ...
@overload
def edp(G: Graph, p: Curve, **options: Unpack[WeightedOptions]) -> NDArray[Any]: ...
@overload
def edp(G: Graph, p: PerElement, **options: Unpack[WeightedOptions]) -> float | Fraction: ...
@_an_index
def edp(
    G: Graph, p: Probability = None, *, weight: Weight = None, **options: Unpack[Options]
) -> Result:
    """The expected number of disconnected pairs of nodes (EDP).

    With ``weight``, a pair counts as the product of its two weights. All pairs take one run.

    References
    ----------
    A. S. Rodionov and O. Rodionova, *Practical Notes on Obtaining Reliability Polynomials*.

    Examples
    --------
    >>> edp([(0, 1), (1, 2)], 0.5)
    1.75
    """
    return _index(G, DisconnectedPairs(weight), p, options)


@overload
def apc(G: Graph, p: None = None, **options: Unpack[WeightedOptions]) -> Polynomial: ...
@overload
def apc(G: Graph, p: float, **options: Unpack[WeightedOptions]) -> float: ...
@overload
def apc(G: Graph, p: Rational, **options: Unpack[WeightedOptions]) -> Fraction: ...
@overload
def apc(G: Graph, p: Curve, **options: Unpack[WeightedOptions]) -> NDArray[Any]: ...
@overload
def apc(G: Graph, p: PerElement, **options: Unpack[WeightedOptions]) -> float | Fraction: ...
@_an_index
def apc(
    G: Graph, p: Probability = None, *, weight: Weight = None, **options: Unpack[Options]
) -> Result:
    """Average pairwise connectivity (APC): 1 - `edp` over the total weight of all pairs.

    It is 1 where no pair has any weight, as in a graph of one node.

    References
    ----------
    A. S. Rodionov and O. Rodionova, *Practical Notes on Obtaining Reliability Polynomials*.

    Examples
    --------
    >>> apc([(0, 1), (1, 2), (2, 0)], 0.5)
    0.625
    """
    method, failures = _take(options)
    with Budget(options) as budget:
        problem = pose("apc", G, DisconnectedPairs(weight), p, failures, optional=True, shares=True)
        if problem.total == 0:
            return _answer(problem, 1 - _solved(problem, method, budget))
        together = problem.replace(outputs=(Output.TOGETHER,))
        return _answer(problem, _share(problem, _solved(together, method, budget)))


@overload
def menc(
    G: Graph, root: Root, p: None = None, **options: Unpack[WeightedOptions]
) -> Polynomial: ...
@overload
def menc(G: Graph, root: Root, p: float, **options: Unpack[WeightedOptions]) -> float: ...
@overload
def menc(G: Graph, root: Root, p: Rational, **options: Unpack[WeightedOptions]) -> Fraction: ...
@overload
def menc(G: Graph, root: Root, p: Curve, **options: Unpack[WeightedOptions]) -> NDArray[Any]: ...
@overload
def menc(
    G: Graph, root: Root, p: PerElement, **options: Unpack[WeightedOptions]
) -> float | Fraction: ...
@_an_index
def menc(
    G: Graph,
    root: Root,
    p: Probability = None,
    *,
    weight: Weight = None,
    **options: Unpack[Options],
) -> Result:
    """The expected number, or ``weight``, of the nodes connected to ``root`` (MENC).

    The root counts too. With a list of sources for the root and their demands for the weights, it
    is the expected demand that is supplied.

    References
    ----------
    A. S. Rodionov and O. Rodionova, *Practical Notes on Obtaining Reliability Polynomials*.

    Examples
    --------
    >>> menc([(0, 1), (1, 2)], 0, 0.5)
    1.75
    >>> menc([(0, 1), (1, 2)], [0, 2], 0.5)
    2.75
    """
    return _index(G, ConnectedNodes(root, weight), p, options)


@overload
def node_reliability(G: Graph, p: None = None, **options: Unpack[Options]) -> Polynomial: ...
@overload
def node_reliability(G: Graph, p: float, **options: Unpack[Options]) -> float: ...
@overload
def node_reliability(G: Graph, p: Rational, **options: Unpack[Options]) -> Fraction: ...
@overload
def node_reliability(G: Graph, p: Curve, **options: Unpack[Options]) -> NDArray[Any]: ...
@overload
def node_reliability(G: Graph, p: PerElement, **options: Unpack[Options]) -> float | Fraction: ...
@_an_index
def node_reliability(G: Graph, p: Probability = None, **options: Unpack[Options]) -> Result:
    """The probability that the working nodes, at least one, induce a connected graph.

    Nodes fail and links do not, so ``node_p``, ``groups`` and one-way links are refused. The N
    form of the polynomial counts the connected induced subgraphs by their size.

    Parameters
    ----------
    p : float, rational, array, mapping or str, optional
        The probability that a node works. A mapping, or an attribute's name, is for the nodes.

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*.

    Examples
    --------
    >>> [int(count) for count in node_reliability([(0, 1), (1, 2)]).coefficients("N")]
    [0, 3, 2, 1]
    """
    return _index(G, NodeConnectedness(), p, options)


@overload
def unreliability(G: Graph, q: float, **options: Unpack[MeasuredOptions]) -> float: ...
@overload
def unreliability(G: Graph, q: Rational, **options: Unpack[MeasuredOptions]) -> Fraction: ...
@overload
def unreliability(G: Graph, q: Curve, **options: Unpack[MeasuredOptions]) -> NDArray[Any]: ...
@overload
def unreliability(
    G: Graph, q: PerElement, **options: Unpack[MeasuredOptions]
) -> float | Fraction: ...
@public
def unreliability(
    G: Graph, q: Probability, *, measure: Measure = ALL_TERMINAL, **options: Unpack[Options]
) -> Result:
    """1 - R from failure probabilities, with full relative accuracy however small it is.

    For `ConnectedNodes` and `DisconnectedPairs` it is the expected share of the weight that is cut
    off, and 0 where there is no weight.

    Parameters
    ----------
    q : float, rational, array, mapping or str
        The probability that an edge fails, in any form that ``p`` takes. ``node_p`` and the ``p``
        of a group remain probabilities of working.

    Returns
    -------
    float, Fraction or numpy.ndarray
        By the kind of ``q``.

    Raises
    ------
    InputError
        If an argument is invalid, or the method does not serve the request.

    Notes
    -----
    The states that fail are added up, so nothing is subtracted from 1.

    Examples
    --------
    >>> f"{unreliability([(0, 1), (1, 2), (2, 0)], 1e-9):.9e}"
    '2.999999998e-18'
    """
    method, failures = _take(options)
    with Budget(options) as budget:
        problem = pose("unreliability", G, measure, q, failures, flipped=True, shares=True)
        outputs = (measure.bad,) if problem.weighted else (measure.good, measure.bad)
        found = _solved(problem.replace(outputs=outputs), method, budget)
        return _answer(problem, _share(problem, found) if problem.total else found)


def _take(options: Options) -> tuple[str, Failures]:
    """Remove the method and the failures from a call's keywords, which leaves its limits."""
    return options.pop("method", "auto"), take_failures(options)


def _index(G: Graph, measure: Measure, p: Probability, options: Options) -> Result:
    method, failures = _take(options)
    with Budget(options) as budget:
        problem = pose("index", G, measure, p, failures, optional=True)
        return _answer(problem, _solved(problem, method, budget))


def _solved(problem: Problem, method: str, budget: Budget) -> Any:
    budget.way_forward = lambda: way_forward(problem)
    try:
        return solve(problem, method, budget)
    except TooWide:
        budget.way_forward = lambda: way_forward(problem, too_wide=True)
        raise


def _share(problem: Problem, found: Any) -> Any:
    return found / problem.total if problem.exact else np.minimum(found / float(problem.total), 1)


def _answer(problem: Problem, found: Any) -> Result:
    result: Result = found if problem.p is None else problem.p.wrap(found)
    return result

"""Who reaches whom: the derivatives of the weighted indices by the nodes' weights."""

from fractions import Fraction
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from ..exact.certain import extreme_state
from ..exact.derivatives import by_weights
from ..exact.underflow import may_underflow
from ..graphs.reach import components, reached
from ..inexact.guarantees.intervals import as_tolerance
from ..model.errors import TINY, warn_of_underflow
from ..model.failures import Keywords, take_failures
from ..model.measures import ConnectedNodes, DisconnectedPairs, Output, Root
from ..model.network import Graph
from ..model.numbers import Curve, PerElement, Probability, Rational
from ..model.posing import origin_of, pose
from ..model.problem import Problem
from ..model.reference import public
from ..runtime.budget import Budget
from .guaranteed import WITH_TOLERANCE, as_floats, reach_bounds

_ROW_BY_ROW = (
    "For one row of the matrix use relpoly.reachability, which also takes tolerance= if links "
    "seldom fail."
)


@overload
def reachability(
    G: Graph, root: Root, p: float, *, tolerance: float | None = None, **keywords: Unpack[Keywords]
) -> dict[Any, float]: ...
@overload
def reachability(
    G: Graph, root: Root, p: Rational, *, tolerance: None = None, **keywords: Unpack[Keywords]
) -> dict[Any, Fraction]: ...
@overload
def reachability(
    G: Graph, root: Root, p: Curve, *, tolerance: float | None = None, **keywords: Unpack[Keywords]
) -> dict[Any, NDArray[Any]]: ...
@overload
def reachability(
    G: Graph,
    root: Root,
    p: Rational | PerElement,
    *,
    tolerance: float,
    **keywords: Unpack[Keywords],
) -> dict[Any, float]: ...
@overload
def reachability(
    G: Graph, root: Root, p: PerElement, *, tolerance: None = None, **keywords: Unpack[Keywords]
) -> dict[Any, float | Fraction]: ...
@public
def reachability(
    G: Graph,
    root: Root,
    p: Probability,
    *,
    tolerance: float | None = None,
    **keywords: Unpack[Keywords],
) -> dict[Any, Any]:
    """Each node's probability of being reached from ``root``.

    With a list of sources for the root, it is each customer's chance of supply.

    Parameters
    ----------
    tolerance : float, optional
        Each result is then a float that is guaranteed to lie within this distance of the truth.
        That reaches networks far past the exact answer, as long as links seldom fail. It takes no
        ``executor`` and no ``checkpoint``.

    Returns
    -------
    dict
        A number for each node, or an array where ``p`` is a curve.

    Raises
    ------
    LimitExceeded
        If the work is past a limit. With ``tolerance``, it gives the distance that was reached.

    Notes
    -----
    These are the derivatives of `menc` by the nodes' weights, and all of them together cost a few
    times as much as `menc`.

    References
    ----------
    J. M. Wagner, U. Shamir and D. H. Marks, "Water distribution reliability: analytical methods",
    *Journal of Water Resources Planning and Management* 114, 1988.

    Examples
    --------
    >>> reachability([("a", "b"), ("b", "c")], "a", 0.5)
    {'a': 1.0, 'b': 0.5, 'c': 0.25}
    """
    failures = take_failures(keywords)
    with Budget(keywords) as budget:
        problem = pose("reachability", G, ConnectedNodes(root), p, failures)
        assert problem.p is not None
        origin = origin_of(problem)
        if tolerance is not None:
            found = reach_bounds(problem, as_tolerance(tolerance, "tolerance"), budget).value
            return as_floats(problem.p).by_name(origin.network.labels, found[origin.node_of])
        budget.way_forward = lambda: WITH_TOLERANCE
        found = by_weights(problem, budget)
        if problem.node_p is None:
            found[0, problem.root] = 1  # to the last digit
        _flush(found, problem)
        return problem.p.by_name(origin.network.labels, found[0, origin.node_of])


@public
def pairwise(G: Graph, p: Probability, **keywords: Unpack[Keywords]) -> NDArray[Any]:
    """The symmetric matrix of all two-terminal reliabilities, in the order of ``list(G)``.

    Returns
    -------
    numpy.ndarray
        Shape (n, n), and then the axes of ``p`` if that is a curve. The diagonal is each node's
        chance to work, so 1 unless nodes fail.

    Raises
    ------
    InputError
        If an argument is invalid, or links are one-way.

    Notes
    -----
    The cost is that of one `edp`, and one backward replay for each node.

    Examples
    --------
    >>> pairwise([(0, 1), (1, 2)], 0.5).tolist()
    [[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]]
    """
    failures = take_failures(keywords)
    with Budget(keywords) as budget:
        problem = pose("pairwise", G, DisconnectedPairs(), p, failures)
        assert problem.p is not None
        budget.way_forward = lambda: _ROW_BY_ROW
        found = by_weights(problem.replace(outputs=(Output.TOGETHER,)), budget)
        for u, works in enumerate(_chances_to_work(problem)):
            found[u, u], found[u, :u] = works, found[:u, u]  # symmetric to the last digit
            budget.check()
        _flush(found, problem)
        return problem.p.shaped(found)


def _chances_to_work(problem: Problem) -> NDArray[Any]:
    inputs = np.array(problem.exact_inputs()[0]) if problem.exact else problem.float_inputs()
    rows = np.zeros(problem.n, dtype=int) if problem.node_rows is None else problem.node_rows
    chances: NDArray[Any] = inputs[rows]
    for nodes, row in zip(problem.group_nodes, problem.group_rows, strict=True):
        chances[nodes] *= inputs[row]
    return chances


def _flush(found: NDArray[Any], problem: Problem) -> None:
    """In shape (sources, nodes, points), set what underflows to 0, with a warning."""
    if problem.exact or not (small := found < TINY).any():
        return
    found[small] = 0
    for point in np.flatnonzero(small.any(axis=(0, 1))).tolist():
        if may_underflow(problem, point):
            nodes, edges = extreme_state(problem, True, point)
            if problem.root >= 0:
                one_way = None if problem.one_way is None else problem.one_way[edges]
                possible = reached(problem.n, problem.ends[edges], one_way, problem.root) & nodes
            else:
                component = components(problem.n, problem.ends[edges])
                possible = (component[:, None] == component) & nodes
            if np.any(possible & small[:, :, point]):
                return warn_of_underflow("a probability")

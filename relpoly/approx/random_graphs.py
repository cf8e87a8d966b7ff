"""Approximate node reliability of large random graphs, from their parameters."""

import math
import sys
from typing import Any, overload

import numpy as np

from ..model.errors import InputError
from ..model.numbers import Curve, Floats, Probability, as_count, as_weight, check_probability
from ..model.reference import public
from .points import Approximation, Point, an_approximation, evaluate, none_happens


@overload
def erdos_renyi(n: int, density: float, p: Point) -> float: ...
@overload
def erdos_renyi(n: int, density: float, p: Curve) -> Floats: ...
@an_approximation
def erdos_renyi(n: int, density: float, p: Probability) -> Approximation:
    """Approximate the node reliability of G(n, density) by exp(-n p exp(-n p density)).

    Below p = 1 / (n density) the formula turns round and rises to 1; the true value does not.

    Parameters
    ----------
    n : int
        The number of nodes.
    density : float
        The probability that two nodes are linked.

    Examples
    --------
    >>> round(erdos_renyi(1000, 0.014, 0.5), 3)
    0.634
    """
    nodes, degree = _nodes_and_degree(n, density)
    return evaluate(lambda p: np.exp(-nodes * p * np.exp(-degree * p)), p)


@public
def erdos_renyi_crossing(n1: int, density1: float, n2: int, density2: float) -> float | None:
    """The p in (0, 1) at which two `erdos_renyi` curves cross, or ``None``.

    It is ln(n2 / n1) / (n2 density2 - n1 density1). Beyond it the larger graph is the better.

    Parameters
    ----------
    n1, n2 : int
        The numbers of nodes.
    density1, density2 : float
        For each graph, the probability that two nodes are linked.

    Returns
    -------
    float or None
        ``None`` if the curves do not cross in (0, 1).

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*.

    Examples
    --------
    >>> round(erdos_renyi_crossing(1000, 0.014, 4000, 0.004), 3)
    0.693
    """
    nodes1, degree1 = _nodes_and_degree(n1, density1, "1")
    nodes2, degree2 = _nodes_and_degree(n2, density2, "2")
    if degree1 == degree2:
        return None
    p = math.log(nodes2 / nodes1) / (degree2 - degree1)
    return p if 0 < p < 1 else None


@public
def erdos_renyi_width(n: int, density: float, *, low: float = 0.01, high: float = 0.99) -> float:
    """About how far p must rise to take `erdos_renyi` from ``low`` to ``high``.

    It is ln(ln low / ln high) / (n density), the leading term for large n, and a little too
    small. A rise past 1 means that the curve does not complete its rise.

    Parameters
    ----------
    n : int
        The number of nodes.
    density : float
        The probability that two nodes are linked.
    low, high : float, optional
        The two levels of reliability. Default: 0.01 and 0.99.

    Returns
    -------
    float
        The rise in p. It is infinite where ``density`` is 0.

    Raises
    ------
    InputError
        If an argument is invalid, or unless 0 < low < high < 1.

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*.

    Examples
    --------
    >>> round(erdos_renyi_width(1000, 0.05), 3)
    0.123
    """
    _, degree = _nodes_and_degree(n, density)
    check_probability(low, "low")
    check_probability(high, "high")
    if not 0 < float(low) < float(high) < 1:
        raise InputError(f"the levels must satisfy 0 < low < high < 1, not {low} and {high}")
    return math.log(math.log(low) / math.log(high)) / degree if degree else math.inf


@overload
def random_geometric(n: int, radius: float, p: Point) -> float: ...
@overload
def random_geometric(n: int, radius: float, p: Curve) -> Floats: ...
@an_approximation
def random_geometric(n: int, radius: float, p: Probability) -> Approximation:
    """Approximate the node reliability of n random points, linked within ``radius``.

    It is (1 - (1 - π radius²) ** (n p - 1)) ** (n p), and 0 where n p ≤ 1. The region has
    area 1 and no border, like a torus. In a square the true value is lower.

    Parameters
    ----------
    n : int
        The number of nodes.
    radius : float
        The distance within which two points are linked.

    Examples
    --------
    >>> round(random_geometric(1000, 0.07, 0.5), 3)
    0.805
    """
    nodes = _nodes(n, "n")
    area = min(math.pi * float(min(as_weight(radius, "radius"), 1)) ** 2, 1)

    def formula(p: Floats) -> Any:
        isolated = none_happens(area, np.maximum(nodes * p - 1, 0))
        return np.where(p > 0, none_happens(isolated, nodes * p), 0)

    return evaluate(formula, p)


def _nodes(n: int, name: str) -> float:
    if (count := as_count(n, name, 1)) > sys.float_info.max:
        raise InputError(f"{name} is too large for a float")
    return float(count)


def _nodes_and_degree(n: int, density: float, suffix: str = "") -> tuple[float, float]:
    nodes = _nodes(n, f"n{suffix}")
    check_probability(density, f"density{suffix}")
    return nodes, nodes * float(density)

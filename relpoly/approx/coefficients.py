"""Approximations from the coefficients, exact or sampled."""

from typing import Any, Unpack, overload

import gmpy2
import numpy as np

from ..inexact.montecarlo import estimate
from ..model.errors import InputError
from ..model.measures import Measure, check_measure
from ..model.network import Graph
from ..model.numbers import Curve, Floats, Probability, as_points
from ..model.polynomial import Polynomial
from ..model.reference import public
from ..runtime.budget import Limits
from .points import Approximation, Point, an_approximation, evaluate


@overload
def laplace(polynomial: Polynomial, p: Point) -> float: ...
@overload
def laplace(polynomial: Polynomial, p: Curve) -> Floats: ...
@an_approximation
def laplace(polynomial: Polynomial, p: Probability) -> Approximation:
    """Approximate a polynomial of size m by N_k / C(m, k) at k = m p.

    This supposes that exactly the expected number of elements works. Between whole k it is
    linear.

    Parameters
    ----------
    polynomial : Polynomial
        Any index.

    Examples
    --------
    >>> laplace(Polynomial([0, 3, 2, 1], form="N"), [1 / 3, 2 / 3]).round(3)  # a path's nodes
    array([1.   , 0.667])
    """
    if not isinstance(polynomial, Polynomial):
        raise InputError(
            f"laplace takes a Polynomial, not {type(polynomial).__name__}; "
            "for a graph use laplace_monte_carlo"
        )
    means, states = [], gmpy2.mpz(1)
    for k, count in enumerate(polynomial.coefficients("N")):
        means.append(float(count / states))
        states = states * (polynomial.size - k) // (k + 1)
    return _at_the_mean(np.array(means), p)


@overload
def laplace_monte_carlo(
    G: Graph,
    p: Point,
    *,
    measure: Measure,
    samples: int | None = None,
    rng: Any = None,
    **limits: Unpack[Limits],
) -> float: ...
@overload
def laplace_monte_carlo(
    G: Graph,
    p: Curve,
    *,
    measure: Measure,
    samples: int | None = None,
    rng: Any = None,
    **limits: Unpack[Limits],
) -> Floats: ...
@public
def laplace_monte_carlo(
    G: Graph,
    p: Probability,
    *,
    measure: Measure,
    samples: int | None = None,
    rng: Any = None,
    **limits: Unpack[Limits],
) -> Approximation:
    """`laplace` with coefficients that `relpoly.estimate` samples, with the same arguments.

    Parameters
    ----------
    p : float or array
        The probability that an element works. A list or array gives a curve.
    measure : measure
        Which index is meant, such as ``NodeConnectedness()``.
    samples : int, optional
        How many random orders of the elements to draw. Default: as in `relpoly.estimate`.

    Returns
    -------
    float or numpy.ndarray
        An approximation with no bound on its error, in the shape of ``p``.

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*.

    Examples
    --------
    >>> import networkx as nx
    >>> from relpoly import NodeConnectedness
    >>> round(laplace_monte_carlo(nx.star_graph(99), 0.7, measure=NodeConnectedness(), rng=1), 1)
    0.7
    """
    as_points(p)  # refuse it before the work
    sampled = estimate(G, [], measure=measure, samples=samples, rng=rng, **limits)
    return _at_the_mean(sampled.normalized_coefficients("N"), p)


@public
def cut_set_counts(
    G: Graph,
    *,
    measure: Measure,
    samples: int | None = None,
    rng: Any = None,
    **limits: Unpack[Limits],
) -> tuple[gmpy2.mpfr, ...]:
    """Estimate how many sets of each size disconnect the network when they fail.

    The elements are nodes for ``NodeConnectedness()``, and links for ``AllTerminal()`` and
    ``KTerminal(...)``. The sets need not be minimal. Count j is C(m, j) times a sampled share,
    so it is unbiased and at most C(m, j), but a share far below 1 / samples shows as 0.

    Parameters
    ----------
    measure : measure
        ``NodeConnectedness()``, ``AllTerminal()`` or ``KTerminal(...)``.
    samples : int, optional
        How many random orders of the elements to draw. Default: as in `relpoly.estimate`.

    Returns
    -------
    tuple of gmpy2.mpfr
        One count for each number of failed elements. These numbers do not overflow.

    References
    ----------
    X. Liu, R. Kooij and P. Van Mieghem, *Node Reliability: Approximation, Upper Bounds, and
    Applications to Network Robustness*.

    Examples
    --------
    >>> import networkx as nx
    >>> from relpoly import AllTerminal
    >>> [round(float(c)) for c in cut_set_counts(nx.cycle_graph(4), measure=AllTerminal())]
    [0, 0, 6, 4, 1]
    """
    check_measure(measure, "cut_set_counts")
    sampled = estimate(G, [], measure=measure, samples=samples, rng=rng, **limits)
    return sampled.coefficients("C")


def _at_the_mean(means: Floats, p: Probability) -> Approximation:
    return evaluate(lambda p: np.interp(p * (len(means) - 1), np.arange(len(means)), means), p)
